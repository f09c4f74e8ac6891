"""Cash that is ahead stays, and a negative credit is paid back. Every event is invented."""

import pytest

from tests.support.events import adjusted, advance, advised, funded, network, paid, rates, roll_in

# With no interest, A owes PS1 50,000.00 a month through 2007, and the rest is then written off.
ONE_YEAR = [funded(service_life_years=1), network("A", 50), *rates("0", 2006, 2007, 2008)]
DOUBTS = ["implausible", "date"]


def dated(ledger, party, as_of, **options):
    rows = ledger.report("forecast cash", party=party, as_of=as_of, every="day", **options)
    return [(row.period, row.cash) for row in rows]


@pytest.mark.parametrize(
    ("lag_days", "days"), [(0, ["03-31", "06-30", "09-30"]), (20, ["04-20", "07-20", "10-20"])]
)
def test_a_negative_advice_is_paid_back_on_its_day(ledger, lag_days, days):
    sums = [90_000, -10_000, 5_000]
    advices = map(advised, sums, ["2021-03", "2021-06", "2021-09"])
    ledger.post([advance("advised", service_life_years=1), *advices])
    expected = [(f"2021-{day}", cash) for day, cash in zip(days, sums, strict=True)]
    assert dated(ledger, "Gen", "2021-01-31", lag_days=lag_days) == expected


@pytest.mark.parametrize(
    ("as_of", "lag_days", "day"),
    [
        ("2008-01-31", 0, "2008-03-10"),
        ("2008-06-30", 0, "2008-07-01"),
        ("2008-03-15", 20, "2008-03-30"),
    ],
)
def test_an_adjustment_after_the_end_is_paid_back_to_its_payer(ledger, as_of, lag_days, day):
    events = [paid(600_000, "2007-12-31", payer="A"), adjusted(-7000, "2008-03-10")]
    ledger.post([*ONE_YEAR, *events], accept=DOUBTS)
    assert dated(ledger, "PS1", as_of, lag_days=lag_days) == [(day, -7000)]
    assert dated(ledger, "A", as_of, lag_days=lag_days) == [(day, 7000)]
    rows = ledger.report("forecast value", discount_percent=0, as_of=as_of, lag_days=lag_days)
    assert [row.unrecovered for row in rows] == [407_000, 593_000]


@pytest.mark.parametrize(
    ("as_of", "day"), [("2007-03-05", "2007-03-31"), ("2007-04-15", "2007-04-16")]
)
def test_an_excess_refund_is_paid_back(ledger, as_of, day):
    refund = funded(service_life_years=1, date="2007-03-01", amount="-1000000")
    ledger.post([*ONE_YEAR, paid(100_000, "2007-02-28", payer="A"), refund], accept=DOUBTS)
    assert dated(ledger, "PS1", as_of) == [(day, -100_000)]


@pytest.mark.parametrize("ahead", [50_000, 70_000])
def test_cash_ahead_covers_the_next_credits_and_no_later_negative_one(ledger, ahead):
    events = [paid(450_000 + ahead, "2007-09-30", payer="A"), adjusted(-900, "2007-12-10")]
    ledger.post([*ONE_YEAR, *events], accept=DOUBTS)
    expected = [("2007-11-30", 100_000 - ahead), ("2007-12-10", -900), ("2007-12-31", 50_000)]
    assert dated(ledger, "PS1", "2007-09-30") == expected
    assert dated(ledger, "A", "2007-09-30") == [(day, -cash) for day, cash in expected]


def test_an_old_refund_does_not_ask_back_what_was_paid_for_a_roll_in(ledger):
    refund = funded(service_life_years=1, date="2006-12-31", amount="-200000")
    events = [{"type": "OwnBooksOpened"}, ONE_YEAR[0], *ONE_YEAR[2:], refund, roll_in("2007-06-01")]
    ledger.post([*events, paid(500_000, "2007-07-01")], accept=DOUBTS)
    assert dated(ledger, "PS1", "2007-08-01") == [("2007-08-02", 300_000)]
