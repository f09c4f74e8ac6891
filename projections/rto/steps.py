"""The workings that the RTO's rules return, written out as the steps of an explanation."""

from collections.abc import Iterable, Iterator

from ledger.core.days import Day, date_of
from ledger.core.money import Exact, round_half_up, total, trimmed
from ledger.core.parameters import Parameter
from ledger.core.readings import Interpretation
from ledger.rto.rules import constants, form_1, readings
from ledger.rto.rules.access import DIVISIONS, AccessCharge, Ceilings
from ledger.rto.rules.charges import Line, TransferDays
from ledger.rto.rules.company import CompanyRate, FormulaTerms, TransferCharge
from ledger.rto.rules.grid import GridCharge
from ledger.rto.rules.holdings import CONTRACT, RESOLD, Access
from ledger.rto.rules.model import Account, Agreement, Extension, Rto
from ledger.rto.rules.pool import OVER, UNDER, Backstop, Pool, Target, reference_years
from ledger.rto.rules.services import EXTERNAL, PAYS
from projections.report.steps import Step, cited, lines, usd
from projections.rto.charges import description
from projections.rto.options import period
from projections.rto.rates import SIGNS

_G, _H, _I, _J = (f"RTO Exhibit {letter}" for letter in "GHIJ")
_VERDICTS = {UNDER: "triggered by under-recovery", OVER: "triggered by over-recovery"}


def _figure(number: Exact) -> str:
    return f"{trimmed(number, 8):,f}"


def _by(*used: Interpretation | None) -> str:
    return " ".join(reading.wording for reading in used if reading)


def _mean(amounts: list[int]) -> str:
    return f"({' + '.join(map(usd, amounts))}) ÷ {len(amounts)}"


def _set(rto: Rto, day: Day, *parameters: Parameter) -> tuple[int, ...]:
    return cited(rto.parameters.setting(parameter, day).position for parameter in parameters)


def _first_part(terms: FormulaTerms, transfers: str = "") -> str:
    filing = terms.filing
    return (
        f"({usd(filing.company_costs)} Company Costs{transfers} − "
        f"{usd(filing.non_converted_revenue)} non-converted revenue + "
        f"{usd(filing.non_converted_costs)} non-converted costs) ÷ "
        f"{_figure(filing.company_mw_months)} MW-months"
    )


def _second_part(terms: FormulaTerms) -> str:
    filing = terms.filing
    return (
        f"({usd(filing.facility_sharing)} facility sharing − {usd(terms.merchant_revenue)} "
        f"merchant revenue − {usd(terms.pool_allocation)} pool allocation + "
        f"{usd(filing.toa_costs)} TOA costs) ÷ "
        f"{_figure(filing.interconnected_mw_months)} MW-months"
    )


def company_steps(rto: Rto, rate: CompanyRate, day: Day) -> Iterator[Step]:
    terms, filing, year = rate.terms, rate.terms.filing, date_of(day).year - 1
    for name, charges, cents in (
        ("Transfer Charges received", rate.received, rate.transfer_revenue),
        ("Transfer Charges paid", rate.paid, rate.transfer_costs),
    ):
        listed = " + ".join(f"{usd(c.annual_cents)} ({c.agreement.name})" for c in charges)
        positions = cited(charge.stated.position for charge in charges)
        reading = _by(readings.TRANSFERS_IN_FORCE if charges else None)
        yield Step(name, listed or "None is in force.", usd(cents), _H, reading, positions)
    transfers = (
        f" + {usd(rate.transfer_revenue)} transfers received − "
        f"{usd(rate.transfer_costs)} transfers paid"
    )
    working, result = _first_part(terms, transfers), _figure(rate.company_part)
    reading = f"{_by(readings.BILLING_DETERMINANTS)} {SIGNS}"
    yield Step("First part, over Company Load", working, result, _G, reading, (filing.position,))
    unfiled = {
        "merchant revenue": filing.merchant_revenue,
        "pool allocation": filing.pool_allocation,
    }
    taken = [
        f"The {name} is the ledger's own for {year}." for name in unfiled if unfiled[name] is None
    ]
    pool = rto.collected.get(year) if filing.pool_allocation is None else None
    yield Step(
        "Second part, over Interconnected Load",
        lines(_second_part(terms), *taken),
        _figure(terms.interconnected_part),
        _G,
        _by(readings.BOTH_PARTS, readings.UNFILED_TERMS if taken else None),
        cited([filing.position, pool.position if pool else None]),
    )
    yield Step(
        "Company Rate",
        f"{result} + {_figure(terms.interconnected_part)}\n"
        f"With the transfers' signs reversed it would be {rate.if_reversed:,f}.",
        f"{rate.rate:,f} per MW-month",
        _G,
        _by(readings.PUBLISHED_RATES),
        _set(rto, day, constants.RATE_DECIMALS),
    )


