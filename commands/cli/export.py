"""`gridledger export ...`."""

import datetime as dt
import sys
from pathlib import Path
from typing import Any

import click

from commands.catalog.options import KnownAt
from commands.cli.common import Value, example, known_at_option, open_ledger
from commands.export import Exported, export_books, export_evidence, export_log, export_opening

_output_option = click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    default="-",
    help="The file to write. Default: standard output.",
)
_as_of_option = click.option(
    "--as-of", type=Value("date"), help="The close of this day. Default: as for `balances`."
)
_upgrade_option = click.option("--upgrade", type=Value("name"), help="Only this upgrade.")


def _tell(output: Path, exported: Exported) -> None:
    sys.stdout.flush()
    wrote = [] if str(output) == "-" else [f"Wrote {output}: {exported.contents}."]
    for line in [*exported.notes, *wrote]:
        click.echo(line, err=True)


@click.command("export log", epilog=example("export log --output log.jsonl"))
@_output_option
@known_at_option
def log(output: Path, known_at: KnownAt) -> None:
    """Write the whole log, with its times and hashes, as text that an auditor can check."""
    _tell(output, export_log(open_ledger(), output, known_at))


@click.command(
    "export evidence",
    epilog=example("export evidence --from 2009-01-01 --to 2009-12-31 --output evidence.zip"),
)
@click.option("--from", "from_", type=Value("date"), required=True, help="The first day.")
@click.option("--to", type=Value("date"), required=True, help="The last day.")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The .zip file to write.",
)
@known_at_option
def evidence(output: Path, **options: Any) -> None:
    """Write a period's reports, documents, source files and log as one zip, for an auditor."""
    _tell(output, export_evidence(open_ledger(), output, **options))


@click.command(
    "export opening", epilog=example("export opening --as-of 2009-12-31 --output opening.xlsx")
)
@_output_option
@click.option(
    "--as-of", type=Value("date"), required=True, help="The cut-over day: a quarter's last day."
)
@known_at_option
def opening(output: Path, as_of: dt.date, known_at: KnownAt) -> None:
    """Write the balances and unpaid sums that would start another ledger from a day.

    A file whose name ends in .xlsx or .csv gets that format, and any other gets JSON Lines.
    """
    _tell(output, export_opening(open_ledger(), output, as_of, known_at))


def _books_command(name: str, output_example: str, text: str) -> click.Command:
    @click.command(
        f"export {name}",
        help=text,
        epilog=example(f"export {name} --as-of 2009-12-31 {output_example}"),
    )
    @_output_option
    @_as_of_option
    @_upgrade_option
    @known_at_option
    def command(output: Path, **options: Any) -> None:
        _tell(output, export_books(open_ledger(), name, output, **options))

    return command


journal = _books_command(
    "journal",
    "--output books.journal",
    "Write every movement as double entry, for hledger and ledger.",
)
beancount = _books_command(
    "beancount", "--output books.beancount", "Write every movement as double entry, for Beancount."
)
trial_balance = _books_command(
    "trial-balance", "-o tb.csv", "Write the trial balance as CSV, for a general ledger."
)
