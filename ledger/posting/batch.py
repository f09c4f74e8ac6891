"""The ledger as it would stand after a batch, for the checks to judge."""

from collections.abc import Iterable, Iterator, Sequence
from pkgutil import resolve_name
from typing import NamedTuple, TypeVar

from ledger.core.caching import cached_property
from ledger.core.doubts import Doubt, DoubtKind, Findings, skipping
from ledger.core.errors import given, nearest
from ledger.core.names import folded
from ledger.core.streams import StreamKind, kind_of
from ledger.core.wording import Message
from ledger.events.base import Conflict
from ledger.store.aggregate import Aggregate, aggregate_type
from ledger.store.entry import Entry
from ledger.store.view import LogView, by_stream, once_a_view
from ledger.subjects import WAS_INVOICED

A = TypeVar("A", bound=Aggregate)


class Objection(NamedTuple):
    """A broken rule, laid at one event. That may be a stored one that the batch undermines."""

    entry: Entry
    field: str
    problem: str
    remedy: str


class Batch(Findings):
    """`stored` is the log without the batch, and `view` the log with it."""

    def __init__(
        self,
        stored: LogView,
        entries: Sequence[Entry] = (),
        reversals: Sequence[tuple[Entry, Entry]] = (),
        faulty_names: frozenset[str] = frozenset(),
    ) -> None:
        """`reversals` pairs each new reversal with the event that it voids."""
        super().__init__()
        self.stored = stored
        self.view = stored.trying(entries)
        self.new = by_stream(entries) if stored.pending else self.view.pending_by_stream
        self.reversals = reversals
        self.faulty_names = faulty_names
        self._unstored = self.new.keys() - stored.existing(self.new)
        self._aggregates: dict[str, Aggregate] = {}
        self._parties: dict[str, bool] = {}
        self._known: dict[str, list[str]] = {}
        self._hints: dict[tuple[str, str], str] = {}

    def get(self, aggregate: type[A], name: str) -> A:
        """With its stored and new events. It is empty if there are none."""
        found = self.whole(aggregate.kind.of(name))
        assert isinstance(found, aggregate)
        return found

    def whole(self, stream: str) -> Aggregate:
        if stream not in self._aggregates:
            self._aggregates[stream] = (
                self.new_only(stream) if stream in self._unstored else self.view.aggregate(stream)
            )
        return self._aggregates[stream]

    def in_passing(self, stream: str) -> Aggregate:
        """Like `whole`, but a new stream's state is not kept: a batch may open very many."""
        kept = stream in self._aggregates or stream not in self._unstored
        return self.whole(stream) if kept else self.new_only(stream)

    def new_only(self, stream: str) -> Aggregate:
        return aggregate_type(kind_of(stream)).of(stream, self.new[stream])

    def knows_party(self, name: str) -> bool:
        """Whether an event in force, other than a payment, names this party."""
        if name not in self._parties:
            streams = self._party_streams.get(name, set())
            streams = streams | _streams_naming(self.stored, name)
            # Upgrades sort last and have the fewest events to read.
            self._parties[name] = any(
                ("party", name) in entry.event.mentions()
                for stream in sorted(streams, reverse=True)
                if _introduces_parties(stream)
                for entry in self.whole(stream).entries
            )
        return self._parties[name]

    def keeps_party(self, name: str) -> bool:
        """Whether a payment may name it. One whose events were corrected away may owe a refund."""
        return self.knows_party(name) or _was_invoiced(self.stored, name)

    def spelt(self, party: str) -> str | None:
        """The ledger's spelling of a party's name, if an event in force has it."""
        return self.view.spelling_in_force(self._spellings.get(folded(party), []))

    def stranger(self, field: str, kind: str, name: str, remedy: str) -> Iterator[Conflict]:
        """Say that no stream of this kind (or no party) has the name, and suggest one."""
        if name in self.faulty_names:
            return
        problem = Message("There is no {} {}.", kind, given(name))
        yield Conflict(field, problem, self.hint(kind, name, self.names(kind)) + remedy)

    def hint(self, kind: str, name: str, known: Iterable[str]) -> str:
        """A "Did you mean" sentence, or nothing."""
        if (kind, name) not in self._hints:
            # Suggesting is slow, and a file with this many strangers has one cause.
            self._hints[kind, name] = nearest(name, known) if len(self._hints) < 50 else ""
        return self._hints[kind, name]

    def unknown(
        self, entry: Entry, field: str, kind: str, name: str, remedy: str
    ) -> Iterator[Objection]:
        return (Objection(entry, *found) for found in self.stranger(field, kind, name, remedy))

    def warn(self, entry: Entry, message: str) -> None:
        """Tell of a true fact about a new event. If a figure may be wrong, `doubt` it."""
        if entry.source is not None:
            self.warnings.append(Message("{}: {}", entry.source, message))

    def doubt(self, entry: Entry, kind: DoubtKind, field: str, cause: str) -> None:
        """Stop the batch until a new event is accepted or left out."""
        if entry.source is not None:
            answers = [skipping(kind)]
            stake = entry.event.at_stake()
            self.doubts.append(Doubt(kind, entry.source, field, cause, stake, answers))

    def names(self, kind: str) -> list[str]:
        """The names to suggest for a mistyped party, or stream of a kind."""
        if kind not in self._known:
            if kind == "party":
                self._known[kind] = [*self.stored.names(kind), *self._party_streams]
            else:
                streams = StreamKind(kind)
                new = map(self.whole, filter(streams.holds, self.new))
                fresh = [aggregate.name for aggregate in new if aggregate.entries]
                self._known[kind] = [*self.stored.stream_names(streams), *fresh]
        return self._known[kind]

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """All but one of a party's are left over from events that were reversed."""
        found: dict[str, list[str]] = {}
        for name in sorted(self.stored.names("party")):
            found.setdefault(folded(name), []).append(name)
        return found

    @cached_property
    def _party_streams(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for stream in filter(_introduces_parties, self.new):
            for entry in self.new[stream]:
                for kind, name in entry.event.mentions():
                    if kind == "party":
                        found.setdefault(name, set()).add(stream)
        return found


@once_a_view
def _streams_naming(log: LogView, party: str) -> set[str]:
    return log.streams_naming("party", [party])


@once_a_view
def _was_invoiced(log: LogView, party: str) -> bool:
    return bool(resolve_name(WAS_INVOICED)(log, party))


def _introduces_parties(stream: str) -> bool:
    return aggregate_type(kind_of(stream)).introduces_parties
