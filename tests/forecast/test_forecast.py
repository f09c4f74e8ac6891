"""A forecast must come true when its payments and rates are really posted."""

import datetime as dt
from collections import Counter
from decimal import Decimal

import pytest

from commands import catalog
from gridledger import Ledger
from ledger.core.days import date_of, month_named, months
from ledger.core.errors import MissingRate
from projections.settlement import checkpoints
from tests.support.events import (
    case_events,
    funded,
    network,
    paid,
    point_to_point,
    rates,
    roll_in,
    study,
    write_jsonl,
)

# The frozen rates end with 2026Q3. Every event here is invented.
START, LAST = "2026-08-17", "2028-12-31"
ASSUMED = {"as_of": START, "rate_percent": "9.5"}
TERMS = {"date": "2025-12-01", "in_service": "2026-01-20", "service_life_years": 2}


def loads(**impacts_mw):
    return [{"upgrade": name, "impact_mw": mw} for name, mw in impacts_mw.items()]


EVENTS = [
    funded(**TERMS, amount="700000"),
    funded(**TERMS, sponsor="PS2", amount="250000.01"),
    funded(**TERMS, upgrade="U2", study="S1", annual_rr="333333.33"),
    funded(**TERMS, upgrade="U3", amount="9000000", device=True),
    study("S1", "2025-11-01", ("NITS-F", "F", "U2", 30)),
    network("F", date="2026-01-01"),
    network("A", date="2026-02-10", impacts=loads(U1=41, U2=17, U3=-9)),
    point_to_point({"U1": "0.21", "U3": "0.4"}, date="2026-03-01", end="2027-05-09"),
    paid("20000", "2026-04-15", payer="A"),
    # These were posted ahead of their dates.
    network("B", date="2026-11-11", impacts=loads(U1=23, U2=5)),
    funded(**TERMS | {"date": "2027-02-03"}, sponsor="PS2", amount="40000"),
    funded(upgrade="U4", date="2027-03-04", in_service="2027-06-01", service_life_years=1),
    roll_in("2027-10-12", "U3"),
]


def live_through(ledger):
    """Post the rates, the arrears and then each month's lines, as a desk would."""
    ledger.post(rates("9.5", 2026, 2027, 2028)[3:])
    arrears = Counter({("U1", "A", "PS1"): Decimal(-20000)})
    for line in ledger.credits(as_of=START):
        arrears[line.upgrade, line.payer, line.payee] += line.amount
    ledger.post(
        paid(amount, "2026-08-18", upgrade=upgrade, payer=payer, payee=payee)
        for (upgrade, payer, payee), amount in arrears.items()
    )
    ends = {row.upgrade: row.ends for row in ledger.service_life(LAST)}
    for month in months(month_named("2026-08").first, month_named("2028-01").stop):
        payments = [
            paid(amount, min(ends[u], date_of(month.stop - 1)), upgrade=u, payer=payer, payee=payee)
            for _, u, payer, payee, amount in ledger.credits(month=month.label)
        ]
        ledger.post(payments, accept="future")


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    """The ledger after it all happened, and its position before."""
    with Ledger(tmp_path_factory.mktemp("lived") / "l.db", posted_by="desk") as ledger:
        ledger.post(EVENTS)
        position = ledger.view().position
        live_through(ledger)
        yield ledger, position


def by_account(rows):
    return {(row.upgrade, row.party): row for row in rows}


