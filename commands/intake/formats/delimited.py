"""CSV and its relatives: find the delimiter, and number the rows by their first line."""

import csv
import io
import re
from collections import deque
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import islice

from commands.intake.grid import Grid, Row, key_of
from commands.intake.options import MAX_TITLE_ROWS, Unreadable, tell_read
from ledger.core.errors import Source

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=([,;\t|])"?[\r\n]', re.IGNORECASE)


def delimited_grid(name: str, text: str, headings: Container[str]) -> Grid:
    hint, head = _EXCEL_HINT.match(text), text[:200_000]
    delimiter = hint[1] if hint else max(_DELIMITERS, key=lambda d: _score(head, d, headings))
    return Grid(Source(name), _rows(name, text, delimiter), delimiter)


def with_inner_quotes_doubled(
    name: str, text: str, headings: Container[str], notes: list[str]
) -> str:
    """Some banks do not double a quotation mark inside a cell.

    Such a cell ends at the first mark that a delimiter or the line's end follows.
    """
    if '"' not in text:
        return text
    grid = delimited_grid(name, text, headings)
    with suppress(Unreadable):
        deque(grid.rows, maxlen=0)
        return text

    def doubled(cell: re.Match[str]) -> str:
        is_sound = '"' not in cell[1].replace('""', "")
        return cell[0] if is_sound else '"' + cell[1].replace('"', '""') + '"'

    between = re.escape(grid.delimiter)
    mended = re.sub(rf'(?m)(?:^|(?<={between}))"(.{{0,2000}}?)"(?={between}|\r?$)', doubled, text)
    notes.append(f"{name}: read the quotation marks inside its cells as text.")
    return mended


def _score(head: str, delimiter: str, headings: Container[str]) -> tuple[int, int]:
    """The right delimiter is the one that splits some early row into known headings."""
    best = 0, 0
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter)
        for row in islice(rows, MAX_TITLE_ROWS + 1):
            best = max(best, (sum(key_of(cell) in headings for cell in row), len(row)))
    return best


def _rows(name: str, text: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    # A StringIO would hold four bytes for each character.
    content = text.encode(errors="replace")
    del text
    buffer = io.BytesIO(content)
    lines = io.TextIOWrapper(buffer, encoding="utf-8", newline="")
    # Strict, or an unclosed quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
            if not line & 0x3FFF:
                tell_read(name, 0.3 * buffer.tell() / len(content))
    except csv.Error as error:
        problem = "A quotation mark is not closed, or has text straight after it."
        if "field limit" in str(error):
            problem = f"A cell runs past {csv.field_size_limit():,} characters."
        remedy = 'Check the quotation marks in this row. Inside quotes, write one as "".'
        raise Unreadable(Source(name, line), problem, remedy) from None
