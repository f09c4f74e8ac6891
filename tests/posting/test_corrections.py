"""Rows that were seen before, near names, and putting a posted event right in one step."""

from decimal import Decimal
from pathlib import Path

import pytest

from gridledger import LedgerError, Refused
from ledger.core.names import NearNames
from tests.support.events import ROOT, funded, paid
from tests.support.files import save_workbook, standing

HEAD = "date,upgrade,payee,amount,id,note\n"


@pytest.fixture
def post(ledger):
    ledger.post_files(ROOT / "tests/cases/example-3.jsonl")

    def run(*rows, **options):
        lines = (f"2007-{day},U1,PS1,{rest}\n" for day, rest in (r.split(",", 1) for r in rows))
        Path("p.csv").write_text(HEAD + "".join(lines))
        return ledger.post_files("p.csv", **options)

    return run


def payments(ledger):
    return sorted((e["date"][5:], Decimal(e["amount"])) for e in standing(ledger, "CreditPaid"))


def kinds(call, *arguments, **options):
    with pytest.raises(Refused) as refusal:
        call(*arguments, **options)
    return [getattr(fault, "kind", "fault") for fault in refusal.value.faults]


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        ("03-04,5,,checked", ("03-04", 5)),
        ("03-04,5,P1,", ("03-04", 5)),
        ("03-04,6,,", ("03-04", 6)),
    ],
)
def test_an_edited_row_is_a_doubt_and_amend_replaces_its_event(ledger, post, edited, expected):
    post("03-04,5,,")
    assert kinds(post, edited) == ["seen-before"]
    assert post(edited, skip="seen-before").entries == []
    post(edited, amend=True)
    assert payments(ledger) == [expected]
    assert post(edited).entries == post(edited, amend=True).entries == []


def test_a_row_that_is_gone_shows_that_its_date_was_edited(ledger, post):
    post("02-15,1,,", "03-15,2,,", "04-15,3,,")
    edited = "02-15,1,,", "03-20,2,,", "04-15,3,,", "05-15,3,,"
    assert kinds(post, *edited) == ["seen-before"]
    post(*edited, amend=True)
    assert payments(ledger) == [("02-15", 1), ("03-20", 2), ("04-15", 3), ("05-15", 3)]


def test_further_payments_raise_no_doubt(ledger, post):
    post("02-15,5,,", "02-20,5,A1,")
    post("02-15,5,,", "02-15,6,,", "02-20,5,A1,", "02-20,5,A2,")
    post("03-15,5,,")
    assert len(payments(ledger)) == 5
    post("02-20,5,A1,", "02-20,5,A2,", "04-15,5,,")


@pytest.mark.parametrize("event_id", ["", "P1"])
def test_an_amendment_can_be_taken_back(ledger, post, event_id):
    post(f"02-15,5,{event_id},")
    for amount in (6, 5, 7, 6):
        post(f"02-15,{amount},{event_id},", amend=True)
        assert payments(ledger) == [("02-15", amount)]
        assert [row.reversed for row in post(f"02-15,{amount},{event_id},").skipped] == [False]


def test_amend_does_not_guess_between_two_events(ledger, post):
    post("02-15,5,,", "02-15,6,,")
    assert kinds(post, "02-15,7,,", amend=True) == ["fault"]


def test_a_row_on_two_sheets_is_a_doubt(ledger, post):
    rows = [["date", "upgrade", "payee", "amount"], ["2007-02-15", "U1", "PS1", 5]]
    save_workbook("w.xlsx", February=rows, All=[*rows, ["2007-03-15", "U1", "PS1", 6]])
    assert kinds(ledger.post_files, "w.xlsx") == ["seen-before"]
    ledger.post_files("w.xlsx", skip="seen-before")
    assert payments(ledger) == [("02-15", 5), ("03-15", 6)]


def test_a_payment_far_ahead_is_a_doubt_from_a_file_or_a_program(ledger, post):
    Path("p.json").write_text(str(paid("5.00", date="2092-03-01")).replace("'", '"'))
    assert kinds(ledger.post_files, "p.json") == ["future"]
    assert kinds(ledger.post, [paid("5.00", date="2092-03-01")]) == ["future"]


@pytest.mark.both_databases
def test_correct_replaces_an_event_that_others_depend_on(ledger, cli, post):
    first, before = ledger.log(type="UpgradeFunded")[0].position, ledger.view().position
    told = cli("correct", first, "--set", "amount=$6,450,000", "--reason", "Final cost").output
    assert "6400000.00 and is 6450000.00" in " ".join(told.split())
    assert ledger.balances("2007-01-31", party="PS1")[0].funded == 6_450_000
    assert ledger.balances("2007-01-31", party="PS1", known_at=before)[0].funded == 6_400_000
    assert (
        "already reversed"
        in cli("correct", first, "--set", "amount=1", "--reason", "x", status=1).output
    )
    assert {row.result for row in ledger.verify()} == {"ok"}


