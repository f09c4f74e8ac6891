"""Explaining each line once, changing that, and what a payout makes of it."""

from pathlib import Path

import pytest

from gridledger import Ledger, LedgerError, Refused
from tests.bank.reports import (
    bai2,
    books,
    by_hand,
    check_sound,
    doubts,
    imported,
    lines,
    received,
    reconciled,
    sent,
    table,
    with_balances,
)
from tests.support.cli import Cli

ALDER, BIRCH, MESA, BLUFF = "Alder Coop", "Birch City", "Mesa Wind", "Bluff Solar"
PAID = with_balances("2025-02-14,ALDER ELEC,30000,30000", "2025-02-14,CITY OF BIRCH,10000,40000")
BANK, SUSPENSE = "Assets:Bank", "Liabilities:Suspense"


@pytest.fixture
def paid_out(invoiced):
    """Bluff Solar is sent 16,000 as PAYOUT-2025-02-24/5, and Mesa Wind 24,000 as /6."""
    imported(invoiced, PAID)
    assert sent(invoiced) == {BLUFF: 16000, MESA: 24000}
    return invoiced


def test_a_line_confirms_a_receipt_that_was_entered_by_hand(invoiced):
    invoiced.post([by_hand(BIRCH, 10000, "2025-02-12")])
    assert tuple(reconciled(invoiced)) == (None, 10000, 10000, None, 0, 0)
    assert [row.result for row in imported(invoiced, PAID).lines] == ["new", "confirmed"]
    assert received(invoiced) == {ALDER: 30000, BIRCH: 10000}
    assert tuple(reconciled(invoiced, "2025-02-13")) == (0, 10000, 10000, 0, 0, 0)
    assert tuple(reconciled(invoiced, "2025-02-14")) == (40000, 0, 40000, 0, 0, 0)
    invoiced.match_bank_line("L2", undo=True)
    assert tuple(reconciled(invoiced)) == (40000, 0, 40000, 0, 10000, -10000)
    check_sound(invoiced)


def test_a_receipt_that_is_dated_after_its_line_still_agrees(invoiced):
    invoiced.post([by_hand(BIRCH, 4000, "2025-02-17"), by_hand(BIRCH, 6000, "2025-02-17")])
    imported(invoiced, PAID)
    assert tuple(reconciled(invoiced, "2025-02-15")) == (40000, -10000, 30000, 0, 0, 0)
    assert received(invoiced)[BIRCH] == 10000


@pytest.mark.parametrize(
    ("rows", "explained"),
    [
        (["2025-02-24,WIRE PAYOUT-2025-02-24/6,-24000"], [(-24000, "payout", MESA)]),
        (["2025-02-25,ACH PAYOUT-2025-02-24,-40000"], [(-40000, "payout", f"{BLUFF}, {MESA}")]),
        (["2025-02-25,ACH BATCH 7,-40000"], [(-40000, "payout", f"{BLUFF}, {MESA}")]),
        (
            ["2025-02-24,BLUFF SOLAR LLC,-16000"] * 2,
            [(-16000, "payout", BLUFF), (-16000, None, None)],
        ),
        (["2025-02-24,WIRE OUT BLUFF SOLAR,-24000"], [(-24000, None, None)]),
        (["2025-02-25,PAYOUT-2025-02-24/5,16000"], [(16000, "return", BLUFF)]),
        (["2025-02-25,MESA WIND PARTNERS LP,24000"], [(24000, None, None)]),
        (["2025-02-25,RETURNED ITEM,-10000"], [(-10000, None, None)]),
        (["2025-02-25,RETURNED WIRE ALDER ELEC,77"], [(77, None, None)]),
        (["2025-02-25,MESA WIND II LLC DEPOSIT,5"], [(5, None, None)]),
        (["2025-02-25,WIRE FEE MESA WIND,-25"], [(-25, "fee", None)]),
        (["2025-02-25,STUDY FEE REFUND MESA WIND,-5000"], [(-5000, None, None)]),
        (["2025-02-25,INTEREST PAID,3"], [(3, "interest", None)]),
        (["2025-02-25,ALDER ELEC LATE INTEREST AND FEE,60"], [(60, "receipt", ALDER)]),
        (["2025-02-25,TRANSFER FROM 0011 ALDER ELEC,60"], [(60, None, None)]),
        (["2025-02-25,WIRE TRANSFER FROM ACCT 0011 ALDER ELEC,60"], [(60, "receipt", ALDER)]),
        (["2025-02-25,PENDING - ALDER ELEC,60"], []),
        (["2025-02-25,SWEEP FROM 0011 ALDER ELEC,60"], [(60, "transfer", None)]),
    ],
)
def test_a_line_is_matched_only_if_one_explanation_fits(paid_out, rows, explained):
    imported(paid_out, table(*rows))
    assert lines(paid_out)[2:] == explained
    assert reconciled(paid_out).difference == 0


