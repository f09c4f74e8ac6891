"""Each flow's lines and payments, from a saved standing on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import merge
from itertools import chain

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of, months
from ledger.core.progress import tracked
from ledger.crediting.rules.model import Line
from ledger.events.batch import PAYOUT
from ledger.invoicing.issued import closed_months
from ledger.invoicing.rules.open_items import (
    CASH,
    INVOICED,
    UNINVOICED,
    Booking,
    Flow,
    Standing,
    standing,
)
from ledger.store.view import LogView
from projections.crediting.credits import credit_lines
from projections.invoicing.invoices import EVERYTHING, Close, Scope, by_month, closes
from projections.invoicing.saved_standing import NOTHING, Carried, Compared, SavedStanding
from projections.invoicing.spellings import speller
from projections.settlement.inputs import Market

Bookings = dict[Flow, list[Booking]]
_NEW = Carried()


@dataclass(slots=True)
class Booked:
    """One flow. `in_payouts` are those of its payments that a payout made."""

    rows: list[Booking]
    before: Carried = _NEW
    in_payouts: list[tuple[Day, int]] = field(default_factory=list)
    paid_directly: bool = False

    def standing(self, settled: Counter[Day] | None = None) -> Standing:
        return standing(self.rows, settled, self.before.standing)

    def carried(self, found: Standing, last: Day = NEVER) -> Carried:
        """With the lines invoiced through `last`."""
        lines = [(row[2], row[3]) for row in self.rows if row[1] == INVOICED and row[0] <= last]
        latest = max([self.before.latest, *(line for line in lines if line[1] > 0)])
        taken_off = max([self.before.refund_month, *(month for month, cents in lines if cents < 0)])
        return Carried(found, latest, taken_off, self.paid_directly)

    def settled_directly(self) -> tuple[Standing, Counter[Day]]:
        """And the cash from outside a payout that came to settle invoiced lines, by day."""
        settled = Counter[Day]()
        found = self.standing(settled)
        for day, cents in self.in_payouts:
            settled[day] -= cents
        return found, settled


def due_day(market: Market, month: str, upgrade: str) -> Day:
    """The month's last day, or the end date in an upgrade's last month (rule 4)."""
    known = market.upgrades.get(upgrade)
    return known.ends if known and month == month_of(known.ends).label else month_end(month)


class Books:
    """The flows in a scope, or on `only` some upgrades. With no saved standing, all is read."""

    def __init__(
        self,
        log: LogView,
        scope: Scope = EVERYTHING,
        saved: SavedStanding = NOTHING,
        only: Collection[str] | None = None,
    ) -> None:
        self.log, self.scope, self.saved, self._only = log, scope, saved, only
        self._spelt = speller(log)
        self._carried = {name: one for name, one in saved.upgrades.items() if self._has(name)}
        self._recent: dict[tuple[str, ...], list[tuple[Flow, Booked]]] = {}

    def first(self, upgrade: str) -> Day:
        return ALWAYS if upgrade in self.saved.left_out else self.saved.first

    def carried(self) -> Iterator[tuple[Flow, Carried]]:
        for name, upgrade in self._carried.items():
            for payer, payee, flow in upgrade.flows:
                if self.scope.party in (None, payer, payee):
                    yield (name, payer, payee), flow

    def unsettled(self) -> Iterator[Compared]:
        party, spelt = self.scope.party, self._spelt
        for upgrade in self._carried.values():
            yield from (
                row for row in upgrade.unsettled if party in (None, *map(spelt, row[1][1:]))
            )

    def closes(self, last: Day = NEVER, first: Day = ALWAYS) -> list[Close]:
        log, scope, saved = self.log, self.scope, self.saved
        whole = set(filter(self._has, saved.left_out))
        old = closes(log, scope, first, min(last, saved.day), whole) if whole else []
        return old + closes(log, scope, max(first, saved.first), last, self._only)

    def due(self, market: Market, first: Day = ALWAYS) -> list[Line]:
        """The lines from `first`, or from the saved standing, through the market's day."""
        return self.due_with_warnings(market, NEVER, first)[0]

    def due_with_warnings(
        self, market: Market, warn_from: Day, first: Day = ALWAYS
    ) -> tuple[list[Line], list[str]]:
        by_first: dict[Day, list[str]] = defaultdict(list)
        for name in self._upgrades(market):
            by_first[max(first, self.first(name))].append(name)
        found = [
            credit_lines(market, names, since, self.scope.party, warn_from=warn_from)
            for since, names in by_first.items()
            if since <= market.day
        ]
        return list(merge(*(lines for lines, _ in found))), [w for _, some in found for w in some]

    def compared(
        self,
        closed: list[Close],
        due: Iterable[Line],
        last: Day,
        also: Collection[tuple[str, Flow]] = (),
        *,
        agreeing: bool = False,
    ) -> list[Compared]:
        """The lines of the months closed through `last` that differ, and those in `also`.

        With `agreeing`, the others too: those that the saved standing has not dropped.
        """
        old = list(self.unsettled())
        lines = (line for close in closed for line in close.lines)
        issued = by_month(chain(((month, *flow, was) for month, flow, was, _ in old), lines))
        owed = by_month(chain(((month, *flow, now) for month, flow, _, now in old), due))
        found = {*also}
        for month in (month for month in closed_months(self.log) if month_end(month) <= last):
            was, now = issued.setdefault(month, {}), owed.setdefault(month, {})
            if agreeing:
                found.update((month, flow) for flow in was.keys() | now.keys())
            elif was != now:
                flows = was.keys() | now.keys()
                found.update(
                    (month, flow) for flow in flows if was.get(flow, 0) != now.get(flow, 0)
                )
        return [
            (m, flow, issued[m].get(flow, 0), owed[m].get(flow, 0)) for m, flow in sorted(found)
        ]

    def billed(self, market: Market, closed: list[Close], due: Iterable[Line]) -> Bookings:
        """What each flow was invoiced, and what fell due on it in months that are not closed."""
        found: Bookings = defaultdict(list)
        for close in closed:
            day = month_end(close.month)
            for month, upgrade, payer, payee, cents in close.lines:
                found[upgrade, payer, payee].append((day, INVOICED, month, cents))
        done = {close.month for close in closed}
        for month, upgrade, payer, payee, cents in due:
            if month not in done:
                day = due_day(market, month, upgrade)
                found[upgrade, payer, payee].append((day, UNINVOICED, month, cents))
        return found

    def with_cash(self, market: Market, bookings: Bookings) -> Iterator[tuple[Flow, Booked]]:
        """Each flow with its payments through the market's day too, an upgrade at a time.

        Payments get the present spelling of a party, so its old lines are given it too.
        """
        by_upgrade: dict[str, dict[Flow, Booked]] = {name: {} for name in self._upgrades(market)}
        for flow, before in self.carried():
            by_upgrade.setdefault(flow[0], {})[flow] = Booked([], before, [], before.paid_directly)
        for (upgrade, payer, payee), rows in bookings.items():
            flows = by_upgrade.setdefault(upgrade, {})
            flow = upgrade, self._spelt(payer), self._spelt(payee)
            flows.setdefault(flow, Booked([])).rows += rows
        is_from_payout, party = self.log.batches.has_origin(PAYOUT), self.scope.party
        for upgrade in tracked("Matching payments", sorted(by_upgrade)):
            flows = defaultdict(lambda: Booked([]), by_upgrade.pop(upgrade))
            for day, payee, paid_by, cents, position in market.payments(
                upgrade, self.first(upgrade)
            ):
                if party in (None, paid_by, payee):
                    booked = flows[upgrade, paid_by or "", payee]
                    booked.rows.append((day, CASH, "", cents))
                    if is_from_payout(position):
                        booked.in_payouts.append((day, cents))
                    else:
                        booked.paid_directly = True
            yield from sorted(flows.items())

    def flows(self, closing: Sequence[Close] = ()) -> Iterable[tuple[Flow, Booked]]:
        """With lines and payments of any date, and those of closes that are about to be posted."""
        key = tuple(close.month for close in closing)
        if key in self._recent:
            return self._recent[key]
        closed, market = sorted([*self.closes(), *closing]), Market(self.log, date_of(NEVER))
        due = self._between_closes(market, {*closed_months(self.log), *key})
        found = self.with_cash(market, self.billed(market, closed, due))
        return found if self.saved is NOTHING else self._recent.setdefault(key, list(found))

    def _between_closes(self, market: Market, done: set[str]) -> list[Line]:
        """Lines of the months left open before the last close. With none, nothing is replayed."""
        firsts = [
            max(market.upgrades[name].live_from, self.first(name))
            for name in self._upgrades(market)
        ]
        every = months(min(firsts), month_end(max(done))) if firsts and done else ()
        if not (gaps := [month for month in every if month.label not in done]):
            return []
        return self.due(Market(self.log, date_of(gaps[-1].stop - 1)), gaps[0].first)

    def _upgrades(self, market: Market) -> list[str]:
        return [name for name in self.scope.upgrades(market) if self._has(name)]

    def _has(self, upgrade: str) -> bool:
        return self.scope.upgrade in (None, upgrade) and (
            self._only is None or upgrade in self._only
        )
