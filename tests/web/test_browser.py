"""A real server, and real Chromium."""

import re
import socket
import threading
from pathlib import Path

import httpx
import pypdf
import pytest
from playwright.sync_api import expect

from commands.approval.desk import Desk
from commands.cli import sample as demo
from commands.web.pages import waiting
from gridledger import Ledger
from ledger.core.progress import tell
from tests.support.cli import Cli
from tests.support.portal import Portal, serving, serving_here


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with Ledger(folder / "demo.db") as ledger:
        demo.build(ledger)
        portal = Portal(ledger)
        with serving(folder / "demo.db", folder / "log", "--max-upload-mb", "1") as portal.url:
            yield portal


@pytest.fixture
def page(chromium, site):
    """It fails the test if a page asks another site for anything, or breaks its own policy."""
    with chromium.new_context(base_url=site.url) as context:
        page, asked, logged = context.new_page(), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda message: logged.append(message.text))
        yield page
    assert [url for url in asked if not url.startswith((site.url, "data:"))] == []
    assert [text for text in logged if "Content Security Policy" in text] == []


def sign_in(page, token, path="/"):
    page.goto(path)
    page.get_by_label("Token").fill(token)
    with page.expect_navigation():
        page.get_by_role("button", name="Sign in").click()


def test_sign_in_and_out(page, site):
    sign_in(page, "wrong")
    expect(page.get_by_role("alert")).to_contain_text("That token is wrong")
    sign_in(page, site.tokens["auditor"], "/upgrade?name=U1&as_of=2009-06-30")
    expect(page.get_by_role("heading", level=1)).to_have_text("U1")
    assert page.evaluate("document.cookie") == ""
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("/sign-in")
    page.goto("/log")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_the_desk_uploads_sees_the_dry_run_and_confirms(page, site):
    Path("paid.csv").write_text(
        'type,date,upgrade,payee,payer,amount\nCreditPaid,2010-01-15,U1,PS1,A,"$1,234.56"\n'
    )
    head = site.ledger.view().position
    sign_in(page, site.tokens["desk"])
    page.get_by_role("link", name="Upload", exact=True).click()
    page.get_by_label("JSON Lines").set_input_files("paid.csv")
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_role("row").filter(has_text="credits received")).to_contain_text("1,234.56")
    assert site.ledger.view().position == head
    page.get_by_role("button", name="Confirm and post 1 event").click()
    expect(page.get_by_role("status")).to_contain_text("Posted")
    (row,) = site.ledger.log(after=head)
    expect(page.get_by_role("status")).to_have_text(f"Posted 1 event at position {row.position}.")
    page.get_by_role("link", name="See it in the log").click()
    expect(page.get_by_role("listitem")).to_contain_text("by the desk")
    assert row.fields["amount"] == "1234.56"


def test_an_oversized_upload_is_explained(page, site):
    Path("big.csv").write_bytes(b"x" * 3 * 2**20)
    sign_in(page, site.tokens["desk"], "/upload")
    page.get_by_label("JSON Lines").set_input_files("big.csv")
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_role("alert")).to_contain_text("over the limit of 1 MB")


def test_a_sponsor_picks_a_day_and_downloads_its_statement(page, site):
    sign_in(page, site.tokens["party"])
    page.get_by_role("textbox", name="As of").fill("2007-06-30")
    page.get_by_role("button", name="Show", exact=True).click()
    expect(
        page.get_by_role("img", name=re.compile("Balance from .* to 2007-06-30"))
    ).to_be_visible()
    for kind in ("pdf", "xlsx"):
        with page.expect_download() as download:
            page.get_by_role("button", name=kind.upper()).click()
        assert download.value.suggested_filename == f"statement-PS1-2007-06-30.{kind}"
        download.value.save_as(f"got.{kind}")
        command = (
            "statement",
            "PS1",
            "--from",
            "2007-04-01",
            "--to",
            "2007-06-30",
            "--output",
            f"made.{kind}",
        )
        Cli(site.ledger.database.address.label)(*command)
        assert Path(f"got.{kind}").read_bytes() == Path(f"made.{kind}").read_bytes()
    assert "2007-04-01 to 2007-06-30" in pypdf.PdfReader("got.pdf").pages[0].extract_text()


def test_a_figure_leads_to_its_explanation(page, site):
    sign_in(page, site.tokens["party"], "/upgrade?name=U1&as_of=2007-06-30")
    page.get_by_role("link", name="200,000.00").click()
    expect(page.get_by_role("listitem").last).to_contain_text("200,000.00")
    expect(page.get_by_role("main")).to_contain_text("Z2 III.2")


