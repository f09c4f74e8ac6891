"""Meter data for energy imbalance."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import field_validator

from ledger.core.clock import clock_of
from ledger.core.days import Day, month_of
from ledger.core.streams import Stale, StreamKind, monthly
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part
from ledger.events.zones import Zone

IMBALANCE = StreamKind("imbalance", Stale.CHARGES)

MOST_DOLLARS_PER_MWH = 10**6

Index = Annotated[
    Decimal, f.within(-MOST_DOLLARS_PER_MWH, MOST_DOLLARS_PER_MWH), f.AS_DIGITS, f.Kind("money")
]


class MeteredHour(Part):
    """One hour's meter data and prices.

    Fields:
        hour: The hour ends this many hours after midnight, so a day's last is 23, 24 or 25.
        taken_mw: The customer took this many MW over the hour.
        scheduled_mw: The customer had scheduled this many MW.
        index_1: The first price index stood at this many dollars for each MWh.
        index_2: The second price index stood at this many dollars for each MWh.
    """

    hour: Annotated[int, f.whole(1, 25), f.Kind("number")]
    taken_mw: f.SignedMw
    scheduled_mw: f.SignedMw
    index_1: Index
    index_2: Index


class EnergyMetered(Event, name="EnergyMetered"):
    """A customer's energy was metered for some hours of a day.

    It replaces any earlier data for those hours.

    Fields:
        date: The hours are in this day.
        timezone: Days are counted in this time zone, such as America/Denver. With none, every day
            has 24 hours.
        hours: There is one row for each hour.
    """

    years_ahead = 1
    setting_for = ("date",)
    is_restated = restates_rows = True
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-06-01",
        "customer": "A",
        "timezone": "America/Denver",
        "hours": [
            {"hour": 1, "taken_mw": "43.5", "scheduled_mw": "40", "index_1": "31", "index_2": "29"}
        ],
    }

    date: f.Date
    customer: f.Party
    timezone: Zone | None = None
    revision: Annotated[int, f.whole(0, 10**6), f.Kind("number")] = 0
    hours: tuple[MeteredHour, ...]

    @field_validator("hours")
    @classmethod
    def _in_order(cls, hours: tuple[MeteredHour, ...]) -> tuple[MeteredHour, ...]:
        return tuple(sorted(hours, key=lambda row: row.hour))

    def conflicts(self) -> Iterator[Conflict]:
        if not self.hours:
            yield Conflict("hours", "It is empty.", "List at least one hour.")
        length = clock_of(self.timezone).hours_in(self.day())
        for hour, rows in Counter(row.hour for row in self.hours).items():
            if rows > 1:
                remedy = "Keep one. On the day that the clocks go back, count from 1 to 25."
                yield Conflict("hours", f"Hour {hour} is there {rows} times.", remedy)
            if hour > length:
                problem = f"There is no hour {hour}: {self.date} has {length}."
                yield Conflict("hours", problem, "Check the date and the timezone.")

    def sets(self) -> dict[tuple[Hashable, ...], Hashable]:
        return {(self.date, row.hour): (self.timezone, row) for row in self.hours}

    def stream(self) -> str:
        return IMBALANCE.of(monthly(month_of(self.day()).label, self.customer))

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("party", self.customer), ("metered month", month_of(self.day()).label)

    def matters(self) -> tuple[Day, Day]:
        # Ending with its month keeps it out of the crediting reports' search for a party.
        month = month_of(self.day())
        return month.first, month.stop - 1
