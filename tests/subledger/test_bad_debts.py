"""Cedar's January is 5,000 on Oak: Alder 1,500, Birch 500 and Mesa 3,000. It pays 1,000."""

import pytest

from gridledger import LedgerError, Refused
from tests.subledger.desk import LATE_INTEREST, TERMS, service
from tests.support.cli import Cli
from tests.support.events import funded, point_to_point
from tests.support.rows import picked

SHARES = {"Alder": "1800000", "Birch": "600000", "Mesa": "3600000"}
REFERENCE = "BAD-DEBT-2025-03-10"


def start(desk, last=1):
    oak = (
        funded(upgrade="Oak", sponsor=name, **TERMS | {"amount": x}) for name, x in SHARES.items()
    )
    desk.post(*oak, service("Cedar", 5, last=last, upgrade="Oak"))
    desk.close(1)
    desk.receive("Cedar", 1000, "02-10", id="CHECK")


def bad_debt(desk, borne_by, day="03-10", party="Cedar", **options):
    date = f"2025-{day}"
    return desk.ledger.bad_debt(party, date=date, borne_by=borne_by, reason="SECRET", **options)


def invoiced(desk, month):
    rows = desk.ledger.report("invoices register", month=f"2025-{month:02}")
    return dict(picked(rows, "party amount"))


def expenses(desk, day):
    rows = desk.report("trial-balance", day)
    return {
        r.account: r.debit - r.credit
        for r in rows
        if r.account.startswith("Expenses") and r.debit != r.credit
    }


def oak(desk, party, day, field):
    (row,) = desk.report("balances", day, party=party, upgrade="Oak")
    return getattr(row, field)


@pytest.mark.both_databases
def test_borne_by_payees_their_next_invoices_take_the_credit_back(desk):
    start(desk)
    desk.close(2)
    losses = picked(bad_debt(desk, "payees", dry_run=True).lines, "borne_by amount")
    assert losses == [("Alder", 1200), ("Birch", 400), ("Mesa", 2400)]
    bad_debt(desk, "payees")
    assert [desk.account("Cedar", day, "overdue to_cancel") for day in ("03-09", "03-10")] == [
        (4000, 0),
        (0, 4000),
    ]
    assert desk.payout("03-11") == {"Alder": 300, "Birch": 100, "Mesa": 600}
    desk.close(3)
    assert invoiced(desk, 3) == {"Alder": 1200, "Birch": 400, "Cedar": -4000, "Mesa": 2400}
    assert all(row[4:] == (0,) * 6 for row in desk.report("accounts", "04-30"))
    assert (desk.report("unpaid", "04-30"), expenses(desk, "04-30")) == ([], {})
    assert (oak(desk, "Mesa", "04-30", "receivable"), desk.payout("04-30")) == (0, {})
    own, payee = desk.page_one("Cedar", 3), desk.statement("Alder", "03-31")[0]
    assert "4,000.00 that you owed was recorded as a bad debt" in own
    assert "1,200.00 that Cedar owed you on Oak was recorded as a bad debt" in payee
    assert not any(word in payee for word in ("SECRET", "4,000", "2,400"))


@pytest.mark.parametrize("pays_out_first", [True, False])
def test_borne_by_the_provider_the_payees_are_paid_in_full(desk, pays_out_first):
    start(desk)
    desk.close(2)
    bad_debt(desk, "provider")
    sums = desk.payout("03-11") if pays_out_first else {}
    desk.close(3)
    assert invoiced(desk, 3) == {"Alder": 0, "Birch": 0, "Cedar": -4000, "Mesa": 0}
    assert sums | desk.payout("04-11") == {"Alder": 1500, "Birch": 500, "Mesa": 3000}
    assert all(row[4:] == (0,) * 6 for row in desk.report("accounts", "04-30"))
    assert (expenses(desk, "04-30"), desk.bank("04-30")) == ({"Expenses:BadDebts": 4000}, -4000)
    # Cedar can recover only what it really paid.
    assert oak(desk, "Cedar", "04-30", "credits_paid") == 1000
    assert "The provider pays it instead" in desk.page_one("Mesa", 3)


def test_what_the_provider_takes_over_is_not_called_point_to_point(desk):
    start(desk)
    bad_debt(desk, "provider", "02-25")
    desk.close(2)
    cli = Cli(desk.ledger.database.address.label)

    def labels(*command):
        printed = cli(*command, "--as-of", "2025-03-05").output.lower()
        return "provider" in printed, "point-to-point" in printed

    for report in ("credits", "unpaid", "aging", "aging by-party", "invoices"):
        assert labels(*report.split()) == (True, False), report
    desk.payout("03-01")
    debits = dict(picked(desk.report("trial-balance", "03-05", upgrade="Oak"), "account debit"))
    assert debits["Equity:ProviderAdjustments"] == 4000
    assert "Equity:PointToPointCredits" not in debits
    assert desk.flaws() == []


