"""A statement as text."""

from collections.abc import Iterator

from commands.output.tables.text import text_table, wrapped
from ledger.core.wording import Message, Run
from projections.report.table import THE_PROVIDER
from projections.statements.statement import AccountStatement, Statement, as_table
from projections.subledger.unpaid import Unpaid, gross_balances


def statement_text(statement: Statement) -> Iterator[str]:
    yield from text_table(as_table(statement))
    yield ""
    for account in statement.accounts:
        yield from _unpaid_lines(statement, account)
    for row in statement.unpaid or ():
        if row.roll_in_unpaid:
            verb = "owes" if row.roll_in_unpaid > 0 else "has overpaid"
            what = f"{abs(row.roll_in_unpaid):,} for the roll-in of {row.upgrade}"
            yield from wrapped(f"{_payer(statement, row)} {verb} {row.payee} {what}.")
    if statement.unpaid is None:
        yield Message(
            "Unpaid credits are net of any overpayment. {} shows who owes them.", Run("aging")
        )
    for remark in statement.remarks:
        yield from wrapped(remark)
    if statement.issuer:
        yield from wrapped(f"Issued by {statement.issuer.name}.")
    yield from wrapped(f"Interest: {statement.convention}.")
    yield f"Log position {statement.position}, hash {statement.hash}"


def _unpaid_lines(statement: Statement, account: AccountStatement) -> Iterator[str]:
    closing, party = account.closing, statement.party
    rows = [row for row in statement.unpaid or () if row.upgrade == closing.upgrade]
    sums = closing if statement.unpaid is None else gross_balances(rows, party)
    ends = f", end date {closing.ends}" if closing.ends else ""
    yield from wrapped(
        f"{closing.upgrade}: {closing.status.replace('_', ' ')}{ends}. "
        f"Unpaid credits: {sums.receivable:,} to receive, {sums.payable:,} to pay."
    )
    for row in (row for row in rows if row.unpaid or row.overpaid):
        verb = "owes" if row.unpaid else "has overpaid"
        who = _payer(statement, row)
        yield from wrapped(f"{who} {verb} {row.payee} {row.unpaid or row.overpaid:,}.", "  ")


def _payer(statement: Statement, row: Unpaid) -> str:
    """It starts a sentence."""
    payer = row.payer or statement.owners_that_pay.get(row.upgrade, THE_PROVIDER)
    return payer.capitalize() if payer == THE_PROVIDER else payer
