"""Interest rates from a file: FERC's quarterly rates, or the monthly prime rates behind them."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from commands.intake.grid import key_of
from commands.intake.table import Field, Rows, read_table
from ledger.core.errors import Fault, Refused, Source, counted, quoted
from ledger.core.wording import Message, Option
from ledger.events import fields as f
from ledger.events.draft import Draft
from ledger.interest.aggregates import rates_in
from ledger.interest.events import InterestRateSet
from ledger.interest.rules.rates import prime_months, quarterly_rate_percent
from ledger.store.view import LogView

# Before this quarter the regulation fixed the rate itself.
FIRST_PRIME_QUARTER = "1979Q4"
_OTHER_SERIES = {"dprime": "daily", "wprime": "weekly", "rifspblpnb": "daily"}
_MONTHLY_SERIES = "Download FRED's monthly series, MPRIME."
_MOST_LISTED = 12


def _day(text: str) -> dt.date:
    """FRED's series starts before the first year that an event may have."""
    try:
        return dt.date.fromisoformat(text[:10])
    except ValueError:
        raise f.Invalid(f"{quoted(text)} is not a date.", "Write it as 2007-01-31.") from None


def _percent(text: str) -> Decimal:
    percent = f.read_number(text)
    if not 0 <= percent <= 100:
        raise f.Invalid(f"{quoted(text)} is out of range.", "Give a percentage, such as 7.5.")
    return percent


_RATE_HEADINGS = (
    *("MPRIME", "RIFSPBLP_N.M", "prime", "prime rate", "rate", "percent", "annual rate"),
    *("annual rate %", "interest rate", "interest rate %", "prime rate %", *_OTHER_SERIES),
)
FIELDS = {
    "quarter": Field("quarter", required=False),
    "month": Field("month", False, ("time period",), read=lambda text: _day(f"{text}-01")),
    "date": Field("date", False, ("observation_date",), read=_day),
    "rate_percent": Field("percent", True, _RATE_HEADINGS, True, _percent, (".", "ND"), ("value",)),
}


class FileRates(NamedTuple):
    by_quarter: dict[str, tuple[Decimal, Source]]
    # Where they come from, for each event's note.
    origin: str
    notes: list[str]
    # The monthly prime rates that they were worked out from, if any.
    prime_percent: Mapping[str, Decimal] = {}


def read_rates(path: str, content: bytes | None = None, **file_options: Any) -> FileRates:
    table = read_table(path, FIELDS, content=content, **file_options).checked()
    if "quarter" in table.headings:
        found = FileRates(
            _by_period(table, "quarter"), "Imported from a table of rates", table.notes
        )
    else:
        _require_monthly(path, table)
        months = _by_period(table, "month" if "month" in table.headings else "date")
        prime = {month: rate for month, (rate, _) in months.items()}
        found = FileRates({}, "Derived from a table of monthly prime rates", table.notes, prime)
        _derive(path, months, found)
    if not found.by_quarter:
        remedy = (
            "A quarter needs the prime rates of the fourth, third and second months before it. "
            "If these are FERC's own rates, head their dates quarter."
        )
        raise Refused([Fault(Source(path), "", "It gives no quarter's rate.", remedy)])
    return found


def _require_monthly(path: str, table: Rows) -> None:
    if not table.headings.keys() & {"month", "date"}:
        remedy = "Head one quarter (FERC's rates), or month or date (prime rates)."
        raise Refused([Fault(Source(path), "", "No column says when each rate held.", remedy)])
    days = {row["date"] for _, row in table.rows if row["date"] and not row["month"]}
    series = _OTHER_SERIES.get(key_of(table.headings["rate_percent"]))
    if not series and len(days) > 1 and all(day.month == 1 and day.day <= 12 for day in days):
        problem = "Read month first, all its dates fall in early January."
        remedy = Message(
            "If they are months, give {}. If they are days: {}",
            Option("day-first"),
            _MONTHLY_SERIES,
        )
        raise Refused([Fault(Source(path), "", problem, remedy)])
    if series or len({(day.year, day.month) for day in days}) < len(days):
        problem = (
            f"It is a {series or 'daily or weekly'} series. FERC's rate comes from the Federal "
            "Reserve's own monthly averages, which count every calendar day. An average of "
            "business days or weeks differs in any month in which the prime rate moved."
        )
        raise Refused([Fault(Source(path), "", problem, _MONTHLY_SERIES)])
    if any(day.day != 1 and (day + dt.timedelta(1)).day != 1 for day in days - {dt.date.max}):
        problem = "Its dates are days on which the rate stood or changed, not months."
        raise Refused([Fault(Source(path), "", problem, _MONTHLY_SERIES)])


def _by_period(table: Rows, field: str) -> dict[str, tuple[Decimal, Source]]:
    found: dict[str, tuple[Decimal, Source]] = {}
    blank = []
    for source, row in table.rows:
        period, percent = row[field], row["rate_percent"]
        if period is None:
            table.faults.append(Fault(source, field, "It is blank.", "Fill it in."))
            continue
        label = str(period)[:7]
        if percent is None:
            blank.append(label)
        elif (first := found.setdefault(label, (percent, source)))[0] != percent:
            problem = f"{label} has {percent} here, but {first[0]} at {first[1]}."
            table.faults.append(Fault(source, "rate_percent", problem, "Keep one."))
    table.checked()
    table.notes += [f"No rate is given for {_listed(blank)}."] if blank else []
    return found


def _derive(path: str, months: Mapping[str, tuple[Decimal, Source]], found: FileRates) -> None:
    if not months:
        return
    prime, first, last = found.prime_percent, min(months), max(months)
    found.notes.append(
        f"{path}: read as monthly prime rates, {first} to {last}. A quarter's rate is the mean of "
        "the fourth, third and second months before it."
    )
    gaps = []
    for year in range(max(f.FIRST_YEAR, int(first[:4])), min(f.LAST_YEAR, int(last[:4]) + 1) + 1):
        for quarter in (f"{year}Q{number}" for number in range(1, 5)):
            needed = prime_months(quarter)
            if quarter < FIRST_PRIME_QUARTER:
                continue
            if all(month in prime for month in needed):
                rate = quarterly_rate_percent(quarter, prime)
                found.by_quarter[quarter] = rate, months[needed[-1]][1]
            elif first <= needed[0] and needed[-1] <= last:
                gaps.append(quarter)
    if gaps:
        found.notes.append(f"Left out {_listed(gaps)}: a month's prime rate is missing.")


def rate_changes(log: LogView, rates: FileRates) -> Draft:
    """An event for each quarter whose rate is not the one in force."""
    draft = Draft(notes=list(rates.notes))
    in_force = rates_in(log).by_quarter
    new, changed = [], []
    for quarter, (percent, source) in sorted(rates.by_quarter.items()):
        if quarter not in in_force:
            new.append(f"{quarter} at {percent}%")
        elif in_force[quarter][0] != percent:
            changed.append(f"{quarter} from {in_force[quarter][0]}% to {percent}%")
        else:
            continue
        fields = {"quarter": quarter, "rate_percent": percent, "note": rates.origin}
        draft.add_as(InterestRateSet, source, fields)
    if same := len(rates.by_quarter) - len(new) - len(changed):
        draft.notes.append(f"Skipped {counted(same, 'quarter')} whose rate is already in force.")
    draft.notes += [f"New: {_listed(new)}."] if new else []
    draft.notes += [f"Changed: {_listed(changed)}."] if changed else []
    return draft


def _listed(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
