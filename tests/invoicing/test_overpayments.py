import pytest

from projections.crediting import overpayments
from tests.support.events import paid, reversal, roll_in


def test_paying_what_is_due_draws_no_warning(market):
    assert market.post([paid("18000", payer="A"), paid("6000", payer="B")]).warnings == []


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_cent_beyond_what_is_due_is_recorded_with_a_warning(market, dry_run):
    receipt = market.post([paid("6000", payer="B"), paid("18000.01", payer="A")], dry_run=dry_run)
    assert len(receipt.entries) == 2
    assert receipt.warnings == [
        "events, line 2: By 2007-02-15, 'A' had paid 'PS1' 0.01 more than was due on 'U1'."
    ]


def test_point_to_point_revenue_that_was_never_earned_is_warned_of(market):
    assert "point-to-point revenue had paid 'PS1' 5.00" in market.post([paid("5")]).warnings[0]


def test_a_back_dated_duplicate_is_caught_by_the_payments_after_it(market):
    market.post([paid("18000", "2007-02-15", payer="A"), paid("18000", "2007-03-15", payer="A")])
    (warning,) = market.post([paid("18000", "2007-03-05", payer="A")]).warnings
    assert "By 2007-03-15, 'A' had paid 'PS1' 18,000.00 more" in warning


def test_a_program_that_posts_again_and_again_sees_what_came_in_between(market):
    assert market.post([paid("36000", "2007-03-15", payer="A")]).warnings == []
    assert market.post([paid("17000", "2007-04-15", payer="A")]).warnings == []
    # March's 18,000 is no longer due.
    market.post([{"type": "ServiceEnded", "service": "NITS-A", "date": "2007-02-28"}])
    tried = market.post([paid("2", "2007-04-20", payer="A")], dry_run=True)
    assert "'A' had paid 'PS1' 17,002.00 more" in tried.warnings[0]
    (warning,) = market.post([paid("1", "2007-05-20", payer="A")]).warnings
    assert "'A' had paid 'PS1' 17,001.00 more" in warning


def test_a_replacement_is_judged_without_the_payment_it_replaces(market):
    market.post([paid("17000", payer="A", id="first")])
    assert market.post([reversal("first"), paid("18000", payer="A")]).warnings == []


def test_the_last_credits_are_due_on_the_end_date(market):
    market.post([roll_in("2007-02-15")])
    assert market.post([paid("27000", "2007-02-16", payer="A")]).warnings == []


def test_a_missing_rate_stops_the_comparison_and_not_the_posting(market):
    receipt = market.post([paid("999999999", "2046-02-15", payer="A")], accept="future")
    assert (len(receipt.entries), receipt.warnings) == (1, [])
    assert "has no interest rate" in receipt.notes[-1]


def test_a_long_history_is_compared_by_each_partys_totals(market, monkeypatch):
    monkeypatch.setattr(overpayments, "MOST_YEARS_IN_DETAIL", 1)
    monkeypatch.setattr(overpayments, "MOST_YEARS", 1)
    assert "needs a long replay" in market.post([paid("600000", "2010-01-15", payer="A")]).notes[0]
    market.balances("2009-12-31")
    # 36 months at 30,000 were due from A, and at 24,000 to PS1.
    assert market.post([paid("480001", "2010-01-20", payer="A")]).warnings == [
        "events, line 1: By 2010-01-20, 'PS1' had received 216,001.00 more than was due on 'U1'.",
        "events, line 1: By 2010-01-20, 'A' had paid 1.00 more than was due on 'U1'.",
    ]


def test_a_very_large_batch_is_not_compared_and_says_so(market, monkeypatch):
    monkeypatch.setattr(overpayments, "MOST_PAYMENTS", 2)
    receipt = market.post([paid("99999", payer="A")] * 3)
    assert (len(receipt.entries), receipt.warnings) == (3, [])
    assert "there are over 2" in receipt.notes[0]


def test_paying_an_invoiced_line_that_was_since_corrected_is_no_overpayment(market):
    market.close_month("2007-01")
    market.post([{"type": "ServiceEnded", "service": "NITS-A", "date": "2007-01-10"}])
    assert market.post([paid("18000", payer="A")]).warnings == []
    (warning,) = market.post([paid("12005", payer="A", payee="PS2")]).warnings
    assert "5.00 more than was due" in warning
