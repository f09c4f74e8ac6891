"""A party's invoice or credit note, whole, as its close froze it."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache, reduce
from typing import Annotated, Any, NamedTuple

from ledger.core.days import date_of, month_end
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars
from ledger.core.names import folded
from ledger.core.wording import Message, Option, Run
from ledger.crediting.events import UPGRADE, UpgradeFunded
from ledger.crediting.events.stated import Origin
from ledger.crediting.rules.model import Line
from ledger.invoicing.aggregates import reissues_of
from ledger.invoicing.events.mail import InvoiceReissued
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.events.close import INVOICES, ISSUED, Invoice, InvoicesIssued
from ledger.subledger.issued import InvoiceHead, IssueHead, heads_in, issues_in
from ledger.subledger.rules.lines import Flow
from projections.corrections.corrections import sentence
from projections.invoicing.invoices import ClosedBy, none_closed, period
from projections.invoicing.own_lines import adjusted_parts
from projections.invoicing.parts import PAYABLE, RECEIVABLE, place_of
from projections.report.names import party_named
from projections.report.options import FromMonth, OneMonth, OnlyParty, TheMonth, ToMonth
from projections.report.table import Column, Dollars, Prose, Table
from projections.subledger.window import Close, Scope, closes

_OWED_BACK = "Refunded beyond what was left to recover"
_REPAYMENT, _POINT_TO_POINT = "Repayment of an advance", "From point-to-point revenue"
_FROM_THE_PROVIDER = "From the provider"
# By what an adjustment arises from: the words after its line's description.
_ADJUSTED: dict[Origin | None, str] = {
    None: " (adjustment)",
    "bad_debt": " (bad debt)",
    "corrected_bad_debt": " (bad debt corrected)",
    "interest": " (interest on a correction)",
}
_ISSUERS_DETAILS = {"issuer_name", "issuer_address", "issuer_email", "remittance"}
_PARTYS_DETAILS = {"legal_name", "address", "email"}


class InvoiceRow(NamedTuple):
    """Each row is one line, and the lines add up to the invoice.

    Fields:
        number: The invoice has this number. A month that the first release closed has none.
        part: The line is in this part of the bill, such as credits payable.
        for_month: The line is for this month. A line for an earlier month is a correction.
        item: The line is for this upgrade, service or other item.
        description: The invoice describes the line in these words.
        amount: The party owes this much. It is negative where the party is owed.
    """

    number: Annotated[str | None, Column(hidden=True)]
    party: str
    part: str
    for_month: str
    item: str | None
    description: Prose
    amount: Dollars


class Issued(NamedTuple):
    """Each row is one invoice or credit note.

    Fields:
        number: The document has this number.
        kind: The document is an `invoice` or a `credit note`.
        date: The document is dated this day, the last of its month.
        due: Payment is due on this day.
        amount: The document's own lines come to this much.
        amount_due: This much was due, counting what was brought forward.
    """

    number: str
    party: str
    kind: str
    date: dt.date
    due: dt.date
    amount: Dollars
    amount_due: Decimal


class WholeInvoice(NamedTuple):
    """`position` and `hash` are those of its close. Once `reissued`, it has that day's names."""

    issue: InvoicesIssued
    invoice: Invoice
    rows: list[InvoiceRow]
    position: int
    hash: str
    reissued: dt.date | None = None

    def as_reissued(self, event: InvoiceReissued | None) -> "WholeInvoice":
        if event is None:
            return self
        return self._replace(
            issue=self.issue.model_copy(update=event.model_dump(include=_ISSUERS_DETAILS)),
            invoice=self.invoice.model_copy(update=event.model_dump(include=_PARTYS_DETAILS)),
            reissued=event.date,
        )


def kind_of_invoice(invoice: Invoice | InvoiceHead) -> str:
    return "credit note" if invoice.amount < 0 else "invoice"


def amount_due(invoice: Invoice | InvoiceHead) -> Decimal:
    """On the day of issue. It is negative if the provider owes the party."""
    balance = invoice.brought_forward - invoice.received + invoice.paid_out + invoice.amount
    if later := invoice.by_issue:
        balance += later.paid_out - later.received
    return balance - sum(filter(None, (invoice.deferred, invoice.disputed, invoice.to_cancel)))


