"""Replay, the two clocks, and what events changed."""

import os
from collections import Counter
from decimal import Decimal

import pytest
from freezegun import freeze_time

from gridledger import Ledger
from tests.audit.tampering import places_in, run, small_history, tampered
from tests.support.cli import Cli
from tests.support.events import case_events, funded, network, paid, point_to_point, rates, reversal
from tests.support.histories import history
from tests.support.rows import picked
from tests.support.stored import opening_head

AS_OF = "--as-of", "2009-12-31"


@pytest.mark.both_databases
def test_a_late_event_gives_the_timely_figures_and_known_at_the_old(ledger, cli, tmp_path):
    events, late = case_events("example-3"), paid("500000.00", "2007-02-15", payer="A")
    *_, before = ledger.post(events).positions
    old = cli.rows("balances", *AS_OF)
    ledger.post([late])
    with Ledger(tmp_path / "timely.db") as timely:
        timely.post([*events[:6], late])
        timely.post(events[6:])
    expected = Cli(tmp_path / "timely.db").rows("balances", *AS_OF)
    assert expected != old
    for command in ("balances", "replay"):
        assert cli.rows(command, *AS_OF) == expected
        assert cli.rows(command, *AS_OF, "--known-at", before) == old


@pytest.mark.both_databases
def test_replay_needs_neither_index_nor_checkpoints(ledger, cli):
    ledger.post([*small_history(), network("Z", "7", date="2008-01-01")])
    before = cli.rows("balances", *AS_OF)
    run(ledger, "DELETE FROM mentions", "UPDATE checkpoints SET accounts = '{}'")
    assert cli.rows("balances", *AS_OF) != before
    assert "has been rebuilt" in cli("replay", *AS_OF).stdout
    assert cli.rows("balances", *AS_OF) == before
    assert "has been rebuilt" not in cli("replay", *AS_OF).stdout


