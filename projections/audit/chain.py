"""Walking the log: its hashes, positions and times, and the columns that follow from them."""

import datetime as dt
from contextlib import suppress
from typing import NamedTuple

from ledger.core.errors import RUN_VERIFY, UnreadableEvent, counted, quoted
from ledger.store import chain
from ledger.store.chain import timestamp
from ledger.store.entry import RECORD, Entry, decoded
from ledger.store.mapper import Record
from ledger.store.view import LogView

# How far a renumbering is looked for. Past it, the event is reported as changed.
_MOST_SHIFT = 10_000


class Flaw(NamedTuple):
    """Something that a check found, and the first event that it concerns."""

    position: int | None
    detail: str


def hash_of(record: Record, previous: str, position: int) -> str:
    return chain.link(previous, position, *record[1:6])


def follows(record: Record, previous: Record | None) -> bool:
    position, digest = (previous.position + 1, previous.hash) if previous else (1, chain.GENESIS)
    return record.position == position and record.hash == hash_of(record, digest, position)


def name_break(log: LogView, record: Record, previous: Record | None) -> Flaw:
    """Say what happened where `record` does not follow `previous`."""
    at, digest = (previous.position + 1, previous.hash) if previous else (1, chain.GENESIS)
    for later in log.records(at):
        if later.position != at and hash_of(later, digest, at) in (later.hash, record.hash):
            now = f"The one that belongs at position {at} is now at {later.position}."
            return Flaw(at, f"Events were reordered, or one was put in. {now}")
    if record.position == at + 1:
        return Flaw(at, f"The event at position {at} was removed.")
    if record.position > at:
        return Flaw(at, f"The events at positions {at} to {record.position - 1} were removed.")
    if (after := log.record(at + 1)) and not follows(after, record):
        for shift in range(1, _MOST_SHIFT):
            if hash_of(after, record.hash, after.position + shift) == after.hash:
                gone = f"The log lacks {counted(shift, 'event')} from position {at}"
                return Flaw(at, f"{gone}: removed, and the later ones renumbered.")
    also = f", or the one at {at - 1} was replaced together with its hash" if previous else ""
    return Flaw(at, f"The event at position {at} does not match its hash: it was changed{also}.")


def time_flaw(record: Record, previous: Record | None) -> Flaw | None:
    """`--known-at` relies on times of one form, which fall only where a clock was put right."""
    at, time = record.position, record.recorded_at
    if previous and time == previous.recorded_at:
        return None
    try:
        sound = timestamp(dt.datetime.fromisoformat(time)) == time
    except (TypeError, ValueError, OverflowError):
        sound = False
    if not sound:
        return Flaw(at, f"The event at position {at} has {quoted(time)} for its recorded time.")
    if previous and time < previous.recorded_at and _wrong_time(record) != previous.recorded_at:
        return Flaw(at, f"The event at position {at} was recorded at {time}, before the last one.")
    return None


def _wrong_time(record: Record) -> object:
    with suppress(UnreadableEvent):
        if record.type == RECORD:
            return decoded(record.position, record.data).get("wrong_time")
    return None


def filed(log: LogView, record: Record) -> Entry | Flaw:
    """The event, if it can be read and is stored under its own stream, day and id."""
    try:
        entry = log.store.mapper.filed(record, log.record)
    except UnreadableEvent as error:
        return Flaw(record.position, str(error).removesuffix(f" {RUN_VERIFY}"))
    stored, wanted = record[7:], (entry.stream, entry.day, entry.id)
    if stored == wanted:
        return entry
    columns = zip(("stream", "day", "id"), stored, wanted, strict=True)
    column, has, should = next(column for column in columns if column[1] != column[2])
    return Flaw(
        entry.position,
        f"The event at position {entry.position} was changed: its {column} column holds "
        f"{quoted(has)}, and its fields give {quoted(should)}.",
    )
