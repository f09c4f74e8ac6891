"""Telling a reader which choices of Reading, other than the defaults, lie behind some figures."""

from collections.abc import Collection, Iterable, Iterator

from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.readings import Choices, Reading, all_readings
from ledger.readings.aggregates import choices_in
from ledger.store.view import LogView


def choice_notes(
    log: LogView,
    upgrades: Collection[str],
    last: Day,
    readings: Iterable[Reading] | None = None,
    *,
    everywhere: bool = False,
) -> list[str]:
    """A sentence for each choice but a default that has held on these upgrades through `last`.

    No other upgrade is named, so give only those that the reader may see. With none, or with
    `everywhere`, what is chosen for all upgrades is told in any case.
    """
    choices = Choices(tuple(one for one in choices_in(log).made if one.since <= last))
    notes: list[str] = []
    for reading in all_readings().values() if readings is None else readings:
        general = [*choices.periods(reading)]
        own = sorted(name for name in upgrades if [*choices.periods(reading, name)] != general)
        if everywhere or not own or len(own) < len(upgrades):
            where = f" except on {', '.join(own)}" if own else ""
            notes += _sentences(choices, reading, None, where, last)
        for name in own:
            notes += _sentences(choices, reading, name, f" on {name}", last)
    return notes


def _sentences(
    choices: Choices, reading: Reading, upgrade: str | None, where: str, last: Day
) -> Iterator[str]:
    for first, stop, choice in choices.periods(reading, upgrade):
        if choice != reading.default:
            when = "" if first == ALWAYS else f" from {date_of(first)}"
            when += f" through {date_of(stop - 1)}" if stop <= min(last, NEVER - 1) else ""
            yield (
                f"The Reading {reading.name} is {choice}{when}{where}, in place of "
                f"{reading.default}. {reading.meaning_of(choice)}"
            )
