"""A funder's right to credits can be sold, whole or in part, and sold on again.

Mesa sells 40% of its right to Egret, and Egret later sells half of that to Ibis:

>>> sales = [
...     Assignment(10, "Mesa", "Egret", Exact(2, 5), position=1),
...     Assignment(20, "Egret", "Ibis", Exact(1, 2), position=2),
... ]
>>> {party: float(part) for party, part in holders(sales, "Mesa", paid_on=1, day=20).items()}
{'Mesa': 0.6, 'Egret': 0.2, 'Ibis': 0.2}

The order in which one day's assignments were posted never matters. A right reaches a party before
that party passes it on, and the parts that one party sells on one day are all of the same whole.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from operator import attrgetter

from ledger.core.days import Day
from ledger.core.money import ONE, ZERO, Exact
from ledger.crediting.rules.model import Assignment


def in_turn(agreed: Iterable[Assignment]) -> Iterator[Assignment]:
    """In the order that they take effect, each as a part of what is then left to its assignor."""
    for _, group in groupby(sorted(agreed), attrgetter("day")):
        of_day = list(group)
        order, left = hands(of_day) or [], defaultdict[str, Exact](lambda: ONE)
        for one in sorted(of_day, key=lambda one: order.index(one.assignor) if order else 0):
            # Posting refuses parts that add up to more than the whole.
            yield one._replace(part=one.part / max(one.part, left[one.assignor]))
            left[one.assignor] -= one.part


def hands(of_day: Iterable[Assignment]) -> list[str] | None:
    """Each party, after all that assign to it. None if a right goes round in a circle."""
    sorter = TopologicalSorter[str]()
    for one in sorted(of_day):
        sorter.add(one.assignee, one.assignor)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None


def holders(
    assignments: Sequence[Assignment], funder: str, paid_on: Day, day: Day
) -> dict[str, Exact]:
    """Who holds how much, on `day`, of the right that `funder` earned on `paid_on`."""
    held = {funder: ONE}
    for one in assignments:
        if one.assignor in held and paid_on <= one.day <= day:
            passed = held[one.assignor] * one.part
            held[one.assignee] = held.get(one.assignee, ZERO) + passed
            held[one.assignor] -= passed
            if not held[one.assignor]:
                del held[one.assignor]
    return held
