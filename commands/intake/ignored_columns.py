"""The columns of a table of events that give no field.

One may be a field that has no column. A column headed "Expires" that holds dates, in a table with
no `end`, would bill its customers for ever. No list of headings is ever whole, so a column is
judged by what it holds.
"""

import re
from collections.abc import Callable, Collection, Mapping

from commands.intake.blocks import Block
from commands.intake.grid import Cell, Percentage, is_blank, key_of, text_in
from commands.intake.inference import is_date
from commands.intake.kinds import Slot
from commands.intake.labels import label_of
from commands.intake.nearby import Question, Screening
from commands.intake.vocabulary import choice_in
from ledger.core.doubts import Answer, DoubtKind
from ledger.core.wording import Option
from ledger.events.row_marks import marks_of
from ledger.events.sources import SheetFacts

_MOST_MARKED, _MOST_JUDGED = 12, 200
_PERIODS = "year", "month", "week", "day", "hour"
_SUM = re.compile(r"[\s(-]*\$[\s(-]*\d.*|[\s(-]*(\d{1,3}(,\d{3})+|\d+\.\d\d)(\.\d\d)?\)?\s*")
_NUMBER = re.compile(r"[\s(-]*\d[\d.,]*\)?\s*")
_OF_A_SUM = re.compile(r"(?i)\$|usd|dollar|cost|amount|price|charge|\bcap\b|limit|worth|revenue")
_OF_A_PERCENTAGE = re.compile(r"(?i)%|percent|pct|share|portion|fraction")
# A field is not lacking if one of these others has a column.
_STANDS_IN = {
    "annual_rr": ("present_worth", "resource"),
    "present_worth": ("annual_rr", "resource"),
    "amount": ("study", "resource"),
    "response_factor": ("impact_mw", "por"),
    "discount_rate_percent": ("annual_rr",),
}
# A field is lacking only if this other one has a column.
_GOES_WITH = {
    "rate_per": "rate",
    "rate": "mw",
    "response_factor": "upgrade",
    "repayable_percent": "repayment",
    "repayable_cap": "repayment",
}


def doubt_them(table: Screening, unknown: list[int], absent: Mapping[str, Slot]) -> None:
    block = table.block
    lacking = [slot for slot in absent.values() if _is_lacking(slot, block.keys)]
    for at in unknown:
        heading, answers = block.headings[at], []
        holds, fields = _could_be(block, at, lacking)
        if fields:
            cause = f"The column {table.heading(at)} holds {holds}, and is not read. "
            cause += f"No column gives {' or '.join(fields)}."
            scoped = block.scoped(heading)
            answers = [Answer(Option("column", (f, scoped)), f"reads it as {f}") for f in fields]
        elif heading in block.new_headings:
            cause = (
                f"The column {table.heading(at)} is new to this table's layout, and is not read."
            )
        else:
            continue
        question = Question(DoubtKind.UNREAD, cause, heading, readings=answers, column=at)
        table.ask_of_the_table(question._replace(accepting="leaves it unread"))


def _is_lacking(slot: Slot, keys: Collection[str]) -> bool:
    has_a_stand_in = any(key_of(other) in keys for other in _STANDS_IN.get(slot.field, ()))
    needed = _GOES_WITH.get(slot.field)
    return not has_a_stand_in and (needed is None or key_of(needed) in keys)


def _could_be(block: Block, at: int, lacking: list[Slot]) -> tuple[str, list[str]]:
    """What most of a column's cells are, and the fields that take such values."""
    cells = [cell for cell in list(block.distinct[at])[:_MOST_JUDGED] if not is_blank(cell)]
    heading = block.headings[at]

    def mostly(test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in cells) * 2 >= len(cells)

    def those(test: Callable[[Slot], bool]) -> list[str]:
        return [slot.heading for slot in lacking if test(slot)]

    if mostly(is_date):
        return "dates", those(lambda slot: slot.field == "end")
    if mostly(_is_a_period):
        return "words for a period", those(lambda slot: slot.field == "rate_per")
    is_numbers = mostly(lambda cell: _NUMBER.fullmatch(text_in(cell)))
    if mostly(_is_a_percentage) or (is_numbers and _OF_A_PERCENTAGE.search(heading)):
        return "percentages", those(lambda slot: slot.kind in ("percent", "factor"))
    is_sums = mostly(lambda cell: isinstance(cell, str) and _SUM.fullmatch(cell))
    if is_sums or (is_numbers and _OF_A_SUM.search(heading)):
        return "sums of money", those(lambda slot: slot.kind == "money")
    return "", []


def _is_a_period(cell: Cell) -> bool:
    label = label_of(text_in(cell))
    return bool(choice_in(text_in(cell), _PERIODS) or (label and label.period))


def _is_a_percentage(cell: Cell) -> bool:
    return isinstance(cell, Percentage) or text_in(cell).endswith("%")


def keep_marks(table: Screening, unknown: list[int]) -> None:
    """Ignored cells tell two equal payments apart. A row with an id needs only that."""
    block, marked = table.block, unknown[:_MOST_MARKED]
    id_at = block.keys.index("id") if "id" in block.keys else None
    marked = [id_at] if id_at is not None and id_at in block.mapped else marked
    if not marked or table.amount is None or not block.lines:
        return
    names = ["".join(filter(str.isprintable, block.headings[at]))[:100] for at in marked]
    ids = None if id_at is None or id_at in marked else block.columns[id_at]
    marks = table.draft.sheets.setdefault(block.place, SheetFacts()).marks
    marks += [None] * (block.lines[-1] + 1 - len(marks))
    for row, line in enumerate(block.lines):
        if not ids or is_blank(ids[row]):
            cells = [text_in(block.columns[at][row]) for at in marked]
            marks[line] = marks_of(zip(names, cells, strict=True))
