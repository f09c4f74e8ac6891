"""What was due against what was received, for each day on which something fell due.

A utility owes 430,000 each quarter, and pays 421,000 one December. Cash that pays the oldest line
first would show that 9,000 as unpaid in the latest quarter, years later. Here each receipt counts
for the last day on which something fell due before it, so the shortfall stays in December.
"""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.crediting.rules.journal import Movement
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.crediting.explain.wording import explanation, funded_upgrade
from projections.report.names import party_named
from projections.report.options import (
    AsOf,
    OnlyParty,
    OnlyUpgrade,
    TheParty,
    TheUpgrade,
    ToDay,
    check_order,
)
from projections.report.steps import Step, cited, lines, usd
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle


class Variance(NamedTuple):
    """Each row is one day on which credits fell due to one party on one upgrade.

    Fields:
        date: The credits fell due on this day.
        due: This much fell due. On the day of a cut-over, it is what was brought forward unpaid.
        received: This much was received from that day until the next on which credits fell due.
            The first row has any earlier receipts too.
        difference: This is received less due. It is negative for a short payment.
        to_date: The account's differences add up to this, through this row.
    """

    owner: Annotated[str | None, Column(optional=True)]
    upgrade: str
    party: str
    date: dt.date
    due: Dollars
    received: Dollars
    difference: Dollars
    to_date: Decimal


class Period(NamedTuple):
    """One day's credits to a party, and the receipts that count for them."""

    day: Day
    due_cents: int
    receipts: list[Movement]

    @property
    def received_cents(self) -> int:
        return -sum(receipt.cents for receipt in self.receipts)

    @property
    def difference_cents(self) -> int:
        return self.received_cents - self.due_cents


def variance(
    log: LogView,
    *,
    from_: Annotated[dt.date | None, "The first day. Default: the beginning."] = None,
    to: ToDay = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Variance]:
    """What was due against what was received, for each day on which credits fell due."""
    market = Market(log, as_of)
    names, party = market.select(upgrade, party)
    first, last = from_.toordinal() if from_ else ALWAYS, to.toordinal() if to else market.day
    check_order(first, last)

    def finish(settlement: Settlement) -> list[Variance]:
        terms = settlement.upgrade
        return [
            Variance(
                *(terms.owner, terms.name, payee, date_of(one.day)),
                *map(dollars, (one.due_cents, one.received_cents, one.difference_cents, to_date)),
            )
            for payee, periods in _periods(settlement, market.day, party)
            for one, to_date in zip(periods, _running(periods), strict=True)
            if first <= one.day <= last
        ]

    rows = [row for own in settle(market, names, 0, finish).values() for row in own]
    rows.sort(key=lambda row: (row.owner is None, row.owner))
    title = f"Due against received, through {market.day_in_a_title}"
    return Table(Variance, rows, title, group_by="upgrade", notes=market.notes)


def explain_variance(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    party: TheParty,
    date: Annotated[dt.date, "The day on which the credits fell due."],
    as_of: AsOf = None,
) -> Table[Step]:
    """Which receipts count for one day's credits, and what they leave."""
    market = Market(log, as_of)
    funded_upgrade(market, upgrade)
    party, day = party_named(log, party), date.toordinal()
    accounts = settle(market, [upgrade], 0, lambda one: dict(_periods(one, market.day, party)))
    periods = [one for one in accounts[upgrade].get(party, []) if one.day <= day]
    if not periods or periods[-1].day != day:
        problem = f"Nothing fell due to {quoted(party)} on {quoted(upgrade)} on {date}."
        raise LedgerError(Message("{} {} lists the days.", problem, Run("variance")))
    period, earlier = periods[-1], sum(one.difference_cents for one in periods[:-1])
    due, received = usd(period.due_cents), usd(period.received_cents)
    receipts = [f"Received on {date_of(one.day)}: {usd(-one.cents)}" for one in period.receipts]
    positions = cited(one.position or 0 for one in period.receipts)
    difference, to_date = period.difference_cents, earlier + period.difference_cents
    working = Message("{} shows how it was worked out.", Run("explain credit"))
    steps = [
        Step("Due", "It was brought forward unpaid." if day == market.cutover else working, due),
        Step("Received before more fell due", lines(*receipts), received, positions=positions),
        Step("Difference", f"Received − due: {received} − {due}", usd(difference)),
        Step("To date", f"The earlier differences add up to {usd(earlier)}.", usd(to_date)),
    ]
    return explanation(f"Variance of {party} on {upgrade}, {date}", steps, market)


def _periods(
    settlement: Settlement, last: Day, only: str | None
) -> Iterator[tuple[str, list[Period]]]:
    journal = journal_through(settlement, last)
    due: dict[str, dict[Day, int]] = defaultdict(lambda: defaultdict(int))
    receipts: dict[str, list[Movement]] = defaultdict(list)
    if opening := settlement.inputs.opening:
        for payee in journal.brought_forward:
            due[payee][opening.day] = settlement.stated_at_cutover(payee).receivable
    for month in journal.months:
        for _, payee, cents in month.lines():
            due[payee][month.due] += cents
    for movement in journal.movements:
        if movement.kind == "credit_received":
            receipts[movement.party].append(movement)
        elif movement.kind == "rolled_in" and settlement.inputs.is_own_books:
            # All of a roll-in is due on its day, and not each part on the day that it is paid.
            due[movement.party][movement.day] -= movement.cents
    for payee in sorted(name for name in {*due, *receipts} if only in (None, name)):
        # Cash that came before anything fell due has a row of its own until something does.
        days = sorted(day for day, cents in due[payee].items() if cents)
        days = days or [receipt.day for receipt in receipts[payee][:1]]
        periods = [Period(day, due[payee][day], []) for day in days]
        for receipt in receipts[payee]:
            periods[max(0, bisect_right(days, receipt.day) - 1)].receipts.append(receipt)
        yield payee, periods


def _running(periods: list[Period]) -> Iterator[int]:
    return accumulate(period.difference_cents for period in periods)
