"""PDF, by typst. Only the fonts inside typst are used, so every machine draws the same pages."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import typst

from commands.output.documents import Rendered
from commands.output.documents.layout import laid_out
from commands.output.documents.model import Document, Grid
from ledger.core.errors import LedgerError, quoted

# Typst holds every page in memory until the end.
MOST_ROWS = 10_000
_MOST_ROWS_KEPT = 500
_PROBE = b'#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.at("text")'


class TooManyRows(LedgerError):
    """The other formats have no such limit."""


def write_pdf(document: Document) -> Rendered:
    rows = sum(len(block.rows) for block in document.blocks() if isinstance(block, Grid))
    if rows > MOST_ROWS:
        raise TooManyRows(
            f"The PDF for {quoted(document.subject)} would have {rows:,} rows, and the limit is "
            f"{MOST_ROWS:,}. Choose a shorter period or one upgrade, or write XLSX."
        )
    laid = laid_out(document)
    template = files(__package__).joinpath("document.typ").read_bytes()
    text = json.dumps(laid)
    content = _compile(template, {"document": text})
    _layouts.add(rows)
    # JSON writes each character beyond ASCII as \u and a number.
    return Rendered(content, _font_warnings(laid) if "\\u" in text else [])


class _Layouts:
    """Typst keeps what it laid out for its last ten documents, and has no call to let that go."""

    def __init__(self) -> None:
        self._rows = 0

    def add(self, rows: int) -> None:
        self._rows += rows
        if self._rows > _MOST_ROWS_KEPT:
            self._rows = 0
            for _ in range(11):
                _compile(b" ", {}, format="svg")


_layouts = _Layouts()


def _compile(source: bytes, inputs: dict[str, str], **file_options: Any) -> bytes:
    content = typst.Compiler(source, font_paths=_fonts(), sys_inputs=inputs).compile(**file_options)
    assert isinstance(content, bytes)
    return content


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False)


def _font_warnings(laid: dict[str, Any]) -> list[str]:
    """One for each text that has a character which no earlier warning named."""
    warnings: list[str] = []
    named: set[str] = set()
    for text in dict.fromkeys(text for text in _texts(laid) if not text.isascii()):
        missing = {char for char in text if not char.isascii() and not _can_draw(char)}
        if missing - named:
            named |= missing
            warnings.append(
                f"The PDF's fonts cannot draw all of {quoted(text)}, so it shows boxes there. "
                "HTML and XLSX show it whole."
            )
    return warnings


@lru_cache(maxsize=65536)
def _can_draw(char: str) -> bool:
    """Typst draws a box and says nothing, except for PDF/A, which forbids the box."""
    try:
        _compile(_PROBE, {"text": char}, pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True


def _texts(item: object) -> Iterator[str]:
    if isinstance(item, str):
        yield item
    elif isinstance(item, dict | list | tuple):
        for part in item.values() if isinstance(item, dict) else item:
            yield from _texts(part)
