"""Finding the event that each reversal voids."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.core.errors import Fault, Source, a_or_an, quoted
from ledger.events.fields import Invalid
from ledger.events.reversal import EventReversed
from ledger.posting.references import part_id, parts, versions
from ledger.posting.repeats import Skipped, drop_repeats, id_clash
from ledger.store.entry import REVERSAL, Entry, of_type, voided, where
from ledger.store.view import LogView


class NoSuchEvent(Invalid):
    pass


class Reversals(NamedTuple):
    """`pairs` holds each new reversal with the event that it voids."""

    pairs: list[tuple[Entry, Entry]]
    skipped: list[Skipped]
    faults: list[Fault]


def resolve(
    view: LogView, rows: Sequence[tuple[Source, EventReversed]], others: Sequence[Entry]
) -> Reversals:
    """Reversals are numbered after the batch's `others`, so that one may void one of those."""
    found = Reversals([], [], [])
    if not rows:
        return found
    in_batch = {entry.id: entry for entry in others if entry.id}
    known = versions(view, {str(event.reverses) for _, event in rows})
    by_id = {event_id: chain[-1] for event_id, chain in known.items()} | in_batch
    targets: dict[Entry, Entry] = {}
    for source, event in rows:
        try:
            aimed = _aimed(view, event, by_id)
        except Invalid as error:
            found.faults.append(Fault(source, "reverses", error.problem, error.remedy))
            continue
        for event_id, target in aimed:
            fields = {"reverses": target.position, "id": event_id}
            entry = Entry.of(event.model_copy(update=fields), source, target)
            if entry.id in in_batch:
                found.faults.append(id_clash(entry, in_batch[entry.id]))
            else:
                targets[entry] = target

    new, skipped, clashes, *_ = drop_repeats(view, list(targets), view.position + len(others))
    found.skipped.extend(skipped)
    found.faults.extend(id_clash(*pair) for pair in clashes)
    days = [entry.day for entry in new] or [0]
    stored = view.history({entry.stream for entry in new}, min(days), max(days))
    voided_by = voided(stored)
    for entry in new:
        earlier = voided_by.setdefault(targets[entry].position, entry)
        if earlier is entry:
            found.pairs.append((entry, targets[entry]))
        else:
            assert entry.source is not None
            problem = f"That event is already reversed ({where(earlier)})."
            found.faults.append(Fault(entry.source, "reverses", problem, "Remove this row."))
    return found


def _aimed(
    view: LogView, event: EventReversed, by_id: Mapping[str, Entry]
) -> list[tuple[str | None, Entry]]:
    """What a row voids, each with its reversal's id. A reference may stand for several events."""
    try:
        return [(event.id, _target(view, event.reverses, by_id))]
    except NoSuchEvent:
        if not (found := parts(view, str(event.reverses))):
            raise
    chains = versions(view, [str(part.id) for part in found])
    found = [chains[str(part.id)][-1] for part in found]
    days = [part.day for part in found]
    history = view.history({part.stream for part in found}, min(days), max(days))
    reasons = {one.reverses: one.reason for _, one in of_type(history, EventReversed)}
    aimed = [(event.id and part_id(event.id, n), part) for n, part in enumerate(found, 1)]
    # Those that this very row voided are skipped as repeats. Others' reversals are let be.
    return [
        (event_id, part)
        for event_id, part in aimed
        if reasons.get(part.position, event.reason) == event.reason
    ] or aimed


def target_of(view: LogView, reference: int | str) -> Entry:
    """The event that a reversal of this id or position would void. It may raise Invalid."""
    known = versions(view, [str(reference)])
    return _target(view, reference, {name: chain[-1] for name, chain in known.items()})


def _target(view: LogView, reference: int | str, by_id: Mapping[str, Entry]) -> Entry:
    """A number is a position. Text is an id, or else a position, as 12 or #12."""
    named = by_id.get(reference) if isinstance(reference, str) else None
    digits = str(reference).removeprefix("#")
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
    placed = view.entry(int(digits)) if is_number else None
    if named and placed and named.position != placed.position:
        raise Invalid(
            f"{quoted(reference)} is both an id and the position of another event.",
            f"Write #{named.position} for the event with that id, or #{digits} for the position.",
        )
    target = named or placed
    if target is None:
        problem = f"No event has the id or position {quoted(reference)}."
        raise NoSuchEvent(problem, "`gridledger log` shows both.")
    if target.type == REVERSAL:
        raise Invalid("That is itself a reversal.", "Post the first event again, with a new id.")
    if not target.event.from_desk:
        problem = (
            f"That is {a_or_an(target.type)}. It records what was done, and is never reversed."
        )
        raise Invalid(problem, target.event.instead)
    return target
