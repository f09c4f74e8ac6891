"""Reading an option's value, whether it comes as text, as JSON or from Python.

Each reader also takes what it gives, so a command that was stored can be read again.
"""

import datetime as dt
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from pkgutil import resolve_name
from typing import Any, NamedTuple

from commands.catalog.figures import plain_figure
from ledger.core.answers import VERBS, read_kinds
from ledger.core.errors import quoted
from ledger.events import fields as f


class File(NamedTuple):
    """A path to read. With `content`, the name only labels it, and nothing is opened."""

    name: str
    content: bytes | None = None


def read_file(value: object) -> File:
    if isinstance(value, File):
        return value
    if not isinstance(value, str | os.PathLike):
        raise f.Invalid(f"{quoted(value)} is not a file.", "Give its path.")
    return File(os.fspath(value))


def _read_number(value: object) -> Decimal:
    return f.read_number(plain_figure(value, "number") if isinstance(value, str) else value)


def _read_percent(value: object) -> Decimal:
    return _read_number(value.strip().removesuffix("%") if isinstance(value, str) else value)


def _read_money(value: object) -> Decimal:
    if isinstance(value, str):
        value = plain_figure(value, "money", in_cents=True)
    return f.read_money(value)


def _read_count(value: object) -> int:
    text = str(value).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise f.Invalid(f"{quoted(value)} is not a whole number.", "Write digits, such as 20.")
    return int(text)


def _read_time(value: object) -> dt.datetime:
    when = f.read_moment(value)
    return when if isinstance(when, dt.datetime) else dt.datetime.combine(when, dt.time())


def _read_flag(value: object) -> bool:
    text = str(value).lower()
    if text not in ("true", "false", "1", "0", "on", "off"):
        raise f.Invalid(f"{quoted(value)} is neither true nor false.", "Write one of those.")
    return text in ("true", "1", "on")


def _read_reference(value: object) -> int | str:
    """An event's position, or text that may be its id."""
    return value if type(value) is int else f.read_name(value)


