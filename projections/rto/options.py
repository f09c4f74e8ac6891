"""What the RTO's reports share: their options, and how they show sums and times."""

import datetime as dt
from collections.abc import Collection
from decimal import Decimal
from typing import Annotated

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.core.money import Exact, dollars, round_half_up
from ledger.core.wording import Run
from ledger.rto.rules.model import Hour, time_of
from projections.report.options import today

OnDay = Annotated[dt.date | None, "As in force on this day. Default: today."]
OnlyOwner = Annotated[str | None, "Only this transmission owner."]
OnlyCustomer = Annotated[str | None, "Only this customer."]


def day_asked(as_of: dt.date | None) -> Day:
    return as_of.toordinal() if as_of else today()


def check_known(kind: str, name: str | None, known: Collection[str]) -> None:
    if name is not None and name not in known:
        hint = nearest(name, known).strip() or Run("log") + f" shows each {kind} that was posted."
        raise LedgerError(f"The RTO has no {kind} {quoted(name)}. " + hint)


def rounded(cents: Exact | int) -> Decimal:
    """A sum that the rules keep exact, as it is shown."""
    return dollars(round_half_up(Exact(cents)))


def period(first: Hour, stop: Hour) -> str:
    if first % 24 or stop % 24:
        return f"{time_of(first):%Y-%m-%d %H:%M} to {time_of(stop):%Y-%m-%d %H:%M}"
    days = dict.fromkeys([first // 24, stop // 24 - 1])
    return " through ".join(str(date_of(day)) for day in days)
