"""A PSS/E RAW file, put in the form that PSS/E itself writes, which is what powerio reads rightly.

The file is sections of records, told apart only by their order, and each closed by a line of 0.
The format allows more than powerio does:

    0                  a closing with no comment. powerio finds each section by that comment.
    ,0.08,100          a field left out takes its default. powerio shifts the line, or takes 0.
    101,-102,'1'       a minus sign marks the end of a branch that has the meter.

powerio also reads a file that was cut short, and says nothing.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from commands.intake.options import Unreadable
from ledger.core.errors import Source

_HEADER = re.compile(r"[01],[\d.]+,(\d{1,3})\b")
_CLOSING = re.compile(r"\s*0[\s,]*(/.*)?")
_BEGIN = re.compile(r"BEGIN (.{1,40}?) DATA")
# Fields stand apart by a comma or by spaces, and a slash starts a comment.
_FIELD = re.compile(r"""\s*('[^']*'|"[^"]*"|[^\s,/]*)\s*,?""")
_TITLE_LINES = 2
# As far as the last that bears on a DC power flow, and the one after it.
_SECTIONS = (
    *("SYSTEM-WIDE", "BUS", "LOAD", "FIXED SHUNT", "GENERATOR", "BRANCH"),
    *("SYSTEM SWITCHING DEVICE", "TRANSFORMER", "AREA", "TWO-TERMINAL DC"),
    *("VOLTAGE SOURCE CONVERTER", "IMPEDANCE CORRECTION", "MULTI-TERMINAL DC"),
)
_SINCE_34 = {"SYSTEM-WIDE", "SYSTEM SWITCHING DEVICE"}
# A line's place in the file, and its text.
Line = tuple[Source, str]


def plain_raw(name: str, lines: list[str]) -> str:
    """Or raise Unreadable."""
    data = (
        (Source(name, number), line)
        for number, line in enumerate(lines, 1)
        if not line.lstrip().startswith("@!")
    )
    plain = [_with_defaults(next(data, (name, ""))[1], {0: "0", 1: "100"})]
    if (header := _HEADER.match(plain[0].replace(" ", ""))) is None:
        remedy = "Give a MATPOWER .m file, or a PSS/E .raw file of version 32 to 35, in UTF-8."
        raise Unreadable(Source(name), "It is not a network model that can be read.", remedy)
    plain += [line for _, line in islice(data, _TITLE_LINES)]
    return "\n".join([*plain, *_body(name, data, int(header[1]))])


def _body(name: str, data: Iterator[Line], version: int) -> Iterator[str]:
    sections = [one for one in _SECTIONS if version >= 34 or one not in _SINCE_34]
    for source, line in data:
        if line.strip() == "Q" or len(sections) == 1:
            yield line
            yield from (rest for _, rest in data)
            return
        if _CLOSING.fullmatch(line):
            ended, begin = sections.pop(0), _BEGIN.search(line.upper())
            if begin and begin[1] in sections:
                del sections[: sections.index(begin[1])]
            yield line if begin else f"0 / END OF {ended} DATA, BEGIN {sections[0]} DATA"
        elif line.partition("/")[0].strip():
            # Some writers leave out the system-wide section, closing and all.
            if sections[0] == "SYSTEM-WIDE" and line.lstrip()[0].isdigit():
                del sections[0]
            yield from _record(sections[0], (source, line), data, version)
    if len(sections) > 1:
        problem = f"It stops in its {sections[0].lower()} data, with no closing Q."
        raise Unreadable(Source(name), problem, "It may have been cut short. Copy it again.")


def _record(section: str, first: Line, data: Iterator[Line], version: int) -> Iterator[str]:
    source, line = first
    if section == "BUS":
        yield _with_defaults(line, {4: "1"})  # Its area.
    elif section == "GENERATOR":
        yield _with_defaults(line, {17 if version >= 35 else 16: "9999"})  # Its capacity.
    elif section == "BRANCH":
        _require_reactances(source, line, 4)
        yield _without_signs(line, 2)
    elif section == "SYSTEM SWITCHING DEVICE":
        yield _with_defaults(_without_signs(line, 2), {3: "0.0001"})  # Its reactance.
    elif section == "TRANSFORMER":
        yield _without_signs(line, 3)
        has_third = _split(line, 3).fields[2].strip("0+-") != ""
        for source, impedances in islice(data, 1):
            _require_reactances(source, impedances, *((1, 4, 7) if has_third else (1,)))
            yield _with_defaults(impedances, {0: "0.0"})
        for _, winding in islice(data, 3 if has_third else 2):
            # The default ratio depends on the record's units, and powerio knows it.
            yield _with_defaults(winding, {0: "''"})
    elif section == "IMPEDANCE CORRECTION":
        yield re.sub(r"(^|(?<=,))\s*(?=,)", "0.0", line)
    else:
        yield line


class _Split(NamedTuple):
    fields: list[str]
    rest: str


def _split(line: str, count: int) -> _Split:
    """The first fields of a line. One that is left out is empty."""
    fields, end = [], 0
    for match in islice(_FIELD.finditer(line), count):
        if match.start() > end:
            break
        fields.append(match[1])
        end = match.end()
    return _Split(fields + [""] * (count - len(fields)), line[end:])


def _with_defaults(line: str, defaults: Mapping[int, str]) -> str:
    """`defaults` are by the field's place, from 0."""
    fields, rest = _split(line, max(defaults) + 1)
    if all(fields[at] for at in defaults):
        return line
    return ",".join([*(field or defaults.get(at, "") for at, field in enumerate(fields)), rest])


def _without_signs(line: str, buses: int) -> str:
    fields, rest = _split(line, buses)
    return ",".join([*(field.removeprefix("-") for field in fields), rest])


def _require_reactances(source: Source, line: str, *places: int) -> None:
    fields = _split(line, max(places) + 1).fields
    if not all(fields[at] for at in places):
        raise Unreadable(source, "A reactance is left out, and has no default.", "Fill it in.")
