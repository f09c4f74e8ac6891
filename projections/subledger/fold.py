"""One fold over the log, in order of date: from a snapshot, through the window that follows it.

    snapshot of 30 September  +  the closes and cash since  =  the subledger on 20 December

The lines fold first, and hand their totals up to the accounts. Nothing is read until it is needed.
"""

from collections.abc import Collection, Sequence
from functools import partial

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, Day, month_end
from ledger.cutover.old_books import NO_CUTOVER, cutover_day
from ledger.store.view import LogView
from ledger.subledger.issued import closed_months
from ledger.subledger.rules.entries import AccountEntry
from projections.subledger.entries import entries_by_party
from projections.subledger.lines import Folded, fold_charges, fold_credits, joined
from projections.subledger.snapshot import EMPTY, Snapshot
from projections.subledger.snapshot_store import snapshot_before
from projections.subledger.totals import Figure, Total
from projections.subledger.window import Close, Scope, Window


class Fold:
    """Through `day`, from a snapshot that ends before the day `looks_back_to`."""

    def __init__(
        self, log: LogView, day: Day, scope: Scope, looks_back_to: Day, closing: Sequence[Close]
    ) -> None:
        self.log, self.day, self.scope = log, day, scope
        self._looks_back_to, self._closing = min(day + 1, looks_back_to), closing

    @cached_property
    def start(self) -> Snapshot:
        """One upgrade is quickly read in full."""
        return EMPTY if self.scope.upgrade else snapshot_before(self.log, self._looks_back_to)

    @property
    def invoices_start(self) -> Snapshot:
        """Until a month is closed, the snapshot has only credits, and the accounts need none."""
        return self.start if closed_months(self.log) else EMPTY

    @property
    def has_invoices(self) -> bool:
        return bool(self._closing or closed_months(self.log)) or cutover_day(self.log) != NO_CUTOVER

    @cached_property
    def window(self) -> Window:
        return Window(self.log, self.scope, self.start.first, self.day, closing=self._closing)

    @property
    def accruing(self) -> Day:
        """It takes in the open months through this day. Later ones follow every invoice."""
        return min(self.day, max([ALWAYS, self.start.day, *map(month_end, self.window.closed)]))

    @cached_property
    def credits(self) -> Folded:
        work = partial(fold_credits, opening=dict(self.start.credit_lines), accruing=self.accruing)
        return self.window.in_parts(work, joined)

    @cached_property
    def charges(self) -> Folded:
        return fold_charges(self.window, dict(self.start.charge_lines))

    @cached_property
    def parties(self) -> Collection[str]:
        return self.log.names("party") if self.scope.party is None else {self.scope.party}

    def totals(self, figure: Figure, party: str) -> list[Total]:
        """Since the ledger began."""
        return [*self.start.totals.of(figure, party), *self._recent_totals[figure, party]]

    def entries(self, first: Day, parties: Collection[str]) -> dict[str, list[AccountEntry]]:
        """`first` is the day after the snapshot, or else the ledger's first."""

        def totals_of(figure: Figure, party: str) -> list[Total]:
            if not self.has_invoices:
                return []
            if first > ALWAYS:
                return self._recent_totals[figure, party]
            return self.totals(figure, party)

        return entries_by_party(self.log, parties, first, self.day, totals_of)

    @cached_property
    def _recent_totals(self) -> dict[tuple[Figure, str], list[Total]]:
        return joined([self.credits, self.charges]).tally.by_party()
