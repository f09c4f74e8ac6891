"""A share that nobody pays is named, and the right rule is the default."""

import json
from decimal import Decimal

import pytest

from ledger.core.errors import LedgerError
from tests.cost_allocation.inputs import event
from tests.recovery import inputs as i
from tests.recovery.inputs import faults, invoiced, money, parts
from tests.support.events import case_events
from tests.support.portal import Portal, text_of


def test_a_request_that_signed_nothing_bears_nothing_with_no_choice_posted(ledger):
    receipt = ledger.post(case_events("request-without-agreement-bears-cost"))
    assert any("'P' lacks a study agreement" in warning for warning in receipt.warnings)
    ledger.post([i.commenced("N", "A", "2010-01-01", end="2019-12-31")])
    assert parts(ledger, "2010-01") == {"N": money("100000", "100000", "0", "0")}
    assert invoiced(ledger.close_month("2010-01")) == {"A": 100_000}


def test_an_agreement_that_is_dated_too_late_to_count_is_warned_of(ledger):
    def signed(service, date):
        return event(
            "StudyAgreementExecuted", date, study="AG1", service=service, agreement="facilities"
        )

    i.post_study(ledger)
    ledger.post([signed("N1", "2019-03-01")])
    (warning,) = ledger.post([signed("N2", "2019-10-16")]).warnings
    assert "closed on 2019-10-15, so this moves no cost" in warning
    assert parts(ledger) == {"N1": money("100000", "100000", "0", "0")}


def test_a_base_plan_part_with_no_zone_is_unrecovered_until_it_has_one(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(zone=None, id="wind")])
    assert parts(ledger)["N1"] == money("75000", "0", "0", "75000")
    assert "give a zone" in ledger.report("allocate recovery", month="2021-01")[0].cause
    assert i.in_base_plan(ledger) == 0
    assert invoiced(ledger.close_month("2021-01")) == {"Birch": 25_000}
    assert "$75,000.00" in text_of(Portal(ledger, "Alder").client("desk").get("/"))
    assert i.failures(ledger) == []
    ledger.correct("wind", {"zone": "North"}, reason="It was left out")
    assert parts(ledger)["N1"] == money("75000", "0", "75000", "0")
    assert i.in_base_plan(ledger) == 900_000


def test_a_close_asks_only_about_what_a_request_with_no_zone_was_to_pay(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.designated(20, zone=None), i.commenced("N2", "Birch")])
    alder, _ = ledger.report("allocate recovery", month="2021-01")
    assert alder.unrecovered == 75_000
    assert alder.cause.startswith("The service has not commenced. No rates bear")
    (doubt,) = faults(ledger.close_month, "2021-01")
    assert doubt.at_stake == Decimal("23571.43")


def test_of_two_resources_in_one_request_only_the_one_with_a_zone_is_in_rates(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(20), i.designated(resource="Sun", cost=1_750_000, zone=None)])
    # Of 7,000,000, Wind has 1,650,000 assigned and 3,600,000 in rates.
    assert parts(ledger)["N1"] == money("75000", "17678.57", "38571.43", "18750")
    assert i.in_base_plan(ledger) == Decimal("462857.14")


def test_a_resource_that_funds_its_own_upgrade_needs_a_zone_until_a_roll_in(ledger):
    terms = {"in_service": "2021-01-01", "service_life_years": 40, "discount_rate_percent": 0}
    funding = event("UpgradeFunded", "2020-01-01", upgrade="Line", resource="Wind", **terms)
    roll_in = event("RollIn", "2021-04-16", upgrade="Line")
    ledger.post([i.designated(20, zone=None), funding | {"impact_mw": 20}, roll_in])
    assert parts(ledger) == {"resource Wind": money("43750", "13750", "0", "30000")}
    assert parts(ledger, "2021-04") == {"resource Wind": money("43750", "13750", "15000", "15000")}