def test_a_return_that_comes_before_its_receipt_is_explained_with_it(invoiced):
    imported(invoiced, table("2025-02-18,RETURNED ITEM CITY OF BIRCH,-10000"))
    imported(invoiced, table("2025-02-14,CITY OF BIRCH,10000"))
    assert lines(invoiced) == [(10000, "receipt", BIRCH), (-10000, "return", BIRCH)]


def test_a_line_confirms_a_return_that_was_entered_by_hand(invoiced):
    back = {"type": "PaymentReturned", "date": "2025-02-17", "payment": "C1"}
    invoiced.post([by_hand(BIRCH, 10000, id="C1"), back])
    imported(invoiced, table("2025-02-14,CITY OF BIRCH,10000", "2025-02-18,RETURNED ITEM,-10000"))
    assert tuple(reconciled(invoiced))[1:] == (0, 0, None, 0, 0)


def test_the_desk_splits_a_line_and_changes_its_mind(invoiced, cli):
    imported(invoiced, table("2025-02-14,PLAINS HOLDINGS,35000"))
    assert books(invoiced)[SUSPENSE] == -35000
    split = "bank", "match", "L1", "--party", "alder coop=30,000", "--invoice", "INV-2=5000"
    assert cli.rows(*split, "--dry-run")[0]["party"] == f"{ALDER}, {BIRCH}"
    assert received(invoiced) == {}
    cli(*split)
    assert received(invoiced) == {ALDER: 30000, BIRCH: 5000}
    assert "Posted 0 events" in cli(*split).stdout
    before = invoiced.view().position

    cli("bank", "match", "L1", "--party", BIRCH)
    assert received(invoiced) == {BIRCH: 35000}
    cli("bank", "match", "L1", "--kind", "transfer")
    assert (received(invoiced), books(invoiced)["Equity:Transfers"]) == ({}, -35000)
    cli("bank", "match", "L1", "--undo")
    assert books(invoiced)[SUSPENSE] == -35000
    assert lines(invoiced, known_at=before) == [(35000, "receipt", f"{ALDER}, {BIRCH}")]
    check_sound(invoiced)


def test_an_import_does_not_redo_a_match_that_was_undone(invoiced):
    imported(invoiced, PAID)
    invoiced.match_bank_line("L1", undo=True)
    assert imported(invoiced, PAID).entries == []
    invoiced.match_bank_line("L1", suggested=True)
    assert received(invoiced)[ALDER] == 30000


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        ("L9", {"kind": "fee"}, "no bank line 'L9'"),
        ("L1", {}, "Say what the line is"),
        ("L1", {"party": ALDER, "kind": "fee"}, "Say what the line is"),
        ("L1", {"party": {ALDER: 29000}}, "add up to 29,000.00"),
        ("L1", {"party": {ALDER: 40000, BIRCH: -10000}}, "add up to 50,000.00"),
        ("L1", {"party": [ALDER, BIRCH]}, "add up to 60,000.00"),
        ("L1", {"party": "Alder Cop"}, "Did you mean 'Alder Coop'"),
        ("L1", {"invoice": "INV-9"}, "no invoice INV-000009"),
        ("L1", {"kind": "payout"}, "cannot be a payout"),
        ("L1", {"kind": "return"}, "Nothing shows whose"),
        ("L1", {"party": ALDER, "remember": True}, "Only a payer's column"),
        ("L1", {"payment": "BANK-2025-02-14/6"}, "explains the credit of 10,000.00"),
        ("L1", {"payment": 2}, "no receipt, sum or return"),
    ],
)
def test_a_wrong_match_posts_nothing(invoiced, line, options, message):
    imported(invoiced, PAID)
    head = invoiced.view().position
    with pytest.raises(LedgerError, match=message):
        invoiced.match_bank_line(line, **options)
    assert invoiced.view().position == head


