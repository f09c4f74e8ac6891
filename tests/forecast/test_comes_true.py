"""On seeded histories, a desk posts what a forecast assumed, and every dated sum must then agree.

The desk knows nothing of the forecast. It sells last year's short-term service again, posts last
year's bills and advices again, and pays each month's lines so many days late.
Every event is invented.
"""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal

import pytest

from ledger.core.days import date_of, month_named, months
from tests.support.events import (
    advance,
    advised,
    chosen,
    funded,
    network,
    paid,
    point_to_point,
    rates,
)

pytestmark = pytest.mark.slow
RATE = "7.25"
FIRST, STOP = month_named("2025-01").first, month_named("2029-07").first


def month_of_sales(month, dollars):
    days = {"date": date_of(month.first), "end": date_of(month.stop - 1)}
    return point_to_point({"U1": "0.25"}, service=f"ST {month.label}", rate=dollars, **days)


def bill(month, dollars):
    day = date_of(month.first + 19)
    return {"type": "TransmissionChargePaid", "date": day, "upgrade": "G1", "amount": dollars}


def history(rng, start):
    """The events through the start, and those that repeat their last twelve months."""
    terms = {"date": "2024-11-05", "in_service": "2025-01-11", "service_life_years": 3}
    advanced = {"date": "2024-10-01", "in_service": "2025-01-01", "repayment_years": 3}
    on_u1 = [{"upgrade": "U1", "impact_mw": 7}]
    events = [
        funded(**terms, amount=rng.randint(300_000, 2_000_000)),
        funded(**terms, sponsor="PS2", amount=rng.randint(100_000, 900_000)),
        network("A", rng.randint(5, 40), date="2025-02-07"),
        point_to_point(
            service="LT", customer="B", kind="long_term_firm", date="2025-03-01", impacts=on_u1
        ),
        network("B", rng.randint(5, 40), date="2025-06-19", end="2027-08-02"),
        chosen("point_to_point_payees", rng.choice(["long_term_firm", "none"])),
        advance("bill_credits", **advanced, amount=rng.randint(400_000, 1_500_000)),
        advance(rng.choice(["level", "equal_principal"]), **advanced, upgrade="G2"),
        advance("advised", **terms, upgrade="V1", amount=rng.randint(500_000, 2_000_000)),
        advance("advised", date="2024-10-01", upgrade="V2", amount=rng.randint(700_000, 900_000)),
    ]
    later, stop = [], start.replace(day=1).toordinal()
    for make in (month_of_sales, bill):
        by_month = [rng.choice([0, *[rng.randint(100, 900)] * 3]) for _ in range(12)]
        by_month[start.month - 2] = 500
        for month in months(FIRST, STOP):
            if dollars := by_month[date_of(month.first).month - 1] * (60 if make is bill else 1):
                (events if month.first < stop else later).append(make(month, dollars))
    for month in months(FIRST, stop):
        events += (advised(advice(month), month.label, upgrade=name) for name in ("V1", "V2"))
    return events, later


def advice(month):
    return 20_000 + 1000 * date_of(month.first).month


def advise_again(ledger, month, ends):
    """As last year, but no more than is left to claim."""
    for name in ("V1", "V2"):
        day = min(date_of(month.stop - 1), ends.get(name, dt.date.max))
        (row,) = ledger.balances(day, upgrade=name)
        room = row.balance + row.written_off - row.receivable
        if day.toordinal() >= month.first and room > 0:
            again = advised(min(advice(month), room), month.label, upgrade=name)
            ledger.post([again], accept="future")


def lines_of(ledger, month, ends):
    for _, upgrade, payer, payee, amount in ledger.credits(month=month.label):
        due = min(date_of(month.stop - 1), ends.get(upgrade, dt.date.max))
        yield due, {"amount": amount, "upgrade": upgrade, "payer": payer, "payee": payee}


@pytest.mark.parametrize(("seed", "lag_days"), [(1, 0), (2, 20), (3, 45), (4, 75)])
def test_the_dated_cash_comes_true(ledger, seed, lag_days):
    rng = random.Random(seed)
    start, lag = dt.date(2026, rng.randint(3, 9), rng.randint(1, 27)), dt.timedelta(lag_days)
    events, later = history(rng, start)
    ledger.post(events, accept="future")
    ends, arrears = dict.fromkeys(["U1", "V1"], dt.date(2028, 1, 11)), []
    for month in months(FIRST, start.replace(day=1).toordinal()):
        for due, line in lines_of(ledger, month, ends):
            is_paid = due + lag <= start and (due.year < 2026 or line["payer"] != "A")
            arrears.append(
                (due + lag if is_paid else max(due + lag, start + dt.timedelta(1)), line)
            )
        ledger.post([paid(date=day, **line) for day, line in arrears if day <= start])
        arrears = [(day, line) for day, line in arrears if day > start]
    assumed = {"as_of": start, "rate_percent": RATE, "lag_days": lag_days, "repeat_last_year": True}
    sums = ledger.report("forecast cash", every="day", **assumed)
    values = ledger.report("forecast value", discount_percent="8.5", **assumed)
    endings = ledger.report("forecast", **assumed)

    ledger.post([*later, *rates(RATE, 2026, 2027, 2028, 2029)[3:]], accept="future")
    cash = Counter()

    def pay(lines):
        ledger.post([paid(date=day, **line) for day, line in lines], accept="future")
        for day, line in lines:
            cash[line["upgrade"], line["payee"], day] += line["amount"]
            cash[line["upgrade"], line["payer"], day] -= line["amount"] if line["payer"] else 0

    pay(arrears)
    for month in months(start.toordinal(), STOP):
        advise_again(ledger, month, ends)
        pay([(due + lag, line) for due, line in lines_of(ledger, month, ends)])

    dated = {(row.upgrade, row.party, dt.date.fromisoformat(row.period)): row.cash for row in sums}
    assert Counter(dated) == cash
    after = {(row.upgrade, row.party): row for row in ledger.balances(date_of(STOP - 1))}
    assert {(row.upgrade, row.party) for row in values} == after.keys()
    for value, ending in zip(values, endings, strict=True):
        key, end = (value.upgrade, value.party), after[value.upgrade, value.party]
        own = {day: amount for (*whose, day), amount in cash.items() if tuple(whose) == key}
        worth = sum(float(c) * 1.085 ** ((start - day).days / 365) for day, c in own.items())
        assert value.present_value == round(Decimal(worth), 2)
        assert (value.cash, value.last_cash) == (sum(own.values()), max(own))
        assert value.unrecovered == max(0, end.funded + end.credits_paid - end.credits_received)
        assert (end.balance, ending.written_off, ending.status) == (0, end.written_off, end.status)
