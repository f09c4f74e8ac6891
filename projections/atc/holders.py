"""Who holds capacity on a path in a period: the ledger's services, and the set-asides."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from ledger.atc import events as atc
from ledger.atc.aggregates import RolloverAggregate
from ledger.atc.rules.commitments import Holding, rollover, term_of, uses
from ledger.atc.rules.spans import Span, Term, last_posted, prevailing
from ledger.core.clock import Instant
from ledger.core.days import NEVER, Day
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import exact
from ledger.core.wording import Message, Option
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.events import SERVICE
from ledger.crediting.rules.model import LONG_TERM
from ledger.store.entry import Entry, of_type
from projections.atc.path import Path, by_name

# A time with a UTC offset can fall on another day of the path's clock than it is filed under.
_SPARE_DAYS = 2
# Posting refuses these, but a stored ledger may hold them.
_NEVER_HELD = Term.NON_FIRM_GRANDFATHERED, Term.NON_FIRM_OTHER


class Holders:
    """Commitments from `start` to `stop`, with the notices that were given by `today`."""

    def __init__(self, path: Path, start: Instant, stop: Instant, today: Day) -> None:
        self.path = path
        self.start, self.stop = start, stop
        self._days = path.clock.day(start) - _SPARE_DAYS, path.clock.day(stop) + _SPARE_DAYS
        self.set_asides = path.set_asides()
        self.services: dict[str, list[Span]] = {}
        self._customers: dict[str, str] = {}
        self._long_term_starts: dict[tuple[str, Instant], str] = {}
        log = path.log
        names = SERVICE.names_in(log.streams_naming("path", path.spellings, *self._days))
        services = log.get_each(ServiceAggregate, names)
        rollovers = log.get_each(RolloverAggregate, services)
        for name, service in services.items():
            self._read(service, not (name in rollovers and rollovers[name].is_decided(today, log)))

    def held(self) -> Iterator[Span]:
        for spans in (*self.services.values(), *self.set_asides.values(), self.path.rated_cbm()):
            yield from spans

    def uses(self) -> Iterator[Span]:
        """Postbacks, scheduled CBM and counterflows."""
        path, first = self.path, self._days[0] - atc.MOST_SCHEDULE_DAYS
        entries = path.log.streams([*map(atc.SCHEDULES.of, path.spellings)], first, self._days[1])
        scheduled = of_type(entries, atc.CapacityScheduled)
        released = of_type(path.entries, atc.CapacityReleased)
        releases = self._named(Term.RELEASED_FIRM, ((at, e.service, e.mw) for at, e in released))
        schedules = self._named(Term.SCHEDULED, ((at, e.service, e.mw) for at, e in scheduled))
        for name, held in self.services.items():
            yield from uses(Holding(held, schedules.get(name, ()), releases.get(name, ()), True))
        schedules = self._named(Term.SCHEDULED, ((at, e.set_aside, e.mw) for at, e in scheduled))
        for name, held in self.set_asides.items():
            yield from uses(Holding(held, schedules.get(name, ()), (), False))
        tags = ((at, e.tag, e.mw) for at, e in of_type(entries, atc.CounterflowScheduled))
        for spans in self._named(Term.COUNTERFLOW, tags).values():
            yield from prevailing(spans, last_posted)

    def renew(self, name: str, start: Instant) -> None:
        """Let a request from `start` take the place of a service's rollover."""
        spans = self.services.get(name, [])
        if not spans or spans[-1].term != Term.ROLLOVER:
            raise LedgerError(
                f"No rollover is held for {quoted(name)} on {quoted(self.path.name)} in this term. "
                + Message("Check {} and the dates.", Option("renews"))
            )
        spans[-1] = spans[-1]._replace(stop=max(start, spans[-1].start))

    def warnings(self) -> Iterator[str]:
        for name, spans in self.set_asides.items():
            if any(
                span.term in _NEVER_HELD
                and span.mw
                and span.start < self.stop
                and span.stop > self.start
                for span in spans
            ):
                yield (
                    f"{quoted(name)} is counted as non-firm ETC, though Attachment C sets none "
                    "aside for its purpose. Reverse it, or post it again with 0 MW."
                )
        # A renewal that nobody marked as one is counted on top of the rollover.
        for name, (*_, last) in self.services.items():
            renewal = self._long_term_starts.get((self._customers[name], last.start))
            if last.term == Term.ROLLOVER and renewal and last.start < min(last.stop, self.stop):
                yield (
                    f"{quoted(renewal)} starts as {quoted(name)} ends, and both it and the "
                    "rollover are counted. If it is the renewal, post RolloverExercised."
                )

    def _read(self, state: ServiceAggregate, rolls_over: bool) -> None:
        service, commenced, clock = state.as_service({}), state.commencements, self.path.clock
        # The index still names the path of a service that was reversed and posted anew elsewhere.
        if service is None or commenced[0][1].path not in self.path.spellings:
            return
        span = self.path.span(term_of(service.kind), service.name, commenced[0][0], service.mw)
        if ended := state.endings:
            stop = min(span.stop, clock.midnight(ended[0].day + 1))
            span = span._replace(stop=stop, positions=(*span.positions, ended[0].position))
        until = clock.midnight(NEVER) if rolls_over and not ended else span.stop
        self.services[service.name] = [span, *rollover(span, service.kind, until)]
        self._customers[service.name] = service.customer
        if service.kind in LONG_TERM:
            self._long_term_starts[service.customer, span.start] = service.name

    def _named(
        self, term: Term, rows: Iterable[tuple[Entry, str | None, Decimal]]
    ) -> dict[str, list[Span]]:
        """By holder: the spans of the events that have one, and touch the period."""
        spans = (self.path.span(term, name, entry, exact(mw)) for entry, name, mw in rows if name)
        return by_name(span for span in spans if span.stop > self.start and span.start < self.stop)
