"""A payment may be posted ahead of its day, but not by years."""

import datetime as dt
from collections.abc import Iterable

from ledger.core.days import Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, Findings
from ledger.core.errors import Source
from ledger.posting.batch import Batch
from ledger.store.entry import Entry

_MOST_DAYS_AHEAD = 366
# A bank takes an order some days before its value date.
_MOST_DAYS_TO_VALUE = 14


def horizon() -> Day:
    """The last day that raises no doubt."""
    return dt.date.today().toordinal() + _MOST_DAYS_AHEAD


def doubt_far_ahead(entries: Iterable[Entry], batch: Batch, noun: str = "payment") -> None:
    """Doubt each new entry beyond the horizon."""
    last = horizon()
    for entry in entries:
        if entry.day > last:
            cause = f"The {noun}'s date, {date_of(entry.day)}, is more than a year from now."
            batch.doubt(entry, DoubtKind.FUTURE, "date", cause)


def notice_value_date(date: dt.date, source: Source, found: Findings) -> None:
    """For a payout or a run of `pay`, whose one date is that of all its payments."""
    days_ahead = (date - dt.date.today()).days
    told = f"{date} is in the future. Interest runs until then."
    if days_ahead > _MOST_DAYS_TO_VALUE:
        found.doubts.append(Doubt(DoubtKind.FUTURE, source, "date", told))
    elif days_ahead > 0:
        found.warnings.append(told)
