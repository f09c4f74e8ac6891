"""A web page as one sheet: the rows of its tables, with its paragraphs as rows between them.

A cell reads as a browser shows it. Where the browser sets digits apart, they stay apart, so that
the cell is refused as a figure:

    500<sup>1</sup>               500^1
    100<br>200                    two lines
    1,500<small>00</small>        1,500^00
    <span hidden>9</span>500      500
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lxml import etree
from lxml.etree import _Element as Element

from commands.intake.formats.markup import Layout
from commands.intake.formats.sheets import RAISED, Sheet, Style
from commands.intake.formats.web_styles import Look, inline_styles, look_of
from commands.intake.options import MAX_COLUMNS, Unreadable
from ledger.core.errors import Source

_CELLS = "td", "th"
# A browser shows a table's head first and its foot last, wherever they are written.
_GROUP_ORDER = {"thead": 0, "tbody": 1, "table": 1, "tfoot": 2}
# A browser reads on past these, and lxml does not.
_PAGE_END = re.compile(r"</(?:body|html)\s*>", re.IGNORECASE)
# Where the type may change. A style sheet in another file can hide such text, or raise it.
_SEAM = "\x00"
_SEAM_IN_DIGITS = re.compile(r"(?<=\d)\x00++(?=\d)")
_BREAK_IN_FIGURE = re.compile(r"(?<=[\d.,()+−–-])[^\S\n]*+\n\s*+(?=[\d$.,(-])")
_SET_APART = "small", "big", "s", "del", "strike", "ins", *_CELLS


class _Run(NamedTuple):
    text: str
    struck: bool = False


_LINE_BREAK = _Run("\n")


class _Styled(NamedTuple):
    element: Element
    look: Look


class _Row(NamedTuple):
    # The table's head, body or foot. A merged cell ends with it.
    group: Element
    cells: list[_Styled]


def page_sheets(name: str, text: str) -> Iterator[Sheet]:
    page, layout = _parsed(name, text), Layout(Source(name))
    _unnest(page)
    inline_styles(layout.source, page)
    _read_prose(page, look_of(page, Look()), layout)
    yield layout.sheet()


def _parsed(name: str, text: str) -> Element:
    parser = etree.HTMLParser(
        encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True
    )
    # If the text stops inside a table, a tag or a comment, this last element lands inside it too.
    page = etree.fromstring(f"<html>{_PAGE_END.sub('', text)}<page-end>".encode(), parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        problem = "Its tags are nested too deep, or a text in it is too long."
        raise Unreadable(Source(name), problem, "Export it as CSV.")
    end = page.find(".//page-end")
    is_closed = _PAGE_END.search(text[-100:])
    if end is None or not (is_closed or next(end.iterancestors("table"), None) is None):
        problem = "It ends inside a table or a tag, so it was cut short."
        raise Unreadable(Source(name), problem, "Export or download it again.")
    if page.xpath("boolean(.//td[not(ancestor::table)])"):
        problem = "It has cells that are in no table, so it is damaged."
        raise Unreadable(Source(name), problem, "Export or download it again.")
    return page


def _unnest(page: Element) -> None:
    """After a tag that was left open, lxml puts the next cell or row inside the last one."""
    for element in reversed(list(page.iter("tr", *_CELLS))):
        enclosing = None
        for outer in element.iterancestors("table", "tr", *_CELLS):
            if outer.tag == "table" or (outer.tag == "tr" and element.tag != "tr"):
                break
            enclosing = outer
        if enclosing is not None:
            enclosing.addnext(element)


def _read_prose(element: Element, look: Look, layout: Layout) -> None:
    """Each line of text outside the tables is a row of one cell."""
    line: list[_Run] = []
    for part in (*_parts(element, look, in_cell=False), _LINE_BREAK):
        if isinstance(part, _Run) and part is not _LINE_BREAK:
            line.append(part)
            continue
        if text := _joined(line):
            layout.next_row()
            layout.put(text, None)
        line.clear()
        if isinstance(part, _Styled):
            _read_table(part, layout)


def _read_table(table: _Styled, layout: Layout) -> None:
    # What is in no cell, such as a caption, is shown above the table.
    _read_prose(table.element, table.look, layout)
    rows = sorted(_rows(table, table.element), key=lambda row: _GROUP_ORDER[str(row.group.tag)])
    for _, grouped in groupby(rows, key=lambda row: row.group):
        group = list(grouped)
        for number, row in enumerate(group):
            if any(_frames_a_table(cell.element) for cell in row.cells):
                for cell in row.cells:
                    _read_prose(cell.element, cell.look, layout)
            else:
                _read_row(row.cells, len(group) - number, layout)


def _rows(holder: _Styled, group: Element) -> Iterator[_Row]:
    """Cells that stand outside any row make one, as they do in a browser."""
    loose: list[_Styled] = []
    for child in _children(holder):
        tag = child.element.tag
        if tag in _CELLS:
            loose.append(child)
            continue
        if loose:
            yield _Row(group, loose)
            loose = []
        if tag == "tr":
            yield _Row(group, list(_cells(child)))
        elif tag != "table":
            yield from _rows(child, child.element if tag in _GROUP_ORDER else group)
    if loose:
        yield _Row(group, loose)


def _cells(holder: _Styled) -> Iterator[_Styled]:
    """A row may have a form or a font round its cells."""
    for child in _children(holder):
        if child.element.tag in _CELLS:
            yield child
        elif child.element.tag != "table":
            yield from _cells(child)


def _children(holder: _Styled) -> Iterator[_Styled]:
    return (_Styled(child, look_of(child, holder.look)) for child in holder.element)


def _frames_a_table(cell: Element) -> bool:
    """A page may be laid out as a table, round the real one. A smaller one is the cell's text."""
    return len(cell) > 0 and len(cell.findall(".//tr")) > 1 and len(cell.findall(".//td")) > 2


