"""A party's token learns nothing of others.

Two ledgers agree on everything that is PS1's own business. They differ in the names of the
parties beside it, and in another upgrade's name, parties and figures. PS1 must not be able to tell
them apart. It has rows in every report that it may read, as two empty tables prove nothing.
"""

import io
import re
import zipfile

import pytest

from commands import catalog
from commands.web.access.reader import example_of, query_options
from gridledger import Ledger
from tests.invoicing.inputs import received
from tests.support.cli import Cli
from tests.support.events import (
    ROOT,
    advance,
    chosen,
    funded,
    network,
    paid,
    point_to_point,
    reversal,
    roll_in,
    study,
)
from tests.support.openapi import check_answer
from tests.support.portal import Portal

DAY = "2009-12-31"
SAMPLES, ZONE = ROOT / "docs" / "samples", ("--timezone", "America/Denver")
# Names in the first ledger alone, and near misses that would draw a "Did you mean".
PROBES = ["U-oak", "U-oa", "Sponsor oak", "Sponsor oa", "Customer oak", "NITS-Customer oak"]
PROBES += ["Founder oak", "Trader oak"]
OWN_REPORTS = [name for name, report in catalog.reports().items() if report.own_rows]
# Where the catalog's example finds nothing of PS1's.
QUERIES = {
    "aging by-invoice": {"as_of": "2009-02-10"},
    "explain credit": {"payer": "A", "month": "2009-01"},
    "explain invoice": {"month": "2009-02"},
    "forecast request": {"from": "2010-01-01", "impact_mw": "30"},
    "invoice": {"month": "2009-02"},
    "explain founding-charge": {"upgrade": "Studied"},
    "explain roll-in": {"upgrade": "Rolled"},
    "forecast roll-in": {"on": "2010-06-01"},
}


def history(word, amount):
    other, sponsor, customer = f"U-{word}", f"Sponsor {word}", f"Customer {word}"
    return [
        funded(service_life_years=4),
        funded(service_life_years=4, sponsor=sponsor, amount="500000"),
        network("A", 20),
        paid("1000.00", payer="A"),
        funded(upgrade=other, sponsor=sponsor, amount=amount, service_life_years=4),
        network(customer, impacts=[{"upgrade": other, "impact_mw": len(amount)}]),
        point_to_point({"U1": "0.9", other: "0.9"}, customer=customer, service=f"PTP-{word}"),
        paid(amount, upgrade=other, payee=sponsor, payer=customer),
        # An event posted in error does not make the other upgrade PS1's business.
        funded(upgrade=other, amount="5", service_life_years=4, id="slip"),
        reversal("slip"),
        funded(upgrade="Rolled", service_life_years=4),
        funded(upgrade="Rolled", service_life_years=4, sponsor=sponsor, amount="500000"),
        roll_in("2009-06-30", "Rolled"),
        study(
            "AS1",
            "2006-09-01",
            ("NITS-PS1", "PS1", "Studied", 30),
            (f"NITS-{word}", f"Founder {word}", "Studied", 10),
        ),
        funded(upgrade="Studied", study="AS1", service_life_years=4),
        network("PS1"),
        advance(date="2008-12-31", in_service="2009-07-01", sponsor="PS1", repayable_percent="80"),
        advance(date="2008-12-31", in_service="2009-07-01", sponsor=sponsor),
        chosen("blocked_credits", "reoffered", upgrade=other),
        chosen("roll_in_pays", "whole_room"),
        chosen("roll_in_pays", "built_part", upgrade=other),
        network(f"Founder {word}", service=f"NITS-{word}"),
    ]


def reservation(word, mw):
    terms = {"date": "2009-01-01", "end": "2009-01-31", "mw": mw, "id": f"R{mw}"}
    return point_to_point({"U1": "0.5"}, customer=f"Trader {word}", service=f"R-{word}", **terms)


def rto_files(folder, word):
    """The manual's, with PS1 for its customer A, and another name for the merchant."""
    for sample in sorted(SAMPLES.glob("rto/*.csv")):
        text = (
            sample.read_text().replace(",A,", ",PS1,").replace("Cascade Trading", f"Trader {word}")
        )
        (folder / sample.name).write_text(text)
        yield folder / sample.name


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twins")
    with Ledger(folder / "oak.db") as one, Ledger(folder / "elm.db") as other:
        for ledger, word, amount in ((one, "oak", "77000"), (other, "elm", "3100000")):
            ledger.post(history(word, amount))
            ledger.post_files(*rto_files(folder, word))
            ledger.post([reservation(word, 80)])
            ledger.close_month("2009-01", due="2009-02-20", accept="incomplete")
            # Learnt of after the close, so January is resettled.
            ledger.post([network("Late", 5, date="2009-01-01")])
            ledger.post([reversal("R80", f"Trader {word} misread it"), reservation(word, 78)])
            ledger.post([received("A", "900.00"), received(f"Founder {word}", len(amount))])
            # With the other upgrade's line paid, both payouts post as many events.
            ledger.post(
                [paid("99000.00", "2009-02-15", upgrade=f"U-{word}", payee=f"Sponsor {word}")]
            )
            (first,) = ledger.report("invoices register", month="2009-01", party="PS1")
            (others,) = ledger.report("invoices register", month="2009-01", party=f"Sponsor {word}")
            disputed = {
                "type": "InvoiceDisputed",
                "date": "2009-02-02",
                "amount": "1",
                "reason": word,
            }
            ledger.post([disputed | {"invoice": one.number} for one in (first, others)])
            plan = {"date": "2009-02-12", "invoice": first.number, "instalments": 2}
            ledger.post([{"type": "PaymentPlanAgreed", **plan}])
            ledger.post([received("PS1", "900000.00", "2009-02-15")])
            ledger.post([received("PS1", "500.00", "2009-02-24", type="PaymentSent")])
            ledger.payout(date="2009-02-24")
            ledger.close_month("2009-02", due="2009-03-20", accept="incomplete")
            ledger.post([network("Later", 5, date="2009-02-01")])
            cli = Cli(ledger.database.address.label)
            for customer in ("PS1", f"Customer {word}"):
                cli("imbalance", "import", SAMPLES / "imbalance.csv", "--customer", customer, *ZONE)
        yield Portal(one), Portal(other)


