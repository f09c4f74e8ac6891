"""Posting the interest rates in a file."""

from dataclasses import replace

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.interest import ImportRates
from commands.intake.rates import rate_changes, read_rates
from commands.intake.sources import loaded, source_files


def import_rates(command: ImportRates, door: Door) -> Receipt:
    file = loaded(command.path)
    rates, files = read_rates(*file, **command.values(TableReading)), source_files(file)
    return door.post(command, lambda log: Plan(replace(rate_changes(log, rates), files=files)))
