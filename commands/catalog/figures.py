"""A figure that someone types has one style, the US one, whatever is typed beside it.

>>> plain_figure("$60,000", "money"), plain_figure("(1,234.5)", "number")
('60000', '-1234.5')

A file shows its style by its other cells. A typed `500,00` has nothing to show it, and is refused.
"""

import re

from ledger.core.errors import quoted
from ledger.events.fields import Invalid

_FIGURE = re.compile(
    r"(?P<before>[-+($ ]*)(?P<digits>[\d.,]+)(?P<power>e[-+]?\d{1,3})? ?"
    r"(?P<unit>%|mwh?|years?|yrs?\.?)?(?P<after>\)?)",
    re.ASCII | re.IGNORECASE,
)
_US_DIGITS = re.compile(r"(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+", re.ASCII)
_POINT_FOR_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}", re.ASCII)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_EXAMPLES = {
    "money": "1234.50 or $1,234.50",
    "number": "40 or 12.5",
    "percent": "7.5 or 7.5%",
    "factor": "0.25 or 25%",
}


def plain_figure(text: str, kind: str, *, in_cents: bool = False) -> str:
    """Without its commas and its unit, but for a percent sign. `in_cents` marks a sum of money."""
    remedy = f"Write it as {_EXAMPLES[kind]}."
    match = _FIGURE.fullmatch(text.strip().replace("−", "-"))
    if match is None or not _has_fitting_unit(match, kind):
        raise Invalid(f"{quoted(text)} is not a number.", remedy)
    sign = _SIGNS.get(match["before"].replace("$", "", 1).replace(" ", "") + match["after"])
    if sign is None or not _US_DIGITS.fullmatch(match["digits"]):
        rule = "A point marks decimals, and commas go only between thousands."
        raise Invalid(f"{quoted(text)} is not a number.", f"{rule} {remedy}")
    figure = sign + match["digits"].replace(",", "") + (match["power"] or "")
    if in_cents and _POINT_FOR_THOUSANDS.fullmatch(figure):
        raise Invalid(f"{quoted(text)} has a fraction of a cent, or a point for thousands.", remedy)
    return figure + "%" if match["unit"] == "%" else figure


def _has_fitting_unit(match: re.Match[str], kind: str) -> bool:
    if "$" in match["before"] and kind != "money":
        return False
    if match["unit"] == "%":
        return kind in ("percent", "factor")
    return match["unit"] is None or kind == "number"
