"""Repeats among settings, such as rates, in which the latest replaces the earlier.

Say a quarter's rate was 7%, and was then restated as 8%. A row with 8% is a repeat. A row with 7%
is *superseded*, and `retries` decides what becomes of it.
"""

from bisect import bisect_left
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.events.base import Event
from ledger.events.sources import ReadFile
from ledger.posting.differences import differences_told, said
from ledger.posting.merging import merged
from ledger.posting.request import Request
from ledger.store.entry import REVERSAL, Entry, in_force
from ledger.store.view import LogView, by_stream

# One thing that a setting sets, such as a quarter's rate or one metered hour.
Slot = tuple[Hashable, ...]


class Superseded(NamedTuple):
    """A row that brings back what `earlier` set. `standing` has replaced it, unless it is void."""

    row: Entry
    earlier: Entry
    standing: Entry | None
    # False if the row also sets something to a value that it never had.
    wholly: bool


class SortedSettings(NamedTuple):
    """`twins` has the event that each repeat is taken for. Other rows are new."""

    twins: dict[Entry, Entry]
    superseded: list[Superseded]


def sort_settings(log: LogView, rows: Sequence[Entry], voiding: Collection[int]) -> SortedSettings:
    """`voiding` has the positions of the events that the batch reverses."""
    outcome = SortedSettings({}, [])
    if not rows:
        return outcome
    reach = [day for row in rows for day in _days_of_rivals(row)]
    posted = by_stream(log.history({row.stream for row in rows}, min(reach), max(reach)))
    for stream, own in by_stream(rows).items():
        _sort_stream(own, posted.get(stream, []), voiding, outcome)
    return outcome


def _sort_stream(
    rows: list[Entry], history: list[Entry], voiding: Collection[int], outcome: SortedSettings
) -> None:
    types = {row.type for row in rows}
    ever = sorted((e for e in history if e.type in types), key=lambda entry: entry.position)
    values = _values([*ever, *rows])
    held = {pair: entry for entry in ever for pair in values[entry].items()}
    by_content = {_content(entry): entry for entry in ever if entry.position not in voiding}
    standing: dict[Slot, Entry] = {}
    for entry in in_force(e for e in history if e.type in (*types, REVERSAL)):
        if entry.position not in voiding:
            standing.update(dict.fromkeys(values[entry], entry))
    last_row = {slot: row for row in rows for slot in values[row]}
    for row in rows:
        changed = [
            (slot, value)
            for slot, value in values[row].items()
            if slot not in standing or values[standing[slot]][slot] != value
        ]
        twin, stands = by_content.get(_content(row)), next(map(standing.get, values[row]), None)
        if not (twin or changed or row.id or row.event.note):
            twin = stands
        # A file may list a setting's whole history. Only its last word on each thing counts.
        if twin and all(last_row[slot] is not row for slot, _ in changed):
            outcome.twins[row] = twin if changed else stands or twin
            continue
        returning = [
            pair
            for pair in changed
            if pair in held and held[pair].position not in voiding and last_row[pair[0]] is row
            if pair[0] not in standing or standing[pair[0]].source is None
        ]
        if returning:
            earlier, now = held[returning[0]], standing.get(returning[0][0])
            outcome.superseded.append(Superseded(row, earlier, now, returning == changed))
        standing.update(dict.fromkeys(values[row], row))
        by_content[_content(row)] = row


def _content(entry: Entry) -> str:
    return f"{entry.type} {said(entry, 'revision')}"


def _values(entries: Iterable[Entry]) -> dict[Entry, dict[Slot, Hashable]]:
    """Settings with periods get a slot for each stretch between their starts and stops."""
    values = {e: {(e.type, *slot): v for slot, v in e.event.sets().items()} for e in entries}
    periods = {entry: period for entry in values if (period := entry.event.period())}
    edges: dict[Slot, set[int]] = {}
    for entry, period in periods.items():
        for slot in values[entry]:
            edges.setdefault(slot, set()).update((period.start, period.stop))
    in_order = {slot: sorted(times) for slot, times in edges.items()}
    for entry, period in periods.items():
        values[entry] = {
            (*slot, start): value
            for slot, value in values[entry].items()
            for times in [in_order[slot]]
            for start in times[bisect_left(times, period.start) : bisect_left(times, period.stop)]
        }
    return values


def _days_of_rivals(row: Entry) -> tuple[int, int]:
    period = row.event.period()
    return period.days if period else (row.day, row.day)


def still_replaced(log: LogView, replacements: Mapping[Entry, Entry]) -> Iterator[str]:
    """Warn of each corrected figure that a later setting replaces, as it did the wrong one."""
    for new, old in replacements.items():
        if new.event.setting_for is None or new.event.sets() == old.event.sets():
            continue
        rivals = log.streams([new.stream], *_days_of_rivals(new))
        later = [entry for entry in rivals if entry.type == new.type and entry.place > new.place]
        slots = _values([new, *later])
        if replacing := [entry for entry in later if slots[entry].keys() & slots[new].keys()]:
            at = f"position {replacing[-1].position}"
            yield f"{new.row}: The {new.type} at {at} was posted later, and stays in force."


def with_only_its_edits(row: Entry, last: Entry, log: LogView) -> Event | None:
    """What now stands, with the row's edited cells. None where the row can be taken as it is."""
    event, about = row.event, row.event.setting_for or ()
    if event.period() or event.restates_rows or event.id or last.stream != row.stream:
        return None
    rivals = (
        one.event for one in log.streams([row.stream], row.day, row.day) if one.type == row.type
    )
    own = [one for one in rivals if all(getattr(one, n) == getattr(event, n) for n in about)]
    if not own or any(getattr(last.event, name) != getattr(event, name) for name in about):
        return None
    standing = own[-1]
    if event.keeps_the_rest:
        given = {name: value for one in own for name, value in one if value}
        standing = standing.model_copy(update=given)
    result = event.model_copy(
        update=dict.fromkeys(vars(event)) | merged(last.event, event, standing)
    )
    return None if result.sets() in (event.sets(), standing.sets()) else result


def is_typed(row: Entry, files: Mapping[str, ReadFile], request: Request) -> bool:
    """So is what a batch of files adds on the poster's word, such as a layout to save."""
    return request.typed or bool(files and row.row.file not in files)


def doubt_about(one: Superseded) -> Doubt:
    earlier = f"the {one.earlier.type} at position {one.earlier.position}"
    if one.standing is None:
        cause = f"It brings back {earlier}, which was reversed."
    else:
        same = ["id", "note", "revision"]
        if one.row.event.keeps_the_rest:
            same += (name for name, value in one.standing.event if not value)
        cause = (
            f"It brings back {earlier}, which position {one.standing.position} has replaced. "
            f"From that event to this row, {differences_told(one.standing, one.row, *same)}."
        )
    kind = DoubtKind.SUPERSEDED
    answers = [skipping(kind)]
    return Doubt(kind, one.row.row, "", cause, None, answers, "puts it back in force")
