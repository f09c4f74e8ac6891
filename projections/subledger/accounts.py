"""Each party's account with the provider: invoiced, paid, owed and overdue."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.cutover.old_books import starts_later
from ledger.posting.references import reference_at
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView
from ledger.subledger.cancellations import bad_debts_in
from ledger.subledger.events.cash import PLAN, PaymentReceived, PaymentSent, invoices_named
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.replay import AccountReplay
from projections.report.options import OnlyParty, today
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Table
from projections.subledger.entries import interest_terms
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.window import Scope

AccountsDay = Annotated[dt.date | None, "The close of this day. Default: today."]
_Apart = Annotated[Decimal, Column(total=True, optional=True)]


class PartyAccount(NamedTuple):
    """Each row is one party's account with the provider.

    Fields:
        invoiced: The party's invoices, less its credit notes, come to this much.
        received: The provider has received this much from the party.
        paid_out: The party has been paid this much.
        owed: The party owes this much. It is negative where the party is owed, and is then made up
            of `overpaid` and `to_pay_out`.
        overdue: This much is past its due date.
        overpaid: The party has paid this much too much.
        to_pay_out: This much is still to be paid out to the party.
        disputed: The party has this much in open disputes. None of it is overdue.
        to_cancel: This part of `owed` is a bad debt, or was conceded in a dispute. The party's next
            invoice takes it off.
    """

    party: str
    invoiced: Dollars
    received: Dollars
    paid_out: Dollars
    owed: Decimal
    overdue: Dollars
    overpaid: _Apart
    to_pay_out: _Apart
    disputed: _Apart
    to_cancel: _Apart


def earning_replays(
    log: LogView, party: str | None, first: Day = NEVER
) -> dict[str, AccountReplay]:
    """Accounts to work interest out on, at days from `first`. Most ledgers earn none."""
    if not (interest_terms(log).late_periods or log.stream_names(PLAN)):
        return {}
    return Subledger(log, NEVER, Scope(party=party), looks_back_to=first).replays()


def excess_refunds(log: LogView, entries: Sequence[Entry]) -> Iterator[str]:
    """Warn of each PaymentSent that leaves its party owing. `log` holds the entries already."""
    sent = of_type(in_date_order(entries), PaymentSent)
    replays = Subledger(log, looks_back_to=sent[0][0].day).replays(earning=False)
    for entry, event in sent:
        if (owed := replays[event.party].through(entry.day).owed) > 0:
            yield (
                f"{entry.source}: {quoted(event.party)} is sent {event.amount:,}, and then owes "
                f"{dollars(owed):,} on {event.date}. Check the amount and the party."
            )


def paid_after_a_bad_debt(log: LogView, entries: Sequence[Entry]) -> Iterator[str]:
    """Warn of a receipt that may be for a sum that was given up. `log` holds the entries."""
    for entry, event in of_type(entries, PaymentReceived):
        for debt in bad_debts_in(log):
            if speller(log)(debt.party) != event.party:
                continue
            account = subledger_as_of(log, NEVER, Scope(party=event.party)).accounts[event.party]
            is_named = any(part.invoice in invoices_named(event.invoice) for part in debt.parts)
            if account.overpaid or (is_named and entry.day > debt.entry.day):
                yield Message(
                    "{}: {} has a bad debt of {}. If this cash is for that, run {}. Otherwise it "
                    "goes to the party's other invoices.",
                    *(str(entry.source), quoted(event.party), f"{dollars(debt.cents):,}"),
                    Run("reverse", reference_at(log, debt.entry.position) or ""),
                )


def accounts(
    log: LogView, *, as_of: AccountsDay = None, party: OnlyParty = None
) -> Table[PartyAccount]:
    """What each party was invoiced, has paid and was paid, and what it owes and has overdue."""
    day = as_of.toordinal() if as_of else today()
    subledger = subledger_as_of(log, day, Scope.of(log, None, party))
    rows = [_row(name, account) for name, account in subledger.accounts.items()]
    table = Table(PartyAccount, rows, f"Accounts as of {date_of(day)}")
    if any(row.owed < 0 for row in rows):
        table.notes.append("A negative amount is owed to the party.")
    if not rows:
        table.notes += starts_later(log, day) or [Run("close", "MONTH") + " issues invoices."]
    return table


def _row(party: str, account: Account) -> PartyAccount:
    cash = account.invoiced, account.received, account.paid_out
    to_pay_out = account.in_its_favour - account.overpaid
    figures = *cash, account.owed, account.overdue, account.overpaid, to_pay_out
    return PartyAccount(party, *map(dollars, (*figures, account.disputed, account.to_cancel)))