def credit_wording(
    party: str,
    payer: str | None,
    payee: str,
    advance: bool = False,
    owed_back: bool = False,
    adjusted: bool = False,
) -> tuple[str, str, int]:
    """A credit line on a party's bill: its part, its description and its sign.

    A line is `owed_back` if it is negative in its own month, as an excess refund is. It is
    `adjusted` if an adjustment is in it.
    """
    if folded(payee) == folded(party):
        if payer:
            return RECEIVABLE, f"From {payer}", -1
        if adjusted:
            return RECEIVABLE, _FROM_THE_PROVIDER, -1
        if owed_back:
            return RECEIVABLE, _OWED_BACK, -1
        return RECEIVABLE, _REPAYMENT if advance else _POINT_TO_POINT, -1
    return PAYABLE, f"To {payee}", 1


def explanation_of(row: InvoiceRow) -> tuple[str, dict[str, Any]]:
    """The report that explains a line, and its options. It reads what `credit_wording` wrote."""
    line = {"upgrade": row.item, "month": row.for_month}
    description = reduce(str.removesuffix, _ADJUSTED.values(), row.description)
    other = description.partition(" ")[2]
    if row.part == PAYABLE:
        return "explain credit", line | {"payer": row.party, "payee": other}
    if row.part == RECEIVABLE:
        no_payer = _OWED_BACK, _REPAYMENT, _POINT_TO_POINT, _FROM_THE_PROVIDER
        payer = None if description in no_payer else other
        return "explain credit", line | {"payer": payer, "payee": row.party}
    return "explain invoice", {"party": row.party, "item": row.item}


def was_advance(log: LogView, upgrade: str, month: str) -> bool:
    """As a closed month's invoices knew it, so that no later correction rewords them.

    A close may take back the lines of an upgrade whose funding has since been reversed.
    """
    then = log.at(log.streams([INVOICES.of(month)])[0].position)
    fundings = of_type(then.streams([UPGRADE.of(upgrade)]), UpgradeFunded)
    fundings = fundings or of_type(then.history([UPGRADE.of(upgrade)]), UpgradeFunded)
    return any(event.repayment not in (None, "z2") for _, event in fundings)


def invoice_of(log: LogView, party: str, month: str) -> Invoice | None:
    invoices = issues_in(log)[month].invoices if month in issues_in(log) else ()
    return next((one for one in invoices if folded(one.party) == folded(party)), None)


def invoice(
    log: LogView,
    *,
    party: Annotated[str | None, "The party. Default: every party."] = None,
    month: TheMonth,
    as_of: ClosedBy = None,
) -> Table[InvoiceRow]:
    """Every line of a party's invoice or credit note for a month. They never change."""
    party = party and party_named(log, party)
    if as_of and as_of.toordinal() < month_end(month):
        problem = f"The invoices of {month} are dated after {as_of}."
        raise LedgerError(Message("{} Check {}.", problem, Option("as-of")))
    found = _rows(log, month, party)
    rows = [row for own in found.values() for row in own]
    issue, own = issues_in(log).get(month), party and invoice_of(log, party, month)
    title = f"Invoice of {party} for {month}" if party else f"Invoices of {month}"
    if issue is None:
        notes = [_unnumbered(month)]
    elif own:
        title = f"{kind_of_invoice(own).capitalize()} {own.number} to {own.party}, for {month}"
        notes = [*_account_notes(issue, own), *(cause.text for cause in own.causes), *own.notices]
        if again := reissues_of(log, month).get(own.number):
            to = ", ".join(filter(None, (again.legal_name, again.address)))
            notes.append(sentence(f"Reissued on {again.date}, to {to}"))
    else:
        notes = [_no_line(party, month)] if party else [f"They are due on {issue.due}."]
    return Table(InvoiceRow, rows, title, group_by="party", notes=notes)


def whole_invoices(log: LogView, month: str, party: str | None = None) -> list[WholeInvoice]:
    """In the order of their numbers. It is an error if the party has none."""
    party = party and party_named(log, party)
    rows = _rows(log, month, party)
    if (issue := issues_in(log).get(month)) is None:
        raise LedgerError(Message("{} {} lists them.", _unnumbered(month), Run("invoices")))
    if party and not rows:
        raise LedgerError(_no_line(party, month))
    position = log.streams([ISSUED.of(month)])[0].position
    wholes = (
        WholeInvoice(issue, one, rows[folded(one.party)], position, log.at(position).hash)
        for one in issue.invoices
        if folded(one.party) in rows
    )
    latest = reissues_of(log, month)
    return [whole.as_reissued(latest.get(whole.invoice.number)) for whole in wholes]


