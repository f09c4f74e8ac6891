"""Posting the hours of a file that differ from the ledger's, and telling what that did."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from commands.actions.door import Door, Plan, request_for
from commands.actions.receipt import Receipt
from commands.catalog.action import Answering, TableReading
from commands.catalog.imbalance import ImportHours
from commands.catalog.values import File
from commands.intake import FileOptions, Rows
from commands.intake.meters.customers import name_customers
from commands.intake.meters.files import (
    INDEXES,
    about_prices,
    read_index,
    read_meter,
    read_prices,
    require_filled,
)
from commands.intake.meters.placing import (
    ALL_DAY,
    UTC_END,
    Placed,
    place_meter,
    place_prices,
)
from commands.intake.meters.timing import Timing
from commands.intake.sources import loaded, source_files
from ledger.core.clock import clock_of
from ledger.core.days import month_of
from ledger.core.doubts import Doubt
from ledger.core.errors import Fault, LedgerError, Source, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Option, parts_of
from ledger.events.fields import Invalid, read_name
from ledger.events.zones import read_zone
from ledger.imbalance.restating import CustomerHours, Import, restate, zone_of
from ledger.store.view import LogView
from projections.imbalance.months import billed_months
from projections.settlement.checkpoints import check_readable

_FOR_PRICES_TOO = "day_first", "decimal", "encoding", *Answering.__annotations__


def import_hours(command: ImportHours, door: Door) -> Receipt:
    log = door.view(command)
    check_readable(log)
    meter, prices = loaded(command.path), command.prices and loaded(command.prices)
    wanted = _read(command, log, meter, prices)

    def plan(log: LogView) -> Plan:
        draft = restate(log, wanted)
        draft.files = source_files(meter, prices) if prices else source_files(meter)
        draft.partly_typed = command.index_1 is not None or command.index_2 is not None
        return Plan(draft)

    # To replace a month is to say that the file is right, whatever has been posted since.
    request = request_for(command, door.approval)._replace(typed=command.replace)
    return _with_bills(log, wanted, door.post(command, plan, request))


def _read(command: ImportHours, log: LogView, meter: File, prices: File | None) -> Import:
    reading = command.values(TableReading)
    try:
        only = command.customer and read_name(FileOptions(**reading).reworded(command.customer))
        zone = read_zone(command.timezone) if command.timezone else None
        given = zip(INDEXES, (command.index_1, command.index_2), strict=True)
        flat = {name: read_index(value) for name, value in given if value is not None}
    except Invalid as error:
        raise LedgerError(str(error)) from None

    table = read_meter(meter.name, reading | {"content": meter.content})
    name_customers(table, Source(meter.name), only or None, log)
    require_filled(table, "taken_mw", "scheduled_mw", *INDEXES, "hour", UTC_END)
    for _, row in table.rows:
        row |= flat
    customers = _placed(command, meter.name, table, zone, log)
    _refuse_an_index_twice(table, flat, prices)
    notes = table.notes + (_add_prices(command, prices, customers) if prices else [])
    return Import(customers, notes, command.replace, keeps_prices=prices is None)


def _placed(
    command: ImportHours, file: str, table: Rows, zone: str | None, log: LogView
) -> list[CustomerHours]:
    """Each customer's rows, on the clock that is given or else on its own."""
    rows: dict[str, list[tuple[Source, dict[str, Any]]]] = defaultdict(list)
    for source, row in table.rows:
        rows[row["customer"]].append((source, row))
    zones = {customer: zone or zone_of(log, customer) for customer in sorted(rows)}
    customers, placings, some_have_zones = [], [], any(zones.values())
    for customer, own in zones.items():
        placed = place_meter(file, replace(table, rows=rows[customer]), _timing(command, own))
        if own is None and some_have_zones:
            placed = placed._replace(faults=[_alone(fault, customer) for fault in placed.faults])
        customers.append(CustomerHours(customer, own, placed.hours))
        placings.append(placed)
    _gather(table, placings).checked()
    return customers


def _add_prices(command: ImportHours, prices: File, customers: list[CustomerHours]) -> list[str]:
    """It gives the notes on how the file was read."""
    alike = {name: getattr(command, name) for name in _FOR_PRICES_TOO}
    own = {"columns": command.price_columns, "ignore": command.price_ignore}
    table = read_prices(prices.name, alike | own | {"content": prices.content})
    zones = dict.fromkeys(one.zone for one in customers)
    placed = {zone: place_prices(prices.name, table, _timing(command, zone)) for zone in zones}
    table.faults = [*map(about_prices, _gather(table, placed.values()).faults)]
    table.checked()
    for _, zone, hours in customers:
        priced = placed[zone].hours
        for (day, number), (_, row) in hours.items():
            if price := priced.get((day, number)) or priced.get((day, ALL_DAY)):
                row.update((name, price[1][name]) for name in INDEXES)
    return table.notes


def _timing(command: ImportHours, zone: str | None) -> Timing:
    return Timing(clock_of(zone), command.utc, command.hour_beginning, command.clock_hours)


def _alone(fault: Fault, customer: str) -> Fault:
    """The option for a time zone would also move the customers that have their own."""
    if isinstance(fault, Doubt) or Option("timezone") not in parts_of(fault.remedy):
        return fault
    remedy = Message(
        "{} Only some customers have one, so first import {} alone, with {}.",
        *(fault.remedy, quoted(customer), Option("customer", customer)),
    )
    return fault._replace(remedy=remedy)


def _gather(table: Rows, placed: Collection[Placed]) -> Rows:
    """Each fault and note is added once. A missing option faults every row in the same words."""
    distinct: dict[tuple[str, str], Fault] = {}
    for fault in (fault for one in placed for fault in one.faults):
        distinct.setdefault((fault.problem, fault.remedy), fault)
    table.faults += distinct.values()
    table.notes += dict.fromkeys(note for one in placed for note in one.notes)
    return table


def _refuse_an_index_twice(table: Rows, flat: Collection[str], prices: File | None) -> None:
    sources = [table.headings.keys() & INDEXES, set(flat), set(INDEXES if prices else ())]
    if sum(map(len, sources)) > len(set().union(*sources)):
        raise LedgerError(
            Message(
                "An index is given twice. Take it from only one of the file's own column, {}, and "
                "{} or {}. {} leaves a column out.",
                *(Option("prices"), Option("index-1"), Option("index-2"), Option("ignore")),
            )
        )


def _with_bills(before: LogView, wanted: Import, receipt: Receipt) -> Receipt:
    after = before.trying(receipt.entries)
    notes, warnings = [*receipt.notes], [*receipt.warnings]
    verb = "would be" if receipt.dry_run else "is"
    for customer, _, hours in wanted.customers:
        bill = f"The bill of {customer}" if wanted.customers[1:] else "The bill"
        for month in sorted({month_of(day).label for day in {day for day, _ in hours}}):
            for billed in billed_months(after, month, customer):
                cents = billed.bill.total_cents
                was = [old.bill.total_cents for old in billed_months(before, month, customer)]
                change = f", where it was {dollars(was[0]):,}" if was and was != [cents] else ""
                notes.append(f"{bill} for {month} {verb} {dollars(cents):,}{change}.")
                warnings += billed.warnings()
    return replace(receipt, notes=notes, warnings=warnings)
