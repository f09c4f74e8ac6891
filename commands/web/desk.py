"""The one way in which the pages and the API post: at once, or after a second person approves.

A posting is marked as done in the transaction that appends it, so no double click, retry or
second server can post it twice. Mail cannot be taken back, so it is marked before it goes.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection

from commands.actions import proposals
from commands.actions.post import Receipt
from commands.actions.proposals import SEND, Overtaken, Preview, Proposal
from commands.catalog.topics import in_words
from commands.python_api import Ledger
from commands.web.access import pending, tables, uploads
from commands.web.access.pending import Decided, Pending
from commands.web.access.tokens import Holder
from commands.web.access.uploads import Upload
from commands.web.problems import Problem
from ledger.approval.aggregates import approval_required
from ledger.approval.events import ApprovalRequired, PostingApproved
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, Source, StoreError, UnreadableEvent
from ledger.invoicing.events.cash import PaymentSent
from ledger.posting.references import reference_of
from ledger.store.entry import Entry, of_type
from projections.report.options import today

Outcome = dict[str, Any]
_Mark = Callable[[Connection, Outcome], None]
_TRIES, _MOST_KEPT = 4, 200
_BUSY = "Others kept posting meanwhile, so nothing was posted. It is safe to try again."
_SWITCHED = {"true": "Require approval", "false": "Stop requiring approval"}
_TITLES = {
    "close": "Close {month}",
    "review": "Review the changes of {month}",
    "send": "Send the invoices of {month}",
    "payout": "Pay out on {date}",
    "pay": "Record direct payments on {date}",
    "correct": "Correct event {what}",
}


class Changed(Exception):
    """It would no longer do what its person was shown."""


class Submitted(NamedTuple):
    """With a number in `pending`, the receipt is that of the preview."""

    receipt: Receipt
    pending: int | None = None


def dated(proposal: Proposal) -> Proposal:
    """A payment with no date is today's, even if it is approved tomorrow."""
    if proposal.action not in ("pay", "payout") or proposal.arguments.get("date"):
        return proposal
    return proposal._replace(arguments=proposal.arguments | {"date": str(date_of(today()))})


def title_of(proposal: Proposal) -> str:
    given = proposal.arguments
    files = ", ".join(name for name, _ in given.get("files", ()))
    match proposal.action:
        case "post":
            return "Post events from a program" if given.get("from_program") else f"Post {files}"
        case "bank":
            return f"Record the receipts in {files}"
        case "enter" if given["type"] == ApprovalRequired.type_name:
            said = given["rows"][0]["required"]
            return _SWITCHED.get(said, f"Approval required: {said}")
        case "enter":
            return in_words(given["type"])
        case "reverse":
            first, *rest = given["events"]
            return f"Reverse event {first}" + (f" and {len(rest):,} more" if rest else "")
    return _TITLES[proposal.action].format_map(given)


