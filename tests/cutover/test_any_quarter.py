"""A history that is cut over at any quarter's end goes on as the whole history does, to the cent.

The whole history is the oracle: `tests/crediting` holds it to a calculation by hand. Set
GRIDLEDGER_CUTOVERS=200 for that many histories.
"""

import os
import random
from decimal import Decimal

import pytest

from gridledger import Ledger
from ledger.core.days import date_of, month_end
from ledger.core.doubts import DoubtKind
from tests.support.by_hand import CHOICES
from tests.support.events import advance, funded, paid, roll_in
from tests.support.histories import (
    PARTIES,
    disputed_history,
    history,
    some_choice,
    some_day,
    some_money,
)

pytestmark = pytest.mark.slow
SEEDS = range(int(os.environ.get("GRIDLEDGER_CUTOVERS", "4")))
MONTHS = [f"{year}-{month:02}" for year in range(2007, 2012) for month in range(1, 13)]
QUARTER_ENDS = [str(date_of(month_end(month))) for month in ["2006-12", *MONTHS[2:-3:3]]]
LAST_DAY = "2011-12-31"
ANYTHING = {"accept": list(DoubtKind)}


def repaid_upgrades(rng):
    """One of each kind of `repayment`, paid by hand too early, too late and too much."""
    for way in ("level", "equal_principal", "bill_credits", "advised"):
        dates = {
            "date": str(some_day(rng, 2006, 2006)),
            "in_service": str(some_day(rng, 2007, 2008)),
        }
        term = {"service_life_years" if way == "advised" else "repayment_years": rng.randint(2, 5)}
        yield advance(way, upgrade=way, amount=some_money(rng, 2_000_000), **dates, **term)
        if rng.random() < 0.3 and min(term.values()) > 2:
            yield roll_in(str(some_day(rng, 2009, 2009))[:5] + "01-01", way)
        for _ in range(4):
            day = str(some_day(rng, 2007, 2011))
            yield paid(some_money(rng, 60_000), day, upgrade=way, payee="Gen")
    for month in rng.sample(MONTHS[24:], 8):
        sums = {"amount": some_money(rng, 50_000)}
        yield {
            "type": "TransmissionChargePaid",
            "upgrade": "bill_credits",
            "date": f"{month}-09",
            **sums,
        }
        yield {
            "type": "CreditAdvised",
            "upgrade": "advised",
            "payee": "Gen",
            "month": month,
            **sums,
        }


def dealings(rng, events):
    """An upgrade with an assignment and a refund, and adjustments on any upgrade."""
    seller, buyer = rng.sample(PARTIES, 2)
    terms = {"upgrade": "W", "sponsor": seller, "service_life_years": 4, "owner": "Grid"}
    yield funded(date="2005-06-30", **terms)
    yield funded(date=str(some_day(rng, 2007, 2007)), amount="-" + some_money(rng, 9_000), **terms)
    sold = {"assignor": seller, "assignee": buyer, "percent": rng.choice([40, 100])}
    yield {
        "type": "CreditsAssigned",
        "date": str(some_day(rng, 2008, 2009)),
        "upgrade": "W",
        **sold,
    }
    yield roll_in(str(some_day(rng, 2010, 2010)), "W")
    for event in events:
        if event["type"] == "AggregateStudyClosed" and event["study"].startswith("AS"):
            event["impacts"] += [
                row | {"upgrade": "W"} for row in event["impacts"] if row["upgrade"] == "U1"
            ]
    for upgrade in ("W", "U1", "U2"):
        payer, payee = rng.sample(PARTIES, 2)
        amount, day = rng.choice(["", "-"]) + some_money(rng, 20_000), some_day(rng, 2007, 2011)
        sides = {"upgrade": upgrade, "payer": rng.choice([payer, None]), "payee": payee}
        yield {
            "type": "CreditAdjusted",
            "date": str(day),
            "amount": amount,
            "reason": "Agreed",
            **sides,
        }


def whole_history(seed):
    rng = random.Random(f"cut-over {seed}")
    events = disputed_history(seed) if seed % 3 == 2 else history(seed)
    if seed % 3 == 2:
        events += [some_choice(rng, reading) for reading in rng.sample(sorted(CHOICES), 4)]
    return [*events, *repaid_upgrades(rng), *dealings(rng, events)]


def new_ledger(events):
    ledger = Ledger(":memory:")
    ledger.post(events, **ANYTHING)
    return ledger


