"""The pure rules, in tables. Days are small numbers, and no database is opened."""

import datetime as dt
from decimal import Decimal

import pytest

from ledger.core.days import ALWAYS, NEVER
from ledger.interest.rules.rates import Rates
from ledger.payouts.rules.priority import Priority, ranked
from ledger.subledger.rules.account import quarters_after
from ledger.subledger.rules.entries import (
    Bill,
    DirectCash,
    Kind,
    Owing,
    PlanAgreed,
    Receipt,
    Returned,
    SumSent,
)
from ledger.subledger.rules.interest import Terms
from ledger.subledger.rules.lines import OpenLines
from ledger.subledger.rules.replay import AccountReplay

JAN, FEB, MAR = "2025-01", "2025-02", "2025-03"
TWO_MONTHS = [("invoice", JAN, 30), ("invoice", FEB, 20)]


@pytest.mark.parametrize(
    ("steps", "unpaid", "refunds", "uninvoiced", "advance"),
    [
        ([("pay_directly", "", 35)], {FEB: 15}, {}, {}, 0),
        ([("pay_directly", FEB, 25)], {JAN: 25}, {}, {}, 0),
        ([("pay_directly", "", 60)], {}, {}, {}, 10),
        ([("pay_directly", "", 60), ("invoice", MAR, 15)], {MAR: 5}, {}, {}, 0),
        ([("fall_due", "2024-12", 9), ("pay_directly", "", 52)], {}, {}, {"2024-12": 7}, 0),
        ([("pay_out", FEB, 20)], {JAN: 30}, {}, {}, 0),
        ([("pay_out", "", 40)], {FEB: 10}, {}, {}, 0),
        ([("pay_directly", "", 50), ("pay_out", JAN, 30)], {}, {JAN: 30}, {}, 0),
        ([("pay_out", JAN, 30), ("pay_out", JAN, -10)], {JAN: 10, FEB: 20}, {}, {}, 0),
        ([("invoice", FEB, -25)], {JAN: 25}, {}, {}, 0),
        (
            [("pay_out", "", 50), ("invoice", JAN, -5), ("invoice", FEB, -7)],
            {},
            {JAN: 5, FEB: 7},
            {},
            0,
        ),
        ([("invoice", JAN, -60), ("invoice", MAR, 4)], {}, {JAN: 6}, {}, 0),
        ([("invoice", JAN, -60), ("give_back", "", 10)], {}, {}, {}, 0),
        ([("pay_directly", "", 55), ("give_back", "", 30)], {JAN: 5, FEB: 20}, {}, {}, 0),
        ([("pay_directly", "", 50), *[("give_back", "", 15)] * 2], {JAN: 10, FEB: 20}, {}, {}, 0),
        ([("give_back", "", 3)], {JAN: 30, FEB: 20}, {}, {}, -3),
    ],
)
def test_a_flows_lines(steps, unpaid, refunds, uninvoiced, advance):
    lines = OpenLines()
    for day, (step, month, cents) in enumerate([*TWO_MONTHS, *steps], 1):
        getattr(lines, step)(day, month, cents)
    assert lines.brought_forward() == OpenLines(unpaid, refunds, uninvoiced, advance)


def day(text):
    return dt.date.fromisoformat(f"2025-{text}").toordinal()


def bill(month, **parts):
    """Dated a month's end, and due 20 days later. Its number is that of its month."""
    last = day(f"{month + 1:02}-01") - 1
    owing = {Owing({"jan": JAN, "feb": FEB, "mar": MAR}[name]): c for name, c in parts.items()}
    return Bill(last, str(month), last + 20, owing)


BILLS = [bill(1, jan=300), bill(2, feb=200)]
PAID = Receipt(day("02-10"), 300, 1, is_returned=True)
SENT = SumSent(day("04-02"), 40, 2)
PLAN = PlanAgreed(day("02-15"), "1", 3)