def seen(twins, path, query, role="party"):
    """Each twin's answer, but for the log's hash, which every statement carries."""
    answers = [portal.client(role).get(path, params=query) for portal in twins]
    assert all(answer.status_code < 500 for answer in answers)
    return [(answer.status_code, re.sub("[0-9a-f]{64}", "", answer.text)) for answer in answers]


def test_an_auditor_can_tell_the_two_ledgers_apart(twins):
    one, other = seen(twins, "/upgrade", {"name": "U1", "as_of": DAY}, "auditor")
    assert (one[0], other[0]) == (200, 200)
    assert one != other


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN_REPORTS)
def test_no_report_tells_a_party_of_others(twins, name):
    report, path = catalog.reports()[name], f"/reports/{name.replace(' ', '/')}"
    options = query_options(report.load())
    query = {key: value for key, value in example_of(report).items() if key != report.own_rows}
    query |= QUERIES.get(name, {})
    for portal in twins:
        answer = portal.client("party").get(f"/api/v1{path}", params=query)
        assert answer.json().get("rows"), f"Give PS1 rows in `history` or QUERIES: {answer.text}"
        check_answer(portal.app.state.document("party"), answer)
    for where, extra in (("", {}), ("", {"format": "csv"}), ("/api/v1", {})):
        one, other = seen(twins, where + path, query | extra)
        assert one == other
        assert one[0] == 200
    for key in (key for key, option in options.items() if option.kind == "name"):
        for probe in PROBES:
            one, other = seen(twins, f"/api/v1{path}", query | {key: probe})
            assert one == other, (key, probe)


@pytest.mark.parametrize(
    ("path", "query", "status"),
    [
        ("/party", {}, 200),
        ("/party", {"name": "ps 1"}, 200),
        ("/party", {"name": "A"}, 403),
        ("/party", {"name": "Sponsor oak"}, 403),
        ("/upgrade", {"name": "U1"}, 200),
        ("/upgrade", {"name": "Studied"}, 200),
        ("/upgrade", {"name": "Rolled"}, 200),
        ("/upgrade", {"name": "U-oak"}, 404),
        ("/upgrade", {"name": "U-oa"}, 404),
        ("/statement", {"format": "html"}, 200),
        ("/statement", {"format": "json"}, 200),
        ("/statement", {"format": "csv", "party": "Sponsor oak"}, 403),
        ("/api/v1/statement", {"format": "csv", "upgrade": "U-oak"}, 404),
        ("/api/v1/reports/balances", {"party": " "}, 200),
        ("/api/v1/reports/balances", {"party": ["Sponsor oak", "PS1"]}, 400),
        ("/invoice", {"month": "2009-02", "format": "json"}, 200),
        ("/invoice", {"month": "2009-02", "format": "html"}, 200),
        ("/invoice", {"month": "2009-02", "party": "Sponsor oak"}, 403),
        ("/invoice", {"month": "2009-02", "party": "Sponsor oa"}, 403),
        ("/invoices.zip", {"party": "Sponsor oak"}, 403),
        ("/api/openapi.json", {}, 200),
        ("/api-reference", {}, 200),
        ("/reports", {}, 200),
        ("/health", {}, 200),
    ],
)
def test_no_page_or_download_tells_a_party_of_others(twins, path, query, status):
    one, other = seen(twins, path, query | {"as_of": DAY})
    assert one == other
    assert one[0] == status


def test_a_partys_zip_has_its_own_invoices_alone(twins):
    for query, count in (({}, 2), ({"month": "2009-02"}, 1)):
        answer = twins[0].client("party").get("/invoices.zip", params=query | {"format": "csv"})
        names = zipfile.ZipFile(io.BytesIO(answer.content)).namelist()
        assert [name[len("INV-000001") :] for name in names] == ["-PS1.csv"] * count


def test_a_party_gets_its_own_rows_without_naming_itself(twins):
    party = twins[0].client("party")
    rows = party.get("/api/v1/reports/balances", params={"as_of": DAY, "upgrade": "U1"}).json()[
        "rows"
    ]
    assert [(row["party"], row["funded"]) for row in rows] == [("PS1", "1000000.00")]


def test_a_long_report_kept_for_one_token_is_not_given_to_another(twins):
    query = {"to": "2007-06", "upgrade": "U1", "page_size": 2}
    totals = [
        twins[0].client(role).get("/api/v1/reports/credits", params=query).json()["total"]
        for role in ("auditor", "party")
    ]
    # For six months, PS1 has a line from A and a line from point-to-point revenue.
    assert totals[0] > totals[1] == 12


@pytest.mark.slow
def test_every_link_on_a_partys_pages_opens_for_it(twins):
    party = twins[0].client("party")
    pages = [party.get(f"{path}as_of={DAY}").text for path in ("/party?", "/upgrade?name=U1&")]
    links = {link.replace("&amp;", "&") for link in re.findall(r'href="(.*?)"', "".join(pages))}
    assert len(links) > 10
    for link in links:
        assert party.get(link, follow_redirects=True).status_code == 200, link