def test_an_id_finds_its_latest_correction(ledger, post):
    post("02-15,5,P1,")
    for amount in (6, 5):
        ledger.correct("P1", {"amount": amount}, reason="Misread")
        assert payments(ledger) == [("02-15", amount)]
    with pytest.raises(LedgerError, match="like that already"):
        ledger.correct("P1", {"amount": 5}, reason="Misread")
    ledger.reverse("P1", reason="Never paid")
    assert payments(ledger) == []


def test_a_correction_may_equal_another_event(ledger, post):
    _, second = post("02-15,5,,", "02-15,6,,").positions
    ledger.correct(second, {"amount": "5"}, reason="Both were 5")
    assert payments(ledger) == [("02-15", 5)] * 2


def test_correct_takes_a_service_and_a_row_of_a_list(ledger, post):
    ledger.correct("NITS-E", {"date": "2009-02-01"}, reason="Late")
    assert standing(ledger, "ServiceCommenced")[-1]["date"] == "2009-02-01"
    study = ledger.log(type="AggregateStudyClosed")[0].position
    with pytest.raises(LedgerError, match="Say which row"):
        ledger.correct(study, {"impact_mw": 11}, reason="Restudied")
    ledger.correct(study, {"NITS-B.impact_mw": 11}, reason="Restudied")
    impacts = standing(ledger, "AggregateStudyClosed")[-1]["impacts"]
    assert [row["impact_mw"] for row in impacts] == ["50", "11", "15"]


def test_a_file_reverses_a_payment_by_its_reference(ledger, post):
    ledger.close_month("2007-01")
    made = len(ledger.pay(date="2007-02-15", id="WIRE-1").entries)
    ledger.correct("WIRE-1/1", {"date": "2007-02-16"}, reason="A day late")
    Path("r.csv").write_text("type,reverses,reason\nEventReversed,WIRE-1,Bounced")
    assert len(ledger.post_files("r.csv").entries) == made > 1
    assert payments(ledger) == []
    assert ledger.post_files("r.csv").entries == []


@pytest.mark.parametrize(
    ("known", "new", "near"),
    [
        ("Mesa Wind, Inc.", "Mesa Wind Inc", True),
        ("Mesa Wind, Inc.", "Mesa Wind L.L.C.", True),
        ("Mesa Wind", "The Mesa Wind Company", True),
        ("Mesa Wind, Inc.", "Mesa Wnid", True),
        ("Prairie Power", "Prarie Power", True),
        ("Gas & Électric", "Gas and Electric", True),
        ("U1", "U-01", True),
        ("PARTY-094", "PARTY-091", False),
        ("Line 1-12", "Line 11-2", False),
        ("Customer A", "Customer B", False),
        ("Mesa Wind II", "Mesa Wind III", False),
        ("Mesa East", "Mesa West", False),
        ("Mesa", "Meso", False),
    ],
)
def test_which_names_are_near(known, new, near):
    names = NearNames()
    names.add(known)
    assert list(names.near(new)) == [known] * near


def test_a_near_name_opens_no_second_account(ledger, cli):
    ledger.post([funded(sponsor="Mesa Wind, Inc.")])
    text = "type,date,upgrade,sponsor,amount\nUpgradeFunded,2006-04-20,U1,Mesa Wind Inc,5"
    asked = cli("post", "-", stdin=text, status=1).output
    assert "--word 'Mesa Wind Inc=Mesa Wind, Inc.'" in asked
    cli("post", "-", "--word", "Mesa Wind Inc=Mesa Wind, Inc.", stdin=text)
    assert {row.party for row in ledger.balances("2007-01-31")} == {"Mesa Wind, Inc."}


@pytest.mark.parametrize("percent", ["67.5", "0.0675"])
def test_a_rate_far_from_the_last_is_a_doubt(cli, post, percent):
    text = f"quarter,rate_percent\n2026Q4,{percent}"
    assert "--accept implausible" in cli("post", "-", stdin=text, status=1).output
    cli("interest", "import", "-", stdin=text, status=1)
    cli("interest", "import", "-", "--accept", "implausible", stdin=text)


def test_the_dry_run_of_a_new_rate_uses_it(ledger):
    ledger.post([funded(date="2026-09-30", in_service="2026-09-30", amount="365000.00")])
    rate = {"type": "InterestRateSet", "quarter": "2026Q4", "rate_percent": "10"}
    moves = ledger.post([rate], dry_run=True).moves
    # 100.00 a day for 92 days, and a little on the interest of 30 September.
    (interest,) = [move.change for move in moves if move.figure == "interest"]
    assert 9200 <= interest <= 9202


def test_a_rate_with_another_note_is_a_doubt_only_if_it_undoes_a_later_one(cli, post):
    cli("post", "-", stdin="quarter,rate_percent,note\n2012Q3,3.25,FERC's table")
    cli("post", "-", stdin="quarter,rate_percent,note\n2012Q3,4,Revised")
    cli("post", "-", stdin="quarter,rate_percent,note\n2012Q3,3.25,Checked", status=1)
