"""Each party's account with the provider: invoiced, paid, owed and overdue."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of, month_end
from ledger.core.errors import quoted
from ledger.core.money import dollars
from ledger.core.wording import Run
from ledger.invoicing.events.cash import PaymentSent
from ledger.invoicing.rules.account import Account
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView
from projections.invoicing import charges
from projections.invoicing.forward.accounts import accounts_in, late_days, plans_in
from projections.invoicing.forward.following import closed_books
from projections.invoicing.invoices import Scope
from projections.report.names import party_named
from projections.report.options import OnlyParty, today
from projections.report.table import Column, Dollars, Table

AccountsDay = Annotated[dt.date | None, "The close of this day. Default: today."]
_Apart = Annotated[Decimal, Column(total=True, optional=True)]


class PartyAccount(NamedTuple):
    """`owed` is negative where the party is owed. That is its `overpaid` and its `to_pay_out`."""

    party: str
    invoiced: Dollars
    received: Dollars
    paid_out: Dollars
    owed: Decimal
    overdue: Dollars
    overpaid: _Apart
    to_pay_out: _Apart


def open_accounts(
    log: LogView, party: str | None = None, *, since: Day | None = None, earning: bool = False
) -> defaultdict[str, Account]:
    """With their invoices, cash and plans, ready to be advanced.

    With `since`, they will not be asked about an earlier day, and may lack what came before it.
    `earning` has them work out interest too, which needs a rate for each day that earns.
    """
    books = closed_books(log, Scope(party=party))
    whole = since is None or since < books.saved.day
    return accounts_in(books, earning=earning, whole=whole)


def interest_now(log: LogView, months: Iterable[str], party: str | None) -> list[charges.Charge]:
    """The late interest and plans' interest of these months, as now known."""
    months = sorted(months)
    if not months or not (late_days(log) or plans_in(log)):
        return []
    return [
        charge
        for name, account in open_accounts(log, party, earning=True).items()
        for month in months
        for advanced in [account.advance(month_end(month), to_invoicing=True)]
        for charge in charges.interest_charges(name, advanced, month)
    ]


def excess_refunds(log: LogView, entries: Sequence[Entry]) -> Iterator[str]:
    """Warn of each PaymentSent that leaves its party owing. `log` holds the entries already."""
    sent = of_type(in_date_order(entries), PaymentSent)
    found = open_accounts(log, since=sent[0][0].day)
    for entry, event in sent:
        if (owed := found[event.party].advance(entry.day).owed) > 0:
            yield (
                f"{entry.source}: {quoted(event.party)} is sent {event.amount:,}, and then owes "
                f"{dollars(owed):,} on {event.date}. Check the amount and the party."
            )


def accounts(
    log: LogView, *, as_of: AccountsDay = None, party: OnlyParty = None
) -> Table[PartyAccount]:
    """What each party was invoiced, has paid and was paid, and what it owes and has overdue."""
    day = as_of.toordinal() if as_of else today()
    rows = [
        _row(name, account.advance(day))
        for name, account in sorted(
            open_accounts(log, party and party_named(log, party), since=day).items()
        )
        if any(one.day <= day for one in account.bills) or any(c.day <= day for c in account.cash)
    ]
    notes = ["A negative amount is owed to the party."] * any(row.owed < 0 for row in rows)
    if not rows:
        notes.append(Run("close", "MONTH") + " issues invoices.")
    return Table(PartyAccount, rows, f"Accounts as of {date_of(day)}", notes=notes)


def _row(party: str, account: Account) -> PartyAccount:
    cash = account.invoiced, account.received, account.paid_out
    to_pay_out = max(0, -account.owed) - account.overpaid
    figures = *cash, account.owed, account.overdue, account.overpaid, to_pay_out
    return PartyAccount(party, *map(dollars, figures))
