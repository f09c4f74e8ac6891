"""A window is some span of days, with what was invoiced and what fell due in it.

With a snapshot of 30 September, December's close looks through a window that opens on 1 October.
Without one, the window opens with the ledger, and is read some upgrades at a time.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of
from ledger.core.progress import tracked
from ledger.crediting.rules.model import Line
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView
from ledger.subledger.events.close import INVOICES
from ledger.subledger.issued import closed_months, lines_of
from projections.crediting.credits import credit_lines
from projections.report.names import party_named
from projections.report.spellings import speller
from projections.settlement import parallel
from projections.settlement.inputs import Market, require_upgrade

Result = TypeVar("Result")
# All the lines and payments of so many upgrades are in memory together.
_UPGRADES_AT_ONCE = 20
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
    months = [month for month in closed_months(log) if first <= month_end(month) <= last]
    among = among if scope.upgrade is None else {scope.upgrade}
    # One at a time: parsed all at once, a million lines take several times the memory.
    return [
        Close(month, entry.position, lines_of(entry, among, scope.party, speller(log)))
        for month in tracked("Reading closed months", months)
        for entry in log.streams([INVOICES.of(month)])
    ]


def due_day(market: Market, month: str, upgrade: str) -> Day:
    """The month's last day, or the end date in an upgrade's last month (rule 4).

    An adjustment in a month that is not over counts as due on the market's day.
    """
    terms = market.upgrades.get(upgrade)
    is_last = terms is not None and month == month_of(terms.ends).label
    return min(terms.ends if terms and is_last else month_end(month), market.day)


@dataclass(frozen=True)
class Window:
    """From `first` through `last`, on `only` some upgrades of the scope, or on all.

    `closing` are closes that are about to be posted.
    """

    log: LogView
    scope: Scope = EVERYTHING
    first: Day = ALWAYS
    last: Day = NEVER
    only: frozenset[str] | None = None
    closing: Sequence[Close] = ()

    @cached_property
    def since(self) -> Day:
        """Its first day after the cut-over. What was brought forward stands for all before."""
        return max(self.first, cutover_day(self.log) + 1)

    @cached_property
    def closes(self) -> list[Close]:
        return closes(self.log, self.scope, self.since, self.last, self.only)

    @cached_property
    def closed(self) -> set[str]:
        """Every month that is closed, or is about to be."""
        return {*closed_months(self.log), *(close.month for close in self.closing)}

    def has(self, upgrade: str) -> bool:
        return self.scope.upgrade in (None, upgrade) and (self.only is None or upgrade in self.only)

    def upgrades(self, market: Market) -> list[str]:
        return [name for name in self.scope.upgrades(market) if self.has(name)]

    def due(self, first: Day, last: Day, warn_from: Day = NEVER) -> tuple[list[Line], list[str]]:
        """The credits that fell due between two days in it, and warnings on the later ones."""
        first, market = max(first, self.first), Market(self.log, date_of(min(last, self.last)))
        if first > market.day:
            return [], []
        upgrades = self.upgrades(market)
        return credit_lines(market, upgrades, first, self.scope.party, warn_from=warn_from)

    def in_parts(
        self, work: Callable[["Window"], Result], join: Callable[[Iterable[Result]], Result]
    ) -> Result:
        """A long span is shared among the cores, unless it is of one party's few lines."""
        latest = min(self.last, month_end(max(self.closed))) if self.closed else self.last
        names = sorted(filter(self.has, self.log.names("upgrade")))
        if latest - self.first <= _LONG_DAYS or len(names) <= _UPGRADES_AT_ONCE or self.scope.party:
            return work(self)

        def share(own: list[str]) -> Result:
            starts = tracked("Matching payments", range(0, len(own), _UPGRADES_AT_ONCE))
            parts = (frozenset(own[start : start + _UPGRADES_AT_ONCE]) for start in starts)
            return join(work(replace(self, only=part)) for part in parts)

        return join(parallel.spread(self.log, share, names))
