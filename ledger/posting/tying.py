"""Tying new rows to the rows of their last upload: as edits of them, or as look-alikes."""

from ledger.core.answers import Answers
from ledger.core.doubts import SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import quoted
from ledger.core.wording import Option
from ledger.events.draft import Draft
from ledger.events.row_marks import differing_column
from ledger.posting.changes import Changes, Repeat
from ledger.posting.edits import edit_of
from ledger.posting.last_upload import LastRow
from ledger.store.entry import Entry
from ledger.store.view import LogView


def tie_to_last_uploads(changes: Changes, draft: Draft, log: LogView, answers: Answers) -> None:
    if not changes.comparisons:
        return
    repeated = {twin.place for _, twin in changes.repeats}
    look_alikes = {
        row: last for one in changes.comparisons for row, last in one.look_alikes.items()
    }
    new = set(changes.new) - look_alikes.keys()
    for comparison in (one for one in changes.comparisons if not one.is_of_settings):
        comparison.gone = [one for one in comparison.gone if one.event.place not in repeated]
        comparison.pair_with_gone_rows(new)
        changes.edits += (edit_of(last, row, log) for row, last in comparison.edited.items())
    for row, last in look_alikes.items():
        doubt = _look_alike(row, last, draft)
        if answers.to(doubt) == SKIP:
            changes.repeats.append(Repeat(row, last.event))
        else:
            changes.look_alikes[row] = last.event
            changes.doubts.append(doubt)
    changes.new = [row for row in changes.new if row in new or row in changes.look_alikes]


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
