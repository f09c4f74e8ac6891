"""`gridledger reverse`."""

from typing import Any

from commands.catalog.posting import Reverse
from commands.cli.acting import action_command, perform
from commands.cli.common import open_ledger, say
from commands.cli.receipt import described, show_receipt
from commands.output.tables.text import wrapped

_MOST_LISTED = 20


def _run(**options: Any) -> None:
    """A mistyped position is another event, so show which were meant."""
    receipt = perform(Reverse, options)
    verb = "Would reverse" if receipt.dry_run else "Reversed"
    log, listed = open_ledger().view_at(), receipt.entries[:_MOST_LISTED]
    for target in filter(None, (log.entry(entry.reverses) for entry in listed)):
        say([f"{verb} the {target.type} at position {target.position}:"])
        say(wrapped(described(target), "  "))
    if more := len(receipt.entries) - len(listed):
        say([f"And {more:,} more."])
    show_receipt(receipt, list_events=False)


reverse = action_command(Reverse, _run)