def test_a_payment_of_both_kinds_is_divided_between_their_accounts(desk):
    # 10 MW at 1,000 with a factor of a half earn 5,000 a month.
    reserved = point_to_point({"Elm": "0.5"}, date="2025-01-01", end="2025-02-28", mw="10")
    desk.post(reserved, service("Cedar", 3, last=1))
    desk.close(1)
    bad_debt(desk, "provider", "02-25")
    desk.close(2)
    assert desk.payout("03-02") == {"Mesa": 13000}
    debits = dict(picked(desk.report("trial-balance", "03-05", upgrade="Elm"), "account debit"))
    assert debits["Equity:PointToPointCredits"] == 10000
    assert debits["Equity:ProviderAdjustments"] == 3000


def test_it_cancels_the_old_month_and_not_the_month_that_bills_it(desk):
    start(desk, last=None)
    desk.receive("Cedar", 4000, "02-18")
    desk.payout("02-21")
    desk.close(2)
    bad_debt(desk, "payees", "03-31")
    desk.close(3)
    assert (invoiced(desk, 3)["Cedar"], desk.invoice("Cedar", 3).amount_due) == (0, 5000)
    assert desk.account("Cedar", "04-10") == (5000, 0)
    assert picked(desk.report("aging", "04-10"), "days_0_30 unpaid")[-1] == (3000, 3000)


def test_what_was_paid_out_already_is_the_providers_loss(desk):
    start(desk)
    desk.payout("02-21")
    desk.event("PaymentReturned", "02-25", payment="CHECK")
    assert picked(bad_debt(desk, "payees").lines, "borne_by amount")[-2:] == [
        ("Mesa", 2400),
        (None, 1000),
    ]
    desk.close(3, catch_up=True)
    assert desk.payout("04-11") == {}
    assert all(row[4:] == (0,) * 6 for row in desk.report("accounts", "04-30"))
    assert (expenses(desk, "04-30"), desk.report("aging by-party", "04-30")) == (
        {"Expenses:BadDebts": 1000},
        [],
    )


def test_a_wire_fee(desk):
    start(desk)
    desk.receive("Cedar", 3975, "02-18")
    bad_debt(desk, "provider", "02-19", invoice="INV-000003", amount="25")
    assert desk.payout("02-21") == {"Alder": 1500, "Birch": 500, "Mesa": 3000}
    assert desk.account("Cedar", "02-25", "overdue") == (0,)


def test_late_interest_is_the_providers_loss_and_stops(desk):
    desk.post(LATE_INTEREST)
    start(desk)
    desk.close(2)
    # 4,000 for the 8 days from 21 February.
    bad_debt(desk, "payees", "02-28")
    desk.close(3)
    assert desk.account("Cedar", "04-30") == (0, 0)
    assert str(expenses(desk, "04-30")["Expenses:BadDebts"]) == "6.40"


@pytest.mark.parametrize(("borne_by", "sent"), [("payees", False), ("provider", True)])
def test_an_owner_that_will_not_pay_for_its_roll_in(desk, borne_by, sent):
    desk.correct("U-Elm", owner="North Grid")
    desk.event("RollIn", "01-31", upgrade="Elm")
    desk.close(1)
    owed = desk.invoice("North Grid", 1).amount
    bad_debt(desk, borne_by, "02-25", "North Grid")
    sums = desk.payout("02-26")
    desk.close(2)
    assert (sums, desk.payout("03-05")) == ({"Mesa": owed} if sent else {}, {})
    assert all(row[4:] == (0,) * 6 for row in desk.report("accounts", "03-31"))
    assert desk.balance("Mesa", "03-31").roll_in_unpaid == 0


def test_a_roll_in_that_its_funder_loses_is_written_off_and_not_repaid(desk):
    def figures(day):
        row, (ahead,) = desk.balance("Mesa", day), desk.report("forecast", day, party="Mesa")
        return row.rolled_in, row.written_off, row.roll_in_unpaid, ahead.rolled_in

    desk.correct("U-Elm", owner="North Grid")
    desk.event("RollIn", "01-31", upgrade="Elm")
    desk.close(1)
    # Of 6,000,000 and its 31 days' interest.
    bad_debt(desk, "payees", "02-25", "North Grid", amount="5037200")
    assert figures("02-24") == (6037200, 0, 6037200, 1000000)
    assert figures("02-25") == (1000000, 5037200, 1000000, 1000000)
    desk.close(2)
    assert invoiced(desk, 2) == {"Mesa": 5037200, "North Grid": -5037200}
    assert figures("04-30") == (1000000, 5037200, 1000000, 1000000)
    told = " ".join(desk.statement("Mesa", "04-30"))
    assert "The owner repays 1,000,000.00. 5,037,200.00 was written off." in told
    for name, result in ("roll-in", "1,000,000.00"), ("write-off", "5,037,200.00"):
        steps = desk.report(f"explain {name}", "04-30", upgrade="Elm", party="Mesa")
        assert steps[-1].result == result
    assert (expenses(desk, "04-30"), desk.flaws()) == ({"Expenses:WrittenOff": 5037200}, [])
    desk.reverse("BAD-DEBT-2025-02-25")
    desk.close(3)
    assert figures("04-30") == (6037200, 0, 6037200, 6037200)


