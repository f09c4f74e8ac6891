"""How a month's imbalance bill, or one hour of it, came about."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import Annotated

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, counted, quoted
from ledger.core.money import Exact, trimmed
from ledger.core.parameters import Parameter, Parameters
from ledger.core.wording import Message, Option, Run
from ledger.events.fields import Kind
from ledger.imbalance.rules import constants, readings
from ledger.imbalance.rules.bands import Price, SettledHour
from ledger.imbalance.rules.constants import CLAUSES
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.imbalance.months import BilledMonth, billed_months
from projections.imbalance.reports import per_mwh
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.steps import Step, usd
from projections.report.table import Table

_LIMITS = (
    *(constants.BAND_1_PERCENT, constants.BAND_1_MW),
    *(constants.BAND_2_PERCENT, constants.BAND_2_MW),
)


@takes_as_of
def explain_imbalance(
    log: LogView,
    *,
    customer: Annotated[str, "The customer."],
    month: Annotated[str | None, Kind("month"), "Explain this month's bill."] = None,
    date: Annotated[
        dt.date | None, Message("With {}: explain one hour of this day.", Option("hour"))
    ] = None,
    hour: Annotated[int | None, "The hour ending, from 1."] = None,
) -> Table[Step]:
    """The working of a customer's energy imbalance bill, or of one hour."""
    label = f"{date:%Y-%m}" if date else month
    if label is None or (date is None) != (hour is None) or month not in (None, label):
        options = Option("month"), Option("date"), Option("hour")
        raise LedgerError(Message("Give either {}, or both {} and {}.", *options))
    customer = party_named(log, customer)
    billed = next(billed_months(log, label, customer), None)
    if billed is None:
        remedy = Run("imbalance bill") + " shows the months that have."
        raise LedgerError(f"{quoted(customer)} has no meter data in {label}. " + remedy)
    if date is None:
        steps, when = _month_steps(billed, parameters_in(log)), label
    else:
        when = f"{date} hour {hour}"
        found = (h for h in billed.bill.hours if h.hour[:2] == (date.toordinal(), hour))
        if (settled := next(found, None)) is None:
            raise LedgerError(f"{quoted(customer)} has no meter data for {when}.")
        steps = _hour_steps(settled, parameters_in(log))
    return Table(Step, steps, f"Energy imbalance of {customer}, {when}", warnings=billed.warnings())


def _month_steps(billed: BilledMonth, parameters: Parameters) -> Iterator[Step]:
    bill, netted = billed.bill, billed.bill.in_band(1)
    yield Step(
        "Average incremental cost",
        f"{per_mwh(bill.summed_cost):,} ÷ {counted(len(bill.hours), 'hour')}",
        f"{per_mwh(bill.average_cost):,}",
        CLAUSES[1],
        readings.AVERAGE_COST.wording,
        _positions(bill.hours, parameters),
    )
    yield Step(
        f"Band 1, netted over {counted(len(netted), 'hour')}",
        f"{_n(bill.netted_mwh)} MWh × {_n(bill.netted_percent)}% × {per_mwh(bill.average_cost):,}",
        usd(bill.netted_cents),
        CLAUSES[1],
        positions=_positions(netted, parameters)
        + _settings([constants.NETTED_PERCENT], billed.month.first, parameters),
    )
    for band in (2, 3):
        hours = bill.in_band(band)
        lines = (
            f"{date_of(h.hour.day)} hour {h.hour.number}: {_product(h, h.price)} = {usd(h.cents)}"
            for h in hours
            if h.price
        )
        yield Step(
            f"Band {band}, {counted(len(hours), 'hour')}",
            "\n".join(lines),
            usd(bill.band_cents(band)),
            CLAUSES[band],
            readings.NEGATIVE_COST.wording
            if any(h.price and h.price.basis.cost < 0 for h in hours)
            else "",
            _positions(hours, parameters),
        )
    parts = bill.netted_cents, bill.band_cents(2), bill.band_cents(3)
    yield Step("Total", " + ".join(map(usd, parts)).replace("+ -", "− "), usd(bill.total_cents))


def _hour_steps(settled: SettledHour, parameters: Parameters) -> Iterator[Step]:
    hour, price, clause = settled.hour, settled.price, CLAUSES[settled.band]
    yield Step(
        "Imbalance",
        f"{_n(hour.taken_mw)} taken − {_n(hour.scheduled_mw)} scheduled",
        f"{_n(hour.imbalance_mw)} MW",
        positions=(hour.position,),
    )
    edges = (
        f"Band {band} reaches the greater of {_n(limit.percent)}% of "
        f"{_n(abs(hour.scheduled_mw))} MW and {_n(limit.least_mw)} MW: "
        f"{_n(limit.mw(hour.scheduled_mw))} MW"
        for band, limit in enumerate(settled.limits, 1)
    )
    changed = _settings(_LIMITS, hour.day, parameters)
    yield Step("Band", "\n".join(edges), str(settled.band), clause, positions=changed)
    if price is None:
        working = "The hour is netted with the month's others in band 1."
        yield Step("Amount", working, usd(settled.cents), clause)
        return
    basis, extreme = price.basis, "highest" if hour.imbalance_mw > 0 else "lowest"
    yield Step(
        "The hour's incremental cost"
        if settled.band == 2
        else f"The day's {extreme} incremental cost, in hour {basis.number}",
        f"The higher of {per_mwh(basis.index_1):,} and {per_mwh(basis.index_2):,}",
        f"{per_mwh(basis.cost):,}",
        clause,
        "" if settled.band == 2 else readings.DAYS_EXTREMES.wording,
        (basis.position,),
    )
    yield Step(
        "Amount",
        _product(settled, price),
        usd(settled.cents),
        clause,
        readings.NEGATIVE_COST.wording if basis.cost < 0 else "",
        _settings([price.parameter], hour.day, parameters),
    )


def _product(settled: SettledHour, price: Price) -> str:
    mwh = _n(settled.hour.imbalance_mw)
    return f"{mwh} MWh × {_n(price.percent)}% × {per_mwh(price.basis.cost):,}"


def _positions(hours: Iterable[SettledHour], parameters: Parameters) -> tuple[int, ...]:
    found: set[int] = set()
    for hour, _, _, price, _ in hours:
        found |= {hour.position, *_settings(_LIMITS, hour.day, parameters)}
        if price:
            found |= {price.basis.position, *_settings([price.parameter], hour.day, parameters)}
    return tuple(sorted(found))


def _settings(used: Iterable[Parameter], day: Day, parameters: Parameters) -> tuple[int, ...]:
    return tuple(at for each in used if (at := parameters.setting(each, day).position))


def _n(number: Exact) -> str:
    return f"{trimmed(number):,}"
