"""Replacing a posted event with its edited row, or asking whether that is meant."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from itertools import count

from ledger.core.doubts import Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import Fault, Source, quoted
from ledger.core.wording import Message, Option, Run
from ledger.events.batch import POST
from ledger.events.draft import Draft, Withdrawal
from ledger.events.reversal import EventReversed
from ledger.posting.changes import Changes, Repeat
from ledger.posting.differences import differences_told
from ledger.posting.edits import Edit, but_for_labels, edits_in
from ledger.posting.references import id_of_correction, part_id
from ledger.posting.request import Request
from ledger.posting.reversals import aimed_at
from ledger.posting.settings import still_replaced
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView

_MOST_TOLD = 200
_LEAVE_IT_OUT = skipping(DoubtKind.SEEN_BEFORE)
_LABELS = {"id", "note"}


def amend(changes: Changes, draft: Draft, log: LogView, request: Request) -> None:
    """Only rows that someone gave are compared with the log. The ledger's own are never edits."""
    if draft.corrects is not None:
        corrections = [
            Edit(old, row) for old in log.entries_at([draft.corrects]) for row in changes.new
        ]
        _replace(corrections, changes, log, request)
    elif request.action == POST:
        voiding = aimed_at(log, changes.voiding)
        edits = edits_in(changes, log, voiding, request.answers.amend)
        if len({(source.file, source.sheet) for source, _ in draft.events if source.sheet}) > 1:
            changes.doubts += _on_other_sheets(changes)
        _settle(_without_new_ids(edits, changes), changes, log, request)
        for old, withdrawal in _withdrawn(draft.withdrawn, log, voiding):
            _withdraw(old, withdrawal, changes, request)


def _without_new_ids(edits: list[Edit], changes: Changes) -> list[Edit]:
    """A row is no edit if only its id is new, and that stood in an ignored column before."""
    same = {e.new: e for e in edits if e.changed() == {"id"} and e.new.id and e.marks()}
    if same:
        changes.repeats += (Repeat(edit.new, edit.old) for edit in same.values())
        changes.new = [row for row in changes.new if row not in same]
    return [edit for edit in edits if edit.new not in same]


def _settle(edits: list[Edit], changes: Changes, log: LogView, request: Request) -> None:
    if request.answers.amend:
        # A setting that was restated before is restated again.
        edits = [edit for edit in edits if not edit.rivals or edit.new.event.setting_for is None]
        _replace([edit for edit in edits if edit.changed()], changes, log, request)
        # A replacement keeps its event's place, so with the same figures it brings nothing back.
        relabelled = {edit.new.row for edit in edits if set() < edit.changed() <= _LABELS}
        changes.doubts = [doubt for doubt in changes.doubts if doubt.source not in relabelled]
        edits = [edit for edit in edits if not edit.changed()]
    changes.amendable.update(edit.new.row for edit in edits)
    # A row with a posted event's id is a fault until it is amended.
    clashing = {clash.row for clash in changes.clashes}
    changes.doubts += filter(None, (_doubt(edit) for edit in edits if edit.new not in clashing))


def _replace(edits: list[Edit], changes: Changes, log: LogView, request: Request) -> None:
    if not edits:
        return
    new = {row: row for row in changes.new}
    for old, row, rivals in edits:
        posted = f"the {old.type} at position {old.position}"
        if rivals:
            problem = f"It could be an edit of {posted}, or of another of that day."
            remedy = Message("Say which, with {}.", Run("correct", "POSITION"))
            changes.faults.append(Fault(row.row, "", problem, remedy))
            continue
        replacement = row
        # An id stays with its event, as a new version.
        if old.id and (row.id in (None, old.id) or row not in new):
            version = {"id": id_of_correction(log, old.id)}
            replacement = Entry.of(row.event.model_copy(update=version), row.row)
            changes.inheriting_ids.add(replacement)
        replacement.kept_place = old.place
        new[row], changes.replacements[replacement] = replacement, old
        told = differences_told(old, row, *(["id"] if old.id else []))
        _void(old, row.row, f"replaces {posted}: {told}.", changes, request)
    changes.warnings += still_replaced(log, changes.replacements)
    replaced = {edit.new for edit in edits}
    changes.new = list(new.values())
    changes.repeats = [repeat for repeat in changes.repeats if repeat.row not in replaced]
    changes.clashes = [clash for clash in changes.clashes if clash.row not in replaced]


