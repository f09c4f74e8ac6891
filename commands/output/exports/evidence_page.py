"""The first page of an evidence pack: what ties, what stands out, and where everything is."""

import datetime as dt
from typing import NamedTuple

from commands.output.documents.model import (
    Block,
    Document,
    Figure,
    Figures,
    Grid,
    Heading,
    Panel,
    Panels,
    Section,
    grid_of,
)
from ledger.approval.aggregates import approval_required
from ledger.core.errors import counted
from ledger.invoicing.aggregates import issuer_in
from ledger.store.view import LogView
from projections.audit.evidence.controls import Controls
from projections.audit.evidence.ties import Booked, Tie
from projections.report.table import Table

_FOLLOWING = (
    (
        "entries.csv",
        "Pick a row, such as a debit to Assets:Bank. Its date gives its entry's month.",
    ),
    (
        "entry-detail.csv",
        "Filter on that entry, for_month, account and party. The rows add up to the one that you "
        "picked. Each gives its event's position, and its bank line.",
    ),
    (
        "receipts.csv",
        "Find a receipt by that position. It names the invoices that the receipt settled, and the "
        "payouts that spent it. A sum that was sent is in payouts.csv.",
    ),
    ("bank-lines.csv", "Find the bank line. It names its source file, and its row in that file."),
    ("sources/", "Open the file, which is as it was posted. The log has its SHA-256."),
)
_CONTENTS = (
    ("roll-forward.csv", "Each party's account on each upgrade, from opening to closing"),
    ("roll-forward-provider.csv", "The same for the provider's receivables, payables and bank"),
    ("trial-balance-*.csv", "Every account at each end of the period, and the same as accrued"),
    ("entries.csv", "The period's journal entries as booked, and later ones that change it"),
    ("entry-detail.csv", "The transactions behind those entries, and any that are not booked"),
    ("bank-reconciliations/", "The bank's balance against the ledger's, at each month's end"),
    ("invoices.csv, invoices/", "The register, and each invoice or credit note as it was issued"),
    ("payouts.csv, payouts/", "The sums sent, and each payout's file for treasury and its funding"),
    ("approvals.csv", "Every batch in the log, with its poster and its approver"),
    ("back-dated.csv", "Each back-dated event, with its amount and its poster"),
    ("access-changes.csv", "Every grant and revocation of access in the log, and who made it"),
    ("sources.csv, sources/", "The files that the period's events and standing facts came from"),
    ("log.jsonl", "The whole log, which you can restore as a ledger of your own"),
    ("SHA256SUMS", "The digest of every other file. Check them with sha256sum -c SHA256SUMS."),
)


class Summary(NamedTuple):
    log: LogView
    first: dt.date
    last: dt.date
    ties: Table[Tie]
    booked: Table[Booked]
    controls: Controls
    access_changes: int
    warnings: list[str]


def first_page(summary: Summary) -> Document:
    log, controls, issuer = summary.log, summary.controls, issuer_in(summary.log)
    figures = (
        Figure("position", "Position of the log", str(log.position)),
        Figure("unapproved", "Unapproved events", sum(row.events for row in controls.unapproved)),
        Figure("back_dated", "Back-dated events", len(controls.back_dated)),
        Figure("access_changes", "Changes of access", summary.access_changes),
    )
    in_period = sum(row.in_period for row in controls.unapproved)
    waived = sum(row.in_period for row in controls.batches if row.approval == "not required")
    anchor = Panel("anchor", "The log's position and hash", [f"{log.position}:{log.hash}"])
    blocks: list[Block] = [
        Figures(figures),
        "An unapproved event was posted with no second person while approval was required. The "
        f"count is of the whole log, with {in_period:,} dated or recorded in the period. Approval "
        f"is {'required' if approval_required(log) else 'not required'} now, and the period has "
        f"{counted(waived, 'event')} that needed none.",
        "A back-dated event was posted after its own month, or a later one, was closed. The count "
        "is of those that can change the period's figures.",
        Panels([anchor]),
        "Keep that anchor. If a ledger later verifies against it, these events are "
        "unchanged. Every figure here was worked out again from them, with no saved figure.",
        *([Panels([Panel("warnings", "Warnings", summary.warnings)])] if summary.warnings else []),
        grid_of(summary.ties)._replace(note="A debit is positive, so a payable is negative."),
        grid_of(summary.booked)._replace(
            note=f"Each account on {summary.last}. Later entries count only with their rows for "
            "the months that had ended by then. The rest is under Not booked."
        ),
        _listing("To follow one payment", "Step", _FOLLOWING),
        _listing("What is in this pack", "Holds", _CONTENTS),
    ]
    subject = f"{summary.first} to {summary.last}"
    return Document("Audit evidence", subject, issuer.name if issuer else "", [Section("", blocks)])


def _listing(title: str, label: str, rows: tuple[tuple[str, str], ...]) -> Grid:
    return Grid(title, [Heading("file", "File"), Heading("text", label, wrap=True)], rows)
