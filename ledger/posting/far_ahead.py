"""A payment may be posted ahead of its day, but not by years."""

import datetime as dt
from collections.abc import Iterable, Iterator

from ledger.core.days import Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, Findings, skipping
from ledger.core.errors import Source
from ledger.store.entry import Entry

_MOST_DAYS_AHEAD = 366
# A bank takes an order some days before its value date.
_MOST_DAYS_TO_VALUE = 14
_SKIP = skipping(DoubtKind.FUTURE, "leaves this row out")


def horizon() -> Day:
    """The last day that raises no doubt."""
    return dt.date.today().toordinal() + _MOST_DAYS_AHEAD


def far_ahead(entries: Iterable[Entry], noun: str = "payment") -> Iterator[Doubt]:
    """A doubt for each new entry beyond the horizon."""
    last = horizon()
    for entry in entries:
        if entry.day > last and entry.source:
            cause = f"The {noun}'s date, {date_of(entry.day)}, is more than a year from now."
            stake = entry.event.at_stake()
            yield Doubt(DoubtKind.FUTURE, entry.source, "date", cause, stake, [_SKIP])


def notice_value_date(date: dt.date, source: Source, found: Findings) -> None:
    """For a payout or a run of `pay`, whose one date is that of all its payments."""
    days_ahead = (date - dt.date.today()).days
    told = f"{date} is in the future. Interest runs until then."
    if days_ahead > _MOST_DAYS_TO_VALUE:
        found.doubts.append(Doubt(DoubtKind.FUTURE, source, "date", told))
    elif days_ahead > 0:
        found.warnings.append(told)
