"""The sums sent to parties, as treasury was given them."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Callable
from operator import attrgetter
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.core.errors import require_known
from ledger.core.wording import Run
from ledger.events.batch import PAYOUT
from ledger.invoicing.aggregates import RegisterAggregate
from ledger.invoicing.events.parties import REGISTER
from ledger.store.entry import Entry, of_type
from ledger.store.posting import Posting
from ledger.store.view import LogView, by_stream
from ledger.subledger.events.cash import CASH, PaymentSent
from ledger.subledger.returns import returns_in
from projections.report.names import party_named
from projections.report.options import OnlyParty
from projections.report.table import Column, Dollars, Table


class Transfer(NamedTuple):
    """Each row is one sum to send. Treasury's file has the first five fields, and `returned` if a
    row uses it.

    Fields:
        party: The sum goes to this party. Treasury holds its bank account.
        amount: Treasury is to send this much.
        name: The party had this legal name when the sum was listed.
        date: The sum goes out on this day.
        reference: The sum is sent under this reference.
        returned: This says that the sum came back, or that the one before it did.
        payout: The payout of this reference listed the sum. It is blank if the desk posted the sum
            itself.
    """

    party: str
    amount: Dollars
    name: Annotated[str, Column("Pay to")]
    date: dt.date
    reference: str | None
    returned: Annotated[str | None, Column(optional=True, wrap=True)] = None
    payout: Annotated[str | None, Column(hidden=True)] = None


def payouts(
    log: LogView,
    *,
    date: Annotated[dt.date | None, "Only this day."] = None,
    as_of: Annotated[dt.date | None, "Leave out those dated later."] = None,
    party: OnlyParty = None,
    reference: Annotated[str | None, "Only this payout, such as PAYOUT-2025-02-24."] = None,
) -> Table[Transfer]:
    """The sums that payouts listed for sending, and any others sent, unless reversed."""
    names = [party_named(log, party)] if party else log.stream_names(CASH)
    last = as_of.toordinal() if as_of else NEVER
    registrations = by_stream(log.history([REGISTER.of(name) for name in names]))
    came_back = {one.payment.position: one.entry.day for one in returns_in(log)}
    rows, payout_at = [], payout_finder(log)
    reference = reference and payout_named(log, reference).reference
    for entry, sent in of_type(log.streams([*map(CASH.of, names)], last=last), PaymentSent):
        payout = payout_at(entry.place)
        if date in (None, sent.date) and reference in (None, payout):
            name = _name_then(entry, registrations.get(REGISTER.of(sent.party), []), sent.party)
            returned = last_return(log, sent.party, entry.day, entry.place)
            if (day := came_back.get(entry.position, NEVER + 1)) <= last:
                returned = f"This sum was returned on {date_of(day)}. Do not send it again."
            rows.append(
                Transfer(sent.party, sent.amount, name, sent.date, sent.id, returned, payout)
            )
    rows.sort(key=lambda row: (row.date, row.party))
    which = f" by {reference}" if reference else f" on {date}" if date else ""
    return Table(Transfer, rows, f"Paid out{which}")


def sums_as_listed(log: LogView, reference: str) -> Table[Transfer]:
    """One payout's sums as they stood when it was posted, which is its file for treasury."""
    return payouts(log.at(payout_named(log, reference).last), reference=reference)


def payout_named(log: LogView, reference: str) -> Posting:
    known = {one.reference: one for one in log.batches.of_action(PAYOUT) if one.reference}
    require_known("payout", reference, known, Run("payouts register") + " lists them.")
    return known[reference]


def payout_finder(log: LogView) -> Callable[[int], str | None]:
    """From a position to the reference of the payout that posted it, if any."""
    postings = log.batches.of_action(PAYOUT)

    def payout_at(position: int) -> str | None:
        at = bisect_left(postings, position, key=attrgetter("last"))
        return postings[at].reference if postings[at:] and postings[at].first <= position else None

    return payout_at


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
