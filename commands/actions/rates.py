"""Posting the interest rates in a file, or those that the prime rate gives."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, NamedTuple

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.interest import ImportRates, UpdateRates
from commands.catalog.values import File
from commands.intake.rates import FileRates, rate_changes, read_rates
from commands.intake.sources import loaded, source_files
from ledger.core.days import NEVER, date_of, month_of
from ledger.core.errors import FERC_RATES_PAGE, LedgerError, Refused
from ledger.interest.aggregates import rates_in
from ledger.interest.rules.rates import prime_months
from ledger.store.view import LogView
from projections.report.table import Column, Prose, Table
from projections.settlement.inputs import Market


class NewRate(NamedTuple):
    """Each row is one quarter that is added.

    Fields:
        quarter: The rate is for this quarter.
        rate_percent: Interest runs at this annual rate.
        prime_months: The rate is the mean of the prime rate in these three months.
        working: This is the formula with its numbers.
    """

    quarter: str
    rate_percent: Annotated[Decimal, Column("Rate %")]
    prime_months: str
    working: Prose


def import_rates(command: ImportRates, door: Door) -> Receipt:
    file = loaded(command.path)
    rates, files = read_rates(*file, **command.values(TableReading)), source_files(file)
    return door.post(command, lambda log: Plan(replace(rate_changes(log, rates), files=files)))


def update_rates(command: UpdateRates, door: Door) -> Receipt:
    from commands.intake.download import prime_rate_series

    file = command.series or prime_rate_series(command.url)
    rates, files = _prime_rates_in(file), source_files(file)

    def plan(log: LogView) -> Plan:
        in_force = rates_in(log).by_quarter
        # Quarters from before the ledger's own time would only lengthen its list.
        upgrades = Market(log, date_of(NEVER)).upgrades.values()
        first = min([*in_force, *(month_of(one.funded_on).quarter for one in upgrades)], default="")
        new = {q: rate for q, rate in rates.by_quarter.items() if q not in in_force and q >= first}
        changes = rate_changes(log, rates._replace(by_quarter=new))
        draft = replace(changes, notes=[], warnings=[*_differences(log, rates)], files=files)
        table = Table(NewRate, (_new_rate(q, rates) for q in sorted(new)), "Quarters added")
        summary = (
            f"The series ends with {max(rates.prime_percent)}, which gives rates through "
            f"{max(rates.by_quarter)}. FERC's own figures are at {FERC_RATES_PAGE}"
        )
        return Plan(draft, table, summary)

    return door.post(command, plan)


def _prime_rates_in(file: File) -> FileRates:
    """Nobody can mend a download, so a table's usual remedies would be of no use."""
    cause = "It has quarters in place of months."
    try:
        if (rates := read_rates(*file)).prime_percent:
            return rates
    except Refused as refusal:
        cause = refusal.faults[0].problem
    raise LedgerError(
        f"What was downloaded is no monthly series of prime rates. {cause} Nothing was posted. "
        f"FERC's own figures are at {FERC_RATES_PAGE}"
    )


def _differences(log: LogView, rates: FileRates) -> Iterator[str]:
    for quarter, (posted, _) in sorted(rates_in(log).by_quarter.items()):
        if quarter in rates.by_quarter and (percent := rates.by_quarter[quarter][0]) != posted:
            yield f"The prime rate gives {percent}% for {quarter}. The ledger's {posted}% stays."


def _new_rate(quarter: str, rates: FileRates) -> NewRate:
    months, (percent, _) = prime_months(quarter), rates.by_quarter[quarter]
    terms = " + ".join(f"{rates.prime_percent[month]:.2f}" for month in months)
    return NewRate(quarter, percent, f"{months[0]} to {months[-1]}", f"({terms}) ÷ 3 = {percent}")
