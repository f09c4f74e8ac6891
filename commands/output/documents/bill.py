"""A customer's monthly bill as a document: the net total, then every line."""

import datetime as dt
from collections.abc import Collection
from decimal import Decimal

from commands.output.documents.model import (
    Block,
    Cell,
    Document,
    Figure,
    Figures,
    Formula,
    Heading,
    Ref,
    Section,
    grid_of,
)
from ledger.store.view import LogView
from projections.invoicing.bill import Line, bill
from projections.invoicing.parts import RECEIVABLE
from projections.report.names import party_named
from projections.report.table import Table

_GRID = "Charges and credits"


def bill_document(
    log: LogView, customer: str, month: str, as_of: dt.date | None = None
) -> tuple[Document, list[str]]:
    """The document and its warnings, which it also prints so that they go wherever it does."""
    lines = bill(log, customer=customer, month=month, as_of=as_of)
    blocks = _lines_and_totals(lines) if lines else [f"Nothing is billed for {month}."]
    blocks += [*(f"Warning: {warning}" for warning in lines.warnings), *lines.notes]
    document = Document(
        title="Transmission bill",
        subject=party_named(log, customer),
        subtitle=f"Service in {month} · US dollars · Not an invoice",
        sections=[Section("", blocks, "Bill")],
        foot=[f"Log position {log.position}, hash {log.hash}"],
    )
    return document, lines.warnings


def _lines_and_totals(lines: Table[Line]) -> list[Block]:
    """One table, since a table for each part would not leave room on the page."""
    grid = grid_of(lines, _GRID)
    assert grid.total is not None
    parts = [line.part for line in lines]
    last_rows = {part: row for row, part in enumerate(parts)}

    def added(chosen: Collection[str]) -> Cell:
        value = sum((line.amount for line in lines if line.part in chosen), Decimal("0.00"))
        refs = [Ref(_GRID, "amount", parts.index(part), last_rows[part]) for part in chosen]
        return (
            Formula(value, f"ROUND(SUM({','.join('{}' for _ in refs)}),2)", refs) if refs else value
        )

    rows = [
        [part[0].upper() + part[1:], *cells[1:], added([part]) if last_rows[part] == row else None]
        for row, (part, cells) in enumerate(zip(parts, grid.rows, strict=True))
    ]
    headings = [*grid.headings, Heading("subtotal", "Subtotal", figures=True)]
    total = ["Net total", *grid.total[1:], None]
    charged, owed = ([p for p in last_rows if (p == RECEIVABLE) == side] for side in (False, True))
    figures = [
        Figure("charges", "Charges and credits payable", added(charged)),
        Figure("receivable", "Credits receivable", added(owed)),
        Figure("net_total", "Net total, as now known", added(last_rows)),
    ]
    return [Figures(figures), grid._replace(headings=headings, rows=rows, total=total)]
