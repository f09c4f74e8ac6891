"""A payout is a document: one reference, one page and one file for treasury, for good."""

import csv
import os
import subprocess
from pathlib import Path

import pytest
from freezegun import freeze_time

from tests.invoicing.inputs import received, registered
from tests.support.cli import PROGRAM
from tests.support.events import ROOT
from tests.support.portal import Portal, hidden_fields, links_in, text_of
from tests.support.rows import picked

DAY, FIRST, SECOND = "2007-02-24", "PAYOUT-2007-02-24", "PAYOUT-2007-02-24-2"
OF_A, OF_B = [("PS1", "18000.00"), ("PS2", "12000.00")], [("PS1", "6000.00"), ("PS2", "4000.00")]


@pytest.fixture
def funded_by_a(market):
    """A has paid its 30,000, and B has yet to pay its 10,000."""
    market.close_month("2007-01", due="2007-02-20")
    market.post([received("A", "30000")])
    return market


@pytest.fixture
def twice(funded_by_a):
    funded_by_a.payout(date=DAY)
    funded_by_a.post([received("B", "10000")])
    funded_by_a.payout(date=DAY)
    return funded_by_a


def sums_in(text):
    return [(row["party"], row["amount"]) for row in csv.DictReader(text.splitlines())]


def started(db, *arguments, **streams):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(
        [*PROGRAM, "--db", db, *arguments], env=environment, text=True, **streams
    )


def test_a_file_holds_one_payout_by_its_reference(twice, cli):
    told = cli("payout", "--date", DAY, "-o", "wires.csv").output
    assert f"--reference {SECOND} --output FILE" in " ".join(told.split())
    for choice in (["--date", DAY], []):
        refusal = cli("payouts", *choice, "-o", "wires.csv", status=1).stderr
        assert f"{FIRST}: 30,000.00" in refusal
        assert f"{SECOND}: 10,000.00" in refusal
    assert not Path("wires.csv").exists()
    for reference, sums in ((FIRST, OF_A), (SECOND, OF_B)):
        cli("payouts", "--reference", reference, "-o", "wires.csv")
        assert sums_in(Path("wires.csv").read_text()) == sums
    assert (
        "There is no payout" in cli("payouts", "--reference", "X", "-o", "x.csv", status=1).stderr
    )


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_file_never_changes(funded_by_a, cli, extension):
    first, again = Path(f"first.{extension}"), Path(f"again.{extension}")
    cli("payout", "--date", DAY, "-o", first)
    funded_by_a.post([registered("PS1", legal_name="Renamed")])
    with freeze_time("2099-01-01"):
        assert "Do not pay" not in cli("payouts", "--date", DAY, "-o", again).stderr
    assert again.read_bytes() == first.read_bytes()
    funded_by_a.correct(
        funded_by_a.report("payouts")[0].reference, {"amount": "17000"}, reason="Less"
    )
    assert "changed since" in cli("payouts", "--date", DAY, "-o", again, status=1).stderr
    funded_by_a.reverse(FIRST, reason="Never sent")
    assert picked(funded_by_a.report("payouts register"), "sums amount status") == [
        (2, 30000, "reversed")
    ]
    assert "There is no payout" in cli("payouts", "--date", DAY, "-o", again, status=1).stderr
    assert "Do not pay" in cli("payouts", "--reference", FIRST, "-o", again).stderr
    assert again.read_bytes() == first.read_bytes()


def test_a_dry_run_never_replaces_a_file(funded_by_a, cli):
    cli("payout", "--date", DAY, "-o", "wires.csv")
    funded_by_a.post([received("B", "10000")])
    assert "left as it was" in cli("payout", "--date", DAY, "-o", "wires.csv", "--dry-run").stderr
    assert sums_in(Path("wires.csv").read_text()) == OF_A


@pytest.mark.slow
def test_of_several_runs_at_once_only_the_one_that_pays_writes(funded_by_a, db):
    running = [started(db, "payout", "--date", DAY, "-o", "wires.csv") for _ in range(4)]
    assert sorted("Wrote" in one.communicate()[1] for one in running) == [False, False, False, True]
    assert sums_in(Path("wires.csv").read_text()) == OF_A


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "told"),
    [
        (f"payout --date {DAY} -o wires.csv", f"payouts --reference {FIRST} --output FILE"),
        ("close 2007-02", "The close is posted"),
        ("post interest-rate-set --quarter 2001Q1 --rate-percent 9", "Posted 1 event"),
        ("export log", ""),
        ("balances --format csv", ""),
    ],
)
def test_output_to_a_full_disk_says_what_was_posted(funded_by_a, db, command, told):
    with Path("/dev/full").open("w") as full:
        running = started(db, *command.split(), stdout=full)
        _, errors = running.communicate()
    assert (running.returncode, "Traceback" in errors, "Exception" in errors) == (1, False, False)
    assert "No space left on device" in errors
    assert told in errors
    assert Path("wires.csv").exists() == ("wires" in command)


def test_each_payout_has_a_page_with_its_file_and_a_way_to_reverse_it(twice):
    portal = Portal(twice)
    desk = portal.client("desk")
    listed = desk.get(links_in(desk.get("/"))["See payouts"])
    pages = {reference: desk.get(links_in(listed)[reference]) for reference in (FIRST, SECOND)}
    assert "$10,000.00 for treasury" in text_of(pages[SECOND])
    assert [sums_in(desk.get(links_in(page)["As CSV"]).text) for page in pages.values()] == [
        OF_A,
        OF_B,
    ]

    form = hidden_fields(desk.get(links_in(pages[SECOND])["Reverse"])) | {"reason": "Never sent"}
    preview = desk.post("/do/reverse", data=form, follow_redirects=True)
    desk.post(f"{preview.url.path}/confirm", data=hidden_fields(preview))
    assert picked(twice.report("payouts register"), "status") == [("as listed",), ("reversed",)]
    page = portal.client("auditor").get(pages[SECOND].url)
    assert "Do not pay from it" in text_of(page)
    warning = desk.get(links_in(page)["As CSV"])
    assert sums_in(desk.get(links_in(warning)["Download it anyway"]).text) == OF_B
    assert portal.client("party").get(pages[FIRST].url).status_code == 403
