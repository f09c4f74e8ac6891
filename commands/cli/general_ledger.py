"""`gridledger gl ...` and `roll-forward`, which can write their rows to a file."""

from pathlib import Path
from typing import Any

import click

from commands.catalog import report_named
from commands.catalog.general_ledger import BookEntry
from commands.cli.acting import action_command, perform
from commands.cli.common import open_ledger, show, warn
from commands.cli.document_files import save
from commands.cli.receipt import show_lines, what_was_done
from commands.cli.reporting import report_command
from commands.output.exports.table_workbook import table_file
from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option, Run, joined
from projections.report.table import Table


def _csv_or_workbook(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in (".csv", ".xlsx"):
        raise click.BadParameter("End the file's name with .csv or .xlsx.")
    return path


_OUTPUT = click.Option(
    ["--output", "-o"],
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_csv_or_workbook,
    help="Write the rows to this .csv or .xlsx file.",
)


def _write(table: Table[Any], output: Path) -> None:
    save(output, table_file(table, output.suffix[1:].lower()))
    click.echo(f"Wrote {output}: {table.title}.", err=True)


def _post(output: Path | None, format_: str, **options: Any) -> None:
    again = Run("gl entry", options["month"], Option("output", "FILE"))
    if output is not None and options["dry_run"]:
        raise LedgerError(Message("A dry run writes no file. {} writes a draft.", again))
    receipt = perform(BookEntry, options)
    try:
        if output is not None:
            _write(open_ledger().report("gl entry", month=options["month"]), output)
    except LedgerError as error:
        remedy = Message("{} writes its file.", again)
        raise LedgerError(joined("\n", [error, *what_was_done(receipt), remedy])) from None
    show_lines(receipt, format_, f"gl entry {options['month']}")


def _show_or_write(name: str) -> click.Command:
    def run(output: Path | None, format_: str, **options: Any) -> None:
        table = open_ledger().report(name, **options)
        if output is None:
            show(table, format_)
        else:
            _write(table, output)
            warn(table.warnings)

    command = report_command(report_named(name), run)
    command.params.append(_OUTPUT)
    return command


post = action_command(BookEntry, _post)
post.params.insert(1, _OUTPUT)
entry = _show_or_write("gl entry")
roll_forward = _show_or_write("roll-forward")
