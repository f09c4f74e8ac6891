"""The sheets of a template, with their example rows, and telling those rows from real ones."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from commands.intake.kinds import FIGURES, Layout, Slot, layout_of
from ledger.crediting.events import (
    CreditAdvised,
    CreditPaid,
    OwnBooksOpened,
    TransmissionChargePaid,
    UpgradeFunded,
)
from ledger.events.base import Event
from ledger.events.fields import Invalid, read_number

MARK = "Invented example. This row is skipped until you change it."


class Sheet(NamedTuple):
    """With no `headings`, it has a column for the type and for each field."""

    name: str
    event_type: type[Event]
    rows: Sequence[Mapping[str, str]]
    headings: Sequence[str] = ()


def _short(name: str, event_type: type[Event], **example: str) -> Sheet:
    """A sheet with only some of the fields. Its name and its headings tell its type."""
    row = {heading: text for heading, text in example.items() if text}
    return Sheet(name, event_type, [row | {"note": MARK}], [*example, "note"])


_PROJECT, _COMPANY = "Example Ridge", "Example Ridge Wind LLC"
OWN_BOOKS = (
    _short(
        "Terms",
        UpgradeFunded,
        upgrade=_PROJECT,
        owner="Example Power",
        repayment="equal_principal",
        in_service="2024-01-01",
        repayment_years="5",
        repayable_percent="",
        repayable_cap="",
        service_life_years="",
    ),
    _short(
        "Advances",
        UpgradeFunded,
        date="2023-12-31",
        upgrade=_PROJECT,
        sponsor=_COMPANY,
        amount="1000000",
    ),
    _short(
        "Advices",
        CreditAdvised,
        month="2024-03",
        upgrade=_PROJECT,
        payee=_COMPANY,
        amount="50000",
        payer="",
        reference="",
    ),
    _short("Bills", TransmissionChargePaid, date="2024-03-20", upgrade=_PROJECT, amount="9000"),
    _short(
        "Receipts",
        CreditPaid,
        date="2024-04-15",
        upgrade=_PROJECT,
        payee=_COMPANY,
        amount="50000",
        payer="",
    ),
    Sheet(
        "Books",
        OwnBooksOpened,
        [{"type": OwnBooksOpened.type_name, "note": "This row marks a sponsor's own books."}],
        ["type", "note"],
    ),
)


@cache
def example_rows(event_type: type[Event]) -> list[dict[str, str]]:
    """One row for each row of the example's list, by heading."""
    layout, example = layout_of(event_type), event_type.example
    return [
        {
            slot.heading: str(value).lower() if isinstance(value, bool) else str(value)
            for slot in layout.slots
            if (value := (part if slot.in_list else example).get(slot.field)) is not None
        }
        for part in example.get(layout.list_field or "") or [{}]
    ]


def is_example(layout: Layout, cells: dict[str, Any]) -> bool:
    """Whether the values are the example's, even if a spreadsheet has respelt them."""
    short = (row for one in OWN_BOOKS if one.event_type is layout.event_type for row in one.rows)
    return any(
        all(_same(slot, row.get(slot.heading), cells.get(slot.heading)) for slot in layout.slots)
        for row in (*example_rows(layout.event_type), *short)
    )


def _same(slot: Slot, shown: str | None, value: Any) -> bool:
    if slot.field == "note":
        return True
    if slot.kind in FIGURES and shown is not None:
        try:
            return read_number(shown) == read_number(value)
        except Invalid:
            return False
    return len({str(v).lower().replace(":00", "").removesuffix("t00") for v in (shown, value)}) == 1
