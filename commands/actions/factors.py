"""Solving a network model, and listing or posting its factors."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.factors import ComputeFactors, ImportFactors, NetworkModel
from commands.catalog.values import File
from commands.intake.options import MAX_MODEL_BYTES
from commands.intake.sources import loaded, source_files
from ledger.core.errors import LedgerError, Refused, Source, require_known
from ledger.core.wording import Message, Option, Run
from ledger.events.draft import Draft
from ledger.factors.aggregates import FactorSet
from ledger.factors.events import PointFactorsSet
from ledger.factors.restating import restatement
from ledger.store.view import LogView
from projections.factors.reports import pairs
from projections.report.table import Table

if TYPE_CHECKING:
    from commands.intake.network.solving import Solved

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


def compute_factors(asked: ComputeFactors) -> Table[Any]:
    """The very figures that `import_factors` would post."""
    upgrade, por, pod = asked.upgrade, asked.por, asked.pod
    if asked.by_point and (por or pod):
        told = "{} and {} choose pairs. Leave them out, or leave out {}."
        raise LedgerError(Message(told, Option("por"), Option("pod"), Option("by-point")))
    solved = _solve(asked, _files(asked))
    sets = [found for _, found in solved.sets]
    if upgrade is not None:
        require_known("upgrade", upgrade, [found.upgrade for found in sets])
        sets = [found for found in sets if found.upgrade == upgrade]
    table: Table[Any]
    if asked.by_point:
        rows = (Point(one.upgrade, name, one.factor(name)) for one in sets for name in one.points)
        table = Table(Point, rows, f"Factors of points, to bus {solved.reference}")
    else:
        ends = pairs(sets, por, pod, Option("by-point"))
        between = (Pair(one.upgrade, a, b, one.between(a, b)) for one, a, b in ends)
        table = Table(Pair, between, "Response factors")
    table.notes, table.warnings = solved.notes, solved.warnings
    return table


def import_factors(command: ImportFactors, door: Door) -> Receipt:
    """Post the factors that differ from the month's."""
    files = _files(command)
    solved, wanted = _solve(command, files), Draft()
    for source, factors in solved.sets:
        _add(wanted, source, factors, command.month)
    if wanted.faults:
        raise Refused(wanted.faults)
    events = [(at, event) for at, event in wanted.events if isinstance(event, PointFactorsSet)]

    def plan(log: LogView) -> Plan:
        draft = restatement(log, events)
        draft.notes[:0], draft.warnings[:0] = solved.notes, solved.warnings
        draft.files = source_files(*files)
        return Plan(draft)

    return door.post(command, plan)


def _files(asked: NetworkModel) -> list[File]:
    return [loaded(asked.model, MAX_MODEL_BYTES), loaded(asked.branches), loaded(asked.points)]


def _add(draft: Draft, source: Source, found: FactorSet, month: str) -> None:
    fields = {name: getattr(found, name) for name in ("upgrade", "model", "model_sha256", "branch")}
    factors = [{"point": point, "factor": found.factor(point)} for point in found.points]
    draft.add_as(PointFactorsSet, source, fields | {"month": month, "factors": factors})


def _solve(asked: NetworkModel, files: list[File]) -> "Solved":
    try:
        from commands.intake.network.solving import solve
    except ModuleNotFoundError as error:
        if (missing := str(error.name).partition(".")[0]) not in _EXTRA:
            raise
        raise LedgerError(
            Message(
                "Solving a network model needs the extra `network`, and {} is not installed.\n"
                '  pip install ".[network]"\n'
                "Factors that were worked out elsewhere need no extra. For their table, see {}.",
                *(missing, Run("template", "point-factors-set")),
            )
        ) from None
    model, branches, points = files
    return solve(model, branches, points, asked.values(TableReading))
