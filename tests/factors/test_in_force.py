"""Posting factors, and looking them up."""

import hashlib
import pickle
from decimal import Decimal as D
from pathlib import Path

import pytest

from gridledger import LedgerError, Refused
from ledger.core.days import day_of
from ledger.factors.aggregates import MissingFactor, factors_in
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from tests.factors.models import RING, factors_set, matpower, tables
from tests.support.events import funded

STRONGER = [(1, 2, 0.05), *RING[1:]]


def imported(cli, lines, *more, month="2009-06", name="case.m"):
    files = matpower(lines, name=name), *tables("U1,1,2", [1, 2, 3])
    return cli("factors", "import", *files, "--month", month, *more).stdout


def in_force(cli, *more, month="2009-06"):
    rows = cli.rows("factors", "--month", month, "--por", "P1", "--pod", "P2", *more)
    return [row["response_factor"] for row in rows]


@pytest.mark.both_databases
def test_an_import_is_repeated_replaced_taken_back_and_reversed(cli):
    assert "Would post 1 event" in imported(cli, RING, "--dry-run")
    assert "1 new" in imported(cli, RING)
    (first,) = cli.rows("log", "--type", "PointFactorsSet")
    assert first["model_sha256"] == hashlib.sha256(Path("case.m").read_bytes()).hexdigest()
    assert [row["factor"] for row in first["factors"]] == ["0.000000", "-0.666667", "-0.333333"]
    assert "Posted 0 events" in imported(cli, RING, name="renamed.m")

    assert "1 replaced" in imported(cli, STRONGER, "--dry-run")
    assert in_force(cli) == ["0.666667"]
    imported(cli, STRONGER)
    assert (in_force(cli), in_force(cli, "--known-at", first["position"])) == (
        ["0.800000"],
        ["0.666667"],
    )
    assert "a file that was posted before" in imported(cli, RING)
    assert in_force(cli) == ["0.800000"]
    assert "Posted 1 event" in imported(cli, [*RING[::-1]], "--accept", "superseded")
    assert in_force(cli) == ["0.666667"]
    *_, third = cli.rows("log", "--type", "PointFactorsSet")
    cli("reverse", third["position"], "--reason", "Invented")
    assert in_force(cli) == ["0.800000"]
    cli("verify")


def test_what_is_posted_is_what_compute_lists(cli):
    imported(cli, STRONGER)
    listed = cli.rows("factors", "compute", "case.m", *tables("U1,1,2", [1, 2, 3]))
    posted = cli.rows("factors", "--month", "2009-06")
    assert len(listed) == 6
    assert [{name: row[name] for name in listed[0]} for row in posted] == listed


def test_a_planners_table_is_rounded_and_posted_once(cli):
    Path("t.csv").write_text(
        "Month,Upgrade,Point,Factor\n2009-06,U1,P1,12.5%\n2009-06,U1,P2,-0.1234565\n"
    )
    assert "Posted 1 event" in cli("post", "t.csv", "--type", "PointFactorsSet").stdout
    assert "Skipped 1 event" in cli("post", "t.csv", "--type", "PointFactorsSet").stdout
    assert in_force(cli) == ["0.248457"]


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([factors_set("2009-06", A=0.5, B="0")], "binary float"),
        ([factors_set("2009-06", A="19.4", B="0")], "out of range"),
        ([factors_set("2009-06", A="0.1")], "at least two points"),
        ([factors_set("2009-06", A="0.1", a="0")], "'a' is there twice"),
        ([factors_set("2009-06", A="0", B="0") | {"model_sha256": "abc"}], "not a SHA-256"),
        ([factors_set("2009-06", A="0", B="0"), factors_set("2009-06", C="0", D="0")], "also at"),
    ],
)
def test_a_bad_set_is_refused(ledger, events, told):
    with pytest.raises(Refused, match=told):
        ledger.post(events)


def test_likely_slips_are_doubts_and_gaps_are_told(ledger):
    first = ledger.post([funded(), factors_set("2009-01", A="0", B="1", C="0")])
    assert not first.warnings
    later = [factors_set("2009-02", A="-0.6", B="0.6"), factors_set("2009-02", "U-1", A=0, B=0)]
    with pytest.raises(Refused) as refusal:
        ledger.post(later)
    wide, near = refusal.value.faults
    assert "very like 'U1'" in near.problem
    lost, stranger = ledger.post(later, accept=[wide.kind, near.kind]).warnings
    assert (
        f"no factor for 1 point that it had at position {first.positions[1]}, such as 'C'" in lost
    )
    assert "'B' to 'A' has a factor of 1.200000" in wide.problem
    assert "No upgrade 'U-1' is funded yet. Did you mean 'U1'?" in stranger


