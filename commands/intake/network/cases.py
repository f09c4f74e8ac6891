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
from typing import NamedTuple

import msgspec
import powerio

from commands.intake.formats.decoding import load, text_of
from commands.intake.network.impedance import Correction, corrected
from commands.intake.network.matlab import plain_matlab
from commands.intake.network.raw_records import plain_raw
from commands.intake.options import MAX_MODEL_BYTES, Unreadable
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source
from ledger.factors.rules.network import Branch, Generator, Link, Network

_MATPOWER = re.compile(r"\s*\w+\.bus\s*=")
# Sections that have no bearing on a DC power flow.
_HARMLESS = re.compile(r"PSS/E (OWNER|ZONE|INTER-AREA|SUBSTATION|GNE|INDUCTION)[^(]* section")
_NOT_CORRECTED = (
    "The transformer {} to {} to {} has correction tables for the impedances between its buses "
    "(ZCOD 1). They are not applied."
)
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
    impedance_correction: Correction | None = None


class _Branch(msgspec.Struct, rename={"start": "from"}):
    start: int
    to: int
    r: float
    x: float
    tap: float
    shift: float
    in_service: bool
    extras: _Extras = _Extras()


class _Switch(msgspec.Struct, rename={"start": "from"}):
    start: int
    to: int
    closed: bool
    extras: _Extras = _Extras()


class _Winding(msgspec.Struct):
    bus: int
    tap: float
    shift: float


class _Impedance(msgspec.Struct):
    r: float
    x: float


class _TransformerExtras(msgspec.Struct, frozen=True):
    id: str = "1"
    psse_zcod: int = 0
    winding_in_service: tuple[bool, ...] = (True, True, True)
    impedance_correction: tuple[Correction | None, ...] = (None, None, None)


class _Transformer(msgspec.Struct):
    windings: list[_Winding]
    z: list[_Impedance]
    in_service: bool
    extras: _TransformerExtras = _TransformerExtras()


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


def read_case(name: str, content: bytes | None = None, encoding: str | None = None) -> Case:
    """Or raise Unreadable. Its content decides its format, and the hash is of its bytes."""
    content = load(name, MAX_MODEL_BYTES) if content is None else content
    if len(content) > MAX_MODEL_BYTES:
        problem = f"It is larger than {MAX_MODEL_BYTES // 2**20} MB."
        raise Unreadable(Source(name), problem, "Check that it is one case.")
    lines = re.split("\r\n|\r|\n", text_of(name, content, encoding, []))
    is_matpower = any(map(_MATPOWER.match, lines))
    text, unread = plain_matlab(name, lines) if is_matpower else (plain_raw(name, lines), [])
    try:
        module = powerio.parse(text.encode(), format="matpower" if is_matpower else "psse")
        # Not strict, because an infinite number is written as text.
        serial = powerio.serialize(module).text or ""
        tables = msgspec.json.decode(serial, type=_Module, strict=False).value.data
        transformers = msgspec.convert(module.value.transformers_3w, list[_Transformer])
    except (powerio.PowerIOError, msgspec.ValidationError) as error:
        reason = re.sub(r"^[A-Z_.]+: ", "", str(error))[:300]
        raise Unreadable(Source(name), f"It cannot be read: {reason}.", _EXPORT) from None

    dead = {bus.id for bus in tables.buses if bus.kind == "ISOLATED"}
    every = [*_two_ended(tables, is_matpower), *_three_ended(transformers)]
    network = Network(
        {bus.id: bus.area for bus in tables.buses},
        [bus.id for bus in tables.buses if bus.kind == "REF"],
        [b if dead.isdisjoint(b.buses) else _without(dead, b) for b in every],
        [Generator(g.bus, g.pmax) for g in tables.generators if g.in_service and g.bus not in dead],
    )
    _check(name, network)
    unread += [
        (Source(name), f"{note.message}.")
        for note in module.diagnostics
        if note.severity in ("warning", "error") and not _HARMLESS.match(note.message)
    ]
    unread += [
        (Source(name), _NOT_CORRECTED.format(*(winding.bus for winding in row.windings)))
        for row in transformers
        if row.in_service and row.extras.psse_zcod and any(row.extras.impedance_correction)
    ]
    doubts = [
        Doubt(DoubtKind.UNREAD, source, "", cause, accepting="solves it as read")
        for source, cause in unread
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
        tap, table = row.tap or 1.0, row.extras.impedance_correction
        link = Link(*ends, corrected(complex(row.r, row.x), table, tap, row.shift).imag, tap)
        yield Branch(ends, circuit, (link,) if row.in_service else ())
    for switch in tables.switches:
        link = Link(switch.start, switch.to, switch.extras.psse_xpu)
        yield Branch(link[:2], switch.extras.psse_ckt.strip(), (link,) if switch.closed else ())


def _three_ended(transformers: list[_Transformer]) -> Iterator[Branch]:
    """A model has the impedance between each two windings. The star has one for each winding."""
    for number, row in enumerate(transformers, 1):
        z12, z23, z31 = (complex(z.r, z.x) for z in row.z)
        star = (z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2
        extras, links = row.extras, []
        for at, winding in enumerate(row.windings):
            if row.in_service and extras.winding_in_service[at]:
                table = None if extras.psse_zcod else extras.impedance_correction[at]
                reactance = corrected(star[at], table, winding.tap or 1.0, winding.shift).imag
                links.append(Link(winding.bus, -number, reactance, winding.tap or 1.0))
        buses = tuple(winding.bus for winding in row.windings)
        yield Branch(buses, extras.id.strip(), tuple(links))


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