def _rollover_step(rto: Rto, agreement: Agreement, extension: Extension) -> Step:
    how = "for the Company Rate Period" if extension.automatic else "at its customer's choice"
    working = f"Its own term ends on {date_of(extension.since - 1)}, and it goes on {how}."
    positions = cited([rto.contracts[agreement.name].position, extension.position])
    result = f"through {date_of(agreement.stop - 1)}"
    return Step(
        f"Rollover of {agreement.name}",
        working,
        result,
        _H,
        _by(readings.OWNERS_ROLLOVER if extension.automatic else None),
        positions,
    )


def transfer_steps(rto: Rto, charge: TransferCharge) -> Iterator[Step]:
    stated, owner = charge.stated, rto.owners[charge.stated.owner]
    working = f"{usd(stated.annual_cents)} as stated from {date_of(stated.since)}"
    reading = None
    if extension := charge.agreement.extension:
        yield _rollover_step(rto, charge.agreement, extension)
    if charge.repriced:
        (demand, rate), reading = charge.repriced, readings.REPRICING
        working = (
            f"{_figure(demand.mw)} MW × {_figure(rate.per_mw_month)} open access rate × 12 "
            f"months, in place of {working}"
        )
    elif charge.basis:
        for terms in charge.basis:
            yield Step(
                f"Unit cost of {owner.name}, filed for {date_of(terms.filing.since)}",
                f"{_first_part(terms)}\n+ {_second_part(terms)}",
                _figure(terms.unit_cost),
                _H,
                _by(readings.UNIT_COST, readings.TEST_PERIOD) if terms is charge.basis[0] else "",
                (terms.filing.position,),
            )
        before, after = (_figure(terms.unit_cost) for terms in charge.basis)
        working += f" × {after} ÷ {before}"
    elif not stated.adjustable:
        working += ". The agreement makes it non-adjustable."
    elif not owner.adjusts:
        working += ". The owner has elected not to adjust."
    else:
        working += ". The owner has filed no change of costs since."
        reading = readings.COST_CHANGE
    if charge.growth:
        then, now = (demand.mw for demand in charge.growth)
        working += f"\n× {_figure(max(now, then))} ÷ {_figure(then)} MW for load growth"
    result, positions = f"{usd(charge.annual_cents)} a year", (owner.position, *charge.positions)
    used = _by(reading, readings.LOAD_GROWTH if charge.growth else None)
    yield Step(f"Transfer Charge to {owner.name}", working, result, _H, used, cited(positions))


def access_steps(rto: Rto, found: Ceilings, day: Day) -> Iterator[Step]:
    costs = " + ".join(f"{usd(f.company_costs)} ({f.owner})" for f in found.filings)
    positions, peaks = cited(filing.position for filing in found.filings), found.peaks
    yield Step("All Company Costs", costs, usd(found.costs), f"{_I}, I.A", "", positions)
    loads, exports = _figure(total(peaks.load_mw)), _figure(total(peaks.export_mw))
    working, demand = f"({loads} of load + {exports} of exports) ÷ 12", _figure(found.demand_mw)
    reading = _by(readings.TWELVE_PEAKS)
    yield Step("12 CP demand", working, f"{demand} MW", f"{_I}, I.A", reading, (peaks.position,))
    reading = _by(readings.ACCESS_CEILINGS)
    working, result = f"{usd(found.costs)} ÷ {demand}", f"{found.published['year']:,f}"
    yield Step("Ceiling per MW-year", working, result, f"{_I}, I.A", reading)
    for strip, (longer, divisor) in DIVISIONS.items():
        working = f"{_figure(found.exact[longer])} ÷ {rto.parameters.on(divisor, day)}"
        result, clause = f"{found.published[strip]:,f}", divisor.clause.replace("Ex.", "Exhibit")
        yield Step(f"Ceiling per MW-{strip}", working, result, clause, "", _set(rto, day, divisor))


