"""The front end for Python programs. They import `Ledger` from `gridledger`."""

import getpass
import inspect
import os
from collections.abc import Callable, Mapping
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from commands import catalog
from commands.catalog.action import Action
from commands.catalog.audit import EraseSource
from commands.catalog.bank import BankForget, BankImport, BankMatch
from commands.catalog.factors import ImportFactors
from commands.catalog.general_ledger import BookEntry
from commands.catalog.imbalance import ImportHours
from commands.catalog.interest import ImportRates, UpdateRates
from commands.catalog.invoicing import BadDebt, Reissue
from commands.catalog.month import Close, Pay, Payout, Review, Send
from commands.catalog.options import KnownAt, read_options, read_value
from commands.catalog.posting import Correct, PostFiles, Reverse
from commands.python_reports import DayOrText, Reports
from ledger.core.errors import LedgerError, require_known
from ledger.events.fields import Invalid, read_name
from ledger.store.address import IN_MEMORY, MEMORY, locate
from ledger.store.database import Database
from projections.report.table import Table

if TYPE_CHECKING:
    from commands.actions.receipt import Receipt
    from commands.export import Exported
    from commands.output.documents import Rendered
    from projections.audit.verification import Anchor

DEFAULT_PATH = "gridledger.db"


def _method(action: type[Action], *by_position: str) -> Callable[..., "Receipt"]:
    """The method of an action. Its options are keywords, and its arguments may come first."""
    kinds = {one.name: one.kind for one in action.options()}
    positional = by_position or action.arguments
    parameters = [Parameter("self", Parameter.POSITIONAL_ONLY)]
    for name in positional:
        takes_several = kinds[name] in ("files", "references")
        kind = Parameter.VAR_POSITIONAL if takes_several else Parameter.POSITIONAL_OR_KEYWORD
        parameters.append(Parameter(name, kind))
    declared = inspect.signature(action).parameters
    parameters += (declared[name] for name in kinds if name not in (*positional, *action.internal))
    signature = inspect.Signature(parameters)

    def perform(self: "Ledger", /, *arguments: Any, **options: Any) -> "Receipt":
        from commands.actions.door import Door

        named = {name: options.pop(name) for name in positional if name in options}
        given = signature.bind_partial(self, *arguments, **named).arguments
        del given["self"]
        return Door(self, place="the values given").perform(action.of(given | options))

    perform.__doc__, vars(perform)["__signature__"] = action.__doc__, signature
    vars(perform)["action"] = action
    return perform