@pytest.mark.parametrize(
    ("entries", "unpaid", "in_its_favour", "overdue"),
    [
        ([Receipt(day("03-05"), 350, 1)], [("2", 150)], 0, 150),
        ([Receipt(day("03-05"), 250, 1, ("2",))], [("1", 250)], 0, 250),
        ([Receipt(day("03-05"), 600, 1)], [], 100, 0),
        ([DirectCash(day("03-05"), 200, 0, {FEB: 200})], [("1", 300)], 0, 300),
        # A correction cancels its own month, then its own invoice, and then the oldest.
        ([bill(3, feb=-50, mar=80)], [("1", 300), ("2", 150), ("3", 80)], 0, 450),
        ([PAID, bill(3, jan=-50, mar=80)], [("2", 200), ("3", 30)], 0, 200),
        ([bill(3, mar=-320)], [("2", 180)], 0, 180),
        # A return opens what that receipt had paid, and no other.
        (
            [PAID, Receipt(day("03-05"), 200, 2), Returned(day("03-06"), PAID, 3)],
            [("1", 300)],
            0,
            300,
        ),
        ([bill(3, mar=-540), SENT], [], 0, 0),
        ([bill(3, mar=-540), SENT, Returned(day("04-03"), SENT, 3)], [], 40, 0),
        ([SENT], [("1", 300), ("2", 200), (None, 40)], 0, 500),
        (
            [DirectCash(day("03-05"), 0, 40), bill(3, mar=1)],
            [("1", 300), ("2", 200), ("3", 40), ("3", 1)],
            0,
            500,
        ),
        # Cash may go to instalments early, once all else is paid. A credit note never does.
        ([PLAN, Receipt(day("03-05"), 250, 1)], [("1", 50), ("1", 100), ("1", 100)], 0, 0),
        ([PLAN, bill(3, mar=-250)], [("1", 100)] * 3, 50, 0),
        ([PLAN, bill(3, jan=-150)], [("2", 200), ("1", 50), ("1", 100)], 0, 200),
    ],
)
def test_a_partys_account_on_10_april(entries, unpaid, in_its_favour, overdue):
    for order in (1, -1):
        account = AccountReplay([*BILLS, *entries][::order]).through(day("04-10"))
        assert [(item.invoice, item.cents) for item in account.items] == unpaid
        assert (account.in_its_favour, account.overdue) == (in_its_favour, overdue)
        assert account.owed == sum(cents for _, cents in unpaid) - in_its_favour


def test_a_credit_note_meets_an_instalment_on_the_day_that_it_falls_due():
    replay = AccountReplay([bill(1, jan=300), PLAN, bill(2, feb=-130)])
    assert [replay.through(day(on)).in_its_favour for on in ("05-14", "05-15")] == [130, 30]


RATES = Rates({f"2025Q{number}": (Decimal("7.3"), number) for number in range(1, 5)}, [])
LARGE = bill(1, jan=3_000_000)
LATE = Bill(day("02-28"), "2", day("03-20"), {Owing(FEB, Kind.LATE_INTEREST): 4800})
CHECK = Receipt(day("02-20"), 3_000_000, 1, is_returned=True)


@pytest.mark.parametrize(
    ("entries", "since", "cents"),
    [
        # 30,000 earns 6.00 a day, from 21 February.
        ([], ALWAYS, [4800, 18600, 18000]),
        ([], day("03-30"), [0, 1200, 18000]),
        ([Receipt(day("03-02"), 3_000_000, 1)], ALWAYS, [4800, 1200, 0]),
        ([CHECK, Returned(day("03-21"), CHECK, 2)], ALWAYS, [0, 6000, 18000]),
        # Interest that is overdue earns only once its quarter has closed: 48.00 × 30 × 0.02%.
        ([LATE], ALWAYS, [4800, 18600, 18029]),
        ([bill(3, jan=-2_000_000)], ALWAYS, [1600, 6200, 6000]),
        ([LATE, bill(3, jan=-3_000_000)], ALWAYS, [0, 0, 0]),
        ([PlanAgreed(day("02-25"), "1", 4)], ALWAYS, [3000, 0, 0]),
    ],
)
def test_late_interest_for_february_to_april(entries, since, cents):
    replay = AccountReplay([LARGE, *entries], Terms(RATES, [(since, NEVER)]))
    replay.through(day("04-30"))
    assert [replay.interest.of(month).late_cents for month in (FEB, MAR, "2025-04")] == cents


@pytest.mark.parametrize(
    ("start", "due"),
    [("01-31", "04-30"), ("02-28", "05-31"), ("02-15", "05-15"), ("08-30", "11-30")],
)
def test_an_instalment_falls_due_three_months_on(start, due):
    assert quarters_after(day(start), 1) == day(due)


@pytest.mark.parametrize(
    ("entries", "order"),
    [
        ([Receipt(day("03-05"), 200, 1)], [("DUE", JAN, 330), ("DUE", FEB, 200)]),
        (
            [Receipt(day("03-05"), 50, 1, ("2",))],
            [("NAMED", FEB, 50), ("DUE", JAN, 330), ("DUE", FEB, 150)],
        ),
        (
            [Receipt(day("03-05"), 300, 1, ("1",))],
            [("NAMED", JAN, 300), ("SETTLED", JAN, 30), ("DUE", FEB, 200)],
        ),
        ([PLAN], [("SETTLED", JAN, 30), ("DUE", FEB, 200), ("DEFERRED", JAN, 300)]),
    ],
)
def test_the_order_of_a_partys_lines(entries, order):
    """Its January is 330 owed, less 30 that is owed to it."""
    account = AccountReplay([*BILLS, *entries]).through(day("03-21"))
    ranks = ranked({JAN: {"Mesa": 220, "Bluff": 110}, FEB: {"Mesa": 200}}, {JAN: 30}, account)
    assert [
        (Priority(r.priority).name, r.month, sum(lines.values())) for r, lines in ranks
    ] == order
