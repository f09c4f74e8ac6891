"""A generator's advance, repaid by level instalments or by bill credits (LGIA 11.4.1)."""

import calendar
import datetime as dt
import subprocess
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import openpyxl
import pytest

from ledger.core.errors import LedgerError
from tests.cost_allocation.inputs import abandoned, refusal
from tests.support.cli import require_tool
from tests.support.events import (
    advance,
    funded,
    network,
    paid,
    point_to_point,
    rates,
    reversal,
    roll_in,
)

PERCENTS = {2021: "8", 2022: "3.25", 2023: "7.5", 2024: "8.5", 2025: "0", 2026: "6"}
RATES = [rate for year, percent in PERCENTS.items() for rate in rates(percent, year)]
FREE = rates("0", *range(2021, 2027))


def charge(date, amount, **fields):
    named = {"type": "TransmissionChargePaid", "upgrade": "G1"}
    return {**named, "date": date, "amount": amount, **fields}


def assigned(date, **fields):
    parties = {"assignor": "Gen", "assignee": "Bank"}
    return {"type": "CreditsAssigned", "date": date, "upgrade": "G1", **parties, **fields}


def due(ledger, through="2026-12", payee="Gen"):
    return {row.month: row.amount for row in ledger.credits(to=through) if row.payee == payee}


