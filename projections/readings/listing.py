"""Each Reading that can be chosen, with the ledger's choices."""

import datetime as dt
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, NEVER, date_of
from ledger.core.readings import all_readings
from ledger.readings.aggregates import choices_in
from ledger.store.view import LogView
from projections.crediting.own_dealings import names_known_to
from projections.report.choices import choice_notes
from projections.report.names import party_named
from projections.report.table import Column, Prose, Table


class ReadingChoice(NamedTuple):
    reading: str
    choice: str
    since: Annotated[dt.date | None, Column(optional=True)]
    upgrade: Annotated[str | None, Column(optional=True)]
    choices: Prose
    clause: str


def readings(
    log: LogView,
    *,
    as_of: Annotated[dt.date | None, "Only what is in force on this day."] = None,
    party: Annotated[str | None, "Leave out choices for upgrades that are not its own."] = None,
) -> Table[ReadingChoice]:
    """Each Reading that has choices, and what is chosen. ReadingChosen changes one."""
    choices, rows = choices_in(log), []
    last = as_of.toordinal() if as_of else NEVER
    named = {one.upgrade for one in choices.made if one.upgrade}
    if party is not None:
        named &= names_known_to(log, party_named(log, party), "upgrade") or set()
    for name, reading in all_readings().items():
        listed = ", ".join(reading.choices)
        for upgrade in (None, *sorted(named)):
            own = (c.since for c in choices.made if (c.reading, c.upgrade) == (name, upgrade))
            for day in [last] if as_of else sorted({ALWAYS, *own}):
                one = choices.in_force(reading, day, upgrade)
                if one.upgrade == upgrade:
                    since = None if one.since == ALWAYS else date_of(one.since)
                    row = ReadingChoice(name, one.choice, since, upgrade, listed, reading.clause)
                    rows.append(row)
    notes = ["The first of each Reading's choices is its default."]
    notes += choice_notes(log, named, last, everywhere=True)
    return Table(ReadingChoice, rows, f"Readings on {as_of}" if as_of else "Readings", notes=notes)
