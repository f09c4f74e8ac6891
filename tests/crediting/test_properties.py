"""What must hold of any history. A failure's seed reproduces it."""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal

import pytest

from gridledger import Ledger
from ledger.core.days import date_of, month_named
from projections.crediting.balances import balances
from tests.support.agreement import check_by_hand
from tests.support.histories import LAST_DAY, PARTIES, history, some_day

pytestmark = [pytest.mark.parametrize("seed", range(8)), pytest.mark.slow]


def figures(ledger):
    day = "2009-08-17"
    reports = ledger.balances(LAST_DAY), ledger.credits(as_of=LAST_DAY), ledger.service_life(day)
    return [*map(list, reports), list(ledger.net_rr(day)), list(ledger.flows(day))]


def test_balances_and_credits_equal_a_day_by_day_calculation(ledger, seed):
    events, day = history(seed), some_day(random.Random(seed), 2010, 2011)
    ledger.post(events)
    check_by_hand(ledger, events, day)


def test_net_rr_adds_up_to_the_annual_rr(ledger, seed):
    events, rng = history(seed), random.Random(seed)
    ledger.post(events)
    annual = {e["upgrade"]: Decimal(e["annual_rr"]) for e in events if "annual_rr" in e}
    for day in (some_day(rng, 2007, 2008) for _ in range(6)):
        sums = Counter()
        for row in ledger.net_rr(day):
            sums[row.upgrade] += row.net_rr
            assert abs(row.assigned_rr + row.pays - row.receives - row.net_rr) <= Decimal("0.03")
        assert sums == annual


def test_a_statement_foots_and_agrees_with_balances(ledger, seed):
    ledger.post(history(seed))
    rng = random.Random(seed)
    for party in PARTIES:
        first, last = some_day(rng, 2006, 2008), some_day(rng, 2009, 2011)
        statement = ledger.statement(party, from_=first, to=last)
        for account in statement.accounts:
            moved = sum(line.amount for line in account.movements)
            assert account.opening.balance + moved == account.closing.balance
        before = ledger.balances(first - dt.timedelta(1), party=party)
        assert statement.opening_balance == sum(row.balance for row in before)
        after = (row.balance for row in ledger.balances(last) if row.party == party)
        assert statement.closing_balance == sum(after)


def test_nobody_is_granted_credits_beyond_its_room(ledger, seed):
    ledger.post(history(seed))
    granted, billed = Counter(), Counter()
    lines = ledger.credits(as_of=LAST_DAY)
    for month in sorted({line.month for line in lines}):
        for line in (line for line in lines if line.month == month):
            granted[line.upgrade, line.payee] += line.amount
            billed[line.upgrade, line.payer] += line.amount
        for row in ledger.balances(date_of(month_named(month).stop - 1)):
            assert granted[row[:2]] <= row.funded + row.interest + billed[row[:2]]
    assert sum(granted.values()) > 0


def test_neither_order_nor_batching_changes_a_figure(ledger, tmp_path, seed):
    events, rng = history(seed), random.Random(seed)
    ledger.post(rng.sample(events, len(events)))
    # All but the studies and the funding may come in any order, and in any batches.
    basis = [e for e in events if e["type"] in ("AggregateStudyClosed", "UpgradeFunded")]
    rest = rng.sample([e for e in events if e not in basis], len(events) - len(basis))
    with Ledger(tmp_path / "batched.db") as batched:
        for event in basis:
            batched.post([event])
        while rest:
            size = rng.randrange(1, 20)
            batched.post(rest[:size])
            batched.balances(LAST_DAY)
            del rest[:size]
        assert figures(batched) == figures(ledger)


def test_checkpoints_made_later_give_the_figures_of_an_earlier_day(ledger, seed):
    ledger.post(history(seed))
    ledger.balances(LAST_DAY)
    rng = random.Random(seed)
    for day in (some_day(rng, 2005, 2011) for _ in range(8)):
        assert ledger.balances(day) == balances(ledger.view(cache="off"), as_of=day)
