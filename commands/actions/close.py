"""Closing a month."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from commands.actions.plans import post_plan, read
from commands.actions.post import Receipt
from commands.memory import give_back_memory
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.events.draft import Draft
from ledger.invoicing.events.close import InvoicesIssued, MonthClosed
from ledger.posting.application import LedgerApplication
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.invoicing.closing import closing
from projections.invoicing.forward.following import closed_books
from projections.invoicing.invoice import Issued, issued_table
from projections.invoicing.invoices import EVERYTHING, invoice_table, month_range
from projections.report.table import Table

_NO_ISSUER = "These invoices name no issuer. An IssuerSet puts yours on those of later closes."


@dataclass(frozen=True)
class Closed(Receipt):
    """`invoices` are the rows that `invoices register` will show. The rest is of credit lines."""

    invoices: Table[Issued] | None = None
    line_count: int = 0
    line_cents: int = 0


def close_month(
    ledger: LedgerApplication,
    month: str,
    *,
    catch_up: bool = False,
    due: dt.date | str | None = None,
    dry_run: bool = False,
    posted_by: str | None = None,
    with_lines: bool = True,
) -> Closed:
    """Issue a month's invoices, with any differences on earlier closed months.

    `catch_up` also closes each earlier month that is still open. The receipt's `lines` are
    the rows that `invoices` will show, unless they are not wanted: a catch-up can have a million.
    """
    month, due_on = read("month", "month", month), read("date", "due", due)
    line_count = line_cents = 0

    def plan(log: LogView) -> tuple[Draft, Table[Any]]:
        nonlocal line_count, line_cents
        closes, issues, warnings = closing(log, month, catch_up=catch_up, due=due_on)
        draft = Draft()
        for close, issue in tracked("Closing", zip(closes, issues, strict=True), len(closes)):
            lines = [
                {"month": m, "upgrade": u, "payer": payer or None, "payee": payee, "amount": amount}
                for m, u, payer, payee, cents in close.lines
                for amount in [str(dollars(cents))]
            ]
            source = Source(f"close {close.month}")
            draft.add_as(MonthClosed, source, {"month": close.month, "lines": lines}, heavy="lines")
            draft.events.append((source, issue))
        if any(issue.invoices and not issue.issuer for issue in issues):
            draft.notes.append(_NO_ISSUER)
        months = [close.month for close in closes] or [month]
        line_count = sum(len(close.lines) for close in closes)
        line_cents = sum(cents for close in closes for _, _, _, _, cents in close.lines)
        table = invoice_table(
            closes if with_lines else [], issues, f"Invoices of {month_range(months)}, by payer"
        )
        table.warnings = warnings
        return draft, table

    # An invoice moves no balance.
    receipt = post_plan(ledger, plan, dry_run, posted_by, moves=False)
    if catch_up and receipt.entries and not dry_run:
        # It changed what the old months bring forward, and the next command should not wait.
        give_back_memory()
        closed_books(ledger.view_at(), EVERYTHING)
    issued = issued_table(issue for _, issue in of_type(receipt.entries, InvoicesIssued))
    return Closed(**vars(receipt), invoices=issued, line_count=line_count, line_cents=line_cents)
