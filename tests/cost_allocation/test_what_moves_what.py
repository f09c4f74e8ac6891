"""Each event that ends or changes something, against every crediting and cost-allocation report.

A sponsor funds U1, which defers BP1, and whose credits rates pay. A study funds U2, and a resource
funds U9. A second study is still open.
A case names the reports that its event must move. It must leave all the others alone.
"""

import pytest

from commands import catalog
from gridledger import Ledger
from tests.cost_allocation import inputs as z1
from tests.support.events import funded, network, point_to_point, reversal, roll_in

ON, BEFORE, AFTER = "2009-03-15", "2009-02-28", "2009-12-31"
HISTORY = [
    funded(amount="9000000"),
    network("A", 20),
    z1.put_in_rates(),
    point_to_point({"U1": "0.1"}),
    z1.approved(),
    z1.approved(upgrade="BP2"),
    z1.deferred(present_worth=None),
    z1.in_study("OpenSeasonOpened", "2006-01-01", closes="2006-04-30"),
    z1.requested("NITS-B"),
    z1.requested("PTP-C"),
    z1.estimated(upgrade="U2"),
    z1.closed(U2={"NITS-B": 30, "PTP-C": 10}),
    z1.funded_by_study("U2"),
    z1.commenced("NITS-B"),
    z1.commenced("PTP-C", rate="100"),
    z1.designated(annual_rr="4000000", zone="Home"),
    z1.waiver("Requested", "2007-01-10"),
    z1.funded_by_resource(),
    network(
        "D", impacts=[{"upgrade": u, "impact_mw": 10} for u in ("U2", "U9")], date="2008-06-01"
    ),
    funded(upgrade="U3", annual_rr=None, present_worth="500000", discount_rate_percent=6),
    z1.load("Home", "A", 100),
    z1.approved(upgrade="BP3", cost="60000", annual_rr="9000", circuit="Elm"),
    *(
        event | {"study": study}
        for study, event in [
            ("AS2", z1.requested("NITS-F")),
            ("AS2", z1.requested("NITS-G")),
            ("AS2", z1.estimated(upgrade="U4")),
            ("AS2", z1.delivered(U4={"NITS-F": 30, "NITS-G": 10})),
            ("AS2", z1.limited(50, **{"NITS-F": 40, "NITS-G": 40})),
            ("AS3", z1.requested("NITS-H")),
            ("AS3", z1.estimated(upgrade="U5")),
        ]
    ),
]
REPORTS = [
    name
    for name, report in catalog.reports().items()
    if report.function.startswith(("projections.crediting.", "projections.cost_allocation."))
    and not name.startswith("explain")
] + ["balances"]
MONTHLY = ("credits", "allocate monthly-bill", "allocate base-plan-credits", "allocate recovery")
SHARES = "net-rr flows credits balances shares timeline"
RATES = "base-plan cost-impacts"
AVOIDED = "avoided avoided-zones sponsor-cost"


def on(type_name, upgrade, **fields):
    return z1.event(type_name, ON, upgrade=upgrade, **fields)


def abandoned(upgrade):
    return z1.abandoned(ON) | {"upgrade": upgrade}


def ended(service):
    return z1.event("ServiceEnded", ON, service=service)


