"""WAPA's published hours, and each rule at its edges."""

import csv
from decimal import Decimal

import pytest

from gridledger import LedgerError
from tests.support.events import CASES
from tests.support.meters import bill_of, hours_of, imported

WAPA = CASES / "wapa-hours.csv"
DAY = "2009-06-01"


@pytest.mark.both_databases
def test_wapas_43_hours_give_its_printed_amounts_and_the_bill(cli):
    result = cli("imbalance", "import", WAPA, "--customer", "W")
    assert "ignored the column 'printed_amount'" in " ".join(result.stdout.split())
    printed = list(csv.DictReader(WAPA.read_text().splitlines()))
    rows = cli.rows("imbalance", "hours", "--month", "2008-01")
    assert len(printed) == 43
    assert [(row["date"], row["hour"], row["amount"]) for row in rows] == [
        (row["date"], int(row["hour"]), row["printed_amount"]) for row in printed
    ]
    (bill,) = cli.rows("imbalance", "bill", "--month", "2008-01")
    figures = [bill[name] for name in ("netted_mwh", "average_cost", "netted_amount", "total")]
    assert figures == ["-4.018", "45.77", "-183.91", "2331.03"]


def test_the_average_that_wapa_prints_is_that_of_its_first_42_hours(ledger):
    rows = [line.split(",")[:6] for line in WAPA.read_text().splitlines()[1:43]]
    imported(ledger, rows)
    assert bill_of(ledger, "2008-01").average_cost == Decimal("45.59")


@pytest.mark.parametrize(
    ("taken", "scheduled", "band", "amount"),
    [
        ("102", "100", 1, "0.00"),
        ("102.001", "100", 2, "88.04"),  # 2.001 × 44
        ("406", "400", 1, "0.00"),
        ("393.99", "400", 2, "-216.36"),  # 6.01 × 36
        ("110", "100", 2, "440.00"),
        ("110.01", "100", 3, "1001.00"),  # 10.01 × 125% × 80
        ("370", "400", 2, "-1080.00"),
        ("369.9", "400", 3, "-451.50"),  # 30.1 × 75% × 20
        ("2", "0", 1, "0.00"),
        ("10", "0", 2, "440.00"),
        ("11", "0", 3, "1100.00"),
        ("-406", "-400", 1, "0.00"),
        ("97.87375", "100", 2, "-76.55"),  # 76.545: a half cent goes away from zero
    ],
)
def test_the_whole_deviation_falls_in_one_band(ledger, taken, scheduled, band, amount):
    others = [(DAY, 2, 0, 0, 80, 70), (DAY, 3, 0, 0, 10, 20), ("2009-06-02", 1, 0, 0, 900, 1)]
    imported(ledger, [(DAY, 1, taken, scheduled, 35, 40), *others])
    row = hours_of(ledger, "2009-06")[0]
    assert (row.band, row.amount) == (band, Decimal(amount))


def test_negative_prices_are_used_as_they_are(ledger):
    rows = [(DAY, 1, 105, 100, -30, -20), (DAY, 2, 80, 100, -5, -8), (DAY, 3, 101, 100, -11, -11)]
    imported(ledger, rows)
    # 5 × 110% × −20, then −20 × 75% × −20, and 1 MWh netted at −12.
    assert [row.amount for row in hours_of(ledger, "2009-06")] == [-110, 300, 0]
    assert bill_of(ledger, "2009-06").total == 178


def test_customers_and_months_are_billed_apart(ledger):
    imported(ledger, [("2009-06-30", 24, 101, 100, 10, 10), ("2009-07-01", 1, 99, 100, 30, 30)])
    imported(ledger, [("2009-06-30", 24, 102, 100, 50, 50)], customer="D")
    bills = ledger.report("imbalance bill")
    assert [(row.month, row.customer, row.total) for row in bills] == [
        ("2009-06", "C", 10),
        ("2009-06", "D", 100),
        ("2009-07", "C", -30),
    ]
    own = ledger.report("imbalance bill", month="2009-06", customer="d")
    assert [row.customer for row in own] == ["D"]
    assert len(own.warnings) == 1


def test_a_changed_constant_holds_from_its_date_and_is_cited(ledger):
    imported(ledger, [(day, 1, 105, 100, 40, 40) for day in (DAY, "2009-06-02")])
    change = {"parameter": "imbalance_over_2_percent", "value": 120, "date": "2009-06-02"}
    (position,) = ledger.post([{"type": "ParameterSet", **change}]).positions
    assert [row.amount for row in hours_of(ledger, "2009-06")] == [220, 240]
    last = ledger.report("explain imbalance", customer="C", date="2009-06-02", hour=1)[-1]
    assert (last.working, last.positions) == ("5 MWh × 120% × 40.00", (position,))


def test_a_bill_names_its_missing_hours(ledger):
    every = [
        (f"2009-02-{day:02}", hour, 5, 5, 1, 1) for day in range(1, 29) for hour in range(1, 25)
    ]
    gaps = {2, 47, 48, 100, 101, 102}
    imported(ledger, [row for at, row in enumerate(every) if at not in gaps])
    assert ledger.report("imbalance bill", month="2009-02").warnings == [
        "2009-02 is billed to C without 6 missing hours: 2009-02-01 hour 3; "
        "2009-02-02 hour 24 to 2009-02-03 hour 1; 2009-02-05 hours 5 to 7."
    ]
    imported(ledger, every)
    assert ledger.report("imbalance bill", month="2009-02").warnings == []


def test_explanations_reach_wapas_figures(ledger, cli):
    cli("imbalance", "import", WAPA, "--customer", "W")
    month = ledger.report("explain imbalance", customer="W", month="2008-01")
    assert [step.result for step in month][1::3] == ["-183.91", "2,331.03"]
    assert "2008-01-02 hour 13: 10.186 MWh × 125% × 59.97 = 763.57" in month[3].working
    hour = ledger.report("explain imbalance", customer="W", date="2008-01-02", hour=6)
    assert [step.result for step in hour] == ["-11.44 MW", "3", "21.37", "-183.35"]
    for options in ({"month": "2008-02"}, {"date": "2008-01-02", "hour": 20}):
        with pytest.raises(LedgerError, match="no meter data"):
            ledger.report("explain imbalance", customer="W", **options)
