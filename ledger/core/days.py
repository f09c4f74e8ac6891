"""The calendar. A day is its ordinal, and a span runs from `first` up to, not including, `stop`."""

from calendar import isleap, monthrange
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

Day = int
ALWAYS: Day = 1
NEVER: Day = date(9000, 1, 1).toordinal()


class Month(NamedTuple):
    first: Day
    stop: Day
    days: int
    label: str
    quarter: str
    days_in_year: int
    closes_quarter: bool


@cache
def day_of(text: str) -> Day:
    """The day of an ISO date."""
    return date.fromisoformat(text).toordinal()


def date_of(day: Day) -> date:
    return date.fromordinal(day)


def date_unless_never(day: Day) -> date | None:
    return None if day == NEVER else date_of(day)


@cache
def month_of(day: Day) -> Month:
    when = date_of(day)
    if when.day != 1:
        return month_of(day - when.day + 1)
    days = monthrange(when.year, when.month)[1]
    return Month(
        first=day,
        stop=day + days,
        days=days,
        label=f"{when.year:04}-{when.month:02}",
        quarter=f"{when.year:04}Q{(when.month + 2) // 3}",
        days_in_year=366 if isleap(when.year) else 365,
        closes_quarter=when.month % 3 == 0,
    )


def month_named(label: str) -> Month:
    """The month written as 2009-03."""
    return month_of(day_of(f"{label}-01"))


def quarter_span(label: str) -> tuple[Day, Day]:
    """The span of the quarter written as 2007Q1."""
    year, number = int(label[:4]), int(label[5])
    first = date(year, 3 * number - 2, 1).toordinal()
    return first, month_of(date(year, 3 * number, 1).toordinal()).stop


def month_end(label: str) -> Day:
    return month_named(label).stop - 1


def months(first: Day, stop: Day) -> Iterator[Month]:
    """Every month that the span touches."""
    while first < stop:
        month = month_of(first)
        yield month
        first = month.stop


def years_after(day: Day, years: int) -> Day:
    """The same date so many years on, or 28 February for a 29th that is not there."""
    when = date_of(day)
    year = when.year + years
    return date(year, when.month, min(when.day, monthrange(year, when.month)[1])).toordinal()


def cut(first: Day, stop: Day, changes: Iterable[Day]) -> Iterable[tuple[Day, Day]]:
    """The span in pieces, with a new piece from each day on which something changes."""
    if first >= stop:
        return ()
    inside = {day for day in changes if first < day < stop}
    return pairwise([first, *sorted(inside), stop]) if inside else ((first, stop),)
