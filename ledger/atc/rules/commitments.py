"""What a service or a set-aside holds on a path, and what of that is posted back (C 3(b))."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.atc.rules.formula import FIRM
from ledger.atc.rules.spans import Span, Term, last_posted, prevailing, stretches
from ledger.core.clock import Instant
from ledger.core.money import ZERO
from ledger.crediting.rules.model import LONG_TERM, NETWORK


class Holding(NamedTuple):
    """One holder's capacity, in spans that do not overlap, and what it did with them."""

    held: Sequence[Span]
    schedules: Sequence[Span]
    releases: Sequence[Span]
    # False for a set-aside. The Interpretation NO_SCHEDULE tells the two apart.
    is_reservation: bool


def term_of(kind: str) -> Term:
    """The part of ETC that a kind of service counts towards."""
    if kind == NETWORK:
        return Term.NETWORK
    return Term.NON_FIRM_POINT_TO_POINT if kind == "non_firm" else Term.POINT_TO_POINT


def rollover(reserved: Span, kind: str, until: Instant) -> Iterator[Span]:
    """C 3(b)(iv): long-term service is taken to go on after its term, for the same MW."""
    if kind in LONG_TERM and reserved.stop < until:
        yield reserved._replace(term=Term.ROLLOVER, start=reserved.stop, stop=until)


def uses(holding: Holding) -> Iterator[Span]:
    """The postbacks and scheduled CBM of a holding. A later schedule replaces an earlier."""
    held = sorted(holding.held, key=lambda span: span.start)
    schedules = prevailing(holding.schedules, last_posted)
    releases = prevailing(holding.releases, last_posted)
    spans = [*held, *schedules, *releases]
    for start, stop, totals in stretches(spans, held[0].start, held[-1].stop):
        if not (own := _at(held, start)):
            continue
        whole = own[0]
        cited = [*own, *_at(schedules, start), *_at(releases, start)]
        piece = whole._replace(
            start=start, stop=stop, positions=tuple(p for s in cited for p in s.positions)
        )
        released = min(totals.get(Term.RELEASED_FIRM, ZERO), whole.mw)
        kept = whole.mw - released
        scheduled = min(totals.get(Term.SCHEDULED, ZERO if holding.is_reservation else kept), kept)
        if whole.term == Term.CBM:
            parts = {Term.CBM_SCHEDULED: scheduled if Term.SCHEDULED in totals else ZERO}
        elif whole.term in FIRM:
            parts = {Term.RELEASED_FIRM: released, Term.UNSCHEDULED: kept - scheduled}
        else:
            parts = {Term.RELEASED_NON_FIRM: released}
        for term, mw in parts.items():
            # A schedule that leaves nothing unused is kept, for an explanation to cite.
            if mw or (term == Term.UNSCHEDULED and Term.SCHEDULED in totals):
                yield piece._replace(term=term, mw=mw)


def _at(spans: Sequence[Span], instant: Instant) -> list[Span]:
    """Of sorted spans that do not overlap, the one in force, if any."""
    index = bisect_right(spans, instant, key=lambda span: span.start)
    return [span for span in spans[max(index - 1, 0) : index] if instant < span.stop]
