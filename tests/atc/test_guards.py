"""What may not be said of a path."""

import pytest

from gridledger import Refused
from tests.support.events import funded, reversal
from tests.support.paths import SUMMER, aside, counterflow, limit, on_path, rated, schedule, service


def notice(name, type_="RolloverDeclined", **fields):
    return {"type": type_, "date": "2009-07-01", "service": name, **fields}


NOMOGRAM = on_path("NomogramSet", date="2009-01-01", non_simultaneous_mw=9, simultaneous_mw=10)


@pytest.mark.parametrize(
    ("events", "field", "message"),
    [
        ([limit("outage", 5) | {"path": "PP"}], "path", "Did you mean 'P'?"),
        ([counterflow(5) | {"path": "PP"}], "path", "There is no path 'PP'"),
        ([rated(5, "2010-01-01"), rated(6, "2010-01-01")], "ttc_mw", "It is 6 here, but 5"),
        ([rated(-5)], "ttc_mw", "out of range"),
        ([rated(5, "2010-01-01", timezone="UTC")], "timezone", "but America/Denver"),
        ([rated(5, timezone="Mountain time")], "timezone", "no time zone"),
        ([limit("outage", 5, end="2009-06-30")], "end", "not after the start"),
        ([limit("outage", 5, end="2009-07-02T10:00Z")], "end", "UTC offset"),
        ([aside("cbm", 5)], "customer", "on request only"),
        ([aside("native_load", 5, firm=False)], "firm", "always firm"),
        ([aside("grandfathered", 5, firm=False)], "firm", "no non-firm capacity"),
        ([aside("other", 5, "X", firm=False)], "firm", "no non-firm capacity"),
        ([limit("outage", 5), limit("outage", 5, end="2009-07-09")], "end", "Keep the one"),
        ([NOMOGRAM], "simultaneous_mw", "swapped"),
        ([on_path("PathUprated", upgrade="U9", added_mw=5)], "upgrade", "no upgrade 'U9'"),
        ([schedule(5)], "service", "exactly one holder"),
        ([schedule(5, service="X")], "service", "no service 'X'"),
        ([schedule(5, set_aside="X")], "set_aside", "no set-aside 'X'"),
        ([schedule(101, service="S")], "mw", "more than the 100 MW"),
        ([schedule(5, service="S", end="2009-09-01")], "end", "for each month"),
        ([schedule(5, service="ELSEWHERE")], "path", "It is on 'Q'"),
        ([counterflow(5), counterflow(6, date="2009-07-02")], "date", "overlaps"),
        ([on_path("CapacityReleased", service="S", mw=101, **SUMMER)], "mw", "more than"),
        ([notice("ELSEWHERE")], "service", "no rollover right"),
        ([notice("X")], "service", "no service 'X'"),
        ([notice("S"), notice("S", date="2009-07-02")], "service", "already decided"),
        ([notice("S", "RolloverExercised", renewal="X")], "renewal", "no service 'X'"),
        ([reversal("rating")], "reverses", "cannot stand"),
    ],
)
def test_a_fault_is_refused_and_nothing_is_posted(ledger, events, field, message):
    stored = [
        *(rated(id="rating", timezone="America/Denver"), aside("other", 1)),
        *(service("S", 100, end="2009-12-31"), service("ELSEWHERE", 9) | {"path": "Q"}),
    ]
    head = ledger.post(stored).positions[-1]
    with pytest.raises(Refused) as refusal:
        ledger.post(events)
    (fault,) = refusal.value.faults
    assert fault.field == field
    assert message in str(fault)
    assert ledger.view().position == head


def test_an_upgrade_that_a_later_rating_includes_is_pointed_out(ledger):
    receipt = ledger.post([rated(), funded(), on_path("PathUprated", upgrade="U1", added_mw=5)])
    assert any("the rating of 2009-01-01 is taken to include it" in w for w in receipt.warnings)
