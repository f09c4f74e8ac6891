"""Bringing a snapshot up to date with the log, and forward to a later quarter's end.

An event dated before the snapshot makes part of it stale, and its kind of stream declares which
(`ledger.core.streams.Stale`). Only that part is folded again from the start. Reversing a payment
of ten years ago takes one upgrade's lines and two parties' accounts, and leaves all others alone.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, months
from ledger.core.streams import Stale, made_stale_by, name_of
from ledger.store.view import LogView
from ledger.subledger.cancellations import LineChange, cancellations_in
from ledger.subledger.disputes import disputes_in
from ledger.subledger.issued import closed_months, issues_in
from ledger.subledger.payouts import PaidOut, payouts_in
from ledger.subledger.returns import returns_in, taken_back
from ledger.subledger.rules.entries import Bill
from ledger.subledger.rules.lines import PROVIDER
from projections.report.spellings import speller, spellings
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from projections.settlement.tariffs import Change, tariffs
from projections.subledger.charges import charges_by_month, first_charged, issued_charges
from projections.subledger.differences import (
    ChargeComparison,
    CreditDifference,
    UnbilledCharges,
    credit_differences,
)
from projections.subledger.entries import (
    ACCOUNT_FIGURES,
    bills,
    entries_by_party,
    holds,
    interest_terms,
)
from projections.subledger.lines import Folded, fold_charges, fold_credits, joined, tally_billed
from projections.subledger.snapshot import EMPTY, Snapshot, stored_account, stored_lines
from projections.subledger.totals import Tally
from projections.subledger.window import EVERYTHING, Window, closes


@dataclass
class Staleness:
    """What of a snapshot is out of date. The tariffs' charges are so from the day `charges`."""

    upgrades: set[str] = field(default_factory=set)
    parties: set[str] = field(default_factory=set)
    charge_lines: bool = False
    charges: Day = NEVER


def updated(old: Snapshot, then: LogView, log: LogView, day: Day) -> Snapshot:
    """`old` is of the log as it was `then`. It comes back itself, if nothing has changed."""
    stale = Staleness() if old is EMPTY else _staleness(old, then, log)
    if day == old.day and stale == Staleness():
        return old
    new = Snapshot(day + 1, spellings=spellings(log))
    tally = _update_credits(old, new, then, log, frozenset(stale.upgrades))
    tally.merge(_update_charge_lines(old, new, then, log, stale.charge_lines))
    changes = tally.by_party()
    new.totals = old.totals.plus(changes)
    if closed_months(log):
        new.charges = _unbilled_charges(old, log, day, stale.charges)
    for (figure, party), totals in changes.items():
        if figure in ACCOUNT_FIGURES and any(total.day <= old.day for total in totals):
            stale.parties.add(party)
    _update_accounts(old, new, log, stale.parties - {PROVIDER})
    return new


def _staleness(old: Snapshot, then: LogView, log: LogView) -> Staleness:
    changes = [
        (stream, type_name, day)
        for stream, type_name, day in log.changes_since(then.position)
        if day <= old.day or Stale.EARLIER in made_stale_by(stream)
    ]

    def making_stale(part: Stale) -> list[Change]:
        return [change for change in changes if part in made_stale_by(change[0])]

    market, spelt, stale = Market(log, date_of(NEVER)), speller(log), Staleness()
    first_days = touched(market, changes, then.position)
    stale.upgrades = {upgrade for upgrade, day in first_days.items() if day <= old.day}
    if charged := making_stale(Stale.CHARGES):
        days = (d for t in tariffs().values() for d in t.stale_days(market, charged, then.position))
        stale.charges = min((day for day in days if day <= old.day), default=NEVER)
    stale.parties = {spelt(name_of(stream)) for stream, _, _ in making_stale(Stale.ACCOUNT)}
    if making_stale(Stale.ACCOUNTS):
        stale.parties |= old.accounts.keys()
    if making_stale(Stale.PAYOUTS):
        stale.charge_lines = _charges_paid(then, old.day) != _charges_paid(log, old.day)
        returned = _returned(then, old.day) ^ _returned(log, old.day)
        stale.parties |= {spelt(one.party) for one in returned}
    if making_stale(Stale.HOLDS) or (
        (log.position != then.position or log.pending) and disputes_in(log)
    ):
        # An adjustment of any date may concede what an old dispute holds.
        changed = set(holds(then)) ^ set(holds(log))
        stale.parties |= {party for party, hold in changed if hold.day <= old.day}
        for _, line in _cancelled(then, old.day) ^ _cancelled(log, old.day):
            stale.charge_lines |= line.is_charge
            stale.upgrades |= set() if line.is_charge else {line.flow.item}
    if making_stale(Stale.INVOICES):
        if not closed_months(then):
            stale.charges = ALWAYS
        if interest_terms(log).late_periods:
            # A bill that is cancelled takes its late interest back.
            stale.parties |= _corrected_in_between(then, log, old.day)
    return stale


