"""Bringing the credits forward, an upgrade at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from ledger.core.days import NEVER, Day, date_of, month_of
from ledger.core.progress import tracked
from ledger.crediting.aggregates.payments import given_back_from
from ledger.invoicing.rules.open_items import UNINVOICED as NOT_INVOICED
from ledger.invoicing.rules.open_items import Flow
from ledger.store.view import LogView
from projections.invoicing.forward.books import Booked, Books
from projections.invoicing.invoices import closes
from projections.invoicing.saved_standing import (
    ALL_PARTIES,
    IN_PAYOUTS,
    NOTHING,
    PAID_OUT,
    RECEIVED,
    UNINVOICED,
    CarriedUpgrade,
    SavedStanding,
    Sums,
)
from projections.settlement import parallel
from projections.settlement.inputs import Market

# For fewer upgrades or days, starting workers costs more than it saves.
_MANY = 8
_FEW_DAYS = 366
# All the lines and payments of so many are in memory together.
_AT_ONCE = 20


class Worked(NamedTuple):
    """`unfit` upgrades cannot be carried. They are in `upgrades` and `sums` all the same."""

    upgrades: dict[str, CarriedUpgrade]
    sums: Sums
    unfit: set[str]


def work(log: LogView, start: SavedStanding, names: Collection[str], day: Day) -> Worked:
    """From `start` to the close of `day`. The sums are of the days in between."""
    if not names:
        return Worked({}, Sums(), set())
    if len(names) < _MANY or day - start.day <= _FEW_DAYS:
        return _work(log, start, set(names), day)

    def share(some: list[str]) -> Worked:
        firsts = tracked("Bringing old months forward", range(0, len(some), _AT_ONCE))
        return _joined(_work(log, start, {*some[at : at + _AT_ONCE]}, day) for at in firsts)

    return _joined(parallel.spread(log, share, sorted(names)))


def _joined(parts: Iterable[Worked]) -> Worked:
    found = Worked({}, Sums(), set())
    for part in parts:
        found.upgrades.update(part.upgrades)
        found.unfit.update(part.unfit)
        found.sums.merge(part.sums)
    return found


def follow(
    log: LogView, old: SavedStanding, then: LogView, stale: set[str], day: Day
) -> tuple[SavedStanding, set[str]]:
    """`old` is true of `then`. Gives the standing after `day`, and whose sums were reworked."""
    new = replace(old, first=day + 1, upgrades=dict(old.upgrades), sums=old.sums.copy())
    every, moved = log.names("upgrade"), Sums()
    # Cash that is given back reopens old months, which only the whole history can tell.
    given_back = given_back_from(log, every, day + 1)
    if day > old.day:
        stale = stale | given_back_from(log, old.upgrades, old.first)
    again, new.left_out = (stale | (every - old.upgrades.keys())) - given_back, {*given_back}

    def drop(names: set[str], view: LogView, through: Day) -> None:
        moved.merge(work(view, NOTHING, names & new.upgrades.keys(), through).sums, -1)
        new.upgrades = {name: one for name, one in new.upgrades.items() if name not in names}

    drop(stale | given_back, then, old.day)
    for start, names in ((old, set(new.upgrades) if day > old.day else set()), (NOTHING, again)):
        found = work(log, start, names, day)
        new.upgrades |= found.upgrades
        moved.merge(found.sums)
        drop(found.unfit, log, day)
        new.left_out |= found.unfit
    new.sums.merge(moved)
    return new, {*moved.of(RECEIVED), *moved.of(PAID_OUT)}


def _work(log: LogView, start: SavedStanding, names: set[str], day: Day) -> Worked:
    books, market = Books(log, saved=start, only=names), Market(log, date_of(day))
    closed, due, last = books.closes(day), books.due(market), month_of(day).label
    corrected = {
        (month, (upgrade, payer, payee))
        for close in closes(log, first=day + 1, among=names)
        for month, upgrade, payer, payee, _ in close.lines
        if month <= last
    }
    found = Worked({name: CarriedUpgrade([], []) for name in names}, Sums(), set())
    for row in books.compared(closed, due, day, corrected):
        found.upgrades[row[1][0]].unsettled.append(row)
    bookings = books.billed(market, closed, due)
    del closed, due
    cents: _Cents = defaultdict(lambda: defaultdict(int))
    for flow, booked in books.with_cash(market, bookings):
        standing, settled = booked.settled_directly()
        found.upgrades[flow[0]].flows.append((*flow[1:], booked.carried(standing)))
        _add_up(cents, flow, booked, settled if booked.paid_directly else {})
        # These would start to count with the flow's first direct payment, whenever that comes.
        if not booked.paid_directly and any(settled.values()):
            found.unfit.add(flow[0])
    for (kind, party), days in cents.items():
        found.sums.add(kind, party, days)
    return found


_Cents = dict[tuple[str, str], dict[Day, int]]


def _add_up(sums: _Cents, flow: Flow, booked: Booked, settled: dict[Day, int]) -> None:
    _, payer, payee = flow
    received, paid_out = sums[RECEIVED, payer], sums[PAID_OUT, payee]
    for day, cents in settled.items():
        if cents:
            received[day] += cents
            paid_out[day] += cents
    if through := sum(cents for _, cents in booked.in_payouts):
        sums[IN_PAYOUTS, payer][NEVER] -= through
        sums[IN_PAYOUTS, payee][NEVER] += through
    if open_months := [(row[0], row[3]) for row in booked.rows if row[1] == NOT_INVOICED]:
        for days in (sums[UNINVOICED, party] for party in {ALL_PARTIES, payer, payee}):
            for day, cents in open_months:
                days[day] += cents
