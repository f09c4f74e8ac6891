"""A sample ledger: the draft's Example 3, with invented dates and three years of payments."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from commands.python_api import Ledger
from ledger.core.days import date_of, month_named

_TERMS = {
    "annual_rr": "1000000",
    "rating_mw": "100",
    "in_service": "2007-01-01",
    "service_life_years": 40,
    "owner": "TO1",
}
_SPONSORS = {"PS1": "6400000", "PS2": "1600000"}
# Each study: the year in which it closes, and each customer's impact in MW.
_STUDIES = {
    "AS1": (2006, {"A": 50, "B": 10, "C": 15}),
    "AS2": (2007, {"D": 20}),
    "AS3": (2008, {"E": 5}),
}
_LAST_MONTH_PAID = "2009-11"
_DAYS_TO_PAY = dt.timedelta(days=14)


def build(ledger: Ledger) -> None:
    ledger.post(_example_3())
    ledger.post(
        {
            "type": "CreditPaid",
            "date": date_of(month_named(line.month).stop) + _DAYS_TO_PAY,
            "upgrade": line.upgrade,
            "payer": line.payer,
            "payee": line.payee,
            "amount": line.amount,
        }
        for line in ledger.credits(to=_LAST_MONTH_PAID)
    )


def _example_3() -> Iterator[dict[str, Any]]:
    for sponsor, amount in _SPONSORS.items():
        payment = {"date": "2006-03-01", "upgrade": "U1", "sponsor": sponsor, "amount": amount}
        yield {"type": "UpgradeFunded", **payment, **_TERMS}
    for study, (year, impacts_mw) in _STUDIES.items():
        requests = {name: {"service": f"NITS-{name}", "customer": name} for name in impacts_mw}
        rows = [
            {**requests[name], "upgrade": "U1", "impact_mw": mw} for name, mw in impacts_mw.items()
        ]
        yield {
            "type": "AggregateStudyClosed",
            "date": f"{year}-06-01",
            "study": study,
            "impacts": rows,
        }
        for request in requests.values():
            yield {
                "type": "ServiceCommenced",
                "date": f"{year + 1}-01-01",
                "kind": "network",
                **request,
            }
