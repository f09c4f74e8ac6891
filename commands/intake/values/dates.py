"""Dates, times, months and quarters as people write them, turned into ISO text."""

import datetime as dt
import re
from calendar import monthrange
from collections.abc import Iterable

from commands.intake.grid import Cell
from ledger.core.errors import quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import FIRST_YEAR, Invalid

ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_UTC_OFFSET_HOURS = {
    **{"UT": 0, "AS": -4, "AD": -3, "ES": -5, "ED": -4, "CS": -6, "CD": -5},
    **{"MS": -7, "MD": -6, "PS": -8, "PD": -7},
}
_ZONES = {f"{code}T": hours for code, hours in _UTC_OFFSET_HOURS.items()} | _UTC_OFFSET_HOURS
_ZONES |= {"Z": 0, "UTC": 0, "GMT": 0}
_OASIS = re.compile(r"(\d{8})(\d\d)(\d\d)(\d\d) ?([A-Z]{2,3})?")
_TIME = re.compile(
    r"(?:T|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AP]M)? ?([A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"\s*(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? ")
_SERIAL = re.compile(r"[1-9]\d{4}(\.\d+)?")
_HOUR_ALONE = re.compile(
    r"(\d{4}-?\d\d-?\d\d)[T ](\d\d)(?:(\d\d)(\d\d)?)? ?([A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?"
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_EXCEL_DAYS = range(25_569, 109_575)
_DAY_FIRST = Option("day-first")
_AS_TOLD, _IF_NOT = Message(" ({})", _DAY_FIRST), Message(" (if not, give {})", _DAY_FIRST)


class DateReader:
    """Reads one file's dates. `used` collects what it assumed, each with an example."""

    def __init__(self, cells: Iterable[Cell], day_first: bool, from_1904: bool = False) -> None:
        self._from_1904 = from_1904
        self.used: dict[str, str] = {}
        self._told = day_first
        # By whether it is dotted, then by whether it shows the day first.
        self._proof: dict[bool, dict[bool, str]] = {False: {}, True: {}}
        for cell in cells:
            if isinstance(cell, str) and (match := _YEAR_LAST.match(cell)):
                first, second = int(match[1]), int(match[3])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    self._proof[match[2] == "."].setdefault(first > 12, match[0].strip())

    def moment(self, cell: Cell) -> dt.date:
        """A date, or a datetime if the cell gives a time of day."""
        if isinstance(cell, dt.datetime):
            return _to_the_second(cell)
        if isinstance(cell, dt.date):
            return cell
        text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
        try:
            return self._written(" ".join(text[:80].upper().split()))
        except Invalid:
            raise
        except (ValueError, LookupError, OverflowError):
            remedy = "Write it as 2007-01-31, 1/31/2007 or 31 Jan 2007."
            raise Invalid(f"{quoted(text)} is not a date.", remedy) from None

    def unproven(self, cell: Cell) -> str | None:
        """The separator of a date such as 03/04/2025, if no date of the file shows the order."""
        match = _YEAR_LAST.match(cell) if isinstance(cell, str) else None
        if match is None or int(match[1]) == int(match[3]) or self._proof[match[2] == "."]:
            return None
        return match[2]

    def day(self, cell: Cell, when: dt.date) -> dt.date:
        """The date of a cell's `moment`, whatever time of day comes with it."""
        if not isinstance(when, dt.datetime):
            return when
        if when.time() != dt.time():
            self.used.setdefault("dates without their time of day", f"{cell} is {when.date()}")
        return when.date()

    def month(self, cell: Cell) -> str:
        text = str(cell).strip().upper().removesuffix(".0")[:80]
        if match := re.fullmatch(r"((?:19|2[01])\d\d)(?:[-/M](\d\d?)|(\d\d))", text):
            return f"{match[1]}-{int(match[2] or match[3]):02}"
        if match := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
            return f"{match[2]}-{int(match[1]):02}"
        try:
            if match := re.fullmatch(r"([A-Z]{3,9})[-/., ]+(\d{4}|\d\d)", text):
                return f"{self._year(match[2], text)}-{_month_number(match[1]):02}"
            when = self.moment(cell)
        except (ValueError, LookupError):
            raise Invalid(f"{quoted(cell)} is not a month.", "Write it as 2009-03.") from None
        # Excel turns 2009-03 into 1 March, and "Mar-09" into 9 March of the present year.
        if when.day not in (1, monthrange(when.year, when.month)[1]):
            raise Invalid(f"{when:%Y-%m-%d} is a day, not a month.", "Write it as 2009-03.")
        return f"{when.year:04}-{when.month:02}"

    def quarter(self, cell: Cell) -> str:
        text = str(cell)[:80].upper()
        # FERC writes "Fourth Quarter 2026".
        for number, word in enumerate(("FIRST", "SECOND", "THIRD", "FOURTH"), 1):
            text = text.replace(word, str(number))
        text = re.sub(r"[-/,.\s]|(?<=\d)(ST|ND|RD|TH)|UARTER|TR|OF", "", text)
        if match := re.fullmatch(r"(\d{4})Q(\d)", text):
            return match[0]
        if match := re.fullmatch(r"(?:Q(\d)|(\d)Q)(\d{4}|\d\d)", text):
            return f"{self._year(match[3], str(cell))}Q{match[1] or match[2]}"
        try:
            when = self.moment(cell)
        except Invalid:
            when = None
        if when is None or when.day != 1 or when.month % 3 != 1:
            raise Invalid(f"{quoted(cell)} is not a quarter.", "Write it as 2007Q1.")
        return f"{when.year}Q{when.month // 3 + 1}"

    def _written(self, text: str) -> dt.date:
        if match := _OASIS.fullmatch(text):
            return _at(self._day(match[1]), match[2], match[3], match[4], None, match[5])
        if match := _TIME.search(text):
            return _at(self._day(text[: match.start()]), *match.groups())
        if match := _HOUR_ALONE.fullmatch(text):
            return _at(self._day(match[1]), match[2], match[3], match[4], None, match[5])
        if re.fullmatch(r"\d{6}", text):
            problem = f"{quoted(text)} does not show which digits are the year, month and day."
            raise Invalid(problem, "Write it as 2007-01-31 or 20070131.")
        if _SERIAL.fullmatch(text) and int(float(text)) in _EXCEL_DAYS:
            when = _to_the_second(_EXCEL_EPOCH + dt.timedelta(float(text) + 1462 * self._from_1904))
            system = ", which this workbook counts from 1904" * self._from_1904
            self.used.setdefault(f"numbers as Excel's dates{system}", f"{text} is {when:%Y-%m-%d}")
            return when if "." in text else when.date()
        return self._day(text)

    def _day(self, text: str) -> dt.date:
        if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
            return dt.date(int(match[1]), int(match[3]), int(match[4]))
        if match := _YEAR_LAST.fullmatch(text):
            return self._year_last(match)
        words = re.sub(r"(?<=\d)(ST|ND|RD|TH)\b| OF\b", "", _WEEKDAY.sub("", text))
        first, second, third = re.findall(r"\d+|[^\W\d]+", words)
        if len(first) == 4 and first.isdigit():
            return dt.date(int(first), _month_number(second), int(third))
        day, month = (first, second) if first.isdigit() else (second, first)
        return dt.date(self._year(third, text), _month_number(month), int(day))

    def _year_last(self, match: re.Match[str]) -> dt.date:
        dotted = match[2] == "."
        proof = self._proof[dotted]
        if len(proof) == 2 and not self._told:
            problem = f"This file has both {proof[False]} (month first) and {proof[True]}."
            raise Invalid(problem, "Write all its dates one way, such as 2007-01-31.")
        day_first = self._told or next(iter(proof), dotted)
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        if self._told and int(day) <= 12 < int(month):
            problem = f"{quoted(match[0])} is not a date with the day first."
            raise Invalid(problem, Message("Leave out {}, or mend the date.", _DAY_FIRST))
        when = dt.date(self._year(match[4], match[0]), int(month), int(day))
        why = _AS_TOLD if self._told else f", as {proof[day_first]} shows" if proof else ""
        how = f"{'dotted ' if dotted else ''}dates {'day' if day_first else 'month'} first" + why
        if day != month or how not in self.used:
            hint = "" if why or day_first else _IF_NOT
            self.used[how] = f"{match[0]} is {when.day} {when:%B %Y}" + hint
        return when

    def _year(self, digits: str, text: str) -> int:
        if len(digits) not in (2, 4):
            raise ValueError
        year = int(digits)
        if len(digits) == 2:
            year += 1900 if year >= FIRST_YEAR % 100 else 2000
            self.used.setdefault("two-digit years as 1970 to 2069", f"{text} is in {year}")
        return year


def in_zone(when: dt.datetime, zone: dt.tzinfo | None) -> dt.datetime:
    """With a fixed offset, since Python subtracts two times of one zone by their wall clocks."""
    return dt.datetime.fromisoformat(when.astimezone(zone).isoformat())


def _month_number(word: str) -> int:
    for number, name in enumerate(_MONTHS, 1):
        if len(word) >= 3 and name.startswith(word.lower()):
            return number
    raise ValueError


def _to_the_second(when: dt.datetime) -> dt.datetime:
    """A spreadsheet's 14:00 may be a float just short of it."""
    late = when.microsecond >= 500_000 and when.year < dt.MAXYEAR
    return when.replace(microsecond=0) + dt.timedelta(seconds=late)


def _at(day: dt.date, *time: str | None) -> dt.datetime:
    hours, minutes, seconds = (int(part or 0) for part in time[:3])
    half, zone = time[3:]
    if half:
        if not 1 <= hours <= 12:
            raise ValueError
        hours = hours % 12 + (12 if half == "PM" else 0)
    if (hours, minutes, seconds) == (24, 0, 0):
        day, hours = day + dt.timedelta(1), 0
    offset = None
    if zone and zone[0] in "+-":
        offset = dt.time.fromisoformat(f"00:00{zone}").tzinfo
    elif zone:
        offset = dt.timezone(dt.timedelta(hours=_ZONES[zone]))
    return dt.datetime.combine(day, dt.time(hours, minutes, seconds), offset)
