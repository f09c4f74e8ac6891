"""`gridledger sources get`."""

from pathlib import Path

import click

from commands.actions.sources import source_file
from commands.cli.common import example, open_ledger, say
from commands.output.files import replacing
from ledger.core.errors import LedgerError


@click.command(epilog=example("sources get 5f1c0a9b --output march.xlsx"))
@click.argument("sha256")
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file that is not there yet.",
)
def get(sha256: str, output: Path) -> None:
    """Write a posted file again, byte for byte. Name it by 8 or more digits of its SHA-256."""
    file = source_file(open_ledger().view(), sha256)
    if output.is_file():
        raise LedgerError(f"{output} is there already, and may be newer. Choose another name.")
    with replacing(output) as out:
        out.buffer.write(file.content or b"")
    say([f"Wrote {output}, which was posted as {file.name}."])