def _cancelled(log: LogView, day: Day) -> set[tuple[int, LineChange]]:
    billed = (one for one in cancellations_in(log) if one.billed_on <= day)
    return {(one.entry.position, line) for one in billed for line in one.cancelled()}


def _charges_paid(log: LogView, day: Day) -> list[PaidOut]:
    paid = [line for payout in payouts_in(log) for line in payout.charges]
    paid += (one.line for one in taken_back(log) if one.is_charge)
    return [line for line in paid if line.day <= day]


class _Returned(NamedTuple):
    party: str
    payment_position: int
    return_position: int


def _returned(log: LogView, day: Day) -> set[_Returned]:
    return {
        _Returned(name_of(payment.stream), payment.position, entry.position)
        for entry, payment in returns_in(log)
        if payment.day <= day
    }


def _corrected_in_between(then: LogView, log: LogView, day: Day) -> set[str]:
    """The parties whose months through `day` are corrected by a close that only one view has."""
    new_days = {*map(month_end, {*closed_months(then)} ^ {*closed_months(log)})}
    later = log if log.position > then.position else then
    return {
        party
        for party, bill in _later_bills(later, min(new_days, default=NEVER))
        if bill.day in new_days and bill.is_for_a_month_by(day)
    }


def _later_bills(log: LogView, first: Day) -> Iterable[tuple[str, Bill]]:
    tally = Tally()
    tally_billed(tally, Window(log, first=first))
    totals = tally.by_party()
    return bills(log, log.names("party"), first, NEVER, lambda *key: totals[key])


class _Credits(NamedTuple):
    folded: Folded
    differences: list[CreditDifference]


def _joined(parts: Iterable[_Credits]) -> _Credits:
    whole = _Credits(Folded({}, Tally()), [])
    for part in parts:
        whole.folded.add(part.folded)
        whole.differences.extend(part.differences)
    return whole


def _update_credits(
    old: Snapshot, new: Snapshot, then: LogView, log: LogView, stale: frozenset[str]
) -> Tally:
    """It gives the change in the totals. A stale upgrade's old part is folded again to go out."""
    if new.day > old.day:
        sound = frozenset(log.names("upgrade")) - stale if stale else None
        window = Window(log, first=old.first, last=new.day, only=sound)
        credits = window.in_parts(lambda part: _credits(part, old), _joined)
    else:
        lines = {flow: lines for flow, lines in old.credit_lines if flow.item not in stale}
        differences = [one for one in old.credit_differences if one.flow.item not in stale]
        credits = _Credits(Folded(lines, Tally()), differences)
    if stale:
        now, before = Window(log, last=new.day, only=stale), Window(then, last=old.day, only=stale)
        credits = _joined([credits, now.in_parts(lambda part: _credits(part, EMPTY), _joined)])
        taken_out = before.in_parts(lambda part: fold_credits(part, {}, old.day), joined)
        credits.folded.tally.merge(taken_out.tally, -1)
    new.credit_lines = stored_lines(credits.folded.lines)
    new.credit_differences = sorted(credits.differences)
    return credits.folded.tally


