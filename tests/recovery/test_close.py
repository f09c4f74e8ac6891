"""A close does not bill what it knows to be wrong, and asks about each matter once."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.cost_allocation.inputs import event
from tests.recovery import inputs as i
from tests.recovery.inputs import faults, invoiced
from tests.support.events import ROOT, funded
from tests.support.meters import imported
from tests.support.portal import Portal, text_of

RTO = sorted((ROOT / "docs" / "samples" / "rto").glob("*.csv"))
# The manual's A, in November. Its Transfer Charge of 20,000 a month follows Cascade's filed unit
# cost, from 54 ÷ 0.036 + 2.4 ÷ 0.048 to 60.5 ÷ 0.037 + 2.4 ÷ 0.049, which makes it 21,730.51.
A_IN_NOVEMBER = Decimal("175908.06")
# Taking 75 MW of a scheduled 80 is band 2, which is paid 90% of 40 for each of 5 MWh.
AN_HOUR = -180


def asked(ledger, month, **options):
    return {
        str(d.source): (d.kind, d.at_stake) for d in faults(ledger.close_month, month, **options)
    }


def import_days(ledger, days, customer="Mesa"):
    rows = [(f"2025-01-{day:02}", hour, 75, 80, 40, 40) for day in days for hour in range(1, 25)]
    imported(ledger, rows, customer=customer)


@pytest.fixture
def one_day(ledger):
    ledger.import_hours(i.CASES / "one-day.csv", customer="Mesa")
    return ledger


def test_a_study_that_is_not_funded_is_asked_about_once(ledger):
    ledger.post_files(i.STUDY, i.SERVICES)
    assert asked(ledger, "2021-01") == {
        "Alder, funding of Line": ("unbilled", 75_000),
        "Birch, funding of Line": ("unbilled", 25_000),
    }
    assert invoiced(ledger.close_month("2021-01", accept="unbilled")) == {}
    assert invoiced(ledger.close_month("2021-02")) == {}
    ledger.post_files(i.FUND)
    assert invoiced(ledger.close_month("2021-03")) == {"Alder": 225_000, "Birch": 75_000}


def test_a_catch_up_asks_once_for_all_its_months(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.commenced("N2", "Birch")])
    assert asked(ledger, "2021-03", catch_up=True) == {"Alder, start of N1": ("unbilled", 225_000)}


def test_a_service_under_another_name_is_unbilled_until_it_is_corrected(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    Path("slip.csv").write_text(i.SERVICES.read_text().replace("N1", "N 1"))
    assert [doubt.kind for doubt in faults(ledger.post_files, "slip.csv")] == ["near-name"]
    ledger.post_files("slip.csv", accept="near-name")
    (doubt,) = faults(ledger.close_month, "2021-01")
    assert doubt.kind == "unbilled"
    assert "'N 1'" in doubt.problem
    assert invoiced(ledger.close_month("2021-01", skip="unbilled")) == {"Birch": 25_000}
    ledger.correct("N 1", {"service": "N1"}, reason="A slip")
    assert invoiced(ledger.close_month("2021-02")) == {"Alder": 150_000, "Birch": 25_000}
    assert i.failures(ledger) == []


def test_a_share_that_is_all_in_rates_is_not_asked_about(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.designated(), i.commenced("N2", "Birch")])
    assert invoiced(ledger.close_month("2021-01")) == {"Birch": 25_000}


def test_one_day_of_a_month_is_neither_invoiced_nor_paid_out(one_day):
    ledger = one_day
    assert asked(ledger, "2025-01") == {"Mesa, meter hours of 2025-01": ("incomplete", 24 * 180)}
    receipt = ledger.close_month("2025-01", skip="incomplete")
    assert invoiced(receipt) == {}
    assert not any("is billed to" in warning for warning in receipt.warnings)
    assert not ledger.payout(date="2025-02-20").entries
    # It stays out of every later close, and past the snapshot of a quarter, until it is whole.
    import_days(ledger, range(2, 20))
    receipt = ledger.close_month("2025-07", catch_up=True)
    assert invoiced(receipt) == {}
    assert any("A later close is to bill" in warning for warning in receipt.warnings)
    assert ledger.report("resettlement") == []
    assert "Charges that wait" in text_of(Portal(ledger, "Mesa").client("desk").get("/"))
    import_days(ledger, range(20, 32))
    assert invoiced(ledger.close_month("2025-08")) == {"Mesa": 744 * AN_HOUR}
    assert i.failures(ledger) == []


def test_an_accepted_month_is_billed_as_it_stands_and_not_asked_about_again(one_day):
    assert invoiced(one_day.close_month("2025-01", accept="incomplete")) == {"Mesa": 24 * AN_HOUR}
    import_days(one_day, [2])
    assert invoiced(one_day.close_month("2025-02")) == {"Mesa": 24 * AN_HOUR}


def test_a_held_charge_can_be_accepted_later_and_its_invoice_says_why(one_day):
    one_day.close_month("2025-01", skip="incomplete")
    assert list(asked(one_day, "2025-02", ask_again=True)) == ["Mesa, meter hours of 2025-01"]
    assert invoiced(one_day.close_month("2025-02", accept="incomplete")) == {"Mesa": 24 * AN_HOUR}
    notes = one_day.report("invoice", party="Mesa", month="2025-02").notes
    assert (
        notes[-1] == "An earlier invoice left a charge out, because its inputs were not complete."
    )
    assert invoiced(one_day.close_month("2025-03")) == {}


def test_a_close_that_stops_anyway_shows_what_its_answer_would_release(one_day):
    one_day.close_month("2025-01", skip="incomplete")
    imported(one_day, [("2025-02-01", 1, 75, 80, 40, 40)], customer="Butte")
    butte = "Butte, meter hours of 2025-02"
    assert set(asked(one_day, "2025-02")) == {butte, "Mesa, meter hours of 2025-01"}
    receipt = one_day.close_month("2025-02", answer={butte: "accept"})
    assert invoiced(receipt) == {"Butte": AN_HOUR}


def test_part_of_a_month_that_comes_after_its_close_is_asked_about(ledger):
    import_days(ledger, range(1, 32), "Whole")
    assert invoiced(ledger.close_month("2025-01")) == {"Whole": 744 * AN_HOUR}
    import_days(ledger, [1])
    assert list(asked(ledger, "2025-02")) == ["Mesa, meter hours of 2025-01"]


def test_each_partys_doubt_can_have_its_own_answer(one_day, cli):
    import_days(one_day, [1, 2], "Butte")
    answers = "--answer", "Mesa, meter hours of 2025-01=skip", "--accept", "incomplete"
    cli("close", "2025-01", *answers)
    assert [row["party"] for row in cli.rows("invoices", "register")] == ["Butte"]


def test_the_api_is_stopped_too(one_day):
    desk = Portal(one_day, "Mesa").client("desk")
    refused = desk.post("/api/v1/close", json={"month": "2025-01"})
    assert refused.status_code == 422
    assert "incomplete" in refused.text
    assert desk.post("/api/v1/close", json={"month": "2025-01", "skip": ["incomplete"]}).is_success
    assert one_day.report("invoices register") == []


@pytest.mark.parametrize(
    ("lacking", "as_it_stands"), [("november", "26899.74"), ("pool", "177980.76")]
)
@pytest.mark.parametrize("answer", ["accept", "skip"])
def test_an_rto_month_without_its_usage_or_its_pool(ledger, lacking, as_it_stands, answer):
    ledger.post_files(*(path for path in RTO if path.stem != lacking))
    assert {kind for kind, _ in asked(ledger, "2009-11").values()} == {"incomplete"}
    first = invoiced(ledger.close_month("2009-11", **{answer: "incomplete"})).get("A", 0)
    assert first == (Decimal(as_it_stands) if answer == "accept" else 0)
    ledger.post_files(*(path for path in RTO if path.stem == lacking))
    rest = sum(row.difference for row in ledger.report("resettlement", party="A"))
    assert first + rest == A_IN_NOVEMBER


def test_the_whole_rto_month_raises_no_doubt(ledger):
    ledger.post_files(*RTO)
    assert invoiced(ledger.close_month("2009-11"))["A"] == A_IN_NOVEMBER


def test_a_roll_in_with_no_owner_can_wait_for_one(ledger):
    ledger.post([funded(), event("RollIn", "2007-06-30", upgrade="U1")])
    (stake,) = (stake for _, stake in asked(ledger, "2007-06").values())
    assert invoiced(ledger.close_month("2007-06", skip="no-owner")) == {"PS1": 0}
    assert invoiced(ledger.close_month("2007-07")) == {}
    assert i.failures(ledger) == []
    ledger.post([event("UpgradeTermsRevised", "2007-01-01", upgrade="U1", owner="Grid")])
    assert invoiced(ledger.close_month("2007-08")) == {"Grid": stake, "PS1": -stake}
    assert i.failures(ledger) == []
