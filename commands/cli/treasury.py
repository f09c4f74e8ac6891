"""The file of sums to send, which `payout` and `payouts` both write. It holds one payout."""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from commands.catalog import report_named
from commands.cli.common import open_ledger, show, warn
from commands.cli.reporting import report_command
from ledger.core.errors import LedgerError
from ledger.store.view import LogView
from projections.payouts.register import REVERSED, STANDS, payouts_register, word_on
from projections.payouts.transfers import Transfer, sums_as_listed
from projections.report.table import Table

OUTPUT = click.Option(
    ["--output", "-o"],
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write one payout's sums to this .csv or .xlsx file, for treasury.",
)
_MOST_NAMED = 10


def _payouts(output: Path | None, format_: str, **options: Any) -> None:
    if output is None:
        show(open_ledger().report("payouts", **options), format_)
        return
    if options["party"] is not None:
        raise click.UsageError("A file for treasury holds a whole payout. Leave out --party.")
    log = open_ledger().view(options["known_at"])
    reference = options["reference"] or _the_only_one(log, options["date"], options["as_of"])
    if not (sums := sums_as_listed(log, reference)):
        raise LedgerError(f"{reference} has nothing to send, so nothing was written.")
    write_transfers(sums, output)
    warn(
        [word for row in payouts_register(log) if row.payout == reference for word in word_on(row)]
    )


def _the_only_one(log: LogView, date: dt.date | None, as_of: dt.date | None) -> str:
    rows = [row for row in payouts_register(log, date=date, as_of=as_of) if row.status != REVERSED]
    when = f" on {date}" if date else ""
    if not rows:
        raise LedgerError(f"There is no payout{when}, so nothing was written.")
    if rows[1:] or rows[0].status != STANDS:
        latest = "".join(f"\n  {r.payout}: {r.amount:,}, {r.status}" for r in rows[-_MOST_NAMED:])
        raise LedgerError(
            f"Nothing was written, so that nothing is paid twice. Choose a payout{when} with "
            f"--reference:{latest}"
        )
    return rows[0].payout


def write_transfers(rows: Table[Transfer], output: Path, *, dry_run: bool = False) -> None:
    from commands.cli.document_files import save
    from commands.output.documents.transfers import transfers_file

    if not rows:
        click.echo(f"{output} is not written: there is nothing new to send.", err=True)
    elif dry_run and output.is_file():
        click.echo(f"{output} is left as it was: a dry run replaces no file.", err=True)
    else:
        save(output, transfers_file(rows, output.suffix, dry_run=dry_run))
        click.echo(f"Wrote {output}.", err=True)


payouts = report_command(report_named("payouts"), _payouts)
payouts.params.append(OUTPUT)
