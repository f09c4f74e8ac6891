"""Invoices and credit notes: every part of the bill, numbered and frozen."""

import datetime as dt
import gzip
import io
import json
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from freezegun import freeze_time
from pypdf import PdfReader

from gridledger import LedgerError
from tests.invoicing.inputs import ISSUER, accounts, received, registered, reservation
from tests.rto import inputs as rto
from tests.rto.inputs import converted
from tests.support.events import CASES, ROOT, network, paid, reversal, roll_in
from tests.support.rows import picked, summed

CASE = CASES / "close-freezes-credits-only"


def pages(path):
    return [page.extract_text() for page in PdfReader(io.BytesIO(Path(path).read_bytes())).pages]


@pytest.fixture
def whole_bill(ledger, cli):
    """B's January is 54,835.52, of which 10,000.00 is credits."""
    cli("post", CASE / "events.jsonl")
    cli("imbalance", "import", CASE / "hour.csv", "--customer", "B")
    cli("close", "2010-01", "--due", "2010-02-20", "--accept", "incomplete")
    return ledger


@pytest.mark.both_databases
def test_numbers_run_without_a_gap_by_party_name_and_a_negative_total_is_a_credit_note(market):
    market.post([network("alpha", "5", date="2007-02-01")])
    market.close_month("2007-01")
    market.close_month("2007-02", dry_run=True)
    market.close_month("2007-02")
    rows = market.report("invoices register")
    assert [row.number for row in rows] == [f"INV-00000{n}" for n in range(1, 10)]
    assert [row.party for row in rows[4:]] == ["A", "alpha", "B", "PS1", "PS2"]
    assert picked(rows[:4], "party kind amount") == [
        ("A", "invoice", 30000),
        ("B", "invoice", 10000),
        ("PS1", "credit note", -24000),
        ("PS2", "credit note", -16000),
    ]
    for row in rows:
        assert (
            summed(market.report("invoice", party=row.party, month=f"{row.date:%Y-%m}"))
            == row.amount
        )
    assert {row.number for row in market.report("invoices", month="2007-01")} == {
        "INV-000001",
        "INV-000002",
    }


def test_an_invoice_is_due_on_the_day_given_or_after_the_close_even_in_a_catch_up(market):
    with freeze_time("2007-04-03"):
        market.close_month("2007-02", catch_up=True, accept="clock")
        market.close_month("2007-03", due="2007-05-01")
    longer = {"parameter": "payment_days", "value": "30", "date": "2007-05-01"}
    with freeze_time("2007-05-02"):
        market.post([{"type": "ParameterSet", **longer}])
        market.close_month("2007-04")
    due = [str(row.due) for row in market.report("invoices register", party="A")]
    assert due == ["2007-04-23", "2007-04-23", "2007-05-01", "2007-06-01"]
    with pytest.raises(LedgerError, match="cannot be due before"):
        market.close_month("2007-05", due="2007-05-30")


def test_a_close_freezes_every_charge_and_the_next_bills_the_difference(whole_bill, cli):
    january = cli.rows("invoice", "B", "--month", "2010-01")
    assert sum(Decimal(row["amount"]) for row in january) == Decimal("54835.52")
    cli("imbalance", "import", CASE / "restated.csv", "--customer", "B")
    cli("post", CASE / "events-2.jsonl")
    assert cli.rows("invoice", "B", "--month", "2010-01") == january
    assert picked(whole_bill.report("resettlement by-party"), "party difference") == [("B", 12850)]
    bill = whole_bill.report("bill", customer="B", month="2010-01")
    assert summed(bill) == Decimal("67685.52")
    assert "leaves 12,850.00 for the next" in " ".join(bill.warnings)

    for month, corrected in (("2010-02", 12850), ("2010-03", 0)):
        whole_bill.close_month(month, accept="incomplete")
        rows = whole_bill.report("invoice", party="B", month=month)
        assert summed(row for row in rows if row.for_month == "2010-01") == corrected
    assert whole_bill.report("resettlement") == []
    causes = " ".join(whole_bill.report("invoice", party="B", month="2010-02").notes)
    assert "billing 10 → 20 MW" in causes
    assert "taken in hour 1 105 → 150 MW" in causes


