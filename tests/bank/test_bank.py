"""Reading a bank's report, and matching its credits. Every report here is invented."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

from commands.catalog.values import File
from gridledger import LedgerError, Refused
from tests.invoicing.inputs import accounts, received, registered, three_parties
from tests.support.rows import picked

# The amounts are 500,000 and 4,000,000 in the summary, then 3,000,000, 2,500 and 1,000,000.
BAI2 = """\
01,EXAMPLEBANK,PRAIRIE,070216,0600,1,,,2/
02,PRAIRIE,EXAMPLEBANK,1,070215,,USD,2/
03,000011112222,USD,010,+500000,,/
88,100,4000000,2,D,2,0,3000000,1,1000000/
16,195,3000000,V,070215,0930,FED001,,INCOMING WIRE, FROM ACCT 987654321012
88,OBI: PAYMENT OF INV-000001/
16,698,2500,0,FEE7,,ACCOUNT FEE/ 16,165,1000000,S,1000000,0,0,ACH002,0000,CITY OF
BIRCH, UTILITIES
49,8502500,7/
98,8502500,1,9/
99,8502500,1,11/
"""


@pytest.fixture
def invoiced(ledger):
    ledger.post([*three_parties(), registered("Birch", legal_name="City of Birch")])
    ledger.close_month("2007-01", due="2007-02-20")
    return ledger


def imported(ledger, text, **options):
    return ledger.import_bank(File("report", text.encode()), **options)


def parties(ledger, *texts, **options):
    rows = "".join(f"2007-02-15,{n}.50,{text}\n" for n, text in enumerate(texts))
    return [
        row.party for row in imported(ledger, f"Date,Amount,Description\n{rows}", **options).lines
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_bai2_credits_are_posted_once_and_none_of_the_banks_text_is_stored(invoiced, cli, newline):
    Path("feb.bai2").write_bytes(BAI2.replace("\n", newline).encode())
    tried = cli.rows("bank", "import", "feb.bai2", "--dry-run")
    assert [(r["date"], r["amount"], r["reference"], r["party"], r["invoice"]) for r in tried] == [
        ("2007-02-15", "30000.00", "FED001", "Alder", "INV-000001"),
        ("2007-02-15", "10000.00", "ACH002", "Birch", None),
    ]
    assert "Posted 2 events" in cli("bank", "import", "feb.bai2").stdout
    assert "Posted 0 events" in cli("bank", "import", "feb.bai2").stdout
    assert accounts(invoiced, "2007-03-01")["Alder"] == (0, 0)
    assert "987654321012" not in cli("export", "log").stdout


def test_a_control_total_that_does_not_add_up_is_a_doubt(invoiced):
    lost = BAI2.replace("16,698,2500,0,FEE7,,ACCOUNT FEE/ ", "")
    with pytest.raises(Refused, match=r"(?s)line 9.*85,025.00.*85,000.00.*At stake: 25.00"):
        imported(invoiced, lost)
    assert len(imported(invoiced, lost, accept=["implausible"]).entries) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("99,8502500,1,11/\n", "", "cut short"),
        ("49,8502500,7/\n", "", "cannot stand here"),
        ("16,195,3000000", "16,195,30000.00", "not a BAI2 amount"),
        ("1,070215,,USD", "1,071315,,USD", "not a date"),
        ("000011112222,USD", "000011112222,CAD", "is in 'CAD'"),
        ("98,8502500", "98,8502501", "group’s control total"),
    ],
)
def test_a_damaged_bai2_report_posts_nothing(invoiced, old, new, message):
    head = invoiced.view().position
    with pytest.raises(Refused, match=message):
        imported(invoiced, BAI2.replace(old, new))
    assert invoiced.view().position == head


def test_a_group_that_is_only_a_test_is_left_out(invoiced):
    assert imported(invoiced, BAI2.replace("EXAMPLEBANK,1,", "EXAMPLEBANK,4,")).lines == []


@pytest.mark.parametrize(
    "report",
    [
        'date,payer,amount\n2/15/2007,ALDER,"$30,000.00"\n2/16/2007,Birch,(25.00)\n',
        "Posting date,Details,Debit,Credit\n2007-02-15,Wire Alder,,30000\n2007-02-16,Birch,25,\n",
        "Date,Name,Amount,Dr/Cr\n2007-02-15,Alder,30000,CR\n2007-02-16,Birch,25,DR\n",
        "Date,Name,Amount,Type\n2007-02-15,Alder,30000,Wire\n2007-02-16,Birch,25,ACH Debit\n",
        "Date,Name,Amount\n2007-02-15,Alder,30000\n2007-02-28,Closing balance,31000\n",
    ],
)
def test_only_the_credits_of_a_table_are_receipts(invoiced, report):
    assert picked(imported(invoiced, report).lines, "party amount") == [("Alder", 30000)]


def test_a_number_names_its_party_and_a_name_is_whole_words_of_one_party(invoiced):
    invoiced.post([registered("Alder North"), registered("A")])
    texts = "Wire for INV000001", "ALDER NORTH LLC", "Alderman", "Alder and Birch", "A wire", "a"
    assert parties(invoiced, *texts) == ["Alder", "Alder North", None, None, None, "A"]
    assert parties(invoiced, "INV-000001 INV-000002", "INV-000099") == [None, None]


def test_one_partys_invoice_beside_anothers_name_is_a_doubt(invoiced):
    report = "Date,Payer,Amount\n2007-02-15,Birch for INV000001,10000\n"
    with pytest.raises(Refused, match="invoice of 'Alder', and the row names 'Birch'") as refusal:
        imported(invoiced, report)
    (doubt,) = refusal.value.faults
    answered = [imported(invoiced, report, dry_run=True, **a.arguments) for a in doubt.answers]
    assert [receipt.lines[0].party for receipt in answered] == ["Birch", "Alder"]


def test_an_equal_amount_is_only_a_suggestion_and_an_answer_can_be_remembered(invoiced):
    report = "Date,Payer,Amount\n2007-02-15,MUNICIPAL FUND 44,10000\n2007-02-15,Nobody,7\n"
    first = imported(invoiced, report)
    assert (first.entries, picked(first.lines, "party suggestion")) == (
        [],
        [(None, "Birch"), (None, None)],
    )
    with pytest.raises(LedgerError, match="No credit has"):
        imported(invoiced, report, match={"municipal funds": "Birch"})
    answered = imported(invoiced, report, match={"municipal fund": "birch"}, remember=True)
    assert [row.party for row in answered.lines] == ["Birch", None]
    assert [row.party for row in imported(invoiced, report, match={3: "Mesa"}).lines] == [
        "Birch",
        "Mesa",
    ]
    assert parties(invoiced, "Municipal Fund 45", "Nobody") == ["Birch", None]


def test_like_rows_are_each_posted_and_an_overlapping_report_adds_only_the_new(invoiced):
    heading, row = "Date,Payer,Amount\n", "2007-02-15,Alder,500\n"
    assert [len(imported(invoiced, heading + row * n).entries) for n in (2, 2, 3, 1)] == [
        2,
        0,
        1,
        0,
    ]


def test_the_banks_reference_tells_a_second_payment_from_the_same_one(invoiced):
    imported(invoiced, BAI2)
    table = "Date,Payer,Amount,Bank ref\n2007-02-15,Alder,30000,{}\n"
    assert [len(imported(invoiced, table.format(ref)).entries) for ref in ("FED001", "FED002")] == [
        0,
        1,
    ]


def test_a_row_like_a_receipt_that_was_typed_in_is_a_doubt(invoiced):
    invoiced.post([received("Alder", 30000)])
    with pytest.raises(Refused, match=r"has a receipt of 30,000\.00 on 2007-02-15 already"):
        imported(invoiced, BAI2)
    assert len(imported(invoiced, BAI2, accept="look-alike").entries) == 2


def test_a_returned_payment_is_not_posted_again(invoiced):
    invoiced.reverse(imported(invoiced, BAI2).positions[0], reason="Returned")
    again = imported(invoiced, BAI2)
    assert (again.entries, again.lines[0].result) == ([], "reversed since")


def test_a_workbook_is_read_like_a_csv(invoiced, cli):
    book = openpyxl.Workbook()
    for row in (["First Example Bank"], [], ["Date", "Payer", "Amount"]):
        book.active.append(row)
    book.active.append([dt.date(2007, 2, 15), "City of Birch", 9999.9])
    book.save("bank.xlsx")
    (row,) = cli.rows("bank", "import", "bank.xlsx")
    assert (row["party"], row["amount"]) == ("Birch", "9999.90")
    assert imported(invoiced, "Date,Payer,Amount\n2/15/2007,City of Birch,9999.90\n").entries == []
