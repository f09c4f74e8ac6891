"""Sorting a draft's rows into those that are new, and those that the ledger has already."""

from ledger.core.errors import counted
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.events.row_marks import differing_column
from ledger.posting.changes import Changes, Repeat
from ledger.posting.comparing import Comparer
from ledger.posting.last_upload import LastUploads
from ledger.posting.repeats import deduplicate, history_around
from ledger.posting.request import Request
from ledger.posting.retries import drop_repeated_settings, no_longer_in_force
from ledger.posting.tying import tie_to_last_uploads
from ledger.store.entry import Entry, voided
from ledger.store.packed import entries_of
from ledger.store.view import LogView


def drop_repeats(draft: Draft, log: LogView, request: Request) -> Changes:
    voiding = [(source, event) for source, event in draft.events if type(event) is EventReversed]
    others = (
        row for row in tracked("Preparing", draft.events) if type(row[1]) is not EventReversed
    )
    rows = list(entries_of(others))
    if draft.corrects:
        # A correction may well make its event just like another.
        return Changes(rows=rows, new=rows)
    stored = history_around(log, rows)
    changes = Changes(rows=rows, voiding=voiding, stored=stored, void=set(voided(stored)))
    if request.action == POST and (draft.files or request.answers.amend):
        comparer = Comparer(draft, log, LastUploads(log))
        changes.comparisons = comparer.compare(rows, stored, changes.void)
    settings_among = _drop_posted_rows(changes, draft, log, request)
    if request.typed:
        changes.warnings += no_longer_in_force(changes.repeats, log)
    if settings_among:
        drop_repeated_settings(settings_among, changes, draft, log, request)
    tie_to_last_uploads(changes, draft, log, request.answers)
    return changes


def _drop_posted_rows(
    changes: Changes, draft: Draft, log: LogView, request: Request
) -> list[Entry]:
    """Rows that no last upload has are sought in the log. Gives the settings among the new ones."""
    compared = [one for one in changes.comparisons if not one.is_of_settings]
    matched = {row: last for one in compared for row, last in one.matched().items()}
    rest, stored = changes.rows, changes.stored
    if matched:
        taken = {last.event.place for last in matched.values()}
        rest = [row for row in rest if row not in matched]
        stored = [event for event in stored if event.place not in taken] if rest else []
    # Whoever amends or reverses means to replace what was posted.
    as_before = not (request.answers.amend or changes.voiding)
    known = deduplicate(log, rest, stored, as_before=as_before)
    same = {row: last.event for one in compared for row, last in one.same.items()}
    changes.repeats = [*map(Repeat._make, same.items()), *known.repeats]
    changes.new, changes.clashes, changes.fuller = known.new, known.clashes, known.fuller
    # The same row of another file in the batch is another event, if an ignored cell says so.
    apart = {
        row
        for row, twin in known.repeats
        if twin.source and not row.id
        if differing_column(draft.marks_at(row.row), draft.marks_at(twin.source))
    }
    if apart or len(matched) > len(same):
        new = {*known.new, *apart, *(matched.keys() - same.keys())}
        changes.new = [row for row in changes.rows if row in new]
        changes.repeats = [repeat for repeat in changes.repeats if repeat.row not in apart]
    if known.fuller:
        first = known.fuller[0]
        lacking = " and ".join(first.event.once_unread)
        told = f"Skipped {counted(len(known.fuller), 'row')} that the ledger has without {lacking}"
        changes.notes.append(
            Message("{}, first at {}. {} adds them.", told, first.row, Option("amend"))
        )
    return known.settings
