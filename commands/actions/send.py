"""Mailing each party its invoice and its statement."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from commands.actions.door import Door, Plan, Planner, request_for
from commands.actions.receipt import Receipt
from commands.actions.views import readable_view
from commands.catalog.month import Send
from commands.output.documents.mail import invoice_mail
from commands.output.mailing import Outbox, Smtp, Undelivered
from ledger.core.days import date_of, month_named
from ledger.core.errors import LedgerError, Refused, Source
from ledger.core.progress import tracked
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import details_of, issuer_in, sent_to
from ledger.invoicing.events.mail import InvoiceSent
from ledger.posting.clock import clock_doubt
from ledger.posting.request import Request, RequestKey
from ledger.store.entry import Entry
from ledger.store.view import LogView
from projections.invoicing.invoice import WholeInvoice, whole_invoices
from projections.report.spellings import speller
from projections.report.table import Prose, Table
from projections.statements.detail import StatementDetail, every_statement_detail

DEFAULT_OUTBOX = "outbox"
SENT, WRITTEN, BEFORE, NO_ADDRESS = "sent", "written", "already sent", "no address"
FAILED, WOULD = "failed", "would be sent"


class Sent(NamedTuple):
    """`detail` is the file written, or why it failed."""

    party: str
    to: str | None
    result: str
    invoice: str
    detail: Prose


def send(command: Send, door: Door) -> Receipt:
    """Its lines have a row for each invoice. Each is recorded as it goes, in a batch of its own.

    A message that was only written to an outbox is still sent by a run with a mail server.
    """
    log, month, request = door.view(command), command.month, request_for(command, door.approval)
    # Mail cannot be taken back, so whatever would stop its record must stop it first.
    if (doubt := clock_doubt(log)) and doubt.kind not in command.accept:
        raise Refused([doubt])
    smtp, outbox = command.smtp, Path(command.outbox or DEFAULT_OUTBOX)
    carrier = Outbox(outbox) if smtp is None else Smtp(smtp)
    invoices, issuer = whole_invoices(log, month, command.party), issuer_in(log)
    table = Table(Sent, [], f"Invoices of {month}, by email")
    if issuer is None or issuer.email is None:
        problem = "The issuer has no email address to send from. Post an IssuerSet with one."
        if smtp is not None:
            raise LedgerError(problem)
        table.warnings.append(problem)
    statements: dict[str, StatementDetail] | None = None
    entries: list[Entry] = []
    with closing(carrier):
        for whole in tracked("Sending", invoices):
            name, number = speller(log)(whole.invoice.party), whole.invoice.number
            details = details_of(log, name)
            # Read afresh, since another run may be sending the same month.
            now, key = readable_view(door.ledger), _key_for(request, number)
            is_retry = key and now.batches.with_request_key(key.key)
            earlier = (
                _earlier(now, name, number, carrier.kind) if is_retry or not command.again else []
            )
            if earlier or details.email is None or command.dry_run:
                result = BEFORE if earlier else WOULD if details.email else NO_ADDRESS
                table.append(
                    Sent(name, earlier[-1].to if earlier else details.email, result, number, "")
                )
                continue
            statements = _statements(log, month) if statements is None else statements
            statement = statements.get(name)
            try:
                message, warnings = invoice_mail(whole, statement, issuer, details)
                detail = carrier.deliver(message, number, name)
            except Undelivered as error:
                table.append(Sent(name, details.email, FAILED, number, str(error)))
                continue
            draft = _record(log, whole, name, details.email, carrier.kind, statement)
            entries += door.post(command, _always(draft), request._replace(key=key)).entries
            table.append(Sent(name, details.email, SENT if smtp else WRITTEN, number, detail))
            table.warnings += [one for one in warnings if one not in table.warnings]
    warnings, table.warnings = [*table.warnings, *_left(table)], []
    return Receipt(entries, warnings=warnings, dry_run=command.dry_run, lines=table)


def _key_for(request: Request, invoice: str) -> RequestKey | None:
    """A request that was cut short and is sent again goes on with the invoices that are left."""
    return request.key and request.key._replace(key=f"{request.key.key} {invoice}")


def _always(draft: Draft) -> Planner:
    return lambda _: Plan(draft)


def messages(log: LogView, month: str, folder: Path) -> None:
    """Write each party's message to a folder, and record nothing."""
    outbox = Outbox(folder)
    invoices, statements = whole_invoices(log, month), _statements(log, month)
    for whole in invoices:
        name = speller(log)(whole.invoice.party)
        if (details := details_of(log, name)).email is not None:
            message, _ = invoice_mail(whole, statements.get(name), issuer_in(log), details)
            outbox.deliver(message, whole.invoice.number, name)


def _earlier(log: LogView, party: str, number: str, kind: str) -> list[InvoiceSent]:
    return [
        one for one in sent_to(log, party) if one.invoice == number and one.by in (kind, Smtp.kind)
    ]


def _statements(log: LogView, month: str) -> dict[str, StatementDetail]:
    span = month_named(month)
    found = every_statement_detail(
        log, drawn=True, from_=date_of(span.first), to=date_of(span.stop - 1)
    )
    return {detail.statement.party: detail for detail in found}


def _record(
    log: LogView,
    whole: WholeInvoice,
    party: str,
    to: str,
    kind: str,
    statement: StatementDetail | None,
) -> Draft:
    draft, number = Draft(), whole.invoice.number
    fields = {"month": whole.issue.month, "invoice": number, "party": party, "to": to, "by": kind}
    balance = statement and statement.statement.closing_balance
    draft.add_as(
        InvoiceSent, Source(number), fields | {"known_at": log.position, "balance": balance}
    )
    return draft


def _left(rows: list[Sent]) -> Iterator[str]:
    if names := [row.party for row in rows if row.result == NO_ADDRESS]:
        yield (
            f"There is no email address for {', '.join(names)}. Post a PartyRegistered with one, "
            "and send again."
        )
    if any(row.result == FAILED for row in rows):
        yield "Some were not sent. Run this again, and it sends only those."
