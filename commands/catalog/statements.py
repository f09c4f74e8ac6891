"""A party's statement."""

from typing import Any

from commands.catalog import Command, Report, Target
from commands.catalog.topics import CREDITS
from ledger.core.days import month_of


def _movement(row: Any) -> Target | None:
    month, account = month_of(row.date.toordinal()), {"upgrade": row.upgrade}
    return {
        "interest": ("explain interest", {"quarter": month.quarter, "as_of": row.date} | account),
        "founding_charge": ("explain founding-charge", {"month": month.label} | account),
        "rolled_in": ("explain roll-in", {"as_of": row.date} | account),
        "written_off": ("explain write-off", {"as_of": row.date} | account),
    }.get(row.kind)


ENTRIES = [
    Command("statement", "commands.cli.statement:statement"),
    Report(
        "statement",
        "projections.statements.statement:statement_lines",
        "PS1 --from 2009-01-01 --to 2009-03-31",
        "party",
        ("party",),
        title="Movements on an account",
        topic=CREDITS,
        rank=2,
        links={"amount": _movement},
    ),
]
