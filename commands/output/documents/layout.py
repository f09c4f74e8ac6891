"""A document with every value set as text: what the PDF's and the HTML's templates draw."""

from collections.abc import Sequence
from decimal import Decimal
from heapq import nlargest
from typing import Any

from commands.output.documents.chart import balance_chart, bar_chart
from commands.output.documents.model import (
    Bars,
    Block,
    Cell,
    Chart,
    Document,
    Figures,
    Grid,
    Heading,
    Panels,
    value_of,
)

# A column of text wraps if it holds a longer cell than this.
_LONGEST_UNWRAPPED = 24
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)


def laid_out(document: Document) -> dict[str, Any]:
    sections = [
        {
            "title": section.title,
            "blocks": [*map(_block, section.blocks)],
            "one_page": section.one_page,
        }
        for section in document.sections
    ]
    return document._asdict() | {"sections": sections}


def cell_text(cell: Cell, percent: bool = False) -> str:
    value = value_of(cell)
    if not isinstance(value, Decimal):
        return "" if value is None else str(value)
    return f"{value:,.{places_of(value, percent)}f}{'%' if percent else ''}"


def places_of(value: Decimal, percent: bool = False) -> int:
    """The decimals that it has. A percentage has at least two, and no more zeros."""
    decimals = f"{value:f}".partition(".")[2]
    return max(2, len(decimals.rstrip("0"))) if percent else len(decimals)


def span_of(row: Sequence[Cell]) -> int:
    """How many columns the first cell may take."""
    if not isinstance(row[0], str):
        return 1
    return next((index for index in range(1, len(row)) if row[index] is not None), len(row))


def _block(block: Block) -> dict[str, Any]:
    if isinstance(block, Grid):
        return _grid(block)
    if isinstance(block, Chart):
        svg = balance_chart(block.points, block.marked_from)
        title = block.title + (", with this period shaded" if block.marked_from else "")
        return {"kind": "chart", "title": title, "svg": svg}
    if isinstance(block, Bars):
        return {"kind": "chart", "title": block.title, "svg": bar_chart(block.grid)}
    if isinstance(block, Figures):
        figures = [{"label": item.label, "text": cell_text(item.value)} for item in block.items]
        return {"kind": "figures", "figures": figures}
    if isinstance(block, Panels):
        return {"kind": "panels", "panels": [panel._asdict() for panel in block.items]}
    return {"kind": "paragraph", "text": block}


def _grid(grid: Grid) -> dict[str, Any]:
    rows: list[dict[str, Any]] = []
    for index, row in enumerate(grid.all_rows):
        style = "total" if index == len(grid.rows) else "quiet" if index in grid.quiet else ""
        cells = [cell_text(c, h.percent) for c, h in zip(row, grid.headings, strict=True)]
        rows.append({"cells": cells, "span": span_of(row), "style": style})
    unspanned = [row["cells"] for row in rows if row["span"] == 1]
    columns = [
        _column(heading, [cells[index] for cells in unspanned])
        for index, heading in enumerate(grid.headings)
    ]
    text = {"kind": "grid", "title": grid.title, "note": grid.note}
    return text | {"columns": columns, "rows": rows}


def _column(heading: Heading, texts: list[str]) -> dict[str, Any]:
    long = not heading.figures and any(len(text) > _LONGEST_UNWRAPPED for text in texts)
    shapes = {text.translate(_DIGITS_AS_ZERO) for text in {*texts}}
    return {
        "label": heading.label,
        "figures": heading.figures,
        "wrap": heading.wrap or long,
        # Enough cells to measure the column by: letters differ in width, and digits do not.
        "samples": nlargest(1, texts, key=len) if heading.figures else sorted(shapes),
    }
