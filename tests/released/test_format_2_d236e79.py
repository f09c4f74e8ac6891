"""A ledger of format 2 that commit d236e79 wrote, and its export. Never remake them.

It holds a desk's invented work from January to 3 June 2025, and each batch has its own time, to the
microsecond. `format-2-d236e79.files` has the files that were posted, and
`format-2-d236e79.figures.json` what that commit reported.

- Mesa Wind and Bluff Solar paid for Elm Creek, 60/40. Alder Coop owes them 30,000 a month, and
  Birch City 10,000.
- Bluff Solar paid for Yew Tap. Cedar Town owes it 5,000 a month, and mostly pays it directly.

| Positions | Batches |
|---|---|
| 104-115 | setup.jsonl; yew.csv with service.csv; rates.csv, with 7% for 2025Q2 |
| 116-117 | `correct` of Yew Tap's funding (113), which has no id |
| 118-123 | January's close, and four invoices sent |
| 124, 125 | A receipt from bank-february.csv, and one typed in |
| 126 | `pay` of a lump sum with an id |
| 127-133 | The payout of 24 February |
| 134 | A plan for the 5,000 that Birch City has left of January |
| 135-136 | `post --amend` of service-amended.csv, which takes Cedar Town (114) from 8 MW to 10 |
| 137, 138 | Birch City's email restated by contacts.csv, and the rate restated as 7.3% by typing |
| 139-146 | A catch-up close of February and March, and four invoices sent |
| 147-149 | payments.csv, whose column Batch is ignored |
| 150-151 | `correct` of the payment P-1 (147) |
| 152-153 | bounced.jsonl, which reverses P-2 (148) and posts an unrelated payment |
| 154, 155 | `pay` of a lump sum with no id, and of all that Cedar Town then owes |
| 156-158 | April's close, and a receipt from bank-may.csv |
| 159-167 | The payout of 23 May |
| 168, 169 | meter.csv, and one hour of it restated by meter-restated.csv |
| 170-172 | Approval is required, and desk-2 approves a receipt |
| 173-174 | `correct` of only the note of a payout's CreditPaid (129) |

Four postings wait for approval. That commit counted the event at 173 as a direct payment too, so
the recorded figures of cash are those known at 172.
"""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from gridledger import Refused
from tests.released.checks import (
    check_posts_nothing,
    check_recorded_figures,
    check_tables_are_a_new_ledgers,
)
from tests.support.released import RELEASED, put_ledger, unpacked

pytestmark = [pytest.mark.both_databases, pytest.mark.usefixtures("_at_the_desks_time")]
NAME = "format-2-d236e79"
FILES = RELEASED / f"{NAME}.files"
HEAD, BEFORE_THE_NOTE = 174, 172
ANCHOR = f"{HEAD}:a4259d1d439d18aa6be35e148dff38eb685a9b8995201508eb836100db08bc51"
# The day after the desk's last posting.
NOW = "2025-06-04 09:00"
# Invented secrets of the two clerks' tokens.
DESK_1, DESK_2 = (f"gl_{digit * 64}" for digit in "12")
WAITING = {"file": 2, "typed event": 3, "correction": 4, "payout": 5}


@pytest.fixture
def stored(db):
    put_ledger(NAME, db)


def check_whole(cli):
    cli("verify", "--anchor", ANCHOR)
    assert cli("export", "log").stdout_bytes == unpacked(f"{NAME}.jsonl")
    assert [row["position"] for row in cli.rows("log")] == list(range(1, HEAD + 1))

    # Cedar Town was invoiced January for 8 MW of 40, at 20,000 a month. March has the other 2 MW.
    march = cli.rows("invoice", "Cedar Town", "--month", "2025-03")
    assert {row["for_month"]: row["amount"] for row in march} == {
        "2025-01": "1000.00",
        "2025-03": "5000.00",
    }
    # Of four months, Birch City paid 5,000. One instalment of 2,500 is not yet due.
    accounts = cli.rows("accounts", "--as-of", "2025-06-03", "--known-at", BEFORE_THE_NOTE)
    assert {row["party"]: (row["owed"], row["overdue"]) for row in accounts} == {
        "Alder Coop": ("0.00", "0.00"),
        "Birch City": ("35000.00", "32500.00"),
        "Cedar Town": ("0.00", "0.00"),
        "Mesa Wind": ("-21000.00", "0.00"),
        "Bluff Solar": ("-19000.00", "0.00"),
    }
    # The restated hour takes 8 MWh too much, at 110% of 40.
    assert cli.rows("imbalance", "bill", "--month", "2025-06")[0]["total"] == "352.00"

    check_recorded_figures(cli, NAME)

    # Birch City's email changed between these two invoices.
    for month, mailbox in (("2025-01", "ap"), ("2025-03", "treasury")):
        cli("invoice", "Birch City", "--month", month, "--output", f"{month}.json")
        heading = json.loads(Path(f"{month}.json").read_text())["sections"][0]["blocks"][0]
        assert heading["party"] == ["City of Birch", f"{mailbox}@birchcity.example"]


def test_it_opens_whole_with_its_figures_and_the_tables_of_a_new_ledger(stored, cli, ledger):
    check_whole(cli)
    cli("migrate")
    check_tables_are_a_new_ledgers(ledger.database)


def test_its_export_restores_with_the_same_hashes_and_figures(cli):
    Path("backup.jsonl").write_bytes(unpacked(f"{NAME}.jsonl"))
    cli("restore", "backup.jsonl")
    check_whole(cli)


