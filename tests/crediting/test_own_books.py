"""A sponsor's own books. Every event and file is invented."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from gridledger import LedgerError
from ledger.core.errors import Refused
from tests.support.events import CASES, ROOT, advance, advised, paid, rates, reversal, roll_in

OWN_BOOKS = {"type": "OwnBooksOpened"}
SAMPLE = ROOT / "docs/samples/own-books.xlsx"


def receipt(amount, date, **fields):
    return paid(amount, date, **{"upgrade": "G1", "payee": "Gen", **fields})


def due(ledger, as_of):
    return [(row.month, row.amount) for row in ledger.credits(from_="2021-01", as_of=as_of)]


def variance(ledger, as_of, **options):
    rows = ledger.report("variance", as_of=as_of, **options)
    return [(str(row.date), row.due, row.received, row.to_date) for row in rows]


@pytest.fixture
def advices(ledger):
    """With no interest, 1,000 is advised for each of January and March."""
    terms = advance("advised", owner="North Grid")
    sums = advised("1000", "2021-01"), advised("1000", "2021-03")
    ledger.post([OWN_BOOKS, terms, *sums, *rates("0", 2020, 2021, 2022)])
    return ledger


def test_equal_principal_is_a_twentieth_and_then_the_interest_too(ledger):
    ledger.post([advance("equal_principal"), *rates("8", *range(2020, 2027))])
    first, second = Decimal("50986.30"), Decimal("50986.30") + Decimal("19321.71")
    ledger.post([receipt(first, "2021-03-31")])
    assert due(ledger, "2021-06-30") == [("2021-03", first), ("2021-06", second)]
    schedule = ledger.report("repayment", as_of="2021-03-31")
    assert len(schedule) == 20
    assert schedule[-1].amount == schedule[-1].room


def test_a_payment_that_was_short_shows_in_its_own_quarter(ledger, cli, tmp_path):
    case = CASES / "sponsor/short-payment"
    terms = tmp_path / "advances.csv"
    terms.write_text((case / "advances.csv").read_text().replace("level", "equal_principal"))
    cli("post", terms, case / "receipts.csv")
    rows = ledger.report("variance", as_of="2026-09-30")
    assert len(rows) == 9
    assert [row.difference for row in rows[:6]] == [0, 0, 0, 0, 0, -9000]
    assert (rows[5].owner, str(rows[5].date)) == ("Plains Electric", "2025-12-31")
    # The utility leaves out the interest on that sum too: 9,000 × 7.2% × 90 ÷ 365.
    assert rows[6].difference == Decimal("-159.78")


def test_a_portfolios_workbook_loads_unedited_with_a_subtotal_for_each_utility(cli, ledger):
    path = CASES / "sponsor/portfolio.xlsx"
    cli("post", path)
    book = openpyxl.load_workbook(path, data_only=True)
    projects = list(book["Projects"].iter_rows(min_row=2, values_only=True))
    wires = [row for row in book["Advances"].iter_rows(min_row=4, values_only=True) if row[3]]
    repayable = {}
    for name, _, utility, _, _, cap in projects:
        advanced = sum(row[4] for row in wires if row[0] == name)
        repayable[utility] = repayable.get(utility, 0) + min(advanced, cap or advanced)
    assert len(ledger.balances(as_of="2026-09-30")) == 12
    printed = cli("balances", "--as-of", "2026-09-30").stdout
    for utility, funded in repayable.items():
        own = ledger.balances(as_of="2026-09-30", owner=utility)
        assert sum(row.funded for row in own) == funded
        subtotal = printed.partition(f"Owner {utility}")[2].partition("\nSum")[2].split()[0]
        assert subtotal == f"{funded:,.2f}"


def test_a_receipt_may_name_the_utility_or_a_payer_with_no_service(advices, cli):
    named = receipt("600", "2021-02-10", payer="North Grid")
    advices.post([named, receipt("400", "2021-02-11", payer="Some Customer")])
    (row,) = advices.balances(as_of="2021-03-31")
    assert (row.party, row.balance, row.receivable) == ("Gen", 999_000, 1000)
    for report in (("credits", "--month", "2021-03"), ("aging", "--as-of", "2021-03-31")):
        printed = cli(*report).stdout
        assert "North Grid" in printed
        assert "point-to-point" not in printed


def test_nothing_speaks_of_invoices_net_rr_or_a_service_life(cli):
    cli("post", SAMPLE)
    period = "--from", "2026-01-01", "--to", "2026-06-30"
    cli("statement", "Prairie Wind", *period, "--output", "statement.csv")
    said = Path("statement.csv").read_text(encoding="utf-8")
    assert "Due in full by" in said
    said += cli("aging", "--as-of", "2026-06-30").output
    said += cli("statement", "Prairie Wind", *period).output
    for words in ("invoiced", "net rr", "service life"):
        assert words not in said.lower()
    assert "own books" in cli("close", "2025-03", status=1).output


def test_an_advice_with_no_service_life_never_ends(advices):
    (row,) = advices.balances(as_of="2022-12-31")
    assert (row.ends, row.written_off, row.balance, row.receivable) == (None, 0, 1_000_000, 2000)


def test_a_service_life_ends_an_advised_account(ledger):
    terms = advance("advised", service_life_years=1)
    ledger.post([OWN_BOOKS, terms, advised("1000", "2021-12"), *rates("0", 2020, 2021, 2022)])
    (row,) = ledger.balances(as_of="2022-06-30")
    assert (row.written_off, row.balance, row.receivable) == (999_000, 1000, 1000)
    with pytest.raises(Refused):
        ledger.post([advised("1000", "2022-03")])


def test_advices_add_up_and_can_be_taken_back(advices):
    (known,) = advices.post([advised("-250", "2021-03")], accept="seen-before").positions
    assert due(advices, "2021-03-31") == [("2021-01", 1000), ("2021-03", 750)]
    advices.post([reversal(known)])
    assert due(advices, "2021-03-31") == [("2021-01", 1000), ("2021-03", 1000)]
    assert variance(advices, "2021-03-31", known_at=known)[-1][1] == 750


def test_an_advice_is_refused_where_the_ledger_works_out_what_is_due(ledger):
    ledger.post([advance("level")])
    with pytest.raises(Refused, match="advised"):
        ledger.post([advised("1000", "2021-03")])


def test_a_receipt_counts_for_the_latest_due_day_or_else_the_first(advices):
    days = {"2021-01-05": "300", "2021-03-30": "600", "2021-03-31": "1000", "2021-08-01": "40"}
    advices.post([receipt(amount, day) for day, amount in days.items()])
    assert variance(advices, "2021-12-31") == [
        ("2021-01-31", 1000, 900, -100),
        ("2021-03-31", 1000, 1040, -60),
    ]
    assert variance(advices, "2021-12-31", from_="2021-02-01") == [("2021-03-31", 1000, 1040, -60)]
    asked = {"upgrade": "G1", "party": "Gen", "date": "2021-03-31", "as_of": "2021-12-31"}
    steps = advices.report("explain variance", **asked)
    assert [step.result for step in steps] == ["1,000.00", "1,040.00", "40.00", "-60.00"]


@pytest.mark.parametrize("report", ["balances", "variance", "aging", "unpaid", "service-life"])
def test_a_report_of_accounts_takes_an_owner_and_several_parties(cli, ledger, report):
    cli("post", SAMPLE)
    ledger.post([advised("7", "2025-05", upgrade="Cedar", payee="Cedar Storage")])

    def upgrades(*options):
        return {row["upgrade"] for row in cli.rows(report, "--as-of", "2026-06-30", *options)}

    assert upgrades("--owner", "canyon power") == {"Cedar"}
    both = "--party", "Cedar Storage", "--party", "Prairie Wind"
    assert upgrades(*both) == {"Cedar", "Prairie"}
    assert upgrades(*both, "--owner", "North Grid") == {"Prairie"}
    assert "North Grid" in cli(report, "--owner", "North Grd", status=1).output


def test_the_sample_is_the_template_filled_in(cli):
    def headings(path):
        return {sheet.title: next(sheet.values) for sheet in openpyxl.load_workbook(path)}

    cli("template", "own-books", "--output", "books.xlsx")
    assert headings("books.xlsx") == headings(SAMPLE)


def test_the_templates_examples_are_skipped_and_new_rows_are_posted_once(cli, ledger):
    cli("template", "own-books", "--output", "books.xlsx")
    book = openpyxl.load_workbook("books.xlsx")

    def post(**rows):
        for sheet, row in rows.items():
            line = 1 + sum(any(cells) for cells in book[sheet].values)
            for column, cell in enumerate(row, 1):
                book[sheet].cell(line, column, cell)
        book.save("books.xlsx")
        cli("post", "books.xlsx")
        return [(row.upgrade, row.funded, row.credits_received) for row in ledger.balances()]

    assert post(
        Terms=["Ash", "North Grid", "advised", dt.date(2025, 1, 1)],
        Advances=[dt.date(2024, 5, 1), "Ash", "Ash LLC", 5000],
        Advices=["2025-02", "Ash", "Ash LLC", 100],
    ) == [("Ash", 5000, 0)]
    assert post(Receipts=[dt.date(2025, 3, 5), "Ash", "Ash LLC", 100]) == [("Ash", 5000, 100)]
    assert post(Advances=[dt.date(2024, 6, 1), "Ash", "Ash LLC", 700]) == [("Ash", 5700, 100)]


def test_a_providers_ledger_cannot_become_own_books(market):
    market.close_month("2007-01")
    with pytest.raises(LedgerError, match="it has invoiced 2007-01"):
        market.post([OWN_BOOKS])


def test_an_advance_with_no_terms_is_told_of_repayment(ledger):
    with pytest.raises(Refused, match="If its owner repays it, give repayment instead"):
        ledger.post([advance(None)])


@pytest.fixture
def rolled_in(advices):
    """2,000 of credits are unpaid, and the other 998,000 is rolled in."""
    advices.post([roll_in("2021-04-15", "G1")])
    return advices


def owed(ledger, day):
    """Balance, unpaid credits and unpaid roll-in. Every report must agree on them."""
    (row,) = ledger.balances(as_of=day)
    aged = ledger.report("aging", as_of=day)
    assert sum(one.unpaid for one in aged) == row.receivable
    assert sum(one.roll_in_unpaid for one in aged) == row.roll_in_unpaid
    still_owed = row.receivable + row.roll_in_unpaid
    assert variance(ledger, day)[-1][-1] == -still_owed
    value = ledger.report("forecast value", discount_percent=0, as_of=day)
    assert sum(one.cash for one in value) == max(0, still_owed)
    assert {check.result for check in ledger.verify()} == {"ok"}
    return row.balance, row.receivable, row.roll_in_unpaid


def test_receipts_pay_the_credits_and_then_the_roll_in(rolled_in):
    receipts = receipt("1500", "2021-05-10"), receipt("990500", "2021-07-12", payer="North Grid")
    posted = rolled_in.post(receipts)
    assert not posted.warnings
    assert owed(rolled_in, "2021-04-30") == (2000, 2000, 998_000)
    assert owed(rolled_in, "2021-07-11") == (500, 500, 998_000)
    assert owed(rolled_in, "2021-07-12") == (0, 0, 8000)
    assert owed(rolled_in, "2022-01-05") == (0, 0, 8000)
    assert variance(rolled_in, "2021-12-31")[-1] == ("2021-04-15", 998_000, 992_000, -8000)
    steps = rolled_in.report("explain credit", upgrade="G1", month="2021-07", payee="Gen")
    assert (steps[0].result, steps[0].positions) == ("990,000.00", (posted.positions[1],))
    rolled_in.post([reversal(posted.positions[1])])
    assert owed(rolled_in, "2022-01-05") == (500, 500, 998_000)


def test_cash_beyond_the_roll_in_is_overpaid(rolled_in):
    (warning,) = rolled_in.post([receipt("1000007", "2021-05-10")]).warnings
    assert "7.00 more than was due" in warning
    assert rolled_in.balances(as_of="2021-06-30")[0].balance == -7


def test_books_that_are_marked_later_do_not_use_their_old_checkpoints(ledger):
    ended = advance("advised"), roll_in("2021-04-15", "G1"), receipt("600000", "2021-05-10")
    ledger.post([*ended, *rates("0", 2020, 2021, 2022)])
    assert ledger.balances(as_of="2022-06-30")[0].balance == -600_000
    ledger.post([OWN_BOOKS])
    assert owed(ledger, "2022-06-30") == (0, 0, 400_000)


@pytest.mark.parametrize("event", [receipt("5", "2021-05-10"), advised("5", "2021-05")])
def test_a_sum_for_another_project_company_is_a_doubt(advices, event):
    advices.post([advance("advised", upgrade="G2", sponsor="Other")])
    with pytest.raises(Refused, match="'Other' did not fund 'G1'"):
        advices.post([event | {"payee": "Other"}])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("own.xlsx")
    return "own.xlsx"


@pytest.mark.parametrize(
    ("sheet", "heading", "cell"),
    [
        ("Advices", "Date", "2021-05-31"),
        ("Schedule", "Date", "2021-05-31"),
        ("Receipts", "Month", "2021-05"),
    ],
)
def test_sums_due_are_never_taken_for_cash(advices, cli, sheet, heading, cell):
    rows = [heading, "Project", "Payee", "Amount"], [cell, "G1", "Gen", 5]
    said = cli("post", workbook(**{sheet: rows}), status=1).output
    assert f"{sheet}=CreditAdvised" in said
    assert f"{sheet}=CreditPaid" in said


@pytest.mark.parametrize(
    ("way", "term"),
    [("Level", 10), ("10-yr level", None), ("Level, 10 years", None), ("level over 10 yrs", 10)],
)
def test_the_term_of_a_repayment_is_read_however_it_is_given(cli, ledger, way, term):
    headings = "Date", "Project", "Project Company", "Amount", "COD", "Repayment", "Term"
    cli(
        "post",
        workbook(Projects=[headings, ("2020-12-31", "G1", "Gen", 9, "2021-01-01", way, term)]),
    )
    assert str(ledger.balances(as_of="2021-01-01")[0].ends) == "2030-12-31"


def test_one_utilitys_balances_have_no_note_on_anothers_project(ledger):
    capped = advance(upgrade="G2", sponsor="Other", owner="South", repayable_cap="5")
    ledger.post([OWN_BOOKS, advance(owner="North"), capped])
    assert not ledger.balances(as_of="2021-01-31", owner="North").notes
    assert "Not repayable to Other" in ledger.balances(as_of="2021-01-31", owner="South").notes[0]
