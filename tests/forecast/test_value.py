"""What is still to come, and what it is worth. Every event is invented."""

import datetime as dt
import io
import subprocess
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from gridledger import LedgerError, Refused
from ledger.core.days import date_of, month_named, months
from tests.invoicing.inputs import received
from tests.support.cli import require_tool
from tests.support.events import (
    advance,
    advised,
    funded,
    network,
    paid,
    point_to_point,
    rates,
    reversal,
    roll_in,
    write_jsonl,
)

# With no interest, A pays PS1 50,000.00 a month, and 1,000,000.00 takes twenty months.
PLAIN = [funded(owner="North Grid"), network("A", 50), *rates("0", *range(2006, 2012))]
EVE = {"as_of": "2006-12-31"}


def xnpv(percent, start, sums):
    start = dt.date.fromisoformat(start)
    worth = sum(cash / (1 + percent / 100) ** ((day - start).days / 365) for day, cash in sums)
    return round(Decimal(worth), 2)


def month_ends(first, count):
    every = months(month_named(first).first, month_named("2099-01").first)
    return [date_of(month.stop - 1) for month, _ in zip(every, range(count), strict=False)]


def value(ledger, party="PS1", percent=8, **options):
    return ledger.report("forecast value", party=party, discount_percent=percent, **options)


@pytest.mark.parametrize("lag_days", [0, 45])
def test_each_sum_is_discounted_from_the_day_that_it_is_paid(ledger, lag_days):
    ledger.post(PLAIN)
    days = [day + dt.timedelta(lag_days) for day in month_ends("2007-01", 20)]
    worth = xnpv(8, "2006-12-31", [(day, 50_000) for day in days])
    (sponsor,), (customer,) = (value(ledger, p, lag_days=lag_days, **EVE) for p in ("PS1", "A"))
    assert sponsor[:8] == ("base", "U1", "PS1", 10**6, 10**6, worth, days[-1], 0)
    assert customer[3:8] == (0, -(10**6), -worth, days[-1], 10**6)


def test_what_is_due_at_the_start_is_paid_when_its_lag_is_over(ledger):
    ledger.post([*PLAIN, paid("20000", payer="A")])
    rows = ledger.report("forecast cash", party="PS1", as_of="2007-04-10", lag_days=15, every="day")
    assert [(row.period, row.cash) for row in rows[:3]] == [
        ("2007-04-11", 80_000),
        ("2007-04-15", 50_000),
        ("2007-05-15", 50_000),
    ]


def test_the_unrecovered_part_counts_no_interest(ledger):
    ledger.post([funded(service_life_years=1), network("A", 50), *rates("9", 2007, 2008)])
    (row,) = value(ledger, **EVE)
    assert (row.cash, row.unrecovered) == (600_000, 400_000)
    assert ledger.report("forecast", party="PS1", **EVE)[0].written_off > 450_000


def test_a_tried_roll_in_is_in_the_cash_by_year(ledger, cli):
    ledger.post(PLAIN)
    asked = "--with", write_jsonl("roll-in.jsonl", [roll_in("2008-01-01")]), "--as-of", "2006-12-31"
    rows = cli.rows("forecast", "credits", *asked)
    assert [(r["party"], r["pays"], r["receives"]) for r in rows if r["year"] == "2008"] == [
        ("North Grid", "400000.00", "0.00"),
        ("PS1", "0.00", "400000.00"),
    ]
    rows = cli.rows("forecast", "cash", "--party", "PS1", *asked)
    assert [(row["period"], row["roll_in"], row["cash"]) for row in rows] == [
        ("2007", "0.00", "600000.00"),
        ("2008", "400000.00", "400000.00"),
    ]


def test_a_past_write_off_is_not_still_to_come(ledger):
    ledger.post([funded(date="2024-10-15", in_service="2024-10-15", service_life_years=1)])
    assert ledger.balances("2026-09-30")[0].written_off > 10**6
    (row,) = ledger.report("forecast", as_of="2026-09-30")
    assert (row.balance, row.written_off, str(row.date)) == (0, 0, "2025-10-15")
    assert value(ledger, as_of="2026-09-30")[0][3:7] == (0, 0, 0, None)


