"""A party's page, for each kind of party. See `tests.subledger.desk` for the invented market.

Interest there is 0.02% a day, so 6,000,000 earns 1,200 a day in the first quarter of 2025.
"""

import csv
import datetime as dt
import html
import json
import re
from decimal import Decimal

import pytest
from freezegun import freeze_time

from commands.access import tokens
from projections.forecast.outlook import Outlook
from tests.invoicing.inputs import registered
from tests.subledger.desk import Desk, service
from tests.support.events import advance, funded, rates
from tests.support.portal import Portal, links_in, text_of


@pytest.fixture
def desk(ledger):
    return Desk(ledger)


class Reader:
    def __init__(self, desk):
        self._ledger = desk.ledger
        self._portal = Portal(desk.ledger, "Mesa")

    def page(self, party, day, role="party", **query):
        self.client = self._client(party) if role == "party" else self._portal.client(role)
        as_of = {"as_of": day if len(day) > 5 else f"2025-{day}"} if day else {}
        return self.client.get("/party", params={"name": party, **as_of, **query})

    def answers(self, *arguments, **query):
        """The words of what is left, of what is due and of the end."""
        page = self.page(*arguments, **query)
        assert 'role="alert"' not in page.text, text_of(page)
        cards = re.findall('<section class="panel answer.*?</section>', page.text, re.DOTALL)
        return [words(card) for card in cards]

    def _client(self, party):
        if party not in self._portal.tokens:
            self._portal.tokens[party] = tokens.create(self._ledger, party, "party", party)[1]
        return self._portal.client(party)


@pytest.fixture
def reader(desk):
    return Reader(desk)


def words(markup):
    return " ".join(
        html.unescape(re.sub("</?(time|span|b)\\b[^>]*>|(<[^>]*>)", _gap, markup)).split()
    )


def _gap(tag):
    return " " if tag[2] else ""


def test_a_sponsor_and_its_customer_through_a_close_a_receipt_and_a_payout(desk, reader):
    desk.post(service("Alder", 30))
    left, due, _ = reader.answers("Mesa", "01-31")
    assert "+$6,037,200.00 not yet repaid to you" in left
    assert "Funded +$6,000,000.00 Interest earned +$37,200.00" in left
    assert "+$30,000.00 due to you, and not yet invoiced From Alder +$30,000.00" in due

    desk.close(1)
    assert "+$30,000.00 due to you From Alder" in reader.answers("Mesa", "02-20")[1]
    due = reader.answers("Alder", "02-20")[1]
    assert "$30,000.00 is to be paid by you, by 2025-02-20. −$30,000.00 due from you To Mesa" in due
    assert "$30,000.00 is overdue from you" in reader.answers("Alder", "02-21")[1]

    before = desk.ledger.view().position
    desk.receive("Alder", 30000, "02-22")
    due = reader.answers("Alder", "02-22")[1]
    assert "Every invoice is paid" in due
    assert "The provider holds $30,000.00 paid by you" in due

    desk.payout("02-24")
    left, due, _ = reader.answers("Mesa", "02-24")
    assert f"+${6_000_000 + 55 * 1200 - 30_000:,}.00" in left
    assert "Less credits received −$30,000.00" in left
    assert "Nothing No credit is unpaid" in due
    left, _, end = reader.answers("Alder", "02-24")
    assert "+$30,000.00 not yet repaid" in left
    assert "only if later customers use the upgrade" in left
    assert "with all of the balance written off" in end
    assert "$30,000.00 is overdue" in reader.answers("Alder", "02-24", known_at=before)[1]


def test_a_party_that_pays_and_receives_sees_each_side_and_nothing_of_others(desk, reader):
    """Birch comes later, and 30% of its 10,000 goes to Alder, who then pays 3,000 more."""
    desk.post(
        service("Alder", 30), service("Birch", 10, first=2), service("Cedar", 7, upgrade="Yew")
    )
    desk.close(2, catch_up=True)
    due = reader.answers("Alder", "02-28")[1]
    assert "+$3,000.00 due to you From Birch +$3,000.00" in due
    assert "−$63,000.00 due from you To Mesa −$63,000.00" in due
    assert not re.search(r"Cedar|Bluff|Yew|\b7,000.00", reader.page("Alder", "02-28").text)
    for role in ("desk", "auditor"):
        assert reader.answers("Alder", "02-28", role)[1] == due.replace("you", "Alder")


