"""A scenario's reports are those of a copy of the ledger in which its events were posted."""

import datetime as dt
import gzip
import json
import random
import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from freezegun import freeze_time

from commands import catalog
from commands.web.access.reader import example_of, query_options
from gridledger import Ledger, LedgerError, Refused
from ledger.core.doubts import DoubtKind
from tests.invoicing.inputs import received
from tests.support import histories
from tests.support.events import ROOT, case_events, funded, network, paid, reversal, roll_in
from tests.support.portal import Portal

ANY_DOUBT = [str(kind) for kind in DoubtKind]
ASKED = [
    ("balances", {"as_of": "2011-12-31"}),
    ("balances", {"as_of": "2008-05-17", "party": "ASH"}),
    ("balance-history", {"to": "2011-12-31", "every": "quarter"}),
    ("credits", {"to": "2011-12"}),
    ("aging", {"as_of": "2011-12-31"}),
    ("accounts", {"as_of": "2011-12-31"}),
    ("resettlement", {}),
    ("forecast", {"as_of": "2011-12-31", "rate_percent": "6", "upgrade": "U2"}),
    ("statement", {"party": "BAY", "from_": "2008-01-01", "to": "2009-12-31"}),
    ("explain interest", {"upgrade": "U1", "party": "ASH", "quarter": "2009Q1"}),
    ("explain credit", {"upgrade": "U1", "month": "2008-03"}),
    ("log", {}),
]


def answer(ledger, name, options):
    try:
        rows = ledger.report(name, **options)
    except LedgerError as error:
        return str(error)
    notes = [note for note in rows.notes if "tried and not posted" not in note]
    return rows.title, list(rows), notes, rows.warnings


def tried_and_posted(ledger, events, known_at=None):
    """At one instant, so that even the times and hashes agree."""
    ledger.export("log", "copy.jsonl", known_at=known_at)
    copy = Ledger(":memory:")
    copy.restore("copy.jsonl")
    with freeze_time(dt.datetime.now(dt.UTC) + dt.timedelta(seconds=5)):
        copy.post(events, accept=ANY_DOUBT)
        return ledger.scenario(events, known_at=known_at, accept=ANY_DOUBT), copy


def stored(db):
    with closing(sqlite3.connect(db)) as connection:
        return list(connection.iterdump())


def some_events(rng, ledger, last):
    """A corrected payment, new ones, a new service, cash, and perhaps a rate or an upgrade."""
    old = rng.choice([row for row in ledger.log(type="CreditPaid") if row.position <= last])
    events = [reversal(old.position), {"type": "CreditPaid", **old.fields, "amount": "777.77"}]
    events += [histories.some_payment(rng), histories.some_short_service(rng, "NEW")]
    events += [network("FIG", "12", date=str(histories.some_day(rng, 2007, 2009)))]
    events += [received("ASH", "4000.00", date="2008-08-15")]
    rate = {"type": "InterestRateSet", "quarter": "2008Q2", "rate_percent": "9.5"}
    return [*events, rng.choice([rate, funded(upgrade="U9", sponsor="GUM")])]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_scenario_equals_a_copy_in_which_it_was_posted(ledger, db, seed):
    rng = random.Random(seed)
    ledger.post(histories.history(seed), accept=ANY_DOUBT)
    known = ledger.close_month("2008-06", catch_up=True, accept=ANY_DOUBT).positions[-1]
    if seed % 2:
        ledger.post([histories.some_payment(rng) for _ in range(12)], accept=ANY_DOUBT)
    before = [answer(ledger, *asked) for asked in ASKED]
    events = some_events(rng, ledger, known)
    scenario, copy = tried_and_posted(ledger, events, known if seed % 2 else None)
    if seed % 3 == 2:
        # These take the scenario's own positions, and the cache moves on to them.
        ledger.post([histories.some_payment(rng) for _ in range(8)], accept=ANY_DOUBT)
        before = [answer(ledger, *asked) for asked in ASKED]
    was = stored(db)
    assert any('INSERT INTO "checkpoints"' in line for line in was)

    tried = [answer(scenario, *asked) for asked in ASKED]
    assert tried == [answer(copy, *asked) for asked in ASKED]
    assert tried[0] != before[0]
    assert sum(isinstance(one, str) for one in tried) <= 2
    assert scenario.balances("2011-12-31") == copy.replay("2011-12-31")
    assert scenario.balances("2011-12-31", known_at=known) == ledger.balances(
        "2011-12-31", known_at=known
    )
    assert stored(db) == was


@pytest.mark.slow
def test_every_report_of_the_catalog_agrees(ledger):
    ledger.post(case_events("example-3"))
    payment = ledger.post(paid("1000.00", payer="A")).positions[0]
    ledger.close_month("2009-01", catch_up=True, accept=ANY_DOUBT)
    ledger.report("accounts", as_of="2009-12-31")
    events = [reversal(payment), paid("1500.00", payer="A"), received("B", "900.00")]
    events += [network("F", "7", date="2008-03-01"), roll_in("2009-11-15")]
    events += map(json.loads, (ROOT / "docs/samples/atc.jsonl").read_text().splitlines())
    scenario, copy = tried_and_posted(ledger, events)
    changed = 0
    for name, report in catalog.reports().items():
        keywords = query_options(report.load())
        options = {keywords[key].name: value for key, value in example_of(report).items()}
        tried = answer(scenario, name, options)
        assert tried == answer(copy, name, options), name
        changed += tried != answer(ledger, name, options)
    assert changed >= 20


