"""Rows as an analyst's notebook wants them: a short table to look at, or a DataFrame to plot."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Union, get_args, get_origin, get_type_hints

from ledger.core.errors import LedgerError, counted

if TYPE_CHECKING:
    import pandas

_MOST_SHOWN = 20
_MOST_CHARACTERS = 200
_DTYPES = {Decimal: "float64", dt.date: "datetime64[s]", int: "Int64", bool: "boolean"}


def as_frame(row_type: type, rows: Sequence[Any]) -> "pandas.DataFrame":
    """A column's type comes from its field's, so it is the same with no rows or with gaps."""
    try:
        import pandas
    except ImportError:
        raise LedgerError("to_pandas needs pandas. Install it: pip install pandas") from None
    columns = {}
    for at, (name, hint) in enumerate(get_type_hints(row_type).items()):
        kinds = {*get_args(hint)} if get_origin(hint) in (Union, UnionType) else {hint}
        kind, *others = kinds - {NoneType}
        values = [row[at] for row in rows]
        dtype = None if others else _DTYPES.get(kind)
        columns[name.rstrip("_")] = pandas.Series(values, dtype=dtype)
    return pandas.DataFrame(columns)


def table_html(title: str, row_type: type, rows: Sequence[Any], remarks: Iterable[str]) -> str:
    names = "".join(f"<th>{name}</th>" for name in get_type_hints(row_type))
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows[:_MOST_SHOWN])
    count = counted(len(rows), "row")
    size = f"The first {_MOST_SHOWN} of {count}." if len(rows) > _MOST_SHOWN else f"{count}."
    table = f"<table><thead><tr>{names}</tr></thead><tbody>{body}</tbody></table>"
    return text_html([title]) + _without_math(table) + text_html([size, *remarks])


def text_html(lines: Iterable[str]) -> str:
    lines = list(lines)
    more = [f"And {len(lines) - _MOST_SHOWN:,} more."] if len(lines) > _MOST_SHOWN else []
    return _without_math("".join(f"<p>{_text(line)}</p>" for line in lines[:_MOST_SHOWN] + more))


def _cell(value: object) -> str:
    text = f"{value:,f}" if isinstance(value, Decimal) else "" if value is None else str(value)
    short = text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}..."
    return f"<td>{_text(short)}</td>"


def _text(text: str) -> str:
    return escape(str(text))


def _without_math(html: str) -> str:
    """A notebook would set whatever stands between two dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
