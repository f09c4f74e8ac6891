"""Tying new rows to the rows of their last upload: as edits of them, or as look-alikes."""

from ledger.core.answers import Answers
from ledger.core.doubts import SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import quoted
from ledger.core.wording import Option
from ledger.events.draft import Draft
from ledger.events.row_marks import differing_column
from ledger.posting.changes import Changes, Edit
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
