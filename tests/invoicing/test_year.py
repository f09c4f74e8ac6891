"""An invented year at the desk, run from workbooks. Every expected figure is worked by hand.

U1's RR is 100,000 a month on 100 MW, funded 60/40. A (30 MW) and B (10 MW) start in January.
C (20 MW) starts in March, and divides its 20,000 as 30% to A, 10% to B and 60% to the sponsors.
A and B pass on what they receive. A reservation earns 0.2 × 50 MW × 1,000 from June to August.
"""

import datetime as dt
from collections import Counter
from decimal import Decimal

import pytest
from openpyxl import Workbook

pytestmark = pytest.mark.slow
YEAR = {
    ("A", "PS1"): 2 * 18000 + 10 * 21600,
    ("A", "PS2"): 2 * 12000 + 10 * 14400,
    ("B", "PS1"): 2 * 6000 + 10 * 7200,
    ("B", "PS2"): 2 * 4000 + 10 * 4800,
    ("C", "A"): 10 * 6000,
    ("C", "B"): 10 * 2000,
    ("C", "PS1"): 10 * 7200,
    ("C", "PS2"): 10 * 4800,
    (None, "PS1"): 3 * 6000,
    (None, "PS2"): 3 * 4000,
}
FUNDING = "Type,Date,Upgrade,Sponsor,Amount,Annual RR,In service,Service life years,Rating MW"
NETWORK = "Type,Date,Service,Customer,Kind,Upgrade,Impact MW"
RESERVATIONS = "Type,ID,Date,End,Service,Customer,Kind,MW,Rate,Upgrade,Response factor"
PAYMENTS = "Type,Date,Upgrade,Payer,Payee,Amount"


def workbook(name, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, (headings, *rows) in sheets.items():
        sheet = book.create_sheet(title)
        for row in (["Settlement desk, 2007"], [], headings.split(","), *rows):
            sheet.append(row)
    book.save(name)
    return name


def network(customer, month, impact_mw):
    first = dt.date(2007, month, 1)
    return "Service commenced", first, f"NITS-{customer}", customer, "Network", "U1", impact_mw


def reservation(reference, mw):
    days = dt.date(2007, 6, 1), dt.date(2007, 8, 31)
    return "Service commenced", reference, *days, 7001, "P", "Short-term firm", mw, 1000, "U1", 0.2


def opening():
    terms = 1200000, dt.date(2007, 1, 1), 40, 100
    funding = [
        ("Upgrade funded", dt.date(2006, 12, 31), "U1", sponsor, amount, *terms)
        for sponsor, amount in (("PS1", "$6,000,000.00"), ("PS2", 4000000))
    ]
    services = NETWORK, network("A", 1, 30), network("B", 1, 10)
    return workbook("opening.xlsx", Funding=(FUNDING, *funding), Services=services)


def by_pair(rows, field="amount"):
    sums = Counter()
    for row in rows:
        sums[row.get("payer"), row["payee"]] += Decimal(row[field])
    return sums


class Desk:
    def __init__(self, cli):
        self.cli = cli
        self.issued = {}
        self.bank_rows = []

    def month(self, number):
        """A pays by the bank's year-to-date workbook, B by a lump sum, and the rest in full."""
        month, day = f"2007-{number:02}", dt.date(2007 + number // 12, number % 12 + 1, 15)
        lines = self.issued[month] = self.cli.rows("close", month)
        earlier, owed = len(self.bank_rows), by_pair(lines)
        self.bank_rows += [
            ("Credit paid", day, "U1", "A", payee, owed["A", payee]) for payee in ("PS1", "PS2")
        ]
        posted = self.cli("post", workbook("bank.xlsx", Receipts=(PAYMENTS, *self.bank_rows)))
        assert "Posted 2 events" in posted.stdout
        assert (f"Skipped {earlier} events" in posted.stdout) == bool(earlier)
        assert "Warning" not in posted.stderr
        lump_sum = owed["B", "PS1"] + owed["B", "PS2"]
        self.cli("pay", "--date", day, "--payer", "B", "--amount", lump_sum)
        assert not {row["payer"] for row in self.cli.rows("pay", "--date", day)} & {"A", "B"}
        assert self.cli.rows("aging", "--as-of", day) == []

    def months(self, first, last):
        for number in range(first, last + 1):
            self.month(number)

    def resettled_in(self, month):
        return [row for row in self.issued[month] if row["kind"] == "resettlement"]


@pytest.mark.both_databases
def test_a_year_from_workbooks_invoices_and_pays_exactly_the_credits_due(cli):
    desk = Desk(cli)
    cli("post", opening())
    assert "Skipped 4 events" in cli("post", "opening.xlsx").stdout
    desk.months(1, 4)

    # C's service is reported two closes late.
    cli("post", workbook("late.xlsx", Services=(NETWORK, network("C", 3, 20))))
    differences = by_pair(cli.rows("resettlement"), "difference")
    assert (differences["A", "PS1"], differences["C", "A"]) == (2 * 3600, 2 * 6000)
    desk.month(5)
    assert by_pair(desk.resettled_in("2007-05")) == differences
    assert {row["month"] for row in desk.resettled_in("2007-05")} == {"2007-03", "2007-04"}

    # The reservation is keyed as 80 MW, invoiced and paid for three months, and then put right.
    cli("post", workbook("june.xlsx", Reservations=(RESERVATIONS, reservation("R-1", 80))))
    desk.months(6, 8)
    reversal = "Type,Reverses,Reason", ("Event reversed", "R-1", "It is 50 MW")
    replacement = RESERVATIONS, reservation("R-2", 50)
    cli("post", workbook("correction.xlsx", Reversals=reversal, Reservations=replacement))
    desk.months(9, 12)
    assert by_pair(desk.resettled_in("2007-09")) == {(None, "PS1"): -10800, (None, "PS2"): -7200}

    assert by_pair(cli.rows("invoices")) == by_pair(cli.rows("credits", "--to", "2007-12")) == YEAR
    assert by_pair(cli.rows("log", "--type", "CreditPaid")) == YEAR
    assert cli.rows("resettlement") == []
    for month, lines in desk.issued.items():
        assert cli.rows("invoices", "--month", month) == lines
    balances = cli.rows("balances", "--as-of", "2008-01-15")
    assert {(row["receivable"], row["payable"]) for row in balances} == {("0.00", "0.00")}
    cli("verify")
