"""Mailing each party its invoice and its statement: claim the message, deliver it, record it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from commands.actions import outbox
from commands.actions.door import Door, Plan, request_for
from commands.actions.outbox import CLAIMED, WAITING, Attempts
from commands.actions.receipt import Receipt
from commands.catalog.month import Send
from commands.output.documents.mail import Letter, invoice_mail
from commands.output.mailing import FAILED, MAYBE_SENT, SENT, Folder, Mail, Outcome, Smtp
from ledger.core.caching import cached_property
from ledger.core.days import date_of, month_named
from ledger.core.errors import LedgerError, Refused, Source, StoreError
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option, joined
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import details_of, issuer_in, sent_for
from ledger.invoicing.events.mail import InvoiceSent
from ledger.posting.clock import clock_doubt
from ledger.posting.request import Request
from ledger.store.entry import Entry
from ledger.store.view import LogView
from projections.invoicing.invoice import WholeInvoice, whole_invoices
from projections.report.spellings import speller
from projections.report.table import Prose, Table
from projections.statements.detail import StatementDetail, every_statement_detail, statement_detail

DEFAULT_OUTBOX = "outbox"
WRITTEN, BEFORE, NO_ADDRESS, WOULD = "written", "already sent", "no address", "would be sent"
# A message's result is the first of these that any of its recipients has.
_WORST_FIRST = FAILED, MAYBE_SENT, CLAIMED, WAITING, SENT
_INTERRUPTED = Outcome(MAYBE_SENT, "Its sender was stopped before the server answered.")


class Sent(NamedTuple):
    """Each row is one invoice, with the recipients that had one result.

    Fields:
        to: The message was for these addresses.
        result: The message was `sent`, `written`, `already sent`, `being sent` or `failed`. Or it
            `may have been sent`, `would be sent` in a dry run, or has `no address`.
        invoice: The invoice has this number.
        detail: This names the file that was written, or says what went wrong.
    """

    party: str
    to: str | None
    result: str
    invoice: str
    detail: Prose


def send(command: Send, door: Door) -> Receipt:
    """Its lines have a row for each invoice. Each is recorded as it goes, in a batch of its own."""
    log = door.view(command)
    # Mail cannot be taken back, so whatever would stop its record must stop it first.
    if (doubt := clock_doubt(log)) and not command.answers().to(doubt):
        raise Refused([doubt])
    run = _Run(command, door, log)
    invoices = whole_invoices(log, command.month, command.party)
    if run.issuer is None or run.issuer.email is None:
        problem = "The issuer has no email address to send from. Post an IssuerSet with one."
        if command.smtp is not None:
            raise LedgerError(problem)
        run.warnings.append(problem)
    with closing(run.carrier):
        rows = [run.send(whole) for whole in tracked("Sending", invoices)]
    table = Table(Sent, rows, f"Invoices of {command.month}, by email")
    warnings = [*dict.fromkeys(run.warnings), *_left(rows)]
    return Receipt(run.entries, warnings=warnings, dry_run=command.dry_run, lines=table)


class _Run:
    """It goes by what was sent and tried at its start, and leaves whatever has changed since."""

    def __init__(self, command: Send, door: Door, log: LogView) -> None:
        self._command, self._door, self._log = command, door, log
        self._database, self._request = log.database, request_for(command, door.approval)
        smtp = command.smtp
        self.carrier = (
            Folder(Path(command.outbox or DEFAULT_OUTBOX)) if smtp is None else Smtp(smtp)
        )
        self._attempts, self._sent = outbox.attempts_in(log.database), sent_for(log, command.month)
        self.issuer = issuer_in(log)
        self.entries: list[Entry] = []
        self.warnings: list[str] = []

    def send(self, whole: WholeInvoice) -> Sent:
        party, number = speller(self._log)(whole.invoice.party), whole.invoice.number
        request, is_retry = self._request_for(number)
        states = self._states(party, self._sent.get(number, ()), self._attempts[number])
        recipients = [a for a, one in states.items() if one.state in (WAITING, FAILED)]
        if self._command.again and not is_retry:
            recipients = details_of(self._log, party).addresses
        if not recipients or any(one.state == CLAIMED for one in states.values()):
            return _row(party, number, states, BEFORE)
        if self._command.dry_run:
            trouble = _details({a: one for a, one in states.items() if a in recipients})
            return Sent(
                party, ", ".join(recipients), WOULD, number, trouble and f"Last time: {trouble}"
            )

        statement = self._statements.get(party)
        letter = Letter(whole, statement, self.issuer, details_of(self._log, party))
        mail = self._mail(letter, recipients)
        if (meanwhile := self._claim(party, number, recipients)) is not None:
            return _row(party, number, meanwhile, BEFORE)
        outcomes = dict.fromkeys(recipients, _INTERRUPTED)
        try:
            if isinstance(mail, Mail):
                outcomes = self.carrier.deliver(mail)
            else:
                outcomes = dict.fromkeys(recipients, mail)
        finally:
            self._record(letter, party, outcomes, request)
        doubtful = {a: one for a, one in states.items() if one.state == MAYBE_SENT}
        return _row(party, number, doubtful | outcomes, SENT if self._command.smtp else WRITTEN)

    def _request_for(self, number: str) -> tuple[Request, bool]:
        """A request that was cut short and is sent again goes on with what is left."""
        key = self._request.key and self._request.key._replace(
            key=f"{self._request.key.key} {number}"
        )
        is_retry = bool(key and self._log.batches.with_request_key(key.key))
        return self._request._replace(key=None if is_retry else key), is_retry

    def _states(
        self, party: str, sent: Sequence[InvoiceSent], tried: Attempts
    ) -> dict[str, Outcome]:
        """A message that was only written to a folder is still sent by a mail server."""
        counted = (one for one in sent if one.by in (self.carrier.kind, Smtp.kind))
        reached = [address for one in counted for address in one.to.split(", ")]
        return outbox.states(details_of(self._log, party).addresses, reached, tried)

    @cached_property
    def _statements(self) -> dict[str, StatementDetail]:
        return _statements(self._log, self._command.month, self._command.party)

    def _mail(self, letter: Letter, recipients: Sequence[str]) -> Mail | Outcome:
        try:
            mail, warnings = invoice_mail(letter, recipients, self.carrier.most_bytes())
        except LedgerError as error:
            return Outcome(FAILED, f"The message cannot be made. {error}")
        self.warnings += warnings
        return mail

    def _claim(self, party: str, number: str, to: Sequence[str]) -> dict[str, Outcome] | None:
        """If another sender has been at the message meanwhile, this gives its states instead."""
        month = self._command.month
        try:
            with self._database.writing() as connection:
                now = self._log.at(self._log.store.recorder.head())
                sent = sent_for(now, month, party).get(number, [])
                tried = outbox.attempts_in(self._database, number)[number]
                earlier = self._sent.get(number, [])
                in_its_stream = [one for one in earlier if one.party == party]
                if tried != self._attempts[number] or sent != in_its_stream:
                    return self._states(party, [*earlier, *sent], tried)
                outbox.claim(self._database, connection, month, number, to)
        except StoreError as error:
            told = f"{number} was not sent, nor any after it, since it could not be recorded."
            raise StoreError(Message("{}\n{}", told, error.cause)) from None
        return None

    def _record(
        self, letter: Letter, party: str, outcomes: Mapping[str, Outcome], request: Request
    ) -> None:
        number = letter.whole.invoice.number
        try:
            if reached := [address for address, one in outcomes.items() if one.state == SENT]:
                plan = Plan(self._draft(letter, party, reached))
                door = replace(self._door, guard=lambda c, _: outbox.settle(c, number, outcomes))
                self.entries += door.post(self._command, lambda _: plan, request).entries
            else:
                with self._database.writing() as connection:
                    outbox.settle(connection, number, outcomes)
        except LedgerError as error:
            unrecorded = Outcome(MAYBE_SENT, "The server took it, but that could not be recorded.")
            with suppress(StoreError), self._database.writing(1) as connection:
                outbox.settle(
                    connection, number, {**outcomes, **dict.fromkeys(reached, unrecorded)}
                )
            raise LedgerError(
                Message(
                    "{} {}, but that could not be recorded, so sending has stopped. The next run "
                    "leaves it as “may have been sent”, and sends the rest.\n{}",
                    *(
                        number,
                        "was sent" if reached else "was tried",
                        getattr(error, "cause", error),
                    ),
                )
            ) from None

    def _draft(self, letter: Letter, party: str, reached: Sequence[str]) -> Draft:
        draft, number, statement = Draft(), letter.whole.invoice.number, letter.statement
        fields = {"month": self._command.month, "invoice": number, "party": party}
        fields |= {"to": ", ".join(reached), "by": self.carrier.kind}
        balance = statement and statement.statement.closing_balance
        draft.add_as(
            InvoiceSent,
            Source(number),
            fields | {"known_at": self._log.position, "balance": balance},
        )
        return draft


def prepared_messages(
    log: LogView, month: str, first: int = 0, last: int | None = None
) -> Iterator[Mail]:
    """Those that were written for the desk to send, and recorded between two positions.

    Each has the statement that was recorded, and the addresses and the bank of today.
    """
    issuer, statements = issuer_in(log), dict[int, dict[str, StatementDetail]]()
    sent = sent_for(log if last is None else log.at(min(last, log.position)), month, first=first)
    for whole in whole_invoices(log, month):
        party = speller(log)(whole.invoice.party)
        written = [one for one in sent.get(whole.invoice.number, ()) if one.by == Folder.kind]
        details = details_of(log, party)
        if written and details.addresses:
            if (known_at := written[-1].known_at) not in statements:
                statements[known_at] = _statements(log.at(known_at), month)
            letter = Letter(whole, statements[known_at].get(party), issuer, details)
            yield invoice_mail(letter, details.addresses)[0]


def _statements(log: LogView, month: str, party: str | None = None) -> dict[str, StatementDetail]:
    span = month_named(month)
    first, last = date_of(span.first), date_of(span.stop - 1)
    if party is None:
        details = every_statement_detail(log, drawn=True, from_=first, to=last)
    else:
        details = [statement_detail(log, drawn=True, party=party, from_=first, to=last)]
    return {detail.statement.party: detail for detail in details if detail.accounts}


def _row(party: str, number: str, states: Mapping[str, Outcome], if_sent: str) -> Sent:
    if not states:
        return Sent(party, None, NO_ADDRESS, number, "")
    worst = min((one.state for one in states.values()), key=_WORST_FIRST.index)
    to = ", ".join(address for address, one in states.items() if one.state == worst)
    reached = [address for address, one in states.items() if one.state == SENT != worst]
    detail = joined(" ", [f"Sent to {', '.join(reached)}." if reached else "", _details(states)])
    return Sent(party, to, if_sent if worst == SENT else worst, number, f"{detail}")


def _details(states: Mapping[str, Outcome]) -> str:
    return " ".join(dict.fromkeys(one.detail for one in states.values() if one.detail))


def _left(rows: list[Sent]) -> Iterator[str]:
    def parties(result: str) -> str:
        return ", ".join(row.party for row in rows if row.result == result)

    if names := parties(NO_ADDRESS):
        remedy = "Post a PartyRegistered with one, and send again."
        yield f"There is no email address for {names}. {remedy}"
    if parties(FAILED):
        yield "Some were not sent. Send again, and only those go."
    if names := parties(MAYBE_SENT):
        yield Message(
            "The message to {} may have been sent. If it did not come, send with {} and {}.",
            *(names, Option("party"), Option("again")),
        )
    if names := parties(CLAIMED):
        yield f"Someone else is sending to {names} just now."
