"""A sponsor that knows only its own sums gets the figures of its provider's ledger."""

import random

import pytest

from gridledger import Ledger
from tests.support.events import advised, funded, paid
from tests.support.histories import LAST_DAY, history, some_day, some_money

SPONSOR, UPGRADE = "Own Wind", "U1"
FIGURES = "funded", "credits_received", "interest", "written_off", "rolled_in", "balance"


def new_ledger(name):
    ledger = Ledger(name)
    ledger.init()
    return ledger


def provider_and_terms(seed, rng):
    """A seeded history in which the sponsor funds part of U1, and what the sponsor knows of U1."""
    terms = {"in_service": str(some_day(rng, 2007, 2007)), "service_life_years": 3}
    priced = {"annual_rr": some_money(rng, 2_000_000), "rating_mw": "400", **terms}
    fundings = [
        {"date": str(some_day(rng, year, year)), "sponsor": party, "amount": some_money(rng, 10**6)}
        for party, year in ((SPONSOR, 2005), ("ASH", 2006), (SPONSOR, rng.choice([2006, 2008])))
    ]
    replaced = ("UpgradeFunded", UPGRADE), ("CreditPaid", UPGRADE)
    others = [one for one in history(seed) if (one["type"], one.get("upgrade")) not in replaced]
    provider = new_ledger("provider.db")
    provider.post([*others, *(funded(**priced, **one) for one in fundings)], accept="implausible")
    known = [
        {"type": "UpgradeFunded", "upgrade": UPGRADE, "repayment": "advised", **terms, **one}
        for one in fundings
        if one["sponsor"] == SPONSOR
    ]
    known += [one for one in others if (one["type"], one.get("upgrade")) == ("RollIn", UPGRADE)]
    return provider, known


def due_to_the_sponsor(provider, first_year, last_year):
    lines = provider.credits(from_=f"{first_year}-01", to=f"{last_year}-12", upgrade=UPGRADE)
    return [line for line in lines if line.payee == SPONSOR and line.amount]


def receipts_for(lines, year, rng):
    """They are paid in the next year, some short and some never."""
    return [
        paid(
            str(rng.choice([line.amount, line.amount, round(line.amount / 3, 2)])),
            str(some_day(rng, year + 1, year + 1)),
            payee=SPONSOR,
            payer=line.payer,
            id=f"{line.month} {line.payer}",
        )
        for line in lines
        if line.amount > 1 and rng.random() < 0.9
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_own_books_agree_to_the_cent_through_the_end_of_a_service_life(seed):
    rng = random.Random(f"own books {seed}")
    provider, known = provider_and_terms(seed, rng)
    for year in range(2007, 2011):
        if receipts := receipts_for(due_to_the_sponsor(provider, year, year), year, rng):
            provider.post(receipts, accept="implausible")
            known += receipts
    advices = [
        advised(str(line.amount), line.month, upgrade=UPGRADE, payee=SPONSOR, payer=line.payer)
        for line in due_to_the_sponsor(provider, 2007, 2011)
    ]
    assert advices
    own = new_ledger("own.db")
    own.post([{"type": "OwnBooksOpened"}, *known, *advices])

    for day in [*(some_day(rng, 2007, 2011) for _ in range(8)), LAST_DAY]:
        (theirs,) = provider.balances(as_of=day, party=SPONSOR)
        (ours,) = own.balances(as_of=day)
        for figure in (*FIGURES, "receivable", "ends"):
            assert getattr(ours, figure) == getattr(theirs, figure), (day, figure)
    assert ours.ends < LAST_DAY
    assert ours.balance == ours.receivable
