"""An auditor with nothing but the zip. The desk and its bank are invented."""

import hashlib
import io
import json
import re
import subprocess
from pathlib import Path

import pytest
from pypdf import PdfReader

from commands.access import people, tokens
from gridledger import Ledger, LedgerError
from tests.audit.pack import Pack, net
from tests.audit.tampering import move_a_million, tamper
from tests.subledger.desk import Desk, service
from tests.support.cli import require_tool
from tests.support.events import CASES
from tests.support.portal import Portal

FEBRUARY = """Date,Description,Amount,Balance
2025-02-12,WIRE FROM ALDER ELEC INV-000001,30000.00,30000.00
2025-02-14,WIRE FROM CITY OF BIRCH,4000.00,34000.00
"""
MARCH = """Date,Description,Amount,Balance
2025-03-03,MONTHLY SERVICE FEE,-25.00,33975.00
"""
PERIOD = {"from_": "2025-02-01", "to": "2025-03-31"}


def run_the_desk(ledger):
    """A check of February is found after that month is booked, and nobody approves it."""
    ledger.post_files(CASES / "setup.jsonl")
    ledger.close_month("2025-01", due="2025-02-20")
    ledger.book_entry("2025-01")
    for name, text in (("february.csv", FEBRUARY), ("march.csv", MARCH)):
        Path(name).write_text(text)
        ledger.import_bank(name)
    ledger.payout(date="2025-02-24")
    ledger.close_month("2025-02", due="2025-03-20")
    ledger.book_entry("2025-02")
    ledger.close_month("2025-03", due="2025-04-20")
    ledger.book_entry("2025-03")
    ledger.post([{"type": "ApprovalRequired", "required": True}])
    check = {"type": "PaymentReceived", "date": "2025-02-27", "party": "Birch City", "amount": 6000}
    ledger.post([check])


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("evidence"))
        with Ledger(folder / "desk.db", posted_by="Dana") as ledger:
            run_the_desk(ledger)
            portal = Portal(ledger, party="Mesa Wind")
            ledger.export("evidence", "pack.zip", **PERIOD)
            yield portal, Path("pack.zip").read_bytes()


@pytest.fixture(scope="module")
def pack(audited):
    return Pack(audited[1])


def test_one_payment_leads_from_the_entry_to_the_banks_line_and_its_source_row(pack):
    (row,) = pack.rows("entries.csv", date="2025-02-28", party="Birch City")
    assert (row["account"], row["debit"]) == ("Assets:Receivable", "6000.00")
    detail = pack.detail_of(row)
    assert net(detail) == 6000
    (payment,) = (one for one in detail if one["description"] == "Payment received")

    (receipt,) = pack.rows("receipts.csv", position=payment["position"])
    assert (receipt["amount"], receipt["settled"]) == ("4000.00", "4,000.00 of INV-000002")
    invoice = PdfReader(io.BytesIO(pack.zip.read("invoices/INV-000002.pdf"))).pages[0]
    assert "City of Birch" in invoice.extract_text()
    funding = pack.rows(f"payouts/{receipt['spent_by']}-funding.csv", step="Paid")
    paid = [
        one["result"] for one in funding if int(payment["position"]) in json.loads(one["positions"])
    ]
    assert paid == ["1,600.00", "2,400.00"]

    (line,) = pack.rows("bank-lines.csv", line=payment["bank_line"])
    assert (line["date"], line["amount"], line["payments"]) == (
        "2025-02-14",
        "4000.00",
        payment["position"],
    )
    source = pack.zip.read(line["source_file"])
    number = int(line["source_row"].rpartition(" ")[2])
    assert source.decode().splitlines()[number - 1].startswith("2025-02-14,WIRE FROM CITY OF BIRCH")
    assert hashlib.sha256(source).hexdigest().encode() in pack.zip.read("log.jsonl")


def test_every_row_of_every_entry_has_its_detail(pack):
    rows = pack.rows("entries.csv")
    assert {row["date"] for row in rows} == {"2025-02-28", "2025-03-31"}
    pack.assert_each_row_has_its_detail()
    (late,) = pack.rows("entry-detail.csv", entry="not booked", account="Assets:Bank")
    assert (late["debit"], late["against"], late["bank_line"]) == ("6000.00", "Birch City", "")


