"""The value, its cases and what is coming, in the portal and the API. Every event is invented."""

import io
import json

import openpyxl
import pytest

from tests.support.events import funded, network, rates, roll_in
from tests.support.portal import Portal, hidden_fields, links_in, text_of

PAGE, API = "/reports/forecast/value", "/api/v1/reports/forecast/value"
ASKED = {"as_of": "2006-12-31", "discount_percent": "0"}


@pytest.fixture
def portal(ledger):
    """With no interest, A pays PS1 50,000.00 a month until U1's one year is over."""
    secret = funded(upgrade="Hidden", sponsor="Rival", service_life_years=1)
    ledger.post([funded(service_life_years=1), network("A", 50), secret, *rates("0", 2007, 2008)])
    return Portal(ledger)


def add_case(client, page, **new):
    sent = client.get("/case", params=hidden_fields(page) | {"key": ""} | new)
    return client.get(sent.headers["location"])


def test_a_party_sees_its_value_and_adds_cases(portal):
    party = portal.browser("party")
    page = party.get(PAGE, params=ASKED)
    assert "Present value $600,000.00 Unrecovered $400,000.00" in text_of(page)
    page = add_case(party, page, new_upgrade="U1", new_day="2007-07-01")
    page = add_case(party, page, new_upgrade="U1", new_day="2007-01-01", new_impact_mw="25")
    text = text_of(page)
    assert "roll in U1 on 2007-07-01 1,000,000.00 1,000,000.00 1,000,000.00 0.00" in text
    assert "request 25 MW on U1 from 2007-01-01 1,000,000.00 900,000.00 900,000.00" in text
    assert not {"Hidden", "Rival", "A"} & set(text.split())
    assert "Try a file" not in text
    book = openpyxl.load_workbook(io.BytesIO(party.get(links_in(page)["Download XLSX"]).content))
    assert {row[2] for row in book["Dated sums"].values if row[1] == "U1"} == {"PS1"}
    assert party.get(links_in(page)["Download PDF"]).content.startswith(b"%PDF")
    assert "in case roll in U1" in text_of(party.get(links_in(page)["900,000.00"]))


def test_a_partys_case_tells_it_nothing_of_others(portal):
    party = portal.client("party")

    def answer(case):
        response = party.get(API, params=ASKED | {"case": case})
        return response.status_code, response.json().get("error")

    status, error = answer("roll in Hidden on 2007-07-01")
    assert (status, error.replace("Hidden", "Absent")) == answer("roll in Absent on 2007-07-01")
    assert status == 404
    assert answer(f"x={json.dumps([roll_in('2007-07-01', 'Hidden')])}")[0] == 403
    assert party.get("/api/v1/value", params=ASKED | {"party": "Rival"}).status_code == 403


def test_the_desk_gives_cases_as_events_and_as_a_file_but_never_as_a_path(portal, tmp_path):
    desk, events = portal.browser("desk"), json.dumps([roll_in("2007-07-01")])
    cases = [f"early={events}", "late=roll in U1 on 2007-12-01"]
    rows = portal.client("desk").get(API, params=ASKED | {"party": "PS1", "case": cases}).json()
    assert [(row["case"], row["last_cash"]) for row in rows["rows"]] == [
        ("base", "2007-12-31"),
        ("early", "2007-07-01"),
        ("late", "2007-12-01"),
    ]
    (path := tmp_path / "case.json").write_text(events)
    assert "is no case" in text_of(desk.get(PAGE, params=ASKED | {"case": f"x={path}"}), 400)
    form = hidden_fields(desk.get(PAGE, params=ASKED | {"party": "PS1"})) | {"new_name": "<i>"}
    file = {"file": ("a.csv", b"type,date,upgrade\nRollIn,2007-07-01,U1\n")}
    page = desk.get(desk.post("/case", data=form, files=file).headers["location"])
    assert "<i> 1,000,000.00 1,000,000.00 1,000,000.00 0.00" in text_of(page)
    assert "<i>" not in page.text


def test_the_first_pages_show_what_is_coming(portal):
    own = text_of(portal.browser("party").get("/party", params={"as_of": "2007-06-30"}))
    assert "2008-01-01 Service life ends : U1 $400,000.00 written off" in own
    assert "Rival" not in own
    assert "2026-10-01 Interest rate missing : 2026Q4" in text_of(portal.browser("desk").get("/"))
