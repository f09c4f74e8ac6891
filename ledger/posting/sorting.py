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
from ledger.posting.settings import Retry, Superseded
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
    untyped = [one for one in superseded if not settings.is_typed(one.row, draft.files, request)]
    seen = twins.keys() | {one.row for one in untyped if one.wholly}
    with_news = {row.row.file for row in changes.new if row not in seen} if untyped else set()
    skipped: dict[Retry, list[Superseded]] = {}
    for one in untyped:
        if retry := _retry(one, draft, log, request, one.row.row.file in with_news):
            skipped.setdefault(retry, []).append(one)
            twins[one.row] = one.earlier
        else:
            changes.doubts.append(settings.doubt_about(one))
    if skipped and request.action != POST:
        # An import's own notes tell of changes that will not be made.
        draft.notes.clear()
    changes.notes += (retry.told(some) for retry, some in skipped.items())
    if twins:
        changes.repeats += (Repeat(row, twin) for row, twin in twins.items())
        changes.new = [row for row in changes.new if row not in twins]


def _retry(
    one: Superseded, draft: Draft, log: LogView, request: Request, file_has_news: bool
) -> Retry | None:
    """Why a row that would bring a setting back is taken for an old file, sent again."""
    # An import makes each event from all of its files.
    is_import, own = request.action != POST, one.row.row.file
    files = [file for name, file in draft.files.items() if is_import or name == own]
    if not (files and one.wholly) or draft.partly_typed:
        return None
    if all(log.batches.has_file(file.sha256) for file in files):
        return settings.SAME_FILE
    # An earlier release kept no digests, so a file with nothing new may be one that it posted.
    is_old = not (file_has_news or log.batches.is_recorded(one.earlier.position))
    is_wanted = DoubtKind.SUPERSEDED in request.answers.accept
    return settings.OLD_FILE if is_old and not is_wanted else None
