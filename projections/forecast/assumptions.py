"""What a forecast takes for granted, where nothing is posted yet.

Each assumption becomes an ordinary input of the settlement, so a forecast comes true if the same
things are later posted. `repeating` has those that carry last year's sums on.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Protocol

from ledger.core.days import Day, month_of, months
from ledger.core.errors import LedgerError, MissingRate
from ledger.core.wording import Message, Option
from ledger.events.fields import Kind
from ledger.interest.rules.rates import Rates
from ledger.store.view import LogView

BASE = "base"
_HIGHEST_PERCENT, _LONGEST_LAG_DAYS = 100, 365


class Case(Protocol):
    """Events that are tried beside the ledger as it stands."""

    def tried_on(self, log: LogView, party: str | None) -> LogView:
        """The log with those events. `party` is the one whose forecast it is."""


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The options of every forecast."""

    as_of: Annotated[
        dt.date | None,
        "Start from the close of this day. Default: today, or the last day with a rate if earlier.",
    ] = None
    rate_percent: Annotated[
        Decimal | None,
        Kind("percent"),
        "The annual rate for quarters that have none. Default: the latest posted.",
    ] = None
    lag_days: Annotated[int, "Each sum is paid this many days after it falls due. Default: 0."] = 0
    repeat_last_year: Annotated[bool, "Short-term credits go on as in the last twelve months."] = (
        False
    )
    case: Annotated[
        Mapping[str, Case] | None,
        Kind("cases"),
        "Also work out this case, beside the case `base`: a name with its events, or words such as "
        "`roll in U1 on 2030-01-01` or `request 50 MW on U1 from 2030-01-01`.",
    ] = None

    def __post_init__(self) -> None:
        if self.rate_percent is not None:
            check_percent(self.rate_percent, "rate-percent")
        if self.lag_days > _LONGEST_LAG_DAYS:
            problem = f"A lag of {self.lag_days:,} days is more than {_LONGEST_LAG_DAYS}."
            raise LedgerError(Message("{} Check {}.", problem, Option("lag-days")))


def check_percent(percent: Decimal, option: str) -> None:
    if not 0 <= percent <= _HIGHEST_PERCENT:
        raise LedgerError(
            f"A rate of {percent:f}% is not between 0 and {_HIGHEST_PERCENT}. "
            + Message("For 6.75%, write {}.", Option(option, "6.75"))
        )


def fraction_notes(percent: Decimal | None, option: str) -> list[str]:
    """A spreadsheet keeps 8% as 0.08, and that is easily copied."""
    if not percent or percent >= 1:
        return []
    meant = f"{(percent * 100).normalize():f}"
    told = f"A rate of {percent:f}% is less than 1%. For {meant}%, write "
    return [told + Message("{}.", Option(option, meant))]


def latest_percent(posted: Rates, start: Day) -> Decimal:
    if not posted.by_quarter:
        raise MissingRate(month_of(start).quarter)
    return posted.by_quarter[max(posted.by_quarter)][0]


def with_assumed_rate(posted: Rates, percent: Decimal, start: Day, last: Day) -> Rates:
    """A gap among the past's rates stays a gap."""
    quarters = (month.quarter for month in months(min(start, posted.last_day) + 1, last + 1))
    return Rates(dict.fromkeys(quarters, (percent, 0)) | {**posted.by_quarter}, posted.conventions)