def _target_step(target: Target) -> Step:
    parts = [f"{_mean(target.revenues)} = {usd(target.average)}"]
    parts += [
        f"+ {usd(loss.cents)} for {loss.expiry.contract}: {usd(loss.annual_cents)} × "
        f"{loss.days} ÷ {loss.days_in_year} days"
        for loss in target.losses
    ]
    reading = _by(readings.YEAR_OF_EXPIRY if target.losses else None)
    positions = cited([target.owner.position, *(loss.expiry.position for loss in target.losses)])
    name = f"Target of {target.owner.name}"
    return Step(name, lines(*parts), usd(target.cents), f"{_I}, II.A", reading, positions)


def pool_steps(rto: Rto, pool: Pool) -> Iterator[Step]:
    stated, years = pool.stated, reference_years(rto)
    working = (
        f"{usd(pool.access_fees)} access fees + {usd(stated.fto_auctions)} FTO auctions + "
        f"{usd(stated.congestion_net)} net congestion + "
        f"{usd(pool.backstop_fees)} backstop fees"
    )
    if stated.access_fees is None:
        working += "\nAccess fees are those billed, less merchants' at their own owners' points."
    yield Step("Collected", working, usd(pool.balance), f"{_I}, II", "", (stated.position,))
    working = f"Operations began on {date_of(rto.commenced)}."
    positions = _set(rto, rto.commenced, constants.FIRST_REFERENCE_YEAR)
    yield Step(
        "Reference Period",
        working,
        f"{years[0]} to {years[-1]}",
        f"{_I}, II.A",
        _by(readings.OPERATIONS_BEGIN),
        positions,
    )
    yield from map(_target_step, pool.targets)
    working = " + ".join(usd(target.cents) for target in pool.targets)
    yield Step("Revenue Recovery Target", working, usd(pool.target), f"{_I}, II.A")
    for target in pool.targets:
        name = target.owner.name
        working = f"{usd(pool.balance)} × {usd(target.cents)} ÷ {usd(pool.target)}"
        yield Step(f"Allocation to {name}", working, usd(pool.allocations[name]), f"{_I}, II.C")


def backstop_steps(years: list[Backstop]) -> Iterator[Step]:
    for pool in (test.pool for test in years):
        working = f"{usd(pool.balance)} collected − {usd(pool.target)} target"
        name, result = f"Differential of {pool.year}", usd(pool.differential)
        yield Step(name, working, result, f"{_I}, II.B", "", (pool.stated.position,))
    last, clause = years[-1], f"{_I}, III.A"
    working = " + ".join(usd(test.pool.differential) for test in years).replace("+ -", "− ")
    yield Step(
        "Cumulative differential", working, usd(last.cumulative), clause, _by(readings.RUNNING_SUM)
    )
    reading = _by(readings.REFERENCE_YEARS)
    owners = cited(target.owner.position for target in last.pool.targets)
    average = usd(last.average)
    yield Step("Average revenue", _mean(last.revenues), average, clause, reading, owners)
    lower, upper = usd(last.lower_limit), usd(last.upper_limit)
    yield Step("Lower limit", f"{usd(min(last.revenues))} lowest − {average}", lower, clause)
    yield Step("Upper limit", f"{usd(max(last.revenues))} highest − {average}", upper, clause)
    working = f"{usd(last.cumulative)} against {lower} and {upper}"
    yield Step("Backstop", working, _VERDICTS.get(last.trigger or "", "not triggered"), clause)


def _accounts(accounts: Iterable[Account]) -> str:
    return " + ".join(
        f"{usd(account.cents)} ({account.number})"
        + (f" − {usd(account.excluded_cents)} excluded" if account.excluded_cents else "")
        for account in accounts
    )


