"""`gridledger interest rates` and `interest calc`, which need no ledger."""

from typing import Any

import click

from commands import catalog
from commands.cli.common import open_ledger, show
from commands.cli.reporting import report_command


def _with_or_without_a_ledger(name: str) -> click.Command:
    report = catalog.report_named(name)

    def run(format_: str, known_at: Any, **options: Any) -> None:
        ledger = open_ledger()
        if known_at is not None or ledger.database.holds_ledger():
            show(ledger.report(name, known_at=known_at, **options), format_)
            return
        table = report.load()(ledger.present_or_new(), **options)
        label = ledger.database.address.label
        table.notes.append(f"There is no ledger at {label}, so these are the shipped rates.")
        show(table, format_)

    return report_command(report, run)


rates = _with_or_without_a_ledger("interest rates")
calc = _with_or_without_a_ledger("interest calc")