def test_factors_hold_until_a_later_month_has_some_and_are_never_mixed(ledger):
    july = factors_set("2009-07", A="0.5", B="0.1") | {"id": "JULY"}
    _, march = ledger.post([july, factors_set("2009-03", A="0.3", B="0", C="-0.2")]).positions
    book = factors_in(ledger.view())
    assert book.in_force("U1", "2009-02") is None
    june = book.response("U1", "A", "C", day_of("2009-06-30"))
    assert (june.factor, june.source.since, june.positions) == (D("0.5"), "2009-03", (march,))
    assert book.response("U1", "B", "A", "2030-01").factor == D("-0.4")
    assert book.response("U1", "A", "A", "2009-07").factor == 0
    with pytest.raises(MissingFactor, match="point 'C' has no factor on 'U1' in 2009-07") as error:
        book.response("U1", "A", "C", day_of("2009-07-01"))
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)
    for upgrade, month in (("U1", "2009-02"), ("U2", "2009-07")):
        with pytest.raises(MissingFactor, match="has none by then"):
            book.response(upgrade, "A", "B", month)

    early = factors_in(ledger.view().dated_through(day_of("2009-06-30")))
    assert early.in_force("U1", "2009-08").since == "2009-03"
    ledger.reverse("JULY", reason="Invented")
    assert factors_in(ledger.view()).response("U1", "A", "C", "2009-07").factor == D("0.5")


def test_only_the_upgrade_and_month_asked_for_are_read_and_only_once(ledger, monkeypatch):
    months = [f"2009-{month:02}" for month in range(1, 13, 2)]
    ledger.post([factors_set(m, u, A="0.1", B="0") for m in months for u in ("U1", "U/2")])
    book, read, convert = factors_in(ledger.view()), [], ledger.mapper.to_domain_event
    monkeypatch.setattr(
        ledger.mapper, "to_domain_event", lambda row: read.append(row.stream) or convert(row)
    )
    for when in ("2009-05", "2009-06", day_of("2009-06-15")):
        book.response("U/2", "A", "B", when)
    assert read == ["factors/2009-05/U/2"]


def test_the_threshold_zeroes_what_is_smaller_from_its_date(ledger):
    threshold = {"type": "ParameterSet", "parameter": "response_factor_threshold", "value": "0.03"}
    (factors,) = ledger.post([factors_set("2009-01", A="0.03", B="0.029999", C="0")]).positions
    (parameter,) = ledger.post([threshold | {"date": "2009-02-01"}]).positions
    book = factors_in(ledger.view())
    assert book.response("U1", "B", "C", "2009-01").counted == D("0.029999")
    found = [book.response("U1", *pair, "2009-02") for pair in ("AC", "CA", "BC", "CB")]
    assert [one.counted for one in found] == [D("0.03"), D("-0.03"), 0, 0]
    assert found[2].positions == (factors, parameter)
    asked = {"upgrade": "U1", "por": "B", "pod": "C", "month": "2009-02"}
    (row,) = ledger.report("factors", **asked)
    assert (row.response_factor, row.counted) == (D("0.029999"), 0)
    steps = ledger.report("explain factor", **asked)
    assert [step.result for step in steps] == ["2009-01", "0.029999", "0.000000"]


def test_factors_and_their_reversal_make_only_their_upgrade_stale(ledger):
    _, before = ledger.post([funded(), funded(upgrade="U2")]).positions
    (position,) = ledger.post([factors_set("2009-06", A="0.1", B="0")]).positions
    ledger.reverse(position, reason="Invented")
    for view, since in (ledger.view(position), before), (ledger.view(), position):
        changes = view.changes_since(since)
        assert touched(Market(view), changes) == {"U1": day_of("2009-06-01")}


def test_too_many_pairs_are_refused_with_the_way_to_fewer(ledger):
    ledger.post([factors_set("2009-06", **{f"P{n}": "0" for n in range(1001)})])
    with pytest.raises(LedgerError, match="1,001,000 pairs"):
        ledger.report("factors", month="2009-06")
    assert len(ledger.report("factors", month="2009-06", por="P1")) == 1000
    assert len(ledger.report("factors points", month="2009-06")) == 1001


def test_as_of_leaves_out_the_factors_of_later_months(cli):
    imported(cli, RING, month="2009-05")
    imported(cli, STRONGER)
    assert (in_force(cli), in_force(cli, "--as-of", "2009-05-31")) == (["0.800000"], ["0.666667"])
