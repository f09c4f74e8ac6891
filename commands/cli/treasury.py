"""The file of sums to send, which `payout` and `payouts` both write."""

from pathlib import Path
from typing import Any

import click

from commands.catalog import report_named
from commands.cli.common import open_ledger, show
from commands.cli.reporting import report_command
from projections.report.table import Table

OUTPUT = click.Option(
    ["--output", "-o"],
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the sums to this .csv or .xlsx file, for treasury.",
)


def _payouts(output: Path | None, format_: str, **options: Any) -> None:
    table = open_ledger().report("payouts", **options)
    if output is None:
        show(table, format_)
    else:
        write_transfers(table, output)


def write_transfers(rows: Table[Any], output: Path, *, dry_run: bool = False) -> None:
    from commands.cli.document_files import save
    from commands.output.documents.transfers import transfers_file

    save(output, transfers_file(rows, output.suffix, dry_run=dry_run))
    click.echo(f"Wrote {output}.", err=True)


payouts = report_command(report_named("payouts"), _payouts)
payouts.params.append(OUTPUT)
