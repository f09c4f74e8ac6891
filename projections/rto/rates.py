"""The rates in force on a day: Company Rates, Transfer Charges, access fees and the GMC."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_places, trimmed
from ledger.rto.aggregates import rto_in
from ledger.rto.rules import access, company, form_1, grid
from ledger.rto.rules.model import Discount, Rto, latest, time_of
from ledger.store.view import LogView
from projections.report.names import party_named
from projections.report.table import Column, Dollars, Table
from projections.rto.options import (
    OnDay,
    OnlyCustomer,
    OnlyOwner,
    check_known,
    day_asked,
    rounded,
)

SIGNS = (
    "Exhibit G adds Transfer Charges received and subtracts those paid, the opposite of its signs "
    "for non-converted agreements. That looks reversed, but the rate follows the text."
)
STRIPS = ("year", *access.DIVISIONS)


class CompanyRateRow(NamedTuple):
    """Each row is one owner. Amounts are for a year, and rates are in dollars for each MW in a
    month.

    Fields:
        company_costs: The owner filed these Company Costs.
        transfer_revenue: The owner receives this much in Transfer Charges, which Exhibit G adds.
        transfer_costs: The owner pays this much in Transfer Charges, which Exhibit G subtracts.
        non_converted_revenue: The owner receives this much under non-converted agreements, which is
            subtracted.
        non_converted_costs: The owner pays this much under non-converted agreements, which is
            added.
        facility_sharing: Facility sharing adds this much.
        merchant_revenue: The owner's trading arm paid this much at the owner's points, which is
            subtracted.
        pool_allocation: The owner received this much from the revenue pool, which is subtracted.
        toa_costs: The owner has these costs under its Transmission Operating Agreement, which are
            added.
        company_mw_months: This is the sum of Company Load's twelve monthly billing demands.
        company_part: The first five amounts, divided by `company_mw_months`, give this part of the
            rate.
        interconnected_mw_months: This is the same sum for Interconnected Load.
        interconnected_part: The other four amounts, divided by `interconnected_mw_months`, give
            this part.
        rate: The Company Rate is the sum of the two parts.
        rate_if_reversed: The rate would be this if the signs on Transfer Charges were reversed.
    """

    owner: str
    company_costs: Decimal
    transfer_revenue: Annotated[Decimal, Column("+ Transfers in")]
    transfer_costs: Annotated[Decimal, Column("− Transfers out")]
    non_converted_revenue: Annotated[Decimal, Column("− Non-conv. in")]
    non_converted_costs: Annotated[Decimal, Column("+ Non-conv. out")]
    facility_sharing: Annotated[Decimal, Column(starts_block=True)]
    merchant_revenue: Annotated[Decimal, Column("− Merchant revenue")]
    pool_allocation: Annotated[Decimal, Column("− Pool allocation")]
    toa_costs: Annotated[Decimal, Column("+ TOA costs")]
    company_mw_months: Annotated[Decimal, Column("Company MW-months", starts_block=True)]
    company_part: Annotated[Decimal, Column("First part")]
    interconnected_mw_months: Annotated[Decimal, Column("Interconnected MW-months")]
    interconnected_part: Annotated[Decimal, Column("Second part")]
    rate: Annotated[Decimal, Column("Company Rate", starts_block=True)]
    rate_if_reversed: Annotated[Decimal, Column("With transfers' signs reversed")]


class TransferRow(NamedTuple):
    """Each row is what one agreement pays one owner.

    Fields:
        adjustable: It is true if the owner's later filings may move the charge.
        stated: The charge was set at this much a year.
        adjustment: The charge has moved by this fraction since it was set.
        annual_amount: The charge is now this much a year.
    """

    agreement: str
    customer: str
    owner: str
    adjustable: Annotated[bool, Column(hidden=True)]
    stated: Dollars
    adjustment: Annotated[Decimal, Column(percent=True)]
    annual_amount: Dollars


class AccessFeeRow(NamedTuple):
    """The first row has the ceilings, and each other row has one discount. Prices are for each MW.

    Fields:
        point: The discount is at this interface point. It is blank for the ceilings.
        starts: The discount starts at this time.
        ends: The discount stops at this time.
        discount: This fraction of the full price is taken off.
        year: A year of access costs this much.
        month: A month of access costs this much.
        week: A week of access costs this much.
        day: A day of access costs this much.
        hour: An hour of access costs this much.
    """

    point: Annotated[str | None, Column(absent="(any)")]
    starts: Annotated[dt.datetime | None, Column(optional=True)]
    ends: Annotated[dt.datetime | None, Column(optional=True)]
    discount: Annotated[Decimal, Column(percent=True, optional=True)]
    year: Annotated[Decimal, Column(starts_block=True)]
    month: Decimal
    week: Decimal
    day: Decimal
    hour: Decimal


class GridChargeRow(NamedTuple):
    """The row has the terms of the budget that is in force.

    Fields:
        budget: The budget has been in force since this day.
        operating_expenses: The RTO's operating expenses are this much, without what Exhibit J
            excludes.
        debt_service: Debt service adds this much.
        interest_earnings: The RTO earns this much interest, which is subtracted.
        reserve_transfer: This much is taken from the reserve, and subtracted. It is negative if the
            reserve is short.
        revenue_requirement: The charge must raise this much in the year.
        load_mwh: Loads are expected to take this many MWh.
        export_mwh: Exports are expected to be this many MWh.
        rate: The charge is this many dollars for each MWh.
    """

    budget: dt.date
    operating_expenses: Decimal
    debt_service: Annotated[Decimal, Column("+ Debt service")]
    interest_earnings: Annotated[Decimal, Column("− Interest earnings")]
    reserve_transfer: Annotated[Decimal, Column("− Reserve transfer")]
    revenue_requirement: Annotated[Decimal, Column(starts_block=True)]
    load_mwh: Annotated[Decimal, Column("Loads, MWh")]
    export_mwh: Annotated[Decimal, Column("Exports, MWh")]
    rate: Annotated[Decimal, Column("$/MWh")]


def pool_warnings(terms: Iterable[company.FormulaTerms]) -> list[str]:
    return [
        f"The pool of {year} is not posted, so rates that rest on the filing of {quoted(owner)} "
        "have no pool allocation. Post PoolRevenueCollected."
        for owner, year in sorted(
            {(t.filing.owner, t.awaited_year) for t in terms if t.awaited_year}
        )
    ]


def period_warnings(rto: Rto, day: Day) -> list[str]:
    if rto.period is None or rto.in_period(day):
        return []
    return [
        f"The Company Rate Period ended on {date_of(rto.period.stop - 1)}. The draft sets no rate "
        "for the time after it, so Exhibit G is still used."
    ]


def grid_warnings(charge: grid.GridCharge) -> list[str]:
    since, found = date_of(charge.budget.since), []
    if charge.overdue:
        found.append(f"The Grid Management Charge of {since} is due for its yearly revision.")
    if charge.revenue_requirement < 0:
        found.append(f"The budget of {since} gives a Grid Management Charge below zero.")
    return found


def company_rates(
    log: LogView, *, as_of: OnDay = None, owner: OnlyOwner = None
) -> Table[CompanyRateRow]:
    """Each owner's Company Rate, with every term of Exhibit G."""
    rto, day = rto_in(log), day_asked(as_of)
    check_known("owner", owner, rto.owners)
    names = [member.name for member in rto.members(day)]
    unfiled = [name for name in names if not owner and not latest(rto.filings.get(name, ()), day)]
    names = [owner] if owner else sorted({*names} - {*unfiled})
    rates = [company.company_rate(rto, name, day) for name in names]
    warnings = [f"{quoted(name)} has no rate. Post its CompanyCostsFiled." for name in unfiled]
    warnings += pool_warnings(rate.terms for rate in rates)
    warnings += period_warnings(rto, day)
    title = f"Company Rates on {date_of(day)}, in dollars per MW-month"
    return Table(CompanyRateRow, map(_company_row, rates), title, notes=[SIGNS], warnings=warnings)


