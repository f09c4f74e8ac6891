"""Replacing a posted event with its edited row, or asking whether that is meant."""

from collections.abc import Collection, Hashable, Iterator

from ledger.core.answers import Answers
from ledger.core.doubts import ACCEPT, AMEND, SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import Fault
from ledger.core.places import place_of
from ledger.core.wording import Message, Option, Run
from ledger.events import row_marks
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.posting.changes import Changes, Edit, Repeat
from ledger.posting.differences import cells_compared, differences_told
from ledger.posting.edits import PostedEvents, is_swap, stands
from ledger.posting.last_upload import LastUploads
from ledger.posting.likeness import but_for_labels
from ledger.posting.merging import merged
from ledger.posting.references import id_of_correction
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.posting.settings import still_replaced
from ledger.posting.withdrawals import withdraw
from ledger.store.entry import Entry
from ledger.store.view import LogView

_KIND = DoubtKind.SEEN_BEFORE
_LABELS, _UNMERGED = {"id", "note"}, {"id", row_marks.FIELD}


def amend(changes: Changes, draft: Draft, log: LogView, request: Request) -> None:
    """Only rows that someone gave are compared with the log. The ledger's own are never edits."""
    answers = request.answers
    if draft.corrects:
        posted = {old.position: old for old in log.entries_at(draft.corrects)}
        pairs = zip(draft.corrects, changes.new, strict=False)
        _replace([Edit(posted[position], row) for position, row in pairs], changes, log, answers)
    elif request.action == POST:
        voiding = aimed_at(log, changes.voiding)
        edits = _edits(changes, draft, log, voiding, answers)
        if len({(source.file, source.sheet) for source, _ in draft.events if source.sheet}) > 1:
            changes.doubts += _on_other_sheets(changes)
        _settle(edits, changes, draft, log, answers)
        withdraw(draft.withdrawn, changes, log, voiding, answers)


def _edits(
    changes: Changes, draft: Draft, log: LogView, voiding: Collection[int], answers: Answers
) -> list[Edit]:
    edits = [edit for edit in changes.edits if edit.old.position not in voiding]
    edited = {edit.new for edit in edits}
    taken = [*voiding, *(edit.old.position for edit in edits)]
    taken += (twin.position for _, twin in changes.repeats)
    rows = [row for row in changes.new if row not in edited and row not in changes.look_alikes]
    taken += (last.position for last in changes.look_alikes.values())
    holders = [holder.position for _, holder in changes.clashes]
    posted = PostedEvents(draft, log, LastUploads(log), map(log.batches.place_of, taken + holders))
    compared = {row for one in changes.comparisons for row in one.rows} if rows else set()
    by_name = answers.amend or bool(draft.files)
    edits += posted.edits_among(rows, changes.stored, compared, by_name=by_name)
    unavailable = set(taken)
    return edits + [
        Edit(old, row)
        for row, old in changes.clashes
        if answers.amend and old.source is None and old.type == row.type
        if old.position not in unavailable and stands(log, old)
    ]


def _settle(
    edits: list[Edit], changes: Changes, draft: Draft, log: LogView, answers: Answers
) -> None:
    replaced, repeats = [], {}
    # A setting may well bring back an earlier one, which is then no edit of it.
    for edit in (edit for edit in edits if edit.changed() or edit.last):
        doubt = _doubt(edit, log, edit.new.row.file in draft.files)
        verb = answers.to(doubt) if doubt else AMEND if answers.amend else None
        if doubt and edit.was_left_out:
            verb = answers.for_row(doubt.source, _KIND, doubt.verbs) or SKIP
        if _adds_nothing(edit, draft):
            repeats[edit.new] = edit.old
        elif verb == SKIP:
            changes.left_out[edit.new] = edit.old
            changes.note(_left_out(edit))
        elif verb == AMEND:
            # A setting that was restated before is restated again.
            if not (edit.rivals and edit.new.sample.setting_for is not None):
                replaced.append(edit)
        elif doubt is None or verb == ACCEPT:
            changes.amendable.add(edit.new.row)
            for comparison in changes.comparisons if doubt else ():
                comparison.take_as_added(edit.new)
            changes.doubts += filter(None, [doubt])
        else:
            # Judged as the edit that it probably is, the rest of the batch shows no false faults.
            changes.doubts.append(doubt)
            changes.undecided.add(edit.new.row)
            if AMEND in doubt.verbs and not edit.rivals:
                replaced.append(edit)
    changes.repeats += map(Repeat._make, repeats.items())
    if passed := repeats.keys() | changes.left_out.keys():
        changes.new = [row for row in changes.new if row not in passed]
    _replace(replaced, changes, log, answers)
    # A replacement keeps its event's place, so with the same figures it brings nothing back.
    relabelled = {e.new.row for e in replaced if e.new.sample.setting_for is not None}
    relabelled &= {edit.new.row for edit in replaced if edit.changed() <= _LABELS}
    changes.doubts = [doubt for doubt in changes.doubts if doubt.source not in relabelled]


