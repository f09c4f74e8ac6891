"""The command line as its users meet it."""

import csv
import io
import re
import shlex
from pathlib import Path

import pytest

from commands import catalog
from tests.support.cli import Cli
from tests.support.events import CASES, funded, write_jsonl

COMMANDS = sorted({*catalog.commands(), *catalog.reports()})
# Tables of rates and rules, which no event's date narrows.
UNDATED = {"interest rates", "interest calc", "rto services"}
REPORTS = ["net-rr", "flows", "credits", "balances", "service-life", "log"]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(cli, command):
    assert re.search(r"Examples?:\n +gridledger ", cli(*command.split(), "--help").stdout)


@pytest.mark.parametrize("name", sorted(catalog.reports().keys() - UNDATED))
def test_every_report_takes_both_clocks(cli, name):
    assert {"--as-of", "--known-at"} <= set(cli(*name.split(), "--help").stdout.split())


def test_as_of_leaves_later_events_out_of_a_monthly_report(cli):
    cli("imbalance", "import", CASES / "wapa-hours.csv", "--customer", "W")
    hours = ["imbalance", "hours", "--month", "2008-01"]
    assert [len(cli.rows(*hours, "--as-of", f"2008-01-0{day}")) for day in (1, 2)] == [24, 43]


def test_the_version_is_shown(cli):
    assert re.fullmatch(r"gridledger, version \d+\.\d+\.\d+\n", cli("--version").stdout)


@pytest.mark.parametrize("command", REPORTS)
def test_a_report_on_a_mistyped_path_is_an_error_and_creates_nothing(cli, tmp_path, command):
    assert "There is no ledger at" in cli(command, status=1).stderr
    assert list(tmp_path.iterdir()) == []


def test_the_default_ledger_is_the_environments_or_else_gridledger_db(monkeypatch):
    assert "Created the ledger gridledger.db" in Cli()("init").stdout
    monkeypatch.setenv("GRIDLEDGER_DB", "other.db")
    Cli()("init")
    assert sorted(path.name for path in Path().iterdir()) == ["gridledger.db", "other.db"]


def test_tables_fit_100_columns_even_with_long_names_and_large_sums(cli):
    cli("post", CASES / "history-a" / "events.jsonl")
    name = "The Very Long Name of an Invented Wind Cooperative " * 3
    huge = funded(upgrade=name, sponsor=name, amount="999999999999", annual_rr="999999999999")
    cli("post", write_jsonl("long.jsonl", [huge]))
    for command in [*map(str.split, REPORTS), ["statement", "ALDER"], ["statement", name]]:
        printed = cli(*command, "--as-of", "2012-08-17").stdout
        assert max(map(len, printed.splitlines())) <= 100, command


def test_a_table_has_thousands_separators_aligned_figures_and_a_total(cli):
    cli("post", CASES / "example-3.jsonl")
    lines = cli("net-rr", "--as-of", "2009-06-30").stdout.splitlines()
    assert re.fullmatch(r"Total .* 1,000,000\.00", lines[-1])
    assert len({len(line) for line in lines if line.endswith(".00")}) == 1


def test_csv_keeps_a_name_from_running_as_a_formula_and_json_keeps_it_whole(cli):
    name = '=HYPERLINK("x"), <b>'
    cli("post", write_jsonl("odd.jsonl", [funded(sponsor=name)]))
    (row,) = csv.DictReader(io.StringIO(cli("balances", "--format", "csv").stdout))
    assert (row["party"], row["funded"]) == (f"'{name}", "1000000.00")
    assert cli.rows("balances")[0]["party"] == name


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("balances --as-of yesterday", 2, "2007-01-31"),
        ("balance", 2, "Did you mean 'balances'?"),
        ("credits --month 2009-13", 2, "2009-03"),
        ("credits --from 2009-03 --to 2009-01", 1, "after it ends"),
        ("balances --upgrade U11", 1, "Did you mean 'U1'?"),
        ("statement PS11", 1, "Did you mean 'PS1'?"),
        ("balances --known-at 999", 1, "the last is {head}"),
        ("balances --as-of 2027-01-01", 1, "2026Q4"),
    ],
)
def test_a_mistaken_option_gets_a_message(cli, command, status, words):
    cli("post", CASES / "example-3.jsonl")
    head = cli.rows("log")[-1]["position"]
    assert words.format(head=head) in cli(*command.split(), status=status).stderr


def test_the_demo_leaves_a_ledger_whose_suggestions_work():
    printed = Cli()("demo").stdout
    assert "Statement for PS1" in printed
    suggestions = re.findall(r"^  gridledger (--db .*)$", printed, re.MULTILINE)
    reports = [words for words in map(shlex.split, suggestions) if words[2] in catalog.reports()]
    assert len(reports) >= 3
    for words in reports:
        assert Cli()(*words).stdout


def test_the_demo_never_touches_an_existing_ledger(monkeypatch):
    mine = [Path("gridledger.db"), Path("gridledger-demo.db")]
    for path in mine:
        Cli(path)("init")
    before = [path.read_bytes() for path in mine]
    monkeypatch.setenv("GRIDLEDGER_DB", "gridledger.db")
    assert "gridledger-demo-2.db" in Cli()("demo").stdout
    assert "gridledger-demo-3.db" in Cli("gridledger.db")("demo").stdout
    assert [path.read_bytes() for path in mine] == before
