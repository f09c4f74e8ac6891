"""The month's page, the forms, the tables and the auditor's tools."""

import datetime as dt
import io
import re
import threading
import zipfile

import openpyxl
import pytest

from commands.catalog import reports
from commands.catalog.topics import TOPICS
from commands.intake import read_typed_in
from commands.intake.examples import example_rows
from commands.intake.kinds import desk_types, layout_of
from commands.web.access.reader import Reader
from commands.web.pages import forms, waiting
from commands.web.pages.wording import in_portal_words
from gridledger import Ledger
from ledger.core.errors import MissingRate
from ledger.core.progress import tell
from projections.forecast.prospects import prospects
from tests.invoicing.inputs import received
from tests.support.cli import Cli
from tests.support.events import ROOT, funded
from tests.support.portal import Portal, hidden_fields, links_in, serving_here, text_of

SAMPLES = ROOT / "docs" / "samples"
DESK_FILES = [SAMPLES / "desk" / f"{name}.csv" for name in ("upgrades", "services", "parties")]


@pytest.fixture
def portal(ledger):
    """The desk guide's ledger: 30,000 and 10,000 a month, shared 60/40 by two sponsors."""
    ledger.post_files(*DESK_FILES)
    return Portal(ledger, party="Mesa Wind")


@pytest.fixture
def desk(portal):
    return portal.client("desk")


def preview(desk, action, form):
    return desk.post(f"/do/{action}", data=form, follow_redirects=True)


def step(desk, page, name="confirm", **form):
    data = hidden_fields(page) | form
    return desk.post(f"{page.url.path}/{name}", data=data, follow_redirects=True)


def test_each_step_of_the_month_shows_its_state(portal, desk):
    page = text_of(desk.get("/"))
    assert re.search("January 2025 .*Interest rate Done .*Files in Done 9 events", page)
    assert "Changes since last month To do" in page
    assert "2025-01 will be" in page or "passed a year" in page
    changes = preview(desk, "review", {"month": "2025-01"})
    assert "Credits come to 40,000.00 in 2025-01, and came to 0.00" in text_of(changes)
    step(desk, changes)
    assert "Reviewed by the desk" in text_of(desk.get("/"))
    portal.ledger.post([funded()])
    assert "More was posted after the desk reviewed" in text_of(desk.get("/?month=2025-01"))
    portal.ledger.close_month("2025-01", due="2025-02-20")
    portal.ledger.post_files(SAMPLES / "desk" / "late.csv")
    page = text_of(desk.get("/"))
    assert re.search("To close February 2025 .*To settle January 2025.*0 of 4 invoices", page)
    assert "2 overdue parties $40,000.00" in page
    assert "No party is overdue" not in page
    assert "Corrections not yet billed $20,000.00" in page
    assert "No rate is posted for 2040Q1" in text_of(desk.get("/?month=2040-01"))


def test_treasurys_file_has_one_payout_though_two_were_made_that_day(portal, desk):
    portal.ledger.close_month("2025-01")
    for party, amount in (("Alder Coop", "30000"), ("Birch City", "10000")):
        portal.ledger.post([received(party, amount, date="2025-02-14")])
        done = step(desk, preview(desk, "payout", {"date": "2025-02-24"}))
    rows = desk.get(links_in(done)["As CSV"]).text.splitlines()[1:]
    assert [row.split(",")[1] for row in rows] == ["4000.00", "6000.00"]


def test_a_whole_payout_is_reversed_from_one_of_its_events(portal, desk):
    portal.ledger.close_month("2025-01")
    portal.ledger.post([received("Alder Coop", "30000", date="2025-02-14")])
    step(desk, preview(desk, "payout", {"date": "2025-02-24"}))
    form = {"event": portal.ledger.view().position, "reason": "Too soon", "whole": "true"}
    step(desk, preview(desk, "reverse", form))
    assert portal.ledger.report("payouts") == []
    assert not any(row.credits_received for row in portal.ledger.balances("2025-02-28"))


def test_an_empty_ledger_needs_no_attention(ledger):
    ledger.post([{"type": "PartyRegistered", "party": "PS1"}])
    assert "No party is overdue" in text_of(Portal(ledger).client("desk").get("/"))


def test_a_request_cannot_name_a_mail_server(portal, desk):
    portal.ledger.close_month("2025-01")
    form = {"month": "2025-01", "party": "Mesa Wind", "smtp": "nonsense", "outbox": "here"}
    assert "Prepared 1 message" in text_of(step(desk, preview(desk, "send", form)))
    assert [row.fields["by"] for row in portal.ledger.log(type="InvoiceSent")] == ["outbox"]
    assert "1 of 4 invoices" in text_of(desk.get("/"))


