"""The account that a user gets of a batch that was posted, or only tried."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ledger.core.errors import counted
from ledger.posting.changes import RowDifference, Skipped
from ledger.store.entry import Entry
from projections.crediting.differences import Difference
from projections.report.notebook import text_html
from projections.report.table import Table


@dataclass(frozen=True)
class Receipt:
    """What a batch did, or in a dry run would do. `moves` is worked out for a dry run only.

    `lines` are the action's own rows, such as the payments of `pay`. A close also has the
    `invoices` that `invoices register` will show. `batch` is the position of the batch's record.
    """

    entries: list[Entry] = field(default_factory=list, repr=False)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # How the rows of its files differ from their last uploads, up to 100 of each kind a table.
    differences: list[RowDifference] = field(default_factory=list)
    created: bool = False
    dry_run: bool = False
    moves: Table[Difference] | None = None
    # The quarters whose rates `moves` would need, to show all that the batch does.
    missing_rates: list[str] = field(default_factory=list)
    lines: Table[Any] | None = None
    invoices: Table[Any] | None = None
    # Those of the payment plans in the batch.
    instalments: Table[Any] | None = None
    # If the batch brings anything forward: the totals of the whole cut-over.
    totals: Table[Any] | None = None
    summary: str = ""
    batch: int | None = None
    # That of a payout, or of a run of `pay`.
    reference: str | None = None

    @property
    def positions(self) -> list[int]:
        return [entry.position for entry in self.entries]

    @property
    def outcome(self) -> str:
        """Such as "Posted 1 event at position 106: 1 CreditPaid."."""
        entries, verb = self.entries, "Would post" if self.dry_run else "Posted"
        if not entries:
            return f"{verb} 0 events."
        first, last = entries[0].position, entries[-1].position
        at = f"position {first}" if first == last else f"positions {first} to {last}"
        types = ", ".join(f"{n:,} {name}" for name, n in Counter(e.type for e in entries).items())
        return f"{verb} {counted(len(entries), 'event')} at {at}: {types}."

    def _repr_html_(self) -> str:
        told = [self.outcome, self.summary, *(f"Warning: {one}" for one in self.warnings)]
        if self.skipped:
            told.append(f"Skipped {counted(len(self.skipped), 'event')} posted before.")
        tables = filter(
            None, (self.lines, self.invoices, self.instalments, self.totals, self.moves)
        )
        text = text_html(filter(None, [*told, *self.notes]))
        return text + "".join(table._repr_html_() for table in tables)