def test_the_first_page_ties_the_files_and_counts_what_stands_out(audited, pack):
    log = audited[0].ledger.view()
    assert pack.zip.namelist()[0] == "index.html"
    assert f"{log.position}:{log.hash}" in pack.page
    assert "Unapproved events 1 Back-dated events 1 Changes of access 3" in pack.page
    assert (pack.page.count(" agrees"), pack.page.count("DIFFERS")) == (11, 0)
    # The entries have 34,000 in and out, and the fee. The check is in no entry.
    assert "balances of 2025-03-31 are in no journal entry yet" in pack.page
    assert "Assets:Bank 0.00 -25.00 0.00 6,000.00 5,975.00" in pack.page
    (late,) = pack.rows("back-dated.csv")
    told = [late[name] for name in ("date", "amount", "posted_by", "booked_through", "approval")]
    assert told == ["2025-02-27", "6000.00", "Dana", "2025-03", "unapproved"]


def test_sha256sum_checks_every_file_and_the_log_restores(pack):
    pack.zip.extractall("pack")
    check = [require_tool("sha256sum"), "-c", "SHA256SUMS"]
    done = subprocess.run(check, cwd="pack", capture_output=True, text=True, check=True)
    assert done.stdout.count(": OK") == len(pack.zip.namelist()) - 1
    with Ledger("copy.db") as copy:
        copy.restore("pack/log.jsonl")
        copy.export("evidence", "again.zip", **PERIOD)
    again = Pack(Path("again.zip").read_bytes())
    assert again.zip.read("entry-detail.csv") == pack.zip.read("entry-detail.csv")
    assert "'february.csv' of batch" in again.page.replace('"', "'")


def test_the_desk_and_the_auditor_get_the_same_zip_and_a_party_gets_none(audited):
    portal, content = audited
    query = {"from": PERIOD["from_"], "to": PERIOD["to"]}
    assert portal.client("auditor").get("/audit/evidence.zip", params=query).content == content
    assert portal.client("desk").get("/api/v1/evidence", params=query).content == content
    assert portal.client("party").get("/api/v1/evidence", params=query).status_code == 403
    for name in (pack := Pack(content)).zip.namelist():
        assert not any(token.encode() in pack.zip.read(name) for token in portal.tokens.values())


@pytest.mark.parametrize(
    "path",
    [
        "audit/evidence.zip?from=2025-02-01&to=2025-02-28",
        "reports/gl/entry?month=2025-02&format=xlsx",
        "api/v1/reports/gl/entry?month=2025-02&party=Mesa Wind",
        "api/v1/reports/explain/entry?month=2025-02",
        "api/v1/reports/roll-forward?provider=true&to=2025-02-28",
        "reports/roll-forward?provider=true&to=2025-02-28&format=csv",
        "api/v1/reports/explain/roll-forward?provider=true&to=2025-02-28",
        "api/v1/reports/trial-balance?accrued=true&as_of=2025-02-28",
        "api/v1/reports/diff?since=110&as_of=2025-02-28",
        "api/v1/reports/log?type=AccessGranted",
    ],
)
def test_an_auditor_reads_the_books_and_a_party_does_not(audited, path):
    answers = [audited[0].client(role).get(f"/{path}") for role in ("auditor", "party")]
    assert [answer.status_code for answer in answers] == [200, 403]


def test_a_sponsor_reads_the_roll_forward_of_its_own_account(audited):
    """Alder's 30,000 and Birch's 4,000 are paid out, and Mesa funded three fifths of Elm Creek."""
    sponsor, period = audited[0].client("party"), {"from": "2025-02-01", "to": "2025-02-28"}
    (row,) = sponsor.get("/api/v1/reports/roll-forward", params=period).json()["rows"]
    assert (row["party"], row["credits_received"]) == ("Mesa Wind", "-20400.00")
    assert 'name="provider"' not in sponsor.get("/reports/roll-forward", params=period).text


def exported(ledger, first, last):
    ledger.export("evidence", "pack.zip", from_=first, to=last)
    return Pack(Path("pack.zip").read_bytes())


@pytest.mark.both_databases
def test_two_files_of_one_name_are_each_the_source_of_their_own_receipt(ledger):
    Desk(ledger).january_paid()
    files = {Path(f"{n}/=a <b>.csv"): f"PaymentReceived,2025-02-1{n},Alder,{n}00" for n in (5, 7)}
    for path, row in files.items():
        path.parent.mkdir()
        path.write_text(f"type,date,party,amount\n{row}\n")
    ledger.post_files(*files)
    pack = exported(ledger, "2025-02-01", "2025-02-28")
    sources = [row["source_file"] for row in pack.rows("receipts.csv")[1:]]
    assert [pack.zip.read(name).decode().splitlines()[1] for name in sources] == [*files.values()]
    assert all(re.fullmatch(r"sources/[\w-]+\.csv", name) for name in sources)


