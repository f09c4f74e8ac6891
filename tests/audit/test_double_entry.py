"""The real hledger, ledger and Beancount read the exports, and agree with `balances`."""

import csv
import re
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.cli import require_tool
from tests.support.events import CASES, case_rows, funded, network, paid
from tests.support.rows import summed

PARTY = "Assets:Recoverable:"
TOOLS = ["hledger", "ledger", "beancount"]
AWKWARD = [
    *("A: B", "A%3A B", "A; B", "A B", "A-B", "A.B", "(Paren) [Co]", 'Say "hi" \\', "é", "电力"),
    *("=1+1 @ 5 USD", "* 2009-01-01", "lower", "#1 | x", "電" * 200, "電" * 199 + "力"),
]


def tool(name, path):
    commands = {
        "hledger": ["-f", path, "balance", "--flat", "-N", "--format", "%(total)|%(account)"],
        "ledger": ["--args-only", "-f", path, "balance", "--flat", "--no-total"],
    }
    commands["ledger"] += ["--format", "%(display_total)|%(account)\n"]
    command = (
        [sys.executable, "-m", "beancount.scripts.check", "--no-cache", path]
        if name == "beancount"
        else [require_tool(name), *commands[name]]
    )
    env = {"LC_ALL": "C.UTF-8"}
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=env, check=False)


def export(cli, name, as_of):
    kind = "beancount" if name == "beancount" else "journal"
    cli("export", kind, "--as-of", as_of, "--output", f"books.{kind}")
    return f"books.{kind}"


def balances_by(name, path):
    """Each party's balance as the tool adds it up, once the file has passed its checks."""
    result = tool(name, path)
    assert (result.returncode, result.stderr) == (0, "")
    found = Counter()
    if name == "beancount":
        from beancount import loader

        for entry in loader.load_string(Path(path).read_text())[0]:
            for posting in getattr(entry, "postings", ()):
                found[posting.account] += posting.units.number
    else:
        for line in result.stdout.splitlines():
            amount, _, account = line.partition("|")
            found[account] = Decimal(amount.split()[0])
    return {a.removeprefix(PARTY): n for a, n in found.items() if a.startswith(PARTY) and n}


@pytest.mark.slow
@pytest.mark.parametrize("name", TOOLS)
def test_a_tool_agrees_with_the_balances_of_history_a_and_misses_no_cent(cli, name):
    cli("post", CASES / "history-a" / "events.jsonl")
    path = export(cli, name, "2014-08-17")
    for rows in case_rows("history-a", "balances"), cli.rows("balances", "--as-of", "2014-08-17"):
        expected = {f"{row['upgrade']}:{row['party']}": Decimal(row["balance"]) for row in rows}
        assert balances_by(name, path) == {key: n for key, n in expected.items() if n}

    text = Path(path).read_text()
    amount = re.search(r"  (\d+\.\d\d) USD", text)[1]
    Path(path).write_text(text.replace(amount, str(Decimal(amount) + Decimal("0.01")), 2))
    result = tool(name, path)
    assert result.returncode != 0
    assert re.search("balance (assertion|failed)", result.stdout + result.stderr, re.IGNORECASE)


@pytest.mark.parametrize("name", TOOLS)
def test_awkward_names_keep_accounts_of_their_own(ledger, cli, name):
    upgrade = "line 7: east; " + "電" * 100
    names = AWKWARD
    events = [funded(upgrade=upgrade, sponsor=p, amount=100 * n) for n, p in enumerate(names, 1)]
    moved = {"date": "2007-03-01", "upgrade": upgrade, "assignor": "é", "assignee": "New; Co"}
    payment = paid("7.00", upgrade=upgrade, payer=names[0], payee=names[1])
    ledger.post([*events, payment, {"type": "CreditsAssigned", **moved}], accept="near-name")
    expected = [row.balance for row in ledger.balances("2007-12-31") if row.balance]
    assert len(expected) == len(AWKWARD)
    assert sorted(balances_by(name, export(cli, name, "2007-12-31")).values()) == sorted(expected)


@pytest.mark.both_databases
def test_a_credit_between_two_parties_is_one_transaction(ledger, cli):
    funding, _ = ledger.post([funded(), network("A", "10")]).positions
    (payment,) = ledger.post([paid("250.00", payer="A")]).positions
    text = cli("export", "journal", "--as-of", "2007-02-15").stdout
    assert text.count("250.00 USD\n") == 3
    assert (
        f"2007-02-15 ({payment}) Network credit paid\n"
        "    Assets:Recoverable:U1:A  250.00 USD\n"
        "    Assets:Recoverable:U1:PS1  -250.00 USD\n"
    ) in text
    assert "250.00" not in cli("export", "journal", "--known-at", funding).stdout


def test_the_trial_balance_balances_and_matches_the_separate_implementation(ledger, cli):
    cli("post", CASES / "history-a" / "events.jsonl")
    cli("export", "trial-balance", "--as-of", "2014-08-17", "-o", "tb.csv")
    net = Counter()
    for row in csv.DictReader(Path("tb.csv").read_text().splitlines()):
        net[row["account"]] += Decimal(row["debit"]) - Decimal(row["credit"])
    assert sum(net.values()) == 0
    for account, figure, sign in [
        ("Assets:Recoverable", "balance", 1),
        ("Equity:Funding", "funded", -1),
        ("Income:Interest", "interest", -1),
        ("Equity:RolledIn", "rolled_in", 1),
        ("Expenses:WrittenOff", "written_off", 1),
    ]:
        rows = case_rows("history-a", "balances")
        assert net[account] == sign * sum(Decimal(row[figure]) for row in rows)
    rows = ledger.report("trial-balance", upgrade="U1")
    assert summed(rows, "debit") == summed(rows, "credit") > 0
