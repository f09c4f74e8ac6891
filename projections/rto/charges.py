"""What the RTO's customers pay in a month, and what each kind of service is liable for."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Month, date_of, month_named
from ledger.core.errors import quoted
from ledger.core.money import dollars, trimmed
from ledger.events.fields import Kind
from ledger.rto.aggregates import read_assessed, read_usage, rto_in
from ledger.rto.events.service import USE
from ledger.rto.rules.access import AccessCharge
from ledger.rto.rules.charges import Line, TransferDays, days_in, monthly_lines
from ledger.rto.rules.company import CompanyRate
from ledger.rto.rules.grid import GridCharge
from ledger.rto.rules.holdings import holdings
from ledger.rto.rules.model import Agreement, Assessed, NotPosted, Rto, Usage
from ledger.rto.rules.pool import backstops
from ledger.rto.rules.services import BACKSTOP, EXTERNAL, PAYS
from ledger.store.view import LogView
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.table import Column, Dollars, Prose, Table
from projections.rto.options import OnlyCustomer
from projections.rto.rates import SIGNS, grid_warnings, period_warnings, pool_warnings

BilledMonth = Annotated[str, Kind("month"), "The month of service."]
TITLES = {
    "company_rate": "Company Rate",
    "transfer_charge": "Transfer Charge",
    "losses": "Real power losses",
    "congestion": "Congestion",
    "ancillary": "Ancillary services",
    "access_fee": "External access",
    "backstop": "Backstop fee",
    "grid_management": "Grid management",
}


class Charge(NamedTuple):
    """Each row is one charge on one agreement.

    Fields:
        month: The charge is for this month.
        charge: This is the code of the kind of charge.
        description: This describes the charge in words.
        quantity: This many units are charged.
        unit: The quantity is in this unit.
        rate: Each unit costs this many dollars.
        amount: The customer owes this much. A negative amount is in its favour.
    """

    month: Annotated[str, Column(hidden=True)]
    customer: str
    agreement: str
    charge: Annotated[str, Column(hidden=True)]
    description: Annotated[str, Column("Charge", wrap=True)]
    quantity: Decimal | None
    unit: str | None
    rate: Decimal | None
    amount: Dollars
    clause: Annotated[str, Column(hidden=True)]


class LiabilityRow(NamedTuple):
    """Each row is one charge that one kind of service pays.

    Fields:
        kind: This names the kind of service.
        charge: The service pays this charge.
        clause: This clause of the tariff says so.
        condition: The service pays it only on this condition.
    """

    kind: str
    charge: str
    clause: str
    condition: Prose


def lines_in(log: LogView, month: Month, customer: str | None) -> tuple[list[Line], list[str]]:
    """A month's charges by customer and agreement, and warnings on them."""
    rto = rto_in(log)
    running = [one for one in rto.agreements_of(customer) if range(*days_in(one, month))]
    entries = log.streams({USE.of(a.name) for a in running}, month.first, month.first)
    usage = read_usage(entries)
    assessed: dict[str, list[Assessed]] = {}
    for amount in (*read_assessed(entries), *rto.backstop_fees):
        if amount.month == month.label:
            assessed.setdefault(amount.agreement, []).append(amount)
    lines: list[Line] = []
    warnings: list[str] = []
    for agreement in running:
        used = usage.get((agreement.name, month.label))
        own = monthly_lines(rto, agreement, month, used, assessed.get(agreement.name, ()))
        lines += own
        warnings += _gaps(rto, agreement, month, used)
    return lines, list(dict.fromkeys([*warnings, *_doubts(rto, month, lines)]))


def _gaps(rto: Rto, agreement: Agreement, month: Month, used: Usage | None) -> Iterator[str]:
    name = quoted(agreement.name)
    if used is None:
        yield f"{name} has no RtoUsageMetered for {month.label}, so no metered charges."
    elif (
        agreement.kind == EXTERNAL
        and used.scheduled_mwh
        and not any(
            held.mw > 0 and held.first < month.stop * 24 and held.stop > month.first * 24
            for held in holdings(rto, agreement)
        )
    ):
        yield f"{name} scheduled exports in {month.label}, but bought no external access for it."


def _doubts(rto: Rto, month: Month, lines: list[Line]) -> Iterator[str]:
    # Many lines share one rate.
    for basis in {id(line.basis): line.basis for line in lines}.values():
        if isinstance(basis, CompanyRate):
            yield from pool_warnings([basis.terms])
            yield from period_warnings(rto, month.stop - 1)
        elif isinstance(basis, GridCharge):
            yield from grid_warnings(basis)
    if any(line.charge == BACKSTOP and line.cents for line in lines):
        year = date_of(month.first).year
        try:
            if not any(test.trigger for test in backstops(rto, year - 1)):
                yield f"A backstop fee is billed, but no year before {year} triggered the backstop."
        except NotPosted as error:
            yield f"A backstop fee is billed, but its trigger cannot be checked. {error}"


def description(line: Line) -> str:
    basis, title = line.basis, TITLES[line.charge]
    if isinstance(basis, CompanyRate):
        return f"{title}, {basis.terms.filing.owner}"
    if isinstance(basis, TransferDays):
        return f"{title}, {basis.charge.stated.owner}"
    if isinstance(basis, AccessCharge):
        off = f", {trimmed(basis.discount.percent)}% off" if basis.discount else ""
        return f"{title}, {basis.purchase.point}{off}"
    return title


@takes_as_of
def charges(log: LogView, *, month: BilledMonth, customer: OnlyCustomer = None) -> Table[Charge]:
    """A month's RTO charges, line by line."""
    customer = customer and party_named(log, customer)
    lines, warnings = lines_in(log, month_named(month), customer)
    rows = [
        Charge(
            month=month,
            customer=line.agreement.customer,
            agreement=line.agreement.name,
            charge=line.charge,
            description=description(line),
            quantity=None if line.quantity is None else trimmed(line.quantity),
            unit=line.unit,
            rate=line.rate,
            amount=dollars(line.cents),
            clause=PAYS[line.agreement.kind][line.charge].clause,
        )
        for line in lines
    ]
    rates = (line.basis for line in lines if isinstance(line.basis, CompanyRate))
    notes = [SIGNS] if any(rate.rate != rate.if_reversed for rate in rates) else []
    title = f"RTO charges for {month}"
    return Table(Charge, rows, title, group_by="customer", notes=notes, warnings=warnings)


def services(log: LogView) -> Table[LiabilityRow]:
    """Which charges each of the five kinds of RTO service pays."""
    rows = [
        LiabilityRow(kind, charge, *liability)
        for kind, liabilities in PAYS.items()
        for charge, liability in liabilities.items()
    ]
    notes = ["Losses, congestion, ancillary and backstop charges are posted as amounts."]
    return Table(LiabilityRow, rows, "Charges by kind of service", group_by="kind", notes=notes)
