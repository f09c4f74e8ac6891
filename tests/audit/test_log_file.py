"""`export log` and `restore`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from commands.output.exports.log_file import write_log
from gridledger import Ledger
from tests.audit.tampering import places_in, small_history, tamper
from tests.support.cli import Cli
from tests.support.events import ROOT, funded, paid
from tests.support.stored import has_no_gaps, stored


@pytest.fixture
def source():
    with Ledger("source.db", posted_by="Zoë") as opened:
        opened.post([*small_history(), paid("1.00", note='two\nlines\u2028"and" 电力 \\')])
        Cli("source.db")("export", "log", "--output", "log.jsonl")
        yield opened


def anchor_of(ledger):
    last = ledger.log()[-1]
    return f"{last.position}:{last.hash}"


@pytest.mark.both_databases
@pytest.mark.parametrize("initialised", [False, True])
def test_a_restored_ledger_is_the_same_row_for_row(source, ledger, cli, initialised):
    if initialised:
        cli("init")
    cli("restore", "log.jsonl")
    assert stored(ledger) == stored(source)
    assert ledger.balances("2009-12-31") == source.balances("2009-12-31")
    assert cli("export", "log").stdout_bytes == Path("log.jsonl").read_bytes()
    (payment,) = ledger.post([paid("2.00", "2007-02-16")]).positions
    assert [row.position for row in ledger.log(after=source.view().position)] == [payment]
    assert has_no_gaps(ledger)
    cli("verify", "--anchor", anchor_of(source))


def test_the_manuals_script_checks_the_chain_without_gridledger(source):
    page = (ROOT / "docs/auditors/log-format.md").read_text()
    script = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert "import" in script
    assert "ledger" not in script

    def check():
        command = [sys.executable, "-I", "-c", script, "log.jsonl"]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert check().stdout.strip() == anchor_of(source)
    whole = Path("log.jsonl").read_bytes()
    Path("log.jsonl").write_bytes(whole.replace(b"2000.00", b"2000.01"))
    assert str(places_in(source).of_2000) in check().stderr
    Path("log.jsonl").write_bytes(b"".join(whole.splitlines(True)[:-1]))
    assert check().returncode == 1


def damaged(lines, places):
    """Each copy of an export's lines, and some of what is said of it."""

    def replaced(old, new):
        return [line.replace(old, new) for line in lines]

    return {
        "cut at a line's end": (lines[:-1], "cut short"),
        "cut inside a line": ([*lines[:-1], lines[-1][:40]], f"line {len(lines)}"),
        "only the heading": (lines[:1], "cut short"),
        "empty": ([], "does not begin"),
        "no heading": (lines[1:], "does not begin"),
        "a changed amount": (replaced(b"2000.00", b"2.00"), str(places.of_2000)),
        "a line lost": (lines[:50] + lines[51:], "not 50"),
        "twice over": (lines + lines, f"line {len(lines) + 1}"),
        "a stray byte": (replaced(b"PS2", b"PS\xff"), str(places.example[1])),
        "a wrong type": (replaced(b":7,", b':"7",'), "position"),
        "a later format": ([lines[0].replace(b":1,", b":2,"), *lines[1:]], "later"),
    }


@pytest.mark.both_databases
def test_a_damaged_file_restores_nothing_and_leaves_nothing(source, ledger, cli):
    lines = Path("log.jsonl").read_bytes().splitlines(keepends=True)
    Path("bad.jsonl").touch()
    files = sorted(Path().iterdir())
    for name, (copy, words) in damaged(lines, places_in(source)).items():
        Path("bad.jsonl").write_bytes(b"".join(copy))
        assert words in cli("restore", "bad.jsonl", status=1).stderr, name
        assert sorted(Path().iterdir()) == files, name
        assert not ledger.database.holds_ledger(), name


@pytest.mark.both_databases
def test_a_failed_restore_keeps_the_ledger_that_init_made(source, ledger, cli):
    cli("init")
    before = stored(ledger)
    cli("restore", "-", stdin=Path("log.jsonl").read_bytes()[:-30], status=1)
    assert stored(ledger) == before
    cli("verify")


@pytest.mark.both_databases
@pytest.mark.parametrize(
    "event", [funded(), {"type": "InterestRateSet", "quarter": "2030Q1", "rate_percent": "5"}]
)
def test_restore_never_replaces_posted_events(source, ledger, cli, event):
    ledger.post([event])
    before = stored(ledger)
    assert "is not empty" in cli("restore", "log.jsonl", status=1).stderr
    assert stored(ledger) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_again_still_restores(source, ledger, cli, encoding):
    text = Path("log.jsonl").read_bytes().decode().replace("\n", "\r\n")
    cli("restore", "-", stdin=f"{text}\r\n".encode(encoding))
    assert stored(ledger) == stored(source)


def test_an_unknown_event_is_backed_up_but_stops_a_restore(source, cli):
    at = places_in(source).of_2000
    tamper(source, f"UPDATE events SET version = 9 WHERE position = {at}", rehash=True)
    Cli("source.db")("export", "log", "-o", "later.jsonl")
    assert f"position {at} cannot be read" in cli("restore", "later.jsonl", status=1).stderr


def test_a_broken_chain_does_not_replace_a_good_backup(source):
    good = Path("log.jsonl").read_bytes()
    at = places_in(source).of_2000
    tamper(source, f"DELETE FROM events WHERE position = {at}")
    assert str(at) in Cli("source.db")("export", "log", "-o", "log.jsonl", status=1).stderr
    assert Path("log.jsonl").read_bytes() == good
    assert not list(Path().glob(".*"))


@pytest.mark.both_databases
def test_an_export_is_of_one_moment_while_others_post(ledger):
    *_, head = ledger.post(small_history()).positions
    lines = write_log(ledger.view())
    begun = [next(lines), next(lines)]
    ledger.post([paid("2.00", "2007-02-16")])
    heading, *events = map(json.loads, [*begun, *lines])
    assert (heading["events"], len(events), events[-1]["hash"]) == (head, head, heading["hash"])


@pytest.mark.parametrize("what", ["log", "journal", "beancount", "trial-balance"])
def test_no_export_overwrites_a_ledger(source, what):
    Path("link").symlink_to("source.db")
    for output in ("source.db", "link", "source.db-wal"):
        assert "is a ledger" in Cli("source.db")("export", what, "-o", output, status=1).stderr
    assert "cannot be written" in Cli("source.db")("export", what, "-o", "no/x", status=1).stderr
    Cli("source.db")("verify")


def test_an_export_survives_the_redirection_of_windows_powershell(cli, tmp_path):
    """Its > reads a program's bytes in the console's code page, and writes UTF-16 with CRLF."""
    cli("--user", "Zoë", "init")
    cli("post", "-", stdin=json.dumps(funded(sponsor="Énergie 風 🌬")))
    printed = cli("export", "log").stdout_bytes
    Path("piped.jsonl").write_bytes(printed.decode("cp437").replace("\n", "\r\n").encode("utf-16"))
    restored = Cli(tmp_path / "restored.db")
    restored("restore", "piped.jsonl")
    assert restored.rows("log") == cli.rows("log")
    assert restored.rows("balances")[0]["party"] == "Énergie 風 🌬"
