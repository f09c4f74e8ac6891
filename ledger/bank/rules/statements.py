"""A statement is what one report says of one account: its days, its balances and its lines.

An `Account` is what all its statements say together. If one closes on 14 February at 30,000 and
the next opens on 20 February at 40,000, then a `Gap` of 10,000 lies in 15 to 19 February.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import Source, quoted
from ledger.core.money import dollars


class Status(StrEnum):
    """A final report replaces an interim one, and a correction or a deletion replaces either."""

    INTERIM = "interim"
    FINAL = "final"
    CORRECTION = "correction"
    DELETION = "deletion"


class Line(NamedTuple):
    """`cents` are negative for money out. `payer` and `text` never go into the log.

    A line has a `source` while its report is read, and an `id` once it is recorded.
    """

    day: Day
    cents: int
    code: str = ""
    reference: str = ""
    payer: str = ""
    text: str = ""
    source: Source = Source("")
    id: str = ""
    status: Status = Status.FINAL
    # The references of our own payouts that it quotes.
    ours: tuple[str, ...] = ()
    position: int = 0

    @property
    def words(self) -> str:
        return " ".join(filter(None, (self.payer, self.text)))

    def __str__(self) -> str:
        way = "credit" if self.cents > 0 else "debit"
        named = f" ({self.id})" if self.id else ""
        return f"{way} of {dollars(abs(self.cents)):,} on {date_of(self.day)}{named}"


class Statement(NamedTuple):
    """`opening` is the balance before the day `first`, and `closing` that after `last`.

    A table may start or stop in the middle of a day, so it has no `whole_days`.
    """

    account: str
    first: Day
    last: Day
    opening: int | None = None
    closing: int | None = None
    status: Status = Status.FINAL
    whole_days: bool = True
    lines: Sequence[Line] = ()
    currency: str = "USD"
    source: Source = Source("")
    # Once it is recorded: its event's position, and the SHA-256 of its file.
    position: int = 0
    sha256: str = ""

    @property
    def has_balances(self) -> bool:
        return self.opening is not None and self.closing is not None

    @property
    def heading(self) -> "Statement":
        """Its account, its days, its balances and its status."""
        return Statement(*self[:7])

    def complete_days(self) -> range:
        """The days of which it is known to have every line."""
        if self.status is Status.INTERIM:
            return range(0)
        if self.whole_days:
            return range(self.first, self.last + 1)
        return range(self.first + 1, self.last) if self.has_balances else range(0)


class Moment(NamedTuple):
    """The close of a day. The next day's opening balance is for the same moment, and sorts last."""

    day: Day
    is_opening: bool


class Balance(NamedTuple):
    day: Day
    cents: int
    position: int


class Gap(NamedTuple):
    """Within these days, the bank's balance moved by `cents` more than the recorded lines."""

    account: str
    first: Day
    last: Day
    cents: int

    def __str__(self) -> str:
        first, last = date_of(self.first), date_of(self.last)
        days = f"on {first}" if first == last else f"from {first} to {last}"
        whose = f"The balance of account {quoted(self.account)}" if self.account else "The balance"
        return (
            f"{whose} moved by {dollars(self.cents):+,} {days}, beyond the recorded lines. A day "
            "is missing or doubled. Import the bank's report for those days."
        )


class Account:
    """Its name is empty until some report gives its number."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.statements: list[Statement] = []
        self.headings: set[Statement] = set()
        self.lines: dict[str, Line] = {}
        # The lines that a later report took back or restated, as they were.
        self.former: dict[Day, list[Line]] = defaultdict(list)
        self.complete_days: set[Day] = set()
        self.corrected_days: set[Day] = set()
        self._by_day: dict[Day, dict[str, Line]] = defaultdict(dict)
        self._balances: dict[Moment, Balance] = {}
        self._moments: list[Moment] = []
        self._spanned: set[Day] = set()

    def add_statement(self, statement: Statement) -> None:
        """A balance in the midst of another statement may be of half a day, and is passed over."""
        self.statements.append(statement)
        self.headings.add(statement.heading)
        first, last = statement.first, statement.last
        self.complete_days.update(statement.complete_days())
        if statement.status in (Status.CORRECTION, Status.DELETION):
            self.corrected_days.update(range(first, last + 1))
            self._forget_balances(Moment(first - 1, True), Moment(last, False))
        if statement.has_balances:
            self._spanned.update(range(first, last))
            self._forget_balances(Moment(first - 1, True), Moment(last - 1, True))
        stated = {
            Moment(first - 1, True): statement.opening,
            Moment(last, False): statement.closing,
        }
        for moment, cents in stated.items():
            if cents is not None and moment.day not in self._spanned:
                if moment not in self._balances:
                    insort(self._moments, moment)
                self._balances[moment] = Balance(moment.day, cents, statement.position)

    def _forget_balances(self, after: Moment, through: Moment) -> None:
        span = slice(bisect_right(self._moments, after), bisect_right(self._moments, through))
        for moment in self._moments[span]:
            del self._balances[moment]
        del self._moments[span]

    def put(self, line: Line) -> None:
        """Record a line, or restate the one with its id."""
        self.withdraw(line.id)
        self.lines[line.id] = self._by_day[line.day][line.id] = line

    def withdraw(self, line_id: str) -> None:
        if line := self.lines.pop(line_id, None):
            del self._by_day[line.day][line_id]
            self.former[line.day].append(line)

    def between(self, first: Day, last: Day) -> Iterator[Line]:
        for day in range(first, last + 1):
            if day in self._by_day:
                yield from self._by_day[day].values()

    def moved(self, after: Day, through: Day) -> int:
        """The sum of the lines from one day's close to another's, which may be the earlier."""
        if through < after:
            return -self.moved(through, after)
        return sum(line.cents for line in self.between(after + 1, through))

    @property
    def first_day(self) -> Day:
        return min(statement.first for statement in self.statements)

    @property
    def last_day(self) -> Day:
        return max(statement.last for statement in self.statements)

    def stated_by(self, day: Day) -> Balance | None:
        """The bank's last balance up to that day's close, or else its first."""
        at = max(0, bisect_right(self._moments, Moment(day, True)) - 1)
        return self._balances[self._moments[at]] if self._moments else None

    def balance_on(self, day: Day) -> int | None:
        """None if no statement has a balance."""
        stated = self.stated_by(day)
        return None if stated is None else stated.cents + self.moved(stated.day, day)

    def gaps(self, through: Day) -> list[Gap]:
        """Without those that have cancelled out, as when a line moved to another day."""
        balances = [self._balances[moment] for moment in self._moments if moment.day <= through]
        gaps: list[Gap] = []
        open_cents = 0
        for earlier, later in pairwise(balances):
            if cents := later.cents - earlier.cents - self.moved(earlier.day, later.day):
                first, last = sorted((earlier.day + 1, later.day))
                gaps.append(Gap(self.name, first, last, cents))
                open_cents += cents
                if not open_cents:
                    gaps.clear()
        return gaps
