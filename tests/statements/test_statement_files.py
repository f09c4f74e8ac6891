"""`statement --output` and `--all`."""

import csv
import datetime as dt
import html
import io
import json
import re
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from freezegun import freeze_time
from pypdf import PdfReader

from commands.output.documents import MEDIA_TYPES
from commands.output.documents.naming import file_stems
from commands.output.documents.statement import render_statement
from projections.settlement import settle
from projections.statements.detail import balance_history, every_statement_detail
from tests.support.cli import Cli
from tests.support.events import ROOT, case_rows, funded, network, paid, rates, write_jsonl

LAST = "2014-08-17"
date = dt.date.fromisoformat
QUARTER = "--from", "2007-01-01", "--to", "2007-03-31"
AWKWARD = [
    "=1+1",
    "#panic() *bold* $x$ \\ `raw`",
    "<script>alert(1)</script> & Søn",
    "<r>x</r>",
    '@SUM(A1), "quoted"',
]


def pdf_pages(content):
    pages = PdfReader(io.BytesIO(content)).pages
    return [" ".join(page.extract_text().replace("\u200b", "").split()) for page in pages]


@pytest.fixture
def small(ledger):
    """1,000,000.00 at 7.3% earns 200.00 a day. 100,000.00 comes back on day 46 of 90."""
    ledger.post([funded(), network("A", 50), paid("100000", payer="A"), *rates("7.3", 2007)])
    return ledger


@pytest.mark.both_databases
def test_page_one_sums_up_the_period_and_every_page_has_the_foot(small, cli):
    cli("statement", "PS1", *QUARTER, "--output", "s.PDF")
    first, second = pdf_pages(Path("s.PDF").read_bytes())
    for line in (
        "Opening balance 1,000,000.00",
        "Funded 0.00",
        "Credits paid 0.00",
        "Interest 17,120.00",  # 46 × 200.00 + 44 × 180.00
        "Credits received -100,000.00",
        "Closing balance 917,120.00",
        "Unpaid credits to you 50,000.00",  # 3 × 50,000.00 fell due
        "Net RR a year 600,000.00",
        "U1 Crediting 2047-01-01",
        "Balance over time",
    ):
        assert line in first
    assert "2007-02-15 Credit received A" in second
    assert "2007Q1 2007-02-16 2007-03-31 900,000.00 44 365 7.30% 7,920.0000 17,120.00" in second
    log = small.view()
    for page in (first, second):
        assert f"Log position {log.position}, hash {log.hash}" in page
        assert "365 or 366 days, compounded quarterly" in page


def test_the_summary_agrees_with_a_separate_implementation(history):
    expected = case_rows("history-a", "balances")
    for party in {row["party"] for row in expected}:
        sums = Counter()
        for row in expected + case_rows("history-a", "net_rr"):
            for key in row.keys() - {"upgrade", "party", "status", "ends"}:
                sums[key] += Decimal(row[key]) if row["party"] == party else 0
        content, _ = render_statement(history.view(), "json", party=party, to=LAST)
        figures, moved, *rest = json.loads(content)["sections"][0]["blocks"]
        chart = next(block for block in rest if block["kind"] == "chart")
        for key in ("balance", "receivable", "payable", "net_rr"):
            assert Decimal(figures[key]) == sums[key], (party, key)
        lines = Counter({row["item"]: Decimal(row["amount"]) for row in moved["rows"]})
        assert lines == Counter(
            {
                "Funded": sums["funded"],
                "Credits paid": sums["credits_paid"],
                "Interest": sums["interest"],
                "Credits received": -sums["credits_received"],
                "Repaid at roll-in": -sums["rolled_in"],
                "Written off": -sums["written_off"],
            }
        )
        assert chart["points"][-1] == {"date": LAST, "amount": figures["balance"]}


