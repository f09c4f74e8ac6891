"""An aggregate is the state that one stream's events leave. The repository returns it."""

from collections.abc import Iterable
from functools import cache
from typing import Any, ClassVar, Self, cast

from eventsourcing.application import Repository

from ledger.core.progress import tracked
from ledger.core.streams import StreamKind, kind_of, name_of
from ledger.events.base import Event
from ledger.store.batches import Batches
from ledger.store.entry import E, Entry, in_force, of_type
from ledger.store.recorder import ChainRecorder
from ledger.subjects import parts

_DEFINED: dict[str, type["Aggregate"]] = {}
# A stream as long as the bank's shows its progress.
_MANY_EVENTS = 5000


class Aggregate:
    """Subclass with `kind=` to hold the state of that kind of stream.

    A reversed event is never applied: the state is as if it had not been posted.
    """

    kind: ClassVar[StreamKind]
    # False where new events can be checked without reading the stream's stored ones.
    needs_history: ClassVar[bool] = True
    # False where its events may name only the parties that other streams have introduced.
    introduces_parties: ClassVar[bool] = True
    # True where it is checked again when an event elsewhere that mentions it is reversed.
    rests_on_mentions: ClassVar[bool] = False
    # Where a stream can hold very many events of one type, that type. `bulk` reads them.
    numerous: ClassVar[type[Event] | None] = None

    def __init_subclass__(cls, *, kind: StreamKind, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.kind = kind
        _DEFINED[kind] = cls

    def __init__(self, stream: str) -> None:
        self.id = stream
        self.name = name_of(stream)
        # The position of its last event.
        self.version = 0
        # The events in force, by place.
        self.entries: list[Entry] = []

    @classmethod
    def of(cls, stream: str, history: Iterable[Entry]) -> Self:
        """From a stream's events in any order, with those reversed and their reversals."""
        aggregate, events = cls(stream), list(history)
        for entry in events:
            aggregate.version = max(aggregate.version, entry.position)
        standing, is_long = in_force(events), len(events) > _MANY_EVENTS
        for entry in tracked("Reading the log", standing) if is_long else standing:
            aggregate.entries.append(entry)
            aggregate.apply(entry)
        return aggregate

    def apply(self, entry: Entry) -> None:
        """Take the next event in force."""

    def events(self, event_type: type[E]) -> list[tuple[Entry, E]]:
        return of_type(self.entries, event_type)


@cache
def aggregate_type(kind: str) -> type[Aggregate]:
    """A kind with no class of its own has its events for its state."""
    parts("ledger.{}.aggregates")
    return _DEFINED.get(kind, Aggregate)


class StreamRepository(Repository[str]):
    """`get("upgrade/U1", version=120)` is that upgrade as the log had it at position 120."""

    def get(self, aggregate_id: str, *, version: int | None = None, **options: Any) -> Any:
        recorder = cast("ChainRecorder", self.event_store.recorder)

        def project(_: Aggregate | None, entries: Iterable[Entry]) -> Aggregate | None:
            """There are no snapshots, so it starts from nothing."""
            if not (history := list(entries)):
                return None
            Batches(recorder, history[-1].position).place(history)
            return aggregate_type(kind_of(aggregate_id)).of(aggregate_id, history)

        return super().get(aggregate_id, version=version, **{"projector_func": project, **options})
