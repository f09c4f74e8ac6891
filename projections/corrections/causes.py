"""Which of the events posted between two positions can have changed a line of a closed month."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_named
from ledger.core.streams import Stale, kind_of, made_stale_by, name_of
from ledger.crediting.events import PAYMENTS, SERVICE, ServiceCommenced
from ledger.interest.events import INTEREST
from ledger.invoicing.events.parties import ISSUER
from ledger.readings.events import READINGS
from ledger.store.mapper import Record
from ledger.store.view import LogView, once_a_view
from ledger.subledger.cancellations import BAD_DEBT
from ledger.subledger.disputes import disputes_in
from ledger.subledger.events.bad_debts import BAD_DEBTS
from ledger.subledger.events.cash import CASH, PAYOUTS, PLAN, RETURNS
from ledger.subledger.events.close import INVOICES
from ledger.subledger.events.disputes import DISPUTES
from ledger.subledger.issued import invoice_numbered
from ledger.subledger.returns import events_named_by
from projections.corrections.corrections import Correction, corrections_in
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from projections.settlement.tariffs import ChargeKey, tariffs
from projections.subledger.charges import ROLL_IN, charges_of

_CASH_ON_LINES = PAYMENTS, RETURNS
# Each takes two workings of a party's month.
_MOST_TRIED = 10
NO_CAUSE = "No event changed it. It was worked out again, by a later release."


def last_stated(log: LogView, month: str, through: int | None = None) -> int:
    """The position of the latest close that brought a closed month's lines up to date."""
    positions = (at for label, at in close_positions(log).items() if label >= month)
    return max(at for at in positions if through is None or at <= through)


def stated_before(log: LogView, month: str, close: int) -> int:
    """The same, before the batch of a later close. Only a catch-up's last close corrects a line."""
    posting = log.batches.containing(close)
    first = posting.positions.start if posting else close
    return last_stated(log, month, max(first - 1, close_positions(log)[month]))


@once_a_view
def close_positions(log: LogView) -> dict[str, int]:
    return log.first_positions(INVOICES)