@pytest.mark.parametrize("by", ["receipt", "pay"])
def test_paying_a_whole_invoice_books_only_its_credits_as_credits(whole_bill, by):
    credits = summed(whole_bill.credits(month="2010-01", party="B"))
    wire = {"date": "2010-02-15", "payer": "B", "amount": "54835.52"}
    if by == "pay":
        whole_bill.pay(**wire)
        assert whole_bill.pay(**wire).entries == []
    else:
        whole_bill.post([received("B", "54835.52", "2010-02-15")])
    sent = whole_bill.payout(date="2010-02-24").lines
    assert "B" not in {row.party for row in sent}
    assert accounts(whole_bill, "2010-03-31")["B"] == (0, 0)
    assert summed(whole_bill.balances("2010-03-31"), "credits_received") == credits < 54835
    assert {row.result for row in whole_bill.verify()} == {"ok"}


def test_a_catch_up_reaches_months_that_have_charges_and_no_credits(ledger):
    facility = {
        "facility": "TAP",
        "customer": "C",
        "cost": "1200000",
        "fixed_charge_rate_percent": "12",
    }
    ledger.post([{"type": "FacilityAssigned", "date": "2007-02-01", **facility}])
    assert "The charges of 2007-03" in ledger.close_month("2007-04", dry_run=True).warnings[0]
    closed = ledger.close_month("2007-04", catch_up=True)
    assert [(row.date.month, row.amount) for row in closed.invoices] == [
        (2, 12000),
        (3, 12000),
        (4, 12000),
    ]


def test_a_charge_that_lacks_an_input_waits_for_a_later_close(ledger):
    filings = rto.filing(costs=0) | {"id": "ZERO"}, rto.filing(date="2003-01-01")
    ledger.post([rto.owner(), *filings, *converted("PT", 1200)])
    first = ledger.close_month("2003-01")
    assert first.invoices == []
    assert "cannot be worked, and wait for a later close" in " ".join(first.warnings)
    ledger.post([reversal("ZERO"), rto.filing()])
    ledger.close_month("2003-02", accept="incomplete")
    late = [row for row in ledger.report("invoice", month="2003-02") if row.for_month == "2003-01"]
    assert summed(late) == summed(ledger.report("rto charges", month="2003-01")) > 0


def test_a_roll_in_payment_is_on_the_bill_and_the_credit_note_and_is_paid_out(market):
    market.post([roll_in("2007-01-31")])
    repaid = market.balances("2007-01-31", party="PS1")[0].rolled_in
    market.close_month("2007-01", accept="no-owner")
    for rows in (
        market.report("bill", customer="PS1", month="2007-01"),
        market.report("invoice", party="PS1", month="2007-01"),
    ):
        assert summed(row for row in rows if row.part == "roll-in payments") == -repaid < -5_000_000
    assert ("PS1", repaid) in picked(market.payout(date="2007-02-24").lines, "party amount")


@pytest.mark.parametrize("extension", ["pdf", "xlsx", "html", "csv", "json"])
def test_printed_again_after_anything_it_is_the_same_to_the_byte(market, cli, extension):
    market.post([ISSUER, registered("A", legal_name="Alder Electric", address="20 Main St")])
    market.close_month("2007-01")
    cli("invoice", "a", "--month", "2007-01", "--output", f"first.{extension}")
    market.post(
        [ISSUER | {"name": "Plains"}, registered("A", legal_name="Aspen"), network("C", "9")]
    )
    market.post([received("A", 5, "2007-01-20")])
    market.close_month("2007-02")
    cli("invoice", "--all", "--month", "2007-01", "--output", "all", "--format", extension)
    assert (
        Path(f"all/INV-000001-A.{extension}").read_bytes()
        == Path(f"first.{extension}").read_bytes()
    )
    assert len(list(Path("all").iterdir())) == 4


