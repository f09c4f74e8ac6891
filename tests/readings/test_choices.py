"""Each choice in numbers that can be worked by hand, and how choices are recorded and compared."""

from decimal import Decimal

import pytest

from gridledger import Ledger, LedgerError
from ledger.core.days import day_of
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched_since
from tests.audit.test_explain import explained
from tests.cost_allocation import inputs as z1
from tests.cost_allocation.inputs import refusal
from tests.support.events import (
    case_events,
    chosen,
    funded,
    network,
    paid,
    point_to_point,
    rates,
    reversal,
    roll_in,
)

NO_INTEREST = rates("0", 2006, 2007, 2008)
EXEMPT = "short_term_credits", "exempt"


def lines(ledger, month):
    return {(row.payer, row.payee): str(row.amount) for row in ledger.credits(month=month)}


def test_a_long_term_firm_customer_is_paid_once_its_own_credits_give_it_room(ledger, cli):
    firm = point_to_point(
        {"U1": "0.3"}, customer="F", kind="long_term_firm", requested="2007-01-01"
    )
    later = network("N", 20, date="2007-01-02")
    ledger.post([*NO_INTEREST, funded(annual_rr="1000000"), firm, later])
    assert lines(ledger, "2007-02") == {(None, "PS1"): "30000.00", ("N", "PS1"): "16666.67"}
    net = {row.party: row.net_rr for row in ledger.net_rr("2007-02-28")}

    ledger.post([chosen("point_to_point_payees", "long_term_firm")])
    assert ("N", "F") not in lines(ledger, "2007-01")
    assert lines(ledger, "2007-02") == {
        (None, "PS1"): "30000.00",
        ("N", "PS1"): "11666.67",
        ("N", "F"): "5000.00",
    }
    assert {row.party: row.net_rr for row in ledger.net_rr("2007-02-28") if row.net_rr} == net
    (row,) = ledger.balances("2007-02-28", party="F")
    assert (row.credits_paid, row.payable, row.receivable) == (60_000, 0, 5_000)
    assert ledger.statement("F", to="2007-02-28").accounts[0].closing == row
    assert ledger.report("forecast", as_of="2007-02-28", party="F")
    cli("verify")
    assert "Point-to-point credit counted as paid" in cli("export", "journal").stdout


def test_a_blocked_credit_goes_to_the_payers_other_payees(ledger):
    # A pays 20,000 a month: all to PS1 in January, then in halves. So PS1 is repaid first.
    sponsors = [funded(amount="30000"), funded(sponsor="PS2", amount="30000", date="2007-02-01")]
    ledger.post([*NO_INTEREST, *sponsors, network("A", 20)])
    assert lines(ledger, "2007-03") == {("A", "PS2"): "10000.00"}
    ledger.post([chosen("blocked_credits", "reoffered")])
    assert lines(ledger, "2007-02") == {("A", "PS1"): "10000.00", ("A", "PS2"): "10000.00"}
    assert lines(ledger, "2007-03") == {("A", "PS2"): "20000.00"}
    assert lines(ledger, "2007-04") == {}
    for party in (None, "A", "PS2"):
        line = {"upgrade": "U1", "month": "2007-03", "payer": "A", "payee": "PS2", "party": party}
        assert explained(ledger, "credit", **line) == 20_000


def test_a_roll_in_can_repay_credits_paid_for_use(ledger):
    ledger.post([*NO_INTEREST, funded(), network("A", 20), roll_in("2007-03-01")])
    ledger.post([paid("40000", "2007-02-28", payer="A")])
    compared = ledger.report("readings compare", reading="roll_in_pays", choice="whole_room")
    assert compared == [
        ("U1", "A", "rolled_in", 0, 40_000, 40_000),
        ("U1", "A", "written_off", 40_000, 0, -40_000),
    ]
    ledger.post([chosen("roll_in_pays", "whole_room")])
    assert explained(ledger, "roll-in", upgrade="U1", party="A") == 40_000


def test_short_term_credits_stop_on_the_day_and_a_device_takes_what_is_freed(ledger):
    device = funded(upgrade="D", sponsor="PS2", device=True)
    ledger.post([*NO_INTEREST, funded(), device, point_to_point({"U1": "0.4", "D": "0.5"})])
    assert lines(ledger, "2007-04") == {(None, "PS1"): "40000.00", (None, "PS2"): "30000.00"}
    ledger.post([chosen(*EXEMPT, date="2007-04-16", upgrade="U1")])
    assert lines(ledger, "2007-04") == {(None, "PS1"): "20000.00", (None, "PS2"): "40000.00"}
    for party, is_told in ((None, True), ("PS2", False)):
        line = {"upgrade": "D", "month": "2007-04", "payee": "PS2", "party": party}
        notes = " ".join(ledger.report("explain credit", **line).notes)
        assert ("exempt from 2007-04-16 on U1" in notes) == is_told


