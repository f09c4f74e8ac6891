"""A table as it stands in its file: headings, cells, and what is known of it besides."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from zoneinfo import ZoneInfo

from commands.intake.grid import Cell, Row, is_blank, key_of
from commands.intake.options import FileOptions
from ledger.core.errors import Source
from ledger.events.base import Event

# The key of a column that is left out.
IGNORED = "-"


@dataclass
class Block:
    """The rows under one row of headings, held by column. `source` is that row's place."""

    source: Source
    headings: list[str]
    delimiter: str
    lines: list[int] = field(default_factory=list)
    columns: list[list[Cell]] = field(default_factory=list)
    # Each column's different values, so that one is read once however often it comes.
    distinct: list[dict[Cell, Cell]] = field(default_factory=list)
    totals: list[tuple[int, Row]] = field(default_factory=list)
    # The rows that state a balance and were set aside, as a bank's table has them.
    balances: list[tuple[int, Row]] = field(default_factory=list)
    # The sheet's text above its tables, among their rows (by line), and below them.
    titles: list[str] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    # By column, what a row of units under the headings has.
    units: dict[int, str] = field(default_factory=dict)
    # As in `Grid`.
    struck: Collection[tuple[int, int]] = ()
    labels: Mapping[tuple[int, str], list[int]] = field(default_factory=dict)
    from_1904: bool = False
    hidden: bool = False
    # The columns that the user has mapped, and those that give no field but have had an effect.
    mapped: set[int] = field(default_factory=set)
    applied: set[int] = field(default_factory=set)
    # How it is read: the options that hold for it, and its layout's answers by their causes.
    options: FileOptions = field(default_factory=FileOptions)
    saved_answers: dict[str, str] = field(default_factory=dict)
    # The headings that its layout lacks.
    new_headings: set[str] = field(default_factory=set)
    # The zone that its times are moved to.
    zone: ZoneInfo | None = None
    # The words and the fields that options have named to some effect, and "timezone" if that had.
    used_options: set[str] = field(default_factory=set)
    # What its shape shows: the type of its rows, whether they are only parts of other tables'
    # events, and the field of each column that gives rows of its own.
    event_type: type[Event] | None = None
    is_partial: bool = False
    spread: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.written_headings = [*self.headings]
        self.keys = [key_of(heading) for heading in self.headings]
        self.columns = [[] for _ in self.headings]
        self.distinct = [{} for _ in self.headings]

    @property
    def place(self) -> Source:
        """The file or the sheet as a whole."""
        return self.at(0)

    @property
    def name_key(self) -> str:
        """That of its sheet's name, or else of its file's."""
        return key_of(self.source.sheet or PurePath(self.source.file).name)

    def at(self, line: int) -> Source:
        return Source(self.source.file, line, self.source.sheet)

    def take(self, rows: list[Row]) -> None:
        """Move rows, each as wide as the headings, into the columns."""
        for index, cells in enumerate(zip(*rows, strict=True)):
            self.columns[index].extend(map(self.distinct[index].setdefault, cells, cells))
        rows.clear()

    def put(self, index: int, cells: Mapping[int, Cell]) -> None:
        """Change some of a column's cells, by row."""
        column = self.columns[index]
        for row, cell in cells.items():
            column[row] = cell
        self.distinct[index] = dict(zip(column, column, strict=True))

    def drop(self, rows: Collection[int]) -> None:
        self.lines = [line for row, line in enumerate(self.lines) if row not in rows]
        for index, column in enumerate(self.columns):
            column[:] = [cell for row, cell in enumerate(column) if row not in rows]
            self.put(index, {})

    def add_column(self, heading: str, *cells: Cell) -> None:
        """One cell stands for every row."""
        self.headings.append(heading)
        self.keys.append(key_of(heading))
        self.columns.append(list(cells) * len(self.lines) if len(cells) == 1 else list(cells))
        self.distinct.append({})
        self.put(len(self.keys) - 1, {})

    def with_rows(self, rows: Sequence[int], hiding: Collection[int]) -> "Block":
        """A table of these rows, which may repeat, in which some columns are not read."""
        table = replace(self, headings=[*self.headings], lines=[self.lines[row] for row in rows])
        table.keys = [IGNORED if at in hiding else key for at, key in enumerate(self.keys)]
        table.applied, table.totals = {*self.applied, *hiding}, []
        table.take([[column[row] for column in self.columns] for row in rows])
        return table

    def scoped(self, text: str) -> str:
        """A heading or a field as an option names it for this sheet alone."""
        return f"{self.source.sheet}!{text}" if self.source.sheet else text

    def emptied(self) -> "Block":
        """Without its cells, which a large file must not keep once it is read."""
        return replace(self, headings=self.written_headings, lines=[], totals=[], struck=())

    def is_empty(self, index: int) -> bool:
        return all(map(is_blank, self.distinct[index]))
