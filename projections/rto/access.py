"""The external access that each agreement holds on a day."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import trimmed
from ledger.rto.aggregates import rto_in
from ledger.rto.rules.holdings import Access, holdings
from ledger.rto.rules.model import Agreement, time_of
from ledger.store.view import LogView
from projections.report.names import party_named
from projections.report.table import Column, Table
from projections.rto.options import OnDay, OnlyCustomer, day_asked


class AccessRow(NamedTuple):
    """Each row is some access that one agreement holds.

    Fields:
        source: This says where the access came from, such as `bought`, `resold` or `contract`.
        point: The access is good only at this point. It is blank if the access is good at any.
        starts: The access starts at this time.
        ends: The access stops at this time.
        mw: The agreement holds this many MW.
    """

    customer: str
    agreement: str
    source: str
    point: Annotated[str | None, Column("Good at", absent="(any)")]
    starts: dt.datetime
    ends: dt.datetime
    mw: Annotated[Decimal, Column("MW")]


def held_on(log: LogView, day: Day, customer: str | None) -> list[tuple[Agreement, Access]]:
    """Each piece is cut to the day."""
    rto, first, stop = rto_in(log), day * 24, (day + 1) * 24
    return [
        (agreement, piece._replace(first=max(first, piece.first), stop=min(stop, piece.stop)))
        for agreement in rto.agreements_of(customer)
        for piece in holdings(rto, agreement)
        if piece.first < stop and piece.stop > first
    ]


def access(log: LogView, *, as_of: OnDay = None, customer: OnlyCustomer = None) -> Table[AccessRow]:
    """The external access that each agreement holds on a day, and where it may be used."""
    day = day_asked(as_of)
    rows = [
        AccessRow(
            of.customer,
            of.name,
            p.source,
            p.point,
            time_of(p.first),
            time_of(p.stop),
            trimmed(p.mw),
        )
        for of, p in held_on(log, day, customer and party_named(log, customer))
    ]
    notes = ["Negative MW were resold to another agreement."] * any(row.mw < 0 for row in rows)
    title = f"External access held on {date_of(day)}"
    return Table(AccessRow, rows, title, group_by="customer", notes=notes)
