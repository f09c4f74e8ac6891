"""Running the settlement on past a day, with every credit paid when it falls due."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.core.days import NEVER, Day, date_of, month_of, months, quarter_span
from ledger.core.errors import LedgerError, MissingRate, counted
from ledger.core.wording import Message, Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.model import Payment, Upgrade
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from ledger.interest.rules.rates import Rates
from ledger.store.view import LogView
from projections.report.options import report_day
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

Result = TypeVar("Result")
_HIGHEST_RATE_PERCENT = 100
_LAST_DATE = date_of(NEVER - 1)


class Ending(NamedTuple):
    """An upgrade's accounts when the forecast starts, and once the last credit is paid."""

    upgrade: Upgrade
    at_start: dict[str, Totals]
    at_end: dict[str, Totals]
    # For a party that is followed: how its balance moves, by day. It starts from nothing.
    moves: dict[Day, int]


class Outlook:
    """The log with every later-dated event in it, and the assumptions that carry it forward."""

    def __init__(self, log: LogView, as_of: dt.date | None, rate_percent: Decimal | None) -> None:
        # Nothing worked out with an assumed rate may be kept as a checkpoint.
        self.market = Market(log.with_cache("off" if log.cache == "off" else "read"), _LAST_DATE)
        published = self.market.rates
        self.start, self._start_notes = report_day(as_of, published)
        self._rate_given = rate_percent is not None
        self.rate_percent = _assumed_rate(published, rate_percent, self.start)
        unpublished = min(self.start, published.last_day) + 1
        last = max([self.start, *map(self._last_due, self.market.upgrades.values())])
        quarters = (month.quarter for month in months(unpublished, last + 1))
        assumed = dict.fromkeys(quarters, (self.rate_percent, 0))
        self.market.rates = Rates({**assumed, **published.by_quarter}, published.conventions)

    @property
    def notes(self) -> list[str]:
        start, tried = date_of(self.start), len(self.market.log.tried())
        source = "" if self._rate_given else ", the latest rate posted"
        assumptions = (
            f"This is an estimate. It starts from the close of {start}, pays overdue credits the "
            "next day, and pays each later credit on the day it falls due. Quarters with no "
            f"posted rate earn {self.rate_percent:f}%{source}. Events posted with later dates "
            "count, except payments of credits. No other new service is assumed."
        )
        trial = [f"It includes {counted(tried, 'event')} tried and not posted."] if tried else []
        return [assumptions, *trial, *self._start_notes]

    def endings(
        self, upgrades: Sequence[str], roll_in: Day = NEVER, followed: str | None = None
    ) -> list[Ending]:
        """Each upgrade to its end, or to a roll-in of that upgrade alone."""

        def finish(settlement: Settlement) -> Ending:
            settlement.advance(self.start)
            at_start, moves, was = settlement.totals(), {}, 0
            for day in (self.start, *self._pay_days(settlement)):
                if day > self.start:
                    settlement.advance(day)
                    _pay_what_is_due(settlement)
                account = settlement.accounts.get(followed) if followed else None
                if account and (now := account.totals().balance) != was:
                    moves[day], was = now - was, now
            return Ending(settlement.upgrade, at_start, settlement.totals(), moves)

        return list(self._settle(upgrades, self.start, roll_in, finish).values())

    def months_due(
        self, upgrades: Sequence[str], gather: Callable[[Iterator[MonthDue]], Result], first: Day
    ) -> dict[str, Result]:
        """What `gather` makes of each upgrade's months, from `first` to its end."""

        def each_month(settlement: Settlement) -> Iterator[MonthDue]:
            settlement.advance(first - 1)
            yield from journal_through(settlement, self.start).months
            for day in self._pay_days(settlement):
                yield from journal_through(settlement, day).months
                _pay_what_is_due(settlement)

        return self._settle(upgrades, first - 1, NEVER, lambda found: gather(each_month(found)))

    def _settle(
        self,
        upgrades: Sequence[str],
        opening: Day,
        roll_in: Day,
        finish: Callable[[Settlement], Result],
    ) -> dict[str, Result]:
        """Branch off at the last quarter's close by `opening`, where a settlement can restart."""

        def branch(real: Settlement) -> Result:
            upgrade = real.upgrade._replace(ends=min(real.upgrade.ends, roll_in))
            inputs = real.inputs._replace(
                upgrade=upgrade,
                upgrades={**real.inputs.upgrades, upgrade.name: upgrade},
                payments=[
                    paid for paid in real.inputs.payments if real.day < paid[0] <= self.start
                ],
            )
            return finish(Settlement(inputs, Checkpoint(real.day, real.totals())))

        quarter_close = quarter_span(month_of(opening + 1).quarter)[0] - 1
        return settle(self.market, upgrades, quarter_close, branch)

    def _last_due(self, upgrade: Upgrade) -> Day:
        """An advance has no end. It is done in the month that the last of it is paid."""
        if upgrade.ends < NEVER:
            return upgrade.ends
        moved = [payment.day for payment in upgrade.payments] + [one.day for one in upgrade.stated]
        term = [upgrade.end_date] if upgrade.is_advance else []
        return month_of(max(self.start + 1, *term, *moved)).stop - 1

    def _pay_days(self, settlement: Settlement) -> list[Day]:
        first, ends = self.start + 1, self._last_due(settlement.upgrade)
        due_days = (min(month.stop - 1, ends) for month in months(first, ends + 1))
        return sorted({first, *due_days})


def _assumed_rate(published: Rates, given: Decimal | None, start: Day) -> Decimal:
    if given is None:
        if not published.by_quarter:
            raise MissingRate(month_of(start).quarter)
        return published.by_quarter[max(published.by_quarter)][0]
    if not 0 <= given <= _HIGHEST_RATE_PERCENT:
        raise LedgerError(
            f"A rate of {given:f}% is not between 0 and {_HIGHEST_RATE_PERCENT}. "
            + Message("For 6.75%, write {}.", Option("rate-percent", "6.75"))
        )
    return given


def _pay_what_is_due(settlement: Settlement) -> None:
    """Cash paid ahead stays where it is, and covers the next credits to fall due."""
    day = settlement.day
    payments: list[Payment] = []
    for party, account in settlement.accounts.items():
        receives, pays = account.due - account.received, account.billed - account.paid
        # A balance does not depend on who is at the other end. A payment needs a payee, so the
        # party pays itself, and what it receives is then made up to the right sum.
        if receives > 0 or pays > 0:
            receives, pays = max(0, receives), max(0, pays)
            payments += (day, party, party, pays, 0), (day, party, None, receives - pays, 0)
    settlement.take(payments)
