"""A form has one number style, marks its faults, and keeps what was typed."""

import html
import re
import secrets

import pytest

from commands.intake.examples import example_rows
from commands.intake.kinds import FIGURES, desk_types, layout_of
from tests.support.events import funded
from tests.support.portal import Portal, hidden_fields, links_in, text_of

FUNDING = {
    "type": "UpgradeFunded",
    "0.date": "2007-03-01",
    "0.upgrade": "Oak",
    "0.sponsor": "Quarry Wind",
    "0.amount": "500,000",
    "0.annual_rr": "60,000",
    "0.in_service": "2008-01-01",
    "0.service_life_years": "40",
    "0.rating_mw": "100",
}
SERVICE = {
    "type": "ServiceCommenced",
    "0.date": "2009-06-01",
    "0.service": "N-9",
    "0.customer": "F",
    "0.kind": "network",
    "1.upgrade": "U1",
    "1.impact_mw": "10",
}
ADDRESS = "/do/enter?type=UpgradeFunded"


@pytest.fixture
def desk(portal):
    return portal.browser("desk")


def send(desk, form, action="enter", opened=None):
    """As a browser would, with the hidden boxes of a form that it has open."""
    hidden = hidden_fields(opened or desk.get("/do/pay?id=new"))
    sent = {name: hidden[name] for name in ("key", "typist", "form_address")} | form
    return desk.post(f"/do/{action}", data=sent, follow_redirects=True)


def press(desk, page, step):
    data = hidden_fields(page)
    sent = {name: data[name] for name in ("key", "shown")}
    return desk.post(f"{page.url.path}/{step}", data=sent, follow_redirects=True)


def sign_in(browser, token, page):
    sent = hidden_fields(page) | {"token": token}
    return browser.post("/sign-in", data=sent, follow_redirects=True)


def marked(page):
    """The message beside each box that is marked as invalid."""
    names = re.findall(r'name="([\w.]+)"[^>]*aria-invalid="true"', page.text)
    beside = dict(re.findall(r'id="box-([\w.]+)-fault" class="fault">(.*?)</small>', page.text))
    assert sorted(names) == sorted(beside)
    return {name: html.unescape(beside[name]).strip() for name in names}


def typed(page):
    return dict(re.findall(r'<input id="box-([\w.]+)"[^>]* value="([^"]+)"', page.text))


@pytest.mark.parametrize("amount", ["500,00", "1,0000", "1.234,56", "60.000", "0,500", "5 00"])
def test_another_number_style_is_a_fault_at_its_box_alone(desk, amount):
    page = send(desk, FUNDING | {"0.amount": amount})
    assert list(marked(page)) == ["0.amount"]
    assert "Confirm and post" not in text_of(page, 422)
    assert typed(page)["0.amount"] == amount


def test_us_figures_are_posted_as_they_read(portal, desk):
    press(desk, send(desk, FUNDING | {"0.rating_mw": "1,100 MW", "0.amount": "$500.5"}), "confirm")
    fields = portal.ledger.log(type="UpgradeFunded")[-1].fields
    read = [fields[name] for name in ("amount", "annual_rr", "rating_mw")]
    assert read == ["500.50", "60000.00", "1100"]


def test_a_date_is_not_read_by_another_box(desk):
    page = send(desk, FUNDING | {"0.date": "13/02/2007", "0.in_service": "01/03/2008"})
    assert list(marked(page)) == ["0.date"]


@pytest.mark.slow
def test_every_figure_of_every_form_is_marked_by_its_label(desk):
    opened = desk.get("/do/pay")
    for kind in desk_types().values():
        slots = [s for s in layout_of(kind).slots if s.field not in kind.written_by_ledger]
        boxes = {f"{int(slot.in_list)}.{slot.heading}": slot for slot in slots}
        wrong = {name: "1,0000" for name, slot in boxes.items() if slot.kind in FIGURES}
        example = {name: example_rows(kind)[0].get(s.heading, "") for name, s in boxes.items()}
        if wrong:
            page = send(desk, {"type": kind.type_name} | example | wrong, opened=opened)
            assert marked(page).keys() == wrong.keys(), kind
            assert not re.search(r"\bfield\b|[a-z]_[a-z]", text_of(page, 422)), kind


@pytest.mark.parametrize(
    ("row", "box", "told"),
    [
        ({"upgrade": "U2", "impact_mw": "ten"}, "impact_mw", "Write it as 40 or 12.5."),
        ({"upgrade": "U2", "impact_mw": "$5"}, "impact_mw", "is not a number"),
        ({"upgrade": "U2", "response_factor": "25"}, "response_factor", "is out of range"),
        ({"upgrade": "U2"}, "impact_mw", "either “Impact MW” or “Response factor”"),
        ({"impact_mw": "5"}, "upgrade", "It is missing"),
        ({"upgrade": "A typo", "impact_mw": "5"}, "upgrade", "There is no upgrade 'A typo'"),
        ({"upgrade": "U1", "impact_mw": "5"}, "upgrade", "is there twice"),
    ],
)
def test_a_fault_in_a_list_names_its_row(desk, row, box, told):
    # The blank second row is closed up.
    page = send(desk, SERVICE | {"2.upgrade": ""} | {f"3.{k}": v for k, v in row.items()})
    assert list(marked(page)) == [f"2.{box}"]
    assert told in marked(page)[f"2.{box}"]
    assert "Impacts, row 2: " in text_of(page, 422)
    assert "$1,234.50" not in page.text