def grid_steps(rto: Rto, charge: GridCharge, day: Day) -> Iterator[Step]:
    sums, budget = charge.sums, charge.budget
    for group, cents in sums.items():
        if group in charge.accounts:
            name, working = group[0].upper() + group[1:], _accounts(charge.accounts[group])
            yield Step(name, working, usd(cents), _J, "", (budget.position,))
    if outside := charge.accounts.get(None):
        funds = any(account.number.startswith("419") for account in outside)
        name, reading = (
            "Accounts that the formula does not name",
            _by(readings.CONSTRUCTION_FUNDS) * funds,
        )
        yield Step(name, _accounts(outside), "left out", _J, reading)
    operating = usd(charge.operating_expenses)
    working = " + ".join(usd(sums[g]) for g in form_1.OPERATING if g in charge.accounts)
    yield Step("Operating Expenses", working, operating, _J)
    # The rule keeps these three exact, and they are shown to the cent.
    exact = charge.reserve_requirement, charge.reserve_transfer, charge.revenue_requirement
    required, transfer, needed = (usd(round_half_up(cents)) for cents in exact)
    working = f"{_figure(charge.reserve_percent)}% × {operating}"
    positions = _set(rto, day, constants.RESERVE_PERCENT)
    yield Step(
        "Reserve Requirement", working, required, _J, _by(readings.RESERVE_EXAMPLES), positions
    )
    working = f"{usd(sums[form_1.RESERVE])} − {required}"
    if charge.reserve_years != 1:
        working = f"({working}) ÷ {charge.reserve_years} years"
    positions = _set(rto, day, constants.RESERVE_YEARS)
    yield Step("Reserve Transfer", working, transfer, _J, "", positions)
    working = (
        f"{operating} + {usd(sums[form_1.DEBT])} debt service − "
        f"{usd(sums[form_1.INTEREST])} interest − ({transfer})"
    )
    yield Step("Revenue Requirement", working, needed, _J)
    working = f"{needed} ÷ ({_figure(budget.load_mwh)} + {_figure(budget.export_mwh)}) MWh"
    yield Step("Grid Management Charge", working, f"{charge.rate:,f} per MWh", _J)


def line_step(line: Line, days_in_month: int) -> Step:
    basis, reading = line.basis, ""
    positions = [line.position, line.agreement.position]
    if line.quantity is None:
        working = "The draft has no formula for it, so it is posted as an amount."
    else:
        working = f"{_figure(line.quantity)} {line.unit} × {line.rate:,f}"
    if isinstance(basis, TransferDays):
        annual, days = usd(basis.charge.annual_cents), basis.stop - basis.first
        working = f"{annual} a year ÷ 12 × {days} ÷ {days_in_month} days"
        reading = _by(readings.TRANSFER_MONTHS)
        positions += basis.charge.positions
    elif isinstance(basis, AccessCharge):
        bought = basis.purchase
        working = (
            f"{_figure(bought.mw)} MW × {basis.strips} {bought.strip} × {basis.price:,f}, for "
            f"{period(basis.first, basis.stop)}\n"
            f"The ceiling on {date_of(bought.first // 24)} was {basis.full_price:,f}."
        )
        cites = None if line.agreement.kind == EXTERNAL else readings.ACCESS_CITATION
        reading = _by(readings.ACCESS_PURCHASES, readings.ACCESS_STRIPS, cites)
        positions += [basis.discount.position] if basis.discount else []
    elif isinstance(basis, CompanyRate):
        reading = _by(readings.MONTHS_RATES)
        positions.append(basis.terms.filing.position)
    elif isinstance(basis, GridCharge):
        reading = _by(readings.MONTHS_RATES)
        positions.append(basis.budget.position)
    name = f"{line.agreement.name}, {description(line)}"
    clause = f"RTO {PAYS[line.agreement.kind][line.charge].clause}"
    return Step(name, working, usd(line.cents), clause, reading, cited(positions))


def held_step(agreement: Agreement, held: Access) -> Step:
    if held.source == CONTRACT:
        how, reading = "Given by the contract from before the RTO", None
    elif held.source == RESOLD:
        how, reading = "Bought on resale" if held.mw > 0 else "Resold", readings.RESALE
    elif held.point:
        how, reading = "Bought at a discount", readings.DISCOUNTED_HOURS
    else:
        how, reading = "Bought at full price", None
    working = f"{how}, for {period(held.first, held.stop)}"
    result = f"{_figure(held.mw)} MW at {held.point or 'any point'}"
    return Step(agreement.name, working, result, f"{_I}, I", _by(reading), (held.position,))
