"""Where a name or a figure on a page leads."""

from typing import Any

from fastapi import Request

from commands import catalog
from commands.catalog import Report
from commands.web.access.reader import Reader, query_of, query_options
from commands.web.pages.site import CLOCKS, clocks, url
from ledger.core.days import date_of, month_of
from ledger.events.base import PARTY_FIELDS
from projections.report.options import today

# A forecast's figure is explained with the assumptions that gave it.
_ASSUMED = "discount_percent", "rate_percent", "lag_days", "repeat_last_year", "case"


def page_of(report: Report) -> str:
    return f"/reports/{report.name.replace(' ', '/')}"


class Links:
    """Only to pages that the reader may open. `report` is the one whose rows are shown."""

    def __init__(self, request: Request, reader: Reader, report: str = "") -> None:
        self._reader = reader
        self._clocks = clocks(request)
        party = "\n".join(request.query_params.getlist("party")).strip()
        self._party = party if "\n" not in party else ""
        self._month = request.query_params.get("month", "").strip()
        self._period = {end: request.query_params.get(end, "").strip() for end in ("from", "to")}
        self._assumed = {name: text for name, text in query_of(request).items() if name in _ASSUMED}
        self._explained = catalog.report_named(report).links if report else {}
        self._readable = reader.reports()

    def of(self, row: Any, field: str) -> str | None:
        value = getattr(row, field)
        if field == "reference" and getattr(row, "payout", None):
            return self.named("payout", row.payout)
        if field not in self._explained:
            return self.named(field, value)
        # A net RR of nothing has a reason. Other zeros have none to show.
        target = self._explained[field](row) if value or field == "net_rr" else None
        if target is None or target[0] not in self._readable:
            return None
        name, options = target
        if name == "explain credit" and "month" not in options:
            # The month under way has no credit due yet, so it is the last one that is over.
            last_over = month_of(month_of(self._reader.day.toordinal() + 1).first - 1)
            options["month"] = last_over.label
        if options.get("as_of") == date_of(today()) and "as_of" not in self._clocks:
            # Naming the default would make it the view, and balances may not reach it.
            del options["as_of"]
        if name == "explain roll-forward":
            options |= self._period
        if hasattr(row, "case"):
            options |= self._assumed
        if name == "explain invoice":
            options["month"] = self._month
        if self._reader.holder.party is not None:
            # A party is always shown its own side.
            options.pop("party", None)
        elif name != "explain credit":
            options.setdefault("party", self._party)
        return self.report(name, **options)

    def named(self, field: str, value: Any) -> str | None:
        own = self._reader.holder.party
        if value is None:
            return None
        if field == "upgrade":
            return url("/upgrade", name=value, **self._clocks)
        if field in (*PARTY_FIELDS, "counterparty") and own in (None, value):
            return url("/party", name=value, **self._clocks)
        if field in ("position", "reverses") and isinstance(value, int) and own is None:
            return url(f"/event/{value}", **self._clocks)
        if field == "payout" and own is None:
            return url("/payout", reference=value, **self._clocks)
        return None

    def report(self, name: str, **query: Any) -> str:
        report = catalog.report_named(name)
        taken = {*CLOCKS, *query_options(report.load())}
        given = self._clocks | query
        return url(page_of(report), **{key: given[key] for key in given if key in taken})
