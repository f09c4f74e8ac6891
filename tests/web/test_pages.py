"""What the pages show, and that names stay text in them."""

import re
from typing import get_args, get_type_hints

import pytest

from commands import catalog
from commands.web.access.reader import query_options
from tests.support.events import funded, network, paid, point_to_point, roll_in, study
from tests.support.portal import Portal, links_in, text_of

PARTY, UPGRADE = 'O\'Neil/"Sons" <script>&=?#%é', "../<b>U/1"


def test_shares_follow_the_three_stages_of_the_drafts_example(portal):
    # Later uses of 75, 95 and 100 MW leave 25, 5 and 0 of 100 MW, and PS1 funded 80%.
    rows = portal.ledger.report("shares", party="PS1", as_of="2009-06-30")
    assert [(str(row.from_), str(row.to), str(row.net_rr)) for row in rows][-3:] == [
        ("2007-01-01", "2007-12-31", "200000.00"),
        ("2008-01-01", "2008-12-31", "40000.00"),
        ("2009-01-01", "2009-06-30", "0.00"),
    ]
    page = text_of(portal.client("auditor").get("/upgrade?name=U1&as_of=2009-06-30"))
    assert re.search(r"2007-01-01 to 2007-12-31 [^-]*PS1 20\.00%", page)


def test_a_timeline_tells_what_has_happened_and_when_crediting_ends(ledger):
    later = network("B", 5, date="2009-01-01")
    ledger.post([funded(), network("A", 20, date="2007-03-01", end="2007-12-31"), later])
    assert [
        (str(r.date), r.party, r.what) for r in ledger.report("timeline", as_of="2008-06-30")
    ] == [
        ("2006-12-31", "PS1", "Funded $1,000,000.00"),
        ("2007-01-01", None, "In service"),
        ("2007-03-01", "A", "Network service NITS-A began, with 20 MW of impact"),
        ("2007-12-31", "A", "Network service NITS-A had its last day"),
        ("2047-01-01", None, "End of service life"),
    ]


def test_the_two_clocks_change_the_figures_and_follow_the_links(portal):
    auditor, before = portal.client("auditor"), portal.ledger.view().position
    portal.ledger.post([paid("1234.56", payer="A")])
    assert "Credits received $1,234.56" in text_of(auditor.get("/?as_of=2007-02-15"))
    assert "Credits received $0.00" in text_of(auditor.get("/?as_of=2007-02-14&known_at="))
    earlier = auditor.get(f"/?as_of=2007-02-15&known_at={before}")
    assert "Credits received $0.00" in text_of(earlier)
    followed = text_of(auditor.get(links_in(earlier)["PS1"]))
    assert f"known at position {before}" in followed
    assert "1,234.56" not in followed


@pytest.mark.slow
@pytest.mark.parametrize("role", ["auditor", "party"])
def test_a_figure_links_to_a_page_that_arrives_at_it(ledger, role):
    ledger.post(
        [funded(), network("A", 20), point_to_point({"U1": "0.1"}), paid("700.00", payer="A")]
    )
    ledger.post([roll_in("2007-05-01")])
    closed = study("AS1", "2006-06-01", ("NITS-PS1", "PS1", "U2", 10))
    ledger.post([closed, funded(upgrade="U2", study="AS1"), network("PS1")])
    client, explained = Portal(ledger).client(role), set()
    for report, query in {
        "net-rr": "as_of=2007-03-31",
        "flows": "as_of=2007-03-15",
        "shares": "as_of=2007-03-31",
        "credits": "month=2007-02",
        "balances": "as_of=2007-06-30",
        "statement": "party=PS1&to=2007-06-30",
    }.items():
        links = links_in(client.get(f"/reports/{report}?{query}"))
        figures = {text: href for text, href in links.items() if re.search(r"\d\.\d\d$", text)}
        assert figures, report
        for figure, href in figures.items():
            page = text_of(client.get(href))
            # A statement lists the movements that add up to a figure, but not their sums by kind.
            assert figure.lstrip("-") in page or href.startswith("/reports/statement?"), href
            explained.add(href.partition("?")[0].rpartition("/")[2])
    assert explained >= {"net-rr", "credit", "interest", "roll-in", "statement", "aging"}
    assert "founding-charge" in explained


