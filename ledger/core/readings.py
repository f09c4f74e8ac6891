"""What gridledger does where a tariff is silent, or can be read in two ways.

An Interpretation is fixed. A Reading is one that a ledger can choose. A subject declares both in
`rules.readings`. Their wording stands there alone: `explain` quotes it, and a test holds the manual
to it.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import groupby
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.subjects import parts


class Interpretation(NamedTuple):
    """`wording` is the manual's paragraph."""

    name: str
    clause: str
    wording: str


class Reading(NamedTuple):
    """`by_default` is the manual's paragraph."""

    name: str
    clause: str
    by_default: str
    # The default's name, and each other choice with a sentence that says what it does.
    default: str
    others: Mapping[str, str]
    # True if a choice can move an upgrade's balances. It can then be made for one upgrade.
    by_upgrade: bool = False

    @property
    def choices(self) -> tuple[str, ...]:
        return self.default, *self.others

    @property
    def wording(self) -> str:
        return self.wording_of(self.default)

    def meaning_of(self, choice: str) -> str:
        return self.others.get(choice, self.by_default)

    def wording_of(self, choice: str) -> str:
        """For an explanation, which says that another choice can be made."""
        return f"{self.meaning_of(choice)} A ledger can choose this, as the Reading {self.name}."


class Chosen(NamedTuple):
    """A choice from a day on, for one upgrade or for all. The default has no position."""

    reading: str
    choice: str
    since: Day = ALWAYS
    upgrade: str | None = None
    position: int | None = None


class Period(NamedTuple):
    first: Day
    stop: Day
    choice: str


class Choices(NamedTuple):
    """A ledger's choices, oldest first. An upgrade's own comes before one made for all."""

    made: tuple[Chosen, ...] = ()

    def in_force(self, reading: Reading, day: Day, upgrade: str | None = None) -> Chosen:
        found = Chosen(reading.name, reading.default)
        for one in self.made:
            applies = one.reading == reading.name and one.upgrade in (upgrade, found.upgrade)
            if applies and one.since <= day:
                found = one
        return found

    def on(self, reading: Reading, day: Day, upgrade: str | None = None) -> str:
        return self.in_force(reading, day, upgrade).choice if self.made else reading.default

    def change_days(self, reading: Reading) -> list[Day]:
        """The only days on which its choice can differ from the day before."""
        return [one.since for one in self.made if one.reading == reading.name]

    def periods(self, reading: Reading, upgrade: str | None = None) -> Iterator[Period]:
        """All time, cut where the choice changes."""
        days = sorted({ALWAYS, *self.change_days(reading)})
        runs = groupby(days, lambda day: self.on(reading, day, upgrade))
        starts = [(next(run), choice) for choice, run in runs]
        for (first, choice), (stop, _) in zip(starts, [*starts[1:], (NEVER, "")], strict=True):
            yield Period(first, stop, choice)

    def bearing_on(self, upgrade: str, last: Day = NEVER) -> "Choices":
        """Without those of other upgrades, and those dated after `last`."""
        return Choices(
            tuple(one for one in self.made if one.upgrade in (None, upgrade) and one.since <= last)
        )


@cache
def declared() -> list[Interpretation | Reading]:
    """Those at the top level of each subject's `rules.readings`."""
    values = (v for module in parts("ledger.{}.rules.readings") for v in vars(module).values())
    return [value for value in values if isinstance(value, Interpretation | Reading)]


@cache
def all_readings() -> dict[str, Reading]:
    return {one.name: one for one in declared() if isinstance(one, Reading)}


def upgrade_readings() -> list[Reading]:
    """Those whose choice can move an upgrade's balances."""
    return [reading for reading in all_readings().values() if reading.by_upgrade]
