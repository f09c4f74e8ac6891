"""Rule 1: exact numbers, rounding and splits."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

# GMP's rationals behave like Fraction and are many times faster, but come without types.
if TYPE_CHECKING:
    from fractions import Fraction

    Exact = Fraction
else:
    from gmpy2 import mpq as Exact

ZERO = Exact(0)
ONE = Exact(1)
_HALF = Exact(1, 2)

Key = TypeVar("Key", bound=Any)


@lru_cache(maxsize=65536)
def exact(number: str | Decimal | int) -> Exact:
    return Exact(*Decimal(number).as_integer_ratio())


def total(numbers: Iterable[Exact]) -> Exact:
    return sum(numbers, ZERO)


def round_half_up(number: Exact) -> int:
    """The nearest whole number. A half goes away from zero."""
    return int(number + _HALF) if number >= ZERO else -round_half_up(-number)


def to_cents(amount: str | Decimal | int) -> int:
    """Amounts seldom recur, so they are kept out of what `exact` remembers."""
    numerator, denominator = Decimal(amount).as_integer_ratio()
    cents, rest = divmod(100 * numerator, denominator)
    return round_half_up(Exact(100 * numerator, denominator)) if rest else cents


def dollars(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")


def to_places(number: Exact, places: int) -> Decimal:
    """An exact number as it is shown: rounded half up to so many decimals."""
    return Decimal(f"{round_half_up(number * 10**places)}e-{places}")


def trimmed(number: Exact, places: int = 6) -> Decimal:
    """Like `to_places`, without trailing zeros."""
    return Decimal(f"{to_places(number, places).normalize():f}")


def split(cents: int, weights: Mapping[Key, Exact] | Mapping[Key, int]) -> dict[Key, int]:
    """Divide by largest remainder, ties to the key that sorts first. The parts add up."""
    if cents < 0:
        return {key: -part for key, part in split(-cents, weights).items()}
    whole = sum(weights.values())
    if len(weights) == 1 and whole:
        return dict.fromkeys(weights, cents)
    parts: dict[Key, int] = {}
    remainders = []
    for key, weight in weights.items():
        part, remainder = divmod(cents * weight, whole)
        parts[key] = int(part)
        remainders.append((-remainder, key))
    for _, key in sorted(remainders)[: cents - sum(parts.values())]:
        parts[key] += 1
    return parts


def cents_if_given(amount: Decimal | None) -> int | None:
    return None if amount is None else to_cents(amount)
