"""Starting from opening balances."""

from commands.catalog import Command, Report
from commands.catalog.topics import BOOKS

ENTRIES = [
    Report(
        "opening",
        "projections.cutover.totals:control_totals",
        "",
        title="Totals brought forward",
        topic=BOOKS,
    ),
    Command("export opening", "commands.cli.export:opening"),
]
