"""A path's capability over a period, as it is seen from one moment."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from ledger.atc.events import LoopFlowObserved
from ledger.atc.rules import constants, readings
from ledger.atc.rules.formula import Capability
from ledger.atc.rules.horizons import horizons_at
from ledger.atc.rules.loop_flow import Observation, excesses, months_before
from ledger.atc.rules.spans import Span, Term, stretches
from ledger.core.clock import HOUR, Instant
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import exact
from ledger.core.wording import Message, Option
from ledger.parameters.aggregates import parameters_in
from ledger.store.entry import of_type
from projections.atc.holders import Holders
from projections.atc.path import Path, has_offset, shown

_NOW = Option("now")
# No two clocks are further apart.
_MOST_APART = 26 * HOUR


class Question(NamedTuple):
    """With no `start`, the period starts now. With no `end`, it is the moment of its start."""

    start: dt.date | None
    end: dt.date | None
    now: dt.datetime | None
    prescheduled: dt.date | None
    renews: str | None = None


class Stretch(NamedTuple):
    start: Instant
    stop: Instant
    capability: Capability


class Outlook:
    def __init__(self, path: Path, question: Question) -> None:
        self.path, self.clock, self.notes = path, path.clock, list[str]()
        self.parameters = parameters_in(path.log)
        self._set_times(question)
        self.today = self.clock.day(self.now)
        through = question.prescheduled.toordinal() if question.prescheduled else None
        self.horizons = horizons_at(self.now, self.clock, self.parameters, through)
        self._check(through)

        holders = Holders(path, self.start, self.stop, self.today)
        if question.renews is not None:
            holders.renew(question.renews, self.start)
        capability = list(path.capability())
        self.spans = [*capability, *holders.held(), *holders.uses(), *self._observed(capability)]
        for span in path.with_offsets:
            if span.start < self.stop + _MOST_APART and span.stop > self.start - _MOST_APART:
                path.require_zone(f"The event at position {span.positions[0]}")
        self.notes += path.notes
        self.warnings = [*path.warnings, *holders.warnings()]

    def stretches(self) -> Iterator[Stretch]:
        outages = bool(self.parameters.on(constants.OUTAGES_IN_PLANNING, self.today))
        for start, stop, totals in stretches(self.spans, self.start, self.stop, self.horizons):
            yield Stretch(start, stop, Capability(self.horizons.of(start), totals, outages))

    def in_force(self, instant: Instant) -> list[Span]:
        return [span for span in self.spans if span.start <= instant < span.stop]

    def when(self, instant: Instant) -> str:
        return shown(self.clock.local(instant))

    def _set_times(self, question: Question) -> None:
        clock = self.clock
        if any(map(has_offset, (question.start, question.end, question.now))):
            self.path.require_zone("The time that is asked about")
        present = dt.datetime.now().astimezone().replace(second=0, microsecond=0)
        now = question.now or present
        self.now = clock.instant(now)
        self.start, stop = clock.period(question.start or now, question.end)
        self.stop = self.start + 1 if question.end is None else stop
        if question.now is None and self.start < self.now:
            self.now = self.start
            self.notes.append(
                Message("That time is past, so it is taken as now. Give {} to change that.", _NOW)
            )

    def _check(self, prescheduled: int | None) -> None:
        start = self.when(self.start)
        if self.stop <= self.start:
            problem = f"The period does not end after it starts, at {start}."
            raise LedgerError(Message("{} Check {}.", problem, Option("to")))
        if self.start < self.horizons.scheduling:
            hour = self.when(self.horizons.scheduling)
            problem = f"{start} is before the current hour, {hour}, and so in no horizon."
            raise LedgerError(Message("{} Give an earlier {}.", problem, _NOW))
        if self.start >= self.horizons.stop:
            end = self.when(self.horizons.stop)
            problem = f"{start} is past the planning horizon, which ends at {end}."
            raise LedgerError(Message("{} Give an earlier time, or a later {}.", problem, _NOW))
        if prescheduled is not None and prescheduled < self.today:
            raise LedgerError(
                Option("prescheduled") + f" is before the current day, {date_of(self.today)}."
            )
        if self.start < self.clock.midnight(self.path.rated_from):
            raise LedgerError(
                f"{quoted(self.path.name)} has no rating at {start}. Its first is from "
                f"{date_of(self.path.rated_from)}."
            )
        if self.stop > self.horizons.stop:
            self.notes.append(
                f"The planning horizon ends at {self.when(self.horizons.stop)}. "
                f"{readings.BEYOND_PLANNING.wording}"
            )

    def _observed(self, capability: list[Span]) -> Iterator[Span]:
        """C 3(c)(iv)A.2, by the Interpretation OBSERVED_FLOW."""
        months = int(self.parameters.on(constants.LOOP_FLOW_MONTHS, self.today))
        since = self.clock.midnight(months_before(self.today, months))
        seen = [
            Observation(instant, exact(event.flow_mw), entry.position)
            for entry, event in of_type(self.path.entries, LoopFlowObserved)
            if since <= (instant := self.clock.instant(event.date)) <= self.now
        ]
        if not seen or self.path.has_phase_shifter(self.today):
            return
        found = excesses(
            seen, [*capability, *Holders(self.path, since, self.now, self.today).held()]
        )
        if len(found) >= self.parameters.on(constants.LOOP_FLOW_TIMES, self.today):
            name = f"the greatest of {len(found)} above ETC since {date_of(self.clock.day(since))}"
            mw, positions = max(found).mw, tuple(excess.position for excess in found)
            yield Span(Term.OBSERVED_LOOP_FLOW, name, self.start, self.stop, mw, positions)
