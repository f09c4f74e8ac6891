"""Any number of senders, and any crash, mail a message once or say that it may have been sent."""

import io
import json
import os
import resource
import signal
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs

import pytest
from freezegun import freeze_time

from commands.output.documents import pdf
from gridledger import Ledger, LedgerError
from ledger.store.tables import outbox
from tests.invoicing.inputs import ISSUER, registered
from tests.invoicing.mail import MONTH, TOKEN, read, server
from tests.support.cli import PROGRAM
from tests.support.events import ROOT, funded, network
from tests.support.portal import Portal, hidden_fields, links_in, text_of
from tests.support.postgres import sql
from tests.support.rows import picked
from tests.support.servers import web_server
from tests.support.waiting import wait_until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Requiring AUTH"),
]
ALDER, BIRCH, MESA = EVERYONE = ["ap@alder.example", "ap@birch.example", "ap@mesa.example"]
CFO = "cfo@birch.example"


def results(table):
    return [row.result for row in table]


def logged(ledger):
    return [row.fields["to"] for row in ledger.log(type="InvoiceSent")]


def sender(db, url, **options):
    command = [*PROGRAM, "--db", db, "send", "--month", MONTH, "--smtp", url]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=environment, text=True, **pipes, **options)


@pytest.mark.both_databases
@pytest.mark.parametrize("again", [False, True])
def test_a_second_sender_leaves_what_is_claimed_and_what_was_sent_meanwhile(
    invoiced, db, trusted, again
):
    with server(trusted) as (box, url), ThreadPoolExecutor(1) as pool, Ledger(db) as other:
        box.holding = {ALDER}
        first = pool.submit(invoiced.send, MONTH, smtp=url, again=again)
        wait_until(lambda: box.taken)
        assert results(other.send(MONTH, smtp=url, again=again)) == ["being sent", "sent", "sent"]
        box.let_go.set()
        assert results(first.result()) == ["sent", "already sent", "already sent"]
    assert box.taken == sorted(logged(invoiced)) == EVERYONE


@pytest.mark.both_databases
def test_four_programs_at_once_mail_each_party_once(invoiced, db, trusted):
    with server(trusted) as (box, url):
        running = [sender(db, url) for _ in range(4)]
        assert [one.communicate()[1].count("Error") for one in running] == [0] * 4
    assert sorted(box.taken) == sorted(logged(invoiced)) == EVERYONE


@pytest.mark.both_databases
def test_a_sender_that_is_killed_leaves_one_message_in_doubt(invoiced, db, cli, trusted):
    with server(trusted) as (box, url):
        box.holding = {BIRCH}
        with sender(db, url) as running:
            wait_until(lambda: BIRCH in box.taken)
            running.kill()
        box.let_go.set()
        assert results(invoiced.send(MONTH, smtp=url)) == [
            "already sent",
            "may have been sent",
            "sent",
        ]
        assert "--again" in cli("send", "--month", MONTH, "--smtp", url, status=1).stderr
        assert box.taken == EVERYONE
        assert results(invoiced.send(MONTH, smtp=url, party="Birch", again=True)) == ["sent"]
        assert set(results(invoiced.send(MONTH, smtp=url))) == {"already sent"}


@pytest.mark.parametrize(("minutes", "result"), [(19, "being sent"), (21, "may have been sent")])
def test_a_claim_from_another_machine_is_abandoned_after_twenty_minutes(invoiced, minutes, result):
    row = "INV-000001", ALDER, MONTH, "being sent", "1@elsewhere", "2099-01-01T00:00:00", ""
    with invoiced.database.writing() as connection:
        connection.execute(outbox.insert().values(row))
    with freeze_time(f"2099-01-01 00:{minutes}"):
        assert invoiced.send(MONTH, dry_run=True)[0].result == result


