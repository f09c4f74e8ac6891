"""Figures as people write them, turned into plain digits without a float in between."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from commands.intake.grid import Cell, Percentage
from ledger.core.errors import quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import Invalid

POINT, COMMA = "point", "comma"
# Means the same under either decimal mark, or could not be written with a decimal comma.
PLAIN = re.compile(r"-?\d{1,40}+(?:\.(?:\d\d?|\d{4,40}))?", re.ASCII)
_DRESSED = re.compile(
    r"(?P<before>[-+($ ]*)(?P<digits>[\d.,][\d.,' ]*?)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?P<after>[-)$% ]*)",
    re.ASCII,
)
_SPELLINGS = str.maketrans("−–’\u00a0\u202f\u2009", "--'   ")
_UNDER = {
    POINT: re.compile(r"(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*)(?:\.(\d*))?"),
    COMMA: re.compile(r"(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?"),
}
_DOLLARS = re.compile(r"-?\$?[1-9]\d{0,2}(?:,\d{3}){0,4}\.\d\d", re.ASCII)
# A debit is negative, and a credit positive.
_SIDE = re.compile(
    r"(?i)\s*(?:(cr|dr)\.? ?(.*\d.*)|(?=.*(cr|dr|db)\.?\s*$)(.*?)(?:cr|dr|db)\.?\s*)"
)
_OWN_UNIT = re.compile(r"(?i)(?<=\d) ?(mwh?|years?|yrs?\.?)$")
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}


def _undressed(text: str) -> re.Match[str] | None:
    if len(text) > 120:
        return None
    plain = text if text.isascii() else text.translate(_SPELLINGS)
    if side := _SIDE.fullmatch(plain):
        plain = ("-" if (side[1] or side[3])[0] in "Dd" else "+") + (side[2] or side[4])
    return _DRESSED.fullmatch(plain.strip().replace("US$", "$").replace("USD", "$"))


def _readings(digits: str) -> dict[str, str]:
    """What the digits mean under each decimal mark that fits them."""
    found = {}
    for mark, pattern in _UNDER.items():
        if (match := pattern.fullmatch(digits)) and (match[1] or match[3]):
            whole = match[1].replace(match[2], "") if match[2] else match[1] or "0"
            found[mark] = f"{whole}.{match[3]}" if match[3] else whole
    return found


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell could not be read without."""
    shown: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        # Once the point is shown, only a cell with a comma can show more.
        if "," not in cell and (POINT in shown or "." not in cell):
            continue
        if POINT in shown and cell.rfind(".") > cell.rfind(","):
            continue
        if (match := _undressed(cell)) and len(marks := _readings(match["digits"])) == 1:
            shown.update(marks)
    return shown


def dollar_amounts(cells: Iterable[Cell]) -> dict[Cell, str]:
    """The cells written like $1,234.50, read at once: a bank's file may hold a million."""
    return {
        cell: cell.replace(",", "").replace("$", "")
        for cell in cells
        if type(cell) is str and _DOLLARS.fullmatch(cell)
    }


def read_figure(cell: Cell, kind: str, mark: str | None, *, firm: bool = False) -> str:
    """`mark` settles 1,234 and 1.234. If it is `firm`, 12,5 against a point is a fault."""
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, Percentage):
        return _scaled(_seen(cell.fraction * 100, kind), kind, cell)
    if isinstance(cell, int | float):
        return _seen(cell, kind)
    if not isinstance(cell, str):
        raise Invalid(f"It is a date or a time, {cell}.", "Format the cell as a number.")
    match = _undressed(_OWN_UNIT.sub("", cell) if kind == "number" else cell)
    if match is None and cell.replace(" ", "") in ("$-", "-$"):
        return "0"
    readings = _readings(match["digits"]) if match else {}
    around = match["before"] + match["after"] if match else ""
    sign = _SIGNS.get(around.replace("$", "").replace(" ", "").replace("%", "", 1))
    if match is None or not readings or sign is None:
        raise Invalid(f"{quoted(cell)} is not a number.", "Write it as 1234.50 or $1,234.50.")
    number = sign + _chosen(cell, readings, mark, firm) + (match["power"] or "")
    return _scaled(number, kind, cell) if "%" in around else number


def _chosen(cell: str, readings: dict[str, str], mark: str | None, firm: bool) -> str:
    if mark in readings:
        return readings[mark]
    if len(set(readings.values())) > 1:
        problem = f"{quoted(cell)} may be {readings[POINT]} or {readings[COMMA]}."
        options = Option("decimal", POINT), Option("decimal", COMMA)
        raise Invalid(problem, Message("Say which mark is the decimal: {} or {}.", *options))
    expected = mark or POINT
    if firm and expected not in readings and not ("." in cell and "," in cell):
        problem = f"{quoted(cell)} does not fit the decimal {expected} of the other figures."
        raise Invalid(problem, "Write them all one way.")
    return next(iter(readings.values()))


def _scaled(percent: str, kind: str, cell: Cell) -> str:
    if kind not in ("factor", "percent"):
        raise Invalid(f"{quoted(cell)} is a percentage.", "Give a plain number.")
    sign, digits, exponent = Decimal(percent).as_tuple()
    return percent if kind == "percent" else str(Decimal((sign, digits, int(exponent) - 2)))


def _seen(number: float, kind: str) -> str:
    """A spreadsheet's float as it shows it: 15 digits, less the dust that subtraction leaves."""
    if not math.isfinite(number):
        raise Invalid(f"{number} is not a number.", "Check the cell.")
    places, dust = (2, 1e-6) if kind == "money" else (6, 1e-11)
    rounded = round(number, places)
    return f"{rounded if abs(number - rounded) < dust else number:.15g}"