CASES = {
    # BP1 returns with the annual RR that rates bore in its place, so no customer's part moves.
    "a sponsored upgrade abandoned": (
        abandoned("U1"),
        f"{SHARES} service-life uncompleted base-plan-credits base-plan {AVOIDED}",
    ),
    "a studied upgrade abandoned": (
        abandoned("U2"),
        f"{SHARES} service-life uncompleted monthly-bill recovery commitments requests study",
    ),
    "a resource's upgrade abandoned": (
        abandoned("U9"),
        f"{SHARES} service-life uncompleted monthly-bill recovery {RATES}",
    ),
    "a base plan upgrade abandoned": (abandoned("BP2"), f"uncompleted {RATES}"),
    "an estimated upgrade abandoned": (abandoned("U4"), "uncompleted estimates"),
    "a circuit's second upgrade approved": (
        z1.approved(ON, upgrade="BP4", cost="60000", annual_rr="0", circuit="Elm"),
        RATES,
    ),
    "a load set": (z1.load("Home", "B", 50, ON), "cost-impacts"),
    "a waiver study charged": (z1.waiver_study("2009-12-05", 9000), "monthly-bill"),
    "a contractual limit found": (
        z1.limited(20, ON, **{"NITS-F": 40}) | {"study": "AS2"},
        "contract-limits",
    ),
    "a contractual limit found after the close": (z1.limited(20, ON, **{"NITS-B": 40}), ""),
    "an impact study delivered": (
        z1.delivered(ON, U5={"NITS-H": 5}) | {"study": "AS3"},
        "calendar estimates",
    ),
    "a request withdrawn from an open study": (
        z1.event("RequestWithdrawn", ON, study="AS2", service="NITS-G"),
        "calendar estimates contract-limits",
    ),
    "a base plan upgrade displaced": (
        z1.displaced(date=ON, upgrade="BP2", present_worth=None),
        f"{RATES} {AVOIDED}",
    ),
    "the avoided RR refunded": (
        on("UpgradeFunded", "U1", sponsor="PS1", amount="-1000000"),
        "balances timeline",
    ),
    "more than the avoided RR refunded": (
        on("UpgradeFunded", "U1", sponsor="PS1", amount="-3000000"),
        "balances timeline sponsor-cost",
    ),
    "a later network service ended": (ended("NITS-A"), f"{SHARES} base-plan-credits"),
    "a short-term service ended": (ended("PTP-1"), "credits balances"),
    "a founding service ended": (ended("PTP-C"), "balances monthly-bill recovery"),
    "a sponsored RR revised": (
        on("UpgradeTermsRevised", "U1", annual_rr="600000"),
        f"{SHARES} base-plan-credits",
    ),
    "a studied RR revised": (
        on("UpgradeTermsRevised", "U2", annual_rr="600000"),
        f"{SHARES} monthly-bill recovery",
    ),
    "a service life revised": (
        on("UpgradeTermsRevised", "U3", service_life_years=20),
        "balances service-life timeline",
    ),
    "a sponsor's credits assigned": (
        on("CreditsAssigned", "U1", assignor="PS1", assignee="FUND"),
        f"{SHARES} service-life",
    ),
    "a founder's credits assigned": (
        on("CreditsAssigned", "U2", assignor="B", assignee="FUND"),
        f"{SHARES} service-life",
    ),
    "a sponsored upgrade rolled in": (roll_in(ON), f"{SHARES} service-life base-plan-credits"),
    "a studied upgrade rolled in": (roll_in(ON, "U2"), f"{SHARES} service-life"),
    "a resource's upgrade rolled in": (roll_in(ON, "U9"), f"{SHARES} service-life"),
}


def figures(ledger, day):
    return {
        name.removeprefix("allocate "): list(
            ledger.report(name, **({"month": day[:7]} if name in MONTHLY else {"as_of": day}))
        )
        for name in REPORTS
    }


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("moves") / "ledger.db") as ledger:
        ledger.post(HISTORY)
        yield ledger, figures(ledger, BEFORE), figures(ledger, AFTER)


def test_every_report_has_rows_to_move(market):
    assert [name for name, rows in market[2].items() if not rows] == ["uncompleted"]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_an_event_moves_its_reports_from_its_day_and_no_others(market, case):
    (ledger, before, after), (event, expected) = market, CASES[case]
    ledger.post([event | {"id": case}])
    earlier, later = figures(ledger, BEFORE), figures(ledger, AFTER)
    ledger.post([reversal(case)])
    moved = {name for name in after if later[name] != after[name]}
    assert moved - {"variance"} == set(expected.split())
    assert "variance" in moved or "credits" not in moved
    assert earlier == before
    assert figures(ledger, AFTER) == after
