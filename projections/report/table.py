"""What every report returns: typed rows, with what a reader should know about them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, TypeVar

from projections.report import notebook

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row")

# How a payer is named for people, where the provider itself owes a credit.
THE_PROVIDER = "the provider"


@dataclass(frozen=True)
class Column:
    """How a table for people shows a field. CSV and JSON ignore all but `spread`."""

    heading: str | None = None
    total: bool = False
    percent: bool = False
    # Free text, which wraps to fit the page.
    wrap: bool = False
    # Left out if it is zero or empty on every row.
    optional: bool = False
    hidden: bool = False
    # Where a table too wide for the page is best broken in two.
    starts_block: bool = False
    # Shown where the value is None.
    absent: str = ""
    # A dict, whose items JSON gives as fields of the row itself.
    spread: bool = False
    # Its values are alternatives, so a table in sections by it has no total over them.
    alternatives: bool = False


Dollars = Annotated[Decimal, Column(total=True)]
Prose = Annotated[str, Column(wrap=True)]


class Table(list[Row]):
    """A list of named tuples. People see it in sections by `group_by`, under `title`."""

    def __init__(
        self,
        row_type: type[Row],
        rows: Iterable[Row],
        title: str,
        *,
        group_by: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        super().__init__(rows)
        self.row_type = row_type
        self.title = title
        self.group_by = group_by
        self.notes = list(notes)
        self.warnings = list(warnings)
        # By upgrade: what people read where a row's `payer` is blank, if not its column's words.
        self.no_payer: Mapping[str, str] = {}
        # The upgrade, payee and month of the lines that the provider pays from its own cash.
        self.providers_lines: Collection[tuple[str, str, str | None]] = ()

    def part(self, first: int = 0, stop: int | None = None) -> "Table[Row]":
        """A new table with some of the rows, or all of them, and the same title and remarks."""
        part = Table(
            self.row_type,
            self[first:stop],
            self.title,
            group_by=self.group_by,
            notes=self.notes,
            warnings=self.warnings,
        )
        part.no_payer, part.providers_lines = self.no_payer, self.providers_lines
        return part

    def to_pandas(self) -> "pandas.DataFrame":
        """Money and MW as floats and days as datetimes, so that they plot. The rows stay exact."""
        return notebook.as_frame(self.row_type, self)

    def _repr_html_(self) -> str:
        remarks = [*(f"Warning: {warning}" for warning in self.warnings), *self.notes]
        return notebook.table_html(self.title, self.row_type, self, remarks)