def test_a_withdrawal_after_the_close_is_a_doubt_that_names_the_sum(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.commenced("N2", "Birch")])
    (doubt,) = faults(ledger.post, [i.withdrawn()])
    assert (doubt.kind, doubt.at_stake) == ("withdrawn", 120 * 75_000)
    assert "75,000.00 a month" in doubt.problem
    assert not ledger.post([i.withdrawn()], skip="withdrawn").entries
    ledger.post([i.withdrawn()], accept="withdrawn")
    assert parts(ledger)["N1"] == money("75000", "0", "0", "75000")
    assert "withdrawn on 2019-10-25" in ledger.report("allocate recovery", month="2021-01")[0].cause
    assert ledger.report("allocate requests", as_of="2021-01-31")[0].status == "withdrawn"
    # It was asked about once, when it was posted.
    assert invoiced(ledger.close_month("2021-01")) == {"Birch": 25_000}
    assert i.failures(ledger) == []


def test_a_close_that_is_posted_after_a_later_withdrawal_is_the_doubt(ledger, tmp_path):
    heading, *rows = i.STUDY.read_text().splitlines()
    for name, some in ("requests.csv", rows[:3]), ("close.csv", rows[3:]):
        (tmp_path / name).write_text("\n".join([heading, *some]))
    ledger.post_files("requests.csv")
    ledger.post([i.withdrawn()])
    assert [doubt.kind for doubt in faults(ledger.post_files, "close.csv")] == ["withdrawn"]


def test_a_late_withdrawal_is_a_doubt_before_its_upgrade_has_a_cost(ledger, tmp_path):
    rows = [row for row in i.STUDY.read_text().splitlines() if "UpgradeEstimated" not in row]
    (tmp_path / "study.csv").write_text("\n".join(rows))
    ledger.post_files("study.csv")
    (doubt,) = faults(ledger.post, [i.withdrawn()])
    assert (doubt.kind, doubt.at_stake) == ("withdrawn", None)


def test_a_revised_rr_reaches_the_founders(ledger):
    i.post_study(ledger)
    ledger.post([i.cedar(), i.revised()])
    assert [row[1] for row in parts(ledger, "2021-06").values()] == [75_000, 25_000]
    assert [row[1] for row in parts(ledger, "2021-07").values()] == [93_750, 31_250]
    bills = invoiced(ledger.close_month("2021-07"))
    assert bills == {"Alder": 75_000, "Birch": 25_000, "Cedar": 25_000}
    assert {row.party: row.net_rr / 12 for row in ledger.net_rr("2021-07-31")} == bills


def test_a_revision_counts_by_days_and_resettles_a_closed_month(ledger):
    i.post_study(ledger)
    ledger.close_month("2021-09", catch_up=True)
    ledger.post([i.revised("2021-06-16")])
    moved = {row.month: row.difference for row in ledger.report("resettlement", party="Alder")}
    assert moved == {"2021-06": 9375, "2021-07": 18_750, "2021-08": 18_750, "2021-09": 18_750}
    assert i.failures(ledger) == []


def test_a_late_start_and_an_early_end_are_named_by_days(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ended = event("ServiceEnded", "2021-04-10", service="N2")
    ledger.post([i.commenced("N1", "Alder", "2021-04-21"), i.commenced("N2", "Birch"), ended])
    alder, birch = ledger.report("allocate recovery", month="2021-04")
    assert alder[3:] == (
        75_000,
        25_000,
        0,
        50_000,
        "The service had not commenced before 2021-04-21.",
    )
    assert birch[3:7] == money("25000", "8333.33", "0", "16666.67")
    assert "ended on 2021-04-10" in birch.cause
    ledger.post([{"type": "ReadingChosen", "reading": "early_end", "choice": "charge_runs_on"}])
    assert parts(ledger, "2021-04")["N2"] == money("25000", "25000", "0", "0")


def funded_with(**terms):
    return event("UpgradeFunded", "2019-11-01", study="AG1", upgrade="Line", **terms)


def test_a_revision_on_the_day_of_funding_bills_the_founders_on_the_new_rr(ledger):
    ledger.post_files(i.STUDY, i.SERVICES)
    revised = event("UpgradeTermsRevised", "2019-11-01", upgrade="Line", annual_rr=1_500_000)
    ledger.post([funded_with(), revised])
    assert invoiced(ledger.close_month("2021-05")) == {"Alder": 93_750, "Birch": 31_250}


def test_an_early_end_is_named_in_a_study_that_has_only_its_impacts(ledger, tmp_path):
    heading, *rows = i.STUDY.read_text().splitlines()
    (tmp_path / "study.csv").write_text("\n".join([heading, *rows[3:]]))
    ledger.post_files("study.csv", i.SERVICES)
    funding = funded_with(annual_rr=1_200_000, in_service="2021-01-01", service_life_years=40)
    ledger.post([funding, event("ServiceEnded", "2021-04-10", service="N2")])
    assert parts(ledger, "2021-04")["N2"] == money("25000", "8333.33", "0", "16666.67")
    assert parts(ledger, "2030-12")["N2"] == money("25000", "0", "0", "25000")
    assert parts(ledger, "2031-01") == {}
    assert invoiced(ledger.close_month("2021-05")) == {"Alder": 75_000}
    assert i.failures(ledger) == []


def test_a_charge_that_the_access_charge_covers_counts_as_billed(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.commenced("N2", "Birch", kind="long_term_firm", mw=50, rate=1000)])
    assert ledger.report("allocate monthly-bill", month="2021-01")[0].amount == 0
    assert parts(ledger, party="Birch") == {"N2": money("25000", "25000", "0", "0")}


