"""Each batch has a record, so nothing about it is guessed from notes, ids or neighbours."""

import hashlib
from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl import Workbook

from gridledger import LedgerError
from tests.support.elm_creek import MESA, payment
from tests.support.events import reversal, write_jsonl

pytestmark = pytest.mark.usefixtures("mesa")
HEADINGS = ["type", "date", "upgrade", "payee", "amount"]


def row_of(amount, day):
    return ["CreditPaid", f"2025-02-{day}", "Elm Creek", "Mesa Wind", amount]


def last_record(ledger):
    return ledger.log(type="BatchPosted")[-1]


def told_since(cli, position):
    """All that `log` and `diff` say of the events after a position."""
    diff = "diff", position, "--as-of", "2025-12-31"
    return " ".join((cli("log", "--after", position).stdout + cli(*diff).stdout).split())


@pytest.mark.both_databases
def test_the_record_has_the_action_its_positions_and_each_files_digest(ledger, cli):
    rows = [HEADINGS, row_of("1.00", 11), [], row_of("2.00", 12), row_of("3.00", 13)]
    Path("paid.csv").write_text("\n".join(map(",".join, rows)))
    receipt = ledger.post_files("paid.csv", accept="sign")
    record = last_record(ledger)
    first, _, last = receipt.positions
    assert record.position == receipt.batch == first - 1
    assert record.fields == {
        "action": "post",
        "first": first,
        "last": last,
        "answers": [{"option": "accept", "value": "sign"}],
        "files": [
            {
                "name": "paid.csv",
                "sha256": hashlib.sha256(Path("paid.csv").read_bytes()).hexdigest(),
                "tables": [{"first": first, "rows": "2 4-5"}],
            }
        ],
    }
    assert [(r.batch, r.action, r.source) for r in ledger.log(after=first - 2)] == [
        (receipt.batch, "post", f"paid.csv, line {line}") for line in (2, 4, 5)
    ]
    assert '"BatchPosted"' in cli("export", "log").stdout.splitlines()[-4]


def test_a_source_names_its_sheet_and_skips_the_rows_that_were_posted_before(ledger):
    ledger.post([dict(zip(HEADINGS, row_of("1.00", 11), strict=True))])
    book = Workbook()
    for title, rows in ("One", [("1.00", 11), ("2.00", 12)]), ("Two", [("3.00", 13)]):
        sheet = book.create_sheet(title)
        for row in [HEADINGS, *(row_of(*one) for one in rows)]:
            sheet.append(row)
    book.save("w.xlsx")
    receipt = ledger.post_files("w.xlsx")
    assert [row.source for row in ledger.log(after=receipt.batch)] == [
        "w.xlsx, sheet One, row 3",
        "w.xlsx, sheet Two, row 2",
    ]


def test_every_action_is_named_and_a_batch_of_nothing_leaves_no_record(ledger):
    head = ledger.view().position
    assert ledger.post([MESA]).batch is None
    ledger.review("2025-01")
    ledger.close_month("2025-01")
    Path("bank.csv").write_text("date,payer,amount\n2025-02-10,Alder Coop,30000\n")
    ledger.import_bank("bank.csv")
    receipt = ledger.log(type="PaymentReceived")[0].position
    ledger.correct(receipt, {"note": "By wire"}, reason="A note")
    ledger.payout(date="2025-02-20")
    ledger.pay(date="2025-02-21", id="W-1")
    ledger.reverse("W-1", reason="Not paid")
    ledger.send("2025-01", outbox="out")
    actions = [row.fields["action"] for row in ledger.log(type="BatchPosted", after=head)]
    assert ", ".join(actions) == "review, close, bank import, correct, payout, pay, reverse, send"
    assert "BatchPosted" not in {row.type for row in ledger.log()}
    with pytest.raises(LedgerError, match="never reversed"):
        ledger.reverse(head + 1, reason="It is a record")


@pytest.mark.both_databases
def test_a_payment_beside_a_reversal_is_no_correction_of_it(ledger, cli):
    (bounced,) = ledger.post([payment("2500.00", id="P1")]).positions
    rows = [reversal("P1", "Cheque bounced"), payment("1700.00", "2025-02-17")]
    cli("post", write_jsonl("both.jsonl", rows))
    assert [row.replaces for row in ledger.log(after=bounced)] == [None, None]
    told = told_since(cli, bounced)
    assert "was reversed" in told
    assert "corrected" not in told
    assert "→" not in told


