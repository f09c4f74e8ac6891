"""The ledger goes on from what the old books state. 7.3% is 0.02% a day."""

import json
import subprocess
from decimal import Decimal

import pytest

from ledger.core.errors import LedgerError
from tests.cutover.conftest import DAY, OPENING, balance, unpaid
from tests.subledger.desk import LATE_INTEREST
from tests.support.cli import require_tool
from tests.support.events import advance, funded, network, paid, roll_in


def figures(ledger, report, fields, **options):
    rows = ledger.report(report, **options)
    return [tuple(getattr(row, name) for name in fields.split()) for row in rows]


def notes_of(desk, party, month):
    return desk.ledger.report("invoice", party=party, month=month).notes


def test_an_account_opens_as_stated_and_earns_from_the_next_day(desk):
    fields = "party funded balance receivable payable interest"
    assert figures(desk.ledger, "balances", fields, as_of=DAY) == [
        ("Mesa", 10_000_000, 6_000_000, 20_000, 0, 0),
        ("Birch", 0, 500_000, 0, 20_000, 0),
    ]
    assert desk.balance("Mesa", "01-10").interest == 6_000_000 * Decimal("0.0002") * 10
    assert desk.flaws() == []


def test_sums_to_date_are_shown_and_what_they_leave_is_brought_forward(facts):
    facts.post(balance(credits_paid="0", credits_received="9000000", interest_earned="4000000"))
    fields = "funded credits_received interest brought_forward balance"
    assert figures(facts.ledger, "balances", fields, as_of=DAY) == [
        (10_000_000, 9_000_000, 4_000_000, 1_000_000, 6_000_000)
    ]


def test_the_room_is_the_balance_and_the_payable_less_the_receivable(facts):
    # 25,000 earns 155.00 in January, and 20,000 of it has fallen due already.
    facts.post(balance(amount="25000"), unpaid("20000"))
    assert figures(facts.ledger, "credits", "month amount", to="2025-01") == [("2025-01", 5_155)]


def test_the_first_close_bills_one_month_and_brings_the_rest_forward(desk):
    receipt = desk.close(1, catch_up=True)
    assert receipt.warnings == []
    assert figures(desk.ledger, "invoices register", "number party amount amount_due") == [
        ("INV-000001", "Birch", 10_000, 30_000),
        ("INV-000002", "Mesa", -10_000, -30_000),
    ]
    assert desk.report("aging", "02-01").warnings == []
    assert desk.flaws() == []


def test_an_unpaid_line_ages_and_is_paid_under_its_old_number(desk):
    assert desk.account("Birch", "01-10") == (20_000, 10_000)
    assert figures(desk.ledger, "aging", "days_0_30 days_31_60", as_of="2025-01-10") == [
        (10_000, 10_000)
    ]
    desk.receive("Birch", 10_000, "01-12", invoice="tx-118")
    assert figures(desk.ledger, "aging by-invoice", "invoice unpaid", as_of="2025-01-12") == [
        ("TX-107", 10_000)
    ]
    assert desk.payout("01-15") == {"Mesa": 10_000}
    (row,) = desk.report("aging", "01-15")
    assert (row.days_0_30, row.days_31_60) == (0, 10_000)
    assert desk.flaws() == []


def test_old_lines_can_be_paid_directly(desk):
    assert desk.paid_by_hand(10_000, "01-05", payer="Birch").warnings == []
    assert [line.amount for line in desk.pay("01-06").lines] == [10_000]
    assert desk.account("Birch", "01-31") == (0, 0)
    assert "5.00 more than was due" in desk.paid_by_hand(5, "01-07", payer="Birch").warnings[0]
    assert desk.flaws() == []


def test_the_banks_report_names_an_old_invoice(desk, tmp_path):
    (tmp_path / "bank.csv").write_text("Date,Amount,Description\n2025-01-12,10000.00,WIRE TX 118\n")
    desk.ledger.import_bank(tmp_path / "bank.csv")
    assert figures(desk.ledger, "aging by-invoice", "invoice", as_of="2025-01-12") == [("TX-107",)]
    assert desk.flaws() == []


def test_late_interest_runs_only_from_the_cutover(desk):
    desk.post(LATE_INTEREST)
    desk.close(1)
    # November's invoice earns for 31 days, and December's for the 11 after it was due.
    assert [line.amount for line in desk.lines("Birch", 1, "late interest")] == [84]


