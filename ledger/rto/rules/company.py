"""Exhibits G and H: the Company Rate, and the Transfer Charges that enter it."""

from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import quoted
from ledger.core.money import ONE, Exact, round_half_up
from ledger.rto.rules.model import (
    REPRICED,
    Agreement,
    Demand,
    Filing,
    NotPosted,
    OpenAccessRate,
    Rto,
    Transfer,
    latest,
    remembered,
)
from ledger.rto.rules.pool import billed, pool


class FormulaTerms(NamedTuple):
    """A filing on a day, with the two terms that may come from the year before."""

    filing: Filing
    merchant_revenue: int
    pool_allocation: int
    # The year whose pool belongs in the rate, if it is not posted yet.
    awaited_year: int | None

    def company_part(self, net_transfers: int) -> Exact:
        filing = self.filing
        cents = filing.company_costs + net_transfers
        cents += filing.non_converted_costs - filing.non_converted_revenue
        return Exact(cents, 100) / filing.company_mw_months

    @property
    def interconnected_part(self) -> Exact:
        cents = self.filing.facility_sharing + self.filing.toa_costs
        cents -= self.merchant_revenue + self.pool_allocation
        return Exact(cents, 100) / self.filing.interconnected_mw_months

    @property
    def unit_cost(self) -> Exact:
        """Exhibit G without the Transfer Charges, which would otherwise adjust themselves."""
        return self.company_part(0) + self.interconnected_part


class TransferCharge(NamedTuple):
    """`basis` and `growth` hold the filings and the demands before and now, if they move it."""

    agreement: Agreement
    stated: Transfer
    basis: tuple[FormulaTerms, FormulaTerms] | None
    growth: tuple[Demand, Demand] | None
    repriced: tuple[Demand, OpenAccessRate] | None
    factor: Exact
    annual_cents: int

    @property
    def positions(self) -> tuple[int, ...]:
        """The events that the amount comes from."""
        filings = (terms.filing for terms in self.basis or ())
        moved_by = (*filings, *(self.growth or ()), *(self.repriced or ()))
        return self.stated.position, *(one.position for one in moved_by)


class CompanyRate(NamedTuple):
    """Dollars per MW-month. `if_reversed` is the rate with the Transfer Charges' signs swapped."""

    terms: FormulaTerms
    received: list[TransferCharge]
    paid: list[TransferCharge]
    transfer_revenue: int
    transfer_costs: int
    company_part: Exact
    rate: Decimal
    if_reversed: Decimal


@remembered
def terms_on(rto: Rto, owner: str, day: Day) -> FormulaTerms:
    filing, year = rto.filing(owner, day), date_of(day).year - 1
    merchant, allocation, awaited = filing.merchant_revenue, filing.pool_allocation, None
    if merchant is None:
        merchant = billed(rto, year).merchants.get(owner, 0)
    if allocation is None and year in rto.collected:
        allocation = pool(rto, year).allocations.get(owner, 0)
    member = rto.owners[owner]
    if allocation is None and member.revenues and date_of(member.since).year <= year:
        awaited = year
    return FormulaTerms(filing, merchant, allocation or 0, awaited)


@remembered
def cost_changes(rto: Rto, owner: str) -> list[Filing]:
    """The filings in force in turn, without any that repeats every figure of the one before."""
    in_order = sorted(rto.filings.get(owner, ()), key=lambda one: one.since)
    restated = {filing.since: filing for filing in in_order}.values()
    alike = groupby(restated, lambda filing: filing._replace(since=0, position=0))
    return [next(run) for _, run in alike]


