"""One file of several customers. Each MW above a schedule of 100 costs 110% of the price."""

import datetime as dt
from pathlib import Path

import pytest

from gridledger import Refused
from tests.support.meters import HEADINGS, hours_of, imported, write_rows
from tests.support.portal import Portal, hidden_fields, text_of

DAY, JUNE = "2009-06-01", "2009-06"
WHOSE = f"customer,{HEADINGS}"
BOTH = [("Mesa", DAY, 1, 103, 100, 10, 9), ("Pine", DAY, 1, 105, 100, 10, 9)]
IN_UTC = "customer,date,taken_mw,scheduled_mw"


def everyone(ledger, rows, headings=WHOSE, **options):
    return ledger.import_hours(write_rows(rows, headings), **options)


def bills(ledger, month=JUNE):
    return {row.customer: row.total for row in ledger.report("imbalance bill", month=month)}


def placed(ledger, month):
    return [(row.customer, str(row.date), row.hour) for row in hours_of(ledger, month)]


@pytest.fixture
def zoned(ledger):
    for customer, zone in (("Mesa", "America/Denver"), ("Pine", "America/New_York")):
        imported(ledger, [("2009-05-01", 1, 1, 1, 1, 1)], customer=customer, timezone=zone)
    return ledger


def test_every_customer_is_imported_in_one_batch_with_its_own_notes(ledger):
    ledger.init()
    tried = everyone(ledger, BOTH, dry_run=True)
    assert "The bill of Pine for 2009-06 would be 55.00." in tried.notes
    assert bills(ledger) == {}
    receipt = everyone(ledger, BOTH)
    assert receipt.positions == [receipt.batch + 1, receipt.batch + 2]
    assert {"Read 1 hour of Mesa: 1 new.", "Read 1 hour of Pine: 1 new."} <= {*receipt.notes}
    assert bills(ledger) == {"Mesa": 33, "Pine": 55}
    assert everyone(ledger, BOTH).entries == []


def test_a_restatement_posts_only_the_customer_that_changed_and_is_never_undone(ledger):
    everyone(ledger, BOTH)
    receipt = everyone(ledger, [BOTH[0], ("PINE", DAY, 1, 106, 100, 10, 9)])
    assert len(receipt.entries) == 1
    assert "The bill of Pine for 2009-06 is 66.00, where it was 55.00." in receipt.notes
    everyone(ledger, BOTH)
    assert bills(ledger) == {"Mesa": 33, "Pine": 66}


def test_replace_drops_only_the_months_that_each_customer_has_in_the_file(ledger):
    everyone(ledger, [*BOTH, ("Yew", DAY, 1, 104, 100, 10, 9)])
    rows = [("Mesa", DAY, 2, 107, 100, 10, 9), ("Pine", "2009-07-01", 1, 108, 100, 10, 9)]
    receipt = everyone(ledger, rows, replace=True)
    assert "1 hour of 2009-06 that the file lacks for Mesa" in receipt.warnings[0]
    assert bills(ledger) == {"Mesa": 77, "Pine": 55, "Yew": 44}


def test_hours_and_prices_in_utc_go_on_each_customers_own_clock(zoned):
    rows = [(customer, "2009-06-02T05:00Z", 103, 100) for customer in ("Mesa", "Pine")]
    prices = write_rows([("2009-06-02T05:00Z", 20, 1)], "date,index_1,index_2", "prices.csv")
    everyone(zoned, rows, IN_UTC, prices=prices)
    assert placed(zoned, JUNE) == [("Mesa", "2009-06-01", 23), ("Pine", "2009-06-02", 1)]
    assert bills(zoned) == {"Mesa": 66, "Pine": 66}


def test_a_remedy_for_the_file_of_prices_names_its_own_option(ledger, cli):
    meter = write_rows([("Mesa", f"{DAY} 01:00", 103, 100)], IN_UTC)
    prices = write_rows([(f"{DAY} 01:00", 1, 20, 1)], "date,HE,index_1,index_2", "prices.csv")
    command = "imbalance", "import", meter, "--prices", prices
    assert "--price-ignore HE" in cli(*command, status=1).stderr
    cli(*command, "--price-ignore", "HE")
    assert bills(ledger) == {"Mesa": 66}