def test_after_a_correction_the_page_its_table_and_the_statement_have_one_figure(desk, reader):
    """Alder paid 30,000 for January, which was really 20,000. February's 20,000 is due too."""
    desk.post(service("Alder", 30))
    desk.close(1)
    desk.receive("Alder", 30000, "02-10")
    desk.payout("02-21")
    desk.correct("Alder-Elm", impact_mw="20")
    assert "overpaid to you −$10,000.00" in reader.answers("Mesa", "02-27")[1]
    assert "overpaid by you +$10,000.00" in reader.answers("Alder", "02-27")[1]
    due = reader.answers("Mesa", "02-28")[1]
    assert ("+$10,000.00 due to you" in due, "overpaid" in due) == (True, False)
    file = reader.client.get("/party?as_of=2025-02-28&table=owed&format=csv")
    assert file.text.splitlines()[1:] == ["Elm,Alder,10000.00,10000.00,10000.00"]
    statement = desk.ledger.statement_file("Mesa", "json", to="2025-02-28").content
    assert json.loads(statement)["sections"][0]["blocks"][0]["receivable"] == "10000.00"
    assert "It was wrong" not in reader.page("Mesa", "02-28").text


def test_every_download_has_the_columns_and_the_figures_of_its_table(desk, reader):
    desk.post(service("Alder", 30), service("Birch", 10, first=2))
    desk.close(2, catch_up=True)
    desk.plan("Alder", 2, "03-01", 4)
    desk.paid_by_hand(9000, "03-05", payer="Birch", payee="Mesa")
    page = reader.page("Alder", "03-31").text
    found = re.findall(
        r'id="(\w+)" class="scroll.*?<tbody>(.*?)</tbody>.*?"([^"]*=csv)"', page, re.S
    )
    assert [key for key, *_ in found] == [
        "owed",
        "owing",
        "invoices",
        "plans",
        "balances",
        "forecast",
        "shares",
    ]
    for key, body, link in found:
        file = reader.client.get(html.unescape(link)).content.decode("utf-8-sig")
        shown = [re.findall("<td.*?</td>", row, re.S) for row in body.split("</tr>")[:-1]]
        for cells, row in zip(shown, list(csv.reader(file.splitlines()))[1:], strict=True):
            cells = [words(cell) for cell in cells if "PDF" not in cell]
            assert [*map(_value, cells)] == [*map(_value, row)], key


def _value(text):
    if number := re.fullmatch(r"(-?[\d,.]+)(%?)( charged| credited)?", text):
        return Decimal(number[1].replace(",", "")) / (100 if number[2] else 1)
    return text.replace("_", " ")


def test_cash_beyond_the_invoices_is_shown(desk, reader):
    desk.post(service("Alder", 30))
    desk.close(1)
    desk.receive("Alder", 35000, "02-10")
    due = reader.answers("Alder", "02-10")[1]
    assert "holds $30,000.00" in due
    assert "beyond all invoices +$5,000.00" in due


def test_credits_paid_directly_are_no_overpayment_of_a_net_invoice(desk, reader):
    """Alder's invoice is for 60,000. It pays Mesa its 63,000, and waits for Birch's 3,000."""
    desk.post(service("Alder", 30), service("Birch", 10, first=2))
    desk.close(2, catch_up=True)
    desk.paid_by_hand(63000, "03-05")
    due = reader.answers("Alder", "03-05")[1]
    assert re.findall(r"\$[\d,.]+ \w+", due) == ["$3,000.00 due", "$3,000.00 See"]


def test_a_sponsor_before_and_after_it_is_repaid(desk, reader):
    """20,000 earns 4 a day, and January's credit of 30,000 has room for only 20,124."""
    terms = {"date": "2024-12-31", "in_service": "2025-01-01", "amount": "20000"}
    desk.post(funded(upgrade="Ash", sponsor="Dale", **terms), service("Alder", 30, upgrade="Ash"))
    end = reader.answers("Dale", "01-15")[2]
    assert "an estimate January 2025 with nothing written off Ash will be repaid in full" in end
    assert "To receive by then $20,124.00" in end
    desk.paid_by_hand(20124, "01-31", payee="Dale", upgrade="Ash")
    left, due, end = reader.answers("Dale", "06-30")
    assert "$0.00 with nothing left to recover" in left
    assert "Nothing" in due
    assert "Ash was repaid in full on 2025-01-31" in end
    assert "estimate" not in end