def unit_costs(rto: Rto, stated: Transfer, day: Day) -> tuple[FormulaTerms, FormulaTerms] | None:
    """Exhibit H: if the owner so elects, the charge moves as the unit cost that is filed."""
    filings = cost_changes(rto, stated.owner)
    now = latest(filings, day)
    if now is None or not (stated.adjustable and rto.owners[stated.owner].adjusts):
        return None
    # The initial filing adjusts nothing, even if it comes after the conversion.
    then = latest(filings, stated.since) or filings[0]
    if then == now:
        return None
    before, after = (
        FormulaTerms(filing, filing.merchant_revenue or 0, filing.pool_allocation or 0, None)
        for filing in (then, now)
    )
    for terms in (before, after):
        if terms.unit_cost <= 0:
            raise NotPosted(
                f"The filing of {quoted(stated.owner)} from {date_of(terms.filing.since)} has a "
                "unit cost of zero or less, which cannot adjust a Transfer Charge.",
                "Check its figures.",
            )
    return before, after


def load_growth(rto: Rto, stated: Transfer, day: Day) -> tuple[Demand, Demand] | None:
    """Incremental Load Service: the demand base when the amount was set, and a later one."""
    demands = rto.demands.get(stated.agreement, ())
    then, now = latest(demands, stated.since), latest(demands, day)
    return (then, now) if then and now and then != now else None


def repricing(rto: Rto, stated: Transfer, day: Day) -> tuple[Demand, OpenAccessRate] | None:
    """Exhibit H: past its own term, a contract whose prices do not roll over pays the tariff's."""
    extension = rto.agreements[stated.agreement].extension
    contract = rto.contracts.get(stated.agreement)
    demand = latest(rto.demands.get(stated.agreement, ()), day)
    if not (extension and demand and contract and contract.rollover == REPRICED):
        return None
    # An amount that is set after the expiry is the new price itself.
    if not stated.since < extension.since <= day:
        return None
    if (rate := latest(rto.open_access_rates.get(stated.owner, ()), day)) is None:
        raise NotPosted(
            f"{quoted(stated.agreement)} is repriced, but {quoted(stated.owner)} has no open "
            f"access rate in force on {date_of(day)}.",
            "Post its OpenAccessRateSet.",
        )
    return demand, rate


def transfer_charge(rto: Rto, stated: Transfer, day: Day) -> TransferCharge:
    agreement = rto.agreements[stated.agreement]
    if repriced := repricing(rto, stated, day):
        cents = round_half_up(repriced[0].mw * repriced[1].per_mw_month * 12 * 100)
        factor = Exact(cents, stated.annual_cents) if stated.annual_cents else ONE
        return TransferCharge(agreement, stated, None, None, repriced, factor, cents)
    basis, growth = unit_costs(rto, stated, day), load_growth(rto, stated, day)
    factor = basis[1].unit_cost / basis[0].unit_cost if basis else ONE
    factor *= max(growth[1].mw / growth[0].mw, ONE) if growth else ONE
    cents = round_half_up(stated.annual_cents * factor)
    return TransferCharge(agreement, stated, basis, growth, None, factor, cents)


def transfers_on(rto: Rto, agreement: Agreement, day: Day) -> list[Transfer]:
    """What an agreement pays each owner on a day, as stated."""
    if not agreement.first <= day < agreement.stop:
        return []
    by_owner = sorted(rto.transfers.get(agreement.name, {}).items())
    return [stated for _, series in by_owner if (stated := latest(series, day))]


@remembered
def company_rate(rto: Rto, owner: str, day: Day) -> CompanyRate:
    """Exhibit G as written: Transfer Charges received raise the rate, and those paid lower it."""
    terms, received, paid = terms_on(rto, owner, day), [], []
    for name in sorted(rto.transfers):
        agreement = rto.agreements[name]
        for stated in transfers_on(rto, agreement, day):
            if stated.owner == owner:
                received.append(transfer_charge(rto, stated, day))
            elif agreement.as_owner == owner:
                paid.append(transfer_charge(rto, stated, day))
    revenue, costs = (sum(charge.annual_cents for charge in side) for side in (received, paid))
    part, swapped = terms.company_part(revenue - costs), terms.company_part(costs - revenue)
    rate, other = (rto.published(one + terms.interconnected_part, day) for one in (part, swapped))
    return CompanyRate(terms, received, paid, revenue, costs, part, rate, other)
