"""Signing off what a month changes, before it is closed."""

from typing import Any

from commands.actions.plans import post_plan, read
from commands.actions.post import Receipt
from ledger.approval.events import ChangesReviewed
from ledger.core.errors import Source
from ledger.events.draft import Draft
from ledger.posting.application import LedgerApplication
from ledger.store.view import LogView
from projections.invoicing.month import month_changes, open_and_closed
from projections.report.table import Table


def review(ledger: LedgerApplication, month: str, *, dry_run: bool = False) -> Receipt:
    """The receipt's `lines` are the changes. A later input makes the review stale."""
    month = read("month", "month", month)

    def plan(log: LogView) -> tuple[Draft, Table[Any]]:
        draft, fields = (
            Draft(),
            {"month": month, "through": open_and_closed(log, month)[0].last_input},
        )
        draft.add_as(ChangesReviewed, Source(f"review of {month}"), fields)
        return draft, month_changes(log, month)

    return post_plan(ledger, plan, dry_run, moves=False)