def test_a_line_that_drops_after_the_message_needs_again(invoiced, trusted):
    with server(trusted) as (box, url):
        box.dropping = {BIRCH}
        assert results(invoiced.send(MONTH, smtp=url)) == ["sent", "may have been sent", "sent"]
        box.dropping = set()
        assert invoiced.send(MONTH, smtp=url)[1].result == "may have been sent"
    assert (box.taken, logged(invoiced)) == (EVERYONE, [ALDER, MESA])


@pytest.mark.parametrize("refusal", ["451 4.7.1 Greylisted", "550 5.1.1 No such user"])
@pytest.mark.parametrize("mended", [CFO, "finance@birch.example"])
def test_the_log_names_who_got_it_and_a_second_run_sends_the_rest(
    invoiced, cli, trusted, refusal, mended
):
    invoiced.post([registered("Birch", email=f"{BIRCH}; {CFO}")])
    with server(trusted) as (box, url):
        box.refusing, box.refusal = {CFO}, refusal
        run = cli("send", "--month", MONTH, "--smtp", url, "--format", "json", status=1)
        row = json.loads(run.stdout)[1]
        assert (row["result"], row["to"], refusal in row["detail"]) == ("failed", CFO, True)
        assert logged(invoiced) == EVERYONE
        box.refusing = set()
        invoiced.post([registered("Birch", email=f"{BIRCH}; {mended}")])
        assert picked(invoiced.send(MONTH, smtp=url)[1:2], "to result") == [(mended, "sent")]
        invoiced.post([registered("Birch", email="new@birch.example")])
        assert set(results(invoiced.send(MONTH, smtp=url))) == {"already sent"}
    assert box.taken == logged(invoiced) == [*EVERYONE, mended]


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
@pytest.mark.parametrize("rights", ["", "gridledger_outbox"], ids=["reads only", "cannot post"])
def test_a_role_that_could_not_record_a_message_mails_none(
    invoiced, db, postgres_server, trusted, rights
):
    reader = postgres_server.as_role(db, "auditor")
    sql(db, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor")
    if rights:
        sql(db, f"GRANT ALL ON {rights} TO auditor")
    with (
        server(trusted) as (box, url),
        Ledger(reader) as ledger,
        pytest.raises(LedgerError, match="INV-000001 was not sent") as refusal,
    ):
        ledger.send(MONTH, smtp=url)
    assert (box.taken, "is safe" in str(refusal.value)) == ([], False)


def test_on_a_full_disk_nothing_is_mailed(invoiced, db, trusted):
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))

    with server(trusted) as (box, url):
        _, told = sender(db, url, preexec_fn=fill_the_disk).communicate()
    assert (box.taken, "was not sent" in told, "is safe" in told) == ([], True, False)


@pytest.fixture
def with_a_large_sponsor(ledger):
    """Alder's statement has a section for each of its 12 upgrades."""
    names = [f"U{number}" for number in range(1, 13)]
    impacts = [{"upgrade": name, "impact_mw": "5"} for name in names]
    parties = [
        registered(name, email=f"ap@{name.lower()}.example") for name in ("Alder", "Birch", "Mesa")
    ]
    upgrades = [funded(upgrade=name, sponsor="Alder") for name in names]
    ledger.post(
        [*upgrades, network("Birch", impacts=impacts), network("Mesa", "5"), ISSUER, *parties]
    )
    ledger.close_month(MONTH)
    return ledger


def files_of(message):
    return [part.get_filename() for part in message.iter_attachments()]


def test_past_the_row_limit_an_invoice_goes_with_a_summary(with_a_large_sponsor, monkeypatch):
    monkeypatch.setattr(pdf, "MOST_ROWS", 30)
    rows = with_a_large_sponsor.send(MONTH)
    assert results(rows) == ["written"] * 3
    alder, _, mesa = (read(row.detail) for row in rows)
    assert files_of(alder) == ["INV-000001.pdf", "statement-2007-01-summary.pdf"]
    assert "too large to mail" in alder.get_body().get_content()
    assert files_of(mesa) == ["INV-000003.pdf", "statement-2007-01.pdf"]


