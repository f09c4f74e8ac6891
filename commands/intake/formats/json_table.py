"""A list of JSON objects as a table, for the readers that do not take events."""

import json
import re
from contextlib import suppress
from typing import Any

from commands.intake.grid import Grid, Row
from commands.intake.options import MAX_COLUMNS, Unreadable
from ledger.core.errors import Source

_OPENING = re.compile(r"\s*(\[\s*)?\{")


def is_json_table(text: str) -> bool:
    return bool(_OPENING.match(text))


def json_grid(name: str, text: str) -> Grid:
    """The list may be the file, its lines, or a member of its one object. Lines count its items."""
    items = _items(text)
    if not items or not all(isinstance(item, dict) for item in items):
        remedy = 'Write it as a list of objects, such as [{"date": "2007-01-31"}], or as CSV.'
        raise Unreadable(Source(name), "It is not a table in JSON.", remedy)
    headings = list(dict.fromkeys(key for item in items for key in item))
    if len(headings) > MAX_COLUMNS:
        raise Unreadable(Source(name), f"It has over {MAX_COLUMNS:,} fields.", "Delete the unused.")
    rows: list[Row] = [headings]
    rows += [
        ["" if item.get(key) is None else str(item[key]) for key in headings] for item in items
    ]
    return Grid(Source(name), enumerate(rows), "\n")


def _items(text: str) -> list[Any]:
    # Numbers stay as they are written.
    decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).decode
    with suppress(ValueError, RecursionError):
        whole = decode(text)
        lists = (
            [whole] if isinstance(whole, list) else [v for v in whole.values() if type(v) is list]
        )
        return lists[0] if len(lists) == 1 else [whole]
    with suppress(ValueError, RecursionError):
        return [decode(line) for line in text.splitlines() if line.strip()]
    return []
