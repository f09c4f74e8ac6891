"""What is typed at the command line: its figures, its dates, and corrections of shared terms."""

import datetime as dt

import pytest

from gridledger import Refused
from ledger.cost_allocation.events.base_plan import CreditsPutInRates
from ledger.cost_allocation.events.resources import ResourceDesignated
from tests.support.events import funded, network

FUNDING = ["post", "upgrade-funded", "--upgrade", "Oak", "--sponsor", "PS1", "--rating-mw", "100"]
FUNDING += ["--service-life-years", "40", "--annual-rr", "60,000"]
DATES = "--date", "2007-03-01", "--in-service", "2008-01-01"


def standing(ledger, field, kind="UpgradeFunded"):
    return [row.fields.get(field) for row in ledger.log(type=kind) if not row.reversed_by]


def in_years(years):
    return str(dt.date.today() + dt.timedelta(365 * years))


@pytest.mark.parametrize("amount", ["500,00", "1,0000", "1.234,56"])
def test_a_typed_figure_has_the_us_style(ledger, cli, amount):
    ledger.post([funded(id="F")])
    told = f"'{amount}' is not a number"
    assert told in cli(*FUNDING, *DATES, "--amount", amount, status=1).stderr
    assert (
        told in cli("correct", "F", "--set", f"amount={amount}", "--reason", "R", status=1).stderr
    )
    assert told in cli("pay", "--amount", amount, status=2).stderr


def test_an_option_takes_a_us_figure(ledger, cli):
    ledger.init()
    asked = "interest", "calc", "--from", "2007-01-01", "--to", "2007-06-30"
    assert cli(*asked, "$60,000").stdout == cli(*asked, "60000").stdout


def test_one_date_is_no_evidence_for_another(ledger, cli):
    dates = "--amount", "5", "--date", "13/02/2007", "--in-service", "01/03/2008"
    assert "field date" in cli(*FUNDING, *dates, status=1).stderr
    cli(*FUNDING, *dates, "--day-first")
    assert standing(ledger, "in_service") == ["2008-03-01"]


def test_a_fault_in_a_list_names_its_row(cli):
    service = ["post", "service-commenced", "--date", "2009-06-01", "--service", "S"]
    service += ["--customer", "F", "--kind", "network", "--impact", "upgrade=U1,impact_mw=1,000"]
    told = cli(*service, "--impact", "upgrade=U2,impact_mw=1,5", status=1).stderr
    assert ("1 fault" in told, "field impacts[2].impact_mw" in told) == (True, True)


def test_a_corrected_term_changes_in_each_event_that_repeats_it(ledger, cli):
    plain = {"type": "UpgradeFunded", "date": "2006-09-01", "upgrade": "U1", "amount": "7"}
    both = [funded(sponsor=name, id=name, annual_rr="60000", owner="T") for name in ("PS1", "PS2")]
    ledger.post([*both, plain | {"sponsor": "PS3"}, funded(upgrade="U2", annual_rr="60000")])
    told = cli("correct", "PS2", "--set", "annual_rr=66,000", "--set", "amount=9", "--reason", "R")
    assert told.stdout.count("replaces the UpgradeFunded") == 2
    assert standing(ledger, "annual_rr") == [None, "60000.00", "66000.00", "66000.00"]
    assert standing(ledger, "id")[2:] == ["PS2 (v2)", "PS1 (v2)"]
    assert standing(ledger, "amount").count("9.00") == 1
    assert len(ledger.log(type="BatchPosted")[-1].fields["replacements"]) == 2
    ledger.correct("PS1", {"owner": ""}, reason="None")
    assert set(standing(ledger, "owner")) == {None}
    assert len(ledger.correct("PS1", {"amount": "8"}, reason="Alone").positions) == 2
    assert {check.result for check in ledger.verify()} == {"ok"}


def test_an_event_that_is_moved_to_another_upgrade_changes_no_other(ledger):
    ledger.post([funded(sponsor=name, id=name, annual_rr="60000") for name in ("PS1", "PS2")])
    ledger.correct("PS2", {"upgrade": "Oak", "annual_rr": "5"}, reason="Another")
    assert standing(ledger, "annual_rr") == ["60000.00", "5.00"]


def test_the_shared_terms_of_other_events_are_corrected_together(ledger):
    resource = {"type": "ResourceDesignated", **ResourceDesignated.example}
    in_rates = {"type": "CreditsPutInRates", **CreditsPutInRates.example}
    ledger.post([funded(), *(network(name, 10, service=f"NITS-{name}") for name in "AB")])
    ledger.post([resource | {"id": "R"}, resource | {"upgrade": "Oak"}])
    ledger.post([in_rates | {"id": "C"}, in_rates | {"service": "NITS-B"}])
    ledger.correct("R", {"commitment_years": "17"}, reason="Slip")
    ledger.correct("C", {"cost": "7000000", "North.mw_miles": "61"}, reason="Slip")
    assert standing(ledger, "commitment_years", "ResourceDesignated") == ["17", "17"]
    assert standing(ledger, "cost", "CreditsPutInRates") == ["7000000.00"] * 2


@pytest.mark.parametrize(
    "event",
    [
        funded(upgrade="Oak", date=in_years(2), in_service=in_years(3)),
        network("B", 10, date=in_years(36)),
        {"type": "RollIn", "upgrade": "U1", "date": in_years(17)},
        {"type": "InterestRateSet", "quarter": "2162Q1", "rate_percent": "7"},
    ],
    ids=lambda event: event["type"],
)
def test_a_date_absurdly_far_ahead_is_a_doubt(ledger, event):
    ledger.post([funded(service_life_years=100)])
    with pytest.raises(Refused) as refusal:
        ledger.post([event])
    assert [fault.kind for fault in refusal.value.faults] == ["future"]
    assert len(ledger.post([event], accept="future").positions) == 1


def test_what_is_planned_years_ahead_is_no_doubt(ledger):
    ledger.post([funded(date=in_years(0), in_service=in_years(8))])
    ledger.post([network("B", 10, service="N", date=in_years(8), end=in_years(50))])
    ledger.post([{"type": "ServiceEnded", "service": "N", "date": in_years(40)}])


def test_a_due_day_decades_ahead_is_a_doubt(ledger, cli):
    ledger.post([funded(), network("A", 20)])
    assert "--accept future" in cli("close", "2007-01", "--due", "2052-02-20", status=1).stderr
