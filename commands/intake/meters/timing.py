"""Which hour of which day a row stands for, however the file tells the time."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.core.clock import HOUR, Clock
from ledger.core.days import Day, date_of
from ledger.core.errors import quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import Invalid

_LABEL = re.compile(
    r"(?P<edge>HE|HB|HS|HR|H|HOUR(?: ENDING| BEGINNING)?)?[ _-]?(?P<number>\d\d?)"
    r"(?::00(?::00)?|[.,]0+|00)? ?(?P<half>[AP]M)? ?(?P<again>[*X]|DST)?",
    re.ASCII,
)
_SPAN = re.compile(r"(\d\d?)(?::?0[01])? ?(?:-|–|TO) ?(\d\d?)(?::?00)?", re.ASCII)
# How a spreadsheet's 24:00 arrives.
_WHOLE_DAY = "1 DAY, 0:00:00"
_ZONE = Option("timezone")


class Label(NamedTuple):
    """An hour as a file writes it. `again` marks the second of two with one number."""

    number: int
    again: bool = False
    # Whether the label itself says that it marks the hour's beginning, or its end.
    beginning: bool | None = None


def read_label(value: object) -> Label:
    text = str(value).strip().upper()
    if text == _WHOLE_DAY:
        return Label(24)
    if match := _LABEL.fullmatch(text):
        number, edge = int(match["number"]), match["edge"] or ""
        beginning = True if edge in ("HB", "HS", "HOUR BEGINNING") else None
        beginning = False if edge in ("HE", "HOUR ENDING") else beginning
        if not match["half"]:
            return Label(number, bool(match["again"]), beginning)
        # 12 AM may start the day or end it.
        if 1 <= number <= 12 and (number, match["half"]) != (12, "AM"):
            return Label(number % 12 + 12 * (match["half"] == "PM"), False, beginning)
    if (span := _SPAN.fullmatch(text)) and (int(span[1]) + 1) % 24 == int(span[2]) % 24:
        return Label(int(span[1]), beginning=True)
    raise Invalid(f"{quoted(value)} is not an hour.", "Write the hour ending, from 1 to 24.")


@dataclass(frozen=True)
class Timing:
    """How a file tells the time. Hours are numbered from 1 in the order that they pass."""

    clock: Clock
    utc: bool = False
    hour_beginning: bool = False
    clock_hours: bool = False

    def of_time(self, when: dt.date) -> tuple[Day, int]:
        """From a date with a time of day."""
        if not isinstance(when, dt.datetime):
            when = dt.datetime.combine(when, dt.time())
        if when.tzinfo is None and self.utc:
            when = when.replace(tzinfo=dt.UTC)
        if when.tzinfo is None:
            self._require_once(when)
        elif self.clock.zone is None:
            remedy = Message("Give {}, such as America/Denver, or UTC to bill by UTC days.", _ZONE)
            raise Invalid("A time in UTC or with an offset needs the clock to bill by.", remedy)
        start = self.clock.instant(when) - (0 if self.hour_beginning else HOUR)
        day = self.clock.day(start)
        number, rest = divmod(start - self.clock.midnight(day), HOUR)
        if rest:
            raise Invalid(f"{when:%H:%M:%S} is not on the hour.", "Give one row for each hour.")
        return day, number + 1

    def settled(self, when: dt.date, zone: str | None) -> dt.date:
        """A zone's name beside it, such as CDT, settles a time that the clock shows twice."""
        if zone and isinstance(when, dt.datetime) and when.tzinfo is None and not self.utc:
            for fold in (0, 1) if self.clock.times_shown(when) == 2 else ():
                if (
                    meant := when.replace(tzinfo=ZoneInfo(str(self.clock.zone)), fold=fold)
                ).tzname() == zone.upper():
                    return meant.astimezone(dt.UTC)
        return when

    def of_label(self, day: Day, label: Label, by_clock: bool) -> int:
        """From an hour's number, which counts the hours that passed, or else is the clock's."""
        ending, length = self._ending(label), self.clock.hours_in(day)
        if ending == 0:
            remedy = Message("If they run from 0, give {}.", Option("hour-beginning"))
            raise Invalid("No hour ends at 0.", remedy)
        if label.again and not (ending <= 24 and self._times_shown(day, ending) == 2):
            problem = f"Hour {label.number} of {date_of(day)} is marked as repeated, but is not."
            raise Invalid(problem, self._check_order(day, 25) or self._check_zone())
        if ending > (24 if by_clock else length):
            problem = f"There is no hour {label.number}: {date_of(day)} has {length} hours."
            raise Invalid(problem, self._check_order(day, ending) or self._check_zone())
        return self._by_clock(day, ending, label.again) if by_clock and length != 24 else ending

    def goes_by_clock(self, day: Day, labels: Iterable[Label]) -> bool | None:
        """Whether a day's numbers are the clock's. None if that matters and cannot be told."""
        length = self.clock.hours_in(day)
        if length == 24 or self.clock_hours:
            return self.clock_hours
        endings = {(self._ending(label), label.again) for label in labels}
        if any(again or length < number == 24 for number, again in endings):
            return True
        placed = {n: self._by_clock(day, n, False) for n, _ in endings if 1 <= n <= 24}
        counted = len(set(placed.values())) < len(placed) or (25, False) in endings
        return False if counted or all(n == place for n, place in placed.items()) else None

    def _ending(self, label: Label) -> int:
        return label.number + (self.hour_beginning if label.beginning is None else label.beginning)

    def _check_order(self, day: Day, hours: int) -> str | None:
        """The day with that many hours may be the one with day and month the other way round."""
        date = date_of(day)
        if date.day > 12:
            return None
        other = date.replace(month=date.day, day=date.month)
        if self.clock.hours_in(other.toordinal()) < max(hours, 25):
            return None
        remedy = Message("If the file's dates have the day first, give {}.", Option("day-first"))
        return f"{other} has that hour. " + remedy

    def _by_clock(self, day: Day, ending: int, again: bool) -> int:
        # Some call the hour before the clocks go forward 2, and some call it 3.
        late = again or self._times_shown(day, ending) == 0
        start = self.clock.instant(_start(day, ending).replace(fold=int(late)))
        return (start - self.clock.midnight(day)) // HOUR + 1

    def _times_shown(self, day: Day, ending: int) -> int:
        return self.clock.times_shown(_start(day, ending))

    def _require_once(self, when: dt.datetime) -> None:
        shown, place = self.clock.times_shown(when), f"{when:%Y-%m-%d %H:%M} in {self.clock.zone}"
        if shown == 2:
            remedy = Message(
                "Add its UTC offset, such as -07:00. If the file's times are UTC, give {}.",
                Option("utc"),
            )
            raise Invalid(f"The time is ambiguous: the clock shows {place} twice.", remedy)
        if shown == 0 and self.hour_beginning:
            raise Invalid(
                f"The clock skips {place}.", Message("Delete the row, or check {}.", _ZONE)
            )

    def _check_zone(self) -> str:
        if self.clock.zone is None:
            return Message(
                "If the clocks changed that day, give {}, such as America/Denver.", _ZONE
            )
        return f"Check the row, and that the file's clock is that of {self.clock.zone}."


def _start(day: Day, ending: int) -> dt.datetime:
    return dt.datetime.combine(date_of(day), dt.time(ending - 1))
