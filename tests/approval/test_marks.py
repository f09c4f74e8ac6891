"""Which events the log shows as unapproved, and that nobody can forge the mark."""

import pytest
from freezegun import freeze_time

from gridledger import Ledger, Refused
from ledger.approval.aggregates import approval_required
from ledger.approval.events import PostingApproved
from tests.support.events import funded, paid, reversal

ON, OFF = ({"type": "ApprovalRequired", "required": word} for word in ("yes", "no"))


def marks(ledger):
    return [row.approval for row in ledger.log(type="CreditPaid")]


def test_only_what_is_posted_while_approval_is_required_is_unapproved(ledger):
    ledger.post([funded(), paid("1.00", "2007-02-01")])
    ledger.post([ON])
    ledger.post([paid("2.00", "2007-02-02")])
    # Turning it off does not excuse the rest of that batch.
    ledger.post([OFF, paid("3.00", "2007-02-03")])
    ledger.post([paid("4.00", "2007-02-04")])
    assert marks(ledger) == [None, "unapproved", "unapproved", None]
    assert [row.approval for row in ledger.log(type="ApprovalRequired")] == [None, "unapproved"]


def test_a_clock_set_back_hides_nothing(ledger):
    ledger.post([funded(), ON])
    with freeze_time("2020-01-01"):
        ledger.post([paid("1.00")], accept="clock")
    assert marks(ledger) == ["unapproved"]


def test_it_can_be_turned_on_again_and_a_repeat_is_skipped(ledger):
    receipts = [ledger.post([one], accept="superseded") for one in (ON, ON, OFF, ON, ON)]
    assert [len(receipt.entries) for receipt in receipts] == [1, 0, 1, 1, 0]
    assert approval_required(ledger.view())


def test_reversing_the_rule_leaves_earlier_marks(ledger):
    ledger.post([funded(), ON | {"id": "rule"}])
    ledger.post([paid("1.00", "2007-02-01")])
    ledger.post([reversal("rule")])
    ledger.post([paid("2.00", "2007-02-02")])
    assert marks(ledger) == ["unapproved", None]
    assert ledger.log(type="EventReversed")[0].approval == "unapproved"


def test_the_mark_cannot_be_posted_or_imitated_by_a_name(ledger, db):
    ledger.post([funded(), ON])
    with pytest.raises(Refused, match="Only the ledger itself"):
        ledger.post([paid("1.00"), {"type": "PostingApproved", **PostingApproved.example}])
    with Ledger(db, posted_by="Ann, approved by Bob") as forger:
        forger.post([paid("1.00")])
    assert marks(ledger) == ["unapproved"]
