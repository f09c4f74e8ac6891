"""The factors in force, read an upgrade and a month at a time."""

from array import array
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.core.days import Day, month_named, month_of
from ledger.core.errors import CannotSettle, nearest, quoted
from ledger.core.streams import month_in, monthly, name_of
from ledger.core.wording import Message, Run
from ledger.factors.events import FACTORED, FACTORS, PointFactorsSet
from ledger.factors.rules.constants import THRESHOLD
from ledger.factors.rules.points import counting, from_millionths, to_millionths
from ledger.parameters.aggregates import parameters_in
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view


class MissingFactor(CannotSettle):
    """A point has no factor on an upgrade in a month. It is never taken for zero."""

    def __init__(self, upgrade: str, point: str, month: str, cause: str) -> None:
        super().__init__(upgrade, point, month, cause)
        self.upgrade, self.point, self.month, self.cause = upgrade, point, month, cause
        self.first_day = month_named(month).first
        self.lack = f"{quoted(upgrade)} lacks a response factor for {month}"

    def __str__(self) -> str:
        return Message(
            "The point {} has no factor on {} in {}. {}Post the month's factors with this point "
            "among them: {}, or a table of PointFactorsSet.",
            quoted(self.point),
            quoted(self.upgrade),
            self.month,
            self.cause,
            Run("factors import"),
        )


class FactorSet(NamedTuple):
    """One event's factors, in four bytes a point: a replay may hold millions."""

    upgrade: str
    since: str
    position: int
    model: str | None
    model_sha256: str | None
    branch: str | None
    # Each point's place in `millionths`.
    points: Mapping[str, int]
    millionths: Sequence[int]

    @classmethod
    def of(cls, event: PointFactorsSet, position: int) -> "FactorSet":
        points = _places(tuple(row.point for row in event.factors))
        values = array("i", [to_millionths(row.factor) for row in event.factors])
        model = event.model, event.model_sha256, event.branch
        return cls(event.upgrade, event.month, position, *model, points, values)

    def factor(self, point: str) -> Decimal:
        return from_millionths(self.millionths[self.points[point]])

    def between(self, por: str, pod: str) -> Decimal:
        values, points = self.millionths, self.points
        return from_millionths(values[points[por]] - values[points[pod]])


@lru_cache(maxsize=256)
def _places(points: tuple[str, ...]) -> dict[str, int]:
    """Most sets have the same points, and share this."""
    return {point: place for place, point in enumerate(points)}


class Response(NamedTuple):
    """The response factor of por → pod. `counted` is `factor`, or zero below the threshold."""

    factor: Decimal
    counted: Decimal
    threshold: Decimal
    # It has the model's hash, and each point's own factor.
    source: FactorSet
    # Of the factors, and of the threshold if one is posted.
    positions: tuple[int, ...]


class FactoredMonthAggregate(Aggregate, kind=FACTORS):
    """What was posted for one upgrade and month. The last event in force is the whole of it."""

    def latest(self) -> tuple[Entry, PointFactorsSet] | None:
        if self.entries and isinstance(event := self.entries[-1].event, PointFactorsSet):
            return self.entries[-1], event
        return None


class Factors:
    """A month's factors hold from its first day until a later month has some.

    Nothing is read until it is asked for, and nothing twice.
    """

    def __init__(self, log: LogView) -> None:
        self._log = log
        self._months: dict[str, list[str]] = {}
        self._posted: dict[tuple[str, str], FactorSet | None] = {}

    def upgrades(self) -> list[str]:
        """Those that may have factors. `in_force` tells whether one has."""
        return sorted(self._log.names(FACTORED))

    def months(self, upgrade: str) -> list[str]:
        """In order, those in which its factors may change."""
        if upgrade not in self._months:
            streams = self._log.streams_naming(FACTORED, [upgrade])
            self._months[upgrade] = sorted(month_in(name_of(stream)) for stream in streams)
        return self._months[upgrade]

    def in_force(self, upgrade: str, when: str | Day) -> FactorSet | None:
        """`when` is a month, such as "2009-06", or a day."""
        months = self.months(upgrade)
        # The index also has months that were reversed, or posted after this view.
        for at in reversed(range(bisect_right(months, _label(when)))):
            if found := self._posted_for(upgrade, months[at]):
                return found
        return None

    def response(self, upgrade: str, por: str, pod: str, when: str | Day) -> Response:
        """Or raise MissingFactor. A month has the threshold of its first day."""
        found = self.in_force(upgrade, when)
        if found is None:
            raise MissingFactor(upgrade, por, _label(when), "The upgrade has none by then. ")
        for point in (por, pod):
            if point not in found.points:
                cause = f"Those of {found.since}, at position {found.position}, lack it. "
                cause += nearest(point, found.points)
                raise MissingFactor(upgrade, point, _label(when), cause)
        day = month_named(when).first if isinstance(when, str) else when
        _, threshold, set_at = parameters_in(self._log).setting(THRESHOLD, day)
        factor = found.between(por, pod)
        positions = (found.position, set_at) if set_at else (found.position,)
        return Response(factor, counting(factor, threshold), threshold, found, positions)

    def _posted_for(self, upgrade: str, month: str) -> FactorSet | None:
        if (upgrade, month) not in self._posted:
            last = self._log.get(FactoredMonthAggregate, monthly(month, upgrade)).latest()
            self._posted[upgrade, month] = last and FactorSet.of(last[1], last[0].position)
        return self._posted[upgrade, month]


def _label(when: str | Day) -> str:
    return when if isinstance(when, str) else month_of(when).label


@once_a_view
def factors_in(log: LogView) -> Factors:
    return Factors(log)
