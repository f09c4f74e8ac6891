"""Finding the event that each reversal voids."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from ledger.core.errors import Fault, Source, a_or_an, quoted
from ledger.core.wording import Message, Run
from ledger.events.fields import Invalid
from ledger.events.reversal import EventReversed
from ledger.posting.changes import Changes, Clash, Reversal
from ledger.posting.references import part_id, parts, versions
from ledger.posting.repeats import deduplicate, history_around
from ledger.store.entry import REVERSAL, Entry, of_type, voided, where
from ledger.store.view import LogView

Voiding = Iterable[tuple[Source, EventReversed]]


class NoSuchEvent(Invalid):
    pass


def add_reversals(changes: Changes, log: LogView) -> None:
    """Number the batch. Its reversals come last, so that one may void a row of the same batch."""
    # The position after the log's last is the record's.
    first = log.position + 2
    for position, entry in enumerate(changes.new, first):
        entry.position = position
    if not changes.voiding:
        return
    targets = _targets(changes, log)
    stored = history_around(log, list(targets))
    own = deduplicate(log, list(targets), stored)
    changes.repeats += own.repeats
    changes.clashes += own.clashes
    voided_by = voided(stored)
    for position, entry in enumerate(own.new, first + len(changes.new)):
        entry.position = position
        earlier = voided_by.setdefault(targets[entry].position, entry)
        if earlier is entry:
            changes.reversals.append(Reversal(entry, targets[entry]))
        else:
            problem = f"That event is already reversed ({where(earlier)})."
            changes.faults.append(Fault(entry.row, "reverses", problem, "Remove this row."))
    _pair_by_name(changes)


def _pair_by_name(changes: Changes) -> None:
    """A service commences once, so a new start in its reversal's batch replaces the old one."""
    replaced = {old.position for old in changes.replacements.values()}
    named = {
        (target.type, target.stream): target
        for _, target in changes.reversals
        if target.source is None and target.position not in replaced
        if target.event.once_in_its_stream
    }
    for row in changes.new if named else ():
        if row not in changes.replacements and (old := named.pop((row.type, row.stream), None)):
            changes.replacements[row], row.kept_place = old, old.place


def aimed_at(log: LogView, voiding: Voiding) -> set[int]:
    """The positions of the posted events that these name."""
    by_id, positions = _latest_by_id(log, voiding), set[int]()
    for _, event in voiding:
        with suppress(Invalid):
            positions.update(target.position for _, target in _aimed(log, event, by_id))
    return positions


def target_of(log: LogView, reference: int | str) -> Entry:
    """The event that a reversal of this id or position would void. It may raise Invalid."""
    known = versions(log, [str(reference)])
    return _target(log, reference, {name: chain[-1] for name, chain in known.items()})


def _targets(changes: Changes, log: LogView) -> dict[Entry, Entry]:
    """Each reversal as it would be stored, with the event that it voids."""
    in_batch = {entry.id: entry for entry in changes.new if entry.id}
    by_id, targets = _latest_by_id(log, changes.voiding) | in_batch, {}
    for source, event in changes.voiding:
        try:
            aimed = _aimed(log, event, by_id)
        except Invalid as error:
            changes.faults.append(Fault(source, "reverses", error.problem, error.remedy))
            continue
        for event_id, target in aimed:
            fields = {"reverses": target.position, "id": event_id}
            entry = Entry.of(event.model_copy(update=fields), source, target)
            if entry.id in in_batch:
                changes.clashes.append(Clash(entry, in_batch[entry.id]))
            else:
                targets[entry] = target
    return targets


def _latest_by_id(log: LogView, voiding: Voiding) -> dict[str, Entry]:
    known = versions(log, {str(event.reverses) for _, event in voiding})
    return {event_id: chain[-1] for event_id, chain in known.items()}


def _aimed(
    log: LogView, event: EventReversed, by_id: Mapping[str, Entry]
) -> list[tuple[str | None, Entry]]:
    """What a row voids, each with its reversal's id. A reference may stand for several events."""
    try:
        return [(event.id, _target(log, event.reverses, by_id))]
    except NoSuchEvent:
        if (posting := log.batches.with_reference(str(event.reverses))) is None:
            raise
    if not (payments := parts(log, str(event.reverses))):
        # A payout that settled only charges has no payment to void, and so is voided itself.
        return [(event.id, entry) for entry in log.entries_at(posting.positions)]
    chains = versions(log, [str(part.id) for part in payments])
    latest = [chains[str(part.id)][-1] for part in payments]
    days = [part.day for part in latest]
    history = log.history({part.stream for part in latest}, min(days), max(days))
    reasons = {one.reverses: one.reason for _, one in of_type(history, EventReversed)}
    aimed = [(event.id and part_id(event.id, n), part) for n, part in enumerate(latest, 1)]
    # Those that this very row voided are skipped as repeats. Others' reversals are let be.
    return [
        (event_id, part)
        for event_id, part in aimed
        if reasons.get(part.position, event.reason) == event.reason
    ] or aimed


def _target(log: LogView, reference: int | str, by_id: Mapping[str, Entry]) -> Entry:
    """A number is a position. Text is an id, or else a position, as 12 or #12."""
    named = by_id.get(reference) if isinstance(reference, str) else None
    digits = str(reference).removeprefix("#")
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
    placed = log.entry(int(digits)) if is_number else None
    if named and placed and named.position != placed.position:
        raise Invalid(
            f"{quoted(reference)} is both an id and the position of another event.",
            f"Write #{named.position} for the event with that id, or #{digits} for the position.",
        )
    target = named or placed
    if target is None:
        problem = f"No event has the id or position {quoted(reference)}."
        raise NoSuchEvent(problem, Message("{} shows both.", Run("log")))
    if target.type == REVERSAL:
        raise Invalid("That is itself a reversal.", "Post the first event again, with a new id.")
    if not (target.event.from_desk or target.event.reversed_with_its_batch):
        problem = (
            f"That is {a_or_an(target.type)}. It records what was done, and is never reversed."
        )
        raise Invalid(problem, target.event.instead)
    return target
