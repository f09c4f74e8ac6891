"""The order in which one party's cash pays its lines.

1. Cash that named an invoice pays that invoice's months.
2. All else pays the oldest month first. A refund ranks by the month that it is for. But what a
   named invoice had set off is paid before an earlier month that the party has skipped.
3. An instalment that is not yet due comes last, and a payout leaves it alone.

Alder owes 30,000 for each of January and February, and has paid February's invoice by its number:

>>> from ledger.subledger.rules.account import Account, OpenItem
>>> from ledger.subledger.rules.entries import Owing
>>> january = OpenItem("INV-1", Owing("2025-01"), due=51, earns_after=51, cents=30_000)
>>> account = Account(day=80, items=[january], named={"2025-02": 30_000})
>>> owes = {"2025-01": {"Mesa": 30_000}, "2025-02": {"Bluff": 30_000}}
>>> [(rank.month, lines) for rank, lines in ranked(owes, {}, account)]
[('2025-02', {'Bluff': 30000}), ('2025-01', {'Mesa': 30000})]
"""

from collections import Counter
from collections.abc import Mapping
from enum import IntEnum
from operator import itemgetter
from typing import NamedTuple

from ledger.core.money import Key, split
from ledger.subledger.rules.account import Account


class Priority(IntEnum):
    NAMED = 1
    SETTLED = 2
    DUE = 3
    DEFERRED = 4


class Rank(NamedTuple):
    """Lines of one rank are paid pro rata."""

    priority: Priority
    month: str


def ranked(
    owes: Mapping[str, Mapping[Key, int]], is_owed: Mapping[str, int], account: Account
) -> list[tuple[Rank, dict[Key, int]]]:
    """A party's unpaid lines, first to be paid first. A line may be divided among ranks.

    `owes` has its lines by month, and `is_owed` the sum of the unpaid lines to it in each month.
    """
    unpaid, deferred = Counter[str](), Counter[str]()
    for item in account.undisputed:
        unpaid[item.owing.month] += item.cents
        if item.is_deferred(account.day):
            deferred[item.owing.month] += item.cents
    oldest_due, ranks = min(unpaid - deferred, default=None), []
    for month, lines in owes.items():
        left, settled = dict(lines), sum(lines.values()) - unpaid[month]
        # What is settled and was not set off is cash that no payout has passed on yet.
        named = max(0, min(settled - is_owed.get(month, 0), account.named.get(month, 0)))
        is_ahead = oldest_due is None or month < oldest_due or month in account.named
        for priority, cents in (
            (Priority.NAMED, named),
            (Priority.DEFERRED, deferred[month]),
            (Priority.SETTLED, settled - named if is_ahead else 0),
        ):
            if (cents := min(cents, sum(left.values()))) > 0:
                parts = split(cents, left)
                left = {line: left[line] - part for line, part in parts.items()}
                ranks.append((Rank(priority, month), parts))
        ranks.append((Rank(Priority.DUE, month), left))
    return [
        (rank, {line: cents for line, cents in lines.items() if cents})
        for rank, lines in sorted(ranks, key=itemgetter(0))
        if any(lines.values())
    ]
