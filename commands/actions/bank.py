"""Posting the receipts on a bank's report."""

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.action import TableReading
from commands.catalog.month import BankImport
from commands.intake.bank import read_bank_report
from commands.intake.sources import loaded, source_files
from ledger.store.view import LogView
from projections.bank.receipts import plan_receipts


def import_bank(command: BankImport, door: Door) -> Receipt:
    """Post a PaymentReceived for each new credit whose party is found. `lines` has them all."""
    report = loaded(command.path)
    credits, rows = read_bank_report(*report, **command.values(TableReading))

    def plan(log: LogView) -> Plan:
        draft, table = plan_receipts(log, credits, command.match, command.remember)
        draft.notes[:0], draft.files = rows.notes, source_files(report)
        return Plan(draft, table)

    return door.post(command, plan)
