"""The front end for Python programs. They import `Ledger` from `gridledger`."""

import datetime as dt
import getpass
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from commands import catalog
from commands.actions.views import readable_view
from commands.catalog.options import KnownAt, read_options
from ledger.core.errors import LedgerError, Source
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, read_name
from ledger.posting.application import LedgerApplication
from ledger.store.address import locate
from ledger.store.database import Database
from ledger.store.view import LogView
from projections.report.table import Table

if TYPE_CHECKING:
    from commands.actions.post import Receipt
    from commands.output.documents import Rendered
    from projections.statements.statement import Statement

DEFAULT_PATH = "gridledger.db"


class Ledger(LedgerApplication):
    """A ledger in a SQLite file or at a PostgreSQL URL. Opening one creates nothing.

    It is an eventsourcing application, whose methods are the use cases.
    Every report takes the options of its command as keywords (`from_` for --from), and
    `known_at`. Dates may be `datetime.date` or ISO text. Rows are named tuples.
    """

    def __init__(self, db: str | Path | None = None, *, posted_by: str | None = None) -> None:
        target = (os.environ.get("GRIDLEDGER_DB") or DEFAULT_PATH) if db is None else db
        database = Database(locate(target))
        try:
            poster = read_name(posted_by or os.environ.get("GRIDLEDGER_USER") or _login())
        except Invalid as error:
            raise LedgerError(f"The poster's name will not do. {error}") from None
        super().__init__(database, poster)

    def post(
        self, events: Iterable[Event | Mapping[str, Any]], *, dry_run: bool = False
    ) -> "Receipt":
        """Append all of the events, or raise Refused with every fault and append none."""
        from commands.actions.post import post

        draft = Draft(given=True)
        for number, event in enumerate(events, 1):
            if isinstance(event, Event):
                event = {"type": event.type_name, **event.model_dump(exclude_defaults=True)}
            draft.add(Source("events", number), event)
        return post(self, draft, dry_run=dry_run)

    def post_files(
        self, *paths: str | Path, dry_run: bool = False, **file_options: Any
    ) -> "Receipt":
        """Post files as one batch. `file_options` are those of `gridledger post`."""
        from commands.actions.post import post, saved_layouts
        from commands.intake import read_files

        draft = read_files(paths, saved=saved_layouts(self), **file_options)
        return post(self, draft, dry_run=dry_run)

    def correct(
        self, what: str | int, changes: Mapping[str, Any], *, reason: str, dry_run: bool = False
    ) -> "Receipt":
        """Reverse an event, named by id, position or service, and post it with these changes."""
        from commands.actions.correct import correct

        return correct(self, what, changes, reason=reason, dry_run=dry_run)

    def reverse(self, *events: str | int, reason: str, dry_run: bool = False) -> "Receipt":
        """Void events by id or position, all or none."""
        from commands.actions.reverse import reverse

        return reverse(self, *events, reason=reason, dry_run=dry_run)

    def close_month(self, month: str, **options: Any) -> "Receipt":
        from commands.actions.close import close_month

        return close_month(self, month, **options)

    def pay(self, **options: Any) -> "Receipt":
        from commands.actions.pay import pay

        return pay(self, **options)

    def import_bank(self, path: str | Path, **options: Any) -> "Receipt":
        """Post the receipts on a bank's report. The receipt's `lines` are all of its credits."""
        from commands.actions.bank import import_bank

        return import_bank(self, path, **options)

    def import_factors(self, model: str | Path, **options: Any) -> "Receipt":
        """Post a network model's response factors. It needs `branches`, `points` and `month`."""
        from commands.actions.factors import import_factors

        return import_factors(self, model, **options)

    def send(self, month: str, **options: Any) -> Table[Any]:
        """Mail a closed month's invoices. One that fails is a row's `result`, and no error."""
        from commands.actions.send import send

        return send(self, month, **options)

    def payout(self, **options: Any) -> "Receipt":
        """Pay each invoiced line as far as it is funded. `lines` are the sums to send."""
        from commands.actions.payout import payout

        return payout(self, **options)

    def report(self, name: str, /, *, known_at: KnownAt = None, **options: Any) -> Table[Any]:
        """Any report, by the name of its command, such as "balances" or "allocate base-plan"."""
        function = catalog.report_named(name).load()
        table: Table[Any] = function(self.view(known_at), **read_options(function, options))
        return table

    def net_rr(self, as_of: dt.date | str | None = None, **options: Any) -> Table[Any]:
        return self.report("net-rr", as_of=as_of, **options)

    def flows(self, as_of: dt.date | str | None = None, **options: Any) -> Table[Any]:
        return self.report("flows", as_of=as_of, **options)

    def credits(self, **options: Any) -> Table[Any]:
        return self.report("credits", **options)

    def balances(self, as_of: dt.date | str | None = None, **options: Any) -> Table[Any]:
        return self.report("balances", as_of=as_of, **options)

    def service_life(self, as_of: dt.date | str | None = None, **options: Any) -> Table[Any]:
        return self.report("service-life", as_of=as_of, **options)

    # It takes the place of the library's deprecated name for `notification_log`.
    def log(self, **options: Any) -> Table[Any]:  # type: ignore[override]
        return self.report("log", **options)

    def statement(self, party: str, *, known_at: KnownAt = None, **options: Any) -> "Statement":
        from projections.statements.statement import statement

        return statement(self.view(known_at), **read_options(statement, options | {"party": party}))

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

    def replay(self, as_of: dt.date | str | None = None, **options: Any) -> Table[Any]:
        """Give `balances` from the first event, with no cache, and rebuild the checkpoints."""
        from commands.actions.replay import replay

        return replay(self, as_of=as_of, **options)

    def verify(self, *anchors: str) -> Table[Any]:
        """One row for each check. The ledger is sound if every row's `result` is "ok"."""
        from projections.audit.verification import read_anchor, verify

        return verify(self, [read_anchor(anchor) for anchor in anchors])

    def view(self, known_at: KnownAt = None, *, cache: str = "use") -> LogView:
        """The log at a position or a time. For gridledger's own use: it may change."""
        return readable_view(self, known_at, cache)


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
