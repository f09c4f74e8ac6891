"""Posting the hours of a file that differ from the ledger's, and telling what that did."""

from collections.abc import Collection
from dataclasses import replace

from commands.actions.door import Door, Plan, request_for
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.imbalance import ImportHours
from commands.catalog.values import File
from commands.intake import FileOptions, Rows
from commands.intake.meters.customers import name_customers
from commands.intake.meters.files import (
    INDEXES,
    read_index,
    read_meter,
    read_prices,
    require_filled,
)
from commands.intake.meters.placing import (
    ALL_DAY,
    UTC_END,
    Hours,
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

_FOR_PRICES_TOO = "day_first", "decimal", "encoding", "accept", "apply", "skip"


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
    by_customer: dict[str, Rows] = {}
    for source, row in table.rows:
        if row["customer"] not in by_customer:
            by_customer[row["customer"]] = replace(table, rows=[])
        by_customer[row["customer"]].rows.append((source, row | flat))
    zones = {customer: zone or zone_of(log, customer) for customer in sorted(by_customer)}
    placed = {
        customer: place_meter(meter.name, by_customer[customer], _timing(command, its_zone))
        for customer, its_zone in zones.items()
    }
    for customer, its_zone in zones.items():
        if its_zone is None and any(zones.values()):
            placed[customer].faults[:] = [_alone(one, customer) for one in placed[customer].faults]
    notes = _checked(table, placed.values())
    _refuse_an_index_twice(table, flat, prices)

    customers = [CustomerHours(name, zones[name], placed[name].hours) for name in zones]
    if prices is not None:
        alike = {name: reading[name] for name in _FOR_PRICES_TOO}
        own = {"columns": command.price_columns, "content": prices.content}
        priced = read_prices(prices.name, alike | own)
        by_zone = {
            one: place_prices(prices.name, priced, _timing(command, one))
            for one in dict.fromkeys(zones.values())
        }
        notes += _checked(priced, by_zone.values())
        for one in customers:
            _add_prices(placed[one.customer].hours, by_zone[one.zone].hours)
    return Import(customers, notes, command.replace, keeps_prices=prices is None)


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


def _checked(table: Rows, placed: Collection[Placed]) -> list[str]:
    """Raise a file's faults, or give its notes."""
    # A missing option would fault every row in the same words.
    distinct: dict[tuple[str, str], Fault] = {}
    for fault in (fault for one in placed for fault in one.faults):
        distinct.setdefault((fault.problem, fault.remedy), fault)
    table.faults += distinct.values()
    table.checked()
    return [*table.notes, *dict.fromkeys(note for one in placed for note in one.notes)]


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


def _add_prices(hours: Hours, prices: Hours) -> None:
    for (day, number), (_, row) in hours.items():
        if priced := prices.get((day, number)) or prices.get((day, ALL_DAY)):
            row |= {name: priced[1][name] for name in INDEXES}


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
