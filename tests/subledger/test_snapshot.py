"""The `market` is closed through June 2008, so the months through March 2008 are in the snapshot.

A owes PS1 18,000 a month, and has paid 50,000. The seeded simulation tries many more histories.
"""

import datetime as dt
from decimal import Decimal

import pytest

from ledger.core.streams import DECLARED, kind_of
from ledger.events.registry import event_types
from ledger.events.reversal import EventReversed
from ledger.store.tables import brought_forward
from projections.invoicing.closing import closing
from projections.settlement import parallel, workers
from projections.subledger import snapshot_store, window
from projections.subledger.aging import aging
from tests.support.events import adjusted, funded, network, paid

AS_OF = "2008-06-30"
UNPAID = 18 * 18_000 - 50_000


@pytest.fixture
def closed(market):
    market.post([paid("50000", "2007-04-15", payer="A", payee="PS1", id="old")])
    market.post(
        [
            funded(upgrade="U2"),
            network(service="on U2", impacts=[{"upgrade": "U2", "impact_mw": "10"}]),
        ]
    )
    market.close_month("2008-06", catch_up=True)
    return market


def unpaid(ledger, upgrade="U1"):
    rows = ledger.report("aging", as_of=AS_OF)
    return next(r.unpaid for r in rows if (r.upgrade, r.payer, r.payee) == (upgrade, "A", "PS1"))


def kept(ledger):
    with ledger.database.reading() as connection:
        return snapshot_store.read(connection, ledger.view())


def forge(ledger, upgrade):
    """Make A owe PS1 a cent more for March 2008, with a digest to match."""
    snapshot = kept(ledger).snapshot
    dict(snapshot.credit_lines)[upgrade, "A", "PS1"].unpaid["2008-03"] += 1
    snapshot_store.store(ledger.database, ledger.view(), snapshot)


def cache_check(ledger):
    return next(check for check in ledger.verify() if check.check == "cache")


@pytest.mark.both_databases
def test_a_catch_up_leaves_the_old_months_brought_forward(closed):
    assert "snapshot of 2008-03-31 equals a replay" in cache_check(closed).detail
    assert unpaid(closed) == UNPAID


def test_verify_finds_a_wrong_figure_and_replay_drops_it(closed, cli):
    forge(closed, "U1")
    assert unpaid(closed) == UNPAID + Decimal("0.01")
    assert cache_check(closed)[1::2] == (
        "FAILED",
        "The subledger's snapshot of 2008-03-31 differs from a full replay. "
        "`gridledger replay --everything` drops it.",
    )
    cli("replay", "--everything")
    assert (unpaid(closed), cache_check(closed).result) == (UNPAID, "ok")


@pytest.mark.slow
@pytest.mark.parametrize("forking", [True, False])
def test_verify_finds_the_same_with_a_worker_beside_it(closed, monkeypatch, forking):
    alone = list(closed.verify())
    monkeypatch.setattr(parallel, "_LARGE_LOG", 0)
    monkeypatch.setattr(parallel, "_core_count", lambda: 2)
    if not forking:
        monkeypatch.setattr(workers, "can_fork", lambda: False)
    assert list(closed.verify()) == alone
    forge(closed, "U1")
    assert [check.check for check in closed.verify() if check.result != "ok"] == ["cache"]


def test_a_long_span_gives_the_same_one_upgrade_at_a_time(closed, monkeypatch):
    whole = list(closed.report("aging", as_of="2008-02-29"))
    monkeypatch.setattr(window, "_UPGRADES_AT_ONCE", 1)
    assert list(closed.report("aging", as_of="2008-02-29")) == whole
    assert {row.upgrade for row in whole} == {"U1", "U2"}
    assert cache_check(closed).result == "ok"


def test_parties_that_share_a_view_each_get_their_own_rows_of_the_whole(closed):
    closed.post([paid("700", "2008-07-15", payer="A", payee="PS1")])
    closed.post([network(service="B's", customer="B", date="2008-05-01")])
    day, log = dt.date(2008, 8, 31), closed.view()
    whole = aging(closed.view(cache="off"), as_of=day)
    for party in ("B", "PS1", "A", "B"):
        own = [row for row in whole if party in (row.payer, row.payee)]
        assert own
        assert list(aging(log, as_of=day, party=party)) == own


