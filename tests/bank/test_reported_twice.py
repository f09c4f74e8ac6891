"""One line, however often and in whatever order it is reported."""

import pytest

from gridledger import Refused
from tests.bank.reports import (
    bai2,
    camt,
    check_sound,
    doubts,
    imported,
    lines,
    received,
    reconciled,
    table,
    with_balances,
)

ALDER, BIRCH, DAY = "Alder Coop", "Birch City", "2025-02-14"
WIRE, ACH = (195, 30000, "W1", "ALDER ELEC"), (165, 10000, "T1", "CITY OF BIRCH")
FROM_ALDER, FROM_BIRCH = (30000, "receipt", ALDER), (10000, "receipt", BIRCH)
REFERENCED = "Date,Description,Amount,Reference,Balance"


def in_both_orders(*cases):
    return [(order, want) for *reports, want in cases for order in (reports, reports[::-1])]


@pytest.mark.parametrize(
    ("reports", "cash"),
    in_both_orders(
        # Three formats, with three references.
        (
            bai2(DAY, WIRE),
            table(f"{DAY},INCOMING WIRE,30000,77001122", heading="Date,Text,Amount,Ref"),
            camt(DAY, DAY, (DAY, 30000, "X9", "Alder Coop")),
            {ALDER: 30000},
        ),
        # Equal lines are told apart by their count, and by whom they name.
        (
            table(*[f"{DAY},ALDER ELEC,500"] * 2),
            table(*[f"{DAY},Alder Coop,500"] * 3),
            {ALDER: 1500},
        ),
        (
            table(f"{DAY},ALDER ELEC,500"),
            table(f"{DAY},CITY OF BIRCH,500", f"{DAY},Alder Coop,500"),
            {ALDER: 500, BIRCH: 500},
        ),
        # The final report lacks an interim line, or has another amount for it.
        (bai2(DAY, WIRE, ACH, interim=True), bai2(DAY, WIRE), {ALDER: 30000}),
        (
            bai2(DAY, WIRE, interim=True),
            bai2(DAY, (195, 29975, "W1", "ALDER ELEC")),
            {ALDER: 29975},
        ),
        (bai2(DAY, WIRE, interim=True), bai2(DAY), bai2("2025-02-17", WIRE), {ALDER: 30000}),
        # The balances show a second line, though its reference is the same.
        (
            table(f"{DAY},ALDER ELEC,500,ACH,500", heading=REFERENCED),
            table("2025-02-17,ALDER ELEC,500,ACH,1000", heading=REFERENCED),
            {ALDER: 1000},
        ),
        # One download stops in the middle of a day, and the next goes on from there, or repeats it.
        (
            with_balances(f"{DAY},ALDER ELEC,500,500"),
            with_balances(f"{DAY},ALDER ELEC,500,1000"),
            {ALDER: 1000},
        ),
        (
            with_balances(f"{DAY},ALDER ELEC,500,500"),
            with_balances(f"{DAY},ALDER ELEC,500,500", f"{DAY},CITY OF BIRCH,7,507"),
            {ALDER: 500, BIRCH: 7},
        ),
        (
            with_balances(
                "2025-02-13,CITY OF BIRCH,1,1",
                f"{DAY},ALDER ELEC,500,501",
                f"{DAY},CITY OF BIRCH,7,508",
            ),
            with_balances(f"{DAY},CITY OF BIRCH,7,508", "2025-02-17,CITY OF BIRCH,2,510"),
            {ALDER: 500, BIRCH: 10},
        ),
        # The balances show one line, on two days.
        (
            table(f"{DAY},ALDER ELEC,500,FT1,500", heading=REFERENCED),
            table("2025-02-18,ALDER ELEC,500,FT1,500", heading=REFERENCED),
            {ALDER: 500},
        ),
        (
            bai2(DAY, WIRE, ACH, opening=0, closing=40000),
            bai2(DAY, WIRE, (165, 1000, "T1", "CITY OF BIRCH"), status=3, opening=0, closing=31000),
            {ALDER: 30000, BIRCH: 1000},
        ),
    ),
)
def test_the_cash_is_that_which_came(invoiced, reports, cash):
    for report in reports:
        imported(invoiced, report)
    assert [imported(invoiced, report).entries for report in reports] == [[]] * len(reports)
    assert received(invoiced) == cash
    proof = reconciled(invoiced)
    assert (proof.ledger_balance, proof.difference or 0) == (sum(cash.values()), 0)
    assert (proof.in_transit, proof.unexplained, proof.opening_difference) == (0, 0, 0)


def test_a_reference_that_moves_over_five_days_is_two_lines(invoiced):
    imported(invoiced, bai2(DAY, WIRE))
    imported(invoiced, bai2("2025-02-20", WIRE))
    assert received(invoiced) == {ALDER: 60000}


def test_a_reference_that_two_parties_share_joins_no_lines(invoiced):
    imported(invoiced, bai2(DAY, (165, 500, "BATCH1", "ALDER ELEC")))
    imported(invoiced, bai2("2025-02-17", (165, 500, "BATCH1", "CITY OF BIRCH")))
    assert received(invoiced) == {ALDER: 500, BIRCH: 500}


