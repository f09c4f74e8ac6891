"""Every payout as a document: what it listed for treasury, and whether that still stands."""

import datetime as dt
from collections import defaultdict
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, date_of
from ledger.core.money import dollars
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView
from ledger.subledger.events.cash import ALL, CASH, PAYOUTS, PaymentSent, PayoutMade
from ledger.subledger.payouts import payouts_in
from ledger.subledger.returns import returns_in
from projections.payouts.transfers import payout_finder
from projections.report.table import Dollars, Table

STANDS, REVERSED, CHANGED = "as listed", "reversed", "changed since"


class ListedPayout(NamedTuple):
    """Each row is one payout.

    Fields:
        payout: The payout has this reference.
        date: The cash went out on this day.
        sums: The payout listed this many sums.
        amount: The sums came to this much.
        status: The payout is `as listed`, `reversed`, or `changed since` if one of its sums was
            reversed or returned or now has another amount.
    """

    payout: str
    date: dt.date
    sums: int
    amount: Dollars
    status: str


def payouts_register(
    log: LogView,
    *,
    date: Annotated[dt.date | None, "Only this day."] = None,
    as_of: Annotated[dt.date | None, "Leave out those dated later."] = None,
) -> Table[ListedPayout]:
    """Each payout with its reference, and the total that it listed for treasury."""
    cash, payout_at = log.history([*map(CASH.of, log.stream_names(CASH))]), payout_finder(log)
    listed: dict[str | None, list[Entry]] = defaultdict(list)
    for entry in cash:
        if entry.type == PaymentSent.type_name:
            listed[payout_at(entry.position)].append(entry)
    returned = {one.payment.position for one in returns_in(log)}
    standing = {entry.place: entry for entry in in_force(cash) if entry.position not in returned}
    made_and_not_void, rows = {payout.position for payout in payouts_in(log)}, []
    for made in log.history([PAYOUTS.of(ALL)], last=as_of.toordinal() if as_of else NEVER):
        reference, day = payout_at(made.position), date_of(made.day)
        if made.type == PayoutMade.type_name and reference and date in (None, day):
            sums = listed[reference]
            status = (
                STANDS if all(_is_as(one, standing.get(one.position)) for one in sums) else CHANGED
            )
            amount = sum((one.event.at_stake() or dollars(0) for one in sums), dollars(0))
            status = status if made.position in made_and_not_void else REVERSED
            rows.append((made.position, ListedPayout(reference, day, len(sums), amount, status)))
    return Table(ListedPayout, (row for _, row in sorted(rows)), "Payouts")


def word_on(payout: ListedPayout) -> list[str]:
    """For whoever takes its file, which never changes."""
    if payout.status == STANDS:
        return []
    what = (
        "is reversed"
        if payout.status == REVERSED
        else "has a sum that was reversed, corrected or returned"
    )
    return [f"{payout.payout} {what}. Its file is a record of what was listed. Do not pay from it."]


def _is_as(listed: Entry, now: Entry | None) -> bool:
    return now is not None and (now.stream, now.event.at_stake()) == (
        listed.stream,
        listed.event.at_stake(),
    )
