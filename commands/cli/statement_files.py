"""`gridledger statement --output`: one party's file, or a folder with every party's."""

from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import click

from commands.catalog.options import KnownAt
from commands.cli.common import show, warn
from commands.cli.document_files import save, save_all
from commands.output.documents import DRAWN, Rendered, render
from commands.output.documents.naming import file_stems
from commands.output.documents.statement import statement_document
from commands.python_api import Ledger
from ledger.core.errors import LedgerError, counted
from projections.report.table import Column, Prose, Table
from projections.statements.detail import StatementDetail, every_statement_detail, statement_detail


class Written(NamedTuple):
    party: str
    file: Prose
    closing_balance: Annotated[Decimal, Column(total=True)]


def write_one(
    ledger: Ledger, path: Path, extension: str, known_at: KnownAt, **options: Any
) -> None:
    detail = statement_detail(ledger.view(known_at), extension in DRAWN, **options)
    content, warnings = render(statement_document(detail), extension)
    save(path, content)
    made = detail.statement
    told = f"Wrote {path}: {made.party}, {made.first} to {made.last}, log position {made.position}."
    click.echo("\n".join([told, *made.notes]), err=True)
    warn(warnings)


def write_every(
    ledger: Ledger, folder: Path, extension: str, known_at: KnownAt, **options: Any
) -> None:
    log = ledger.view(known_at)
    details = every_statement_detail(log, extension in DRAWN, **options)
    if not details:
        raise LedgerError("No party has an account by then, so nothing was written.")
    stems = file_stems([detail.statement.party for detail in details])
    rows = [
        Written(made.party, f"{stems[made.party]}-{made.last}.{extension}", made.closing_balance)
        for made, _, _ in details
    ]

    def make(detail: StatementDetail) -> Rendered:
        return render(statement_document(detail), extension)

    longest = sorted(zip(rows, details, strict=True), key=lambda pair: -len(pair[1].accounts))
    makers = {row.file: partial(make, detail) for row, detail in longest}
    warnings = save_all(log, folder, makers)
    title = f"Wrote {counted(len(rows), 'statement')} to {folder}, at log position {log.position}"
    table = Table(Written, rows, title, notes=details[0].statement.notes, warnings=warnings)
    show(table, "json" if extension == "json" else "table")
