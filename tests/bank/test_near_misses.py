"""Lines that look like something else. Every report here is invented."""

import pytest

from gridledger import LedgerError
from tests.bank.reports import (
    bai2,
    by_hand,
    camt,
    doubts,
    imported,
    lines,
    received,
    sent,
    table,
    with_balances,
)

DEPOSIT = "2025-02-14,DEPOSIT CITY OF BIRCH,10000"
REFERENCED = "Date,Description,Amount,Reference"
ALDER, BIRCH = (195, 30_000, "W1", "ALDER COOP"), (165, 10_000, "A1", "CITY OF BIRCH")


@pytest.mark.parametrize(
    "debit",
    [
        "DEPOSITED ITEM RETURNED INCL FEE,-10012",
        "DEPOSITED ITEM RETURNED,-7000",
        "DEPOSIT CORRECTION DEBIT CITY OF BIRCH,-9000",
    ],
)
def test_a_debit_that_may_take_back_a_receipt_stops_the_payout(invoiced, debit):
    imported(invoiced, table(DEPOSIT, f"2025-02-18,{debit}"))
    assert lines(invoiced)[1][1] is None
    assert doubts(sent, invoiced) == ["bank"]


def test_the_small_fee_for_a_return_is_a_fee(invoiced):
    imported(invoiced, table(DEPOSIT, "2025-02-18,RETURNED ITEM FEE,-12"))
    assert sent(invoiced) == {"Mesa Wind": 6000, "Bluff Solar": 4000}


@pytest.mark.parametrize("other", ["Birch City", "Acme Grain"])
def test_a_credit_of_two_payers_does_not_all_go_to_the_one_who_quotes_an_invoice(invoiced, other):
    details = "".join(
        f"<TxDtls><RltdPties><Dbtr><Nm>{name}</Nm></Dbtr></RltdPties></TxDtls>"
        for name in ("Alder Coop", other)
    )
    entry = "2025-02-14", 40_000, "B1", "INV-000001", f"<NtryDtls>{details}</NtryDtls>"
    imported(invoiced, camt("2025-02-14", "2025-02-14", entry))
    assert lines(invoiced) == [(40_000, None, None)]


@pytest.mark.parametrize(
    "row",
    [
        "LOCKBOX ALDER COOP INV-000001 BIRCH CITY,40000",
        "WIRE PLAINS HOLDINGS PRINCIPAL AND INTEREST,7002",
        "WIRE RTN BLUFF SOLAR LLC LESS FEES,15975",
    ],
)
def test_a_credit_that_may_be_someone_elses_is_unexplained(invoiced, row):
    imported(invoiced, table(f"2025-02-14,{row}"))
    assert lines(invoiced)[0][1:] == (None, None)


def test_an_invoices_number_does_not_make_two_payments_one(invoiced):
    for day in (14, 18):
        imported(
            invoiced, table(f"2025-02-{day},CITY OF BIRCH,5000,INV-000002", heading=REFERENCED)
        )
    assert received(invoiced) == {"Birch City": 10_000}


def test_an_equal_wire_with_another_reference_and_payer_is_asked_about(invoiced):
    imported(invoiced, bai2("2025-02-14", ALDER, interim=True))
    other = bai2("2025-02-14", (195, 30_000, "W2", "PLAINS HOLDINGS"), interim=True)
    assert doubts(imported, invoiced, other) == ["look-alike"]
    imported(invoiced, other, accept="look-alike")
    assert lines(invoiced) == [(30_000, "receipt", "Alder Coop"), (30_000, None, None)]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "final",
    [
        table("2025-02-14,ALDER COOP,30000", "2025-02-18,CITY OF BIRCH,10000"),
        with_balances("2025-02-14,ALDER COOP,30000,30000", "2025-02-18,CITY OF BIRCH,10000,40000"),
    ],
)
def test_an_interim_line_that_is_booked_days_later_is_not_doubled(invoiced, final, step):
    first, second = [bai2("2025-02-14", ALDER, BIRCH, interim=True), final][::step]
    imported(invoiced, first)
    assert doubts(imported, invoiced, second) == ["look-alike"]
    imported(invoiced, second, skip="look-alike")
    assert received(invoiced) == {"Alder Coop": 30_000, "Birch City": 10_000}


def test_a_correction_finds_a_line_that_first_came_with_no_reference(invoiced):
    imported(invoiced, table(DEPOSIT))
    imported(invoiced, bai2("2025-02-14", BIRCH))
    imported(invoiced, bai2("2025-02-14", (165, 1000, "A1", "CITY OF BIRCH"), status=3))
    assert received(invoiced) == {"Birch City": 1000}


def test_typing_a_receipt_that_the_statement_has_posted_is_asked_about(invoiced):
    imported(invoiced, table(DEPOSIT))
    again = by_hand("Birch City", 10_000, "2025-02-17", id="C1")
    assert doubts(invoiced.post, [again]) == ["look-alike"]
    invoiced.post([again], skip="look-alike")
    invoiced.post([by_hand("Birch City", 10_000, "2025-03-14")])
    assert received(invoiced) == {"Birch City": 20_000}


def test_a_typed_wire_that_arrives_less_a_fee_is_not_a_second_receipt(invoiced):
    invoiced.post([by_hand("Alder Coop", 30_000)])
    imported(invoiced, table("2025-02-14,WIRE INV-000001,29975"))
    assert (received(invoiced), lines(invoiced)) == ({"Alder Coop": 30_000}, [(29_975, None, None)])


def test_a_return_is_not_of_a_payment_that_quoted_another_invoice(invoiced):
    invoiced.close_month("2025-02", due="2025-03-20")
    march = "2025-03-17,CITY OF BIRCH INV-000006,10000"
    imported(invoiced, table(DEPOSIT, march, "2025-03-19,RETURNED BIRCH CITY INV-000002,-10000"))
    unpaid = invoiced.report("aging by-invoice", as_of="2025-03-31", party="Birch City")
    assert [row.invoice for row in unpaid] == ["INV-000002"]


def test_the_summaries_in_a_table_of_bai_codes_are_no_cash(invoiced):
    coded = [
        "015,Closing Ledger,30000,",
        "45,Closing Available,30000,",
        "190,Total Incoming Money Transfers,30000,",
        "195,Total Energy wire,30000,INV-000001",
    ]
    rows = (f"2025-02-14,{row}" for row in coded)
    imported(invoiced, table(*rows, heading="Date,BAI Code,Description,Amount,Text"))
    assert lines(invoiced) == [(30_000, "receipt", "Alder Coop")]


def test_a_receipt_that_came_back_is_matched_again_only_after_its_return(invoiced):
    imported(invoiced, table(DEPOSIT, "2025-02-18,RETURNED CITY OF BIRCH,-10000"))
    with pytest.raises(LedgerError, match="bank match L2 --undo"):
        invoiced.match_bank_line("L1", party="Alder Coop")
    invoiced.match_bank_line("L2", undo=True)
    invoiced.match_bank_line("L1", party="Alder Coop")
    assert received(invoiced) == {"Alder Coop": 10_000}
