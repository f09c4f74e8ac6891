"""A desk's own headings and words, and the layouts that keep them."""

from pathlib import Path

import pytest

from gridledger import Ledger, Refused
from tests.support.cli import Cli
from tests.support.events import ROOT
from tests.support.files import fields_of, read, read_workbook, save_workbook, standing, told

DESK = {
    "Upgrades": [
        [
            "Funding Date",
            "Project",
            "Sponsor",
            "Contribution",
            "Annual Revenue Requirement",
            "In-Service Date",
            "Service Life",
            "Rating (MW)",
            "Status",
        ],
        [
            "3/1/2006",
            "U1",
            "PS1",
            "$8,000,000",
            1_000_000,
            "1/1/2007",
            "40 years",
            100,
            "Energized",
        ],
    ],
    "Studies": [
        ["Study ID", "Close Date", "TSR #", "Transmission Customer", "Project", "Impact (MW)"],
        ["AS1", "6/1/2006", 71, "A", "U1", 50],
    ],
    "Services": [
        [
            "TSR",
            "Customer",
            "Service Type",
            "Start Date",
            "Stop Date",
            "MW",
            "Rate ($/MW-month)",
            "Project",
            "TDF",
        ],
        [71, "A", "NITS", "1/1/2007"],
        [72, "F", "Non-Firm PTP", "6/1/2009", "6/30/2009", 50, 1000, "U1", "20%"],
    ],
    "Payments": [
        ["Date Paid", "Project", "Sponsor", "Customer", "Amount Paid"],
        ["2/15/2007", "U1", "PS1", "A", 500],
    ],
}
BANK = "When,Line,Whom,Sum,State\n2007-0{}-15,U1,Sponsor One,5,pending\n"
MAPPING = [f"--column={pair}" for pair in ("date=When", "upgrade=Line", "payee=Whom", "amount=Sum")]


def test_a_desks_workbook_needs_no_option(ledger):
    save_workbook("w.xlsx", **DESK)
    notes = ledger.post_files("w.xlsx").notes
    sheets = "'Upgrades' (1 row), 'Studies' (1 row), 'Services' (2 rows), 'Payments' (1 row)"
    assert f"w.xlsx: read the sheets {sheets}." in notes
    assert "New parties: 'A', 'F', 'PS1'." in notes
    assert [s["kind"] for s in standing(ledger, "ServiceCommenced")] == ["network", "non_firm"]
    (payment,) = standing(ledger, "CreditPaid")
    assert (payment["payee"], payment["payer"]) == ("PS1", "A")
    # 50 MW at 1,000, with a factor of 20%.
    assert [line.amount for line in ledger.credits(month="2009-06") if not line.payer] == [10_000]


def test_headings_that_two_types_explain_are_asked_about():
    text = "date,upgrade,sponsor,amount\n2007-02-15,U1,PS1,5"
    assert "--type CreditPaid or --type UpgradeFunded" in told(read(text))
    assert read("date,upgrade,amount\n2007-02-15,U1,5").faults
    assert read("date,upgrade,Sum\n2007-02-15,U1,5").faults
    assert fields_of(read("quarter,rate_percent\n2026Q4,7")) == [
        {"quarter": "2026Q4", "rate_percent": "7"}
    ]


def test_nothing_absurd_is_suggested():
    asked = told(read_workbook(Services=[["Customer", "note", "Ref", "From", "Until"], [*"abcde"]]))
    assert "Services=ServiceCommenced" in asked
    assert "Interest" not in asked


def test_a_failure_leads_with_the_columns_and_not_their_consequences(ledger):
    rows = [[n, "F", "NITS", "1/1/2007"] for n in range(60)]
    save_workbook(
        "w.xlsx", **DESK | {"Services": [["TSR", "Customer", "Flavour", "Live from"], *rows]}
    )
    with pytest.raises(Refused) as refusal:
        ledger.post_files("w.xlsx")
    (fault,) = refusal.value.faults
    assert "'Flavour', 'Live from' were not understood" in fault.problem
    assert "--column 'date=Services!Live from' --column 'kind=Services!Flavour'" in fault.remedy


@pytest.mark.both_databases
def test_a_saved_layout_reads_later_files_even_in_a_restored_ledger(cli, ledger):
    ledger.post_files(ROOT / "tests/cases/example-3.jsonl")
    options = [*MAPPING, "--word", "Sponsor One=PS1", "--accept", "state", "--save-layout", "Bank"]
    cli("post", "-", *options, "--dry-run", stdin=BANK.format(2))
    cli("post", "-", stdin=BANK.format(2), status=1)
    cli("post", "-", *options, stdin=BANK.format(2))
    assert "Posted 0 events" in cli("post", "-", *options, stdin=BANK.format(2)).output
    assert {row.result for row in ledger.verify()} == {"ok"}
    cli("export", "log", "--output", "log.jsonl")
    other = Cli("other.db")
    other("restore", "log.jsonl")
    assert "read by the layout 'Bank'" in other("post", "-", stdin=BANK.format(3)).output
    other("post", "-", "--layout", "bank", stdin=BANK.format(4).replace("State", "Stage"))
    assert "Did you mean 'Bank'" in other("post", "-", "--layout", "bnk", status=1).output
    with Ledger("other.db") as restored:
        assert [e["payee"] for e in standing(restored, "CreditPaid")] == ["PS1"] * 3
        with pytest.raises(Refused, match="Only the ledger itself"):
            restored.post([{"type": "LayoutSaved", "layout": "x", "tables": []}])


def test_a_layout_keeps_no_answer_about_one_row(cli, ledger):
    ledger.post_files(ROOT / "tests/cases/example-3.jsonl")
    Path("p.csv").write_text("date,upgrade,payee,amount\n2007-02-15,U1,PS1,5")
    cli("post", "p.csv", "--accept", "seen-before", "--save-layout", "ours")
    Path("p.csv").write_text("date,upgrade,payee,amount\n2007-02-15,U1,PS1,6")
    cli("post", "p.csv", "--layout", "ours", status=1)
    cli("forecast", "--with", "p.csv", "--as-of", "2009-12-31", status=1)
    cli("forecast", "--with", "p.csv", "--as-of", "2009-12-31", "--amend")
