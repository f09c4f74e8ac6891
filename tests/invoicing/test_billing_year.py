"""An invented year from the bank's reports to sent invoices. Every figure is worked by hand.

Each month Birch owes Mesa 7,000 and Alder 3,000, Alder owes Mesa 33,000, and Alder's facility
costs it 1,200. January's reservation earns Mesa 200 a MW. FERC's rate is set to 0.02% a day.
"""

import subprocess
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.invoicing.inputs import ISSUER, registered, reservation, three_parties
from tests.support.cli import require_tool
from tests.support.events import rates, reversal

pytestmark = pytest.mark.slow
FACILITY = {
    "facility": "TAP",
    "customer": "Alder",
    "cost": "120000",
    "fixed_charge_rate_percent": "12",
}
# Birch pays March's 10,000 a month late: 10 days in April and 20 in May.
LATE_INTEREST = 60


@pytest.mark.both_databases
def test_a_year_ties_to_the_cent(ledger, cli):
    late = {"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}
    facility = {"type": "FacilityAssigned", "date": "2007-01-01", **FACILITY}
    known = [registered(name, email=f"ap@{name}.example") for name in ("Birch", "Mesa")]
    ledger.post(
        [*three_parties(), *rates("7.3", 2007), ISSUER, *known, late, facility, reservation(80)]
    )
    wired, report = Counter(), "Date,Description,Amount\n"
    for number in range(1, 13):
        month, following = f"2007-{number:02}", f"{2007 + number // 12}-{number % 12 + 1:02}"
        if number == 7:
            ledger.post([reversal("R80", "Misread"), reservation(78)])
        cli("close", month, "--due", f"{following}-20")
        cli("send", "--month", month, "--party", "Mesa" if number % 2 else "Birch")
        for row in cli.rows("invoices", "register", "--month", month):
            if row["kind"] == "invoice" and (row["party"], number) != ("Birch", 3):
                report += f"{following}-20,WIRE {row['number']},{row['amount_due']}\n"
        # The bank's report is for the year to date.
        Path("bank.csv").write_text(report)
        cli("bank", "import", "bank.csv")
        for row in cli.rows("payout", "--date", f"{following}-24"):
            wired[row["party"]] += Decimal(row["amount"])
        overdue = [
            r["party"]
            for r in cli.rows("accounts", "--as-of", f"{following}-24")
            if r["overdue"] != "0.00"
        ]
        assert overdue == ["Birch"] * (number == 3)

    assert wired == {"Mesa": 12 * 40000 + 78 * 200}
    rows = cli.rows("accounts", "--as-of", "2008-01-24")
    assert [(Decimal(row["invoiced"]), row["owed"]) for row in rows] == [
        (12 * 31200, "0.00"),
        (12 * 10000 + LATE_INTEREST, "0.00"),
        (-wired["Mesa"], "0.00"),
    ]
    assert cli.rows("aging", "--as-of", "2008-01-24") == cli.rows("resettlement") == []
    assert len(list(Path("outbox").iterdir())) == 12
    assert "36 invoices, numbered with no gap" in " ".join(cli("verify").stdout.split())

    kept = 12 * 1200 + LATE_INTEREST - 78 * 200
    books = {
        r["account"]: Decimal(r["debit"]) - Decimal(r["credit"])
        for r in cli.rows("trial-balance")
        if r["upgrade"] is None
    }
    assert {name: amount for name, amount in books.items() if amount} == {
        "Assets:Bank": kept,
        "Expenses:ProviderCredits": 78 * 200,
        "Income:LateInterest": -LATE_INTEREST,
        "Income:UpgradeCharges": -12 * 1200,
    }
    cli("export", "journal", "--as-of", "2008-01-24", "--output", "books.journal")
    command = [require_tool("hledger"), "-f", "books.journal", "balance", "Assets:Bank"]
    assert f"{kept}.00 USD" in subprocess.check_output(command, text=True)
