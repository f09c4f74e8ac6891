"""What follows from all that a check has found, given the poster's answers."""

from typing import NamedTuple

from ledger.core.answers import Answers, weigh
from ledger.core.doubts import Doubt
from ledger.core.errors import Fault, Source, quoted
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.posting.batch import Batch
from ledger.posting.changes import Changes, Clash
from ledger.posting.differences import differences_told
from ledger.store.entry import where


class Verdict(NamedTuple):
    """Rows that are `left_out` call for a check of the rest. `faults` include unanswered doubts."""

    left_out: set[Source]
    faults: list[Fault]
    notes: list[str]
    warnings: list[str]

    @classmethod
    def of(
        cls, draft: Draft, changes: Changes, batch: Batch, clock: Doubt | None, answers: Answers
    ) -> "Verdict":
        faults = [*draft.faults, *changes.faults, *map(_id_clash, changes.clashes)]
        faults += (fault for fault in batch.faults if fault.source not in changes.undecided)
        # A row with a fault must be mended whatever the answer.
        faulty = {fault.source for fault in faults} - changes.undecided
        doubts = [doubt for doubt in (*changes.doubts, *batch.doubts) if doubt.source not in faulty]
        left_out = {doubt.source for doubt in doubts if answers.skips(doubt)}
        if answers.rows:
            # Whoever says to leave a row out means it, even if nothing is asked of that row.
            left_out |= {new.row for new in changes.new if answers.leaves_out(new.row)}
        asked = [*draft.doubts, *doubts, *filter(None, [clock])]
        unanswered, accepted = weigh(asked, answers)
        told = [
            _or_amend(fault) if fault.source in changes.amendable else fault for fault in faults
        ]
        notes = [*draft.notes, *changes.notes, *accepted, *batch.notes]
        warnings = [*draft.warnings, *changes.warnings, *batch.warnings]
        return cls(left_out, [*told, *unanswered], notes, warnings)


def _id_clash(clash: Clash) -> Fault:
    row, holder = clash
    problem = f"The id {quoted(row.id)} belongs to the {holder.type} at {where(holder)}."
    remedy = "Give this row a new id."
    if holder.type == row.type:
        problem += f" From that to this row, {differences_told(holder, row, 'id')}."
    if holder.type == row.type and holder.source is None:
        remedy += Message(" If it corrects that event, give {}.", Option("amend"))
    return Fault(row.row, "id", problem, remedy)


def _or_amend(fault: Fault) -> Fault:
    remedy = Message("{} If the row was edited, give {}.", fault.remedy, Option("amend"))
    return fault._replace(remedy=remedy)
