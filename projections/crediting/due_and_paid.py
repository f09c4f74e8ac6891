"""What fell due and what was paid on an upgrade, day by day, between each payer and payee.

A's January line of 18,000 to PS1 is −18,000 on 31 January, and its payment +18,000 on 15 February.
That takes the upgrade's whole history to work out. So a program that posts one payment after
another keeps the last few histories, and works out again only the days that events have touched.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_of
from ledger.core.money import to_cents
from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.rules.settlement import Settlement
from ledger.cutover.events import OPENING, UnpaidBroughtForward
from ledger.store.entry import of_type
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.settlement.staleness import touched_since

# Payer (None for point-to-point revenue) and payee. ANYONE makes it one party's total.
Between = tuple[str | None, str]
ANYONE = ""
# Day, whether it is cash, and cents paid beyond what is due. A day's credits sort first.
Change = tuple[Day, bool, int]
Changes = dict[Between, list[Change]]
_MOST_KEPT = 32


class _History(NamedTuple):
    """It is true through `day` of the log that has this hash at this position."""

    position: int
    hash: str
    day: Day
    changes: Changes


# By upgrade, the one that was used last at the end.
_kept: dict[str, _History] = {}


def by_payer_and_payee(market: Market, upgrades: Sequence[str]) -> dict[str, Changes]:
    """From each upgrade's start through the market's day."""
    found: dict[str, Changes] = {}
    for name in upgrades:
        day, earlier = _still_true(market, name)
        later = _after(market, [name], day, in_detail=True)[name]
        found[name] = defaultdict(list, earlier)
        found[name].update({key: [*earlier.get(key, ()), *more] for key, more in later.items()})
        _keep(market, name, found[name])
    return found


def by_party(market: Market, upgrades: Sequence[str], first: Day) -> dict[str, Changes]:
    """Each party's totals before `first`, which a checkpoint gives, and its changes since."""
    return _after(market, upgrades, min(first - 1, _last_due(market, upgrades)), in_detail=False)


def keys_of(payer: str | None, payee: str, in_detail: bool) -> list[Between]:
    if in_detail:
        return [(payer, payee)]
    return [(ANYONE, payee)] if payer is None else [(ANYONE, payee), (payer, ANYONE)]


def _last_due(market: Market, upgrades: Sequence[str]) -> Day:
    """No settlement need go further, where the quarter of a payment may have no rate yet."""
    terms = [market.upgrades[name] for name in upgrades]
    days = [*(one.ends for one in terms), *(credit.day for one in terms for credit in one.stated)]
    if is_own_books(market.log) and any(one.rolled_in for one in terms):
        return market.day
    return max([month_of(market.day + 1).first - 1, *(day for day in days if day <= market.day)])


def _after(
    market: Market, upgrades: Sequence[str], opening: Day, in_detail: bool
) -> dict[str, Changes]:
    last_due = _last_due(market, upgrades)

    def finish(settlement: Settlement) -> Changes:
        found: Changes = defaultdict(list)
        for party, totals in () if in_detail else settlement.totals().items():
            found[ANYONE, party].append((opening, False, -totals.receivable))
            found[party, ANYONE].append((opening, False, -totals.payable))
        for month in settlement.due_through(last_due):
            for payer, payee, cents in month.lines():
                for key in keys_of(payer, payee, in_detail):
                    found[key].append((month.due, False, -cents))
        return found

    changes = {}
    if opening < last_due or not in_detail:
        settled = Market(market.log, date_of(last_due))
        funded = [name for name in upgrades if name in settled.upgrades]
        changes = settle(settled, funded, opening, finish)
    for name in upgrades:
        found = changes.setdefault(name, defaultdict(list))
        if opening < market.cutover:
            unpaid = market.log.streams([OPENING.of(name)], last=market.day)
            for entry, row in of_type(unpaid, UnpaidBroughtForward):
                found[row.payer, str(row.payee)].append((entry.day, False, -to_cents(row.amount)))
        for day, payee, payer, cents, _ in market.payments(name, opening + 1):
            for key in keys_of(payer, payee, in_detail):
                found[key].append((day, True, cents))
    return changes


def _still_true(market: Market, upgrade: str) -> tuple[Day, Mapping[Between, list[Change]]]:
    """The last day of the kept history that no event has touched, and the history through it."""
    log, kept = market.log, _kept.get(upgrade)
    if kept is None or kept.position > log.position or log.at(kept.position).hash != kept.hash:
        return ALWAYS - 1, {}
    stale = touched_since(market, kept.position).get(upgrade, NEVER)
    if (day := min(kept.day, market.day, stale - 1)) == kept.day:
        return day, kept.changes
    return day, {key: [one for one in own if one[0] <= day] for key, own in kept.changes.items()}


def _keep(market: Market, upgrade: str, changes: Changes) -> None:
    log = market.log
    if not log.pending and log.database.tried_after is None:
        _kept.pop(upgrade, None)
        _kept[upgrade] = _History(log.position, log.hash, market.day, dict(changes))
        for oldest in [*_kept][:-_MOST_KEPT]:
            _kept.pop(oldest, None)
