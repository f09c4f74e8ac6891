"""A table while it is screened: what the steps may look at, change and ask."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from commands.intake.blocks import Block
from commands.intake.grid import Cell, column_letters
from commands.intake.headings import IGNORED
from commands.intake.kinds import FIGURES
from commands.intake.options import FileOptions
from commands.intake.values.cells import CellReader
from ledger.core.doubts import Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import counted, quoted
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, read_number


class Column(NamedTuple):
    """A column that gives a field. `in_cents` marks a sum of money, which a price is not."""

    field: str
    kind: str
    in_cents: bool = False


class Adjustment(NamedTuple):
    """What `--apply` does: in words, and in deed."""

    effect: str
    make: Callable[[], None]


class Screening:
    """Columns are known by their index, and rows by their index among the table's."""

    def __init__(
        self,
        block: Block,
        columns: Mapping[int, Column],
        cells: CellReader,
        file_options: FileOptions,
        draft: Draft,
    ) -> None:
        self.block, self.columns, self.cells = block, columns, cells
        self.file_options, self.draft = file_options, draft
        self.figures = {at: c for at, c in columns.items() if c.kind in FIGURES}
        self.amount = next((at for at, c in self.figures.items() if c.field == "amount"), None)
        # The columns that give no field, unless the user has left them out.
        self.spare = [
            at
            for at, key in enumerate(block.keys)
            if at not in columns and key != IGNORED and not block.is_empty(at)
        ]
        # The line and column of each figure that has been scaled. Two cues may say the same.
        self.scaled: set[tuple[int, int]] = set()
        self._left_out: set[int] = set()
        self._numbers: dict[int, dict[Cell, Decimal]] = {}

    @property
    def every_row(self) -> range:
        return range(len(self.block.lines))

    def captions(self) -> Iterator[tuple[str, range]]:
        """Each text that heads some rows. A remark among them holds down to the next remark."""
        block = self.block
        for text in filter(None, dict.fromkeys([*block.titles, block.source.sheet])):
            yield text, self.every_row
        if not block.lines:
            return
        first = max(0, bisect_left(block.remarks, (block.lines[0], "")) - 1)
        near = block.remarks[first : bisect_left(block.remarks, (block.lines[-1], ""))]
        starts = [*(bisect_left(block.lines, line) for line, _ in near), len(block.lines)]
        for (_, text), start in zip(near, starts, strict=False):
            # Of several remarks in a row, each heads what follows them all.
            yield text, range(start, starts[min(bisect_right(starts, start), len(near))])

    def heading(self, at: int) -> str:
        return quoted(self.block.headings[at] or column_letters(at))

    def rows_with(self, at: int, values: Collection[Cell]) -> list[int]:
        wanted = set(values)
        return (
            [n for n, cell in enumerate(self.block.columns[at]) if cell in wanted] if wanted else []
        )

    def texts(self, at: int) -> Iterator[str]:
        return (cell for cell in self.block.distinct[at] if isinstance(cell, str))

    def number(self, at: int, row: int) -> Decimal | None:
        """None for a cell that is blank, or that has a fault for the reader to tell."""
        if at not in self._numbers:
            distinct, found = self.block.distinct[at], {}
            changes = self.cells.changes(self.block, at, self.columns[at].kind, distinct)
            for cell in distinct:
                try:
                    found[cell] = read_number(changes.get(cell, cell))
                except Invalid:
                    continue
            self._numbers[at] = found
        return self._numbers[at].get(self.block.columns[at][row])

    def size(self, at: int, row: int) -> Decimal:
        return abs(self.number(at, row) or Decimal(0))

    def matching(self, at: int, test: Callable[[str], object]) -> list[int]:
        """The rows whose cell is a text that passes."""
        return self.rows_with(at, [text for text in self.texts(at) if test(text)])

    def change(self, at: int, rows: Iterable[int], to: Callable[[Decimal], Decimal]) -> None:
        self.put(at, {n: to(old) for n in rows if (old := self.number(at, n)) is not None})

    def put(self, at: int, cells: Mapping[int, Cell]) -> None:
        self.block.put(at, cells)
        self._numbers.pop(at, None)

    def stake(self, rows: Iterable[int], at: int | None = None) -> Decimal | None:
        """The sum of the rows' money, in one column or else under amount."""
        at = self.amount if at is None else at
        if at is None or not self.columns[at].in_cents:
            return None
        return sum((self.size(at, row) for row in rows), Decimal(0))

    def note(self, text: str) -> None:
        self.draft.notes.append(f"{self.block.place}: {text}")

    def understood(self, at: int) -> None:
        """A spare column has been applied, and so is not ignored."""
        self.block.applied.add(at)

    def ask(
        self,
        kind: DoubtKind,
        rows: Sequence[int],
        cause: str,
        stake: Decimal | None,
        *,
        field: str = "",
        adjustment: Adjustment | None = None,
        skippable: bool = False,
        column: int | None = None,
        accepting: str = "takes it as read",
    ) -> None:
        """Raise one doubt for all these rows, unless an option answers it.

        `column` is the spare column that causes it.
        """
        if not rows:
            return
        source = self.block.at(self.block.lines[rows[0]])
        if 1 < len(rows) < len(self.block.lines):
            cause += f" The same goes for {counted(len(rows) - 1, 'later row')}."
        these = counted(len(rows), "row") if len(rows) > 1 else "this row"
        answers = [Answer(Option("apply", kind), adjustment.effect)] if adjustment else []
        answers += [skipping(kind, f"leaves {these} out")] if skippable else []
        if adjustment and kind in self.file_options.apply:
            adjustment.make()
        elif skippable and kind in self.file_options.skip:
            self.leave_out(rows)
            del answers[:-1]
        else:
            if column is not None and (heading := self.block.headings[column]):
                answers.append(Answer(Option("ignore", heading), "disregards the column"))
            self.draft.doubts.append(Doubt(kind, source, field, cause, stake, answers, accepting))
            return
        self.draft.notes.append(Message("{}: {} {} {}.", source, cause, *answers[0]))

    def leave_out(self, rows: Iterable[int]) -> None:
        self._left_out.update(rows)

    def drop_rows(self) -> None:
        if self._left_out:
            self.block.drop(self._left_out)
            self._left_out = set()
