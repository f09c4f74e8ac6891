"""The repayment schedule of an advance: what has fallen due, and then what is expected to."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, date_of
from ledger.core.money import dollars
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.repayment import BILL_CREDITS, Instalment
from ledger.store.view import LogView
from projections.crediting.balances import not_repayable_notes
from projections.forecast.endings import AssumedRate, Estimate, Start
from projections.forecast.outlook import Outlook
from projections.report.options import OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table

_NO_CHARGES = "No transmission charges are assumed beyond those posted."


class Scheduled(NamedTuple):
    """`funded` and `interest` are what was added since the party's row before."""

    upgrade: str
    party: str
    date: dt.date
    funded: Dollars
    interest: Dollars
    room: Decimal
    rate_percent: Annotated[Decimal | None, Column("Rate %", optional=True)]
    instalments_left: Annotated[int | None, Column("Left", optional=True)]
    amount: Dollars
    basis: Annotated[str, Column(hidden=True)]
    estimate: Estimate


def repayment(
    log: LogView,
    *,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Scheduled]:
    """The schedule on which each advance is repaid. Rows still to come are estimates."""
    outlook = Outlook(log, as_of, rate_percent)
    names, party = outlook.market.select(upgrade, party)
    advances = {name: outlook.market.upgrades[name] for name in names}
    advances = {name: terms for name, terms in advances.items() if terms.repayment}

    def gather(months: Iterator[MonthDue]) -> list[tuple[str, int, Instalment]]:
        return sorted(
            (holder, due.due, instalment)
            for due in months
            for holder, instalment in (due.repaid.instalments.items() if due.repaid else ())
            if party in (None, holder)
        )

    rows, notes = [], list[str]()
    for name, found in outlook.months_due(list(advances), gather, ALWAYS).items():
        earlier: dict[str, Totals] = {}
        for holder, day, one in found:
            before, earlier[holder] = earlier.get(holder, Totals()), one.account
            row = Scheduled(
                upgrade=name,
                party=holder,
                date=date_of(day),
                funded=dollars(one.account.funded - before.funded),
                interest=dollars(one.account.interest - before.interest),
                room=dollars(one.room_cents),
                rate_percent=one.rate.rate_percent if one.rate else None,
                instalments_left=one.left or None,
                amount=dollars(one.cents),
                basis=one.basis,
                estimate=day > outlook.start,
            )
            rows.append(row)
        notes += not_repayable_notes(advances[name], party)
    expected = [advances[name].repayment for name in {row.upgrade for row in rows if row.estimate}]
    if expected:
        notes += outlook.notes
    if any(terms and terms.way == BILL_CREDITS for terms in expected):
        notes.append(_NO_CHARGES)
    title = f"Repayment of advances, estimated after {date_of(outlook.start)}"
    return Table(Scheduled, rows, title, group_by="upgrade", notes=notes)
