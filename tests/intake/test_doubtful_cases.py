"""Files that were once misread or wrongly refused, each with its right result."""

import subprocess
import sys
from decimal import Decimal

import pytest

from tests.support.cli import PROGRAM
from tests.support.events import ROOT
from tests.support.files import standing

CASES = ROOT / "tests" / "cases" / "doubtful"
CHICAGO = ("--timezone", "America/Chicago")


@pytest.fixture(autouse=True)
def _example(ledger):
    ledger.post_files(CASES.parent / "example-3.jsonl")


@pytest.fixture
def pay(cli):
    def run(name, *options, status=0):
        return cli("post", "--type", "credit-paid", CASES / name, *options, status=status).output

    return run


@pytest.fixture
def meter(cli):
    def run(name, *options, status=0):
        return cli(
            "imbalance", "import", "--customer", "M", CASES / name, *options, status=status
        ).output

    return run


def paid(ledger, field="amount"):
    return [event[field] for event in standing(ledger, "CreditPaid")]


def hours(ledger):
    return [
        (e["date"], row["hour"]) for e in standing(ledger, "EnergyMetered") for row in e["hours"]
    ]


def earned(ledger, month):
    """By PS1, from point-to-point service."""
    lines = ledger.credits(month=month)
    return sum(line.amount for line in lines if line.payee == "PS1" and not line.payer)


@pytest.mark.parametrize(
    ("name", "amounts"),
    [
        ("dr-cr-column/p.csv", ["-400.00"]),
        ("in-thousands/b.csv", ["33500.00"]),
        ("csv-float-noise/p.csv", ["1234.56"]),
        ("cr-dr-suffix/p.csv", ["900.00"]),
        ("debit-credit-columns/p.csv", ["900.00", "-400.00"]),
        ("bank-footer/p.csv", ["100.00"]),
        ("html-as-xls/p.xls", ["5.00"]),
        ("backslash-xlsx/p.xlsx", ["100.00"]),
    ],
)
def test_an_ordinary_file_is_read(ledger, pay, name, amounts):
    pay(name)
    assert paid(ledger) == amounts


def test_a_mapped_heading_keeps_its_scale(ledger, pay):
    pay("in-thousands/b.csv", "--column", "amount=Amount ($000)")
    assert paid(ledger) == ["33500.00"]


@pytest.mark.parametrize(
    ("name", "told", "answer", "amounts"),
    [
        ("in-thousands/a.csv", "At stake: 33,466.50", "--apply scale", ["33500.00"]),
        ("in-thousands/a.csv", "in thousands", "--accept scale", ["33.50"]),
        ("struck-row/p.xlsx", "row 2: It is struck through", "--skip state", []),
        ("unquoted-comma/p.csv", "At stake: 1,233.50", "--apply split-figure", ["1234.50"]),
        ("unrounded-formula/p.xlsx", "fraction of a cent", "--accept rounding", ["33333.33"]),
    ],
)
def test_a_doubt_names_its_answer(ledger, pay, name, told, answer, amounts):
    asked = pay(name, status=1)
    assert told in asked
    assert answer in asked
    assert paid(ledger) == []
    pay(name, *answer.split())
    assert paid(ledger) == amounts


def test_an_edited_note_is_no_second_payment(ledger, pay):
    pay("note-edited-reposts/a.csv")
    assert "--amend" in pay("note-edited-reposts/b.csv", status=1)
    assert paid(ledger) == ["500.00"]
    pay("note-edited-reposts/b.csv", "--amend")
    assert (paid(ledger), paid(ledger, "note")) == (["500.00"], ["checked"])


@pytest.mark.parametrize("answer", [("--column", "id=Bank ref"), ("--accept", "look-alike")])
def test_an_ignored_column_tells_two_payments_apart(ledger, pay, answer):
    am, pm = "bank-ref-second-payment/am.csv", "bank-ref-second-payment/pm.csv"
    pay(am)
    assert "Skipped 1 event" in pay(am)
    assert "--column 'id=Bank ref'" in pay(pm, status=1)
    assert "Skipped 1 event" in pay(pm, "--ignore", "Bank ref")
    for name in (pm, am, pm):
        pay(name, *answer)
        assert paid(ledger) == ["500.00", "500.00"]