class Desk:
    """`smtp` is the mail server that the portal was started with. No request can name one."""

    def __init__(self, ledger: Ledger, smtp: str | None = None) -> None:
        self._ledger, self.smtp = ledger, smtp
        self._writing = partial(tables.writing, ledger.database)

    def preview(self, proposal: Proposal, position: int | None = None) -> Preview:
        return proposals.preview(self._ledger, proposal, self.smtp, position)

    def submit(
        self, holder: Holder, proposal: Proposal, upload: Upload | None = None, shown: str = ""
    ) -> Submitted:
        """Post it, or put it up for approval. An upload must still have the effect `shown`."""
        claim: _Mark = lambda c, told: uploads.claim(c, upload, told) if upload else None  # noqa: E731
        record: _Mark = lambda c, told: uploads.record(c, upload, told) if upload else None  # noqa: E731

        def unless_required(entries: list[Entry]) -> list[Entry]:
            before = self._ledger.view_at(entries[0].position - 1, "read")
            if proposal.action != SEND and approval_required(before):
                raise Overtaken
            return []

        for _ in range(_TRIES):
            required = approval_required(self._ledger.view_at())
            seen = self.preview(proposal) if required or upload else None
            if seen and upload and seen.effect != shown:
                raise Changed
            if seen and not seen.acts:
                receipt = replace(seen.receipt, dry_run=False, moves=None)
                with self._writing() as connection:
                    claim(connection, _outcome(proposal, receipt))
                return Submitted(receipt)
            if seen and required:
                with self._writing() as connection:
                    title = title_of(proposal)
                    number = pending.add(connection, holder.name, title, proposal, seen)
                    claim(connection, {"pending": number})
                return Submitted(seen.receipt, number)
            with suppress(Overtaken):
                marks = claim, record if upload else None
                return Submitted(self._post(proposal, holder.name, seen, unless_required, *marks))
        raise Problem(503, _BUSY, {"Retry-After": "10"})

    def unchanged(self, row: Pending, proposal: Proposal) -> Preview | None:
        """Its preview now, if it would still do what its proposer saw."""
        try:
            seen = self.preview(proposal)
            if seen.events != row.events or not seen.acts:
                return None
            # Interest moves balances overnight, so compare the two logs as of the same day.
            if seen.effect == row.effect or seen.position == row.position:
                return seen
            return seen if self.preview(proposal, row.position).effect == seen.effect else None
        except (StoreError, UnreadableEvent):
            raise
        except LedgerError:
            return None

    def approve(self, holder: Holder, row: Pending) -> Receipt | None:
        """None if it was decided already, or has just gone back. Its row then says which."""
        if row.state != pending.WAITING:
            return None
        if row.is_of(holder.name):
            raise Problem(403, "You proposed this, so a different person must approve it.")
        proposal = pending.proposal_of(self._ledger.database, row)

        def approval(entries: list[Entry]) -> list[Entry]:
            event = PostingApproved(
                pending=row.number,
                events=len(entries),
                proposed_by=row.proposed_by,
                proposed_at=row.proposed_at,
                approved_by=holder.name,
            )
            entry = Entry.of(event, Source(f"approval {row.number}"))
            entry.position = entries[-1].position + 1
            return [entry]

        def claim(connection: Connection, outcome: Outcome) -> None:
            pending.decide(connection, row, pending.APPROVED, holder.name, outcome)

        def record(connection: Connection, outcome: Outcome) -> None:
            pending.record(connection, row, outcome)

        for _ in range(_TRIES):
            if (seen := self.unchanged(row, proposal)) is None:
                self._decide(row, pending.RETURNED, holder, {})
                return None
            try:
                receipt = self._post(proposal, row.proposed_by, seen, approval, claim, record)
            except Decided:
                return None
            except (StoreError, UnreadableEvent):
                raise
            except (Overtaken, LedgerError):
                # The log has moved, and the next preview shows how.
                continue
            if receipt.entries or proposal.action == SEND:
                return receipt
        raise Problem(503, _BUSY, {"Retry-After": "10"})

    def reject(self, holder: Holder, row: Pending, reason: str) -> None:
        """Its proposer may withdraw it in this way too."""
        self._decide(row, pending.REJECTED, holder, {"reason": reason})

    def _decide(self, row: Pending, state: str, holder: Holder, outcome: Outcome) -> None:
        with suppress(Decided), self._writing() as connection:
            pending.decide(connection, row, state, holder.name, outcome)

    def _post(
        self,
        proposal: Proposal,
        poster: str,
        seen: Preview | None,
        added: Callable[[list[Entry]], list[Entry]],
        claim: _Mark,
        record: _Mark | None,
    ) -> Receipt:
        def seal(connection: Connection, entries: list[Entry]) -> list[Entry]:
            if proposal.action != SEND:
                claim(connection, _outcome(proposal, Receipt(entries, [], [], [])))
            return added(entries)

        if proposal.action == SEND:
            with self._writing() as connection:
                claim(connection, _outcome(proposal, Receipt([], [], [], [])) | {"begun": True})
        receipt = proposals.carry_out(self._ledger, proposal, self.smtp, poster, seen, seal)
        if record and (receipt.entries or proposal.action == SEND):
            try:
                with self._writing() as connection:
                    record(connection, _outcome(proposal, receipt))
            except StoreError as error:
                # It is posted, so this must not look like a refusal.
                logging.getLogger("uvicorn.error").error("%s", error)
        return receipt


def _outcome(proposal: Proposal, receipt: Receipt) -> Outcome:
    positions, rows = receipt.positions, receipt.lines or ()
    outcome = {
        "action": proposal.action,
        "month": proposal.arguments.get("month"),
        "posted": len(positions),
        "first": min(positions, default=None),
        "last": max(positions, default=None),
        "skipped": len(receipt.skipped),
        "warnings": receipt.warnings[:_MOST_KEPT],
    }
    if proposal.action == SEND:
        outcome["sent"] = [[*row] for row in rows]
    if proposal.action == "payout":
        sent = of_type(receipt.entries, PaymentSent)
        outcome["payout"] = (reference_of(sent[0][0].id) or "") if sent else ""
    return outcome
