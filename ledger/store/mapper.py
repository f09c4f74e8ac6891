"""The library's mapper: between an Entry and a row of the log. Old versions are upcast here."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, NoReturn, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from pydantic import ValidationError

from ledger.core.errors import LedgerError, UnreadableEvent, quoted
from ledger.events.registry import event_types, is_readable, type_named
from ledger.events.stored import text_of
from ledger.store.entry import REVERSAL, Entry, damaged, decoded

# No stored number equals it.
_NO_VERSION = 2**64
POST_INSTEAD = "A ledger takes events only as a batch that it has checked. Use `Ledger.post`."


class Record(NamedTuple):
    """A row of `events`, whole. It is the library's stored event, and its notification too."""

    position: int
    type: str
    version: int
    data: str
    recorded_at: str
    posted_by: str
    hash: str
    stream: str
    day: int
    # The desk's own id for the event.
    reference: str | None

    @property
    def id(self) -> int:
        return self.position

    @property
    def originator_id(self) -> str:
        return self.stream

    @property
    def originator_version(self) -> int:
        return self.position

    @property
    def topic(self) -> str:
        """The event's fixed name, never a class path."""
        return self.type

    @property
    def state(self) -> bytes:
        return self.data.encode()


class EntryMapper(Mapper[str]):
    """A Record is a tuple and no dataclass, since a market has a million. Hence the casts."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())
        self._versions = present_versions()

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> NoReturn:
        raise LedgerError(POST_INSTEAD)

    def to_domain_event(self, stored_event: StoredEvent | Record) -> Entry:
        position, name, version, text, _, _, _, stream, day, reference = cast(
            "Record", stored_event
        )
        if self._versions[name] != version:
            text = _upcast(position, name, version, text)
        return Entry(position, name, text, stream, day, reference)

    def filed(self, record: Record, earlier: Callable[[int], Record | None]) -> Entry:
        """Checked in full, with the stream, day and id that its own fields give it."""
        entry = self.to_domain_event(record)
        event = entry.rechecked()
        entry.id = event.id
        if (reverses := entry.reverses) is None:
            entry.stream, entry.day = event.stream(), event.day()
            return entry
        target = earlier(reverses) if reverses < entry.position else None
        if target is None or target.type == REVERSAL:
            raise damaged(entry.position)
        entry.stream, entry.day = target.stream, target.day
        return entry


def check_readable(position: int, type_name: str, version: int) -> None:
    if not is_readable(type_name, version):
        raise UnreadableEvent(
            position,
            f"this release knows no event type {quoted(type_name)} of version {version}. "
            "Install a newer gridledger.",
        )


class _Versions(dict[str, int]):
    def __missing__(self, name: str) -> int:
        known = type_named(name)
        return self.setdefault(name, known.class_version) if known else _NO_VERSION


@cache
def present_versions() -> dict[str, int]:
    return _Versions()


def _upcast(position: int, type_name: str, version: int, text: str) -> str:
    """Written as it would be posted today, so that posting it again is seen as a repeat."""
    check_readable(position, type_name, version)
    event_type, state = event_types()[type_name], decoded(position, text)
    try:
        for older in range(version, event_type.class_version):
            getattr(event_type, f"upcast_v{older}_v{older + 1}")(state)
        return text_of(event_type.model_validate(state))
    except (KeyError, ValidationError) as error:
        raise damaged(position) from error
