"""XLSX: the values that the user sees, and what must not pass for a blank."""

import datetime as dt
import re
import subprocess
import zipfile
from pathlib import Path

import pytest

from commands.intake import read_files
from gridledger import Refused
from ledger.core.errors import Source
from tests.support.cli import require_tool
from tests.support.events import funded
from tests.support.files import fields_of, places, read, read_workbook, save_workbook, told

HEADINGS = ["date", "upgrade", "payee", "amount", "payer"]
DAY = dt.date(2007, 2, 15)


def payment(**cells):
    return list(
        ({"date": DAY, "upgrade": "U1", "payee": "P", "amount": 5, "payer": None} | cells).values()
    )


def rewrite(path, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in parts.items():
            new.writestr(name, change(content) if "sheet1" in name else content)


def test_a_sheet_of_rows_with_no_known_headings_is_not_passed_over(ledger):
    ledger.post([funded()])
    headings, row = ["date", "upgrade", "payee", "amount"], [dt.date(2007, 2, 15), "U1", "PS1", 5]
    about = [["Prepared", dt.date(2007, 3, 1)], ["Rows", 2]]
    save_workbook("w.xlsx", CreditPaid=[headings, row], Continued=[row], About=about)
    with pytest.raises(Refused) as refusal:
        ledger.post_files("w.xlsx")
    (doubt,) = refusal.value.faults
    assert (doubt.kind, doubt.source.sheet) == ("unread", "Continued")
    assert len(ledger.post_files("w.xlsx", **doubt.answers[0].arguments).entries) == 1


def test_every_sheet_is_read_and_may_be_named_after_its_type():
    draft = read_workbook(
        Notes=[["Prepared for March"]],
        Credit_paid=[
            ["Payments"],
            [],
            [None, *HEADINGS],
            [None, *payment()],
            [None, "Total", None, None, 5],
        ],
        Other=[["type", "date", "upgrade"], ["Roll-in", 39113, "U2"]],
    )
    assert [e["date"] for e in fields_of(draft)] == ["2007-02-15", "2007-01-31"]
    assert draft.events[0][0] == Source("w.xlsx", 4, "Credit_paid")
    assert "sheet Notes: skipped" in told(draft)
    assert len(read_files(["w.xlsx"], sheet="other").events) == 1


def test_a_float_becomes_the_decimal_that_the_user_saw():
    amounts = 0.1 + 0.2, 1_000_000.1 - 1_000_000, 1.1 * 3, 999_999_999_999.99
    draft = read_workbook(CreditPaid=[HEADINGS, *(payment(amount=a) for a in amounts)])
    assert [e["amount"] for e in fields_of(draft)] == ["0.30", "0.10", "3.30", "999999999999.99"]


def test_a_percent_format_is_honoured():
    draft = read_workbook(
        InterestRateSet=[
            ["quarter", "rate_percent"],
            *(["2007Q1", rate] for rate in [(0.0825, "0.00%"), 8.25, (8.25, '0.00"%"')]),
        ],
        ResponseFactorSet=[
            ["service", "upgrade", "month", "response_factor"],
            ["S", "U1", dt.date(2009, 3, 1), (0.07, "0%")],
        ],
    )
    *rates, factor = fields_of(draft)
    assert [rate["rate_percent"] for rate in rates] == ["8.25"] * 3
    assert (factor["month"], factor["response_factor"]) == ("2009-03", "0.07")


def test_an_id_that_became_a_number_is_read_as_it_is_shown():
    rows = [payment(upgrade=name) for name in (1001.0, (42, "00000"), 123456789012, 1, True)]
    names = [e["upgrade"] for e in fields_of(read_workbook(CreditPaid=[HEADINGS, *rows]))]
    assert names == ["1001", "00042", "123456789012", "1", "TRUE"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("payer", "#REF!"), ("payer", "=A1"), ("payer", DAY), ("payer", 1e17)),
        *(("amount", 100 / 3), ("amount", (0.5, "0%")), ("amount", DAY), ("amount", True)),
        *(("date", dt.time(3)),),
    ],
)
def test_a_cell_that_cannot_be_trusted_is_refused(field, value):
    draft = read_workbook(CreditPaid=[HEADINGS, payment(), payment(**{field: value})])
    assert places(draft) == [(3, field)]