def test_explanations_are_linked_from_columns_that_exist():
    linked = {name: report.links for name, report in catalog.reports().items() if report.links}
    assert "balances" in linked
    for name, finders in linked.items():
        returned = get_type_hints(catalog.report_named(name).load())["return"]
        tables = get_args(returned) if get_args(get_args(returned)[0]) else [returned]
        for (row_type,) in map(get_args, tables):
            assert finders.keys() <= set(row_type._fields)
            for finder in finders.values() if name not in ("statement", "invoice") else ():
                target, options = finder(row_type._make(row_type._fields))
                assert options.keys() <= query_options(catalog.report_named(target).load()).keys()


def test_the_log_opens_at_the_latest_events_and_pages_back_to_the_first(portal):
    auditor, path, seen, visited = portal.client("auditor"), "/log", [], set()
    while path:
        assert path not in visited
        visited.add(path)
        page = auditor.get(path)
        seen = [int(n) for n in re.findall(r'id="e(\d+)"', page.text)] + seen
        path = links_in(page).get("← Earlier")
    assert seen[-1] == portal.ledger.view().position
    assert sorted(set(seen)) == [row.position for row in portal.ledger.log()]


def test_a_page_of_a_long_report_shows_no_total_that_would_mislead(portal):
    auditor = portal.client("auditor")
    assert "Total" in text_of(auditor.get("/reports/credits?month=2007-01"))
    part = auditor.get("/reports/credits?month=2007-01&page_size=4")
    assert "Total" not in text_of(part)
    # Three customers pay two sponsors.
    assert "Rows 5 to 6 of 6" in text_of(auditor.get(links_in(part)["Next →"]))
    assert len(auditor.get(links_in(part)["CSV"]).text.splitlines()) == 7


def test_a_new_ledger_has_pages_too(ledger):
    ledger.post([funded()])
    desk = Portal(ledger).client("desk")
    assert "No upgrade had been funded" in text_of(desk.get("/?known_at=0"))
    assert "No account by this day" in text_of(desk.get("/party?name=PS1&as_of=2001-01-01"))
    assert "No share by this day" in text_of(desk.get("/upgrade?name=U1&as_of=2001-01-01"))


@pytest.mark.both_databases
def test_an_awkward_name_stays_text_and_its_links_work(ledger):
    service = network("A", impacts=[{"upgrade": UPGRADE, "impact_mw": 10}], note="<script>")
    ledger.post([funded(sponsor=PARTY, upgrade=UPGRADE, service_life_years=3), service])
    portal = Portal(ledger, party=PARTY)
    auditor = portal.client("auditor")
    links = links_in(auditor.get("/?as_of=2007-06-30"))
    for path in (links[PARTY], links[UPGRADE], "/log", "/reports/credits?month=2007-01"):
        page = auditor.get(path)
        assert PARTY in text_of(page)
        assert not re.search("<script|<b>U/", page.text)
    assert "<script" not in auditor.get("/party", params={"name": "<script>"}).text
    file = portal.client("party").get("/statement?format=html&to=2007-06-30")
    assert re.fullmatch(r'attachment; filename="[\w-]+\.html"', file.headers["content-disposition"])


def test_a_name_that_the_pdf_cannot_draw_is_told_before_the_download(ledger):
    name = "Sponsor \U000f0001"
    ledger.post([funded(sponsor=name)])
    party = Portal(ledger, party=name).client("party")
    warning = party.get("/statement?to=2007-03-31")
    assert party.get(links_in(warning)["Download it anyway"]).content.startswith(b"%PDF")
    assert "gridledger-warnings" in party.get("/api/v1/statement?to=2007-03-31").headers
