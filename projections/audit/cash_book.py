"""The auditor's own cash book: plain sums of the log's events, in the order that they were posted.

It shares no arithmetic with the subledger, and imports none of it. It knows three things:

    the bank       receipts, less sums sent, with each return undoing one from its own day
    cash held      for a party: its part of that, and what payouts paid to its lines, less from them
    each payout    whether it spent only what was held when it was posted
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from heapq import merge
from typing import NamedTuple

from ledger.core.days import NEVER, Day
from ledger.core.money import split, to_cents
from ledger.crediting.events import CreditPaid
from ledger.cutover.events import UnpaidBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day
from ledger.events.batch import PAYOUT
from ledger.store.entry import REVERSAL, Entry, of_type
from ledger.store.posting import Posting
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentReceived, PaymentReturned, PaymentSent, PayoutMade
from projections.report.spellings import speller

_TYPES = [REVERSAL, *(kind.type_name for kind in (PaymentReceived, PaymentSent, PaymentReturned))]
_PROVIDER = ""


class Paid(NamedTuple):
    """A payout's cents from one party to another. `upgrade` is None for a charge."""

    day: Day
    upgrade: str | None
    payer: str
    payee: str
    cents: int


class Overspent(NamedTuple):
    position: int
    reference: str
    party: str
    cents: int


@dataclass
class _Payout:
    """`lines` are as it was posted, by position. Its charges have numbers below zero."""

    posting: Posting
    lines: dict[int, Paid]
    charges_stand: bool = True
    overspent: list[Overspent] = field(default_factory=list)

    @property
    def charges(self) -> list[Paid]:
        return [line for line in self.lines.values() if line.upgrade is None]