def test_a_balance_that_changes_sides_is_reclassified_in_the_detail(ledger):
    """The period ends inside February, whose entry has its payments."""
    desk = Desk(ledger)
    desk.post(service("Alder", 30))
    desk.close(1)
    ledger.book_entry("2025-01")
    desk.receive("Alder", 250000, "02-10")
    desk.close(2)
    ledger.book_entry("2025-02")
    pack = exported(ledger, "2025-02-01", "2025-02-14")
    detail = pack.rows("entry-detail.csv", party="Alder")
    assert [(row["account"], row["description"], net([row])) for row in detail] == [
        ("Assets:Receivable", "Payment received", -250000),
        ("Assets:Receivable", "Invoiced, INV-000003", 30000),
        ("Assets:Receivable", "Reclassified", 190000),
        ("Liabilities:Payable", "Reclassified", -190000),
    ]


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        ("UPDATE events SET data = replace(data, 'WIRE', 'CASH')", "does not match its hash"),
        ("UPDATE events SET day = day + 400 WHERE type = 'PaymentReceived'", "its day column"),
        ("UPDATE events SET stream = 'x' WHERE type = 'ServiceCommenced'", "its stream column"),
        ("DELETE FROM mentions WHERE name = 'Alder'", "The index lacks"),
    ],
)
def test_a_changed_or_misfiled_event_gives_no_pack(ledger, damage, told):
    Desk(ledger).january_paid()
    tamper(ledger, damage)
    with pytest.raises(LedgerError, match=told):
        exported(ledger, "2025-02-01", "2025-02-28")
    assert not Path("pack.zip").exists()


def test_a_pack_that_starts_from_a_snapshot_of_its_own_has_the_earlier_months(ledger):
    desk = Desk(ledger)
    desk.post(service("Alder", 30))
    ledger.close_month("2025-10", catch_up=True)
    ledger.book_entry("2025-10")
    desk.receive("Alder", 40000, "11-10")
    desk.payout("11-21")
    desk.correct("Alder-Elm", impact_mw="31")
    desk.close(11)
    ledger.book_entry("2025-11")
    pack = exported(ledger, "2025-11-01", "2025-11-30")
    (alder,) = pack.rows("roll-forward-provider.csv", party="Alder")
    assert (alder["opening"], alder["closing"]) == ("310000.00", "301000.00")
    paid = pack.rows("payouts/PAYOUT-2025-11-21-funding.csv", step="Paid")
    assert [row["result"] for row in paid] == ["30,000.00", "10,000.00"]
    pack.assert_each_row_has_its_detail()


def test_a_forged_cache_changes_no_figure(market):
    period = {"from_": "2009-01-01", "to": "2009-01-31"}
    true = market.report("roll-forward", **period)
    move_a_million(market, "2008-12-31", with_digest=True)
    assert market.report("roll-forward", **period) != true
    market.export("evidence", "pack.zip", **period)
    rows = Pack(Path("pack.zip").read_bytes()).rows("roll-forward.csv")
    assert [row["closing"] for row in rows] == [str(row.closing) for row in true]


def test_a_wrong_period_or_name_writes_nothing(market, cli):
    days = "--from", "2008-02-01", "--to", "2008-01-31"
    assert "after it ends" in cli("export", "evidence", *days, "-o", "p.zip", status=1).stderr
    with pytest.raises(LedgerError, match=r"End its name with \.zip"):
        market.export("evidence", "p.csv", **PERIOD)
    assert not [*Path().glob("p.*"), *Path().glob(".gridledger*")]


@pytest.mark.both_databases
def test_each_change_of_access_is_logged_with_its_maker_and_no_secret(market, cli):
    secret = cli("--user", "Ann", "token", "create", "Bo", "--role", "auditor").stdout.strip()
    company = {"issuer": "https://login.example", "email": "bo@audit.example"}
    people.grant(market, "Bo", "party", "PS1", **company)
    for _ in range(2):
        cli("--user", "Cy", "person", "revoke", "Bo")
    rows = [row for row in market.log() if row.type.startswith("Access")]
    assert [(r.type, r.posted_by, r.fields["number"], r.fields["means"]) for r in rows] == [
        ("AccessGranted", "Ann", 1, "token"),
        ("AccessGranted", market.posted_by, 2, "person"),
        ("AccessRevoked", "Cy", 1, "token"),
        ("AccessRevoked", "Cy", 2, "person"),
    ]
    assert (rows[1].fields["party"], rows[1].fields["identity"]) == ("PS1", company["email"])
    market.export("log", "log.jsonl")
    log = Path("log.jsonl").read_text()
    assert secret not in log
    assert hashlib.sha256(secret.encode()).hexdigest() not in log
    with pytest.raises(LedgerError, match="Revoke the token"):
        market.reverse(rows[0].position, reason="To hide it")
    with Ledger("copy.db") as copy:
        copy.restore("log.jsonl")
        assert tokens.create(copy, "Di", "desk")[0].token == 3