def test_an_old_invoice_can_be_disputed_or_spread(desk):
    desk.event("InvoiceDisputed", "01-05", invoice="tx-107", item="Elm", reason="Its MW")
    assert desk.account("Birch", "01-25", "owed overdue disputed") == (20_000, 10_000, 10_000)
    desk.event("PaymentPlanAgreed", "01-26", invoice="tx-118", instalments=2)
    assert desk.account("Birch", "01-27") == (20_000, 0)
    desk.close(1)
    assert desk.flaws() == []


def test_charges_and_roll_ins_are_outside_every_room(facts):
    oak = funded(upgrade="Oak", sponsor="Bluff", owner="North Grid")
    facts.post(
        *(oak, roll_in("2020-05-01", "Oak"), balance()),
        unpaid("700", payee=None, charge="imbalance", invoice="C-1"),
        unpaid("90000", upgrade=None, payer="North Grid", payee="Bluff", roll_in="Oak"),
        unpaid("300", upgrade=None, payer=None, payee="Mesa"),
    )
    fields = "party balance receivable payable roll_in_unpaid status"
    assert figures(facts.ledger, "balances", fields, as_of=DAY) == [
        ("Mesa", 6_000_000, 0, 0, 0, "crediting"),
        ("Bluff", 0, 0, 0, 90_000, "rolled_in"),
    ]
    facts.receive("North Grid", 90_000, "01-09")
    facts.receive("Birch", 700, "01-09", invoice="C-1")
    assert facts.payout("01-10") == {"Bluff": 90_000, "Mesa": 300}
    facts.close(1, catch_up=True)
    assert figures(facts.ledger, "invoices register", "party") == [("Birch",), ("Mesa",)]
    assert facts.flaws() == []


def test_an_upgrade_that_has_ended_needs_only_what_is_unpaid(facts):
    old = funded(upgrade="Ash", sponsor="Bluff", service_life_years=10)
    facts.post(old, balance(), unpaid("800", upgrade="Ash", payer=None, payee="Bluff"))
    assert facts.balance("Bluff", "01-01").balance == 800
    assert facts.payout("01-10") == {"Bluff": 800}
    after = facts.balance("Bluff", "03-31")
    assert (after.balance, after.interest, after.status) == (0, 0, "service_life_ended")
    assert facts.flaws() == []


def test_what_was_overpaid_is_used_up_by_later_lines(facts):
    facts.post(balance(), unpaid("-4000"), unpaid("-1500", upgrade=None, payee=None))
    assert facts.balance("Mesa", "01-01").receivable == -4_000
    assert facts.account("Birch", "01-01", "owed overpaid") == (-1_500, 1_500)
    assert facts.bank("01-01") == 1_500
    facts.close(1)
    assert facts.invoice("Birch", 1).amount_due == 10_000 - 4_000 - 1_500
    assert facts.payout("02-01") == {"Mesa": 1_500}
    assert facts.bank("02-01") == 0
    assert facts.flaws() == []


def test_a_roll_in_divides_by_what_was_funded_and_the_credits_paid(facts):
    own = network(
        "Mesa", date="2010-01-01", end="2015-12-31", impacts=[{"upgrade": "Elm", "impact_mw": "1"}]
    )
    facts.post(own, balance(amount="5000000", credits_paid="2500000"), roll_in("2025-01-01", "Elm"))
    # A day's interest makes the room 5,001,000, of which 10 parts in 12.5 were paid to build.
    after = facts.balance("Mesa", "01-01")
    assert (after.rolled_in, after.written_off) == (4_000_800, 1_000_200)
    steps = facts.ledger.report("explain roll-in", upgrade="Elm", party="Mesa")
    assert "− 7,500,000.00 brought forward" in " ".join(step.working for step in steps)


def test_the_owner_that_repays_an_advance_gets_no_account(facts):
    repaid = {"upgrade": "G1", "payer": "North Grid", "payee": "Gen"}
    facts.post(
        advance(owner="North Grid"),
        balance(),
        balance("Gen", "250000", upgrade="G1"),
        unpaid(**repaid),
    )
    facts.post(paid("10000", "2025-01-15", **repaid))
    assert figures(
        facts.ledger, "balances", "party receivable", upgrade="G1", as_of="2025-01-15"
    ) == [("Gen", 0)]


@pytest.mark.parametrize(
    ("report", "options"),
    [
        ("balances", {"as_of": "2024-12-30"}),
        ("credits", {"month": "2024-12"}),
        ("accounts", {"as_of": "2020-01-01"}),
        ("aging", {"as_of": "2020-01-01"}),
        ("aging by-invoice", {"as_of": "2020-01-01"}),
        ("unpaid", {"as_of": "2020-01-01"}),
        ("trial-balance", {"as_of": "2020-01-01"}),
        ("balance-history", {"to": "2020-01-01"}),
        ("opening", {"as_of": "2020-01-01"}),
        ("invoices", {"month": "2024-12"}),
        ("resettlement", {"month": "2024-12"}),
    ],
)
def test_a_report_of_an_earlier_day_says_that_the_ledger_starts_later(desk, report, options):
    table = desk.ledger.report(report, **options)
    assert table == []
    assert f"The ledger starts later, with the balances brought forward on {DAY}" in str(
        table.notes
    )