def _adds_nothing(edit: Edit, draft: Draft) -> bool:
    """The ledger has the edited cells already. Or only the id is new, from an ignored column."""
    old, row, last = edit.old, edit.new, edit.last or edit.old
    fields = merged(last.event, row.event, old.event)
    if any(value != fields.get(name) for name, value in old.event if name not in _UNMERGED):
        return False
    return row.id in (last.id, old.id) or bool(last.id is None and draft.marks_at(row.row))


def _doubt(edit: Edit, log: LogView, is_from_a_file: bool) -> Doubt | None:
    """None where a new figure does no harm: it replaces the old one, or a check refuses it."""
    old, row, event = edit.old, edit.new, edit.new.event
    stake, is_one_of_a_kind = event.at_stake(), event.once_in_its_stream or event.edited_within_days
    matters = stake is not None or edit.changed() in ({"note"}, {"date"})
    if edit.last is not None:
        cause = f"It was edited since its last upload: {differences_told(edit.last, row)}."
        cause += f" It stands for the {_posted(edit)}"
    elif is_swap(edit) or (
        event.setting_for is None and (matters or (is_from_a_file and is_one_of_a_kind))
    ):
        cause = f"It matches the {_posted(edit)}, except that {differences_told(old, row)}"
    else:
        return None
    answers = [skipping(_KIND)]
    accepting: str | None = "posts it as a second event"
    if not stands(log, old):
        cause, accepting = f"{cause}, which was reversed", "posts it as a new event"
    else:
        answers.insert(0, Answer(Option(AMEND), "makes that change to the posted event"))
        accepting = None if event.once_in_its_stream and row.stream == old.stream else accepting
    if edit.last is not None and row.id and row.id == edit.last.id:
        accepting = None
    doubt = Doubt(_KIND, row.row, "", f"{cause}.", stake, answers, accepting)
    doubt.cells = cells_compared(edit.last or old, row, old)
    return doubt


def _replace(edits: list[Edit], changes: Changes, log: LogView, answers: Answers) -> None:
    if not edits:
        return
    new = {row: row for row in changes.new}
    for edit in edits:
        old, row = edit.old, edit.new
        if edit.rivals:
            problem = f"It could be an edit of the {_posted(edit)}, or of another of that day."
            remedy = Message("Say which, with {}.", Run("correct", "POSITION"))
            changes.faults.append(Fault(row.row, "", problem, remedy))
        elif replacement := _replacement(edit, changes, log, keeps_id=row not in new):
            replacement.kept_place = old.place
            new[row], changes.replacements[replacement] = replacement, old
            changes.posted_as[row] = replacement
            told = differences_told(old, replacement, *(["id"] if old.id else []))
            changes.void_event(old, row.row, f"replaces the {_posted(edit)}: {told}.", answers)
    changes.warnings += still_replaced(log, changes.replacements)
    replaced = {edit.new for edit in edits}
    changes.new = list(new.values())
    changes.clashes = [clash for clash in changes.clashes if clash.row not in replaced]


def _replacement(edit: Edit, changes: Changes, log: LogView, *, keeps_id: bool) -> Entry | None:
    old, row, last = edit.old, edit.new, edit.last or edit.old
    fields = merged(last.event, row.event, old.event)
    # An id stays with its event, as a new version.
    if inherits_id := bool(old.id and (keeps_id or row.id in (None, last.id))):
        fields["id"] = id_of_correction(log, str(old.id))
    draft = Draft()
    draft.add(row.row, {"type": row.type, **fields})
    for fault in draft.faults:
        remedy = f"The {_posted(edit)} was corrected. Make this row agree with it."
        changes.faults.append(fault._replace(remedy=remedy))
    for _, event in draft.rows():
        replacement = Entry.of(event, row.row)
        if inherits_id:
            changes.inheriting_ids.add(replacement)
        return replacement
    return None


def _left_out(edit: Edit) -> str:
    told = f"{edit.new.row}: left out. The {_posted(edit)} stays as it is."
    again = Option("answer", (place_of(edit.new.row), AMEND))
    return (
        Message("{} That was answered before, and {} changes it.", told, again)
        if edit.was_left_out
        else told
    )


def _posted(edit: Edit) -> str:
    return f"{edit.old.type} at position {edit.old.position}"


def _on_other_sheets(changes: Changes) -> Iterator[Doubt]:
    """A workbook may list a payment under its month, and again on a sheet of them all."""
    first: dict[Hashable, Entry] = {}
    fresh = set(changes.new)
    for entry in changes.rows if fresh else ():
        other = first.setdefault((entry.row.file, but_for_labels(entry)), entry)
        if other.row.sheet == entry.row.sheet or (other.id and entry.id):
            continue
        if fresh & {entry, other} and (stake := entry.event.at_stake()) is not None:
            repeat, kept = (entry, other) if entry in fresh else (other, entry)
            cause = f"The same {entry.type} is at {kept.row}."
            yield Doubt(_KIND, repeat.row, "", cause, stake, [skipping(_KIND)], "posts both")
