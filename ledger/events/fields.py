"""The kinds of value that events hold. Each is read exactly and stored in one spelling."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from ledger.core.errors import quoted
from ledger.core.wording import Message

FIRST_YEAR, LAST_YEAR = 1970, 2199
MAX_NAME_LENGTH = 200
MAX_TEXT_LENGTH = 2000
MAX_DOLLARS = 10**12
MAX_MW = 10**6
MAX_DECIMALS = 24

_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?", re.ASCII)
_CENTS = re.compile(r"-?[1-9]\d{0,11}\.\d\d", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u202a-\u202e\u2066-\u2069]")
_WIDE = Context(prec=200)
_CENT = Decimal("0.01")


class Invalid(ValueError):
    """A value that cannot be taken, and how to mend it."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(Message("{} {}", problem, remedy))
        self.problem = problem
        self.remedy = remedy


@dataclass(frozen=True)
class Kind:
    """Tells readers of spreadsheets what a field holds."""

    name: str


@dataclass(frozen=True)
class Bounded(PlainValidator):
    """Reads a number, and tells the manual its `span`, such as "from 0 to 100"."""

    span: str = ""


def read_text(value: object) -> str:
    return _text(value, MAX_TEXT_LENGTH).strip()


def _text(value: object, limit: int) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise Invalid(f"{quoted(value)} is not text.", "Write it as text, in quotes.")
    text = str(value)
    if len(text) > limit:
        raise Invalid(f"It has {len(text):,} characters.", f"Shorten it to {limit:,}.")
    if _UNPRINTABLE.search(text):
        raise Invalid(f"{quoted(text)} holds a control character.", "Type it again without.")
    return text


def printable(label: str) -> str:
    """A label that is not the user's to mend, such as a file's name, made fit to be stored."""
    return "".join(filter(str.isprintable, label))[-MAX_NAME_LENGTH:]


@lru_cache(maxsize=65536)
def _tidy_name(text: str) -> str:
    visible = _INVISIBLE.sub("", _text(text, MAX_NAME_LENGTH))
    name = " ".join(unicodedata.normalize("NFC", visible).split())
    if not name:
        raise Invalid("It is empty.", "Give a name.")
    return name


def read_name(value: object) -> str:
    return _tidy_name(value if type(value) is str else _text(value, MAX_NAME_LENGTH))


def read_number(value: object) -> Decimal:
    if isinstance(value, float):
        raise Invalid(f"{value!r} is a binary float.", "Give it as text or as a Decimal.")
    text = str(value).strip() if isinstance(value, str | int | Decimal) else ""
    if not _NUMBER.fullmatch(text):
        raise Invalid(f"{quoted(value)} is not a number.", "Write digits, such as 1234.50.")
    number = Decimal(text).normalize(_WIDE)
    if number.adjusted() > 18:
        raise Invalid(f"{quoted(value)} is absurdly large.", "Check the figure and its unit.")
    if number.scaleb(MAX_DECIMALS, _WIDE) != number.scaleb(MAX_DECIMALS, _WIDE).to_integral():
        raise Invalid(f"{quoted(value)} has too many decimals.", f"Round it to {MAX_DECIMALS}.")
    return Decimal(f"{number:f}") if number else Decimal(0)


def read_money(value: object) -> Decimal:
    if type(value) is str and _CENTS.fullmatch(value):
        return Decimal(value)
    number = read_number(value)
    if abs(number) > MAX_DOLLARS:
        raise Invalid(f"{quoted(value)} is over a trillion dollars.", "Check the figure.")
    cents = number.quantize(_CENT, context=_WIDE)
    if cents != number:
        raise Invalid(f"{quoted(value)} has a fraction of a cent.", "Round it to whole cents.")
    return cents


def within(
    least: int, most: int, *, read: Callable[[object], Decimal] = read_number, above: bool = False
) -> PlainValidator:
    """Accept numbers from `least` (or, with `above`, over it) to `most`."""
    span = f"above {least:,}, up to {most:,}" if above else f"from {least:,} to {most:,}"

    def check(value: object) -> Decimal:
        return remembered(value) if type(value) is str and len(value) < 20 else in_range(value)

    def in_range(value: object) -> Decimal:
        number = read(value)
        if number < least or number > most or (above and number == least):
            raise Invalid(f"{quoted(value)} is out of range.", f"Give a number {span}.")
        return number

    remembered = lru_cache(maxsize=16384)(in_range)
    return Bounded(check, Decimal, span)


def whole(least: int, most: int) -> PlainValidator:
    def check(value: object) -> int:
        number = read_number(value)
        if number != number.to_integral() or not least <= number <= most:
            remedy = f"Give a whole number from {least:,} to {most:,}."
            raise Invalid(f"{quoted(value)} will not do.", remedy)
        return int(number)

    return Bounded(check, int, f"from {least} to {most}")


