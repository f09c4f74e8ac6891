"""A desk cuts over, books a year, and keeps correcting the months that it has booked.

`Books` has the facts as they now stand, and its own arithmetic. Each upgrade has one customer, so a
month's credit is 1,000 for each MW. Interest is 0.02% a day.
"""

import datetime as dt
import random
from collections import Counter
from pathlib import Path

import pytest

from tests.audit.pack import Pack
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
FUNDERS = {"Elm": "Mesa", "Yew": "Bluff", "Oak": "Tern", "Ash": "Wren"}
OPENING, BAD_DEBTS = ("Equity:OpeningBalances", None), ("Expenses:BadDebts", None)
CUTOVER = "2024-12-31"


def end_of(month):
    return dt.date(2025 + month // 12, month % 12 + 1, 1) - dt.timedelta(1)


class Books:
    def __init__(self):
        self.mw, self.sold_mw = {"Alder": 30, "Birch": 10}, 20
        # By id: the month, who or what is debited, who or what is credited, and the dollars.
        self.moves = {}

    def at(self, month):
        """Tern's credit is a quarter of a sale at 1,000 a MW, and the provider owes it."""
        moves = [*self.moves.values(), (month, (EXPENSE, None), "Tern", 250 * self.sold_mw * month)]
        moves += [(month, *pair, 1000 * self.mw[pair[0]] * month) for pair in SPONSORS.items()]
        sums = Counter()
        for when, debited, credited, dollars in moves:
            sums[debited] += dollars if when <= month else 0
            sums[credited] -= dollars if when <= month else 0
        return {
            key if isinstance(key, tuple) else (RECEIVABLE if n > 0 else PAYABLE, key): n
            for key, n in sums.items()
            if n
        }


class Year:
    """Each method does one thing to the ledger, and the same to `books`."""

    def __init__(self, desk, seed):
        self.desk, self.ledger, self.books = desk, desk.ledger, Books()
        self.chance, self.moves, self.late = random.Random(seed), self.books.moves, []

    def cut_over(self):
        sale = {"id": "sale", "date": "2025-01-01", "mw": "20", "rate_per": "month"}
        self.desk.post(
            funded(upgrade="Oak", sponsor="Tern", **TERMS),
            funded(upgrade="Ash", sponsor="Wren", owner="North", **TERMS),
            service("Alder", 30),
            service("Birch", 10, upgrade="Yew"),
            point_to_point({"Oak": "0.25"}, **sale),
        )
        balance = {"type": "BalanceBroughtForward", "date": CUTOVER, "balance": 6_000_000}
        unpaid = {"type": "UnpaidBroughtForward", "date": CUTOVER, "payer": "Alder"}
        self.desk.post(
            *(balance | {"upgrade": name, "party": party} for name, party in FUNDERS.items()),
            unpaid | {"upgrade": "Elm", "payee": "Mesa", "amount": 7000},
            unpaid | {"id": "old-charge", "amount": 850},
        )
        self.moves |= {"old": (0, "Alder", "Mesa", 7000), "old-charge": (0, "Alder", OPENING, 850)}

    def roll_in(self, day):
        """In February, so its interest is never compounded."""
        first_time = "roll-in" not in self.moves
        self.moves["roll-in"] = 2, "North", "Wren", 6_000_000 + 1200 * (31 + day)
        if first_time:
            return self.desk.event("RollIn", f"02-{day}", upgrade="Ash", id="roll-in")
        return self.desk.correct("roll-in", date=f"2025-02-{day}")

    def receive(self, name, party, dollars, month, day):
        self.moves[name] = month, (BANK, None), party, dollars
        return self.desk.receive(party, dollars, f"{month:02}-{day:02}", id=name)

    def bounce(self, name, month):
        _, bank, party, dollars = self.moves[name]
        self.moves[f"{name}-back"] = month, party, bank, dollars
        return self.desk.event("PaymentReturned", f"{month:02}-27", payment=name)

    def pay_out(self, month):
        for party, dollars in self.desk.payout(f"{month:02}-25").items():
            self.moves[f"to-{party}-{month}"] = month, party, (BANK, None), dollars

    def dispute(self, month):
        """It holds a payout back, and is no movement."""
        invoice = self.desk.invoice("Birch", month - 1).number
        told = {"id": "dispute", "invoice": invoice, "amount": 500, "reason": "Contested"}
        self.desk.event("InvoiceDisputed", f"{month:02}-02", **told)

    def bad_debt(self, month, borne_by):
        terms = {"date": f"2025-{month:02}-03", "borne_by": borne_by, "reason": "Settled"}
        self.ledger.bad_debt("Birch", amount=300, **terms)
        loser = "Bluff" if borne_by == "payees" else BAD_DEBTS
        self.moves[f"bad-{month}"] = month, loser, "Birch", 300

    def run(self, month):
        """Birch is always behind, so it has something to dispute and to cancel."""
        if month == 2:
            self.roll_in(10)
        if month == 4:
            self.dispute(month)
        if month in (5, 9):
            self.bad_debt(month, "payees" if month == 5 else "provider")
        if month == 7:
            self.desk.event("DisputeClosed", "07-02", dispute="dispute", outcome="It stands")
        if month > 1:
            for party, most in (("Alder", 42000), ("Birch", 5000)):
                self.receive(f"{party}-{month}", party, self.chance.randrange(2000, most), month, 5)
        self.pay_out(month)
        if month in (3, 8):
            self.bounce(f"{self.chance.choice(sorted(SPONSORS))}-{month}", month)

    def err(self, month):
        """Change something in that month or an earlier one. Gives the receipt."""
        books, chance, choice = self.books, self.chance, self.chance.randrange(6)
        if choice == 0:
            books.mw[party := chance.choice(sorted(SPONSORS))] += chance.choice([-1, 1, 3])
            return self.desk.correct(SERVICES[party], impact_mw=str(books.mw[party]))
        if choice == 1:
            books.sold_mw += chance.choice([-1, 2])
            return self.desk.correct("sale", mw=str(books.sold_mw))
        if choice == 2:
            self.moves["old-charge"] = 0, "Alder", OPENING, self.moves["old-charge"][3] + 40
            return self.desk.correct("old-charge", amount=self.moves["old-charge"][3])
        if choice == 3 and self.late:
            del self.moves[name := self.late.pop()]
            return self.desk.reverse(name)
        self.late.append(name := f"late-{self.ledger.view().position}")
        dollars, when = chance.randrange(1000, 90000), chance.randint(1, month)
        return self.receive(name, "Alder", dollars, when, 10 + month)


def invoiced(ledger, day):
    """The provider's part of the plain trial balance, with each party on its own side."""
    sums = net(row for row in ledger.report("trial-balance", as_of=day) if row.upgrade is None)
    return {
        (PAYABLE if account == RECEIVABLE and n < 0 else account, party): n
        for (account, party), n in sums.items()
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_years_entries_add_up_to_the_accrued_trial_balance(desk, seed):
    year, entries = Year(desk, seed), {}
    books, ledger = year.books, desk.ledger
    year.cut_over()
    for month in range(1, 13):
        year.run(month)
        assert accrued(ledger, end_of(month)) == books.at(month)
        ledger.close_month(f"2025-{month:02}")
        assert invoiced(ledger, end_of(month)) == books.at(month)
        if month == 6:
            continue
        if entries and (month == 4 or year.chance.random() < 0.6):
            # After the close, so that the entry must accrue what no invoice has yet.
            receipt = year.roll_in(20) if month == 4 else year.err(max(entries))
            assert f"The entry for 2025-{max(entries) + 1:02} will carry" in receipt.warnings[0]
        entries[month] = book(desk, month)
        rows = [row for entry in entries.values() for row in entry]
        assert net(rows) == books.at(month) == accrued(ledger, end_of(month))
        for earlier in range(month):
            through = f"{end_of(earlier):%Y-%m}"
            assert net(row for row in rows if row.for_month <= through) == books.at(earlier)
        if month < 12 and year.chance.random() < 0.5:
            year.err(month)

    changes = [row for entry in entries.values() for row in entry if "Change to" in row.memo]
    assert len({row.date for row in changes}) >= 4
    for month, entry in entries.items():
        assert ledger.report("gl entry", month=f"2025-{month:02}") == entry
        assert {row.date for row in entry} == {end_of(month)}
        steps = ledger.report("explain entry", month=f"2025-{month:02}")
        assert "A change of rules" not in {step.step for step in steps}

    rolled = assert_rolls_forward(ledger, "2025-04-01", "2025-12-31", "2025-03-31")[BANK, None]
    later = {name: move for name, move in books.moves.items() if move[0] >= 4}
    assert rolled.received == sum(move[3] for move in later.values() if move[1] == (BANK, None))
    assert rolled.paid_out == -sum(move[3] for name, move in later.items() if name[:3] == "to-")
    assert rolled.returned == -sum(move[3] for name, move in later.items() if "back" in name)
    assert_rolls_forward(ledger, "2025-02-11", "2025-07-19", "2025-02-10")
    assert_rolls_forward(ledger, "2024-10-01", "2025-03-31", "2024-09-30")

    first, last = [("2024-07-01", "2025-12-31"), ("2025-04-01", "2025-09-30")][seed % 2]
    ledger.export("evidence", "pack.zip", from_=first, to=last)
    pack = Pack(Path("pack.zip").read_bytes())
    assert (pack.page.count(" agrees"), pack.page.count("DIFFERS")) == (10, 0)
    pack.assert_each_row_has_its_detail()