def test_credits_can_rest_on_the_net_cost(ledger):
    case = "avoided-subtracted-twice"
    use = network("A", impacts=[{"upgrade": "R1", "impact_mw": 48}], date="2011-01-01")
    ledger.post([*case_events(case), use])
    assert lines(ledger, "2011-06") == {("A", "PS"): "100000.00"}
    ledger.post([chosen("creditable_rr", "net_of_avoided")])
    assert lines(ledger, "2011-06") == {("A", "PS"): "50000.00"}
    ledger.post(
        [z1.event("UpgradeFunded", "2010-04-01", upgrade="R1", sponsor="PS", amount="-30000000")]
    )
    line = {"upgrade": "R1", "month": "2011-06", "payer": "A", "payee": "PS"}
    assert explained(ledger, "credit", **line) == 50_000


def studied(**estimate):
    requests = [z1.requested("NITS-A"), z1.requested("PTP-B", end="2010-12-31")]
    table = {"NITS-A": {2008: 30, 2009: 60}, "PTP-B": {2008: 30, 2009: 20}}
    services = [z1.commenced("NITS-A"), z1.commenced("PTP-B", rate="100")]
    return [
        *requests,
        z1.estimated(**estimate),
        z1.closed(U1=table),
        z1.funded_by_study(),
        *services,
    ]


def test_a_charge_can_run_on_to_the_end_of_the_studied_term(ledger):
    def bill(month):
        return ledger.report("allocate monthly-bill", month=month, customer="B")

    ledger.post([*studied(), z1.event("ServiceEnded", "2008-06-30", service="PTP-B")])
    level = bill("2008-06")[0].upgrade_charge
    assert bill("2008-07") == []
    ledger.post([chosen("early_end", "charge_runs_on")])
    assert bill("2010-12")[0][3:] == (level, 0, level, level)
    assert bill("2011-01") == []
    # Six months above an access charge of 5,000, and thirty with none.
    assert ledger.balances("2011-12-31", party="B")[0].funded == 36 * level - 6 * 5_000
    assert explained(ledger, "founding-charge", upgrade="U1", party="B", month="2009-01") == level
    steps = ledger.report("explain monthly-bill", customer="B", month="2009-01")
    assert ("has ended" in steps[0].working, steps[-1].result) == (True, f"{level:,}")


def test_a_revised_in_service_date_can_restate_the_study(ledger, tmp_path):
    def figures(books):
        names = "allocate commitments", "allocate requests", "allocate study", "balances"
        months = "2008-08", "2009-03"
        found = [books.report(name, as_of="2009-12-31") for name in names]
        return [*found, *(books.report("allocate monthly-bill", month=m) for m in months)]

    with Ledger(tmp_path / "foreseen.db") as foreseen:
        foreseen.post(studied(in_service="2009-01-01", needed="2008-01-01"))
        expected = figures(foreseen)
    ledger.post([*studied(in_service="2008-05-01"), chosen("late_in_service", "service_deferred")])
    before = figures(ledger)
    revision = z1.event("UpgradeTermsRevised", "2008-04-20", upgrade="U1", in_service="2009-01-01")
    ledger.post([revision | {"id": "LATE"}])
    assert figures(ledger) == expected != before
    (early,) = ledger.report("allocate commitments", as_of="2008-04-19")
    assert str(early.commitment_date) == "2008-05-01"
    ledger.post([reversal("LATE")])
    assert figures(ledger) == before


def test_a_deferral_takes_back_charges_that_checkpoints_hold(ledger):
    ledger.post([*studied(needed="2009-01-01", in_service="2009-01-01")])
    ledger.post([chosen("late_in_service", "service_deferred")])
    assert ledger.balances("2008-09-30")[0].funded > 0
    ledger.post(
        [z1.event("UpgradeTermsRevised", "2008-12-01", upgrade="U1", in_service="2009-03-01")]
    )
    assert ledger.balances("2008-09-30")[0].funded == 0


def test_a_request_without_its_agreements_can_be_included(ledger):
    def monthly():
        return z1.allocated(ledger, "study", "service", "monthly", as_of="2010-01-01")

    ledger.post(case_events("request-without-agreement-bears-cost"))
    assert z1.allocated(ledger, "requests", "service", "status")["P"] == "left_out"
    assert ledger.report("explain study", upgrade="U")[-1].step == "P bears no cost"
    ledger.post([chosen("unsigned_requests", "included", date="2009-09-02")])
    assert monthly() == {"N": Decimal("100000.00")}
    ledger.post([chosen("unsigned_requests", "included")])
    assert monthly()["N"] == 50_000


