"""A whole document as CSV or JSON. Figures keep their exact digits."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

from commands.output.documents import Rendered
from commands.output.documents.model import (
    Bars,
    Block,
    Cell,
    Chart,
    Document,
    Figures,
    Grid,
    Panels,
    value_of,
)
from commands.output.tables.data import csv_cell, plain


def write_csv(document: Document) -> Rendered:
    """The tables one under another, in rows of one length. The chart is left out."""
    rows = list(_rows(document))
    width, out = max(map(len, rows)), io.StringIO()
    csv.writer(out).writerows(
        [csv_cell(value_of(cell)) for cell in row] + [""] * (width - len(row)) for row in rows
    )
    # Without the byte-order mark, Excel reads UTF-8 names as Windows-1252.
    return Rendered(out.getvalue().encode("utf-8-sig"), [])


def write_json(document: Document) -> Rendered:
    sections = [
        {"title": section.title, "blocks": [_fields(block) for block in section.blocks]}
        for section in document.sections
    ]
    whole = document._asdict() | {"sections": sections}
    text = json.dumps(whole, default=plain, ensure_ascii=False, indent=1)
    return Rendered(f"{text}\n".encode(), [])


def _rows(document: Document) -> Iterator[Sequence[Cell]]:
    yield from ([document.title], [document.subject], [document.subtitle])
    for section in document.sections:
        if section.title:
            yield from ([], [section.title])
        for block in section.blocks:
            if isinstance(block, Grid):
                yield from ([], *([text] for text in (block.title, block.note) if text))
                yield [f"{h.label} (%)" if h.percent else h.label for h in block.headings]
                yield from block.all_rows
            elif isinstance(block, Figures):
                yield from ([], *([item.label, item.value] for item in block.items))
            elif isinstance(block, Panels):
                yield from ([], *([panel.label, *panel.lines] for panel in block.items))
            elif isinstance(block, str):
                yield from ([], [block])
    yield from ([], *([line] for line in document.foot))


def _fields(block: Block) -> dict[str, Any]:
    if isinstance(block, Grid):
        keys = [heading.key for heading in block.headings]
        rows = [dict(zip(keys, map(value_of, row), strict=True)) for row in block.all_rows]
        total = None if block.total is None else rows.pop()
        return {"kind": "table", "title": block.title, "rows": rows, "total": total}
    if isinstance(block, Chart):
        points = [{"date": date, "amount": amount} for date, amount in block.points]
        return {"kind": "chart", "title": block.title, "points": points}
    if isinstance(block, Bars):
        return {"kind": "bars", "title": block.title}
    if isinstance(block, Figures):
        return {"kind": "figures", **{item.key: value_of(item.value) for item in block.items}}
    if isinstance(block, Panels):
        return {"kind": "panels", **{panel.key: panel.lines for panel in block.items}}
    return {"kind": "paragraph", "text": block}
