"""How a row's place is written, so that an answer can name it.

>>> place_of(Source("tracker.xlsx", 4, "Payments"))
'tracker.xlsx:Payments:4'
>>> place_of(Source("march.csv"), [2, 3, 4, 9])
'march.csv:2-4,9'
>>> Source("march.csv", 3) in Place("march.csv:2-4,9")
True

A place may also be written as a message begins: "march.csv, line 3".
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from ledger.core.errors import Source

MOST_LISTED = 20
_WITH_LINES = re.compile(r"(.*):((?:\d{1,12}(?:-\d{1,12})?,?)++)", re.ASCII | re.DOTALL)
_IN_WORDS = re.compile(r"(.*), (?:line|row) (\d{1,12})(?:, field \S+)?", re.ASCII | re.DOTALL)


def spans_of(lines: Iterable[int]) -> list[str]:
    """Each run of lines that follow one another, as "2-40" or "42"."""
    runs: list[list[int]] = []
    for line in lines:
        if runs and runs[-1][1] + 1 == line:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    return [str(first) if first == last else f"{first}-{last}" for first, last in runs]


def place_of(source: Source, lines: Sequence[int] = ()) -> str:
    """Of the source's own row, or of these lines of its table."""
    spans = ",".join(spans_of(lines or [source.line]))
    return _table_of(source) + ("" if spans == "0" else f":{spans}")


def rows_in_words(source: Source, lines: Sequence[int]) -> str:
    """Such as "lines 2, 5 and 9". Too many to list are counted."""
    noun = "row" if source.sheet else "line"
    if len(lines) == 1:
        return f"{noun} {lines[0]}"
    if len(lines) > MOST_LISTED:
        return f"{len(lines):,} rows, from {noun} {lines[0]} to {lines[-1]}"
    return f"{noun}s {', '.join(map(str, lines[:-1]))} and {lines[-1]}"


def places_in_words(rows: Iterable[Source]) -> str:
    """Rows of any tables, such as "a.csv, lines 2 and 5; b.csv, line 3"."""
    lines: dict[Source, list[int]] = {}
    for row in sorted(set(rows)):
        lines.setdefault(row._replace(line=0), []).append(row.line)
    return "; ".join(
        f"{table}, {rows_in_words(table, own)}" if any(own) else str(table)
        for table, own in lines.items()
    )


def _table_of(source: Source) -> str:
    return f"{source.file}:{source.sheet}" if source.sheet else source.file


class Place:
    """The rows that a written place names."""

    def __init__(self, written: str) -> None:
        self.written = written
        match = _WITH_LINES.fullmatch(written) or _IN_WORDS.fullmatch(written)
        self._table = match[1] if match else None
        ends = (span.split("-") for span in match[2].split(",") if span) if match else ()
        spans = sorted((int(span[0]), int(span[-1])) for span in ends)
        self._firsts = [first for first, _ in spans]
        self._reach = list(accumulate((last for _, last in spans), max))

    def __contains__(self, source: Source) -> bool:
        names = _table_of(source), str(source._replace(line=0))
        if not source.line:
            return self.written in names
        at = bisect_right(self._firsts, source.line)
        return self._table in names and at > 0 and source.line <= self._reach[at - 1]
