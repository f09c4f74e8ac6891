"""A cost is in base plan rates or on a bill, and never in both (J II, III; Z1 VI.B)."""

import gzip
from decimal import Decimal
from pathlib import Path

import pytest

from tests.cost_allocation.inputs import event, parameter
from tests.recovery import inputs as i
from tests.recovery.inputs import faults, invoiced, money, parts
from tests.support.events import funded, reversal
from tests.support.portal import Portal, text_of


@pytest.mark.parametrize("day", ["2019-01-01", "2020-06-01"])
def test_a_base_plan_upgrade_is_not_funded_and_its_study_shares_nothing(ledger, day):
    ledger.post([i.approved(day)])
    ledger.post_files(i.STUDY, i.SERVICES)
    (fault,) = faults(ledger.post_files, i.FUND)
    assert "Base Plan upgrade" in fault.problem
    for name in ("study", "commitments"):
        assert ledger.report(f"allocate {name}", as_of="2021-01-31") == []
    assert [r.monthly for r in ledger.report("allocate requests", as_of="2021-01-31")] == [0, 0]
    assert invoiced(ledger.close_month("2021-01")) == {}
    assert i.in_base_plan(ledger) == 1_200_000
    assert all(allocated == rates for allocated, _, rates, _ in parts(ledger).values())
    assert i.failures(ledger) == []


def test_an_impact_study_gives_no_estimate_of_a_base_plan_upgrade(ledger):
    ledger.post_files(i.STUDY)
    row = {"service": "N1", "customer": "Alder", "upgrade": "Line", "impact_mw": 30}
    ledger.post([event("ImpactStudyDelivered", "2019-07-01", study="AG1", impacts=[row])])
    assert len(ledger.report("allocate estimates", as_of="2019-08-01")) == 1
    ledger.post([i.approved()])
    assert ledger.report("allocate estimates", as_of="2019-08-01") == []


def test_a_study_does_not_warn_that_a_base_plan_upgrade_is_not_funded(ledger):
    ledger.post([i.approved()])
    assert ledger.post_files(i.STUDY).warnings == []


def test_a_sponsor_cannot_fund_one_either_whichever_row_comes_first(ledger):
    pair = [funded(upgrade="Line"), i.approved()]
    for rows in (pair, pair[::-1]):
        (fault,) = faults(ledger.post, rows)
        assert "twice" in fault.problem


def test_a_funded_upgrade_joins_the_base_plan_only_by_a_roll_in(ledger):
    i.post_study(ledger)
    (fault,) = faults(ledger.post, [i.approved("2021-03-11")])
    assert "RollIn" in fault.remedy
    roll_in = event("RollIn", "2021-03-01", upgrade="Line", id="roll-in")
    ledger.post([roll_in, i.approved("2021-03-11")])
    # The charge outlasts the roll-in by ten days of March, and stops at the approval.
    assert parts(ledger, "2021-03")["N1"] == money("75000", "24193.55", "50806.45", "0")
    assert ledger.report("allocate monthly-bill", month="2021-04") == []
    assert "twice" in faults(ledger.post, [reversal("roll-in")])[0].problem
    assert i.failures(ledger) == []


def test_an_approval_after_a_roll_in_takes_the_place_of_a_resources_part(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(20)])
    assert "RollIn" in faults(ledger.post, [i.approved("2021-03-01")])[0].remedy
    ledger.post([event("RollIn", "2021-03-01", upgrade="Line"), i.approved("2021-03-01")])
    assert i.in_base_plan(ledger, "2021-02-28") == Decimal("617142.86")
    assert i.in_base_plan(ledger, "2021-03-01") == 1_200_000
    assert parts(ledger, "2021-03")["N1"] == money("75000", "0", "75000", "0")
    assert i.failures(ledger) == []


@pytest.mark.parametrize(
    ("mw", "billed", "in_rates", "annual"),
    [(100, "0", "75000", "900000"), (20, "23571.43", "51428.57", "617142.86")],
)
@pytest.mark.parametrize("service", [None, "N1"])
def test_only_the_directly_assigned_part_of_a_request_is_billed(
    ledger, mw, billed, in_rates, annual, service
):
    i.post_study(ledger)
    assert ledger.post([i.designated(mw, service=service)]).warnings == []
    assert parts(ledger) == {
        "N1": money("75000", billed, in_rates, "0"),
        "N2": money("25000", "25000", "0", "0"),
    }
    bills = invoiced(ledger.close_month("2021-01"))
    assert (bills.get("Alder", 0), bills["Birch"]) == money(billed, "25000")
    funded = {row.party: row.funded for row in ledger.balances("2021-01-31")}
    assert funded.get("Alder", 0) == Decimal(billed)
    assert i.in_base_plan(ledger) == Decimal(annual)
    assert i.failures(ledger) == []


