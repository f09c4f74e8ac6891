"""The events that bring the ledger's meter data into line with a file's."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from ledger.core.days import Day, date_of, month_of
from ledger.core.errors import Fault, Source, counted
from ledger.core.streams import monthly
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.imbalance.aggregates import FIGURES, MeteredMonthAggregate, metered_months
from ledger.imbalance.events import IMBALANCE, EnergyMetered
from ledger.store.entry import Entry
from ledger.store.view import LogView

Key = tuple[Day, int]
Figures = dict[str, Decimal]


class Import(NamedTuple):
    """With `keeps_prices`, an index that the file lacks stays as the ledger has it."""

    customer: str
    zone: str | None
    # By day and hour: where the row is, and its figures. One that is left out is None.
    hours: Mapping[Key, tuple[Source, Mapping[str, Any]]]
    notes: list[str]
    replace: bool
    keeps_prices: bool


def zone_of(log: LogView, customer: str) -> str | None:
    """The time zone of the customer's latest month."""
    names = reversed(metered_months(log, None, customer))
    firsts = (log.get(MeteredMonthAggregate, name).first for name in names)
    return next((first.timezone for first in firsts if first), None)


class Restatement:
    """`draft` has an event for each day in which the file changes something."""

    def __init__(self, log: LogView, wanted: Import) -> None:
        self.log, self.wanted = log, wanted
        self.draft = Draft(notes=[*wanted.notes])
        self._counts: Counter[str] = Counter()
        self._unpriced: list[Key] = []
        for month, keys in groupby(sorted(wanted.hours), lambda key: month_of(key[0]).label):
            self._month(list(keys), IMBALANCE.of(monthly(month, wanted.customer)))
        if self._unpriced:
            self.draft.faults.append(self._no_price())
        hours, zone = counted(len(wanted.hours), "hour"), wanted.zone
        parts = ", ".join(f"{count:,} {what}" for what, count in self._counts.items() if count)
        clock = f" in {zone}" if zone else ""
        self.draft.notes.append(f"Read {hours} of {wanted.customer}{clock}: {parts}.")

    def _month(self, keys: list[Key], stream: str) -> None:
        history = self.log.history([stream])
        metered = MeteredMonthAggregate.of(stream, history)
        held = {
            key: {name: getattr(row, name) for name in FIGURES}
            for key, (_, row) in metered.rows.items()
        }
        same_clock = metered.first is None or metered.first.timezone == self.wanted.zone
        comparable = held if same_clock else {}
        given = {key: row for key in keys if (row := self._figures(key, comparable.get(key)))}
        changed = [key for key in given if given[key] != comparable.get(key)]
        restated = sum(key in held for key in changed)
        self._counts.update(
            new=len(changed) - restated, restated=restated, unchanged=len(given) - len(changed)
        )
        if self.wanted.replace and given != comparable:
            if removed := len(held.keys() - given.keys()):
                month = month_of(keys[0][0]).label
                lost = f"{counted(removed, 'hour')} of {month} that the file lacks"
                self.draft.warnings.append(Message("{} removes {}.", Option("replace"), lost))
            self._reverse(metered.entries, Source(self._source(keys[0]).file))
            changed = list(given)

        for day, (*of_day,) in groupby(changed, lambda key: key[0]):
            fields: dict[str, Any] = {
                "date": date_of(day),
                "customer": self.wanted.customer,
                "timezone": self.wanted.zone,
                "hours": [{"hour": key[1], **given[key]} for key in of_day],
            }
            self.draft.add_as(EnergyMetered, self._source(of_day[0]), fields)

    def _figures(self, key: Key, held: Figures | None) -> Figures | None:
        row = self.wanted.hours[key][1]
        kept = held if held and self.wanted.keeps_prices else {}
        figures = kept | {name: row[name] for name in FIGURES if row[name] is not None}
        if len(figures) < len(FIGURES):
            self._unpriced.append(key)
            return None
        return figures

    def _reverse(self, entries: list[Entry], file: Source) -> None:
        for entry in entries:
            fields = {"reverses": entry.position, "reason": "Replaced by a new import"}
            self.draft.add_as(EventReversed, file, fields)

    def _source(self, key: Key) -> Source:
        return self.wanted.hours[key][0]

    def _no_price(self) -> Fault:
        first, others = self._unpriced[0], len(self._unpriced) - 1
        row = self.wanted.hours[first][1]
        field = next(name for name in FIGURES if row[name] is None)
        more = f", nor for {counted(others, 'later hour')}" if others else ""
        problem = f"There is none for hour {first[1]} of {date_of(first[0])}{more}."
        remedy = (
            Message(
                "Add columns index_1 and index_2, or give {}, or {} and {}.",
                *(Option("prices", "FILE"), Option("index-1"), Option("index-2")),
            )
            if self.wanted.keeps_prices
            else "Add them to the file of prices."
        )
        return Fault(self._source(first), field, problem, remedy)
