"""Days of 23 and 25 hours, and files that give times of day."""

import datetime as dt

import pytest
import xlsxwriter

from gridledger import Refused
from tests.support.meters import HEADINGS, bill_of, hours_of, imported, write_rows

DENVER = {"timezone": "America/Denver"}
SPRING, FALL = "2009-03-08", "2009-11-01"
TIMED = "date,taken_mw,scheduled_mw,index_1,index_2"


def day_of(date, labels):
    """Each hour takes as many MW as its place in the day."""
    return [(date, label, place, 0, 10, 10) for place, label in enumerate(labels, 1)]


@pytest.mark.parametrize(
    ("date", "labels", "options"),
    [
        (SPRING, range(1, 24), {}),
        (SPRING, [1, 2, *range(4, 25)], {}),
        (SPRING, [1, *range(3, 25)], {}),
        (SPRING, [0, 1, *range(3, 24)], {"hour_beginning": True}),
        (FALL, range(1, 26), {}),
        (FALL, [1, 2, "2*", *range(3, 25)], {}),
        (FALL, ["01", "02", "02X", *(f"HE{n}" for n in range(3, 24)), "24:00"], {}),
    ],
)
def test_hours_are_numbered_in_the_order_that_they_pass(ledger, date, labels, options):
    receipt = imported(ledger, day_of(date, labels)[::-1], **DENVER, **options)
    rows = hours_of(ledger, date[:7])
    assert [(row.hour, row.taken_mw) for row in rows] == [(n, n) for n in range(1, len(labels) + 1)]
    assert not any(date in warning for warning in receipt.warnings)
    bill = bill_of(ledger, date[:7])
    assert bill.hours + bill.missing_hours == (743 if date == SPRING else 721)


def test_part_of_such_a_day_is_a_doubt_about_its_numbers(ledger):
    with pytest.raises(Refused, match="--clock-hours takes them"):
        imported(ledger, day_of(FALL, [10]), **DENVER)
    imported(ledger, day_of(FALL, [10]), accept="date", **DENVER)
    imported(ledger, day_of(FALL, [15]), clock_hours=True)
    assert [row.hour for row in hours_of(ledger, "2009-11")] == [10, 16]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (day_of(FALL, [1, 2, 2, *range(3, 25)]), DENVER, "line 4.*Hour 2 .* ambiguous.*line 3"),
        (day_of("2009-06-01", [1, 1]), {}, "repeated"),
        (day_of(FALL, range(1, 26)), {}, "(?s)no hour 25.*--timezone"),
        (day_of("2009-06-01", [25]), DENVER, "has 24 hours"),
        (day_of(SPRING, range(1, 25)), DENVER, "The day has 23 hours"),
        (day_of(FALL, ["5*"]), DENVER, "marked as repeated"),
        (day_of(FALL, [0]), {}, "--hour-beginning"),
        (day_of(FALL, ["1:30"]), {}, "not an hour"),
        (day_of(f"{FALL} 05:00", [5]), {}, "has a time of day"),
        (day_of(FALL, [1]), {"utc": True}, "--timezone UTC"),
    ],
)
def test_a_doubtful_hour_is_refused_and_no_ledger_is_made(ledger, rows, options, message):
    with pytest.raises(Refused, match=message):
        imported(ledger, rows, **options)
    assert not ledger.database.holds_ledger()


@pytest.mark.parametrize(
    ("time", "options", "date", "hour"),
    [
        ("2009-06-02 00:00", {}, "2009-06-01", 24),
        ("2009-06-01 24:00", {}, "2009-06-01", 24),
        ("2009-06-02 00:00", {"hour_beginning": True}, "2009-06-02", 1),
        ("2009-06-02 00:00", {"utc": True, **DENVER}, "2009-06-01", 18),
        ("2009-11-01T01:00-06:00", DENVER, FALL, 1),
        ("2009-11-01T01:00-07:00", DENVER, FALL, 2),
        ("2009-11-02T07:00Z", DENVER, FALL, 25),
        ("2009-03-09 00:00", DENVER, SPRING, 23),
    ],
)
def test_a_time_of_day_ends_its_hour(ledger, time, options, date, hour):
    imported(ledger, [(time, 1, 1, 1, 1)], TIMED, **options)
    assert [(str(row.date), row.hour) for row in hours_of(ledger, date[:7])] == [(date, hour)]


@pytest.mark.parametrize(
    ("time", "options", "message"),
    [
        ("2009-11-01 01:00", DENVER, "ambiguous"),
        ("2009-03-08 02:00", {"hour_beginning": True, **DENVER}, "skips"),
        ("2009-06-01 01:15", {}, "not on the hour"),
        ("2009-06-01T01:00Z", {}, "--timezone"),
        ("2009-06-01", {}, "field hour: No column"),
    ],
)
def test_a_doubtful_time_is_refused(ledger, time, options, message):
    with pytest.raises(Refused, match=message):
        imported(ledger, [(time, 1, 1, 1, 1)], TIMED, **options)


def test_a_utc_month_with_eia_headings_and_daily_prices_is_billed_by_local_days(cli):
    start = dt.datetime(2019, 1, 1)
    rows = [(start + dt.timedelta(hours=n), 0, "OKAY", 105, 100) for n in range(744)]
    headings = "date_time,raw demand (MW),category,cleaned demand (MW),forecast demand (MW)"
    days = [("2018-12-31", 50, 1), *((f"2019-01-{day:02}", 1, day) for day in range(1, 32))]
    cli(
        *("imbalance", "import", write_rows(rows, headings), "--customer", "WAUW", "--utc"),
        *("--timezone", "America/Denver", "--column", "taken_mw=cleaned demand (MW)"),
        *("--column", "scheduled_mw=forecast demand (MW)", "--price-column", "index_2=Hub"),
        *("--prices", write_rows(days, "date,index_1,Hub", "prices.csv")),
    )
    # Each hour costs 5 × 110% of its price. Denver is 7 hours behind, so December has the 8
    # hours that end by 07:00 UTC, and 31 January has 16: 24 × (1 + ... + 30) + 16 × 31 = 11,656.
    bills = [(row["month"], row["hours"], row["total"]) for row in cli.rows("imbalance", "bill")]
    assert bills == [("2018-12", 8, "2200.00"), ("2019-01", 736, "64108.00")]


def test_a_workbook_may_hold_its_hours_as_times(ledger):
    with xlsxwriter.Workbook("meter.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADINGS.split(","))
        for row, (hour, shape) in enumerate([(1, "h:mm"), (23, "[h]:mm"), (24, "[h]:mm")], 1):
            sheet.write(row, 0, dt.date(2009, 6, 1), book.add_format({"num_format": "m/d/yy"}))
            sheet.write(row, 1, hour / 24, book.add_format({"num_format": shape}))
            sheet.write_row(row, 2, [30.655, 29, 23.98, 23.32])
    ledger.import_hours("meter.xlsx", customer="C")
    rows = hours_of(ledger, "2009-06")
    assert [(row.hour, str(row.imbalance_mw)) for row in rows] == [
        (n, "1.655") for n in (1, 23, 24)
    ]
