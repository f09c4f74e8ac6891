"""The errors a user can cause, each with where, what and how to mend it."""

from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from ledger.core.days import Day, quarter_span
from ledger.core.wording import Given, Message, Option, Run, joined

FERC_RATES_PAGE = "https://www.ferc.gov/interest-calculation-rates-and-methodology"
RUN_VERIFY = Message("Run {}.", Run("verify"))


class LedgerError(Exception):
    """Anything that gridledger refuses. The message is written for the user."""


class StoreError(LedgerError):
    """The database cannot be opened, read or written. `advice` is on what to do about a posting."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause + advice if advice else cause)
        self.cause = cause


class NoLedger(StoreError):
    """Nothing has been created at this address."""


class UnreadableEvent(LedgerError):
    """The log holds an event that this release cannot read."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(position, problem)
        self.position = position
        self.problem = problem

    def __str__(self) -> str:
        return f"The event at position {self.position} cannot be read: " + self.problem


class CannotSettle(LedgerError):
    """Settlement needs a figure that is not posted yet. The days before `first_day` do not."""

    first_day: Day
    # A clause, such as "2007Q1 has no interest rate".
    lack: str


class MissingRate(CannotSettle):
    """Interest is due in a quarter that has no rate."""

    def __init__(self, quarter: str) -> None:
        super().__init__(quarter)
        self.quarter = quarter
        self.first_day, self.lack = quarter_span(quarter)[0], f"{quarter} has no interest rate"

    def __str__(self) -> str:
        given = Option("quarter", self.quarter), Option("rate-percent", "RATE")
        return Message(
            "No interest rate is posted for {}. Work it out from the prime rate with {}, or post "
            "FERC's own figure with {}. FERC publishes it at {}",
            *(self.quarter, Run("interest update"), Run("post interest-rate-set", *given)),
            FERC_RATES_PAGE,
        )


class Source(NamedTuple):
    """Where an input came from. `line` is 0 for a file as a whole."""

    file: str
    line: int = 0
    sheet: str = ""

    def __str__(self) -> str:
        if self.sheet:
            return f"{self.file}, sheet {self.sheet}" + (f", row {self.line}" if self.line else "")
        return f"{self.file}, line {self.line}" if self.line else self.file


class Fault(NamedTuple):
    """One thing wrong with an input."""

    source: Source
    field: str
    problem: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}\n    {self.remedy}"

    @property
    def place(self) -> str:
        return f"{self.source}, field {self.field}" if self.field else str(self.source)

    @property
    def noun(self) -> str:
        return "fault"


def tally(faults: Sequence[Fault]) -> str:
    """Such as "2 faults to mend, and 1 doubt to answer"."""
    doubts = sum(fault.noun == "doubt" for fault in faults)
    parts = (len(faults) - doubts, "fault", "mend"), (doubts, "doubt", "answer")
    return ", and ".join(f"{counted(n, noun)} to {verb}" for n, noun, verb in parts if n)


class Refused(LedgerError):
    """Input with faults, of which some may be doubts. Nothing of it was posted."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.faults = sorted(faults, key=lambda f: (f.source.file, f.source.sheet, f.source.line))

    def __str__(self) -> str:
        lines = [f"Nothing was posted: {tally(self.faults)}."]
        return "\n".join(lines + [str(fault) for fault in self.faults])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def a_or_an(name: str) -> str:
    """An event type's name with its article."""
    return f"{'an' if name.startswith(('A', 'E', 'I', 'O', 'U', 'Rto')) else 'a'} {name}"


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def given(value: str) -> Given:
    """Like `quoted`, for the value that is at fault."""
    return Given(value, quoted(value))


def nearest(name: str, known: Iterable[str]) -> str:
    """A "Did you mean" sentence with a trailing space, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known if candidate != name}
    matches = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.5)
    return f"Did you mean {quoted(by_folded[matches[0]])}? " if matches else ""


def require_known(noun: str, name: str, known: Collection[str], otherwise: str = "") -> None:
    """Refuse an unknown name, suggesting the nearest or else saying `otherwise`."""
    if name not in known:
        hint = nearest(name, known).strip() or otherwise
        raise LedgerError(joined(" ", [Message("There is no {} {}.", noun, given(name)), hint]))


class DamagedExport(LedgerError):
    """A file from `export log` that is not as it was written."""

    def __init__(self, source: Source, problem: str) -> None:
        super().__init__(
            Message(
                "{}: {}\nNothing was restored. Use an untouched copy, or make another with {}.",
                *(source, problem, Run("export log")),
            )
        )