def test_a_forecast_of_an_earlier_day_starts_from_the_cutover(desk):
    table = desk.ledger.report("forecast", party="Mesa", as_of="2024-06-30")
    assert [(row.balance, row.to_fund) for row in table] == [(6_000_000, 0)]
    assert "The ledger starts later" in str(table.notes)


def test_with_no_rate_for_its_quarter_reports_stand_at_the_cutover(facts):
    # The rates end with 2026Q3.
    facts.post(balance(date="2026-12-31"))
    table = facts.ledger.report("balances")
    assert table.title == "Balances as of 2026-12-31, the cut-over"
    assert [row.balance for row in table] == [6_000_000]
    assert "1 account as of 2026-12-31" in str([*facts.ledger.verify()])


def test_cash_for_an_old_line_counts_against_it_in_the_variance(desk):
    desk.paid_by_hand(15_000, "01-05", payer="Birch")
    assert figures(desk.ledger, "variance", "due received to_date", as_of="2025-01-31") == [
        (20_000, 15_000, -5_000),
        (10_000, 0, -15_000),
    ]


def test_a_schedule_goes_on_from_what_was_received_in_the_old_books(facts):
    repaid = {"upgrade": "G1", "payer": None, "payee": "Gen"}
    sums = {"credits_received": "700000", "interest_earned": "100000"}
    facts.post(
        advance("equal_principal", date="2021-12-31", in_service="2022-01-01"),
        *(balance(), balance("Gen", "400000", upgrade="G1", **sums)),
        paid("57000", "2025-04-02", **repaid),
    )
    # Eight instalments are left, and 400,000 earns 7,200 in 90 days.
    first = facts.report("repayment", "04-30")[0]
    assert (first.funded, first.interest, first.amount, first.to_pay) == (0, 7_200, 57_200, 200)


def test_the_providers_own_payment_is_in_its_books_before_any_close(facts):
    facts.post(balance())
    facts.paid_by_hand(900, "01-05", payer=None)
    assert facts.bank("01-05") == -900
    assert facts.flaws() == []


def test_an_export_has_a_row_for_a_later_funder_that_had_service(ledger, tmp_path):
    sold = {"type": "CreditsAssigned", "upgrade": "U1", "assignor": "PS1", "assignee": "A"}
    ledger.post([funded(), network("A"), sold | {"date": "2008-01-01"}, roll_in("2009-01-01")])
    ledger.export("opening", tmp_path / "opening.jsonl", as_of="2007-06-30")
    rows = map(json.loads, (tmp_path / "opening.jsonl").read_text().splitlines())
    assert {row["party"]: row["credits_paid"] for row in rows} == {"PS1": "0.00", "A": "0.00"}


@pytest.mark.parametrize(("kept", "overpaid"), [("0", 500), ("300", 200)])
def test_an_exports_credit_notes_tell_how_much_extra_cash_is_sent_back(facts, kept, overpaid):
    facts.post(balance(), balance("Birch", credit_notes_kept=kept), unpaid())
    facts.receive("Birch", 10_500, "01-05")
    assert facts.account("Birch", "01-06", "owed overpaid") == (-500, overpaid)
    assert facts.payout("01-07").get("Birch", 0) == 500 - overpaid
    assert facts.flaws() == []


def test_an_earlier_credit_has_no_explanation(desk):
    with pytest.raises(LedgerError, match="The ledger starts later"):
        desk.ledger.report(
            "explain credit", upgrade="Elm", payer="Birch", payee="Mesa", month="2024-12"
        )


def test_statements_and_explanations_say_what_was_brought_forward(desk):
    lines = figures(desk.ledger, "statement", "kind amount", party="Mesa", to="2025-01-10")
    assert lines[1:3] == [("brought_forward", 6_000_000), ("interest", 12_000)]
    assert "Brought forward 6,000,000.00" in desk.statement("Mesa", "01-10")[0]
    steps = desk.report("explain interest", "01-10", upgrade="Elm", party="Mesa")
    assert (steps[0].step, steps[0].result) == ("Balance brought forward", "6,000,000.00")
    steps = desk.report("explain accounts", "01-10", party="Birch")
    assert [step.step for step in steps[:2]] == [
        "TX-107, brought forward",
        "TX-118, brought forward",
    ]


