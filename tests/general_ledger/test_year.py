"""A desk books a year, and keeps correcting the months that it has booked.

`Books` has the facts as they now stand, and its own arithmetic. Each upgrade has one customer, so a
month's credit is 1,000 for each MW.
"""

import datetime as dt
import random
from collections import Counter

import pytest

from tests.general_ledger.sums import (
    BANK,
    EXPENSE,
    PAYABLE,
    RECEIVABLE,
    accrued,
    assert_rolls_forward,
    book,
    net,
)
from tests.subledger.desk import TERMS, service
from tests.support.events import funded, point_to_point

SPONSORS = {"Alder": "Mesa", "Birch": "Bluff"}
SERVICES = {"Alder": "Alder-Elm", "Birch": "Birch-Yew"}


def end_of(month):
    return dt.date(2025 + month // 12, month % 12 + 1, 1) - dt.timedelta(1)


class Books:
    def __init__(self):
        self.mw, self.sold_mw = {"Alder": 30, "Birch": 10}, 20
        # By id: the month, the party, and the dollars that came into the bank.
        self.cash = {}

    def at(self, month):
        """Tern's credit is a quarter of a sale at 1,000 a MW, and the provider owes it."""
        owes = Counter({"Tern": -250 * self.sold_mw * month})
        for customer, sponsor in SPONSORS.items():
            owes[customer] += 1000 * self.mw[customer] * month
            owes[sponsor] -= 1000 * self.mw[customer] * month
        sums = {(EXPENSE, None): 250 * self.sold_mw * month, (BANK, None): 0}
        for when, party, dollars in self.cash.values():
            if when <= month:
                owes[party] -= dollars
                sums[BANK, None] += dollars
        sums |= {(RECEIVABLE if n > 0 else PAYABLE, party): n for party, n in owes.items()}
        return {account: dollars for account, dollars in sums.items() if dollars}


def err(desk, books, chance, month):
    """Change something in an earlier month. Gives the receipt."""
    choice, party = chance.randrange(4), chance.choice(sorted(SPONSORS))
    if choice == 0:
        books.mw[party] += chance.choice([-2, -1, 1, 3])
        return desk.correct(SERVICES[party], impact_mw=str(books.mw[party]))
    if choice == 1:
        books.sold_mw += chance.choice([-1, 2])
        return desk.correct("sale", mw=str(books.sold_mw))
    if choice == 2 and (late := [name for name in books.cash if name.startswith("late")]):
        del books.cash[name := chance.choice(late)]
        return desk.reverse(name)
    when, dollars = chance.randint(1, month), chance.randrange(1000, 90000)
    books.cash[f"late-{month}"] = when, party, dollars
    return desk.receive(party, dollars, f"{when:02}-{10 + month}", id=f"late-{month}")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_years_entries_add_up_to_the_accrued_trial_balance(desk, seed):
    chance, books, ledger, entries = random.Random(seed), Books(), desk.ledger, {}
    sale = point_to_point({"Oak": "0.25"}, id="sale", date="2025-01-01", mw="20", rate_per="month")
    oak = funded(upgrade="Oak", sponsor="Tern", **TERMS)
    desk.post(service("Alder", 30), service("Birch", 10, upgrade="Yew"), oak, sale)
    for month in range(1, 13):
        for party in SPONSORS if month > 1 else ():
            dollars = chance.randrange(500, 1400) * books.mw[party]
            books.cash[f"{party}-{month}"] = month, party, dollars
            desk.receive(party, dollars, f"{month:02}-05", id=f"{party}-{month}")
        for party, dollars in desk.payout(f"{month:02}-25").items():
            books.cash[f"to-{party}-{month}"] = month, party, -dollars
        ledger.close_month(f"2025-{month:02}")
        if month == 6:
            continue
        if entries and chance.random() < 0.5:
            # After the close, so that the entry must accrue what no invoice has yet.
            receipt = err(desk, books, chance, max(entries))
            assert f"The entry for 2025-{max(entries) + 1:02} will carry" in receipt.warnings[0]
        entries[month] = book(desk, month)
        rows = [row for entry in entries.values() for row in entry]
        assert net(rows) == books.at(month) == accrued(ledger, end_of(month))
        for earlier in range(1, month):
            assert net(r for r in rows if r.for_month <= f"2025-{earlier:02}") == books.at(earlier)
        if month < 12 and chance.random() < 0.5:
            err(desk, books, chance, month) if f"late-{month}" not in books.cash else None

    changes = [row for entry in entries.values() for row in entry if "Change to" in row.memo]
    assert len({row.date for row in changes}) >= 4
    for month, entry in entries.items():
        assert ledger.report("gl entry", month=f"2025-{month:02}") == entry
        assert {row.date for row in entry} == {end_of(month)}
    steps = ledger.report("explain entry", month="2025-12")
    assert "A change of rules" not in {step.step for step in steps}
    rolled = assert_rolls_forward(ledger, "2025-04-01", "2025-12-31", "2025-03-31")
    cash = [dollars for month, _, dollars in books.cash.values() if month >= 4]
    assert rolled[BANK, None].received == sum(dollars for dollars in cash if dollars > 0)
    assert rolled[BANK, None].paid_out == sum(dollars for dollars in cash if dollars < 0)
    assert_rolls_forward(ledger, "2025-02-11", "2025-07-19", "2025-02-10")
