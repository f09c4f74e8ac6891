"""`gridledger export ...`."""

import datetime as dt
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TextIO

import click

from commands.backup import check_exports_place
from commands.cli.common import Value, example, known_at_option, open_ledger
from commands.output.exports import plain_text
from commands.output.exports.log_file import whole_batches, write_log
from commands.output.files import replacing
from commands.output.tables.data import write_csv
from ledger.core.days import date_of
from ledger.core.errors import counted
from projections.general_ledger.double_entry import Book, books
from projections.settlement.inputs import Market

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


def _opened(output: Path) -> AbstractContextManager[TextIO]:
    return nullcontext(sys.stdout) if str(output) == "-" else replacing(output)


def _tell(output: Path, what: str, notes: Iterable[str] = ()) -> None:
    sys.stdout.flush()
    for line in [*notes, *([] if str(output) == "-" else [f"Wrote {output}: {what}."])]:
        click.echo(line, err=True)


@click.command("export log", epilog=example("export log --output log.jsonl"))
@_output_option
@known_at_option
def log(output: Path, known_at: int | dt.datetime | None) -> None:
    """Write the whole log, with its times and hashes, as text that an auditor can check."""
    # Not `Ledger.view`: an export must also keep events that only a later release can read.
    view = open_ledger().view_at(known_at)
    view = view if known_at is None else whole_batches(view)
    check_exports_place(view, output)
    with _opened(output) as out:
        out.writelines(write_log(view))
    _tell(output, counted(view.position, "event"), [f"Anchor {view.position}:{view.hash}"])


def _books_command(
    name: str, write: Callable[[Market, Iterable[Book]], Iterable[str]], text: str
) -> click.Command:
    @click.command(
        f"export {name}",
        help=text,
        epilog=example(f"export {name} --as-of 2009-12-31 --output books.{name}"),
    )
    @_output_option
    @_as_of_option
    @_upgrade_option
    @known_at_option
    def command(output: Path, as_of: dt.date | None, upgrade: str | None, known_at: Any) -> None:
        market = Market(open_ledger().view(known_at, cache="off"), as_of)
        chosen = books(market, upgrade)
        with _opened(output) as out:
            out.writelines(write(market, chosen))
        _tell(output, f"every movement through {date_of(market.day)}", market.notes)

    return command


journal = _books_command(
    "journal", plain_text.journal, "Write every movement as double entry, for hledger and ledger."
)
beancount = _books_command(
    "beancount", plain_text.beancount, "Write every movement as double entry, for Beancount."
)


@click.command(
    "export trial-balance", epilog=example("export trial-balance --as-of 2009-12-31 -o tb.csv")
)
@_output_option
@_as_of_option
@_upgrade_option
@known_at_option
def trial_balance(output: Path, **options: Any) -> None:
    """Write the trial balance as CSV, for a general ledger."""
    table = open_ledger().report("trial-balance", **options)
    with _opened(output) as out:
        write_csv(table, out)
    _tell(output, counted(len(table), "account"), table.notes)
