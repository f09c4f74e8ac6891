"""What some events did to the provider's accounts: for `diff`, and for whoever posts them.

A receipt of 250,000 that is dated in January moves no upgrade's balance. It does move the bank and
its payer's receivable, and if January is booked, the next entry must carry that.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.bank.events import BANK
from ledger.core.days import Day, month_end
from ledger.core.errors import CannotSettle, LedgerError
from ledger.core.streams import Stale, made_stale_by
from ledger.store.entry import Entry
from ledger.store.view import LogView
from ledger.subledger.events.close import GAPS
from projections.bank.reconciliation import cash_from_the_old_books, other_movements
from projections.general_ledger.accruals import accrued_book, in_chart_order
from projections.general_ledger.entries import booked_entries, by_month, month_after
from projections.general_ledger.provider_book import ProviderBook
from projections.general_ledger.transactions import Account, Transaction, changed_between
from projections.report.options import month_range


class AccountChange(NamedTuple):
    """In cents, with the positions of the events whose transactions came or went."""

    account: Account
    was: int
    now: int
    positions: tuple[int, ...]


def provider_changes(before: LogView, after: LogView, day: Day) -> Iterator[AccountChange]:
    """In the accounts of the trial balance, and apart from those, in what each has accrued.

    Until the provider's book has begun, the upgrades' figures tell all that there is to tell.
    """
    books = [ProviderBook(log, day) for log in (before, after)]
    if not any(book.has_begun for book in books):
        return
    try:
        was, now = (accrued_book(log, day).transactions for log in (before, after))
    except CannotSettle:
        # What is due needs a rate or a factor that one of them lacks. The cash needs none.
        was, now = (book.recorded() for book in books)
    opening, moved = Counter[Account](), Counter[Account]()
    positions = defaultdict[Account, set[int]](set)
    for account, side in _sides(was):
        opening[account] += side.cents
    reversals = {one.reverses: one.position for one in _reversals_since(before, after)}
    for account, side in _sides(changed_between(was, now)):
        moved[account] += side.cents
        position = reversals.get(side.position, side.position) or 0
        positions[account].update([position] if position > before.position else ())
    for account in in_chart_order(moved):
        if cents := moved[account]:
            behind = tuple(sorted(positions[account]))
            yield AccountChange(account, opening[account], opening[account] + cents, behind)


def carried_forward(before: LogView, after: LogView, entries: Sequence[Entry]) -> list[str]:
    """A warning, if a batch changes a month that is booked. `after` has its events."""
    last = max(booked_entries(before))
    day, carrier = month_end(last), f"The entry for {month_after(last)} will carry"
    changes = {(one.stream, one.day) for one in entries}
    try:
        if not any(_may_reach(day, *change) for change in changes) and not (
            any(BANK.holds(stream) for stream, _ in changes) and _bank_moved(before, after, day)
        ):
            return []
        was, now = (by_month(accrued_book(log, day).transactions) for log in (before, after))
    except LedgerError:
        # The batch may be stored already, so no failure here may look like a refusal.
        return [f"The months through {last} are booked. {carrier} any change to them."]
    if not (changed := sorted(label for label in {*was, *now} if was[label] != now[label])):
        return []
    which = "which is booked" if len(changed) == 1 else "which are booked"
    return [f"This changes {month_range(changed)}, {which}. {carrier} the difference."]


def _may_reach(day: Day, stream: str, dated: Day) -> bool:
    """A close only invoices what was accrued, unless it holds or releases a charge."""
    if GAPS.holds(stream):
        return True
    stale = made_stale_by(stream)
    return bool(stale) and Stale.INVOICES not in stale and (dated <= day or Stale.EARLIER in stale)


def _bank_moved(before: LogView, after: LogView, day: Day) -> bool:
    """Most statements are of later days, and this is far quicker to tell than the whole book."""
    was, now = (
        [*other_movements(log, day), *cash_from_the_old_books(log, day)] for log in (before, after)
    )
    return [one for one in was if one.cents] != [one for one in now if one.cents]


def _sides(transactions: Iterable[Transaction]) -> Iterator[tuple[Account, Transaction]]:
    for side in (side for one in transactions for side in one.sides()):
        heading, party = side.account
        yield (f"{heading}, not yet invoiced" if side.is_accrual else heading, party), side


def _reversals_since(before: LogView, after: LogView) -> Iterator[Entry]:
    stored = after.store.recorder.select_reversals(after.position)
    return (after.entry_of(one) for one in stored if one.position > before.position)
