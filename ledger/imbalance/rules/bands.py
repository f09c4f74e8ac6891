"""WAPA's energy imbalance: three bands by the hour, settled by the month.

Amounts are the customer's to pay. A negative one is paid to it.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from ledger.core.clock import Clock
from ledger.core.days import Day, Month
from ledger.core.money import Exact, round_half_up, total
from ledger.core.parameters import Parameter, Parameters
from ledger.imbalance.rules import constants


class Hour(NamedTuple):
    """The `number`th hour of a day. Indexes are in dollars per MWh."""

    day: Day
    number: int
    taken_mw: Exact
    scheduled_mw: Exact
    index_1: Exact
    index_2: Exact
    position: int = 0

    @property
    def imbalance_mw(self) -> Exact:
        return self.taken_mw - self.scheduled_mw

    @property
    def cost(self) -> Exact:
        """Incremental cost: the higher of the two indexes."""
        return max(self.index_1, self.index_2)


class Limit(NamedTuple):
    """A band's outer edge: the greater of a share of the schedule and a number of MW."""

    percent: Exact
    least_mw: Exact

    def mw(self, scheduled_mw: Exact) -> Exact:
        return max(abs(scheduled_mw) * self.percent / 100, self.least_mw)


class Price(NamedTuple):
    """A `percent`, set by `parameter`, of the cost in the hour `basis`."""

    parameter: Parameter
    percent: Exact
    basis: Hour

    @property
    def per_mwh(self) -> Exact:
        return self.basis.cost * self.percent / 100


class SettledHour(NamedTuple):
    """An hour of band 1 has no price of its own, and no amount."""

    hour: Hour
    limits: tuple[Limit, Limit]
    band: int
    price: Price | None
    cents: int


class Bill(NamedTuple):
    hours: list[SettledHour]
    netted_mwh: Exact
    summed_cost: Exact
    netted_percent: Exact

    @property
    def average_cost(self) -> Exact:
        """By the Interpretation AVERAGE_COST."""
        return self.summed_cost / len(self.hours)

    @property
    def netted_cents(self) -> int:
        return round_half_up(self.netted_mwh * self.average_cost * self.netted_percent)

    def in_band(self, band: int) -> list[SettledHour]:
        return [hour for hour in self.hours if hour.band == band]

    def band_cents(self, band: int) -> int:
        return sum(hour.cents for hour in self.in_band(band))

    @property
    def total_cents(self) -> int:
        return self.netted_cents + sum(hour.cents for hour in self.hours)


def settle_month(hours: Iterable[Hour], month: Month, parameters: Parameters) -> Bill:
    """One customer's bill for at least one hour. Band 1 is netted at the month's average cost."""
    settled = [
        hour
        for _, of_day in groupby(sorted(hours), lambda hour: hour.day)
        for hour in settle_day(list(of_day), parameters)
    ]
    return Bill(
        settled,
        netted_mwh=total(each.hour.imbalance_mw for each in settled if each.band == 1),
        summed_cost=total(each.hour.cost for each in settled),
        netted_percent=parameters.on(constants.NETTED_PERCENT, month.first),
    )


def settle_day(hours: Sequence[Hour], parameters: Parameters) -> list[SettledHour]:
    """Band 2 is priced on the hour's cost, and band 3 on the day's highest or lowest."""

    def value(parameter: Parameter) -> Exact:
        return parameters.on(parameter, hours[0].day)

    limits = (
        Limit(value(constants.BAND_1_PERCENT), value(constants.BAND_1_MW)),
        Limit(value(constants.BAND_2_PERCENT), value(constants.BAND_2_MW)),
    )
    highest, lowest = max(hours, key=lambda h: h.cost), min(hours, key=lambda h: h.cost)
    settled = []
    for hour in hours:
        band = band_of(hour, limits)
        if band == 1:
            settled.append(SettledHour(hour, limits, band, None, 0))
            continue
        parameter, basis = {
            (2, True): (constants.OVER_2_PERCENT, hour),
            (2, False): (constants.UNDER_2_PERCENT, hour),
            (3, True): (constants.OVER_3_PERCENT, highest),
            (3, False): (constants.UNDER_3_PERCENT, lowest),
        }[band, hour.imbalance_mw > 0]
        price = Price(parameter, value(parameter), basis)
        cents = round_half_up(hour.imbalance_mw * price.per_mwh * 100)
        settled.append(SettledHour(hour, limits, band, price, cents))
    return settled


def band_of(hour: Hour, limits: Sequence[Limit]) -> int:
    """The whole deviation falls in one band. One exactly at a limit is within it."""
    size_mw = abs(hour.imbalance_mw)
    within = (n for n, limit in enumerate(limits, 1) if size_mw <= limit.mw(hour.scheduled_mw))
    return next(within, len(limits) + 1)


def missing_hours(hours: Iterable[Hour], month: Month, clock: Clock) -> list[list[tuple[Day, int]]]:
    """Each unbroken run of the month's hours that have no data, as day and number."""
    present = {(hour.day, hour.number) for hour in hours}
    every = (
        (day, number)
        for day in range(month.first, month.stop)
        for number in range(1, clock.hours_in(day) + 1)
    )
    return [list(run) for there, run in groupby(every, present.__contains__) if not there]