def test_every_events_form_makes_the_event_of_its_example(portal, desk):
    log = portal.ledger.view()
    for kind in desk_types().values():
        given = {"type": kind.type_name} | {
            f"{number if slot.in_list else 0}.{slot.heading}": row.get(slot.heading, "")
            for number, row in enumerate(example_rows(kind), 1)
            for slot in layout_of(kind).slots
        }
        rows = forms.command_of(log, "enter", given, {}).rows
        events = [event for _, event in read_typed_in(kind.type_name, rows, "the form").events]
        assert events == [kind.model_validate(kind.example)]
    page = desk.get("/do/enter?type=CreditPaid").text
    assert '<option value="Mesa Wind">' in page
    assert '<option value="Elm Creek">' in page


def test_a_refused_form_comes_back_filled_in(desk):
    form = {"type": "PaymentReceived", "0.date": "2025-02-01", "0.party": "Alder Coop"}
    page = preview(desk, "enter", form | {"0.amount": "ten"})
    assert "Amount 'ten' is not a number" in text_of(page, 422)
    assert 'value="Alder Coop"' in page.text


def test_correct_and_reverse_leave_a_history(portal, desk):
    log, first = portal.ledger.view(), portal.ledger.log(type="PartyRegistered")[0].position
    values = forms.form_of(log, "correct", {"event": str(first)}).values
    form = values | {"event": first, "0.email": "new@alder.example", "reason": "Moved"}
    step(desk, preview(desk, "correct", form))
    old, *_, new = portal.ledger.log(type="PartyRegistered")
    assert new.fields == old.fields | {"email": "new@alder.example"}
    step(desk, preview(desk, "reverse", {"event": new.position, "reason": "Gone"}))
    page = desk.get(f"/event/{first}")
    assert re.search(
        "was posted by .* was corrected by .*Moved.* was reversed .*Gone", text_of(page)
    )
    assert "Correct" not in links_in(page)


def test_a_table_sorts_across_its_pages_and_downloads_whole(portal):
    auditor = portal.client("auditor")
    page = auditor.get("/reports/credits?from=2025-01&to=2025-03&page_size=4")
    page = auditor.get(links_in(page)["Amount"])
    assert re.findall(r"[\d,]+\.\d\d", text_of(page)) == [
        *["18,000.00"] * 3,
        "12,000.00",
        "120,000.00",
    ]
    file = auditor.get(links_in(page)["XLSX"])
    heading, *rows = openpyxl.load_workbook(io.BytesIO(file.content)).active.values
    assert (heading[-1], len(rows), sum(row[-1] for row in rows)) == ("amount", 12, 120_000)


def test_a_name_stays_text_in_a_workbook(ledger):
    ledger.post([funded(sponsor="=1+1")])
    file = Portal(ledger, party="=1+1").client("desk").get("/reports/balances?format=xlsx")
    cell = openpyxl.load_workbook(io.BytesIO(file.content)).active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_reports_have_plain_names_and_an_unused_tariff_is_out_of_sight(portal, desk):
    named = [name for topic in TOPICS for name in topic.reports]
    assert sorted(named) == sorted(name for name in reports() if not name.startswith("explain "))
    assert not re.search("RTO|imbalance|ATC|base plan", text_of(desk.get("/reports")))
    portal.ledger.post_files(*sorted(SAMPLES.glob("rto/*.csv")))
    assert "RTO rates and charges" in text_of(desk.get("/reports"))
    assert "RTO" not in text_of(portal.client("party").get("/reports"))


def test_a_missing_rate_points_to_its_form():
    assert in_portal_words(MissingRate("2040Q1")).count("with the form “Interest rate set”.") == 1


def test_an_auditor_verifies_reconciles_and_exports(portal):
    auditor, log = portal.browser("auditor"), portal.ledger.view()
    assert f"{log.position}:{log.hash}" in text_of(auditor.get("/audit/verify"))
    assert "failed verification" in text_of(auditor.get(f"/audit/verify?anchors=5:{'0' * 64}"))
    theirs = "month,upgrade,payer,payee,amount\n2025-01,Elm Creek,Alder Coop,Mesa Wind,{}\n"
    form = hidden_fields(auditor.get("/audit")) | {"payer": "Alder Coop", "payee": "Mesa Wind"}
    for amount, told in (("18000.00", "agrees with the ledger"), ("18000.01", "1 difference")):
        file = {"file": ("theirs.csv", theirs.format(amount))}
        assert told in text_of(auditor.post("/audit/reconcile", data=form, files=file))
    exported = Cli(portal.ledger.database.address.label)("export", "log").stdout
    assert auditor.get("/audit/log.jsonl").text == exported


