"""The month's journal entry. Alder owes Mesa 30,000 a month."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl import load_workbook

from gridledger import Ledger, LedgerError
from projections.general_ledger import accruals
from tests.general_ledger.sums import (
    BANK,
    EXPENSE,
    PAYABLE,
    RECEIVABLE,
    accrued,
    assert_rolls_forward,
    book,
    by_month,
    net,
)
from tests.subledger.desk import LATE_INTEREST, TERMS, service
from tests.support.events import funded, point_to_point, roll_in
from tests.support.portal import Portal, hidden_fields, links_in, text_of

ALDER, MESA = (RECEIVABLE, "Alder"), (PAYABLE, "Mesa")


def owing(dollars):
    return {ALDER: dollars, MESA: -dollars}


@pytest.fixture
def january(desk):
    desk.post(service("Alder", 30))
    desk.close(1)
    assert net(book(desk, 1)) == owing(30000)
    return desk


def test_a_correction_is_carried_by_the_next_entry_before_any_invoice_bills_it(january):
    january.close(2)
    change = "Alder-Elm", {"impact_mw": "33"}
    tried = january.ledger.correct(*change, reason="Metered", dry_run=True)
    told = "This changes 2025-01, which is booked. The entry for 2025-02 will carry the difference."
    assert tried.warnings == january.ledger.correct(*change, reason="Metered").warnings == [told]
    draft = january.ledger.report("gl entry", month="2025-02")
    assert draft.title.startswith("Draft")
    assert by_month(draft) == {"2025-01": owing(3000), "2025-02": owing(33000)}
    assert book(january, 2) == draft
    assert net(january.ledger.report("gl entry", month="2025-01")) == owing(30000)
    assert january.close(3).warnings == []
    assert january.invoice("Alder", 3).amount == 39000
    assert by_month(book(january, 3)) == {"2025-03": owing(33000)}


def test_a_posting_that_changes_no_booked_month_says_nothing_of_one(january):
    assert january.receive("Alder", 30000, "02-10").warnings == []
    assert january.post(service("Birch", 10, first=2)).warnings == []
    assert january.correct("Alder-Elm", note="Checked").warnings == []


def test_a_bank_fee_in_a_booked_month_is_told_of(january):
    Path("bank.csv").write_text("Date,Description,Amount\n2025-01-30,MONTHLY SERVICE FEE,-25.00\n")
    (told,) = january.ledger.import_bank("bank.csv").warnings[-1:]
    assert "The entry for 2025-02 will carry" in told
    rows = january.ledger.report("gl entry", month="2025-02")
    assert by_month(rows)["2025-01"][BANK, None] == -25


def test_a_statement_is_told_of_only_if_it_reaches_back_to_a_booked_month(january):
    def told(row):
        Path("bank.csv").write_text(f"Date,Description,Amount,Balance\n{row}\n")
        return [one for one in january.ledger.import_bank("bank.csv").warnings if "carry" in one]

    # The account opened February with 500, which January's entry does not have.
    assert len(told("2025-02-01,MONTHLY SERVICE FEE,-25.00,475.00")) == 1
    assert told("2025-02-02,WIRE FEE,-15.00,460.00") == []


def test_other_rules_leave_a_booked_entry_alone_and_the_next_takes_up_the_difference(
    january, monkeypatch
):
    """As if a later release had another name for an account."""
    monkeypatch.setattr(accruals, "PAYABLE", "Liabilities:Sponsors")
    assert net(january.ledger.report("gl entry", month="2025-01")) == owing(30000)
    january.close(2)
    moved = {MESA: 30000, ("Liabilities:Sponsors", "Mesa"): -30000}
    assert by_month(book(january, 2))["2025-01"] == moved


def test_an_entry_survives_an_export_and_cannot_be_reversed(january):
    ledger = january.ledger
    (booked,) = ledger.log(type="EntryBooked")
    with pytest.raises(LedgerError, match="The next entry carries the difference"):
        january.reverse(booked.position)
    ledger.export("log", "log.jsonl")
    with Ledger("copy.db") as copy:
        copy.restore("log.jsonl")
        assert copy.report("gl entry", month="2025-01") == ledger.report(
            "gl entry", month="2025-01"
        )
    before = ledger.report("gl entry", month="2025-01", known_at=booked.position - 2)
    assert before.title.startswith("Draft")


@pytest.mark.parametrize(
    ("month", "told"),
    [
        ("2025-01", "is booked already"),
        ("2025-02", "The entry for 2025-03 covers it"),
        ("2025-04", "is not closed"),
        ("2099-01", "is not over"),
    ],
)
def test_only_a_closed_month_after_the_last_one_booked_can_be_booked(january, month, told):
    january.ledger.close_month("2025-03", catch_up=True)
    assert by_month(book(january, 3)) == {"2025-02": owing(30000), "2025-03": owing(30000)}
    with pytest.raises(LedgerError, match=told):
        january.ledger.book_entry(month)
    assert len(january.ledger.log(type="EntryBooked")) == 2


def test_a_month_with_no_invoice_is_accrued_less_what_was_paid_directly(desk):
    sale = {"date": "2025-01-01", "end": "2025-01-31", "mw": "20", "rate_per": "month"}
    desk.post(service("Alder", 30), point_to_point({"Yew": "0.25"}, **sale))
    desk.paid_by_hand(20000, "02-14")
    desk.paid_by_hand(5000, "02-14", payer=None, payee="Bluff", upgrade="Yew")
    january = owing(30000) | {(EXPENSE, None): 5000, (PAYABLE, "Bluff"): -5000}
    february = owing(40000) | {(EXPENSE, None): 5000, (BANK, None): -5000}
    for step in (lambda: None, lambda: desk.close(2), lambda: book(desk, 2)):
        step()
        assert accrued(desk.ledger, "2025-01-31") == january
        assert accrued(desk.ledger, "2025-02-28") == february
    desk.ledger.close_month("2025-03", catch_up=True)
    assert by_month(book(desk, 3)) == {"2025-03": owing(30000)}


def test_late_interest_is_revenue_of_its_month_whether_or_not_that_is_closed(desk):
    """30,000 is overdue from 21 February through the 28th, at 0.02% a day."""
    desk.post(service("Alder", 30, last=1), LATE_INTEREST)
    desk.close(1)
    expected = {ALDER: 30048, MESA: -30000, ("Income:LateInterest", None): -48}
    assert accrued(desk.ledger, "2025-02-28") == expected
    desk.close(2)
    assert accrued(desk.ledger, "2025-02-28") == expected


def test_a_roll_in_is_the_owners_receivable_and_the_funders_payable(desk):
    """31 days' interest on 6,000,000 is 37,200."""
    owner = {
        "type": "UpgradeTermsRevised",
        "date": "2025-01-01",
        "upgrade": "Elm",
        "owner": "North",
    }
    desk.post(owner, roll_in("2025-01-31", "Elm"))
    expected = {(RECEIVABLE, "North"): 6037200, MESA: -6037200}
    assert accrued(desk.ledger, "2025-01-31") == expected
    desk.close(1)
    assert net(book(desk, 1)) == expected
    assert_rolls_forward(desk.ledger, "2025-01-01", "2025-02-28", "2024-12-31")
    (elm,) = desk.ledger.report("roll-forward", to="2025-02-28", upgrade="Elm")
    assert (elm.opening, elm.interest, elm.rolled_in, elm.closing) == (6000000, 37200, -6037200, 0)