def test_what_the_ledger_objects_to_is_marked_too(desk):
    faults = marked(send(desk, FUNDING | {"0.annual_rr": "", "0.rating_mw": ""}))
    assert list(faults) == ["0.annual_rr", "0.rating_mw"]
    assert "'Oak' has no “Annual RR”" in faults["0.annual_rr"]


@pytest.mark.parametrize(
    ("action", "form", "boxes"),
    [
        ("pay", {"amount": "500,00", "to": "June"}, ["to", "amount"]),
        ("pay", {"payer": "Nobody"}, ["payer"]),
        ("pay", {"payer": "A", "amount": "-5"}, ["amount"]),
        ("close", {"month": ""}, ["month"]),
        ("close", {"month": "2150-01"}, ["month"]),
        ("close", {"month": "2009-01", "due": "2008-01-01"}, ["due"]),
        ("reverse", {"event": "5", "reason": " "}, ["reason"]),
    ],
)
def test_the_forms_of_actions_mark_their_boxes(desk, action, form, boxes):
    assert list(marked(send(desk, form, action))) == boxes


def test_the_forms_of_reports_mark_their_boxes(desk):
    asked = "/reports/interest/calc?from=2007-01-01&to=2007-06-30&amount="
    assert list(marked(desk.get(asked + "500,00"))) == ["amount"]
    assert "60,000.00" in text_of(desk.get(asked + "$60,000"))
    assert list(marked(desk.get("/reports/balances?upgrade=U9"))) == ["upgrade"]


def test_no_remedy_names_a_box_that_the_form_lacks(portal, desk):
    press(desk, send(desk, SERVICE), "confirm")
    page = send(desk, SERVICE | {"1.impact_mw": "11"})
    assert "use “Correct”" in marked(page)["0.service"]
    assert "Replace edited rows" not in page.text


def test_what_was_typed_stays_text(desk):
    page = send(desk, FUNDING | {"0.amount": "<b>`x`{}"})
    assert "<b>`x`" not in page.text
    assert "'<b>`x`{}' is not a number" in marked(page)["0.amount"]


@pytest.mark.parametrize("step", ["confirm", "discard"])
def test_a_form_is_kept_until_its_preview_is_done_with(portal, desk, step):
    page = send(desk, FUNDING)
    assert typed(desk.get(ADDRESS)) == {k: v for k, v in FUNDING.items() if k != "type"}
    assert typed(desk.get("/do/enter?type=CreditPaid")) == {}
    assert typed(portal.clerk("Bob").get(ADDRESS)) == {}
    press(desk, page, step)
    assert typed(desk.get(ADDRESS)) == {}


def test_a_kept_form_can_be_cleared_and_given_more_rows(desk):
    page = send(desk, SERVICE | {"more": "rows"})
    assert (typed(page)["1.impact_mw"], 'name="8.upgrade"' in page.text) == ("10", True)
    assert typed(send(desk, SERVICE | {"afresh": "yes"})) == {}


def test_a_link_for_another_month_is_not_overridden(desk):
    opened = desk.get("/do/close?month=2009-01")
    send(desk, {"month": "2009-02", "by_link": hidden_fields(opened)["by_link"]}, "close")
    assert typed(desk.get("/do/close?month=2009-01")) == {"month": "2009-02"}
    assert typed(desk.get("/do/close?month=2009-03")) == {"month": "2009-03"}


@pytest.mark.both_databases
def test_after_a_lost_sign_in_the_person_is_back_at_the_form(portal, desk):
    opened, head = desk.get(ADDRESS), portal.ledger.view().position
    desk.cookies.clear()
    asked = send(desk, FUNDING, opened=opened)
    assert "Your sign-in had ended" in text_of(asked)
    assert "Quarry" not in f"{asked.url} {asked.text} {asked.history[0].headers}"
    page = sign_in(desk, portal.tokens["desk"], asked)
    assert (page.url.path, typed(page)["0.sponsor"]) == ("/do/enter", "Quarry Wind")
    assert (portal.ledger.view().position, list(desk.cookies)) == (head, ["gridledger"])


def test_another_person_who_signs_in_there_gets_none_of_it(portal, desk):
    opened = desk.get(ADDRESS)
    portal.clerk("Bob")
    desk.cookies.clear()
    page = sign_in(desk, portal.tokens["Bob"], send(desk, FUNDING, opened=opened))
    assert (typed(page), list(desk.cookies)) == ({}, ["gridledger"])
    assert "Quarry" not in text_of(send(desk, FUNDING, opened=opened), 403)


