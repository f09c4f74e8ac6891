"""Cash or a plan that is dated years ahead is a doubt."""

from pathlib import Path

import pytest

from gridledger import Refused
from tests.invoicing.inputs import received, three_parties
from tests.support.events import write_jsonl

FAR = "2150-02-15"


@pytest.mark.parametrize("kind", ["PaymentReceived", "PaymentSent", "PaymentPlanAgreed", "bank"])
def test_a_date_years_ahead_must_be_answered(ledger, kind):
    ledger.post(three_parties())
    issued = {row.party: row.number for row in ledger.close_month("2007-01").invoices}
    event = received("Birch", "10", FAR) | {"type": kind}
    if kind == "PaymentPlanAgreed":
        event = {"type": kind, "date": FAR, "invoice": issued["Birch"], "instalments": 4}
    post, file = ledger.post_files, write_jsonl("far.jsonl", [event])
    if kind == "bank":
        post, file = ledger.import_bank, Path("bank.csv")
        file.write_text(f"Date,Description,Amount\n{FAR},Birch,10.00\n")
    with pytest.raises(Refused) as refusal:
        post(file)
    assert [fault.kind for fault in refusal.value.faults] == ["future"]
    assert post(file, skip=["future"]).positions == []
    posted = [entry.type for entry in post(file, accept=["future"]).entries]
    assert posted.count("PaymentReceived" if kind == "bank" else kind) == 1
