"""The rules at their edges, with figures worked by hand."""

import datetime as dt
from decimal import Decimal as D
from fractions import Fraction

import pytest
from freezegun import freeze_time

from ledger.core.errors import MissingRate
from ledger.core.money import Exact, round_half_up, split, to_cents
from tests.support.events import funded, network, paid, point_to_point, rates, roll_in, study

NO_INTEREST = rates("0", *range(2006, 2012))


def balance(ledger, day, party="PS1", upgrade="U1"):
    (row,) = ledger.balances(day, party=party, upgrade=upgrade)
    return row


def lines(ledger, month):
    return {(row.upgrade, row.payer, row.payee): row.amount for row in ledger.credits(month=month)}


@pytest.mark.parametrize(
    ("number", "rounded"), [("1/2", 1), ("5/2", 3), ("-1/2", -1), ("49/100", 0)]
)
def test_a_half_rounds_away_from_zero(number, rounded):
    assert round_half_up(Exact(Fraction(number))) == rounded


@pytest.mark.parametrize(
    ("amount", "cents"),
    [
        ("12.30", 1230),
        ("-7", -700),
        ("1E+3", 100_000),
        ("0.005", 1),
        ("-0.005", -1),
        ("-0.0049", 0),
    ],
)
def test_an_amount_becomes_whole_cents(amount, cents):
    assert to_cents(D(amount)) == cents


def test_a_split_gives_ties_to_the_first_name_and_nothing_to_a_zero_weight():
    assert split(100, {"c": 1, "b": 1, "a": 0, "d": 1}) == {"a": 0, "b": 34, "c": 33, "d": 33}


@pytest.mark.parametrize(("year", "days", "in_year"), [(2007, 90, 365), (2008, 91, 366)])
def test_money_paid_on_31_december_earns_a_whole_quarter(ledger, year, days, in_year):
    ledger.post([funded(date=f"{year - 1}-12-31"), *rates("8", year)])
    assert balance(ledger, f"{year}-03-31").interest == round(D(80_000) * days / in_year, 2)


def test_interest_compounds_at_the_quarters_close_and_not_before(ledger):
    ledger.post([funded(), *rates("7.3", 2007)])
    # 7.3% ÷ 365 is 200 a day on the million, and then 203.60 on 1,018,000.
    days = "2007-02-01", "2007-03-31", "2007-04-10"
    assert [balance(ledger, day).interest for day in days] == [6_400, 18_000, 20_036]


def test_a_missing_rate_names_its_quarter_and_how_to_post_it(ledger):
    ledger.post([funded()])
    with pytest.raises(MissingRate, match=r"(?s)2026Q4.*post interest-rate-set"):
        ledger.balances("2026-10-01")


@pytest.mark.parametrize(("today", "day"), [("2026-12-20", "2026-09-30"), ("2020-05-06",) * 2])
def test_as_of_defaults_to_today_or_the_last_day_with_a_rate(ledger, today, day):
    ledger.post([funded()])
    with freeze_time(today):
        table = ledger.balances()
    assert table == ledger.balances(day)
    assert day in table.notes[0]


@pytest.mark.parametrize(
    ("terms", "january", "february"),
    [
        ({"rate": "3100", "date": "2007-01-22", "end": "2007-02-14"}, "20000", "31000"),
        ({"rate": "12000", "rate_per": "year"}, "20000", "20000"),
        (
            {"rate": "70", "rate_per": "week", "date": "2007-01-29", "end": "2007-02-04"},
            "600",
            "800",
        ),
        (
            {"rate": "10", "rate_per": "day", "date": "2007-01-31", "end": "2007-02-02"},
            "200",
            "400",
        ),
        ({"rate": "5", "date": "2007-01-31T22:00", "end": "2007-02-01T03:00"}, "200", "300"),
        (
            {"rate": "5", "date": "2007-01-31T22:00-06:00", "end": "2007-02-01T03:00-05:00"},
            "200",
            "200",
        ),
    ],
)
def test_point_to_point_service_is_credited_for_the_time_reserved(ledger, terms, january, february):
    period = {"rate_per": "hour"} if "T" in terms.get("date", "") else {}
    ledger.post([funded(), point_to_point({"U1": "0.2"}, **terms, **period)])
    assert [lines(ledger, month) for month in ("2007-01", "2007-02")] == [
        {("U1", None, "PS1"): D(amount)} for amount in (january, february)
    ]


@pytest.mark.parametrize(("kind", "credit"), [("long_term_firm", 20_000), ("non_firm", 35_000)])
def test_a_device_takes_either_direction_after_ordinary_upgrades(ledger, kind, credit):
    service = point_to_point({"U1": "0.3", "D1": "-0.5"}, kind=kind)
    ledger.post([funded(), funded(upgrade="D1", device=True), service])
    assert lines(ledger, "2007-01") == {("U1", None, "PS1"): 30_000, ("D1", None, "PS1"): credit}