def test_the_desk_says_what_a_debit_is(paid_out):
    rows = "2025-02-25,ITEM 1,-10000", "2025-02-25,ITEM 2,-40000", "2025-02-26,ITEM 3,-70"
    imported(paid_out, table(*rows))
    with pytest.raises(LedgerError, match="has no sum in transit of 10,000"):
        paid_out.match_bank_line("L3", party=BIRCH)
    paid_out.match_bank_line("L3", kind="return")
    paid_out.match_bank_line("L4", party={MESA: 24000, BLUFF: 16000})
    paid_out.match_bank_line("L5", party=ALDER, kind="payout")
    assert [line[1:] for line in lines(paid_out)[2:]] == [
        ("return", BIRCH),
        ("payout", f"{BLUFF}, {MESA}"),
        ("payout", ALDER),
    ]
    assert tuple(reconciled(paid_out)) == (-10070, 0, -10070, 0, 0, 0)
    with pytest.raises(LedgerError, match="has come back since"):
        paid_out.match_bank_line("L2", undo=True)
    paid_out.match_bank_line("L3", undo=True)
    assert received(paid_out)[BIRCH] == 10000
    check_sound(paid_out)


def test_a_payers_name_is_remembered(invoiced):
    heading = "Date,Payer,Amount"
    imported(invoiced, table("2025-02-14,MUNICIPAL FUND,5", heading=heading))
    invoiced.match_bank_line("L1", party=BIRCH, remember=True)
    invoiced.forget_bank_name("Municipal Fund")
    imported(invoiced, table("2025-02-17,MUNICIPAL FUND,6", heading=heading))
    assert received(invoiced) == {BIRCH: 5}
    invoiced.match_bank_line("L2", party=BIRCH, remember=True)
    imported(invoiced, table("2025-02-18,MUNICIPAL FUND,7", heading=heading))
    assert received(invoiced) == {BIRCH: 18}


def test_what_a_correction_or_a_reversal_leaves_is_in_suspense(invoiced):
    imported(invoiced, PAID)
    alder, birch = (row.position for row in invoiced.log(type="PaymentReceived"))
    invoiced.correct(alder, {"amount": "29000"}, reason="Typed wrongly")
    invoiced.reverse(birch, reason="Not Birch's")
    assert lines(invoiced, unexplained=True) == [(30000, "receipt", ALDER), (10000, None, None)]
    assert tuple(reconciled(invoiced)) == (40000, 0, 40000, 0, 11000, 0)
    assert [row.result for row in imported(invoiced, PAID).lines] == [
        "posted before",
        "reversed since",
    ]
    invoiced.match_bank_line("L1", party=ALDER)
    assert received(invoiced) == {ALDER: 30000}
    check_sound(invoiced)


def test_a_line_cannot_be_dismissed_but_a_whole_import_can_be_reversed(invoiced):
    report = table("2025-02-14,ALDER ELEC,30000", "2025-02-14,WHO,5")
    reference = imported(invoiced, report).reference
    with pytest.raises(Refused, match="reverse its reference"):
        invoiced.reverse(invoiced.log(type="BankLineRecorded")[1].position, reason="Dismissed")
    invoiced.match_bank_line("L2", party=BIRCH)
    with pytest.raises(Refused, match="bank match L2 --undo"):
        invoiced.reverse(reference, reason="Another company's")
    invoiced.match_bank_line("L2", undo=True)
    invoiced.reverse(reference, reason="Another company's")
    assert (lines(invoiced), received(invoiced), books(invoiced).get(BANK)) == ([], {}, None)
    imported(invoiced, report)
    assert received(invoiced) == {ALDER: 30000}
    check_sound(invoiced)