def _read_row(cells: list[_Styled], rows_left: int, layout: Layout) -> None:
    layout.next_row()
    if not any(cell.look.is_seen for cell in cells) and any(map(_has_digit, cells)):
        layout.marks.unseen_lines.append(layout.row + 1)
    for element, look in cells:
        if not look.removed:
            runs = [part for part in _parts(element, look) if isinstance(part, _Run)]
            struck = any(run.struck and run.text.strip() for run in runs)
            across = min(_span(element, "colspan") or 1, MAX_COLUMNS)
            down = min(_span(element, "rowspan") or rows_left, rows_left)
            layout.skip_covered()
            layout.put(_joined(runs), Style(struck=True) if struck else None, across, down)


def _has_digit(cell: _Styled) -> bool:
    return any(map(str.isdigit, "".join(cell.element.itertext())))


def _span(cell: Element, name: str) -> int:
    digits = re.match(r"\s*\+?([0-9]{1,9})", cell.get(name, ""))
    return int(digits[1]) if digits else 1


def _parts(element: Element, look: Look, *, in_cell: bool = True) -> Iterator[_Run | _Styled]:
    """The text that is seen in an element, in order. Outside a cell, a table is given whole."""

    def seen(*texts: str | None) -> Iterator[_Run]:
        return (_Run(text, look.struck) for text in texts if text and look.is_seen)

    is_box = element.tag == "input" and element.get("type", "text").lower() == "text"
    yield from seen(element.get("text-before"), element.get("value") if is_box else element.text)
    for child in element:
        if in_cell or child.tag not in _CELLS:
            yield from _child_parts(child, look_of(child, look), in_cell=in_cell)
        yield from seen(child.tail)
    yield from seen(element.get("text-after"))


def _child_parts(element: Element, look: Look, *, in_cell: bool) -> Iterator[_Run | _Styled]:
    if element.tag == "table" and not in_cell:
        yield _Styled(element, look)
    # Removed prose may hold a table, whose rows are to be asked about.
    elif not (look.removed and in_cell):
        edge = _Run(_SEAM if element.attrib or element.tag in _SET_APART else "")
        edge = _LINE_BREAK if look.on_own_line else edge
        yield edge
        if look.raised and look.is_seen and _may_join_a_figure(element):
            yield _Run(RAISED)
        yield from _parts(element, look, in_cell=in_cell)
        yield edge


def _may_join_a_figure(raised: Element) -> bool:
    text = "".join(raised.itertext()).strip()
    return text not in ("", "$", "st", "nd", "rd", "th")


def _joined(runs: list[_Run]) -> str:
    text = _SEAM_IN_DIGITS.sub(RAISED, "".join(run.text for run in runs)).replace(_SEAM, "")
    return "\n".join(" ".join(line.split()) for line in _BREAK_IN_FIGURE.split(text))
