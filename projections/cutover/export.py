"""A ledger's state at a quarter's close, as the events that would bring it forward.

With the standing facts, these start a new ledger that goes on as this one does. Each account gives
a balance, with its sums to date. Each month that is open on a flow gives an unpaid row, whether or
not a close has invoiced it, since the new ledger will bill nothing that early.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ledger.core.days import NEVER, Day, date_of, month_end, month_of, months, quarter_span
from ledger.core.errors import LedgerError, counted
from ledger.core.money import dollars
from ledger.core.wording import Given
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.opening import StatedAccount, divisions
from ledger.cutover.events import BalanceBroughtForward, BroughtForward, UnpaidBroughtForward
from ledger.cutover.old_books import require_started, stated_accounts
from ledger.store.view import LogView
from ledger.subledger.disputes import disputes_in
from ledger.subledger.issued import closed_months
from ledger.subledger.opening_lines import due_after
from ledger.subledger.rules.account import WITH_NEXT_INVOICE
from ledger.subledger.rules.entries import Bill
from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines, charge_name
from projections.crediting.balances import accounts
from projections.invoicing.interest import interest_now
from projections.invoicing.resettlement import charges_resettled
from projections.invoicing.roll_ins import roll_in_charges
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.settlement.tariffs import ChargeKey
from projections.subledger.charges import charges_by_month, first_charged, waiting_warnings
from projections.subledger.roll_ins import upgrades_by_roll_in
from projections.subledger.subledger import subledger_as_of


class OpeningEvents(NamedTuple):
    events: list[BroughtForward]
    notes: list[str]


def opening_events(log: LogView, day: Day) -> OpeningEvents:
    first, stop = quarter_span(month_of(day).quarter)
    if day != stop - 1:
        raise LedgerError(
            Given(str(date_of(day))) + " is not a quarter's last day, as a cut-over day must be. "
            f"Give {date_of(first - 1)} or {date_of(stop - 1)}."
        )
    require_started(log, day)
    export = _Export(log, day)
    unpaid = [*export.credits(), *export.charges(), *export.cash_held()]
    return OpeningEvents([*export.balances(), *unpaid], export.notes)


class _OldInvoice(NamedTuple):
    number: str | None
    due: Day


class _Export:
    def __init__(self, log: LogView, day: Day) -> None:
        self._log, self._day, self._subledger = log, day, subledger_as_of(log, day)
        self._not_invoiced = _OldInvoice(None, due_after(log, day))
        self.notes: list[str] = []
        # A party leaves this when it gets a row that no invoice had.
        self._credit_notes_kept = {
            party: one.credited - one.paid_out for party, one in self._subledger.accounts.items()
        }
        # By party and month: the invoice that still asks for it, or else the first that did.
        self._invoices: dict[tuple[str, str], _OldInvoice] = {}
        for party, entries in self._subledger.history().items():
            bills = [one for one in entries if isinstance(one, Bill)]
            for bill in sorted(bills, key=lambda one: (one.number is not None, -one.day)):
                own = _OldInvoice(bill.number, bill.due)
                self._invoices.update(((party, owing.month), own) for owing in bill.parts)
            account = self._subledger.accounts[party]
            for item in reversed(account.items):
                if item.due != WITH_NEXT_INVOICE:
                    self._invoices[party, item.owing.month] = _OldInvoice(item.invoice, item.due)
            self.notes += (
                f"What is unpaid of {plan.invoice} falls due with its next instalment. To go on "
                "with its plan, post a PaymentPlanAgreed for the rest."
                for plan in account.plans
                if account.unpaid_of(plan)
            )
        self.notes += (
            f"{dispute.event.invoice} is in dispute. To go on with that, post its InvoiceDisputed "
            "again, dated the cut-over day."
            for dispute in disputes_in(log)
            if dispute.entry.day <= day < dispute.closed_on
        )

    def balances(self) -> Iterator[BalanceBroughtForward]:
        """Ask for the unpaid rows first."""
        market = Market(self._log, date_of(self._day))
        unpaid, ahead = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        for (item, _, payee), lines in self._subledger.accrued_lines.items():
            unpaid[item, payee] += lines.owed_cents
            ahead[item, payee] += max(0, lines.advance)
        for upgrade, party, totals in _accounts(market):
            rare = _rare_figures(totals, unpaid[upgrade.name, party])
            # It counts only at an upgrade's end, or at an assignment before that.
            by_hand = market.paid_by_hand(upgrade.name, party, self._day) if totals.received else 0
            if upgrade.ends > self._day and by_hand != ahead[upgrade.name, party]:
                rare["paid_by_hand"] = dollars(by_hand)
            if party in self._credit_notes_kept:
                rare["credit_notes_kept"] = dollars(self._credit_notes_kept.pop(party))
            yield BalanceBroughtForward(
                date=date_of(self._day),
                upgrade=upgrade.name,
                party=party,
                balance=dollars(totals.balance),
                **_sums_to_date(totals, stated_accounts(self._log, upgrade.name).get(party)),
                **rare,
            )

    def credits(self) -> Iterator[UnpaidBroughtForward]:
        for flow, lines in sorted(self._subledger.accrued_lines.items()):
            yield from self._invoiced(flow, lines, upgrade=flow.item)
            not_invoiced = Counter(lines.uninvoiced)
            # More was given back than was ever paid.
            not_invoiced[month_of(self._day).label] += max(0, -lines.advance)
            for month, cents in sorted(not_invoiced.items()):
                if cents:
                    yield self._row(flow, month, cents, self._not_invoiced, upgrade=flow.item)
            if lines.advance > 0:
                yield self._row(flow, None, -lines.advance, None, upgrade=flow.item)

    def charges(self) -> Iterator[UnpaidBroughtForward]:
        roll_ins = upgrades_by_roll_in(self._log.names("upgrade"))
        for flow, lines in sorted(self._subledger.charge_lines.items()):
            if upgrade := roll_ins.get(flow.item):
                yield from self._invoiced(flow, lines, roll_in=upgrade)
            else:
                yield from self._invoiced(flow, lines, charge=flow.item)
        spelt, unbilled = speller(self._log), Counter[tuple[Flow, str]]()
        for key, cents in self._charges_not_invoiced():
            # One that a party owes to another is listed for both.
            if not key.payer:
                name = charge_name(key.part, key.item, key.code)
                unbilled[Flow(name, spelt(key.party), spelt(key.payee)), key.month] += cents
        rows = [
            self._row(flow, month, cents, self._not_invoiced, charge=f"{flow.item}, not invoiced")
            for (flow, month), cents in sorted(unbilled.items())
            if cents
        ]
        if rows:
            self.notes.append(
                f"It has {counted(len(rows), 'charge')} that no close had invoiced by that day. "
                "Take out any that were paid outside this ledger."
            )
        yield from rows

    def cash_held(self) -> Iterator[UnpaidBroughtForward]:
        """It names the invoices that it has settled, so that it settles them again."""
        owes: dict[str, Counter[str]] = {party: Counter() for party in self._subledger.held}
        flows = *self._subledger.credit_lines.items(), *self._subledger.charge_lines.items()
        for flow, lines in flows:
            for party, plus, minus in (
                (flow.payer, lines.unpaid, lines.refunds),
                (flow.payee, lines.refunds, lines.unpaid),
            ):
                owes.setdefault(party, Counter()).update(plus)
                owes[party].subtract(minus)
        for party, cents in sorted(self._subledger.held.items()):
            flow, by_invoice = Flow("", party, PROVIDER), Counter[str | None]()
            if party == PROVIDER or not cents:
                continue
            if cents < 0:
                month = min([month_of(self._day).label, *+owes[party]])
                oldest = _OldInvoice(None, self._invoice_of(party, month).due)
                yield self._row(flow, month, -cents, oldest, charge="paid out beyond its cash")
                continue
            for item in self._subledger.accounts[party].items:
                owes[party][item.owing.month] -= item.cents
            for month, settled in sorted((+owes[party]).items()):
                left = cents - by_invoice.total()
                by_invoice[self._invoice_of(party, month).number] += min(settled, left)
            by_invoice[None] += cents - by_invoice.total()
            for number, part in (+by_invoice).items():
                yield self._row(flow, None, -part, None, invoice=number)

    def _charges_not_invoiced(self) -> Iterator[tuple[ChargeKey, int]]:
        log, day = self._log, self._day
        closed = [month for month in closed_months(log) if month_end(month) <= day]
        differences, waiting = charges_resettled(log, closed, None, day, agreeing=False)
        yield from ((row.key, row.cents) for row in differences)
        every = months(first_charged(Market(log, date_of(day))), day + 1)
        left_open = [month.label for month in every if month.label not in closed]
        charges = [one for one in roll_in_charges(log, day) if one.key.month in left_open]
        charges += interest_now(log, left_open, None)
        for of_month in charges_by_month(log, left_open).values():
            charges += of_month.charges
            waiting += waiting_warnings(of_month.waiting)
        self.notes += (f"{warning} They are left out." for warning in waiting)
        yield from ((charge.key, charge.cents) for charge in charges)

    def _invoiced(
        self, flow: Flow, lines: OpenLines, **what: str
    ) -> Iterator[UnpaidBroughtForward]:
        refunds = ((month, -cents) for month, cents in lines.refunds.items())
        for month, cents in sorted((*lines.unpaid.items(), *refunds)):
            yield self._row(
                flow, month, cents, self._invoice_of(flow.payer or flow.payee, month), **what
            )

    def _invoice_of(self, party: str, month: str) -> _OldInvoice:
        return self._invoices.get((party, month), self._not_invoiced)

    def _row(
        self, flow: Flow, month: str | None, cents: int, old: _OldInvoice | None, **what: str | None
    ) -> UnpaidBroughtForward:
        _, payer, payee = flow
        for party in (payer, payee) if old is self._not_invoiced else ():
            self._credit_notes_kept.pop(party, None)
        if month and payee == PROVIDER and (cents < 0 or "roll_in" in what):
            payer, payee, cents = PROVIDER, payer, -cents
        invoiced = {"invoice": old.number, "due": date_of(old.due)} if old else {}
        return UnpaidBroughtForward.model_validate(
            {"date": date_of(self._day), "payer": payer or None, "payee": payee or None}
            | {"amount": dollars(cents), "month": month, **invoiced, **what}
        )


def _accounts(market: Market) -> Iterator[tuple[Upgrade, str, Totals]]:
    """With an empty one for each later funder, whose `credits_paid` a roll-in will need."""
    listed, later = set(), Market(market.log, date_of(NEVER)).upgrades
    for upgrade, party, totals in accounts(market, sorted(market.upgrades)):
        listed.add((upgrade.name, party))
        yield upgrade, party, totals
    for name, upgrade in sorted(market.upgrades.items()):
        for funder in sorted({one.funder for one in divisions(later[name], market.day)}):
            if (name, funder) not in listed:
                yield upgrade, funder, Totals()


def _sums_to_date(totals: Totals, stated: StatedAccount | None) -> dict[str, Any]:
    """Without any that this ledger's own cut-over left out, since it has only their last part."""
    sums = {"credits_paid": "paid", "credits_received": "received", "interest_earned": "interest"}
    return {
        field: dollars(getattr(totals, name))
        for field, name in sums.items()
        if (getattr(stated, name) is not None if stated else not totals.brought_forward)
    }


def _rare_figures(totals: Totals, unpaid_cents: int) -> dict[str, Any]:
    cents = {
        "rolled_in": totals.rolled_in,
        "written_off": totals.written_off,
        "adjustments_billed": totals.adjusted,
        "counted_as_due": totals.receivable - unpaid_cents,
    }
    return {name: dollars(figure) for name, figure in cents.items() if figure}