def test_a_past_roll_in_is_still_to_come_until_it_is_paid(ledger):
    ledger.post([funded(owner="North Grid"), roll_in("2007-01-10"), *PLAIN[2:]])

    def to_come(day):
        (row,), (worth,) = ledger.report("forecast", as_of=day), value(ledger, as_of=day)
        assert row.rolled_in == row.roll_in_unpaid == worth.cash
        return worth.cash

    assert to_come("2007-01-20") == 10**6
    ledger.close_month("2007-01", due="2007-02-20")
    assert to_come("2007-02-10") == 10**6
    for amount, day, left in [("600000", "2007-02-15", 400_000), ("400000", "2007-03-15", 0)]:
        ledger.post([received("North Grid", amount, day)])
        ledger.payout(date=day)
        assert to_come(day) == left
    assert to_come("2007-02-28") == 400_000


def test_a_generators_bills_go_on_until_its_advance_is_repaid(ledger):
    terms = {"in_service": "2022-06-30"}
    advances = [("2020-09-01", 1_200_000), ("2021-08-02", 4_800_000), ("2022-11-15", -350_000)]
    events = [advance("bill_credits", date=day, amount=sum_, **terms) for day, sum_ in advances]
    for day in (end.replace(day=20) for end in month_ends("2022-07", 51)):
        events.append({"type": "TransmissionChargePaid", "date": day, "upgrade": "G1"})
        events[-1]["amount"] = 60_000
        events.append(paid(60_000, day, upgrade="G1", payee="Gen"))
    ledger.post(events)
    rows = ledger.report("forecast credits", as_of="2026-09-30")
    assert [row.receives for row in rows[:-1]] == [180_000, *[720_000] * 7]
    assert rows[-1].year == "2034"
    assert "go on as in the twelve months to 2026-09, at 720,000.00 a year" in rows.notes[2]


def test_advised_credits_go_on_from_the_last_one_up_to_the_room(ledger):
    quarters = [advised("90000", f"2021-{month:02}") for month in (3, 6, 9, 12)]
    ledger.post([advance("advised"), *quarters, *rates("0", *range(2020, 2025))])
    rows = ledger.report("forecast cash", as_of="2021-07-15", every="day")
    assert [row.cash for row in rows] == [180_000, *[90_000] * 9, 10_000]
    assert (rows[0].period, rows[-1].period) == ("2021-07-16", "2023-12-31")
    assert "The advised credits on 'G1' go on as in the twelve months to 2021-12" in rows.notes[1]
    assert ledger.report("forecast", as_of="2021-07-15")[0].status == "fully_compensated"


def test_advices_that_never_catch_up_with_the_interest_end_no_account(ledger):
    ledger.post([advance("advised"), advised("100", "2021-03")])
    (row,) = rows = ledger.report("forecast", as_of="2021-12-31")
    assert (row.date, row.to_receive) == (None, 51 * 100)
    assert row.left == row.balance + row.interest - row.to_receive
    assert "or for 50 years" in rows.notes[1]


def test_short_term_sales_that_are_posted_count_toward_last_years(ledger):
    def sold(first, last, mw):
        return point_to_point({"U1": "0.5"}, service=first, date=first, end=last, mw=mw)

    sales = sold("2007-03-01", "2007-04-30", 10), sold("2008-03-01", "2008-03-31", 4)
    ledger.post([funded(service_life_years=3), *sales, *PLAIN[2:]])
    for again, by_year in [(False, [2000]), (True, [10_000, 10_000])]:
        rows = ledger.report("forecast credits", as_of="2007-12-31", repeat_last_year=again)
        assert [row.receives for row in rows] == by_year


@pytest.mark.parametrize(
    "name", ["forecast", "forecast credits", "forecast flows", "forecast cash", "upcoming"]
)
def test_a_case_has_the_rows_of_its_scenario_however_it_is_given(ledger, cli, name):
    ledger.post(PLAIN)
    events = [roll_in("2007-07-01")]
    path, tried = write_jsonl("case.jsonl", events), ledger.scenario(events)
    expected = [
        *ledger.report(name, **EVE),
        *(r._replace(case="x") for r in tried.report(name, **EVE)),
    ]
    for given in (events, path, Path(path), tried, "roll in U1 on 2007-07-01"):
        assert ledger.report(name, case={"x": given}, **EVE) == expected
    rows = cli.rows(*name.split(), "--case", f"x={path}", "--as-of", "2006-12-31")
    assert [row["case"] for row in rows] == [row.case for row in expected]


