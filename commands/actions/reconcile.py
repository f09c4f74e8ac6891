"""Reading someone else's credit lines or balances, and comparing them with the ledger."""

from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from commands.actions.views import readable_view
from commands.catalog.options import KnownAt, read_options
from commands.intake import Field, read_table
from commands.intake.formats import decoding
from commands.intake.options import FileOptions, Unreadable
from commands.intake.own_documents import Issued, issued_in
from commands.intake.table import Rows
from ledger.core.errors import Fault, LedgerError, Source, tally
from ledger.core.wording import Message, Option
from ledger.events.draft import MAX_FAULTS
from ledger.events.fields import Kind
from ledger.posting.application import LedgerApplication
from projections.audit import reconciliation
from projections.audit.reconciliation import Mismatch, Scope, Theirs
from projections.crediting.differences import FIGURES
from projections.crediting.selection import OnlyOwner
from projections.report.options import AsOf, OneMonth, OnlyParty, OnlyUpgrade
from projections.report.table import Table

_OF_A_BALANCE = "closing", "ending", "outstanding", "stated", "unpaid"
_FIELDS = {
    "month": Field("month", False, ("period", "billing month")),
    "date": Field("date", False, ("as of", "balance date", "statement date")),
    "upgrade": Field("name", False, ("project",)),
    "payer": Field("party", False, ("paid by",)),
    "payee": Field("party", False, ("paid to",)),
    "party": Field("party", False, ("project company",)),
    "amount": Field("money", False, ("credit", "credit amount", "amount due")),
    **{figure: Field("money", False) for figure in FIGURES},
    "balance": Field("money", False, tuple(f"{word} balance" for word in _OF_A_BALANCE)),
}


def options(
    *,
    month: OneMonth = None,
    from_: Annotated[str | None, Kind("month"), "The first month. Default: the file's."] = None,
    to: Annotated[str | None, Kind("month"), "The last month. Default: the file's."] = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
    payer: Annotated[str | None, "Only the credits that this party pays."] = None,
    payee: Annotated[str | None, "Only the credits due to this party."] = None,
    owner: OnlyOwner = None,
    tolerance: Annotated[Decimal, Kind("money"), "Pass differences up to this."] = Decimal(0),
) -> tuple[Scope, Decimal]:
    """Compare someone else's credit lines or balances, in CSV, XLSX or JSON, with the ledger's.

    Credit lines have the columns month, upgrade, payer, payee and amount. Balances have upgrade,
    party, any of the figures of `balances`, and perhaps a date. The file may also be a statement
    or an invoice from gridledger. The exit status is 1 if anything is missing, extra or different.
    """
    if tolerance < 0:
        raise LedgerError("The tolerance is below zero. Give an amount such as 0.01.")
    return Scope(month, from_, to, as_of, upgrade, party, payer, payee, owner), tolerance


def reconcile(
    ledger: LedgerApplication,
    path: str | Path,
    *,
    known_at: KnownAt = None,
    file_options: dict[str, Any] | None = None,
    **given: Any,
) -> Table[Mismatch]:
    """Empty if the two agree. `file_options` are those of `post`; the rest are `options`."""
    scope, tolerance = options(**read_options(options, given))
    log = readable_view(ledger, known_at)
    read, issued = _read(str(path), **(file_options or {}))
    theirs = Theirs(read.rows, read.headings.keys(), bool(issued and issued.is_invoice))
    if issued:
        read.notes.append(issued.note)
        scope = scope._replace(
            party=scope.party or issued.party, upgrade=scope.upgrade or issued.upgrade
        )
    if faults := read.faults or _faults(str(path), theirs):
        heading = f"Nothing was compared: {tally(faults)}."
        raise LedgerError("\n".join([heading, *map(str, faults[:MAX_FAULTS])]))
    table = reconciliation.reconcile(log, theirs, scope, tolerance)
    table.notes[:0] = read.notes
    return table


def _read(name: str, content: bytes | None = None, **how: Any) -> tuple[Rows, Issued | None]:
    issued, given = None, FileOptions(**how)
    # `read_table` says what is wrong with a file that cannot be opened.
    with suppress(Unreadable):
        content = decoding.load(name) if content is None else content
        issued = issued_in(name, decoding.content_of(name, content, given.encoding, []), given)
    if issued:
        party, upgrade = (one and given.reworded(one) for one in (issued.party, issued.upgrade))
        issued = issued._replace(party=party, upgrade=upgrade)
    table = issued.grid if issued else content
    read = read_table(name, _FIELDS, content=table, **how)
    if {"amount", "date"} <= read.headings.keys():
        # A credit line goes by its month, whatever any date beside it says.
        undated = {field: spec for field, spec in _FIELDS.items() if field != "date"}
        read = read_table(name, undated, content=table, **how)
    return read, issued


def _faults(name: str, theirs: Theirs) -> list[Fault]:
    """Which columns must be filled depends on what the file turns out to hold."""
    if theirs.is_invoice:
        needed = list(theirs.columns)
    elif "amount" in theirs.columns:
        if "party" in theirs.columns and not {"payer", "payee"} & set(theirs.columns):
            remedy = "Head it payer or payee. If the amounts are balances, head them balance."
            return [Fault(Source(name), "party", "A credit line has two parties.", remedy)]
        needed = ["month", "upgrade", "payee", "amount"]
    elif figures := [figure for figure in FIGURES if figure in theirs.columns]:
        needed = ["upgrade", "party", "date", *figures]
    else:
        remedy = Message(
            "Head a column amount or balance, or name it with {}.",
            Option("column", ("amount", "HEADING")),
        )
        return [Fault(Source(name), "", "It has no column of figures to compare.", remedy)]
    return [
        Fault(source, field, "It is blank.", "Fill it in, or delete the row.")
        for source, row in theirs.rows
        for field in needed
        if field in theirs.columns and row[field] is None
    ]
