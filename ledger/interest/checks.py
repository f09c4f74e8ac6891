"""A later rate or convention replaces the earlier, but not in one batch."""

from collections.abc import Iterator

from ledger.core.doubts import DoubtKind
from ledger.interest.aggregates import InterestAggregate, rates_in
from ledger.interest.events import INTEREST, InterestConventionSet, InterestRateSet
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.posting.objections import agree_in_batch, doubt_a_fraction

# A rate is far from the last if it moves by this many points, or falls to this part of it.
_FAR_POINTS, _FAR_TIMES = 10, 4


def check_rates(interest: InterestAggregate, batch: Batch) -> Iterator[Objection]:
    yield from agree_in_batch(interest, InterestRateSet, "rate_percent", lambda e: e.quarter)
    yield from agree_in_batch(interest, InterestConventionSet, "convention", lambda e: e.quarter)
    for entry, event in interest.events(InterestRateSet):
        if entry.source and (cause := _far_from_the_last(event, batch)):
            batch.doubt(entry, DoubtKind.IMPLAUSIBLE, "rate_percent", cause)
        else:
            doubt_a_fraction(entry, "rate_percent", batch)


def _far_from_the_last(event: InterestRateSet, batch: Batch) -> str | None:
    """The mark of a slipped decimal point. A rate passes if it is near any that it follows."""
    percent, earlier = event.rate_percent, []
    for log in (batch.stored, batch.view):
        rates = rates_in(log).by_quarter
        before = (q for q in rates if q < event.quarter or (q == event.quarter and not log.pending))
        if quarter := max(before, default=None):
            earlier.append((quarter, rates[quarter][0]))
    if not earlier or any(
        abs(percent - last) < _FAR_POINTS and not 0 < percent * _FAR_TIMES < last
        for _, last in earlier
    ):
        return None
    quarter, last = earlier[0]
    return (
        f"The rate is {percent}%, far from the {last}% of {quarter}. On each million owed, that "
        f"is {abs(percent - last) * 2500:,.2f} a quarter. For 7.5%, write 7.5."
    )


CHECKS = [Check(INTEREST, check_rates)]