def test_the_trial_balance_has_an_opening_account(facts, tmp_path):
    facts.post(*OPENING[1:], balance(interest_earned="70"), unpaid("700", upgrade=None, payee=None))
    assert figures(
        facts.ledger, "trial-balance", "upgrade account party debit credit", as_of=DAY
    ) == [
        ("Elm", "Assets:Recoverable", "Birch", 500_000, 0),
        ("Elm", "Assets:Recoverable", "Mesa", 6_000_000, 0),
        ("Elm", "Equity:OpeningBalances", None, 0, 6_500_000),
        (None, "Assets:Receivable", "Birch", 20_700, 0),
        (None, "Assets:Receivable", "Mesa", 0, 20_000),
        (None, "Equity:OpeningBalances", None, 0, 700),
    ]
    facts.close(1)
    facts.ledger.export("journal", tmp_path / "books.journal", as_of="2025-03-31")
    require_tool("hledger")
    subprocess.run(["hledger", "-f", tmp_path / "books.journal", "check"], check=True)


def test_a_wrong_opening_figure_is_corrected_and_closed_months_are_resettled(desk):
    desk.close(3, catch_up=True)
    desk.close(9, catch_up=True)
    before = desk.post().batch or desk.ledger.report("log")[-1].position
    desk.correct("MESA", balance="25000")
    desk.correct("NOV", amount="9000")
    # January's room is now 25,000 + 155 − 19,000.
    (january,) = desk.ledger.report("resettlement", month="2025-01")
    assert (january.issued, january.recomputed) == (10_000, 6_155)
    assert desk.account("Birch", "09-30")[0] == 19_000 + 90_000
    assert desk.report("accounts", "09-30", party="Birch", known_at=before)[0].owed == 110_000
    desk.close(10)
    assert "That lowers what you owe by 1,000.00" in desk.page_one("Birch", 10)
    assert "That lowers what you are owed by 1,000.00" in desk.page_one("Mesa", 10)
    assert "6,000,000.00 → 25,000.00" in str(notes_of(desk, "Mesa", "2025-10"))
    assert "25,000.00" not in str(notes_of(desk, "Birch", "2025-10"))
    assert desk.ledger.report("resettlement") == []
    assert desk.flaws() == []


def test_new_numbers_never_repeat_an_old_one(facts):
    facts.post(
        balance(), unpaid(invoice="INV-000040"), unpaid("5", month="2024-01", invoice="INV-42")
    )
    facts.close(1)
    assert figures(facts.ledger, "invoices register", "number") == [
        ("INV-000041",),
        ("INV-000043",),
    ]
    facts.receive("Birch", 5, "02-01", invoice="INV-42")
    assert "INV-42" not in str(facts.report("aging by-invoice", "02-01"))
    assert facts.flaws() == []


def test_an_export_leaves_out_the_sums_that_were_never_brought_forward(facts, tmp_path):
    facts.post(balance(credits_paid="0"))
    facts.ledger.export("opening", tmp_path / "opening.jsonl", as_of="2025-03-31")
    mesa = json.loads((tmp_path / "opening.jsonl").read_text().splitlines()[0])
    assert (mesa["balance"], mesa["credits_paid"]) == ("6108000.00", "0.00")
    assert "interest_earned" not in mesa


def test_the_entries_and_the_roll_forwards_start_from_what_was_brought_forward(desk):
    desk.receive("Birch", 4_000, "01-12")
    desk.close(1)
    fields = "account party debit credit memo"
    assert figures(desk.ledger, "gl entry", fields, month="2025-01")[-2:] == [
        ("Assets:Receivable", "Birch", 20_000, 0, "Brought forward from the old books"),
        ("Liabilities:Payable", "Mesa", 0, 20_000, "Brought forward from the old books"),
    ]
    fields, period = (
        "opening brought_forward interest closing",
        {"to": "2025-01-10", "party": "Mesa"},
    )
    assert figures(desk.ledger, "roll-forward", fields, from_="2024-01-01", **period) == [
        (0, 6_000_000, 12_000, 6_012_000)
    ]
    assert figures(desk.ledger, "roll-forward", fields, **period) == [
        (6_000_000, 0, 12_000, 6_012_000)
    ]
    fields, period = (
        "opening brought_forward invoiced received closing",
        {"to": "2025-01-31", "party": "Birch"},
    )
    assert figures(desk.ledger, "roll-forward", fields, provider=True, from_=DAY, **period) == [
        (0, 20_000, 10_000, -4_000, 26_000)
    ]