def test_cases_are_not_added_together_and_may_bring_in_a_party(ledger, cli):
    ledger.post(PLAIN)
    case = "--case", f"more={write_jsonl('more.jsonl', [network('F', 25, date='2007-06-01')])}"
    asked = "forecast", "value", "--discount-percent", "8", "--as-of", "2006-12-31", *case
    printed = cli(*asked).stdout
    assert "Case more" in printed
    assert "Total" not in printed
    assert [row["case"] for row in cli.rows(*asked, "--party", "F")] == ["more"]
    assert "no party" in cli(*asked, "--party", "Nobody", status=1).stderr


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"case": {"Base": [roll_in("2008-01-01")]}}, "a name of its own"),
        ({"case": "x=/etc/hostname"}, "is no case"),
        ({"case": "roll in U1 on 2008-13-01"}, "2008-13-01"),
        ({"case": "roll in U9 on 2008-01-01"}, "no upgrade 'U9'"),
        ({"case": {"same": [network("A", 50)]}}, "no event that is not posted already"),
        ({"lag_days": 366}, "more than 365"),
        ({"lag_days": -1}, "not a whole number"),
        ({"percent": 800}, "between 0 and 100"),
    ],
)
def test_a_bad_assumption_is_refused(ledger, options, told):
    ledger.post(PLAIN)
    with pytest.raises(LedgerError, match=told):
        value(ledger, **EVE, **options)


def test_the_explanation_has_every_sum_and_ends_with_the_value(ledger):
    ledger.post(PLAIN)
    steps = ledger.report("explain value", upgrade="U1", party="PS1", discount_percent=8, **EVE)
    assert "2007-12-31, day 365: 50,000.00 × 0.925925925926 = 46,296.2963" in steps[1].working
    results = {step.step: step.result for step in steps}
    assert results["Present value"] == f"{value(ledger, **EVE)[0].present_value:,}"