def test_a_zone_that_is_given_holds_for_all(zoned):
    rows = [(customer, "2009-06-02T05:00Z", 103, 100) for customer in ("Mesa", "Pine")]
    everyone(zoned, rows, IN_UTC, timezone="UTC", index_1=1, index_2=1)
    assert placed(zoned, JUNE) == [("Mesa", "2009-06-02", 5), ("Pine", "2009-06-02", 5)]


def test_a_new_customer_is_told_how_to_get_a_zone_of_its_own(zoned):
    rows = [(customer, "2009-06-02T05:00Z", 103, 100) for customer in ("Mesa", "Yew")]
    flat = {"index_1": 10, "index_2": 1}
    with pytest.raises(Refused, match="import 'Yew' alone, with --customer Yew"):
        everyone(zoned, rows, IN_UTC, **flat)
    everyone(zoned, rows, IN_UTC, customer="Yew", timezone="America/Chicago", **flat)
    everyone(zoned, rows, IN_UTC, **flat)
    assert placed(zoned, JUNE) == [("Mesa", "2009-06-01", 23), ("Yew", "2009-06-01", 24)]


def test_a_legal_name_finds_its_partys_hours_and_a_slip_is_a_doubt(ledger):
    ledger.post([{"type": "PartyRegistered", "party": "Mesa", "legal_name": "Town of Mesa"}])
    everyone(ledger, BOTH)
    legal = [("TOWN OF MESA", *BOTH[0][1:])]
    assert everyone(ledger, legal).entries == everyone(ledger, legal, customer="mesa").entries == []
    with pytest.raises(Refused, match="is repeated"):
        everyone(ledger, [*BOTH, *legal])
    slip = [("Pine Co-op", DAY, 2, 103, 100, 10, 9)]
    with pytest.raises(Refused, match="near-name"):
        everyone(ledger, slip)
    everyone(ledger, slip, words={"Pine Co-op": "Pine"})
    assert bills(ledger) == {"Mesa": 33, "Pine": 88}


@pytest.mark.parametrize(
    ("row", "told"),
    [
        (("", DAY, 1, 1, 1, 1, 1), "line 4, field customer: It is blank"),
        (("Yew", DAY, 1, "", 1, 1, 1), "line 4, field taken_mw: It is blank"),
        (("Yew", DAY, 25, 1, 1, 1, 1), "line 4, field hour: There is no hour 25"),
    ],
)
def test_one_customers_fault_posts_nothing(ledger, row, told):
    ledger.init()
    with pytest.raises(Refused, match=told):
        everyone(ledger, [*BOTH, row])
    assert bills(ledger) == {}


def test_another_customers_blank_figure_does_not_stop_the_one_that_is_picked(ledger):
    everyone(ledger, [*BOTH, ("Yew", DAY, 1, "", 1, 1, 1)], customer="Pine")
    assert bills(ledger) == {"Pine": 55}


def test_the_command_needs_a_customer_only_where_the_file_has_none(ledger, cli):
    bare = write_rows([BOTH[0][1:]])
    assert "--customer NAME" in cli("imbalance", "import", bare, status=1).stderr
    cli("imbalance", "import", write_rows(BOTH, WHOSE))
    assert bills(ledger) == {"Mesa": 33, "Pine": 55}


@pytest.mark.parametrize("by_form", [False, True])
def test_the_api_and_the_form_import_every_customer(ledger, by_form):
    imported(ledger, [("2009-05-01", 1, 1, 1, 1, 1)], customer="Mesa")
    desk = Portal(ledger, "Mesa").client("desk")
    file = {"path": ("meter.csv", Path(write_rows(BOTH, WHOSE)).read_bytes())}
    if by_form:
        blank = {"customer": "", "timezone": ""}
        page = desk.post("/do/imbalance-import", files=file, data=blank, follow_redirects=True)
        assert "Read 1 hour of Pine" in text_of(page)
        desk.post(f"{page.url.path}/confirm", data=hidden_fields(page))
    else:
        assert desk.post("/api/v1/imbalance/import", files=file).status_code == 201
    assert bills(ledger) == {"Mesa": 33, "Pine": 55}


