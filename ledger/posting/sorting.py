"""Sorting a draft's rows into those that are new, and those that the ledger has already."""

from collections.abc import Iterator
from pathlib import PurePath

from ledger.core.answers import Answers
from ledger.core.doubts import SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import counted, quoted
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.events.row_marks import differing_column
from ledger.posting import settings
from ledger.posting.changes import Changes, Edit, Repeat
from ledger.posting.comparing import Comparer
from ledger.posting.last_upload import LastRow, LastUploads
from ledger.posting.repeats import deduplicate, history_around
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.posting.settings import Retry, Superseded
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
        changes.warnings += _no_longer_in_force(changes.repeats, log)
    if settings_among:
        _drop_repeated_settings(settings_among, changes, draft, log, request)
    _tie_to_last_uploads(changes, draft, log, request.answers)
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


def _tie_to_last_uploads(changes: Changes, draft: Draft, log: LogView, answers: Answers) -> None:
    """Find the edits and the look-alikes among the new rows."""
    if not changes.comparisons:
        return
    repeated = {twin.place for _, twin in changes.repeats}
    look_alikes = {
        row: last for one in changes.comparisons for row, last in one.look_alikes.items()
    }
    new = set(changes.new) - look_alikes.keys()
    edited: dict[Entry, LastRow] = {}
    for comparison in changes.comparisons:
        comparison.gone = [one for one in comparison.gone if one.event.place not in repeated]
        comparison.pair_with_gone_rows(new)
        edited |= {} if comparison.is_of_settings else comparison.edited
    latest = {row: log.batches.versions_of(last.event.position)[-1] for row, last in edited.items()}
    events = {event.position: event for event in log.entries_at(set(latest.values()))}
    changes.edits = [Edit(events[latest[row]], row, last.row) for row, last in edited.items()]
    for row, last in look_alikes.items():
        doubt = _look_alike(row, last, draft)
        if answers.to(doubt) == SKIP:
            changes.left_out[row] = last.event
        else:
            changes.look_alikes[row] = last.event
            changes.doubts.append(doubt)


def _look_alike(row: Entry, last: LastRow, draft: Draft) -> Doubt:
    column = differing_column(draft.marks_at(row.row), last.marks) or ""
    posted, kind = f"the {row.type} at position {last.event.position}", DoubtKind.LOOK_ALIKE
    cause = f"It is just like {posted}, but the ignored column {quoted(column)} differs."
    scoped = f"{row.row.sheet}!{column}" if row.row.sheet else column
    answers = [
        Answer(Option("column", ("id", scoped)), "tells rows apart by that column"),
        Answer(Option("ignore", scoped), "takes them for one, and skips this row"),
        skipping(kind),
    ]
    stake = row.event.at_stake()
    return Doubt(kind, row.row, "", cause, stake, answers, "posts it as a second event")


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
        retry = _retry(one, draft, log, request, one.row.row.file in with_news)
        if retry := retry or _unchanged(one, changes, log):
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


def _unchanged(one: Superseded, changes: Changes, log: LogView) -> Retry | None:
    """One shared row alone does not show that two files are one table, so their names must."""
    row = one.row
    own = [table for table in changes.comparisons if table.rows[0].row.file == row.row.file]
    same = next((table.same for table in own if row in table.same), {})
    kept = [last.table for last in same.values() if last.source]
    if not same or (source := same[row].source) is None or same[row].table != min(kept):
        return None
    if sum(len(table.same) for table in own) > 1:
        return settings.UNCHANGED
    is_edited_back = one.standing is not None and log.batches.source_of(one.standing.position)
    is_namesake = source.file == PurePath(row.row.file).name
    return settings.UNCHANGED if is_namesake and not is_edited_back else None
