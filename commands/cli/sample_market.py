"""An invented market with three years behind it, and last month waiting to be closed.

Every company, upgrade and figure is invented. Months are counted from the present one, which is 0.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import Any

from commands.actions.door import Door, Plan
from commands.catalog.month import Send
from commands.python_api import Ledger
from ledger.core.days import date_of
from ledger.core.errors import Source
from ledger.events.draft import Draft
from ledger.interest.opening import opening_events
from ledger.invoicing.aggregates import details_of
from ledger.invoicing.events.mail import InvoiceSent
from projections.report.options import today

_FIRST_MONTH, _WAITING_MONTH = -36, -1
_ISSUER = "Bluestem Transmission"
_PARTIES = {
    "Larkspur Wind": "Larkspur Wind Holdings LLC",
    "Caprock Flats Solar": "Caprock Flats Solar LLC",
    "Tamarack Storage": "Tamarack Energy Storage LP",
    "Three Forks Coop": "Three Forks Electric Cooperative",
    "City of Marlow Bend": "Marlow Bend Municipal Utilities",
    "Osier Valley Power": "Osier Valley Power Company",
    "Quillwort Mills": "Quillwort Paper Mills Inc.",
    "Kestrel Ridge Trading": "Kestrel Ridge Trading LLC",
}
_LARKSPUR, _CAPROCK, _TAMARACK, _COOP, _CITY, _OSIER, _MILLS, _TRADER = _PARTIES
_SUMAC, _HERON, _JUNIPER = "Sumac Creek 345 kV", "Heron Gap transformer", "Juniper Tap 138 kV"
# Each upgrade's first month in service, annual revenue requirement, MW and sponsors' payments.
_UPGRADES = {
    _SUMAC: (-36, 2_160_000, 400, {_LARKSPUR: 10_800_000, _CAPROCK: 3_600_000}),
    _HERON: (-27, 780_000, 150, {_CAPROCK: 5_200_000}),
    _JUNIPER: (-14, 465_000, 120, {_TAMARACK: 2_170_000, _LARKSPUR: 930_000}),
}
# Each network service's customer, first month and impacts in MW.
_NETWORK = {
    "NITS-101": (_COOP, -36, {_SUMAC: 85}),
    "NITS-102": (_CITY, -31, {_SUMAC: 32}),
    "NITS-103": (_OSIER, -25, {_SUMAC: 54, _HERON: 41}),
    "NITS-104": (_MILLS, -19, {_HERON: 18}),
    "NITS-105": (_COOP, -12, {_JUNIPER: 37}),
    "NITS-106": (_CITY, -4, {_JUNIPER: 21}),
}
_RESERVED_MONTHS = {-29: 60, -17: 75, -16: 40, -6: 90, -1: 50}
_STOPS_PAYING = _MILLS, -3
_CORRECTED = "NITS-106", {"impact_mw": "12"}, "The study gives 12 MW, and 21 was typed"
# Days of the month after the one billed.
_RECEIVED, _DUE, _PAID_OUT = 16, 20, 24


def build(ledger: Ledger) -> list[str]:
    """Returns the quarters for which it had to invent an interest rate."""
    rates = list(_invented_rates())
    ledger.post([*rates, *_parties(), *_funding(), *_services()])
    for month in range(_FIRST_MONTH, _WAITING_MONTH):
        _run_month(ledger, month)
    service, changes, reason = _CORRECTED
    ledger.correct(service, changes, reason=reason)
    return [rate["quarter"] for rate in rates]


def waiting_month() -> str:
    return f"{_day(_WAITING_MONTH):%Y-%m}"


def _record_as_sent(ledger: Ledger, command: Send, invoices: Iterable[Any]) -> None:
    """Making three years of messages would keep the demo waiting."""
    log, draft = ledger.view(), Draft()
    for one in invoices:
        fields = {"month": command.month, "invoice": one.number, "party": one.party, "by": "outbox"}
        rest = {"to": details_of(log, one.party).email, "known_at": log.position}
        draft.add_as(InvoiceSent, Source(one.number), fields | rest)
    Door(ledger).post(command, lambda _: Plan(draft))


def _run_month(ledger: Ledger, month: int) -> None:
    closed = ledger.close_month(f"{_day(month):%Y-%m}", due=_day(month + 1, _DUE))
    _record_as_sent(ledger, Send(month=f"{_day(month):%Y-%m}"), closed.invoices or ())
    debtor, since = _STOPS_PAYING
    ledger.post(
        {
            "type": "PaymentReceived",
            "date": _day(month + 1, _RECEIVED - place),
            "party": invoice.party,
            "amount": invoice.amount,
            "invoice": invoice.number,
        }
        for place, invoice in enumerate(closed.invoices or ())
        if invoice.amount > 0 and not (invoice.party == debtor and month >= since)
    )
    ledger.payout(date=_day(month + 1, _PAID_OUT))


def _day(month: int, day: int = 1) -> dt.date:
    present = date_of(today())
    year, index = divmod(present.year * 12 + present.month - 1 + month, 12)
    return dt.date(year, index + 1, day)


def _invented_rates() -> Iterator[dict[str, Any]]:
    last, present = opening_events()[-1], date_of(today())
    for year in range(int(last.quarter[:4]), present.year + 1):
        for quarter in range(1, 5):
            label = f"{year}Q{quarter}"
            if label > last.quarter and dt.date(year, quarter * 3 - 2, 1) <= present:
                rate = {"quarter": label, "rate_percent": last.rate_percent}
                yield {"type": "InterestRateSet", **rate, "note": "Invented for the demo"}


def _parties() -> Iterator[dict[str, Any]]:
    yield {
        "type": "IssuerSet",
        "name": f"{_ISSUER} (invented)",
        "address": "1 Example Way\nSampleton, KS 66000",
        "email": f"settlements@{_domain(_ISSUER)}",
        "remittance": "Wire to First Example Bank, and quote the invoice number.",
    }
    for number, (party, legal_name) in enumerate(_PARTIES.items(), 1):
        yield {
            "type": "PartyRegistered",
            "party": party,
            "legal_name": legal_name,
            "address": f"{number}00 Example Street\nSampleton, KS 66000",
            "email": f"accounts@{_domain(party)}",
        }


def _domain(name: str) -> str:
    return f"{name.lower().replace(' ', '-')}.example"


def _funding() -> Iterator[dict[str, Any]]:
    for upgrade, (month, annual_rr, rating_mw, payments) in _UPGRADES.items():
        for sponsor, amount in payments.items():
            yield {
                "type": "UpgradeFunded",
                "date": _day(month - 7, 15),
                "upgrade": upgrade,
                "sponsor": sponsor,
                "amount": amount,
                "annual_rr": annual_rr,
                "rating_mw": rating_mw,
                "in_service": _day(month),
                "service_life_years": 40,
            }


def _services() -> Iterator[dict[str, Any]]:
    for service, (customer, month, impacts_mw) in _NETWORK.items():
        yield _service(service, customer, month, impacts_mw) | {"kind": "network"}
    for number, (month, mw) in enumerate(_RESERVED_MONTHS.items(), 201):
        end = _day(month + 1) - dt.timedelta(days=1)
        terms = {"kind": "short_term_firm", "end": end, "mw": mw, "rate": 1150}
        yield _service(f"PTP-{number}", _TRADER, month, {_SUMAC: mw // 5}) | terms


def _service(service: str, customer: str, month: int, impacts_mw: dict[str, int]) -> dict[str, Any]:
    return {
        "type": "ServiceCommenced",
        "date": _day(month),
        "service": service,
        "customer": customer,
        "impacts": [{"upgrade": name, "impact_mw": mw} for name, mw in impacts_mw.items()],
    }
