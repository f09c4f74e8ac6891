"""What is kept of a row's ignored cells: enough to tell two rows apart, and no text.

Marks are written "Bank ref:1a2b3c4d|Memo:5e6f7a8b": each column's heading, and its cell's checksum.
They are kept with the source file, and erased with it. Format 2 stored them in the event.
"""

import re
from collections.abc import Iterable
from zlib import crc32

FIELD = "row_marks"
_IN_JSON = re.compile(rf'"{FIELD}":"((?:[^"\\]|\\.)*)",')


def marks_of(cells: Iterable[tuple[str, str]]) -> str | None:
    """From pairs of a column's heading and its cell. A blank cell says nothing."""
    marks = (f"{h.replace('|', ' ')}:{crc32(text.encode()):08x}" for h, text in cells if text)
    return "|".join(marks) or None


def unmarked(text: str) -> str:
    """An event's stored form without its marks."""
    return _IN_JSON.sub("", text, 1) if FIELD in text else text


def differing_column(ours: str | None, theirs: str | None) -> str | None:
    """The heading of the first column that both rows filled, and in which they disagree."""
    if not (ours and theirs) or ours == theirs:
        return None
    one, other = (
        {re.sub(r"[\W_]", "", mark[:-9].casefold()): mark for mark in marks.split("|")}
        for marks in (ours, theirs)
    )
    shared = ((mark, other[key]) for key, mark in one.items() if key in other)
    return next((mark[:-9] for mark, same in shared if mark[-8:] != same[-8:]), None)