@pytest.mark.slow
def test_libreoffices_xnpv_agrees_to_the_cent_and_follows_the_rate(ledger, cli, tmp_path):
    office = require_tool("soffice")
    second = funded(owner="North Grid", sponsor="=1+1", amount="7654321.09")
    ledger.post([*PLAIN[:2], second, network("B", 13, date="2009-03-17"), advance()])
    cases = ["early=roll in U1 on 2015-05-05", "request 9 MW on U1 from 2011-01-01"]
    asked = "--as-of", "2009-12-14", "--lag-days", "20", "--case", cases[0], "--case", cases[1]
    cli("forecast", "value", "--discount-percent", "8", *asked, "--output", "value.xlsx")
    content, percents = Path("value.xlsx").read_bytes(), ("8", "11.375", "0")
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()
    for percent in percents:
        # openpyxl saves formulas without their values, so LibreOffice must work each one out.
        book = openpyxl.load_workbook(io.BytesIO(content))
        (rate,) = (cell for row in book["Value"] for cell in row if cell.value == 0.08)
        rate.value = float(percent) / 100
        book.save(tmp_path / f"at {percent}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*command, *tmp_path.glob("at *")], check=True, capture_output=True, timeout=300)
    assert sum("XNPV" in str(cell.value) for row in book["Value"] for cell in row) == 16
    for percent in percents:
        ours = value(ledger, None, percent, as_of="2009-12-14", lag_days=20, case=cases)
        sheet = openpyxl.load_workbook(tmp_path / "out" / f"at {percent}.xlsx", data_only=True)
        rows = [row for row in sheet["Value"].values if row[1] in ("U1", "G1")]
        theirs = [(*row[:3], *(Decimal(str(figure)) for figure in row[3:6])) for row in rows]
        assert theirs == [row[:6] for row in ours]


def test_a_sponsors_own_books_are_valued_by_owner_and_for_several_parties(ledger):
    def project(name, owner):
        terms = {"upgrade": name, "sponsor": f"{name} LLC", "owner": owner, "repayment_years": 1}
        return advance("equal_principal", **terms)

    projects = project("Ash", "North"), project("Elm", "North"), project("Oak", "South")
    ledger.post([{"type": "OwnBooksOpened"}, *projects, *rates("0", 2020, 2021)])
    asked, quarters = {"as_of": "2020-12-31"}, month_ends("2021-01", 12)[2::3]
    rows = value(ledger, None, owner="north", **asked)
    worth = xnpv(8, "2020-12-31", [(day, 250_000) for day in quarters])
    assert [(row.upgrade, row.present_value) for row in rows] == [("Ash", worth), ("Elm", worth)]
    assert [row.upgrade for row in value(ledger, ["Ash LLC", "Oak LLC"], **asked)] == ["Ash", "Oak"]
    coming = ledger.report("upcoming", party=["Ash LLC", "Oak LLC"], owner="South", **asked)
    assert [row.date for row in coming if row.kind == "instalment"] == quarters


def test_the_changes_of_a_case_have_the_partys_own_cost(ledger, cli):
    ledger.post(PLAIN)
    case = "--case", "own request 10 MW on U1 from 2007-01-01 to 2007-12-31"
    rows = cli.rows("forecast", "changes", *case, "--party", "A", "--as-of", "2006-12-31")
    assert [(row["payee"], row["first_year_cost"]) for row in rows] == [("PS1", "120000.00")]


@pytest.mark.parametrize(
    ("balance", "to_date", "unrecovered"),
    [
        (50_000, {}, 0),
        (800_000, {}, 200_000),
        (800_000, {"interest_earned": 100_000}, 100_000),
        (800_000, {"credits_received": 300_000}, 100_000),
    ],
)
def test_the_cash_before_a_cut_over_is_not_unrecovered(ledger, balance, to_date, unrecovered):
    stated = {"date": "2007-12-31", "upgrade": "U1", "party": "PS1", "balance": balance, **to_date}
    opening = {"type": "BalanceBroughtForward", **stated}
    ledger.post([funded(service_life_years=2), *PLAIN[1:], opening])
    (row,) = rows = value(ledger, as_of="2007-12-31")
    assert (row.cash, row.unrecovered) == (min(balance, 600_000), unrecovered)
    assert ("old books" in str(rows.notes)) == ("credits_received" not in to_date)
    earlier = value(ledger, as_of="2007-06-30")
    assert (earlier, "The ledger starts later" in str(earlier.notes)) == (rows, True)


def test_a_rate_may_have_its_sign_and_a_fraction_is_pointed_out(ledger):
    ledger.post(PLAIN)
    assert value(ledger, percent="8%", rate_percent="7 %", **EVE) == value(ledger, **EVE)
    told = value(ledger, percent="0.08", rate_percent="0.07", **EVE).notes
    assert "For 8%, write --discount-percent 8." in told[0]
    assert "For 7%, write --rate-percent 7." in told[1]


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([advance("advised")], "No advice is posted on 'G1'"),
        ([advance("bill_credits")], "No transmission bill is posted on 'G1'"),
        ([advance(), advance(date="2021-05-01", amount=-900)], "leaves out 900.00 that is still"),
    ],
)
def test_the_value_says_what_it_leaves_out(ledger, events, told):
    ledger.post(events)
    assert told in " ".join(value(ledger, "Gen", as_of="2021-01-31").notes)


@pytest.mark.parametrize(
    ("posted", "told"),
    [([], "'U1' ends on 2047-01-01"), ([roll_in("2009-01-01")], "already rolled in on 2009-01-01")],
)
def test_a_party_is_told_why_its_roll_in_will_not_do(ledger, posted, told):
    ledger.post([*PLAIN, *posted])
    with pytest.raises(LedgerError, match=told):
        value(ledger, case="roll in U1 on 2050-01-01", **EVE)


def test_a_roll_in_ends_a_schedule_that_was_typed_in_ahead(ledger):
    schedule = [advised(200_000, f"{year}-12", id=f"A{year}") for year in range(2021, 2026)]
    ledger.post([advance("advised"), *schedule, *rates("0", 2020, 2021, 2022)])
    asked, early = {"as_of": "2021-06-30"}, roll_in("2022-12-10", "G1")
    case = {"x": "roll in G1 on 2022-12-10"}
    rows = ledger.report("forecast cash", case=case, every="day", **asked)
    tried = [(row.period, row.receives, row.roll_in) for row in rows if row.case == "x"]
    assert tried == [("2021-12-31", 200_000, 0), ("2022-12-10", 200_000, 600_000)]
    assert "after its roll-in are left out" in str(rows.notes)
    assert ledger.report("forecast roll-in", on="2022-12-10", **asked)[0].rolled_in == 600_000

    with pytest.raises(Refused, match="advised for later months, from 2023-12"):
        ledger.post([early])
    ledger.post([early, *(reversal(one["id"]) for one in schedule[2:])])
    (row,) = ledger.balances("2026-01-01")
    assert (row.receivable, row.rolled_in) == (400_000, 600_000)
