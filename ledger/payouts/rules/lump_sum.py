"""Dividing one sum that a payer paid straight to its payees.

Alder owes Mesa 18,000 and Bluff 12,000 for each of two months, and pays 40,000:

>>> lines = {"Mesa": 18_000, "Bluff": 12_000}
>>> spread(40_000, [("2025-01", lines), ("2025-02", lines)], {}).paid
[('2025-01', {'Mesa': 18000, 'Bluff': 12000}), ('2025-02', {'Mesa': 6000, 'Bluff': 4000})]
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.core.money import split
from ledger.subledger.rules.lines import Flow

# A month, and cents by flow.
MonthsLines = tuple[str, dict[Flow, int]]


class LumpSum(NamedTuple):
    """`paid`, less `set_off`, plus `beyond_cents`, is the sum that arrived."""

    paid: list[MonthsLines]
    set_off: dict[Flow, int]
    beyond_cents: int


def spread(cents: int, unpaid: Sequence[MonthsLines], refunds: Mapping[Flow, int]) -> LumpSum:
    """Pay the months in the order given, and pro rata within one.

    A payer pays its invoice net of the refunds on it, so those are set off as far as needed.
    """
    owed = sum(sum(lines.values()) for _, lines in unpaid)
    set_off_cents = min(sum(refunds.values()), max(0, owed - cents))
    left, paid = cents + set_off_cents, []
    for month, lines in unpaid:
        if taken := min(left, sum(lines.values())):
            paid.append((month, split(taken, lines)))
            left -= taken
    return LumpSum(paid, split(set_off_cents, refunds) if set_off_cents else {}, left)
