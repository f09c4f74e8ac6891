"""The totals that two files of an evidence pack must agree on, each taken from its own file."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, month_end
from ledger.core.money import dollars, to_cents
from ledger.store.view import LogView
from projections.general_ledger.accruals import in_chart_order
from projections.general_ledger.double_entry import TrialBalance
from projections.general_ledger.entries import booked_entries, entry
from projections.report.table import Column, Dollars, Prose, Table


class Tie(NamedTuple):
    figure: Prose
    first: Annotated[str, Column("In", wrap=True)]
    first_amount: Annotated[Decimal, Column("Amount")]
    second: Annotated[str, Column("And in", wrap=True)]
    second_amount: Annotated[Decimal, Column("Amount")]
    result: str


class Booked(NamedTuple):
    """One account's closing balance, by the entries that have it. A debit is positive."""

    account: str
    before: Annotated[Decimal, Column("Earlier entries", total=True)]
    within: Annotated[Decimal, Column("The period's entries", total=True)]
    later: Annotated[Decimal, Column("Later entries", total=True)]
    not_booked: Dollars
    closing: Annotated[Decimal, Column("Accrued trial balance", total=True)]


def tie(figure: str, first: tuple[str, Decimal], second: tuple[str, Decimal]) -> Tie:
    return Tie(figure, *first, *second, "agrees" if first[1] == second[1] else "DIFFERS")


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, dollars(0))


def balance_of(heading: str, trial_balance: Table[TrialBalance]) -> Decimal:
    return total(row.debit - row.credit for row in trial_balance if row.account == heading)


def as_far_as_booked(
    log: LogView, first: Day, last: Day, accrued: Table[TrialBalance]
) -> Table[Booked]:
    """A later entry counts only with its rows for the months that ended by the last day."""
    before, within, later, closing = (Counter[str]() for _ in range(4))
    for month in booked_entries(log):
        dated = month_end(month)
        sums = before if dated < first else within if dated <= last else later
        for row in entry(log, month=month):
            if month_end(row.for_month) <= last:
                sums[row.account] += to_cents(row.debit - row.credit)
    for balance in accrued:
        closing[balance.account] += to_cents(balance.debit - balance.credit)
    rows = []
    for heading, _ in in_chart_order((one, None) for one in {*before, *within, *later, *closing}):
        booked = before[heading], within[heading], later[heading]
        rest = closing[heading] - sum(booked)
        rows.append(Booked(heading, *map(dollars, (*booked, rest, closing[heading]))))
    return Table(Booked, rows, "From the journal entries to the trial balance")
