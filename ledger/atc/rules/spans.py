"""MW that hold for a stretch of time, and stepping from one change in them to the next."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

from ledger.core.clock import Instant
from ledger.core.money import ZERO, Exact


class Term(StrEnum):
    """What a span counts towards."""

    RATING = "rating"
    UPRATE = "uprate"
    SEASONAL = "seasonal"
    OUTAGE = "outage"
    NATIVE_LOAD = "native_load"
    NETWORK = "network"
    GRANDFATHERED = "grandfathered"
    POINT_TO_POINT = "point_to_point"
    ROLLOVER = "rollover"
    OTHER = "other"
    NON_FIRM_NETWORK = "non_firm_network"
    NON_FIRM_GRANDFATHERED = "non_firm_grandfathered"
    NON_FIRM_POINT_TO_POINT = "non_firm_point_to_point"
    NON_FIRM_OTHER = "non_firm_other"
    CBM = "cbm"
    CBM_SCHEDULED = "cbm_scheduled"
    STATED_TRM = "stated_trm"
    STUDIED_LOOP_FLOW = "studied_loop_flow"
    OBSERVED_LOOP_FLOW = "observed_loop_flow"
    NOMOGRAM = "nomogram"
    SCHEDULED = "scheduled"
    UNSCHEDULED = "unscheduled"
    RELEASED_FIRM = "released_firm"
    RELEASED_NON_FIRM = "released_non_firm"
    COUNTERFLOW = "counterflow"


class Span(NamedTuple):
    """`mw` from `start` up to, not including, `stop`. `name` says whose they are."""

    term: Term
    name: str
    start: Instant
    stop: Instant
    mw: Exact
    positions: tuple[int, ...]
    # Where the last posted holds, the highest does. A correction keeps its event's place.
    place: int = 0


# The MW of each term that has a span in force. A limit of zero is not the same as no limit.
Totals = Mapping[Term, Exact]


def stretches(
    spans: Iterable[Span], start: Instant, stop: Instant, cuts: Iterable[Instant] = ()
) -> Iterator[tuple[Instant, Instant, Totals]]:
    """The period in pieces in which nothing changes, each also cut at `cuts`."""
    changes: dict[Instant, list[tuple[Span, int]]] = {start: [], stop: []}
    changes |= {cut: [] for cut in cuts if start < cut < stop}
    for span in spans:
        if (first := max(span.start, start)) < (last := min(span.stop, stop)):
            changes.setdefault(first, []).append((span, 1))
            changes.setdefault(last, []).append((span, -1))
    sums: dict[Term, Exact] = {}
    counts: Counter[Term] = Counter()
    for first, last in pairwise(sorted(changes)):
        for span, sign in changes[first]:
            sums[span.term] = sums.get(span.term, ZERO) + sign * span.mw
            counts[span.term] += sign
        yield first, last, {term: mw for term, mw in sums.items() if counts[term]}


def prevailing(spans: Iterable[Span], rank: Callable[[Span], Any]) -> list[Span]:
    """Where spans overlap, keep only the one that ranks lowest."""
    waiting = sorted(spans, key=lambda span: span.start, reverse=True)
    times = sorted({time for span in waiting for time in (span.start, span.stop)})
    begun: list[tuple[Any, int, Span]] = []
    found = []
    for first, last in pairwise(times):
        while waiting and waiting[-1].start <= first:
            span = waiting.pop()
            heapq.heappush(begun, (rank(span), len(waiting), span))
        while begun and begun[0][2].stop <= first:
            heapq.heappop(begun)
        if begun:
            found.append(begun[0][2]._replace(start=first, stop=last))
    return found


def lowest(span: Span) -> Exact:
    return span.mw


def highest(span: Span) -> Exact:
    return -span.mw


def last_posted(span: Span) -> int:
    return -span.place


def last_begun(span: Span) -> tuple[int, int]:
    return -span.start, last_posted(span)


def restated(spans: Iterable[Span]) -> Iterable[Span]:
    """Of spans with one start, only the last posted, so that a new end takes effect."""
    return {span.start: span for span in sorted(spans, key=last_posted, reverse=True)}.values()
