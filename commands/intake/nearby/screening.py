"""A table while it is screened: what the steps may look at, change and ask."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from commands.intake.asking import Asker, Decision
from commands.intake.blocks import IGNORED, Block
from commands.intake.grid import Cell, column_letters, key_of, text_in
from commands.intake.kinds import FIGURES
from commands.intake.values.cells import CellReader
from ledger.core.doubts import ACCEPT, APPLY, SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import counted, quoted
from ledger.core.places import place_of, places_in_words
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, read_number

# Past this, rows are doubted for what their table says, and a layout keeps the answer.
_MOST_REMEMBERED = 10_000
_OF_A_ROW = {DoubtKind.STATE, DoubtKind.SIGN, DoubtKind.MISSING_VALUE, DoubtKind.ROUNDING}


class Column(NamedTuple):
    """A column that gives a field. `in_cents` marks a sum of money, which a price is not."""

    field: str
    kind: str
    in_cents: bool = False


Rows = Sequence[int]


class Adjustment(NamedTuple):
    """What `--apply` does: in words, and in deed to some of the doubted rows."""

    effect: str
    make: Callable[[Rows], None]


class Question(NamedTuple):
    """A doubt about some rows, and what can be done about it."""

    kind: DoubtKind
    cause: str
    # The cause without its wording, by which a layout keeps the answer. Without one it keeps none.
    topic: str = ""
    field: str = ""
    # The dollars at stake in some of the rows. By default it is their amounts.
    stake: Callable[[Rows], Decimal | None] | None = None
    adjustment: Adjustment | None = None
    # True where it is about each row for itself, which can then be left out.
    skippable: bool = False
    # Answers that take the cause away, and the spare column that is the cause.
    readings: Sequence[Answer] = ()
    column: int | None = None
    accepting: str = "takes it as read"
    # True where the file marks the rows as void. Each then needs an answer of its own.
    is_void: bool = False


class Screening:
    """Columns are known by their index, and rows by their index among the table's."""

    def __init__(
        self,
        block: Block,
        columns: Mapping[int, Column],
        cells: CellReader,
        asker: Asker,
        draft: Draft,
    ) -> None:
        self.block, self.columns, self.cells = block, columns, cells
        self._asker, self.draft = asker, draft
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

    def rows_by_cell(self, at: int, values: Collection[Cell]) -> dict[Cell, list[int]]:
        """Each of these values is a cause of its own."""
        rows: dict[Cell, list[int]] = {}
        for row in self.rows_with(at, values):
            rows.setdefault(self.block.columns[at][row], []).append(row)
        return rows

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

    def ask(self, rows: Rows, question: Question) -> None:
        """Do to each row what its answer says, and raise one doubt for those that have none."""
        if not rows:
            return
        topic = question.topic and f"{question.kind}: {key_of(question.topic)}"
        by_decision = self._decided(rows, question, self.block.saved_answers.get(topic))
        verbs = {decision.verb for decision in by_decision}
        if topic and len(verbs) == 1 and (verb := verbs.pop()):
            self.block.saved_answers[topic] = verb
        for decision, some in by_decision.items():
            doubt = self._doubt(some, question)
            if decision.verb is None:
                self.draft.doubts.append(doubt)
                continue
            if decision.verb == APPLY and question.adjustment:
                question.adjustment.make(some)
            elif decision.verb == SKIP:
                self.leave_out(some)
            self.draft.notes.append(_told(doubt, decision))

    def ask_of_the_table(
        self, question: Question, line: int | None = None, stake: Decimal | None = None
    ) -> None:
        """A doubt at its headings, or at another line that is none of its rows."""
        block, topic = self.block, f"{question.kind}: {key_of(question.topic)}"
        source = block.source if line is None else block.at(line)
        about = question.kind, source, question.field, question.cause, stake
        doubt = Doubt(*about, self._readings(question), question.accepting)
        # A column that is left unread stays so while the table's headings do.
        known_by = f"{topic} {block.written_headings}" if doubt.kind == DoubtKind.UNREAD else None
        saved = block.saved_answers.get(topic)
        decision = self._asker.decide(doubt, source, cells=known_by, saved=saved)
        if decision.verb is None:
            self.draft.doubts.append(doubt)
            return
        self.draft.notes.append(_told(doubt, decision))
        if question.topic:
            block.saved_answers[topic] = decision.verb

    def _decided(self, rows: Rows, question: Question, saved: str | None) -> dict[Decision, Rows]:
        doubt, block = self._doubt(rows[:1], question), self.block
        is_remembered = question.kind in _OF_A_ROW and len(rows) <= _MOST_REMEMBERED
        if not (is_remembered or self._asker.answers.rows):
            return {self._asker.decide(doubt, doubt.source, saved=saved): rows}
        by_decision: dict[Decision, list[int]] = {}
        for row in rows:
            cells = sorted(filter(None, (text_in(column[row]) for column in block.columns)))
            known_by = f"{question.topic} {cells}" if is_remembered else None
            source = block.at(block.lines[row])
            decision = self._asker.decide(doubt, source, cells=known_by, saved=saved)
            by_decision.setdefault(decision, []).append(row)
        return {**by_decision}

    def _doubt(self, rows: Rows, question: Question) -> Doubt:
        kind, lines = question.kind, list(dict.fromkeys(self.block.lines[row] for row in rows))
        source, answers = self.block.at(lines[0]), []
        if question.adjustment:
            answers.append(Answer(Option(APPLY, str(kind)), question.adjustment.effect))
        if question.skippable:
            these = counted(len(lines), "row") if len(lines) > 1 else "this row"
            answers.append(skipping(kind, f"leaves {these} out"))
        answers += self._readings(question)
        if question.is_void:
            answers.append(Answer(Option("answer", (place_of(source), ACCEPT)), question.accepting))
        accepting = None if question.is_void else question.accepting
        stake = (question.stake or self.stake)(rows)
        return Doubt(kind, source, question.field, question.cause, stake, answers, accepting, lines)

    def _readings(self, question: Question) -> list[Answer]:
        heading = "" if question.column is None else self.block.headings[question.column]
        if not heading or question.is_void:
            return [*question.readings]
        ignoring = Answer(Option("ignore", self.block.scoped(heading)), "disregards the column")
        return [*question.readings, ignoring]

    def leave_out(self, rows: Iterable[int]) -> None:
        self._left_out.update(rows)

    def drop_rows(self) -> None:
        if self._left_out:
            self.block.drop(self._left_out)
            self._left_out = set()


def _told(doubt: Doubt, decision: Decision) -> str:
    """For the receipt, which lists what each answer covered."""
    place = places_in_words(doubt.source._replace(line=line) for line in doubt.lines)
    done = {ACCEPT: "Accepted", APPLY: "Applied", SKIP: "Left out"}[str(decision.verb)]
    told = f"{done} ({doubt.kind}) at {place}: " + doubt.problem
    if decision.verb == APPLY:
        told += Message(" {} {}.", *doubt.answers[0])
    if decision.is_earlier:
        told += Message(" That was answered before, and {} changes it.", Option("answer"))
    return told
