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

from commands.access import tables
from commands.access.tokens import Holder
from commands.actions.door import Door
from commands.actions.receipt import Receipt
from commands.approval import pending, previews, proposals
from commands.approval.dealings import dealings_of
from commands.approval.errors import Changed, Decided, LedgerBusy, OwnProposal
from commands.approval.pending import Pending
from commands.approval.previews import Upload
from commands.approval.proposals import Overtaken, Preview, Proposal
from commands.approval.review import Review, attempt, review_of
from ledger.approval.aggregates import approval_required
from ledger.core.errors import LedgerError, StoreError, UnreadableEvent
from ledger.core.wording import as_data
from ledger.events.batch import PAYOUT, Approval
from ledger.posting.application import Checked, LedgerApplication

Outcome = dict[str, Any]
_Mark = Callable[[Connection, Outcome], None]
_TRIES, _MOST_KEPT = 4, 200
_BUSY = "Others kept posting meanwhile, so nothing was posted. It is safe to try again."


class Submitted(NamedTuple):
    """With a number in `pending`, the receipt is that of the preview."""

    receipt: Receipt
    pending: int | None = None


class Desk:
    """`smtp` is the mail server that the portal was started with. No request can name one."""

    def __init__(self, ledger: LedgerApplication, smtp: str | None = None) -> None:
        self._ledger, self.smtp = ledger, smtp
        self._door = Door(ledger, place="The form")
        self._writing = partial(tables.writing, ledger.database)

    def preview(self, proposal: Proposal, position: int | None = None) -> Preview:
        return proposals.preview(replace(self._door, at=position), proposal, self.smtp)

    def submit(
        self, holder: Holder, proposal: Proposal, upload: Upload | None = None, shown: str = ""
    ) -> Submitted:
        """Post it, or put it up for approval. An upload must still have the effect `shown`."""
        claim: _Mark = lambda c, told: previews.claim(c, upload, told) if upload else None  # noqa: E731
        record: _Mark = lambda c, told: previews.record(c, upload, told) if upload else None  # noqa: E731

        door = replace(self._door, posted_by=holder.name)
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
                dealings = dealings_of(seen.receipt, self._ledger.view_at(seen.position))
                with self._writing() as connection:
                    number = pending.add(connection, holder.name, proposal, seen, dealings)
                    claim(connection, {"pending": number})
                return Submitted(seen.receipt, number)
            with suppress(Overtaken):
                marks = claim, record if upload else None
                return Submitted(self._post(door, proposal, seen, *marks))
        raise LedgerBusy(_BUSY)

    def review(self, row: Pending) -> Review:
        return review_of(row, pending.proposal_of(self._ledger.database, row), self.preview)

    def as_proposed(self, row: Pending) -> Preview | None:
        """What its proposer saw. An approved posting's files are not kept, so it has none."""
        if row.state == pending.APPROVED:
            return None
        seen = attempt(self.preview, pending.proposal_of(self._ledger.database, row), row.position)
        return seen if isinstance(seen, Preview) and seen.events == row.events else None

    def approve(self, holder: Holder, row: Pending, shown: str = "") -> Receipt | None:
        """Post it if its review is still the one `shown`, and else raise `Changed`.

        An approver who was shown none approves what its proposer saw, or else it goes back.
        None if it was decided already, or has just gone back. Its row then says which.
        """
        if row.state != pending.WAITING:
            return None
        if row.is_of(holder.name):
            raise OwnProposal("You proposed this, so a different person must approve it.")
        approval = Approval(row.number, row.proposed_by, row.proposed_at, holder.name)
        door = replace(self._door, posted_by=row.proposed_by, approval=approval)

        def claim(connection: Connection, outcome: Outcome) -> None:
            pending.decide(connection, row, pending.APPROVED, holder.name, outcome)

        def record(connection: Connection, outcome: Outcome) -> None:
            pending.record(connection, row, outcome)

        for _ in range(_TRIES):
            review = self.review(row)
            if shown and review.shown != shown:
                raise Changed
            if not (shown or review.has_same_effect):
                self._decide(row, pending.RETURNED, holder, {})
                return None
            try:
                receipt = self._post(door, review.proposal, review.seen, claim, record)
            except Decided:
                return None
            except (StoreError, UnreadableEvent):
                raise
            except (Overtaken, LedgerError):
                # The log has moved, and the next preview shows how.
                continue
            if receipt.entries or review.proposal.is_mail:
                return receipt
        raise LedgerBusy(_BUSY)

    def reject(self, holder: Holder, row: Pending, reason: str) -> None:
        """Its proposer may withdraw it in this way too."""
        self._decide(row, pending.REJECTED, holder, {"reason": reason})

    def _decide(self, row: Pending, state: str, holder: Holder, outcome: Outcome) -> None:
        with suppress(Decided), self._writing() as connection:
            pending.decide(connection, row, state, holder.name, outcome)

    def _post(
        self,
        door: Door,
        proposal: Proposal,
        seen: Preview | None,
        claim: _Mark,
        record: _Mark | None,
    ) -> Receipt:
        def guard(connection: Connection, checked: Checked) -> None:
            before = self._ledger.view_at(checked.after, "read")
            if door.approval is None and approval_required(before):
                raise Overtaken
            claim(connection, _outcome(proposal, Receipt(checked.entries)))

        if proposal.is_mail:
            with self._writing() as connection:
                claim(connection, _outcome(proposal, Receipt()) | {"begun": True})
        else:
            door = replace(door, guard=guard)
        receipt = proposals.carry_out(door, proposal, self.smtp, seen)
        if record and (receipt.entries or proposal.is_mail):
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
        "action": proposal.command.name,
        "month": getattr(proposal.command, "month", None),
        "posted": len(positions),
        "first": min(positions, default=None),
        "last": max(positions, default=None),
        "skipped": len(receipt.skipped),
        "warnings": [as_data(warning) for warning in receipt.warnings[:_MOST_KEPT]],
    }
    if proposal.is_mail:
        outcome["sent"] = [[*row] for row in rows]
        outcome["party"] = getattr(proposal.command, "party", None)
    if proposal.command.name == PAYOUT and rows:
        outcome["payout"] = receipt.reference
    return outcome
