"""What a program or an editor sees of `gridledger`."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import matplotlib
import pytest

import gridledger
from gridledger import Ledger, LedgerError
from scripts import stub
from tests.support.events import ROOT, case_events, paid


def run(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "MYPYPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert gridledger.__version__ == project["version"]


@pytest.mark.parametrize("address", [":memory:", Path(":memory:"), "sqlite:///:memory:"])
def test_a_ledger_in_memory_is_new_each_time_and_makes_no_file(address, tmp_path):
    with Ledger(address) as one, Ledger(address) as other:
        one.post(case_events("example-3"))
        assert (len(one.balances("2009-12-31")), other.balances("2009-12-31")) == (7, [])
        assert {check.result for check in one.verify()} == {"ok"}
        with pytest.raises(LedgerError, match="is a file"):
            one.backup(":memory:")
        assert list(tmp_path.iterdir()) == []
        one.backup("kept.db")
        other.restore("kept.db")
        assert other.log() == one.log()


def test_the_command_line_refuses_a_ledger_that_it_would_lose(cli):
    cli.db = ":memory:"
    assert "would end with this command" in cli("init", status=1).stderr


@pytest.mark.parametrize("kind", ["log", "journal", "beancount", "trial-balance"])
def test_an_export_is_the_commands(market, cli, kind):
    options = {} if kind == "log" else {"as_of": "2007-06-30"}
    market.export(kind, "out", **options)
    words = [word for day in options.values() for word in ("--as-of", day)]
    assert Path("out").read_text() == cli("export", kind, *words).stdout
    assert "PS1" in Path("out").read_text()


def test_a_wrong_export_writes_nothing(market):
    for kind, options in [("jornal", {}), ("log", {"upgrade": "U1"}), ("journal", {"as_of": "x"})]:
        with pytest.raises(LedgerError):
            market.export(kind, "out", **options)
    assert not Path("out").exists()


def test_reconcile_takes_the_commands_options(market):
    rows = "month,upgrade,payer,payee,Sum\n2007-01,U1,A,PS1,18000.01\n2007-01,U1,A,PS2,11000\n"
    Path("theirs.csv").write_text(rows)
    options = {"payer": "A", "tolerance": "0.01", "columns": {"amount": "Sum"}}
    (row,) = market.reconcile("theirs.csv", **options)
    assert (row.payee, abs(row.difference)) == ("PS2", 1000)


def test_a_bill_is_the_commands(ledger, cli):
    ledger.post_files(*sorted(ROOT.glob("docs/samples/allocation/*")))
    cli("bill", "A", "--month", "2009-11", "--output", "bill.csv")
    assert ledger.bill_file("A", "csv", month="2009-11").content == Path("bill.csv").read_bytes()
    assert ledger.migrate() == 3


def test_every_name_on_a_ledger_is_documented(market):
    page = (ROOT / "docs/reference/python-api.md").read_text("utf-8")
    for owner in (market, market.scenario(paid("1.00"))):
        for name in (name for name in dir(owner) if not name.startswith("_")):
            assert f"`{name}" in page, name
            assert getattr(owner, name).__doc__, name


def test_the_stub_is_up_to_date_and_spells_out_every_keyword():
    written = stub.PATH.read_text("utf-8")
    assert written == stub.stub(), "Run python -m scripts.stub"
    functions = [n for n in ast.walk(ast.parse(written)) if isinstance(n, ast.FunctionDef)]
    assert [one.name for one in functions if one.args.kwarg] == ["report"]


PROGRAM = """\
from gridledger import Ledger

with Ledger(":memory:") as ledger:
    ledger.post({"type": "RollIn"}, dry_run=True).positions
    row = ledger.scenario([]).balances("2009-12-31", party="A")[0]
    row.balance + ledger.balance_history(every="year")[0].interest
    ledger.close_month("2009-01", catch_up=True)
    row.balanse
    ledger.balances(partie="A")
    ledger.report("aging")[0].balanse
    ledger.balance_history(every="week")
    ledger.recorder
"""


@pytest.mark.slow
def test_mypy_refuses_a_misspelt_field_or_keyword():
    Path("program.py").write_text(PROGRAM)
    cache = f"--cache-dir={ROOT / '.mypy_cache' / 'as-a-user'}"
    told = run("-m", "mypy", "--strict", "--follow-imports=silent", cache, "program.py").stdout
    lines = [int(line.split(":")[1]) for line in told.splitlines() if ": error:" in line]
    assert lines == [8, 9, 10, 11, 12], told


@pytest.mark.parametrize("own", ["ledger.py", "commands.py", "projections/__init__.py"])
def test_a_users_file_that_hides_a_package_is_named_and_not_run(own, tmp_path):
    Path(own).parent.mkdir(exist_ok=True)
    Path(own).write_text("print('It ran.')")
    done = run("-c", "import gridledger")
    assert f"{tmp_path / Path(own).parts[0]} hides the package" in done.stderr
    assert done.stdout == ""


def test_no_library_of_frames_is_loaded_until_it_is_needed():
    program = (
        "import sys; sys.modules.update(pandas=None, polars=None); from gridledger import Ledger;"
        "ledger = Ledger(':memory:'); ledger.post(iter([])); ledger.log().to_pandas()"
    )
    assert "LedgerError: to_pandas needs pandas" in run("-c", program).stderr


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    shutil.copytree(ROOT / "docs" / "samples", tmp_path / "samples")
    matplotlib.use("agg")
    names = {}
    for cell in json.loads((ROOT / "docs" / "analysis.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert len(names["chart"].lines[0].get_ydata()) == 80
    assert len(names["comparison"].lines) == 3
    balances = names["balances"]
    assert len(balances.loc[:"2011"].T.drop_duplicates()) == 1
    last = balances.iloc[-1]
    assert last["Interest at 9%"] > last["As posted"] > last["Arrears paid"] > 0
    on_the_day = balances.loc["2020-03-31"]
    assert on_the_day["As posted"] - on_the_day["Arrears paid"] == pytest.approx(2, abs=0.001)
