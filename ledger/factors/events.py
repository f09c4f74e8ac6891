"""An upgrade's factors for a month."""

import re
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, field_validator

from ledger.core.days import NEVER, Day, month_named
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.core.streams import Stale, StreamKind, monthly
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part
from ledger.factors.rules.points import from_millionths, to_millionths

FACTORS = StreamKind("factors", Stale.TARIFFS)
# In the index, it leads from an upgrade to its months without passing all of its services.
FACTORED = "factored upgrade"


def _read_factor(value: object) -> Decimal:
    return from_millionths(to_millionths(f.read_number(value)))


def _read_sha256(value: object) -> str:
    text = f.read_text(value).lower()
    if not re.fullmatch("[0-9a-f]{64}", text):
        remedy = "Give its 64 digits and letters, or leave it out."
        raise f.Invalid(f"{quoted(value)} is not a SHA-256 hash.", remedy)
    return text


class PointFactor(Part):
    """One point's factor on an upgrade.

    Fields:
        point: This names the point, as reservations spell it.
        factor: This fraction of a transfer from the point to the reference flows over the upgrade.
            More than six decimals are rounded.
    """

    point: f.Name
    # Beside a series capacitor, whose reactance is negative, it can pass 1.
    factor: Annotated[Decimal, f.within(-2, 2, read=_read_factor), f.AS_DIGITS, f.Kind("factor")]


class PointFactorsSet(Event, name="PointFactorsSet"):
    """The points of the grid have new factors on an upgrade, from a month on.

    It replaces all the upgrade's earlier points. Every factor must be measured to the same
    reference point, which may be any.

    Fields:
        month: The factors hold from this month.
        branch: The upgrade is this branch of the model.
        factors: There is one row for each point, and there must be at least two.
    """

    setting_for = ()
    example: ClassVar[dict[str, Any]] = {
        "month": "2009-06",
        "upgrade": "U1",
        "model": "Summer 2009",
        "factors": [{"point": "EAST", "factor": "-0.1"}, {"point": "WEST", "factor": "0.25"}],
    }

    month: f.MonthLabel
    upgrade: f.Name
    model: f.Text | None = None
    model_sha256: Annotated[str, BeforeValidator(_read_sha256), f.Kind("text")] | None = None
    branch: f.Text | None = None
    revision: Annotated[int, f.whole(0, 10**6), f.Kind("number")] = 0
    factors: tuple[PointFactor, ...]

    @field_validator("factors")
    @classmethod
    def _in_order(cls, factors: tuple[PointFactor, ...]) -> tuple[PointFactor, ...]:
        return tuple(sorted(factors, key=lambda row: row.point))

    def conflicts(self) -> Iterator[Conflict]:
        if len(self.factors) < 2:
            remedy = "List every point of the month, with the reference at 0 if it is one."
            yield Conflict("factors", "A transfer needs at least two points.", remedy)
        seen = set()
        for row in self.factors:
            if (key := folded(row.point)) in seen:
                yield Conflict("factors", f"{quoted(row.point)} is there twice.", "Keep one.")
            seen.add(key)

    def sets(self) -> dict[tuple[Hashable, ...], Hashable]:
        """A model is the same under another file name."""
        return {(): (self.model_sha256, self.branch, self.factors)}

    def stream(self) -> str:
        return FACTORS.of(monthly(self.month, self.upgrade))

    def day(self) -> Day:
        return month_named(self.month).first

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), (FACTORED, self.upgrade)

    def matters(self) -> tuple[Day, Day]:
        return self.day(), NEVER