def test_diff_tells_of_a_receipt_that_is_dated_after_the_last_interest_rate(january):
    ledger, before = january.ledger, january.ledger.view().position
    receipt = {"type": "PaymentReceived", "date": "2027-01-02", "party": "Alder", "amount": 900}
    ledger.post([receipt])
    (warning,) = ledger.report("diff", since=before).warnings
    moved = ledger.report("diff", since=before, as_of="2027-01-02")
    assert warning.startswith("This leaves out 1 event dated after 2026-12-31.")
    assert "--as-of 2027-01-02" in warning
    assert ([row.change for row in moved], moved.warnings) == ([900, -900], [])


def test_a_back_dated_receipt_shows_in_diff_and_turns_a_receivable_into_a_payable(january):
    ledger, before = january.ledger, january.ledger.view().position
    (position,) = january.receive("Alder", 250000, "01-20").positions
    moved = ledger.report("diff", since=before, as_of="2025-02-28")
    assert [(row.figure, row.party, row.change, row.positions) for row in moved] == [
        (BANK, None, 250000, (position,)),
        (RECEIVABLE, "Alder", -250000, (position,)),
    ]
    assert ledger.report("diff", since=before, party="Mesa") == []
    january.close(2)
    changed = {(BANK, None): 250000, ALDER: -30000, (PAYABLE, "Alder"): -220000}
    assert by_month(book(january, 2))["2025-01"] == changed

    (reversal,) = january.reverse(position).positions
    assert ledger.report("diff", since=position, as_of="2025-01-31")[0].positions == (reversal,)
    steps = ledger.report("explain entry", month="2025-03", account=BANK)
    assert [(step.step, step.result, step.positions) for step in steps] == [
        ("Payment received (taken back)", "-250,000.00", (position,)),
        ("Assets:Bank, for 2025-01", "-250,000.00", ()),
    ]


