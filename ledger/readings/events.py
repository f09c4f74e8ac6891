"""A ledger's choice of how to read a clause."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from ledger.core.errors import nearest, quoted
from ledger.core.readings import all_readings, declared
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import Message, Run
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

READINGS = StreamKind("readings", Stale.TARIFFS | Stale.ACCOUNTS)
# Its only stream.
ALL = "all"


class ReadingChosen(Event, name="ReadingChosen"):
    """A choice of Reading: from a date or the beginning, for one upgrade or for all."""

    setting_for = ("reading", "date", "upgrade")
    example: ClassVar[dict[str, Any]] = {
        "reading": "short_term_credits",
        "choice": "exempt",
        "date": "2018-05-01",
    }

    reading: f.Name
    choice: f.Name
    date: f.Date | None = None
    upgrade: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        return choice_conflicts(self.reading, self.choice, self.upgrade)

    def stream(self) -> str:
        return READINGS.of(ALL)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return () if self.upgrade is None else (("upgrade", self.upgrade),)


def choice_conflicts(name: str, choice: str, upgrade: str | None) -> Iterator[Conflict]:
    reading = all_readings().get(name)
    listed = Message("{} lists those with choices.", Run("readings"))
    if reading is None and any(one.name == name for one in declared()):
        problem = f"{quoted(name)} is a fixed Interpretation, and has no other choice."
        yield Conflict("reading", problem, listed)
    elif reading is None:
        remedy = nearest(name, all_readings()) + listed
        yield Conflict("reading", f"There is no Reading {quoted(name)}.", remedy)
    elif choice not in reading.choices:
        choices = f"Give {' or '.join(reading.choices)}."
        yield Conflict("choice", f"{quoted(choice)} is not a choice of {name}.", choices)
    elif upgrade is not None and not reading.by_upgrade:
        yield Conflict("upgrade", f"{name} is chosen for the whole ledger.", "Leave it out.")
