"""Each kind of tampering is found, and named by its first event."""

import json

import pytest

from ledger.crediting.rules.account import Account
from projections.audit.verification import verify
from tests.audit.tampering import places_in, run, small_history, tamper, tampered
from tests.support.events import funded, paid, reversal
from tests.support.histories import history

AMOUNT = "data = replace(data, '2000.00', '2000.01')"


def move(old, new):
    return f"UPDATE events SET position = {new} WHERE position = {old}"


def remove(at):
    return f"DELETE FROM events WHERE position = {at}"


def change(assignment, at):
    return f"UPDATE events SET {assignment} WHERE position = {at}"


@pytest.fixture
def posted(ledger):
    ledger.post(small_history())
    return ledger


@pytest.fixture
def places(posted):
    return places_in(posted)


def failures(cli, *options):
    rows = json.loads(cli("verify", *options, "--format", "json", status=1).stdout)
    return [(r["check"], r["position"], r["detail"]) for r in rows if r["result"] == "FAILED"]


def anchor_of(cli):
    return cli("verify").stdout.split()[-1]


@pytest.mark.both_databases
def test_an_untouched_ledger_passes_and_gives_its_head(posted, places, cli):
    posted.balances("2009-12-31")
    rows = cli.rows("verify")
    assert {row["result"] for row in rows} == {"ok"}
    assert "16 checkpoints" in next(row["detail"] for row in rows if row["check"] == "cache")
    assert anchor_of(cli) == f"{places.reversal}:{posted.log()[-1].hash}"


def breakages(places):
    """The statements, the position that is blamed, and some of what is said."""
    at, head = places.of_2000, places.reversal
    early, middle = places.example[2], places.example[6]
    first, _, third, _ = places.payments
    amount, closing_up = change(AMOUNT, at), [move(n + 1, n) for n in range(first, head)]
    swap = [move(middle, 999), move(third, middle), move(999, third)]
    return {
        "amount": ([amount], at, "was changed"),
        "poster": ([change("posted_by = 'someone else'", at)], at, "was changed"),
        "time": ([change("recorded_at = '2001-01-01T00:00:00.000000Z'", at)], at, "was changed"),
        "type": ([change("type = 'Unheard'", at)], at, "was changed"),
        "hash": ([change("hash = 'abc'", at)], at, "was changed"),
        "first of two": ([amount, change("version = 2", early)], early, "was changed"),
        "removed": ([remove(at)], at, f"{at} was removed"),
        "first ones removed": (["DELETE FROM events WHERE position < 4"], 1, "1 to 3 were removed"),
        "all removed": (["DELETE FROM events"], 1, "Every event was removed"),
        "removed and renumbered": ([remove(first), *closing_up], first, "renumbered"),
        "swapped": (swap, middle, f"{middle} is now at {third}"),
        "moved to the end": ([move(middle, head + 1)], middle, f"{middle} is now at {head + 1}"),
        "put in front": ([move(head, 0)], 0, "put in before 1"),
    }


@pytest.mark.both_databases
def test_the_first_broken_link_is_named(posted, places, cli):
    for name, (statements, position, words) in breakages(places).items():
        with tampered(posted, *statements):
            [(check, at, detail)] = failures(cli)
        assert (check, at) == ("chain", position), name
        assert words in detail, name


@pytest.mark.both_databases
def test_a_column_outside_the_hash_must_follow_from_the_event(posted, places, cli):
    cases = [(one, places.of_2000) for one in ("stream = 'payments/U9'", "day = 7", "id = 'X'")]
    for assignment, position in [*cases, ("day = 7", places.reversal)]:
        with tampered(posted, change(assignment, position)):
            [(check, at, detail)] = failures(cli)
        assert (check, at) == ("events", position)
        assert f"its {assignment.split()[0]} column" in detail


@pytest.mark.both_databases
def test_a_well_hashed_event_must_still_make_sense(posted, places, cli):
    at = places.of_2000
    for assignment, check in [
        ("recorded_at = '2001-01-01T00:00:00.000000Z'", "times"),
        ("recorded_at = 'yesterday'", "times"),
        ("version = 9", "events"),
        ("data = '[]'", "events"),
    ]:
        with tampered(posted, change(assignment, at), rehash=True):
            assert [failure[:2] for failure in failures(cli)] == [(check, at)], assignment


