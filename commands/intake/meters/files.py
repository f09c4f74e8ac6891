"""Reading a file of meter data, or one of prices, into the hours that its rows stand for."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, cast

from commands.intake import Field, Rows, read_table
from commands.intake.meters.timing import Label, Timing, day_alone, read_label
from ledger.core.days import Day, date_of
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option, joined, parts_of
from ledger.events import fields as f
from ledger.imbalance.events import MOST_DOLLARS_PER_MWH

INDEXES = ("index_1", "index_2")
# The number under which a file of daily prices keeps each day's.
ALL_DAY = 0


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
    *("flow_date", "utc_time_at_end_of_hour", "utc_time"),
)
_HOURS = (
    *("hour_end", "opr_hr", "delivery_hour", "trade_hour", "hour_number"),
    *("hb", "hour_beginning", "hour_start", "hour_starting"),
)
_WHEN = {
    "date": Field(
        "moment",
        aliases=("date_time", "timestamp", "operating_date", "day"),
        fallbacks=(*_DAYS, *_TIMES),
    ),
    "hour": Field("text", False, ("hr", "he", "hour_ending"), read=read_label, fallbacks=_HOURS),
    "repeated": Field("flag", False, ("dst_flag", "repeated_hour_flag", "repeated_hour")),
    "time_zone": Field("text", False, ("tz",)),
}
_BEGINNING = re.compile(r"(?i)^hb$|(hour|interval|time|period|stamp)[\W_]*(beginning|start)")
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]|\s*[-+−]\s*\d)")
_IN_UTC, _BY_UTC_DAYS = Option("utc"), Option("timezone", "UTC")
FIELDS = _WHEN | {
    "taken_mw": Field("number", aliases=("mw_energy_taken", "taken_mwh", "taken"), read=read_mw),
    "scheduled_mw": Field(
        "number", aliases=("mw_scheduled", "scheduled_mwh", "scheduled"), read=read_mw
    ),
    **{name: Field("money", False, read=read_index) for name in INDEXES},
    "customer": Field("party", False),
}
_PRICES = _WHEN | {name: Field("money", read=read_index) for name in INDEXES}


class Sheet(NamedTuple):
    """`hours` holds each row by its day and number. `fields` are those that have a column."""

    hours: dict[tuple[Day, int], tuple[Source, dict[str, Any]]]
    fields: set[str]
    notes: list[str]


def read_meter(
    path: str | Path, customer: str, timing: Timing, file_options: Mapping[str, Any]
) -> Sheet:
    table = _read(path, FIELDS, file_options, "column")
    if "customer" in table.headings:
        _keep_only(customer, table, Source(str(path)))
    _require_filled(table, [name for name in (*INDEXES, "hour") if name in table.headings])
    if "hour" in table.headings and timing.utc:
        problem = _IN_UTC + " is for a date with a time of day, and this file numbers its hours."
        remedy = Message("Give {}.", _BY_UTC_DAYS)
        table.faults.append(Fault(Source(str(path)), "hour", problem, remedy))
    elif table.rows and _is_daily(table):
        mapping = Option("column", ("hour", "HEADING"))
        remedy = Message("Add it, give {}, or give each date a time of day.", mapping)
        table.faults.append(Fault(Source(str(path)), "hour", "No column has this heading.", remedy))
        table.checked()
    return _place(str(path), table, timing)


def read_prices(path: str | Path, timing: Timing, file_options: Mapping[str, Any]) -> Sheet:
    """Prices by the hour, or by the day if the file has dates alone."""
    table = _read(path, _PRICES, file_options, "price-column")
    _require_filled(table, ["hour"] * ("hour" in table.headings))
    return _place(str(path), table, timing, daily=_is_daily(table))


def _read(
    path: str | Path, fields: Mapping[str, Field], file_options: Mapping[str, Any], option: str
) -> Rows:
    """A fault in the headings is told with the `option` that maps them."""
    table = read_table(path, fields, **file_options)
    for at, fault in enumerate(table.faults):
        if isinstance(fault, Doubt):
            continue
        remedy = Message.of(_mapping_with(option, part) for part in parts_of(fault.remedy))
        if remedy.startswith(("Head its columns", "The headings are")):
            remedy += Message(
                " To use the file's own, give {}.", Option(option, ("FIELD", "HEADING"))
            )
        table.faults[at] = fault._replace(remedy=remedy)
    return table


def _mapping_with(option: str, part: str) -> str:
    if isinstance(part, Option) and part.name == "column":
        return Option(option, part.value, part.quote)
    return part


def _is_daily(table: Rows) -> bool:
    times = {row["date"].isoformat()[11:19] for _, row in table.rows}
    # One row at midnight is an hour if it is written with its time. Several are days.
    return "hour" not in table.headings and (
        times == {""} or (times <= {"", "00:00:00"} and len(table.rows) > 1)
    )


def _keep_only(customer: str, table: Rows, file: Source) -> None:
    _require_filled(table, ["customer"])
    own = [pair for pair in table.rows if folded(pair[1]["customer"]) == folded(customer)]
    if table.rows and not own:
        problem = (
            f"No row is for {quoted(customer)}. One is for {quoted(table.rows[0][1]['customer'])}."
        )
        remedy = Message("Check {}.", Option("customer"))
        table.faults.append(Fault(file, "customer", problem, remedy))
    elif others := len(table.rows) - len(own):
        table.notes.append(f"{file}: left out {counted(others, 'row')} of other customers.")
    table.rows = own


def _require_filled(table: Rows, names: list[str]) -> None:
    """A column that may be absent must still be whole if it is there."""
    table.faults += [
        Fault(source, name, "It is blank.", "Fill it in, or delete the row.")
        for source, row in table.rows
        for name in names
        if row[name] is None
    ]
    table.rows = [pair for pair in table.rows if all(pair[1][name] is not None for name in names)]


def _place(file: str, table: Rows, timing: Timing, daily: bool = False) -> Sheet:
    sheet = Sheet({}, set(table.headings), table.notes)
    numbered = "hour" in table.headings
    timing = _as_headed(file, table, timing)
    for _, row in table.rows if numbered else ():
        row["hour"] = row["hour"]._replace(again=row["hour"].again or bool(row["repeated"]))
    by_clock = _numbering(file, table, timing) if numbered else {}
    told: set[str] = set()
    for source, row in table.rows:
        row["date"] = timing.settled(row["date"], row["time_zone"])
        try:
            if numbered:
                day = day_alone(row["date"])
                key = day, timing.of_label(day, row["hour"], by_clock[day])
            else:
                key = (day_alone(row["date"]), ALL_DAY) if daily else timing.of_time(row["date"])
        except f.Invalid as error:
            # A missing option would fault every row in the same words.
            if error.problem not in told:
                told.add(error.problem)
                field = "hour" if numbered else "date"
                table.faults.append(Fault(source, field, error.problem, error.remedy))
            continue
        if (first := sheet.hours.setdefault(key, (source, row))[0]) != source:
            table.faults.append(_repeated(key, source, first, timing))
    table.checked()
    if not numbered and not daily:
        sheet.notes.append(_how_times_were_read(file, sheet, timing))
    return sheet


def _as_headed(file: str, table: Rows, timing: Timing) -> Timing:
    """A heading or a title may say that hours go by their beginning, or that times are UTC."""
    when = table.headings.get("hour") or table.headings.get("date", "")
    for text in (when, *table.titles):
        if _BEGINNING.search(text) and not timing.hour_beginning and "end" not in when.lower():
            table.notes.append(f"{file}: read hours by their beginning, as {quoted(text)} says.")
            timing = replace(timing, hour_beginning=True)
    if _UTC.search(when) and "hour" not in table.headings:
        return replace(timing, utc=True)
    zones = dict.fromkeys(row["time_zone"] for _, row in table.rows if row["time_zone"])
    for text in (when, table.headings.get("date", ""), *table.titles, *zones):
        zone = str(timing.clock.zone or "UTC")
        naive = any(getattr(row["date"], "tzinfo", None) is None for _, row in table.rows[:1])
        if _UTC.search(text) and naive and not timing.utc and zone != "UTC":
            option = _BY_UTC_DAYS if "hour" in table.headings else _IN_UTC
            cause = f"{quoted(text)} suggests that the times are UTC, and not those of {zone}."
            answers = [Answer(option, "reads them as UTC")]
            table.doubt(Doubt(DoubtKind.DATE, Source(file), "", cause, None, answers))
            break
    return timing


def _numbering(file: str, table: Rows, timing: Timing) -> dict[Day, bool]:
    labels: dict[Day, list[Label]] = {}
    for _, row in table.rows:
        labels.setdefault(row["date"].toordinal(), []).append(row["hour"])
    found = {day: timing.goes_by_clock(day, of_day) for day, of_day in labels.items()}
    for day in (day for day, by_clock in found.items() if by_clock is None):
        cause = (
            f"{date_of(day)} has {timing.clock.hours_in(day)} hours, and not all are here. Their "
            "numbers may count from midnight, or be the clock's."
        )
        answers = [Answer(Option("clock-hours"), "takes them for the clock's")]
        about = DoubtKind.DATE, Source(file), "hour", cause, None, answers
        table.doubt(Doubt(*about, accepting="counts them from midnight"))
    return {day: bool(by_clock) for day, by_clock in found.items()}


def _repeated(key: tuple[Day, int], source: Source, first: Source, timing: Timing) -> Fault:
    day, number = key
    if number == ALL_DAY:
        return Fault(source, "date", f"{date_of(day)} is also at {first}.", "Keep one row.")
    remedy = {
        23: "The day has 23 hours. Delete the row for the one that the clock skipped.",
        25: "Number the day's hours 1 to 25, or mark the second of the two, as 2*.",
    }.get(timing.clock.hours_in(day), "Keep the row that is right.")
    if timing.clock.zone is None:
        remedy += Message(
            " If the clocks went back, give {} and number the hours 1 to 25.", Option("timezone")
        )
    problem = (
        f"Hour {number} of {date_of(day)} is repeated, and so ambiguous. It is also at {first}."
    )
    return Fault(source, "hour", problem, remedy)


def _how_times_were_read(file: str, sheet: Sheet, timing: Timing) -> str:
    (day, number), (_, row) = next(iter(sheet.hours.items()))
    when = row["date"]
    local = not timing.utc and getattr(when, "tzinfo", None) is None
    edge = "start" if timing.hour_beginning else "end"
    others = [_IN_UTC] if local else []
    if not timing.hour_beginning:
        others.append(Option("hour-beginning"))
    return (
        f"{file}: read each {'local ' * local}time as the {edge} of its hour: {when}"
        f"{' UTC' * timing.utc} is hour {number} of {date_of(day)}"
        + (f" in {timing.clock.zone}." if timing.clock.zone else ".")
        + (Message(" If not, see {}.", joined(" and ", others)) if others else "")
    )
