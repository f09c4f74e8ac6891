"""A window is some span of days, with what was invoiced and what fell due in it.

With a snapshot of 30 September, December's close looks through a window that opens on 1 October.
Without one, the window opens with the ledger, and is read some upgrades at a time.
"""

import pickle
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple, TypeVar

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of
from ledger.core.progress import tracked
from ledger.crediting.rules.model import Line
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.close import INVOICES
from ledger.subledger.issued import closed_months, lines_of
from projections.crediting.credits import credit_lines
from projections.report.names import party_named
from projections.report.spellings import speller
from projections.settlement import parallel
from projections.settlement.inputs import Market, require_upgrade

Result = TypeVar("Result")
# All the lines and payments of so many upgrades are in memory together.
_UPGRADES_AT_ONCE = 10
# For a shorter span, starting workers costs more than it saves.
_LONG_DAYS = 366


class Close(NamedTuple):
    """A month's credit lines. One that is about to be posted has no position yet."""

    month: str
    position: int
    lines: list[Line]


class Scope(NamedTuple):
    """The upgrade and the party, as payer or payee, that a report is confined to."""

    upgrade: str | None = None
    party: str | None = None

    @classmethod
    def of(cls, log: LogView, upgrade: str | None, party: str | None) -> "Scope":
        """An upgrade whose funding was reversed still has its invoices, so it may be named."""
        if upgrade is not None:
            require_upgrade(upgrade, log.names("upgrade"))
        return cls(upgrade, None if party is None else party_named(log, party))

    def upgrades(self, market: Market) -> list[str]:
        names, _ = market.select(None, self.party)
        return [name for name in names if self.upgrade in (None, name)]


EVERYTHING = Scope()


def closes(
    log: LogView,
    scope: Scope = EVERYTHING,
    first: Day = ALWAYS,
    last: Day = NEVER,
    among: Collection[str] | None = None,
) -> list[Close]:
    """The closes of the months that ended from `first` through `last`, oldest month first.

    `among` confines their lines to some upgrades.
    """
    return [*_each_close(log, scope, first, last, among)]


def _each_close(
    log: LogView, scope: Scope, first: Day, last: Day, among: Collection[str] | None
) -> Iterator[Close]:
    months = [month for month in closed_months(log) if first <= month_end(month) <= last]
    among = among if scope.upgrade is None else {scope.upgrade}
    # One at a time: parsed all at once, a million lines take several times the memory.
    return (
        Close(month, entry.position, lines_of(entry, among, scope.party, speller(log)))
        for month in tracked("Reading closed months", months)
        for entry in log.streams([INVOICES.of(month)])
    )


def due_day(market: Market, month: str, upgrade: str) -> Day:
    """The month's last day, or the end date in an upgrade's last month (rule 4).

    An adjustment in a month that is not over counts as due on the market's day.
    """
    terms = market.upgrades.get(upgrade)
    is_last = terms is not None and month == month_of(terms.ends).label
    return min(terms.ends if terms and is_last else month_end(month), market.day)


@once_a_view
def _due_by_upgrade(log: LogView, first: Day, last: Day) -> dict[str, list[Line]]:
    """Every party's lines, on the upgrades that have been asked for so far."""
    return {}


@dataclass(frozen=True)
class Window:
    """From `first` through `last`, on `only` some upgrades of the scope, or on all.

    `closing` are closes that are about to be posted. `packed_closes` are those of the log, if they
    have been read already.
    """

    log: LogView
    scope: Scope = EVERYTHING
    first: Day = ALWAYS
    last: Day = NEVER
    only: frozenset[str] | None = None
    closing: Sequence[Close] = ()
    packed_closes: Sequence[bytes] | None = None

    @cached_property
    def since(self) -> Day:
        """Its first day after the cut-over. What was brought forward stands for all before."""
        return max(self.first, cutover_day(self.log) + 1)

    @cached_property
    def closes(self) -> list[Close]:
        if self.packed_closes is not None:
            return [*map(pickle.loads, self.packed_closes)]
        return closes(self.log, self.scope, self.since, self.last, self.only)

    def own_part(self, close: Close) -> Close:
        if self.only is None:
            return close
        return close._replace(lines=[line for line in close.lines if line[1] in self.only])

    @cached_property
    def closed(self) -> set[str]:
        """Every month that is closed, or is about to be."""
        return {*closed_months(self.log), *(close.month for close in self.closing)}

    @property
    def shares_its_reading(self) -> bool:
        """A portal asks one view for party after party, and they have most upgrades in common.

        So the view keeps an upgrade's few lines and payments since the snapshot.
        """
        return self.scope.party is not None and self.first > ALWAYS

    def has(self, upgrade: str) -> bool:
        return self.scope.upgrade in (None, upgrade) and (self.only is None or upgrade in self.only)

    def upgrades(self, market: Market) -> list[str]:
        return [name for name in self.scope.upgrades(market) if self.has(name)]

    def due(self, first: Day, last: Day, warn_from: Day = NEVER) -> tuple[list[Line], list[str]]:
        """The credits that fell due between two days in it, and warnings on the later ones."""
        first, market = max(first, self.first), Market(self.log, date_of(min(last, self.last)))
        if first > market.day:
            return [], []
        upgrades, party = self.upgrades(market), self.scope.party
        if not self.shares_its_reading or warn_from != NEVER:
            return credit_lines(market, upgrades, first, party, warn_from=warn_from)
        known = _due_by_upgrade(self.log, first, market.day)
        if unknown := [name for name in upgrades if name not in known]:
            lines, _ = credit_lines(market, unknown, first, warn_from=NEVER)
            known |= {name: [] for name in unknown}
            for line in lines:
                known[line[1]].append(line)
        return sorted(line for name in upgrades for line in known[name] if party in line[2:4]), []

    def in_parts(
        self, work: Callable[["Window"], Result], join: Callable[[Iterable[Result]], Result]
    ) -> Result:
        """A long span is shared among the cores, unless it is of one party's few lines."""
        latest = min(self.last, month_end(max(self.closed))) if self.closed else self.last
        names = sorted(filter(self.has, self.log.names("upgrade")))
        if latest - self.first <= _LONG_DAYS or len(names) <= _UPGRADES_AT_ONCE or self.scope.party:
            return work(self)

        def share(own: list[str]) -> Result:
            count = ceil(len(own) / _UPGRADES_AT_ONCE)
            return join(map(work, tracked("Matching payments", self._parts(own), count)))

        return join(parallel.spread(self.log, share, names))

    def _parts(self, upgrades: list[str]) -> Iterator["Window"]:
        """Each close is parsed once for them all. Its lines wait as pickles, which are small."""
        starts = range(0, len(upgrades), _UPGRADES_AT_ONCE)
        parts = [replace(self, only=frozenset(upgrades[s : s + _UPGRADES_AT_ONCE])) for s in starts]
        packed = [
            [pickle.dumps(part.own_part(close)) for part in parts]
            for close in _each_close(self.log, self.scope, self.since, self.last, {*upgrades})
        ]
        for number, part in enumerate(parts):
            yield replace(part, packed_closes=[of_close[number] for of_close in packed])
