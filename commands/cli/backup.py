"""`gridledger backup` and `gridledger restore`."""

from pathlib import Path

import click

from commands.backup import restore_file
from commands.cli.common import example, open_ledger, say
from commands.output.tables.text import wrapped
from ledger.core.errors import counted

_WITH = "tokens, grants, postings that wait for approval, source files and the outbox"
_SINCE = (
    "Whatever was done after it was made is missing. Before a payout or a send, follow “After a "
    "restore” in the manual."
)


@click.command(epilog=example("backup ledger-backup.db"))
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Copy the whole ledger to a SQLite file, while others go on working.

    It has the log, tokens, grants, postings that wait, source files and the outbox, and opens like
    any ledger. It replaces only an earlier backup of the same ledger.
    """
    head = open_ledger().backup(file)
    say(wrapped(f"Wrote {file}: {counted(head.position, 'event')}, with {_WITH}."))
    say([f"Anchor {head.position}:{head.hash}"])


@click.command(epilog=example("--db new.db restore ledger-backup.db"))
@click.argument("file", type=click.Path(allow_dash=True))
def restore(file: str) -> None:
    """Fill an empty ledger from `backup` or `export log`, with the same times and hashes.

    Empty means that there is no ledger at --db yet, or that it holds only the interest rates
    which `init` posted. The file's own rates then take their place. A damaged file restores
    nothing. For an exported log, FILE may be - for standard input.
    """
    ledger = open_ledger()
    head, is_backup = restore_file(ledger, file)
    told = f"An exported log lacks {_WITH}. `gridledger backup` keeps those."
    if is_backup:
        told = f"The backup's {_WITH} are restored too."
    say([f"Restored {counted(head.position, 'event')} into {ledger.database.address.label}."])
    say([f"Anchor {head.position}:{head.hash}"])
    click.echo("\n".join(wrapped(f"{told} {_SINCE}")), err=True)
