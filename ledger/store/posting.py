"""What is known of one batch: from its record, or else from what an older log proves."""

from bisect import bisect_right
from dataclasses import dataclass, fields
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.errors import Source
from ledger.events.batch import Approval, BatchPosted, GivenOption, SourceFile


class _Run(NamedTuple):
    """Positions that came from one row after another."""

    positions: range
    file: SourceFile
    sheet: str
    first_row: int


@dataclass
class Posting:
    """The events from `first` through `last`. `number` is the position of their record."""

    first: int
    last: int
    action: str | None = None
    number: int | None = None
    indivisible: bool = False
    reference: str | None = None
    arguments: tuple[GivenOption, ...] = ()
    approval: Approval | None = None
    request_sha256: str | None = None
    files: tuple[SourceFile, ...] = ()

    @classmethod
    def of(cls, record: BatchPosted) -> "Posting":
        shared = (field.name for field in fields(cls) if field.name != "number")
        return cls(number=record.first - 1, **{name: getattr(record, name) for name in shared})

    @property
    def positions(self) -> range:
        return range(self.first, self.last + 1)

    def source_of(self, position: int) -> Source | None:
        """The file, sheet and row that an event came from, if it came from a file."""
        if (run := self._run_with(position)) is None:
            return None
        return Source(run.file.name, run.first_row + position - run.positions.start, run.sheet)

    def file_of(self, position: int) -> SourceFile | None:
        """Two files of one batch may have the same name."""
        run = self._run_with(position)
        return run.file if run else None

    def from_table_of(self, position: int) -> list[int]:
        """The events that came from the same file and sheet as this one."""
        own = self._run_with(position)
        runs = (
            run for run in self._runs if own and run.file is own.file and run.sheet == own.sheet
        )
        return [position for run in runs for position in run.positions]

    def _run_with(self, position: int) -> _Run | None:
        at = bisect_right(self._runs, position, key=lambda run: run.positions.start)
        return self._runs[at - 1] if at and position in self._runs[at - 1].positions else None

    @cached_property
    def _runs(self) -> list[_Run]:
        runs = []
        for file in self.files:
            for table in file.tables:
                start = table.first
                for rows in table.ranges():
                    runs.append(
                        _Run(range(start, start + len(rows)), file, table.sheet, rows.start)
                    )
                    start += len(rows)
        return sorted(runs, key=lambda run: run.positions.start)