BALANCE = (
    '"Balancing Authority","Data Date","Hour Number","Local Time at End of Hour",'
    '"UTC Time at End of Hour","Demand Forecast (MW)","Demand (MW)","Net Generation (MW)",'
    '"Demand (MW) (Imputed)","Demand (MW) (Adjusted)","Region"'
)
NAMED = "--column", "taken_mw=Demand (MW)", "--column", "scheduled_mw=Demand Forecast (MW)"
PRICED = *NAMED, "--index-1", "10", "--index-2", "9"
CHICAGO = "--timezone", "America/Chicago"


def balance_rows(authority, day, offsets):
    """Invented, in the layout of EIA-930. `offsets` has the hours behind UTC as each hour ends."""
    midnight = dt.datetime.fromisoformat(day)
    for hour, offset in enumerate(offsets, 1):
        utc = midnight + dt.timedelta(hours=offsets[0] + hour)
        times = (f"{at:%m/%d/%Y %I:%M:%S %p}" for at in (utc - dt.timedelta(hours=offset), utc))
        mw = f'"{1000 + hour:,}"'
        yield authority, f"{midnight:%m/%d/%Y}", hour, *times, '"1,000"', mw, 7, "", mw, "SE"


def imbalances(ledger, month):
    return [(str(row.date), row.hour, row.imbalance_mw) for row in hours_of(ledger, month)]


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--customer", "Mesa"),
        CHICAGO,
        (*CHICAGO, "--utc"),
        (*CHICAGO, "--ignore", "Hour Number"),
        ("--column", "date=Data Date"),
        ("--column", "date=Local Time at End of Hour", "--ignore", "Hour Number"),
        ("--column", "date=UTC Time at End of Hour", "--ignore", "Hour Number", *CHICAGO),
    ],
)
def test_a_balance_file_loads_with_its_two_columns_named(ledger, cli, options):
    file = write_rows(balance_rows("ABC", "2020-07-01", [5] * 24), BALANCE)
    cli("imbalance", "import", file, *PRICED, *options)
    assert imbalances(ledger, "2020-07") == [("2020-07-01", n, n) for n in range(1, 25)]
    assert [*bills(ledger, "2020-07")] == ["Mesa" if "Mesa" in options else "ABC"]


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--utc",), CHICAGO),
        (("--ignore", "Hour Number"), CHICAGO),
        (("--column", "date=Local Time at End of Hour", *CHICAGO), ("--ignore", "Hour Number")),
        (("--column", "date=UTC Time at End of Hour", *CHICAGO), ("--ignore", "Hour Number")),
        ((), CHICAGO),
    ],
)
def test_each_remedy_loads_the_day_on_which_the_clocks_go_back(ledger, cli, options, remedy):
    file = write_rows(balance_rows("ABC", "2020-11-01", [5] + [6] * 24), BALANCE)
    command = "imbalance", "import", file, *PRICED, *options
    told = cli(*command, status=1).stderr
    assert "1 fault" in told
    assert remedy[0] in told
    cli(*command, *remedy)
    assert imbalances(ledger, "2020-11") == [("2020-11-01", n, n) for n in range(1, 26)]


def test_a_balance_file_goes_by_utc_for_a_customer_with_a_clock(ledger, cli):
    imported(ledger, [("2020-05-01", 1, 1, 1, 1, 1)], customer="XYZ", timezone="America/Denver")
    rows = [*balance_rows("ABC", "2020-07-02", [5]), *balance_rows("XYZ", "2020-07-02", [5])]
    command = "imbalance", "import", write_rows(rows, BALANCE), *PRICED
    assert "No row is for 'Mesa'" in cli(*command, "--customer", "Mesa", status=1).stderr
    cli(*command)
    assert placed(ledger, "2020-07") == [("ABC", "2020-07-02", 1), ("XYZ", "2020-07-01", 24)]
