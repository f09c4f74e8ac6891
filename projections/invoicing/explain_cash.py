"""Explaining a party's account, its interest, and what a payout sent it."""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated

from ledger.core.days import date_of, month_end
from ledger.invoicing.issued import payouts_in
from ledger.invoicing.rules import readings
from ledger.store.view import LogView
from projections.invoicing.accounts import AccountsDay, open_accounts
from projections.invoicing.charges import LATE_INTEREST, Which
from projections.invoicing.payout import clearing
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.options import TheParty, today
from projections.report.steps import Step, cited, days, usd
from projections.report.table import Table

_RULE_8 = "18 CFR 35.19a"


def interest_steps(log: LogView, which: Which) -> Iterator[Step]:
    """The days behind a line of late interest, or of a plan's interest, as now known."""
    account = open_accounts(log, which.party, earning=True)[which.party]
    account.advance(month_end(which.month), to_invoicing=True)
    spans, reading = (
        account.late_earned[which.month],
        readings.LATE_INTEREST.wording_of(readings.FERC),
    )
    if which.part != LATE_INTEREST:
        due = (one for one in account.plan_interest[which.month] if one.invoice == which.item)
        spans, reading = [span for one in due for span in one.earned], ""
    for span in spans:
        first, last, cents, rate = span
        working = f"{usd(cents)} × {last - first + 1} days × {rate.factor:f} ÷ {rate.divisor}"
        result = usd(span.interest_cents)
        yield Step(
            f"Interest, {days(first, last + 1)}",
            working,
            result,
            _RULE_8,
            reading,
            cited([rate.position]),
        )


def explain_accounts(log: LogView, *, party: TheParty, as_of: AccountsDay = None) -> Table[Step]:
    """A party's account: each invoice and payment, and what is unpaid of which."""
    party, day = party_named(log, party), as_of.toordinal() if as_of else today()
    account = open_accounts(log, party)[party].advance(day)
    dated = []
    for bill in account.bills:
        name = bill.number or "Credit lines, with no number"
        dated.append((bill.day, Step(name, f"Dated {date_of(bill.day)}.", usd(bill.cents))))
    for cash in account.cash:
        told = f"On {date_of(cash.day)}{f', for {cash.invoice}' if cash.invoice else ''}."
        told += " Credits paid from payer to payee, as far as they are invoiced." * cash.direct
        for name, cents in (("Received", -cash.received_cents), ("Paid out", cash.paid_out_cents)):
            step = Step(name, told, usd(cents), positions=cited([cash.position]))
            dated += [(cash.day, step)] if cents else []
    steps = [step for when, step in sorted(dated, key=lambda pair: pair[0]) if when <= day]
    sums = f"{usd(account.invoiced)} invoiced − {usd(account.received)} received"
    steps.append(Step("Owed", f"{sums} + {usd(account.paid_out)} paid out", usd(account.owed)))
    for item in account.unpaid():
        what = f"instalment {item.instalment} of " if item.instalment else ""
        name = f"Unpaid of {what}{item.invoice or 'credit lines'}"
        steps.append(Step(name, f"Due on {date_of(item.due)}.", usd(item.cents)))
    steps.append(Step("Overdue", "What is unpaid after its due date.", usd(account.overdue)))
    return Table(Step, steps, f"Account of {party} as of {date_of(day)}")


@takes_as_of
def explain_payout(
    log: LogView,
    *,
    party: TheParty,
    date: Annotated[dt.date, "The day of the payout."],
) -> Table[Step]:
    """What a payout paid to and for a party, and the sum that it left to send."""
    party, day = party_named(log, party), date.toordinal()
    made = [payout.position for payout in payouts_in(log) if payout.day == day]
    steps = [step for position in made for step in _payout_steps(log.at(position - 1), party, day)]
    notes = [] if made else [f"No payout is dated {date}. This is what one would do."]
    title = f"Payout of {date}, for {party}"
    return Table(Step, steps or _payout_steps(log, party, day), title, notes=notes)


def _payout_steps(log: LogView, party: str, day: int) -> Iterator[Step]:
    found = clearing(log, day)
    yield Step("Its unspent cash", "Received from it, and not yet used.", usd(found.unspent[party]))
    for sign, side, way in ((1, "creditor", "Paid to it"), (-1, "debtor", "Paid for it")):
        for debt, cents in sorted(found.debts.items()):
            if getattr(debt, side) == party:
                other = (debt.debtor if sign > 0 else debt.creditor) or "the provider"
                told = f"{debt.line[0]}, {debt.month}, {'from' if sign > 0 else 'to'} {other}: "
                paid = found.paid[debt]
                told += (
                    "paid in full."
                    if paid == cents
                    else f"{usd(cents)} was unpaid, and this much is funded."
                )
                yield Step(way, told, usd(sign * paid))
    if held := found.held[party]:
        yield Step("Held", "Its own cash beyond its invoices waits for the next.", usd(-held))
    yield Step("To send", "", usd(found.sent.get(party, 0)))