def test_a_roll_in_for_the_funder_and_for_the_owner(desk, reader):
    desk.correct("U-Elm", owner="North Grid")
    desk.event("RollIn", "03-01", upgrade="Elm")
    assert "payment to you will be $6,072,000.00" in reader.answers("Mesa", "02-01")[2]
    desk.close(3)
    left, due, end = reader.answers("Mesa", "03-31")
    assert "Less rolled in −$6,072,000.00" in left
    assert "+$6,072,000.00 due to you for a roll-in From North Grid" in due
    assert "Ended in March 2025" in end
    left, due, end = reader.answers("North Grid", "03-31")
    assert "No account" in left
    assert "−$6,072,000.00 due from you for a roll-in To Mesa" in due
    assert "no account to forecast" in end


def test_a_write_off_is_foreseen_and_then_told(desk, reader):
    """With no interest and no customer, all of the 50,000 is lost."""
    terms = {"date": "2022-01-01", "in_service": "2022-01-01", "service_life_years": 1}
    desk.post(
        *rates("0", 2022, 2023), funded(upgrade="Ash", sponsor="Dale", amount="50000", **terms)
    )
    assert "$50,000.00 will be written off" in reader.answers("Dale", "2022-06-30")[2]
    left, _, end = reader.answers("Dale", "03-31")
    assert "Less written off −$50,000.00" in left
    assert "Ended in January 2023 with all of the balance written off" in end


def test_a_generator_is_owed_by_the_provider(desk, reader):
    """With no interest, 1,000,000 comes back in 20 instalments of 50,000."""
    desk.post(*rates("0", *range(2015, 2022)), advance(date="2015-12-31", in_service="2016-01-01"))
    left, due, end = reader.answers("Gen", "2016-03-31")
    assert "+$1,000,000.00" in left
    assert "From the provider +$50,000.00" in due
    assert "G1 will be repaid in full on 2020-12-31. To receive by then $1,000,000.00" in end


def test_a_party_with_nothing_yet(desk, reader):
    desk.post(registered("Fern"))
    headlines = re.findall('"headline">([^<]*)', reader.page("Fern", "03-31").text)
    assert headlines == ["Nothing", "Nothing", "No end date"]


def test_with_no_rate_the_page_names_its_day_or_says_once_what_to_do(desk, reader):
    with freeze_time("2027-02-10"):
        assert "as of 2026-12-31" in reader.answers("Mesa", "")[0]
        assert (
            text_of(reader.page("Mesa", "2027-02-01")).count("Choose a day up to 2026-12-31") == 1
        )


def test_dozens_of_accounts_are_summed_and_the_forecast_runs_once_if_asked(
    desk, reader, monkeypatch
):
    terms = {"date": "2024-12-31", "in_service": "2025-01-01", "service_life_years": 2}
    desk.post(*(funded(upgrade=f"U{n}", sponsor="Dale", **terms) for n in range(24)))
    desk.post(*(service(f"C{n}", n + 1, upgrade=f"U{n}") for n in range(24)))
    runs, run = [], Outlook.run
    monkeypatch.setattr(Outlook, "run", lambda *a, **k: runs.append(k) or run(*a, **k))
    left, due, end = reader.answers("Dale", "01-31")
    assert f"+${24 * (1_000_000 + 31 * 200):,}.00" in left
    assert "+$300,000.00 due to you" in due
    assert "From C21 +$22,000.00 From 21 others +$231,000.00" in due
    assert "By January 2027 at the latest, with 24 of 24 accounts still open" in end
    assert runs.pop() == {"last": dt.date(2026, 1, 31).toordinal()}
    assert "24 upgrades will reach the end" in reader.answers("Dale", "01-31", ahead="yes")[2]
    assert runs == [{}]
    second = reader.client.get(links_in(reader.page("Dale", "01-31", owed_page=1))["Next →"])
    assert "<details open>" in second.text
