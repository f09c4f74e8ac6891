"""The reports' rows, regrouped and signed from one party's side.

An amount is positive when it is owed to the party, or adds to what the party is owed. If Alder owes
Mesa 3,000, then Mesa's page has +3,000 from Alder, and Alder's page has −3,000 to Mesa.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from ledger.core.money import dollars
from projections.crediting.balances import Balance
from projections.forecast.endings import Forecast
from projections.report.table import THE_PROVIDER, Column, Dollars, Table
from projections.subledger.aging import Aged
from projections.subledger.invoice_aging import InvoiceAged

_MOST_NAMED = 4
_NOTHING = dollars(0)
_AGES = "days_0_30", "days_31_60", "days_61_90", "days_91_365", "over_365"
_IfAny = Annotated[Decimal, Column(total=True, optional=True)]


class Debt(NamedTuple):
    """The ages add up to `unpaid`. The two amounts after it are parts of it."""

    upgrade: str
    payer: Annotated[str | None, Column("From", absent=THE_PROVIDER)]
    payee: Annotated[str, Column("To")]
    days_0_30: Annotated[Decimal, Column("0-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    unpaid: Dollars
    not_invoiced: Annotated[Decimal, Column("Of it, not invoiced", total=True, optional=True)]
    roll_in: Annotated[Decimal, Column("Of it, a roll-in", total=True, optional=True)]


class Overpayment(NamedTuple):
    upgrade: str
    payer: Annotated[str | None, Column("Paid by", absent=THE_PROVIDER)]
    payee: Annotated[str, Column("Paid to")]
    overpaid: Decimal


class Document(NamedTuple):
    """An invoice or a credit note. `unpaid` is what the party has yet to pay of an invoice."""

    number: str
    kind: str
    date: dt.date
    due: dt.date | None
    amount: Decimal
    unpaid: Decimal


class Account(NamedTuple):
    """The amounts before `balance` add up to it."""

    upgrade: str
    party: str
    funded: _IfAny
    credits_paid: _IfAny
    interest: Dollars
    credits_received: Dollars
    rolled_in: _IfAny
    written_off: _IfAny
    balance: Annotated[Decimal, Column("Left to recover", total=True)]
    status: str
    ends: Annotated[dt.date | None, Column("End date")]


class Outcome(NamedTuple):
    """The accounts that end in one way, of which the last ends on `date`."""

    status: str
    is_past: bool
    upgrades: list[str]
    date: dt.date
    rolled_in: Decimal
    written_off: Decimal


def total(rows: Iterable[Any], field: str) -> Decimal:
    return sum((getattr(row, field) for row in rows), _NOTHING)


def debts(aging: Iterable[Aged], sign: int) -> Table[Debt]:
    """As on a statement, an overpayment lessens only what its payer owes on the same account."""
    rows = []
    for row in aging:
        credits, roll_in = max(row.unpaid, _NOTHING), max(row.roll_in_unpaid, _NOTHING)
        if unpaid := credits + roll_in:
            amounts = *_ages(row, unpaid), unpaid, min(row.not_invoiced, credits), roll_in
            signed = (amount if sign > 0 else -amount for amount in amounts)
            rows.append(Debt(row.upgrade, row.payer, row.payee, *signed))
    return Table(Debt, rows, "Unpaid, by days since the month's end")


def _ages(row: Aged, unpaid: Decimal) -> list[Decimal]:
    """Newest first, and adding up to `unpaid`. What was overpaid comes off the oldest."""
    ages = []
    for field in _AGES[:-1]:
        ages.append(min(getattr(row, field), unpaid))
        unpaid -= ages[-1]
    return [*ages, unpaid]


def largest(rows: Iterable[Debt], side: str) -> list[tuple[str, Decimal]]:
    """The sum for each payer or each payee. Where they are many, the last sum is of the rest."""
    sums = defaultdict[str, Decimal](Decimal)
    for row in rows:
        sums[getattr(row, side) or THE_PROVIDER] += row.unpaid
    ranked = sorted(sums.items(), key=lambda pair: (-abs(pair[1]), pair[0]))
    if len(ranked) <= _MOST_NAMED:
        return ranked
    named, rest = ranked[: _MOST_NAMED - 1], ranked[_MOST_NAMED - 1 :]
    return [*named, (f"{len(rest):,} others", sum((amount for _, amount in rest), _NOTHING))]


def overpayments(aging: Iterable[Aged], party: str) -> Table[Overpayment]:
    rows = (
        Overpayment(row.upgrade, row.payer, row.payee, excess if row.payer == party else -excess)
        for row in aging
        if (excess := max(-row.unpaid, _NOTHING) + max(-row.roll_in_unpaid, _NOTHING))
    )
    return Table(Overpayment, rows, "Overpaid")


def documents(register: Sequence[Any], unpaid: Iterable[InvoiceAged]) -> Table[Document]:
    """Newest first."""
    left = defaultdict[str | None, Decimal](lambda: _NOTHING)
    for row in unpaid:
        left[row.invoice] -= row.unpaid
    rows = (
        Document(row.number, row.kind, row.date, row.due, -row.amount, left[row.number])
        for row in reversed(register)
    )
    return Table(Document, rows, "Invoices and credit notes")


def late(unpaid: Iterable[InvoiceAged]) -> list[InvoiceAged]:
    """Those with something overdue, oldest first."""
    return [row for row in unpaid if row.unpaid > row.not_yet_due + row.disputed]


def accounts(balances: Table[Balance]) -> Table[Account]:
    rows = (
        Account(
            upgrade=row.upgrade,
            party=row.party,
            funded=row.funded,
            credits_paid=row.credits_paid,
            interest=row.interest,
            credits_received=-row.credits_received,
            rolled_in=-row.rolled_in,
            written_off=-row.written_off,
            balance=row.balance,
            status=row.status,
            ends=row.ends,
        )
        for row in balances
    )
    return Table(Account, rows, balances.title, notes=balances.notes)


def outcomes(forecast: Iterable[Forecast], now: Iterable[Balance], day: dt.date) -> list[Outcome]:
    """Latest first. The forecast has what is still to come, and the balances what is past."""
    groups = defaultdict(list)
    past = {row.upgrade: row for row in now if row.ends and row.ends <= day}
    for row in forecast:
        if ended := past.get(row.upgrade):
            row = row._replace(rolled_in=ended.rolled_in, written_off=ended.written_off)
        if row.date:
            groups[row.status, row.date <= day].append(row)
    summed = (
        Outcome(
            status,
            is_past,
            upgrades=[row.upgrade for row in rows],
            date=max(row.date for row in rows if row.date),
            rolled_in=total(rows, "rolled_in"),
            written_off=total(rows, "written_off"),
        )
        for (status, is_past), rows in groups.items()
    )
    return sorted(summed, key=lambda outcome: outcome.date, reverse=True)
