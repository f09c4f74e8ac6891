"""Mailing invoices: to a folder, and to a real server on loopback."""

import io
from pathlib import Path

import pytest
from pypdf import PdfReader

from gridledger import LedgerError
from tests.invoicing.inputs import ISSUER, registered
from tests.invoicing.mail import MONTH, read, server
from tests.support.events import paid
from tests.support.portal import Portal, hidden_fields
from tests.support.rows import picked

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Requiring AUTH")


def text_of(attachment):
    return PdfReader(io.BytesIO(attachment.get_content())).pages[0].extract_text()


def test_each_party_gets_its_own_invoice_and_statement_once(invoiced, cli):
    assert {row["result"] for row in cli.rows("send", "--month", MONTH, "--dry-run")} == {
        "would be sent"
    }
    assert not Path("outbox").exists()
    assert {row["result"] for row in cli.rows("send", "--month", MONTH)} == {"written"}
    message = read("outbox/INV-000002-Birch.eml")
    assert message["To"] == "Birch <ap@birch.example>"
    assert message["Subject"] == "Invoice INV-000002 from Prairie Transmission, for 2007-01"
    assert "Amount due by 2007-02-20: 10,000.00 USD" in message.get_body().get_content()
    invoice, statement = map(text_of, message.iter_attachments())
    assert "INV-000002" in invoice
    assert "Issued by Prairie Transmission" in statement
    assert "Do not pay" in read("outbox/INV-000003-Mesa.eml").get_body().get_content()
    assert {row["result"] for row in cli.rows("send", "--month", MONTH)} == {"already sent"}
    assert picked(invoiced.send(MONTH, party="mesa", again=True), "party result") == [
        ("Mesa", "written")
    ]


@pytest.mark.parametrize(
    "name", ['Ålder, "Inc" <x@evil.example>', "=?utf-8?q?=0ABcc:_x@evil.example?="]
)
def test_a_name_stays_text_in_a_header(invoiced, name):
    invoiced.post([registered("Alder", legal_name=name), ISSUER | {"name": name}])
    message = read(invoiced.send(MONTH, party="Alder")[0].detail)
    (to,), (sender,) = message["To"].addresses, message["From"].addresses
    assert (to.addr_spec, sender.addr_spec, message["Bcc"]) == (
        "ap@alder.example",
        "desk@prairie.example",
        None,
    )
    assert to.display_name.replace(" ", "") == name.replace(" ", "")


def test_a_party_with_no_address_waits_for_one(market):
    market.post([ISSUER, registered("A", email="a@a.example; b@a.example")])
    market.close_month(MONTH)
    assert [row.result for row in market.send(MONTH)] == ["written", *["no address"] * 3]
    market.post([registered("B", email="b@b.example")])
    assert [row.result for row in market.send(MONTH)][:2] == ["already sent", "written"]


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_second_run_after_a_failure_sends_only_the_rest(invoiced, cli, trusted, scheme):
    invoiced.send(MONTH, party="Alder")
    with server(trusted, scheme) as (box, url):
        box.refusing = {"ap@birch.example"}
        assert (
            "450 Try later"
            in cli("send", "--month", MONTH, "--smtp", url, "--format", "csv", status=1).stdout
        )
        box.refusing = set()
        assert [row.result for row in invoiced.send(MONTH, smtp=url)] == [
            "already sent",
            "sent",
            "already sent",
        ]
    assert box.taken == ["ap@alder.example", "ap@mesa.example", "ap@birch.example"]
    assert "secret" not in cli("export", "log").stdout


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["no TLS", "unknown certificate", "wrong password"])
def test_nothing_is_sent_or_recorded_without_tls_and_a_login(invoiced, trusted, monkeypatch, fault):
    if fault == "unknown certificate":
        monkeypatch.delenv("SSL_CERT_FILE")
    elif fault == "wrong password":
        monkeypatch.setenv("GRIDLEDGER_SMTP_PASSWORD", "guess")
    head = invoiced.view().position
    with server(None if fault == "no TLS" else trusted) as (box, url):
        assert {row.result for row in invoiced.send(MONTH, smtp=url)} == {"failed"}
    assert (box.taken, invoiced.view().position) == ([], head)
    assert bool(box.logins) == (fault == "wrong password")


def test_a_password_is_never_taken_from_the_url(invoiced, trusted):
    with server(trusted) as (box, url), pytest.raises(LedgerError, match="Leave the password out"):
        invoiced.send(MONTH, smtp=url.replace("desk@", "desk:secret@"))
    assert box.logins == 0


def test_a_statement_says_when_its_opening_balance_is_not_the_one_last_sent(invoiced, cli):
    invoiced.send(MONTH, party="Mesa")
    assert invoiced.statement("Mesa", from_="2007-02-01", to="2007-02-28").remarks == []
    invoiced.post([paid("500.00", "2007-01-31", payer="Birch", payee="Mesa", note="Found late")])
    for first in ("2007-02-01", "2007-03-01"):
        moved, why = invoiced.statement("Mesa", from_=first, to="2007-03-31").remarks
        assert "a difference of -500.00" in moved
        assert "of 500.00, dated 2007-01-31, was posted by desk" in why
    cli("statement", "Mesa", "--from", "2007-02-01", "--to", "2007-02-28", "-o", "s.html")
    page = Path("s.html").read_text()
    assert ("a difference of -500.00" in page, "Found late" in page) == (True, False)


def test_the_portal_mails_through_its_own_server_once(invoiced, trusted):
    with server(trusted) as (box, url):
        desk = Portal(invoiced, party="Mesa", smtp=url).client("desk")
        box.refusing.add("ap@birch.example")
        page = desk.post("/do/send", data={"month": MONTH}, follow_redirects=True)
        assert box.taken == []
        for _ in range(2):
            form = hidden_fields(page)
            done = desk.post(f"{page.url.path}/confirm", data=form, follow_redirects=True)
    assert box.taken == ["ap@alder.example", "ap@mesa.example"]
    assert "Sent 2 messages" in done.text
    assert "450 Try later" in done.text
