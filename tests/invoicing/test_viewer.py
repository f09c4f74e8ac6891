"""What a party is told of each kind of event that is another party's."""

import pytest

from ledger.events.registry import event_types
from projections.corrections.viewer import Viewer

# By type: a figure that only its own party may see.
PRIVATE = {
    "AggregateStudyClosed": "impact_mw",
    "CreditPaid": "amount",
    "ExternalAccessPurchased": "mw",
    "EnergyMetered": "taken_mw",
    "FacilityAssigned": "cost",
    "LoadGrowthReported": "mw",
    "LongTermContractExpired": "reference_revenue",
    "ResourceDesignated": "peak_mw",
    "RtoUsageMetered": "scheduled_mwh",
    "ServiceCommenced": "mw",
    "UpgradeFunded": "repayable_cap",
    "WaiverDecided": "amount",
    "ZoneLoadSet": "load_mw",
}
SHARED = {
    "CompanyCostsFiled": "company_costs",
    "InterestRateSet": "rate_percent",
    "UpgradeFunded": "annual_rr",
}


def example(name):
    return event_types()[name].model_validate(event_types()[name].example)


@pytest.fixture
def stranger(ledger):
    ledger.init()
    return Viewer(ledger.view(), "Stranger", ["U1"])


def test_a_stranger_sees_only_the_figures_that_its_own_lines_rest_on(stranger):
    seen = {
        pair
        for pair in (*PRIVATE.items(), *SHARED.items())
        if stranger.may_see(example(pair[0]), pair[1], is_name=False)
    }
    assert seen == {*SHARED.items()}


def test_a_party_sees_its_own_figures(ledger):
    ledger.init()
    event = example("ResourceDesignated")
    assert Viewer(ledger.view(), event.customer, []).may_see(event, "peak_mw", is_name=False)
