"""XLS, ODS, XLSB and HTML give what XLSX gives."""

import datetime as dt
import io
import struct
import subprocess
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.cell_range import MultiCellRange

from commands.intake import read_files
from tests.support.cli import require_tool
from tests.support.files import fields_of, open_doubts, places, read, save_workbook, told

HEADINGS = ["date", "upgrade", "payee", "amount", "payer"]
DAY = dt.date(2007, 2, 15)
PAID = {"date": "2007-02-15", "upgrade": "U1", "payee": "PS1", "amount": "1234.50"}
FOOTNOTED = CellRichText("500", TextBlock(InlineFont(vertAlign="superscript"), "1"))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """One workbook, as LibreOffice saves it in each format."""
    folder, office = tmp_path_factory.mktemp("office"), require_tool("soffice")
    book = save_workbook(
        folder / "w.xlsx",
        Paid=[HEADINGS, [DAY, (42, "00000"), "PS1", "=1234+0.5"], [DAY, "U1", "PS1", 7]],
        Broken=[HEADINGS, [DAY, "U1", "PS1", 7, "=1/0"]],
        Abroad=[HEADINGS, [DAY, "U1", "PS1", (7, "[$€-407]#,##0.00")]],
        Rates=[["quarter", "rate_percent"], ["2026Q4", (0.0675, "0.00%")]],
        Merged=[HEADINGS, *[[DAY, "U1", "PS1", amount] for amount in (5000, 5000, "$7", "$7")]],
        Raised=[HEADINGS, [DAY, "U1", "PS1", FOOTNOTED]],
    )
    # Unlike `merge_cells`, this keeps the values underneath, as Excel's format painter does.
    book["Merged"].merged_cells = MultiCellRange("D2:D3 D4:D5")
    book["Paid"]["D3"].font = Font(strike=True)
    book["Rates"]["Z60000"] = "x"
    book.save(folder / "w.xlsx")
    for extension in ("xls", "ods"):
        command = [office, f"-env:UserInstallation={folder.as_uri()}/profile", "--headless"]
        subprocess.run([*command, "--convert-to", extension, "w.xlsx"], cwd=folder, check=True)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_values_and_their_formats_are_read(saved, extension):
    def sheet(name, **options):
        return read((saved / f"w.{extension}").read_bytes(), "w", sheet=name, **options)

    assert fields_of(sheet("Paid", skip="state")) == [PAID | {"upgrade": "00042"}]
    assert "#DIV/0!" in told(sheet("Broken"))
    assert [doubt.kind for doubt in open_doubts(sheet("Abroad"))] == ["currency"]
    assert "Cell Z60000" in told(sheet("Rates"))
    assert fields_of(sheet("Rates", accept="stray-cell"))[0]["rate_percent"] == "6.75"
    assert read((saved / f"w.{extension}").read_bytes()[:3000]).faults


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_merged_figure_counts_once_and_a_footnote_is_no_digit(saved, extension):
    content = (saved / f"w.{extension}").read_bytes()
    assert places(read(content, "w", sheet="Merged")) == [(3, "amount"), (5, "amount")]
    assert "'500^1' is not a number" in told(read(content, "w", sheet="Raised"))


@pytest.mark.parametrize(
    "figure", ["5000", "$5,000", "5 000,00", "(5,000)", "USD 5,000", "5,000 CR", "5’000.00", "5e3"]
)
def test_a_merged_figure_counts_once_however_it_is_written(figure):
    rows = [["15.02.2007", "U1", "PS1", figure, "7 Rivers"], [None, "U1", "PS2"]]
    book = save_workbook("w.xlsx", CreditPaid=[HEADINGS, *rows])
    book.active.merged_cells = MultiCellRange("A2:A3 D2:D3 E2:E3")
    book.save("w.xlsx")
    assert places(read_files(["w.xlsx"])) == [(3, "amount")]


def test_a_bare_date_number_counts_from_the_workbooks_own_start():
    book = save_workbook("w.xlsx", CreditPaid=[HEADINGS, [37666, "U1", "PS1", 1234.5]])
    book.epoch = CALENDAR_MAC_1904
    book.save("w.xlsx")
    assert dt.date(1904, 1, 1) + dt.timedelta(37666) == DAY
    assert fields_of(read_files(["w.xlsx"])) == [PAID]


def test_a_web_page_and_excels_old_xml_are_read():
    head = "".join(f"<th>{heading}" for heading in HEADINGS)
    page = (
        f"<html><style>td {{}}</style><h1>Paid (in thousands)</h1><table><tr>{head}"
        "<tr><td rowspan=2>2007-02-15<td>U1<td><b>PS1</b>&nbsp;<td><s>9</s>"
        "<tr><td>U1<td>PS1<td>1.2345</table>"
    )
    assert fields_of(read(page, "p.xls", apply="scale", skip="state")) == [PAID]
    cells = "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in HEADINGS)
    xml = (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Feb"><Table><Row>{cells}</Row><Row>'
        '<Cell><Data ss:Type="DateTime">2007-02-15T00:00:00.000</Data></Cell>'
        "<Cell><Data>U1</Data></Cell><Cell><Data>PS1</Data></Cell>"
        '<Cell ss:Index="4"><Data ss:Type="Number">1234.5</Data></Cell>'
        "</Row></Table></Worksheet></Workbook>"
    )
    assert fields_of(read(xml, "p.xls")) == [PAID]


def xlsb(rows, merged=()):
    """The least that makes a binary workbook. `rows` has each row's cells by its number."""

    def record(kind, body=b""):
        head = bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
        return head + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 4)) + record(145)
    for number, row in rows.items():
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, value in enumerate(row):
            kind, body = (
                (6, text(value))
                if isinstance(value, str)
                else (3, b"\x2a")
                if value is None
                else (5, struct.pack("<d", value))
            )
            sheet += record(kind, struct.pack("<II", column, 0) + body)
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *area)) for area in merged)
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("CreditPaid"))
    relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("_rels/.rels", links.format(relation, "officeDocument", "xl/workbook.bin"))
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + listed + record(144) + record(132)
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            links.format(relation, "worksheet", "worksheets/sheet1.bin"),
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(130))
    return out.getvalue()


def test_a_binary_workbook_is_read():
    row = ["2007-02-15", "U1", "PS1", 1234.5]
    assert fields_of(read(xlsb({0: HEADINGS, 1: row}))) == [PAID]
    assert "spreadsheet error" in told(read(xlsb({0: HEADINGS, 1: [*row, None]})))
    merged = xlsb({0: HEADINGS, 1: row, 2: row}, merged=[(1, 2, 3, 3)])
    assert places(read(merged)) == [(3, "amount")]
    far = xlsb({0: HEADINGS, 1: row, 2**20 - 1: ["x"]})
    assert "Cell A1048576" in told(read(far))
    assert fields_of(read(far, accept="stray-cell")) == [PAID]
