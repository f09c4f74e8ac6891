"""What is coming in the next months, by day: the things that somebody should get ready for.

A sponsor learns here that a service life ends in October with 4,000,000 to be written off, while
there is still time to ask for a roll-in.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from ledger.core.days import Day, date_of, month_of, quarter_span
from ledger.core.discounting import months_after
from ledger.core.errors import LedgerError
from ledger.core.money import dollars
from ledger.core.wording import Message, Option
from ledger.crediting.rules.model import ADVISED, LONG_TERM
from ledger.crediting.rules.repayment import BILL_CREDITS
from projections.forecast.assumptions import BASE
from projections.forecast.outlook import CaseName, Estimate, Outlook, for_each_case
from projections.forecast.run import Run
from projections.report.options import today
from projections.report.table import Column, Table
from projections.subledger.plans import plans

_USUAL_MONTHS, _MOST_MONTHS = 12, 1200
_ENDS = {"service_life": "service_life_ends", "abandonment": "abandoned", "roll_in": "written_off"}


class Upcoming(NamedTuple):
    """Each row is one thing that is expected to happen.

    Fields:
        date: It happens on this day.
        kind: It is `service_life_ends`, `roll_in`, `written_off` at a roll-in, `abandoned`,
            `fully_compensated`, `service_ends`, `instalment` or `missing_rate`.
        upgrade: It happens on this upgrade.
        party: It happens to this party.
        amount: This much is written off, paid at a roll-in, received until the account is fully
            compensated, or due as an instalment.
        detail: This names the service, the quarter, or the invoice that a payment plan is for. It
            is `advised` for an instalment that is an advice.
    """

    date: dt.date
    kind: Annotated[str, Column("What")]
    upgrade: str | None
    party: str | None
    amount: Decimal | None
    detail: Annotated[str | None, Column(optional=True)] = None
    estimate: Estimate = True
    case: CaseName = BASE


@for_each_case
def upcoming(
    outlook: Outlook, *, months: Annotated[int, "Look this many months ahead. Default: 12."] = 12
) -> Table[Upcoming]:
    """List the endings, instalments and missing rate of the next months, by day."""
    last = last_day(outlook, months)
    on_upgrades = outlook.run(lambda run: list(upcoming_on(run, last)), last=last)
    return upcoming_table(outlook, last, on_upgrades)


def source_of(row: Upcoming) -> tuple[str, dict[str, Any]]:
    """The report that works a row's amount out, and its options."""
    if row.upgrade is None:
        return "plans", {"party": row.party}
    instalments = "forecast credits" if row.detail == ADVISED else "repayment"
    report = instalments if row.kind == "instalment" else "forecast"
    return report, {"upgrade": row.upgrade, "party": row.party}


def last_day(outlook: Outlook, months: int = _USUAL_MONTHS) -> Day:
    if not 1 <= months <= _MOST_MONTHS:
        raise LedgerError(Message("Give {} from 1 to {}.", Option("months"), f"{_MOST_MONTHS:,}"))
    # The months count from today, even if the start falls back for want of a rate.
    first = outlook.start if outlook.asked.as_of else today()
    last = months_after(first, months)
    return month_of(last).stop - 1 if month_of(first).stop == first + 1 else last


def upcoming_on(run: Run, last: Day) -> Iterator[Upcoming]:
    """It advances the run to `last`."""
    upgrade, start = run.upgrade, run.start

    def row(
        day: Day, kind: str, party: str, cents: int | None, detail: str | None = None
    ) -> Upcoming:
        amount = None if cents is None else dollars(cents)
        return Upcoming(date_of(day), kind, upgrade.name, party, amount, detail)

    for due in run.months(start + 1, last) if upgrade.repayment else ():
        for party, instalment in due.repaid.instalments.items() if due.repaid else ():
            if instalment.cents and instalment.basis != BILL_CREDITS:
                yield row(due.due, "instalment", party, instalment.cents)
        for credit, _, _ in due.stated:
            if credit.is_advice and not credit.is_assumed:
                yield row(due.due, "instalment", credit.payee, credit.cents, ADVISED)
    run.advance(last)
    for party, end in run.settlement.totals().items():
        if start < end.compensated_on <= last:
            cents = end.received - (run.at_start[party].received if party in run.at_start else 0)
            yield row(end.compensated_on, "fully_compensated", party, cents)
        if start < upgrade.ends <= last:
            if end.rolled_in:
                yield row(upgrade.ends, "roll_in", party, end.rolled_in)
            if end.written_off or (any(end) and not upgrade.rolled_in and not end.compensated_on):
                yield row(upgrade.ends, _ENDS[upgrade.cause], party, end.written_off)
    for service in run.settlement.inputs.services:
        ends_soon = start < service.stop - 1 <= min(last, upgrade.ends)
        if ends_soon and service.kind in LONG_TERM and service.impacts_mw.get(upgrade.name):
            yield row(service.stop - 1, "service_ends", service.customer, None, service.name)


def upcoming_table(
    outlook: Outlook, last: Day, on_upgrades: Mapping[str, list[Upcoming]]
) -> Table[Upcoming]:
    rows = [row for own in on_upgrades.values() for row in own if outlook.shows(row.party)]
    rows += _plan_instalments(outlook, last)
    rows += _missing_rate(outlook, last)
    rows.sort(key=lambda row: (row.date, row.kind, row.upgrade or "", row.party or ""))
    title = f"Estimate: what is coming after {outlook.start_date}, through {date_of(last)}"
    return Table(Upcoming, rows, title, notes=outlook.notes)


def _plan_instalments(outlook: Outlook, last: Day) -> Iterator[Upcoming]:
    if outlook.asked.upgrade or outlook.asked.owner or outlook.unknown_name:
        return
    for one in plans(outlook.log, as_of=outlook.asked.as_of, party=outlook.party):
        if one.unpaid and outlook.shows(one.party) and outlook.start < one.due.toordinal() <= last:
            yield Upcoming(one.due, "instalment", None, one.party, one.unpaid, one.invoice)


def _missing_rate(outlook: Outlook, last: Day) -> Iterator[Upcoming]:
    day = outlook.start + 1
    while (quarter := month_of(day).quarter) in outlook.posted_rates.by_quarter:
        day = quarter_span(quarter)[1]
    if (first := quarter_span(quarter)[0]) <= last:
        yield Upcoming(date_of(first), "missing_rate", None, None, None, quarter)