def _several(value: object) -> list[Any]:
    """One value stands for a list of it."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping | File)
    return list(value) if is_list else [value]  # type: ignore[call-overload]


def _one_or_more(read: Callable[[object], Any]) -> Callable[[object], tuple[Any, ...]]:
    def read_each(value: object) -> tuple[Any, ...]:
        if not (values := tuple(map(read, _several(value)))):
            raise f.Invalid("It is empty.", "Give at least one.")
        return values

    return read_each


def _read_lines(value: object) -> tuple[str, ...]:
    """A list, or text with one on each line."""
    lines = value.splitlines() if isinstance(value, str) else _several(value)
    return tuple(filter(None, map(f.read_text, lines)))


def _pairs(value: object, form: str, at_last_sign: bool = False) -> Iterator[tuple[str, Any]]:
    """From a mapping, or from lines that are written as in `form`."""
    if isinstance(value, Mapping):
        yield from ((f.read_text(name), given) for name, given in value.items())
        return
    for line in _read_lines(value):
        name, sign, given = line.rpartition("=") if at_last_sign else line.partition("=")
        if not (name.strip() and sign):
            raise f.Invalid(f"{quoted(line)} will not do.", f"Write it as {form}.")
        yield name.strip(), given.strip()


def _once_each(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for name, given in pairs:
        if mapping.setdefault(name, given) != given:
            raise f.Invalid(f"{quoted(name)} is given twice.", "Keep the one that is right.")
    return mapping


def _read_words(value: object) -> dict[str, str]:
    pairs = _pairs(value, "TEXT=MEANING, such as NT=network")
    return _once_each((text, f.read_text(meaning)) for text, meaning in pairs)


def _read_matches(value: object) -> dict[str, str]:
    pairs = _pairs(value, "WORDS=PARTY or LINE=PARTY", at_last_sign=True)
    return _once_each((asked, f.read_name(party)) for asked, party in pairs)


def _read_shares(value: object) -> dict[str, Decimal | None]:
    """A name with no amount has the whole."""
    shares: dict[str, Decimal | None] = {}
    lines = () if isinstance(value, Mapping) else _read_lines(value)
    pairs = [line.rsplit("=", 1) if "=" in line else (line, None) for line in lines]
    for written, amount in value.items() if isinstance(value, Mapping) else pairs:
        if (name := f.read_name(written)) in shares:
            raise f.Invalid(f"{quoted(name)} is given twice.", "Give it once, with the sum.")
        shares[name] = None if amount is None else _read_money(as_cell(amount).strip())
        if shares[name] == 0:
            raise f.Invalid(f"The part of {quoted(name)} is zero.", "Leave it out.")
    return shares


def _read_names(value: object) -> tuple[str, ...]:
    return _read_lines(value if isinstance(value, str) else map(str, _several(value)))


def _read_parties(value: object) -> tuple[str, ...]:
    """A list, or text with one on each line."""
    lines = value.splitlines() if isinstance(value, str) else None
    return _one_or_more(f.read_name)(lines or value)


def _read_answers(value: object) -> dict[str, tuple[str, ...]]:
    """A row with two doubts may have an answer to each, such as "apply:sign"."""
    answers: dict[str, tuple[str, ...]] = {}
    for place, given in _pairs(value, "PLACE=ANSWER, such as a.csv:3=skip", at_last_sign=True):
        for answer in map(f.read_text, _several(given)):
            verb, _, kind = answer.lower().partition(":")
            if verb not in VERBS:
                raise f.Invalid(f"{quoted(answer)} is no answer.", f"Use {' or '.join(VERBS)}.")
            answers[place] = (*answers.get(place, ()), ":".join([verb, *read_kinds(kind)]))
    return answers


def _read_headings(value: object) -> dict[str, tuple[str, ...]]:
    """A field may have another heading on each sheet."""
    form, headings = "FIELD=HEADING, such as 'payee=Paid to'", dict[str, tuple[str, ...]]()
    for field, given in _pairs(value, form):
        if not all(named := tuple(map(f.read_text, _several(given)))):
            raise f.Invalid(f"{quoted(field)} has no heading.", f"Write it as {form}.")
        headings[field] = (*headings.get(field, ()), *named)
    return headings


def _read_values(value: object) -> dict[str, str]:
    return _once_each((name, as_cell(given)) for name, given in _pairs(value, "FIELD=VALUE"))


def _read_changes(value: object) -> dict[str, str]:
    if not (changes := _read_values(value)):
        raise f.Invalid("It is empty.", "Give a field and its right value.")
    return changes


def as_cell(value: object) -> str:
    """A field's value as a table would hold it."""
    if isinstance(value, float):
        raise f.Invalid(f"{value!r} is a binary float.", "Give it as text or as a Decimal.")
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _read_events(value: object) -> File | list[Any]:
    """JSON as it was sent, or a program's own values."""
    return value if isinstance(value, File) else _several(value)


def _read_rows(value: object) -> tuple[dict[str, str], ...]:
    return tuple(dict(row) for row in _several(value))


# By the name of a `Kind`.
READERS: dict[str, Callable[[object], Any]] = {
    "date": f.read_date,
    "time": _read_time,
    "moment": f.read_moment,
    "month": f.read_month,
    "quarter": f.read_quarter,
    "count": _read_count,
    "number": _read_number,
    "percent": _read_percent,
    "money": _read_money,
    "flag": _read_flag,
    "name": f.read_name,
    "text": f.read_text,
    "path": lambda value: read_file(value).name,
    "file": read_file,
    "files": _one_or_more(read_file),
    "reference": _read_reference,
    "references": _one_or_more(_read_reference),
    "kinds": lambda value: tuple(sorted(read_kinds(_read_lines(value)))),
    "lines": _read_lines,
    "words": _read_words,
    "matches": _read_matches,
    "shares": _read_shares,
    "accounts": _read_names,
    "payments": _read_names,
    "parties": _read_parties,
    "answers": _read_answers,
    "headings": _read_headings,
    "values": _read_values,
    "changes": _read_changes,
    "events": _read_events,
    "rows": _read_rows,
    "cases": lambda value: resolve_name("commands.actions.cases:read_cases")(value),
}
# The kinds whose option may be given more than once, and how one value is written.
REPEATED = {
    "kinds": "KIND",
    "lines": "HEADING",
    "words": "TEXT=MEANING",
    "matches": "WORDS=PARTY",
    "shares": "NAME=AMOUNT",
    "accounts": "ACCOUNT",
    "payments": "ID",
    "parties": "NAME",
    "answers": "PLACE=ANSWER",
    "headings": "FIELD=HEADING",
    "values": "FIELD=VALUE",
    "changes": "FIELD=VALUE",
    "cases": "CASE",
}
