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
from ledger.imbalance.events import EnergyMetered
from ledger.store.entry import Entry
from ledger.store.view import LogView

Key = tuple[Day, int]
Figures = dict[str, Decimal]


class CustomerHours(NamedTuple):
    customer: str
    zone: str | None
    # By day and hour: where the row is, and its figures. One that is left out is None.
    hours: Mapping[Key, tuple[Source, dict[str, Any]]]


class Import(NamedTuple):
    """With `keeps_prices`, an index that the file lacks stays as the ledger has it."""

    customers: list[CustomerHours]
    notes: list[str]
    replace: bool
    keeps_prices: bool


class _Unpriced(NamedTuple):
    key: Key
    source: Source
    field: str


def zone_of(log: LogView, customer: str) -> str | None:
    """The time zone of the customer's latest month."""
    names = reversed(metered_months(log, None, customer))
    firsts = (log.get(MeteredMonthAggregate, name).first for name in names)
    return next((first.timezone for first in firsts if first), None)


def restate(log: LogView, wanted: Import) -> Draft:
    """An event for each customer's day in which the file changes something."""
    restatement = _Restatement(log, wanted)
    for customer in wanted.customers:
        restatement.add(customer)
    if restatement.unpriced:
        restatement.draft.faults.append(_no_price(restatement.unpriced, wanted.keeps_prices))
    return restatement.draft


class _Restatement:
    def __init__(self, log: LogView, wanted: Import) -> None:
        self.log, self.wanted = log, wanted
        self.draft = Draft(notes=[*wanted.notes])
        self.unpriced: list[_Unpriced] = []

    def add(self, read: CustomerHours) -> None:
        counts: Counter[str] = Counter()
        for month, keys in groupby(sorted(read.hours), lambda key: month_of(key[0]).label):
            counts.update(self._add_month(read, month, list(keys)))
        hours = counted(len(read.hours), "hour")
        parts = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        clock = f" in {read.zone}" if read.zone else ""
        self.draft.notes.append(f"Read {hours} of {read.customer}{clock}: {parts}.")

    def _add_month(self, read: CustomerHours, month: str, keys: list[Key]) -> dict[str, int]:
        """It gives how many hours are new, restated and unchanged."""
        metered = self.log.get(MeteredMonthAggregate, monthly(month, read.customer))
        held = {
            key: {name: getattr(row, name) for name in FIGURES}
            for key, (_, row) in metered.rows.items()
        }
        same_clock = metered.first is None or metered.first.timezone == read.zone
        comparable = held if same_clock else {}
        given = {key: row for key in keys if (row := self._figures(read, key, comparable.get(key)))}
        changed = [key for key in given if given[key] != comparable.get(key)]
        restated, unchanged = sum(key in held for key in changed), len(given) - len(changed)
        counts = {"new": len(changed) - restated, "restated": restated, "unchanged": unchanged}
        if self.wanted.replace and given != comparable:
            if removed := len(held.keys() - given.keys()):
                lost = f"{counted(removed, 'hour')} of {month} that the file lacks"
                lost += f" for {read.customer}" if self.wanted.customers[1:] else ""
                self.draft.warnings.append(Message("{} removes {}.", Option("replace"), lost))
            self._reverse(metered.entries, Source(read.hours[keys[0]][0].file))
            changed = list(given)

        for day, (*of_day,) in groupby(changed, lambda key: key[0]):
            fields: dict[str, Any] = {
                "date": date_of(day),
                "customer": read.customer,
                "timezone": read.zone,
                "hours": [{"hour": key[1], **given[key]} for key in of_day],
            }
            self.draft.add_as(EnergyMetered, read.hours[of_day[0]][0], fields)
        return counts

    def _figures(self, read: CustomerHours, key: Key, held: Figures | None) -> Figures | None:
        source, row = read.hours[key]
        kept = held if held and self.wanted.keeps_prices else {}
        figures = kept | {name: row[name] for name in FIGURES if row[name] is not None}
        if len(figures) < len(FIGURES):
            field = next(name for name in FIGURES if name not in figures)
            self.unpriced.append(_Unpriced(key, source, field))
            return None
        return figures

    def _reverse(self, entries: list[Entry], file: Source) -> None:
        for entry in entries:
            fields = {"reverses": entry.position, "reason": "Replaced by a new import"}
            self.draft.add_as(EventReversed, file, fields)


def _no_price(unpriced: list[_Unpriced], keeps_prices: bool) -> Fault:
    (day, hour), source, field = min(unpriced)
    others = len({one.key for one in unpriced}) - 1
    more = f", nor for {counted(others, 'later hour')}" if others else ""
    problem = f"There is none for hour {hour} of {date_of(day)}{more}."
    remedy = (
        Message(
            "Add columns index_1 and index_2, or give {}, or {} and {}.",
            *(Option("prices", "FILE"), Option("index-1"), Option("index-2")),
        )
        if keeps_prices
        else "Add them to the file of prices."
    )
    return Fault(source, field, problem, remedy)
