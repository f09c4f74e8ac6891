"""Energy imbalance by the hour, and the month's bill."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import LedgerError
from ledger.core.money import Exact, dollars, to_places, trimmed
from ledger.core.wording import Message, Option, Run
from ledger.events.fields import Kind
from ledger.imbalance.rules.bands import SettledHour
from ledger.store.view import LogView
from projections.imbalance.months import BilledMonth, billed_months
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.options import OneMonth
from projections.report.table import Column, Dollars, Table

TheMonth = Annotated[str, Kind("month"), "The month, such as 2009-11."]
OnlyCustomer = Annotated[str | None, "Only this customer."]
_SIGNS = "The customer pays a positive amount, and is paid a negative one."


class ImbalanceHour(NamedTuple):
    """Each row is one hour of one customer.

    Fields:
        date: The hour is in this day.
        hour: The hour ends this many hours after midnight.
        taken_mw: The customer took this many MW.
        scheduled_mw: The customer had scheduled this many MW.
        imbalance_mw: The customer took this many MW more than it scheduled.
        band: The size of the deviation puts the hour in band 1, 2 or 3.
        incremental_cost: The price indexes give this cost in dollars for each MWh.
        price: The band makes this price of the cost. Band 1 has none.
        amount: The customer owes this much for the hour. It is 0.00 in band 1, which is netted over
            the month.
    """

    customer: str
    date: dt.date
    hour: int
    taken_mw: Annotated[Decimal, Column("Taken MW")]
    scheduled_mw: Annotated[Decimal, Column("Scheduled MW")]
    imbalance_mw: Annotated[Decimal, Column("Imbalance MW")]
    band: int
    incremental_cost: Annotated[Decimal, Column("Cost")]
    price: Decimal | None
    amount: Dollars


class ImbalanceBill(NamedTuple):
    """Each row is one customer's bill for one month.

    Fields:
        month: The bill is for this month.
        hours: This many hours have meter data.
        missing_hours: This many hours of the month have none.
        netted_mwh: The small deviations, those of band 1, net to this many MWh.
        average_cost: The month's average incremental cost is this many dollars for each MWh.
        netted_amount: The netted energy costs this much at that average.
        band_2_amount: The hours in band 2 cost this much.
        band_3_amount: The hours in band 3 cost this much.
        total: The customer owes this much. A negative amount is in its favour.
    """

    customer: str
    month: Annotated[str, Column(hidden=True)]
    hours: int
    missing_hours: Annotated[int, Column(hidden=True)]
    netted_mwh: Annotated[Decimal, Column("Netted MWh")]
    average_cost: Annotated[Decimal, Column("Average")]
    netted_amount: Annotated[Dollars, Column("Netted", total=True)]
    band_2_amount: Annotated[Dollars, Column("Band 2", total=True)]
    band_3_amount: Annotated[Dollars, Column("Band 3", total=True)]
    total: Dollars


@takes_as_of
def imbalance_hours(
    log: LogView,
    *,
    month: TheMonth,
    customer: OnlyCustomer = None,
    date: Annotated[dt.date | None, "Only this day of the month."] = None,
) -> Table[ImbalanceHour]:
    """Each hour's energy imbalance, its band and its amount."""
    if date is not None and f"{date:%Y-%m}" != month:
        remedy = Message("Check {} and {}.", Option("date"), Option("month"))
        raise LedgerError(f"{date} is not in {month}. " + remedy)
    rows: list[ImbalanceHour] = []
    warnings: list[str] = []
    for billed in billed_months(log, month, customer and party_named(log, customer)):
        wanted = (h for h in billed.bill.hours if date is None or h.hour.day == date.toordinal())
        rows += [_hour_row(billed.customer, hour) for hour in wanted]
        warnings += billed.warnings()
    note = Message("{} Band 1 is netted over the month, in {}.", _SIGNS, Run("imbalance bill"))
    return Table(
        ImbalanceHour,
        rows,
        f"Energy imbalance by the hour, {date or month}",
        group_by="customer",
        notes=[note] if rows else [],
        warnings=warnings,
    )


@takes_as_of
def imbalance_bill(
    log: LogView, *, month: OneMonth = None, customer: OnlyCustomer = None
) -> Table[ImbalanceBill]:
    """Each customer's energy imbalance bill for a month, or for every month."""
    rows: list[ImbalanceBill] = []
    warnings: list[str] = []
    for billed in billed_months(log, month, customer and party_named(log, customer)):
        rows.append(_bill_row(billed))
        warnings += billed.warnings()
    return Table(
        ImbalanceBill,
        rows,
        f"Energy imbalance bill, {month}" if month else "Energy imbalance bills",
        group_by=None if month else "month",
        notes=[_SIGNS] if rows else [],
        warnings=warnings,
    )


def per_mwh(price: Exact) -> Decimal:
    """A price with at least its cents."""
    cents = to_places(price, 2)
    return cents if cents == trimmed(price) else trimmed(price)


def _hour_row(customer: str, settled: SettledHour) -> ImbalanceHour:
    hour = settled.hour
    return ImbalanceHour(
        customer,
        date_of(hour.day),
        hour.number,
        trimmed(hour.taken_mw),
        trimmed(hour.scheduled_mw),
        trimmed(hour.imbalance_mw),
        settled.band,
        per_mwh(hour.cost),
        per_mwh(settled.price.per_mwh) if settled.price else None,
        dollars(settled.cents),
    )


def _bill_row(billed: BilledMonth) -> ImbalanceBill:
    bill = billed.bill
    return ImbalanceBill(
        billed.customer,
        billed.month.label,
        len(bill.hours),
        billed.missing_count,
        trimmed(bill.netted_mwh),
        to_places(bill.average_cost, 2),
        dollars(bill.netted_cents),
        dollars(bill.band_cents(2)),
        dollars(bill.band_cents(3)),
        dollars(bill.total_cents),
    )