def test_page_one_has_all_that_a_clerk_needs_however_much_there_is(market, cli):
    address = "\n".join(f"Line {n} of the address" for n in range(12))
    market.post(
        [
            ISSUER | {"remittance": "Wire to First Example Bank. " * 30},
            registered("A", address=address),
        ]
    )
    market.close_month("2008-06", catch_up=True)
    market.post([network(f"N{n}", "1", date=f"2007-0{n}-01") for n in range(1, 8)])
    market.close_month("2008-07", due="2008-08-20")
    cli("invoice", "A", "--month", "2008-07", "--output", "A.pdf")
    first, second, *_ = pages("A.pdf")
    for text in (
        "Prairie Transmission",
        "Line 11",
        "2008-08-20",
        "Brought forward",
        "Corrections of 2007-02 to 2008-03",
        "to 2008-06: Another customer's service was posted",
        "Amount due",
        "How to pay",
    ):
        assert text in first
    assert "Every line" in second


def test_each_invoice_carries_on_from_the_last_whenever_the_cash_was_posted(market, cli):
    market.close_month("2007-02", catch_up=True)
    # Posted after February's close, though dated before it.
    market.post([received("A", 20000), received("A", 1000, "2007-04-02")])
    market.close_month("2007-03", due="2007-04-20")
    cli("invoice", "A", "--month", "2007-03", "--output", "A.json")
    *_, account, how = json.loads(Path("A.json").read_text())["sections"][0]["blocks"]
    assert [row["amount"] for row in (*account["rows"], account["total"])] == [
        "60000.00",
        "-20000.00",
        "-1000.00",
        "30000.00",
        "69000.00",
    ]
    assert "Pay 69,000.00 by 2007-04-20" in how["how_to_pay"][0]


def test_a_bill_says_that_it_is_no_invoice(market, cli):
    market.close_month("2007-01")
    cli("bill", "A", "--month", "2007-01", "--output", "bill.html")
    page = Path("bill.html").read_text()
    assert "This is no invoice" in page
    assert "INV-000001" in page
    assert "due from you" not in page


def test_there_is_no_document_without_a_close_or_a_line(market, cli):
    market.post([registered("Idle")])
    assert "2007-01 is not closed" in cli("invoice", "A", "--month", "2007-01", status=1).stderr
    market.close_month("2007-01")
    assert (
        "has no invoice"
        in cli("invoice", "Idle", "--month", "2007-01", "-o", "i.pdf", status=1).stderr
    )
    assert not Path("i.pdf").exists()


def test_a_ledger_closed_by_the_first_release_carries_on_with_nothing_billed_twice(ledger, cli, db):
    Path(db).write_bytes(gzip.decompress((ROOT / "tests/released/format-1.db.gz").read_bytes()))
    before = ledger.report("invoices")
    assert {row.number for row in ledger.report("invoice", month="2014-07")} == {None}
    ledger.post(
        [
            {
                "type": "FacilityAssigned",
                "date": "2014-07-01",
                "facility": "TAP-9",
                "customer": "ELM",
                "cost": "1200000",
                "fixed_charge_rate_percent": "12",
            }
        ]
    )
    issued = ledger.close_month("2014-08", accept="incomplete").invoices
    assert issued[0].number == "INV-000001"
    assert ledger.report("invoices", month="2014-07") == before
    assert {row.for_month for row in ledger.report("invoice", month="2014-08")} == {"2014-08"}
    owed = accounts(ledger, "2014-08-31", "owed")
    assert all(owed[row.party] == (row.amount_due,) for row in issued)

    owed = accounts(ledger, dt.date.today(), "owed")
    ledger.post(
        received(party, amount, "2014-09-15") for party, (amount,) in owed.items() if amount > 0
    )
    ledger.payout(date=dt.date.today())
    assert set(accounts(ledger, dt.date.today()).values()) == {(0, 0)}
    assert ledger.pay().entries == []
    cli("verify")


