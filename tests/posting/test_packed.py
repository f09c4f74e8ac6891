"""A large batch is held packed, and is posted just as it would be otherwise."""

import tracemalloc
from pathlib import Path

import pytest

from commands.intake import read_files
from gridledger import Ledger
from ledger.events import packed
from ledger.events.packed import Packed
from ledger.store import bulk, tables
from tests.support.cli import Cli
from tests.support.events import funded, network

HEADINGS = "type,date,upgrade,payee,payer,amount,id,Memo,service,customer,kind,impact_mw"


def payment(number, date=None, payee="PS1", amount=None, id_="", memo=""):
    date, payer = date or f"2008-{number % 12 + 1:02}-15", "A" * (number % 2)
    return f"CreditPaid,{date},U1,{payee},{payer},{amount or number}.25,{id_},{memo},,,,"


def write(rows):
    Path("rows.csv").write_text("\n".join([HEADINGS, *rows]), encoding="utf-8")


USUAL = [payment(number) for number in range(1, 41)]
SERVICE = "ServiceCommenced,2008-01-01,U1,,,,,,NITS-B,B,network,5"


def among(*rows):
    return [*USUAL[:20], *rows, *USUAL[20:]]


# Each is posted in turn to one ledger: rows, options, exit status and some of what is said.
# {first} and {last} are the positions that `log` gives for the batch.
STORIES = {
    "again": [(USUAL, [], 0, "Posted 40"), (among(USUAL[3]), [], 0, "Skipped 40")],
    "mixed": [(among(SERVICE), [], 0, "Posted 41 events at positions {first} to {last}")],
    "ids": [(among(payment(90, id_="É-1")), [], 0, "Posted 41"), (USUAL, [], 0, "Skipped 40")],
    "marks": [(among(payment(3, memo="x"), payment(3, memo="y")), [], 0, "Posted 42")],
    "respelt": [(among(payment(90, payee="ps1")), [], 0, "Read 'ps1' as the party 'PS1'")],
    "stranger": [(among(payment(90, payee="Nobody")), [], 1, "rows.csv, line 22")],
    "early": [(among(payment(90, date="2001-01-15")), [], 1, "rows.csv, line 22")],
    "future": [
        (among(payment(90, date="2150-01-15")), [], 1, "90.25"),
        (among(payment(90, date="2150-01-15")), ["--skip", "future"], 0, "Posted 40"),
    ],
    "edited": [
        (among(payment(90)), [], 0, "Posted 41"),
        (among(payment(90, amount=91)), [], 1, "amount was 90.25 and is 91.25"),
        (among(payment(90, amount=91)), ["--amend"], 0, "line 22: replaces"),
    ],
    "tried": [(USUAL, ["--dry-run"], 0, "Would post 40")],
}


def lived(story, folder, monkeypatch):
    folder.mkdir()
    monkeypatch.chdir(folder)
    told = []
    with Ledger("l.db") as ledger:
        ledger.post([funded(), network("A", "10")])
        for rows, options, status, said in story:
            write(rows)
            before = ledger.view().position
            told.append(Cli("l.db")("post", "rows.csv", *options, status=status).output)
            new = [row.position for row in ledger.log(after=before)] or [None]
            assert said.format(first=new[0], last=new[-1]) in " ".join(told[-1].split())
        Cli("l.db")("verify")
        log = [(r.position, r.type, r.data, r.stream, r.day) for r in ledger.view().records()]
        return told, log, ledger.database.rows(tables.mentions.select())


@pytest.mark.slow
@pytest.mark.parametrize("name", STORIES)
def test_packing_changes_nothing_that_is_said_or_stored(name, tmp_path, monkeypatch):
    plain = lived(STORIES[name], tmp_path / "plain", monkeypatch)
    monkeypatch.setattr(packed, "_LARGE_BATCH", 0)
    monkeypatch.setattr(packed, "_MOST_PACKED", 16)
    monkeypatch.setattr(bulk, "_ROWS_A_STATEMENT", 7)
    assert lived(STORIES[name], tmp_path / "packed", monkeypatch) == plain
    assert any(isinstance(event, Packed) for _, event in read_files(["rows.csv"]).events)


def test_a_payment_of_a_large_batch_is_held_in_little_more_than_its_text(monkeypatch):
    monkeypatch.setattr(packed, "_LARGE_BATCH", 0)
    write(payment(number) for number in range(1, 5001))
    read_files(["rows.csv"])
    tracemalloc.start()
    held = read_files(["rows.csv"])
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert [source.line for source, _ in held.rows()] == list(range(2, 5002))
    # Its text has about 85 characters. As a model it takes over 600 bytes.
    assert size / 5000 < 300
