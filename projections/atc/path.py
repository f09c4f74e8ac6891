"""From a path's own events to its spans: ratings, limits, margins and set-asides."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import cast

from ledger.atc import events as atc
from ledger.atc.aggregates import PathAggregate, path_in, spellings_of
from ledger.atc.rules.spans import Span, Term, last_begun, lowest, prevailing, restated
from ledger.core.clock import clock_of
from ledger.core.days import NEVER, Day, date_of
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.core.money import ZERO, Exact, exact
from ledger.core.names import folded
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView

RATED_CBM = "requested with the rating"


def rated_paths(log: LogView) -> list[str]:
    names = [name for name, path in log.get_all(PathAggregate).items() if path.ratings]
    return sorted({folded(name): name for name in reversed(names)}.values())


def by_name(spans: Iterable[Span]) -> dict[str, list[Span]]:
    grouped: dict[str, list[Span]] = {}
    for span in spans:
        grouped.setdefault(span.name, []).append(span)
    return grouped


class Path:
    """A rated path. Any other name is an error."""

    def __init__(self, log: LogView, name: str) -> None:
        self.log = log
        self.spellings = spellings_of(log, name)
        path = path_in(log, name)
        self.entries = path.entries
        self.notes: list[str] = []
        self.warnings: list[str] = []
        # The spans so far whose times have UTC offsets. Only a time zone can place them.
        self.with_offsets: list[Span] = []
        self._ratings = sorted(path.ratings, key=lambda pair: pair[0].day)
        if not self._ratings:
            hint = nearest(name, rated_paths(log)) or "Post a PathRated event for it."
            raise LedgerError(f"There is no rated path {quoted(name)}. {hint}".strip())
        self.name = min(rated.path for _, rated in self._ratings)
        self.rated_from: Day = self._ratings[0][0].day
        self.clock = clock_of(next((e.timezone for _, e in self._ratings if e.timezone), None))

    def span(self, term: Term, name: str, entry: Entry, mw: Exact) -> Span:
        """For the time from an event's `date` to its `end`."""
        event = cast("atc.ForAPeriod", entry.event)
        start, stop = self.clock.period(event.date, event.end)
        span = Span(term, name, start, stop, mw, (entry.position,), entry.place)
        if has_offset(event.date):
            self.with_offsets.append(span)
        return span

    def require_zone(self, subject: str) -> None:
        """For a time with a UTC offset. To drop the offset could put it hours from its place."""
        if self.clock.zone is None:
            raise LedgerError(
                f"{subject} has a UTC offset, but {quoted(self.name)} has no time zone to put it "
                "on. Post a PathRated with the path's timezone, or give times with no offset."
            )

    def has_phase_shifter(self, day: Day) -> bool:
        given = (e.phase_shifter for _, e in reversed(self._ratings) if e.day() <= day)
        return next((value for value in given if value is not None), False)

    def capability(self) -> Iterator[Span]:
        """C 3(a) and 3(c): everything behind TTC and TRM but observed flows."""
        yield from self._rated(Term.RATING, lambda rated: rated.ttc_mw)
        yield from self._rated(Term.STATED_TRM, lambda rated: rated.trm_mw)
        yield from self._uprates()
        yield from self._limits()
        studies = (
            self.span(
                Term.STUDIED_LOOP_FLOW,
                f"flow of {e.flow_mw:,} above an ETC of {e.etc_mw:,}",
                entry,
                max(exact(e.flow_mw) - exact(e.etc_mw), ZERO),
            )
            for entry, e in of_type(self.entries, atc.LoopFlowStudied)
        )
        yield from prevailing(restated(studies), last_begun)
        nomograms = (
            self.span(
                Term.NOMOGRAM,
                f"{e.non_simultaneous_mw:,} alone − {e.simultaneous_mw:,} simultaneous",
                entry,
                exact(e.non_simultaneous_mw) - exact(e.simultaneous_mw),
            )
            for entry, e in of_type(self.entries, atc.NomogramSet)
        )
        yield from prevailing(restated(nomograms), last_begun)

    def rated_cbm(self) -> list[Span]:
        return [
            span._replace(name=RATED_CBM)
            for span in self._rated(Term.CBM, lambda rated: rated.cbm_mw)
        ]

    def set_asides(self) -> dict[str, list[Span]]:
        spans = (
            self.span(
                Term(("" if e.firm else "non_firm_") + e.purpose), e.set_aside, at, exact(e.mw)
            )
            for at, e in of_type(self.entries, atc.CapacitySetAside)
        )
        return {name: prevailing(restated(own), last_begun) for name, own in by_name(spans).items()}

    def _rated(self, term: Term, figure: Callable[[atc.PathRated], Decimal | None]) -> list[Span]:
        spans = (
            self.span(term, f"rated on {event.date}", entry, exact(mw))
            for entry, event in self._ratings
            if (mw := figure(event)) is not None
        )
        return prevailing(spans, last_begun)

    def _limits(self) -> Iterator[Span]:
        """One of the same cause and start replaces the earlier. Of the rest, the lowest holds."""
        limits = of_type(self.entries, atc.PathLimited)
        for term in (Term.SEASONAL, Term.OUTAGE):
            spans = (
                self.span(term, f"from {shown(e.date)}", entry, exact(e.limit_mw))
                for entry, e in limits
                if e.cause == term
            )
            yield from prevailing(restated(spans), lowest)

    def _uprates(self) -> Iterator[Span]:
        """By the Interpretation UPRATES."""
        latest = {e.upgrade: (entry, e) for entry, e in of_type(self.entries, atc.PathUprated)}
        for name, (entry, event) in latest.items():
            upgrade = self.log.get(UpgradeAggregate, name).as_upgrade(self.log)
            if upgrade is None:
                self.warnings.append(
                    f"{quoted(name)} adds nothing to {quoted(self.name)}: it is not funded."
                )
                continue
            first, abandoned = upgrade.in_service, upgrade.abandoned
            rerated = next((rated.day for rated, _ in self._ratings if rated.day > first), NEVER)
            if abandoned < NEVER:
                told = f"{quoted(name)} was abandoned on {date_of(abandoned)}"
                if rerated >= abandoned:
                    self.notes.append(f"{told}, and adds nothing to {quoted(self.name)} from then.")
                elif self._ratings[-1][0].day < abandoned:
                    self.warnings.append(
                        f"{told}, but the rating of {date_of(rerated)} is taken to include it. "
                        "Post a new PathRated."
                    )
            if first < (stop := min(rerated, abandoned)):
                period = self.clock.midnight(first), self.clock.midnight(stop)
                positions = (entry.position, *upgrade.positions)
                yield Span(Term.UPRATE, name, *period, exact(event.added_mw), positions)


def has_offset(when: dt.date | None) -> bool:
    return isinstance(when, dt.datetime) and when.tzinfo is not None


def shown(when: dt.date) -> str:
    """A date or a time in a sentence."""
    return f"{when:%Y-%m-%d %H:%M}" if isinstance(when, dt.datetime) else when.isoformat()
