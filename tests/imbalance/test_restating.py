"""Importing again, restating, and where prices come from."""

import pytest

from gridledger import LedgerError, Refused
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from tests.support.events import funded, reversal
from tests.support.meters import HEADINGS, bill_of, hours_of, imported, write_rows

DAY, JUNE = "2009-06-01", "2009-06"
NO_PRICES = "date,hour,taken_mw,scheduled_mw"


def two_hours(second_mw):
    """Each MW above the schedule costs 110% of 10."""
    return [(DAY, 1, 103, 100, 10, 9), (DAY, 2, second_mw, 100, 10, 9)]


@pytest.mark.both_databases
def test_restated_hours_replace_the_earlier_even_going_back_and_known_at_shows_each_bill(ledger):
    positions = []
    for mw in ("104", "106", "104.", "106."):
        positions += imported(ledger, two_hours(mw), accept="superseded").positions
        assert imported(ledger, two_hours(f"{mw[:3]}.00"), customer=" c").entries == []
    assert [bill_of(ledger, JUNE, known_at=at).total for at in positions] == [77, 99, 77, 99]


def test_a_restatement_posts_only_what_changed_and_says_what_the_bill_was(ledger):
    imported(ledger, two_hours(104))
    receipt = imported(ledger, two_hours(106))
    assert [row["hour"] for row in receipt.entries[0].data["hours"]] == [2]
    assert receipt.notes == [
        "Read 2 hours of C: 1 restated, 1 unchanged.",
        "The bill for 2009-06 is 99.00, where it was 77.00.",
    ]


def test_reversing_a_restatement_brings_back_the_earlier_hours(ledger):
    imported(ledger, two_hours(104))
    ledger.post([reversal(imported(ledger, two_hours(106)).positions[0])])
    assert bill_of(ledger, JUNE).total == 77
    imported(ledger, two_hours(106))
    assert bill_of(ledger, JUNE).total == 77
    imported(ledger, two_hours(106), replace=True)
    assert bill_of(ledger, JUNE).total == 99


def test_a_dry_run_tells_the_bill_and_posts_nothing(ledger):
    imported(ledger, two_hours(104))
    assert "would be 99.00" in imported(ledger, two_hours(106), dry_run=True).notes[-1]
    assert bill_of(ledger, JUNE).total == 77


def test_a_month_changes_its_clock_only_by_being_replaced(ledger):
    imported(ledger, two_hours(104))
    with pytest.raises(Refused, match="--replace"):
        imported(ledger, two_hours(104), timezone="UTC")
    receipt = imported(ledger, two_hours(104)[1:], timezone="UTC", replace=True)
    assert receipt.warnings[0] == "--replace removes 1 hour of 2009-06 that the file lacks."
    assert bill_of(ledger, JUNE).total == 44
    assert imported(ledger, two_hours(104)[1:], replace=True).entries == []


def test_a_file_without_prices_keeps_the_ledgers_but_cannot_add_hours(ledger):
    imported(ledger, two_hours(104))
    imported(ledger, [(DAY, 2, 106, 100)], NO_PRICES)
    assert bill_of(ledger, JUNE).total == 99
    with pytest.raises(Refused, match="line 2, field index_1: There is none for hour 3"):
        imported(ledger, [(DAY, 3, 106, 100)], NO_PRICES)


def test_prices_may_come_from_options_or_an_hourly_file(ledger):
    rows = [row[:4] for row in two_hours(104)]
    imported(ledger, rows, NO_PRICES, index_1="20", index_2="-3")
    assert [row.amount for row in hours_of(ledger, JUNE)] == [66, 88]
    prices = write_rows([(DAY, 2, 1, 30), (DAY, 1, 40, 1)], "date,hour,index_1,index_2", "p.csv")
    imported(ledger, rows, NO_PRICES, prices=prices)
    assert [row.amount for row in hours_of(ledger, JUNE)] == [132, 132]
    with pytest.raises(Refused, match="Add them to the file of prices"):
        imported(ledger, [(DAY, 3, 1, 1)], NO_PRICES, prices=prices)
    with pytest.raises(LedgerError, match="given twice"):
        imported(ledger, two_hours(104), prices=prices)


def test_rows_of_other_customers_are_left_out(ledger):
    rows = [("D", DAY, 1, 109, 100, 10, 9), ("c", DAY, 1, 103, 100, 10, 9)]
    assert "left out 1 row" in imported(ledger, rows, f"customer,{HEADINGS}").notes[0]
    assert bill_of(ledger, JUNE).total == 33
    with pytest.raises(Refused, match="No row is for 'E'"):
        imported(ledger, rows, f"customer,{HEADINGS}", customer="E")


def test_every_fault_is_told_at_its_line(ledger):
    rows = [(DAY, 1, "", 1, 1, 1), (DAY, 2, 1, "lots", 1, 1), (DAY, 3, 1, 1, 1, "")]
    with pytest.raises(Refused) as refusal:
        imported(ledger, [*rows, (DAY, 4, "2e6", 1, 1, 1), (DAY, 5, 1, 1, 1, 1)])
    places = [(fault.source.line, fault.field) for fault in refusal.value.faults]
    assert places == [(2, "taken_mw"), (3, "scheduled_mw"), (4, "index_2"), (5, "taken_mw")]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--timezone", "America/Denvr"], 1, "Did you mean 'America/Denver'?"),
        (["--column", "taken_mw"], 2, "FIELD=HEADING"),
        (["--column", "took=Load"], 1, "no field 'took'"),
        (["--prices", "absent.csv", "--ignore", "index_1", "--ignore", "index_2"], 1, "absent.csv"),
    ],
)
def test_a_wrong_option_is_named(cli, options, status, message):
    file = write_rows(two_hours(104))
    result = cli("imbalance", "import", file, "--customer", "C", *options, status=status)
    assert message in result.stderr


def test_posted_events_may_not_give_an_hour_twice_or_one_that_the_day_lacks(ledger):
    def metered(hour, taken_mw):
        row = {"hour": hour, "taken_mw": taken_mw, "scheduled_mw": 1, "index_1": 1, "index_2": 1}
        return {"type": "EnergyMetered", "date": DAY, "customer": "C", "hours": [row]}

    with pytest.raises(Refused, match="Hour 1 of 2009-06-01 is also at"):
        ledger.post([metered(1, 5), metered(1, 6)])
    with pytest.raises(Refused, match="There is no hour 25"):
        ledger.post([metered(25, 5)])


def test_meter_data_stales_no_checkpoint(ledger):
    (before,) = ledger.post([funded()]).positions
    imported(ledger, two_hours(104), customer="PS1")
    view = ledger.view()
    assert view.position > before
    assert touched(Market(view), view.changes_since(before)) == {}