def test_a_message_keeps_to_the_servers_size_and_one_that_cannot_is_one_failed_row(
    with_a_large_sponsor, trusted, monkeypatch
):
    whole = len(read(with_a_large_sponsor.send(MONTH, party="Alder")[0].detail).as_bytes())
    with server(trusted, data_size_limit=whole - 1000) as (box, url):
        assert results(with_a_large_sponsor.send(MONTH, smtp=url, party="Alder")) == ["sent"]
        assert files_of(box.messages[0])[1] == "statement-2007-01-summary.pdf"
        monkeypatch.setattr(pdf, "MOST_ROWS", 12)
        rows = with_a_large_sponsor.send(MONTH, smtp=url, again=True)
    assert results(rows) == ["failed", "failed", "sent"]
    assert "The message cannot be made" in rows[0].detail


@pytest.mark.parametrize(
    "refusal",
    [
        "550 5.7.30 Basic authentication is not supported for Client Submission",
        "534 5.7.9 Application-specific password required",
        "454 4.7.0 Too many login attempts",
    ],
)
def test_a_refused_sign_in_is_told_in_the_servers_words(invoiced, trusted, refusal):
    with server(trusted) as (box, url):
        box.login_refusal = refusal
        (told,) = {row.detail for row in invoiced.send(MONTH, smtp=url)}
    assert told.endswith(f"refused the sign-in: {refusal}")
    assert box.logins == 1


def token_endpoint(body):
    """As Entra ID is documented to answer."""
    wanted = {"grant_type": "client_credentials", "client_id": "app", "client_secret": "s+/=&"}
    wanted["scope"] = "https://outlook.office365.com/.default"
    if parse_qs(body) == {name: [value] for name, value in wanted.items()}:
        answer = {"token_type": "Bearer", "expires_in": 3599, "access_token": TOKEN}
        return 200, json.dumps(answer).encode()
    answer = {"error": "invalid_client", "error_description": "AADSTS7000215: Invalid secret."}
    return 401, json.dumps(answer).encode()


def test_a_server_that_offers_only_xoauth2(invoiced, trusted, monkeypatch):
    with (
        server(trusted, by_token=True) as (box, url),
        web_server(token_endpoint) as (tokens, asked),
    ):
        assert "GRIDLEDGER_SMTP_TOKEN_URL" in invoiced.send(MONTH, smtp=url)[0].detail
        monkeypatch.delenv("GRIDLEDGER_SMTP_PASSWORD")
        monkeypatch.setenv("GRIDLEDGER_SMTP_TOKEN_URL", tokens)
        monkeypatch.setenv("GRIDLEDGER_SMTP_CLIENT_ID", "app")
        with pytest.raises(LedgerError, match=r"Set \$GRIDLEDGER_SMTP_CLIENT_SECRET too"):
            invoiced.send(MONTH, smtp=url)
        monkeypatch.setenv("GRIDLEDGER_SMTP_CLIENT_SECRET", "wrong")
        assert "AADSTS7000215" in invoiced.send(MONTH, smtp=url)[0].detail
        monkeypatch.setenv("GRIDLEDGER_SMTP_CLIENT_SECRET", "s+/=&")
        assert "535 5.7.3" in invoiced.send(MONTH, smtp=url.replace("desk@", "other@"))[0].detail
        assert results(invoiced.send(MONTH, smtp=url)) == ["sent"] * 3
    assert (box.taken, len(asked)) == (EVERYONE, 3)


@pytest.mark.parametrize("first", ["Alder", "Cañon"])
def test_a_long_name_with_commas_is_one_address(invoiced, first):
    name = f"{first} Electric Cooperative of Pine, Larch, Juniper and Hackberry Counties, Inc."
    invoiced.post([registered("Alder", legal_name=name), ISSUER | {"name": name}])
    message = read(invoiced.send(MONTH, party="Alder")[0].detail)
    both = [
        (one.display_name, one.addr_spec) for h in ("From", "To") for one in message[h].addresses
    ]
    assert both == [(name, "desk@prairie.example"), (name, ALDER)]


