"""What a statement's file adds to the text: interest by quarter, net RR and the balance's past.

These need each upgrade settled from its start, which the text statement must never pay for. A
chart that is only `drawn` needs less: its early years have a point a quarter, from checkpoints.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.core.days import (
    ALWAYS,
    Day,
    date_of,
    date_unless_never,
    month_of,
    quarter_span,
    years_after,
)
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.crediting.rules.account import Earning
from ledger.crediting.rules.journal import Movement
from ledger.crediting.rules.model import ADVISED
from ledger.crediting.rules.net_rr import net_rr_cents
from ledger.crediting.rules.settlement import Settlement
from ledger.interest.rules.rates import MONTHLY_FACTORS
from ledger.store.view import LogView
from projections.crediting.net_rr import apportionments
from projections.report.options import AsOf, FromDay, OnlyUpgrade, ToDay
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.statements.balance_trace import BalanceTrace, Past, Point, jump_days, summed_points
from projections.statements.quarter_closes import Closes, closes_of, completed
from projections.statements.statement import (
    AccountStatement,
    Statement,
    Whose,
    period_market,
    walk,
    whole_statement,
)
from projections.subledger.unpaid import Unpaid, unpaid_credits

# Before its last years, a drawn chart has no room to tell one month from the next.
_YEARS_IN_DETAIL = 5


class QuarterInterest(NamedTuple):
    """`earlier` is the quarter's days before the period, which are rounded with the rest."""

    quarter: str
    earlier: list[Earning]
    earlier_cents: int
    earnings: list[Earning]
    cents: int


class AccountDetail(NamedTuple):
    statement: AccountStatement
    quarters: list[QuarterInterest]
    net_rr: Decimal
    # For an advance, the day by which it is due in full.
    life_ends: dt.date | None
    compensated_on: dt.date | None
    past: Past
    # None where later service owes the credits.
    repayment: str | None
    owner: str | None
    is_abandoned: bool
    # Before this day, `past` has only the quarters' closes.
    since: Day = ALWAYS
    # Whether an adjustment has the provider pay it.
    is_adjusted_by_the_provider: bool = False

    @property
    def is_advance(self) -> bool:
        return self.repayment not in (None, ADVISED)


class StatementDetail(NamedTuple):
    statement: Statement
    accounts: list[AccountDetail]
    only_upgrade: str | None

    @property
    def history(self) -> list[Point]:
        """The balance over all upgrades, from the first movement to the end of the period."""
        since = max((account.since for account in self.accounts), default=ALWAYS)
        pasts = (account.past for account in self.accounts)
        return summed_points(pasts, self.statement.last.toordinal(), since)


