"""Which lines and invoices some cash settles. See `desk` for the invented market."""

from decimal import Decimal
from pathlib import Path

import pytest

from gridledger import Refused
from tests.subledger.desk import LATE_INTEREST, TERMS, service
from tests.support.events import funded
from tests.support.rows import picked, summed

CASH = "received paid_out owed overdue"


@pytest.mark.parametrize("part", ["PAYOUT-2025-02-21/1", "PAYOUT-2025-02-21/2", "WIRE"])
def test_correcting_only_a_payments_note_moves_no_figure(desk, part):
    desk.january_paid()
    reports = "accounts", "aging", "balances", "trial-balance"
    before = [desk.report(name, "03-31") for name in reports]
    desk.correct(part, note="As agreed by phone")
    assert [desk.report(name, "03-31") for name in reports] == before
    assert desk.payout("03-31") == {}


def test_a_note_does_not_make_a_payment_pass_for_one_of_pays(desk):
    desk.post(service("Alder", 30, last=1), service("Alder", 30, 2, 2, "Yew"))
    desk.close(2, catch_up=True)
    desk.paid_by_hand(30000, "03-25", id="WIRE/77", note="Invoiced for 2025-01")
    receipt = desk.pay("03-10", payer="Alder", amount=30000)
    assert [(e.data["payee"], e.data["amount"]) for e in receipt.entries] == [("Bluff", "30000.00")]
    assert desk.balance("Mesa", "03-31").credits_received == 30000


def test_cash_beyond_an_invoice_is_its_payers_own(desk):
    desk.post(service("Alder", 30), service("Birch", 10, 2))
    desk.close(2)
    desk.receive("Alder", 33000, "03-10")
    assert desk.payout("03-21") == {"Mesa": 30000}
    assert desk.account("Alder", "03-21", "overpaid") == (3000,)
    desk.event("PaymentSent", "03-22", party="Alder", amount="3000")
    assert desk.bank("03-22") == 0


def test_what_a_party_is_paid_after_setting_it_off_is_due_with_its_next_invoice(desk):
    desk.post(LATE_INTEREST, service("Alder", 30), service("Birch", 10, 2))
    desk.close(2)
    desk.receive("Alder", 30000, "03-10")
    desk.payout("03-21")
    desk.pay("03-22", payer="Birch")
    assert desk.account("Alder", "03-30") == (3000, 0)
    desk.close(3)
    assert desk.lines("Alder", 3, "late interest") == []
    assert desk.invoice("Alder", 3).amount_due == 33000
    assert [desk.account("Alder", day)[1] for day in ("04-20", "04-21")] == [0, 33000]


def test_a_line_that_was_paid_twice_is_owed_back_and_returned(desk):
    desk.january_paid()
    desk.paid_by_hand(30000, "02-15")
    assert [desk.account("Alder", day, "received") for day in ("02-16", "03-31")] == [(60000,)] * 2
    assert desk.account("Mesa", "03-31") == (30000, 0)

    # Mesa has no line in February, and is asked for it all the same.
    desk.close(2)
    assert (desk.invoice("Mesa", 2).amount, desk.invoice("Mesa", 2).amount_due) == (0, 30000)
    assert "Pay 30,000.00 by 2025-03-20" in desk.page_one("Mesa", 2)
    assert desk.account("Mesa", "03-21") == (30000, 30000)
    desk.receive("Mesa", 30000, "03-25")
    assert desk.payout("03-26") == {"Alder": 30000}
    assert (summed(desk.report("accounts", "03-26"), "owed"), desk.bank("03-26")) == (0, 0)


def test_a_refund_paid_directly_never_lowers_what_was_received(desk):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.pay("02-10")
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(2)
    desk.pay("03-10")
    assert desk.account("Alder", "03-31", CASH) == (30000, 20000, 0, 0)
    assert desk.account("Mesa", "03-31", CASH) == (20000, 30000, 0, 0)


