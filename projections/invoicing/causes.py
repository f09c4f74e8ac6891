"""Which of the events posted between two positions can have changed a line of a closed month."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_named
from ledger.core.streams import kind_of, monthly, name_of
from ledger.cost_allocation.events.base_plan import FACILITY
from ledger.cost_allocation.events.resources import RESOURCE
from ledger.crediting.events import PAYMENTS, SERVICE, ServiceCommenced
from ledger.imbalance.events import IMBALANCE
from ledger.interest.events import INTEREST
from ledger.invoicing.events import PAPERWORK
from ledger.invoicing.events.cash import CASH, PLAN
from ledger.invoicing.events.close import INVOICES
from ledger.invoicing.issued import invoices_by_number
from ledger.parameters.events import PARAMETERS
from ledger.readings.events import READINGS
from ledger.rto.events.rates import RTO
from ledger.rto.events.service import FEES, USE
from ledger.store.mapper import Record
from ledger.store.view import LogView, once_a_view
from projections.cost_allocation.monthly_bill import WAIVER_STUDY
from projections.invoicing import charges
from projections.invoicing.charges import Which
from projections.invoicing.corrections import Correction, corrections_in
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched

NO_CAUSE = "No event changed it. It was worked out again, by a later release."


def last_stated(log: LogView, month: str) -> int:
    """The position of the latest close that brought a closed month's lines up to date."""
    return max(position for label, position in _close_positions(log).items() if label >= month)


@once_a_view
def _close_positions(log: LogView) -> dict[str, int]:
    return log.first_positions(INVOICES)


class Causes:
    """The events after a position, dated through `last`, by what they bear on."""

    def __init__(self, log: LogView, after: int, last: Day) -> None:
        self._log = log
        self._by_stream: dict[str, list[Record]] = defaultdict(list)
        for record in log.events(after + 1):
            if record.day <= last and kind_of(record.stream) not in PAPERWORK:
                self._by_stream[record.stream].append(record)
        self._by_kind: dict[str, list[str]] = defaultdict(list)
        for stream in self._by_stream:
            self._by_kind[kind_of(stream)].append(stream)
        self._found: dict[tuple[str, Day, Day], list[Correction]] = {}

    def of_credit(self, upgrade: str, month: str) -> list[Correction]:
        """A payment changes a line only through interest and the limit, so it is told last."""
        span = month_named(month)
        key = upgrade, span.first, span.stop
        if key not in self._found:
            streams = self._by_upgrade.get(upgrade, ())
            others = [s for s in streams if kind_of(s) not in (PAYMENTS, INTEREST)]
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

    def of_charge(self, which: Which) -> list[Correction]:
        month, party = month_named(which.month), which.party
        last, general = month.stop - 1, self._of_kinds(PARAMETERS, READINGS)
        if which.part == charges.ROLL_IN:
            return self.of_credit(which.item, which.month)
        if which.part == charges.IMBALANCE:
            found = self._among([IMBALANCE.of(monthly(which.month, party))], last)
        elif which.part == charges.RTO:
            found = self._among([USE.of(which.item), FEES.of(which.item)], last, month.first)
            general += self._of_kinds(RTO, FEES)
            # Notice of an extension may be dated after the months that it adds.
            found = found or self._among(general, last) or self._among(self._of_kinds(RTO), NEVER)
        elif which.part == charges.UPGRADES and which.item.endswith(WAIVER_STUDY):
            found = self._among([RESOURCE.of(which.item.removesuffix(WAIVER_STUDY))], last)
        elif which.part == charges.UPGRADES:
            found = self._among([SERVICE.of(which.item), FACILITY.of(which.item)], last)
            names = self._market.select(None, party)[0]
            streams = (stream for name in names for stream in self._by_upgrade.get(name, ()))
            general = [s for s in streams if kind_of(s) not in (PAYMENTS, INTEREST, SERVICE)]
        else:
            invoices = invoices_by_number(self._log)
            plans = [s for s in self._of_kinds(PLAN) if invoices[name_of(s)][1].party == party]
            direct = self._among(self._of_kinds(PAYMENTS), last)
            found = self._among([CASH.of(party), *plans], last)
            found += [one for one in direct if _names(one, party)]
            general = self._of_kinds(INTEREST, READINGS)
        return found or self._among(general, last)

    def _of_kinds(self, *kinds: str) -> list[str]:
        return [stream for kind in kinds for stream in self._by_kind.get(kind, ())]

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
            if kind_of(stream) not in (CASH, PLAN, IMBALANCE, USE, FEES):
                for name in touched(self._market, {(stream, r.type, r.day) for r in records}):
                    found[name].append(stream)
        return found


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
