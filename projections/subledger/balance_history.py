"""The report `balance-history`: `balances` at the end of each period, from one settlement."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from ledger.core.days import Day, date_of, months
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.crediting.balances import Owner, balance_row, holders_of
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, ToDay, check_order
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.subledger.balances import with_unpaid_roll_ins

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_Rare = Annotated[Decimal, Column(optional=True)]


class DatedBalance(NamedTuple):
    """Each row is one party's account on one upgrade on one day. Rows of different days have no
    total.

    Fields:
        date: The figures are those of the close of this day.
        funded: The party has funded this much of the upgrade.
        interest: The balance has earned this much interest.
        balance: The party has this much left to recover.
        status: The account has this status, as in `balances`.
        ends: Crediting ends on this day.
        brought_forward: The balance has this much from the old books, as in `balances`.
    """

    date: dt.date
    upgrade: str
    party: str
    funded: Decimal
    credits_paid: Decimal
    credits_received: Decimal
    interest: Decimal
    rolled_in: _Rare
    written_off: _Rare
    balance: Annotated[Decimal, Column(starts_block=True)]
    receivable: Decimal
    payable: Decimal
    status: str
    ends: dt.date | None
    roll_in_unpaid: Annotated[Decimal, Column("Roll-in unpaid", optional=True)]
    owner: Owner
    brought_forward: _Rare


def balance_history(
    log: LogView,
    *,
    from_: Annotated[dt.date | None, "The first day. Default: the first funding."] = None,
    to: ToDay = None,
    every: Annotated[Literal["month", "quarter", "year"], "The period. Default: month."] = "month",
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[DatedBalance]:
    """Each account's balance on the last day of every month, quarter or year."""
    market = Market(log, min(filter(None, (to, as_of)), default=None))
    names, party = market.select(upgrade, party)
    first = min((market.upgrades[name].funded_on for name in names), default=market.day)
    first = max(first, market.cutover)
    if from_ is not None:
        check_order(from_.toordinal(), market.day)
        first = max(first, from_.toordinal())
    ends = (month.stop - 1 for month in months(first, market.day + 1))
    days = [d for d in ends if d <= market.day and date_of(d).month % _MONTHS_IN[every] == 0]

    def walk(settlement: Settlement) -> dict[Day, dict[str, Totals]]:
        totals = {}
        for day in days:
            settlement.advance(day)
            totals[day] = settlement.totals()
        return totals

    walked = settle(market, names, days[0], walk) if days else {}
    rows: list[DatedBalance] = []
    for day in days:
        # An upgrade's terms, such as when its crediting ends, are those that stood on the day.
        standing = (market.upgrade_states[name].as_upgrade(log, day) for name in names)
        balances = [
            balance_row(terms, whose, totals, day)
            for terms in standing
            if terms is not None
            for whose, totals in holders_of(terms, walked[terms.name][day], day, party)
        ]
        rows += (DatedBalance(date_of(day), *b) for b in with_unpaid_roll_ins(log, balances, day))
    rows.sort(key=lambda row: row.upgrade)
    title = f"Balances at each {every}'s end, through {market.day_in_a_title}"
    return Table(DatedBalance, rows, title, group_by="upgrade", notes=market.notes)
