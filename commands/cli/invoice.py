"""`gridledger invoice`."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click

from commands.catalog import report_named
from commands.catalog.options import KnownAt
from commands.cli.common import example, open_ledger, show, warn
from commands.cli.document_files import PRINTED, document_command, extension_of, save, save_all
from ledger.core.errors import LedgerError, counted
from projections.report.table import Dollars, Prose, Table


class Written(NamedTuple):
    number: str
    party: str
    file: Prose
    amount: Dollars


def _run(
    party: str | None,
    every: bool,
    output: Path | None,
    format_: str | None,
    reissue: bool,
    dry_run: bool,
    **options: Any,
) -> None:
    if every == (party is not None):
        raise click.UsageError("Give either a PARTY or --all.")
    if output is None and format_ not in (None, *PRINTED):
        raise click.UsageError("Name the file to write, or with --all the folder, with --output.")
    if reissue and (every or options["known_at"] or options["as_of"]):
        raise click.UsageError("--reissue takes one PARTY, and neither --known-at nor --as-of.")
    if dry_run and not reissue:
        raise click.UsageError("--dry-run goes with --reissue.")
    extension = extension_of(None if every else output, format_) if output else ""
    if reissue:
        _reissue({"party": party, "month": options["month"], "dry_run": dry_run})
    if dry_run:
        return
    if output is not None:
        _write(output, extension, party, **options)
    else:
        show(open_ledger().report("invoice", party=party, **options), format_ or "table")


def _reissue(options: dict[str, Any]) -> None:
    from commands.catalog.invoicing import Reissue
    from commands.cli.acting import perform

    receipt = perform(Reissue, options)
    click.echo("\n".join([*receipt.notes, receipt.outcome]), err=True)


def _write(
    path: Path, extension: str, party: str | None, month: str, known_at: KnownAt, as_of: object
) -> None:
    from commands.output.documents.invoice import render_invoice
    from commands.output.documents.naming import file_stems
    from projections.invoicing.invoice import whole_invoices

    log = open_ledger().view(known_at)
    invoices = whole_invoices(log, month, party)
    if not invoices:
        raise LedgerError(f"No party had a line in the close of {month}, so nothing was written.")
    issued = [whole.invoice for whole in invoices]
    if party is not None:
        content, warnings = render_invoice(invoices[0], extension)
        save(path, content)
        click.echo(f"Wrote {path}: {issued[0].number}, {issued[0].party}, {month}.", err=True)
        warn(warnings)
        return
    stems = file_stems([one.party for one in issued])
    rows = [
        Written(one.number, one.party, f"{one.number}-{stems[one.party]}.{extension}", one.amount)
        for one in issued
    ]
    longest = sorted(zip(rows, invoices, strict=True), key=lambda pair: -len(pair[1].rows))
    makers = {row.file: partial(render_invoice, whole, extension) for row, whole in longest}
    warnings = save_all(log, path, makers)
    title = f"Wrote {counted(len(rows), 'invoice')} to {path}"
    show(Table(Written, rows, title, warnings=warnings), "json" if extension == "json" else "table")


invoice = document_command(report_named("invoice"), _run)
invoice.params += [
    click.Option(["--reissue"], is_flag=True, help="Give it today's names and addresses first."),
    click.Option(["--dry-run"], is_flag=True, help="With --reissue: post and write nothing."),
]
invoice.epilog = example(
    "invoice A --month 2009-01",
    "invoice A --month 2009-01 --output A.pdf",
    "invoice A --month 2009-01 --reissue --output A.pdf",
    "invoice --all --month 2009-01 --output 2009-01 --format xlsx",
)
