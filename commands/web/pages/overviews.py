"""The overview, and an upgrade's page."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK, ROLES
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import downloads
from commands.web.pages.grid import Paging, grid
from commands.web.pages.links import Links
from commands.web.pages.share_bars import share_bars
from commands.web.pages.site import render
from commands.web.pages.waiting import patiently
from commands.web.problems import Problem
from projections.crediting.balances import Balance
from projections.report.table import Column, Dollars, Table
from projections.subledger.unpaid import Unpaid, gross_balances
from projections.subledger.unpaid import unpaid as unpaid_report

_SUMMED = ("funded", "credits_received", "balance", "receivable")


class UpgradeSum(NamedTuple):
    upgrade: str
    accounts: int
    funded: Dollars
    credits_received: Dollars
    balance: Annotated[Decimal, Column("Yet to recover", total=True)]
    receivable: Annotated[Decimal, Column("Due and unpaid", total=True)]
    ends: dt.date | None


class PartySum(NamedTuple):
    party: str
    upgrades: int
    funded: Dollars
    credits_received: Dollars
    balance: Annotated[Decimal, Column("Yet to recover", total=True)]
    receivable: Annotated[Decimal, Column("Due to it", total=True)]
    payable: Annotated[Decimal, Column("Due from it", total=True)]


def add_routes(app: FastAPI) -> None:
    app.get("/overview")(overview)
    app.get("/upgrade")(upgrade)


@allow(DESK, AUDITOR)
def overview(request: Request, reader: CallersReader) -> Response:
    def tables() -> tuple[dict[str, Table[Any]], Table[Balance]]:
        balances = gross(reader, as_of=reader.as_of)[0]
        upgrades = [
            UpgradeSum(name, len(rows), ends=rows[0].ends, **_sums(rows, *UpgradeSum._fields[2:-1]))
            for name, rows in _by(balances, "upgrade")
        ]
        parties = [
            PartySum(name, len(rows), **_sums(rows, *PartySum._fields[2:]))
            for name, rows in _by(balances, "party")
        ]
        found: dict[str, Table[Any]] = {"upgrades": Table(UpgradeSum, upgrades, "Upgrades")}
        return found | {"parties": Table(PartySum, parties, "Parties")}, balances

    def work() -> Response:
        (found, balances), links = tables(), Links(request, reader)
        grids = {key: grid(one, links, Paging(request, key), size=20) for key, one in found.items()}
        return render(request, "overview.html", 200, reader=reader, sums=sums_of(balances), **grids)

    if (wanted := query_of(request).get("table")) in ("upgrades", "parties"):
        return downloads.table_file(request, lambda: tables()[0][wanted], wanted)
    return patiently(request, "Adding up the accounts", work)


@allow(*ROLES)
def upgrade(request: Request, reader: CallersReader) -> Response:
    name = name_in(request, None)
    if query_of(request).get("table") == "balances":
        return downloads.table_file(
            request, lambda: gross(reader, upgrade=name, as_of=reader.as_of)[0], f"balances {name}"
        )
    return patiently(request, "Adding up the accounts", lambda: _upgrade(request, reader, name))


def _upgrade(request: Request, reader: Reader, name: str) -> Response:
    options = {"upgrade": name, "as_of": reader.as_of}
    tables: dict[str, Table[Any]] = {"balances": gross(reader, **options)[0]}
    names = "net-rr", "flows", "timeline", "shares"
    tables |= {report: reader.report(report, **options) for report in names}
    bars = share_bars(tables.pop("shares"))
    return render(
        request,
        "upgrade.html",
        reader=reader,
        name=name,
        sums=sums_of(tables["balances"]),
        bars=bars,
        grids={
            report: grid(
                table, Links(request, reader, report), Paging(request, report), omit={"upgrade"}
            )
            for report, table in tables.items()
        },
    )


def gross(reader: Reader, **options: Any) -> tuple[Table[Balance], Table[Unpaid]]:
    """The balances, with no overpayment set against what others have yet to pay."""
    balances: Table[Balance] = reader.report("balances", **options)
    unpaid: Table[Unpaid] = reader.call(unpaid_report, "party", options)
    own: dict[tuple[str, str | None], list[Unpaid]] = defaultdict(list)
    for line in unpaid:
        own[line.upgrade, line.payer].append(line)
        own[line.upgrade, line.payee].append(line)
    for at, row in enumerate(balances):
        sums = gross_balances(own[row.upgrade, row.party], row.party)
        balances[at] = row._replace(receivable=sums.receivable, payable=sums.payable)
    return balances, unpaid


def sums_of(balances: Sequence[Any]) -> dict[str, Any]:
    return _sums(balances, *_SUMMED)


def name_in(request: Request, default: str | None) -> str:
    if (name := query_of(request).get("name", default)) is None:
        raise Problem(400, "Give a name, or choose one on the overview.")
    return name


def _by(rows: Sequence[Balance], field: str) -> list[tuple[str, list[Balance]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, field)].append(row)
    return sorted(groups.items())


def _sums(rows: Sequence[Balance], *fields: str) -> dict[str, Any]:
    return {name: sum((getattr(row, name) for row in rows), Decimal("0.00")) for name in fields}
