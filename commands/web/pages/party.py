"""A party's own page: what it is owed, its invoices, its balance and what lies ahead."""

import datetime as dt
from decimal import Decimal
from typing import Any

from fastapi import FastAPI, Request, Response
from markupsafe import Markup

from commands.access.tokens import ROLES
from commands.output.documents import MEDIA_TYPES
from commands.output.documents.chart import balance_chart
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import downloads, overviews
from commands.web.pages.grid import ROWS_IN_A_SECTION, Grid, Paging, grid
from commands.web.pages.links import Links
from commands.web.pages.waiting import Section, with_sections
from commands.web.problems import Problem, as_problem
from ledger.core.caching import cached_property
from ledger.core.days import date_of, month_of, quarter_span
from ledger.core.errors import LedgerError
from projections.crediting.balances import Balance
from projections.forecast.endings import forecast_and_balance
from projections.report.table import Table
from projections.statements.detail import balance_history
from projections.subledger.unpaid import Unpaid, gross_balances

# Each upgrade is run on for decades, so for more of them the forecast waits for a click.
MOST_FORECAST_UNASKED = 20


def add_routes(app: FastAPI) -> None:
    app.get("/party")(party)


@allow(*ROLES)
def party(request: Request, reader: CallersReader) -> Response:
    name = reader.party_named(overviews.name_in(request, reader.holder.party))
    page = _Page(request, reader, name)
    if wanted := query_of(request).get("table"):
        return downloads.table_file(request, lambda: page.table(wanted), f"{wanted} {name}")
    sections = [
        Section("Adding up what is owed", "party_owed.html", page.owed),
        Section("Listing the invoices", "party_invoices.html", page.invoices),
        Section("Working out the forecast", "party_ahead.html", page.ahead),
    ]
    first, last = last_quarter(reader.day)
    context = {"name": name, "formats": MEDIA_TYPES, "first": first, "last": last}
    return with_sections(request, "party.html", sections, reader=reader, **context)


def last_quarter(day: dt.date) -> tuple[dt.date, dt.date]:
    """The first and last day of the latest quarter that is over by the close of a day."""
    stop = quarter_span(month_of(day.toordinal() + 1).quarter)[0]
    return date_of(quarter_span(month_of(stop - 1).quarter)[0]), date_of(stop - 1)


class _Page:
    def __init__(self, request: Request, reader: Reader, name: str) -> None:
        self._request, self._reader, self._name = request, reader, name
        self._options = {"party": name, "as_of": reader.as_of}

    def table(self, key: str) -> Table[Any]:
        """One that the page makes for itself, and no report gives."""
        if key not in ("owed", "owing", "balances"):
            raise Problem(404, "That page has no such table.")
        return self._gross[0] if key == "balances" else self._aged(key)

    def owed(self) -> dict[str, Any]:
        balances, unpaid = self._gross
        return {
            "sums": overviews.sums_of(balances),
            "has_balances": bool(balances),
            "held": sum(row.cash_held or 0 for row in self._report("aging by-party")),
            "gross": gross_balances(unpaid, self._name),
            "owed": self._grid("aging", self._aged("owed"), "owed", omit="payee"),
            "owing": self._grid("aging", self._aged("owing"), "owing", omit="payer"),
        }

    def invoices(self) -> dict[str, Any]:
        register = self._report("invoices register")
        return {
            "invoices": Paging(self._request, "invoices").cut(register[::-1], ROWS_IN_A_SECTION),
            "accounts": self._grid("accounts", self._report("accounts"), "accounts"),
            "plans": self._grid("plans", self._report("plans"), "plans"),
        }

    def ahead(self) -> dict[str, Any]:
        balances, _ = self._gross
        upgrades = sorted({row.upgrade for row in balances})
        wanted = len(upgrades) <= MOST_FORECAST_UNASKED or "ahead" in self._request.query_params
        return {
            **(self._forecast() if wanted else {"chart": None}),
            "balances": self._grid("balances", balances, "balances"),
            "net_rr": self._grid("net-rr", self._report("net-rr"), "shares"),
            "upgrades": upgrades,
            "tomorrow": self._reader.day + dt.timedelta(1),
        }

    @cached_property
    def _gross(self) -> tuple[Table[Balance], Table[Unpaid]]:
        return overviews.gross(self._reader, **self._options)

    @cached_property
    def _aging(self) -> Table[Any]:
        return self._report("aging")

    def _aged(self, key: str) -> Table[Any]:
        """The report's notes are for the desk, and its totals let overpayments hide arrears."""
        rows = [
            row._replace(unpaid=row.unpaid - row.overpaid, overpaid=Decimal("0.00"))
            for row in self._aging
            if row.unpaid + row.roll_in_unpaid > row.overpaid
            if (row.payee == self._name) is (key == "owed")
        ]
        return Table(
            self._aging.row_type, rows, "Credits owed" if key == "owed" else "Credits to pay"
        )

    def _forecast(self) -> dict[str, Any]:
        reader, forecast, estimate, no_forecast = self._reader, None, [], None
        try:
            table, estimate = reader.call(forecast_and_balance, "party", self._options)
            forecast = self._grid("forecast", table, "forecast")
        except LedgerError as error:
            no_forecast = as_problem(error).message
        history = reader.call(balance_history, "party", self._options)
        chart = Markup(balance_chart(history, estimate=estimate if estimate[1:] else ()))
        return {"chart": chart, "forecast": forecast, "no_forecast": no_forecast}

    def _report(self, name: str) -> Table[Any]:
        return self._reader.report(name, **self._options)

    def _grid(self, report: str, table: Table[Any], key: str, omit: str = "party") -> Grid:
        links, paging = Links(self._request, self._reader, report), Paging(self._request, key)
        return grid(table, links, paging, omit={omit}, sections=False)
