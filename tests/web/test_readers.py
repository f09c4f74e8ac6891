"""One view across the portal, and figures and advice that a reader can use."""

import csv
import html
import io
import re
from collections import deque
from decimal import Decimal
from urllib.parse import parse_qs, urlsplit

import pytest
from freezegun import freeze_time
from pypdf import PdfReader

from gridledger import Refused
from tests.invoicing.inputs import ISSUER, received
from tests.support.events import network, paid
from tests.support.portal import Portal, hidden_fields, links_in, text_of
from tests.support.rows import picked, summed

FORM = re.compile(r"<form([^>]*)>(.*?)</form>", re.DOTALL)
NO_VIEW = "/site.css", "/favicon.svg", "/api/openapi.json"


@pytest.fixture
def billed(market):
    """January is closed. A has paid and was paid out, and B owes 10,000."""
    market.post([ISSUER])
    market.close_month("2007-01", due="2007-02-20")
    market.post([received("A", "30000")])
    market.payout(date="2007-02-24")
    return market


@pytest.mark.slow
@pytest.mark.parametrize("role", ["desk", "auditor", "party"])
def test_every_link_and_form_keeps_the_view(billed, role):
    view = {"as_of": "2007-03-31", "known_at": str(billed.view().position)}
    billed.close_month("2007-02")
    client, seen = Portal(billed).client(role), set()
    waiting = deque([f"/reports?as_of={view['as_of']}&known_at={view['known_at']}"])
    while waiting:
        page = client.get(address := waiting.popleft(), follow_redirects=True)
        assert page.status_code in (200, 400), address
        if "text/html" not in page.headers["content-type"] or "content-disposition" in page.headers:
            continue
        assert "Show the latest" in page.text, address
        text = re.sub("<a [^>]*>Show the latest</a>", "", page.text)
        for link in map(html.unescape, re.findall(r'href="(/[^"]*)"', text)):
            path, query = urlsplit(link).path, parse_qs(urlsplit(link).query)
            # A period's share is explained on that period's own day.
            if path not in NO_VIEW and not (
                address.startswith("/reports/shares") and "explain" in path
            ):
                assert {name: query.get(name, [None])[0] for name in view} == view, (address, link)
                if (kind := re.sub(r"\d+", "", path)) not in seen:
                    seen.add(kind)
                    waiting.append(link)
        for attributes, body in FORM.findall(text):
            if not re.search("post|/template", attributes) or "/audit/" in attributes:
                for name, value in view.items():
                    given = f"{name}={value}" in attributes or re.search(
                        f'name="{name}"[^>]*value="{value}"', body
                    )
                    assert given, (address, attributes, name)
    assert len(seen) > 25


def test_downloads_are_of_the_view_and_sorting_pins_none(billed):
    then = billed.view().position
    billed.close_month("2007-02")
    auditor = Portal(billed).client("auditor")
    assert "Invoices of 2007-02" in text_of(auditor.get("/documents"))
    for view in ({"known_at": then}, {"as_of": "2007-02-27"}):
        assert "Invoices of 2007-01" in text_of(auditor.get("/documents", params=view))
    exports = links_in(auditor.get("/audit", params={"known_at": then, "as_of": "2007-02-20"}))
    assert len(auditor.get(exports["Download the log"]).text.splitlines()) == then + 1
    assert "2007-02-24" not in auditor.get(exports["Journal, for hledger and Ledger"]).text
    assert "known_at" not in links_in(auditor.get("/reports/balances"))["Funded"]
    assert "as_of" not in links_in(auditor.get("/reports/shares"))["360,000.00"]


def test_an_auditor_has_every_export(billed, cli):
    auditor = Portal(billed).client("auditor")
    exports = links_in(auditor.get("/audit?as_of=2007-03-31"))
    for label, name in (
        ("Journal, for hledger and Ledger", "journal"),
        ("Beancount", "beancount"),
        ("Trial balance, as CSV", "trial-balance"),
    ):
        downloaded = auditor.get(exports[label]).content.decode("utf-8-sig")
        assert downloaded == cli("export", name, "--as-of", "2007-03-31").stdout


def test_who_owes_you_is_one_figure_and_its_download_is_that_table(billed):
    """A has paid PS1 5,000 too much, B owes it 6,000 for each of two months, and PS1 owes too."""
    billed.post([paid("23000", "2007-02-28", payer="A"), network("PS1", "5", date="2007-02-01")])
    party = Portal(billed).client("party")
    page = party.get("/party?as_of=2007-02-28")
    tile = Decimal(re.search(r"\$([\d,.]+) due to you", text_of(page))[1].replace(",", ""))
    link = html.unescape(re.search(r'href="([^"]*table=owed[^"]*csv)"', page.text)[1])
    rows = list(csv.DictReader(party.get(link).content.decode("utf-8-sig").splitlines()))
    assert "PS1" not in {row["payer"] for row in rows}
    assert sum(Decimal(row["unpaid"]) for row in rows) == tile >= 12000
    assert sum(Decimal(row[age]) for row in rows for age in row if "days" in age) == tile