def test_credits_that_exceed_a_services_charge_are_paid_with_a_warning(ledger):
    ledger.post([funded(), funded(upgrade="U2"), point_to_point({"U1": "0.7", "U2": "0.6"})])
    table = ledger.credits(month="2007-01", upgrade="U2")
    assert [row.amount for row in table] == [60_000]
    assert "130,000.00 in 2007-01, which exceed its charge of 100,000.00" in table.warnings[0]


def test_a_service_requested_with_the_upgrade_is_not_a_later_one(ledger):
    ledger.post([funded(), network("A", "50", requested="2006-12-31"), network("B", "10")])
    assert lines(ledger, "2007-01") == {("U1", "B", "PS1"): 10_000}


def test_a_point_to_point_founder_recovers_only_its_excess_over_the_access_charge(ledger):
    impacts = [("PTP-1", "P", "U1", "10"), ("PTP-1", "P", "U2", "10")]
    upgrades = [funded(study="AS1"), funded(study="AS1", upgrade="U2", annual_rr="600000")]
    service = point_to_point(kind="long_term_firm", rate="1200")
    ledger.post([study("AS1", "2006-06-01", *impacts), *upgrades, service])
    # 100,000 + 50,000 a month against an access charge of 120,000.
    assert [row.funded for row in ledger.balances("2007-01-31")] == [20_000, 10_000]


def test_credits_stop_at_the_room_and_the_day_of_full_compensation_is_kept(ledger):
    cash = [paid("50000", "2007-02-10", payer="A"), paid("20000", "2007-03-12", payer="A")]
    ledger.post([funded(amount="70000"), network("A", "50"), *cash, *NO_INTEREST])
    assert [row.amount for row in ledger.credits(to="2007-12")] == [50_000, 20_000]
    assert balance(ledger, "2007-03-11").status == "crediting"
    (life,) = ledger.service_life("2011-01-01", party="PS1")
    assert (life.status, life.fully_compensated_on) == ("fully_compensated", dt.date(2007, 3, 12))


def test_a_service_life_from_29_february_ends_on_the_28th_and_writes_off_the_rest(ledger):
    ledger.post([funded(in_service="2008-02-29", service_life_years=1), *NO_INTEREST])
    statuses = [balance(ledger, day).status for day in ("2008-02-28", "2008-02-29", "2009-02-28")]
    assert statuses == ["not_in_service", "crediting", "service_life_ended"]
    assert balance(ledger, "2009-02-28").written_off == 1_000_000
    assert ledger.net_rr("2009-02-28") == []


def test_a_roll_in_repays_builders_and_leaves_credits_due_collectible(ledger):
    ledger.post([funded(), network("A", "50"), roll_in("2007-02-15"), *NO_INTEREST])
    # January's 50,000 and half of February's.
    sponsor, customer = ledger.balances("2007-12-31")
    assert (sponsor.rolled_in, sponsor.balance, sponsor.receivable) == (925_000, 75_000, 75_000)
    assert (customer.rolled_in, customer.written_off, customer.payable) == (0, 75_000, 75_000)
    assert {row.cause for row in ledger.service_life("2007-12-31")} == {"roll_in"}


def test_a_service_that_ends_early_pays_through_its_last_day(ledger):
    ended = {"type": "ServiceEnded", "date": "2007-02-07", "service": "NITS-A"}
    ledger.post([funded(), network("A", "50"), ended])
    assert [row.amount for row in ledger.credits(to="2007-12")] == [50_000, 12_500]


def test_revised_terms_hold_from_their_date(ledger):
    revised = {"type": "UpgradeTermsRevised", "date": "2007-02-15", "upgrade": "U1"}
    ledger.post([funded(), network("A", "50"), {**revised, "annual_rr": "2400000"}])
    ledger.post([{**revised, "date": "2008-01-01", "service_life_years": 30}])
    assert [row.amount for row in ledger.credits(to="2007-03")] == [50_000, 75_000, 100_000]
    ends = [balance(ledger, day).ends.year for day in ("2007-12-31", "2008-01-01")]
    assert ends == [2047, 2037]


def test_an_assignee_takes_the_unrecovered_balance_and_the_credits_due_from_then(ledger):
    parties = {"assignor": "PS1", "assignee": "BANK"}
    assigned = {"type": "CreditsAssigned", "date": "2007-02-15", "upgrade": "U1", **parties}
    ledger.post([funded(), network("A", "50"), assigned, roll_in("2007-03-01"), *NO_INTEREST])
    assert [row[3:] for row in ledger.credits(to="2007-12")] == [("PS1", 50_000), ("BANK", 50_000)]
    assert [balance(ledger, "2007-02-15", p).balance for p in ("PS1", "BANK")] == [50_000, 950_000]
    assert [balance(ledger, "2007-03-01", p).rolled_in for p in ("PS1", "BANK")] == [0, 900_000]
