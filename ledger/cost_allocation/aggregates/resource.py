"""A designated resource: the upgrades that it needs, and the waivers decided for it."""

from ledger.core.days import NEVER, Day
from ledger.core.money import cents_if_given, exact, to_cents
from ledger.core.parameters import Parameters
from ledger.cost_allocation.aggregates.siting import siting
from ledger.cost_allocation.events import resources
from ledger.cost_allocation.rules import deadlines, safe_harbor
from ledger.cost_allocation.rules.deadlines import Dated, Deadline
from ledger.parameters.aggregates import parameters_in
from ledger.store.aggregate import Aggregate
from ledger.store.entry import in_date_order, of_type
from ledger.store.view import LogView, once_a_view


class ResourceAggregate(Aggregate, kind=resources.RESOURCE):
    def as_resource(self, parameters: Parameters) -> safe_harbor.Resource | None:
        """None until it is designated. The constants are those of its first designation."""
        dated = in_date_order(self.entries)
        designations = of_type(dated, resources.ResourceDesignated)
        if not designations:
            return None
        day, first = designations[0][0].day, designations[0][1]
        upgrades = {
            e.upgrade: safe_harbor.Needed(
                entry.day,
                e.upgrade,
                to_cents(e.cost),
                cents_if_given(e.annual_rr),
                siting(e.cost, e.zone, e.benefits) if e.zone else None,
                entry.position,
                e.circuit,
                e.service,
            )
            for entry, e in designations
        }
        decisions = tuple(
            safe_harbor.Decision(
                entry.day, e.condition, cents_if_given(e.amount) if e.granted else 0, entry.position
            )
            for entry, e in of_type(dated, resources.WaiverDecided)
        )
        return safe_harbor.Resource(
            first.resource,
            first.customer,
            day,
            exact(first.commitment_years),
            exact(first.dependable_mw),
            exact(first.requested_mw),
            exact(first.existing_mw),
            exact(first.peak_mw),
            safe_harbor.limits_on(parameters, day),
            upgrades,
            decisions,
        )

    def waiver_deadlines(self, parameters: Parameters) -> list[Deadline]:
        """Each clock stops at the first event that answers it. A decision implies a submission."""
        designated, notice = NEVER, None
        requested: dict[str, Dated] = {}
        submitted: dict[str, Dated] = {}
        for entry in in_date_order(self.entries):
            event = entry.event
            if isinstance(event, resources.ResourceDesignated):
                designated = min(designated, entry.day)
            elif isinstance(event, resources.WaiverEvent):
                asking = isinstance(event, resources.WaiverRequested)
                (requested if asking else submitted).setdefault(
                    event.condition, Dated(entry.day, entry.position)
                )
            elif isinstance(event, resources.SafeHarborNoticeGiven):
                notice = notice or Dated(entry.day, entry.position)
        return list(
            deadlines.waiver_deadlines(designated, notice, requested, submitted, parameters)
        )


def resource_in(log: LogView, name: str, as_of: Day = NEVER) -> safe_harbor.Resource | None:
    state = every_resource(log).get(name)
    days = [entry.day for entry in state.entries if entry.day <= as_of] if state else []
    return _resource_after(log, name, max(days)) if days else None


@once_a_view
def every_resource(log: LogView) -> dict[str, ResourceAggregate]:
    return log.get_all(ResourceAggregate)


@once_a_view
def _resource_after(log: LogView, name: str, day: Day) -> safe_harbor.Resource | None:
    """A close asks as of many days, and few of them differ."""
    state = every_resource(log)[name]
    dated = (entry for entry in state.entries if entry.day <= day)
    return ResourceAggregate.of(state.id, dated).as_resource(parameters_in(log))