def test_a_request_of_ones_own_totals_its_net_cost(market):
    """10 more MW of 100 cost 120,000 a year. PS1 bore 60% of that already, as a funder."""
    request = {
        "upgrade": "U1",
        "impact_mw": "10",
        "as_of": "2007-12-31",
        "party": "PS1",
        "own": True,
    }
    rows = market.report("forecast request", from_="2008-01-01", **request)
    assert abs(summed(rows, "first_year_cost") - 48_000) < 1
    page = (
        Portal(market)
        .client("party")
        .get("/reports/forecast/request", params=request | {"from": "2008-01-01"})
    )
    assert f"Total {summed(rows, 'first_year_cost'):,}" in text_of(page)


def test_readings_are_compared_from_lists_in_words(market):
    party = Portal(market).client("party")
    options = dict(
        re.findall(
            r'<option value="(\w+)"[^>]*>([^<]*)', party.get("/reports/readings/compare").text
        )
    )
    assert options["short_term_credits"].startswith("Short term credits (")
    assert options["exempt"] == "Exempt, for “Short term credits”"
    chosen = party.get("/reports/readings/compare", params={"reading": "short_term_credits"})
    assert ("exempt" in chosen.text, 'value="reoffered"' in chosen.text) == (True, False)


@pytest.mark.both_databases
def test_many_differences_come_in_pages_for_whoever_sent_the_file(market):
    portal = Portal(market)
    lines = [f"{row.month},U1,{row.payer},{row.payee},1" for row in market.credits(to="2012-12")]
    file = ("theirs.csv", "\n".join(["month,upgrade,payer,payee,amount", *lines]))
    auditor = portal.browser("auditor")
    page = auditor.post(
        "/audit/reconcile", data=hidden_fields(auditor.get("/audit")), files={"file": file}
    )
    for _ in range(5):
        page = auditor.get(links_in(page)["Next →"])
    assert "Rows 251 to 288 of 288" in text_of(page)
    assert len(auditor.get(links_in(page)["CSV"]).text.splitlines()) == 289
    assert portal.client("desk").get(page.url).status_code == 404


def test_a_statements_footer_is_an_anchor(market, cli):
    content = market.statement_file("PS1", "pdf", to="2007-03-31").content
    text = PdfReader(io.BytesIO(content)).pages[0].extract_text()
    digest = market.view().hash
    footer, auditor = text[text.index("Interest: ") :], Portal(market).client("auditor")
    assert "Every check passed" in text_of(auditor.get("/audit/verify", params={"anchors": footer}))
    cli("verify", "--anchor", footer)
    for wrong, status in ((digest[::-1], 1), (digest[:-1], 2)):
        cli("verify", "--anchor", footer.replace(digest, wrong), status=status)


def test_a_party_gets_advice_that_it_can_follow(market):
    party = Portal(market).client("party")
    told = text_of(party.get("/reports/balances?as_of=2026-11-30"), 400)
    assert ("Choose a day up to 2026-09-30" in told, "post" in told.lower()) == (True, False)
    assert "They have: U1." in text_of(party.get("/upgrade?name=u1"), 404)


def test_only_a_figure_that_needs_the_rate_falls_back_and_its_title_says_so(market):
    market.post([paid("6000", "2026-11-15", payer="B"), network("C", "5", date="2026-11-01")])
    market.post([{"type": "RollIn", "date": "2026-12-01", "upgrade": "U1"}])
    short = "2026-09-30, the last day with an interest rate"
    with freeze_time("2026-11-20"):
        for name in ("accounts", "net-rr", "flows", "timeline", "allocate annual-rr"):
            assert market.report(name).title.endswith("as of 2026-11-20"), name
        for name in ("aging", "unpaid", "service-life"):
            assert re.search(f"as of 2026-11-20.*{short}", market.report(name).title), name
        for name in ("balances", "credits", "trial-balance"):
            assert market.report(name).title.endswith(short), name
        assert "C" in [row.party for row in market.net_rr()]
        then, now = (
            summed(market.report("aging", as_of=day), "unpaid") for day in ("2026-09-30", None)
        )
        assert then - now == 6000
    with freeze_time("2026-12-02"):
        assert {row.status for row in market.service_life()} == {"rolled_in"}


def test_a_plan_shows_its_schedule_and_is_refused_on_a_paid_invoice(billed, cli):
    plan = {"date": "2007-03-01", "invoice": "INV-000002", "instalments": "4"}
    with pytest.raises(Refused, match="Nothing is unpaid of INV-000001 on 2007-03-01"):
        billed.post([{"type": "PaymentPlanAgreed", **plan, "invoice": "INV-000001"}])
    words = [word for name, value in plan.items() for word in (f"--{name}", value)]
    assert "2008-03-01" in cli("post", "payment-plan-agreed", *words, "--dry-run").stdout
    portal = Portal(billed, party="B")
    desk, form = portal.client("desk"), {f"0.{name}": value for name, value in plan.items()}
    preview = desk.post(
        "/do/enter", data=form | {"type": "PaymentPlanAgreed"}, follow_redirects=True
    )
    assert "spread $10,000.00 that B owes over 4 quarterly instalments" in text_of(preview)
    desk.post(f"{preview.url.path}/confirm", data=hidden_fields(preview))
    billed.post([received("B", "3000", "2007-06-01")])
    assert picked(billed.report("plans"), "principal unpaid") == [
        (2500, 0),
        (2500, 2000),
        (2500, 2500),
        (2500, 2500),
    ]
    for page in (preview, portal.client("party").get("/party?as_of=2007-03-31")):
        assert "INV-000002 4 2008-03-01 2,500.00" in text_of(page)
