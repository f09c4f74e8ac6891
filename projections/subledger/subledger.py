"""The `Subledger`: what is open at the close of a day, and what settled it.

    subledger = subledger_as_of(log, day)
    subledger.credit_lines[Flow("Elm", "Alder", "Mesa")].unpaid    # {"2025-01": 3_000_000}
    subledger.accounts["Alder"].overdue                            # 0, since Alder has paid
    subledger.held["Alder"]                                        # 3_000_000, until a payout

It is one fold over the log, in order of date. The fold starts from the snapshot where there is one,
and each answer is worked out when it is first asked for. All figures are in cents.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_named, month_of, months
from ledger.crediting.events import PAYMENTS
from ledger.crediting.rules.model import Line
from ledger.store import bulk
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import ALL, CASH, PAYOUTS, RETURNS
from ledger.subledger.events.close import INVOICES
from ledger.subledger.issued import closed_months, issues_in
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import AccountEntry, Bill
from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines
from ledger.subledger.rules.replay import AccountReplay
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.subledger.charges import (
    charges_by_month,
    charges_of,
    first_charged,
    issued_charges,
)
from projections.subledger.entries import entries_by_party, interest_terms
from projections.subledger.lines import Folded, fold_charges, fold_credits, joined
from projections.subledger.snapshot import EMPTY, Snapshot
from projections.subledger.snapshot_store import snapshot_before
from projections.subledger.totals import Figure, Total, by_party
from projections.subledger.unbilled import ChargeComparison, CreditDifference, credit_differences
from projections.subledger.window import EVERYTHING, Close, Scope, Window


class _Unbilled(NamedTuple):
    month: str
    flow: Flow
    cents: int


@once_a_view
def subledger_as_of(log: LogView, day: Day = NEVER, scope: Scope = EVERYTHING) -> "Subledger":
    """With no day, it has every event, whatever its date. Callers share it, and change nothing."""
    return Subledger(log, day, scope)


class Subledger:
    """A scope with an upgrade has only lines, since an account is of all upgrades.

    `looks_back_to` is the first day that its replays will stop at, or whose credits are wanted.
    `closing` are closes that are about to be posted.
    """

    def __init__(
        self,
        log: LogView,
        day: Day = NEVER,
        scope: Scope = EVERYTHING,
        looks_back_to: Day = NEVER,
        closing: Sequence[Close] = (),
    ) -> None:
        self.log, self.day, self.scope = log, day, scope
        self._looks_back_to, self._closing = min(day + 1, looks_back_to), closing

    def prepare(self) -> None:
        """Do now whatever long work its first answer would take."""
        snapshot_before(self.log, self._looks_back_to)

    # The lines.

    @property
    def credit_lines(self) -> dict[Flow, OpenLines]:
        """The flows that are open, without the months since the last close."""
        return self._credits.lines

    @property
    def charge_lines(self) -> dict[Flow, OpenLines]:
        return self._charges.lines

    @cached_property
    def accrued_lines(self) -> dict[Flow, OpenLines]:
        """`credit_lines` with all that is due and not yet billed, as `balances` counts it."""
        flows = defaultdict[Flow, OpenLines](OpenLines)
        flows.update((flow, lines.brought_forward()) for flow, lines in self.credit_lines.items())
        for month, flow, cents in self._not_yet_billed:
            (flows[flow].fall_due if cents > 0 else flows[flow].invoice)(self.day, month, cents)
        return {flow: lines for flow, lines in sorted(flows.items()) if lines.is_open}

    def uninvoiced(self) -> list[Total]:
        """The credits that have no invoice, paid or not. Those of one month may be in parts."""
        later = (Total(month_end(m), m, cents) for m, _, cents in self._not_yet_billed if cents > 0)
        return [*self.left_open(), *later]

    def left_open(self) -> list[Total]:
        """The part of `uninvoiced` that is for the months before the last close."""
        party = self.scope.party
        if party is None:
            return self.totals(Figure.ALL_UNINVOICED, PROVIDER)
        return self.totals(Figure.UNINVOICED, party)

    # The accounts.

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """Of each party that has had an invoice or cash."""
        replays = self.replays(earning=False).items()
        return {party: replay.through(self.day) for party, replay in sorted(replays)}

    @cached_property
    def held(self) -> Counter[str]:
        """Each party's cash with the provider. It is negative if a receipt was spent and undone."""
        held = Counter({party: account.banked for party, account in self.accounts.items()})
        for party in self._parties if closed_months(self.log) else ():
            held[party] += sum(total.cents for total in self.totals(Figure.FROM_PAYOUTS, party))
        return held

    def replays(
        self, *, earning: bool = True, expecting: Mapping[str, Bill] = {}
    ) -> dict[str, AccountReplay]:
        """New ones, to be taken on to some day. Earning interest needs a rate for each day.

        `expecting` has bills that are about to be issued. One that corrects an old month takes
        back that month's late interest, so its party's replay starts from the beginning.
        """
        start, terms = self._accounts_start, interest_terms(self.log) if earning else None
        entries = self._entries(start.first)
        parties = entries.keys() | (start.accounts.keys() & self._parties) | expecting.keys()
        replays = {party: start.replay(party, entries.get(party, ()), terms) for party in parties}
        if terms and terms.late_periods:
            old = {party for party, bill in expecting.items() if bill.is_for_a_month_by(start.day)}
            history = self._entries(ALWAYS, old) if old else {}
            replays |= {party: EMPTY.replay(party, history.get(party, ()), terms) for party in old}
        for party, bill in expecting.items():
            replays[party].expect(bill)
        return replays

    def history(self) -> dict[str, list[AccountEntry]]:
        """Every entry of each account since the ledger began, in no order."""
        return self._entries(ALWAYS)

    def totals(self, figure: Figure, party: str) -> list[Total]:
        return [*self._start.totals.of(figure, party), *self._recent_totals[figure, party]]

    # What the next close will correct.

    @cached_property
    def differences(self) -> list[CreditDifference]:
        """On every month that is closed by its day."""
        return self.credit_differences(self.day, self._due) if self._window.closed else []

    def due(self, last: Day, warn_from: Day = NEVER) -> tuple[list[Line], list[str]]:
        """The credits through a day, at least from the one that it looks back to, and warnings."""
        return self._window.due(ALWAYS, last, warn_from)

    def resettled(self, first: str, last: str, *, agreeing: bool) -> list[CreditDifference]:
        """The differences on some closed months. Later closes may have billed them already."""
        due, _ = self._window.due(month_named(first).first, month_end(last))
        rows = self.credit_differences(month_end(last), due, agreeing=agreeing)
        return [row for row in rows if row.month >= first]

    def credit_differences(
        self, last: Day, due: Iterable[Line], *, agreeing: bool = False
    ) -> list[CreditDifference]:
        """On the closed months that ended by `last`. `due` is what `due` gives for that day."""
        window, party, spelt = self._window, self.scope.party, speller(self.log)
        opening = (
            difference
            for difference in self._start.credit_differences
            if party in (None, spelt(difference.flow.payer), spelt(difference.flow.payee))
        )
        return credit_differences(window, opening, due, last, None if agreeing else ())

    def charge_comparison(self, last: Day, first: Day = ALWAYS) -> ChargeComparison:
        """The tariffs' charges for the closed months in a period, and all that was invoiced."""
        log, party, start = self.log, self.scope.party, self._accounts_start
        comparison = ChargeComparison(
            (row for row in start.charges.rows if party in (None, row.key.party)),
            (pair for pair in start.charges.waiting if party in (None, pair[0].party)),
        )
        issued = issued_charges(log, start.first, self.day)
        comparison.add_issued(charge for charge in issued if party in (None, charge.key.party))
        recent = [m for m in issues_in(log) if max(first, start.first) <= month_end(m) <= last]
        comparison.add_months(charges_by_month(log, recent, party).values())
        return comparison

    def open_months_with_charges(self, before: Day) -> Iterator[str]:
        """Those that have no close, latest first. Each is worked out only when it is asked for."""
        start, first = self._accounts_start, first_charged(Market(self.log, date_of(before)))
        for month in reversed([*months(max(first, start.first), before)]):
            is_open = month.label not in closed_months(self.log)
            if is_open and charges_of(self.log, month.label).is_billable:
                yield month.label
        yield from (m for m in reversed(start.charges.open_months) if month_end(m) < before)

    @cached_property
    def at_the_end(self) -> "Subledger":
        """With the cash and the closes that are dated after its day too. There seldom are any."""
        log = self.log
        streams = [PAYOUTS.of(ALL), RETURNS.of(ALL), *map(CASH.of, log.names("party"))]
        streams += (*map(PAYMENTS.of, log.names("upgrade")), *map(INVOICES.of, closed_months(log)))
        has_later = bulk.streams_with(log, streams, self.day + 1, "")
        return subledger_as_of(log, NEVER, self.scope) if has_later else self

    # The fold.

    @cached_property
    def _start(self) -> Snapshot:
        """One upgrade is quickly read in full."""
        return EMPTY if self.scope.upgrade else snapshot_before(self.log, self._looks_back_to)

    @property
    def _accounts_start(self) -> Snapshot:
        """Until a month is closed, the lines give an account nothing, and are not read."""
        return self._start if closed_months(self.log) else EMPTY

    @cached_property
    def _window(self) -> Window:
        return Window(self.log, self.scope, self._start.first, self.day, closing=self._closing)

    @property
    def _accruing(self) -> Day:
        """The fold takes in the open months through this day. Later ones follow every invoice."""
        return min(self.day, max([ALWAYS, self._start.day, *map(month_end, self._window.closed)]))

    @cached_property
    def _credits(self) -> Folded:
        opening = dict(self._start.credit_lines)
        fold = partial(fold_credits, opening=opening, accruing=self._accruing)
        return joined(self._window.in_parts(fold))

    @cached_property
    def _charges(self) -> Folded:
        return fold_charges(self._window, dict(self._start.charge_lines))

    @cached_property
    def _recent_totals(self) -> dict[tuple[Figure, str], list[Total]]:
        return by_party(joined([self._credits, self._charges]).tally)

    @cached_property
    def _due(self) -> list[Line]:
        return self.due(self.day)[0]

    @cached_property
    def _not_yet_billed(self) -> list[_Unbilled]:
        """Each difference on a closed month, and each line that the fold has not taken in."""
        spelt, accruing = speller(self.log), self._accruing
        unbilled = [
            _Unbilled(month, Flow(upgrade, spelt(payer), spelt(payee)), due_cents - issued_cents)
            for month, (upgrade, payer, payee), issued_cents, due_cents in self.differences
        ]
        last_taken = month_of(accruing).label
        later = (line for line in self._due if line[0] > last_taken)
        return unbilled + [_Unbilled(line[0], Flow(*line[1:4]), line[4]) for line in later]

    @cached_property
    def _parties(self) -> Collection[str]:
        return self.log.names("party") if self.scope.party is None else {self.scope.party}

    def _entries(self, first: Day, parties: Collection[str] = ()) -> dict[str, list[AccountEntry]]:
        def totals_of(figure: Figure, party: str) -> list[Total]:
            if not (self._closing or closed_months(self.log)):
                return []
            if first > ALWAYS:
                return self._recent_totals[figure, party]
            return self.totals(figure, party)

        return entries_by_party(self.log, parties or self._parties, first, self.day, totals_of)