class CashBook:
    def __init__(self, log: LogView) -> None:
        self._log, self._spelt = log, speller(log)
        # The events in force, and the returns among them, by place.
        self._standing: dict[int, Entry] = {}
        self._returns: dict[int, Entry] = {}
        self._payouts: dict[int, _Payout] = {}
        self._held: dict[Day, Counter[str]] = defaultdict(Counter)
        self._held_in_all = Counter[str]()
        # What moved through the cut-over is in the figures brought forward, as the cash held is.
        self._cutover = cutover_day(log)
        for _, row in of_type(brought_forward(log), UnpaidBroughtForward):
            if row.is_paid_ahead and not row.is_credit:
                self._held_in_all[row.invoiced_party] -= to_cents(row.amount)
        # Each payout's batch is gone through twice in a row.
        self._entries_at = lru_cache(maxsize=2)(log.entries_at)
        for entry in self._in_the_order_posted():
            self._take(entry)

    def payments(self) -> Iterator[tuple[Day, str, int, int]]:
        """The day and the party of each movement of the bank, with the cents in and out."""
        returned = [(day, payment, -1) for day, payment in self._returned()]
        for day, entry, sign in [*((e.day, e, 1) for e in self._standing.values()), *returned]:
            event = entry.event
            if isinstance(event, PaymentReceived | PaymentSent) and day > self._cutover:
                cents = sign * to_cents(event.amount)
                both = (cents, 0) if isinstance(event, PaymentReceived) else (0, cents)
                yield day, self._spelt(event.party), *both

    def credits_paid_out(self) -> Iterator[Paid]:
        later = (entry for entry in self._standing.values() if entry.day > self._cutover)
        return (line for entry in later if (line := self._credit(entry)))

    def held(self, last: Day = NEVER) -> Counter[str]:
        held = Counter(self._held_in_all)
        for day in (day for day in self._held if day > last):
            held.subtract(self._held[day])
        for day, payment in self._returned():
            if self._cutover < day <= last:
                held.subtract(self._effect(payment))
        held.update(_net(line for line in self.taken_back() if self._cutover < line.day <= last))
        return held

    def overspent(self) -> list[Overspent]:
        """By the payouts that still stand."""
        return [one for p in self._payouts.values() if not self._is_void(p) for one in p.overspent]

    def taken_back(self) -> Iterator[Paid]:
        """Each returned sum undoes that much of what its payout paid to its party, pro rata."""
        for day, entry in self._returned():
            payout, sent = self._payout_of(entry), entry.event
            if payout is None or not isinstance(sent, PaymentSent):
                continue
            lines, party = payout.lines, self._spelt(sent.party)
            weights = {
                at: abs(line.cents)
                for at, line in enumerate(lines.values())
                if party == (line.payee if line.cents > 0 else line.payer)
            }
            whole, places = min(to_cents(sent.amount), sum(weights.values())), list(lines)
            for at, share in split(whole, weights).items() if whole else ():
                now = self._standing.get(places[at])
                if line := lines[places[at]] if places[at] < 0 else now and self._credit(now):
                    cents = min(share, abs(line.cents))
                    yield line._replace(day=day, cents=-cents if line.cents > 0 else cents)

    def _in_the_order_posted(self) -> Iterator[Entry]:
        log, is_from_payout = self._log, self._log.batches.has_origin(PAYOUT)
        batches = (self._entries_at(one.positions) for one in log.batches.of_action(PAYOUT))
        of_payouts = (entry for batch in batches for entry in batch if entry.type not in _TYPES)
        corrected = log.entries_at(filter(is_from_payout, log.batches.replaces))
        others = map(log.entry_of, log.records(types=_TYPES))
        credits = (entry for entry in corrected if entry.type not in _TYPES)
        return merge(of_payouts, credits, others, key=lambda entry: entry.position)

    def _take(self, entry: Entry) -> None:
        place = self._place(entry.reverses or entry.position)
        if isinstance(entry.event, PayoutMade):
            self._open_payout(entry, entry.event)
        old = self._standing.get(place)
        if entry.reverses and (old is None or old.position != entry.reverses):
            # It is of some other event, or its replacement has come already.
            return
        if old:
            self._add(old.day, self._effect(self._standing.pop(place)), -1)
            self._returns.pop(place, None)
        if not entry.reverses:
            self._standing[place] = entry
            self._add(entry.day, self._effect(entry), 1)
            if isinstance(entry.event, PaymentReturned):
                self._returns[place] = entry
        elif old and (payout := self._payout_of(old)) and self._is_void(payout):
            self._let_charges_stand(payout, stand=False)

    def _open_payout(self, made: Entry, event: PayoutMade) -> None:
        log, spelt, day = self._log, self._spelt, made.day
        posting = log.batches.containing(made.position)
        assert posting is not None
        if not log.batches.is_recorded(made.position):
            # That release counted the charges of a reversed payout as paid.
            for earlier in self._payouts.values():
                self._let_charges_stand(earlier, stand=True)
        batch = self._entries_at(posting.positions)
        lines = {entry.position: line for entry in batch if (line := self._credit(entry))}
        for number, paid in enumerate(event.charges, 1):
            parties = spelt(paid.party), spelt(paid.payee or _PROVIDER)
            lines[-number] = Paid(day, None, *parties, to_cents(paid.amount))
        payout = self._payouts[posting.first] = _Payout(posting, lines, charges_stand=False)
        before, change = self.held(day), _net(payout.charges)
        for entry in batch:
            change.update(self._effect(entry))
        payout.overspent = [
            Overspent(made.position, posting.reference or f"PAYOUT-{event.date}", party, short)
            for party, cents in sorted(change.items())
            if day > self._cutover
            if party and (short := -cents - max(0, before[party])) > 0
        ]
        self._let_charges_stand(payout, stand=True)

    def _let_charges_stand(self, payout: _Payout, *, stand: bool) -> None:
        if payout.charges_stand != stand:
            payout.charges_stand = stand
            for line in payout.charges:
                self._add(line.day, _net([line]), 1 if stand else -1)

    def _is_void(self, payout: _Payout) -> bool:
        """Whether each of its payments is reversed, or if it has none, it is itself."""
        made, *payments = payout.posting.positions
        return not any(place in self._standing for place in payments or [made])

    def _payout_of(self, entry: Entry) -> _Payout | None:
        posting = self._log.batches.containing(self._place(entry.position))
        return self._payouts.get(posting.first) if posting else None

    def _returned(self) -> Iterator[tuple[Day, Entry]]:
        for entry in self._returns.values():
            name = str(getattr(entry.event, "payment", ""))
            positions = [named.position for named in self._log.with_ids([name])]
            if name.removeprefix("#").isdecimal():
                positions.append(int(name.removeprefix("#")))
            payments = (self._standing.get(self._place(at)) for at in sorted(positions))
            banked = (one for one in payments if one and one.type in _TYPES[1:3])
            if payment := next(banked, None):
                yield entry.day, payment

    def _effect(self, entry: Entry) -> Counter[str]:
        """On the cash that is held for each party."""
        event = entry.event
        if isinstance(event, PaymentReceived | PaymentSent):
            sign = 1 if isinstance(event, PaymentReceived) else -1
            return Counter({self._spelt(event.party): sign * to_cents(event.amount)})
        return _net(filter(None, [self._credit(entry)]))

    def _credit(self, entry: Entry) -> Paid | None:
        if not isinstance(paid := entry.event, CreditPaid):
            return None
        parties = self._spelt(paid.payer or _PROVIDER), self._spelt(paid.payee)
        return Paid(entry.day, paid.upgrade, *parties, to_cents(paid.amount))

    def _add(self, day: Day, effect: Counter[str], sign: int) -> None:
        for party, cents in effect.items() if day > self._cutover else ():
            self._held[day][party] += sign * cents
            self._held_in_all[party] += sign * cents

    def _place(self, position: int) -> int:
        return self._log.batches.place_of(position)


def _net(lines: Iterable[Paid]) -> Counter[str]:
    net = Counter[str]()
    for line in lines:
        net[line.payer] -= line.cents
        net[line.payee] += line.cents
    return net