@pytest.mark.both_databases
def test_a_read_only_ledger_replays_past_its_false_cache(ledger, cli, monkeypatch):
    ledger.post(small_history())
    before = cli.rows("balances", *AS_OF)
    run(ledger, "UPDATE checkpoints SET accounts = '{}'")
    if ledger.database.is_sqlite:
        # File modes do not bind root, who may be running the tests.
        monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    else:
        name = ledger.database.address.url.database
        run(ledger, f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    ledger.close()
    assert cli.rows("replay", *AS_OF) == before
    assert "cannot be written to" in cli("replay", *AS_OF).stdout


@pytest.mark.both_databases
def test_an_unreadable_event_stops_a_replay_with_its_position(ledger, cli):
    ledger.post(small_history())
    ledger.balances("2009-12-31")
    at = places_in(ledger).of_2000
    for assignment in ("type = 'Unheard'", "version = 9", "data = '{'", "data = '{}'"):
        with tampered(ledger, f"UPDATE events SET {assignment} WHERE position = {at}"):
            assert f"position {at} cannot be read" in cli("replay", *AS_OF, status=1).stderr


def test_diff_gives_what_moved_and_the_events_behind_it(ledger):
    ledger.post([*rates("10", 2007), funded(), funded(upgrade="U2")])
    since = ledger.log()[-1].position
    payments = [paid("36500.00", "2007-03-21"), paid("9.00", "2008-01-01", upgrade="U2")]
    cause, _ = ledger.post(payments).positions
    rows = ledger.report("diff", since=since, as_of="2007-03-31")
    # Ten days on 36,500 at 10% is 100.
    assert picked(rows, "upgrade party figure change positions") == [
        ("U1", "PS1", "credits_received", 36_500, (cause,)),
        ("U1", "PS1", "interest", -100, (cause,)),
        ("U1", "PS1", "balance", -36_600, (cause,)),
        ("U1", "PS1", "receivable", -36_500, (cause,)),
    ]


def test_diff_takes_times_and_shows_net_rr(ledger, cli):
    posted = []
    for day, events in (("01", [funded()]), ("02", [network("A", "25")]), ("03", [paid("1.00")])):
        with freeze_time(f"2020-05-{day} 12:00"):
            posted += ledger.post(events).positions
    funding, service, payment = posted
    rows = cli.rows("diff", "2020-05-01", "2020-05-02", *AS_OF, "--party", "a")
    net = [(row["before"], row["after"]) for row in rows if row["figure"] == "net_rr"]
    assert net == [("0.00", "300000.00")]
    assert {(row["party"], *row["positions"]) for row in rows} == {("A", service)}
    assert "earlier first" in cli("diff", payment, funding, status=1).stderr


def test_steps_show_an_event_and_then_its_reversal(ledger, cli):
    _, service = ledger.post([funded(), network("A", "25")]).positions
    (voided,) = ledger.post([reversal(service)]).positions
    rows = cli.rows("replay", "--steps", "--party", "A", *AS_OF)
    net = [(row["position"], row["change"]) for row in rows if row["figure"] == "net_rr"]
    assert net == [(service, "300000.00"), (voided, "-300000.00")]
    cli("replay", "--steps", status=2)


def test_steps_reach_only_as_far_as_the_rates_then_known(ledger):
    terms = {"date": "2026-09-30", "in_service": "2026-10-01", "amount": "365000"}
    (funding,) = ledger.post([funded(**terms)]).positions
    (rate,) = ledger.post(rates("10", 2026)[3:]).positions
    rows = ledger.report("steps", upgrade="U1", as_of="2026-12-31")
    assert {str(row.as_of) for row in rows if row.position == funding} == {"2026-09-30"}
    assert (rate, "interest", 9200) in picked(rows, "position figure change")


@pytest.mark.parametrize(("seed", "order"), [(1, 1), (2, -1)])
def test_the_steps_add_up_to_the_balances_page_by_page(ledger, seed, order):
    opened = opening_head(ledger)
    ledger.post(history(seed)[::order])
    final = ledger.balances("2010-06-30")
    upgrade, sums = final[0].upgrade, Counter()
    first = ledger.report("steps", upgrade=upgrade, as_of="2010-06-30", after=opened, limit=20)
    after = first.notes[-1].split()[-1].rstrip(".")
    for row in [*first, *ledger.report("steps", upgrade=upgrade, as_of="2010-06-30", after=after)]:
        assert row.before == sums[row.party, row.figure]
        sums[row.party, row.figure] += row.change
    for row in (row for row in final if row.upgrade == upgrade):
        for figure in ("balance", "receivable", "payable"):
            assert Decimal(sums[row.party, figure]) == getattr(row, figure)


@pytest.mark.parametrize(
    ("good", "bad"),
    [('"100"', '"1x0"'), ('"0.2"', '"NaN"'), ('"short_term_firm"', '"firm"'), ("-03-31", "-13-31")],
)
def test_a_damaged_service_stops_a_report_with_its_position(ledger, cli, good, bad):
    service = point_to_point({"U1": "0.2"}, end="2007-03-31")
    at = ledger.post([funded(), service]).entries[-1].position
    damage = f"UPDATE events SET data = replace(data, '{good}', '{bad}') WHERE position = {at}"
    with tampered(ledger, damage):
        assert f"position {at} cannot be read" in cli("balances", *AS_OF, status=1).stderr


def test_a_step_gives_no_date_for_a_choice_that_holds_from_the_start(ledger):
    choice = {"type": "ReadingChosen", "reading": "short_term_credits", "choice": "exempt"}
    ledger.post([funded(), point_to_point({"U1": "0.2"})])
    (at,) = ledger.post([choice]).positions
    steps = ledger.report("steps", upgrade="U1", as_of="2007-03-31")
    assert {step.event for step in steps if step.position == at} == {f"{at} ReadingChosen"}
