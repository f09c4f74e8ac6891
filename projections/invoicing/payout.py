"""Working out a payout: which invoiced lines are funded, and the one sum to send to each party."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, Source, counted
from ledger.core.money import dollars
from ledger.core.wording import Message, Option, Run
from ledger.crediting.events import CreditPaid
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import details_of
from ledger.invoicing.events.cash import CASH as CASH_STREAM
from ledger.invoicing.events.cash import PaymentSent, PayoutMade
from ledger.invoicing.issued import payouts_in
from ledger.invoicing.rules.clearing import PROVIDER, Debt, clear
from ledger.invoicing.rules.open_items import Flow
from ledger.posting.far_ahead import notice_value_date
from ledger.posting.references import part_id, parts, versions
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.invoicing.accounts import open_accounts
from projections.invoicing.cash import unspent_cash
from projections.invoicing.forward.charges import charge_flows
from projections.invoicing.forward.following import closed_books
from projections.invoicing.invoices import EVERYTHING
from projections.invoicing.open_items import OpenItems, open_items
from projections.invoicing.payments import drop_unpayable, payment_fields
from projections.report.names import party_named
from projections.report.options import OnlyParty
from projections.report.table import Column, Dollars, Table

_OWED, _REFUND = "owed", "refund"


class Transfer(NamedTuple):
    """`name` is the party's legal name. Treasury holds its bank account."""

    party: str
    amount: Dollars
    name: Annotated[str, Column("Pay to")]
    date: dt.date
    reference: str | None


class Clearing(NamedTuple):
    """In cents. `unspent` is each party's cash with the provider before the payout."""

    debts: dict[Debt, int]
    unspent: Counter[str]
    paid: Counter[Debt]
    held: Counter[str]
    sent: dict[str, int]
    warnings: list[str]


def plan_payout(log: LogView, date: dt.date) -> tuple[Draft, Table[Any]]:
    day, draft = date.toordinal(), Draft()
    table = Table(Transfer, [], f"To send on {date}")
    days = {payout.day for payout in payouts_in(log)}
    if day < max(days, default=day):
        last = date_of(max(days))
        if day not in days:
            raise LedgerError(f"There is a payout dated {last}. Date this one that day or later.")
        draft.notes.append(f"The payout of {date} is made, and a later one. " + _listed(date))
        return draft, table

    found = clearing(log, day)
    table.warnings += found.warnings
    reference = _reference(log, date)
    credits = [(debt, cents) for debt, cents in sorted(found.paid.items()) if debt.line[2]]
    charges = _charges_paid(found.paid)
    if not (credits or charges or found.sent):
        made = " " + _listed(date) if day in days else ""
        draft.notes.append(f"Nothing more can be paid out on {date}." + made)
        return draft, table

    draft.reference = reference
    fields = {"date": date, "credits": len(credits), "charges": charges}
    draft.add_as(PayoutMade, Source(reference), fields)
    for number, (debt, cents) in enumerate(credits, 1):
        upgrade, payer, payee, kind = debt.line
        amount = dollars(cents if kind == _OWED else -cents)
        note = f"Invoiced for {debt.month}" if kind == _OWED else "Refund after resettlement"
        named = {"id": part_id(reference, number), "note": f"{note}, in a payout"}
        paid = payment_fields(date, (upgrade, payer, payee), amount)
        draft.add_as(CreditPaid, Source(part_id(reference, number)), paid | named)
    for number, (party, cents) in enumerate(sorted(found.sent.items()), len(credits) + 1):
        own = part_id(reference, number)
        sent = {"id": own, "date": date, "party": party, "amount": dollars(cents)}
        draft.add_as(PaymentSent, Source(own), sent)
        table.append(Transfer(party, dollars(cents), details_of(log, party).name, date, own))
    draft.notes += _summary(found, reference)
    notice_value_date(date, Source(reference), draft)
    return draft, table


