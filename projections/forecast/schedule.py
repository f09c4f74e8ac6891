"""The repayment schedule of an advance: what has fallen due, and then what is expected to."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, date_of
from ledger.core.money import dollars
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.repayment import Instalment
from projections.forecast.assumptions import BASE
from projections.forecast.outlook import CaseName, Estimate, Outlook, for_each_case
from projections.forecast.run import Run
from projections.report.table import Column, Dollars, Table

_EXCESS_REFUND = "excess_refund"


class Scheduled(NamedTuple):
    """Each row is one instalment of one party's advance.

    Fields:
        date: The instalment falls due on this day.
        funded: The party advanced this much since its row before.
        interest: The advance earned this much interest since the row before.
        room: At most this much could still fall due to the party, before this instalment.
        rate_percent: A level instalment is worked out at this annual rate.
        instalments_left: This many level instalments are left, counting this one.
        amount: This much falls due. The whole instalment is this and `paid_ahead`.
        basis: The amount is worked out as `level`, `bill_credits`, `whole_room` or `excess_refund`.
        paid_ahead: This part of the instalment was paid before its date.
        to_pay: This much is still unpaid.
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
    case: CaseName = BASE


@for_each_case
def repayment(outlook: Outlook) -> Table[Scheduled]:
    """The schedule on which each advance is repaid. Rows still to come are estimates."""
    advances = {name: outlook.market.upgrades[name] for name in outlook.upgrades}
    advances = {name: terms for name, terms in advances.items() if terms.is_advance}

    def gather(run: Run) -> tuple[list[tuple[str, int, Instalment]], dict[str, Totals]]:
        months = run.months(ALWAYS + 1)
        every = ((holder, due.due, one) for due in months for holder, one in _instalments(due))
        found = sorted(row for row in every if outlook.shows(row[0]))
        return found, run.settlement.totals_brought_forward()

    rows, notes = [], list[str]()
    for name, (found, opened) in outlook.run(gather, list(advances), opening=ALWAYS).items():
        earlier = dict(opened)
        paid = [one for one in outlook.market.payments(name) if one[0] <= outlook.start]
        for holder, day, one in found:
            before, earlier[holder] = earlier.get(holder, Totals()), one.account
            cash = [(paid_on, cents) for paid_on, payee, _, cents, _ in paid if payee == holder]
            cash.append((ALWAYS, opened.get(holder, Totals()).received))
            later = [other for whose, due, other in found if whose == holder and due > day]
            ahead = _covered_cents(one, sum(cents for paid_on, cents in cash if paid_on < day))
            to_pay = _to_pay_cents(one, later, sum(cents for _, cents in cash))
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
                to_pay=dollars(to_pay),
            )
            rows.append(row)
        notes += outlook.not_repayable_notes(name)
        notes += (
            f"{holder} on {name} starts from {dollars(totals.unclaimed):,} left to claim, which "
            f"was brought forward on {date_of(outlook.market.cutover)}."
            for holder, totals in opened.items()
            if outlook.shows(holder)
        )
    if any(row.estimate for row in rows):
        notes += outlook.notes
    title = f"Repayment of advances, estimated after {date_of(outlook.start)}"
    return Table(Scheduled, rows, title, group_by="upgrade", notes=notes)


def _instalments(due: MonthDue) -> Iterator[tuple[str, Instalment]]:
    yield from due.repaid.instalments.items() if due.repaid else ()
    for sponsor, (account, cents) in due.overrefunded.items():
        yield sponsor, Instalment(_EXCESS_REFUND, account, 0, -cents)


def _covered_cents(instalment: Instalment, received_cents: int) -> int:
    """Cash pays the oldest instalments first."""
    return max(0, min(instalment.cents, received_cents - instalment.account.due))


def _to_pay_cents(instalment: Instalment, later: list[Instalment], received_cents: int) -> int:
    """An excess refund first cancels what is unpaid. The rest is for the sponsor to pay back."""
    if instalment.cents < 0:
        overpaid_cents = received_cents - instalment.account.due - instalment.cents
        return -max(0, min(-instalment.cents, overpaid_cents))
    cancelled_cents = -sum(one.cents for one in later if one.cents < 0)
    return instalment.cents - _covered_cents(instalment, received_cents + cancelled_cents)
