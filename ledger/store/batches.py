"""Looking up batches: which one an event came in, and which event replaced which.

A correction never makes an event newer. If the rate at position 106 is restated at 108, and then
106's note is corrected at 110, the event at 110 takes 106's *place*, and so 108 still holds. It
keeps 106's *origin* too, which is the action that posted it.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence

import msgspec
from sqlalchemy import bindparam, select

from ledger.core.caching import cached_property
from ledger.core.errors import Source
from ledger.events import batch
from ledger.events.batch import BATCH, Approval, BatchPosted, Replacement, stream_at
from ledger.events.shapes import shape_of
from ledger.store.entry import Entry, damaged
from ledger.store.mapper import EntryMapper, Record
from ledger.store.posting import Posting
from ledger.store.recorder import KNOWN, ChainRecorder, of_kind
from ledger.store.tables import events, mentions
from ledger.store.unrecorded import UnrecordedLog, unrecorded_log

_FIRST = select(events.c.position).where(*of_kind(BATCH)).order_by(events.c.stream).limit(1)
_LATEST = (
    select(events)
    .where(events.c.stream >= BATCH.span[0], events.c.stream <= bindparam("stream"), KNOWN)
    .order_by(events.c.stream.desc())
    .limit(1)
)
_MENTIONING = select(events).join(mentions, mentions.c.stream == events.c.stream).where(KNOWN)
_NAMING = _MENTIONING.where(
    mentions.c.kind == bindparam("kind"), mentions.c.name == bindparam("name")
)
_OF_FILES = _MENTIONING.where(mentions.c.kind == batch.BY_FILE)


@shape_of(Replacement)
class _Pair:
    old: int
    new: int
    inherits_id: bool


@shape_of(BatchPosted)
class _Pairs:
    """Every report reads these, so the rest of each record is passed over."""

    replacements: tuple[_Pair, ...]


class Batches:
    """Those of the log through `position`. `pending` events are only being tried."""

    def __init__(
        self, recorder: ChainRecorder, position: int, pending: Sequence[Entry] = ()
    ) -> None:
        self._recorder, self._position, self._pending = recorder, position, pending
        self._last_found: Posting | None = None

    # An event's batch.

    def containing(self, position: int) -> Posting | None:
        """Of an event, or of a record. None where an earlier release's log does not prove one."""
        if unrecorded := self._unrecorded_at(position):
            return unrecorded.containing(position)
        posting = self._last_found
        if posting is None or position not in posting.positions:
            wanted = {"stream": stream_at(position), "known": position}
            rows = self._recorder.database.rows(_LATEST, wanted)
            posting = self._last_found = _posting(Record(*max(rows))) if rows else None
        return posting if posting and position <= posting.last else None

    def approval_of(self, position: int) -> Approval | None:
        if unrecorded := self._unrecorded_at(position):
            return unrecorded.approval_of(position)
        posting = self.containing(position)
        return posting.approval if posting else None

    def action_of(self, position: int) -> str | None:
        posting = self.containing(position)
        return posting.action if posting else None

    def source_of(self, position: int) -> Source | None:
        posting = self.containing(position)
        return posting.source_of(position) if posting else None

    def posted_with(self, position: int) -> list[int]:
        """The events that came from the same sheet of a file, with it."""
        if unrecorded := self._unrecorded_at(position):
            return unrecorded.posted_with(position)
        posting = self.containing(position)
        return posting.from_table_of(position) if posting else []

    def whole(self, position: int) -> int:
        """A position inside a correction, a close or a payout counts as its end."""
        if unrecorded := self._unrecorded_at(position):
            return unrecorded.whole(position)
        posting = self.containing(position)
        is_inside = posting and posting.indivisible and position in posting.positions
        return posting.last if posting and is_inside else position

    def is_recorded(self, position: int) -> bool:
        """False for an event that an earlier release posted."""
        return self._unrecorded_at(position) is None

    # Batches by what they did.

    def of_action(self, action: str) -> list[Posting]:
        """Oldest first."""
        earlier = self._unrecorded.postings(action) if self._unrecorded else []
        known = [posting for posting in earlier if posting.first <= self._position]
        return [*known, *map(_posting, self._naming(batch.BY_ACTION, action))]

    def with_reference(self, reference: str) -> Posting | None:
        """The payout or the run of `pay` that is known by it."""
        if recorded := self._naming(batch.BY_REFERENCE, reference):
            return _posting(recorded[0])
        for action in (batch.PAYOUT, batch.PAY) if self._unrecorded else ():
            for posting in self.of_action(action):
                if posting.reference == reference:
                    return posting
        return None

    def with_request_key(self, key: str) -> Posting | None:
        return next(map(_posting, self._naming(batch.BY_KEY, key)), None)

    def has_file(self, sha256: str) -> bool:
        return bool(self._naming(batch.BY_FILE, sha256))

    def with_files(self) -> list[tuple[Record, Posting]]:
        """Oldest first, each with its record."""
        rows = self._recorder.database.rows(_OF_FILES, {"known": self._position})
        return [(row, _posting(row)) for row in sorted({Record(*row) for row in rows})]

    def clock_resets(self) -> list[int]:
        """The positions at which recorded times start again from the true time."""
        return [row.position for row in self._naming(batch.BY_FEATURE, batch.CLOCK_RESET)]

    # Corrections.

    @cached_property
    def replaces(self) -> dict[int, int]:
        """The position that each replacing event's position replaces, oldest first."""
        return {pair.new: pair.old for pair in self._replacements}

    @cached_property
    def id_passed_to(self) -> dict[int, int]:
        """Those of `replaced_by` in which the id went to the replacement."""
        return {pair.old: pair.new for pair in self._replacements if pair.inherits_id}

    @cached_property
    def replaced_by(self) -> dict[int, int]:
        return {old: new for new, old in self.replaces.items()}

    def versions_of(self, position: int) -> list[int]:
        """An event and all its corrections, oldest first."""
        positions = [self.place_of(position)]
        while following := self.replaced_by.get(positions[-1]):
            positions.append(following)
        return positions

    def place(self, entries: Iterable[Entry]) -> None:
        """Give each stored replacement the place of the event that it stems from."""
        if places := self._places:
            for entry in entries:
                if entry.position in places:
                    entry.kept_place = places[entry.position]

    def place_of(self, position: int) -> int:
        return self._places.get(position, position)

    def has_origin(self, action: str) -> Callable[[int], bool]:
        """A test of an event's position: did this action post it, or the event that it replaces?"""
        edges = [edge for one in self.of_action(action) for edge in (one.first, one.last + 1)]
        places = self._places | {e.position: e.kept_place for e in self._pending if e.kept_place}
        return lambda position: bisect_right(edges, places.get(position, position)) % 2 == 1

    @cached_property
    def _replacements(self) -> list[Replacement | _Pair]:
        pairs: list[Replacement | _Pair] = []
        pairs += self._unrecorded.replacements if self._unrecorded else ()
        for row in self._naming(batch.BY_FEATURE, batch.REPLACEMENTS):
            try:
                pairs += msgspec.json.decode(row.data, type=_Pairs).replacements
            except msgspec.DecodeError:
                raise damaged(row.position) from None
        return [pair for pair in pairs if pair.new <= self._position]

    @cached_property
    def _places(self) -> dict[int, int]:
        places: dict[int, int] = {}
        for new, old in self.replaces.items():
            places[new] = places.get(old, old)
        return places

    def _naming(self, kind: str, name: str) -> list[Record]:
        wanted = {"kind": kind, "name": name, "known": self._position}
        return sorted(Record(*row) for row in self._recorder.database.rows(_NAMING, wanted))

    def _unrecorded_at(self, position: int) -> UnrecordedLog | None:
        return self._unrecorded if self._unrecorded and position <= self._unrecorded.end else None

    @cached_property
    def _unrecorded(self) -> UnrecordedLog | None:
        """The part of the log that an earlier release posted."""
        first = self._recorder.database.rows(_FIRST)
        end = min(first)[0] - 1 if first else self._recorder.head()
        last = self._recorder.select_at([end]) if end > 0 else []
        return unrecorded_log(self._recorder, last[0]) if last else None


def _posting(row: Record) -> Posting:
    record = EntryMapper().to_domain_event(row).event
    if not isinstance(record, BatchPosted):
        raise damaged(row.position)
    return Posting.of(record)
