"""What the poster says to doubts: for a whole kind, or for one row.

Say lines 3 and 4 of a.csv are both doubted as `state`:

    --skip state                 leaves both out
    --answer a.csv:3=accept      posts line 3, whatever is said of its kind
    --answer a.csv:3=apply:sign  answers only one of that row's doubts

A row that its file marks as void is posted only by an answer of its own.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ledger.core.doubts import ACCEPT, AMEND, APPLY, SKIP, Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, nearest, quoted
from ledger.core.places import MOST_LISTED, Place
from ledger.core.wording import Option

# Of several that are given for one row, the first that its doubt offers holds.
VERBS = SKIP, AMEND, APPLY, ACCEPT


class RowAnswer(NamedTuple):
    """With no `kind`, it answers each doubt of its rows that offers the verb."""

    place: Place
    verb: str
    kind: str = ""

    @classmethod
    def read(cls, place: str, answer: str) -> "RowAnswer":
        verb, _, kind = answer.lower().partition(":")
        return cls(Place(place), verb, kind)

    @property
    def option(self) -> Option:
        """For the batch's record, which names no folder."""
        place = re.split(r"[/\\]", self.place.written)[-1]
        return Option("answer", (place, f"{self.verb}:{self.kind}".rstrip(":")))


class Answers(NamedTuple):
    """The kinds of doubt to take as read, to change as they propose, and to leave out.

    With `amend`, an edited row replaces its posted event, for `reason`. `readings` are the answers
    that say how a word or a column is read.
    """

    accept: frozenset[str] = frozenset()
    apply: frozenset[str] = frozenset()
    skip: frozenset[str] = frozenset()
    amend: bool = False
    reason: str | None = None
    readings: tuple[Option, ...] = ()
    # What the parties are told of the events that are replaced.
    told: str | None = None
    rows: tuple[RowAnswer, ...] = ()

    def to(self, doubt: Doubt) -> str | None:
        """The verb that answers a doubt, if any does."""
        own = self.for_row(doubt.source, doubt.kind, doubt.verbs)
        return own or self.for_kind(doubt.kind, doubt.verbs_for_all)

    def for_row(self, row: Source, kind: str, offered: Collection[str]) -> str | None:
        given = {one.verb for one in self.rows if one.kind in ("", kind) and row in one.place}
        return next((verb for verb in VERBS if verb in given and verb in offered), None)

    def for_kind(self, kind: str, offered: Collection[str]) -> str | None:
        if self.amend and AMEND in offered:
            return AMEND
        given = {APPLY: self.apply, SKIP: self.skip, ACCEPT: self.accept}
        return next((verb for verb in given if kind in given[verb] and verb in offered), None)

    def leaves_out(self, row: Source) -> bool:
        return any(one.verb == SKIP and row in one.place for one in self.rows)

    def skips(self, doubt: Doubt) -> bool:
        return self.to(doubt) == SKIP

    def options(self) -> Iterator[Option]:
        for name in (ACCEPT, APPLY, SKIP):
            yield from (Option(name, str(kind)) for kind in sorted(getattr(self, name)))
        if self.amend:
            yield Option(AMEND)
        yield from (one.option for one in self.rows)
        yield from self.readings


class Weighed(NamedTuple):
    unanswered: list[Doubt]
    notes: list[str]


def weigh(doubts: Iterable[Doubt], answers: Answers) -> Weighed:
    """The notes tell of the doubts that are accepted."""
    weighed, accepted = Weighed([], []), Counter[str]()
    for doubt in dict.fromkeys(doubts):
        if answers.to(doubt) != ACCEPT:
            weighed.unanswered.append(doubt)
            continue
        accepted[doubt.kind] += 1
        if accepted[doubt.kind] <= MOST_LISTED:
            weighed.notes.append(f"Accepted ({doubt.kind}) at {doubt.source}: " + doubt.problem)
    weighed.notes.extend(
        f"Accepted ({kind}) in {count - MOST_LISTED:,} more places."
        for kind, count in accepted.items()
        if count > MOST_LISTED
    )
    return weighed


def read_kinds(given: str | Iterable[str]) -> frozenset[str]:
    """Kinds as users give them: one or several, perhaps with commas between."""
    text = given if isinstance(given, str) else ",".join(given)
    kinds = frozenset(text.lower().replace("_", "-").replace(",", " ").split())
    known = [kind.value for kind in DoubtKind]
    for kind in sorted(kinds.difference(known)):
        hint = nearest(kind, known) or f"The kinds are {', '.join(known)}."
        raise LedgerError(f"There is no kind of doubt {quoted(kind)}. {hint}".strip())
    return kinds