def test_the_opening_difference_stays_until_the_desk_says_whose_it_is(invoiced, cli):
    invoiced.post([by_hand(BIRCH, 4000, "2025-02-01")])
    imported(invoiced, with_balances("2025-02-14,ALDER ELEC,30000,135000"))
    assert tuple(reconciled(invoiced)) == (135000, 0, 135000, 0, 0, 101000)
    assert books(invoiced)["Equity:OpeningDifference"] == -101000
    invoiced.match_bank_line("opening", party={BIRCH: 1000})
    assert (received(invoiced)[BIRCH], reconciled(invoiced).opening_difference) == (5000, 100000)
    cli("bank", "match", "opening", "--kind", "other")
    assert tuple(reconciled(invoiced)) == (135000, 0, 135000, 0, 0, 0)
    assert books(invoiced)["Equity:OtherCash"] == -100000
    check_sound(invoiced)
    invoiced.match_bank_line("opening", undo=True)
    assert reconciled(invoiced).opening_difference == 100000


def test_the_providers_direct_credits_are_in_transit_until_a_debit_has_them(invoiced):
    paid = {"type": "CreditPaid", "date": "2025-02-17", "upgrade": "Elm Creek", "payee": MESA}
    invoiced.post([paid | {"amount": "700"}])
    imported(invoiced, with_balances("2025-02-14,ALDER ELEC,900,900", "2025-02-18,WIRE,-700,200"))
    assert tuple(reconciled(invoiced)) == (200, -700, -500, 0, -700, 0)
    invoiced.match_bank_line("L2", suggested=True)
    assert tuple(reconciled(invoiced)) == (200, 0, 200, 0, 0, 0)
    check_sound(invoiced)


@pytest.mark.parametrize(
    ("entered", "report", "told"),
    [
        (
            [],
            table("2025-02-14,CITY OF BIRCH,10000", "2025-02-26,ADJUSTMENT,-10000"),
            "may be its return",
        ),
        (
            [by_hand(BIRCH, 10000)],
            table("2025-02-13,FEE,-1", "2025-02-20,FEE,-1"),
            "statements to 2025-02-20 lack it",
        ),
        (
            [],
            table("2025-02-14,CITY OF BIRCH,10000", "2025-02-18,RETURNED CITY OF BIRCH,-10035"),
            "may be its return",
        ),
        ([by_hand(BIRCH, 10000)], table("2025-02-20,FEE,-1"), "lack it"),
        (
            [by_hand(BIRCH, 10000)],
            bai2("2025-02-20", opening=0, closing=0),
            "10,000.00 less than the ledger had",
        ),
        ([by_hand(BIRCH, 10000)], bai2("2025-02-20", opening=0, closing=0, interim=True), None),
        ([by_hand(BIRCH, 10000)], bai2("2025-02-20", opening=10000, closing=10000), None),
        ([by_hand(BIRCH, 10000, "2025-02-21")], bai2("2025-02-20", opening=0, closing=0), None),
        (
            [by_hand(BIRCH, 10000)],
            table("2025-02-14,CITY OF BIRCH,10000", "2025-02-20,WHO,-7"),
            None,
        ),
        # The second entry is beyond what Birch owes, and is not spent.
        (
            [by_hand(BIRCH, 10000), by_hand(BIRCH, 9, "2025-02-15")],
            table("2025-02-14,CITY OF BIRCH,10000", "2025-02-20,FEE,-1"),
            None,
        ),
    ],
)
def test_a_payout_spends_only_cash_that_came(invoiced, entered, report, told):
    if entered:
        invoiced.post(entered)
    imported(invoiced, report)
    if told:
        with pytest.raises(Refused, match=told) as refusal:
            sent(invoiced)
        assert {doubt.kind for doubt in refusal.value.faults} == {"bank"}
    assert sent(invoiced, accept="bank" if told else ()) == {BLUFF: 4000, MESA: 6000}


