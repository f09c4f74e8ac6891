"""Solving a network model, and listing or posting its factors."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from commands.actions.post import Receipt, post, post_derived
from ledger.core.doubts import read_kinds
from ledger.core.errors import LedgerError, Refused, Source, require_known
from ledger.events.draft import Draft
from ledger.factors.aggregates import FactorSet
from ledger.factors.events import PointFactorsSet
from ledger.factors.restating import restatement
from ledger.posting.application import LedgerApplication
from ledger.store.view import LogView
from projections.factors.reports import pairs
from projections.report.table import Table

if TYPE_CHECKING:
    from commands.intake.network.solving import Solved

File = str | Path
_EXTRA = ("numpy", "powerio", "scipy")


class Pair(NamedTuple):
    upgrade: str
    por: str
    pod: str
    response_factor: Decimal


class Point(NamedTuple):
    upgrade: str
    point: str
    factor: Decimal


def compute_factors(
    model: File,
    *,
    branches: File,
    points: File,
    upgrade: str | None = None,
    por: str | None = None,
    pod: str | None = None,
    by_point: bool = False,
    **file_options: Any,
) -> Table[Any]:
    """The very figures that `import_factors` would post."""
    if by_point and (por or pod):
        raise LedgerError("--por and --pod choose pairs. Leave them out, or leave out --by-point.")
    solved = _solve(model, branches, points, file_options)
    sets = [found for _, found in solved.sets]
    if upgrade is not None:
        require_known("upgrade", upgrade, [found.upgrade for found in sets])
        sets = [found for found in sets if found.upgrade == upgrade]
    table: Table[Any]
    if by_point:
        rows = (Point(one.upgrade, name, one.factor(name)) for one in sets for name in one.points)
        table = Table(Point, rows, f"Factors of points, to bus {solved.reference}")
    else:
        ends = pairs(sets, por, pod, "--by-point")
        between = (Pair(one.upgrade, a, b, one.between(a, b)) for one, a, b in ends)
        table = Table(Pair, between, "Response factors")
    table.notes, table.warnings = solved.notes, solved.warnings
    return table


def import_factors(
    ledger: LedgerApplication,
    model: File,
    *,
    branches: File,
    points: File,
    month: str,
    dry_run: bool = False,
    **file_options: Any,
) -> Receipt:
    """Post the factors that differ from the month's, or raise Refused."""
    solved, wanted = _solve(model, branches, points, file_options), Draft()
    for source, found in solved.sets:
        _add(wanted, source, found, month)
    if wanted.faults:
        raise Refused(wanted.faults)
    events = [(at, event) for at, event in wanted.events if isinstance(event, PointFactorsSet)]

    def derive(log: LogView) -> Draft:
        draft = restatement(log, events)
        draft.accept = read_kinds(file_options.get("accept", ()))
        return draft

    if ledger.database.holds_ledger():
        receipt = post_derived(ledger, derive, dry_run=dry_run)
    else:
        receipt = post(ledger, derive(ledger.present_or_new()), dry_run=dry_run)
    return replace(
        receipt, notes=solved.notes + receipt.notes, warnings=solved.warnings + receipt.warnings
    )


def _add(draft: Draft, source: Source, found: FactorSet, month: str) -> None:
    fields = {name: getattr(found, name) for name in ("upgrade", "model", "model_sha256", "branch")}
    factors = [{"point": point, "factor": found.factor(point)} for point in found.points]
    draft.add_as(PointFactorsSet, source, fields | {"month": month, "factors": factors})


def _solve(model: File, branches: File, points: File, file_options: dict[str, Any]) -> "Solved":
    try:
        from commands.intake.network.solving import solve
    except ModuleNotFoundError as error:
        if (missing := str(error.name).partition(".")[0]) not in _EXTRA:
            raise
        raise LedgerError(
            f"Solving a network model needs the extra `network`, and {missing} is not installed.\n"
            '  pip install ".[network]"\n'
            "Factors that were worked out elsewhere need no extra. For their table, see\n"
            "  gridledger template point-factors-set"
        ) from None
    return solve(str(model), str(branches), str(points), file_options)
