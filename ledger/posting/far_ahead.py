"""An event may be posted ahead of its day, but 2062 is more likely a slip for 2026."""

import datetime as dt

from ledger.core.days import Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, Findings
from ledger.core.errors import Source
from ledger.events.registry import event_types
from ledger.posting.batch import Batch
from ledger.store.entry import REVERSAL

_DAYS_A_YEAR = 366
# The fields that may date an event.
_DATING = "date", "month", "quarter", "year"
# A bank takes an order some days before its value date.
_MOST_DAYS_TO_VALUE = 14


def horizon(years: int = 1) -> Day:
    """The last day that raises no doubt."""
    return dt.date.today().toordinal() + years * _DAYS_A_YEAR


def doubt_far_ahead(batch: Batch) -> None:
    """Doubt each new event that is dated further ahead than its type's `years_ahead`."""
    first_horizon, types = horizon(), event_types()
    for entries in batch.new.values():
        for entry in entries:
            if entry.day <= first_horizon or entry.type == REVERSAL:
                continue
            kind = types[entry.type]
            if kind.from_desk and (years := kind.years_ahead) and entry.day > horizon(years):
                field = next((name for name in _DATING if name in kind.model_fields), "")
                span = "a year" if years == 1 else f"{years} years"
                cause = f"Its date, {date_of(entry.day)}, is more than {span} from now."
                batch.doubt(entry, DoubtKind.FUTURE, field, cause)


def notice_value_date(date: dt.date, source: Source, found: Findings) -> None:
    """For a payout or a run of `pay`, whose one date is that of all its payments."""
    days_ahead = (date - dt.date.today()).days
    told = f"{date} is in the future. Interest runs until then."
    if days_ahead > _MOST_DAYS_TO_VALUE:
        found.doubts.append(Doubt(DoubtKind.FUTURE, source, "date", told))
    elif days_ahead > 0:
        found.warnings.append(told)
