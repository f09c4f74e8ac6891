"""The `Subledger`: what is open at the close of a day, and what settled it. Figures are in cents.

Alder has paid January's invoice of 30,000, and there has been no payout yet:

    subledger = subledger_as_of(log, day)
    subledger.accounts["Alder"].owed                               # 0
    subledger.held["Alder"]                                        # 3_000_000
    subledger.credit_lines[Flow("Elm", "Alder", "Mesa")].unpaid    # {"2025-01": 3_000_000}
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day
from ledger.crediting.events import PAYMENTS
from ledger.store import bulk
from ledger.store.view import LogView, once_a_view
from ledger.subledger.cancellations import cancellations_in
from ledger.subledger.events.bad_debts import BAD_DEBTS
from ledger.subledger.events.cash import ALL, CASH, PAYOUTS, RETURNS
from ledger.subledger.events.close import INVOICES
from ledger.subledger.issued import closed_months
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import AccountEntry, Bill
from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines
from ledger.subledger.rules.replay import AccountReplay
from projections.report.spellings import speller
from projections.subledger.entries import interest_terms
from projections.subledger.fold import Fold
from projections.subledger.snapshot import EMPTY
from projections.subledger.snapshot_store import snapshot_before
from projections.subledger.totals import Figure, Total
from projections.subledger.unbilled import Unbilled
from projections.subledger.window import EVERYTHING, Close, Scope


@once_a_view
def subledger_as_of(
    log: LogView, day: Day = NEVER, scope: Scope = EVERYTHING, due_through: Day = NEVER
) -> "Subledger":
    """With no day, it has every event, whatever its date. Callers share it, and change nothing."""
    return Subledger(log, day, scope, due_through=due_through)


def prepare_subledger(log: LogView) -> None:
    """Do now whatever long work the next report would wait for."""
    snapshot_before(log, NEVER)


class Subledger:
    """A scope with an upgrade has only lines, since an account is of all upgrades.

    `looks_back_to` is the first day that its replays will stop at, or whose credits are wanted.
    `closing` are closes that are about to be posted. Credits that fall due after `due_through` are
    left out, since working them out needs an interest rate.
    """

    def __init__(
        self,
        log: LogView,
        day: Day = NEVER,
        scope: Scope = EVERYTHING,
        looks_back_to: Day = NEVER,
        closing: Sequence[Close] = (),
        due_through: Day = NEVER,
    ) -> None:
        self.log, self.day, self.scope = log, day, scope
        self._fold = Fold(log, day, scope, looks_back_to, closing)
        self.unbilled = Unbilled(self._fold, due_through)

    @cached_property
    def at_the_end(self) -> "Subledger":
        """With the cash and the closes that are dated after its day too. There seldom are any."""
        log = self.log
        streams = [PAYOUTS.of(ALL), RETURNS.of(ALL), *map(CASH.of, log.names("party"))]
        streams.append(BAD_DEBTS.of(ALL))
        streams += (*map(PAYMENTS.of, log.names("upgrade")), *map(INVOICES.of, closed_months(log)))
        has_later = bulk.streams_with(log, streams, self.day + 1, "")
        return subledger_as_of(log, NEVER, self.scope) if has_later else self

    # The lower level: lines.

    @property
    def credit_lines(self) -> dict[Flow, OpenLines]:
        """The flows that are open, without what the next close will bill."""
        return self._fold.credits.lines

    @property
    def charge_lines(self) -> dict[Flow, OpenLines]:
        return self._fold.charges.lines

    @cached_property
    def accrued_lines(self) -> dict[Flow, OpenLines]:
        """`credit_lines` with what the next close will bill, as `balances` counts them."""
        flows = defaultdict[Flow, OpenLines](OpenLines)
        flows.update((flow, lines.brought_forward()) for flow, lines in self.credit_lines.items())
        for month, flow, cents in self.unbilled.for_the_next_close:
            if cents < 0 and month in self._fold.window.closed:
                flows[flow].invoice(self.day, month, cents)
            else:
                flows[flow].fall_due(self.day, month, cents)
        for lines in flows.values():
            for month in [month for month, cents in lines.uninvoiced.items() if cents < 0]:
                lines.invoice(self.day, month, lines.uninvoiced.pop(month))
        return {flow: lines for flow, lines in flows.items() if lines.is_open}

    def lines_to_pay(self, *, of_charges: bool) -> dict[Flow, OpenLines]:
        """As they will stand once a close has billed the cancellations that are made."""
        flows = dict(self.charge_lines if of_charges else self.credit_lines)
        spelt, closed = speller(self.log), closed_months(self.log)
        for one in cancellations_in(self.log):
            if self.day < one.entry.day or (one.month in closed and one.billed_on <= self.day):
                continue
            for change in (*one.cancelled(), *one.taken_over()):
                flow = Flow(change.flow.item, spelt(change.flow.payer), spelt(change.flow.payee))
                if change.is_charge == of_charges and self.scope.party in (None, *flow[1:]):
                    flows[flow] = flows.get(flow, OpenLines()).brought_forward()
                    flows[flow].invoice(self.day, change.month, change.cents)
        return flows

    def paid_by_provider(self) -> list[Total]:
        """The provider's own credits that were paid outside a payout, by day."""
        return self._fold.totals(Figure.PAID_BY_PROVIDER, PROVIDER)

    # The upper level: accounts.

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """Of each party that has had an invoice or cash."""
        replays = self.replays(earning=False)
        return {party: replays[party].through(self.day) for party in sorted(replays)}

    @cached_property
    def held(self) -> Counter[str]:
        """Each party's cash with the provider. It is negative if a receipt was spent and undone."""
        held = Counter({party: account.banked for party, account in self.accounts.items()})
        for party in self._fold.parties if self._fold.has_invoices else ():
            held[party] += sum(one.cents for one in self._fold.totals(Figure.FROM_PAYOUTS, party))
        return held

    def history(self) -> dict[str, list[AccountEntry]]:
        """Every entry of each account since the ledger began, in no order."""
        return self._fold.entries(ALWAYS, self._fold.parties)

    def replays(
        self, *, earning: bool = True, expecting: Mapping[str, Bill] = {}
    ) -> dict[str, AccountReplay]:
        """New ones, to be taken on to some day. Earning interest needs a rate for each day.

        `expecting` has bills that are about to be issued. One that corrects an old month takes
        back that month's late interest, so its party's replay starts from the beginning.
        """
        fold, terms = self._fold, interest_terms(self.log) if earning else None
        start = fold.invoices_start
        entries = fold.entries(start.first, fold.parties)
        parties = {*entries, *expecting, *(start.accounts.keys() & fold.parties)}
        replays = {party: start.replay(party, entries.get(party, ()), terms) for party in parties}
        old = {party for party, bill in expecting.items() if bill.is_for_a_month_by(start.day)}
        if old and terms and terms.late_periods:
            history = fold.entries(ALWAYS, old)
            replays |= {party: EMPTY.replay(party, history.get(party, ()), terms) for party in old}
        for party, bill in expecting.items():
            replays[party].expect(bill)
        return replays
