"""A change to one of the tariffs' constants."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ledger.core.errors import nearest, quoted
from ledger.core.parameters import all_parameters
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import Message, Run
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

PARAMETERS = StreamKind("parameters", Stale.TARIFFS | Stale.ACCOUNTS)
# Its only stream.
ALL = "all"
# Parameters that a stored event may set and nothing reads, each with the rule that took its place.
RETIRED = {"transfer_filed_only": "A Transfer Charge always follows the filed figures."}


class ParameterSet(Event, name="ParameterSet"):
    """A tariff constant has a new value from a date.

    Fields:
        date: The value holds from this day.
        parameter: This names the constant, as the report `parameters` lists it.
        value: This is the new value. Each constant has its own limits.
    """

    setting_for = ("parameter", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2010-01-01",
        "parameter": "region_wide_percent",
        "value": "40",
    }

    date: f.Date
    parameter: f.Name
    value: f.Number

    def conflicts(self) -> Iterator[Conflict]:
        if self.parameter in RETIRED:
            return
        known = all_parameters().get(self.parameter)
        if known is None:
            listed = Message("{} lists them.", Run("parameters"))
            remedy: str = nearest(self.parameter, all_parameters()) + listed
            yield Conflict("parameter", f"There is no parameter {quoted(self.parameter)}.", remedy)
        elif not known.least <= self.value <= known.most or (known.whole and self.value % 1):
            number = "a whole number" if known.whole else "a number"
            remedy = f"Give {number} from {known.least:,} to {known.most:,}."
            yield Conflict("value", f"{self.value} will not do.", remedy)

    def stream(self) -> str:
        return PARAMETERS.of(ALL)
