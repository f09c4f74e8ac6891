"""Posting the hours of a file that differ from the ledger's, and telling what that did."""

from dataclasses import replace

from commands.actions.door import Door, Plan, request_for
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.imbalance import ImportHours
from commands.catalog.values import File
from commands.intake import FileOptions
from commands.intake.meters.files import (
    ALL_DAY,
    INDEXES,
    Sheet,
    read_index,
    read_meter,
    read_prices,
)
from commands.intake.meters.timing import Timing
from commands.intake.sources import loaded, source_files
from ledger.core.clock import clock_of
from ledger.core.days import month_of
from ledger.core.errors import LedgerError
from ledger.core.money import dollars
from ledger.core.wording import Message, Option
from ledger.events.fields import Invalid, read_name
from ledger.events.zones import read_zone
from ledger.imbalance.restating import Import, Restatement, zone_of
from ledger.posting.batch import Batch
from ledger.store.view import LogView
from projections.imbalance.months import billed_months
from projections.settlement.checkpoints import check_readable

_FOR_PRICES_TOO = "day_first", "decimal", "encoding", "accept", "apply", "skip"


def import_hours(command: ImportHours, door: Door) -> Receipt:
    log = door.view(command)
    check_readable(log)
    meter, prices = loaded(command.path), command.prices and loaded(command.prices)
    wanted = _read(command, log, meter, prices)

    def plan(log: LogView) -> Plan:
        draft = Restatement(log, wanted).draft
        draft.files = source_files(meter, prices) if prices else source_files(meter)
        draft.partly_typed = command.index_1 is not None or command.index_2 is not None
        return Plan(draft)

    # To replace a month is to say that the file is right, whatever has been posted since.
    request = request_for(command, door.approval)._replace(typed=command.replace)
    return _with_bills(log, wanted, door.post(command, plan, request))


def _read(command: ImportHours, log: LogView, meter: File, prices: File | None) -> Import:
    reading = command.values(TableReading)
    try:
        # Posting would respell it anyway, but the hours that it has must be found first.
        customer = read_name(FileOptions(**reading).reworded(command.customer))
        customer = Batch(log).spelt(customer) or customer
        zone = read_zone(command.timezone) if command.timezone else zone_of(log, customer)
        given = zip(INDEXES, (command.index_1, command.index_2), strict=True)
        flat = {name: read_index(value) for name, value in given if value is not None}
    except Invalid as error:
        raise LedgerError(str(error)) from None

    timing = Timing(clock_of(zone), command.utc, command.hour_beginning, command.clock_hours)
    sheet = read_meter(meter.name, customer, timing, reading | {"content": meter.content})
    sources = [sheet.fields & set(INDEXES), set(flat), set(INDEXES if prices else ())]
    if sum(map(len, sources)) > len(set().union(*sources)):
        raise LedgerError(
            Message(
                "An index is given twice. Take it from only one of the file's own column, {}, and "
                "{} or {}. {} leaves a column out.",
                *(Option("prices"), Option("index-1"), Option("index-2"), Option("ignore")),
            )
        )
    for _, row in sheet.hours.values():
        row |= flat
    if prices is not None:
        alike = {name: reading[name] for name in _FOR_PRICES_TOO}
        own = {"columns": command.price_columns, "content": prices.content}
        _add_prices(sheet, read_prices(prices.name, timing, alike | own))
    return Import(customer, zone, sheet.hours, sheet.notes, command.replace, prices is None)


def _add_prices(sheet: Sheet, prices: Sheet) -> None:
    for (day, number), (_, row) in sheet.hours.items():
        if found := prices.hours.get((day, number)) or prices.hours.get((day, ALL_DAY)):
            row |= {name: found[1][name] for name in INDEXES}
    sheet.notes.extend(prices.notes)


def _with_bills(before: LogView, wanted: Import, receipt: Receipt) -> Receipt:
    after = before.trying(receipt.entries)
    notes, warnings = [*receipt.notes], [*receipt.warnings]
    for month in sorted({month_of(day).label for day, _ in wanted.hours}):
        for billed in billed_months(after, month, wanted.customer):
            cents = billed.bill.total_cents
            was = [old.bill.total_cents for old in billed_months(before, month, wanted.customer)]
            change = f", where it was {dollars(was[0]):,}" if was and was != [cents] else ""
            verb = "would be" if receipt.dry_run else "is"
            notes.append(f"The bill for {month} {verb} {dollars(cents):,}{change}.")
            warnings += billed.warnings()
    return replace(receipt, notes=notes, warnings=warnings)
