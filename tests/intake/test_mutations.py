"""A damaged file gives a result or a message, and never a traceback or a hang.

`GRIDLEDGER_MUTATIONS=100:5000` runs those seeds in place of the usual ones.
"""

import io
import os
import random
import re
import signal
import struct
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from commands.catalog.values import File
from commands.intake import read_files, read_table
from commands.intake.network.solving import solve
from gridledger import Ledger
from ledger.core.errors import Refused
from tests.support.events import ROOT

SEEDS = range(*map(int, os.environ.get("GRIDLEDGER_MUTATIONS", "0:60").split(":")))
CASES, SAMPLES = ROOT / "tests" / "cases", ROOT / "docs" / "samples"
NUMBERS = [b"", b"0", b"-1", b"1e999", b"NaN", b"0.5", b"65536", b"999999999", b"9" * 5000]
SIGNS = [*(bytes([sign]) for sign in b"<>/\"',;\n\r[]{}()%&= \x00\xff"), "²٣\u2028".encode()]


def mutated(content, chance):
    if not content.startswith(b"PK") or chance.random() < 0.1:
        return changed(content, chance)
    # Nearly any change to an archive's own bytes would only fail its checksum.
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        read = [p for p in old.namelist() if re.search("sheet|content|styles|workbook|String", p)]
        chosen = chance.choice(read)
        for path in old.namelist():
            new.writestr(
                path, changed(old.read(path), chance) if path == chosen else old.read(path)
            )
    return out.getvalue()


def changed(content, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        numbers = [match.span() for match in re.finditer(rb"\d+", content)] or [(0, 0)]
        parts = [match.span() for match in re.finditer(rb'<[^<>]*>|\w+="[^"]*"|.*\n', content)]
        at = chance.randrange(len(content) + 1)
        start, end = part = chance.choice(parts or numbers)
        (start, end), new = chance.choice(
            [
                ((at, at + 1), chance.randbytes(1)),
                ((at, at + 4), chance.choice([bytes(4), b"\xff\xff\xff\x7f"])),
                ((at, at + chance.randrange(40)), b""),
                ((at, len(content)), b""),
                ((at, at), chance.choice(SIGNS) * chance.choice([1, 1, 2, 3000])),
                ((at, at), content[start:end]),
                (part, content[start:end][:200] * chance.choice([0, 2, 300])),
                *[(chance.choice(numbers), chance.choice(NUMBERS))] * 3,
            ]
        )
        content = content[:start] + new + content[end:]
    return content


@contextmanager
def watchdog(seconds=120):
    """Only turns a hang into a failure."""
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("It hangs."))
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)


def events(file):
    return read_files([file], type="credit-paid").faults


def table(file):
    return read_table(file.name, {"date": "date", "amount": "money"}, content=file.content).faults


def bank_report(file):
    with Ledger("bank.db") as ledger:
        ledger.init()
        ledger.import_bank(file, dry_run=True)


def model(file):
    branches = File("branches.csv", b"upgrade,from_bus,to_bus,circuit\nU,101,102,1\n")
    solve(file, branches, File("points.csv", b"point,bus,area\nA,,1\nB,103,\n"), {})


BOOKS = [
    CASES / "parsers" / f"book.{kind}" for kind in ("xlsx", "xlsb", "xls", "ods", "xml", "html")
]
READERS = {
    **dict.fromkeys(BOOKS, events),
    CASES / "parsers" / "styled.html": events,
    CASES / "parsers" / "events.json": events,
    CASES / "example-1.jsonl": events,
    SAMPLES / "payments-as-saved.csv": events,
    CASES / "parsers" / "table.json": table,
    CASES / "parsers" / "report.bai": bank_report,
    CASES / "bank" / "other-format" / "bank.xml": bank_report,
    CASES / "bank" / "returned-later" / "b.csv": bank_report,
    CASES / "models" / "raw-impedance-correction.raw": model,
    CASES / "parsers" / "version-35.raw": model,
    CASES / "models" / "matpower-block-comment.m": model,
    CASES / "models" / "matpower-table-reassigned.m": model,
}


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="The watchdog needs POSIX signals")
@pytest.mark.parametrize("path", READERS, ids=lambda path: path.name)
def test_a_damaged_file_gives_a_result_or_a_message(path):
    read, content = READERS[path], path.read_bytes()
    # Some samples have a faulty cell, but none is refused as a whole.
    assert all(fault.source.line for fault in read(File(path.name, content)) or ())
    for seed in SEEDS:
        # Left on the disk, for whoever looks into a failure.
        Path(path.name).write_bytes(damaged := mutated(content, random.Random(seed)))
        with watchdog(), suppress(Refused):
            assert all(
                fault.problem and fault.remedy for fault in read(File(path.name, damaged)) or ()
            )


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="The watchdog needs POSIX signals")
def test_an_xls_whose_sectors_form_a_loop_is_refused():
    content = bytearray((CASES / "parsers" / "book.xls").read_bytes())
    # The header names the sector that has the table of short sectors. Lead its second to its first.
    (sector,) = struct.unpack_from("<i", content, 60)
    struct.pack_into("<i", content, 512 * (sector + 1) + 4, 0)
    with watchdog():
        assert "damaged" in events(File("book.xls", bytes(content)))[0].problem
