"""The log itself, one row for each event."""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, NamedTuple

from ledger.approval.aggregates import approvals_in
from ledger.core.days import NEVER
from ledger.core.errors import require_known
from ledger.events.registry import event_types
from ledger.store.entry import Entry, type_of
from ledger.store.mapper import Record
from ledger.store.view import LogView
from projections.corrections.corrections import corrections_in
from projections.report.names import party_named
from projections.report.options import OnlyParty, OnlyUpgrade
from projections.report.table import Column, Table

_NOT_ESCAPED = re.compile(r"[\w .,&'()-]+", re.ASCII)


class Logged(NamedTuple):
    """Each row is one event.

    Fields:
        position: The event has this place in the log.
        type: The event is of this type.
        recorded_at: The event was recorded at this time, in UTC.
        posted_by: This person posted it.
        hash: This hash ties the event to all those before it.
        fields: These are the event's own fields. CSV holds them here as JSON, and JSON gives them
            as fields of the row.
        reversed_by: The event at this position reversed it.
        correction: This tells what a reversal or a replacement did, and marks a reversed event.
        approval: This names the approver. It is `unapproved` if approval was required and there was
            none.
        batch: The record of the event's batch has this position.
        action: This action posted the event, such as `post`, `correct`, `close` or `payout`.
        source: The event came from this file, sheet and row.
        replaces: The event corrects the one at this position.
    """

    position: Annotated[int, Column("#")]
    type: str
    recorded_at: Annotated[dt.datetime, Column("Recorded (UTC)")]
    posted_by: Annotated[str, Column("By")]
    hash: Annotated[str, Column(hidden=True)]
    fields: Annotated[dict[str, Any], Column(wrap=True, spread=True)]
    reversed_by: Annotated[int | None, Column(hidden=True)] = None
    correction: Annotated[str | None, Column(wrap=True, optional=True)] = None
    approval: Annotated[str | None, Column(optional=True)] = None
    batch: Annotated[int | None, Column(hidden=True)] = None
    action: Annotated[str | None, Column(optional=True)] = None
    source: Annotated[str | None, Column(hidden=True)] = None
    replaces: Annotated[int | None, Column(hidden=True)] = None


def event_log(
    log: LogView,
    *,
    as_of: Annotated[dt.date | None, "Leave out events dated later."] = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
    type: Annotated[str | None, "Only events of this type. BatchPosted lists the batches."] = None,
    after: Annotated[int, "Only events after this position."] = 0,
    limit: Annotated[int | None, "At most this many events."] = None,
) -> Table[Logged]:
    """Every event, with its position, when it was recorded and who posted it."""
    wanted = set() if party is None else {("party", party_named(log, party))}
    if upgrade is not None:
        require_known("upgrade", upgrade, log.names("upgrade"))
        wanted.add(("upgrade", upgrade))
    if type is not None:
        require_known("event type", type, event_types())
    last_day = as_of.toordinal() if as_of else NEVER

    def rows() -> Iterator[Logged]:
        for record in _candidates(log, wanted, type, after + 1):
            if record.day <= last_day and _names(log, entry := log.entry_of(record), wanted):
                yield _logged(log, record, entry)

    return Table(Logged, islice(rows(), limit), f"The log through position {log.position}")


def _candidates(
    log: LogView, wanted: set[tuple[str, str]], type: str | None, first: int
) -> Iterator[Record]:
    """At least the events that are wanted, found by the index and with none of them decoded."""
    if not wanted:
        return log.records(first, types=[type]) if type else log.events(first)
    streams = set.intersection(*(log.streams_naming(kind, [name]) for kind, name in wanted))
    return (
        record
        for record in log.records_in(streams, first)
        if type in (None, record.type) and all(_may_name(record, name) for _, name in wanted)
    )


def _may_name(record: Record, name: str) -> bool:
    """A stream of payments names many parties. Each payment has its own in its stored text."""
    is_written_one_way = _NOT_ESCAPED.fullmatch(name)
    return name in record.data or not (is_written_one_way and type_of(record.type).indexed_by)


def _logged(log: LogView, record: Record, entry: Entry) -> Logged:
    posting = log.batches.containing(record.position)
    source = posting.source_of(record.position) if posting else None
    reversed_by, correction = _corrected(log, record)
    return Logged(
        position=record.position,
        type=record.type,
        recorded_at=dt.datetime.fromisoformat(record.recorded_at),
        posted_by=record.posted_by,
        hash=record.hash,
        fields=entry.data,
        reversed_by=reversed_by,
        correction=correction,
        approval=approvals_in(log).told(record.position),
        batch=posting.number if posting else None,
        action=posting.action if posting else None,
        source=str(source) if source else None,
        replaces=log.batches.replaces.get(record.position),
    )


def _corrected(log: LogView, record: Record) -> tuple[int | None, str | None]:
    corrections = corrections_in(log)
    if not corrections.may_touch(record):
        return None, None
    made, undone = corrections.made_by(record), corrections.reversing(record)
    told = [corrections.told(made)] if made.old else []
    if undone:
        told.append(f"Reversed at position {undone.position}. {corrections.told(undone)}")
    return undone and undone.position, " ".join(told) or None


def _names(log: LogView, entry: Entry, wanted: set[tuple[str, str]]) -> bool:
    """A reversal names whatever the event that it reverses does."""
    if not wanted:
        return True
    return wanted <= set((log.entry(entry.reverses) or entry).event.mentions())
