"""The events that record a bad debt, in one batch.

    BadDebtRecorded   with what it cancels of each invoice and each line
    CreditAdjusted    for each credit that it takes back, and each that the provider takes over
    RollInWrittenOff  for each roll-in payment that its funder loses

Cedar was invoiced 5,000 (Alder 1,500, Birch 500, Mesa 3,000), and has paid 1,000. The other 4,000
is divided as the lines are: 1,200, 400 and 2,400. Cedar's 1,000 still pays the rest of them.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

from ledger.core.days import NEVER, Day, date_of, month_end, month_of
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, quoted
from ledger.core.money import dollars, split, to_cents
from ledger.core.wording import Given, Message, Run
from ledger.crediting.aggregates.stated import adjustments_in
from ledger.crediting.events import CreditAdjusted, RollInWrittenOff
from ledger.cutover.old_books import cutover_day
from ledger.events.draft import Draft
from ledger.posting.far_ahead import notice_value_date
from ledger.posting.references import new_reference, part_id
from ledger.store.entry import Entry
from ledger.store.view import LogView
from ledger.subledger.cancellations import Cancellation, bad_debt_of, cancellations_in
from ledger.subledger.events.bad_debts import BadDebtRecorded
from ledger.subledger.events.cash import read_invoice_number
from ledger.subledger.issued import closed_months, invoice_numbered
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import Owing
from ledger.subledger.rules.lines import UnpaidLine
from projections.invoicing.own_lines import flow_adjusted_by
from projections.payouts.unpaid_lines import leave_out_unpayable, unpaid_lines
from projections.report.names import party_named
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Table
from projections.subledger.disputes import disputed_lines, open_disputes
from projections.subledger.roll_ins import upgrades_by_roll_in
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.window import Scope

_SEE_UNPAID = Run("aging by-invoice") + " shows what is unpaid."


class Order(NamedTuple):
    party: str
    date: dt.date
    borne_by: Literal["payees", "provider"]
    reason: str
    invoice: str | None
    amount: Decimal | None


class Loss(NamedTuple):
    """Each row is one line that the bad debt cancels.

    Fields:
        payer: This party will not pay.
        month: The line is for this month.
        item: The line is for this upgrade or charge. It is blank for what was paid out already.
        payee: The line was owed to this party. It is blank if it was owed to the provider.
        borne_by: This party loses the sum. It is blank if the provider does.
        amount: This much is cancelled.
    """

    payer: str
    month: Annotated[str | None, Column("For month")]
    item: Annotated[str | None, Column(absent="(paid out already)")]
    payee: Annotated[str | None, Column(absent="(provider)")]
    borne_by: Annotated[str | None, Column(absent="(provider)")]
    amount: Dollars


def plan_bad_debt(log: LogView, order: Order) -> tuple[Draft, Table[Loss]]:
    party, day = party_named(log, order.party), order.date.toordinal()
    now, at_the_end = (subledger_as_of(log, last, Scope(party=party)) for last in (day, NEVER))
    items = _items(order._replace(party=party), now, at_the_end)
    lines = _lines(party, items, now, at_the_end)
    # An invoice that is issued never changes, so the first month that is still open bills it.
    billed_from = max(day, _billed_through(log) + 1)
    reference = new_reference(log, f"BAD-DEBT-{order.date}")
    event = BadDebtRecorded.model_validate(
        {"id": part_id(reference, 1), "date": order.date, "party": party}
        | {"amount": dollars(sum(items.values())), "borne_by": order.borne_by}
        | {"reason": order.reason, "month": month_of(billed_from).label}
        | {"invoices": [*_invoice_rows(items)], "lines": [*_line_rows(lines)]}
    )
    draft, source = Draft(reference=reference), Source(reference)
    draft.events.append((source, event))
    debt = bad_debt_of(Entry.of(event, source), event)
    for number, ((upgrade, payer, payee), cents) in enumerate(debt.adjustments.items(), 2):
        fields = {
            "id": part_id(reference, number),
            "date": date_of(debt.adjusted_on),
            "upgrade": upgrade,
            "payer": payer or None,
            "payee": payee,
            "amount": dollars(cents),
            "reason": order.reason,
            "arises_from": "bad_debt",
        }
        draft.add_as(CreditAdjusted, source, fields)
    for fields in _roll_ins_lost(log, debt):
        fields |= {"id": part_id(reference, len(draft.events) + 1), "date": order.date}
        draft.events.append((source, RollInWrittenOff.model_validate(fields)))
    draft.doubts += _cancelled_anyway(log, debt, source)
    draft.notes += _summary(debt, reference)
    notice_value_date(order.date, source, draft)
    return draft, Table(Loss, _losses(debt), f"Bad debt of {party}, on {order.date}")


def _roll_ins_lost(log: LogView, debt: Cancellation) -> Iterator[dict[str, Any]]:
    upgrades = upgrades_by_roll_in(log.names("upgrade"))
    for line, cents in () if debt.provider_pays else debt.lines.items():
        item, _, funder = line.flow
        if line.is_charge and item in upgrades and funder and not line.is_refund:
            yield {"upgrade": upgrades[item], "party": funder, "amount": dollars(cents)}


def _billed_through(log: LogView) -> Day:
    return max([cutover_day(log), *map(month_end, closed_months(log))])


class _Unpaid(NamedTuple):
    """An open item as far as a bad debt tells items apart. `dispute` is 0 unless one is open."""

    invoice: str | None
    owing: Owing
    dispute: int


def _items(order: Order, now: Subledger, at_the_end: Subledger) -> Counter[_Unpaid]:
    """What falls due first, and what is in dispute last. Nothing that is paid later is taken."""
    account, still = now.accounts.get(order.party, Account()), Counter[tuple[str | None, Owing]]()
    for item in at_the_end.accounts.get(order.party, Account()).items:
        still[item.invoice, item.owing] += item.cents
    number = order.invoice and _number_of(now.log, order.invoice, order.party)
    wanted, taken = None if order.amount is None else to_cents(order.amount), Counter[_Unpaid]()
    for item in sorted(account.items, key=account.is_held):
        if number in (None, item.invoice):
            cents = min(item.cents, still[item.invoice, item.owing])
            cents = cents if wanted is None else min(cents, wanted - taken.total())
            still[item.invoice, item.owing] -= cents
            dispute = item.dispute if account.is_held(item) else 0
            taken[_Unpaid(item.invoice, item.owing, dispute)] += cents
    whose = f"of {number}" if number else f"by {quoted(order.party)}"
    what = f"is unpaid {whose} on {order.date}, apart from what was paid or cancelled later. "
    if not taken.total():
        raise LedgerError(f"Nothing {what}" + _SEE_UNPAID)
    if wanted and wanted > taken.total():
        problem = Given(str(order.amount), f"{order.amount:,}") + " is too much. "
        raise LedgerError(problem + f"Only {dollars(taken.total()):,} {what}" + _SEE_UNPAID)
    return +taken


def _number_of(log: LogView, number: str, party: str) -> str:
    if (issued := invoice_numbered(log, read_invoice_number(number))) is None:
        problem = "There is no invoice " + Given(number) + ". "
        raise LedgerError(problem + Run("invoices register") + " lists them.")
    if (holder := speller(log)(issued.invoice.party)) != party:
        raise LedgerError(Given(number) + f" was issued to {quoted(holder)}. Check the party.")
    return issued.invoice.number


def _lines(
    party: str, items: Counter[_Unpaid], now: Subledger, at_the_end: Subledger
) -> Counter[UnpaidLine]:
    """Each month's lines, pro rata. A sum with none was paid out, if the party's cash shows so."""
    own = {line: c for line, c in unpaid_lines(now, at_the_end).items() if line.debtor == party}
    if leave_out_unpayable(now, own):
        told = "Some of its lines are for an upgrade or a party that was reversed."
        raise LedgerError(f"{told} Close a month first, which cancels those.")
    left, taken = Counter(own), Counter[UnpaidLine]()

    def take(cents: int, among: Counter[UnpaidLine]) -> int:
        """It gives the cents that it could not find."""
        among &= left
        if part := min(cents, among.total()):
            taken.update(shares := split(part, among))
            left.subtract(shares)
        return cents - part

    disputed = {
        one.entry.position: disputed_lines(now.log, one, now.day)
        for one in open_disputes(now.log, now.day)
    }
    undisputed, missing = left - sum(disputed.values(), Counter[UnpaidLine]()), 0
    for item, cents in items.items():
        among = disputed[item.dispute] if item.dispute else undisputed - taken
        missing += take(cents, Counter({x: c for x, c in among.items() if x.owing == item.owing}))
    take(missing - min(missing, max(0, -at_the_end.held[party])), +left)
    return +taken


def _invoice_rows(items: Counter[_Unpaid]) -> Iterator[dict[str, Any]]:
    for (invoice, (month, kind), _), cents in items.items():
        yield {
            "invoice": invoice,
            "month": month or None,
            "kind": kind.value,
            "amount": dollars(cents),
        }


def _line_rows(lines: Counter[UnpaidLine]) -> Iterator[dict[str, Any]]:
    for line, cents in sorted(lines.items()):
        item, payer, payee = line.flow
        named = {"month": line.month, "item": item, "payer": payer or None, "payee": payee or None}
        yield named | {"amount": dollars(line.signed(cents)), "is_charge": line.is_charge}


def _cancelled_anyway(log: LogView, debt: Cancellation, source: Source) -> Iterator[Doubt]:
    """An adjustment that waits for its close may have been meant for the same lines."""
    flows, cents = {line.flow for line in debt.lines}, 0
    billed_through = _billed_through(log)
    conceded = {one.entry.position for one in cancellations_in(log)}
    for entry, one in adjustments_in(log):
        is_waiting = entry.day > billed_through
        is_plain = not one.arises_from and entry.position not in conceded
        if is_waiting and is_plain and flow_adjusted_by(one) in flows:
            cents -= to_cents(one.amount)
    if cents > 0:
        cause = (
            f"Adjustments that no close has billed yet lower these credits by {dollars(cents):,}. "
            "Close their month first, or give up that much less."
        )
        accepting = "takes both off the party's account"
        yield Doubt(DoubtKind.TWICE, source, "", cause, dollars(cents), accepting=accepting)


def _losses(debt: Cancellation) -> Iterator[Loss]:
    for line, cents in debt.lines.items():
        payee = line.creditor or None
        loser = None if debt.provider_pays else payee
        yield Loss(debt.party, line.month, line.flow.item, payee, loser, dollars(cents))
    if paid_out := debt.cents - sum(debt.lines.values()):
        yield Loss(debt.party, None, None, None, None, dollars(paid_out))


def _summary(debt: Cancellation, reference: str) -> Iterator[str]:
    yield (
        f"From {date_of(debt.entry.day)}, {dollars(debt.cents):,} is no longer asked of "
        f"{debt.party}. Its invoice for {debt.month} takes that off its account."
    )
    by_loser = Counter[str | None]()
    for loss in _losses(debt):
        by_loser[loss.borne_by] += to_cents(loss.amount)
    if cents := by_loser.pop(None, 0):
        pays = " A payout pays the payees from its own cash." if [*debt.taken_over()] else ""
        yield f"The provider bears {dollars(cents):,}, as an expense.{pays}"
    if by_loser:
        sums = ", ".join(f"{dollars(c):,} from {name}" for name, c in sorted(by_loser.items()))
        yield f"The invoices for {debt.month} take back {sums}."
    yield Message("{} undoes it.", Run("reverse", reference))
