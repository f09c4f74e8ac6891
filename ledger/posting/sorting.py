"""Sorting a draft's rows into those that are new, and those that the ledger has already."""

from collections.abc import Iterator

from ledger.core.doubts import DoubtKind
from ledger.core.errors import counted
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.posting import settings
from ledger.posting.changes import Changes, Repeat
from ledger.posting.repeats import deduplicate
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.store.entry import Entry
from ledger.store.packed import entries_of
from ledger.store.view import LogView


def drop_repeats(draft: Draft, log: LogView, request: Request) -> Changes:
    voiding = [(source, event) for source, event in draft.events if type(event) is EventReversed]
    others = (
        row for row in tracked("Preparing", draft.events) if type(row[1]) is not EventReversed
    )
    rows = list(entries_of(others))
    if draft.corrects is not None:
        # A correction may well make its event just like another.
        return Changes(rows=rows, new=rows)
    # Whoever amends or reverses means to replace what was posted.
    known = deduplicate(log, rows, as_before=not (request.answers.amend or voiding))
    changes = Changes(rows=rows, voiding=voiding, stored=known.stored, void=known.void)
    changes.new, changes.repeats, changes.clashes = known.new, known.repeats, known.clashes
    if known.fuller:
        first = known.fuller[0]
        lacking = " and ".join(first.event.once_unread)
        told = f"Skipped {counted(len(known.fuller), 'row')} that the ledger has without {lacking}"
        changes.notes.append(
            Message("{}, first at {}. {} adds them.", told, first.row, Option("amend"))
        )
    if request.typed:
        changes.warnings += _no_longer_in_force(changes.repeats, log)
    if known.settings:
        _drop_repeated_settings(known.settings, changes, draft, log, request)
    return changes


def _no_longer_in_force(repeats: list[Repeat], log: LogView) -> Iterator[str]:
    """A setting that is typed again with its id is a repeat, and so does not come back."""
    rows = [row for row, _ in repeats if row.event.setting_for is not None]
    for one in settings.sort_settings(log, rows, ()).superseded:
        yield (
            f"The {one.row.type} with this id is no longer in force. To have it back, give it a "
            "new id, or none."
        )


def _drop_repeated_settings(
    rows: list[Entry], changes: Changes, draft: Draft, log: LogView, request: Request
) -> None:
    twins, superseded = settings.sort_settings(log, rows, aimed_at(log, changes.voiding))
    superseded = [one for one in superseded if not settings.is_typed(one.row, draft.files, request)]
    seen = twins.keys() | {one.row for one in superseded if one.wholly}
    with_news = {row.row.file for row in changes.new if row not in seen} if superseded else set()
    retried, perhaps_retried = [], []
    for one in superseded:
        name = one.row.row.file
        # An import makes each event from all of its files.
        files = [file for n, file in draft.files.items() if n == name or request.action != POST]
        # An earlier release kept no digests, so a file with nothing new is taken for one of its.
        is_old = (
            files and name not in with_news and not log.batches.is_recorded(one.earlier.position)
        )
        if settings.is_retry(log, one, files) and not draft.partly_typed:
            retried.append(one)
        elif is_old and DoubtKind.SUPERSEDED not in request.answers.accept:
            perhaps_retried.append(one)
        else:
            changes.doubts.append(settings.doubt_about(one))
    if (retried or perhaps_retried) and request.action != POST:
        # The import's own notes tell of changes that will not be made.
        draft.notes.clear()
    if retried:
        way_back = "To have it back, type it in, or post it from another file."
        changes.notes.append(
            settings.skipped_told(retried, "of a file that was posted before", way_back)
        )
    if perhaps_retried:
        way_back = Message("{} puts it back.", Option("accept", str(DoubtKind.SUPERSEDED)))
        changes.notes.append(
            settings.skipped_told(perhaps_retried, "that an earlier release posted", way_back)
        )
    twins |= {one.row: one.earlier for one in (*retried, *perhaps_retried)}
    if twins:
        changes.repeats += (Repeat(row, twin) for row, twin in twins.items())
        changes.new = [row for row in changes.new if row not in twins]
