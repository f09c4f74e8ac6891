"""What is due and has no invoice: the months that are open, and the differences on closed ones.

With February closed, on 5 April that is all of March, and whatever a correction has since changed
of January or February. The next close bills it.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_named, month_of, months
from ledger.crediting.rules.model import Line
from ledger.subledger.issued import closed_months, issues_in
from ledger.subledger.rules.lines import PROVIDER, Flow
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.subledger.charges import (
    charges_by_month,
    charges_of,
    first_charged,
    issued_charges,
)
from projections.subledger.differences import (
    ChargeComparison,
    CreditDifference,
    credit_differences,
)
from projections.subledger.fold import Fold
from projections.subledger.totals import Figure, Total


class UnbilledLine(NamedTuple):
    month: str
    flow: Flow
    cents: int


class Unbilled:
    def __init__(self, fold: Fold, due_through: Day) -> None:
        self._due_through = min(fold.day, due_through)
        self._fold, self._log, self._party = fold, fold.log, fold.scope.party

    # The credits.

    def due(self, last: Day, warn_from: Day = NEVER) -> tuple[list[Line], list[str]]:
        """The credits through a day, at least from the one looked back to, and their warnings."""
        return self._fold.window.due(ALWAYS, last, warn_from)

    def left_open(self) -> list[Total]:
        """The credits of the open months that a close has passed over, paid or not."""
        if self._party is None:
            return self._fold.totals(Figure.ALL_UNINVOICED, PROVIDER)
        return self._fold.totals(Figure.UNINVOICED, self._party)

    def in_months_left_open(self, figure: Figure) -> Iterator[tuple[str, Total]]:
        """Each party's totals of one of the figures that are about those credits."""
        for party in self._fold.parties:
            yield from ((party, total) for total in self._fold.totals(figure, party))

    @cached_property
    def for_the_next_close(self) -> list[UnbilledLine]:
        """Each difference on a closed month, and each credit since the last close."""
        spelt, last_taken_in = speller(self._log), month_of(self._fold.accruing).label
        differences = [
            UnbilledLine(month, Flow(upgrade, spelt(payer), spelt(payee)), due_cents - issued_cents)
            for month, (upgrade, payer, payee), issued_cents, due_cents in self.differences
        ]
        return differences + [
            UnbilledLine(month, Flow(upgrade, payer, payee), cents)
            for month, upgrade, payer, payee, cents in self._due
            if month > last_taken_in
        ]

    @cached_property
    def differences(self) -> list[CreditDifference]:
        """On every month that is closed by the subledger's day."""
        return self.differences_through(self._fold.day, self._due)

    def differences_through(
        self, last: Day, due: Iterable[Line], *, agreeing: bool = False
    ) -> list[CreditDifference]:
        """On the closed months that ended by `last`. `due` is what `due` gives for that day."""
        spelt = speller(self._log)
        opening = (
            difference
            for difference in self._fold.start.credit_differences
            if self._party in (None, spelt(difference.flow.payer), spelt(difference.flow.payee))
        )
        return credit_differences(self._fold.window, opening, due, last, None if agreeing else ())

    def differences_of(self, first: str, last: str, *, agreeing: bool) -> list[CreditDifference]:
        """On some closed months. Later closes count too, since they may have billed one."""
        due, _ = self._fold.window.due(month_named(first).first, month_end(last))
        rows = self.differences_through(month_end(last), due, agreeing=agreeing)
        return [row for row in rows if row.month >= first]

    @cached_property
    def _due(self) -> list[Line]:
        return self.due(self._due_through)[0]

    # The other charges.

    def charge_comparison(self, last: Day, first: Day = ALWAYS) -> ChargeComparison:
        """The tariffs' charges for the closed months in a period, and all that was invoiced."""
        log, party, start = self._log, self._party, self._fold.invoices_start
        comparison = ChargeComparison(
            (row for row in start.charges.rows if party in (None, row.key.party)),
            ((key, cause) for key, cause in start.charges.waiting if party in (None, key.party)),
        )
        issued = issued_charges(log, start.first, self._fold.day)
        comparison.add_issued(charge for charge in issued if party in (None, charge.key.party))
        recent = [m for m in issues_in(log) if max(first, start.first) <= month_end(m) <= last]
        comparison.add_months(charges_by_month(log, recent, party).values())
        return comparison

    def open_months_with_charges(self, before: Day) -> Iterator[str]:
        """Latest first. Each is worked out only when it is asked for."""
        log, start = self._log, self._fold.invoices_start
        first = max(start.first, first_charged(Market(log, date_of(before))))
        for month in reversed([*months(first, before)]):
            if month.label not in closed_months(log) and charges_of(log, month.label).is_billable:
                yield month.label
        yield from (m for m in reversed(start.charges.open_months) if month_end(m) < before)
