"""A doubt is input that can be read, but probably not as it was meant.

Whoever notices one raises it: a reader with `Draft.doubts` or `Rows.doubt`, and a subject's check
with `Batch.doubt`. It stops the batch, from a person or a program alike, until it is answered.

A *warning* is only for a true fact that someone should know, and a *note* only says how something
was read. Neither may be the only guard against a wrong figure, lost data or a leak.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Self

from ledger.core.errors import Fault, LedgerError, Source, nearest, quoted
from ledger.core.wording import Message, Option, joined

_MOST_NOTED = 3


class DoubtKind(StrEnum):
    """The words that `--accept`, `--apply` and `--skip` take. Scripts depend on them."""

    SEEN_BEFORE = "seen-before"
    LOOK_ALIKE = "look-alike"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"
    NEAR_NAME = "near-name"
    SIGN = "sign"
    STATE = "state"
    SCALE = "scale"
    UNIT = "unit"
    CURRENCY = "currency"
    DATE = "date"
    FUTURE = "future"
    CLOCK = "clock"
    IMPLAUSIBLE = "implausible"
    MISSING_VALUE = "missing-value"
    SPLIT_FIGURE = "split-figure"
    ROUNDING = "rounding"
    RESERVATION = "reservation"
    STRAY_CELL = "stray-cell"
    UNREAD = "unread"
    NO_OWNER = "no-owner"


class Answer(NamedTuple):
    """An option that answers a doubt, and what it does, as a phrase: "posts it as read"."""

    option: Option
    effect: str

    @property
    def arguments(self) -> dict[str, Any]:
        """As keywords of a method of `Ledger`, such as {"accept": ["sign"]}."""
        name, value = self.option.name, self.option.value
        if isinstance(value, tuple):
            return {name if name == "match" else f"{name}s": dict([value])}
        if name in ("accept", "apply", "skip", "ignore"):
            return {name: [value]}
        return {name.replace("-", "_"): True if value is None else value}


def skipping(kind: DoubtKind, effect: str = "leaves this row out") -> Answer:
    return Answer(Option("skip", str(kind)), effect)


class Doubt(Fault):
    """A fault that an option can answer. `problem` is its cause, and the last answer accepts it."""

    kind: DoubtKind
    at_stake: Decimal | None
    answers: tuple[Answer, ...]
    # The position of a posted event whose reversal would show the money at stake.
    about: int | None = None

    def __new__(
        cls,
        kind: DoubtKind,
        source: Source,
        field: str,
        cause: str,
        at_stake: Decimal | None = None,
        answers: Iterable[Answer] = (),
        accepting: str = "takes it as read",
    ) -> Self:
        """`at_stake` is in dollars, if it is known. `accepting` is what that does."""
        answers = (*answers, Answer(Option("accept", str(kind)), accepting))
        stake = "" if at_stake is None else f"At stake: {abs(at_stake):,.2f}. "
        remedy = stake + joined(" ", (Message("{} {}.", *answer) for answer in answers))
        doubt = tuple.__new__(cls, (source, field, cause, remedy))
        doubt.kind, doubt.answers = kind, answers
        doubt.at_stake = None if at_stake is None else round(abs(at_stake), 2)
        return doubt

    def __getnewargs__(self) -> tuple[Any, ...]:
        *others, last = self.answers
        return self.kind, *self[:3], self.at_stake, others, last.effect

    def __str__(self) -> str:
        stake = [] if self.at_stake is None else [f"At stake: {self.at_stake:,.2f}."]
        answers = [f"{option} {effect}." for option, effect in self.answers]
        return "\n    ".join([f"{self.place}: {self.problem}", *stake, *answers])

    def costing(self, at_stake: Decimal) -> "Doubt":
        *others, last = self.answers
        return Doubt(
            self.kind, self.source, self.field, self.problem, at_stake, others, last.effect
        )

    @property
    def noun(self) -> str:
        return "doubt"


@dataclass
class Findings:
    """What a reader or a check has found."""

    faults: list[Fault] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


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

    def skips(self, doubt: Doubt) -> bool:
        is_offered = any(answer.option.name == "skip" for answer in doubt.answers)
        return is_offered and doubt.kind in self.skip

    def options(self) -> Iterator[Option]:
        for name in ("accept", "apply", "skip"):
            yield from (Option(name, str(kind)) for kind in sorted(getattr(self, name)))
        if self.amend:
            yield Option("amend")
        yield from self.readings


class Weighed(NamedTuple):
    unanswered: list[Doubt]
    notes: list[str]


def weigh(doubts: Iterable[Doubt], accept: Collection[str]) -> Weighed:
    """`accept` has the kinds that the user accepts. The notes tell of those doubts."""
    weighed, accepted = Weighed([], []), Counter[str]()
    for doubt in dict.fromkeys(doubts):
        if doubt.kind not in accept:
            weighed.unanswered.append(doubt)
            continue
        accepted[doubt.kind] += 1
        if accepted[doubt.kind] <= _MOST_NOTED:
            weighed.notes.append(f"Accepted ({doubt.kind}) at {doubt.source}: " + doubt.problem)
    weighed.notes.extend(
        f"Accepted ({kind}) in {count - _MOST_NOTED:,} more places."
        for kind, count in accepted.items()
        if count > _MOST_NOTED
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
