"""What a Python program can read, from a ledger and from a scenario alike."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from commands import catalog
from commands.actions.views import readable_view
from commands.catalog.action import TableReading
from commands.catalog.options import KnownAt, WrongOption, read_options
from ledger.core.errors import counted
from ledger.posting.application import LedgerApplication
from ledger.posting.changes import Skipped
from ledger.posting.tried import TriedLedger
from ledger.store.view import LogView
from projections.report.notebook import text_html
from projections.report.table import Table

if TYPE_CHECKING:
    from projections.statements.statement import Statement

DayOrText = dt.date | str | None
# A scenario posts nothing, so these would mean nothing to it.
POSTING_ONLY = "dry_run", "request_key"


class Reports(LedgerApplication):
    """Every report takes the options of its command as keywords, and `known_at`."""

    def report(self, name: str, /, *, known_at: KnownAt = None, **options: Any) -> Table[Any]:
        """Any report, by the name of its command, such as "balances" or "allocate base-plan"."""
        function = catalog.report_named(name).load()
        table: Table[Any] = function(self.view(known_at), **read_options(function, options))
        return table

    def net_rr(self, as_of: DayOrText = None, **options: Any) -> Table[Any]:
        """Each party's share of each upgrade's revenue requirement, after credits."""
        return self.report("net-rr", as_of=as_of, **options)

    def flows(self, as_of: DayOrText = None, **options: Any) -> Table[Any]:
        """Who pays whom how much in a year, at the shares of one day."""
        return self.report("flows", as_of=as_of, **options)

    def credits(self, **options: Any) -> Table[Any]:
        """The credits that fall due each month, by upgrade, payer and payee."""
        return self.report("credits", **options)

    def balances(self, as_of: DayOrText = None, **options: Any) -> Table[Any]:
        """Each account's unpaid balance with interest, and its credits due and unpaid."""
        return self.report("balances", as_of=as_of, **options)

    def balance_history(self, **options: Any) -> Table[Any]:
        """`balances` on the last day of every month, quarter or year, with that `date`."""
        return self.report("balance-history", **options)

    def service_life(self, as_of: DayOrText = None, **options: Any) -> Table[Any]:
        """When crediting ends on each upgrade."""
        return self.report("service-life", as_of=as_of, **options)

    # It takes the place of the library's deprecated name for `notification_log`.
    def log(self, **options: Any) -> Table[Any]:  # type: ignore[override]
        """The events, in the order in which they were posted."""
        return self.report("log", **options)

    def statement(self, party: str, *, known_at: KnownAt = None, **options: Any) -> "Statement":
        """A party's `opening_balance`, its `closing_balance` and the `lines()` between them."""
        from projections.statements.statement import statement

        return statement(self.view(known_at), **read_options(statement, options | {"party": party}))

    def reconcile(
        self, path: str | Path, *, known_at: KnownAt = None, **options: Any
    ) -> Table[Any]:
        """How someone else's file of credit lines or balances differs. No rows if it agrees."""
        from commands.actions.reconcile import reconcile

        how = TableReading.of({o.name: options.pop(o.name, None) for o in TableReading.options()})
        return reconcile(self, path, known_at=known_at, file_options=how.values(), **options)

    def scenario(self, events: Any, *, known_at: KnownAt = None, **options: Any) -> "Scenario":
        """This ledger as it would be with these events, which are given as for `post`.

        Nothing is posted or copied. With `known_at`, they follow the log as it stood then.
        """
        from commands.actions.post import draft_of, posting_of
        from commands.actions.scenario import check_tried

        for name in options.keys() & POSTING_ONLY:
            raise WrongOption(f"A scenario posts nothing. Leave out {name}.")
        command, log = posting_of(events, options), self.view(known_at)
        checked = check_tried(self, log, command, draft_of(command, log))
        tried = Scenario.over(self, checked)
        tried.positions = [entry.position for entry in checked.entries]
        tried.skipped, tried.notes, tried.warnings = (
            checked.skipped,
            checked.notes,
            checked.warnings,
        )
        return tried

    def view(self, known_at: KnownAt = None, *, cache: str = "use") -> LogView:
        """The log at a position or a time. For gridledger's own use: it may change."""
        return readable_view(self, known_at, cache)

    def __dir__(self) -> Iterable[str]:
        """What a notebook offers after the dot: the use cases, and none of their machinery."""
        own = {"view", "over", "database", "cache_database", "env", "factory", "mapper", "recorder"}
        inherited = {*dir(LedgerApplication), "events", "snapshots", "closing", "posted_by"}
        hidden = (own | inherited) - {"close", "init", "log"}
        return [name for name in super().__dir__() if name not in hidden]


class Scenario(Reports, TriedLedger):
    """A ledger in which some events are tried. It has every report, and can post nothing."""

    positions: list[int]
    skipped: list[Skipped]
    notes: list[str]
    warnings: list[str]

    def forecast_changes(self, **options: Any) -> Table[Any]:
        """Estimate how much more or less each payer would owe each payee with the events tried."""
        from projections.forecast.changes import forecast_changes

        return forecast_changes(self.view(), **read_options(forecast_changes, options))

    def __dir__(self) -> Iterable[str]:
        return [name for name in super().__dir__() if name not in ("close", "init")]

    def __repr__(self) -> str:
        tried, skipped = counted(len(self.positions), "event"), len(self.skipped)
        return f"A scenario with {tried} tried, and {skipped:,} left out as posted already."

    def _repr_html_(self) -> str:
        return text_html([repr(self), *(f"Warning: {one}" for one in self.warnings), *self.notes])