def test_each_account_ends_as_forecast(lived):
    ledger, position = lived
    rows = ledger.report("forecast", known_at=position, **ASSUMED)
    before, after = by_account(ledger.balances(START)), by_account(ledger.balances(LAST))
    lives = by_account(ledger.service_life(LAST))
    assert by_account(rows).keys() == after.keys()
    assert {row.status for row in rows} == {"fully_compensated", "rolled_in", "service_life_ended"}
    for key, row in by_account(rows).items():
        end, start = after[key], before.get(key)
        assert (end.balance, end.receivable, end.payable) == (0, 0, 0)
        assert row.balance == (start.balance if start else 0)
        assert row.to_receive == end.credits_received - (start.credits_received if start else 0)
        assert row.to_pay == end.credits_paid - (start.credits_paid if start else 0)
        assert row.to_fund == end.funded - (start.funded if start else 0)
        assert row.interest == end.interest - (start.interest if start else 0)
        assert (row.rolled_in, row.written_off) == (end.rolled_in, end.written_off)
        assert row.status == end.status
        assert row.date == (lives[key].fully_compensated_on or end.ends)


def test_the_credits_by_year_fall_due_as_forecast(lived):
    ledger, position = lived
    flows, pays, receives = Counter(), Counter(), Counter()
    for month, upgrade, payer, payee, amount in ledger.credits(from_="2026-08", to="2028-12"):
        flows[month[:4], upgrade, payer, payee] += amount
        pays[payer, month[:4], upgrade] += amount if payer else 0
        receives[payee, month[:4], upgrade] += amount
    (rolled_in,) = [row.rolled_in for row in ledger.balances(LAST) if row.rolled_in]
    flows["2027", "U3", None, "PS1"] += rolled_in
    receives["PS1", "2027", "U3"] += rolled_in
    forecast = ledger.report("forecast flows", known_at=position, **ASSUMED)
    assert {row[:4]: row.amount for row in forecast} == flows
    yearly = ledger.report("forecast credits", known_at=position, **ASSUMED)
    assert Counter({row[:3]: row.pays for row in yearly}) == pays
    assert Counter({row[:3]: row.receives for row in yearly}) == receives


def test_payments_dated_after_the_start_are_not_counted_twice(lived):
    ledger, position = lived
    before = ledger.report("forecast", known_at=position, **ASSUMED)
    assert ledger.report("forecast", **ASSUMED) == before


@pytest.mark.slow
@pytest.mark.parametrize(("upgrade", "day"), [("U1", "2027-02-14"), ("U2", "2026-12-31")])
def test_a_roll_in_pays_what_posting_it_would(lived, upgrade, day):
    ledger, position = lived
    rows = ledger.report("forecast roll-in", on=day, known_at=position, **ASSUMED)
    with Ledger("rolled.db") as real:
        real.post([*EVENTS, roll_in(day, upgrade)])
        live_through(real)
        closed = real.balances(day, upgrade=upgrade)
    assert any(row.rolled_in for row in closed)
    assert {(r.party, r.rolled_in, r.written_off) for r in rows if r.upgrade == upgrade} == {
        (r.party, r.rolled_in, r.written_off) for r in closed
    }
    assert "'U4' is not funded until 2027-03-04" in rows.notes[0]


def test_a_roll_in_in_the_past_starts_the_day_before(ledger, cli):
    ledger.post([funded(), *rates("7.3", 2007)])
    (row,) = cli.rows("forecast", "roll-in", "--on", "2007-01-10")
    assert row["rolled_in"] == "1002000.00"  # Ten days at 200.00.
    refused = cli("forecast", "roll-in", "--on", "2007-01-10", "--as-of", "2007-01-10", status=1)
    assert "Check --on and --as-of" in refused.stderr
    assert "ends on 2047-01-01" in cli("forecast", "roll-in", "--on", "2047-01-01").stdout


def test_without_interest_a_balance_is_repaid_by_plain_division(ledger):
    # A pays 50,000.00 a month, and 120,000.00 was paid ahead: 1,000,000.00 takes twenty months.
    ledger.post([funded(), network("A", 50), paid("120000", "2007-01-05", payer="A")])
    ledger.post(rates("0", 2007, 2008))
    (row,) = ledger.report("forecast", as_of="2007-01-15", party="PS1")
    assert (row.status, row.date) == ("fully_compensated", dt.date(2008, 8, 31))
    assert row.balance == row.to_receive == 880_000


