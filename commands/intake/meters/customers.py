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
    written = Counter(row["customer"] or only for _, row in table.rows)
    names = [name for name, _ in written.most_common()]
    parties = party_spellings(log, [only, *names] if only else names)
    if only and len(names) == 1 and key_of(table.headings.get("customer", "")) == key_of(AUTHORITY):
        # The ledger need not know a balancing authority by its code.
        if parties[names[0]] != parties[only]:
            table.notes.append(f"{file}: took the hours of {quoted(names[0])} for {quoted(only)}.")
        parties, names = {**parties, names[0]: parties[only]}, []
    for _, row in table.rows:
        row["customer"] = parties[row["customer"] or only]
    if only:
        _keep_only(parties[only], table, file)
        names = [name for name in names if parties[name] == parties[only]]
    table.notes += (
        read_as("party", name, parties[name]) for name in names if parties[name] != name
    )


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
