"""The repayment schedule of an advance: what has fallen due, and then what is expected to."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.money import dollars
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.model import Payment
from ledger.crediting.rules.repayment import BILL_CREDITS, Instalment
from ledger.store.view import LogView
from projections.crediting.balances import not_repayable_notes
from projections.forecast.endings import AssumedRate, Estimate, Start
from projections.forecast.outlook import Outlook
from projections.report.options import OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table

_EXCESS_REFUND = "excess_refund"
_NO_CHARGES = "No transmission charges are assumed beyond those posted."


class Scheduled(NamedTuple):
    """`funded` and `interest` are what was added since the party's row before.

    An instalment is its `amount` and what was `paid_ahead` of its date. `to_pay` is still unpaid.
    """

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
    paid_ahead: Annotated[Decimal, Column(total=True, optional=True)]
    to_pay: Dollars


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
        every = ((holder, due.due, one) for due in months for holder, one in _instalments(due))
        return sorted(row for row in every if party in (None, row[0]))

    rows, notes = [], list[str]()
    for name, found in outlook.months_due(list(advances), gather, ALWAYS).items():
        earlier: dict[str, Totals] = {}
        payments = outlook.market.payments(name)
        for holder, day, one in found:
            before, earlier[holder] = earlier.get(holder, Totals()), one.account
            ahead = _paid_cents(one, _received(payments, holder, min(day - 1, outlook.start)))
            paid = _paid_cents(one, _received(payments, holder, outlook.start))
            ahead = max(0, min(ahead, paid))
            row = Scheduled(
                upgrade=name,
                party=holder,
                date=date_of(day),
                funded=dollars(one.account.funded - before.funded),
                interest=dollars(one.account.interest - before.interest),
                room=dollars(one.room_cents),
                rate_percent=one.rate.rate_percent if one.rate else None,
                instalments_left=one.left or None,
                amount=dollars(one.cents - ahead),
                basis=one.basis,
                estimate=day > outlook.start,
                paid_ahead=dollars(ahead),
                to_pay=dollars(one.cents - paid),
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


def _instalments(due: MonthDue) -> Iterator[tuple[str, Instalment]]:
    yield from due.repaid.instalments.items() if due.repaid else ()
    for sponsor, account in due.overrefunded.items():
        yield sponsor, Instalment(_EXCESS_REFUND, account, 0, -account.excess)


def _received(payments: list[Payment], party: str, last: Day) -> int:
    return sum(cents for day, payee, _, cents, _ in payments if payee == party and day <= last)


def _paid_cents(instalment: Instalment, received_cents: int) -> int:
    """Cash pays the oldest instalments first. A negative one first cancels what is unpaid."""
    before = instalment.account.due
    return min(received_cents, before + instalment.cents) - min(received_cents, before)
