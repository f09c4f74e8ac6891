"""Unpaid credits by age, and the months that are running out of time for an invoice."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of, month_of
from ledger.core.errors import counted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Option, Run
from ledger.invoicing.rules.open_items import (
    INVOICED,
    NOTICE_DAYS,
    UNINVOICED,
    Flow,
    Standing,
    last_day_to_bill,
)
from ledger.store.view import LogView, once_a_view
from projections.invoicing import saved_standing
from projections.invoicing.accounts import open_accounts
from projections.invoicing.forward.books import due_day
from projections.invoicing.forward.following import books_after
from projections.invoicing.invoices import Payer, Scope, month_range
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, today
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

# The greatest age in each column but the last.
_AGES_DAYS = (30, 60, 90, 365)
_MOST_NAMED = 10


class Aged(NamedTuple):
    """`overpaid` is negative. `not_invoiced` is part of the columns by age."""

    upgrade: str
    payer: Payer
    payee: str
    days_0_30: Annotated[Decimal, Column("0-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    overpaid: Annotated[Decimal, Column(total=True, optional=True)]
    unpaid: Annotated[Dollars, Column(total=True, starts_block=True)]
    not_invoiced: Annotated[Decimal, Column(total=True, optional=True)]


class PartyAged(NamedTuple):
    """The ages are of the credits that it has to pay. `overdue` is that of `accounts`."""

    party: Payer
    days_0_30: Annotated[Decimal, Column("0-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    to_pay: Annotated[Dollars, Column(total=True, starts_block=True)]
    overpaid: Annotated[Decimal, Column(total=True, optional=True)]
    to_receive: Dollars
    overdue: Annotated[Decimal, Column("Invoices overdue", total=True, optional=True)]


_AGES = PartyAged._fields[1:6]


class _Uninvoiced:
    """By month: the cents that have no invoice, those of them unpaid, and the first due day."""

    def __init__(self) -> None:
        self.cents: Counter[str] = Counter()
        self.unpaid_cents: Counter[str] = Counter()
        self.due: dict[str, Day] = {}

    def add(self, month: str, due: Day, cents: int) -> None:
        self.cents[month] += cents
        self.due[month] = min(due, self.due.get(month, due))

    def warnings(self, day: Day) -> Iterator[str]:
        limits = {month: last_day_to_bill(due) for month, due in sorted(self.due.items())}
        if late := [month for month, limit in limits.items() if limit < day]:
            yield (
                f"{counted(len(late), 'month')} ({month_range(late)}) passed a year with "
                f"{self._amounts(late)}. A billing limit may bar the claim."
            )
        for month, limit in limits.items():
            if 0 <= limit - day <= NOTICE_DAYS:
                amounts = self._amounts([month])
                yield f"{month} will be a year old on {date_of(limit)}, with {amounts}."

    def _amounts(self, months: list[str]) -> str:
        whole, unpaid = (sum(by[m] for m in months) for by in (self.cents, self.unpaid_cents))
        part = f" ({dollars(unpaid):,} of it unpaid)" if unpaid else " (but paid)"
        return f"{dollars(whole):,} not invoiced{'' if unpaid == whole else part}"


def aging(
    log: LogView,
    *,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Aged]:
    """Unpaid credits by days since they fell due. Warns of months long without an invoice."""
    market, scope = Market(log, as_of), Scope.of(log, upgrade, party)
    books = books_after(log, scope, market.day)
    closed, lines = books.closes(market.day), books.due(market)
    bookings = books.billed(market, closed, lines)
    # Differences not yet billed count too, so that the total is the `receivable` of `balances`.
    differences = books.compared(closed, lines, market.day)
    for month, flow, was, now in differences:
        bookings[flow].append((market.day, UNINVOICED if now > was else INVOICED, month, now - was))

    rows, uninvoiced = [], _Uninvoiced()
    for day, cents in (
        books.saved.sums.of(saved_standing.UNINVOICED)
        .get(scope.party or saved_standing.ALL_PARTIES, {})
        .items()
    ):
        uninvoiced.add(month_of(day).label, day, cents)
    for flow, booked in books.with_cash(market, bookings):
        found = booked.standing()
        for _, kind, month, cents in booked.rows:
            if kind == UNINVOICED:
                uninvoiced.add(month, due_day(market, month, flow[0]), cents)
        uninvoiced.unpaid_cents.update(found.uninvoiced)
        if any(found):
            rows.append(_aged(market, flow, found))
    rows.sort(key=lambda row: (row.payer is None, row.payer))

    notes = [*market.notes]
    if differences:
        count = counted(len(differences), "difference")
        notes.append(f"This counts {count} on closed months, which the next close will bill.")
    # The billing limit does not wait for an interest rate to be posted.
    warnings = list(uninvoiced.warnings(market.day if as_of else today()))
    if warnings:
        catch_up = Run("close", "MONTH", Option("catch-up"))
        notes.append(catch_up + " invoices everything through MONTH.")
    title = f"Unpaid credits as of {date_of(market.day)}, by days since due"
    overdue = _overdue(log, scope.party, market.day)
    notes += _not_in_arrears(rows, overdue)
    return Table(Aged, rows, title, group_by="payer", notes=notes, warnings=warnings)


def aging_by_party(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[PartyAged]:
    """Unpaid credits summed by party: to pay by age, to receive, and its invoices overdue."""
    lines = aging(log, as_of=as_of, upgrade=upgrade, party=party)
    party = Scope.of(log, None, party).party
    rows = _by_party(lines, _overdue(log, party, Market(log, as_of).day), party)
    return Table(PartyAged, rows, lines.title, notes=lines.notes, warnings=lines.warnings)


@once_a_view
def _overdue(log: LogView, party: str | None, day: Day) -> dict[str, int]:
    accounts = open_accounts(log, party, since=day).items()
    return {name: account.advance(day).overdue for name, account in accounts}


def _not_in_arrears(rows: list[Aged], overdue: dict[str, int]) -> Iterator[str]:
    """A line can be unpaid though its payer has paid, since an invoice is net."""
    owing = {row.payer for row in rows if row.unpaid - row.overpaid > row.not_invoiced}
    if names := sorted(name for name, cents in overdue.items() if name in owing and not cents):
        more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
        yield (
            f"No invoice is overdue from {', '.join(names[:_MOST_NAMED])}{more}. A line stays "
            "unpaid until a payout can fund it. " + Run("accounts") + " shows who is in arrears."
        )


def _by_party(rows: list[Aged], overdue: dict[str, int], only: str | None) -> Iterator[PartyAged]:
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    for row in rows:
        paying, paid = sums[row.payer or ""], sums[row.payee]
        paying.update({name: to_cents(getattr(row, name)) for name in (*_AGES, "overpaid")})
        paying["to_pay"] += to_cents(row.unpaid - row.overpaid)
        paid["to_receive"] += to_cents(row.unpaid - row.overpaid)
    for name in sorted(sums, key=lambda name: (not name, name)):
        if only in (None, name) and any(sums[name].values()):
            sums[name]["overdue"] = overdue.get(name, 0)
            yield PartyAged(name or None, *(dollars(sums[name][f]) for f in PartyAged._fields[1:]))


def _aged(market: Market, flow: Flow, found: Standing) -> Aged:
    upgrade, payer, payee = flow
    by_age = [0] * (len(_AGES_DAYS) + 1)
    for month, cents in (*found.invoiced.items(), *found.uninvoiced.items()):
        by_age[bisect_left(_AGES_DAYS, market.day - due_day(market, month, upgrade))] += cents
    overpaid = -found.refund_cents - found.advance_cents
    figures = *by_age, overpaid, sum(by_age) + overpaid, sum(found.uninvoiced.values())
    return Aged(upgrade, payer or None, payee, *map(dollars, figures))