@pytest.mark.parametrize("first", [None, "2011-08-20", "2013-04-01"])
def test_a_file_holds_the_lines_that_the_text_statement_prints(history, first):
    details = every_statement_detail(
        history.view(), from_=first and date(first), to=date("2014-08-17")
    )
    assert len(details) == 6
    for made, _, _ in details:
        assert list(made.lines()) == list(
            history.statement(made.party, from_=first, to=LAST).lines()
        )


def test_the_chart_passes_through_the_balances(history):
    points = dict(balance_history(history.view(), party="ALDER", as_of=date(LAST)))
    for day in ("2007-12-31", "2011-09-18", "2011-09-19", "2013-02-28", LAST):
        assert points[date(day)] == sum(row.balance for row in history.balances(day, party="ALDER"))


@pytest.mark.parametrize("extension", MEDIA_TYPES)
def test_the_same_known_at_gives_the_same_bytes(small, cli, extension):
    position = small.view().position
    cli("statement", "PS1", *QUARTER, "--output", f"then.{extension}")
    small.post([paid("5", "2007-01-20")])
    cli("statement", "PS1", *QUARTER, "--output", f"now.{extension}")
    with freeze_time("2031-05-06"):
        cli("statement", "PS1", *QUARTER, "--known-at", position, "--output", f"again.{extension}")
    then, now, again = (Path(f"{n}.{extension}").read_bytes() for n in ("then", "now", "again"))
    assert then == again != now


def test_a_pdf_holds_no_clock_and_none_of_the_machines_fonts(small):
    content, _ = render_statement(small.view(), "pdf", party="PS1", to="2007-03-31")
    assert b"CreationDate" not in content
    assert b"CreateDate" not in content
    fonts = PdfReader(io.BytesIO(content)).pages[0]["/Resources"]["/Font"].values()
    assert all("LibertinusSerif" in font.get_object()["/BaseFont"] for font in fonts)


@pytest.mark.slow
@pytest.mark.parametrize("name", AWKWARD)
def test_a_name_stays_text_in_every_format(ledger, name):
    ledger.post([funded(sponsor=name, upgrade=name, owner=name)])
    made = {
        extension: render_statement(ledger.view(), extension, party=name, to="2007-03-31")
        for extension in MEDIA_TYPES
    }
    assert not any(warnings for _, warnings in made.values())
    assert name in pdf_pages(made["pdf"].content)[0]
    assert json.loads(made["json"].content)["subject"] == name

    page = made["html"].content.decode()
    assert "<script" not in page
    assert "<r>" not in page
    assert f"<h1>{name}</h1>" in html.unescape(page)

    rows = list(csv.reader(io.StringIO(made["csv"].content.decode("utf-8-sig"))))
    assert rows[1][0] == (f"'{name}" if name[0] in "=@" else name)
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert len({len(row) for row in rows}) == 1

    book = openpyxl.load_workbook(io.BytesIO(made["xlsx"].content))
    cells = [c for sheet in book for row in sheet.iter_rows() for c in row if c.value == name]
    # The heading of two sheets, the upgrade in the summary, and the owner as a counterparty.
    assert [cell.data_type for cell in cells] == ["s"] * 4


def test_the_html_needs_no_other_file(small):
    page = render_statement(small.view(), "html", party="PS1", to="2007-03-31").content.decode()
    assert "<polyline" in page
    assert "917,120.00" in page
    assert not re.search(r"\b(src|href)=|url\(|@import", page)


def test_only_a_name_that_the_fonts_cannot_draw_gives_a_warning(ledger, cli):
    ledger.post([funded(sponsor="東京電力"), funded(sponsor="Łódź Ελλάς Энерго")])
    assert "cannot draw all of '東京電力'" in cli("statement", "東京電力", "-o", "s.pdf").stderr
    assert "Warning" not in cli("statement", "東京電力", "-o", "s.html").stderr
    assert "Warning" not in cli("statement", "Łódź Ελλάς Энерго", *QUARTER, "-o", "s.pdf").stderr


