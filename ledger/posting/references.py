"""The desk's own names for events.

One reference may stand for a payout or a run of `pay`, whose events are "WIRE-7/1" and "WIRE-7/2".
The correction of "PAY-1" is "PAY-1 (v2)", and "PAY-1" goes on finding the latest. Those spellings
are for people: what belongs together is read from the batches' records.
"""

from collections.abc import Collection
from itertools import count

from ledger.events.fields import MAX_NAME_LENGTH
from ledger.store.entry import Entry
from ledger.store.unrecorded import next_version
from ledger.store.view import LogView

_ROOM_FOR_A_VERSION = 10


def part_id(reference: str, number: int) -> str:
    return f"{reference}/{number}"


def new_reference(log: LogView, stem: str) -> str:
    """The stem, with a number if it is taken. A party may see it, so it has no position."""
    references = (stem + (f"-{number}" if number > 1 else "") for number in count(1))
    return next(
        reference
        for reference in references
        if not (log.batches.with_reference(reference) or log.with_ids([part_id(reference, 1)]))
    )


def parts(log: LogView, reference: str) -> list[Entry]:
    """A reference's payments as they were first posted, reversed or not."""
    posting = log.batches.with_reference(reference)
    return [entry for entry in log.entries_at(posting.positions) if entry.id] if posting else []


def reference_at(log: LogView, position: int) -> str | None:
    """That of the payout or the run of `pay` which an event stems from."""
    posting = log.batches.containing(log.batches.place_of(position))
    return posting.reference if posting else None


def id_of_correction(log: LogView, event_id: str) -> str:
    version = next_version(event_id)
    if len(version) > MAX_NAME_LENGTH:
        version = next_version(event_id[: MAX_NAME_LENGTH - _ROOM_FOR_A_VERSION])
    while log.with_ids([version]):
        version = next_version(version)
    return version


def versions(log: LogView, ids: Collection[str]) -> dict[str, list[Entry]]:
    """For each id that the log has: its event, and then the corrections of that."""
    chains = {str(entry.id): [entry] for entry in log.with_ids(ids)}
    growing = list(chains.values())
    while growing := [one for one in growing if one[-1].position in log.batches.id_passed_to]:
        following = [log.batches.id_passed_to[chain[-1].position] for chain in growing]
        entries = {entry.position: entry for entry in log.entries_at(following)}
        for chain, position in zip(growing, following, strict=True):
            chain.append(entries[position])
    return chains
