"""The bank's statement in the portal and the API."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from commands.access import tokens
from commands.web.app import create_app
from tests.bank.reports import BANK_CASES, imported, lines, received, table, with_balances
from tests.support.portal import Portal, serving_here, text_of

ALDER, BIRCH, MESA = "Alder Coop", "Birch City", "Mesa Wind"
FEBRUARY = (
    "2025-02-14,PLAINS HOLDINGS,35000,35000",
    "2025-02-17,MESA WIND II LLC,150,35150",
    "2025-02-18,SERVICE FEE,-25,35125",
)


@pytest.fixture
def invoiced(ledger):
    ledger.post_files(BANK_CASES / "setup.jsonl")
    ledger.close_month("2025-01", due="2025-02-20")
    return ledger


class Desk:
    def __init__(self, page):
        self.page = page

    def press(self, name, within=None):
        with self.page.expect_navigation():
            (within or self.page).get_by_role("button", name=name).first.click()

    def upload(self, text):
        Path("bank.csv").write_text(text)
        self.page.goto("/bank")
        self.page.locator("input[type=file]").set_input_files("bank.csv")
        self.press("Check the file")

    def confirm(self):
        self.press("Confirm and")
        expect(self.page.get_by_role("status")).to_contain_text("Posted")

    def line(self, words):
        self.page.goto("/bank/lines")
        return self.page.locator(".bank > li").filter(has_text=words)

    def bank_step(self):
        self.page.goto("/")
        return self.page.locator(".month > li").filter(has_text="The bank")


@pytest.fixture
def desk(chromium, invoiced):
    _, token = tokens.create(invoiced, "the desk", "desk")
    with (
        serving_here(create_app(invoiced)) as (_, client),
        chromium.new_context(base_url=str(client.base_url)) as context,
    ):
        page = context.new_page()
        page.goto("/bank")
        page.get_by_label("Token").fill(token)
        Desk(page).press("Sign in")
        yield Desk(page)


def test_the_desk_explains_each_line_until_the_step_is_done(invoiced, desk):
    for rows in (FEBRUARY[:2], FEBRUARY[1:]):
        desk.upload(with_balances(*rows))
        desk.confirm()
    expect(desk.bank_step()).to_contain_text("2 lines to explain")
    expect(desk.page.get_by_text("Cash in suspense $35,150.00")).to_be_visible()
    expect(desk.page.get_by_role("button", name="Dismiss")).to_have_count(0)

    line = desk.line("MESA WIND II")
    expect(line).to_contain_text("Perhaps Mesa Wind")
    desk.press("Accept", line)
    desk.confirm()
    line = desk.line("PLAINS HOLDINGS")
    line.get_by_text("Say what it is").click()
    line.get_by_label("Split among parties").fill("Alder Coop=30,000")
    line.get_by_label("Split among invoices").fill("INV-000002=5000")
    desk.press("Preview the split", line)
    desk.confirm()
    assert received(invoiced) == {ALDER: 30000, BIRCH: 5000, MESA: 150}
    expect(desk.bank_step()).to_contain_text("Done")

    desk.press("Undo", desk.line("MESA WIND II"))
    desk.confirm()
    expect(desk.bank_step()).to_contain_text("To do")
    line = desk.line("MESA WIND II")
    line.get_by_text("Say what it is").click()
    line.get_by_label("Kind").select_option("other")
    desk.press("Preview", line)
    desk.confirm()
    assert lines(invoiced)[1] == (150, "other", None)
    desk.page.goto("/bank/reconciliation?as_of=2025-02-28")
    expect(desk.page.get_by_role("heading", level=1)).to_contain_text("Agrees")
    expect(desk.page.locator(".tiles")).to_contain_text("Ledger balance$35,125.00")


def test_a_table_with_no_headings_is_named_with_the_pick_lists(invoiced, desk):
    desk.upload((BANK_CASES / "no-headings" / "bank.csv").read_text())
    for number, field in ((1, "date"), (2, "amount"), (5, "description")):
        desk.page.get_by_label(f"Read Column {number} as").select_option(field)
    desk.press("Read it again")
    desk.confirm()
    desk.upload('"02/17/2025","10000.00","*","","CITY OF BIRCH"\n')
    desk.confirm()
    assert received(invoiced) == {ALDER: 30000, BIRCH: 10000}


def test_the_portal_asks_which_account_and_whether_to_pay_out(invoiced, desk):
    rows = "1111,2025-02-14,ALDER ELEC,30000", "1111,2025-02-17,ITEM,-30000", "2222,2025-02-14,X,5"
    desk.upload(table(*rows, heading="Account,Date,Description,Amount"))
    desk.page.get_by_label("records only account '1111'").check()
    desk.press("Use these answers")
    desk.confirm()
    assert [amount for amount, _, _ in lines(invoiced)] == [30000, -30000]
    desk.page.goto("/")
    desk.press("Pay out")
    expect(desk.page.get_by_text("may be its return")).to_be_visible()
    expect(desk.page.get_by_role("button", name="Confirm and")).to_have_count(0)
    for choice in desk.page.get_by_label("pays out all the same").all():
        choice.check()
    desk.press("Use these answers")
    desk.confirm()


def test_a_match_waits_for_approval(invoiced):
    imported(invoiced, with_balances(*FEBRUARY))
    invoiced.post([{"type": "ApprovalRequired", "required": True}])
    portal = Portal(invoiced, MESA)
    ann, bob = portal.clerk("Ann"), portal.clerk("Bob")
    split = {"line": "L1", "party": {ALDER: "30000", BIRCH: "5000"}}
    assert ann.post("/api/v1/bank/match", json=split | {"dry_run": True}).status_code == 200
    for path, body in (("match", split), ("forget", {"alias": "ALDER ELEC"})):
        waiting = ann.post(f"/api/v1/bank/{path}", json=body)
        assert waiting.status_code == 202, waiting.text
    assert received(invoiced) == {}
    for number in (1, 2):
        approved = bob.post(f"/api/v1/pending/{number}/approve", json={})
        assert approved.status_code < 300, approved.text
    assert received(invoiced) == {ALDER: 30000, BIRCH: 5000}
    (row,) = ann.get("/api/v1/reports/bank/reconcile").json()["rows"]
    assert (row["difference"], row["unexplained"]) == ("0.00", "150.00")


def test_no_party_sees_a_bank_line(invoiced):
    imported(invoiced, table("2025-02-14,ALDER ELEC SECRETWORD,30000", "2025-02-14,SECRETWORD,77"))
    invoiced.match_bank_line("L1", party=BIRCH, reason="SECRETWORD")
    invoiced.close_month("2025-02")
    portal = Portal(invoiced, ALDER)
    party, auditor = portal.client("party"), portal.client("auditor")
    reports = "bank/lines", "bank/reconcile", "explain/bank", "explain/bank-line?line=L1"
    for path in (
        *(f"{at}/reports/{name}" for at in ("", "/api/v1") for name in reports),
        "/bank/reconciliation",
    ):
        assert (party.get(path).status_code, auditor.get(path).status_code) == (403, 200), path
    assert "SECRETWORD" not in text_of(party.get("/party"))
    for content in (
        invoiced.invoice_file(ALDER, "html", month="2025-02").content,
        invoiced.statement_file(ALDER, "html").content,
    ):
        assert b"SECRETWORD" not in content


def test_the_portal_keeps_no_text_of_an_erased_file_for_an_earlier_position(invoiced):
    imported(invoiced, table("2025-02-14,FROM ACCT 987654321012,30000"))
    desk = Portal(invoiced, ALDER).client("desk")
    path = f"/api/v1/reports/bank/lines?known_at={invoiced.view().position}"
    assert "987654321012" in desk.get(path).text
    (file,) = (row for row in invoiced.report("sources list") if row.file == "report")
    invoiced.erase_source(file.sha256, reason="It has account numbers")
    assert [row["text"] for row in desk.get(path).json()["rows"]] == [""]
