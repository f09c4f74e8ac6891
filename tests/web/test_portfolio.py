"""The portal of a sponsor's own books, with the manual's invented workbook."""

import pytest

from tests.support.events import ROOT, advised, paid
from tests.support.portal import Portal, links_in, text_of

DAY = {"as_of": "2026-06-30"}


@pytest.fixture
def portal(cli, ledger):
    cli("post", ROOT / "docs/samples/own-books.xlsx")
    return Portal(ledger, "Prairie Wind")


@pytest.mark.parametrize("role", ["desk", "auditor"])
def test_it_opens_on_the_portfolio_with_a_sum_for_each_utility(portal, role):
    page = portal.browser(role).get("/", params=DAY)
    text = text_of(page)
    assert "North Grid Prairie Prairie Wind 1,000,000.00" in text
    assert "Sum 1,400,000.00" in text
    assert "Total 2,000,000.00" in text
    assert "2025-12-31 67,378.28 58,378.28 -9,000.00" in text
    assert "What it is worth" in text
    assert "What is coming" in text


def test_no_page_leads_to_the_desks_month(portal):
    desk = portal.browser("desk")
    assert desk.get("/month").headers["location"] == "/"
    for path in ("/", "/upload", "/reports", "/party?name=Prairie+Wind"):
        tabs = links_in(desk.get(path))
        assert "Portfolio" in tabs
        assert not {"The month", "Documents"} & tabs.keys()


def test_a_shortfall_that_is_made_good_leaves_the_first_page(portal):
    desk, cedar = portal.browser("desk"), {"upgrade": "Cedar", "payee": "Cedar Storage"}
    portal.ledger.post([advised("777", "2025-05", **cedar)])
    assert "2025-05-31 777.00 0.00 -777.00" in text_of(desk.get("/", params=DAY))
    portal.ledger.post([paid("777", "2025-09-10", **cedar)])
    assert "777.00" not in text_of(desk.get("/", params=DAY)).partition("Paid short")[2]


def test_the_api_takes_an_owner_and_several_parties(portal):
    def upgrades(**asked):
        rows = portal.client("desk").get("/api/v1/reports/variance", params=DAY | asked).json()
        return {row["upgrade"] for row in rows["rows"]}

    assert upgrades(owner="North Grid") == {"Prairie", "Sage"}
    assert upgrades(party=["Sage Solar", "Cedar Storage"]) == {"Sage", "Cedar"}


def test_a_project_company_sees_only_its_own_part(portal):
    party = portal.client("party")

    def get(**asked):
        return party.get("/api/v1/reports/variance", params=DAY | asked)

    assert {row["upgrade"] for row in get(owner="North Grid").json()["rows"]} == {"Prairie"}
    assert get(party=["Prairie Wind", "Sage Solar"]).status_code in (400, 403, 404)
    real, unreal = get(owner="Canyon Power"), get(owner="Canyon Powers")
    assert real.text == unreal.text.replace("Powers", "Power")
    assert portal.browser("party").get("/").headers["location"] == "/party"
