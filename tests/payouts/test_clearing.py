"""The clearing vector, against the design's example and a plain iteration in floats."""

import random
from collections import Counter

import pytest

from ledger.payouts.rules.clearing import PROVIDER, Debt, clear


def by_iteration(debts, cash):
    """Start with everything paid, and cut each party to its funds until nothing moves."""
    paid = {debt: float(cents) for debt, cents in debts.items()}
    for _ in range(100_000):
        before = dict(paid)
        for party in {debt.debtor for debt in debts} - {PROVIDER}:
            left = max(0, cash[party] + sum(c for d, c in paid.items() if d.creditor == party))
            for month in sorted({debt.rank for debt in debts}):
                own = {d: c for d, c in debts.items() if d[:2] == (party, month)}
                taken = min(left, sum(own.values()))
                paid |= {debt: taken * cents / sum(own.values()) for debt, cents in own.items()}
                left -= taken
        if all(abs(before[debt] - paid[debt]) < 1e-7 for debt in debts):
            return paid
    raise AssertionError("It did not settle.")


@pytest.mark.parametrize("seed", range(150))
def test_the_payments_are_the_greatest_that_are_funded(seed):
    chance, parties = random.Random(seed), ["A", "B", "C", "D", "E"][: 2 + seed % 4]
    debts = {}
    for number in range(chance.randint(2, 14)):
        debtor, creditor = chance.sample(parties + [PROVIDER] * (seed % 3 == 0), 2)
        month = chance.choice(["2007-01", "2007-02", "2007-03"])
        debts[Debt(debtor, month, creditor, (str(number),))] = chance.randint(1, 90_000)
    cash = {party: chance.choice([0, 0, 1, -700, chance.randint(0, 60_000)]) for party in parties}
    paid = clear(debts, cash)

    expected, left = by_iteration(debts, cash), Counter(cash)
    for debt, cents in debts.items():
        assert 0 <= paid[debt] <= cents
        assert abs(paid[debt] - expected[debt]) < 1.01
        left[debt.debtor] -= paid[debt]
        left[debt.creditor] += paid[debt]
    for party in parties:
        own = [debt for debt in debts if debt.debtor == party]
        assert left[party] >= 0 or not any(paid[debt] for debt in own)
        assert left[party] <= 0 or all(paid[debt] == debts[debt] for debt in own)
    assert not clear({debt: cents - paid[debt] for debt, cents in debts.items()}, left)


def test_a_circle_clears_with_no_cash():
    circle = [Debt(debtor, "2007-01", creditor) for debtor, creditor in ("AB", "BC", "CA")]
    paid = clear(dict(zip(circle, (500, 700, 900), strict=True)), {})
    assert paid == dict.fromkeys(circle, 500)


def test_a_circle_of_billions_that_leaks_two_cents_is_solved_at_once():
    there, back, leak = (Debt(d, "2007-01", c) for d, c in ("AB", "BA", ("A", PROVIDER)))
    debts = {there: 10**12, back: 10**12, leak: 2}
    assert clear(debts, {}) == {}
    # Only A's one cent can leave the circle. It pays half of the leak, and so half of the rest.
    assert clear(debts, {"A": 1}) == {there: 10**12 // 2, back: 10**12 // 2, leak: 1}
