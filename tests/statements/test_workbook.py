"""LibreOffice works out the workbook's formulas from nothing, and must get the ledger's figures."""

import datetime as dt
import io
import subprocess
from decimal import Decimal

import openpyxl
import pytest

from commands.output.documents.statement import render_statement
from gridledger import Ledger
from tests.support.cli import require_tool
from tests.support.events import case_events, funded, network, paid, rates, roll_in

CONVENTIONS = ["actual_days", "fixed_365", "monthly_factors"]
# The whole history, and a period that starts and ends inside a quarter and takes in a leap year.
PERIODS = {"whole": (None, "2014-08-17"), "inside": ("2011-08-20", "2013-02-11")}
NAMES = [
    *(f"{convention}-{period}" for convention in CONVENTIONS for period in PERIODS),
    *("changed-convention", "half-cent", "overpaid", "same-quarter", "awkward-tabs"),
]


def convention(name, **fields):
    return {"type": "InterestConventionSet", "convention": name, **fields}


def small(amount):
    return [funded(), network("A", 50), paid(amount, payer="A"), *rates("7.3", 2007)]


def workbooks(folder):
    def opened(name, events):
        ledger = Ledger(folder / f"{name}.db", posted_by="desk")
        ledger.post(events)
        return ledger

    def book(ledger, party, first, last, extension="xlsx"):
        return render_statement(ledger.view(), extension, party=party, from_=first, to=last).content

    with opened("history", case_events("history-a")) as ledger:
        for name in CONVENTIONS:
            ledger.post([convention(name)])
            for period, days in PERIODS.items():
                yield f"{name}-{period}", book(ledger, "ALDER", *days)
        ledger.post([convention("actual_days", quarter="2012Q3")])
        yield "changed-convention", book(ledger, "CEDAR", *PERIODS["inside"])
    # 1,000,025.00 × 7.3% ÷ 365 is 200.005 a day.
    with opened("half", [funded(amount="1000025"), *rates("7.3", 2007)]) as ledger:
        yield "half-cent", book(ledger, "PS1", "2007-01-02", "2007-01-05")
    later = funded(date="2007-05-05", amount="300000")
    with opened("over", [*small("1005000"), later, roll_in("2007-11-11")]) as ledger:
        yield "overpaid", book(ledger, "PS1", "2007-02-01", "2007-12-31")
    with opened("small", small("100000")) as ledger:
        yield "same-quarter", book(ledger, "PS1", "2007-02-16", "2007-03-10")
        yield "to-edit", book(ledger, "PS1", "2007-01-01", "2007-06-30")
    upgrades = ["Summary", "history", "it's [a/b]?", "x" * 40, "x" * 41, "SORT(1)", "Chart data"]
    with opened("tabs", [funded(upgrade=name, sponsor="=1+1") for name in upgrades]) as ledger:
        yield "awkward-tabs", book(ledger, "=1+1", None, "2007-05-05")
        (folder / "names.csv").write_bytes(book(ledger, "=1+1", None, "2007-05-05", "csv"))


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """By name: the file as written, and as LibreOffice leaves it."""
    program, folder = require_tool("soffice"), tmp_path_factory.mktemp("books")
    written = dict(workbooks(folder))
    for name, content in written.items():
        # openpyxl saves formulas without their values, so none can be carried over.
        book = openpyxl.load_workbook(io.BytesIO(content))
        if name == "to-edit":
            for cell in (cell for row in book["U1"].iter_rows() for cell in row):
                if cell.value in (-100000, 0.073):
                    cell.value *= 2
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = [*folder.glob("*.xlsx"), folder / "names.csv"]
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *files], check=True, capture_output=True, timeout=300)
    return {
        path.stem: (written.get(path.stem), openpyxl.load_workbook(path, data_only=True))
        for path in (folder / "out").iterdir()
    }


def figure(book, label):
    return next(row[1] for row in book["Summary"].values if row[0] == label)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_formula_recalculates_to_its_stored_value(books, name):
    content, recalculated = books[name]
    stored = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    formulas = [
        (sheet.title, cell.coordinate)
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert len(formulas) > 15
    for sheet, address in formulas:
        ours, theirs = stored[sheet][address], recalculated[sheet][address].value
        # Only a row's earnings are stored to four decimals and left unrounded in the formula.
        slack = 0.0000501 if ours.number_format == "#,##0.0000" else 0.0000001
        assert theirs == pytest.approx(ours.value, abs=slack, rel=0), (sheet, address)


@pytest.mark.slow
def test_interest_and_running_balances_are_formulas(books):
    sheet = openpyxl.load_workbook(io.BytesIO(books["monthly_factors-inside"][0]))["U2"]
    dated = [row for row in sheet.values if isinstance(row[0], dt.datetime)]
    assert len(dated) > 10
    assert all(row[5].startswith("=") for row in dated[1:])
    assert [row[4][0] for row in dated if row[1] == "Interest"] == ["="] * 7


@pytest.mark.slow
def test_half_a_cent_rounds_up_in_the_spreadsheet_too(books):
    # Five days earn 1,000.025, of which the first day's 200.005 was shown as 200.01.
    assert Decimal(str(figure(books["half-cent"][1], "Interest"))) == Decimal("800.02")


def test_a_changed_payment_and_rate_flow_through_to_the_summary(books):
    # At 14.6%, a day earns 0.04%. Q1: 46 days on 1,000,000 and 44 on 800,000 give 32,480.00.
    # Q2: 91 days on 832,480.00 give 30,302.272.
    book = books["to-edit"][1]
    assert figure(book, "Interest") == 62_782.27
    assert figure(book, "Closing balance") == 862_782.27


def test_a_spreadsheet_does_not_run_a_name(books):
    assert books["names"][1].active["A2"].value == "'=1+1"
    assert books["awkward-tabs"][1]["Summary"]["A2"].value == "=1+1"
