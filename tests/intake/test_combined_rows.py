"""Rows that make one event, and OASIS exports."""

import pytest

from commands.catalog.values import File
from commands.intake import read_files
from ledger.core.errors import Source
from tests.support.events import ROOT
from tests.support.files import fields_of, places, read, told

STUDY = "type,date,study,service,customer,upgrade,impact_mw\n"
OASIS = "ASSIGNMENT_REF,CUSTOMER_CODE,CAPACITY_GRANTED,rate,SERVICE_INCREMENT,TS_CLASS,START_TIME,STOP_TIME,STATUS\n"  # noqa: E501
SAMPLES = [ROOT / "docs" / "samples" / f"oasis-{name}.csv" for name in ("reservations", "impacts")]


def impact(upgrade="U1", mw="5", date="2006-06-01", study="AS1"):
    return f"AggregateStudyClosed,{date},{study},N1,A,{upgrade},{mw}\n"


def batch(**files):
    return read_files(File(name, text.encode()) for name, text in files.items())


def reservation(increment, start, stop, ts_class="FIRM", status="CONFIRMED", **file_options):
    return read(f"{OASIS}1,A,5,9,{increment},{ts_class},{start},{stop},{status}\n", **file_options)


def test_a_study_s_rows_combine_wherever_they_are_and_may_leave_repeats_blank():
    draft = batch(a=STUDY + impact() + impact(study="AS2"), b=STUDY + impact("U2", date=""))
    found = {e["study"]: [row["upgrade"] for row in e["impacts"]] for e in fields_of(draft)}
    assert found == {"AS1": ["U1", "U2"], "AS2": ["U1"]}


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (impact("U0", "lots"), "impact_mw"),
        (impact("U0", "7654321"), "impact_mw"),
        (impact("U0", ""), "impact_mw"),
        (impact("U0", date="2006-06-02"), "date"),
        (impact("U0", date="June"), "date"),
        (impact("U2", "6"), "impacts"),
    ],
)
def test_a_fault_in_a_combined_event_is_at_the_row_that_has_it(row, field):
    assert places(read(STUDY + impact() + impact("U2") + row + impact("U3"))) == [(4, field)]


def test_rows_of_other_types_combine_only_if_all_their_names_agree():
    text = "date,service,upgrade,cost,zone,benefits_zone,mw_miles\n"
    text += "".join(f"2007-01-01,N1,{u},9,Z1,{z},5\n" for u in ("U1", "U2") for z in ("Z1", "Z2"))
    events = fields_of(read(text, type="CreditsPutInRates"))
    assert [(e["upgrade"], len(e["benefits"])) for e in events] == [("U1", 2), ("U2", 2)]


def test_overlapping_files_of_one_batch_do_not_double_an_impact():
    draft = batch(a=STUDY + impact(), b=STUDY + impact() + impact("U2"))
    assert len(fields_of(draft)[0]["impacts"]) == 2
    assert "b: skipped 1 row that another file gives." in draft.notes


@pytest.mark.parametrize("order", [1, -1])
def test_an_export_and_its_impacts_post_as_services(order):
    draft = read_files(SAMPLES[::order])
    assert fields_of(draft) == [
        {
            **{"date": "2009-06-01", "end": "2009-08-31", "requested": "2009-04-15"},
            **{"service": "880101", "customer": "WINDCO", "kind": "short_term_firm"},
            **{
                "mw": "50",
                "rate": "1100",
                "impacts": [{"upgrade": "U1", "response_factor": "0.2"}],
            },
        },
        {
            **{"date": "2009-07-14T14:00:00-05:00", "end": "2009-07-14T18:00:00-05:00"},
            **{"service": "880102", "customer": "TRADER", "kind": "non_firm"},
            **{"mw": "25", "rate": "2.5", "rate_per": "hour", "requested": "2009-07-14"},
            "impacts": [{"upgrade": "U1", "response_factor": "0.12"}],
        },
    ]
    assert "skipped 1 reservation not confirmed: 1 REFUSED" in told(draft)
    assert "impacts and rates of 1 unconfirmed reservation" in told(draft)


def test_a_fault_in_the_second_file_is_reported_there():
    export = SAMPLES[0].read_text()
    draft = batch(
        a=export, b="service,rate,upgrade,impact_mw\n880101,-1,U1,1\n880102,1,U1,1\n7,1,U1,1"
    )
    assert [(f.source, f.field) for f in draft.faults] == [
        (Source("b", 2), "rate"),
        (Source("b", 4), "service"),
    ]


def test_the_second_file_may_give_the_rate_s_own_unit():
    export = f"{OASIS}1,A,5,,DAILY,FIRM,20090601000000CD,20090603000000CD,CONFIRMED\n"
    (service,) = fields_of(batch(a=export, b="service,rate,rate_per\n1,12000,year\n"))
    assert (service["rate"], service["rate_per"]) == ("12000", "year")


@pytest.mark.parametrize(
    ("increment", "stop", "end", "kind"),
    [
        ("DAILY", "20090102000000PS", "2009-01-01", "short_term_firm"),
        ("DAILY", "20090101240000PS", "2009-01-01", "short_term_firm"),
        ("WEEKLY", "20090107235959PS", "2009-01-07", "short_term_firm"),
        ("MONTHLY", "12/1/2009 0:00", "2009-11-30", "short_term_firm"),
        ("YEARLY", "20100101000000PS", "2009-12-31", "long_term_firm"),
    ],
)
def test_a_stop_time_is_exclusive_and_a_firm_year_is_long_term(increment, stop, end, kind):
    (service,) = fields_of(reservation(increment, "20090101000000PS", stop))
    assert (service["date"], service["end"], service["kind"]) == ("2009-01-01", end, kind)


def test_a_daily_service_must_start_at_midnight_in_the_provider_s_zone():
    times = "DAILY", "20090601050000UT", "20090602050000UT"
    assert sorted(places(reservation(*times))) == [(2, "date"), (2, "end")]
    (service,) = fields_of(reservation(*times, timezone="America/Chicago"))
    assert (service["date"], service["end"]) == ("2009-06-01", "2009-06-01")


def test_an_oasis_time_keeps_its_offset():
    (service,) = fields_of(reservation("HOURLY", "19960212145530PS", "19960212170000MD"))
    assert service["date"] == "1996-02-12T14:55:30-08:00"
    assert service["end"] == "1996-02-12T17:00:00-06:00"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"status": "CONFIRMD"}, "STATUS"),
        ({"status": ""}, "STATUS"),
        ({"ts_class": "TTC"}, "kind"),
        ({"increment": ""}, "rate_per"),
        ({"increment": "SEASONAL"}, "rate_per"),
        ({"stop": ""}, "end"),
        ({"stop": "20090602000000XX"}, "end"),
    ],
)
def test_a_reservation_that_is_unclear_is_refused(change, field):
    usual = {"increment": "DAILY", "start": "20090601000000CD", "stop": "20090602000000CD"}
    assert places(reservation(**usual | change)) == [(2, field)]
