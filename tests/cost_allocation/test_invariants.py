"""No figure looks ahead, and no checkpoint outlives what it rests on."""

import datetime as dt
import random

import pytest

from gridledger import Ledger
from projections.crediting.balances import balances
from projections.settlement import checkpoints
from tests.cost_allocation import inputs as i
from tests.support.events import funded, network, point_to_point, reversal

END = "2009-12-31"


def loads(**impacts):
    return [{"upgrade": upgrade, "impact_mw": mw} for upgrade, mw in impacts.items()]


SUMMERS = {"A": {2008: 10, 2009: 30}, "B": {2008: 20, 2009: -4}, "C": {2008: 7, 2009: 7}}
HISTORY = [
    *(i.requested("A"), i.requested("B", end="2009-08-14"), i.requested("C")),
    *(i.estimated(in_service="2008-03-10"), i.estimated(upgrade="U2", needed="2008-09-01")),
    i.closed(U1=SUMMERS, U2={"A": 3, "B": 9}),
    *(i.funded_by_study(), i.funded_by_study("U2", "2008-05-20")),
    *(i.commenced("A", "2008-03-10"), i.commenced("B", rate=300)),
    *(i.designated(id="designation"), i.funded_by_resource(), i.approved(), i.facility()),
    funded(upgrade="D1", device=True, annual_rr=None, present_worth=10**7, discount_rate_percent=7),
    network("E", date="2008-04-01", impacts=loads(U1=5, U9=6)),
    network("F", date="2008-10-01", impacts=loads(U1=8, U9=2)),
    point_to_point({"U9": "0.3", "D1": "0.5"}, kind="long_term_firm", date="2007-02-01"),
    i.event("CreditPaid", "2008-06-15", upgrade="U9", payee="A", amount=9000),
]
# Each can be posted or reversed alone, and each moves a balance.
CHANGES = [
    i.in_study("RequestWithdrawn", "2006-08-30", "C"),
    i.in_study("RedispatchChosen", "2006-08-30", "B"),
    i.estimated("2006-08-25", in_service="2008-02-01", annual_rr="900000"),
    i.waiver("Decided", "2008-11-20", granted=True, amount=2_000_000),
    i.designated("2009-02-11", upgrade="U8", cost=3_000_000),
    i.parameter("safe_harbor_per_mw", 150_000, "2006-01-01"),
    i.put_in_rates("2008-04-01", service="NITS-E"),
    i.event("UpgradeTermsRevised", "2009-05-05", upgrade="U9", annual_rr=4_000_000),
]
NO_BALANCE = [
    i.parameter("region_wide_percent", 50, "2008-11-21"),
    i.waiver("Requested", "2008-05-20"),
    i.deferred("2008-05-20"),
    i.abandoned("2009-02-11"),
    i.facility("2008-11-20", cost=5),
]
REPORTS = [
    *("balances", "net-rr", "credits", "allocate study", "allocate requests", "allocate waivers"),
    *("allocate base-plan", "allocate base-plan-credits", "allocate safe-harbor"),
    *("allocate avoided", "allocate sponsor-cost", "allocate uncompleted", "allocate annual-rr"),
]


def checked_balances(ledger):
    cached = ledger.balances(END)
    assert cached == balances(ledger.view(cache="off"), as_of=dt.date.fromisoformat(END))
    return cached


@pytest.mark.slow
@pytest.mark.parametrize(
    "day", ["2006-08-31", "2007-12-31", "2008-03-31", "2008-05-19", "2008-11-19", "2009-02-10"]
)
def test_a_figure_depends_on_no_event_dated_after_it(ledger, day):
    def figures(of):
        bill = of.report("allocate monthly-bill", month=day[:7], as_of=day)
        return [bill, *(of.report(name, as_of=day) for name in REPORTS)]

    events = [*HISTORY, *CHANGES, *NO_BALANCE]
    ledger.post(events)
    # Checkpoints made in sight of the future must do as well.
    ledger.balances(END)
    with Ledger("then.db") as then:
        then.post([event for event in events if event["date"] <= day])
        assert figures(ledger) == figures(then)


@pytest.mark.slow
@pytest.mark.both_databases
@pytest.mark.parametrize("seed", [1, 2])
def test_checkpoints_equal_a_full_replay_after_each_posting_and_reversal(ledger, seed):
    chance = random.Random(seed)
    ledger.post(HISTORY)
    first = before = checked_balances(ledger)
    with ledger.database.reading() as connection:
        assert {row.upgrade for row in checkpoints.stored(connection)} == {"U1", "U2", "U9", "D1"}
    postings = [change | {"id": f"change-{n}"} for n, change in enumerate(CHANGES)]
    reversals = [reversal(posting["id"]) for posting in postings]
    for step in chance.sample(postings, len(postings)) + chance.sample(reversals, len(postings)):
        ledger.post([step])
        after = checked_balances(ledger)
        assert after != before, step
        before = after
    assert before == first


def test_redating_a_designation_reaches_a_device_that_shares_its_services(ledger):
    ledger.post(HISTORY)
    before = checked_balances(ledger)
    ledger.post([reversal("designation"), i.designated("2007-03-01")])
    assert checked_balances(ledger)[0] != before[0]
    assert before[0].upgrade == "D1"
