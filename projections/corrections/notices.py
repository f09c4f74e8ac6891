"""What a party's invoice and statement say of a dispute, an adjustment, a bad debt, or a
correction of what was brought forward.

Birch disputes the 5,000 that it owes Bluff on Oak:

    Birch reads    You dispute 5,000.00 of INV-000002 (Oak), since 2025-02-10. It is not overdue
                   while the dispute is open.
    Bluff reads    Since 2025-02-10, Birch disputes 5,000.00 that it owes you on Oak. That sum is
                   not paid out until the dispute is closed.

A party reads only of its own lines. It never reads a `reason`, an `outcome` or another's invoice.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.money import dollars
from ledger.crediting.aggregates.stated import adjustments_in
from ledger.cutover.old_books import opening_streams
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view
from ledger.subledger.cancellations import Cancellation, bad_debts_in
from ledger.subledger.disputes import Dispute, disputes_in
from ledger.subledger.opening_lines import opening_lines
from projections.corrections.corrections import sentence
from projections.report.spellings import speller
from projections.subledger.disputes import cents_in_dispute


class Period(NamedTuple):
    """A document's days, and the day on which it takes the account's standing.

    It also tells of earlier days' events that were posted after the position `told_through`.
    `in_dispute` has each dispute's position and cents, as invoices not yet posted leave them.
    """

    first: Day
    last: Day
    stands_on: Day
    told_through: int
    in_dispute: tuple[tuple[int, int], ...] = ()

    def has(self, entry: Entry, last: Day) -> bool:
        is_new = entry.day >= self.first or entry.position > self.told_through
        return is_new and entry.day <= last


class Notice(NamedTuple):
    """`item` is an upgrade or a charge, or is empty if the notice is of no one item."""

    party: str
    item: str
    text: str


def notices(log: LogView, party: str, period: Period, upgrade: str | None = None) -> list[str]:
    own = _by_party(log, period).get(party, ())
    return list(dict.fromkeys(one.text for one in own if upgrade in (None, one.item)))


@once_a_view
def _by_party(log: LogView, period: Period) -> dict[str, list[Notice]]:
    by_party = defaultdict(list)
    for notice in (
        *(one for debt in bad_debts_in(log) for one in _of_bad_debt(debt, period)),
        *_of_adjustments(log, period),
        *_of_corrected_opening(log, period),
        *(one for dispute in disputes_in(log) for one in _of_dispute(log, dispute, period)),
    ):
        by_party[speller(log)(notice.party)].append(notice)
    return by_party


def _of_bad_debt(debt: Cancellation, period: Period) -> Iterator[Notice]:
    if not (
        period.has(debt.entry, period.stands_on) or period.first <= debt.billed_on <= period.last
    ):
        return
    day, invoice = date_of(debt.entry.day), f"Your invoice for {debt.month}"
    told = f"On {day}, {dollars(debt.cents):,} that you owed was recorded as a bad debt."
    yield Notice(debt.party, "", f"{told} {invoice} takes it off your account.")
    owed = Counter[tuple[str, str]]()
    for line, cents in debt.lines.items():
        owed[line.creditor, line.flow.item] += cents
    for (payee, item), cents in owed.items():
        lost = f"{dollars(cents):,} that {debt.party} owed you on {item}"
        told = f"On {day}, {lost} was recorded as a bad debt."
        then = "The provider pays it instead, and you lose nothing."
        yield Notice(
            payee,
            item,
            f"{told} {then if debt.provider_pays else f'{invoice} takes that credit back.'}",
        )


def _of_adjustments(log: LogView, period: Period) -> Iterator[Notice]:
    for entry, event in adjustments_in(log):
        if period.has(entry, period.last) and event.arises_from != "bad_debt":
            change = "raises" if event.amount > 0 else "lowers"
            start = f"An adjustment of {event.date} {change} what"
            end = (
                f"on {event.upgrade} by {abs(event.amount):,}. {sentence(event.told or '')}".strip()
            )
            payer = event.payer or event.outside_payer or "the provider"
            yield Notice(event.payee, event.upgrade, f"{start} {payer} owes you {end}")
            yield Notice(event.payer or "", event.upgrade, f"{start} you owe {event.payee} {end}")


def _of_corrected_opening(log: LogView, period: Period) -> Iterator[Notice]:
    """No line bills it, so the invoice would not start from where the last one ended."""
    if not (opening_streams(log) and 0 < period.told_through < log.position):
        return
    was, now = _owed_at_cutover(log.at(period.told_through)), _owed_at_cutover(log)
    for party in sorted({*was, *now}):
        if change := now[party] - was[party]:
            whose, rise = ("are owed", -change) if was[party] < 0 else ("owe", change)
            yield Notice(
                party,
                "",
                "The unpaid sums that were brought forward from the old books have been corrected. "
                f"That {'raises' if rise > 0 else 'lowers'} what you {whose} by "
                f"{dollars(abs(rise)):,}. Your account now starts from the corrected figure.",
            )


def _owed_at_cutover(log: LogView) -> Counter[str]:
    owed = Counter[str]()
    for line in opening_lines(log, ALWAYS, NEVER):
        owed.update(dict(line.owed_by_party()))
    return owed


def _of_dispute(log: LogView, dispute: Dispute, period: Period) -> Iterator[Notice]:
    event, is_open = dispute.event, dispute.entry.day <= period.stands_on < dispute.closed_on
    if not (is_open or (dispute.closing and period.has(dispute.closing, period.stands_on))):
        return
    cents = dict(period.in_dispute).get(dispute.entry.position)
    cents = cents_in_dispute(log, dispute, period.stands_on) if cents is None else cents
    if is_open and not cents:
        return
    what = f"{event.invoice} ({event.item})" if event.item else event.invoice
    if is_open:
        told = f"You dispute {dollars(cents):,} of {what}, since {event.date}."
        then = "It is not overdue while the dispute is open."
    else:
        told = f"Your dispute of {what} was closed on {date_of(dispute.closed_on)}."
        then = "Whatever is still unpaid of it is owed from its first due date."
    yield Notice(dispute.party, event.item or "", f"{told} {then}" if dispute.lines else told)
    for line, share in (+Counter(dispute.shares(cents))).items():
        owed = f"{dollars(share):,} that it owes you on {line.flow.item} for {line.month}"
        if is_open:
            told = f"Since {event.date}, {dispute.party} disputes {owed}."
            told += " That sum is not paid out until the dispute is closed."
        else:
            told = (
                f"{dispute.party}’s dispute of {owed} was closed on {date_of(dispute.closed_on)}."
            )
        yield Notice(line.creditor, line.flow.item, told)