def test_an_interim_line_that_may_have_been_booked_later_is_a_doubt(invoiced):
    imported(invoiced, bai2(DAY, WIRE, interim=True))
    later = table("2025-02-17,ALDER ELEC,30000")
    assert doubts(imported, invoiced, later) == ["look-alike"]
    imported(invoiced, later, skip="look-alike")
    assert [str(row.date) for row in invoiced.report("bank lines")] == ["2025-02-17"]
    assert received(invoiced) == {ALDER: 30000}


def test_row_numbers_join_no_lines(invoiced):
    for day in (14, 17):
        imported(invoiced, table(f"1,2025-02-{day},ALDER ELEC,500", heading="ID,Date,Text,Amount"))
    assert received(invoiced) == {ALDER: 1000}


@pytest.mark.parametrize(("listed", "left"), [((), []), ((ACH,), [FROM_ALDER])])
def test_a_deletion_takes_back_what_it_lists_or_else_its_day(invoiced, listed, left):
    original = bai2(DAY, WIRE, ACH)
    imported(invoiced, original)
    assert "takes back the credit" in imported(invoiced, bai2(DAY, *listed, status=2)).warnings[0]
    imported(invoiced, original)
    assert lines(invoiced) == left
    assert sum(received(invoiced).values()) == sum(amount for amount, _, _ in left)
    update = original.replace("0600", "0900")
    assert set(doubts(imported, invoiced, update)) == {"superseded"}
    imported(invoiced, update, accept="superseded")
    assert sorted(lines(invoiced)) == [FROM_BIRCH, FROM_ALDER]
    check_sound(invoiced)


@pytest.mark.parametrize(
    ("second", "kind", "as_one", "one", "two"),
    [
        (table(f"{DAY},CITY OF BIRCH,30000"), "look-alike", "skip", 30000, 60000),
        (
            table("2025-02-13,FEE,-1", "2025-02-17,ALDER ELEC,30000"),
            "look-alike",
            "skip",
            30000,
            60000,
        ),
        (bai2(DAY, (195, 3000, "W1", "ALDER ELEC")), "withdrawn", "apply", 3000, 33000),
        (bai2(DAY, ACH, status=3), "withdrawn", "apply", 10000, 40000),
    ],
)
def test_where_nothing_decides_it_is_a_doubt(invoiced, second, kind, as_one, one, two):
    imported(invoiced, bai2(DAY, WIRE))
    assert doubts(imported, invoiced, second) == [kind]
    accepted = imported(invoiced, second, accept=kind)
    assert sum(received(invoiced).values()) == two
    invoiced.reverse(accepted.reference, reason="It was one line")
    imported(invoiced, second, **{as_one: kind})
    assert sum(received(invoiced).values()) == one
    assert imported(invoiced, second).entries == []


def test_a_missing_day_is_named_and_stops_a_payout_until_it_comes(invoiced):
    imported(invoiced, bai2(DAY, WIRE, opening=0, closing=30000))
    receipt = imported(invoiced, bai2("2025-02-20", opening=40000, closing=40000))
    assert "+10,000.00 from 2025-02-15 to 2025-02-19" in receipt.warnings[0]
    assert tuple(reconciled(invoiced, "2025-02-20")) == (40000, 0, 30000, 10000, 0, 0)
    assert reconciled(invoiced, DAY).difference == 0
    assert doubts(invoiced.payout, date="2025-02-24") == ["bank"]
    check_sound(invoiced)
    assert imported(invoiced, bai2("2025-02-17", ACH, opening=30000, closing=40000)).warnings == []
    assert sum(row.amount for row in invoiced.payout(date="2025-02-24").lines) == 40000


def test_several_new_accounts_are_asked_about_once(invoiced, cli):
    both = "4400112233", "4400117788"
    assert doubts(imported, invoiced, bai2(DAY, WIRE, accounts=both)) == ["account"]
    with pytest.raises(Refused, match="It has no account '9999'"):
        imported(invoiced, bai2(DAY, WIRE, accounts=both), account="9999")
    imported(invoiced, bai2(DAY, WIRE, accounts=both), account="4400112233")
    imported(invoiced, bai2("2025-02-17", ACH, accounts=both))
    assert [row.account for row in invoiced.report("bank lines")] == ["2233", "2233"]
    assert "4400112233" not in cli("export", "log").stdout
    with pytest.raises(Refused, match="was left out before"):
        imported(invoiced, bai2(DAY, WIRE, accounts=both[1:]))


def test_each_account_has_its_own_lines_and_balance(invoiced):
    report = bai2(DAY, WIRE, opening=5, closing=30005, accounts=("11112233", "11117788"))
    imported(invoiced, report, accept="account")
    assert tuple(reconciled(invoiced)) == (60010, 0, 60010, 0, 0, 10)
    with pytest.raises(Refused, match="names no account, and there are several"):
        imported(invoiced, table(f"{DAY},ALDER ELEC,30000"))
    imported(invoiced, table(f"{DAY},ALDER ELEC,30000"), account="7788")
    assert received(invoiced) == {ALDER: 60000}
    check_sound(invoiced)


def test_a_file_with_no_account_is_of_the_one_that_is_numbered_later(invoiced):
    imported(invoiced, table(f"{DAY},ALDER ELEC,30000"))
    imported(invoiced, bai2(DAY, WIRE, ACH))
    assert [row.account for row in invoiced.report("bank lines")] == ["2233", "2233"]
