"""Replacing a posted event with its edited row, or asking whether that is meant.

Only the cells that were edited change. Say a payment's amount was corrected in the portal, and its
note is then edited in the workbook. The replacement has the corrected amount and the new note.
"""

from collections.abc import Collection, Hashable, Iterator

from ledger.core.answers import Answers
from ledger.core.doubts import ACCEPT, AMEND, SKIP, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import Fault
from ledger.core.wording import Message, Option, Run
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.posting.changes import Changes, Edit, Repeat
from ledger.posting.differences import cells_compared, differences_told, said
from ledger.posting.edits import PostedEvents, is_swap, stands
from ledger.posting.last_upload import LastUploads
from ledger.posting.likeness import but_for_labels
from ledger.posting.references import id_of_correction
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.posting.settings import still_replaced
from ledger.posting.withdrawals import withdraw
from ledger.store.entry import Entry
from ledger.store.view import LogView

_KIND = DoubtKind.SEEN_BEFORE
_LABELS = {"id", "note"}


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
    edits += posted.edits_among(rows, changes.stored, by_name=answers.amend or bool(draft.files))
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
    for edit in edits:
        doubt = _doubt(edit, log, edit.new.row.file in draft.files)
        verb = answers.to(doubt) if doubt else AMEND if answers.amend else None
        if _adds_nothing(edit, draft):
            repeats[edit.new] = edit.old
        elif verb == SKIP:
            changes.left_out[edit.new] = edit.old
            changes.note(f"{edit.new.row}: left out. The {_posted(edit)} stays as it is.")
        elif verb == AMEND:
            # A setting that was restated before is restated again.
            if not (edit.rivals and edit.new.sample.setting_for is not None):
                replaced.append(edit)
        elif doubt is None or verb == ACCEPT:
            changes.amendable.add(edit.new.row)
            for comparison in changes.comparisons:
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
    if edit.last is None:
        return edit.changed() <= {"id"} and bool(edit.new.id and draft.marks_at(edit.new.row))
    edited = edit.changed() - ({"id"} if edit.last.id is None or edit.new.id is None else set())
    now, posted = said(edit.new), said(edit.old)
    return all(now.get(name) == posted.get(name) for name in edited)


def _doubt(edit: Edit, log: LogView, is_from_a_file: bool) -> Doubt | None:
    """None where a new figure does no harm: it replaces the old one, or a check refuses it."""
    old, row, event = edit.old, edit.new, edit.new.event
    stake, is_one_of_a_kind = event.at_stake(), event.once_in_its_stream or event.edited_within_days
    matters = stake is not None or edit.changed() == {"note"}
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
    old, row, last = edit.old, edit.new, edit.last
    fields = said(row)
    if last is not None:
        fields = said(old, "id") | {name: fields.get(name) for name in edit.changed() | {"id"}}
    # An id stays with its event, as a new version.
    if inherits_id := bool(old.id and (keeps_id or row.id in (None, (last or old).id))):
        fields["id"] = id_of_correction(log, str(old.id))
    merged = Draft()
    merged.add_as(type(row.event), row.row, {k: v for k, v in fields.items() if v is not None})
    for fault in merged.faults:
        remedy = f"The {_posted(edit)} was corrected. Make this row agree with it."
        changes.faults.append(fault._replace(remedy=remedy))
    for _, event in merged.rows():
        replacement = Entry.of(event, row.row)
        if inherits_id:
            changes.inheriting_ids.add(replacement)
        return replacement
    return None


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
