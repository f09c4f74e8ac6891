"""How the lines of closed months now differ from what was invoiced. The next close bills that.

January was invoiced at 30,000, and a correction makes it 10,000. Until a close bills −20,000, that
line is a *difference*. Most lines agree, so a snapshot keeps only those that do not.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import msgspec

from ledger.core.days import Day, month_end
from ledger.crediting.rules.model import Line
from ledger.subledger.rules.lines import Flow
from projections.settlement.tariffs import Charge, ChargeKey, MonthsCharges, Waiting
from projections.subledger.window import Window


class CreditDifference(NamedTuple):
    """Its parties are spelt as they were on the line."""

    month: str
    flow: Flow
    issued_cents: int
    due_cents: int

    @property
    def cents(self) -> int:
        return self.due_cents - self.issued_cents


class ChargeDifference(NamedTuple):
    key: ChargeKey
    description: str
    issued_cents: int
    due_cents: int

    @property
    def cents(self) -> int:
        return self.due_cents - self.issued_cents


# Month, upgrade, payer and payee.
LineKey = tuple[str, str, str, str]


def credit_differences(
    window: Window,
    opening: Iterable[CreditDifference],
    due: Iterable[Line],
    last: Day,
    keep: Iterable[LineKey] | None = (),
) -> list[CreditDifference]:
    """On the closed months that ended by `last`. `due` are the window's credits through that day.

    The lines in `keep` are given though they agree, and with None, all are.
    """
    issued: dict[str, list[Line]] = defaultdict(list)
    for close in window.closes:
        for month, lines in groupby(close.lines, itemgetter(0)):
            issued[month] += lines
    owed = defaultdict(list, {month: list(lines) for month, lines in groupby(due, itemgetter(0))})
    for month, flow, issued_cents, due_cents in opening:
        issued[month].append((month, *flow, issued_cents))
        owed[month].append((month, *flow, due_cents))
    kept, differences = set(keep or ()), list[CreditDifference]()
    months_kept = {key[0] for key in kept}
    for month in sorted(month for month in window.closed if month_end(month) <= last):
        # Nearly every month has just the lines that it was invoiced, in the same order.
        if keep is None or month in months_kept or issued[month] != owed[month]:
            was, now = _by_flow(issued[month]), _by_flow(owed[month])
            differences += (
                CreditDifference(month, flow, was[flow], now[flow])
                for flow in sorted(was.keys() | now.keys())
                if keep is None or was[flow] != now[flow] or (month, *flow) in kept
            )
    return differences


def _by_flow(lines: Iterable[Line]) -> Counter[Flow]:
    cents = Counter[Flow]()
    for _, upgrade, payer, payee, amount in lines:
        cents[Flow(upgrade, payer, payee)] += amount
    return cents


class ChargeComparison:
    """Charges as invoiced, beside the same as now due."""

    def __init__(self, opening: Iterable[ChargeDifference], waiting: Iterable[tuple[Waiting, str]]):
        self.rows = {row.key: row for row in opening}
        # What cannot be worked out, with the cause.
        self.waiting = dict(waiting)

    def add_issued(self, charges: Iterable[Charge]) -> None:
        for charge in charges:
            row = self._row(charge)
            self.rows[charge.key] = row._replace(issued_cents=row.issued_cents + charge.cents)

    def add_due(self, charges: Iterable[Charge]) -> None:
        for charge in charges:
            row = self._row(charge)
            due_cents = row.due_cents + charge.cents
            self.rows[charge.key] = row._replace(description=charge.in_words, due_cents=due_cents)

    def add_months(self, months: Iterable[MonthsCharges]) -> None:
        for month in months:
            self.add_due(month.charges)
            self.waiting |= month.waiting

    def leave_out(self, is_held: Callable[[ChargeKey], bool]) -> None:
        self.rows = {key: row for key, row in self.rows.items() if not is_held(key)}

    def is_waiting(self, key: ChargeKey) -> bool:
        return Waiting(key.month, key.party, key.part) in self.waiting

    def comparable(self, months: Iterable[str]) -> list[ChargeDifference]:
        """Those of some months, whether they differ or not."""
        wanted = set(months)
        rows = (row for key, row in self.rows.items() if key.month in wanted)
        return sorted(row for row in rows if not self.is_waiting(row.key))

    def differing(self, months: Iterable[str]) -> list[ChargeDifference]:
        return [row for row in self.comparable(months) if row.cents]

    def _row(self, charge: Charge) -> ChargeDifference:
        return self.rows.get(charge.key) or ChargeDifference(charge.key, charge.description, 0, 0)


class UnbilledCharges(msgspec.Struct):
    """For a snapshot. `open_months` have charges, and no close."""

    rows: list[ChargeDifference] = []
    waiting: list[tuple[Waiting, str]] = []
    open_months: list[str] = []
