"""Closed months as they were issued, and as they are now worked out."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, month_end, month_named
from ledger.core.errors import counted
from ledger.core.money import dollars
from ledger.crediting.aggregates.stated import providers_lines
from ledger.store.view import LogView
from ledger.subledger.issued import closed_months, issues_in
from projections.crediting.credits import Payer
from projections.invoicing.bad_debts import one_off_charges
from projections.invoicing.gaps import still_held
from projections.invoicing.interest import interest_now
from projections.invoicing.invoices import ClosedBy, none_closed, of_months, period
from projections.report.options import FromMonth, OneMonth, OnlyParty, OnlyUpgrade, ToMonth
from projections.report.table import Column, Dollars, Table
from projections.subledger.charges import waiting_warnings
from projections.subledger.differences import ChargeDifference
from projections.subledger.subledger import Subledger
from projections.subledger.window import Scope

_All = Annotated[bool, "Show the lines that agree too."]


class Resettled(NamedTuple):
    """Each row is one credit or other charge of a closed month.

    Fields:
        month: The line is for this month.
        upgrade: The credit is for this upgrade. It is blank for any other charge.
        payee: This party is owed the line. It is blank if the provider is.
        issued: All closes so far have issued this much for the line.
        recomputed: The line comes to this much as now known.
        difference: The next close will bill this much.
        part: A charge other than a credit is in this part of the bill.
        item: Such a charge is for this service, agreement or other item.
    """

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
    """Each row is one party. Amounts are signed as on its invoices: negative where it is owed.

    Fields:
        lines: This many of the party's lines are summed.
        issued: All closes so far have issued this much for those lines.
        recomputed: The lines come to this much as now known.
        difference: The party's next invoice will add this much.
    """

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
    rows, notes, warnings = [], [none_closed(log, month)], list[str]()
    if months:
        # A snapshot has only the lines that differ.
        subledger = Subledger(log, known, scope, month_named(months[0]).first if all_ else NEVER)
        credits = subledger.unbilled.differences_of(months[0], months[-1], agreeing=all_)
        rows = [
            Resettled(month, flow.item, flow.payer or None, flow.payee, *_amounts(*cents))
            for month, flow, *cents in credits
        ]
        charges, warnings = charges_resettled(log, months, scope.party, known, agreeing=all_)
        held = still_held(log, [charge.key for charge in charges if charge.cents])
        warnings += held.warnings
        rows += (
            _charge_row(charge)
            for charge in charges
            if not held.holds(charge.key)
            if scope.upgrade in (None, charge.key.item) and _is_listed(charge, scope.party)
        )
        rows.sort(key=lambda row: row.month)
        differing = sum(1 for row in rows if row.difference)
        note = f"The next close bills the difference on {counted(differing, 'line')}."
        notes = [note if differing else "What was issued agrees with what is recomputed."]
    title = f"Resettlement{of_months(months)}"
    table = Table(Resettled, rows, title, group_by="month", notes=notes, warnings=warnings)
    table.providers_lines = providers_lines(log)
    return table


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
    log: LogView, months: list[str], party: str | None, known: Day, *, agreeing: bool
) -> tuple[list[ChargeDifference], list[str]]:
    """The charges other than credits, by the closes through `known`, and warnings on them."""
    if not (numbered := [month for month in months if month in issues_in(log)]):
        return [], []
    first, last = month_named(numbered[0]).first, month_end(numbered[-1])
    subledger = Subledger(log, known, Scope(party=party), first if agreeing else NEVER)
    comparison = subledger.unbilled.charge_comparison(last, first)
    comparison.add_due(one_off_charges(log, last, party))
    comparison.add_due(interest_now(log, numbered, party))
    rows = comparison.comparable(numbered) if agreeing else comparison.differing(numbered)
    waiting = {key: cause for key, cause in comparison.waiting.items() if key.month in numbered}
    return rows, [*waiting_warnings(waiting)]


def _is_listed(charge: ChargeDifference, party: str | None) -> bool:
    """A charge between two parties is on both their invoices, and is listed once."""
    is_anything = bool(charge.issued_cents or charge.due_cents)
    return is_anything and (party is not None or not charge.key.payer)


def _amounts(was: int, now: int) -> tuple[Decimal, Decimal, Decimal]:
    return dollars(was), dollars(now), dollars(now - was)


def _charge_row(charge: ChargeDifference) -> Resettled:
    key, sign = charge.key, -1 if charge.key.payer else 1
    payer, payee = (key.payer, key.party) if key.payer else (key.party, key.payee or None)
    amounts = _amounts(sign * charge.issued_cents, sign * charge.due_cents)
    return Resettled(key.month, None, payer, payee, *amounts, key.part, key.item or None)


def _by_party(rows: list[Resettled], only: str | None) -> Iterator[PartyResettled]:
    sides: dict[str, list[tuple[Decimal, Decimal]]] = defaultdict(list)
    for row in rows:
        for name, sign in ((row.payer, 1), (row.payee, -1)):
            if name and only in (None, name):
                sides[name].append((sign * row.issued, sign * row.recomputed))
    for name, lines in sorted(sides.items()):
        was, now = (sum(column, dollars(0)) for column in zip(*lines, strict=True))
        yield PartyResettled(name, len(lines), was, now, now - was)