def test_half_converted_dates_are_swapped_back(ledger, pay):
    assert "swapped day and month" in pay("half-converted-dates/p.xlsx", status=1)
    pay("half-converted-dates/p.xlsx", "--apply", "date")
    assert paid(ledger, "date") == ["2007-04-03", "2007-04-16"]


def test_six_digits_are_no_date(pay):
    assert "2 faults to mend" in pay("six-digit-date/p.csv", status=1)


# 50 MW, at 1,000 a month, with a factor of 20%, of which PS1 has 80%.
@pytest.mark.parametrize(
    ("name", "july"), [("oasis-resale/o.csv", 0), ("oasis-continuation/o.csv", 8000)]
)
def test_one_reservation_earns_once(ledger, name, july):
    ledger.post_files(CASES / name)
    assert (earned(ledger, "2009-06"), earned(ledger, "2009-07")) == (8000, july)
    assert standing(ledger, "ServiceCommenced")[-1]["service"] == "1001"


def test_price_units_give_the_rates_period(ledger):
    ledger.post_files(CASES / "oasis-price-units/o.csv", columns={"rate": "OFFER_PRICE"})
    service = standing(ledger, "ServiceCommenced")[-1]
    assert (service["rate"], service.get("rate_per", "month")) == ("1100", "month")


def test_a_later_export_withdraws_a_reservation(ledger, cli):
    (position,) = ledger.post_files(CASES / "oasis-annulled-later/a.csv").positions
    later = CASES / "oasis-annulled-later/b.csv"
    asked = cli("post", later, status=1).output
    assert f"--amend reverses position {position}" in asked
    assert "At stake: 10,000.00" in asked
    assert earned(ledger, "2009-06") == 8000
    cli("post", later, "--amend")
    assert earned(ledger, "2009-06") == 0
    cli("post", later)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("hb-label/m.csv", (), [("2024-07-01", 8)]),
        ("hb-label/m.csv", ("--hour-beginning",), [("2024-07-01", 8)]),
        ("dst-flag/m.csv", CHICAGO, [("2024-11-03", 2), ("2024-11-03", 3)]),
        ("eia-hour/m.csv", (*CHICAGO, "--utc"), [("2024-06-30", 24), ("2024-07-01", 1)]),
    ],
)
def test_an_isos_hours_are_read(ledger, meter, name, options, expected):
    meter(name, *options)
    assert hours(ledger) == expected


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("placeholder-zero-meter/m.xlsx", "never been calculated"),
        ("meter-sentinel/m.csv", "--skip missing-value"),
        ("day-first-hour-25/m.csv", "give --day-first"),
    ],
)
def test_meter_data_that_cannot_be_meant_is_not_billed(ledger, meter, name, told):
    assert told in meter(name, "--timezone", "America/Denver", status=1)
    assert hours(ledger) == []


def test_freds_api_gives_a_quarters_rate(ledger, cli):
    cli("interest", "import", CASES / "fred-api-csv/r.csv")
    rate = standing(ledger, "InterestRateSet")[-1]
    assert (rate["quarter"], Decimal(rate["rate_percent"])) == ("2026Q4", Decimal("6.75"))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux counts memory in kilobytes")
@pytest.mark.parametrize("cell", ["Z1048576", "XFD3000"])
def test_a_far_cell_is_named_within_300_mb(ledger, pay, db, cell):
    # A small parent, since a child's peak starts from its parent's.
    watch = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:]); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [
        *PROGRAM,
        "--db",
        db,
        "post",
        "--type",
        "credit-paid",
        CASES / f"far-cell/{cell}.xlsx",
    ]
    done = subprocess.run(
        [sys.executable, "-c", watch, *command],
        capture_output=True,
        text=True,
        check=True,
        cwd=ROOT,
    )
    assert f"Cell {cell} is filled" in done.stderr
    assert int(done.stdout) < 300 * 1024
    pay(f"far-cell/{cell}.xlsx", "--accept", "stray-cell")
    assert len(paid(ledger)) == 1
