"""What a controller needs: the month's journal entry, the trial balance and the roll-forwards."""

from typing import Annotated, Any

from commands.catalog import Command, Report, Target
from commands.catalog.action import Action
from commands.catalog.topics import BOOKS
from ledger.events.fields import Kind


class BookEntry(Action, name="gl post", handler="commands.actions.month:book_entry"):
    """Book a closed month's journal entry for the general ledger.

    The entry never changes afterwards. A later change to its month goes into the next entry.
    """

    heading, title = "Book a month’s journal entry", "Book the journal entry for {month}"
    examples = "gl post 2009-01 --dry-run", "gl post 2009-01 --output entry.xlsx"
    arguments = ("month",)
    has_lines, moves_balances = True, False
    line_type = "projections.general_ledger.entries:EntryRow"

    month: Annotated[str, Kind("month"), "A closed month, later than the last one booked."]


def _entry_row(row: Any) -> Target:
    named = {"account": row.account, "party": row.party, "for_month": row.for_month}
    return "explain entry", {"month": str(row.date)[:7], **named}


def _rolled(row: Any) -> Target:
    account = {"upgrade": row.upgrade} if hasattr(row, "upgrade") else {"provider": "true"}
    return "explain roll-forward", {"party": row.party, **account}


ENTRIES = [
    BookEntry,
    Command("gl post", "commands.cli.general_ledger:post"),
    Command("gl entry", "commands.cli.general_ledger:entry"),
    Report(
        "gl entry",
        "projections.general_ledger.entries:entry",
        "2009-01",
        arguments=("month",),
        title="The month’s journal entry",
        topic=BOOKS,
        links={"debit": _entry_row, "credit": _entry_row},
    ),
    Command("roll-forward", "commands.cli.general_ledger:roll_forward"),
    Report(
        "roll-forward",
        "projections.general_ledger.roll_forward:roll_forward",
        "--from 2009-01-01 --to 2009-03-31",
        "party",
        title="Roll-forward",
        topic=BOOKS,
        links={"closing": _rolled},
    ),
    Report(
        "explain roll-forward",
        "projections.general_ledger.explanation:explain_roll_forward",
        "--upgrade U1 --party PS1 --from 2009-01-01 --to 2009-03-31",
        "party",
    ),
    Report(
        "trial-balance",
        "projections.general_ledger.double_entry:trial_balance",
        "--as-of 2009-12-31",
        title="Trial balance",
        topic=BOOKS,
    ),
    Report(
        "explain entry", "projections.general_ledger.explanation:explain_entry", "--month 2009-01"
    ),
]
