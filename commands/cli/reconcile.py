"""`gridledger reconcile`."""

from typing import Any

import click

from commands.actions import reconcile as reconciling
from commands.catalog import Report
from commands.catalog.action import TableReading
from commands.cli.acting import made
from commands.cli.common import open_ledger, show
from commands.cli.parameters import parameters_of
from commands.cli.reporting import report_command


@click.argument("file")
def _run(file: str, format_: str, **options: Any) -> None:
    reading = made(
        TableReading, {one.name: options.pop(one.name) for one in TableReading.options()}
    )
    table = reconciling.reconcile(open_ledger(), file, file_options=reading.values(), **options)
    show(table, format_)
    if table:
        raise SystemExit(1)


reconcile = report_command(
    Report(
        "reconcile", "commands.actions.reconcile:options", "invoice.csv --payer A --tolerance 0.01"
    ),
    _run,
)
reconcile.params += parameters_of(TableReading.options())