def statement_detail(
    log: LogView,
    drawn: bool = False,
    *,
    party: Whose,
    from_: FromDay = None,
    to: ToDay = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> StatementDetail:
    market = period_market(log, from_, to, as_of)
    names, spelt = market.select(upgrade, party)
    party = spelt or party
    accounts, unpaid = _accounts(market, names, party, from_, drawn)
    return _detail(market, party, accounts.get(party, []), from_, upgrade, unpaid)


def every_statement_detail(
    log: LogView,
    drawn: bool = False,
    *,
    from_: FromDay = None,
    to: ToDay = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> list[StatementDetail]:
    """One for each party that has an account. Each upgrade is settled once."""
    market = period_market(log, from_, to, as_of)
    names, _ = market.select(upgrade, None)
    (found, rows), unpaid = _accounts(market, names, None, from_, drawn), defaultdict(list)
    for row in rows:
        unpaid[row.payer].append(row)
        unpaid[row.payee].append(row)
    parties = tracked("Gathering statements", sorted(found))
    return [_detail(market, p, found[p], from_, upgrade, unpaid[p]) for p in parties]


def balance_history(
    log: LogView, *, party: Whose, as_of: AsOf = None, upgrade: OnlyUpgrade = None
) -> list[Point]:
    """A party's balance for a chart: by quarter, and in its last years as a statement has it."""
    market = Market(log, as_of)
    names, spelt = market.select(upgrade, party)
    party, since = spelt or party, _detailed_since(market.day, market.day)
    # A party loads many upgrades on which it never gets an account.
    accounts = settle(market, names, market.day, Settlement.totals)
    names = [name for name in names if party in accounts[name]]
    steps = jump_days(market.upgrades[name] for name in names)

    def finish(settlement: Settlement) -> tuple[Past, Closes]:
        trace = BalanceTrace(settlement, party, steps, since=since)
        trace.advance(market.day)
        return trace.past(party), closes_of(settlement.checkpoints, since)

    found = settle(market, names, since, finish)
    earlier = completed(market, {name: closes for name, (_, closes) in found.items()}, since)
    pasts = (
        past.after({day: cents.get(party, 0) for day, cents in earlier[name].items()}, since)
        for name, (past, _) in found.items()
    )
    return summed_points(pasts, market.day, since)


def _detail(
    market: Market,
    party: str,
    accounts: list[AccountDetail],
    from_: dt.date | None,
    upgrade: str | None,
    unpaid: list[Unpaid],
) -> StatementDetail:
    made = whole_statement(market, party, [one.statement for one in accounts], from_, upgrade)
    return StatementDetail(made._replace(unpaid=unpaid), accounts, upgrade)


def _accounts(
    market: Market, upgrades: list[str], only: str | None, from_: dt.date | None, drawn: bool
) -> tuple[dict[str, list[AccountDetail]], list[Unpaid]]:
    first = from_.toordinal() if from_ else ALWAYS
    net = {name: net_rr_cents(found) for name, found in apportionments(market, upgrades).items()}
    steps = jump_days(market.upgrades[name] for name in upgrades)
    since = _detailed_since(first, market.day) if drawn else ALWAYS

    def finish(settlement: Settlement) -> tuple[dict[str, AccountDetail], Closes]:
        name = settlement.upgrade.name
        trace = BalanceTrace(settlement, only, steps, since)
        accounts = dict(_on_upgrade(trace, only, first, market.day, net.get(name, {})))
        return accounts, closes_of(settlement.checkpoints, since)

    found = settle(market, upgrades, since, finish)
    known = {name: closes for name, (accounts, closes) in found.items() if accounts}
    earlier = completed(market, known, since)

    by_party = defaultdict(list)
    for name, (accounts, _) in found.items():
        for party, account in accounts.items():
            balances = {day: cents.get(party, 0) for day, cents in earlier[name].items()}
            past = account.past.after(balances, since)
            by_party[party].append(account._replace(past=past, since=since))
    return by_party, unpaid_credits(market, upgrades, only)


def _detailed_since(first: Day, last: Day) -> Day:
    """The last quarter's close before both the period and the chart's last years."""
    day = min(first, years_after(last, -_YEARS_IN_DETAIL))
    return max(ALWAYS, quarter_span(month_of(day).quarter)[0] - 1)


def _on_upgrade(
    trace: BalanceTrace, only: str | None, first: Day, last: Day, net_cents: dict[str, int]
) -> Iterator[tuple[str, AccountDetail]]:
    settlement, upgrade = trace.settlement, trace.settlement.upgrade
    quarter_eve = quarter_span(month_of(first).quarter)[0] - 1
    trace.advance(quarter_eve)
    before = trace.journal_through(first - 1)
    earlier_cents = {m.party: m.cents for m in before.movements if m.kind == "interest"}
    sharing = {party for party, cents in net_cents.items() if cents}
    walked = walk(settlement, only, first, last, trace.journal_through, sharing)
    for party, made, movements, closing in walked:
        earlier = before.earnings.get(party, []), earlier_cents.get(party, 0)
        detail = AccountDetail(
            made,
            list(_quarters(made.earnings, movements, *earlier)),
            dollars(net_cents.get(party, 0)),
            date_unless_never(upgrade.life_ends),
            date_of(closing.compensated_on) if closing.compensated_on else None,
            trace.past(party),
            upgrade.repayment.way if upgrade.repayment else None,
            upgrade.owner,
            upgrade.cause == "abandonment",
            is_adjusted_by_the_provider=any(
                one.payee == party for one in upgrade.providers_adjustments
            ),
        )
        yield party, detail


def _quarters(
    earnings: list[Earning], movements: list[Movement], earlier: list[Earning], earlier_cents: int
) -> Iterator[QuarterInterest]:
    cents = {month_of(m.day).quarter: m.cents for m in movements if m.kind == "interest"}
    for quarter, group in groupby(earnings, lambda earning: earning.rate.quarter):
        begun = bool(earlier) and earlier[0].rate.quarter == quarter
        before = (_joined(earlier), earlier_cents) if begun else ([], 0)
        yield QuarterInterest(quarter, *before, _joined(group), cents.get(quarter, 0))


def _joined(earnings: Iterable[Earning]) -> list[Earning]:
    """One quarter's earnings, with a single row for adjacent days that earn alike."""
    rows: list[Earning] = []
    for earning in earnings:
        if rows and _continues(rows[-1], earning):
            rows[-1] = rows[-1]._replace(last=earning.last)
        else:
            rows.append(earning)
    return rows


def _continues(row: Earning, earning: Earning) -> bool:
    new_factor = row.rate.convention == MONTHLY_FACTORS and date_of(earning.first).day == 1
    same_balance = row.principal_cents == earning.principal_cents
    return same_balance and row.last + 1 == earning.first and not new_factor
