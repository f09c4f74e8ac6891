"""Reading a bank's report, and naming the parties on it. Every report here is invented."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

from commands.catalog.values import File
from gridledger import LedgerError, Refused
from tests.bank import reports
from tests.bank.reports import doubts, imported, lines, reconciled, table, with_balances
from tests.invoicing.inputs import accounts, registered, three_parties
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


def parties(ledger, *texts):
    rows = (f"2007-02-15,{text},{n}.50" for n, text in enumerate(texts))
    return [row.party for row in imported(ledger, table(*rows), dry_run=True).lines]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_bai2_credits_are_posted_once_and_none_of_the_banks_text_is_stored(invoiced, cli, newline):
    Path("feb.bai2").write_bytes(BAI2.replace("\n", newline).encode())
    tried = cli.rows("bank", "import", "feb.bai2", "--dry-run")
    assert [(r["date"], r["amount"], r["reference"], r["party"], r["invoice"]) for r in tried] == [
        ("2007-02-15", "30000.00", "FED001", "Alder", "INV-000001"),
        ("2007-02-15", "10000.00", "ACH002", "Birch", None),
    ]
    assert "2 PaymentReceived" in " ".join(cli("bank", "import", "feb.bai2").stdout.split())
    assert "Posted 0 events" in cli("bank", "import", "feb.bai2").stdout
    assert accounts(invoiced, "2007-03-01")["Alder"] == (0, 0)
    assert "987654321012" not in cli("export", "log").stdout
    assert "000011112222" not in cli("export", "log").stdout


def test_a_control_total_that_does_not_add_up_is_a_doubt(invoiced):
    lost = BAI2.replace("16,698,2500,0,FEE7,,ACCOUNT FEE/ ", "")
    with pytest.raises(Refused, match=r"(?s)line 9.*85,025.00.*85,000.00.*At stake: 25.00"):
        imported(invoiced, lost)
    assert len(imported(invoiced, lost, accept=["implausible"]).lines) == 2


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


def test_an_equal_amount_is_only_a_suggestion_and_an_answer_can_be_remembered(invoiced):
    report = "Date,Payer,Amount\n2007-02-15,MUNICIPAL FUND 44,10000\n2007-02-15,Nobody,7\n"
    first = imported(invoiced, report)
    assert picked(first.lines, "party suggestion") == [(None, "Birch"), (None, None)]
    with pytest.raises(LedgerError, match="No credit has"):
        imported(invoiced, report, match={"municipal funds": "Birch"})
    answered = imported(invoiced, report, match={"municipal fund": "birch"}, remember=True)
    assert [row.party for row in answered.lines] == ["Birch", None]
    assert [row.party for row in imported(invoiced, report, match={3: "Mesa"}).lines] == [
        "Birch",
        "Mesa",
    ]
    assert parties(invoiced, "Municipal Fund 45", "Nobody") == ["Birch", None]
    invoiced.forget_bank_name("MUNICIPAL FUND")
    assert parties(invoiced, "Municipal Fund 45") == [None]
    with pytest.raises(LedgerError, match="No party has the alias"):
        invoiced.forget_bank_name("MUNICIPAL FUND")


def test_a_workbook_is_read_like_a_csv(invoiced, cli):
    book = openpyxl.Workbook()
    for row in (["First Example Bank"], [], ["Date", "Payer", "Amount"]):
        book.active.append(row)
    book.active.append([dt.date(2007, 2, 15), "City of Birch", 9999.9])
    book.save("bank.xlsx")
    (row,) = cli.rows("bank", "import", "bank.xlsx")
    assert (row["party"], row["amount"]) == ("Birch", "9999.90")
    assert imported(invoiced, "Date,Payer,Amount\n2/15/2007,City of Birch,9999.90\n").entries == []


def amounts(ledger):
    return [amount for amount, _, _ in lines(ledger)]


def test_bai2_amounts_count_after_one_empty_field_too_many(invoiced):
    report = BAI2.replace("010,+500000,,/", "010,+500000,,,/")
    imported(invoiced, report)
    assert amounts(invoiced) == [30000, -25, 10000]


def test_bai2_may_be_all_on_one_line(invoiced):
    report = reports.bai2(
        "2007-02-15", (195, 30, "W1", "ALDER 2007/02, THANKS"), (698, 2, "", "FEE")
    )
    imported(invoiced, report.replace("\n", ""))
    assert lines(invoiced) == [(30, "receipt", "Alder"), (-2, "fee", None)]


def test_balances_and_lines_that_do_not_add_up_are_a_doubt(invoiced):
    line = 195, 30000, "W1", "ALDER"
    for report in (
        reports.bai2("2007-02-15", line, opening=0, closing=40000),
        reports.camt("2007-02-15", "2007-02-15", ("2007-02-15", *line[1:]), opening=0, closing=1),
        with_balances("2007-02-15,ALDER,300,300", "2007-02-16,FEE,-25,200"),
        table("Opening balance,,0", "2007-02-15,ALDER,300", "Closing balance,,400"),
    ):
        assert doubts(imported, invoiced, report) == ["implausible"]


def test_camt_gives_what_was_booked(invoiced):
    details = (
        '<NtryDtls><TxDtls><Amt Ccy="USD">30025.00</Amt>'
        "<RltdPties><Dbtr><Pty><Nm>Alder</Nm></Pty></Dbtr></RltdPties></TxDtls></NtryDtls>"
    )
    charge = (
        "<BkTxCd><Domn><Cd>ACMT</Cd><Fmly><Cd>MDOP</Cd><SubFmlyCd>CHRG</SubFmlyCd></Fmly></Domn>"
        "</BkTxCd>"
    )
    entries = [
        ("2007-02-15", 30000, "A1", "", details),
        ("2007-02-16", -25, "A2", "", charge),
        ("2007-02-16", 999, "A3", "Birch", "<Sts><Cd>PDNG</Cd></Sts>"),
    ]
    receipt = imported(
        invoiced, reports.camt("2007-02-01", "2007-02-28", *entries, opening=0, closing=29975)
    )
    assert lines(invoiced) == [(30000, "receipt", "Alder"), (-25, "fee", None)]
    assert "has not booked it" in " ".join(receipt.notes)
    assert tuple(reconciled(invoiced, "2007-02-28")) == (29975, 0, 29975, 0, 0, 0)


CAMT = reports.camt("2007-02-15", "2007-02-15", ("2007-02-15", 5, "A1", "Alder"))


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (CAMT[:-30], "damaged or cut short"),
        (CAMT.replace("USD", "EUR"), "is in 'EUR'"),
        (CAMT.replace("5.00", "5.001"), "not an amount"),
        (CAMT.replace("CRDT", "IN"), "neither CRDT nor DBIT"),
        (CAMT.replace("<Dt>2007-02-15", "<Dt>15.02.2007"), "not a date"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + CAMT, "declares entities"),
        (":20:STMT1\n:25:4400112233\n:28C:1\n:60F:C070214USD0,\n", "It is MT940"),
        ("Date,Payer\n2007-02-15,Alder\n", "Head it Amount or Credit"),
        (table("2007-02-15,Alder,"), "It is blank"),
        (with_balances("2007-02-15,Alder,,5"), "It is blank"),
        (table(",Alder,5"), "It is blank"),
        (table("2007-02-15,Alder,5,EUR", heading="Date,Payer,Amount,Currency"), "is in 'EUR'"),
        (table('2007-02-15,"Alder,5', "2007-02-16,Birch,6"), "quotation mark is not closed"),
    ],
)
def test_a_broken_report_posts_nothing(invoiced, report, message):
    head = invoiced.view().position
    with pytest.raises(Refused, match=message):
        imported(invoiced, report)
    assert invoiced.view().position == head


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (lambda: "x" * (50 * 2**20 + 1), "larger than 50 MB"),
        (lambda: "Date,Amount" + ",x" * 2_000_000, "over 1,000 columns"),
        (lambda: BAI2.replace("88,OBI", "88,x\n" * 200_000 + "88,OBI"), "over 1,000 continuations"),
    ],
)
def test_a_report_beyond_the_limits_is_refused(invoiced, cli, report, message):
    Path("report").write_text(report())
    assert message in cli("bank", "import", "report", status=1).output


# Each has a wire of 300 from Alder and a fee of 25, on an opening balance of 1,000.
@pytest.mark.parametrize(
    "report",
    [
        with_balances(
            "2007-02-15,FEE,-25,1275",
            "2007-02-15,ALDER,300,1300",
            "2007-02-14,Opening balance,,1000",
        ),
        with_balances("2007-02-15,ALDER,300,", "2007-02-15,FEE,-25,1275"),
        with_balances("2007-02-15,ALDER,300,1275", "2007-02-15,FEE,-25,1275"),
        table("2007-02-01,Beginning balance,1000", "2007-02-15,ALDER,300", "2007-02-16,FEE,-25"),
        table("2007-02-15,ALDER,300", "2007-02-16,FEE,(25.00)", ',Ending balance,"1,275.00"'),
        "Details,Posting Date,Description,Amount,Type,Balance,Check or Slip #\n"
        "DEBIT,02/16/2007,MONTHLY SERVICE FEE,-25.00,FEE_TRANSACTION,1275.00,,\n"
        "CREDIT,02/15/2007,FEDWIRE B/O: ALDER,300.00,WIRE_INCOMING,1300.00,17,\n",
        'Description,,Summary Amt.\nBeginning balance as of 02/01/2007,,"1,000.00"\n'
        'Total credits,,"300.00"\nTotal debits,,"-25.00"\n'
        'Ending balance as of 02/28/2007,,"1,275.00"\n\nDate,Description,Amount,Running Bal.\n'
        '02/01/2007,Beginning balance as of 02/01/2007,,"1,000.00"\n'
        '02/15/2007,"WIRE IN ALDER","300.00","1,300.00"\n02/16/2007,"Fee","-25.00","1,275.00"\n',
        "Date;Text;Debit;Credit;Balance\n15.02.2007;Alder;;300,00;1.300,00\n16.02.2007;Fee;25,00;;1.275,00\n",
        "As Of Date,BAI Code,Amount,Text,Ledger Balance\n"
        "2007-02-15,195,300,Alder,1300\n2007-02-16,698,25,,1275\n",
    ],
)
def test_tables_as_banks_save_them(invoiced, report):
    imported(invoiced, report)
    assert sorted(lines(invoiced)) == [(-25, "fee", None), (300, "receipt", "Alder")]
    assert tuple(reconciled(invoiced)) == (1275, 0, 1275, 0, 0, 1000)


@pytest.mark.parametrize(
    "report",
    [
        table("2007-02-15,WIRE OUT MESA,300"),
        table("2007-02-15,Birch,300,Returned item", heading="Date,Name,Amount,Type"),
        table(
            "2007-02-15,Mesa,300,Wire Out", "2007-02-15,Fee,-2,Fee", heading="Date,Name,Amount,Type"
        ),
    ],
)
def test_a_line_that_may_have_gone_out_is_a_doubt(invoiced, report):
    assert doubts(imported, invoiced, report) == ["sign"]
    imported(invoiced, report, apply="sign")
    assert amounts(invoiced)[0] == -300


def test_a_banks_layout_is_not_one_for_events(invoiced):
    heading = "Date,Who,Amount"
    imported(invoiced, table("2007-02-15,Alder,5", heading=heading), columns={"payer": "2"})
    imported(invoiced, table("2007-02-16,Birch,6", heading=heading))
    assert lines(invoiced) == [(5, "receipt", "Alder"), (6, "receipt", "Birch")]
    events = File("events.csv", table("2007-02-17,Alder,7", heading=heading).encode())
    receipt = invoiced.post_files(events, type="PaymentReceived", columns={"party": "Who"})
    assert "layout" not in " ".join(receipt.notes)


def test_a_running_balance_signs_every_amount_but_the_first(invoiced):
    report = with_balances("2007-02-15,ALDER,300,300", "2007-02-16,ITEM,25,275")
    assert doubts(imported, invoiced, report) == ["sign"]
    imported(invoiced, report, accept="sign")
    assert amounts(invoiced) == [300, -25]
