"""Bringing forward the charges other than credits, and what payouts settled of them."""

from collections import Counter, defaultdict

from ledger.core.days import NEVER, Day, date_of, month_end, months
from ledger.core.money import to_cents
from ledger.invoicing.issued import closed_months, heads_in, issues_in, payouts_in
from ledger.invoicing.rules.clearing import PROVIDER
from ledger.invoicing.rules.open_items import CASH, INVOICED, Flow
from ledger.store.view import LogView
from projections.invoicing.charges import (
    BY_MONTH,
    Charge,
    Which,
    first_charged,
    issued_charges,
    monthly_charges,
)
from projections.invoicing.forward.books import Booked
from projections.invoicing.saved_standing import NOTHING, CarriedCharges, SavedStanding
from projections.invoicing.spellings import speller
from projections.settlement import parallel
from projections.settlement.inputs import Market

# For fewer months, starting workers costs more than it saves.
_MANY = 24


def follow(log: LogView, old: CarriedCharges, stale: Day, day: Day) -> CarriedCharges:
    """Through `day`. What `old` has of the months that ended before `stale` still holds."""
    numbered = [month for month in issues_in(log) if month_end(month) <= day]
    again = {month for month in numbered if month_end(month) >= stale} | {*old.unworked}
    due, unworked = _worked(log, sorted(again))
    due += (
        Charge(Which(*which), told, cents)
        for which, told, cents in old.due
        if which[0] not in again
    )
    was, now, told = Counter[Which](), Counter[Which](), dict[Which, str]()
    for line in issued_charges(log, last=day):
        was[line.which] += line.cents
        told.setdefault(line.which, line.description)
    later = list(issued_charges(log, day + 1))
    corrected = {line.which for line in later if month_end(line.which.month) <= day}
    told = {line.which: line.description for line in reversed(later)} | told
    words = told | {charge.which: charge.in_words for charge in due}
    for charge in due:
        now[charge.which] += charge.cents
    live = {which for which in was if which.part not in BY_MONTH or which.month in unworked}
    compared = {*now, *(which for which in was if which.month in again)}
    unsettled = {which for which in compared if was[which] != now[which]} | corrected
    unsettled = {w for w in unsettled if w.part in BY_MONTH and w.month not in unworked}
    flows = charge_flows(log, NOTHING, day)
    return CarriedCharges(
        [(which, told[which], was[which]) for which in sorted((live | unsettled) & was.keys())],
        [(which, words[which], now[which]) for which in sorted(unsettled)],
        sorted(unworked),
        _uncharged(log, {month for month in old.uncharged if month_end(month) < stale}, day),
        [(flow, booked.carried(booked.standing())) for flow, booked in sorted(flows.items())],
    )


def charge_flows(
    log: LogView, saved: SavedStanding = NOTHING, last: Day = NEVER
) -> dict[Flow, Booked]:
    """Each of the provider's charges is a flow from its party, with what payouts settled of it."""
    recent = (payout for payout in payouts_in(log) if payout.day >= saved.first)
    if any(paid.amount < 0 for payout in recent for paid in payout.charges):
        saved = NOTHING
    spelt, found = speller(log), defaultdict[Flow, Booked](lambda: Booked([]))
    found.update((flow, Booked([], before)) for flow, before in saved.charges.flows)
    for issue in heads_in(log, saved.first, last):
        day = issue.day()
        for invoice in issue.invoices:
            for line in invoice.charges:
                charge = ": ".join(filter(None, (line.part, line.item, line.code)))
                booking = day, INVOICED, line.month, to_cents(line.amount)
                found[charge, spelt(invoice.party), PROVIDER].rows.append(booking)
    for payout in payouts_in(log):
        for paid in payout.charges if saved.first <= payout.day <= last else ():
            booking = payout.day, CASH, "", to_cents(paid.amount)
            found[paid.charge, spelt(paid.party), PROVIDER].rows.append(booking)
    return found


def _worked(log: LogView, labels: list[str]) -> tuple[list[Charge], set[str]]:
    """These months' charges, and the months that lack an input."""

    def work(some: list[str]) -> tuple[list[Charge], set[str]]:
        found = monthly_charges(log, some)
        return list(found), {month for month, _ in found.unworked}

    parts = parallel.spread(log, work, labels) if len(labels) >= _MANY else [work(labels)]
    return [one for found, _ in parts for one in found], {m for _, some in parts for m in some}


def _uncharged(log: LogView, known: set[str], day: Day) -> list[str]:
    """The open months, back to the last that has a charge."""
    done, found = set(closed_months(log)), list[str]()
    first = first_charged(log, Market(log, date_of(day))) if done else NEVER
    for label in reversed([m.label for m in months(first, day + 1) if m.label not in done]):
        if label not in known and any(one.cents for one in monthly_charges(log, [label])):
            break
        found.append(label)
    return found