def test_an_error_is_found_even_if_the_writer_leaves_out_where_cells_are():
    save_workbook("w.xlsx", CreditPaid=[HEADINGS, payment(payer="#N/A")])
    rewrite("w.xlsx", lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert places(read_files(["w.xlsx"])) == [(2, "payer")]


@pytest.mark.slow
def test_formulas_are_read_by_their_results():
    rows = [payment(amount="=0.1+0.2", payer='=""'), payment(payer="=1/0")]
    save_workbook("w.xlsx", CreditPaid=[HEADINGS, *rows])
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [
        require_tool("soffice"),
        profile,
        "--convert-to",
        "xlsx",
        "--outdir",
        "out",
        "w.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True)
    draft = read_files(["out/w.xlsx"])
    assert [(str(event.amount), event.payer) for _, event in draft.rows()] == [("0.30", None)]
    assert places(draft) == [(3, "payer")]
    assert "#DIV/0!" in told(draft)


def test_midnight_is_a_time_only_for_hourly_service():
    start, end = dt.datetime(2009, 6, 1), dt.datetime(2009, 6, 2)
    rows = [[start, per, "A", "Non-firm", end, 1, 1, per] for per in ("Hourly", "day")]
    headings = ["date", "service", "customer", "kind", "end", "mw", "rate", "rate per"]
    events = fields_of(read_workbook(ServiceCommenced=[headings, *rows]))
    assert [event["end"] for event in events] == ["2009-06-02T00:00:00", "2009-06-02"]


def test_a_merged_name_covers_its_rows_and_what_is_hidden_is_pointed_out():
    book = save_workbook("w.xlsx", CreditPaid=[HEADINGS, payment(payer="A"), payment()], B=[])
    book["CreditPaid"].merge_cells("E2:E3")
    book["CreditPaid"].row_dimensions[3].hidden = True
    book.active = 1
    book["CreditPaid"].sheet_state = "hidden"
    book.save("w.xlsx")
    draft = read_files(["w.xlsx"], accept="state")
    assert [event["payer"] for event in fields_of(draft)] == ["A", "A"]
    assert "sheet is hidden" in told(draft)
    assert "filtered rows were read too (1)" in told(draft)


def test_a_stray_cell_in_the_far_corner_is_named_before_memory_is_taken():
    book = save_workbook("w.xlsx", CreditPaid=[HEADINGS, payment()])
    book.active["XFD1048576"] = 1
    book.save("w.xlsx")
    assert "Cell XFD1048576 is filled" in told(read_files(["w.xlsx"]))
    for column in "ABC":
        book.active[f"{column}1048576"] = 1
    book.save("w.xlsx")
    assert "1,048,576 rows and 16,384 columns" in told(read_files(["w.xlsx"]))


def test_a_workbook_that_unpacks_to_far_more_than_its_size_is_refused():
    save_workbook("w.xlsx", CreditPaid=[HEADINGS, payment()])
    rewrite("w.xlsx", lambda xml: xml + b" " * 2**25)
    assert "unpacks to 32 MB" in told(read_files(["w.xlsx"]))


def test_a_workbook_that_is_cut_short_is_refused():
    save_workbook("w.xlsx", CreditPaid=[HEADINGS, payment(), payment()])
    assert "damaged" in told(read(Path("w.xlsx").read_bytes()[:-200]))
    rewrite("w.xlsx", lambda xml: xml[: xml.rindex(b"<row")])
    assert "damaged" in told(read_files(["w.xlsx"]))
