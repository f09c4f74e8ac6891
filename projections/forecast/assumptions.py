"""What a forecast takes for granted, where nothing is posted yet.

Each assumption becomes an ordinary input of the settlement, so a forecast comes true if the same
things are later posted. Say that a generator's last bill was for September 2026, and that its bill
for March 2026 was 60,000. The forecast then has a bill of 60,000 in March of every later year.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Protocol

from ledger.core.days import NEVER, Day, Month, date_of, month_of, months, years_after
from ledger.core.errors import LedgerError, MissingRate
from ledger.core.money import ONE, Exact, split
from ledger.core.wording import Message, Option
from ledger.crediting.rules import point_to_point_credits
from ledger.crediting.rules.assignments import holders
from ledger.crediting.rules.model import (
    LONG_TERM,
    Service,
    StatedCredit,
    TransmissionCharge,
    Upgrade,
)
from ledger.crediting.rules.repayment import BILL_CREDITS
from ledger.crediting.rules.settlement import Inputs
from ledger.events.fields import Kind
from ledger.interest.rules.rates import Rates
from ledger.store.view import LogView

BASE = "base"
# Advised credits with no service life may never catch up with the interest.
MOST_YEARS_OF_ADVICE = 50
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


@dataclass(frozen=True)
class LastYear:
    """Sums of the twelve months that end with `last`, by the month's number in the year."""

    last: Month
    cents: Counter[int]

    @classmethod
    def of(cls, sums: Iterable[tuple[Day, int]], last: Month) -> "LastYear":
        year = cls(last, Counter())
        for day, cents in sums:
            if years_after(last.stop, -1) <= day < last.stop:
                year.cents[date_of(day).month] += cents
        return year

    def repeated(self, start: Day, stop: Day) -> Iterator[tuple[Month, int]]:
        """In each later month that is not over by the close of `start`."""
        for month in months(max(self.last.stop, start + 1), stop):
            if cents := self.cents[date_of(month.first).month]:
                yield month, cents


def posted_monthly(upgrade: Upgrade) -> LastYear | None:
    """The last twelve months of its transmission bills or its advices, if its credits are those."""
    sums = [(one.day, one.cents) for one in upgrade.stated if one.is_advice]
    if (terms := upgrade.repayment) and terms.way == BILL_CREDITS:
        sums = [(one.day, one.cents) for one in terms.charges if one.day >= upgrade.in_service]
    return LastYear.of(sums, month_of(max(sums)[0])) if sums else None


def going_on(upgrade: Upgrade, start: Day) -> Upgrade:
    """With its bills or its advices carried on from the last one."""
    if upgrade.repayment is None or (year := posted_monthly(upgrade)) is None:
        return upgrade
    if not upgrade.is_advance:
        return upgrade._replace(stated=(*upgrade.stated, *_advised_again(upgrade, year, start)))
    later = year.repeated(start, upgrade.end_date)
    bills = (TransmissionCharge(month.stop - 1, cents, 0) for month, cents in later)
    terms = upgrade.repayment._replace(charges=(*upgrade.repayment.charges, *bills))
    return upgrade._replace(repayment=terms)


def advised_after_roll_in(upgrade: Upgrade, start: Day) -> list[StatedCredit]:
    """The rest of a schedule that was typed in ahead. The roll-in repays that money instead."""
    first = max(start + 1, month_of(upgrade.ends).stop) if upgrade.rolled_in else NEVER
    return [one for one in upgrade.stated if one.is_advice and one.day >= first]


def cut_at_roll_in(upgrade: Upgrade, start: Day) -> Upgrade:
    """The advice for the roll-in's own month falls due with it, and none does later."""
    if not upgrade.rolled_in:
        return upgrade
    dropped, month = set(advised_after_roll_in(upgrade, start)), month_of(upgrade.ends)
    kept = (
        one._replace(day=upgrade.ends) if one.is_advice and month_of(one.day) == month else one
        for one in upgrade.stated
        if one not in dropped
    )
    return upgrade._replace(stated=tuple(kept))


def _advised_again(upgrade: Upgrade, year: LastYear, start: Day) -> Iterator[StatedCredit]:
    """Whoever buys a payee's rights after its last advice gets the later ones."""
    by_parties: dict[StatedCredit, list[tuple[Day, int]]] = defaultdict(list)
    for one in (credit for credit in upgrade.stated if credit.is_advice):
        parties = one._replace(day=0, cents=0, position=0, is_assumed=True)
        by_parties[parties].append((one.day, one.cents))
    stop = upgrade.ends + 1
    if upgrade.ends == NEVER:
        stop = min(upgrade.abandoned, years_after(start, MOST_YEARS_OF_ADVICE))
    for parties, sums in by_parties.items():
        for month, cents in LastYear.of(sums, year.last).repeated(start, stop):
            if (day := min(month.stop - 1, upgrade.ends)) > start:
                held = holders(upgrade.assignments, parties.payee, sums[-1][0] + 1, day)
                for payee, part in split(cents, held).items():
                    yield parties._replace(day=day, payee=payee, cents=part)


def short_term_again(inputs: Inputs, start: Day) -> Iterator[Service]:
    """A month's sale for each month to come, which brings its credits up to last year's.

    Short-term service that is already posted for that month counts toward it.
    """
    upgrade, last = inputs.upgrade, month_of(month_of(start + 1).first - 1)
    posted, days = Counter[Day](), (years_after(last.stop, -1), upgrade.ends)
    for service in inputs.services:
        if service.kind not in LONG_TERM:
            stretches = point_to_point_credits.stretches(service, upgrade, inputs.upgrades, *days)
            posted.update(point_to_point_credits.monthly_cents(service, stretches))
    for month, cents in LastYear.of(posted.items(), last).repeated(start, upgrade.ends):
        if (more_cents := cents - posted[month.first]) > 0:
            yield Service(
                name=f"(short-term sales of {month.label})",
                customer="",
                kind="short_term_firm",
                requested=month.first,
                first=month.first,
                stop=month.stop,
                mw=ONE,
                rate_cents=Exact(more_cents),
                rate_per="month",
                seconds=None,
                impacts_mw={upgrade.name: ONE},
                factors={},
                positions=(),
            )
