"""A row type's columns, and a value as people read it."""

import datetime as dt
from copy import copy
from decimal import Decimal
from typing import Any, get_type_hints

from ledger.core.wording import Option, joined
from projections.report.table import THE_PROVIDER, Column, Table

# Fields whose values are code words, which people read with spaces.
_CODE_WORDS = ("status", "cause", "kind", "figure")
# A list of wider rows than this, such as a close's invoices, would run on for pages.
_MOST_FIELDS = 8
_columns: dict[type, dict[str, Column]] = {}


def columns_of(row_type: type) -> dict[str, Column]:
    if row_type not in _columns:
        hints = get_type_hints(row_type, include_extras=True)
        _columns[row_type] = {name: _column(hint) for name, hint in hints.items()}
    return _columns[row_type]


def _column(hint: object) -> Column:
    extras = getattr(hint, "__metadata__", ())
    return next((extra for extra in reversed(extras) if isinstance(extra, Column)), Column())


def with_payers_named(table: Table[Any]) -> Table[Any]:
    """For people, a line that an upgrade's owner or the provider pays has that as its payer."""
    if not (table.no_payer or table.providers_lines):
        return table

    def payer(row: Any) -> str | None:
        line = row.upgrade, row.payee, getattr(row, "month", None)
        provider = THE_PROVIDER if line in table.providers_lines else None
        return table.no_payer.get(row.upgrade, provider)

    named = copy(table)
    named[:] = [row._replace(payer=row.payer or payer(row)) for row in table]
    if table.group_by == "payer":
        named.sort(key=lambda row: (row.payer is None, row.payer))
    return named


def mixes_alternatives(table: Table[Any]) -> bool:
    return table.group_by is not None and columns_of(table.row_type)[table.group_by].alternatives


def heading(name: str, column: Column) -> str:
    return column.heading or name.rstrip("_").replace("_", " ").capitalize()


def is_figure(value: object) -> bool:
    return isinstance(value, Decimal | int) and not isinstance(value, bool)


def shown(name: str, value: Any, column: Column) -> str:
    if value is None:
        return column.absent
    if isinstance(value, Decimal):
        return f"{value:.2%}" if column.percent else f"{value:,f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S" if value.microsecond else "%Y-%m-%d %H:%M")
    if isinstance(value, dict):
        return joined(", ", (f"{key}=" + shown("", item, Column()) for key, item in value.items()))
    if isinstance(value, list | tuple):
        if any(isinstance(item, dict) and len(item) > _MOST_FIELDS for item in value):
            return f"[{len(value):,}, in full with " + Option("format", "json") + "]"
        nested = any(isinstance(item, dict) for item in value)
        items = [shown("", item, Column()) for item in value]
        return f"[{'; '.join(items)}]" if nested else ", ".join(items)
    return str(value).replace("_", " ") if name in _CODE_WORDS else str(value)