def test_what_rates_bear_earns_no_credits(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(20), i.cedar()])
    # Cedar's 10 of 50 MW take a fifth of what each founder pays: 23,571.43 and 25,000.
    credits = {row.payee: row.amount for row in ledger.credits(month="2021-01")}
    assert (credits["Alder"], credits["Birch"]) == money("4714.29", "5000")
    bills = invoiced(ledger.close_month("2021-01"))
    for row in ledger.net_rr("2021-01-31"):
        assert abs(row.net_rr / 12 - bills[row.party]) < Decimal("0.01")
        assert row.impact_mw == (30 if row.party == "Alder" else 10)


def test_a_waiver_counts_from_its_day_and_a_closed_month_is_resettled(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(20), i.cedar()])
    before = ledger.close_month("2021-06", catch_up=True).entries[-1].position
    ledger.post(i.waived("2021-06-16", amount=825_000))
    # Half of the excess is waived for half of June: 23,571.43 × 0.75.
    assert parts(ledger, "2021-06")["N1"] == money("75000", "17678.57", "57321.43", "0")
    assert parts(ledger, "2021-06", known_at=before)["N1"][1] == Decimal("23571.43")
    (row,) = (r for r in ledger.report("resettlement") if r.part)
    assert (row.month, row.payer, row.difference) == ("2021-06", "Alder", Decimal("-5892.86"))
    ledger.close_month("2021-07")
    assert ledger.report("resettlement") == []
    assert i.failures(ledger) == []


@pytest.mark.parametrize(
    "change",
    [i.waived("2021-02-01"), [parameter("safe_harbor_per_mw", 200_000, "2019-01-01")]],
    ids=["waiver", "limit"],
)
def test_a_change_of_the_assigned_part_reaches_the_checkpoints_of_the_whole_study(ledger, change):
    """Alder's point-to-point service is tested against its access charge on both upgrades."""
    rows = [
        {"service": "N1", "customer": "Alder", "upgrade": name, "impact_mw": 30}
        for name in ("Line", "Spur")
    ]
    terms = {"annual_rr": 900_000, "in_service": "2021-01-01", "service_life_years": 40}
    ledger.post(
        [
            event("AggregateStudyClosed", "2019-10-15", study="AG1", impacts=rows),
            *(
                event("UpgradeFunded", "2019-11-01", study="AG1", upgrade=name, **terms)
                for name in ("Line", "Spur")
            ),
            i.commenced("N1", "Alder", kind="long_term_firm", mw=50, rate=1000),
            i.designated(20),
        ]
    )
    before = ledger.balances("2021-12-31", upgrade="Spur")
    ledger.post(change)
    assert ledger.balances("2021-12-31", upgrade="Spur") != before
    assert i.failures(ledger) == []


def test_rates_bear_the_studys_share_whatever_rr_the_designation_gives(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(annual_rr=1_200_000), i.revised()])
    assert i.in_base_plan(ledger) == 900_000
    assert i.in_base_plan(ledger, "2021-07-31") == 1_125_000
    assert parts(ledger, "2021-07")["N1"] == money("93750", "0", "93750", "0")


def test_rates_bear_nothing_for_a_request_that_left_its_study(ledger):
    ledger.post_files(i.STUDY, i.FUND)
    ledger.post([i.designated(), i.withdrawn("2019-09-01"), i.commenced("N2", "Birch")])
    assert parts(ledger) == {"N2": money("100000", "100000", "0", "0")}
    assert i.in_base_plan(ledger) == 0


def test_a_customer_with_two_requests_must_say_which(ledger):
    Path("both.csv").write_text(i.STUDY.read_text().replace("Birch", "Alder"))
    ledger.post([i.designated(id="wind")])
    (fault,) = faults(ledger.post_files, "both.csv")
    assert "'N1' and 'N2'" in fault.problem
    ledger.reverse("wind", reason="It named no request")
    ledger.post_files("both.csv", i.FUND)
    assert faults(ledger.post, [i.designated(cost=1_750_000)])[0].field == "service"
    ledger.post([i.designated(cost=1_750_000, service="N2")])
    assert [row[2] for row in parts(ledger).values()] == [0, 25_000]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"service": "N9"}, "No study has a request"),
        ({"service": "N2"}, "requested by 'Birch'"),
        ({"service": "N1", "upgrade": "Spur"}, "no impact on 'Spur'"),
        ({"customer": "Cedar"}, "twice"),
    ],
)
def test_a_designation_that_is_no_request_of_the_study_is_refused(ledger, fields, words):
    i.post_study(ledger)
    assert words in faults(ledger.post, [i.designated(**fields)])[0].problem


