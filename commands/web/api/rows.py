"""The schema of a report's row, from its named tuple."""

import datetime as dt
from functools import cache
from typing import Any, get_type_hints

from pydantic import create_model

from commands.output.tables.columns import columns_of
from ledger.core.descriptions import describe_schema
from ledger.events import fields as f

# JSON Schema's date-time must have an offset, and a time on the tariff's clock has none.
_TIMES = {dt.datetime: f.Moment, dt.datetime | None: f.Moment | None}


@cache
def row_model(row_type: type) -> Any:
    """A row as `json_row` writes it: an object, where pydantic would make a tuple a list."""
    hints, columns = get_type_hints(row_type), columns_of(row_type)
    fields: dict[str, Any] = {
        name.rstrip("_"): _TIMES.get(hints[name], hints[name])
        for name, column in columns.items()
        if not column.spread
    }
    extra = "allow" if len(fields) < len(columns) else "forbid"
    config = {
        "extra": extra,
        "json_schema_mode_override": "serialization",
        "json_schema_extra": lambda schema: describe_schema(schema, row_type),
    }
    return create_model(f"{row_type.__name__}Row", __cls_kwargs__=config, **fields)