def test_a_partys_disputed_line_is_the_one_that_is_cancelled(desk):
    desk.post(service("Birch", 10), service("Birch", 5, upgrade="Yew"))
    desk.close(1)
    desk.event("InvoiceDisputed", "02-10", invoice="INV-000001", item="Yew", reason="Wrong")
    desk.receive("Birch", 10000, "02-15")
    assert picked(bad_debt(desk, "payees", party="Birch").lines, "payee amount") == [
        ("Bluff", 5000)
    ]
    assert desk.account("Birch", "03-10", "overdue disputed") == (0, 0)


def test_it_is_reversed_whole_before_or_after_it_is_billed(desk):
    start(desk)
    receipt = bad_debt(desk, "payees")
    with pytest.raises(Refused, match=f"reverse {REFERENCE}"):
        desk.reverse(receipt.positions[0])
    with pytest.raises(Refused, match="one part of a bad debt"):
        desk.correct(receipt.positions[1], amount="-1")
    desk.reverse(REFERENCE)
    assert desk.account("Cedar", "03-31") == (4000, 4000)
    bad_debt(desk, "payees")
    for month in range(2, 9):
        desk.close(month)
    # Cash that comes after all is held, and is not sent back.
    desk.receive("Cedar", 4000, "09-02")
    assert desk.payout("09-03") == {"Alder": 300, "Birch": 100, "Mesa": 600}
    desk.reverse(f"{REFERENCE}-2")
    desk.close(9)
    assert invoiced(desk, 9) == {"Alder": -1200, "Birch": -400, "Cedar": 4000, "Mesa": -2400}
    assert "A bad debt was reversed" in desk.page_one("Mesa", 9)
    assert desk.payout("10-03") == {"Alder": 1200, "Birch": 400, "Mesa": 2400}


def owed(desk, day):
    return {row.party: row.owed for row in desk.report("accounts", day) if row.owed}


@pytest.mark.parametrize("billed_first", [True, False])
@pytest.mark.parametrize(
    ("borne_by", "mw", "sent", "expense"),
    [
        # Cedar has paid 1,000. Of a line of 2,000, only the other 1,000 is lost.
        ("payees", "2", {"Alder": 300, "Birch": 100, "Mesa": 600}, 0),
        ("provider", "2", {"Alder": 600, "Birch": 200, "Mesa": 1200}, 1000),
        # Of a line of 500, nothing is, and Cedar gets back only what it paid too much.
        ("payees", "0.5", {"Alder": 150, "Birch": 50, "Cedar": 500, "Mesa": 300}, 0),
    ],
)
def test_a_correction_lowers_the_bad_debt_first(desk, billed_first, borne_by, mw, sent, expense):
    start(desk)
    desk.close(2)
    bad_debt(desk, borne_by)
    if billed_first:
        desk.close(3)
    desk.correct("Cedar-Oak", impact_mw=mw)
    desk.close(4 if billed_first else 3)
    sums = desk.payout("05-02")
    if refund := -owed(desk, "05-02").get("Cedar", 0):
        desk.event("PaymentSent", "05-02", party="Cedar", amount=str(refund))
        sums["Cedar"] = refund
    assert (sums, owed(desk, "05-03"), desk.report("unpaid", "05-03")) == (sent, {}, [])
    assert expenses(desk, "05-03") == ({"Expenses:BadDebts": expense} if expense else {})


def test_a_bad_debt_follows_a_correction_that_waited_and_one_that_is_undone(desk):
    start(desk)
    desk.correct("Cedar-Oak", impact_mw="2")
    bad_debt(desk, "payees", "02-25")
    desk.close(2)
    left = {"Alder": -300, "Birch": -100, "Mesa": -600}
    assert owed(desk, "02-28") == left
    desk.correct("Cedar-Oak", impact_mw="4")
    desk.close(3)
    assert owed(desk, "03-31") == left
    desk.reverse("BAD-DEBT-2025-02-25")
    desk.close(4)
    assert owed(desk, "04-30") == {"Alder": -1200, "Birch": -400, "Cedar": 3000, "Mesa": -2400}