def to_cent(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def day_by_day(falls_due, late_days):
    """1,000,000 from the close of 2020, with each credit paid `late_days` after it falls due."""
    principal = room = Decimal(1_000_000)
    accrued, cash, lines, day = Decimal(0), {}, {}, dt.date(2020, 12, 31)
    while day < dt.date(2026, 12, 31):
        day += dt.timedelta(1)
        rate = Decimal(PERCENTS[day.year]) / 100
        accrued += max(principal, 0) * rate / (365 + calendar.isleap(day.year))
        if (day + dt.timedelta(1)).day == 1:
            if amount := falls_due(day, room + to_cent(accrued), rate):
                lines[f"{day:%Y-%m}"] = cash[day + dt.timedelta(late_days)] = amount
                room -= amount
            if day.month % 3 == 0:
                principal, room = principal + to_cent(accrued), room + to_cent(accrued)
                accrued = Decimal(0)
        principal -= cash.get(day, 0)
    return lines, [paid(str(a), str(d), upgrade="G1", payee="Gen") for d, a in cash.items()]


def level(day, room, rate):
    left = 4 * (2025 - day.year) + 5 - day.month // 3
    if day.year > 2025 or day.month % 3:
        return room * (day.year > 2025)
    if not rate:
        return to_cent(room / left)
    # The closed form of an annuity that is paid in advance.
    return to_cent(room * (rate / 4) / (1 - (1 + rate / 4) ** -left) / (1 + rate / 4))


def test_the_first_level_instalment(ledger):
    ledger.post([advance(), *rates("8", 2021)])
    (line,) = ledger.credits(to="2021-05")
    assert line == ("2021-03", "G1", None, "Gen", Decimal("61140.29"))
    steps = ledger.report("explain credit", upgrade="G1", month="2021-03", payee="Gen")
    assert [step.result for step in steps] == ["1,019,726.03", "61,140.29", "61,140.29"]
    (row,) = ledger.service_life("2021-03-31")
    assert (row.ends, row.cause, row.status) == (dt.date(2025, 12, 31), "repayment", "crediting")


@pytest.mark.parametrize("late_days", [0, 20])
def test_a_level_schedule_agrees_with_a_calculation_by_days(ledger, cli, late_days):
    lines, cash = day_by_day(level, late_days)
    ledger.post([advance(), *RATES, *cash])
    assert due(ledger) == lines
    assert (len(lines) == 20) == (late_days == 0)
    (row,) = ledger.balances("2026-12-31")
    assert (row.balance, row.written_off, row.status) == (0, 0, "fully_compensated")
    assert row.credits_received == 1_000_000 + row.interest
    cli("verify")


@pytest.mark.parametrize("monthly", [9_000, 40_000])
def test_bill_credits_agree_with_a_calculation_by_days(ledger, cli, monthly):
    def credit(day, room, _):
        return room if day.year > 2023 else min(room, Decimal(monthly))

    lines, cash = day_by_day(credit, 15)
    charges = [charge(f"{y}-{m:02}-10", str(monthly)) for y in PERCENTS for m in range(1, 13)]
    ledger.post([advance("bill_credits", repayment_years=3), *RATES, *charges, *cash])
    assert due(ledger) == lines
    assert ledger.balances("2026-12-31")[0].balance == 0
    cli("verify")


@pytest.mark.slow
def test_a_spreadsheet_reproduces_the_schedule(ledger):
    program = require_tool("soffice")
    ledger.post([advance(), *RATES])
    rows = ledger.report("repayment", as_of="2020-12-31")
    book = openpyxl.Workbook()
    book.active.append([dt.date(2020, 12, 31), None, None, 1_000_000, 0])
    for n in range(2, 22):
        book.active.append(
            [
                f"=EOMONTH(A{n - 1},3)",
                float(PERCENTS[2021 + (n - 2) // 4]) / 100,
                f"=ROUND((D{n - 1}-E{n - 1})*B{n}*(A{n}-A{n - 1})/IF(MOD(YEAR(A{n}),4),365,366),2)",
                f"=D{n - 1}-E{n - 1}+C{n}",
                f"=ROUND(ROUND(PMT(B{n}/4,22-ROW(),-D{n},0,1),6),2)",
            ]
        )
    book.save("schedule.xlsx")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "schedule.xlsx"], check=True, capture_output=True, timeout=300)
    _, *sheet = openpyxl.load_workbook("out/schedule.xlsx", data_only=True).active.values
    assert [(row.interest, row.room, row.amount) for row in rows] == [
        tuple(to_cent(Decimal(cell)) for cell in cells[2:]) for cells in sheet
    ]


def test_bill_credits_start_at_commercial_operation_and_end_after_20_years(ledger):
    charges = charge("2021-01-14", "5"), charge("2021-01-15", "70"), charge("2021-02-01", "-9")
    posted = ledger.post([advance("bill_credits", in_service="2021-01-15"), *FREE, *charges])
    assert ["before commercial operation" in warning for warning in posted.warnings] == [True]
    rows = ledger.report("repayment", as_of="2021-06-30")
    assert [(str(row.date), row.amount, row.estimate) for row in rows if row.amount] == [
        ("2021-01-31", 70, False),
        *((f"{year}-01-31", 70, True) for year in range(2022, 2041)),
        ("2041-01-31", 1_000_000 - 20 * 70, True),
    ]


def test_the_part_not_repayable_is_shown_and_earns_nothing(ledger, cli):
    terms = {"repayable_percent": "80", "repayable_cap": "1000000"}
    ledger.post([advance(amount="1500000", **terms), *RATES])
    assert due(ledger, "2021-03") == {"2021-03": Decimal("61140.29")}
    assert "Gen on G1: 500,000.00" in ledger.balances("2021-03-31").notes[0]
    moved = ledger.statement("Gen", to="2021-01-31").accounts[0].movements
    assert [(line.kind, line.amount) for line in moved[:2]] == [
        ("sponsor_payment", 1_500_000),
        ("not_repayable", -500_000),
    ]
    steps = ledger.report("explain credit", upgrade="G1", month="2021-03", payee="Gen")
    assert (steps[0].step, steps[0].result) == ("Not repayable", "500,000.00")
    # 80% of 1,300,000 is still over the cap, and 80% of 1,000,000 is not.
    ledger.post([advance(date=f"2021-0{m}-01", amount=a) for m, a in ((4, -200000), (5, -300000))])
    assert [ledger.balances(f"2021-0{m}-01")[0].funded for m in (4, 5)] == [1_000_000, 800_000]
    trial = ledger.report("trial-balance", as_of="2021-12-31")
    assert sum(row.debit - row.credit for row in trial) == 0
    cli("verify")
    cli("export", "journal", "--as-of", "2021-12-31")
    cli("statement", "Gen", "--to", "2021-12-31", "--output", "statement.xlsx")


def test_a_refund_frees_the_cap_for_a_later_sponsor(ledger):
    second = advance(date="2021-01-05", sponsor="Two", amount="500000")
    refund = advance(date="2021-02-01", amount="-300000")
    ledger.post([advance(repayable_cap="1100000"), second, refund, *FREE])
    assert [row.funded for row in ledger.balances("2021-01-31")] == [1_000_000, 100_000]
    assert [row.funded for row in ledger.balances("2021-02-01")] == [700_000, 400_000]
    assert due(ledger, "2021-03", "Two") == {"2021-03": 20_000}


def test_an_assignee_takes_the_instalments_and_the_assignor_its_late_interest(ledger, cli):
    ledger.post([advance(), *RATES, assigned("2021-03-31", id="A")])
    assert due(ledger, "2021-03", "Bank") == {"2021-03": Decimal("61140.29")}
    ledger.post([reversal("A"), assigned("2021-04-01")])
    # The assignee takes 1 April's interest of 223.50 with the room. That lowers what earns until
    # it is compounded: (61,140.29 − 223.50) × 8% × 29 ÷ 365.
    assert due(ledger, "2021-04")["2021-04"] == Decimal("387.20")
    assert [*due(ledger, "2021-09", "Bank")] == ["2021-06", "2021-09"]
    cli("verify")


def test_a_roll_in_makes_all_of_it_due(ledger, cli):
    ledger.post([advance(), *FREE, roll_in("2021-05-10", "G1")])
    assert due(ledger) == {"2021-03": 50_000, "2021-05": 950_000}
    (row,) = ledger.balances("2026-12-31")
    assert (row.receivable, row.written_off, row.ends) == (1_000_000, 0, dt.date(2021, 5, 31))
    with pytest.raises(LedgerError, match="is an advance"):
        ledger.report("explain roll-in", upgrade="G1", party="Gen")
    cli("verify")


def test_an_abandoned_advance_stands(ledger, cli):
    ledger.post([advance(), *RATES])
    before = due(ledger)
    ledger.post([abandoned("2021-02-01", id="GONE") | {"upgrade": "G1"}])
    assert due(ledger) == {}
    (row,) = ledger.balances("2021-03-31")
    assert (row.status, row.balance, row.written_off) == ("abandoned", Decimal("1019726.03"), 0)
    (ending,) = ledger.report("forecast", as_of="2021-03-31")
    assert (ending.status, ending.to_receive, ending.written_off) == ("abandoned", 0, 0)
    assert "was abandoned" in refusal(ledger, [advance(date="2021-03-01", amount="5")])
    cli("verify")
    ledger.post([reversal("GONE")])
    assert due(ledger) == before


def test_a_late_charge_reaches_past_checkpoints_and_a_close(ledger, cli):
    ledger.post([advance("bill_credits"), *FREE, charge("2021-01-10", "900", id="C1")])
    ledger.close_month("2021-01")
    then = ledger.balances("2022-12-31")
    position = ledger.report("log")[-1].position
    ledger.post([reversal("C1"), charge("2021-01-10", "1000")])
    assert (then[0].receivable, ledger.balances("2022-12-31")[0].receivable) == (900, 1000)
    assert ledger.balances("2022-12-31", known_at=position) == then
    assert [row.amount for row in ledger.report("invoices", month="2021-01")] == [900]
    steps = ledger.report("explain credit", upgrade="G1", month="2021-01", party="Gen")
    assert [step.result for step in steps if "charges" in step.step] == ["1,000.00"]
    cli("verify")


def test_an_instalment_is_invoiced_and_paid_out(ledger, cli):
    ledger.post([advance(), *RATES])
    ledger.close_month("2021-03")
    cli("invoice", "Gen", "--month", "2021-03")
    cli("payout", "--date", "2021-04-20")
    (row,) = ledger.balances("2021-04-20")
    assert (row.credits_received, row.receivable) == (Decimal("61140.29"), 0)
    cli("verify")


@pytest.mark.parametrize("start", ["2021-02-10", "2026-02-10", "2026-03-31"])
def test_the_forecast_repays_every_cent_even_after_the_term(ledger, start):
    ledger.post([advance(), *RATES])
    (row,) = ledger.report("forecast", as_of=start)
    assert (row.status, row.written_off) == ("fully_compensated", 0)
    assert row.to_receive == row.balance + row.interest


def test_no_service_owes_credits_on_an_advance(ledger):
    served = point_to_point({"G1": "0.5", "U1": "0.4"}, date="2021-02-01", end="2021-02-28")
    loading = network(date="2021-02-01", impacts=[{"upgrade": "G1", "impact_mw": 20}])
    device = funded(date="2020-12-31", in_service="2021-01-01", device=True)
    ledger.post([advance(), device, *FREE, served, loading])
    assert [(row.upgrade, row.amount) for row in ledger.credits(month="2021-02")] == [("U1", 40000)]
    for report in ("net-rr", "shares"):
        assert {row.upgrade for row in ledger.report(report, as_of="2021-06-30")} == {"U1"}
    assert ledger.report("timeline", upgrade="G1")[-1].date == dt.date(2025, 12, 31)


def test_what_is_refused(ledger):
    ledger.post([funded(), advance()])
    for event, problem in (
        (charge("2021-02-01", "5"), "not repaid by bill credits"),
        (advance("bill_credits", amount="5", date="2020-06-30"), "but level at"),
        (
            funded(amount="5", repayment="level", date="2006-09-01"),
            "first funded for credits under",
        ),
        (funded(amount="5", repayable_cap="5", date="2006-09-01"), "Only an advance has it"),
        (funded(upgrade="U2", study="AS1", repayment="level"), "Only a sponsor's payment"),
        (advance(upgrade="G2", in_service=None), "has no in_service"),
    ):
        assert problem in refusal(ledger, [event])


def test_a_repayment_is_not_called_point_to_point(ledger, cli):
    ledger.post([advance("bill_credits"), *FREE, charge("2021-01-15", "9000", id="C")])
    ledger.close_month("2021-01")
    warned = ledger.post([paid("9500", "2021-02-15", upgrade="G1", payee="Gen")]).warnings
    assert "the provider had paid 'Gen' 500.00 more" in warned[0]
    for command, words in {
        "invoice Gen --month 2021-01": "Repayment of an advance",
        "bill Gen --month 2021-01": "Repayment of an advance",
        "explain invoice --party Gen --month 2021-01": "Repayment of an advance",
        "export journal --as-of 2021-02-28": "Advance repaid",
        "trial-balance --as-of 2021-02-28": "Equity:AdvanceRepayments",
    }.items():
        told = cli(*command.split()).stdout
        assert words in told
        assert "pointtopoint" not in told.lower().replace("-", "")
    assert b"point-to-point" not in ledger.statement_file("Gen", "html", to="2021-01-31").content
    cli("verify")
    ledger.reverse("C", reason="Invented")
    explained = ledger.report("explain credit", upgrade="G1", month="2021-01", payee="Gen")
    assert "from the provider" in explained.title
