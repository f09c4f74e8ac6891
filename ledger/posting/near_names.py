"""The doubt `near-name`: a new name that is probably a slip for one that the ledger has.

    a party       near another, or near another's legal name or alias
    an upgrade    near another
    a service     near a studied request that has not commenced
    a path        near another, where one of the two is rated

Each slip would put money or MW under a name that nothing else looks for.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal
from pkgutil import resolve_name
from typing import NamedTuple

from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import quoted
from ledger.core.names import NearNames, OtherName, unpunctuated
from ledger.core.places import places_in_words
from ledger.core.streams import StreamKind, kind_of, name_of
from ledger.core.wording import Option
from ledger.events.base import Event
from ledger.posting.batch import Batch
from ledger.store.entry import Entry
from ledger.subjects import OTHER_NAMES

# A kind of name, such as "party", and the name.
Name = tuple[str, str]
Used = Counter[Name]

PATHS, _SERVICES = StreamKind("path"), StreamKind("service")
# Services have short names, such as NITS-1, and few of them wait to commence.
_FEWEST_LETTERS_OF_A_SERVICE = 4


class Slip(NamedTuple):
    """`meant` has the names that it may stand for, and `why` is a phrase: "very like 'N1'"."""

    kind: str
    name: str
    meant: list[str]
    why: str


def used_as(kind: str, used: Used) -> list[str]:
    """The names of one kind, the commonest first."""
    names = [name for of, name in used if of == kind]
    return sorted(names, key=lambda name: (-used[kind, name], name))


def path_of(event: Event) -> str | None:
    path: str | None = event.__dict__.get("path")
    return path


def near_name_doubts(batch: Batch, used: Used) -> Iterator[Doubt]:
    parties = used_as("party", used)
    found = [
        *_near_registered(batch, parties),
        *_near_accounts(batch, "party", parties),
        *_near_accounts(batch, "upgrade", used_as("upgrade", used)),
        *_near_requests(batch, used_as("service", used)),
        *_near_paths(batch, used_as("path", used)),
    ]
    slips = {(slip.kind, slip.name): slip for slip in reversed(found)}
    rows: dict[Name, list[Entry]] = {}
    for entry in batch.view.pending if slips else ():
        path = path_of(entry.sample) or ""
        own = (kind_of(entry.stream), name_of(entry.stream)), ("path", path)
        for name in sorted(slips.keys() & {*entry.sample.mentions(), *own}):
            rows.setdefault(name, []).append(entry)
    return (_doubt(slips[name], entries) for name, entries in rows.items())


def _doubt(slip: Slip, entries: list[Entry]) -> Doubt:
    kind, name, meant, why = slip
    stakes = [abs(stake) for entry in entries if (stake := entry.event.at_stake())]
    answers = [Answer(Option("word", (name, one)), f"takes them for one {kind}") for one in meant]
    rows = {entry.row for entry in entries}
    where = f" It is in {places_in_words(rows)}." if len(rows) > 1 else ""
    return Doubt(
        DoubtKind.NEAR_NAME,
        entries[0].row,
        "",
        f"The {kind} {quoted(name)} is new, and {why}.{where}",
        sum(stakes, Decimal(0)) if stakes else None,
        answers,
        f"keeps it as another {kind}",
    )


def _near_each_other(
    kind: str, names: Iterable[str], known: Collection[str], counts: Callable[[str, str], bool]
) -> Iterator[Slip]:
    """Each new name against the known ones, and against the new ones that come before it."""
    new, index = [name for name in names if name not in known], NearNames()
    for name in sorted(known) if new else ():
        index.add(name)
    for name in new:
        if meant := next((other for other in index.near(name) if counts(name, other)), None):
            yield Slip(kind, name, [meant], f"very like {quoted(meant)}")
        else:
            index.add(name)


def _near_accounts(batch: Batch, kind: str, names: list[str]) -> Iterator[Slip]:
    known = batch.stored.names(kind) if names else set()
    return _near_each_other(
        kind, names, known, lambda _, other: other not in known or _is_named(batch, kind, other)
    )


def _near_registered(batch: Batch, names: list[str]) -> Iterator[Slip]:
    def comes_back(party: str) -> bool:
        """Its events were all reversed, so this may be the same mistake again."""
        return batch.knows_party(party) and not before.knows_party(party)

    register: list[OtherName] = resolve_name(OTHER_NAMES)(batch.view) if names else []
    if not register:
        return
    known, before = batch.stored.names("party"), Batch(batch.stored)
    index, by_letters = NearNames(), dict[str, list[OtherName]]()
    for other in register:
        by_letters.setdefault(unpunctuated(other.name), []).append(other)
    for other in register if not known.issuperset(names) else ():
        index.add(other.name)
    for name in names:
        alike = [name] if name in known else [name, *index.near(name)]
        others = [other for one in alike for other in by_letters.get(unpunctuated(one), ())]
        meant = sorted({other.party for other in others} - {name})
        if meant and (name not in known or comes_back(name)):
            first = next(other for other in others if other.party != name)
            like = "is" if first.name == name else f"very like {quoted(first.name)},"
            yield Slip(
                "party", name, meant, f"{like} {first.role} of {' and '.join(map(quoted, meant))}"
            )


def _near_requests(batch: Batch, requested: list[str]) -> Iterator[Slip]:
    posted = _SERVICES.names_in(batch.new)
    requests = {*requested, *batch.stored.names("service")} if posted else set()
    if not requests:
        return
    index = NearNames(_FEWEST_LETTERS_OF_A_SERVICE)
    for request in sorted(requests):
        index.add(request)
    for name in posted:
        for request in () if name in requests else index.near(name):
            if (
                _commences(batch.new[_SERVICES.of(name)])
                and not _commences(batch.whole(_SERVICES.of(request)).entries)
                and _is_named(batch, "service", request)
            ):
                why = f"very like the request {quoted(request)}, which has not commenced"
                yield Slip("service", name, [request], why)


def _commences(entries: Iterable[Entry]) -> bool:
    return any(entry.event.once_in_its_stream for entry in entries)


def _near_paths(batch: Batch, names: list[str]) -> Iterator[Slip]:
    def is_rated(path: str) -> bool:
        return bool(batch.whole(PATHS.of(path)).entries)

    def counts(new: str, other: str) -> bool:
        return is_rated(other) or (is_rated(new) and _is_named(batch, "path", other))

    known = {*batch.stored.stream_names(PATHS), *batch.stored.names("path")} if names else set()
    rated_first = sorted(names, key=lambda path: PATHS.of(path) not in batch.new)
    return _near_each_other("path", rated_first, known, counts)


def _is_named(batch: Batch, kind: str, name: str) -> bool:
    """The index also has the names of events that were reversed."""
    if kind == "party":
        return batch.knows_party(name)
    wholes = map(batch.whole, sorted(batch.view.streams_naming(kind, [name]), reverse=True))
    return any((kind, name) in entry.event.mentions() for one in wholes for entry in one.entries)
