"""Tables in the shapes that people keep, and options and layouts that belong to one table."""

from decimal import Decimal

import openpyxl
import pytest

from tests.support.files import save_workbook, standing
from tests.support.uploads import CASES, TRACKER, asked, kinds, sums, written

STUDY = CASES / "study-tracker.xlsx"
CLOSED = {"Impacts!date": "2019-08-30"}
TERMS = [
    ["Project", "Annual RR ($000)", "In Service", "Life", "Rating"],
    ["Elm", 1200, "2025-01-01", 40, 100],
]
PAYMENTS = [
    ["Date", "Project", "Sponsor", "Amount"],
    ["2024-06-28", "Elm", "Mesa", 6_000_000],
    ["2024-09-30", "Elm", "Bluff", 4_000_000],
]


def test_a_study_tracker_is_asked_for_its_closing_day(ledger, cli):
    (fault,) = asked(ledger.post_files, STUDY)
    assert "--value 'Impacts!date=DATE'" in fault.remedy
    # One request is withdrawn after that day, which leaves its share with nobody.
    assert [fault.kind for fault in asked(ledger.post_files, STUDY, fixed=CLOSED)] == ["withdrawn"]
    cli("post", STUDY, "--value", "Impacts!date=2019-08-30", "--accept", "withdrawn")
    counts = {"ServiceRequested": 10, "StudyAgreementExecuted": 19, "RequestWithdrawn": 2}
    assert {name: len(standing(ledger, name)) for name in counts} == counts
    assert [e["needed"] for e in standing(ledger, "UpgradeEstimated")] == ["2020-06-01"] * 3
    (study,) = standing(ledger, "AggregateStudyClosed")
    sheet = openpyxl.load_workbook(STUDY)["Impacts"].iter_rows(min_row=2, values_only=True)
    cells = {
        (str(service), upgrade, summer, Decimal(str(mw)))
        for _, service, upgrade, *impacts in sheet
        for summer, mw in zip((2020, 2021, 2022, 2025, 2030), impacts, strict=True)
        if mw is not None
    }
    posted = study["impacts"]
    assert {
        (r["service"], r["upgrade"], r["summer"], Decimal(r["impact_mw"])) for r in posted
    } == cells
    assert {r["customer"] for r in posted if r["service"] == "88104"} == {"Cimarron Wind"}
    assert ledger.post_files(STUDY, fixed=CLOSED).entries == []


def test_the_closing_day_may_come_in_a_second_file(ledger):
    closing = written("closed.csv", "type,study,date", "AggregateStudyClosed,2019-AG1,2019-08-30")
    assert len(ledger.post_files(STUDY, closing, accept="withdrawn").entries) == 35


def test_a_date_that_is_filled_in_later_is_one_more_event(ledger):
    ledger.post_files(STUDY, fixed=CLOSED, accept="withdrawn")
    book = openpyxl.load_workbook(STUDY)
    book["Requests"]["M5"], book["Requests"]["L10"] = "n/a", "TBD"
    book["Requests"]["M13"], book["Requests"]["K4"] = "2019-08-01", "2019-05-07"
    book.save("next.xlsx")
    assert kinds(asked(ledger.post_files, "next.xlsx", fixed=CLOSED)) == [("seen-before", 4)]
    receipt = ledger.post_files("next.xlsx", fixed=CLOSED, answer={"next.xlsx:Requests:4": "skip"})
    assert [(e.type, e.event.service) for e in receipt.entries] == [("RequestWithdrawn", "88110")]


@pytest.mark.parametrize(
    "summers", [(2020, 2021), ("Summer 2020", "Summer 2021"), ("20SP", "21SP")]
)
def test_a_column_for_each_summer_gives_a_row_for_each(ledger, summers):
    head = ["Study", "Date", "TSR", "Customer", "Project", *summers]
    save_workbook("w.xlsx", Table=[head, ["AS1", "2019-08-30", "T1", "A", "Elm", 5, 6.5]])
    (entry,) = ledger.post_files("w.xlsx").entries
    assert [(row.summer, row.impact_mw) for row in entry.event.impacts] == [(2020, 5), (2021, 6.5)]


def test_an_upgrades_terms_join_its_payments_on_another_sheet(ledger):
    save_workbook("w.xlsx", Payments=PAYMENTS, Upgrades=TERMS)
    ledger.post_files("w.xlsx")
    shares = {row.party: row.net_rr for row in ledger.net_rr("2025-06-30")}
    assert shares == {"Mesa": 720_000, "Bluff": 480_000}
    save_workbook("w.xlsx", Payments=PAYMENTS, Upgrades=[TERMS[0], ["Elm", 1500, *TERMS[1][2:]]])
    assert kinds(asked(ledger.post_files, "w.xlsx")) == [("seen-before", 2), ("seen-before", 3)]
    ledger.post_files("w.xlsx", amend=True)
    assert sum(row.net_rr for row in ledger.net_rr("2025-06-30")) == 1_500_000
    assert sums(ledger, "UpgradeFunded") == [("06-28", 6_000_000), ("09-30", 4_000_000)]


