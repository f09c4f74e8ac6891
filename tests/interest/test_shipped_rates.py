"""The file of rates that the product ships. Every other test uses a frozen copy of it."""

import csv

import pytest

from tests.support.events import FROZEN_RATES, ROOT

SHIPPED = ROOT / "ledger" / "interest" / "ferc_rates_derived.csv"


def rates_in(path):
    return [tuple(row) for row in csv.reader(path.read_text().splitlines()[1:])]


def rates_of_a_new_ledger(cli):
    cli("init")
    return [(row["quarter"], row["rate_percent"]) for row in cli.rows("interest", "rates")]


@pytest.fixture
def shipped(cli, monkeypatch):
    monkeypatch.delenv("GRIDLEDGER_TEST_RATES")
    return rates_of_a_new_ledger(cli)


def test_shipped_rates_equal_the_seven_that_ferc_published(shipped):
    quarters = ["2025Q1", "2025Q2", "2025Q3", "2025Q4", "2026Q1", "2026Q2", "2026Q3"]
    published = ["8.04", "7.55", "7.50", "7.50", "7.20", "6.78", "6.75"]
    assert [dict(shipped)[quarter] for quarter in quarters] == published


def test_a_new_ledger_has_the_shipped_rate_of_every_quarter_from_2001(shipped):
    assert shipped == rates_in(SHIPPED)
    quarters = [f"{2001 + n // 4}Q{n % 4 + 1}" for n in range(len(shipped))]
    assert [quarter for quarter, _ in shipped] == quarters


def test_the_ledger_of_any_other_test_has_the_frozen_rates(cli):
    rates = rates_of_a_new_ledger(cli)
    assert rates == rates_in(FROZEN_RATES)
    assert (rates[0][0], rates[-1][0]) == ("2001Q1", "2026Q3")