@pytest.mark.both_databases
def test_a_payment_that_is_moved_to_another_upgrade_is_a_correction(ledger, cli):
    ledger.post([MESA | {"upgrade": "Yew Tap"}])
    (old,) = ledger.post([payment("2500.00")]).positions
    ledger.correct(old, {"upgrade": "Yew Tap"}, reason="Wrong line")
    assert [(row.type, row.action, row.replaces) for row in ledger.log(after=old)] == [
        ("CreditPaid", "correct", old),
        ("EventReversed", "correct", None),
    ]
    assert "upgrade Elm Creek → Yew Tap" in told_since(cli, old)


def test_an_amended_row_replaces_its_event(ledger, mesa):
    receipt = ledger.post_files(write_jsonl("f.jsonl", [MESA | {"amount": "5"}]), amend=True)
    assert ledger.log(after=receipt.batch)[0].replaces == mesa


def test_a_file_that_replaces_a_service_does_not_reverse_its_own_row_the_second_time(ledger):
    service = {"type": "ServiceCommenced", "date": "2025-01-01", "service": "N", "kind": "network"}
    service |= {"customer": "Cedar"}
    (old,) = ledger.post([service | {"id": "S"}]).positions
    rows = [reversal("S"), service | {"id": "S again", "date": "2025-02-01"}]
    receipt = ledger.post(rows)
    assert ledger.log(after=receipt.batch)[0].replaces == old
    assert ledger.post(rows).entries == []


def test_a_corrected_payment_of_a_payout_keeps_its_origin(ledger):
    """Else it would count as paid directly too, and the payer's cash would be there twice."""
    ledger.close_month("2025-01")
    cash = {"type": "PaymentReceived", "date": "2025-02-10", "party": "Alder Coop"}
    ledger.post([cash | {"amount": "30000"}])
    paid_out = ledger.payout(date="2025-02-20").entries[1]
    ledger.correct(paid_out.position, {"note": "Checked"}, reason="A note")
    (alder,) = ledger.report("accounts", party="Alder Coop", as_of="2025-03-01")
    assert (alder.received, alder.owed) == (Decimal(30000), 0)
    assert ledger.payout(date="2025-02-21").entries == []


def test_a_payment_by_hand_is_no_payouts_whatever_its_id_and_note_say(ledger):
    ledger.close_month("2025-01")
    words = {"id": "PAYOUT-2025-02-14/1", "note": "Invoiced for 2025-01, in a payout"}
    ledger.post([payment("18000.00", **words)])
    (alder,) = ledger.report("accounts", party="Alder Coop", as_of="2025-03-01")
    assert alder.owed == 30_000 - 18_000


@pytest.mark.both_databases
def test_a_request_that_is_sent_twice_is_done_once(ledger):
    (position,) = ledger.post([payment("1.00", id="P1")]).positions
    asked = {"reason": "Misread", "request_key": "fix-1"}
    first = ledger.correct(position, {"amount": "2.00"}, **asked)
    ledger.correct("P1", {"amount": "3.00"}, reason="Again")
    again = ledger.correct(position, {"amount": "2.00"}, **asked)
    assert (again.entries, again.batch) == ([], first.batch)
    assert [row.position for row in again.skipped] == first.positions
    with pytest.raises(LedgerError, match="belongs to another request"):
        ledger.correct("P1", {"amount": "4.00"}, **asked)
    assert ledger.balances("2025-03-01", party="Mesa Wind")[0].credits_received == 3


def test_a_payout_that_is_sent_again_with_its_key_writes_the_same_file(ledger, cli):
    ledger.close_month("2025-01")
    cash = {"type": "PaymentReceived", "date": "2025-02-10", "party": "Alder Coop"}
    ledger.post([cash | {"amount": "30000"}])
    for name in ("first.csv", "again.csv"):
        cli("payout", "--date", "2025-02-24", "--request-key", "K", "--output", name)
    assert "18000.00" in Path("again.csv").read_text()
    assert Path("again.csv").read_text() == Path("first.csv").read_text()
    (sent,) = ledger.report("payouts", party="Mesa Wind")
    ledger.correct(sent.reference, {"amount": "17000"}, reason="Less was wired")
    again = ledger.payout(date="2025-02-24", request_key="K")
    assert [row.amount for row in again.lines] == [12_000, 18_000]
