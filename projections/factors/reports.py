"""Factors by pair of points, and by point."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import month_named
from ledger.core.errors import LedgerError, require_known
from ledger.core.wording import SHORT, Message, Option, Run
from ledger.factors.aggregates import FactorSet, factors_in
from ledger.factors.rules.constants import THRESHOLD
from ledger.factors.rules.points import counting
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.report.as_of import takes_as_of
from projections.report.options import OnlyUpgrade, TheMonth
from projections.report.table import Column, Table

# About what a spreadsheet holds. Pairs grow as the square of the points.
MOST_PAIRS = 1_000_000

OnlyPor = Annotated[str | None, "Only from this point of receipt."]
OnlyPod = Annotated[str | None, "Only to this point of delivery."]
Model = Annotated[str | None, Column(optional=True)]
Hash = Annotated[str | None, Column(hidden=True)]


class PairInForce(NamedTuple):
    """Each row is one pair of points on one upgrade.

    Fields:
        response_factor: This fraction of a transfer between the points flows over the upgrade.
        counted: If a threshold is set, the factor counts as this.
        since: The factor has held since this month.
        position: The event that set the factor has this position in the log.
    """

    upgrade: str
    por: str
    pod: str
    response_factor: Decimal
    # What it counts as, if a threshold is set.
    counted: Annotated[Decimal | None, Column(optional=True)]
    since: str
    position: int
    model: Model
    model_sha256: Hash


class PointInForce(NamedTuple):
    """Each row is one point on one upgrade.

    Fields:
        point: This names the point.
        factor: This fraction of a transfer from the point to the reference flows over the upgrade.
        since: The factor has held since this month.
        position: The event that set the factor has this position in the log.
    """

    upgrade: str
    point: str
    factor: Decimal
    since: str
    position: int
    model: Model
    model_sha256: Hash


@takes_as_of
def factors(
    log: LogView,
    *,
    month: TheMonth,
    upgrade: OnlyUpgrade = None,
    por: OnlyPor = None,
    pod: OnlyPod = None,
) -> Table[PairInForce]:
    """The response factors in force in a month, for each ordered pair of points."""
    sets = _in_force(log, month, upgrade)
    if por and pod:
        # One pair was asked for, so an upgrade that lacks it may not just be left out.
        for found in sets:
            factors_in(log).response(found.upgrade, por, pod, month)
    threshold = parameters_in(log).setting(THRESHOLD, month_named(month).first).value
    rows = []
    for found, start, end in pairs(sets, por, pod, Run("factors points", style=SHORT)):
        factor = found.between(start, end)
        counted = counting(factor, threshold) if threshold else None
        rows.append(PairInForce(found.upgrade, start, end, factor, counted, *_origin(found)))
    return Table(PairInForce, rows, f"Response factors in {month}", notes=_notes(sets))


@takes_as_of
def point_factors(
    log: LogView, *, month: TheMonth, upgrade: OnlyUpgrade = None
) -> Table[PointInForce]:
    """Each point's own factor in a month. A pair's is that of its por less that of its pod."""
    sets = _in_force(log, month, upgrade)
    rows = [
        PointInForce(found.upgrade, point, found.factor(point), *_origin(found))
        for found in sets
        for point in found.points
    ]
    return Table(PointInForce, rows, f"Factors of points in {month}", notes=_notes(sets))


def pairs(
    sets: Sequence[FactorSet], por: str | None, pod: str | None, by_point: str
) -> Iterator[tuple[FactorSet, str, str]]:
    """Each ordered pair of each set. `by_point` names the way to a shorter list."""
    known = {point for found in sets for point in found.points}
    for point in filter(None, (por, pod) if sets else ()):
        require_known("point", point, known, by_point + " lists them.")
    ends = [(found, _only(por, found.points), _only(pod, found.points)) for found in sets]
    count = sum(len(pors) * len(pods) - len({*pors} & {*pods}) for _, pors, pods in ends)
    if count > MOST_PAIRS:
        options = Option("upgrade"), Option("por"), Option("pod"), by_point
        raise LedgerError(
            f"There are {count:,} pairs, and at most {MOST_PAIRS:,} are listed. "
            + Message("Narrow them with {}, {} or {}, or list each point once with {}.", *options)
        )
    return ((found, a, b) for found, pors, pods in ends for a in pors for b in pods if a != b)


def _only(point: str | None, points: Collection[str]) -> Collection[str]:
    return points if point is None else [point] if point in points else []


def _in_force(log: LogView, month: str, upgrade: str | None) -> list[FactorSet]:
    book = factors_in(log)
    if upgrade is not None:
        require_known("upgrade", upgrade, log.names("upgrade"))
    names = book.upgrades() if upgrade is None else [upgrade]
    return [found for name in names if (found := book.in_force(name, month))]


def _origin(found: FactorSet) -> tuple[str, int, str | None, str | None]:
    return found.since, found.position, found.model, found.model_sha256


def _notes(sets: Sequence[FactorSet]) -> list[str]:
    return [] if sets else ["No factors are in force. " + Run("factors import") + " posts them."]
