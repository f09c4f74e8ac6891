"""Reading a file of meter data, or one of prices, into rows of figures."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, cast

from commands.intake import Field, Rows, read_table
from commands.intake.meters.placing import UTC_END, is_daily
from commands.intake.meters.timing import read_label
from ledger.core.doubts import Doubt
from ledger.core.errors import Fault, Source
from ledger.core.wording import Message, Option, parts_of
from ledger.events import fields as f
from ledger.imbalance.events import MOST_DOLLARS_PER_MWH

INDEXES = ("index_1", "index_2")
# Headings of EIA-930.
AUTHORITY, _LOCAL_END = "balancing_authority", "local_time_at_end_of_hour"


def _up_to(most: int) -> Callable[[object], Decimal]:
    """The event's own check, made here so that a fault names its row."""
    return cast(Callable[[object], Decimal], f.within(-most, most).func)


read_mw, read_index = _up_to(f.MAX_MW), _up_to(MOST_DOLLARS_PER_MWH)

_TIMES = tuple(
    f"{name} {edge} {zone}"
    for name in ("date_time", "timestamp", "interval", "time", "period")
    for edge in ("", "beginning", "start", "start time", "ending", "end", "end time")
    for zone in ("utc", "gmt", "", "local", "ept")
    if edge or zone
)
_DAYS = (
    *("operating_day", "delivery_date", "trade_date", "opr_dt", "market_day", "oper_day"),
    *("flow_date", "data_date", UTC_END, "utc_time"),
)
_HOURS = (
    *("hour_end", "opr_hr", "delivery_hour", "trade_hour", "hour_number"),
    *("hb", "hour_beginning", "hour_start", "hour_starting"),
)
_WHEN = {
    "date": Field(
        "moment",
        aliases=("date_time", "timestamp", "operating_date", "day"),
        fallbacks=(*_DAYS, *_TIMES, _LOCAL_END),
    ),
    "hour": Field("text", False, ("hr", "he", "hour_ending"), read=read_label, fallbacks=_HOURS),
    "repeated": Field("flag", False, ("dst_flag", "repeated_hour_flag", "repeated_hour")),
    "time_zone": Field("text", False, ("tz",)),
}
# A blank figure is a fault only in the rows of a customer that is imported.
_MW = Field("number", blanks=True, read=read_mw)
FIELDS = _WHEN | {
    "taken_mw": _MW._replace(aliases=("mw_energy_taken", "taken_mwh", "taken")),
    "scheduled_mw": _MW._replace(aliases=("mw_scheduled", "scheduled_mwh", "scheduled")),
    **{name: Field("money", False, read=read_index) for name in INDEXES},
    "customer": Field("party", False, fallbacks=(AUTHORITY,)),
    # Beside a date, these say the same again. The local time is ambiguous once a year.
    UTC_END: Field("moment", False),
    _LOCAL_END: Field("text", False),
}
_PRICES = _WHEN | {name: Field("money", read=read_index) for name in INDEXES}


def read_meter(file: str, file_options: Mapping[str, Any]) -> Rows:
    """Every customer's rows. Faults in them are returned, and those in the headings raised."""
    table = read_table(file, FIELDS, **file_options)
    if "date" in file_options["columns"] and "hour" in table.headings:
        # The user has chosen the day and the hour.
        table.headings.pop(UTC_END, None)
    if table.rows and is_daily(table) and UTC_END not in table.headings:
        mapping = Option("column", ("hour", "HEADING"))
        remedy = Message("Add it, give {}, or give each date a time of day.", mapping)
        table.faults.append(Fault(Source(file), "hour", "No column has this heading.", remedy))
        table.checked()
    return table if table.rows else table.checked()


def read_prices(file: str, file_options: Mapping[str, Any]) -> Rows:
    table = read_table(file, _PRICES, **file_options)
    require_filled(table, "hour")
    return table


def require_filled(table: Rows, *fields: str) -> None:
    """A column that may be absent must still be whole if it is there."""
    names = [name for name in fields if name in table.headings]
    table.faults += [
        Fault(source, name, "It is blank.", "Fill it in, or delete the row.")
        for source, row in table.rows
        for name in names
        if row[name] is None
    ]
    table.rows = [pair for pair in table.rows if all(pair[1][name] is not None for name in names)]


def about_prices(fault: Fault) -> Fault:
    """The file of prices has its own options for columns."""

    def own(part: str) -> str:
        if isinstance(part, Option) and part.name in ("column", "ignore"):
            return Option(f"price-{part.name}", part.value, part.quote)
        return part

    if isinstance(fault, Doubt):
        return fault
    return fault._replace(remedy=Message.of(map(own, parts_of(fault.remedy))))
