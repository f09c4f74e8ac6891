"""Each customer's month of meter data as it now stands, and its bill."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.clock import clock_of
from ledger.core.days import Day, Month, date_of, month_of
from ledger.core.errors import counted
from ledger.imbalance.aggregates import MeteredMonthAggregate, metered_months
from ledger.imbalance.rules.bands import Bill, missing_hours, settle_month
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView


class BilledMonth(NamedTuple):
    customer: str
    month: Month
    zone: str | None
    bill: Bill
    missing: list[list[tuple[Day, int]]]

    @property
    def missing_count(self) -> int:
        return sum(map(len, self.missing))

    @property
    def lack(self) -> str:
        runs = "; ".join(map(_named, self.missing))
        return f"{counted(self.missing_count, 'missing hour')}: {runs}"

    def warnings(self) -> Iterator[str]:
        if self.missing:
            yield f"{self.month.label} is billed to {self.customer} without {self.lack}."


def billed_months(log: LogView, month: str | None, customer: str | None) -> Iterator[BilledMonth]:
    """One at a time, so that years of hours are never in memory together."""
    parameters = parameters_in(log)
    for name in metered_months(log, month, customer):
        metered = log.get(MeteredMonthAggregate, name)
        if first := metered.first:
            span, hours, zone = month_of(first.day()), metered.hours(), first.timezone
            bill = settle_month(hours, span, parameters)
            missing = missing_hours(hours, span, clock_of(zone))
            yield BilledMonth(first.customer, span, zone, bill, missing)


def _named(run: list[tuple[Day, int]]) -> str:
    (first_day, first), (last_day, last) = run[0], run[-1]
    if first_day != last_day:
        return f"{date_of(first_day)} hour {first} to {date_of(last_day)} hour {last}"
    return f"{date_of(first_day)} " + (f"hours {first} to {last}" if run[1:] else f"hour {first}")
