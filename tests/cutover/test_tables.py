"""The old books' tables on their way in: as files of a desk's own, in the portal and by the API."""

import pytest

from ledger.core.errors import Refused
from tests.cutover.conftest import DAY, OPENING, balance
from tests.support.events import ROOT, rates
from tests.support.portal import Portal, hidden_fields, links_in, text_of

UNPAID = f"Date,Upgrade,Payer,Payee,Amount\n{DAY},Elm,Birch,Mesa,10.00\n"


def read(desk, path, text):
    path.write_text(text)
    (entry,) = desk.ledger.post_files(path, accept="incomplete", dry_run=True).entries
    return entry


@pytest.mark.parametrize(
    ("name", "posted"),
    [
        ("payments", "CreditPaid"),
        ("payments before the cut-over", "CreditPaid"),
        ("unpaid", "UnpaidBroughtForward"),
        ("Receivables", "UnpaidBroughtForward"),
        ("open invoices", "UnpaidBroughtForward"),
    ],
)
def test_only_its_name_makes_a_table_part_of_a_cutover(facts, tmp_path, name, posted):
    assert read(facts, tmp_path / f"{name}.csv", UNPAID).type == posted


def test_a_table_with_another_name_is_told_its_type(facts, tmp_path):
    with pytest.raises(Refused, match="BalanceBroughtForward"):
        read(facts, tmp_path / "sheet.csv", f"Date,Upgrade,Party,Balance\n{DAY},Elm,Mesa,5\n")


def test_the_old_books_headings_are_read(facts, tmp_path):
    text = 'As of,Project,Sponsor,Closing balance,Interest to date\n12/31/2024,Elm,Mesa,"$5,000",7'
    row = read(facts, tmp_path / "Opening.csv", text).event
    assert (str(row.date), row.party, row.balance, row.interest_earned) == (DAY, "Mesa", 5_000, 7)
    text = "Date,Invoice No,Customer,Upgrade,Payee,Due date,Outstanding\n"
    text += f"{DAY},002041,Birch,Elm,Mesa,2024-12-20,200\n"
    row = read(facts, tmp_path / "unpaid.csv", text).event
    assert (row.invoice, row.payer, row.amount) == ("002041", "Birch", 200)
    assert str(row.due) == "2024-12-20"


@pytest.mark.parametrize("heading", ["Amount paid", "Outstanding", "Balance"])
def test_an_invoice_that_may_be_part_paid_is_a_doubt(facts, tmp_path, heading):
    text = f"Date,Upgrade,Payer,Payee,Amount,{heading}\n{DAY},Elm,Birch,Mesa,1200,200\n"
    with pytest.raises(Refused, match="The amount must be what is still unpaid"):
        read(facts, tmp_path / "unpaid.csv", text)


def test_what_was_paid_is_never_read_as_what_is_unpaid(facts, tmp_path):
    with pytest.raises(Refused, match="fit no one type"):
        read(facts, tmp_path / "unpaid.csv", UNPAID.replace("Amount", "Amount paid"))


def test_the_totals_name_a_network_customer_with_no_balance(facts):
    (warning,) = facts.post(balance(), dry_run=True).totals.warnings
    assert "no balance is given for 'Birch'" in warning
    assert facts.post(*OPENING, dry_run=True).totals.warnings == []


def test_the_api_gives_the_totals_before_it_posts(facts):
    desk = Portal(facts.ledger, party="Mesa").client("desk")
    totals = desk.post("/api/v1/events?dry_run=true", json=OPENING).json()["totals"]
    assert [(row["sum_of"], row["amount"]) for row in totals if row["name"] == "Elm"] == [
        ("balances", "6500000.00"),
        ("unpaid credits", "20000.00"),
    ]
    assert facts.ledger.report("opening") == []


def test_an_empty_portal_leads_to_the_totals_and_then_to_the_first_month(ledger):
    ledger.post(rates("7.3", 2025))
    desk = Portal(ledger, party=None).browser("desk")
    page = desk.get(links_in(desk.get("/month"))["Start from opening balances"])
    assert desk.get(links_in(page)["Download the workbook"]).content.startswith(b"PK")
    workbook = {"file": ("cutover.xlsx", (ROOT / "docs/samples/cutover.xlsx").read_bytes())}
    where = desk.post("/upload", data=hidden_fields(page), files=workbook).headers["location"]
    text = text_of(preview := desk.get(where))
    assert text.count("Totals to tie") == 1
    assert text.index("Elm Creek 4 17,600,000.00") < text.index("How the file is read")
    desk.post(f"{where}/confirm", data=hidden_fields(preview))
    assert "To close January 2025" in text_of(desk.get("/month"))
