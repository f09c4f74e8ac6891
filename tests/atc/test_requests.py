"""`atc check`, and the sweep against a count made hour by hour."""

import datetime as dt
import json
import random

import pytest

from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from tests.support.events import funded, reversal
from tests.support.paths import (
    LATER,
    NOW,
    TODAY,
    aside,
    atc_at,
    counterflow,
    limit,
    on_path,
    rated,
    schedule,
    service,
)

AUGUST = "--path", "P", "--from", "2009-08-01", "--to", "2009-08-31", "--now", NOW


def checked(cli, *arguments, status):
    result = cli("atc", "check", *AUGUST, *arguments, "--format", "json", status=status)
    rows = json.loads(result.stdout)
    return [(r["start"][5:13], r["end"][5:13], r["available_mw"], r["short_mw"]) for r in rows]


@pytest.mark.both_databases
def test_a_request_fails_on_one_hour_of_its_term_and_says_when_and_by_how_much(ledger, cli):
    hour = {"date": "2009-08-10T14:00", "end": "2009-08-10T15:00", "rate_per": "hour"}
    ledger.post(
        [
            *(
                rated(500, trm_mw=20),
                service("S", 300),
                service("H", 50, "short_term_firm", **hour),
            ),
            limit("outage", 400, date="2009-08-31", end="2009-09-15"),
        ]
    )
    assert checked(cli, "--mw", "80", status=0) == [("08-01T00", "09-01T00", "80", "0")]
    assert checked(cli, "--mw", "150.5", status=1) == [
        ("08-10T14", "08-10T15", "130", "20.5"),
        ("08-31T00", "09-01T00", "80", "70.5"),
    ]
    assert "short by 70.5 MW" in cli("atc", "check", *AUGUST, "--mw", "150.5", status=1).stdout


def test_non_firm_service_takes_nothing_from_a_firm_request(ledger, cli):
    ledger.post([rated(100, cbm_mw=10), service("N", 70, "non_firm")])
    assert checked(cli, "--mw", "90", status=0)[0][2] == "90"
    assert checked(cli, "--mw", "90", "--non-firm", status=1)[0][2:] == ("30", "60")


def test_a_renewal_may_use_the_capacity_held_for_its_rollover(ledger, cli):
    ledger.post([rated(100), service("S", 90, end="2009-07-31")])
    assert checked(cli, "--mw", "90", status=1)[0][3] == "80"
    assert checked(cli, "--mw", "90", "--renews", "S", status=0)[0][2] == "100"


def test_a_term_is_checked_past_the_planning_horizon(ledger):
    ledger.post([rated(100), rated(40, "2025-01-01")])
    table = ledger.report(
        "atc check", path="P", mw=50, from_="2010-01-01", to="2029-12-31", now=NOW
    )
    assert [(row.start.year, row.end.year, row.short_mw) for row in table] == [(2025, 2030, 10)]


def test_a_service_may_name_a_path_before_it_is_rated_and_known_at_shows_the_past(ledger):
    ledger.post([service("S", 100, id="S")])
    before = ledger.post([rated()]).positions[-1]
    ledger.post([reversal("S"), service("S", 100, id="S2") | {"path": "Q"}])
    assert atc_at(ledger, LATER, known_at=before).firm_atc == 900
    table = ledger.report("atc", at=LATER, now=NOW)
    assert table[0].firm_atc == 1000


def test_no_event_of_a_path_stales_a_checkpoint(ledger):

    loads = service("S", 100, end="2009-12-31", impacts=[{"upgrade": "U1", "impact_mw": 5}])
    before = ledger.post([funded(), loads]).positions[-1]
    notice = {"type": "RolloverDeclined", "service": "S", "date": "2009-07-02"}
    uprated = on_path("PathUprated", upgrade="U1", added_mw=1)
    ledger.post([rated(), uprated, schedule(5, service="S"), notice])
    view = ledger.view()
    assert touched(Market(view), view.changes_since(before - 1)).keys() == {"U1"}
    assert touched(Market(view), view.changes_since(before)) == {}


@pytest.mark.parametrize("seed", range(4))
def test_the_rows_agree_with_a_count_made_hour_by_hour(ledger, seed):
    chance, start = random.Random(seed), dt.datetime(2009, 7, 1, 9)

    def period():
        first = chance.randrange(90)
        return range(first, first + chance.randrange(1, 40))

    def times(hours):
        date, end = (start + dt.timedelta(hours=h) for h in (hours.start, hours.stop))
        return {"date": date.isoformat(), "end": end.isoformat()}

    kinds = ["short_term_firm"] * 8 + ["non_firm"] * 4
    sold = [(f"S{n}", kind, period(), chance.randrange(20, 90)) for n, kind in enumerate(kinds)]
    tags = [(chance.randrange(8), period(), chance.randrange(20)) for _ in range(15)]
    counter = [(period(), chance.randrange(50)) for _ in range(4)]
    outages = {hours.start: (hours, chance.randrange(600)) for hours in (period(), period())}
    ledger.post(
        [
            *(rated(500, trm_mw=30, cbm_mw=10), aside("native_load", 100)),
            *(service(n, mw, kind, rate_per="hour", **times(h)) for n, kind, h, mw in sold),
            *(counterflow(mw, f"T{n}", **times(h)) for n, (h, mw) in enumerate(counter)),
            *(limit("outage", mw, **times(h)) for h, mw in outages.values()),
        ]
    )
    for number, hours, mw in tags:
        ledger.post([schedule(mw, service=f"S{number}", **times(hours))], accept="date")

    rows = ledger.report("atc", path="P", at=start, to="2009-07-06", now=NOW)
    for hour in range(135):
        ttc = min([500, *(mw for hours, mw in outages.values() if hour in hours)])
        live = [(name, kind, mw) for name, kind, hours, mw in sold if hour in hours]
        firm = {name: mw for name, kind, mw in live if kind != "non_firm"}
        non_firm = ttc - 100 - sum(mw for _, kind, mw in live if kind == "non_firm")
        if hour < 15 + 24:
            flowing = {f"S{number}": mw for number, hours, mw in tags if hour in hours}
            non_firm -= sum(flowing.get(name, 0) for name in firm)
            non_firm += sum(mw for hours, mw in counter if hour in hours)
        else:
            non_firm -= sum(firm.values()) + 30
        (row,) = (r for r in rows if r.start <= start + dt.timedelta(hours=hour) < r.end)
        assert (row.firm_atc, row.non_firm_atc) == (ttc - 140 - sum(firm.values()), non_firm), hour


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--path", "Q"), "no rated path 'Q'"),
        (("--at", "2009-07-01T08:59", "--now", NOW), "before the current hour"),
        (("--at", "2019-07-02", "--now", NOW), "past the planning horizon"),
        (("--path", "P", "--at", "2008-12-31"), "Its first is from 2009-01-01"),
        (("--at", TODAY, "--to", "2009-06-30"), "Check --to"),
        (("--now", NOW, "--prescheduled", "2009-06-30"), "before the current day"),
        (("check", *AUGUST, "--mw", "0"), "above zero"),
        (("check", *AUGUST, "--mw", "5", "--renews", "S"), "No rollover is held for 'S'"),
    ],
)
def test_a_question_with_no_answer_is_refused(ledger, cli, arguments, message):
    ledger.post([rated(), service("S", 10)])
    assert message in cli("atc", *arguments, status=1).stderr
