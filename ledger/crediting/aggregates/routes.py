"""What crediting takes from the posted response factors: exact values, between two points."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, month_named, month_of
from ledger.core.money import ZERO, Exact, exact
from ledger.factors.aggregates import FactorSet, Response, factors_in
from ledger.factors.rules.constants import THRESHOLD
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView, once_a_view

_MILLION = 1_000_000


class _InForce(NamedTuple):
    factors: FactorSet | None
    threshold_millionths: int


class PostedFactors:
    """A replay asks once for each service, upgrade and month, so each month is looked up once."""

    def __init__(self, log: LogView) -> None:
        self._log = log
        self._factors = factors_in(log)
        self._in_force: dict[tuple[str, Day], _InForce] = {}
        self._change_days: dict[str, list[Day]] = {}

    def between(self, upgrade: str, por: str, pod: str, day: Day) -> Exact:
        """What `response` counts, or its MissingFactor."""
        key = upgrade, month_of(day).first
        found, threshold = self._in_force.get(key) or self._look_up(*key)
        if found is None or por not in found.points or pod not in found.points:
            return exact(self.response(upgrade, por, pod, day).counted)
        millionths = found.millionths[found.points[por]] - found.millionths[found.points[pod]]
        return Exact(millionths, _MILLION) if abs(millionths) >= threshold else ZERO

    def response(self, upgrade: str, por: str, pod: str, day: Day) -> Response:
        return self._factors.response(upgrade, por, pod, month_of(day).label)

    def change_days(self, upgrade: str) -> Sequence[Day]:
        if upgrade not in self._change_days:
            posted = (month_named(month).first for month in self._factors.months(upgrade))
            self._change_days[upgrade] = sorted({*posted, *self._threshold_days})
        return self._change_days[upgrade]

    @cached_property
    def _threshold_days(self) -> list[Day]:
        """A month has the threshold of its first day."""
        days, day = [], NEVER
        while (day := parameters_in(self._log).setting(THRESHOLD, day).since - 1) >= ALWAYS:
            days.append(month_of(day).stop)
        return days

    def _look_up(self, upgrade: str, first: Day) -> _InForce:
        threshold = parameters_in(self._log).setting(THRESHOLD, first).value
        found = _InForce(self._factors.in_force(upgrade, first), ceil(threshold * _MILLION))
        self._in_force[upgrade, first] = found
        return found


@once_a_view
def posted_factors(log: LogView) -> PostedFactors:
    return PostedFactors(log)
