"""Which streams a batch bears on, and the faults that the subjects' checks find in them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from ledger.core.errors import Fault
from ledger.core.progress import tracked
from ledger.core.streams import StreamKind, kind_of, name_of
from ledger.posting.batch import Batch, Objection
from ledger.posting.far_ahead import doubt_far_ahead
from ledger.store.aggregate import aggregate_type
from ledger.store.entry import REVERSAL, Entry
from ledger.subjects import parts


class Check(NamedTuple):
    """A row of a subject's CHECKS. Both functions take an aggregate and the batch.

    `objections` judges the state after the whole batch, so the order of rows cannot matter, and
    the same rules find what a reversal would leave without support. `affects` names the other
    streams whose checks depend on this one's new events.
    """

    kind: StreamKind
    objections: Callable[[Any, Batch], Iterable[Objection]]
    affects: Callable[[Any, Batch], Iterable[str]] | None = None


def judge(batch: Batch) -> None:
    """Judge each stream with new events, and each that depends on one of those."""
    faults: list[Fault] = []
    dependents: dict[str, Entry] = {}
    for reversal, target in batch.reversals:
        dependents.update(dict.fromkeys(_depending_on(target, batch), reversal))
    for stream, entries in batch.new.items():
        for check in _checks(kind_of(stream)):
            if check.affects:
                affected = check.affects(batch.whole(stream), batch)
                dependents.update(dict.fromkeys(affected, entries[-1]))
    for stream in tracked("Checking", [*batch.new, *sorted(dependents.keys() - batch.new.keys())]):
        kind = kind_of(stream)
        whole = stream in dependents or aggregate_type(kind).needs_history
        aggregate = batch.in_passing(stream) if whole else batch.new_only(stream)
        objections = [one for check in _checks(kind) for one in check.objections(aggregate, batch)]
        if objections:
            faults += _faults(objections, dependents.get(stream) or batch.new[stream][-1])
    batch.faults += dict.fromkeys(faults)
    doubt_far_ahead(batch)


@cache
def _checks(kind: str) -> list[Check]:
    """Those of the subject that owns the stream come first."""
    owner = aggregate_type(kind).__module__.partition(".aggregates")[0]
    subjects = sorted(parts("ledger.{}.checks"), key=lambda one: one.__name__ != f"{owner}.checks")
    return [check for subject in subjects for check in subject.CHECKS if check.kind == kind]


def _depending_on(target: Entry, batch: Batch) -> set[str]:
    kind, view = kind_of(target.stream), batch.view
    if not aggregate_type(kind).needs_history:
        return set()
    named = set(target.event.mentions())
    gone = [party for of, party in named if of == "party" and not batch.knows_party(party)]
    naming = view.streams_naming(kind, [name_of(target.stream)]) | view.streams_naming(
        "party", gone
    )
    resting = {
        StreamKind(of).of(name) for of, name in named if aggregate_type(of).rests_on_mentions
    }
    return naming | resting | {target.stream}


def _faults(objections: Iterable[Objection], cause: Entry) -> Iterator[Fault]:
    """Faults at new rows. The first at a stored event is laid at the row that undermines it."""
    told = False
    for entry, field, problem, remedy in objections:
        if entry.source is not None:
            yield Fault(entry.source, field, problem, remedy)
        elif not told:
            told = True
            other = f"the {entry.type} at position {entry.position}"
            if cause.type == REVERSAL:
                problem = f"Without that event, {other} cannot stand. " + problem
                remedy = "Post its replacement in the same batch, or reverse what depends on it."
                yield Fault(cause.row, "reverses", problem, remedy)
            else:
                remedy = "Mend this row, or reverse that event in the same batch."
                yield Fault(cause.row, "", f"It conflicts with {other}. " + problem, remedy)
