"""One customer's whole bill for a month. Every amount is taken from the report that owns it."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, month_end, month_named
from ledger.core.errors import LedgerError
from ledger.core.money import dollars, to_cents
from ledger.crediting.aggregates.stated import is_adjusted_by_the_provider
from ledger.crediting.aggregates.upgrade import is_advance
from ledger.cutover.old_books import starts_later
from ledger.events.fields import Kind
from ledger.store.view import LogView
from ledger.subledger.issued import issues_in
from projections.crediting.credits import Credit, credits
from projections.invoicing.bad_debts import one_off_charges
from projections.invoicing.interest import interest_now
from projections.invoicing.invoice import credit_wording, invoice_of
from projections.invoicing.parts import place_of
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.options import check_order
from projections.report.table import Column, Dollars, Prose, Table
from projections.settlement.tariffs import Charge
from projections.subledger.charges import charges_of, issued_charges
from projections.subledger.differences import ChargeComparison
from projections.subledger.window import Scope, closes

NO_INVOICE = "This is no invoice. It shows the month as it is now known, and asks for no payment."


class Line(NamedTuple):
    """Each row is one credit or charge.

    Fields:
        part: The line is in this part of the bill, such as upgrade charges or energy imbalance.
        item: The line is for this upgrade, service or other item.
        description: The bill describes the line in these words.
        quantity: This many units are charged.
        unit: The quantity is in this unit.
        rate: Each unit costs this many dollars.
        amount: The customer owes this much. It is negative where the customer is owed.
    """

    part: Annotated[str, Column("For")]
    item: str | None
    description: Prose
    quantity: Annotated[Decimal | None, Column(optional=True)]
    unit: Annotated[str | None, Column(optional=True)]
    rate: Annotated[Decimal | None, Column(optional=True)]
    amount: Dollars


@takes_as_of
def bill(
    log: LogView,
    *,
    customer: Annotated[str, "The customer or sponsor."],
    month: Annotated[str, Kind("month"), "The month of service."],
) -> Table[Line]:
    """A customer's credits and charges for a month, as now known. It is no invoice.

    A negative amount is in the customer's favour.
    """
    check_order(month_named(month).first, log.through)
    customer = party_named(log, customer)
    due = credits(log, month=month, party=customer)
    worked = charges_of(log, month, customer)
    for cause in worked.waiting.values():
        raise LedgerError(cause)
    one_offs = one_off_charges(log, month_end(month), customer)
    charges = [*worked.charges, *(charge for charge in one_offs if charge.key.month == month)]
    charges += interest_now(log, [month], customer)
    lines = [*map(_charge_line, charges), *_credit_lines(log, due, customer)]
    lines.sort(key=lambda line: place_of(line.part))
    invoiced, differences = _against_the_close(log, customer, month, due, charges)
    notes = [*worked.notes, NO_INVOICE, *(invoiced if lines else ())]
    if any(line.amount < 0 for line in lines):
        notes.insert(0, "A negative amount is in the customer’s favour.")
    warnings = [*due.warnings, *differences, *worked.warnings]
    title = f"Bill of {customer} for {month}"
    return Table(Line, lines, title, group_by="part", notes=notes, warnings=warnings)


def _charge_line(charge: Charge) -> Line:
    key, measure = charge.key, (charge.quantity, charge.unit, charge.rate)
    return Line(key.part, key.item or None, charge.description, *measure, dollars(charge.cents))


def _credit_lines(log: LogView, due: list[Credit], customer: str) -> Iterator[Line]:
    for credit in due:
        repaid = not credit.payer and is_advance(log, credit.upgrade)
        adjusted = is_adjusted_by_the_provider(log, credit.upgrade, credit.payee, credit.month)
        how = repaid, credit.amount < 0, adjusted
        part, description, sign = credit_wording(customer, credit.payer, credit.payee, *how)
        yield Line(part, credit.upgrade, description, None, None, None, sign * credit.amount)


def _against_the_close(
    log: LogView, customer: str, month: str, due: list[Credit], charges: list[Charge]
) -> tuple[list[str], list[str]]:
    """Notes and warnings on how the bill, as now known, stands to what was invoiced."""
    if in_old_books := starts_later(log, month_named(month).first):
        return in_old_books, []
    closed = closes(log, Scope(party=customer), month_named(month).first)
    if not closed or closed[0].month != month:
        return [f"{month} is not closed, so it is not invoiced yet."], []

    def owed(payer: str | None, payee: str, cents: int) -> int:
        return cents * credit_wording(customer, payer, payee)[2]

    own, *later = closed
    now = Counter({(c.upgrade, c.payer or "", c.payee): to_cents(c.amount) for c in due})
    issued = Counter({line[1:4]: line[4] for line in own.lines if line[0] == month})
    net, was = (sum(owed(*flow[1:], c) for flow, c in side.items()) for side in (now, issued))
    since = sum(owed(*line[2:]) for close in later for line in close.lines if line[0] == month)
    earlier = [owed(*line[2:]) for line in own.lines if line[0] != month]
    name, notes, warnings = f"close of {month} (log position {own.position})", [], []
    changed, what = now != issued, "credits have"
    if month in issues_in(log):
        invoice, what = invoice_of(log, customer, month), "month has"
        last, comparison = month_end(month), ChargeComparison((), ())

        def issued_between(first: Day, last: Day) -> list[Charge]:
            issued = issued_charges(log, first, last)
            return [c for c in issued if (c.key.party, c.key.month) == (customer, month)]

        comparison.add_issued(own_charges := issued_between(last, last))
        comparison.add_due(charges)
        changed |= bool(comparison.differing([month]))
        net += sum(charge.cents for charge in charges)
        was += sum(charge.cents for charge in own_charges)
        since += sum(charge.cents for charge in issued_between(last + 1, NEVER))
        if invoice is not None:
            earlier += [to_cents(line.amount) for line in invoice.charges if line.month != month]
            kind = "credit note" if invoice.amount < 0 else "invoice"
            notes.append(f"The {name} issued {kind} {invoice.number}, for {invoice.amount:,}.")
    elif due and not changed:
        notes.append(f"The credits are those that the {name} invoiced. They are due only once.")
    if changed:
        warnings.append(
            f"The {what} changed since the {name}. It invoiced a net {dollars(was):,}, and "
            f"this bill has {dollars(net):,}. Later closes have resettled {dollars(since):,}, "
            f"which leaves {dollars(net - was - since):,} for the next."
        )
    if earlier:
        notes.append(
            f"That close also resettled earlier months by a net {dollars(sum(earlier)):,}. That is "
            "on those months’ bills, not in this total."
        )
    return notes, warnings