def test_terms_with_a_fault_or_with_no_payment_are_named_on_their_own_sheet(ledger):
    save_workbook("w.xlsx", Payments=PAYMENTS, Upgrades=[*TERMS, ["Oak", 9, "2025-01-01", 40, 5]])
    (doubt,) = asked(ledger.post_files, "w.xlsx")
    assert (doubt.kind, str(doubt.source)) == ("unread", "w.xlsx, sheet Upgrades, row 3")
    save_workbook("w.xlsx", Payments=PAYMENTS, Upgrades=[TERMS[0], [*TERMS[1][:4], "many"]])
    (fault,) = asked(ledger.post_files, "w.xlsx")
    assert fault.place == "w.xlsx, sheet Upgrades, row 2, field rating_mw"


def test_a_heading_on_two_sheets_can_mean_two_things(ledger):
    (fault,) = asked(ledger.post_files, CASES / "same-heading.xlsx")
    assert "--column 'impact_mw=Studies!MW'" in fault.remedy
    ledger.post_files(CASES / "same-heading.xlsx", columns={"impact_mw": "Studies!MW"})
    assert [e["mw"] for e in standing(ledger, "ServiceCommenced")] == ["50", "20"]
    (study,) = standing(ledger, "AggregateStudyClosed")
    assert [row["impact_mw"] for row in study["impacts"]] == ["25", "10"]


def test_leaving_out_one_sheets_column_keeps_anothers(ledger):
    ledger.post_files(CASES / "ids.xlsx", ignore="Projects!Payer")
    payers = [e["payer"] for e in standing(ledger, "CreditPaid")]
    assert payers == ["Alder Coop", "Birch City", "Alder Coop"]


@pytest.mark.parametrize("is_one_layout", [True, False])
def test_sheets_that_were_loaded_one_at_a_time_load_together(ledger, is_one_layout):
    for sheet in ("Projects", "Studies", "Services", "Payments"):
        columns = {"impact_mw": "MW"} if sheet == "Studies" else {}
        name = "ours" if is_one_layout else sheet
        ledger.post_files(
            CASES / "same-heading.xlsx", sheet=sheet, columns=columns, save_layout=name
        )
    entries = ledger.post_files(CASES / "same-heading-next.xlsx").entries
    assert [(e.type, e.event.amount) for e in entries] == [
        ("UpgradeFunded", 750_000),
        ("CreditPaid", 1_000),
    ]


def test_a_sheet_that_a_layout_was_saved_without_is_asked_about(market):
    rows = [["date", "upgrade", "payee", "amount"], ["2007-02-15", "U1", "PS1", 5]]
    save_workbook("w.xlsx", Final=rows, Ideas=[rows[0], ["2007-02-20", "U1", "PS1", 9]])
    market.post_files("w.xlsx", sheet="Final", save_layout="ours")
    (doubt,) = asked(market.post_files, "w.xlsx")
    assert (doubt.kind, doubt.source.sheet) == ("state", "Ideas")
    assert market.post_files("w.xlsx", ignore="Ideas").entries == []


def test_an_added_column_keeps_the_layout_and_is_asked_about_once(ledger):
    ledger.post_files(CASES / "tracker.xlsx", save_layout="tracker", **TRACKER)
    book = openpyxl.load_workbook(CASES / "tracker.xlsx")
    book["Payments"]["G1"], book["Payments"]["G2"] = "Clerk", "JB"
    book["Payments"].title = "Payments 2026"
    book.save("next.xlsx")
    (doubt,) = asked(ledger.post_files, "next.xlsx")
    assert "'Clerk' is new" in doubt.problem
    ledger.post_files("next.xlsx", **doubt.answers[0].arguments)
    assert ledger.post_files("next.xlsx").entries == []
    assert ledger.post_files(CASES / "tracker.xlsx").entries == []


def test_each_table_keeps_its_own_order_of_dates(market):
    head = "type,date,upgrade,payee,amount"
    ours = written("ours.csv", f"{head},payer", "CreditPaid,01/02/2008,U1,PS1,5,A")
    market.post_files(ours, day_first=True, save_layout="ours")
    written("ours.csv", f"{head},payer", "CreditPaid,01/03/2008,U1,PS1,6,A")
    market.post_files(ours, written("theirs.csv", head, "CreditPaid,01/03/2008,U1,PS1,7"))
    assert sums(market) == [("01-03", 7), ("02-01", 5), ("03-01", 6)]