def _check_year(year: int, value: object) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        remedy = f"Give a year from {FIRST_YEAR} to {LAST_YEAR}."
        raise Invalid(f"{quoted(value)} is out of range.", remedy)


@lru_cache(maxsize=65536)
def _moment(text: str) -> dt.date:
    try:
        if not _ISO_DATE.match(text):
            raise ValueError
        when = dt.datetime.fromisoformat(text)
    except ValueError:
        raise Invalid(f"{quoted(text)} is not a date.", "Write it as 2007-01-31.") from None
    _check_year(when.year, text)
    return when.date() if len(text) == 10 else when.replace(microsecond=0)


def read_moment(value: object) -> dt.date:
    """A date, or a date with a time of day."""
    if type(value) is str and len(value) == 10:
        return _moment(value)
    return _moment(value.isoformat() if isinstance(value, dt.date) else str(value).strip()[:60])


def read_date(value: object) -> dt.date:
    if type(value) is str and len(value) == 10:
        return _moment(value)
    when = read_moment(value)
    if not has_time(when):
        return when
    if when.isoformat()[11:19] != "00:00:00":
        raise Invalid(f"{quoted(value)} has a time of day.", "Give the date alone.")
    return _moment(when.isoformat()[:10])


def has_time(when: dt.date) -> bool:
    return hasattr(when, "hour")


def read_month(value: object) -> str:
    text = str(value).strip()
    if not _is_month(text):
        raise Invalid(f"{quoted(value)} is not a month.", "Write it as 2009-03.")
    return text


@lru_cache(maxsize=4096)
def _is_month(text: str) -> bool:
    if is_month := bool(re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", text, re.ASCII)):
        _check_year(int(text[:4]), text)
    return is_month


def read_quarter(value: object) -> str:
    match = re.fullmatch(r"(\d{4})[ -]?Q([1-4])", str(value).strip().upper(), re.ASCII)
    if not match:
        raise Invalid(f"{quoted(value)} is not a quarter.", "Write it as 2007Q1.")
    _check_year(int(match[1]), value)
    return f"{match[1]}Q{match[2]}"


def _plain(number: Any) -> str:
    return f"{number:f}"


def _iso(when: dt.date) -> str:
    return when.isoformat()


AS_DIGITS = PlainSerializer(_plain, return_type=str, when_used="json")
_AS_ISO = PlainSerializer(_iso, return_type=str, when_used="json")
# For the JSON API's schemas. Elsewhere, a PlainValidator's second argument says what it takes.
_ISO_TEXT = WithJsonSchema(
    {"type": "string", "description": "An ISO 8601 date, with a time where it needs one."}
)
_MONTH_TEXT = WithJsonSchema({"type": "string", "pattern": r"^\d{4}-\d\d$"})
_QUARTER_TEXT = WithJsonSchema({"type": "string", "pattern": r"^\d{4}[ -]?[Qq][1-4]$"})

# With a BeforeValidator, pydantic writes the value without calling back into Python.
Text = Annotated[str, BeforeValidator(read_text), Kind("text")]
Name = Annotated[str, BeforeValidator(read_name), Kind("name")]
Party = Annotated[str, BeforeValidator(read_name), Kind("party")]
Date = Annotated[dt.date, BeforeValidator(read_date), Kind("date")]
Moment = Annotated[dt.date, PlainValidator(read_moment), _AS_ISO, _ISO_TEXT, Kind("moment")]
MonthLabel = Annotated[str, PlainValidator(read_month), _MONTH_TEXT, Kind("month")]
QuarterLabel = Annotated[str, PlainValidator(read_quarter), _QUARTER_TEXT, Kind("quarter")]
Years = Annotated[int, whole(1, 100), Kind("number")]
Money = Annotated[Decimal, BeforeValidator(read_money), Kind("money")]
Cost = Annotated[Decimal, within(0, MAX_DOLLARS, read=read_money), AS_DIGITS, Kind("money")]
Number = Annotated[Decimal, PlainValidator(read_number, Decimal), AS_DIGITS, Kind("number")]
Rate = Annotated[Decimal, within(0, 10**8), AS_DIGITS, Kind("money")]
SignedMw = Annotated[Decimal, within(-MAX_MW, MAX_MW), AS_DIGITS, Kind("number")]
Mw = Annotated[Decimal, within(0, MAX_MW), AS_DIGITS, Kind("number")]
PositiveMw = Annotated[Decimal, within(0, MAX_MW, above=True), AS_DIGITS, Kind("number")]
# In a spreadsheet, 12% is 0.12 in a Factor and 12 in a Percent.
Factor = Annotated[Decimal, within(-1, 1), AS_DIGITS, Kind("factor")]
Percent = Annotated[Decimal, within(0, 100), AS_DIGITS, Kind("percent")]