def test_a_correction_of_a_charge_that_was_given_up_stops_the_close(desk):
    desk.correct("U-Elm", owner="North Grid")
    desk.event("RollIn", "01-10", upgrade="Elm")
    desk.close(1)
    bad_debt(desk, "payees", "02-25", "North Grid")
    desk.close(2)
    desk.correct("U-Elm", amount="5000000")
    # 1,000,000 and its ten days' interest.
    with pytest.raises(Refused, match=r"takes 1,002,000\.00 off.*reverse BAD-DEBT-2025-02-25"):
        desk.close(3)
    desk.reverse("BAD-DEBT-2025-02-25")
    desk.close(3)
    assert bad_debt(desk, "payees", "04-01", "North Grid").lines[0].amount == 5010000


def test_an_adjustment_that_waits_for_the_close_is_a_doubt(desk):
    start(desk)
    settled = {"upgrade": "Oak", "payer": "Cedar", "payee": "Mesa", "reason": "Settled"}
    desk.event("CreditAdjusted", "02-21", amount="-900", **settled)
    with pytest.raises(Refused, match=r"lower these credits by 900\.00"):
        bad_debt(desk, "payees")
    desk.close(2)
    assert sum(row.amount for row in bad_debt(desk, "payees").lines) == 3100


def test_cash_that_may_be_for_the_bad_debt_has_a_warning(desk):
    start(desk, last=2)
    desk.close(2)
    number = desk.invoice("Cedar", 1).number
    bad_debt(desk, "payees", invoice=number)
    assert desk.receive("Cedar", 2000, "03-12").warnings == []
    for amount, day, named in (100, "03-13", {"invoice": number}), (7000, "03-25", {}):
        (warning,) = desk.receive("Cedar", amount, day, **named).warnings
        assert f"reverse {REFERENCE}" in warning


def test_an_invoice_shows_it_apart_from_the_months_own_credit(desk):
    def rows(month):
        return picked(desk.lines("Mesa", month, "credits receivable"), "description amount")

    start(desk, last=2)
    bad_debt(desk, "provider", "02-25")
    desk.close(2)
    billed = [("From Cedar (bad debt)", 2400), ("From the provider (bad debt)", -2400)]
    assert sorted(rows(2)) == [("From Cedar", -3000), *billed]
    desk.payout("03-01")
    assert "point-to-point" not in " ".join(desk.statement("Mesa", "03-01"))
    desk.reverse("BAD-DEBT-2025-02-25")
    desk.close(3)
    assert sorted(rows(3)) == [(words, -amount) for words, amount in billed]
    assert sorted(rows(2))[1:] == billed


def test_only_the_ledger_says_that_an_adjustment_is_a_bad_debt(desk):
    start(desk)
    fields = {"upgrade": "Oak", "payer": "Cedar", "payee": "Mesa", "amount": "-5", "reason": "x"}
    with pytest.raises(Refused, match="Only the ledger fills this in"):
        desk.event("CreditAdjusted", "02-21", arises_from="bad_debt", **fields)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"invoice": "INV-000099"}, "There is no invoice"),
        ({"invoice": "INV-000001"}, "was issued to 'Alder'"),
        ({"amount": "3000.01"}, "Only 3,000.00 is unpaid by 'Cedar'"),
        ({"amount": "0"}, "above zero"),
        ({"party": "Mesa"}, "Nothing is unpaid by 'Mesa'"),
        ({"day": "01-30"}, "Nothing is unpaid"),
    ],
)
def test_a_bad_debt_that_cannot_be_is_refused(desk, options, message):
    start(desk)
    bad_debt(desk, "payees", "03-20", amount="1000")
    with pytest.raises(LedgerError, match=message):
        bad_debt(desk, "payees", **options)


def test_a_line_that_was_brought_forward(desk):
    old = {"date": "2025-03-31", "upgrade": "Elm"}
    unpaid = {"payer": "Alder", "payee": "Mesa", "amount": "700", "month": "2025-01"}
    balances = (("Elm", "Mesa"), ("Yew", "Bluff"))
    desk.post(
        service("Alder", 30, last=1),
        *(
            old | {"type": "BalanceBroughtForward", "upgrade": u, "party": p, "balance": "9000"}
            for u, p in balances
        ),
        old | unpaid | {"type": "UnpaidBroughtForward", "invoice": "Q1-7"},
    )
    bad_debt(desk, "payees", "03-31", "Alder", invoice="q1-7")
    assert desk.account("Alder", "04-01") == (700, 0)
    desk.close(4)
    assert invoiced(desk, 4) == {"Alder": -700, "Mesa": 700}
    assert all(row[4:] == (0,) * 6 for row in desk.report("accounts", "05-31"))