@pytest.mark.both_databases
def test_a_new_customer_is_tried_and_the_ledger_stays_as_it_was(market):
    head, before = market.log()[-1].position, market.balances("2007-12-31")
    scenario = market.scenario(network("C", "20", date="2007-07-01"))
    # 20 MW of 100 owe a fifth of 100,000 a month, for six months.
    (row,) = scenario.balances("2007-12-31", party="C")
    assert row.payable == Decimal("120000.00")
    market.post([paid("5.00"), paid("6.00", payee="PS2")])
    assert [row.type for row in scenario.log(after=head)] == ["ServiceCommenced"]
    assert scenario.balances("2007-12-31", party="PS1")[0].credits_received == 0
    assert market.balances("2007-12-31", known_at=head) == before


def test_a_scenario_of_a_scenario_has_both_batches(market):
    first = market.scenario([paid("100.00")])
    second = first.scenario(pd.DataFrame([paid(20.5, "2007-03-15")]))
    received = [one.balances("2007-12-31")[0].credits_received for one in (market, first, second)]
    assert received == [0, 100, Decimal("120.50")]
    assert "2 events tried" in " ".join(second.report("forecast", as_of="2007-12-31").notes)


def test_a_scenario_stores_no_checkpoint_and_has_no_way_to_post(market, db):
    was, scenario = stored(db), market.scenario(paid("100.00"))
    assert scenario.balances("2012-12-31")
    assert scenario.report("aging", as_of="2012-12-31")
    assert stored(db) == was
    assert [name for name in ("post", "close_month", "backup") if hasattr(scenario, name)] == []
    with pytest.raises(LedgerError, match="Leave out dry_run"):
        market.scenario(paid("100.00"), dry_run=True)


def test_tried_events_are_checked_and_repeats_are_counted(market):
    with pytest.raises(Refused) as refusal:
        market.scenario([paid("1.00"), paid("1.00", upgrade="U7")])
    assert [fault.source.line for fault in refusal.value.faults] == [2]
    same = market.scenario(network("A", "30"))
    assert (same.positions, len(same.skipped)) == ([], 1)
    assert same.balances("2007-12-31") == market.balances("2007-12-31")


def test_the_changes_of_a_forecast_are_those_of_the_tried_events(market):
    request = network("C", "20", date="2008-01-01", end="2008-12-31")
    rows = market.scenario(request).forecast_changes(as_of="2007-12-31")
    assert sum(row.first_year for row in rows if row.payer == "C") == 12 * 20_000


def test_the_banks_words_are_kept_beside_the_log_and_a_scenario_has_them(market):
    Path("bank.csv").write_text("Date,Description,Amount\n2007-02-20,WIRE FROM NOBODY,125.00\n")
    market.import_bank("bank.csv", accept=ANY_DOUBT)
    lines = market.scenario(paid("1.00")).report("bank lines")
    assert lines == market.report("bank lines")
    assert "WIRE FROM NOBODY" in str(lines)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-1", "format-2", "format-2-d236e79"])
def test_a_scenario_on_an_earlier_format_migrates_nothing(name):
    released = gzip.decompress((ROOT / "tests" / "released" / f"{name}.db.gz").read_bytes())
    Path("old.db").write_bytes(released)
    was = stored("old.db")
    with Ledger("old.db") as old:
        payment = old.log(type="CreditPaid")[0].fields
        fields = {key: payment[key] for key in ("date", "upgrade", "payee")}
        scenario, copy = tried_and_posted(old, [paid("12.34", **fields)])
        for report in ("balances", "resettlement", "aging", "log"):
            assert scenario.report(report) == copy.report(report), report
        assert scenario.balances() != old.balances()
    assert stored("old.db") == was


PATH = "/api/v1/reports/balances"


def test_the_api_tries_events_and_pages_them(market):
    portal, events = Portal(market), [network("C", "20", date="2007-07-01")]
    head, query = market.log()[-1], {"as_of": "2007-12-31", "page_size": 4}
    plain = portal.client("desk").get(PATH, params=query | {"page_size": 1}).json()
    for role in ("desk", "auditor"):
        first = portal.client(role).post(PATH, params=query, json=events).json()
        assert (first["position"], first["hash"], first["total"]) == (head.position, head.hash, 5)
        (row,) = portal.client(role).post(first["next"], json=events).json()["rows"]
        assert (row["party"], row["payable"]) == ("C", "120000.00")
    assert portal.client("desk").get(PATH, params=query | {"page_size": 1}).json() == plain
    assert market.log()[-1] == head


def test_the_api_takes_answers_to_doubts(market):
    desk = Portal(market).client("desk")
    slip = [{"type": "InterestRateSet", "quarter": "2007Q1", "rate_percent": "82.5"}]
    assert desk.post(PATH, json=slip).json()["doubts"][0]["kind"] == "implausible"
    skipped = desk.post(f"{PATH}?skip=implausible&skip=sign", json=slip)
    assert skipped.json()["rows"] == desk.get(PATH).json()["rows"]


def test_a_party_gets_one_answer_whatever_it_tries(market):
    party = Portal(market).client("party")
    probes = [reversal("svc-B"), reversal("no-such"), network("A", "30"), paid("1.00")]
    answers = {(r.status_code, r.text) for p in probes for r in [party.post(PATH, json=[p])]}
    assert [status for status, _ in answers] == [403]