def _void(old: Entry, source: Source, told: str, changes: Changes, request: Request) -> None:
    reason = request.answers.reason or "Amended by a later posting"
    reversal = EventReversed(
        reverses=old.position, reason=reason, told=request.answers.told or None
    )
    changes.voiding.append((source, reversal))
    if len(changes.notes) < _MOST_TOLD:
        changes.notes.append(f"{source}: {told}")
    elif len(changes.notes) == _MOST_TOLD:
        changes.notes.append(Message("And more. {} lists them all.", Run("log")))


def _doubt(edit: Edit) -> Doubt | None:
    """None where a new figure does no harm: it replaces the old one, or a check refuses it."""
    old, row, changed = edit.old, edit.new, edit.changed()
    stake, posted = row.event.at_stake(), f"the {old.type} at position {old.position}"
    is_setting = row.event.setting_for is not None
    if not changed:
        if not (column := next((key for key, same in edit.marks().items() if not same), None)):
            return None
        kind = DoubtKind.LOOK_ALIKE
        cause = f"It is just like {posted}, but the ignored column {quoted(column)} differs."
        answers = [
            Answer(Option("column", ("id", column)), "tells rows apart by that column"),
            Answer(Option("ignore", column), "takes them for one, and skips this row"),
        ]
    elif edit.is_swap() or (not is_setting and (stake is not None or changed == {"note"})):
        kind = DoubtKind.SEEN_BEFORE
        cause = f"It matches {posted}, except that {differences_told(old, row)}."
        answers = [
            Answer(Option("amend"), "replaces the posted event with this row"),
            _LEAVE_IT_OUT,
        ]
    else:
        return None
    return Doubt(kind, row.row, "", cause, stake, answers, "posts it as a second event")


def _on_other_sheets(changes: Changes) -> Iterator[Doubt]:
    """A workbook may list a payment under its month, and again on a sheet of them all."""
    first: dict[Hashable, Entry] = {}
    fresh = set(changes.new)
    for entry in changes.rows:
        other = first.setdefault((entry.row.file, but_for_labels(entry)), entry)
        if other.row.sheet == entry.row.sheet or (other.id and entry.id):
            continue
        if fresh & {entry, other} and (stake := entry.event.at_stake()) is not None:
            repeat, kept = (entry, other) if entry in fresh else (other, entry)
            cause = f"The same {entry.type} is at {kept.row}."
            kind = DoubtKind.SEEN_BEFORE
            yield Doubt(kind, repeat.row, "", cause, stake, [_LEAVE_IT_OUT], "posts both")


def _withdrawn(
    withdrawals: Iterable[Withdrawal], log: LogView, voiding: Collection[int]
) -> Iterator[tuple[Entry, Withdrawal]]:
    """The events in force in each withdrawn stream, and in its further parts."""
    for step in count(1):
        streams = {_stream(one, one.kept + step): one for one in withdrawals}
        if not (history := log.history(streams) if streams else []):
            return
        for old in in_force(history):
            if old.position not in voiding:
                yield old, streams[old.stream]
        withdrawals = [streams[stream] for stream in {old.stream for old in history}]


def _stream(withdrawal: Withdrawal, number: int) -> str:
    return withdrawal.stream if number == 1 else part_id(withdrawal.stream, number)


def _withdraw(old: Entry, withdrawal: Withdrawal, changes: Changes, request: Request) -> None:
    """A source's later word on something may be that it never was."""
    source, posted = withdrawal.source, f"{old.type} at position {old.position}"
    if request.answers.amend:
        _void(old, source, f"reverses the {posted}, as {withdrawal.cause}.", changes, request)
    elif old.type == withdrawal.type:
        cause = Message(
            "The {} is still in force, though {}. If it ran for a time, {}.",
            *(posted, withdrawal.cause, withdrawal.ending),
        )
        answers = [Answer(Option("amend"), f"reverses position {old.position}")]
        doubt = Doubt(DoubtKind.WITHDRAWN, source, "", cause, None, answers, "leaves it in force")
        doubt.about = old.position
        changes.doubts.append(doubt)