class Causes:
    """The events after a position, dated through `last`, by what they bear on."""

    def __init__(self, log: LogView, after: int, last: Day) -> None:
        self._log = log
        self._by_stream: dict[str, list[Record]] = defaultdict(list)
        for record in log.events(after + 1):
            is_in_time = record.day <= last or DISPUTES.holds(record.stream)
            if is_in_time and _can_change_a_line(record.stream):
                self._by_stream[record.stream].append(record)
        self._by_kind: dict[str, list[str]] = defaultdict(list)
        for stream in self._by_stream:
            self._by_kind[kind_of(stream)].append(stream)
        self._found: dict[tuple[str, Day, Day], list[Correction]] = {}
        self._charges: dict[tuple[int, str, str], dict[ChargeKey, int]] = {}

    def of_credit(self, upgrade: str, month: str) -> list[Correction]:
        """A payment changes a line only through interest and the limit, so it is told last."""
        span = month_named(month)
        key = upgrade, span.first, span.stop
        if key not in self._found:
            streams = self._by_upgrade.get(upgrade, ())
            others = [s for s in streams if kind_of(s) not in (*_CASH_ON_LINES, INTEREST)]
            found = self._among(others, span.stop - 1)
            running = [one for one in found if _runs_in(one, span.first)]
            self._found[key] = running or found or self._among(streams, span.stop - 1)
        return self._found[key]

    def of_balance(self, upgrades: Collection[str], party: str, last: Day) -> list[Correction]:
        """A balance moves with its party's own cash, with funding and with interest."""
        streams = {stream for name in upgrades for stream in self._by_upgrade.get(name, ())}
        paid = self._among(filter(PAYMENTS.holds, streams), last)
        found = [one for one in paid if _names(one, party)]
        others = {stream for stream in streams if not PAYMENTS.holds(stream)}
        found += self._among((stream for stream in others if not SERVICE.holds(stream)), last)
        return found or self._among(others, last) or paid

    def of_charge(self, key: ChargeKey) -> list[Correction]:
        if key.part == ROLL_IN:
            # The provider pays for a roll-in once it has the owner's name.
            return self.of_credit(key.item, key.month) or self._among(self.of_kinds(ISSUER), NEVER)
        if key.part == BAD_DEBT:
            debts = self._among(self.of_kinds(BAD_DEBTS), NEVER)
            return [one for one in debts if one.subject.data["month"] == key.month]
        if key.part not in tariffs():
            return self._of_interest(key.party, key.month)
        suspects = tariffs()[key.part].suspects(key, self)
        likeliest, *others = [*filter(None, (self._among(*some) for some in suspects))] or [[]]
        rest = [*dict.fromkeys(one for some in others for one in some if one not in likeliest)]
        return likeliest + [one for one in rest[:_MOST_TRIED] if self._moves(one, key)]

    def _moves(self, correction: Correction, key: ChargeKey) -> bool:
        """Whether the charge is another after the correction's batch than before it."""
        posting = self._log.batches.containing(correction.position)
        span = posting.positions if posting else range(correction.position, correction.position + 1)
        before, after = (
            self._charges_at(position, key.month, key.party).get(key)
            for position in (span.start - 1, min(span[-1], self._log.position))
        )
        return before != after

    def _charges_at(self, position: int, month: str, party: str) -> dict[ChargeKey, int]:
        if (position, month, party) not in self._charges:
            charges = charges_of(self._log.at(position), month, party).charges
            self._charges[position, month, party] = {one.key: one.cents for one in charges}
        return self._charges[position, month, party]

    def of_kinds(self, *kinds: str) -> list[str]:
        return [stream for kind in kinds for stream in self._by_kind.get(kind, ())]

    def on_upgrades_of(self, party: str) -> list[str]:
        upgrades = self._market.select(None, party)[0]
        return [stream for name in upgrades for stream in self._by_upgrade.get(name, ())]

    def _of_interest(self, party: str, month: str) -> list[Correction]:
        """Its own cash and plans, or else the terms of interest, or else a bill's cancellation."""
        log, last = self._log, month_end(month)
        plans = [s for s in self.of_kinds(PLAN) if _party_invoiced(log, name_of(s)) == party]
        own = self._among([CASH.of(party), *plans], last)
        own += (one for one in self._among(self.of_kinds(PAYMENTS), last) if _names(one, party))
        own += (
            one
            for one in self._among(self.of_kinds(RETURNS), last)
            if CASH.of(party) in (payment.stream for payment in events_named_by(log, one.subject))
        )
        disputes = (one for one in disputes_in(log) if speller(log)(one.party) == party)
        its = {entry.place for one in disputes for entry in (one.entry, one.closing) if entry}
        of_disputes = self._among(self.of_kinds(DISPUTES), NEVER)
        own += (one for one in of_disputes if one.subject.place in its or not one.new)
        if found := own or self._among(self.of_kinds(INTEREST, READINGS), last):
            return found
        billed = (s for s in self.on_upgrades_of(party) if kind_of(s) not in _CASH_ON_LINES)
        return self._among(billed, last)

    def _among(self, streams: Iterable[str], last: Day, first: Day = ALWAYS) -> list[Correction]:
        records = (record for stream in set(streams) for record in self._by_stream.get(stream, ()))
        return corrections_in(self._log).among(sorted(r for r in records if first <= r.day <= last))

    @cached_property
    def _market(self) -> Market:
        return Market(self._log, date_of(NEVER))

    @cached_property
    def _by_upgrade(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = defaultdict(list)
        for stream, records in self._by_stream.items():
            if Stale.CREDITS in made_stale_by(stream) or RETURNS.holds(stream):
                for name in touched(self._market, {(stream, r.type, r.day) for r in records}):
                    found[name].append(stream)
        return found


def _can_change_a_line(stream: str) -> bool:
    """A close and a payout only record what was worked out."""
    is_record = Stale.INVOICES in made_stale_by(stream) or PAYOUTS.holds(stream)
    return ISSUER.holds(stream) or (bool(made_stale_by(stream)) and not is_record)


def _party_invoiced(log: LogView, number: str) -> str | None:
    issued = invoice_numbered(log, number)
    return issued and issued.invoice.party


def _names(correction: Correction, party: str) -> bool:
    entries = filter(None, (correction.old, correction.new))
    return any(("party", party) in entry.event.mentions() for entry in entries)


def _runs_in(correction: Correction, first: Day) -> bool:
    """False for a service that had ended before the month, both as it was and as it is."""
    events = (entry.event for entry in (correction.old, correction.new) if entry)
    return any(
        not isinstance(event, ServiceCommenced) or not event.end or event.end.toordinal() >= first
        for event in events
    )
