"""What is known of one batch: from its record, or else from what an older log proves."""

from bisect import bisect_right
from dataclasses import dataclass, fields

from ledger.core.caching import cached_property
from ledger.core.errors import Source
from ledger.events.batch import Approval, BatchPosted, GivenOption, SourceFile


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
        at = bisect_right(self._runs, position, key=lambda run: run[0].start)
        if at == 0:
            return None
        positions, source = self._runs[at - 1]
        if position not in positions:
            return None
        return source._replace(line=source.line + position - positions.start)

    def from_table_of(self, position: int) -> list[int]:
        """The events that came from the same file and sheet as this one."""
        own = self.source_of(position)
        runs = (run for run, at in self._runs if own and at._replace(line=own.line) == own)
        return [position for run in runs for position in run]

    @cached_property
    def _runs(self) -> list[tuple[range, Source]]:
        """Positions that came from one row after another, each with the first of those rows."""
        runs = []
        for file in self.files:
            for table in file.tables:
                start = table.first
                for rows in table.ranges():
                    positions = range(start, start + len(rows))
                    runs.append((positions, Source(file.name, rows.start, table.sheet)))
                    start = positions.stop
        return sorted(runs, key=lambda run: run[0].start)