class Ledger(Reports):
    """A ledger in a SQLite file or at a PostgreSQL URL. Opening one creates nothing.

    `Ledger(":memory:")` is a new ledger in memory, which lasts until it is closed.
    It is an eventsourcing application, whose methods are the use cases.
    Every report takes the options of its command as keywords (`from_` for --from), and
    `known_at`. Dates may be `datetime.date` or ISO text. Rows are named tuples.
    """

    def __init__(
        self,
        db: str | Path | Mapping[str, str] | None = None,
        *,
        posted_by: str | None = None,
        env: Mapping[str, str] | None = None,
    ) -> None:
        """The library's runners give an `env`, some in place of `db`. Its GRIDLEDGER_DB is used."""
        db = env if db is None else db
        db = db.get("GRIDLEDGER_DB") if isinstance(db, Mapping) else db
        target = (os.environ.get("GRIDLEDGER_DB") or DEFAULT_PATH) if db is None else db
        database = Database(locate(target))
        try:
            poster = read_name(posted_by or os.environ.get("GRIDLEDGER_USER") or _login())
        except Invalid as error:
            raise LedgerError("The poster's name will not do. " + str(error)) from None
        super().__init__(database, poster)
        if database.address == IN_MEMORY:
            self.init()

    def post(self, events: Any, **options: Any) -> "Receipt":
        """Append all of these events, or none: a DataFrame, a list of dicts, or one dict.

        A pandas or Polars DataFrame is read as a sheet of a workbook is, and takes the options
        that say how, such as `type` and `columns`. An event that is already in the log is skipped.
        """
        from commands.actions.door import Door
        from commands.actions.post import posting_of

        return Door(self, place="the values given").perform(posting_of(events, options))

    post_files = _method(PostFiles)
    correct = _method(Correct, "what", "changes")
    reverse = _method(Reverse)
    review = _method(Review)
    close_month = _method(Close)
    import_bank = _method(BankImport)
    match_bank_line = _method(BankMatch)
    forget_bank_name = _method(BankForget)
    payout = _method(Payout)
    pay = _method(Pay)
    bad_debt = _method(BadDebt)
    book_entry = _method(BookEntry)
    reissue = _method(Reissue)
    import_rates = _method(ImportRates)
    update_rates = _method(UpdateRates)
    import_hours = _method(ImportHours)
    import_factors = _method(ImportFactors)
    erase_source = _method(EraseSource)
    _send = _method(Send, "month")

    def send(self, month: str, **options: Any) -> Table[Any]:
        """Mail a closed month's invoices. One that fails is a row's `result`, and no error."""
        receipt = self._send(month, **options)
        assert receipt.lines is not None
        receipt.lines.warnings = receipt.warnings
        return receipt.lines

    def statement_file(
        self, party: str, extension: str, *, known_at: KnownAt = None, **options: Any
    ) -> "Rendered":
        """The statement's `content` as "pdf", "xlsx", "html", "csv" or "json", and `warnings`."""
        from commands.output.documents.statement import render_statement

        return render_statement(self.view(known_at), extension, party=party, **options)

    def invoice_file(
        self, party: str, extension: str, *, month: str, known_at: KnownAt = None
    ) -> "Rendered":
        """A party's invoice or credit note, in any format of `statement_file`."""
        from commands.output.documents.invoice import render_invoice
        from projections.invoicing.invoice import invoice, whole_invoices

        asked = read_options(invoice, {"party": party, "month": month})
        if not asked.get("party"):
            raise LedgerError("Name the party whose invoice it is.")
        (whole,) = whole_invoices(self.view(known_at), **asked)
        return render_invoice(whole, extension)

    def bill_file(
        self, customer: str, extension: str, *, known_at: KnownAt = None, **options: Any
    ) -> "Rendered":
        """A customer's transmission bill for a month, in any format of `statement_file`."""
        from commands.output.documents import format_of, render
        from commands.output.documents.bill import bill_document

        asked = read_options(catalog.report_named("bill").load(), options | {"customer": customer})
        document, warnings = bill_document(self.view(known_at), **asked)
        rendered = render(document, format_of(extension))
        return rendered._replace(warnings=[*warnings, *rendered.warnings])

    def replay(self, as_of: DayOrText = None, **options: Any) -> Table[Any]:
        """Give `balances` from the first event, with no cache, and rebuild the checkpoints."""
        from commands.actions.replay import replay

        return replay(self, as_of=as_of, **options)

    def verify(self, *anchors: str) -> Table[Any]:
        """One row for each check. The ledger is sound if every row's `result` is "ok"."""
        from projections.audit.verification import read_anchors, verify

        return verify(self, [anchor for written in anchors for anchor in read_anchors(written)])

    def backup(self, path: str | Path) -> "Anchor":
        """Copy the whole ledger to a SQLite file. Gives its last `position` and `hash`."""
        from commands.backup import backup

        if str(path) == MEMORY:
            raise LedgerError("A backup is a file. Give its path.")
        return backup(self, Path(path))

    def source(self, sha256: str) -> bytes:
        """A posted file as it was, by its SHA-256 or the first 8 digits of that."""
        from commands.actions.sources import source_file

        return source_file(self.view(), sha256).content or b""

    def restore(self, path: str | Path) -> "Anchor":
        """Fill an empty ledger from a backup or an exported log, with the same hashes."""
        from commands.backup import restore_file

        return restore_file(self, os.fspath(path))[0]

    def migrate(self) -> int:
        """Bring the ledger to this release's storage format. Gives the format that it had."""
        return self.database.migrate()

    def export(
        self,
        kind: Literal["log", "journal", "beancount", "trial-balance", "opening", "evidence"],
        path: str | Path,
        *,
        as_of: DayOrText = None,
        upgrade: str | None = None,
        from_: DayOrText = None,
        to: DayOrText = None,
        known_at: KnownAt = None,
    ) -> "Exported":
        """Write the file that `gridledger export KIND` writes, whole or not at all."""
        from commands.export import BOOKS, export_books, export_evidence, export_log, export_opening

        require_known("export", kind, ["log", *BOOKS, "trial-balance", "opening", "evidence"])
        day, name = read_value("date", "as-of", as_of), read_value("name", "upgrade", upgrade)
        first, last = read_value("date", "from", from_), read_value("date", "to", to)
        if kind == "evidence":
            if day or name or not (first and last):
                raise LedgerError(
                    "Evidence is for a period. Give from_ and to, and no other limit."
                )
            return export_evidence(self, Path(path), first, last, known_at)
        if first or last:
            raise LedgerError("Only evidence is for a period. Leave out from_ and to.")
        if kind == "opening":
            if name:
                raise LedgerError("A cut-over is of every upgrade. Leave out upgrade.")
            return export_opening(self, Path(path), day, known_at)
        if kind != "log":
            return export_books(self, kind, Path(path), day, name, known_at)
        if day or name:
            raise LedgerError("The log is exported whole. Leave out as_of and upgrade.")
        return export_log(self, Path(path), known_at)

    def __repr__(self) -> str:
        address = self.database.address
        return f"Ledger({MEMORY if address == IN_MEMORY else address.label!r})"


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
