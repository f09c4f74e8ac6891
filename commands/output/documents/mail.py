"""An invoice as an email: a few plain lines, with the invoice and the statement as PDF."""

import datetime as dt
from collections.abc import Iterator
from email import policy
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import make_msgid

from commands.output.documents import render
from commands.output.documents.invoice import how_to_pay, render_invoice
from commands.output.documents.statement import statement_document
from ledger.core.days import date_of
from ledger.subledger.events.close import Details
from projections.invoicing.invoice import WholeInvoice, amount_due, kind_of_invoice
from projections.statements.detail import StatementDetail


def invoice_mail(
    whole: WholeInvoice, statement: StatementDetail | None, issuer: Details | None, party: Details
) -> tuple[EmailMessage, list[str]]:
    """With warnings on its files. A party with no account on an upgrade has no statement."""
    invoice, month = whole.invoice, whole.issue.month
    message = EmailMessage(policy.SMTP.clone(cte_type="7bit"))
    senders = _addresses(issuer) if issuer else []
    if senders:
        message["From"] = senders[0]
    message["To"] = _addresses(party)
    source = f" from {issuer.name}" if issuer else ""
    what = f"{kind_of_invoice(invoice).capitalize()} {invoice.number}"
    message["Subject"] = _as_text(f"{what}{source}, for {month}")
    message["Date"] = dt.datetime.now(dt.UTC)
    message["Message-ID"] = make_msgid(domain=senders[0].domain if senders else "localhost")
    message.set_content("\n\n".join(_paragraphs(whole, statement, issuer, party)))
    files = {f"{invoice.number}.pdf": render_invoice(whole, "pdf")}
    if statement is not None:
        files[f"statement-{month}.pdf"] = render(statement_document(statement), "pdf")
    for name, rendered in files.items():
        message.add_attachment(rendered.content, "application", "pdf", filename=name)
    return message, [warning for rendered in files.values() for warning in rendered.warnings]


def _as_text(text: str) -> str:
    """A mail program would decode whatever stands between "=?" and "?=" in a header."""
    return text.replace("=?", "= ?")


def _addresses(details: Details) -> list[Address]:
    boxes = (box.rpartition("@") for box in (details.email or "").split(", ") if box)
    return [Address(_as_text(details.name), user, domain) for user, _, domain in boxes]


def _paragraphs(
    whole: WholeInvoice, statement: StatementDetail | None, issuer: Details | None, party: Details
) -> Iterator[str]:
    issue, invoice, due = whole.issue, whole.invoice, amount_due(whole.invoice)
    also = ", with your revenue credit statement for the month" if statement else ""
    kind, dated = kind_of_invoice(invoice), date_of(issue.day())
    yield f"To {party.name},"
    yield f"Attached is {kind} {invoice.number} for {issue.month}, dated {dated}{also}."
    figures = [f"This {kind}: {invoice.amount:,} USD"]
    if due != invoice.amount:
        figures.append(f"The rest of your account: {due - invoice.amount:,} USD")
    if due:
        by = "" if invoice.sums_due else f" by {issue.due}"
        figures.append(f"Amount due{by}: {due:,} USD" if due > 0 else f"Due to you: {-due:,} USD")
    yield "\n".join(figures)
    if invoice.causes:
        yield "It corrects earlier months. Its first page says by how much, and why."
    yield "\n".join(how_to_pay(whole))
    if issuer:
        yield "\n".join(filter(None, (issuer.name, issuer.address, issuer.email)))