def register(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    as_of: ClosedBy = None,
    party: OnlyParty = None,
) -> Table[Issued]:
    """One row for each invoice and credit note, in the order of their numbers."""
    first, last = period(month, from_, to, as_of)
    issues = heads_in(log, first, last)
    table = issued_table(issues, party and party_named(log, party))
    table.notes += [] if issues else ["No invoice with a number is dated in this period."]
    return table


def issued_table(
    issues: Iterable[InvoicesIssued | IssueHead], party: str | None = None
) -> Table[Issued]:
    fold = cache(folded)
    rows = [
        Issued(one.number, one.party, kind, date_of(issue.day()), issue.due, one.amount, due)
        for issue in issues
        for one in issue.invoices
        if party is None or fold(party) == fold(one.party)
        for kind, due in [(kind_of_invoice(one), amount_due(one))]
    ]
    rows.sort(key=lambda row: (len(row.number), row.number))
    return Table(Issued, rows, "Invoices and credit notes")


def _rows(log: LogView, month: str, party: str | None) -> dict[str, list[InvoiceRow]]:
    """By folded name: the month's own lines by part, and then the corrections by month."""
    if not log.existing([INVOICES.of(month)]):
        raise LedgerError(none_closed(log, month))
    issue, day = issues_in(log).get(month), month_end(month)
    invoices = {folded(one.party): one for one in issue.invoices} if issue else {}
    # An invoice that only asks back cash paid out has no line.
    found = defaultdict[str, list[InvoiceRow]](list)
    found.update((name, []) for name in invoices if party is None or name == folded(party))

    def add(name: str, *line: Any) -> None:
        if name and (party is None or folded(name) == folded(party)):
            own = invoices.get(folded(name))
            whose = (own.number, own.party) if own else (None, name)
            found[folded(name)].append(InvoiceRow(*whose, *line))

    (close,) = closes(log, Scope(party=party), day, day)
    unpaired = {line[1] for line in close.lines if not line[2]}
    advances = {name for name in unpaired if was_advance(log, name, month)}
    for (label, upgrade, payer, payee, cents), suffix in _with_adjustments_apart(log, close):
        how = upgrade in advances, label == month and cents < 0, bool(suffix)
        for name in (payer, payee):
            part, description, sign = credit_wording(name, payer, payee, *how)
            add(name, part, label, upgrade, description + suffix, dollars(sign * cents))
    for one in invoices.values():
        for line in one.charges:
            add(one.party, line.part, line.month, line.item, line.description, line.amount)
    for rows in found.values():
        rows.sort(key=lambda row: (row.for_month != month, row.for_month, place_of(row.part)))
    return {name: found[name] for name in invoices or sorted(found) if name in found}


def _with_adjustments_apart(log: LogView, close: Close) -> Iterator[tuple[Line, str]]:
    """A close stores one sum for each flow. Its adjustments are shown on rows of their own."""
    if not (parts := adjusted_parts(log, close)):
        yield from ((line, "") for line in close.lines)
        return
    rest = Counter({(line[0], Flow(*line[1:4])): line[4] for line in close.lines})
    for (month, flow, _), cents in parts.items():
        rest[month, flow] -= cents
    yield from (((month, *flow, cents), "") for (month, flow), cents in rest.items() if cents)
    for (month, flow, arises_from), cents in parts.items():
        yield (month, *flow, cents), _ADJUSTED[arises_from]


def _account_notes(issue: InvoicesIssued, own: Invoice) -> Iterator[str]:
    due, dated = amount_due(own), date_of(issue.day())
    cash = f"{own.received:,} received and {own.paid_out:,} paid out since"
    if later := own.by_issue:
        cash += (
            f", then {later.received:,} received and {later.paid_out:,} paid out by {issue.issued}"
        )
    deferred = f", and {own.deferred:,} not yet due under a plan" if own.deferred else ""
    deferred += f", and {own.disputed:,} in dispute" if own.disputed else ""
    deferred += f", and {own.to_cancel:,} cancelled" if own.to_cancel else ""
    result = f"{due:,} is due by {issue.due}" if due > 0 else f"{abs(due):,} is due to {own.party}"
    if own.sums_due:
        result = " and ".join(
            f"{one.amount:,} is {'overdue' if one.due < dated else f'due by {one.due}'}"
            for one in own.sums_due
        )
    yield (
        f"Dated {dated}. With {own.brought_forward:,} brought forward, "
        f"{cash}{deferred}, {result if due else 'nothing is due'}."
    )


def _unnumbered(month: str) -> str:
    return f"{month} was closed before invoices had numbers. It has credit lines, and no document."


def _no_line(party: str, month: str) -> str:
    return f"{quoted(party)} had no line in the close of {month}, so it has no invoice."