def test_pay_is_a_doubt_while_the_payers_cash_is_held(desk):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.receive("Alder", 30000, "02-10")
    with pytest.raises(Refused, match="--accept seen-before"):
        desk.pay("02-12")


@pytest.mark.parametrize("by_number", [True, False])
def test_an_invoice_that_is_due_is_paid_before_a_plans_instalments(desk, by_number):
    desk.post(service("Alder", 30, last=1), service("Alder", 30, 2, upgrade="Yew"))
    desk.close(1)
    desk.plan("Alder", 1, "02-15", 20)
    desk.close(2)
    named = {"invoice": desk.invoice("Alder", 2).number} if by_number else {}
    desk.receive("Alder", 30000, "03-10", **named)
    assert desk.payout("03-21") == {"Bluff": 30000}
    desk.receive("Alder", 1500, "05-15", invoice="INV-000001")
    assert desk.payout("05-16") == {"Mesa": 1500}


def test_so_it_is_by_a_lump_sum_paid_directly(desk):
    desk.post(service("Alder", 30, last=1), service("Alder", 30, 2, upgrade="Yew"))
    desk.close(1)
    desk.plan("Alder", 1, "02-15", 20)
    desk.close(2)
    assert picked(desk.pay("03-10", payer="Alder", amount=31000).lines, "payee amount") == [
        ("Bluff", 30000),
        ("Mesa", 1000),
    ]
    assert desk.account("Alder", "05-16") == (29000, 500)


def test_a_credit_note_is_paid_out_and_not_set_against_a_later_instalment(desk):
    sponsor = {"upgrade": "Yew", "assignor": "Bluff", "assignee": "Alder"}
    desk.post(service("Alder", 30, last=1), service("Birch", 5, 2, upgrade="Yew"))
    desk.event("CreditsAssigned", "02-01", **sponsor)
    desk.close(1)
    desk.plan("Alder", 1, "02-15", 3)
    desk.close(2)
    assert desk.account("Alder", "03-01", "owed to_pay_out") == (25000, 5000)
    desk.receive("Birch", 5000, "03-10")
    assert desk.payout("03-21") == {"Alder": 5000}
    assert desk.account("Alder", "05-16") == (30000, 10000)


def test_a_month_that_is_skipped_stays_the_unpaid_one(desk):
    desk.post(service("Birch", 10))
    desk.close(1)
    desk.close(2)
    desk.receive("Birch", 10000, "03-10", invoice=desk.invoice("Birch", 2).number)
    desk.payout("03-21")
    assert picked(desk.report("aging", "03-21"), "days_0_30 days_31_60") == [(0, 10000)]
    assert picked(desk.report("aging by-invoice", "03-21"), "invoice days_1_30") == [
        ("INV-000001", 10000)
    ]


def test_so_it_does_when_pay_is_directed_to_a_later_one(desk):
    desk.post(service("Alder", 30, last=1), service("Alder", 30, 2, upgrade="Yew"))
    desk.close(1)
    desk.close(2)
    desk.pay("03-10", upgrade="Yew")
    assert desk.account("Alder", "03-11") == (30000, 30000)


def test_one_wire_pays_each_invoice_that_it_names(desk):
    desk.post(service("Alder", 30))
    for month in (1, 2, 3):
        desk.close(month)
    Path("bank.csv").write_text("date,amount,memo\n2025-04-10,60000,INV-000003 AND INV-000005\n")
    desk.ledger.import_bank("bank.csv")
    assert desk.account("Alder", "04-11") == (30000, 30000)
    desk.payout("04-12")
    assert picked(desk.report("aging", "04-12"), "days_61_90 unpaid") == [(30000, 30000)]


def test_a_refund_ranks_by_its_own_month(desk):
    desk.post(service("Alder", 30, last=2), service("Birch", 10, last=1))
    desk.close(2, catch_up=True)
    desk.receive("Alder", 60000, "03-10")
    desk.receive("Birch", 10000, "03-10")
    assert desk.payout("03-21") == {"Mesa": 70000}
    desk.correct("Alder-Elm", impact_mw="15")
    desk.correct("Birch-Elm", impact_mw="5")
    desk.close(3)
    desk.receive("Mesa", 10000, "04-10")
    assert desk.payout("04-21") == {"Alder": 7500, "Birch": 2500}