def test_no_page_is_wider_than_a_phone(page, site):
    page.set_viewport_size({"width": 360, "height": 740})
    sign_in(page, site.tokens["desk"])
    names = "/upgrade?name=U1&", "/party?name=PS1&", "/reports/balances?"
    for path in ("/?", *names, "/reports?", "/log?", "/upload?", "/api-reference?"):
        assert page.goto(f"{path}as_of=2009-12-31").status == 200
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path


def test_the_server_listens_on_loopback_and_believes_a_proxy_there(site):
    assert site.url.startswith("http://127.0.0.1:")
    form, headers = {"token": site.tokens["desk"]}, {"X-Forwarded-Proto": "https"}
    answer = httpx.post(f"{site.url}/sign-in", data=form, headers=headers, trust_env=False)
    assert "Secure" in answer.headers["set-cookie"]


def test_a_port_in_use_is_explained(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cli = Cli(site.ledger.database.address.label)
        refused = cli("serve", "--port", taken.getsockname()[1], status=1)
    assert "Try another --port" in refused.stderr


@pytest.mark.slow
def test_the_demo_tells_how_to_open_the_portal():
    told = Cli()("demo").stdout.splitlines()
    assert "http://127.0.0.1:8000" in told[-3]
    assert told[-1] == "  gridledger --db gridledger-demo.db serve"
    assert Cli()(*told[-2].split()[1:]).stdout.startswith("gl_")


def test_a_slow_posting_shows_its_progress_and_then_its_result(chromium, portal, monkeypatch):
    release, submit = threading.Event(), Desk.submit

    def slow(*arguments):
        tell("Storing", 1, 2)
        assert release.wait(60)
        return submit(*arguments)

    monkeypatch.setattr(Desk, "submit", slow)
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    with (
        serving_here(portal.app) as (_, client),
        chromium.new_context(base_url=str(client.base_url)) as context,
    ):
        page = context.new_page()
        sign_in(page, portal.tokens["desk"], "/do/close?month=2007-01")
        page.get_by_role("button", name="Preview").click()
        confirm = page.get_by_role("button", name="Confirm and close")
        expect(confirm).to_be_visible(timeout=30_000)
        expect(page.get_by_role("progressbar")).to_have_count(0)
        confirm.click()
        expect(page.get_by_text("Storing: 50%")).to_be_visible(timeout=30_000)
        release.set()
        expect(page.get_by_role("main")).to_contain_text("Posted 2 events", timeout=30_000)


@pytest.mark.parametrize("width", [360, 800, 1200])
@pytest.mark.parametrize(
    ("path", "figure"), [("/party?name=PS1", ".headline"), ("/overview", ".tiles dd")]
)
def test_a_figure_never_breaks(page, site, width, path, figure):
    page.set_viewport_size({"width": width, "height": 900})
    sign_in(page, site.tokens["auditor"], path)
    expect(page.locator(figure).first).to_be_visible()
    fits = """tiles => tiles.map(tile => {
        tile.textContent = "$1,213,195,689.97";
        const range = document.createRange();
        range.selectNodeContents(tile);
        const { width } = range.getBoundingClientRect();
        return [range.getClientRects().length, width < tile.clientWidth];
    })"""
    assert {tuple(one) for one in page.locator(figure).evaluate_all(fits)} == {(1, True)}


@pytest.mark.parametrize("width", [390, 1200])
def test_a_party_has_three_answers_on_one_screen_and_the_rest_at_a_click(page, site, width):
    page.set_viewport_size({"width": width, "height": 844})
    sign_in(page, site.tokens["party"], "/party?as_of=2009-12-31")
    expect(page.locator(".headline")).to_have_count(3, timeout=30_000)
    for headline in page.locator(".headline").all():
        expect(headline).to_be_in_viewport(ratio=1)
    expect(page.locator("#owed")).to_be_hidden()
    page.get_by_role("link", name="See it by upgrade and age").click()
    expect(page.locator("#owed")).to_be_visible()


def test_a_form_keeps_what_was_typed_through_back_and_a_lost_sign_in(page, site):
    def preview(amount):
        page.get_by_label("Amount").fill(amount)
        with page.expect_navigation():
            page.get_by_role("button", name="Preview", exact=True).click()

    sign_in(page, site.tokens["desk"], "/do/pay")
    page.get_by_label("Payer", exact=True).fill("A")
    preview("500,00")
    expect(page.get_by_label("Amount")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_label("Amount")).to_have_accessible_description(re.compile("not a number"))
    preview("500.00")
    page.go_back()
    expect(page.get_by_label("Amount")).to_have_value("500.00")
    page.context.clear_cookies()
    preview("1,250")
    page.get_by_label("Token").fill(site.tokens["desk"])
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_label("Amount")).to_have_value("1,250")
    expect(page.get_by_label("Payer", exact=True)).to_have_value("A")