def test_a_form_of_an_earlier_sign_in_is_shown_again_and_not_previewed(portal, desk):
    opened = desk.get(ADDRESS)
    desk.post("/sign-in", data={"token": portal.tokens["desk"]})
    page = send(desk, FUNDING, opened=opened)
    assert (page.status_code, typed(page)["0.sponsor"]) == (403, "Quarry Wind")


def test_a_text_too_long_for_the_browser_to_carry_is_told_of(portal, desk):
    opened = desk.get(ADDRESS)
    desk.cookies.clear()
    asked = send(desk, FUNDING | {"0.note": secrets.token_hex(4000)}, opened=opened)
    page = sign_in(desk, portal.tokens["desk"], asked)
    assert "could not be kept" in text_of(page)
    assert typed(page)["0.sponsor"] == "Quarry Wind"


def test_a_sign_in_lost_on_a_preview_leads_back_to_it(portal, desk):
    page, head = send(desk, FUNDING), portal.ledger.view().position
    desk.cookies.clear()
    again = sign_in(desk, portal.tokens["desk"], press(desk, page, "confirm"))
    assert (again.url, portal.ledger.view().position) == (page.url, head)


def test_a_change_on_a_preview_outlasts_a_lost_sign_in(portal, desk):
    page = send(desk, FUNDING)
    desk.cookies.clear()
    sent = hidden_fields(page) | FUNDING | {"0.amount": "7"}
    asked = desk.post(f"{page.url.path}/confirm", data=sent, follow_redirects=True)
    assert typed(sign_in(desk, portal.tokens["desk"], asked))["0.amount"] == "7"


def test_a_spoilt_cookie_does_not_stop_a_sign_in(portal):
    browser = portal.client(cookies={"gridledger-form": "eJwrSS0uAQAEXQHB"})
    assert browser.post("/sign-in", data={"token": portal.tokens["desk"]}).status_code == 303


def test_correcting_a_term_of_two_sponsors_changes_both_events(ledger):
    posted = ledger.post([funded(sponsor=name, annual_rr="60000") for name in ("PS1", "PS2")])
    desk, first = Portal(ledger).browser("desk"), posted.positions[0]
    form = typed(desk.get(f"/do/correct?event={first}")) | {"event": first, "reason": "Slip"}
    page = send(desk, form | {"0.annual_rr": "66,000"}, "correct")
    assert text_of(page).count("Upgrade funded, to be voided") == 2
    press(desk, page, "confirm")
    standing = [row for row in ledger.log(type="UpgradeFunded") if not row.reversed_by]
    assert [row.fields["annual_rr"] for row in standing] == ["66000.00"] * 2


@pytest.mark.parametrize(("date", "quarter"), [("2026-11-02", "2026Q4"), ("1999-02-01", "1999Q1")])
def test_a_funding_in_a_quarter_with_no_rate_offers_to_enter_it(desk, date, quarter):
    page = send(desk, FUNDING | {"0.date": date, "0.in_service": date})
    assert f"No interest rate is posted for {quarter}" in text_of(page)
    assert not re.search(r"\$0\.00|No balance would move", page.text)
    assert typed(desk.get(links_in(page)[f"Enter the rate for {quarter}"])) == {
        "0.quarter": quarter
    }


def test_once_the_rate_is_in_the_funding_shows_its_balance(desk):
    form = FUNDING | {"0.date": "2026-11-02", "0.in_service": "2026-12-01"}
    waiting = send(desk, form)
    rate = {"type": "InterestRateSet", "0.quarter": "2026Q4", "0.rate_percent": "7%"}
    press(desk, send(desk, rate), "confirm")
    page = text_of(desk.get(waiting.url))
    assert ("500,000.00" in page, "Enter the rate" in page) == (True, False)


def test_the_accounts_of_a_funding_past_the_last_rate_are_not_shown_as_zero(ledger):
    ledger.post([funded(date="2026-11-02", in_service="2026-12-01")])
    for path in ("/overview", "/upgrade?name=U1", "/party?name=PS1"):
        page = text_of(Portal(ledger).client("desk").get(path))
        assert "Enter the rate for 2026Q4" in page
        assert not re.search(r"(Funded|to recover) \$0.00", page)


@pytest.mark.parametrize(
    ("action", "form"),
    [
        ("enter", FUNDING | {"0.date": "2062-03-01", "0.in_service": "2063-01-01"}),
        ("close", {"month": "2009-01", "due": "2052-02-20"}),
    ],
)
def test_a_date_far_ahead_is_a_question(desk, action, form):
    page = send(desk, form, action)
    assert "more than a year from now" in text_of(page, 422)
    assert len(marked(page)) == 1


def test_a_box_has_the_description_of_its_field(desk):
    text = text_of(desk.get("/do/enter?type=UpgradeFunded"))
    assert "The sponsor paid this much. It is required with “sponsor”" in text
