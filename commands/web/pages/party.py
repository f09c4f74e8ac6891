"""A party's own page: what is left to recover, what is due now, and how it will end.

Those three answers come first. The tables behind them are folded away below.
"""

import datetime as dt
from collections.abc import Callable
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from markupsafe import Markup

from commands.access.tokens import ROLES
from commands.output.documents import MEDIA_TYPES
from commands.output.documents.chart import balance_chart
from commands.output.tables.columns import with_payers_named
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import downloads, overviews
from commands.web.pages import party_figures as figures
from commands.web.pages.grid import ROWS_IN_A_SECTION, Grid, Paging, as_shown, grid
from commands.web.pages.links import Links
from commands.web.pages.waiting import Section, with_sections
from commands.web.problems import Problem, as_problem
from ledger.core.caching import cached_property
from ledger.core.days import date_of, month_of, quarter_span
from ledger.core.errors import LedgerError
from projections.forecast.endings import Forecast
from projections.forecast.prospects import prospects
from projections.forecast.upcoming import Upcoming
from projections.report.table import Table
from projections.statements.detail import balance_history

# Each upgrade is run on for decades, so for more of them the forecast waits for a click.
MOST_FORECAST_UNASKED = 20


def add_routes(app: FastAPI) -> None:
    app.get("/party")(party)


@allow(*ROLES)
def party(request: Request, reader: CallersReader) -> Response:
    name = reader.party_named(overviews.name_in(request, reader.holder.party))
    page = _Page(request, reader, name)
    if wanted := query_of(request).get("table"):
        return downloads.table_file(request, lambda: page.download(wanted), f"{wanted} {name}")
    sections = [
        Section("Adding up the accounts", "party_balance.html", page.balance),
        Section("Adding up what is due", "party_due.html", page.due),
        Section("Working out the forecast", "party_ahead.html", page.ahead),
        Section("Offering the statement", "party_statement.html", dict),
        Section("Looking ahead", "upcoming.html", page.upcoming),
        Section("Listing the details", "party_details.html", page.details),
    ]
    first, last = last_quarter(reader.day)
    context = {
        "name": name,
        "you": "you" if reader.holder.party else name,
        "total": figures.total,
        "formats": MEDIA_TYPES,
        "first": first,
        "last": last,
    }
    return with_sections(request, "party.html", sections, reader=reader, **context)


def last_quarter(day: dt.date) -> tuple[dt.date, dt.date]:
    """The first and last day of the latest quarter that is over by the close of a day."""
    stop = quarter_span(month_of(day.toordinal() + 1).quarter)[0]
    return date_of(quarter_span(month_of(stop - 1).quarter)[0]), date_of(stop - 1)


class _Listing(NamedTuple):
    """A table of the page. Its figures link where those of `report` do."""

    rows: Callable[[], Table[Any]]
    report: str = ""
    omit: str = "party"


class _Ahead(NamedTuple):
    """`trouble` says why there is no forecast."""

    forecast: Table[Forecast]
    upcoming: Table[Upcoming] | None
    points: list[Any]
    trouble: str | None = None


class _Page:
    def __init__(self, request: Request, reader: Reader, name: str) -> None:
        self._request, self._reader, self._name = request, reader, name
        self._options = {"party": name, "as_of": reader.as_of}
        self._reports: dict[str, Table[Any]] = {}
        self._listings = {
            "owed": _Listing(self._owed, "aging", omit="payee"),
            "owing": _Listing(self._owing, "aging", omit="payer"),
            "overpaid": _Listing(self._overpaid),
            "invoices": _Listing(self._documents),
            "plans": _Listing(lambda: self._report("plans"), "plans"),
            "balances": _Listing(self._accounts, "balances"),
            "forecast": _Listing(lambda: self._ahead.forecast, "forecast"),
            "shares": _Listing(lambda: self._report("net-rr"), "net-rr"),
        }

    def download(self, key: str) -> Table[Any]:
        if key not in self._listings:
            raise Problem(404, "That page has no such table.")
        return as_shown(self._grid(key))

    def balance(self) -> dict[str, Any]:
        return {"accounts": self._accounts()}

    def due(self) -> dict[str, Any]:
        owed, owing = self._owed(), self._owing()
        invoiced = self._report("accounts")
        bridge = (
            self._report("aging by-party") if owing or figures.total(invoiced, "overpaid") else ()
        )
        return {
            "owed": owed,
            "owing": owing,
            "payers": figures.largest(owed, "payer"),
            "payees": figures.largest(owing, "payee"),
            "overpaid": self._overpaid(),
            "invoiced": invoiced,
            "unpaid_invoices": self._report("aging by-invoice"),
            "late": figures.late(self._report("aging by-invoice")),
            "disputes": [row for row in self._report("disputes") if not row.closed],
            "held": sum(row.cash_held or 0 for row in bridge),
        }

    def ahead(self) -> dict[str, Any]:
        if not self._forecasts:
            return {"accounts": self._accounts(), "ahead": None, "outcomes": [], "chart": None}
        history = self._reader.call(balance_history, "party", self._options)
        estimate = self._ahead.points if self._ahead.points[1:] else ()
        return {
            "accounts": self._accounts(),
            "ahead": self._ahead,
            "outcomes": figures.outcomes(
                self._ahead.forecast, self._report("balances"), self._reader.day
            ),
            "chart": Markup(balance_chart(history, estimate=estimate)) if history else None,
        }

    def upcoming(self) -> dict[str, Any]:
        """From the forecast's own run, if there is one."""
        rows = self._ahead.upcoming if self._forecasts else self._report("upcoming")
        return {"upcoming": rows, "party": self._name}

    def details(self) -> dict[str, Any]:
        left_out = {"invoices"} if self._forecasts else {"invoices", "forecast"}
        return {
            "grids": {key: self._grid(key) for key in self._listings if key not in left_out},
            "invoices": Paging(self._request, "invoices").cut(self._documents(), ROWS_IN_A_SECTION),
            "upgrades": sorted(row.upgrade for row in self._accounts()),
            "tomorrow": self._reader.day + dt.timedelta(1),
        }

    def _owed(self) -> Table[figures.Debt]:
        aging = with_payers_named(self._report("aging"))
        return figures.debts((row for row in aging if row.payee == self._name), 1)

    def _owing(self) -> Table[figures.Debt]:
        return figures.debts((row for row in self._report("aging") if row.payer == self._name), -1)

    def _overpaid(self) -> Table[figures.Overpayment]:
        return figures.overpayments(with_payers_named(self._report("aging")), self._name)

    def _documents(self) -> Table[figures.Document]:
        register, unpaid = self._report("invoices register"), self._report("aging by-invoice")
        return figures.documents(register, unpaid)

    def _accounts(self) -> Table[figures.Account]:
        return figures.accounts(self._report("balances"))

    @property
    def _forecasts(self) -> bool:
        is_asked = "ahead" in self._request.query_params
        return is_asked or len(self._report("balances")) <= MOST_FORECAST_UNASKED

    @cached_property
    def _ahead(self) -> _Ahead:
        try:
            return _Ahead(*self._reader.call(prospects, "party", self._options))
        except LedgerError as error:
            return _Ahead(Table(Forecast, [], "No forecast"), None, [], as_problem(error).message)

    def _report(self, name: str) -> Table[Any]:
        if name not in self._reports:
            self._reports[name] = self._reader.report(name, **self._options)
        return self._reports[name]

    def _grid(self, key: str) -> Grid:
        rows, report, omit = self._listings[key]
        links, paging = Links(self._request, self._reader, report), Paging(self._request, key)
        return grid(rows(), links, paging, omit={omit}, sections=False)
