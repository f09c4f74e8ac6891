"""A drawn chart takes its early years from checkpoints, and every point is still the balance."""

import datetime as dt
from pathlib import Path

import pytest

from gridledger import Ledger
from ledger.store.tables import checkpoints
from projections.settlement import parallel
from projections.statements import detail
from projections.statements.detail import every_statement_detail
from tests.support.cli import Cli
from tests.support.events import case_events, paid

PERIOD = {"from_": dt.date(2014, 4, 1), "to": dt.date(2014, 6, 30)}
# The last quarter's close that is five years before the period's end.
SINCE = dt.date(2009, 3, 31)


@pytest.fixture
def closed(ledger, cli):
    ledger.post(case_events("history-a"))
    cli("close", "2014-03", "--catch-up", "--accept", "no-owner")
    return ledger


def check_drawn(log):
    whole, drawn = (every_statement_detail(log, is_drawn, **PERIOD) for is_drawn in (False, True))
    early = 0
    for full, short in zip(whole, drawn, strict=True):
        assert short.statement == full.statement
        assert [a.quarters for a in short.accounts] == [a.quarters for a in full.accounts]
        points, every = dict(short.history), dict(full.history)
        for day, balance in points.items():
            assert balance == every.get(day, 0)
        for day, balance in every.items():
            is_close = day.month % 3 == 0 and (day + dt.timedelta(1)).day == 1
            if balance:
                assert (day in points) == (day >= SINCE or is_close)
        early += sum(day < SINCE for day in points)
    assert early > 10


@pytest.mark.parametrize("cache", ["use", "off"])
def test_with_no_month_closed(history, cache):
    check_drawn(history.view(cache=cache))


@pytest.mark.slow
def test_after_closes_a_correction_and_the_loss_of_a_checkpoint(closed, monkeypatch):
    check_drawn(closed.view())
    with monkeypatch.context() as patch:
        openings, settle = [], detail.settle
        patch.setattr(detail, "settle", lambda *given: openings.append(given[2]) or settle(*given))
        every_statement_detail(closed.view(), True, **PERIOD)
    assert openings == [SINCE.toordinal()]

    first = next(event for event in case_events("history-a") if event["type"] == "CreditPaid")
    closed.post([paid("777", "2008-02-20", upgrade=first["upgrade"], payee=first["payee"])])
    for cache in ("read", "use"):
        log = closed.view(cache=cache)
        check_drawn(log)
    lost = checkpoints.c.day == dt.date(2008, 6, 30).toordinal()
    with closed.database.writing() as connection:
        assert connection.execute(checkpoints.delete().where(lost)).rowcount
    check_drawn(closed.view())


@pytest.mark.slow
def test_files_made_on_several_cores_are_those_made_on_one(monkeypatch):
    with Ledger("l.db") as ledger:
        ledger.post(case_events("history-a"))
    command = "statement", "--all", "--from", "2014-04-01", "--to", "2014-06-30", "--output"
    Cli("l.db")(*command, "one")
    monkeypatch.setattr(parallel, "_LARGE_LOG", 0)
    monkeypatch.setattr(parallel, "_core_count", lambda: 2)
    monkeypatch.setattr("projections.settlement.workers.can_fork", lambda: False)
    Cli("l.db")(*command, "two")
    one, two = ({p.name: p.read_bytes() for p in Path(name).iterdir()} for name in ("one", "two"))
    assert len(one) == 6
    assert one == two
