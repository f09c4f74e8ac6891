"""A customer's month of meter data is on one clock, and one batch gives each hour once."""

from collections.abc import Iterator

from ledger.core.wording import BARE, Message, Option, Run
from ledger.imbalance.aggregates import MeteredMonthAggregate
from ledger.imbalance.events import IMBALANCE, EnergyMetered
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.store.entry import Entry, where


def check_month(month: MeteredMonthAggregate, batch: Batch) -> Iterator[Objection]:
    yield from _one_clock(month)
    yield from _each_hour_once(month)


def _one_clock(month: MeteredMonthAggregate) -> Iterator[Objection]:
    found = month.events(EnergyMetered)
    for entry, event in found[1:]:
        other, first = found[0]
        if event.timezone != first.timezone:
            problem = (
                f"It is {event.timezone or 'left out'} here, but "
                f"{first.timezone or 'left out'} at {where(other)}, in the same month."
            )
            anew = Run("imbalance import", Option("replace"), style=BARE)
            remedy = Message("Make them agree, or start the month anew: {}.", anew)
            yield Objection(entry, "timezone", problem, remedy)
            return


def _each_hour_once(month: MeteredMonthAggregate) -> Iterator[Objection]:
    first: dict[tuple[int, int], Entry] = {}
    for entry, event in month.events(EnergyMetered):
        for row in event.hours if entry.source else ():
            other = first.setdefault((entry.day, row.hour), entry)
            if other is not entry:
                problem = f"Hour {row.hour} of {event.date} is also at {where(other)}."
                yield Objection(entry, "hours", problem, "Keep the one that is right.")


CHECKS = [Check(IMBALANCE, check_month)]
