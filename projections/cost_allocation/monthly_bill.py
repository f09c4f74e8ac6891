"""A customer's charges for upgrades and facilities in one month."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Month, date_of, month_named
from ledger.core.money import dollars, to_cents
from ledger.cost_allocation.aggregates.facility import FacilityAggregate
from ledger.cost_allocation.aggregates.resource import ResourceAggregate
from ledger.cost_allocation.events.resources import ResourceDesignated, WaiverStudyCharged
from ledger.cost_allocation.rules.monthly_bill import (
    FacilityBill,
    ServiceBill,
    WaiverStudy,
    bill_facility,
    bill_service,
)
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.rules.model import NETWORK
from ledger.events.fields import Kind
from ledger.store.view import LogView
from projections.report.names import party_named
from projections.report.options import check_order
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

BilledMonth = Annotated[str, Kind("month"), "The month to bill."]
OnlyCustomer = Annotated[str | None, "Only this customer."]
KnownThrough = Annotated[
    dt.date | None, "Leave out events dated later. Default: the month's last day."
]
NO_ACCESS_CHARGE = "A network service that gives no mw and rate has its access charge billed apart."
# After the resource's name, it makes the `item` of its waiver studies.
WAIVER_STUDY = " waiver study"


class BillLine(NamedTuple):
    """Each row is one charge to one customer.

    Fields:
        item: The charge is for this service, resource or facility, or for a resource's waiver
            studies.
        kind: The charge is `point_to_point`, `network`, `directly_assigned` or `facility`. Waiver
            studies are directly assigned.
        upgrade_charge: The upgrades or the facility cost the customer this much for the month.
        access_charge: The service's ordinary charge, MW × rate, is this much.
        amount: The customer owes this much beyond the access charge.
        total: The customer owes this much with the access charge.
    """

    customer: str
    item: str
    kind: str
    upgrade_charge: Dollars
    access_charge: Decimal | None
    amount: Annotated[Decimal, Column("Above access", total=True)]
    total: Dollars


class Billed(NamedTuple):
    line: BillLine
    workings: ServiceBill | FacilityBill | list[WaiverStudy]


def month_market(log: LogView, month: Month, as_of: dt.date | None) -> Market:
    market = Market(log, min(date_of(month.stop - 1), as_of or dt.date.max))
    check_order(month.first, market.day)
    return market


def billed(market: Market, month: Month, customer: str | None) -> list[Billed]:
    """Each charge of the month with its workings, by customer."""
    customer = customer and party_named(market.log, customer)
    kinds = _services, _facilities, _waiver_studies
    found = [one for charges in kinds for one in charges(market, month, customer)]
    return sorted(found, key=lambda one: one.line[:3])


def monthly_bill(
    log: LogView, *, month: BilledMonth, customer: OnlyCustomer = None, as_of: KnownThrough = None
) -> Table[BillLine]:
    """A month's charges for upgrades, directly assigned costs, facilities and waiver studies.

    Point-to-point service pays the higher of its upgrade charge and its access charge.
    Everything else is paid on top of the access charge.
    """
    period = month_named(month)
    lines = [one.line for one in billed(month_market(log, period, as_of), period, customer)]
    apart = any(line.kind == NETWORK and line.access_charge is None for line in lines)
    title, notes = f"Upgrade charges for {month}", [NO_ACCESS_CHARGE] * apart
    return Table(BillLine, lines, title, group_by="customer", notes=notes)


def _services(market: Market, month: Month, customer: str | None) -> Iterator[Billed]:
    upgrades = market.upgrades
    founding = {
        founder.service
        for upgrade in upgrades.values()
        for founder in upgrade.founders
        if upgrade.designated is None and customer in (None, founder.customer)
    }
    services = [
        (service, NETWORK if service.kind == NETWORK else "point_to_point")
        for state in market.log.get_each(ServiceAggregate, founding, market.day).values()
        if (service := state.as_service(market.studies.requests))
    ]
    services += [(u.designated, "directly_assigned") for u in upgrades.values() if u.designated]
    for service, kind in services:
        if customer not in (None, service.customer):
            continue
        bill = bill_service(service, upgrades, month)
        if bill.upgrades_cents:
            priced = service.kind != NETWORK or bill.access_cents
            access = dollars(bill.access_cents) if priced else None
            item = next(iter(service.impacts_mw)) if kind == "directly_assigned" else service.name
            amounts = dollars(bill.added_cents), dollars(bill.added_cents + bill.access_cents)
            charge = dollars(bill.upgrades_cents)
            yield Billed(BillLine(service.customer, item, kind, charge, access, *amounts), bill)


def _facilities(market: Market, month: Month, customer: str | None) -> Iterator[Billed]:
    for name, facility in market.log.get_all(FacilityAggregate, market.day).items():
        history = facility.terms()
        for payer in {terms.customer for terms in history if customer in (None, terms.customer)}:
            bill = bill_facility(history, payer, month)
            if amount := dollars(bill.cents):
                yield Billed(BillLine(payer, name, "facility", amount, None, amount, amount), bill)


def _waiver_studies(market: Market, month: Month, customer: str | None) -> Iterator[Billed]:
    for name, resource in market.log.get_all(ResourceAggregate, market.day).items():
        studies = [
            WaiverStudy(entry.day, to_cents(event.amount), entry.position)
            for entry, event in resource.events(WaiverStudyCharged)
            if entry.day >= month.first
        ]
        for _, designation in resource.events(ResourceDesignated)[:1] if studies else ():
            if customer in (None, designation.customer):
                amount = dollars(sum(study.cents for study in studies))
                named = designation.customer, name + WAIVER_STUDY, "directly_assigned"
                yield Billed(BillLine(*named, amount, None, amount, amount), sorted(studies))
