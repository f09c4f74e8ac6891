"""`gridledger template`."""

from pathlib import Path

import click

from commands.cli.common import example, say
from commands.intake.templates import csv_template, template_sheets, xlsx_template
from commands.output.files import replacing
from ledger.core.errors import LedgerError


@click.command(
    epilog=example(
        "template credit-paid --output payments.xlsx",
        "template cutover --output cutover.xlsx",
        "template service-commenced > services.csv",
    )
)
@click.argument("types", metavar="TYPE...", nargs=-1, required=True)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A .csv or .xlsx file. Default: CSV on standard output.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def template(types: tuple[str, ...], output: Path | None, force: bool) -> None:
    """Write a blank CSV or XLSX file for events of a TYPE, with an example row.

    `post` skips the example for as long as its values are unchanged. `gridledger post --help`
    lists the types. A workbook gets a sheet for each, with required headings in bold.
    `cutover` gives all the sheets for starting from opening balances, and `own-books` those for a
    sponsor's own books.
    """
    try:
        sheets = template_sheets(types)
    except LedgerError as error:
        raise click.UsageError(str(error)) from None
    if output is None:
        say(csv_template(sheets).splitlines())
        return
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise click.BadParameter("End its name with .csv or .xlsx.", param_hint="--output")
    is_workbook = output.suffix.lower() == ".xlsx"
    content = xlsx_template(sheets) if is_workbook else csv_template(sheets).encode()
    with replacing(output) as out:
        if output.is_file() and not force:
            raise LedgerError(
                f"{output} exists, and may hold your work. To replace it, add --force."
            )
        out.buffer.write(content)
    say([f"Wrote {output}. Fill it in, then post it with `gridledger post`."])
