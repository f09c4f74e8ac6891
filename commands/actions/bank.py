"""Recording a bank's report, and explaining its lines."""

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.bank import BankForget, BankImport, BankMatch
from commands.intake.bank.report import read_report
from commands.intake.options import MAX_REPORT_BYTES, FileOptions
from commands.intake.sources import loaded
from ledger.bank.rules.clues import Kind
from ledger.core.errors import Source
from ledger.events.draft import Draft
from ledger.store.view import LogView
from projections.bank.deciding import Decision, plan_forgetting, plan_match
from projections.bank.recording import plan_import


def import_bank(command: BankImport, door: Door) -> Receipt:
    """The receipt's `lines` are the report's credits."""
    file = loaded(command.path, MAX_REPORT_BYTES)
    reading = FileOptions(**command.values(TableReading), layout=command.layout)

    def plan(log: LogView) -> Plan:
        draft = Draft()
        report = read_report(file, reading, log, draft, command.account, command.save_layout)
        desk = command.answers(), command.match, command.remember
        return Plan(draft, *plan_import(log, report, draft, *desk))

    return door.post(command, plan)


def match(command: BankMatch, door: Door) -> Receipt:
    decision = Decision(
        command.line,
        Kind(command.kind) if command.kind else None,
        command.party,
        command.invoice,
        command.payment,
        command.suggested,
        command.undo,
        command.remember,
        command.reason,
    )
    return door.post(command, lambda log: Plan(*plan_match(log, decision, Source(door.place))))


def forget(command: BankForget, door: Door) -> Receipt:
    return door.post(
        command, lambda log: Plan(plan_forgetting(log, command.alias, Source(door.place)))
    )
