"""An invoice as an email: a few plain lines, with the invoice and the statement as PDF.

A message that would be too large has the statement's summary in place of the statement. If that is
still too large, the invoice's lines are summed too.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from email import policy
from email.message import EmailMessage
from email.utils import formataddr, make_msgid
from typing import NamedTuple

from commands.output.documents import Rendered, render
from commands.output.documents.invoice import how_to_pay, invoice_document, render_invoice
from commands.output.documents.naming import file_stems
from commands.output.documents.pdf import TooManyRows
from commands.output.documents.statement import statement_document, summary_document
from commands.output.mailing import MOST_BYTES, Mail
from ledger.core.days import date_of
from ledger.core.errors import LedgerError
from ledger.subledger.events.close import Details
from projections.invoicing.invoice import WholeInvoice, amount_due, kind_of_invoice
from projections.statements.detail import StatementDetail

# Python drops the quotes round a name when it folds a long line, so addresses are not refolded.
_POLICY = policy.SMTP.clone(cte_type="7bit", refold_source="none")
_WITH_STATEMENT = ", with your revenue credit statement for the month"
_WITH_SUMMARY = (
    ", with a summary of your revenue credit statement for the month. The whole statement is too "
    "large to mail. You can download it from the portal, or ask us for it"
)


class Letter(NamedTuple):
    """`issuer` and `party` are as they are registered today. A party may have no statement."""

    whole: WholeInvoice
    statement: StatementDetail | None
    issuer: Details | None
    party: Details


def invoice_mail(
    letter: Letter, recipients: Sequence[str], most_bytes: int = MOST_BYTES
) -> tuple[Mail, list[str]]:
    """With warnings on its files."""
    number, party = letter.whole.invoice.number, letter.whole.invoice.party
    for also, files in _enclosures(letter):
        message = _message(letter, recipients, also)
        for name, rendered in files.items():
            message.add_attachment(rendered.content, "application", "pdf", filename=name)
        if (size := len(message.as_bytes())) <= most_bytes:
            warnings = [warning for rendered in files.values() for warning in rendered.warnings]
            return Mail(f"{number}-{file_stems([party])[party]}", message, recipients), warnings
    raise LedgerError(f"Even as a summary it has {size:,} bytes, and the limit is {most_bytes:,}.")


def _enclosures(letter: Letter) -> Iterator[tuple[str, dict[str, Rendered]]]:
    """The fullest first, each with the words that announce its statement."""
    whole, statement, month = letter.whole, letter.statement, letter.whole.issue.month
    name = f"{whole.invoice.number}.pdf"
    also, files = "", {name: render_invoice(whole, "pdf")}
    if statement is not None:
        with suppress(TooManyRows):
            full = render(statement_document(statement), "pdf")
            yield _WITH_STATEMENT, files | {f"statement-{month}.pdf": full}
        also = _WITH_SUMMARY
        files[f"statement-{month}-summary.pdf"] = render(summary_document(statement), "pdf")
    yield also, files
    yield also, files | {name: render(invoice_document(whole, summed=True), "pdf")}


def _message(letter: Letter, recipients: Sequence[str], also: str) -> EmailMessage:
    whole, _, issuer, party = letter
    message, domain = EmailMessage(_POLICY), "localhost"
    if issuer and issuer.addresses:
        message.set_raw("From", _mailboxes(issuer.name, issuer.addresses[:1]))
        domain = issuer.addresses[0].rpartition("@")[2]
    message.set_raw("To", _mailboxes(party.name, recipients))
    source = f" from {issuer.name}" if issuer else ""
    what = f"{kind_of_invoice(whole.invoice).capitalize()} {whole.invoice.number}"
    what += " (reissued)" if whole.reissued else ""
    message["Subject"] = _as_text(f"{what}{source}, for {whole.issue.month}")
    message["Date"] = dt.datetime.now(dt.UTC)
    message["Message-ID"] = make_msgid(domain=domain)
    message.set_content("\n\n".join(_paragraphs(letter, also)))
    return message


def _as_text(text: str) -> str:
    """A mail program would decode whatever stands between "=?" and "?=" in a header."""
    return text.replace("=?", "= ?")


def _mailboxes(name: str, addresses: Sequence[str]) -> str:
    return ",\n ".join(formataddr((_as_text(name), address)) for address in addresses)


def _paragraphs(letter: Letter, also: str) -> Iterator[str]:
    whole, _, issuer, party = letter
    issue, invoice, due = whole.issue, whole.invoice, amount_due(whole.invoice)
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
    yield "\n".join(how_to_pay(whole, issuer))
    printed = issue.issuer and issue.issuer.remittance
    if due > 0 and printed and printed != (issuer and issuer.remittance):
        yield "Our payment details have changed. Use these, and not those on the invoice."
    if issuer:
        yield "\n".join(filter(None, (issuer.name, issuer.address, issuer.email)))
