"""`readings compare` prices the choices that move a party's charges."""

import pytest

from gridledger import Ledger
from tests.cost_allocation import inputs as z1
from tests.invoicing.inputs import received
from tests.support.events import chosen, funded, network, rates, roll_in
from tests.support.portal import Portal, text_of
from tests.support.released import format_1

FERC = {"reading": "late_interest", "choice": "ferc"}
RUNS_ON = {"reading": "early_end", "choice": "charge_runs_on"}


def owed(ledger, figure, **options):
    rows = ledger.report("readings compare", **options)
    assert {row.figure for row in rows if row.upgrade is None} <= {figure}
    return {row.party: row[3:] for row in rows if row.upgrade is None}


@pytest.fixture
def late(ledger):
    """January is due on 20 February. At 7.3%, each 10,000 earns 2.00 a day.

    Alder pays its 30,000 ten days late, Birch never pays its 10,000, and Cedar pays on time.
    """
    customers = network("Alder", 30), network("Birch", 10), network("Cedar", 5)
    ledger.post([*rates("7.3", 2007), funded(), *customers])
    ledger.close_month("2007-01", due="2007-02-20")
    ledger.post([received("Alder", 30_000, "2007-03-02"), received("Cedar", 5_000, "2007-02-20")])
    return ledger


def test_late_interest_is_priced_through_the_day(late):
    def price(**options):
        return owed(late, "late_interest", **FERC | options)

    head, unpaid = late.view().position, late.log(type="InvoicesIssued")[-1].position
    assert price(as_of="2007-03-31") == {"Alder": (0, 60, 60), "Birch": (0, 78, 78)}
    assert price(as_of="2007-02-25") == {"Alder": (0, 30, 30), "Birch": (0, 10, 10)}
    assert price(as_of="2007-02-20") == {}
    assert price(as_of="2007-03-31", from_="2007-03-01") == {
        "Alder": (0, 12, 12),
        "Birch": (0, 62, 62),
    }
    assert price(as_of="2007-03-31", known_at=unpaid)["Alder"] == (0, 234, 234)
    assert late.view().position == head


def test_late_interest_that_is_chosen_is_priced_the_other_way_whether_invoiced_or_not(late):
    late.post([chosen(**FERC)])
    late.close_month("2007-02", due="2007-04-20")
    none = FERC | {"choice": "none", "as_of": "2007-03-31"}
    assert owed(late, "late_interest", **none) == {"Alder": (60, 0, -60), "Birch": (78, 0, -78)}
    assert owed(late, "late_interest", **none, from_="2007-03-01")["Birch"] == (78, 16, -62)
    assert (
        "Now: The Reading late_interest is ferc" in late.report("readings compare", **none).notes[1]
    )
    assert owed(late, "late_interest", **FERC, as_of="2007-03-31") == {}


def test_the_price_is_what_the_choice_then_bills_with_months_brought_forward(late):
    late.close_month("2007-09", catch_up=True, due="2007-10-20")
    price = late.report("readings compare", **FERC, as_of="2007-09-30")
    late.post([chosen(**FERC)])
    billed = late.report("resettlement by-party")
    # Birch is 222 days late.
    expected = {"Alder": 60, "Birch": 444}
    assert {r.party: r.difference for r in billed} == {r.party: r.then for r in price} == expected


def test_a_party_sees_only_its_own_late_interest(late):
    portal, query = Portal(late, "Alder"), FERC | {"as_of": "2007-03-31"}
    answer = portal.client("party").get("/api/v1/reports/readings/compare", params=query)
    assert [(row["upgrade"], row["party"], row["then"]) for row in answer.json()["rows"]] == [
        (None, "Alder", "60.00")
    ]
    page = text_of(portal.browser("party").get("/reports/readings/compare", params=query))
    assert "Owed to the provider Alder late interest 0.00 60.00 60.00" in page
    assert "Birch" not in page + answer.text


def test_a_difference_that_no_close_would_bill_has_a_warning(db):
    format_1(db)
    with Ledger(db) as ledger:
        ledger.post([z1.event("ServiceEnded", "2014-06-30", service="NITS-A")])
        rows = ledger.report("readings compare", **RUNS_ON, as_of="2014-08-31")
    # July was closed without numbers, and August is open. A month's charge is 66,666.67.
    assert (rows[-1].party, str(rows[-1].difference)) == ("A", "133333.34")
    assert "would bill the difference in upgrade charges for 2014-07:" in rows.warnings[0]


# A and B each bear half of 100,000 a month. B's access charge covers 5,000 of its half.
STUDY = [
    *(z1.requested(service, end="2009-12-31") for service in ("NITS-A", "PTP-B")),
    z1.estimated(),
    z1.closed(U1={"NITS-A": 30, "PTP-B": 30}),
    z1.funded_by_study(),
    z1.commenced("NITS-A"),
    z1.commenced("PTP-B", rate="100"),
]
ENDED = z1.event("ServiceEnded", "2008-06-30", service="PTP-B")
MOVES = {
    "early_end charge_runs_on": (ENDED, {"B": (6 * 45_000, 6 * 45_000 + 6 * 50_000)}),
    "late_in_service service_deferred": (
        z1.event("UpgradeTermsRevised", "2007-11-01", upgrade="U1", in_service="2008-10-01"),
        {"A": (12 * 50_000, 3 * 50_000), "B": (12 * 45_000, 3 * 45_000)},
    ),
    "unsigned_requests included": (
        z1.in_study("StudyAgreementExecuted", "2006-03-01", "NITS-A", agreement="facilities"),
        {"A": (12 * 100_000, 12 * 50_000), "B": (0, 12 * 45_000)},
    ),
}


@pytest.mark.parametrize("tried", MOVES)
def test_a_founders_charges_are_priced_both_ways_and_for_one_party(ledger, tried):
    (reading, choice), (event, moves) = tried.split(), MOVES[tried]
    ledger.post([*STUDY, event])
    default = next(row.choice for row in ledger.report("readings") if row.reading == reading)

    def price(choice, as_of="2008-12-31", **options):
        return owed(
            ledger, "upgrade_charges", reading=reading, choice=choice, as_of=as_of, **options
        )

    expected = {party: (now, then, then - now) for party, (now, then) in moves.items()}
    assert price(choice) == price(choice, "2009-01-30") == expected
    assert price(choice, party="b") == {"B": expected["B"]}
    ledger.post([chosen(reading, choice)])
    assert price(default) == {
        party: (now, then, then - now) for party, (then, now) in moves.items()
    }


def test_a_charge_that_outlasts_a_roll_in_is_priced_though_no_balance_moves(ledger):
    ledger.post([*STUDY, ENDED, roll_in("2008-06-01")])
    runs_on = RUNS_ON | {"as_of": "2008-12-31"}
    assert ledger.report("readings compare", **runs_on) == [
        (None, "B", "upgrade_charges", 270_000, 570_000, 300_000)
    ]
    assert owed(ledger, "upgrade_charges", **runs_on, from_="2008-11-01", upgrade="U1") == {
        "B": (270_000, 370_000, 100_000)
    }
