"""`verify` finds each of the five invariants broken, and `payout` refuses to break the second.

A subledger that is wrong is made here by forging its snapshot, and by swapping one of its rules.
"""

import pytest

from gridledger import LedgerError
from ledger.core.errors import Source
from ledger.crediting.events import CreditPaid
from ledger.events.draft import Draft
from ledger.posting.request import Request
from ledger.subledger.events.cash import PaymentSent, PayoutMade
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import DirectCash
from projections.general_ledger import provider_book
from projections.payouts import funding
from projections.subledger import entries, snapshot_store
from projections.subledger.subledger import Subledger
from tests.subledger.desk import Desk, service


@pytest.fixture
def desk(ledger):
    desk = Desk(ledger)
    desk.january_paid()
    assert desk.flaws() == []
    return desk


def test_1_cash_on_another_day_than_it_moved(desk, monkeypatch):
    real = provider_book.ProviderBook.cash
    monkeypatch.setattr(
        provider_book.ProviderBook,
        "cash",
        lambda book: (t._replace(day=t.day + 1) for t in real(book)),
    )
    assert desk.flaws() == [
        "The trial balance moves the bank account by 0.00 on 2025-02-10, and the log 30,000.00."
    ]


def test_2_a_payout_of_cash_that_never_came_is_named_with_its_remedy(desk):
    """As an earlier release could post one."""
    desk.post(service("Birch", 10, 2))
    desk.close(2)
    draft, dated = Draft(reference="PAYOUT-2025-03-21"), {"date": "2025-03-21", "amount": "10000"}
    paid = {"id": "PAYOUT-2025-03-21/1", "upgrade": "Elm", "payer": "Birch", "payee": "Mesa"}
    draft.add_as(PayoutMade, Source("old"), {"date": "2025-03-21", "credits": 1})
    draft.add_as(CreditPaid, Source("old"), dated | paid)
    draft.add_as(PaymentSent, Source("old"), dated | {"id": "PAYOUT-2025-03-21/2", "party": "Mesa"})
    ledger, check = desk.ledger, lambda log: desk.ledger.check(draft, log, Request("payout"))
    made = ledger.append(check(ledger.view()), check).entries[0]

    # Cash that is posted afterwards was not there when it was sent.
    desk.receive("Birch", 10000, "03-10")
    (failed,) = (check for check in ledger.verify() if check.result != "ok")
    assert failed.position == made.position
    assert failed.detail.startswith(
        "PAYOUT-2025-03-21 spent 10,000.00 more than was held for 'Birch'. "
        "`gridledger reverse PAYOUT-2025-03-21` voids it."
    )
    desk.reverse("PAYOUT-2025-03-21")
    assert (desk.payout("03-21"), desk.flaws()) == ({"Mesa": 10000}, [])


def test_2_payout_refuses_to_spend_what_is_not_held(desk, monkeypatch):
    desk.post(service("Birch", 10, 2))
    desk.close(2)
    monkeypatch.setattr(funding, "clear", lambda debts, cash: debts)
    with pytest.raises(LedgerError, match=r"10,000\.00 more than is held for 'Birch'"):
        desk.payout("03-21")


def test_2_payout_refuses_while_the_two_levels_disagree(desk):
    desk.post(service("Birch", 10, 2))
    for month in range(2, 8):
        desk.close(month)
    with desk.ledger.database.reading() as connection:
        snapshot = snapshot_store.read(connection, desk.ledger.view()).snapshot
    dict(snapshot.credit_lines)["Elm", "Birch", "Mesa"].unpaid["2025-02"] += 500
    snapshot_store.store(desk.ledger.database, desk.ledger.view(), snapshot)
    with pytest.raises(LedgerError, match=r"0\.00 for 'Birch' by its cash, and 5\.00 by its lines"):
        desk.payout("08-21")


def test_3_cash_received_that_falls(desk, monkeypatch):
    def netted(party, totals_of):
        return [DirectCash(739330, -5, -5)] if party == "Alder" else []

    monkeypatch.setattr(entries, "_direct_cash", netted)
    desk.ledger.replay(everything=True)
    assert desk.flaws() == ["What was received from 'Alder' falls on 2025-03-20."]


def test_4_a_receivable_that_is_no_line(desk, monkeypatch):
    desk.post(service("Birch", 10, 2, 2))
    monkeypatch.setattr(Subledger, "accrued_lines", {})
    assert desk.flaws() == [
        "On 'Elm', 'Mesa' has 10,000.00 receivable, and its unpaid lines come to 0.00."
    ]


def test_4_a_refund_of_what_rule_9_counted_as_due_is_named_with_its_remedy(ledger):
    desk = Desk(ledger)
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.paid_by_hand(30000, "02-21", id="HAND")
    desk.event("RollIn", "03-01", upgrade="Elm")
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(2)
    desk.pay("03-10")
    (flaw,) = desk.flaws()
    assert "'Mesa' has 20,000.00 receivable" in flaw
    assert "record it with `gridledger pay`" in flaw
    desk.reverse("HAND")
    desk.pay("02-21", payer="Alder", amount=30000)
    assert (desk.flaws(), desk.balance("Mesa", "03-31").rolled_in) == ([], 6_061_952)


def test_5_an_account_that_disagrees_with_its_lines(desk, monkeypatch):
    monkeypatch.setattr(Account, "owed", property(lambda account: 1))
    assert desk.flaws() == ["'Alder' owes 0.01, against 0.00 in its lines less its cash."]


def test_5_an_overdue_sum_that_is_on_no_invoice(desk, monkeypatch):
    monkeypatch.setattr(Account, "overdue", property(lambda account: 1))
    assert desk.flaws() == ["'Alder' has overdue 0.01, against 0.00 in its aged invoices."]
