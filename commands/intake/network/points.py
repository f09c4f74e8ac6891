"""The table of points: each is a bus, weighted buses, or an area's running generation."""

from collections import defaultdict
from decimal import Decimal
from math import isfinite
from typing import Any
from unicodedata import normalize

from commands.intake.network.numbers import number_column
from commands.intake.table import Field, Rows
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Fault, Source, quoted
from ledger.core.names import folded
from ledger.events.fields import Invalid, read_number
from ledger.factors.rules.network import Generator, Network
from ledger.factors.rules.power_flow import PowerFlow

# What PSS/E writes for a generator whose capacity was never given.
_NO_LIMIT_MW = 9999

Shares = dict[int, float]


def _read_weight(value: object) -> Decimal:
    if (weight := read_number(value)) < 0:
        raise Invalid(f"{quoted(value)} is negative.", "Give the row's share of its point.")
    return weight


FIELDS = {
    "point": Field("name"),
    "bus": number_column(),
    "area": number_column(),
    "weight": Field("factor", False, read=_read_weight),
}


def place(rows: Rows, network: Network, flow: PowerFlow, warnings: list[str]) -> dict[str, Shares]:
    """Each point's shares by bus, in the order of their names. Faults join those of the rows."""
    finder, by_point = _Finder(network, flow, rows, warnings), defaultdict(list)
    for source, row in rows.rows:
        by_point[folded(row["point"])].append((source, row))
    found, alike = {}, dict[str, str]()
    for own in by_point.values():
        first, name = own[0][0], own[0][1]["point"]
        if (other := alike.setdefault(_letters(name), name)) != name:
            cause = f"The point {quoted(name)} is very like {quoted(other)}."
            about = DoubtKind.NEAR_NAME, first, "point", cause
            rows.doubt(Doubt(*about, accepting="keeps them as two points"))
        weights = [Decimal(1) if row["weight"] is None else row["weight"] for _, row in own]
        if len({row["weight"] is None for _, row in own}) > 1:
            problem = f"Some rows of {quoted(name)} have a weight, and some have none."
            rows.faults.append(Fault(first, "weight", problem, "Give each of them a weight."))
        if not (total := sum(weights)):
            problem = f"The weights of {quoted(name)} add up to zero."
            rows.faults.append(Fault(first, "weight", problem, "Give one of its rows a weight."))
            continue
        found[name] = shares = defaultdict[int, float](float)
        for (source, row), weight in zip(own, weights, strict=True):
            try:
                for bus, share in finder.shares(source, row).items():
                    shares[bus] += share * float(weight / total)
            except Invalid as error:
                field = "area" if row["bus"] is None and row["area"] is not None else "bus"
                problem = f"Point {quoted(name)}: {error.problem}"
                rows.faults.append(Fault(source, field, problem, error.remedy))
    if len(found) == 1 and not rows.faults:
        problem = "It has one point, and a transfer needs two."
        rows.faults.append(Fault(Source(first.file), "", problem, "List every point."))
    return dict(sorted(found.items()))


def _letters(name: str) -> str:
    """What is left of a name after a slip in typing it, such as a full stop."""
    return "".join(filter(str.isalnum, normalize("NFKC", name).casefold()))


class _Finder:
    def __init__(self, network: Network, flow: PowerFlow, rows: Rows, warnings: list[str]) -> None:
        self.network, self.flow, self.rows, self.warnings = network, flow, rows, warnings
        self.running: dict[int, list[Generator]] = {area: [] for area in network.areas.values()}
        for generator in network.generators:
            if not generator.capacity_mw <= 0:
                self.running[network.areas[generator.bus]].append(generator)

    def shares(self, source: Source, row: dict[str, Any]) -> Shares:
        bus, area = row["bus"], row["area"]
        if (bus is None) == (area is None):
            given = "neither a bus nor" if bus is None else "both a bus and"
            raise Invalid(f"The row has {given} an area.", "Give one of them.")
        if bus is None:
            return self._of_area(source, area)
        if bus not in self.network.areas:
            raise Invalid(f"The model has no bus {bus}.", "Check the number.")
        if not self.flow.reaches(bus):
            problem = f"Bus {bus} is islanded: no branch in service joins it to the grid."
            raise Invalid(problem, "Name another bus, or use a model that connects it.")
        return {bus: 1.0}

    def _of_area(self, source: Source, area: int) -> Shares:
        if area not in self.running:
            known = ", ".join(map(str, sorted(self.running)[:20]))
            raise Invalid(f"The model has no area {area}.", f"Its areas include {known}.")
        by_bus, capacities = (
            "Give the point's buses and their weights.",
            defaultdict[int, float](float),
        )
        for bus, capacity_mw in self.running[area]:
            at = f"In area {area}, a generator at bus {bus}"
            if not isfinite(capacity_mw):
                raise Invalid(f"{at} has no finite capacity.", by_bus)
            if not self.flow.reaches(bus):
                self.warnings.append(f"{source}: {at} is islanded, and is left out.")
                continue
            if capacity_mw >= _NO_LIMIT_MW:
                cause = f"{at} weighs {capacity_mw:,.0f} MW, which may only stand for no limit."
                self.rows.doubt(Doubt(DoubtKind.MISSING_VALUE, source, "area", cause))
            capacities[bus] += capacity_mw
        if not (total := sum(capacities.values())):
            what = "only islanded" if self.running[area] else "no running"
            raise Invalid(f"Area {area} has {what} generation.", by_bus)
        return {bus: capacity_mw / total for bus, capacity_mw in capacities.items()}