def test_a_choice_that_leaves_nobody_to_bear_a_cost_is_refused(ledger):
    signed = z1.in_study("StudyAgreementExecuted", "2006-03-01", "NITS-C", agreement="facilities")
    ledger.post(
        [*studied(), z1.requested("NITS-C"), signed, chosen("unsigned_requests", "included")]
    )
    left_out = {"reading": "unsigned_requests", "choice": "left_out"}
    assert "would refuse" in ledger.report("readings compare", **left_out).warnings[0]
    assert "No request in study 'AS1' loads 'U1'" in refusal(ledger, [chosen(**left_out)])


def test_a_study_that_records_no_agreement_leaves_nobody_out(ledger):
    ledger.post(studied())
    assert ledger.report("readings compare", reading="unsigned_requests", choice="included") == []


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([chosen("short_term_credit", "exempt")], "reading: There is no Reading"),
        ([chosen("device", "exempt")], "has no other choice"),
        ([chosen("roll_in_pays", "exempt")], "choice: 'exempt' is not a choice of roll_in_pays"),
        ([chosen(*EXEMPT, upgrade="U2")], "upgrade: There is no upgrade 'U2'"),
        ([chosen(*EXEMPT), chosen(EXEMPT[0], "due")], "It is due here, but exempt"),
    ],
)
def test_a_choice_that_cannot_be_made_is_refused(ledger, events, told):
    ledger.post([funded()])
    assert told in refusal(ledger, events)


def test_an_upgrades_own_choice_comes_first_and_is_told_only_to_its_parties(ledger):
    ledger.post([funded(), funded(upgrade="U2", sponsor="PS2")])
    ledger.post([chosen(EXEMPT[0], "due", upgrade="U2"), chosen(*EXEMPT, date="2008-01-01")])
    ledger.post([chosen(EXEMPT[0], "due", date="2009-01-01")])

    def listed(**options):
        rows = ledger.report("readings", **options)
        return [(r.choice, r.since and str(r.since), r.upgrade) for r in rows if r[0] == EXEMPT[0]]

    general = [("due", None, None), ("exempt", "2008-01-01", None), ("due", "2009-01-01", None)]
    assert listed() == [*general, ("due", None, "U2")]
    assert listed(party="PS1") == general
    assert "through 2008-12-31 except on U2, in place" in ledger.report("readings").notes[1]
    assert listed(as_of="2008-06-30") == [general[1], ("due", None, "U2")]
    own, other = (
        " ".join(ledger.report("explain net-rr", upgrade=name, as_of="2009-06-30").notes)
        for name in ("U1", "U2")
    )
    assert "short_term_credits is exempt from 2008-01-01 through 2008-12-31, in place" in own
    assert "short_term_credits" not in other


def test_compare_overrides_the_ledgers_choices_from_its_day_and_posts_nothing(ledger):
    *_, unchosen = ledger.post([*NO_INTEREST, funded(), point_to_point({"U1": "0.1"})]).positions
    ledger.post([chosen(*EXEMPT, date="2007-07-01", upgrade="U1")])
    head = ledger.view().position

    def receivable(choice, **options):
        options |= {"reading": EXEMPT[0], "choice": choice, "as_of": "2007-12-31"}
        return [row[3:] for row in ledger.report("readings compare", **options)]

    assert receivable("due") == [(60_000, 120_000, 60_000)]
    assert receivable("due", from_="2007-10-01") == [(60_000, 90_000, 30_000)]
    assert receivable("exempt", from_="2007-03-01", upgrade="U1") == [(60_000, 20_000, -40_000)]
    assert receivable("exempt", from_="2007-08-01") == []
    assert receivable("due", known_at=unchosen) == []
    with pytest.raises(LedgerError, match="Give due or exempt"):
        receivable("none")
    assert ledger.view().position == head


@pytest.mark.parametrize(
    ("event", "stale"),
    [
        (z1.parameter("imbalance_band_1_percent", 2, "2007-01-01"), {}),
        (z1.parameter("region_wide_percent", 40, "2007-01-01"), {}),
        (z1.parameter("safe_harbor_per_mw", 1, "2006-01-01"), {"U9": "2006-01-01"}),
        (chosen(*EXEMPT, upgrade="U2", date="2008-01-01"), {"U2": "2008-01-01"}),
        (chosen("roll_in_pays", "whole_room"), {"U2": "2009-01-01"}),
        (chosen("creditable_rr", "net_of_avoided"), {}),
        (chosen("early_end", "charge_runs_on"), {}),
    ],
)
def test_a_setting_spoils_only_the_checkpoints_that_it_bears_on(ledger, event, stale):
    upgrades = [funded(), funded(upgrade="U2"), z1.designated(), z1.funded_by_resource()]
    ledger.post([*upgrades, roll_in("2009-01-01", "U2"), chosen("blocked_credits", "reoffered")])
    expected = {name: day_of(day) for name, day in stale.items()}
    for posting in ([event | {"id": "SET"}], [reversal("SET")]):
        before = ledger.view().position
        (after,) = ledger.post(posting).positions
        assert touched_since(Market(ledger.view()), before) == expected
        assert touched_since(Market(ledger.view(before)), after) == expected
