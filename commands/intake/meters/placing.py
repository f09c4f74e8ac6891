"""Placing a table's rows on the hours of one clock."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from commands.intake import Rows
from commands.intake.meters.timing import Label, Timing
from ledger.core.days import Day, date_of
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Fault, Source, quoted
from ledger.core.wording import Message, Option, joined
from ledger.events.fields import Invalid

# The number under which a file of daily prices keeps each day's.
ALL_DAY = 0
# EIA-930 has this column beside the local day and hour.
UTC_END = "utc_time_at_end_of_hour"

_BEGINNING = re.compile(r"(?i)^hb$|(hour|interval|time|period|stamp)[\W_]*(beginning|start)")
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]|\s*[-+−]\s*\d)")
_IN_UTC, _BY_UTC_DAYS = Option("utc"), Option("timezone", "UTC")

# Each row, by its day and the number of its hour.
Hours = dict[tuple[Day, int], tuple[Source, dict[str, Any]]]


class Placed(NamedTuple):
    hours: Hours
    faults: list[Fault]
    notes: list[str]


def is_daily(table: Rows) -> bool:
    if "hour" in table.headings:
        return False
    times = {row["date"].isoformat()[11:19] for _, row in table.rows}
    # One row at midnight is an hour if it is written with its time. Several are days.
    days = {row["date"] for _, row in table.rows}
    return times == {""} or (times <= {"", "00:00:00"} and len(days) > 1)


def place_meter(file: str, table: Rows, timing: Timing) -> Placed:
    """One customer's rows. A time in UTC is the surest, where there is a clock to bill by."""
    numbered = "hour" in table.headings
    if UTC_END in table.headings and (timing.clock.zone or timing.utc or is_daily(table)):
        rows = [(source, row | {"date": row[UTC_END]}) for source, row in table.rows]
        table = replace(table, rows=rows, headings={"date": table.headings[UTC_END]})
    elif numbered and timing.utc and timing.clock.zone != "UTC":
        problem = _IN_UTC + " is for a date with a time of day, and this file numbers its hours."
        remedy = Message("Leave it out. If those are the hours of UTC, give {}.", _BY_UTC_DAYS)
        return Placed({}, [Fault(Source(file), "hour", problem, remedy)], [])
    return _place(file, table, timing, daily=False)


def place_prices(file: str, table: Rows, timing: Timing) -> Placed:
    """By the hour, or by the day if the file has dates alone."""
    return _place(file, table, timing, daily=is_daily(table))


def _place(file: str, table: Rows, timing: Timing, *, daily: bool) -> Placed:
    table = replace(table, faults=[], notes=[])
    hours: Hours = {}
    numbered = "hour" in table.headings
    for source, row in table.rows if numbered else ():
        if isinstance(when := row["date"], dt.datetime) and when.time() != dt.time():
            return Placed({}, [_told_twice(source, table)], [])
    timing = _as_headed(file, table, timing)
    by_clock = _numbering(file, table, timing) if numbered else {}
    for source, row in table.rows:
        try:
            if numbered:
                day = row["date"].toordinal()
                key = day, timing.of_label(day, _label(row), by_clock[day])
            elif daily:
                key = row["date"].toordinal(), ALL_DAY
            else:
                key = timing.of_time(timing.settled(row["date"], row["time_zone"]))
        except Invalid as error:
            field = "hour" if numbered else "date"
            table.faults.append(Fault(source, field, error.problem, error.remedy))
            continue
        if (first := hours.setdefault(key, (source, row))[0]) != source:
            table.faults.append(_repeated(key, source, first, timing))
    if hours and not numbered and not daily:
        table.notes.append(_how_times_were_read(file, hours, timing))
    return Placed(hours, table.faults, table.notes)


def _told_twice(source: Source, table: Rows) -> Fault:
    dates, hours = table.headings["date"], table.headings["hour"]
    problem = f"{quoted(dates)} has a time of day, and {quoted(hours)} gives the hour too."
    remedy = Message(
        "To go by the times, give {}. To go by the hours, give the dates alone.",
        Option("ignore", hours),
    )
    return Fault(source, "hour", problem, remedy)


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
        labels.setdefault(row["date"].toordinal(), []).append(_label(row))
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


def _label(row: Mapping[str, Any]) -> Label:
    label: Label = row["hour"]
    return label._replace(again=True) if row["repeated"] else label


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


def _how_times_were_read(file: str, hours: Hours, timing: Timing) -> str:
    (day, number), (_, row) = next(iter(hours.items()))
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