def test_the_audit_reaches_a_corrected_line(market, cli):
    unreserved = market.view().position
    market.post([reservation(80)])
    market.close_month("2007-01")
    before = market.view().position
    with freeze_time("2099-03-02"):
        market.post([reversal("R80", "The meter was misread"), reservation(78)])
    (voiding,) = market.log(type="EventReversed")
    line = {"upgrade": "U1", "month": "2007-01", "payee": "PS1"}

    def story():
        return [(s.step, s.result) for s in market.report("explain credit", **line)[-4:]]

    assert story()[:3] == [
        ("Issued", "9,600.00"),
        ("Correction", ""),
        ("Difference not yet billed", "-240.00"),
    ]
    market.close_month("2007-02", accept="clock")
    assert story()[2:] == [
        ("Difference billed", "-240.00"),
        ("Credit due on 2007-01-31", "9,360.00"),
    ]
    told = "was corrected by desk on 2099-03-02: 80 → 78 MW. Reason: The meter was misread."
    log = market.log(after=unreserved)
    for texts in (
        [step.working for step in market.report("explain credit", **line)],
        market.report("diff", since=str(before), as_of="2007-12-31").notes,
        [row.correction or "" for row in log],
    ):
        assert told in " ".join(texts)
    for texts in (
        [step.working for step in market.report("explain invoice", party="PS1", month="2007-01")],
        market.report("invoice", party="PS1", month="2007-02").notes,
    ):
        assert "Another customer's service was corrected by desk on 2099-03-02." in " ".join(texts)
    assert [row.reversed_by for row in log if row.type == "ServiceCommenced"] == [
        voiding.position,
        None,
    ]
    assert f"(reversed at {voiding.position})" in " ".join(
        market.report("diff", since=str(unreserved), as_of="2007-12-31").notes
    )


def test_a_line_that_a_correction_took_away_is_still_explained(market):
    market.close_month("2007-01")
    market.reverse("svc-B", reason="Never took service")
    steps = market.report("explain credit", upgrade="U1", month="2007-01", payer="B", payee="PS1")
    assert [step.result for step in steps] == ["6,000.00", "", "-6,000.00", "0.00"]


def test_a_cause_tells_a_party_no_other_partys_name(market):
    market.post([reservation(80, customer="Cedar", service="PTP-Cedar")])
    market.close_month("2007-01")
    market.post(
        [
            reversal("R80", "CEDAR asked"),
            reservation(78, customer="Cedar", service="PTP-Cedar", rate="900"),
        ]
    )
    market.close_month("2007-02")
    notes = " ".join(market.report("invoice", party="PS1", month="2007-02").notes)
    assert "Another customer's service was corrected" in notes
    assert "MW" not in notes
    assert "cedar" not in notes.lower()
    assert "900" not in notes


def test_resettlement_and_aging_sum_by_party(market):
    market.close_month("2007-06", catch_up=True)
    market.post([network("C", "5"), paid("200000", "2007-07-01", payer="B")])
    net = Counter()
    for row in market.report("resettlement"):
        net.update({row.payer: row.difference, row.payee: -row.difference})
    assert dict(picked(market.report("resettlement by-party"), "party difference")) == net
    rows = market.report("aging by-party", as_of="2007-07-01")
    assert picked(rows[1:2], "party to_pay overpaid") == [("B", 24000, -164000)]
    assert summed(rows, "to_pay") == summed(rows, "to_receive") == 6 * 45000 - 36000


def test_the_remittance_is_copied_from_the_pdf_as_it_was_given(market, cli):
    given = [
        "IBAN GB29NWBK60161331926819 for all wires",
        "settlements.receivables@prairie-transmission.example",
    ]
    too_wide = "https://pay.example/" + "0123456789" * 14
    market.post([ISSUER | {"remittance": "\n".join([*given, too_wide]), "email": given[1]}])
    market.close_month("2007-01")
    cli("invoice", "A", "--month", "2007-01", "--output", "A.pdf")
    first = pages("A.pdf")[0]
    assert [line for line in first.splitlines() if line in given][-2:] == given
    assert too_wide in first.replace("\n", "")
    assert "\u200b" not in first
