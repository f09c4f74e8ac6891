"""A desk keeps one workbook, and uploads it again and again in Chromium."""

from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from commands.access import tokens
from commands.web.app import create_app
from tests.support.events import ROOT
from tests.support.files import standing
from tests.support.portal import serving_here
from tests.support.uploads import CASES, TRACKER, sums, written

AS_LOADED = [("02-15", 2500), ("02-16", 1000), ("03-15", 2500), ("03-16", 1000), ("04-15", 2500)]


class Desk:
    def __init__(self, page):
        self.page = page

    def press(self, name):
        self.page.get_by_role("button", name=name).click()
        expect(self.page.get_by_text("Preview: nothing is posted").or_(self.done)).to_be_visible()

    @property
    def done(self):
        return self.page.get_by_role("status").filter(has_text="Posted")

    def upload(self, file, page="/upload"):
        self.page.goto(page)
        self.page.locator("input[type=file]").set_input_files(file)
        self.press("Check the file")

    def pick(self, sheet, heading):
        table = self.page.locator(".glimpse").filter(has_text=sheet)
        return table.get_by_label(f"Read {heading} as", exact=True)

    def answer(self, group, words):
        legend = self.page.locator("legend").filter(has_text=group)
        legend.locator("..").get_by_label(words).check()

    def confirm(self):
        self.press("Confirm and")
        expect(self.done).to_be_visible()


@pytest.fixture
def desk(chromium, ledger):
    ledger.init()
    _, token = tokens.create(ledger, "the desk", "desk")
    with (
        serving_here(create_app(ledger)) as (_, client),
        chromium.new_context(base_url=str(client.base_url)) as context,
    ):
        page = context.new_page()
        page.goto("/upload")
        page.get_by_label("Token").fill(token)
        with page.expect_navigation():
            page.get_by_role("button", name="Sign in").click()
        yield Desk(page)


@pytest.fixture
def tracked(ledger, desk):
    ledger.post_files(CASES / "tracker.xlsx", save_layout="tracker", **TRACKER)
    return ledger


def test_a_choice_belongs_to_one_sheet_and_every_sheet_is_read_next_month(ledger, desk):
    desk.upload(CASES / "same-heading.xlsx")
    desk.pick("sheet Studies", "MW").select_option("impact_mw")
    desk.press("Read it again")
    expect(desk.pick("sheet Services", "MW")).to_have_value("")
    desk.confirm()
    assert [e["mw"] for e in standing(ledger, "ServiceCommenced")] == ["50", "20"]
    desk.upload(CASES / "same-heading-next.xlsx")
    desk.confirm()
    assert sums(ledger, "UpgradeFunded") == [("03-31", 750_000), ("12-31", 1_000_000)]


def test_leaving_out_one_sheets_payer_keeps_the_payments_payers(ledger, desk):
    desk.upload(CASES / "ids.xlsx")
    desk.pick("sheet Projects", "Payer").select_option("-")
    desk.pick("sheet Payments", "Ref").select_option("id")
    desk.press("Read it again")
    desk.confirm()
    assert all(e["payer"] for e in standing(ledger, "CreditPaid"))
    desk.upload(CASES / "ids-next.xlsx")
    expect(desk.page.get_by_role("row", name="Amount 2,400.00 2,500.00")).to_be_visible()
    desk.page.get_by_label("makes that change").check()
    desk.press("Use these answers")
    desk.confirm()
    assert sums(ledger) == AS_LOADED


def test_an_edit_and_a_new_payment_are_answered_row_by_row(tracked, desk):
    desk.upload(CASES / "tracker-edit-and-new.xlsx")
    desk.answer("The same for all", "makes that change")
    desk.answer("Row 6", "second event")
    desk.press("Use these answers")
    expect(desk.page.locator(".differences")).to_contain_text("amount was 2500.00 and is 2600.00")
    desk.confirm()
    assert sums(tracked) == [*AS_LOADED[:2], ("03-15", 2600), *AS_LOADED[3:], ("05-15", 2500)]


def test_an_answer_changes_only_the_rows_that_it_showed(tracked, desk):
    april = tracked.log(type="CreditPaid")[-1].position
    tracked.correct(april, {"amount": "2550"}, reason="The bank's figure")
    for name, february in (("tracker-february.xlsx", 2450), ("tracker.xlsx", 2500)):
        desk.upload(CASES / name)
        desk.page.get_by_label("makes that change").check()
        desk.press("Use these answers")
        desk.confirm()
        assert sums(tracked) == [("02-15", february), *AS_LOADED[1:4], ("04-15", 2550)]


