"""The owner's debt at a roll-in. See `desk` for the invented market.

Elm is rolled in on 1 March, when Mesa has 6,000,000 and 60 days' interest to recover.
"""

import pytest

from gridledger import LedgerError, Refused
from tests.subledger.desk import service
from tests.support.portal import Portal, text_of
from tests.support.rows import picked

SUM = 6_072_000


@pytest.fixture
def rolled_in(desk):
    desk.correct("U-Elm", owner="North Grid")
    desk.event("RollIn", "03-01", upgrade="Elm")
    return desk


def test_the_owner_is_invoiced_and_the_funder_is_paid_as_it_pays(rolled_in):
    desk = rolled_in
    assert picked(desk.close(3).invoices, "party amount") == [("Mesa", -SUM), ("North Grid", SUM)]
    assert (desk.payout("04-01"), desk.bank("04-01")) == ({}, 0)
    desk.receive("north grid", 1_000_000, "04-10")
    assert desk.account("North Grid", "04-21", "overdue overpaid") == (SUM - 1_000_000, 0)
    assert desk.payout("04-21") == {"Mesa": 1_000_000}
    assert desk.balance("Mesa", "04-21").roll_in_unpaid == SUM - 1_000_000
    accounts = [row.account for row in desk.report("trial-balance", "04-21")]
    assert ("Expenses:RollInPayments" in accounts, desk.bank("04-21")) == (False, 0)


@pytest.mark.parametrize(("issuer", "payer"), [("Prairie", "North Grid"), ("NORTH GRID", None)])
def test_whoever_owes_it_the_funder_sees_it_until_it_is_paid(rolled_in, issuer, payer):
    desk = rolled_in
    desk.post({"type": "IssuerSet", "name": issuer})
    assert desk.balance("Mesa", "03-31").roll_in_unpaid == 0
    desk.close(3)
    assert desk.balance("Mesa", "03-31").roll_in_unpaid == SUM
    aged = desk.report("aging", "04-01")
    assert picked(aged, "payer payee days_31_60 roll_in_unpaid") == [(payer, "Mesa", SUM, SUM)]
    assert "Unpaid roll-in to you 6,072,000.00" in desk.statement("Mesa", "03-31")[0]
    client = Portal(desk.ledger, "Mesa").client("party")
    page = text_of(client.get("/party", params={"as_of": "2025-03-31"}))
    assert f"+$6,072,000.00 due to you for a roll-in From {payer or 'the provider'}" in page
    assert desk.payout("04-21") == ({} if payer else {"Mesa": SUM})


def test_the_provider_stays_the_owner_when_it_changes_its_name(rolled_in):
    rolled_in.post({"type": "IssuerSet", "name": "North Grid"})
    rolled_in.close(3)
    rolled_in.post({"type": "IssuerSet", "name": "Northern Grid Holdings"})
    assert rolled_in.ledger.report("resettlement") == []


def test_with_no_owner_it_is_a_doubt_once(desk):
    desk.event("RollIn", "03-01", upgrade="Elm")
    with pytest.raises(Refused, match=r"(?s)has no owner.*6,072,000\.00.*--accept no-owner"):
        desk.close(3)
    desk.close(3, accept="no-owner")
    desk.correct("U-Elm", amount="5000000")
    assert picked(desk.close(4).invoices, "party amount") == [("Mesa", 1_012_000)]


def test_an_owner_that_is_named_after_the_provider_paid_repays_the_provider(desk):
    desk.event("RollIn", "03-01", upgrade="Elm")
    desk.close(3, accept="no-owner")
    desk.payout("04-21")
    desk.event("UpgradeTermsRevised", "02-01", upgrade="Elm", owner="North Grid")
    assert picked(desk.ledger.report("resettlement"), "payer payee difference") == [
        ("Mesa", None, SUM),
        ("North Grid", "Mesa", SUM),
    ]
    assert picked(desk.close(4).invoices, "party amount") == [("Mesa", 0), ("North Grid", SUM)]
    assert desk.balance("Mesa", "04-30").roll_in_unpaid == 0
    desk.receive("North Grid", SUM, "05-10")
    assert (desk.payout("05-21"), desk.bank("05-21")) == ({}, 0)


def test_a_returned_roll_in_payment_is_unpaid_again(rolled_in):
    desk = rolled_in
    desk.close(3)
    desk.receive("North Grid", SUM, "04-10")
    (sent,) = desk.ledger.payout(date="2025-04-21").lines
    desk.event("PaymentReturned", "04-25", payment=sent.reference)
    assert [desk.balance("Mesa", day).roll_in_unpaid for day in ("04-24", "04-25")] == [0, SUM]
    assert desk.payout("04-28") == {"Mesa": SUM}


def test_an_owner_owes_itself_nothing(desk):
    desk.correct("U-Elm", owner="mesa")
    desk.event("RollIn", "03-01", upgrade="Elm")
    assert [invoice.amount for invoice in desk.close(3).invoices] == [0]


def test_an_owner_sees_its_own_debt_and_no_customer_of_the_upgrade(rolled_in):
    desk = rolled_in
    desk.post(service("Alder", 30))
    desk.close(3, catch_up=True)
    client, day = Portal(desk.ledger, "North Grid").client("party"), {"as_of": "2025-04-01"}
    page = text_of(client.get("/party", params=day))
    # Alder owes two months of 30,000, which the owner does not pay.
    assert "−$6,012,000.00 due from you for a roll-in" in page
    asked = [("/upgrade", {"name": "Elm"}), ("/reports/explain/invoice", {"month": "2025-03"})]
    reports = "balances net-rr flows credits shares timeline aging unpaid invoices statement"
    asked += [(f"/api/v1/reports/{name}", {"upgrade": "Elm"}) for name in reports.split()]
    for path, query in asked:
        answer = client.get(path, params=query | day)
        assert (answer.status_code, "Alder" in page + answer.text) == (200, False), path


def test_an_owner_that_paid_a_funder_directly_is_told_how_to_record_it(rolled_in):
    desk = rolled_in
    desk.close(3)
    with pytest.raises(LedgerError, match="post a PaymentSent to the funder too"):
        desk.pay("04-10", payer="North Grid", amount=SUM)
    desk.receive("North Grid", SUM, "04-10")
    desk.event("PaymentSent", "04-10", party="Mesa", amount=SUM)
    assert (desk.payout("04-21"), desk.balance("Mesa", "04-21").roll_in_unpaid) == ({}, 0)


def test_the_owners_statement_has_its_debt(rolled_in, cli):
    rolled_in.close(3)
    assert "North Grid Mesa 0.00 6,072,000.00" in rolled_in.statement("North Grid", "03-31")[0]
    text = cli("statement", "North Grid", "--to", "2025-03-31").stdout
    assert "North Grid owes Mesa 6,072,000.00 for the roll-in of Elm." in text
