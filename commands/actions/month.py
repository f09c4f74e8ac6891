"""The month's steps around its close: the review, the payments, bad debts and the journal entry."""

from dataclasses import replace

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.general_ledger import BookEntry
from commands.catalog.invoicing import BadDebt
from commands.catalog.month import Pay, Payout, Review
from ledger.approval.events import ChangesReviewed
from ledger.core.errors import LedgerError, Source
from ledger.core.wording import Given, Message, Option, Run
from ledger.events.draft import Draft
from ledger.general_ledger.events import EntryBooked
from ledger.store.view import LogView
from ledger.subledger.issued import closed_months
from projections.payouts.direct import Order, plan_payment
from projections.payouts.payout import plan_payout
from projections.payouts.transfers import sums_as_listed

_MAX_REFERENCE_LENGTH = 150


def review(command: Review, door: Door) -> Receipt:
    from projections.invoicing.month import month_changes, open_and_closed

    def plan(log: LogView) -> Plan:
        month, draft = command.month, Draft()
        fields = {"month": month, "through": open_and_closed(log, month)[0].last_input}
        draft.add_as(ChangesReviewed, Source(f"review of {month}"), fields)
        return Plan(draft, month_changes(log, month))

    return door.post(command, plan)


def payout(command: Payout, door: Door) -> Receipt:
    receipt = door.post(command, lambda log: Plan(*plan_payout(log, command.date or door.day)))
    if receipt.entries or receipt.reference is None:
        return receipt
    # Its request key was used before, and whoever sends it again may never have seen the sums.
    return replace(receipt, lines=sums_as_listed(door.view(command), receipt.reference))


def pay(command: Pay, door: Door) -> Receipt:
    if len(command.id or "") > _MAX_REFERENCE_LENGTH:
        told = "The id is too long. Shorten {} to {} characters."
        raise LedgerError(Message(told, Option("id"), _MAX_REFERENCE_LENGTH))
    if command.amount is not None and command.amount <= 0:
        told = "A lump sum is above zero. Check {}, or post a refund as a negative CreditPaid."
        raise LedgerError(Message(told, Option("amount")))
    order = Order(
        date=command.date or door.day,
        payer="" if command.point_to_point else command.payer,
        payee=command.payee,
        upgrade=command.upgrade,
        to=command.to,
        amount=command.amount,
        reference=command.id,
    )
    return door.post(command, lambda log: Plan(*plan_payment(log, order)))


def book_entry(command: BookEntry, door: Door) -> Receipt:
    from projections.general_ledger import entries

    def plan(log: LogView) -> Plan:
        month, draft = command.month, Draft()
        entries.require_bookable(log, month)
        if month not in closed_months(log):
            told = " is not closed, so it cannot be booked. {} comes first."
            raise LedgerError(Given(month) + Message(told, Run("close", month)))
        table = entries.draft(log, month)
        rows = [{k: v for k, v in row._asdict().items() if k != "date"} for row in table]
        draft.add_as(EntryBooked, Source(f"the entry for {month}"), {"month": month, "rows": rows})
        return Plan(draft, table)

    return door.post(command, plan)


def bad_debt(command: BadDebt, door: Door) -> Receipt:
    from projections.payouts.bad_debt import Order, plan_bad_debt

    order = Order(
        party=command.party,
        date=command.date or door.day,
        borne_by=command.borne_by,
        reason=command.reason,
        invoice=command.invoice,
        amount=command.amount,
    )
    return door.post(command, lambda log: Plan(*plan_bad_debt(log, order)))
