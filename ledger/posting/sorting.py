"""Sorting a draft's rows into those that are new, and those that the ledger has already."""

from collections import Counter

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
    if known.settings:
        _drop_repeated_settings(known.settings, changes, draft, log, request)
    return changes


def _drop_repeated_settings(
    rows: list[Entry], changes: Changes, draft: Draft, log: LogView, request: Request
) -> None:
    twins, superseded = settings.sort_settings(log, rows, aimed_at(log, changes.voiding))
    superseded = [one for one in superseded if not settings.is_typed(one.row, draft.files, request)]
    if superseded:
        seen = twins.keys() | {one.row for one in superseded if one.wholly}
        unseen = Counter(row.row.file for row in changes.new if row not in seen)
        retries = []
        for one in superseded:
            name = one.row.row.file
            # An import makes each event from all of its files.
            files = [f for n, f in draft.files.items() if n == name or request.action != POST]
            if settings.is_retry(log, one, files, all_known=not unseen[name]):
                retries.append(one)
                twins[one.row] = one.earlier
            else:
                changes.doubts.append(settings.doubt_about(one))
        if retries:
            changes.notes.append(settings.retries_told(retries))
    if twins:
        changes.repeats += (Repeat(row, twin) for row, twin in twins.items())
        changes.new = [row for row in changes.new if row not in twins]
