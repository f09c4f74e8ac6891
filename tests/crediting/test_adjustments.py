"""CreditAdjusted. With no interest, and 25 MW of 100, A owes PS1 25,000 a month."""

from decimal import Decimal

import pytest

from ledger.core.errors import Refused
from tests.support.events import adjusted, funded, network, paid, rates, reversal, roll_in


@pytest.fixture
def books(ledger):
    ledger.post([*rates("0", 2006, 2007, 2008), funded(service_life_years=1), network("A", "25")])
    return ledger


def account(ledger, party, day):
    (row,) = ledger.balances(as_of=day, party=party)
    return row


def lines(ledger, **options):
    return [(row.payer, row.amount) for row in ledger.credits(**options)]


def doubted(ledger, event):
    with pytest.raises(Refused) as refusal:
        ledger.post([event])
    (doubt,) = refusal.value.faults
    return doubt


def test_it_counts_from_its_day_and_joins_the_months_line(books):
    books.post([adjusted("-400")])
    assert account(books, "PS1", "2007-02-13").receivable == 25_000
    assert account(books, "PS1", "2007-02-14").receivable == 24_600
    assert account(books, "A", "2007-02-14").payable == 24_600
    assert lines(books, month="2007-02", as_of="2007-02-14") == [("A", -400)]
    assert lines(books, month="2007-02") == [("A", 24_600)]
    (aged,) = books.report("aging", as_of="2007-02-14")
    assert (aged.days_0_30, aged.overpaid, aged.unpaid) == (24_600, 0, 24_600)


def test_a_close_bills_it_and_its_reversal(books):
    position = books.post([adjusted("700")]).positions[0]
    books.close_month("2007-02", catch_up=True)
    books.post([reversal(position)])
    (row,) = books.report("resettlement")
    assert (row.month, row.issued, row.recomputed) == ("2007-02", 25_700, 25_000)
    assert {check.result for check in books.verify()} == {"ok"}


def test_it_uses_up_the_room(books):
    books.post([adjusted("965000")])
    assert lines(books, from_="2007-02", to="2007-03") == [("A", 975_000)]


def test_beyond_the_room_it_is_a_doubt_and_is_not_capped(books):
    doubt = doubted(books, adjusted("975000.01"))
    assert (doubt.kind, doubt.at_stake) == ("implausible", Decimal("0.01"))
    books.post([adjusted("980000")], accept="implausible")
    assert account(books, "PS1", "2007-06-30").receivable == 1_005_000


def test_a_later_refund_takes_back_only_itself(books):
    books.post([adjusted("980000")], accept="implausible")
    books.post(
        [funded(date="2007-03-05", amount="-100", service_life_years=1)], accept="implausible"
    )
    assert lines(books, from_="2007-03", to="2007-06") == [(None, -100)]


def test_taking_back_more_than_fell_due_is_a_doubt(books):
    assert doubted(books, adjusted("-26000")).at_stake == 1_000


def test_after_the_end_it_changes_both_write_offs(books):
    late = adjusted("-1200", "2008-03-03")
    assert "ended on 2008-01-01" in doubted(books, late).problem
    books.post([late], accept="date")
    sponsor, customer = (account(books, party, "2008-03-31") for party in ("PS1", "A"))
    assert (sponsor.written_off, sponsor.balance, sponsor.receivable) == (701_200, 298_800, 298_800)
    assert (customer.written_off, customer.balance) == (298_800, -298_800)
    steps = books.report("explain write-off", upgrade="U1", party="PS1", as_of="2008-03-31")
    assert [step.result for step in steps[-2:]] == ["700,000.00", "701,200.00"]
    assert {check.result for check in books.verify()} == {"ok"}


def test_rule_9s_ratio_leaves_it_out(books):
    """PS1 owes 50,000 by an adjustment. Counted as a network credit, that would cut its part."""
    books.post([adjusted("50000", payer="PS1", payee="A")], accept="implausible")
    books.post([roll_in("2007-03-01")])
    sponsor = account(books, "PS1", "2007-03-01")
    assert (sponsor.rolled_in, sponsor.written_off) == (1_000_000, 0)


def test_its_explanation_keeps_the_reason_from_a_party(books):
    books.post([adjusted("-400", reason="Docket 7"), paid("100", payer="A")])
    line = {"upgrade": "U1", "month": "2007-02", "payer": "A", "payee": "PS1"}
    steps = books.report("explain credit", **line)
    assert [step.result for step in steps[-3:]] == ["25,000.00", "-400.00", "24,600.00"]
    assert "Docket 7" in steps[-2].working
    assert "Docket 7" not in str(list(books.report("explain credit", party="A", **line)))


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"upgrade": "U9"}, "upgrade"),
        ({"payer": "Nobody"}, "payer"),
        ({"payer": "PS1"}, "payer"),
        ({"date": "2006-01-01"}, "date"),
        ({"amount": "0"}, "amount"),
    ],
)
def test_what_is_refused(books, fields, field):
    assert doubted(books, adjusted("5") | fields).field == field