def clearing(log: LogView, day: Day) -> Clearing:
    books = closed_books(log, EVERYTHING, day)
    flows = open_items(books.flows(), day)
    warnings = list(drop_unpayable(log, flows, day))
    debts = dict(_debts(flows | open_items(charge_flows(log, books.saved).items(), day)))
    unspent = unspent_cash(log, day)
    paid = clear(debts, unspent)
    left, got = Counter(unspent), Counter[str]()
    for debt, cents in paid.items():
        left[debt.debtor] -= cents
        left[debt.creditor] += cents
        got[debt.creditor] += cents
    accounts, held, sent = open_accounts(log, since=day), Counter[str](), {}
    for party, cents in left.items():
        if party != PROVIDER and cents > 0:
            account = accounts[party].advance(day)
            # Its own cash beyond its invoices waits for the next one.
            waiting = min(account.overpaid, max(0, cents - got[party]))
            since = sum(cash.paid_out_cents for cash in account.cash if cash.day > day)
            if (due := min(cents - waiting, -account.owed - since)) > 0:
                sent[party] = due
            held[party] = cents - sent.get(party, 0)
    return Clearing(debts, unspent, paid, +held, sent, warnings)


def payouts(
    log: LogView,
    *,
    date: Annotated[dt.date | None, "Only this day."] = None,
    as_of: Annotated[dt.date | None, "Leave out those dated later."] = None,
    party: OnlyParty = None,
) -> Table[Transfer]:
    """The sums that payouts listed for sending, and any others sent, unless reversed."""
    names = [party_named(log, party)] if party else log.stream_names(CASH_STREAM)
    rows = [
        Transfer(sent.party, sent.amount, details_of(log, sent.party).name, sent.date, sent.id)
        for _, sent in of_type(log.streams([CASH_STREAM.of(name) for name in names]), PaymentSent)
        if date in (None, sent.date) and sent.date <= (as_of or sent.date)
    ]
    rows.sort(key=lambda row: (row.date, row.party))
    return Table(Transfer, rows, f"Paid out on {date}" if date else "Paid out")


def sums_of_payout(log: LogView, reference: str) -> Table[Transfer]:
    """The rows of `payouts` that one payout listed, as they have since been corrected."""
    chains = versions(log, [str(part.id) for part in parts(log, reference)])
    own = {version.id for chain in chains.values() for version in chain}
    table = payouts(log)
    table[:] = [row for row in table if row.reference in own]
    return table


def _debts(flows: dict[Flow, OpenItems]) -> Iterator[tuple[Debt, int]]:
    for flow, owed in flows.items():
        _, payer, payee = flow
        for month, cents in owed.unpaid.items():
            yield Debt(payer, month, payee, (*flow, _OWED)), cents
        if owed.refund_cents:
            yield Debt(payee, owed.refund_month, payer, (*flow, _REFUND)), owed.refund_cents


def _charges_paid(paid: Counter[Debt]) -> list[dict[str, Any]]:
    sums = Counter[tuple[str, str]]()
    for debt, cents in paid.items():
        charge, party, payee, kind = debt.line
        if payee == PROVIDER:
            sums[party, charge] += cents if kind == _OWED else -cents
    return [
        {"party": party, "charge": charge, "amount": dollars(cents)}
        for (party, charge), cents in sorted(sums.items())
    ]


def _reference(log: LogView, date: dt.date) -> str:
    """It tells nothing of the log's size, since a party sees it."""
    made = sum(payout.day == date.toordinal() for payout in payouts_in(log))
    reference = f"PAYOUT-{date}" + (f"-{made + 1}" if made else "")
    while log.with_ids([part_id(reference, 1)]):
        reference += "A"
    return reference


def _listed(date: dt.date) -> str:
    return Message("{} lists what was to be sent.", Run("payouts", Option("date", str(date))))


def _summary(found: Clearing, reference: str) -> Iterator[str]:
    unpaid = [cents - found.paid[debt] for debt, cents in found.debts.items()]
    left = [cents for cents in unpaid if cents]
    rest = f"{dollars(sum(left)):,} stays unpaid, on {counted(len(left), 'line')}"
    yield (
        f"{reference} pays {dollars(found.paid.total()):,} on "
        f"{counted(len(found.paid), 'line')}. {rest if left else 'No invoiced line stays unpaid'}."
    )
    refunds = [debt for debt in found.debts if debt.line[2] and debt.line[3] == _REFUND]
    if refunded := sum(found.paid[debt] for debt in refunds):
        yield f"Of what it pays, {dollars(refunded):,} is refunds of lines paid before."
    owing = Counter[str]()
    for debt in refunds:
        owing[debt.debtor] += found.debts[debt] - found.paid[debt]
    for party, cents in sorted((+owing).items()):
        yield f"Of what stays unpaid, {dollars(cents):,} is refunds that {party} owes."
    for party, cents in sorted(found.held.items()):
        yield f"{dollars(cents):,} of {party}’s cash is held for its next invoice."
