"""Each crediting choice on seeded histories: day by day, cached, explained and resettled."""

import random
from collections import Counter

import pytest

from projections.crediting.balances import balances
from tests.audit.test_explain import explained
from tests.support.agreement import check_by_hand
from tests.support.by_hand import CHOICES
from tests.support.events import chosen
from tests.support.histories import LAST_DAY, disputed_history, some_choice

pytestmark = pytest.mark.slow
# Its history reaches every choice.
SEED = 1
EVERY_OTHER = [chosen(reading, other) for reading, (_, other) in CHOICES.items()]


def some_bills(ledger):
    return [ledger.report("allocate monthly-bill", month=f"{year}-12") for year in (2008, 2011)]


@pytest.mark.parametrize("reading", CHOICES)
def test_a_choice_agrees_with_the_day_by_day_calculation_and_with_compare(ledger, reading):
    events, choice = disputed_history(SEED), chosen(reading, CHOICES[reading][1])
    ledger.post(events)
    before = {row[:2]: row for row in ledger.balances(LAST_DAY)}
    compared = ledger.report(
        "readings compare", reading=reading, choice=choice["choice"], as_of=LAST_DAY
    )
    bills = some_bills(ledger)
    ledger.post([choice])
    check_by_hand(ledger, [*events, choice], LAST_DAY)
    moved = {
        (*row[:2], figure): (now, then, then - now)
        for row in ledger.balances(LAST_DAY)
        for figure in row._fields[2:11]
        if (now := getattr(before.get(row[:2]), figure, 0)) != (then := getattr(row, figure))
    }
    assert moved, "This history does not reach the choice."
    assert {row[:3]: row[3:] for row in compared if row.upgrade} == moved
    assert any(row.upgrade is None for row in compared) == (some_bills(ledger) != bills)


@pytest.mark.parametrize("seed", range(3))
def test_choices_from_dates_and_for_single_upgrades_agree_too(ledger, cli, seed):
    rng, events = random.Random(seed), disputed_history(seed)
    ledger.post(events)
    for choice in (some_choice(rng, reading) for reading in [*CHOICES] * 3):
        ledger.post([choice])
        events.append(choice)
        assert ledger.balances(LAST_DAY) == balances(ledger.view(cache="off"), as_of=LAST_DAY)
    check_by_hand(ledger, events, LAST_DAY)
    cli("verify")


def test_credits_are_explained_to_the_cent_under_every_choice(ledger):
    ledger.post([*disputed_history(SEED), *EVERY_OTHER])
    for row in random.Random(0).sample(ledger.credits(as_of=LAST_DAY), 40):
        line = dict(zip(("month", "upgrade", "payer", "payee"), row, strict=False))
        for viewer in (None, row.payer or row.payee):
            assert explained(ledger, "credit", **line, party=viewer) == row.amount


def test_a_change_of_choice_in_closed_months_is_resettled_to_the_cent(ledger):
    def by_line(rows):
        sums = Counter()
        for row in rows:
            sums[row.month, row.upgrade, row.payer, row.payee] += row.amount
        return {line: amount for line, amount in sums.items() if amount}

    ledger.post(disputed_history(SEED))
    months = [f"{year}-{month:02}" for year in (2007, 2008) for month in range(1, 13)]
    for month in months[:-1]:
        ledger.close_month(month)
    issued = ledger.report("invoices")
    ledger.post(EVERY_OTHER)
    assert ledger.report("invoices") == issued
    assert ledger.report("resettlement")
    ledger.close_month(months[-1])
    assert by_line(ledger.report("invoices")) == by_line(ledger.credits(to=months[-1]))
    assert ledger.report("resettlement") == []
