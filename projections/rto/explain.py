"""Where each of the RTO's figures comes from."""

from typing import Annotated

from ledger.core.days import date_of, month_named
from ledger.core.errors import LedgerError, quoted
from ledger.core.wording import Message, Run
from ledger.rto.aggregates import rto_in
from ledger.rto.rules import access, company, grid, readings
from ledger.rto.rules import pool as pooling
from ledger.rto.rules.distribution import RTO
from ledger.rto.rules.services import GRID
from ledger.store.view import LogView
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.steps import Step, cited, usd
from projections.report.table import Table
from projections.rto import steps
from projections.rto.access import held_on
from projections.rto.charges import TITLES, BilledMonth, lines_in
from projections.rto.distribution import proceeds_in
from projections.rto.options import OnDay, check_known, day_asked
from projections.rto.pool import PoolYear, pool_doubts, year_asked
from projections.rto.rates import grid_warnings, period_warnings, pool_warnings


def company_rate(
    log: LogView, *, owner: Annotated[str, "The transmission owner."], as_of: OnDay = None
) -> Table[Step]:
    """How an owner's Company Rate follows from its filing."""
    rto, day = rto_in(log), day_asked(as_of)
    check_known("owner", owner, rto.owners)
    rate = company.company_rate(rto, owner, day)
    title = f"Company Rate of {owner} on {date_of(day)}"
    warnings = [*pool_warnings([rate.terms]), *period_warnings(rto, day)]
    return Table(Step, steps.company_steps(rto, rate, day), title, warnings=warnings)


def transfer_charge(
    log: LogView, *, agreement: Annotated[str, "The converted agreement."], as_of: OnDay = None
) -> Table[Step]:
    """How an agreement's Transfer Charges have moved with unit cost, load growth and rollover."""
    rto, day = rto_in(log), day_asked(as_of)
    check_known("agreement", agreement, rto.agreements)
    stated = company.transfers_on(rto, rto.agreements[agreement], day)
    if not stated:
        raise LedgerError(
            f"{quoted(agreement)} pays no Transfer Charge on {date_of(day)}. "
            + Message("{} shows those that do.", Run("rto transfer-charges"))
        )
    charges = [company.transfer_charge(rto, one, day) for one in stated]
    rows = [step for charge in charges for step in steps.transfer_steps(rto, charge)]
    return Table(Step, rows, f"Transfer Charges of {agreement} on {date_of(day)}")


def access_fee(log: LogView, *, as_of: OnDay = None) -> Table[Step]:
    """How the access fee's ceilings follow from costs and peak demand."""
    rto, day = rto_in(log), day_asked(as_of)
    rows = steps.access_steps(rto, access.ceilings(rto, day), day)
    return Table(Step, rows, f"External Interface Access Fee on {date_of(day)}")


@takes_as_of
def pool(log: LogView, *, year: PoolYear = None) -> Table[Step]:
    """How a year's Replacement Revenue Pool, its target and its allocation were worked."""
    rto = rto_in(log)
    found = pooling.pool(rto, year_asked(rto, year))
    title = f"Replacement Revenue Pool of {found.year}"
    return Table(Step, steps.pool_steps(rto, found), title, warnings=pool_doubts(rto, found))


@takes_as_of
def backstop(log: LogView, *, year: PoolYear = None) -> Table[Step]:
    """Why the backstop is, or is not, triggered at the end of a year."""
    rto = rto_in(log)
    years = list(pooling.backstops(rto, year_asked(rto, year)))
    warnings = dict.fromkeys(doubt for test in years for doubt in pool_doubts(rto, test.pool))
    title = f"Backstop at the end of {years[-1].pool.year}"
    return Table(Step, steps.backstop_steps(years), title, warnings=warnings)


def grid_charge(log: LogView, *, as_of: OnDay = None) -> Table[Step]:
    """How the Grid Management Charge follows from the budget's accounts."""
    rto, day = rto_in(log), day_asked(as_of)
    charge = grid.grid_charge(rto, day)
    title = f"Grid Management Charge on {date_of(day)}"
    return Table(Step, steps.grid_steps(rto, charge, day), title, warnings=grid_warnings(charge))


@takes_as_of
def charges(
    log: LogView, *, customer: Annotated[str, "The customer."], month: BilledMonth
) -> Table[Step]:
    """How each of a customer's RTO charges for a month was worked."""
    customer, billed = party_named(log, customer), month_named(month)
    lines, warnings = lines_in(log, billed, customer)
    rows = [steps.line_step(line, billed.days) for line in lines]
    if rows:
        working = " + ".join(row.result for row in rows).replace("+ -", "− ")
        rows.append(Step("Total", working, usd(sum(line.cents for line in lines))))
    return Table(Step, rows, f"RTO charges of {customer} for {month}", warnings=warnings)


@takes_as_of
def distribution(log: LogView, *, month: BilledMonth) -> Table[Step]:
    """Which agreements' charges make up what each payee gets for a month."""
    found, warnings = proceeds_in(log, month)
    rows = [
        Step(
            f"{TITLES[one.charge]}, to {one.name}",
            " + ".join(f"{usd(line.cents)} ({line.agreement.name})" for line in one.lines),
            usd(one.cents),
            "RTO Rates and Charges",
            readings.PAYEES.wording if one.payee.kind == RTO and one.charge != GRID else "",
            cited(line.position for line in one.lines),
        )
        for one in found
    ]
    return Table(Step, rows, f"Distribution of the RTO charges for {month}", warnings=warnings)


def access_held(
    log: LogView, *, customer: Annotated[str, "The customer."], as_of: OnDay = None
) -> Table[Step]:
    """Where a customer's external access on a day comes from, and why it is limited."""
    customer, day = party_named(log, customer), day_asked(as_of)
    rows = [steps.held_step(*pair) for pair in held_on(log, day, customer)]
    return Table(Step, rows, f"External access of {customer} on {date_of(day)}")
