"""`gridledger export ...` and `gridledger restore`."""

import datetime as dt
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TextIO

import click

from commands.actions.restore import restore as restore_log
from commands.cli.common import Value, example, known_at_option, open_ledger
from commands.output.exports import plain_text
from commands.output.exports.log_file import write_log
from commands.output.files import replacing
from commands.output.tables.data import write_csv
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, counted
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


@click.command("export log", epilog=example("export log --output backup.jsonl"))
@_output_option
@known_at_option
def log(output: Path, known_at: int | dt.datetime | None) -> None:
    """Write the whole log, with its times and hashes, for a backup or another database."""
    # Not `Ledger.view`: a backup must also keep events that only a later release can read.
    view = open_ledger().view_at(known_at)
    # A record must be followed by all of its events, so the file ends where a batch does.
    if known_at is not None and (posting := view.batches.containing(view.position)):
        view = view.at(posting.last if view.position in posting.positions else view.position - 1)
    if not view.position:
        raise LedgerError("The log held no event then, so there is nothing to export.")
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


@click.command(epilog=example("--db new.db restore backup.jsonl"))
@click.argument("file", type=click.Path(allow_dash=True))
def restore(file: str) -> None:
    """Fill an empty ledger from `export log`, with the same positions, times and hashes.

    Empty means that there is no ledger at --db yet, or that it holds only the interest rates
    which `init` posted. The file's own rates then take their place. A damaged file restores
    nothing. FILE may be - for standard input.
    """
    ledger = open_ledger()
    try:
        opened: Any = click.open_file(file, "rb")
    except OSError as error:
        raise LedgerError(f"{file} cannot be read: {error.strerror}. Check its name.") from None
    with opened as stream:
        head = restore_log(ledger, stream, "standard input" if file == "-" else file)
    click.echo(f"Restored {counted(head.position, 'event')} into {ledger.database.address.label}.")
    click.echo(f"Anchor {head.position}:{head.hash}")
