"""A seeded year at an invented bank, whose reports overlap and come in any order.

The bank keeps its own list of lines, from which every expected figure is added up. Each month
Alder is invoiced 30,000 and Birch 10,000. They pay in the next, and the cash is then paid out.
"""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal
from typing import NamedTuple

import pytest

from gridledger import Ledger
from tests.bank.reports import (
    BANK_CASES,
    bai2,
    camt,
    check_sound,
    imported,
    received,
    reconciled,
    table,
)

pytestmark = pytest.mark.slow
ALDER, BIRCH = "Alder Coop", "Birch City"
OPENING = Decimal(5000)
DAY = dt.timedelta(1)


class Booked(NamedTuple):
    day: dt.date
    amount: Decimal
    code: int
    text: str
    reference: str


class Bank:
    def __init__(self, seed):
        self.random, self.lines, self.received = random.Random(seed), [], Counter()

    def book(self, day, amount, code, text, **parties):
        self.lines.append(Booked(day, Decimal(amount), code, text, f"FT{len(self.lines):07}"))
        self.lines.sort(key=lambda line: line.day)
        self.received.update(
            {{"alder": ALDER, "birch": BIRCH}[name]: n for name, n in parties.items()}
        )

    def balance(self, day):
        return OPENING + sum(line.amount for line in self.lines if line.day <= day)

    def take_payments(self, first, alder_invoice, birch_invoice):
        day, way = first + self.random.randrange(2, 10) * DAY, self.random.randrange(4)
        if way == 0:
            text = f"PLAINS HOLDINGS {alder_invoice}/{birch_invoice[4:]}"
            self.book(day, 40000, 195, text, alder=30000, birch=10000)
            return
        for amount in (15000, 15000) if way == 1 else (30000,):
            self.book(day, amount, 195, "WIRE FROM ALDER ELEC", alder=amount)
        self.book(day + DAY, 10000, 165, f"CITY OF BIRCH {birch_invoice}", birch=10000)
        if way == 2:
            self.book(
                day + 3 * DAY, -10000, 557, f"RETURN CITY OF BIRCH {birch_invoice}", birch=-10000
            )
            self.book(day + 3 * DAY, -35, 698, "RETURNED ITEM FEE")
            self.book(day + 8 * DAY, 10000, 195, "CITY OF BIRCH", birch=10000)

    def send(self, sums):
        if self.random.random() < 0.3:
            self.book(sums[0].date, -sum(row.amount for row in sums), 447, f"ACH {sums[0].payout}")
            return
        for row in sums:
            text = self.random.choice([row.reference, row.name.upper()])
            self.book(row.date + DAY, -row.amount, 495, f"WIRE OUT {text}")
        if self.random.random() < 0.3:
            self.book(row.date + 2 * DAY, row.amount, 266, f"RETURNED WIRE {row.name.upper()}")

    def report(self, first, last):
        """One of some days, in any format."""
        own = [line for line in self.lines if first <= line.day <= last]
        form = self.random.randrange(3) if own else 0
        if form == 0:
            entries = ((line.day, line.amount, line.reference, line.text) for line in own)
            return camt(
                first, last, *entries, opening=self.balance(first - DAY), closing=self.balance(last)
            )
        if form == 1:
            rows = (f"{n},{line.day},{line.text},{line.amount}" for n, line in enumerate(own, 1))
            return table(*rows, heading="ID,Date,Description,Amount")
        balance, rows = self.balance(first - DAY), []
        for line in own:
            balance += line.amount
            rows.append(f"{line.day:%m/%d/%Y},{line.text},{line.amount},{balance}")
        return table(
            *rows[:: self.random.choice([1, -1])], heading="Date,Description,Amount,Balance"
        )

    def reports(self, first, last):
        """Each day with a line has a final report, and some an interim one with a line too many."""
        reports = []
        for day in sorted({last, *(line.day for line in self.lines if first <= line.day <= last)}):
            own = [(x.code, abs(x.amount), x.reference, x.text) for x in self.lines if x.day == day]
            reports.append(
                bai2(day, *own, opening=self.balance(day - DAY), closing=self.balance(day))
            )
            if self.random.random() < 0.4:
                memos = [(code, amount, f"M{ref}", text) for code, amount, ref, text in own[:1]]
                reports.append(bai2(day, *memos, (195, 777, "M0", "ALDER ELEC"), interim=True))
        for _ in range(2):
            start = first + self.random.randrange(-20, (last - first).days) * DAY
            reports.append(
                self.report(start, min(last, start + self.random.randrange(3, 30) * DAY))
            )
        return self.random.sample(reports, len(reports))


def check_month(ledger, bank, last):
    balance = bank.balance(last)
    assert tuple(reconciled(ledger, last)) == (balance, 0, balance, 0, 0, OPENING), last


@pytest.mark.parametrize("seed", [1, 2])
def test_a_year_reconciles_to_zero_each_month(ledger, seed):
    ledger.post_files(BANK_CASES / "setup.jsonl")
    bank, every_report, month_ends = Bank(seed), [], []
    for month in range(1, 13):
        first = dt.date(2025 + month // 12, month % 12 + 1, 1)
        last = (first + 31 * DAY).replace(day=1) - DAY
        closed = ledger.close_month(f"2025-{month:02}", due=first + 19 * DAY)
        numbers = {row.party: row.number for row in closed.invoices}
        bank.take_payments(first, numbers[ALDER], numbers[BIRCH])
        reports = bank.reports(first, first + 21 * DAY)
        for report in reports:
            imported(ledger, report)
        bank.send(ledger.payout(date=first + 23 * DAY).lines)
        bank.book(last, -25, 661, "ACCOUNT ANALYSIS FEE")
        bank.book(last, "1.17", 354, "INTEREST PAID")
        for report in (later := bank.reports(first + 22 * DAY, last)):
            imported(ledger, report)
        check_month(ledger, bank, last)
        every_report += reports + later
        month_ends.append(last)
    assert received(ledger, last) == bank.received == {ALDER: 360000, BIRCH: 120000}
    assert [row.amount for row in ledger.report("bank lines")].count(777) == 0
    check_sound(ledger, last)

    # Another ledger has the same invoices and no payout, and gets the whole year in any order.
    with Ledger("shuffled.db") as other:
        other.post_files(BANK_CASES / "setup.jsonl")
        other.close_month("2025-12", catch_up=True)
        for report in bank.random.sample(every_report, len(every_report)):
            imported(other, report)
        assert sorted((row.date, row.amount) for row in other.report("bank lines")) == sorted(
            (line.day, line.amount) for line in bank.lines
        )
        for last in month_ends:
            proof = reconciled(other, last)
            assert (proof.ledger_balance, proof.difference) == (bank.balance(last), 0)
        assert received(other, last) == bank.received