def test_a_voided_payout_does_not_bar_an_earlier_one(desk):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.receive("Alder", 30000, "02-10")
    with pytest.raises(Refused, match="--accept future"):
        desk.ledger.payout(date="2052-02-21")
    desk.ledger.payout(date="2052-02-21", accept="future")
    desk.reverse("PAYOUT-2052-02-21")
    assert desk.payout("02-21") == {"Mesa": 30000}


def test_a_voided_payouts_charges_are_unpaid_again(desk):
    desk.post(LATE_INTEREST, service("Alder", 30, last=1))
    desk.close(1)
    desk.close(2)
    desk.receive("Alder", 30048, "03-10", id="WIRE")
    assert desk.payout("03-21") == {"Mesa": 30000}
    desk.reverse("PAYOUT-2025-03-21", "WIRE")
    desk.receive("Alder", 10000, "03-22")
    assert desk.payout("03-23") == {"Mesa": 10000}


def test_a_payout_that_paid_only_charges_can_be_voided_too(desk):
    desk.post(LATE_INTEREST, service("Alder", 30, last=1))
    desk.close(1)
    desk.pay("02-28")
    desk.close(2)
    desk.receive("Alder", 48, "03-10")
    assert desk.payout("06-30") == {}
    desk.reverse("PAYOUT-2025-06-30")
    assert "pays 48.00 on 1 line" in desk.ledger.payout(date="2025-03-21").notes[0]


def test_a_payout_says_how_much_is_the_providers_own(desk):
    reserved = {"date": "2025-01-01", "end": "2025-01-31", "mw": "10", "rate": "1000"}
    impacts = [{"upgrade": "Elm", "response_factor": "0.25"}]
    named = {"service": "PTP", "customer": "Pine", "kind": "short_term_firm", "impacts": impacts}
    desk.post(service("Alder", 30), {"type": "ServiceCommenced", **named, **reserved})
    desk.close(1)
    desk.receive("Alder", Decimal("100.50"), "02-10")
    assert desk.ledger.payout(date="2025-02-21").notes[1] == (
        "It sends 2,600.50: 100.50 of the cash held, and 2,500.00 for the provider's own lines."
    )


def test_what_the_provider_pays_directly_leaves_the_bank_on_its_own_day(desk):
    desk.post(service("Alder", 30))
    desk.close(1)
    desk.paid_by_hand(700, "02-05", payer=None)
    assert [desk.bank(day) for day in ("02-04", "02-05")] == [0, -700]


def test_a_net_invoice_that_is_paid_by_its_number_pays_all_of_its_months_lines(desk):
    """Mesa skips January, when it owes Bluff. In February it owes Cedar 30,000, less Alder's."""
    desk.post(funded(upgrade="Oak", sponsor="Cedar", **TERMS), service("Alder", 10))
    desk.post(service("Mesa", 30, 1, 1, "Yew"), service("Mesa", 30, 2, 2, "Oak"))
    desk.close(1)
    desk.close(2)
    for party, amount in (("Mesa", 20000), ("Alder", 10000)):
        desk.receive(party, amount, "03-05", invoice=desk.invoice(party, 2).number)
    assert desk.payout("03-06") == {"Cedar": 30000}


@pytest.mark.parametrize("day", ["02-27", "02-28", "03-01"])
def test_a_sum_sent_twice_is_asked_back_by_the_next_close(desk, day):
    desk.january_paid()
    desk.event("PaymentSent", day, party="Mesa", amount="30000")
    assert picked(desk.close(2).invoices, "party amount amount_due") == [("Mesa", 0, 30000)]
    assert [desk.account("Mesa", on)[1] for on in ("03-20", "03-21")] == [0, 30000]
