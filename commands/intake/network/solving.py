"""From a model and its two tables to factors, or to every fault in them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from commands.catalog.values import File
from commands.intake.network import branches, points
from commands.intake.network.cases import read_case
from commands.intake.options import Unreadable
from commands.intake.table import Field, Rows, read_table
from ledger.core.errors import Fault, Refused, Source, counted
from ledger.events.draft import MAX_FAULTS
from ledger.factors.aggregates import FactorSet
from ledger.factors.rules.power_flow import PowerFlow, Unsolvable


class Solved(NamedTuple):
    # By upgrade, each with its row of the branches. They have no month or position yet.
    sets: list[tuple[Source, FactorSet]]
    reference: int
    notes: list[str]
    warnings: list[str]


def solve(
    model: File, branches_file: File, points_file: File, options: Mapping[str, Any]
) -> Solved:
    """`options` are those of `FileOptions`, and serve both tables. The model takes `encoding`."""
    branch_rows = _read(branches_file, branches.FIELDS, points.FIELDS, options)
    point_rows = _read(points_file, points.FIELDS, branches.FIELDS, options)
    try:
        case = read_case(*model, options.get("encoding"))
    except Unreadable as error:
        raise Refused([error.fault, *branch_rows.faults, *point_rows.faults]) from None
    branch_rows.doubt(*case.doubts)
    flow, warnings = PowerFlow(case.network), list[str]()
    placed = branches.place(branch_rows, case.network, flow, warnings)
    shares = points.place(point_rows, case.network, flow, warnings)
    if faults := branch_rows.faults + point_rows.faults:
        raise Refused(faults[:MAX_FAULTS])

    try:
        factors = flow.millionths([one.flowgate for one in placed], list(shares.values()))
    except Unsolvable:
        problem = "Its reactances cancel around a loop, as it stands or under an outage."
        remedy = "Check the branches whose reactance is negative."
        raise Refused([Fault(Source(model.name), "", problem, remedy)]) from None
    name, places = Path(model.name).name, {point: place for place, point in enumerate(shares)}
    sets = [
        (one.source, FactorSet(one.upgrade, "", 0, name, case.sha256, one.label, places, values))
        for one, values in zip(placed, factors, strict=True)
    ]
    size = f"{len(case.network.areas):,} buses and {counted(len(shares), 'point')}"
    notes = [*branch_rows.notes, *point_rows.notes, f"Solved {name}, with {size}."]
    return Solved(sets, flow.reference, notes, list(dict.fromkeys(warnings)))


def _read(
    file: File, fields: Mapping[str, Field], others: Mapping[str, Field], options: Mapping[str, Any]
) -> Rows:
    columns = {name: to for name, to in options.get("columns", {}).items() if name not in others}
    return read_table(file.name, fields, content=file.content, **{**options, "columns": columns})
