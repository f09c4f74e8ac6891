"""The events that record a payout, in one batch.

    PayoutMade    with what it applied to charges
    CreditPaid    for each credit line that it paid, with that line's month
    PaymentSent   for each party's sum

So what a payout decided is in the log, and stands whatever is posted or corrected afterwards.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any

from ledger.core.days import date_of
from ledger.core.errors import LedgerError, Source, counted
from ledger.core.money import dollars
from ledger.core.wording import Given, Message, Option, Run
from ledger.crediting.events import CreditPaid
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import details_of
from ledger.posting.far_ahead import notice_value_date
from ledger.posting.references import new_reference, part_id
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentSent, PayoutMade
from ledger.subledger.payouts import payouts_in
from ledger.subledger.rules.lines import PROVIDER, UnpaidLine
from projections.bank.payout_doubts import Spending, payout_doubts
from projections.payouts.direct import payment_fields
from projections.payouts.funding import Funding, funding, refuse_if_unfunded
from projections.payouts.register import REVERSED, payouts_register
from projections.payouts.transfers import Transfer, last_return
from projections.payouts.unpaid_lines import as_listed
from projections.report.table import Table
from projections.subledger.subledger import subledger_as_of


def plan_payout(log: LogView, date: dt.date) -> tuple[Draft, Table[Any]]:
    day, draft = date.toordinal(), Draft()
    table = Table(Transfer, [], f"To send on {date}")
    days = {payout.day for payout in payouts_in(log)}
    if day < max(days, default=day):
        last = date_of(max(days))
        if day not in days:
            problem = f"There is a payout dated {last}. Date "
            raise LedgerError(problem + Given(str(date), "this one") + " that day or later.")
        draft.notes.append(f"The payout of {date} is made, and a later one. " + _listed(log, date))
        return draft, table

    payout = funding(log, day)
    refuse_if_unfunded(subledger_as_of(log, day), payout)
    table.warnings += payout.warnings
    if not (payout.paid or payout.sent):
        made = " " + _listed(log, date) if day in days else ""
        draft.notes.append(f"Nothing more can be paid out on {date}." + made)
        return draft, table

    reference = draft.reference = new_reference(log, f"PAYOUT-{date}")
    ids = (part_id(reference, number) for number in count(1))
    spending = Spending(day, payout.held, payout.held_after, payout.sent)
    draft.doubts += payout_doubts(log, spending, Source(reference))
    lines = as_listed(payout.paid)
    credits = [line for line in lines if not line.is_charge]
    charges = [_charge_paid(line, payout.paid[line]) for line in lines if line.is_charge]
    made_fields = {"date": date, "credits": len(credits), "charges": charges}
    draft.add_as(PayoutMade, Source(reference), made_fields)
    for line, own_id in zip(credits, ids, strict=False):
        note = "Refund after resettlement" if line.is_refund else f"Invoiced for {line.month}"
        fields = payment_fields(date, line.flow, line.signed(payout.paid[line]), line.month)
        fields |= {"id": own_id, "note": f"{note}, in a payout"}
        draft.add_as(CreditPaid, Source(own_id), fields)
    for (party, cents), own_id in zip(payout.sent.items(), ids, strict=False):
        amount, returned = dollars(cents), last_return(log, party, day)
        sent = {"id": own_id, "date": date, "party": party, "amount": amount}
        draft.add_as(PaymentSent, Source(own_id), sent)
        table.append(
            Transfer(party, amount, details_of(log, party).name, date, own_id, returned, reference)
        )
    table.sort()
    draft.notes += _summary(payout, reference)
    notice_value_date(date, Source(reference), draft)
    return draft, table


def _charge_paid(line: UnpaidLine, cents: int) -> dict[str, Any]:
    charge, party, payee = line.flow
    fields = {"party": party, "charge": charge, "payee": payee or None, "for_month": line.month}
    return fields | {"amount": dollars(line.signed(cents))}


def _listed(log: LogView, date: dt.date) -> str:
    """A run that was cut short after posting has still to get its file."""
    made = [row.payout for row in payouts_register(log, date=date) if row.status != REVERSED]
    again = Run(
        "payouts", Option("reference", made[-1] if made else "REFERENCE"), Option("output", "FILE")
    )
    return Message(
        "That day has {}. {} gives the file for treasury.", ", ".join(made) or "a payout", again
    )


def _summary(payout: Funding, reference: str) -> Iterator[str]:
    left = Counter(payout.unpaid) - payout.paid
    rest = f"{dollars(left.total()):,} stays unpaid, on {counted(len(left), 'line')}"
    paid = f"{dollars(payout.paid.total()):,} on {counted(len(payout.paid), 'line')}"
    none = f"No {'undisputed' if payout.waiting else 'invoiced'} line stays unpaid"
    yield f"{reference} pays {paid}. {rest if left else none}."
    if sent := sum(payout.sent.values()):
        own = payout.providers_own
        yield (
            f"It sends {dollars(sent):,}: {dollars(sent - own):,} of the cash held, and "
            f"{dollars(own):,} for the provider's own lines."
        )
    # A charge below zero, such as a roll-in that the provider pays, was never paid before.
    refunds = [line for line in payout.unpaid if line.is_refund and line.debtor != PROVIDER]
    if refunded := sum(payout.paid[line] for line in refunds):
        yield f"Of what it pays, {dollars(refunded):,} is refunds of lines paid before."
    owing = Counter[str]()
    for line in refunds:
        owing[line.debtor] += left[line]
    for party, cents in sorted((+owing).items()):
        yield f"Of what stays unpaid, {dollars(cents):,} is refunds that {party} owes."
    for party, cents in sorted((+payout.held_after).items()):
        until = "the end of its dispute" if payout.waiting.get(party) else "its next invoice"
        yield f"{dollars(cents):,} of {party}’s cash is held for {until}."