def test_each_posting_that_waits_can_still_be_approved(stored, cli, ledger, app):
    first, second = (
        TestClient(app, headers={"Authorization": f"Bearer {token}"}) for token in (DESK_1, DESK_2)
    )
    assert second.get("/api/v1/pending/1").json()["state"] == "approved"
    assert [row["pending"] for row in second.get("/api/v1/pending").json()] == [*WAITING.values()]

    def approved(kind):
        """What it posted, by type."""
        before, route = ledger.view().position, f"/api/v1/pending/{WAITING[kind]}/approve"
        assert first.post(route).status_code == 403
        answer = second.post(route)
        assert answer.status_code == 201, answer.text
        rows = ledger.log(after=before)
        assert {(row.posted_by, row.approval) for row in rows} == {("desk-1", "approved by desk-2")}
        return {row.type: row.fields for row in rows}

    funding = approved("file")["UpgradeFunded"]
    assert (funding["upgrade"], funding["amount"]) == ("Oak Ridge", "500000.00")
    assert approved("typed event")["PartyRegistered"]["email"] == "ap@cedartown.example"
    correction = approved("correction")
    assert correction["EventReversed"] == {"reverses": 107, "reason": "The impact is 12 MW"}
    assert correction["ServiceCommenced"]["impacts"] == [
        {"upgrade": "Elm Creek", "impact_mw": "12"}
    ]
    # The only cash that is held is Cedar Town's 5,000 for April.
    assert approved("payout")["CreditPaid"]["payer"] == "Cedar Town"
    sent = [(row.party, row.amount) for row in ledger.report("payouts", date="2025-06-03")]
    assert sent == [("Bluff Solar", Decimal(5000))]
    cli("verify", "--anchor", ANCHOR)


def test_each_file_that_was_posted_posts_nothing_again(stored, cli):
    """That includes those whose rows were since corrected, amended, reversed or restated."""
    posted = "setup.jsonl yew.csv service.csv rates.csv service-amended.csv contacts.csv"
    for name in [*posted.split(), "payments.csv", "bounced.jsonl"]:
        check_posts_nothing(cli, "post", FILES / name)
    check_posts_nothing(cli, "post", "--amend", FILES / "service-amended.csv")
    for name in ("meter.csv", "meter-restated.csv"):
        check_posts_nothing(cli, "imbalance", "import", FILES / name, "--customer", "Birch City")


def test_its_bank_reports_confirm_the_receipts_that_they_posted(stored, cli):
    receipts = cli.rows("log", "--type", "PaymentReceived")
    for name in ("bank-february.csv", "bank-may.csv"):
        assert [row["result"] for row in cli.rows("bank", "import", FILES / name)] == ["confirmed"]
        check_posts_nothing(cli, "bank", "import", FILES / name)
    assert cli.rows("log", "--type", "PaymentReceived") == receipts
    assert [row["kind"] for row in cli.rows("bank", "lines")] == ["receipt", "fee", "receipt"]
    cli("verify", "--anchor", ANCHOR)


def test_only_what_its_log_proves_is_taken_for_a_correction(stored, cli):
    """Yew Tap's funding had no id, and the payment beside the bounced one is unrelated."""
    replaced = {row["position"]: row["replaces"] for row in cli.rows("log") if row["replaces"]}
    assert replaced == {135: 114, 150: 147, 173: 129}
    # Whatever the log proves, no view has the funding twice.
    assert cli.rows("balances", "--known-at", 116) == cli.rows("balances", "--known-at", 117)


def test_a_payouts_payment_whose_note_was_corrected_is_still_the_payouts(stored, cli):
    accounts = "accounts", "--as-of", "2025-06-03"
    assert cli.rows(*accounts) == cli.rows(*accounts, "--known-at", BEFORE_THE_NOTE)


def test_a_lump_sum_or_an_invoice_that_is_sent_again_is_a_repeat(stored, cli):
    cedar = "pay", "--payer", "Cedar Town"
    check_posts_nothing(cli, *cedar, "--date", "2025-02-14", "--amount", 4000, "--id", "WIRE-5521")
    check_posts_nothing(cli, *cedar, "--date", "2025-04-18", "--amount", 2000)
    results = {row["party"]: row["result"] for row in cli.rows("send", "--month", "2025-03")}
    assert results.pop("Cedar Town") == "no address"
    assert list(results.values()) == ["already sent"] * 4


def test_a_restated_setting_of_its_own_comes_back_only_when_that_is_asked_for(stored, cli):
    """Its log does not prove which files were posted."""
    assert "--accept superseded puts it back" in " ".join(
        cli("post", FILES / "rates.csv").stdout.split()
    )
    cli("post", FILES / "rates.csv", "--accept", "superseded")
    (row,) = cli.rows("interest", "rates", "--from", "2025Q2", "--to", "2025Q2")
    assert row["rate_percent"] == "7.00"


def test_an_old_file_that_is_edited_is_compared_with_the_events_that_came_with_it(ledger, stored):
    def asked(old, new):
        Path("next.csv").write_text((FILES / "payments.csv").read_text().replace(old, new))
        with pytest.raises(Refused) as refusal:
            ledger.post_files("next.csv")
        return [(doubt.kind, doubt.source.line) for doubt in refusal.value.faults]

    edited = "2025-04-10,Yew Tap,Cedar Town,Bluff Solar,850.00"
    assert asked("2025-04-09,Yew Tap,Cedar Town,Bluff Solar,800.00", edited) == [("seen-before", 4)]
    # The correction of P-1 and the reversal of P-2 stand.
    replacement, reversal = ledger.post_files("next.csv", amend=True).entries
    assert (replacement.event.amount, reversal.reverses) == (850, 149)


def test_an_old_events_marks_still_tell_a_look_alike(ledger, stored):
    Path("next.csv").write_text((FILES / "payments.csv").read_text().replace(",43", ",44"))
    with pytest.raises(Refused, match="the ignored column 'Batch' differs"):
        ledger.post_files("next.csv")
