"""What a cut-over refuses posts nothing, and the message names the cause. So with its doubts."""

import pytest

from ledger.core.errors import LedgerError, Refused
from tests.cutover.conftest import DAY, OPENING, balance, unpaid
from tests.support.events import funded, network, paid, point_to_point, roll_in

ISSUER = {"type": "IssuerSet", "name": "Prairie Grid"}
MESAS_SERVICE = network("Mesa", date="2010-01-01", impacts=[{"upgrade": "Elm", "impact_mw": "1"}])


def assert_stopped(desk, events, cause, doubt=None):
    head = desk.ledger.report("log")[-1].position
    with pytest.raises(Refused, match=cause) as refusal:
        desk.post(*events)
    assert {getattr(fault, "kind", None) for fault in refusal.value.faults} == {doubt}
    assert desk.ledger.report("log")[-1].position == head


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([balance(upgrade="Elk")], "There is no upgrade 'Elk'"),
        ([unpaid(upgrade="Elk")], "There is no upgrade 'Elk'"),
        ([unpaid(upgrade="Elk", payee=None)], "There is no upgrade 'Elk'"),
        ([unpaid(upgrade=None, roll_in="Elk")], "There is no upgrade 'Elk'"),
        ([unpaid(upgrade=None, roll_in="Elm")], "had not been rolled in by the cut-over"),
        ([unpaid(date="2024-09-30")], "second cut-over day"),
        ([balance(amount="5")], "two balances for one account, 'Mesa' on 'Elm'"),
        ([balance("Birch", date="2024-11-30")], "a quarter's last day"),
        ([unpaid(payer=None, payee=None)], "no payer and no payee"),
        ([unpaid(payer="Mesa")], "Nobody owes itself"),
        ([unpaid("0")], "It is zero"),
        ([unpaid(month="2025-01")], "after the cut-over"),
        ([unpaid(invoice="A, B")], "several numbers"),
        ([unpaid(roll_in="Elm")], "the row is a credit"),
        ([unpaid(invoice="A-1"), unpaid(payer="Cedar", invoice="a-1")], "of both 'Birch' and"),
        ([balance("Birch", written_off="1")], "had not ended by the cut-over"),
        ([funded(date="2025-02-01"), balance("PS1", upgrade="U1")], "first funded later"),
        ([MESAS_SERVICE, roll_in("2025-06-01", "Elm")], "needs the credits_paid of 'Mesa'"),
    ],
)
def test_a_faulty_cutover_is_refused(facts, events, cause):
    assert_stopped(facts, [balance(), *events], cause)


def test_a_later_batch_cannot_bring_a_second_day_or_a_second_balance(desk):
    assert_stopped(desk, [unpaid(date="2025-03-31")], f"A ledger has one, and that is {DAY}")
    assert_stopped(desk, [balance(amount="5", id="AGAIN")], "two balances for one account")


@pytest.mark.parametrize("month", ["2024-12", "2025-01"])
def test_a_cutover_in_or_before_a_closed_month_is_refused(ledger, month):
    ledger.post([funded(upgrade="Elm", sponsor="Mesa")])
    ledger.close_month(month)
    with pytest.raises(Refused, match=f"{month} is closed, and a cut-over cannot be in or before"):
        ledger.post([balance()])


def test_a_ledger_with_earlier_closes_can_start_again_from_its_own_export(market, tmp_path):
    market.close_month("2007-03", catch_up=True, due="2007-04-20")
    market.post(
        [{"type": "PaymentReceived", "date": "2007-04-10", "party": "A", "amount": "15000"}]
    )
    market.payout(date="2007-04-11")
    market.export("opening", tmp_path / "opening.csv", as_of="2007-06-30")
    before = market.report("balances", as_of="2007-12-31")
    with pytest.raises(Refused, match="closed months of its own"):
        market.post_files(tmp_path / "opening.csv")
    market.post_files(tmp_path / "opening.csv", accept=["state", "date"])

    receipt = market.close_month("2007-07", catch_up=True)
    assert [(row.amount, row.amount_due) for row in receipt.invoices if row.party == "A"] == [
        (30_000, 195_000)
    ]
    assert market.report("balances", as_of="2007-12-31") == before
    assert {check.result for check in market.verify()} == {"ok"}


def test_the_old_books_months_cannot_be_closed_or_paid_out(desk):
    for catch_up in (False, True):
        with pytest.raises(LedgerError, match="first month to close is 2025-01"):
            desk.ledger.close_month("2024-12", catch_up=catch_up)
    desk.post(unpaid("5", payer=None))
    with pytest.raises(Refused, match="The ledger starts later"):
        desk.ledger.payout(date=DAY, accept=["date"])


def test_a_roll_in_waits_for_the_credits_paid_of_a_funder_that_had_service(desk):
    desk.post(MESAS_SERVICE)
    assert_stopped(desk, [roll_in("2025-06-01", "Elm")], "credits_paid of 'Mesa'.*never guessed")
    with pytest.raises(LedgerError, match="credits_paid of 'Mesa'"):
        desk.ledger.report("forecast roll-in", upgrade="Elm", on="2025-06-01", as_of="2025-01-31")
    sold = {"type": "CreditsAssigned", "upgrade": "Elm", "assignor": "Mesa", "assignee": "Bank"}
    assert_stopped(desk, [sold | {"date": "2025-02-01"}], "The assignment of 'Elm' on 2025-02-01")
    desk.correct("MESA", credits_paid="0")
    desk.post(roll_in("2025-06-01", "Elm"))


