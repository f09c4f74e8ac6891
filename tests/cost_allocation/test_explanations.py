"""Every figure of a report is in its explanation. The events are the manual's samples."""

from decimal import Decimal

import pytest

from gridledger import Ledger
from tests.support.cli import Cli
from tests.support.events import ROOT


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    path = tmp_path_factory.mktemp("samples") / "ledger.db"
    with Ledger(path) as ledger:
        ledger.post_files(*sorted((ROOT / "docs" / "samples" / "allocation").iterdir()))
    return Cli(path)


@pytest.mark.parametrize(
    ("report", "explanation", "options", "fields"),
    [
        ("study", "study", "--upgrade Line", "present_worth monthly"),
        ("commitments", "study", "--upgrade Line", "commitment_date present_worth"),
        ("estimates", "estimates", "--upgrade Spur", "present_worth monthly"),
        ("cost-impacts", "cost-impacts", "--party B --as-of 2008-12-31", "annual_rr"),
        ("base-plan", "base-plan", "--upgrade Bypass --as-of 2008-12-31", "annual_rr"),
        ("calendar", "calendar", "--study AS1", "status"),
        ("monthly-bill", "monthly-bill", "--month 2008-08 --customer A", "amount"),
        ("monthly-bill", "monthly-bill", "--month 2008-08 --customer B", "amount"),
        ("base-plan", "base-plan", "--upgrade BP1", "annual_rr"),
        ("base-plan", "base-plan", "--upgrade BP2 --as-of 2007-12-31", "annual_rr"),
        ("base-plan-credits", "base-plan-credits", "--upgrade Line --month 2008-03", "amount"),
        ("safe-harbor", "safe-harbor", "--resource Wind", "base_plan directly_assigned"),
        ("waivers", "safe-harbor", "--resource Wind", "status"),
        ("annual-rr", "annual-rr", "--upgrade Bypass", "annual_rr"),
        ("avoided", "avoided", "--upgrade BP1", "time_value avoided_rr"),
        ("avoided-zones", "avoided", "--upgrade BP1", "avoided_rr"),
        ("sponsor-cost", "avoided", "--upgrade Bypass", "net_cost"),
        ("uncompleted", "uncompleted", "--upgrade BP2", "reimbursable outstanding"),
    ],
)
def test_each_figure_is_the_result_of_a_step(samples, report, explanation, options, fields):
    rows = samples.rows("allocate", report, *options.split())
    steps = samples.rows("explain", explanation, *options.split())
    figures = {row[field] for row in rows for field in fields.split()}
    assert figures
    assert figures <= {step["result"].replace(",", "") for step in steps}
    table = samples("allocate", report, *options.split()).stdout
    assert max(map(len, table.splitlines())) <= 100


@pytest.mark.parametrize(("upgrade", "party"), [("Line", "B"), ("Tie", "A")])
def test_the_crediting_explanations_follow_a_levelized_charge(samples, upgrade, party):
    whose = "--upgrade", upgrade, "--party", party
    steps = samples.rows("explain", "founding-charge", *whose, "--month", "2008-08")
    lines = samples.rows("allocate", "monthly-bill", "--month", "2008-08", "--customer", party)
    assert "levelized" in steps[0]["working"]
    assert steps[-1]["result"] == f"{Decimal(lines[-1]['amount']):,}"
    (row,) = samples.rows("net-rr", *whose)
    results = [step["result"] for step in samples.rows("explain", "net-rr", *whose)]
    assert f"{Decimal(row['net_rr']):,}" in results


def test_the_books_balance_with_every_kind_of_allocation(samples):
    samples("balances")
    assert samples("verify").exit_code == 0
