"""An explanation's rows, and how its numbers are written so that a reader can key them in."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import Exact, to_places, trimmed
from ledger.core.wording import joined


class Step(NamedTuple):
    """Each row is one step of the working: a formula with its numbers, and what it rests on.

    Fields:
        step: This says what the step works out.
        working: This is the formula, with numbers that you can key into a calculator.
        result: The step comes to this.
        clause: The step rests on this clause of the tariff.
        reading: The step rests on this Reading or Interpretation of the clause.
        positions: The step's inputs are the events at these positions of the log.
    """

    step: str
    working: str
    result: str
    clause: str = ""
    reading: str = ""
    positions: tuple[int, ...] = ()


def usd(cents: Exact | int) -> str:
    amount = Exact(cents) / 100
    return f"{to_places(amount, 2) if cents % 1 == 0 else trimmed(amount):,f}"


def number(value: Exact | int) -> str:
    return f"{trimmed(Exact(value), 12):,f}"


def added(terms: Sequence[str], result: str) -> str:
    return f"{' + '.join(terms)} = {result}" if len(terms) > 1 else result


def days(first: Day, stop: Day) -> str:
    return str(date_of(first)) + (f" to {date_of(stop - 1)}" if stop - first > 1 else "")


def lines(*parts: str) -> str:
    return joined("\n", parts)


def cited(*groups: Iterable[int | None]) -> tuple[int, ...]:
    return tuple(sorted({position for group in groups for position in group if position}))