def test_statements_and_invoices_come_as_a_zip(portal, desk):
    portal.ledger.close_month("2025-01")
    invoices = zipfile.ZipFile(
        io.BytesIO(desk.get("/invoices.zip?month=2025-01&format=csv").content)
    )
    assert len(invoices.namelist()) == 4
    one = desk.get("/invoice?month=2025-01&format=csv&party=Alder Coop").content
    assert invoices.read("INV-000001-Alder-Coop.csv") == one
    statements = zipfile.ZipFile(
        io.BytesIO(desk.get("/statements.zip?to=2025-03-31&format=csv").content)
    )
    made = portal.ledger.statement_file("Mesa Wind", "csv", to="2025-03-31")
    assert statements.read("Mesa-Wind-2025-03-31.csv") == made.content


def test_an_advances_line_on_an_invoice_leads_to_its_working(ledger):
    ledger.post([funded(repayment="level", repayment_years=5)])
    ledger.close_month("2007-03", catch_up=True)
    auditor = Portal(ledger).client("auditor")
    (line,) = ledger.report("invoice", party="PS1", month="2007-03")
    links = links_in(auditor.get("/reports/invoice?party=PS1&month=2007-03"))
    assert f"{-line.amount:,}" in text_of(auditor.get(links[f"{line.amount:,}"]))


def test_a_sponsor_sees_who_is_late_and_tries_a_request(portal):
    portal.ledger.close_month("2025-02", catch_up=True)
    sponsor = portal.client("party")
    page = sponsor.get("/party?as_of=2025-05-15")
    assert re.search("Due to you.*Alder Coop 18,000.00 .*Birch City 6,000.00", text_of(page))
    assert re.findall(r">(INV-\d+)<", page.text) == ["INV-000008", "INV-000004"]
    assert 'name="from" value="2025-01-01"' in page.text
    assert 'name="to" value="2025-03-31"' in page.text
    assert "stroke-dasharray" in page.text
    # 10 of 100 MW bears a tenth of 1,200,000 a year, and pays those who bore it before: the
    # sponsors still bear 60%, and Mesa Wind 60% of that.
    query = {"upgrade": "Elm Creek", "impact_mw": 10, "from": "2026-01-01", "as_of": "2025-05-15"}
    rows = sponsor.get("/api/v1/reports/forecast/request", params=query).json()["rows"]
    assert [row["first_year"] for row in rows if "new" in row["payer"]] == ["43200.00"]


def test_the_estimate_on_the_chart_runs_from_the_balance_to_nothing(portal):
    day = dt.date(2025, 5, 15)
    table, _, points = prospects(portal.ledger.view(), party="Mesa Wind", as_of=day)
    (forecast,) = portal.ledger.report("forecast", party="Mesa Wind", as_of=day)
    assert table == [forecast]
    assert (points[0], points[-1]) == ((day, forecast.balance), (forecast.date, 0))


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/", "/audit/verify"])
def test_a_page_arrives_with_progress_before_its_slow_work_ends(portal, monkeypatch, path):
    release = threading.Event()
    slow = (Ledger, "verify") if "audit" in path else (Reader, "report")
    real = getattr(*slow)

    def held(*arguments, **options):
        tell("Counting", 1, 4)
        assert release.wait(30)
        return real(*arguments, **options)

    monkeypatch.setattr(*slow, held)
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    headers = {"Authorization": f"Bearer {portal.tokens['desk']}", "Accept": "text/html"}
    with (
        serving_here(portal.app) as (_, client),
        client.stream("GET", path, headers=headers) as page,
    ):
        text = ""
        for chunk in page.iter_text():
            text += chunk
            if "Counting: 25%" in text:
                release.set()
    assert re.search("Counting: 25%.*(Every check passed|near or past a year)", text, re.S)


@pytest.mark.slow
def test_a_party_on_many_upgrades_asks_for_its_forecast(portal):
    portal.ledger.post([funded(upgrade=f"U{n}", sponsor="Mesa Wind") for n in range(20)])
    sponsor = portal.client("party")
    page = sponsor.get("/party?as_of=2025-05-15")
    assert "Over 21 upgrades" in text_of(page)
    assert "Forecast (an estimate)" not in text_of(page)
    button = links_in(page)["Draw the chart and the forecast"]
    assert "stroke-dasharray" in sponsor.get(button).text