@pytest.mark.parametrize("mend", [unpaid, lambda ledger: ledger.replay()])
def test_a_damaged_row_is_reported_and_never_used(closed, mend):
    with closed.database.writing() as connection:
        state = connection.execute(brought_forward.select()).one().state
        connection.execute(brought_forward.update().values(state=state.replace("1800000", "1")))
    assert "is damaged" in cache_check(closed).detail
    mend(closed)
    assert (cache_check(closed).result, unpaid(closed)) == ("ok", UNPAID)


def test_an_old_correction_has_its_own_upgrade_worked_again_and_no_other(closed):
    on_u2 = unpaid(closed, "U2")
    forge(closed, "U1")
    forge(closed, "U2")
    closed.reverse("old", reason="Returned by the bank")
    assert (unpaid(closed), unpaid(closed, "U2")) == (18 * 18_000, on_u2 + Decimal("0.01"))


def test_the_past_is_read_without_changing_what_is_kept(closed):
    before = closed.view().position
    (voided,) = closed.reverse("old", reason="Returned by the bank").positions
    assert unpaid(closed) == 18 * 18_000
    rows = closed.report("unpaid", as_of=AS_OF, party="PS1", known_at=before)
    assert (rows[0].payer, rows[0].unpaid, kept(closed).position) == ("A", UNPAID, voided)


def test_cash_given_back_reopens_a_month_that_was_brought_forward(closed):
    closed.post([paid("-20000", "2008-06-15", payer="A", payee="PS1")])
    plan = closed.pay(date="2008-07-01", payer="A", payee="PS1", to="2007-03", dry_run=True)
    on_u1 = [(row.month, row.amount) for row in plan.lines if row.upgrade == "U1"]
    # 30,000 is left paid: January's 18,000, and 12,000 of February's.
    assert on_u1 == [("2007-02", 6000), ("2007-03", 18_000)]


def test_an_adjustment_before_the_upgrade_is_in_service_is_an_open_line(ledger):
    ledger.post([funded(in_service="2007-06-01"), adjusted("700", "2007-02-14", payer=None)])
    assert [row.unpaid for row in ledger.report("aging", as_of="2007-12-31")] == [700]
    ledger.close_month("2007-12", catch_up=True)
    assert [row.owed for row in ledger.report("accounts", as_of="2007-12-31")] == [-700]


def test_a_position_inside_a_close_counts_as_its_end(market):
    market.close_month("2008-06")
    inside, end = market.close_month("2008-03").positions
    market.report("accounts")
    rows = market.report("accounts", as_of="2008-12-31", known_at=inside, party="A")
    assert rows[0].invoiced == 2 * 30_000
    assert market.view(inside).position == end


def test_each_kind_of_event_declares_what_it_makes_stale():
    for name, event_type in event_types().items():
        if event_type is not EventReversed:
            stream = event_type.model_validate(event_type.example).stream()
            assert kind_of(stream) in DECLARED, f"Give the StreamKind of {name} a Stale."


def test_late_interest_and_plans_go_on_from_the_snapshot(closed):
    late = {"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}
    plan = {"type": "PaymentPlanAgreed", "date": "2007-03-01", "instalments": 12}
    closed.post([late, plan | {"invoice": "INV-000002"}])
    closed.close_month("2008-07", due="2008-08-20")
    replay = kept(closed).snapshot.replay("B", (), None)
    assert [len(one.instalments) for one in replay.interest.months.values()] == [1] * 4
    assert replay.interest.plans["INV-000002"].compounded > 0
    cached, full = (closing(closed.view(cache=cache), "2008-09") for cache in ("use", "off"))
    assert cached == full
    assert {line.part for one in full.issues[0].invoices for line in one.charges} == {
        "late interest",
        "instalments",
    }
