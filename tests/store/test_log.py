"""The stored form of the log, its two clocks and its format version."""

import hashlib
import json
import sqlite3
from contextlib import closing

import pytest
from freezegun import freeze_time

from gridledger import Ledger
from tests.support.events import funded, paid


def sql(db, statement, *values):
    with closing(sqlite3.connect(db)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def test_events_are_readable_json_in_a_gapless_sha256_chain(db):
    with freeze_time("2020-01-02 03:04:05"), Ledger(db, posted_by="Desk 2") as ledger:
        _, last = ledger.post([funded(), paid("12.5", note="Café")]).positions
    columns = "position, type, version, recorded_at, posted_by, data, hash"
    rows, previous = sql(db, f"SELECT {columns} FROM events ORDER BY position"), "0" * 64
    assert [row[0] for row in rows] == list(range(1, last + 1))
    assert rows[-1][1:5] == ("CreditPaid", 1, "2020-01-02T03:04:05.000000Z", "Desk 2")
    assert {"type": "CreditPaid", **json.loads(rows[-1][5])} == paid("12.50", note="Café")
    for *fields, digest in rows:
        previous = hashlib.sha256("\n".join(map(str, [previous, *fields])).encode()).hexdigest()
        assert digest == previous


def test_known_at_takes_a_time_and_times_never_fall(ledger):
    posted = []
    events = funded(), paid("1"), paid("2", "2007-02-16")
    # The last is posted by a clock that is less than an hour behind.
    for time, event in zip(("01-01", "03-01", "02-29 23:30"), events, strict=True):
        with freeze_time(f"2020-{time}"):
            posted += ledger.post([event]).positions
    times = ["2019-12-31", "2020-01-01", "2020-03-01T00:59:59+01:00", "2020-03-01T00:00"]
    whole = [row.position for row in ledger.log()]
    assert whole[-3:] == posted
    known = [[row.position for row in ledger.log(known_at=time)] for time in times]
    assert known == [[], whole[:-2], whole[:-2], whole]


def test_a_newer_format_is_refused(cli, db):
    cli("init")
    sql(db, "UPDATE gridledger_format SET version = 99")
    for command in ("balances", "init"):
        assert "format version 99" in cli(command, status=1).stderr


@pytest.mark.parametrize("unknown", [("MeteorStruck", 1), ("RollIn", 2)])
def test_an_unknown_type_or_version_stops_reports_and_postings(cli, ledger, db, unknown):
    (head,) = ledger.post([funded()]).positions
    ledger.balances()
    at = head + 1
    sql(
        db,
        "INSERT INTO events VALUES (?, ?, ?, '{}', '', '', '', 'upgrade/U1', 1, NULL)",
        at,
        *unknown,
    )
    assert f"position {at}" in cli("balances", status=1).stderr
    assert f"position {at}" in cli("post", "-", stdin=json.dumps(paid("1")), status=1).stderr
    assert len(cli.rows("balances", "--known-at", head)) == 1


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET data = '{}'",
        "DELETE FROM events",
        "REPLACE INTO events SELECT * FROM events WHERE position = 1",
    ],
)
def test_sqlite_refuses_to_change_events(cli, db, statement):
    cli("init")
    with pytest.raises(sqlite3.IntegrityError, match="never changed"):
        sql(db, statement)
