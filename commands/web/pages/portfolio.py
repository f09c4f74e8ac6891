"""The first page of a sponsor's own books: its accounts by utility, and what needs a look."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from fastapi import Request, Response

from commands.web.access.reader import Reader, query_of
from commands.web.pages import downloads, overviews
from commands.web.pages.grid import Paging, grid
from commands.web.pages.links import Links
from commands.web.pages.waiting import Section, with_sections
from projections.crediting.variance import Variance
from projections.report.table import Column, Dollars, Table

# A subtotal is shown only if all the rows are on one page.
_MOST_ACCOUNTS = 200


class Holding(NamedTuple):
    owner: Annotated[str | None, Column("Utility", absent="No owner is named")]
    upgrade: str
    party: str
    funded: Dollars
    interest: Dollars
    credits_received: Annotated[Decimal, Column("Received", total=True)]
    written_off: Annotated[Decimal, Column(total=True, optional=True)]
    rolled_in: Annotated[Decimal, Column(total=True, optional=True)]
    balance: Annotated[Decimal, Column("Yet to recover", total=True)]
    receivable: Annotated[Decimal, Column("Due and unpaid", total=True)]
    ends: dt.date | None


def portfolio(request: Request, reader: Reader) -> Response:
    as_of = reader.as_of

    def holdings() -> Table[Holding]:
        balances = overviews.gross(reader, as_of=as_of)[0]
        rows = (Holding(*(getattr(row, name) for name in Holding._fields)) for row in balances)
        return Table(Holding, rows, balances.title, group_by="owner", notes=balances.notes)

    def accounts() -> dict[str, Any]:
        table, links = holdings(), Links(request, reader, "balances")
        shown = grid(table, links, Paging(request, "accounts"), size=_MOST_ACCOUNTS)
        return {"accounts": shown, "sums": overviews.sums_of(table)}

    def differences() -> dict[str, Any]:
        table = _still_differing(reader.report("variance", as_of=as_of))
        links = Links(request, reader, "variance")
        return {"differences": grid(table, links, Paging(request, "variance"), omit={"party"})}

    def upcoming() -> dict[str, Any]:
        return {"upcoming": reader.report("upcoming", as_of=as_of)}

    if query_of(request).get("table") == "accounts":
        return downloads.table_file(request, holdings, "portfolio")
    sections = [
        Section("Adding up the accounts", "portfolio_accounts.html", accounts),
        Section("Comparing due with received", "portfolio_variance.html", differences),
        Section("Looking ahead", "upcoming.html", upcoming),
    ]
    return with_sections(request, "portfolio.html", sections, reader=reader)


def _still_differing(variance: Table[Variance]) -> Table[Variance]:
    """Each account's differences since it last stood even. A late payment has evened itself out."""
    since_even: dict[tuple[str, str], list[Variance]] = {}
    for row in variance:
        own = since_even.setdefault((row.upgrade, row.party), [])
        if not row.to_date:
            own.clear()
        elif row.difference:
            own.append(row)
    rows = (row for own in since_even.values() for row in own)
    return Table(Variance, rows, variance.title, group_by="upgrade")