def test_the_message_gives_the_bank_of_today_and_the_pdf_stays(invoiced):
    before = invoiced.invoice_file("Alder", "pdf", month=MONTH).content
    invoiced.post([ISSUER | {"remittance": "Wire to Second Example Bank"}])
    message = read(invoiced.send(MONTH, party="Alder")[0].detail)
    body = message.get_body().get_content()
    assert ("Second Example" in body, "First Example" in body, "have changed" in body) == (
        True,
        False,
        True,
    )
    assert next(message.iter_attachments()).get_content() == before


def test_an_empty_option_clears_a_detail_and_a_blank_cell_does_not(invoiced, cli, tmp_path):
    (tmp_path / "p.csv").write_text("type,party,email,address\nPartyRegistered,Birch,,2 Elm St\n")
    cli("post", "p.csv")
    cli("post", "party-registered", "--party", "Alder", "--email", "")
    assert picked(invoiced.send(MONTH, dry_run=True), "to") == [(None,), (BIRCH,), (MESA,)]
    cli("post", "party-registered", "--party", "Alder", "--email", ALDER)
    invoiced.post([registered("Mesa", clear=["email"])])
    assert picked(invoiced.send(MONTH, dry_run=True), "to") == [(ALDER,), (BIRCH,), (None,)]


def confirmed(desk, action, **form):
    page = desk.post(f"/do/{action}", data=form, follow_redirects=True)
    return desk.post(f"{page.url.path}/confirm", data=hidden_fields(page), follow_redirects=True)


def zipped(desk, page):
    content = desk.get(links_in(page)["Download the messages"]).content
    return zipfile.ZipFile(io.BytesIO(content)).namelist()


def test_with_no_server_a_run_gives_its_own_messages_and_all_can_be_had_again(invoiced):
    invoiced.post([registered("Birch", clear="email")])
    desk = Portal(invoiced, party="Mesa").client("desk")
    first = confirmed(desk, "send", month=MONTH)
    assert "1 invoice not sent" in text_of(desk.get("/"))
    invoiced.post([registered("Birch", email=CFO)])
    second = confirmed(desk, "send", month=MONTH)
    assert zipped(desk, first) == ["INV-000001-Alder.eml", "INV-000003-Mesa.eml"]
    assert zipped(desk, second) == ["INV-000002-Birch.eml"]
    assert [len(zipped(desk, desk.get(path))) for path in ("/", "/documents")] == [3, 3]


def test_when_every_message_fails_the_page_says_so_and_offers_to_try_again(invoiced, trusted):
    with server(trusted) as (box, url):
        desk, box.refusing = Portal(invoiced, party="Mesa", smtp=url).client("desk"), {*EVERYONE}
        page = text_of(confirmed(desk, "send", month=MONTH))
        assert ("Not all sent" in page, "3 messages failed" in page, "Done" in page) == (
            True,
            True,
            False,
        )
        assert "Try again" in page
        assert f"INV-000002 to {BIRCH}: failed" in text_of(desk.get("/"))
        box.refusing = set()
        assert "Sent 3 messages" in text_of(confirmed(desk, "send", month=MONTH, party=""))
    assert "Mail in doubt" not in text_of(desk.get("/"))


def test_each_unsent_invoice_needs_attention_whatever_its_month(invoiced):
    invoiced.send(MONTH, party="Alder")
    invoiced.close_month("2007-04", catch_up=True)
    invoiced.send("2007-04")
    page = Portal(invoiced, party="Mesa").client("desk").get("/")
    assert "8 invoices not sent" in text_of(page)
    assert [label[-7:] for label in links_in(page) if label.startswith("Send those")] == [
        "2007-03",
        "2007-02",
        "2007-01",
    ]
    assert picked(invoiced.report("invoices unsent")[:2], "number party") == [
        ("INV-000002", "Birch"),
        ("INV-000003", "Mesa"),
    ]
