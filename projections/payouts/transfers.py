"""The sums sent to parties, as treasury was given them."""

import datetime as dt
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.invoicing.aggregates import RegisterAggregate
from ledger.invoicing.events.parties import REGISTER
from ledger.posting.references import parts, versions
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView, by_stream
from ledger.subledger.events.cash import CASH, PaymentSent
from ledger.subledger.returns import returns_in
from projections.report.names import party_named
from projections.report.options import OnlyParty
from projections.report.table import Column, Dollars, Table


class Transfer(NamedTuple):
    """`name` is the party's legal name when the sum was listed. Treasury holds its bank account.

    `returned` says that this sum came back, or that the one before it did.
    """

    party: str
    amount: Dollars
    name: Annotated[str, Column("Pay to")]
    date: dt.date
    reference: str | None
    returned: Annotated[str | None, Column(optional=True, wrap=True)] = None


def payouts(
    log: LogView,
    *,
    date: Annotated[dt.date | None, "Only this day."] = None,
    as_of: Annotated[dt.date | None, "Leave out those dated later."] = None,
    party: OnlyParty = None,
) -> Table[Transfer]:
    """The sums that payouts listed for sending, and any others sent, unless reversed."""
    names = [party_named(log, party)] if party else log.stream_names(CASH)
    last = as_of.toordinal() if as_of else NEVER
    registrations = by_stream(log.history([REGISTER.of(name) for name in names]))
    came_back = {one.payment.position: one.entry.day for one in returns_in(log)}
    rows = []
    for entry, sent in of_type(log.streams([*map(CASH.of, names)], last=last), PaymentSent):
        if date in (None, sent.date):
            name = _name_then(entry, registrations.get(REGISTER.of(sent.party), []), sent.party)
            returned = last_return(log, sent.party, entry.day, entry.place)
            if (day := came_back.get(entry.position, NEVER + 1)) <= last:
                returned = f"This sum was returned on {date_of(day)}. Do not send it again."
            rows.append(Transfer(sent.party, sent.amount, name, sent.date, sent.id, returned))
    rows.sort(key=lambda row: (row.date, row.party))
    return Table(Transfer, rows, f"Paid out on {date}" if date else "Paid out")


def sums_of_payout(log: LogView, reference: str) -> Table[Transfer]:
    """The rows of `payouts` that one payout listed, as they have since been corrected."""
    chains = versions(log, [str(part.id) for part in parts(log, reference)])
    own = {version.id for chain in chains.values() for version in chain}
    table = payouts(log)
    table[:] = [row for row in table if row.reference in own]
    return table


def last_return(log: LogView, party: str, day: Day, place: int | None = None) -> str | None:
    """A word for treasury, if a sum came back and none has been sent to the party since.

    `place` is that of the sum that it goes with, if that is posted already.
    """
    before = log.position + 1 if place is None else place
    for returned, payment in reversed(returns_in(log)):
        is_its_sum = (payment.stream, payment.type) == (CASH.of(party), PaymentSent.type_name)
        if is_its_sum and returned.day <= day and returned.place < before:
            sums = of_type(log.streams([payment.stream], returned.day), PaymentSent)
            if not any(returned.place < entry.place < before for entry, _ in sums):
                return (
                    f"The sum of {payment.event.at_stake():,} was returned on "
                    f"{date_of(returned.day)}. Check the account."
                )
    return None


def _name_then(sent: Entry, registrations: list[Entry], party: str) -> str:
    known = (entry for entry in registrations if entry.position < sent.place)
    return RegisterAggregate.of(REGISTER.of(party), known).details.name
