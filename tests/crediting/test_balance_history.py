"""`balance-history` gives what `balances` gives on each of its days."""

import datetime as dt

import pytest

from gridledger import LedgerError
from ledger.core.doubts import DoubtKind
from tests.support.events import funded, roll_in
from tests.support.histories import disputed_history
from tests.support.portal import Portal

ANY_DOUBT = [str(kind) for kind in DoubtKind]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_each_day_has_the_rows_of_a_replay(ledger, seed):
    ledger.post(disputed_history(seed), accept=ANY_DOUBT)
    every, party = ("month", "BAY") if seed % 2 else ("quarter", None)
    rows = ledger.balance_history(to="2011-12-31", every=every, party=party)
    firsts = (dt.date(year, month, 1) for year in range(2005, 2012) for month in (1, 4, 7, 10))
    days = {first - dt.timedelta(1) for first in firsts} | {row.date for row in rows[::17]}
    for day in days:
        expected = [tuple(row) for row in ledger.replay(day, party=party)]
        assert [row[1:] for row in rows if row.date == day] == expected, day
    later = ledger.balance_history(from_="2009-02-10", to="2011-12-31", every=every, party=party)
    assert later == [row for row in rows if row.date >= dt.date(2009, 2, 10)] != []


def test_only_whole_periods_are_listed(market, cli):
    rows = cli.rows("balance-history", "--to", "2007-08-15", "--every", "quarter", "--party", "A")
    # A owes 30,000 a month, and pays nothing.
    assert [(row["date"], row["payable"]) for row in rows] == [
        ("2007-03-31", "90000.00"),
        ("2007-06-30", "180000.00"),
    ]
    assert list(rows[0]) == ["date", *cli.rows("balances")[0]]
    assert market.balance_history(from_="2007-02-01", to="2007-11-30", every="year") == []
    assert market.balance_history(to="2009-12-31", as_of="2007-02-27")[-1].date.month == 1
    with pytest.raises(LedgerError, match="after it ends"):
        market.balance_history(from_="2008-01-01", to="2007-01-01")


def test_an_unpaid_roll_in_is_shown(market):
    market.post(roll_in("2007-02-10"))
    market.close_month("2007-02", catch_up=True, accept=ANY_DOUBT)
    *_, last = market.balance_history(to="2007-03-31", party="PS1")
    assert last[1:] == market.balances("2007-03-31", party="PS1")[0]
    assert last.roll_in_unpaid > 0


def test_a_party_sees_only_its_own(market):
    market.post(funded(upgrade="U2", sponsor="Other", date="2005-01-01"))
    party, path = Portal(market).client("party"), "/api/v1/reports/balance-history"
    answer = party.get(path, params={"to": "2007-12-31", "every": "year"})
    assert [(row["date"], row["party"]) for row in answer.json()["rows"]] == [
        ("2006-12-31", "PS1"),
        ("2007-12-31", "PS1"),
    ]
    assert party.get(path, params={"party": "PS2"}).status_code == 403
    assert party.get(path, params={"upgrade": "U2"}).status_code == 404