def test_a_roll_forward_reclassifies_a_balance_that_changes_sides(january):
    january.receive("Alder", 100000, "02-10")
    rolled = assert_rolls_forward(january.ledger, "2025-02-01", "2025-02-28", "2025-01-31")
    row = rolled[ALDER]
    assert (row.opening, row.accrued, row.received) == (30000, 30000, -100000)
    assert (row.reclassified, row.closing, rolled[PAYABLE, "Alder"].closing) == (40000, 0, -40000)
    period = {"from_": "2025-02-01", "to": "2025-02-28", "party": "Alder"}
    steps = january.ledger.report("explain roll-forward", provider=True, **period)
    assert [s.result for s in steps] == ["30,000.00", "-100,000.00", "30,000.00", "-40,000.00"]


def test_a_roll_forward_keeps_an_account_that_was_assigned_or_written_off(desk):
    """Ash's service life ends with 2025. The first 90 days' interest is 108,000."""
    desk.post(funded(upgrade="Ash", sponsor="Wren", service_life_years=1, **TERMS))
    desk.event("CreditsAssigned", "04-01", upgrade="Elm", assignor="Mesa", assignee="Dune")
    assert_rolls_forward(desk.ledger, "2025-04-01", "2026-03-31", "2025-03-31")
    rows = desk.ledger.report("roll-forward", from_="2025-04-01", to="2026-03-31")
    mesa, dune, wren = (next(r for r in rows if r.party == p) for p in ("Mesa", "Dune", "Wren"))
    assert (mesa.opening, mesa.closing, dune.opening) == (6108000, 0, 0)
    assert mesa.funded == -dune.funded
    assert (wren.opening, wren.closing) == (6108000, 0)
    assert wren.written_off == -(6108000 + wren.interest)


def test_the_entry_is_written_as_a_workbook_or_as_csv(january, cli):
    january.close(2)
    cli("gl", "post", "2025-02", "-o", "entry.pdf", status=2)
    cli("gl", "post", "2025-02", "--dry-run")
    assert len(january.ledger.log(type="EntryBooked")) == 1
    cli("gl", "post", "2025-02", "--output", "entry.xlsx")
    cli("gl", "entry", "2025-02", "--output", "entry.csv")
    rows = list(csv.reader(Path("entry.csv").read_text().splitlines()))
    assert rows[0] == ["date", "account", "party", "debit", "credit", "for_month", "memo"]
    assert rows[1][:6] == ["2025-02-28", RECEIVABLE, "Alder", "30000.00", "0.00", "2025-02"]
    cells = list(load_workbook("entry.xlsx").active.values)
    assert (list(cells[0]), cells[2][1:5]) == (rows[0], (PAYABLE, "Mesa", 0, Decimal(30000)))


def test_the_entry_is_the_months_last_step_in_the_portal_and_waits_for_approval(january):
    january.close(2)
    january.post({"type": "ApprovalRequired", "required": True})
    portal = Portal(january.ledger, party="Mesa")
    desk = portal.client("desk")
    assert "Journal entry To do" in text_of(desk.get("/month"))
    page = desk.post("/do/gl-post", data={"month": "2025-02"}, follow_redirects=True)
    assert "Would book 2 rows, with debits and credits of $30,000.00 each" in text_of(page)
    desk.post(f"{page.url.path}/confirm", data=hidden_fields(page))
    assert len(january.ledger.log(type="EntryBooked")) == 1
    assert portal.clerk("second").post("/api/v1/pending/1/approve").status_code == 201
    month = desk.get("/month")
    assert "Journal entry Done" in text_of(month)
    assert desk.get(links_in(month)["Download the entry"]).content.startswith(b"PK")
    entry = desk.get(links_in(month)["See it"])
    assert "Invoiced, INV-000004" in text_of(desk.get(links_in(entry)["30,000.00"]))
    assert portal.client("party").get("/reports/gl/entry?month=2025-02").status_code == 403