def test_a_funder_with_no_row_is_asked_about_once_and_is_at_zero(facts):
    events = [funded(upgrade="Oak", sponsor="Bluff"), *OPENING]
    assert_stopped(facts, events, "'Bluff' funded 'Oak', which has not ended", "incomplete")
    facts.post(*events, accept=["incomplete"])
    assert facts.balance("Bluff", "03-31").balance == 0
    facts.post(funded(upgrade="Oak", sponsor="Bluff", date="2025-02-01", amount="5"))
    facts.correct("MESA", balance="1")
    assert_stopped(facts, [funded(upgrade="Yew", sponsor="Dale")], "'Dale' funded", "incomplete")
    with pytest.raises(Refused, match="'Mesa' funded 'Elm'"):
        facts.reverse("MESA")


EARLY = [
    paid("10000", DAY, upgrade="Elm", payer="Birch", payee="Mesa"),
    paid("10000", "2019-01-01", upgrade="Elm", payee="Mesa"),
    {"type": "PaymentReceived", "date": DAY, "party": "Birch", "amount": "10000"},
    {"type": "PaymentSent", "date": "2024-01-01", "party": "Mesa", "amount": "10000"},
]


@pytest.mark.parametrize("payment", EARLY)
@pytest.mark.parametrize("is_posted_first", [False, True])
def test_a_payment_by_the_cutover_is_a_doubt_and_moves_nothing(facts, payment, is_posted_first):
    first, second = ([payment], OPENING) if is_posted_first else (OPENING, [payment])
    facts.post(*first)
    assert_stopped(facts, second, "on or before the cut-over", "date")
    facts.post(*second, accept=["date"])
    (mesa,) = facts.ledger.report("balances", as_of=DAY, party="Mesa")
    assert (mesa.balance, mesa.receivable) == (6_000_000, 20_000)
    assert facts.account("Birch", "01-01")[0] == 20_000
    assert facts.flaws() == []


def test_a_receipt_of_the_old_books_that_comes_back_is_owed_again(desk):
    desk.post(EARLY[2] | {"id": "CHEQUE"}, accept=["date"])
    desk.event("PaymentReturned", "01-04", payment="CHEQUE")
    assert desk.account("Birch", "01-05")[0] == 30_000
    assert desk.flaws() == []


def test_an_adjustment_that_would_never_be_billed_is_a_doubt(desk):
    sides = {"upgrade": "Elm", "payee": "Mesa", "amount": "5", "reason": "Agreed"}
    assert_stopped(desk, [{"type": "CreditAdjusted", "date": DAY, **sides}], "never be", "date")


def test_an_old_number_must_be_the_partys_and_cannot_vanish_under_a_receipt(desk):
    receipt = {"type": "PaymentReceived", "date": "2025-01-09", "party": "Birch", "amount": "5"}
    assert_stopped(desk, [receipt | {"invoice": "TX-1"}], "'TX-1' is not an invoice number")
    assert_stopped(desk, [receipt | {"party": "Mesa", "invoice": "TX-107"}], "issued to 'Birch'")
    desk.post(receipt | {"invoice": "TX-107"})
    with pytest.raises(Refused, match="names TX-107"):
        desk.reverse("NOV")
    desk.close(1)
    assert_stopped(
        desk, [unpaid("5", payer="Cedar", invoice="INV-1")], "has issued INV-000001 itself"
    )


@pytest.mark.parametrize(
    ("day", "cause"), [("2025-02-28", "not a quarter's last day"), ("2024-09-30", "starts later")]
)
def test_an_export_needs_a_quarters_end_that_the_ledger_has(desk, tmp_path, day, cause):
    with pytest.raises(LedgerError, match=cause):
        desk.ledger.export("opening", tmp_path / "opening.xlsx", as_of=day)
    assert not (tmp_path / "opening.xlsx").exists()


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([unpaid(payer="(point-to-point)")], "If it is the provider, leave the payer blank"),
        ([unpaid(upgrade=None, payee="The Provider")], "leave the payee blank"),
        ([ISSUER, unpaid(payer="Prairie Grid")], "'Prairie Grid' would be a party"),
        ([point_to_point({"Elm": "0.2"}, end="2007-02-28"), unpaid(payer="P")], "only point-to"),
        (
            [roll_in("2020-01-01", "Elm"), unpaid()],
            "'Mesa' is 5,990,000.00 more than its unpaid credits",
        ),
    ],
)
def test_a_row_that_would_misplace_money_is_a_doubt(facts, events, cause):
    assert_stopped(facts, [balance(), *events], cause, "implausible")


def test_a_roll_in_that_is_posted_late_cannot_strand_a_balance_unasked(facts):
    facts.post(balance())
    assert_stopped(facts, [roll_in("2020-01-01", "Elm")], "never be credited", "implausible")
    facts.post(roll_in("2020-01-01", "Elm"), accept=["implausible"])
    facts.post(unpaid("5", upgrade=None, payee=None))


def test_an_unpaid_sum_cannot_fall_below_its_bad_debt(desk):
    order = {"date": "2025-01-10", "borne_by": "payees", "reason": "Bankrupt"}
    desk.ledger.bad_debt("Birch", invoice="TX-107", amount="6000", **order)
    with pytest.raises(Refused, match=r"cancels 6,000\.00 of Elm for 2024-11"):
        desk.correct("NOV", amount="5999.99")
    desk.correct("NOV", amount="6000")
    desk.reverse("DEC")
    desk.close(1)
    assert desk.account("Birch", "02-01") == (10_000, 0)


def test_to_take_the_whole_cutover_from_under_a_close_is_a_doubt(facts):
    facts.post(balance(id="MESA"))
    facts.close(1)
    with pytest.raises(Refused, match="leaves no cut-over, and the close of 2025-01"):
        facts.reverse("MESA")