def test_a_receipt_that_is_raised_above_its_line_is_not_spent_unasked(invoiced):
    imported(invoiced, table("2025-02-14,CITY OF BIRCH,1000"))
    invoiced.correct(
        invoiced.log(type="PaymentReceived")[0].position, {"amount": "10000"}, reason="x"
    )
    assert doubts(sent, invoiced) == ["bank"]


@pytest.mark.both_databases
@pytest.mark.parametrize(
    "texts", [("PAYOUT-2025-02-24/5", "PAYOUT-2025-02-24/6"), ("WIRE", "WIRE")]
)
def test_a_restored_ledger_does_not_pay_out_a_second_time(invoiced, texts):
    imported(invoiced, PAID)
    invoiced.backup("monday.db")
    sent(invoiced)
    Cli("restored.db")("restore", "monday.db")
    debits = (
        f"2025-02-24,{texts[0]} BLUFF SOLAR,-16000,24000",
        f"2025-02-24,{texts[1]} MESA WIND,-24000,0",
    )
    with Ledger("restored.db") as restored:
        assert restored.report("bank lines")[0].text == "ALDER ELEC"
        imported(restored, with_balances(*debits))
        assert doubts(sent, restored, "2025-02-25") == ["bank", "bank"]
        sent(restored, accept="bank")
        imported(restored, with_balances(*debits))
        assert tuple(reconciled(restored)) == (0, 0, 0, 0, 0, 0)
        assert sent(restored, "2025-02-25") == {}
        check_sound(restored)


@pytest.mark.both_databases
def test_the_banks_text_goes_when_its_file_is_erased(invoiced, cli, db):
    imported(invoiced, table("2025-02-14,FROM ACCT 987654321012,30000"))
    assert invoiced.report("bank lines")[0].text == "FROM ACCT 987654321012"
    (file,) = (row for row in invoiced.report("sources list") if row.file == "report")
    invoiced.erase_source(file.sha256, reason="It has account numbers")
    assert [(row.text, row.suggestion) for row in invoiced.report("bank lines")] == [("", ALDER)]
    invoiced.backup("copy.db")
    assert b"987654321012" not in Path("copy.db").read_bytes()


def test_a_closed_month_keeps_its_invoice_when_its_line_is_matched_again(invoiced):
    imported(invoiced, PAID)
    invoiced.close_month("2025-02", due="2025-03-20")
    issued = invoiced.invoice_file(BIRCH, "csv", month="2025-02").content
    invoiced.match_bank_line("L2", party=ALDER)
    assert invoiced.invoice_file(BIRCH, "csv", month="2025-02").content == issued
    invoiced.close_month("2025-03", due="2025-04-20")
    invoiced.close_month("2025-04", due="2025-05-20")
    assert received(invoiced) == {ALDER: 40000}
    invoiced.match_bank_line("L2", party=BIRCH)
    assert received(invoiced) == {ALDER: 30000, BIRCH: 10000}
    check_sound(invoiced)


def test_the_reconciliation_and_a_line_are_explained(paid_out):
    imported(
        paid_out, with_balances("2025-02-25,MESA WIND,-24000,16000", "2025-02-25,FEE,-25,15975")
    )
    assert [
        (row.step, row.result) for row in paid_out.report("explain bank", as_of="2025-02-28")
    ] == [
        ("Account", "15,975.00"),
        ("In transit", "-16,000.00"),
        ("By the bank", "-25.00"),
        ("Received", "40,000.00"),
        ("Sent", "-40,000.00"),
        ("Expenses:BankFees", "-25.00"),
        ("By the ledger", "-25.00"),
        ("Difference", "0.00"),
    ]
    steps = paid_out.report("explain bank-line", line="L3")
    assert [row.result for row in steps] == ["-24,000.00", "-24,000.00", "0.00"]
    assert "report, line 2" in steps[0].working


def test_a_receipt_that_no_final_report_has_is_not_spent_unasked(invoiced):
    imported(invoiced, bai2("2025-02-14", (195, 10000, "M1", "CITY OF BIRCH"), interim=True))
    assert sent(invoiced, dry_run=True) == {BLUFF: 4000, MESA: 6000}
    imported(invoiced, bai2("2025-02-17"))
    assert doubts(sent, invoiced) == ["bank"]
