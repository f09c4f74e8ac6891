"""Closed months as they were issued, and as they are now worked out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of, month_end, month_named
from ledger.core.errors import counted
from ledger.core.money import dollars
from ledger.invoicing.issued import closed_months, issues_in
from ledger.store.view import LogView
from projections.invoicing.accounts import interest_now
from projections.invoicing.charges import Changed, changed_charges, tariff_charges
from projections.invoicing.forward.books import Books
from projections.invoicing.forward.following import books_after, closed_books
from projections.invoicing.invoices import (
    ClosedBy,
    Payer,
    Scope,
    none_closed,
    of_months,
    period,
)
from projections.invoicing.saved_standing import NOTHING, Compared
from projections.report.options import FromMonth, OneMonth, OnlyParty, OnlyUpgrade, ToMonth
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

_All = Annotated[bool, "Show the lines that agree too."]


class Resettled(NamedTuple):
    """A charge other than a credit has a `part` and no payee: it is owed to the provider."""

    month: str
    upgrade: Annotated[str | None, Column(optional=True)]
    payer: Payer
    payee: Annotated[str | None, Column(absent="(provider)")]
    issued: Dollars
    recomputed: Dollars
    difference: Dollars
    part: Annotated[str | None, Column(optional=True)] = None
    item: Annotated[str | None, Column(optional=True)] = None


class PartyResettled(NamedTuple):
    """As on its invoices: negative where the party is owed."""

    party: str
    lines: int
    issued: Dollars
    recomputed: Dollars
    difference: Dollars


def resettlement(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    all_: _All = False,
    as_of: ClosedBy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Resettled]:
    """Closed months as issued and as now recomputed. The next close bills the difference."""
    first, last = period(month, from_, to, as_of)
    scope, known = Scope.of(log, upgrade, party), as_of.toordinal() if as_of else NEVER
    months = [month for month in closed_months(log) if first <= month_end(month) <= last]
    rows, notes, warnings = [], [none_closed(month)], list[str]()
    if months:
        books = Books(log, scope) if all_ else books_after(log, scope, known)
        found = _credits_resettled(books, months, known, all_)
        rows = [
            Resettled(m, name, payer or None, payee, *_amounts(was, now))
            for m, (name, payer, payee), was, now in found
            if months[0] <= m <= months[-1]
        ]
        changed, warnings = charges_resettled(log, months, scope.party, known, all_)
        changed = [one for one in changed if one.issued_cents or one.now_cents]
        rows += [_charge_row(one) for one in changed if scope.upgrade in (None, one.which.item)]
        rows.sort(key=lambda row: row.month)
        differing = sum(1 for row in rows if row.difference)
        note = f"The next close bills the difference on {counted(differing, 'line')}."
        notes = [note if differing else "What was issued agrees with what is recomputed."]
    title = f"Resettlement{of_months(months)}"
    return Table(Resettled, rows, title, group_by="month", notes=notes, warnings=warnings)


def resettlement_by_party(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    all_: _All = False,
    as_of: ClosedBy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[PartyResettled]:
    """The differences on closed months, summed by party: what its next invoice will add."""
    lines = resettlement(
        log, month=month, from_=from_, to=to, all_=all_, as_of=as_of, upgrade=upgrade, party=party
    )
    rows = _by_party(lines, Scope.of(log, None, party).party)
    return Table(PartyResettled, rows, lines.title, notes=lines.notes, warnings=lines.warnings)


def charges_resettled(
    log: LogView, months: list[str], party: str | None, known: Day = NEVER, agreeing: bool = False
) -> tuple[list[Changed], list[str]]:
    """The charges other than credits, and warnings. An unnumbered month has none."""
    numbered = [month for month in months if month in issues_in(log)]
    saved = NOTHING if agreeing else closed_books(log, Scope(party=party), known).saved
    now = tariff_charges(log, numbered, party, saved)
    now += interest_now(log, numbered, party)
    found = changed_charges(
        log,
        now,
        numbered,
        now.unworked,
        party=party,
        last=known,
        agreeing=agreeing,
        saved=saved,
    )
    return found, [*now.unworked_warnings()]


def _credits_resettled(
    books: Books, months: list[str], known: Day, agreeing: bool
) -> Iterable[Compared]:
    """Later closes count too, through `known`, since they may have billed a difference already."""
    first, last = month_named(months[0]).first, month_end(months[-1])
    due = books.due(Market(books.log, date_of(last)), first)
    return books.compared(books.closes(known, first), due, last, agreeing=agreeing)


def _amounts(was: int, now: int) -> tuple[Decimal, Decimal, Decimal]:
    return dollars(was), dollars(now), dollars(now - was)


def _charge_row(changed: Changed) -> Resettled:
    (month, party, part, item, _), _, was, now = changed
    return Resettled(month, None, party, None, *_amounts(was, now), part, item or None)


def _by_party(rows: list[Resettled], only: str | None) -> Iterator[PartyResettled]:
    sides: dict[str, list[tuple[Decimal, Decimal]]] = defaultdict(list)
    for row in rows:
        for name, sign in ((row.payer, 1), (row.payee, -1)):
            if name and only in (None, name):
                sides[name].append((sign * row.issued, sign * row.recomputed))
    for name, lines in sorted(sides.items()):
        was, now = (sum(column, dollars(0)) for column in zip(*lines, strict=True))
        yield PartyResettled(name, len(lines), was, now, now - was)