@pytest.mark.both_databases
def test_only_an_anchor_exposes_a_log_rewritten_or_cut_short(posted, places, cli):
    anchor = anchor_of(cli)
    amount, cut = change(AMOUNT, places.of_2000), remove(places.reversal)
    for statement, words in (amount, "rewritten"), (cut, "cut short"):
        with tampered(posted, statement, rehash=True):
            cli("verify")
            [(check, at, detail)] = failures(cli, "--anchor", anchor)
        assert (check, at) == ("anchor", places.reversal)
        assert words in detail


def test_an_anchor_still_holds_after_more_is_posted(posted, cli):
    anchor = anchor_of(cli)
    posted.post([paid("5.00")])
    cli("verify", "--anchor", anchor.upper())
    assert "POSITION:HASH" in cli("verify", "--anchor", anchor[:-1], status=2).stderr


@pytest.mark.both_databases
def test_a_false_cache_is_found_and_replay_mends_it(posted, places, cli):
    before = cli.rows("balances", "--as-of", "2009-12-31")
    for check, statement in [
        ("index", "DELETE FROM mentions WHERE name = 'C' AND stream = 'payments/U1'"),
        ("index", "INSERT INTO mentions VALUES ('party', 'Nobody', 9, 1, 'payments/U1')"),
        ("cache", "UPDATE checkpoints SET accounts = replace(accounts, '640000000', '640000001')"),
        ("cache", "UPDATE checkpoints SET accounts = 'rubbish' WHERE day = 732766"),
        ("cache", "INSERT INTO checkpoints VALUES ('U9', 732766, '{}', '')"),
        ("cache", "INSERT INTO checkpoints VALUES ('U1', 742766, '{}', '')"),
        ("cache", f"UPDATE checkpoint_basis SET position = {places.reversal + 1}"),
    ]:
        run(posted, statement)
        assert [failure[0] for failure in failures(cli)] == [check], statement
        assert cli.rows("replay", "--as-of", "2009-12-31") == before
    cli("verify")


@pytest.mark.both_databases
def test_a_missing_trigger_is_found(posted, cli):
    off = "ALTER TABLE events DISABLE TRIGGER events_no_change"
    run(posted, "DROP TRIGGER events_no_delete" if posted.database.is_sqlite else off)
    assert [failure[0] for failure in failures(cli)] == ["protection"]


def test_a_cache_is_judged_at_its_own_position_not_at_the_head(posted, places, cli):
    posted.balances("2009-12-31")
    posted.post([paid("777.00", "2007-01-20")])
    assert f"equal to a replay to position {places.reversal}" in cli("verify").stdout


def test_cash_that_no_account_took_unbalances_the_books(posted, places, cli):
    tamper(
        posted,
        change("data = replace(data, 'U1', 'U9'), stream = 'payments/U9'", places.payments[-1]),
        rehash=True,
    )
    cli("replay")
    [(check, _, detail)] = failures(cli)
    assert check == "books"
    assert "'U9', which nobody has funded" in detail


def test_a_cent_booked_without_a_movement_unbalances_the_books(posted, cli, monkeypatch):
    fund = Account.fund
    monkeypatch.setattr(Account, "fund", lambda self, cents, built: fund(self, cents + 1, built))
    [(check, _, detail)] = failures(cli)
    assert check == "books"
    assert "a difference of 0.01" in detail


def test_the_books_are_checked_as_far_as_the_rates_go(ledger, cli):
    ledger.post([funded(), paid("10.00", "2040-01-15")], accept="future")
    assert "Later events are left out" in " ".join(cli("verify").stdout.split())
    in_2010 = next(row for row in ledger.log() if row.fields.get("quarter") == "2010Q1")
    ledger.post([reversal(in_2010.position)])
    assert "as of 2009-12-31" in cli("verify").stdout


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_false_alarm_on_a_random_history_posted_in_pieces(ledger, seed):
    events = history(seed)
    for end in (len(events) // 2, len(events)):
        ledger.post(events[:end])
        ledger.balances("2011-08-17")
        assert [row for row in verify(ledger) if row.result != "ok"] == []
