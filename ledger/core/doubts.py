"""A doubt is input that can be read, but probably not as it was meant.

Whoever notices one raises it: a reader with `Draft.doubts` or `Rows.doubt`, and a subject's check
with `Batch.doubt`. It stops the batch, from a person or a program alike, until it is answered.

A *warning* is only for a true fact that someone should know, and a *note* only says how something
was read. Neither may be the only guard against a wrong figure, lost data or a leak.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Self

from ledger.core.errors import Fault, Source
from ledger.core.places import place_of, rows_in_words
from ledger.core.wording import Message, Option, joined

# What can be said to a doubt. `ledger.core.answers` holds what was said.
ACCEPT, APPLY, SKIP, AMEND = "accept", "apply", "skip", "amend"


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
    ACCOUNT = "account"
    BANK = "bank"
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
    INCOMPLETE = "incomplete"
    UNBILLED = "unbilled"
    TWICE = "twice"


class Answer(NamedTuple):
    """An option that answers a doubt, and what it does, as a phrase: "posts it as read"."""

    option: Option
    effect: str

    @property
    def verb(self) -> str | None:
        """None for an answer that says how to read, and so takes the doubt's cause away."""
        match self.option.name, self.option.value:
            case "answer", (_, verb):
                return verb
            case name, _ if name in (ACCEPT, APPLY, SKIP, AMEND):
                return name
        return None

    @property
    def arguments(self) -> dict[str, Any]:
        """As keywords of a method of `Ledger`, such as {"accept": ["sign"]}."""
        name, value = self.option.name, self.option.value
        if isinstance(value, tuple):
            return {name if name in ("match", "answer") else f"{name}s": dict([value])}
        if name in (ACCEPT, APPLY, SKIP, "ignore"):
            return {name: [value]}
        return {name.replace("-", "_"): True if value is None else value}


def skipping(kind: DoubtKind, effect: str = "leaves this row out") -> Answer:
    return Answer(Option(SKIP, str(kind)), effect)


class ComparedCell(NamedTuple):
    """One cell of an edited row. `in_ledger` is set where a correction has changed it since."""

    field: str
    was: str
    now: str
    in_ledger: str | None = None


class Doubt(Fault):
    """A fault that an option can answer. `problem` is its cause."""

    kind: DoubtKind
    at_stake: Decimal | None
    answers: tuple[Answer, ...]
    # The lines of all the rows that have this cause, in its source's table.
    lines: Sequence[int]
    # For an edited row.
    cells: Sequence[ComparedCell] = ()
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
        accepting: str | None = "takes it as read",
        lines: Sequence[int] = (),
    ) -> Self:
        """`at_stake` is in dollars, if it is known.

        `accepting` says what it does to accept the whole kind, or is None if that is no answer.
        """
        if accepting is not None:
            answers = (*answers, Answer(Option(ACCEPT, str(kind)), accepting))
        answers = tuple(answers)
        stake = "" if at_stake is None else f"At stake: {abs(at_stake):,.2f}. "
        remedy = stake + joined(" ", (Message("{} {}.", *answer) for answer in answers))
        doubt = tuple.__new__(cls, (source, field, cause, remedy))
        doubt.kind, doubt.answers, doubt.lines = kind, answers, lines or [source.line]
        doubt.at_stake = None if at_stake is None else round(abs(at_stake), 2)
        return doubt

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple.__new__, (Doubt, tuple(self)), vars(self)

    def __str__(self) -> str:
        return "\n    ".join([f"{self.place}: {self.problem}", *self._details()])

    def _details(self) -> Iterator[str]:
        if self.cells:
            yield "Was: " + ", ".join(f"{cell.field} {cell.was}" for cell in self.cells)
            yield "Now: " + ", ".join(f"{cell.field} {cell.now}" for cell in self.cells)
        if corrected := [f"{c.field} {c.in_ledger}" for c in self.cells if c.in_ledger]:
            yield f"The ledger has {', '.join(corrected)}."
        if len(self.lines) > 1:
            yield f"That holds for {rows_in_words(self.source, self.lines)}."
        if self.at_stake is not None:
            yield f"At stake: {self.at_stake:,.2f}."
        yield from (f"{option} {effect}." for option, effect in self.answers)
        if self.source.line and self.verbs:
            first, *others = self.verbs
            own = Option("answer", (place_of(self.source), first))
            yield f"For one row alone: {' or ='.join([own, *others])}"

    @property
    def verbs(self) -> list[str]:
        """What can be said to one of its rows."""
        return [answer.verb for answer in self.answers if answer.verb]

    @property
    def verbs_for_all(self) -> list[str]:
        """What can be said to its whole kind."""
        return [one.verb for one in self.answers if one.verb and one.option.name != "answer"]

    def answered(self, verb: str | None) -> str:
        """A note of what was done about it."""
        effect = next(answer.effect for answer in self.answers if answer.verb == verb)
        return f"{self.source}: {self.problem} The answer {effect}."

    def costing(self, at_stake: Decimal) -> "Doubt":
        return Doubt(self.kind, *self[:3], at_stake, self.answers, None, self.lines)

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