def _company_row(rate: company.CompanyRate) -> CompanyRateRow:
    terms, filing = rate.terms, rate.terms.filing
    return CompanyRateRow(
        owner=filing.owner,
        company_costs=dollars(filing.company_costs),
        transfer_revenue=dollars(rate.transfer_revenue),
        transfer_costs=dollars(rate.transfer_costs),
        non_converted_revenue=dollars(filing.non_converted_revenue),
        non_converted_costs=dollars(filing.non_converted_costs),
        facility_sharing=dollars(filing.facility_sharing),
        merchant_revenue=dollars(terms.merchant_revenue),
        pool_allocation=dollars(terms.pool_allocation),
        toa_costs=dollars(filing.toa_costs),
        company_mw_months=trimmed(filing.company_mw_months),
        company_part=to_places(rate.company_part, 6),
        interconnected_mw_months=trimmed(filing.interconnected_mw_months),
        interconnected_part=to_places(terms.interconnected_part, 6),
        rate=rate.rate,
        rate_if_reversed=rate.if_reversed,
    )


def transfer_charges(
    log: LogView, *, as_of: OnDay = None, owner: OnlyOwner = None, customer: OnlyCustomer = None
) -> Table[TransferRow]:
    """The annual Transfer Charges of Exhibit H, with the non-adjustable ones apart."""
    rto, day = rto_in(log), day_asked(as_of)
    check_known("owner", owner, rto.owners)
    customer = customer and party_named(log, customer)
    charges = [
        company.transfer_charge(rto, stated, day)
        for _, agreement in sorted(rto.agreements.items())
        for stated in company.transfers_on(rto, agreement, day)
        if customer in (None, agreement.customer) and owner in (None, stated.owner)
    ]
    rows = [
        TransferRow(
            charge.agreement.name,
            charge.agreement.customer,
            charge.stated.owner,
            charge.stated.adjustable,
            dollars(charge.stated.annual_cents),
            to_places(charge.factor - 1, 8),
            dollars(charge.annual_cents),
        )
        for charge in sorted(charges, key=lambda charge: not charge.stated.adjustable)
    ]
    fixed = sorted({row.owner for row in rows if not rto.owners[row.owner].adjusts})
    notes = [f"{quoted(name)} has elected not to adjust its Transfer Charges." for name in fixed]
    title = f"Transfer Charges on {date_of(day)}"
    return Table(TransferRow, rows, title, group_by="adjustable", notes=notes)


