"""What becomes of a row that would bring back a setting which has since been replaced.

Say a quarter's rate was 7%, and was then restated as 8%. A row with 7% may be an old file sent
again, or a wish to go back:

    typed by a person                     it is posted
    in a file that was posted before      it is skipped, so a retry never undoes a correction
    unchanged since its last upload       it is skipped too
    in any other file, or from a program  it is the doubt `superseded`
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from ledger.core.doubts import DoubtKind
from ledger.core.errors import counted
from ledger.core.wording import Message, Option
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.posting import settings
from ledger.posting.changes import Changes, Repeat
from ledger.posting.last_upload import LastRow
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.posting.settings import Superseded
from ledger.store.entry import Entry
from ledger.store.view import LogView


class Retry(NamedTuple):
    """A reason to skip such rows, and how to have them posted after all."""

    why: str
    way_back: str

    def told(self, skipped: Sequence[Superseded]) -> str:
        row, earlier, *_ = skipped[0]
        return (
            f"Skipped {counted(len(skipped), 'row')} {self.why}, first at {row.row}. The "
            f"{earlier.type} at position {earlier.position} is no longer in force. " + self.way_back
        )


SAME_FILE = Retry(
    "of a file that was posted before", "To have it back, type it in, or post it from another file."
)
UNCHANGED = Retry("unchanged since the last upload", "To have it back, type it in.")
OLD_FILE = Retry(
    "that an earlier release posted",
    Message("{} puts it back.", Option("accept", str(DoubtKind.SUPERSEDED))),
)


def no_longer_in_force(repeats: list[Repeat], log: LogView) -> Iterator[str]:
    """A setting that is typed again with its id is a repeat, and so does not come back."""
    rows = [row for row, _ in repeats if row.event.setting_for is not None]
    for one in settings.sort_settings(log, rows, ()).superseded:
        yield (
            f"The {one.row.type} with this id is no longer in force. To have it back, give it a "
            "new id, or none."
        )


def drop_repeated_settings(
    rows: list[Entry], changes: Changes, draft: Draft, log: LogView, request: Request
) -> None:
    rows = _with_only_their_edits(rows, changes, log)
    twins, superseded = settings.sort_settings(log, rows, aimed_at(log, changes.voiding))
    untyped = [one for one in superseded if not settings.is_typed(one.row, draft.files, request)]
    seen = twins.keys() | {one.row for one in untyped if one.wholly}
    with_news = {row.row.file for row in changes.new if row not in seen} if untyped else set()
    unchanged = _unchanged_rows(changes) if untyped else {}
    shared = Counter(row.row.file for row in unchanged)
    skipped: dict[Retry, list[Superseded]] = {}
    for one in untyped:
        retry = _retry(one, draft, log, request, one.row.row.file in with_news)
        if not retry and (last := unchanged.get(one.row)):
            is_shared = shared[one.row.row.file] > 1 or _is_its_own_table(one, last, log)
            retry = UNCHANGED if is_shared else None
        if retry:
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


def _with_only_their_edits(rows: list[Entry], changes: Changes, log: LogView) -> list[Entry]:
    """So that editing a party's address does not bring back an email which was since restated."""
    merges: dict[Entry, Entry] = {}
    for comparison in (one for one in changes.comparisons if one.is_of_settings):
        comparison.pair_with_gone_rows(set(rows) - comparison.same.keys())
        for row, last in comparison.edited.items():
            if event := settings.with_only_its_edits(row, last.row, log):
                merges[row] = changes.posted_as[row] = Entry.of(event, row.row)
    changes.new = [merges.get(row, row) for row in changes.new] if merges else changes.new
    return [merges.get(row, row) for row in rows]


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
        return SAME_FILE
    # An earlier release kept no digests, so a file with nothing new may be one that it posted.
    is_old = not (file_has_news or log.batches.is_recorded(one.earlier.position))
    is_wanted = DoubtKind.SUPERSEDED in request.answers.accept
    return OLD_FILE if is_old and not is_wanted else None


def _unchanged_rows(changes: Changes) -> dict[Entry, LastRow]:
    """The rows that the very last upload of their table had too."""
    unchanged: dict[Entry, LastRow] = {}
    for table in changes.comparisons:
        kept = {row: last for row, last in table.same.items() if last.source}
        newest = min((last.table for last in kept.values()), default=0)
        unchanged |= {row: last for row, last in kept.items() if last.table == newest}
    return unchanged


def _is_its_own_table(one: Superseded, last: LastRow, log: LogView) -> bool:
    """One shared row alone does not show that two files are one table, so their names must."""
    is_edited_back = one.standing is not None and log.batches.source_of(one.standing.position)
    is_namesake = last.source is not None and last.source.file == PurePath(one.row.row.file).name
    return is_namesake and not is_edited_back
