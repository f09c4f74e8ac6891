"""What the Paying Agent collects in a month for each owner, for the pool and for the RTO."""

from typing import Annotated, NamedTuple

from ledger.core.days import month_named
from ledger.core.money import dollars
from ledger.core.wording import Run
from ledger.rto.aggregates import rto_in
from ledger.rto.rules.charges import Line
from ledger.rto.rules.distribution import OWNER, POOL, RTO, Payee, payee_of
from ledger.store.view import LogView
from projections.report.as_of import takes_as_of
from projections.report.table import Column, Dollars, Table
from projections.rto.charges import TITLES, BilledMonth, lines_in

_NAMES = {POOL: "Replacement Revenue Pool", RTO: "RTO"}


class Distributed(NamedTuple):
    """Each row is what one payee gets of one kind of charge.

    Fields:
        month: The charges are for this month.
        payee: The charges are collected for this owner, or for the pool or the RTO.
        payee_kind: This says which of those three the payee is.
        charge: This is the code of the kind of charge.
        description: This describes the charge in words.
        amount: This much was billed for the payee, whether or not it is paid yet.
    """

    month: Annotated[str, Column(hidden=True)]
    payee: str
    payee_kind: Annotated[str, Column(hidden=True)]
    charge: Annotated[str, Column(hidden=True)]
    description: Annotated[str, Column("Charge")]
    amount: Dollars


class Proceeds(NamedTuple):
    """The lines of one charge that go to one payee."""

    payee: Payee
    charge: str
    lines: list[Line]

    @property
    def name(self) -> str:
        return self.payee.owner or _NAMES[self.payee.kind]

    @property
    def cents(self) -> int:
        return sum(line.cents for line in self.lines)


def proceeds_in(log: LogView, month: str) -> tuple[list[Proceeds], list[str]]:
    """Owners first, and the warnings on the month's charges."""
    rto, (lines, warnings) = rto_in(log), lines_in(log, month_named(month), None)
    grouped: dict[tuple[Payee, str], list[Line]] = {}
    for line in lines:
        grouped.setdefault((payee_of(rto, line), line.charge), []).append(line)
    found = [Proceeds(*key, own) for key, own in grouped.items()]
    found.sort(key=lambda one: (one.payee.kind != OWNER, one.payee, list(TITLES).index(one.charge)))
    return found, warnings


@takes_as_of
def distribution(log: LogView, *, month: BilledMonth) -> Table[Distributed]:
    """For whom the Paying Agent collects a month's RTO charges."""
    found, warnings = proceeds_in(log, month)
    rows = [
        Distributed(month, c.name, c.payee.kind, c.charge, TITLES[c.charge], dollars(c.cents))
        for c in found
    ]
    notes = [Run("rto pool") + " shares the pool among the owners after the year's end."]
    title = f"Distribution of the RTO charges for {month}"
    return Table(Distributed, rows, title, notes=notes, warnings=warnings)
