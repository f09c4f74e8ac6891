"""The options that reports share. Each carries its help text for the command line and the web."""

import datetime as dt
from typing import Annotated

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option
from ledger.events.fields import Kind
from ledger.interest.rules.rates import Rates

AsOf = Annotated[
    dt.date | None,
    "The close of this day. Default: today, or for a balance the last day with an interest rate.",
]
OnlyUpgrade = Annotated[str | None, "Only this upgrade."]
OnlyParty = Annotated[str | None, "Only this sponsor or customer."]
OneMonth = Annotated[str | None, Kind("month"), "Only this month."]
FromMonth = Annotated[str | None, Kind("month"), "The first month. Default: the beginning."]
ToMonth = Annotated[str | None, Kind("month"), "The last month. Default: the latest."]


def today() -> Day:
    return dt.date.today().toordinal()


def report_day(
    as_of: dt.date | None, rates: Rates | None, cutover: Day = ALWAYS
) -> tuple[Day, list[str]]:
    """The day to report on, with a note if it was chosen for the user."""
    if as_of is not None:
        return as_of.toordinal(), []
    if rates and rates.last_day < cutover < today():
        return cutover, [
            f"As of the cut-over, {date_of(cutover)}. No later day has an interest rate."
        ]
    if rates and rates.by_quarter and rates.last_day < today():
        last = date_of(rates.last_day)
        return rates.last_day, [f"As of {last}, the last day that has an interest rate."]
    return today(), [f"As of today, {date_of(today())}."]


def check_order(first: Day, last: Day) -> None:
    if first > last:
        raise LedgerError(
            f"The period starts on {date_of(first)}, after it ends on {date_of(last)}. "
            "Check the dates."
        )


def first_and_last(
    month: str | None, from_: str | None, to: str | None
) -> tuple[str | None, str | None]:
    """The first and last month, from --month or from --from and --to."""
    if month is None:
        return from_, to
    if from_ is not None or to is not None:
        options = Option("month"), Option("from"), Option("to")
        raise LedgerError(Message("Give either {}, or {} and {}.", *options))
    return month, month


TheUpgrade = Annotated[str, "The upgrade."]
TheParty = Annotated[str, "The sponsor or customer."]
TheMonth = Annotated[str, Kind("month"), "The month."]

FromDay = Annotated[dt.date | None, "The first day. Default: the party's first movement."]
ToDay = Annotated[dt.date | None, Message("The last day. Default: as for {}.", Option("as-of"))]


def month_range(months: list[str]) -> str:
    return months[0] if len(months) == 1 else f"{months[0]} to {months[-1]}"