def _credits(window: Window, start: Snapshot) -> _Credits:
    """A line that agrees is kept too if a later close corrects it, since that builds on it."""
    day, later = window.last, closes(window.log, EVERYTHING, window.last + 1, among=window.only)
    corrected = (line[:4] for close in later for line in close.lines if line[0] != close.month)
    opening = (one for one in start.credit_differences if window.has(one.flow.item))
    due = window.due(ALWAYS, day)[0] if any(month_end(m) <= day for m in window.closed) else []
    differences = credit_differences(window, opening, due, day, corrected)
    del due
    return _Credits(fold_credits(window, dict(start.credit_lines), day), differences)


def _update_charge_lines(
    old: Snapshot, new: Snapshot, then: LogView, log: LogView, is_stale: bool
) -> Tally:
    start = EMPTY if is_stale else old
    lines, tally = fold_charges(
        Window(log, first=start.first, last=new.day), dict(start.charge_lines)
    )
    if is_stale:
        tally.merge(fold_charges(Window(then, last=old.day), {}).tally, -1)
    new.charge_lines = stored_lines(lines)
    return tally


def _unbilled_charges(old: Snapshot, log: LogView, day: Day, stale_from: Day) -> UnbilledCharges:
    """Interest and roll-ins rest on payments, so all that was invoiced for those is kept."""
    first = min(stale_from, old.first)
    if first > day:
        return old.charges

    def is_sound(month: str) -> bool:
        return month_end(month) < first

    rows = (row for row in old.charges.rows if is_sound(row.key.month))
    comparison = ChargeComparison(rows, (w for w in old.charges.waiting if is_sound(w[0].month)))
    in_old = issued_charges(log, first, old.day)
    comparison.add_issued(charge for charge in in_old if not is_sound(charge.key.month))
    comparison.add_issued(issued_charges(log, old.first, day))

    closed, numbered = set(closed_months(log)), issues_in(log)
    since = min(first_charged(Market(log, date_of(day))), month_end(min(closed)))
    labels = [month.label for month in months(max(first, since), day + 1)]
    worked = charges_by_month(log, [m for m in labels if m in numbered or m not in closed])
    comparison.add_months(charges for month, charges in worked.items() if month in numbered)
    open_months = [month for month in old.charges.open_months if is_sound(month)]
    open_months += (m for m, charges in worked.items() if m not in closed and charges.is_billable)

    corrected = {charge.key for charge in issued_charges(log, day + 1)}
    kept = [
        row
        for key, row in sorted(comparison.rows.items())
        if row.cents or key in corrected or key.part not in tariffs() or comparison.is_waiting(key)
    ]
    return UnbilledCharges(kept, sorted(comparison.waiting.items()), open_months)


def _update_accounts(old: Snapshot, new: Snapshot, log: LogView, stale: set[str]) -> None:
    sound = log.names("party") - stale
    new.accounts = {party: stored for party, stored in old.accounts.items() if party in sound}
    if stale:
        _replay_accounts(EMPTY, new, log, stale)
    if new.day > old.day:
        _replay_accounts(old, new, log, sound)


def _replay_accounts(
    start: Snapshot, new: Snapshot, log: LogView, parties: Collection[str]
) -> None:
    entries = entries_by_party(
        log,
        parties,
        start.first,
        new.day,
        lambda *key: (total for total in new.totals.of(*key) if total.day >= start.first),
    )
    terms = interest_terms(log)
    replays = {
        party: start.replay(party, entries.get(party, ()), terms)
        for party in parties
        if party in entries or party in start.accounts
    }
    for party, bill in _later_bills(log, new.first) if terms.late_periods else ():
        if party in replays:
            replays[party].expect(bill)
    for party, replay in replays.items():
        replay.through(new.day)
        new.accounts[party] = stored_account(replay)
