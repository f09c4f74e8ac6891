"""Reading MATPOWER and PSS/E RAW cases. This is the only module that knows powerio.

It takes powerio's tables, and not its matrices. Those refuse or drop a branch that has no
reactance, and by default mix resistance into the susceptance. Only its serialised form has a
branch's circuit, and that form may change, so the release is pinned.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from math import isfinite
from typing import Any, NamedTuple

import msgspec
import powerio

from commands.intake.formats.decoding import load
from commands.intake.network.raw_sections import with_sections_named
from commands.intake.options import MAX_MODEL_BYTES, Unreadable
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source
from ledger.factors.rules.network import Branch, Generator, Link, Network

_MATPOWER = re.compile(r"^\s*\w+\.bus\s*=", re.MULTILINE)
# Sections that have no bearing on a DC power flow.
_HARMLESS = re.compile(r"PSS/E (OWNER|ZONE|INTER-AREA|SUBSTATION|GNE|INDUCTION)[^(]* section")
_EXPORT = "Mend it, or export it again: as a MATPOWER .m file, or as RAW of version 32 to 35."


class Case(NamedTuple):
    network: Network
    sha256: str
    # About what the file says and the reader passed over.
    doubts: list[Doubt]


class _Bus(msgspec.Struct):
    id: int
    kind: str
    area: int


class _Extras(msgspec.Struct, frozen=True):
    id: str = "1"
    psse_ckt: str = "1"
    psse_xpu: float = 0.0


class _Branch(msgspec.Struct, rename={"start": "from"}):
    start: int
    to: int
    x: float
    tap: float
    in_service: bool
    extras: _Extras = _Extras()


class _Switch(msgspec.Struct, rename={"start": "from"}):
    start: int
    to: int
    closed: bool
    extras: _Extras = _Extras()


class _Generator(msgspec.Struct):
    bus: int
    pmax: float
    in_service: bool


class _Tables(msgspec.Struct):
    buses: list[_Bus]
    branches: list[_Branch]
    switches: list[_Switch]
    generators: list[_Generator]


class _Value(msgspec.Struct):
    data: _Tables


class _Module(msgspec.Struct):
    value: _Value


def read_case(name: str, content: bytes | None = None) -> Case:
    """Or raise Unreadable. Its content decides its format, and the hash is of its bytes."""
    content = load(name, MAX_MODEL_BYTES) if content is None else content
    if len(content) > MAX_MODEL_BYTES:
        problem = f"It is larger than {MAX_MODEL_BYTES // 2**20} MB."
        raise Unreadable(Source(name), problem, "Check that it is one case.")
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    # Only names and comments can be other than ASCII, and neither is used.
    text = content.decode("utf-16" if wide else "utf-8-sig", "replace").removesuffix("\x1a")
    lines, is_matpower = re.split("\r\n|\r|\n", text), bool(_MATPOWER.search(text))
    text = "\n".join(lines if is_matpower else with_sections_named(name, lines))
    try:
        module = powerio.parse(text.encode(), format="matpower" if is_matpower else "psse")
        # Not strict, because an infinite number is written as text.
        serial = powerio.serialize(module).text or ""
        tables = msgspec.json.decode(serial, type=_Module, strict=False).value.data
    except (powerio.PowerIOError, msgspec.ValidationError) as error:
        reason = re.sub(r"^[A-Z_.]+: ", "", str(error))[:300]
        raise Unreadable(Source(name), f"It cannot be read: {reason}.", _EXPORT) from None

    dead = {bus.id for bus in tables.buses if bus.kind == "ISOLATED"}
    every = [*_two_ended(tables, is_matpower), *_three_ended(module.value.transformers_3w)]
    network = Network(
        {bus.id: bus.area for bus in tables.buses},
        [bus.id for bus in tables.buses if bus.kind == "REF"],
        [b if dead.isdisjoint(b.buses) else _without(dead, b) for b in every],
        [Generator(g.bus, g.pmax) for g in tables.generators if g.in_service and g.bus not in dead],
    )
    _check(name, network)
    found = (d.message for d in module.diagnostics if d.severity in ("warning", "error"))
    doubts = [
        Doubt(DoubtKind.UNREAD, Source(name), "", f"{message}.", accepting="solves it as read")
        for message in found
        if not _HARMLESS.match(message)
    ]
    return Case(network, hashlib.sha256(content).hexdigest(), doubts)


def _two_ended(tables: _Tables, is_matpower: bool) -> Iterator[Branch]:
    """MATPOWER has no circuits, so there they are counted in the file's order."""
    met: Counter[frozenset[int]] = Counter()
    for row in tables.branches:
        ends, circuit = (row.start, row.to), row.extras.id.strip()
        if is_matpower:
            met[frozenset(ends)] += 1
            circuit = str(met[frozenset(ends)])
        yield Branch(ends, circuit, (Link(*ends, row.x, row.tap or 1.0),) if row.in_service else ())
    for switch in tables.switches:
        link = Link(switch.start, switch.to, switch.extras.psse_xpu)
        yield Branch(link[:2], switch.extras.psse_ckt.strip(), (link,) if switch.closed else ())


def _three_ended(transformers: list[Any]) -> Iterator[Branch]:
    """A model has the reactance between each two windings. The star has one for each winding."""
    for number, row in enumerate(transformers, 1):
        x12, x23, x31 = (z["x"] for z in row["z"])
        star = (x12 + x31 - x23) / 2, (x12 + x23 - x31) / 2, (x23 + x31 - x12) / 2
        live = row["extras"].get("winding_in_service", [True] * 3)
        links = tuple(
            Link(winding["bus"], -number, reactance, winding["tap"] or 1.0)
            for winding, reactance, closed in zip(row["windings"], star, live, strict=True)
            if closed and row["in_service"]
        )
        buses = tuple(winding["bus"] for winding in row["windings"])
        yield Branch(buses, str(row["extras"].get("id", "1")).strip(), links)


def _without(dead: set[int], branch: Branch) -> Branch:
    """A bus of type 4 is out of service, whatever its branches say."""
    return branch._replace(links=tuple(one for one in branch.links if dead.isdisjoint(one[:2])))


def _check(name: str, network: Network) -> None:
    if not any(branch.links for branch in network.branches):
        raise Unreadable(Source(name), "It has no branch in service.", _EXPORT)
    for branch in network.branches:
        if not all(isfinite(link.reactance * link.tap) for link in branch.links):
            ends = " to ".join(map(str, branch.buses))
            problem = f"The reactance or the ratio of the branch {ends} is not a finite number."
            raise Unreadable(Source(name), problem, _EXPORT)