def cut_over(whole, events, day, tmp_path):
    """The standing facts and the opening events raise no doubt that the facts alone do not."""
    cut = new_ledger([event for event in events if event["type"] != "CreditPaid"])
    path = tmp_path / f"opening.{random.Random(day).choice(['jsonl', 'csv', 'xlsx'])}"
    whole.export("opening", path, as_of=day)
    cut.post_files(path)
    cut.post([e for e in events if e["type"] == "CreditPaid" and e["date"] > day], **ANYTHING)
    return cut


def assert_same_later_figures(whole, cut, day):
    def both(report, **options):
        return [[*ledger.report(report, **options)] for ledger in (whole, cut)]

    was, now = both("balance-history", from_=day, to=LAST_DAY, every="quarter")
    assert now == was
    was, now = both("credits", from_=str(date_of(month_end(day[:7]) + 1))[:7], as_of=LAST_DAY)
    assert now == was
    for as_of in (day, "2011-11-17"):
        was, now = both("unpaid", as_of=as_of)
        assert now == was
    # A roll-in that was never invoiced is not brought forward, so only the credits agree.
    cash = both("forecast cash", as_of="2011-11-17", lag_days=20, repeat_last_year=True)
    was, now = ([row[:6] for row in rows if row.receives or row.pays] for rows in cash)
    assert now == was
    # A schedule's first row has the funding and interest since the cut-over, so those differ.
    was, now = (
        [row._replace(funded=0, interest=0) for row in rows if str(row.date) > day]
        for rows in both("repayment", as_of="2011-11-17")
    )
    assert now == was
    was, now = (
        {(row.upgrade, row.party): row.to_date for row in rows}
        for rows in both("variance", as_of=LAST_DAY)
    )
    assert now.items() <= was.items()
    # A history may give back, at random, cash that had counted as due. That is its own flaw.
    flaws = [check.detail for check in cut.verify() if check.result != "ok"]
    assert all("It gave back cash" in flaw for flaw in flaws), flaws


@pytest.mark.parametrize("seed", SEEDS)
def test_a_history_that_was_paid_by_hand(seed, tmp_path):
    events = whole_history(seed)
    whole = new_ledger(events)
    for day in random.Random(seed).sample(QUARTER_ENDS, 2):
        assert_same_later_figures(whole, cut_over(whole, events, day, tmp_path), day)


def run_the_desk(ledger, months, receipts, rng=None):
    """Each month is closed, and then has receipts and mostly a payout. `rng` makes new receipts."""
    for month in months:
        next_month = str(date_of(month_end(month) + 1))[:7]
        ledger.close_month(month, catch_up=True, due=f"{next_month}-20", **ANYTHING)
        if rng:
            owing = ledger.report("accounts", as_of=date_of(month_end(month)))
            receipts[month] = [
                {"type": "PaymentReceived", "party": row.party, "date": f"{next_month}-15"}
                | {"amount": round(row.owed * part / 100, 2)}
                for row in owing
                if row.owed > 1 and (part := rng.choice([0, 60, 100, 100, 110]))
            ]
        ledger.post(receipts[month], **ANYTHING)
        if random.Random(month).random() < 0.6:
            ledger.payout(date=f"{next_month}-25", **ANYTHING)


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_a_history_with_closes_and_payouts(seed, tmp_path):
    rng, receipts = random.Random(seed), {}
    events = [
        event
        for event in whole_history(seed + 1)
        if event["type"] != "CreditPaid" or (rng.random() < 0.3 and Decimal(event["amount"]) > 0)
    ]
    whole, months = new_ledger(events), MONTHS[2:-3:3]
    run_the_desk(whole, months, receipts, rng)
    day = rng.choice(QUARTER_ENDS[1:])
    cut = cut_over(whole, events, day, tmp_path)
    cut.post(receipts[day[:7]], **ANYTHING)
    if random.Random(day[:7]).random() < 0.6:
        cut.payout(date=str(date_of(month_end(day[:7]) + 25)), **ANYTHING)
    run_the_desk(cut, [month for month in months if month > day[:7]], receipts)

    assert_same_later_figures(whole, cut, day)
    for as_of in (day, LAST_DAY):
        was, now = (
            {row.party: row.owed for row in ledger.report("accounts", as_of=as_of) if row.owed}
            for ledger in (whole, cut)
        )
        assert now == was
    was, now = (
        [
            (row.party, row.date, row.amount)
            for row in ledger.report("invoices register")
            if str(row.date) > day
        ]
        for ledger in (whole, cut)
    )
    assert now == was
