"""What a batch keeps of its files, and what it tells of how they differ from their last uploads."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice

from ledger.core.errors import Source, counted
from ledger.core.places import MOST_LISTED, rows_in_words
from ledger.core.wording import Message, Run
from ledger.events.draft import Draft
from ledger.posting.changes import Changes, RowDifference
from ledger.posting.comparing import Comparison
from ledger.posting.differences import described, differences_told
from ledger.posting.edits import stands
from ledger.store.entry import Entry
from ledger.store.packed import runs_of
from ledger.store.sources import KeptRows, KeptTable, Upload, compressed
from ledger.store.view import LogView

_MOST_SHOWN = 100
# A file's name, a sheet's name and a type of event.
_Table = tuple[str, str, str]


def upload_of(draft: Draft, changes: Changes) -> Upload:
    """The batch's new events are numbered already."""
    rows: dict[_Table, KeptRows] = defaultdict(KeptRows)
    texts: dict[_Table, dict[int, str]] = defaultdict(dict)
    for source, lines, entries in runs_of(changes.new) if draft.files else ():
        kept = rows[source.file, source.sheet, entries[0].type]
        kept.lines.extend(lines)
        kept.positions.extend(entry.position for entry in entries)
    for row, event in (*changes.repeats, *changes.left_out.items()) if draft.files else ():
        kept = rows[row.row.file, row.row.sheet, row.type]
        kept.lines.append(row.row.line)
        kept.positions.append(changes.posted_as.get(event, event).position)
    for row, event in changes.left_out.items():
        rows[row.row.file, row.row.sheet, row.type].left_out.add(event.position)
    for row, event in changes.differing_rows():
        texts[row.row.file, row.row.sheet, row.type][event.position] = row.text
    for row in changes.new if draft.kept_texts else ():
        if text := draft.kept_texts.get(row.id or ""):
            texts[row.row.file, row.row.sheet, row.type][row.position] = text
    tables = []
    for (name, sheet, type_name), kept in rows.items():
        if file := draft.files.get(name):
            facts = draft.facts_at(Source(name, 0, sheet))
            kept.marks = list(map(facts.marks_at, kept.lines)) if facts.marks else []
            kept.has_unproven_dates = facts.has_unproven_dates
            own = texts[name, sheet, type_name], compressed(kept)
            tables.append(KeptTable(file.sha256, file.name, sheet, type_name, *own))
    return Upload(list(draft.files.values()), tables)


def tell_of_changes(changes: Changes, log: LogView) -> None:
    voided = {reversal.target.position for reversal in changes.reversals}
    new = set(changes.new) if changes.comparisons else set()
    for comparison in changes.comparisons:
        added = [row for row in comparison.rows if row in new and row not in comparison.edited]
        if comparison.same and (added or comparison.edited or comparison.gone):
            changes.notes.append(_summary(comparison, added))
        for row, last in islice(comparison.edited.items(), _MOST_SHOWN):
            told = differences_told(last.row, row)
            changes.differences.append(RowDifference("changed", row.row, told))
            if comparison.is_of_settings:
                changes.note(f"{row.row}: {told}.")
        for row in added[:_MOST_SHOWN] if comparison.same or comparison.edited else ():
            changes.differences.append(RowDifference("added", row.row, described(row)))
        for one in comparison.gone[:_MOST_SHOWN]:
            changes.differences.append(RowDifference("gone", one.source, described(one.row)))
        if not comparison.is_of_settings:
            _tell_of_gone_rows(comparison, changes, log, voided)


def _summary(comparison: Comparison, added: list[Entry]) -> str:
    sheets = {row.row.sheet for row in comparison.rows}
    place = Source(comparison.rows[0].row.file, 0, min(sheets) if len(sheets) == 1 else "")
    parts = [f"{len(comparison.same):,} the same"]
    for what, rows in (("changed", list(comparison.edited)), ("added", added)):
        if rows:
            parts.append(f"{len(rows):,} {what} ({'; '.join(_lines(rows, place))})")
    if comparison.gone:
        parts.append(f"{len(comparison.gone):,} gone")
    return f"{place}: {comparison.rows[0].type} against its last upload: {', '.join(parts)}."


def _lines(rows: list[Entry], place: Source) -> Iterator[str]:
    for table, run in groupby(sorted(row.row for row in rows), lambda row: row._replace(line=0)):
        sheet = "" if table == place else f"sheet {table.sheet}, "
        yield sheet + rows_in_words(table, [row.line for row in run])


def _tell_of_gone_rows(
    comparison: Comparison, changes: Changes, log: LogView, voided: set[int]
) -> None:
    """A row that has left from among the others was deleted. An older one has only rolled off."""
    first_day = min((row.day for row in comparison.same), default=0)
    gone = sorted(comparison.gone, key=lambda one: (one.event.day < first_day, one.event.position))
    for one in gone[:MOST_LISTED]:
        (event,) = log.entries_at(log.batches.versions_of(one.event.position)[-1:])
        if event.position in voided or not stands(log, event):
            continue
        told = Message(
            "{} is gone: {}. The {} at position {} stays in force. {} voids it.",
            *(one.source or "A row", described(one.row), event.type, event.position),
            Run("reverse", str(event.position)),
        )
        (changes.notes if one.event.day < first_day else changes.warnings).append(told)
    if more := len(gone[MOST_LISTED:]):
        changes.notes.append(f"And {counted(more, 'more row')} gone, with no event reversed.")
