"""Reading the cut-over from the log. Most ledgers have none, and pay one query to learn that."""

from collections import defaultdict
from dataclasses import replace

from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.errors import LedgerError
from ledger.core.money import cents_if_given, to_cents
from ledger.crediting.rules.opening import StatedAccount
from ledger.cutover.events import OPENING, BalanceBroughtForward, UnpaidBroughtForward
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView, once_a_view

# The cut-over day of a ledger that has its whole history. Every real day is after it.
NO_CUTOVER: Day = ALWAYS - 1


@once_a_view
def opening_streams(log: LogView) -> list[str]:
    stored = map(OPENING.of, log.stream_names(OPENING))
    return sorted({*stored, *filter(OPENING.holds, log.pending_by_stream)})


@once_a_view
def cutover_day(log: LogView) -> Day:
    """It holds even in a view of earlier days, which has no figures because of it."""
    whole = log if log.through == NEVER else replace(log, through=NEVER)
    entries = (entry for stream in opening_streams(log) for entry in whole.streams([stream]))
    return next((entry.day for entry in entries), NO_CUTOVER)


def starts_later(log: LogView, day: Day) -> list[str]:
    """What a report must say, if it is asked about a day before the cut-over."""
    if day >= (cutover := cutover_day(log)):
        return []
    return [
        f"The ledger starts later, with the balances brought forward on {date_of(cutover)}. "
        "The old books have what came before."
    ]


def require_started(log: LogView, day: Day) -> None:
    """For what has nothing to say of a day before the cut-over."""
    for problem in starts_later(log, day):
        raise LedgerError(problem)


@once_a_view
def brought_forward(log: LogView) -> list[Entry]:
    """Every event of the cut-over that is in force."""
    return log.streams(streams) if (streams := opening_streams(log)) else []


@once_a_view
def stated_accounts(log: LogView, upgrade: str) -> dict[str, StatedAccount]:
    """By party: each account that has a balance, or a credit that is unpaid."""
    entries = log.streams([OPENING.of(upgrade)]) if opening_streams(log) else []
    accounts = defaultdict[str, StatedAccount](StatedAccount)
    for entry, row in of_type(entries, BalanceBroughtForward):
        accounts[row.party] = StatedAccount(
            balance=to_cents(row.balance),
            paid=cents_if_given(row.credits_paid),
            received=cents_if_given(row.credits_received),
            interest=cents_if_given(row.interest_earned),
            rolled_in=to_cents(row.rolled_in or 0),
            written_off=to_cents(row.written_off or 0),
            counted_as_due=to_cents(row.counted_as_due or 0),
            adjusted=to_cents(row.adjustments_billed or 0),
            paid_by_hand=cents_if_given(row.paid_by_hand),
            position=entry.position,
        )
    for _, unpaid in of_type(entries, UnpaidBroughtForward):
        cents, payee = to_cents(unpaid.amount), accounts[unpaid.payee or ""]
        payee.receivable += cents
        payee.paid_ahead -= cents if unpaid.is_paid_ahead else 0
        if unpaid.payer:
            accounts[unpaid.payer].payable += cents
    return dict(accounts)