def access_fees(
    log: LogView,
    *,
    as_of: OnDay = None,
    point: Annotated[str | None, "Only the discounts at this interface point."] = None,
) -> Table[AccessFeeRow]:
    """The External Interface Access Fee's ceilings, annual to hourly, and the day's discounts."""
    rto, day = rto_in(log), day_asked(as_of)
    check_known("point", point, rto.points)

    def prices(discount: Discount | None) -> list[Decimal]:
        return [access.price(rto, strip, day, discount) for strip in STRIPS]

    rows = [AccessFeeRow(None, None, None, Decimal(0), *prices(None))]
    rows += [
        AccessFeeRow(
            name, time_of(d.first), time_of(d.stop), trimmed(d.percent / 100, 26), *prices(d)
        )
        for name, discounts in sorted(rto.discounts.items())
        for d in discounts
        if point in (None, name) and d.first < (day + 1) * 24 and d.stop > day * 24
    ]
    notes = ["Access bought at a discount is good only at that point."] if len(rows) > 1 else []
    title = f"External Interface Access Fees on {date_of(day)}, in dollars per MW"
    return Table(AccessFeeRow, rows, title, notes=notes)


def grid_charge(log: LogView, *, as_of: OnDay = None) -> Table[GridChargeRow]:
    """The Grid Management Charge, with every term of Exhibit J."""
    day = day_asked(as_of)
    charge = grid.grid_charge(rto_in(log), day)
    row = GridChargeRow(
        budget=date_of(charge.budget.since),
        operating_expenses=dollars(charge.operating_expenses),
        debt_service=dollars(charge.sums[form_1.DEBT]),
        interest_earnings=dollars(charge.sums[form_1.INTEREST]),
        reserve_transfer=rounded(charge.reserve_transfer),
        revenue_requirement=rounded(charge.revenue_requirement),
        load_mwh=trimmed(charge.budget.load_mwh),
        export_mwh=trimmed(charge.budget.export_mwh),
        rate=charge.rate,
    )
    title = f"Grid Management Charge on {date_of(day)}"
    return Table(GridChargeRow, [row], title, warnings=grid_warnings(charge))