def test_no_share_is_due_outside_its_term_or_after_an_abandonment(ledger):
    i.post_study(ledger)
    given_up = event("UpgradeAbandoned", "2021-02-15", upgrade="Line", owner="Grid", studies=5)
    assert parts(ledger, "2020-12") == parts(ledger, "2031-01") == {}
    ledger.post([given_up])
    assert parts(ledger, "2021-02")["N1"] == money("37500", "37500", "0", "0")
    assert parts(ledger, "2021-03") == {}


def test_the_desk_sees_an_unrecovered_sum_on_its_first_page_and_in_every_front_end(ledger, cli):
    ledger.post_files(i.STUDY, i.SERVICES)
    desk = Portal(ledger, "Alder").client("desk")
    assert "Unrecovered in 2021-01 $100,000.00" in text_of(desk.get("/"))
    rows = cli.rows("allocate", "recovery", "--month", "2021-01", "--study", "AG1")
    assert [row["unrecovered"] for row in rows] == ["75000.00", "25000.00"]
    assert desk.get("/api/v1/reports/allocate/recovery?month=2021-01").json()["rows"] == rows
    assert "2 had days that nobody paid for" in cli.rows("verify")[5]["detail"]
    ledger.post_files(i.FUND)
    assert "Unrecovered" not in text_of(desk.get("/"))


def test_a_filing_one_dollar_higher_raises_a_transfer_charge_by_a_cent(ledger):
    ledger.post_files(i.CASES / "one-dollar-filing.jsonl")
    (row,) = ledger.report("rto charges", month="2004-01")
    assert row.amount == Decimal("100000.01")


def test_an_offset_is_refused_on_a_path_with_no_zone(ledger):
    def check(first, last):
        return ledger.report("atc check", path="P", mw=100, from_=first, to=last)

    ledger.post_files(i.CASES / "atc-offsets.jsonl")
    with_offsets = "2025-07-01T14:00-06:00", "2025-07-01T16:00-06:00"
    for period in with_offsets, ("2025-07-01T14:00", "2025-07-01T16:00"):
        with pytest.raises(LedgerError, match="no time zone"):
            check(*period)
    assert check("2025-08-01", "2025-08-02")[0].fits
    ledger.post([event("PathRated", "2025-01-02", path="P", ttc_mw=100, timezone="America/Denver")])
    assert not check(*with_offsets)[0].fits


def test_the_case_of_a_paths_name_does_not_matter_and_a_slip_is_a_doubt(ledger):
    rating, service = (i.CASES / "atc-path-case.jsonl").read_text().splitlines()
    ledger.post([json.loads(rating)])
    slip = json.loads(service.replace("West-East", "WEST-EST"))
    assert [doubt.kind for doubt in faults(ledger.post, [slip])] == ["near-name"]
    ledger.post([json.loads(service)])
    august = {"from_": "2025-08-01", "to": "2025-08-31"}
    assert not ledger.report("atc check", path="WEST-EAST", mw=100, **august)[0].fits
