"""What follows from a doubt: it stops the batch until it is answered."""

import pickle
from decimal import Decimal

import pytest

from commands.actions.door import Door, Plan
from commands.catalog.posting import PostEvents
from commands.intake import read_table
from gridledger import Ledger, LedgerError, Refused
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Source
from ledger.core.wording import Option
from ledger.events.draft import Draft

DOUBT = Doubt(
    DoubtKind.SIGN,
    Source("f.csv", 2),
    "amount",
    "It may be a debit.",
    Decimal(-1200),
    [Answer(Option("ignore", "Side"), "leaves the column out")],
)


def post_doubted(ledger, accept):
    draft = Draft(doubts=[DOUBT])
    draft.add(DOUBT.source, {"type": "InterestRateSet", "quarter": "2026Q3", "rate_percent": "7"})
    return Door(ledger).post(PostEvents(events=[], accept=accept), lambda _: Plan(draft))


def test_a_doubt_stops_the_batch_until_its_kind_is_accepted(tmp_path):
    ledger = Ledger(tmp_path / "l.db")
    with pytest.raises(Refused) as refusal:
        post_doubted(ledger, "scale")
    assert str(refusal.value).splitlines() == [
        "Nothing was posted: 1 doubt to answer.",
        "f.csv, line 2, field amount: It may be a debit.",
        "    At stake: 1,200.00.",
        "    --ignore Side leaves the column out.",
        "    --accept sign takes it as read.",
        "    For one row alone: --answer f.csv:2=accept",
    ]
    assert pickle.loads(pickle.dumps(refusal.value)).faults[0].answers == DOUBT.answers
    assert not (tmp_path / "l.db").exists()
    receipt = post_doubted(ledger, "sign")
    assert len(receipt.entries) == 1
    assert "Accepted (sign) at f.csv, line 2: It may be a debit." in receipt.notes


def test_a_reader_of_a_table_raises_its_own():
    def read(**options):
        rows = read_table("f.csv", {"a": "text", "b": "text"}, content=b"a,b\nx,y", **options)
        rows.doubt(DOUBT)
        return rows

    assert read().faults == [DOUBT]
    assert read(accept="scale, sign").faults == []
    with pytest.raises(LedgerError, match="Did you mean 'sign'"):
        read(accept=["sing"])