def test_a_new_column_is_asked_about_and_the_layout_kept(tracked, desk):
    book = openpyxl.load_workbook(CASES / "tracker.xlsx")
    book["Payments"]["G1"], book["Payments"]["G2"] = "Clerk", "JB"
    book.save("next.xlsx")
    desk.upload("next.xlsx")
    desk.answer("The column 'Clerk' is new", "disregards the column")
    desk.press("Use these answers")
    desk.confirm()
    assert tracked.post_files("next.xlsx").entries == []


def test_a_study_tracker_is_asked_for_its_closing_day(ledger, desk):
    desk.upload(CASES / "study-tracker.xlsx")
    desk.page.get_by_label("Date for the sheet Impacts").fill("2019-08-30")
    desk.press("Use these answers")
    desk.answer("is withdrawn on 2019-09-20", "leaves that sum unrecovered")
    desk.press("Use these answers")
    desk.confirm()
    assert [e["date"] for e in standing(ledger, "AggregateStudyClosed")] == ["2019-08-30"]


def test_the_same_for_all_never_posts_void_rows(market, desk):
    rows = (f"CreditPaid,2007-02-1{n},U1,PS1,{n},Void" for n in (1, 2))
    desk.upload(written("a.csv", "type,date,upgrade,payee,amount,Status", *rows))
    for_all = desk.page.get_by_role("group", name="The same for all")
    expect(for_all.get_by_role("radio")).to_have_count(1)
    desk.answer("The same for all", "leaves it out")
    desk.answer("Line 3", "posts it all the same")
    desk.press("Use these answers")
    desk.confirm()
    assert sums(market) == [("02-12", 2)]


def test_a_column_that_is_changed_before_confirm_is_not_dropped(market, desk):
    head = "type,date,upgrade,payee,amount,Net"
    desk.upload(written("a.csv", head, "CreditPaid,2007-02-15,U1,PS1,5,4"))
    desk.pick("a.csv", "Net").select_option("amount")
    desk.press("Confirm and post")
    expect(desk.page.get_by_role("alert")).to_contain_text("You changed something")
    assert sums(market) == []
    desk.confirm()
    assert sums(market) == [("02-15", 4)]


def test_nor_is_a_detail(market, desk):
    given = {"date": "2007-02-15", "upgrade": "U1", "payee": "PS1", "amount": "5"}
    desk.page.goto("/do/enter?type=CreditPaid&" + "&".join(f"0.{k}={v}" for k, v in given.items()))
    desk.press("Preview")
    desk.page.get_by_text("Change the details").click()
    desk.page.get_by_label("Amount").press("Enter")
    desk.page.get_by_text("Change the details").click()
    desk.page.get_by_label("Amount").fill("6")
    desk.press("Confirm and post")
    expect(desk.page.get_by_role("alert")).to_contain_text("You changed something")
    assert sums(market) == []
    desk.confirm()
    assert sums(market) == [("02-15", 6)]


def test_nor_is_a_bank_lines_party(market, desk):
    market.close_month("2007-01")
    lines = (
        "Date,Amount,Description",
        "2007-02-10,7.00,WIRE ONE",
        "2007-02-11,8.00,INVOICE 2007-01-001",
    )
    desk.upload(written("bank.csv", *lines), "/bank")
    desk.page.get_by_label("Party for line 2").select_option("B")
    desk.page.get_by_role("button", name="Confirm and").click()
    expect(desk.page.get_by_role("alert")).to_contain_text("You changed something")
    desk.confirm()
    assert ("B", "7.00") in [(e["party"], e["amount"]) for e in standing(market, "PaymentReceived")]


def test_meter_hours_and_rates_are_known_on_the_same_page(ledger, desk):
    desk.upload(ROOT / "docs/samples/imbalance.csv")
    desk.page.get_by_label("Customer", exact=True).fill("Mesa")
    desk.page.get_by_label("Time zone").fill("America/Denver")
    desk.press("Read it again")
    desk.confirm()
    assert {e["customer"] for e in standing(ledger, "EnergyMetered")} == {"Mesa"}
    months = (f"2026-{month:02}-01,7.00" for month in (6, 7, 8))
    desk.upload(written("MPRIME.csv", "observation_date,MPRIME", *months))
    desk.confirm()
    assert standing(ledger, "InterestRateSet")[-1]["quarter"] == "2026Q4"


def test_a_source_file_is_downloaded_and_erased(tracked, desk):
    desk.page.goto("/audit/sources")
    with desk.page.expect_download() as download:
        desk.page.get_by_role("link", name="tracker.xlsx", exact=True).click()
    assert Path(download.value.path()).read_bytes() == (CASES / "tracker.xlsx").read_bytes()
    desk.page.get_by_role("link", name="Erase").click()
    desk.page.get_by_label("Reason").fill("Check numbers")
    desk.press("Preview")
    desk.confirm()
    assert [row.kept for row in tracked.report("sources list")] == [False]
