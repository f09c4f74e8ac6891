"""The non-firm service that must be curtailed in the rest of the day."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Annotated, NamedTuple

from ledger.atc.rules import constants
from ledger.atc.rules.curtailment import curtailed_parts
from ledger.core.clock import HOUR
from ledger.core.money import trimmed
from ledger.store.view import LogView
from projections.atc.outlook import Outlook, Question
from projections.atc.path import Path
from projections.atc.reports import Now
from projections.report.as_of import takes_as_of
from projections.report.table import Column, Table


class Curtailment(NamedTuple):
    """Each row is one holder's non-firm capacity in one period.

    Fields:
        start: The period starts at this time.
        end: The period stops at this time.
        curtail_by: The curtailment must be made by this time.
        holder: This service or set-aside holds the capacity.
        held_mw: It holds this many MW.
        curtailed_mw: This many MW are to be curtailed.
    """

    path: Annotated[str, Column(hidden=True)]
    start: Annotated[dt.datetime, Column("From")]
    end: Annotated[dt.datetime, Column("Until")]
    curtail_by: dt.datetime
    holder: str
    held_mw: Annotated[Decimal, Column("Held MW")]
    curtailed_mw: Annotated[Decimal, Column("Curtailed MW")]


@takes_as_of
def curtailments(
    log: LogView, *, path: Annotated[str, "The path."], now: Now = None
) -> Table[Curtailment]:
    """The non-firm service to curtail in the scheduling horizon, and by when."""
    rated = Path(log, path)
    moment = Outlook(rated, Question(None, None, now, None))
    first, stop = map(rated.clock.local, moment.horizons[:2])
    outlook = Outlook(rated, Question(first, stop, rated.clock.local(moment.now), None))
    title = f"Non-firm curtailments on {path}, {outlook.when(outlook.start)} to midnight"
    return Table(Curtailment, _rows(outlook), title, warnings=outlook.warnings)


def _rows(outlook: Outlook) -> Iterator[Curtailment]:
    local = outlook.clock.local
    notice = int(outlook.parameters.on(constants.CURTAIL_MINUTES, outlook.today)) * HOUR // 60
    alike = groupby(
        outlook.stretches(), lambda s: curtailed_parts(s.capability, outlook.in_force(s.start))
    )
    for found, (*run,) in alike:
        start, stop = run[0].start, run[-1].stop
        times = start, stop, start - (start - outlook.start) % HOUR - notice
        for part in found:
            mw = trimmed(part.held_mw), trimmed(part.curtailed_mw)
            yield Curtailment._make([outlook.path.name, *map(local, times), part.holder, *mw])
