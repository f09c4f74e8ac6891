"""`interest calc`, `interest rates` and `interest import`."""

from pathlib import Path

import pytest

from tests.support.events import funded, rates

# From https://www.ferc.gov/interest-calculation-rates-and-methodology, in ten-thousandths.
DAYS_FACTORS = {
    "2025": [None, 62, 68, 62, 64, 62, 64, 64, 62, 64, 62, 64],
    "2026": [61, 55, 61, 56, 58, 56, 57, 57, 55],
}
TWELFTH_FACTORS = {"2025-03": 67, "2025-06": 63, "2025-09": 63, "2025-12": 63}
TWELFTH_FACTORS |= {"2026-03": 60, "2026-06": 57, "2026-09": 56}
AUTUMN = "interest", "calc", "100000", "--from", "2006-08-16", "--to", "2006-11-30"


def interest(rows):
    return [row["interest"] for row in rows]


def imported(cli, text, *options, status=0):
    Path("r.csv").write_text(text)
    return cli("interest", "import", "r.csv", *options, status=status).output


def rate(cli, quarter):
    rows = cli.rows("interest", "rates", "--from", quarter, "--to", quarter)
    return rows[0]["rate_percent"] if rows else None


def test_ferc_s_published_monthly_factors_are_reproduced_without_a_ledger(cli, db):
    rows = {row["month"]: row for row in cli.rows("interest", "rates", "--monthly")}
    for year, factors in DAYS_FACTORS.items():
        for month, factor in enumerate(factors, 1):
            assert factor is None or rows[f"{year}-{month:02}"]["days_factor"] == f"0.00{factor}"
    for month, factor in TWELFTH_FACTORS.items():
        assert rows[month]["twelfth_factor"] == f"0.00{factor}"
    assert not Path(db).exists()


def test_monthly_factors_give_the_worked_figures(cli, db):
    rows = cli.rows(*AUTUMN, "--convention", "monthly-factors", "--monthly")
    assert interest(rows) == ["319.35", "640.00", "696.62", "676.43"]
    assert [row["days"] for row in rows] == [15, 30, 31, 30]
    assert "shipped rates" in cli(*AUTUMN).stdout
    assert not Path(db).exists()


@pytest.mark.both_databases
def test_the_worksheet_and_a_sponsor_s_balance_follow_the_ledger_s_convention(cli, ledger):
    ledger.post([funded(date="2006-08-16", amount="100000")])
    cli("post", "interest-convention-set", "--convention", "Monthly factors")
    rows = cli.rows(*AUTUMN)
    assert interest(rows) == ["959.35", "1373.05"]
    assert rows[1]["working"] == "100,959.35 × (0.0069 × 31 ÷ 31 + 0.0067 × 30 ÷ 30)"
    assert rows[1]["balance"] == str(ledger.balances("2006-11-30")[0].balance) == "102332.40"


def test_a_leap_year_has_366_days_unless_the_convention_fixes_365(cli, ledger):
    ledger.post(rates("10", 2008))
    span = "interest", "calc", "1000000", "--from", "2007-12-31", "--to", "2008-06-30"
    # 1,000,000 × 10% × 91 ÷ 366, then the same on 1,024,863.39.
    assert interest(cli.rows(*span)) == ["24863.39", "25481.58"]
    # 1,000,000 × 10% × 91 ÷ 365, then the same on 1,024,931.51.
    assert interest(cli.rows(*span, "--convention", "fixed_365")) == ["24931.51", "25553.09"]
    cli("post", "interest-convention-set", "--convention", "fixed_365", "--quarter", "2008Q2")
    assert interest(cli.rows(*span)) == ["24863.39", "25551.39"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            ["5", "--from", "2026-01-01", "--to", "2027-01-01"],
            "No interest rate is posted for 2026Q4",
        ),
        (["5", "--from", "2009-01-02", "--to", "2009-01-01"], "after it ends"),
        (["5", "--from", "2009-01-01", "--convention", "30/360"], "no convention"),
        (["0", "--from", "2009-01-01"], "above zero"),
    ],
)
def test_a_worksheet_that_cannot_be_made_says_why(cli, options, words):
    assert words in cli("interest", "calc", *options, status=1).stderr


@pytest.mark.parametrize("heading", ["observation_date,MPRIME", "DATE,MPRIME"])
def test_a_quarter_s_rate_is_derived_from_three_whole_months(cli, heading):
    months = {"1949-01": "2.00", "2026-06": "6.75", "2026-07": "6.50", "2026-08": "6.27"}
    months |= {"2026-09": "6.00", "2026-10": ".", "2026-11": "6.00"}
    told = imported(cli, "\n".join([heading, *(f"{m}-01,{r}" for m, r in months.items())]))
    # (6.75 + 6.50 + 6.27) ÷ 3 is 6.5067.
    assert (rate(cli, "2026Q4"), rate(cli, "2027Q1")) == ("6.51", None)
    assert "No rate is given for 2026-10" in told


@pytest.mark.both_databases
def test_an_import_posts_only_changes_and_can_restore_an_earlier_value(cli):
    for edition, percent in enumerate(("7.00", "6.00", "7.00", "6.00")):
        rows = f"Quarter;Rate (%)\n2026 Q3;6.75\nQ4 2026;{percent}%" + "\n" * edition
        told = imported(cli, rows, "--accept", "superseded")
        assert "Posted 1 event" in told
        assert "Skipped 1 quarter whose rate is already in force" in told
        assert rate(cli, "2026Q4") == percent
    assert "Posted 0 events" in imported(cli, "quarter,rate\n2026Q4,6\n")
    cli(
        "post",
        "event-reversed",
        "--reverses",
        cli.rows("log")[-1]["position"],
        "--reason",
        "Too soon",
    )
    assert "brings back" in imported(cli, "quarter,rate\n2026Q4,6\n", status=1)
    assert "from 7% to 6%" in imported(cli, "quarter,rate\n2026Q4,6\n", "--accept", "superseded")
    assert rate(cli, "2026Q4") == "6.00"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("DATE,DPRIME\n2008-12-01,4.00\n2008-12-02,4.00\n", "every calendar day"),
        ("DATE,DPRIME\n2008-09-01,5\n2008-10-01,4.56\n2008-11-01,4\n", "daily series"),
        ("date,rate\n2008-12-03,4.00\n2008-12-10,4.00\n", "daily or weekly"),
        ("date,PRIME\n2008-10-29,4.00\n2008-12-16,3.25\n", "not months"),
        ("date,rate\n01/09/2008,5\n01/10/2008,4.56\n01/11/2008,4\n", "--day-first"),
        ("DATE,FEDFUNDS\n2008-12-01,0.16\n", "headings"),
        ("date,rate\n2008-01-01,7\n2008-04-01,6\n", "no quarter's rate"),
        ("quarter,rate\n2027Q1,6\n2027Q1,7\n", "Keep one"),
        ("quarter,rate\n2027Q1,675\n", "out of range"),
    ],
    ids=range(9),
)
def test_a_file_that_is_no_table_of_these_rates_is_refused_with_the_reason(cli, db, text, words):
    assert words in imported(cli, text, status=1)
    assert not Path(db).exists()


def test_a_dry_run_of_an_import_creates_nothing(cli, db):
    assert "New: 2026Q4 at 6%" in imported(cli, "quarter,rate\n2026Q4,6\n", "--dry-run")
    assert not Path(db).exists()