@pytest.mark.parametrize("extension", MEDIA_TYPES)
@pytest.mark.parametrize("last", ["2005-01-01", "2006-12-31"])
def test_a_period_before_or_on_the_first_payment_still_gives_a_file(small, extension, last):
    content, warnings = render_statement(small.view(), extension, party="PS1", to=last)
    assert not warnings
    if extension == "pdf":
        expected = "no balance, movement" if last < "2006" else "Closing balance 1,000,000.00"
        assert expected in pdf_pages(content)[0]


def test_all_writes_what_each_party_would_get_alone_from_one_settlement(history, monkeypatch):
    settled, real = [], settle.Settlement
    monkeypatch.setattr(
        settle, "Settlement", lambda i, start: settled.append(i.upgrade.name) or real(i, start)
    )
    period = "--from", "2014-05-10", "--to", LAST
    cli = Cli(history.database.address.path)
    written = cli.rows("statement", "--all", *period, "--output", "out/q")
    # For the statements, the snapshot and what follows that, however many parties there are.
    assert max(map(settled.count, ["U1", "U2", "U3", "U4"])) <= 3 < len(written)
    assert {row["party"] for row in written} == {
        r["party"] for r in case_rows("history-a", "balances")
    }
    for row in written:
        cli("statement", row["party"], *period, "--output", "one.json")
        assert Path("out/q", row["file"]).read_bytes() == Path("one.json").read_bytes()


def test_all_keeps_every_file_apart_and_inside_the_folder(ledger, cli):
    names = ["../up", "A/B", "A B", "a-b", "CON", "東京", "北京", "x" * 99 + "1", "x" * 99 + "2"]
    ledger.post([funded(sponsor=name) for name in names], accept="near-name")
    cli("statement", "--all", *QUARTER, "--output", "out", "--format", "html")
    files = [path.name for path in Path("out").iterdir()]
    assert len({name.lower() for name in files}) == len(names)
    assert all(re.fullmatch(r"\w[\w-]{,60}-2007-03-31\.html", name, re.ASCII) for name in files)


def test_a_plain_name_gives_a_plain_file_name():
    stems = file_stems(["Énergie du Nord, Inc.", "PS1"])
    assert list(stems.values()) == ["Energie-du-Nord-Inc", "PS1"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "either a PARTY or --all"),
        (["PS1", "--all", "-o", "out"], 2, "either a PARTY or --all"),
        (["--all"], 2, "Name their folder"),
        (["PS1", "-o", "s.docx"], 2, "one of .pdf, .xlsx"),
        (["PS1", "-o", "s"], 2, "no extension"),
        (["PS1", "--format", "pdf"], 2, "--output statement.pdf"),
        (["PS1", "-o", "s.pdf", "--format", "csv"], 2, "ends in .pdf"),
        (["PS2", "-o", "s.pdf"], 1, "Did you mean 'PS1'?"),
        (["PS1", "-o", "missing/s.csv"], 1, "cannot be written"),
        (["--all", "-o", "ledger.db", "--format", "csv"], 1, "names a folder"),
        (["--all", "-o", "out", "--as-of", "2001-01-01"], 1, "No party has an account"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(small, cli, arguments, status, message):
    assert message in cli("statement", *arguments, "--to", "2007-03-31", status=status).stderr
    assert all(path.name.startswith("ledger.db") for path in Path().iterdir())


def test_the_ledger_itself_is_never_overwritten():
    cli = Cli("books.csv")
    cli("post", write_jsonl("e.jsonl", [funded()]))
    assert "is a ledger" in cli("statement", "PS1", *QUARTER, "-o", "books.csv", status=1).stderr
    assert cli.rows("balances", "--as-of", "2006-12-31")[0]["balance"] == "1000000.00"


@pytest.mark.slow
def test_the_text_statement_loads_nothing_that_only_files_need(small, db):
    code = (
        "import sys; from commands.cli.main import cli;"
        f"cli(['--db', {db!r}, 'statement', 'PS1', *{QUARTER!r}], standalone_mode=False);"
        "print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert "917,120.00" in run.stdout
    assert not {"typst", "xlsxwriter", "jinja2", "projections.statements.detail"} & {
        *run.stderr.split()
    }