def test_the_assumed_rate_is_stated_and_never_replaces_a_posted_one(ledger):
    ledger.post([funded(date="2025-12-31", in_service="2026-01-01", service_life_years=1)])
    ledger.post(rates("0", 2026)[:2] + rates("3.65", 2026)[2:3])
    # 2026Q3 adds 9,200.00. Then come 92 days, and one more after compounding.
    for percent, written_off in [(None, "1018586.49"), ("0", "1009200.00")]:
        table = ledger.report("forecast", as_of="2026-01-31", rate_percent=percent)
        assert table[0].written_off == Decimal(written_off)
        assert f"earn {percent or '3.65'}%" in table.notes[0]


def test_a_rate_missing_from_the_past_is_not_guessed(ledger):
    ledger.post([funded(date="1990-01-01")])
    with pytest.raises(MissingRate, match="1990Q1"):
        ledger.report("forecast", as_of="2007-01-01")


@pytest.mark.both_databases
def test_a_tried_request_shows_what_it_would_owe_and_changes_nothing(ledger, cli):
    ledger.post(case_events("example-3")[:-2])
    request = write_jsonl("request.jsonl", case_events("example-3")[-2:])
    position = ledger.view().position
    asked = "--with", request, "--as-of", "2008-06-30"
    rows = cli.rows("forecast", "changes", *asked)
    # The draft's Example 3: E owes 50,000 a year. Monthly rounding moves a few cents.
    owed = {r["payee"]: round(Decimal(r["first_year"])) for r in rows if r["payer"] == "E"}
    assert owed == {"A": 25_000, "B": 5_000, "C": 7_500, "D": 10_000, "PS1": 2_000, "PS2": 500}
    assert rows[0]["payer"] == "E"
    printed = cli("forecast", *asked).stdout
    assert printed.index("Payer E") < printed.index("how each account ends")
    tried = cli.rows("forecast", *asked)

    assert ledger.view().position == position
    with ledger.database.reading() as connection:
        assert checkpoints.basis(connection, ledger.view()) is None
    cli("post", request)
    assert cli.rows("forecast", "--as-of", "2008-06-30") == tried


def test_a_request_tried_before_the_start_counts_from_its_own_first_day(ledger, cli):
    ledger.post([funded(amount="900000000", service_life_years=2)])
    request = write_jsonl("request.jsonl", [network("N", 50, date="2007-04-01")])
    (row,) = cli.rows("forecast", "changes", "--with", request, "--as-of", "2008-02-10")
    assert (row["from"], row["first_year"], row["change"]) == ("2007-04", "600000.00", "1050000.00")


def test_bad_input_is_refused_with_its_place(ledger, cli):
    ledger.post([funded()])
    request = write_jsonl("request.jsonl", [network("N", impacts=loads(U9=5))])
    assert "request.jsonl, line 1" in cli("forecast", "--with", request, status=1).stderr
    assert "between 0 and 100" in cli("forecast", "--rate-percent", "675", status=1).stderr
    cli("forecast", "changes", status=2)


@pytest.mark.parametrize("name", [n for n in catalog.reports() if n.startswith("forecast")])
def test_every_report_is_labelled_and_confined_to_its_party(lived, name):
    ledger, _ = lived
    options = ASSUMED | ({"on": "2027-01-05"} if "roll-in" in name else {})
    options |= {"discount_percent": 8} if "value" in name else {}
    request = {"upgrade": "U1", "impact_mw": "5", "from_": "2027-01-01"}
    options |= request if "request" in name else {}
    whole, own = ledger.report(name, **options), ledger.report(name, party="B", **options)
    # A payer's own rows end with its net cost.
    assert [row[: len(whole[0])] for row in own] == [row for row in whole if "B" in row] != []
    assert own.title.startswith("Estimate")
    assert all(row.estimate for row in own)
