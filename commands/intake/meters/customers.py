"""Whose each row of a meter file is."""

from collections import Counter

from commands.intake import Rows
from commands.intake.grid import key_of
from commands.intake.meters.files import AUTHORITY, require_filled
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.wording import Message, Option
from ledger.posting.spelling import party_spellings, read_as
from ledger.store.view import LogView


def name_customers(table: Rows, file: Source, only: str | None, log: LogView) -> None:
    """Give each row its customer as the ledger spells it, and keep those that are wanted.

    Posting would respell the names anyway, but the hours that each has must be found first.
    """
    if "customer" not in table.headings and only is None:
        remedy = Message(
            "Give {} if the hours are all one customer's, or else {}.",
            *(Option("customer", "NAME"), Option("column", ("customer", "HEADING"))),
        )
        table.faults.append(Fault(file, "customer", "No column has this heading.", remedy))
        table.checked()
    require_filled(table, "customer")
    if only and _is_one_unnamed_customer(table):
        table.rows = [(source, row | {"customer": only}) for source, row in table.rows]
    written = Counter[str](row["customer"] for _, row in table.rows)
    names = [name for name, _ in written.most_common()]
    parties = party_spellings(log, [only, *names] if only else names)
    for _, row in table.rows:
        row["customer"] = parties[row["customer"]]
    if only:
        _keep_only(parties[only], table, file)
        names = [name for name in names if parties[name] == parties[only]]
    table.notes += (read_as("party", one, parties[one]) for one in names if parties[one] != one)


def _is_one_unnamed_customer(table: Rows) -> bool:
    """The ledger need not know a balancing authority by its code."""
    heading = key_of(table.headings.get("customer", AUTHORITY))
    return heading == key_of(AUTHORITY) and len({row["customer"] for _, row in table.rows}) == 1


def _keep_only(customer: str, table: Rows, file: Source) -> None:
    own = [(source, row) for source, row in table.rows if row["customer"] == customer]
    if table.rows and not own:
        other = table.rows[0][1]["customer"]
        problem = f"No row is for {quoted(customer)}. One is for {quoted(other)}."
        remedy = Message("Check {}, or leave it out to import them all.", Option("customer"))
        table.faults.append(Fault(file, "customer", problem, remedy))
    elif others := len(table.rows) - len(own):
        table.notes.append(f"{file}: left out {counted(others, 'row')} of other customers.")
    table.rows = own
