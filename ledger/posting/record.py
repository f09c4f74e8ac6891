"""Writing down what a batch is, in the record that opens it."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ledger.core.errors import Source
from ledger.core.places import spans_of
from ledger.events.batch import (
    CLOSE,
    PAYOUT,
    BatchPosted,
    GivenOption,
    Replacement,
    SourceFile,
    SourceRows,
)
from ledger.events.draft import Draft
from ledger.events.fields import printable
from ledger.events.sources import ReadFile
from ledger.posting.changes import Changes
from ledger.posting.request import Request
from ledger.store.entry import Entry
from ledger.store.packed import runs_of


def record_of(
    entries: Sequence[Entry],
    request: Request,
    draft: Draft,
    changes: Changes,
    wrong_time: str | None = None,
) -> Entry:
    """`entries` are numbered already, with a position left free before them."""
    record = BatchPosted(
        action=request.action,
        first=entries[0].position,
        last=entries[-1].position,
        indivisible=bool(changes.reversals) or request.action in (CLOSE, PAYOUT),
        reference=draft.reference,
        arguments=request.arguments,
        answers=tuple(
            GivenOption(option=option.name, value=option.written)
            for option in request.answers.options()
        ),
        **(request.approval._asdict() if request.approval else {}),
        request_key=request.key.key if request.key else None,
        request_sha256=request.key.sha256 if request.key else None,
        wrong_time=wrong_time,
        files=_with_rows(draft.files, entries),
        replacements=tuple(
            Replacement(
                old=old.position, new=new.position, inherits_id=new in changes.inheriting_ids
            )
            for new, old in changes.replacements.items()
        ),
    )
    entry = Entry.of(record, Source("the batch's record"))
    entry.position = record.first - 1
    return entry


@dataclass
class _Run:
    """Events in a row from one sheet."""

    file: str
    sheet: str
    first: int
    lines: "array[int]" = field(default_factory=lambda: array("I"))

    def rows(self) -> SourceRows:
        spans = " ".join(spans_of(self.lines))
        return SourceRows(sheet=printable(self.sheet), first=self.first, rows=spans)


def _with_rows(files: Mapping[str, ReadFile], entries: Sequence[Entry]) -> tuple[SourceFile, ...]:
    runs: list[_Run] = []
    for source, lines, some in runs_of(entries) if files else ():
        if not runs or (runs[-1].file, runs[-1].sheet) != (source.file, source.sheet):
            runs.append(_Run(source.file, source.sheet, some[0].position))
        runs[-1].lines.extend(lines)
    return tuple(
        SourceFile(
            name=file.name,
            sha256=file.sha256,
            layout=file.layout,
            tables=tuple(run.rows() for run in runs if run.file == name),
        )
        for name, file in files.items()
    )
