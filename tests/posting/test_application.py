"""The ledger as a user of the eventsourcing library would drive it."""

from decimal import Decimal

import pytest
from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import Projection, ProjectionRunner
from eventsourcing.system import Follower, NotificationLogReader, SingleThreadedRunner, System

import gridledger
from ledger.events.registry import event_types
from ledger.events.stored import reader_of, text_of
from tests.support.events import case_events, funded, paid, roll_in


def test_the_ledger_is_an_application_of_the_library():
    assert issubclass(gridledger.Ledger, Application)


@pytest.mark.both_databases
def test_the_notification_log_gives_every_event_in_order_under_its_fixed_name(ledger):
    funding, payment = ledger.post([funded(), paid("1")]).positions
    select = ledger.notification_log.select
    section = select(start=funding, limit=10)
    topics = {item.id: item.topic for item in section}
    assert topics == {funding: "UpgradeFunded", payment: "CreditPaid"}
    assert [item.id for item in select(funding, 10, inclusive_of_start=False)] == [payment]
    assert ledger.mapper.to_domain_event(section[1]).event.amount == Decimal("1.00")
    read = NotificationLogReader(ledger.notification_log, section_size=40).read(start=1)
    assert [item.id for item in read] == list(range(1, payment + 1))
    assert [item.id for item in select(1, 9, None, ["CreditPaid"])] == [payment]


@pytest.mark.both_databases
def test_the_repository_gives_the_state_of_an_upgrade_a_study_and_a_service(ledger):
    ledger.post(case_events("example-3"))
    upgrade = ledger.repository.get("upgrade/U1")
    assert (upgrade.given.annual_rr_cents, upgrade.given.rating_mw) == (100_000_000, 100)
    assert [event.sponsor for _, event in upgrade.fundings] == ["PS1", "PS2"]
    ((_, closing),) = ledger.repository.get("study/AS2").closings
    assert [(row.customer, row.impact_mw) for row in closing.impacts] == [("D", 20)]
    ((_, commenced),) = ledger.repository.get("service/NITS-E").commencements
    assert commenced.customer == "E"
    with pytest.raises(AggregateNotFoundError):
        ledger.repository.get("upgrade/U2")


def test_a_reversed_event_leaves_the_state_but_not_its_earlier_versions(ledger):
    funding, rolled_in = ledger.post([funded(), roll_in("2010-01-01")]).positions
    (voided,) = ledger.reverse(rolled_in, reason="Too early").positions
    states = [
        ledger.repository.get("upgrade/U1", version=at) for at in (funding, rolled_in, voided)
    ]
    found = [(len(one.roll_ins), one.version) for one in states]
    assert found == [(0, funding), (1, rolled_in), (0, voided)]


class Received(POPOTrackingRecorder):
    """A view of what each payee was paid."""

    def __init__(self):
        super().__init__()
        self.payments = {}


class Payments(Projection):
    topics = ("CreditPaid", "EventReversed")

    def process_event(self, entry, tracking):
        if entry.type == "CreditPaid":
            self.view.payments[entry.position] = entry.event.amount
        else:
            self.view.payments.pop(entry.event.reverses, None)
        self.view.insert_tracking(tracking)


@pytest.mark.both_databases
def test_a_stock_projection_follows_the_log_as_another_program_posts(ledger, db):
    _, first = ledger.post([funded(), paid("1.00", id="P1")]).positions
    with ProjectionRunner(
        application_class=gridledger.Ledger,
        projection_class=Payments,
        view_class=Received,
        env={"GRIDLEDGER_DB": db},
    ) as runner:
        runner.wait(first, timeout=30)
        assert runner.view.payments == {first: Decimal("1.00")}
        corrected, reversal = ledger.correct("P1", {"amount": "2.00"}, reason="Misread").positions
        runner.wait(reversal, timeout=30)
        assert runner.view.payments == {corrected: Decimal("2.00")}
        runner.app.close()


def test_the_librarys_own_ways_to_write_are_refused_in_words(ledger):
    (position,) = ledger.post([funded()]).positions
    (entry,) = ledger.events.get("upgrade/U1")
    for write in (
        lambda: ledger.save(ledger.repository.get("upgrade/U1")),
        lambda: ledger.events.put([entry]),
        lambda: ledger.take_snapshot("upgrade/U1"),
    ):
        with pytest.raises(gridledger.LedgerError, match=r"Ledger\.post|snapshots"):
            write()
    assert ledger.recorder.max_notification_id() == position


def test_a_system_is_told_to_use_a_projection(db):
    system = System(pipes=[[gridledger.Ledger, Follower]])
    with pytest.raises(gridledger.LedgerError, match="ProjectionRunner"):
        SingleThreadedRunner(system, env={"GRIDLEDGER_DB": db})


@pytest.mark.parametrize("event_type", event_types().values(), ids=event_types())
def test_an_event_reads_back_as_it_was_posted(event_type):
    event = event_type.model_validate(event_type.example)
    back = reader_of(event_type)(text_of(event))
    assert (back.model_dump(), text_of(back)) == (event.model_dump(), text_of(event))
