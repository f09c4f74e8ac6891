"""Explaining a month's charges for upgrades and facilities."""

from typing import Annotated

from ledger.core.days import Month, date_of, month_named
from ledger.core.money import to_cents
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.monthly_bill import FacilityBill, ServiceBill, WaiverStudy
from ledger.crediting.rules.founding_charges import founded_by
from ledger.crediting.rules.model import NETWORK
from ledger.store.view import LogView
from projections.cost_allocation.common import nothing_to_explain
from projections.cost_allocation.monthly_bill import (
    BilledMonth,
    BillLine,
    KnownThrough,
    billed,
    month_market,
)
from projections.crediting.explain.founding_charge import monthly_charge_working
from projections.crediting.explain.wording import ENDED, explanation, reserved
from projections.report.steps import Step, added, cited, days, lines, number, usd
from projections.report.table import Table
from projections.settlement.inputs import Market


def explain_monthly_bill(
    log: LogView,
    *,
    month: BilledMonth,
    customer: Annotated[str, "The customer."],
    as_of: KnownThrough = None,
) -> Table[Step]:
    """How each of a customer's upgrade and facility charges for a month comes about."""
    period = month_named(month)
    market = month_market(log, period, as_of)
    found = billed(market, period, customer)
    if not found:
        raise nothing_to_explain(customer, f"has no upgrade charge for {month}", market)
    steps = []
    for line, bill in found:
        if isinstance(bill, ServiceBill):
            steps.append(_service_step(line, bill, period, market))
        elif isinstance(bill, FacilityBill):
            steps.append(_facility_step(line, bill))
        else:
            steps.append(_waiver_step(line, bill))
    cents = [to_cents(line.amount) for line, _ in found]
    working = added([*map(usd, cents)], usd(sum(cents))) * (len(cents) > 1)
    steps.append(Step("Owed beyond the access charges", working, usd(sum(cents))))
    spans = (span for _, bill in found if isinstance(bill, ServiceBill) for span in bill.spans)
    title = f"Upgrade charges of {found[0].line.customer} for {month}"
    return explanation(title, steps, market, *{name for span in spans for name in span.monthly})


def _waiver_step(line: BillLine, studies: list[WaiverStudy]) -> Step:
    working = " + ".join(f"{usd(one.cents)} charged on {date_of(one.day)}" for one in studies)
    at, reading = cited(one.position for one in studies), readings.WAIVER_STUDY.wording
    return Step(line.item, working, usd(to_cents(line.amount)), "J III.C.1", reading, at)


def _facility_step(line: BillLine, bill: FacilityBill) -> Step:
    working = [
        f"Cost × fixed charge rate ÷ 12, by days: {usd(terms.cost_cents)} × "
        f"{number(terms.fixed_charge_percent)}% ÷ 12 × {count} ÷ {bill.month.days}"
        for terms, count in bill.spans
    ]
    return Step(
        f"Direct assignment facility {line.item}, rounded",
        lines(*working, "It earns no credits."),
        usd(bill.cents),
        "J I",
        positions=cited(terms.position for terms, _ in bill.spans),
    )


def _service_step(line: BillLine, bill: ServiceBill, month: Month, market: Market) -> Step:
    service, working = bill.service, list[str]()
    for first, stop, monthly, upgrades_cents, access_cents in bill.spans:
        for upgrade, founder in founded_by(service, market.upgrades, monthly):
            if upgrade.revision(first) != 1 or founder.assigned_part(first) != 1:
                working += monthly_charge_working(upgrade, founder, first)
        each = " + ".join(f"{usd(cents)} for {name}" for name, cents in monthly.items()) or "0"
        part = f"{stop - first} ÷ {month.days}"
        working.append(f"Upgrades, {days(first, stop)}: ({each}) × {part} = {usd(upgrades_cents)}")
        if first >= service.stop:
            working.append(ENDED)
        elif service.kind != NETWORK:
            charge = f"{reserved(service, month, first, stop)} = {usd(access_cents)}"
            working.append(f"Access charge, MW × rate × {service.rate_per}s: {charge}")
    higher = usd(bill.added_cents + bill.access_cents)
    working.append(
        "It is paid on top of the access charge."
        if service.kind == NETWORK
        else f"The higher of the two, less the access charge: {higher} − {usd(bill.access_cents)}"
    )
    charged = (market.upgrades[name].positions for span in bill.spans for name in span.monthly)
    assigned = line.kind == "directly_assigned"
    return Step(
        f"{'Directly assigned cost of' if assigned else 'Service'} {line.item}, rounded",
        lines(*working),
        usd(bill.added_cents),
        "Z1 VI.B" if assigned else "Z1 VI.A",
        positions=cited(service.positions, *charged),
    )
