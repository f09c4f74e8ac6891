"""The options of a report or an action, read from its declaration."""

import datetime as dt
import inspect
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from commands.catalog.values import READERS
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.core.wording import Message, joined
from ledger.events import fields as f

KnownAt = int | dt.date | str | None


# In microseconds, by how many digits the time of day has.
_UNITS = {0: 86_400 * 10**6, 2: 3600 * 10**6, 4: 60 * 10**6}
_KINDS = {"date": "date", "datetime": "time", "int": "count", "bool": "flag", "str": "name"}


class WrongOption(LedgerError):
    """An option that does not exist, is missing, or cannot be read."""


class Called(NamedTuple):
    """An option's name on the command line, where that is not its keyword's."""

    label: str
    in_requests: bool = False


class OptionSpec(NamedTuple):
    """`name` is its keyword, `label` its name on the command line, and `key` that in a request."""

    name: str
    label: str
    key: str
    kind: str
    help: str
    required: bool
    choices: tuple[str, ...] = ()

    def read(self, value: object) -> Any:
        try:
            return self.parse(value)
        except f.Invalid as error:
            raise WrongOption(Message("Option {}: {}", self.label, error)) from None

    def parse(self, value: object) -> Any:
        """Like `read`, for a caller that names the option itself. It raises `Invalid`."""
        if self.choices and value not in self.choices:
            raise f.Invalid(f"{quoted(value)} will not do.", f"Use {' or '.join(self.choices)}.")
        return READERS[self.kind](value)


def options_of(declared: Callable[..., Any]) -> list[OptionSpec]:
    """The annotated keywords of a report's function, or the fields of a command."""
    return _options_of(declared)


@cache
def _options_of(declared: Callable[..., Any]) -> list[OptionSpec]:
    hints, options = get_type_hints(declared, include_extras=True), []
    for name, parameter in inspect.signature(declared).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            options.append(_option(name, hints[name], parameter.default is parameter.empty))
    return options


def _option(name: str, hint: Any, required: bool) -> OptionSpec:
    base, *extras = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    if get_origin(base) in (Union, UnionType):
        base = next(member for member in get_args(base) if member is not NoneType)
    choices = get_args(base) if get_origin(base) is Literal else ()
    kinds = [extra.name for extra in extras if isinstance(extra, f.Kind)]
    if not kinds:
        kinds = ["text" if choices else "number" if base is Decimal else _KINDS[base.__name__]]
    text = next((extra for extra in extras if isinstance(extra, str)), "")
    key = name.rstrip("_")
    called = next((one for one in extras if isinstance(one, Called)), Called(key.replace("_", "-")))
    key = called.label if called.in_requests else key
    return OptionSpec(name, called.label, key, kinds[0], text, required, choices)


def read_options(declared: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Check and convert values, which may be text. None stands for an option left out."""
    options = {option.name: option for option in options_of(declared)}
    values = {}
    for name, value in given.items():
        if name not in options:
            raise WrongOption(
                f"There is no option {quoted(name)}. {nearest(name, options)}".strip()
            )
        if value is not None:
            values[name] = options[name].read(value)
    for option in options.values():
        if option.required and option.name not in values:
            raise WrongOption(joined(" ", [f"Option {option.label} is missing.", option.help]))
    return values


def read_value(kind: str, label: str, value: object) -> Any:
    """One value that is no declared option. None stays None."""
    return None if value is None else OptionSpec(label, label, label, kind, "", False).read(value)


def read_known_at(value: KnownAt) -> int | dt.datetime | None:
    """A position, or a time. A time without an offset is UTC.

    Text means the end of its last unit: a day's close, or the last instant of a minute or a second.
    So a time that was printed for an event includes that event.
    """
    if value is None or isinstance(value, int):
        return value
    text = value.isoformat() if isinstance(value, dt.date) else value.strip().removesuffix(" UTC")
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    try:
        f.read_moment(text)
    except f.Invalid:
        problem = f"{quoted(value)} is neither a position nor a time."
        raise LedgerError(f"{problem} Write 120, 2026-01-31 or 2026-01-31T17:00Z.") from None
    moment = dt.datetime.fromisoformat(text)
    if not isinstance(value, dt.datetime):
        digits = sum(map(str.isdigit, re.split("[Z+-]", text[11:])[0]))
        moment += dt.timedelta(microseconds=_UNITS.get(digits, 10 ** max(0, 12 - digits)) - 1)
    return moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)
