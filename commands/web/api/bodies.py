"""The JSON bodies of the desk's actions. The actions themselves read and check the values."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt

from ledger.events import fields as f

_Reference = StrictInt | str


class Arguments(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Action(Arguments):
    dry_run: Annotated[StrictBool, Field(description="Show the effect, and post nothing.")] = False


class Close(_Action):
    """Issue a month's invoices, with any differences on months closed before."""

    month: Annotated[str, Field(examples=["2025-01"])]
    catch_up: StrictBool = False
    due: str | None = None


class Pay(_Action):
    """Record invoiced credits as paid straight from payer to payee."""

    date: str | None = None
    payer: str | None = None
    point_to_point: StrictBool = False
    payee: str | None = None
    upgrade: str | None = None
    to: str | None = None
    amount: StrictInt | str | None = None
    id: str | None = None


class Payout(_Action):
    """Pay each invoiced line as far as it is funded. `lines` are the sums to send."""

    date: str | None = None


class Reverse(_Action):
    """Void events, all or none. Each is an id, a position or the reference of a payment."""

    events: Annotated[list[_Reference], Field(min_length=1)] | _Reference
    reason: str


class Correct(_Action):
    """Reverse an event and post it again with some fields changed. Null clears a field."""

    what: _Reference
    changes: Annotated[
        dict[str, StrictBool | StrictInt | str | None],
        Field(min_length=1, validation_alias="set"),
    ]
    reason: str


class Reject(Arguments):
    reason: f.Text = ""


ACTIONS: dict[str, type[Arguments]] = {
    "close": Close,
    "pay": Pay,
    "payout": Payout,
    "reverse": Reverse,
    "correct": Correct,
}