def test_a_resource_that_funds_its_own_upgrade_has_a_row_too(ledger):
    terms = {"in_service": "2021-01-01", "service_life_years": 40, "discount_rate_percent": 0}
    funding = event("UpgradeFunded", "2020-01-01", upgrade="Line", resource="Wind", **terms)
    ledger.post([i.designated(20), funding | {"impact_mw": 20}, i.revised(annual_rr=1_800_000)])
    # 5,250,000 over 120 months, of which 1,650,000 is assigned. The RR doubles in July.
    assert parts(ledger) == {"resource Wind": money("43750", "13750", "30000", "0")}
    assert parts(ledger, "2021-07") == {"resource Wind": money("87500", "27500", "60000", "0")}
    assert i.in_base_plan(ledger, "2021-07-31") == Decimal("1234285.71")


def test_each_explanation_shows_the_assigned_part(ledger):
    i.post_study(ledger)
    ledger.post([i.designated(20), i.revised(), i.cedar()])
    month, line = {"month": "2021-07"}, {"upgrade": "Line"}
    for name, options, words in [
        ("recovery", month | line, "93,750.00 − 29,464.29 − 64,285.71 = 0.00"),
        ("monthly-bill", month | {"customer": "Alder"}, "93,750.00 × 0.314285714286"),
        ("founding-charge", month | line | {"party": "Alder"}, "× 1,500,000.00 ÷ 1,200,000.00"),
        ("safe-harbor", {"resource": "Wind"}, "1,650,000.00 ÷ 5,250,000.00"),
        ("net-rr", line, "1,500,000.00 − 771,428.57 = 728,571.43"),
    ]:
        steps = ledger.report(f"explain {name}", **options)
        assert words in " ".join(step.working for step in steps), name


def test_another_founder_learns_nothing_of_a_designation(ledger):
    i.post_study(ledger)
    ledger.post([i.cedar()])
    ledger.close_month("2021-01")
    ledger.post([i.designated(20)])
    ledger.close_month("2021-02")
    for party in ("Birch", "Cedar"):
        client = Portal(ledger, party).client("party")
        assert client.get("/api/v1/reports/allocate/recovery?month=2021-01").status_code == 403
        for page in ("invoice?month=2021-02", "explain/net-rr?upgrade=Line", "statement"):
            text = text_of(client.get(f"/reports/{page}"))
            assert [word for word in ("Wind", "5,250,000", "N1") if word in text] == []


@pytest.fixture
def stored(cli, ledger):
    """Release d236e79 took Line as both approved and funded, and billed an unsigned request."""
    packed = (i.CASES / "stored-d236e79.jsonl.gz").read_bytes()
    Path("stored.jsonl").write_bytes(gzip.decompress(packed))
    cli("restore", "stored.jsonl")
    return ledger


def test_a_stored_cost_that_is_in_both_fails_verify_until_its_remedy_is_posted(stored):
    (detail,) = i.failures(stored)
    assert "RollIn, dated no later than 2021-01-01" in detail
    assert parts(stored)["N1"] == money("75000", "75000", "75000", "-75000")
    assert {doubt.kind for doubt in faults(stored.close_month, "2021-01")} == {"twice"}
    page = text_of(Portal(stored, "Alder").client("desk").get("/month?month=2021-01"))
    assert "recovered twice" in page
    stored.post([i.revised("2020-01-01", annual_rr=1_200_000)])
    stored.post([event("RollIn", "2021-01-01", upgrade="Line")])
    assert parts(stored)["N1"] == money("75000", "0", "75000", "0")
    assert i.failures(stored) == []


def test_a_stored_month_that_billed_an_unsigned_request_is_resettled(stored):
    moved = {row.payer: (row.issued, row.recomputed) for row in stored.report("resettlement")}
    assert moved == {"A": money("50000", "100000"), "B": money("83560.52", "0")}


def test_a_stored_transfer_filed_only_loads_and_a_new_one_is_refused(stored):
    assert "transfer_filed_only" not in [row.parameter for row in stored.report("parameters")]
    (fault,) = faults(stored.post, [parameter("transfer_filed_only", 0, "2004-01-01")])
    assert "always follows the filed figures" in fault.problem
