"""What cost allocation hands crediting. `ledger.crediting.aggregates.costs` describes each."""

from ledger.core.days import Day
from ledger.core.money import Exact
from ledger.cost_allocation.aggregates.avoided import cases_in, sponsor_cost
from ledger.cost_allocation.aggregates.base_plan import abandonments, first_approval
from ledger.cost_allocation.aggregates.designations import designations
from ledger.cost_allocation.aggregates.resource import resource_in
from ledger.cost_allocation.aggregates.study import assessed_in
from ledger.cost_allocation.rules.designated_requests import net_of_designated
from ledger.cost_allocation.rules.safe_harbor import directly_assigned
from ledger.cost_allocation.rules.study import Assessment
from ledger.crediting.aggregates.costs import Costs, Designated, Estimated, Happened, StudyCosts
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.rules.creditable_rr import NetCost
from ledger.crediting.rules.model import Founder, Level, Upgrade
from ledger.store.view import LogView, once_a_view


class AllocatedCosts(Costs):
    def __init__(self, log: LogView, as_of: Day) -> None:
        self._log = log
        self._as_of = as_of

    def abandoned(self, upgrade: str) -> Happened | None:
        entry = abandonments(self._log, self._as_of).get(upgrade)
        return Happened(entry.day, entry.position) if entry else None

    def in_base_plan(self, upgrade: str) -> Happened | None:
        entry = first_approval(self._log, upgrade, self._as_of)
        return Happened(entry.day, entry.position) if entry else None

    def net_of_designated(self, whole: Upgrade) -> Upgrade:
        designated = designations(self._log, str(whole.study), whole.name, self._as_of)
        return net_of_designated(whole, designated) if designated else whole

    def of_study(self, study: str) -> StudyCosts | None:
        return _study_costs(self._log).get(study)

    def net_costs(self, upgrade: str) -> list[NetCost]:
        found = ((day, sponsor_cost(self._log, upgrade, day)) for day in self._cost_days(upgrade))
        return [NetCost(day, one.net_cents, one.worth_cents, one.positions) for day, one in found]

    def of_designated(self, resource: str, upgrade: str) -> Designated | None:
        found = resource_in(self._log, resource, self._as_of)
        needed = found.upgrades.get(upgrade) if found else None
        return Designated(needed.cost_cents, needed.annual_rr_cents) if needed else None

    def assigned_part(
        self, whole: Upgrade, resource: str, impact_mw: Exact, rate: Exact
    ) -> Upgrade | None:
        found = resource_in(self._log, resource, self._as_of)
        if found is None or whole.name not in found.upgrades:
            return None
        return directly_assigned(whole, found, impact_mw, rate)

    def _cost_days(self, upgrade: str) -> list[Day]:
        """From its first deferral or displacement on, the days on which its cost can change."""
        cases = cases_in(self._log)
        days = {case.day for case in cases if case.event.requested_upgrade == upgrade}
        if not days:
            return []
        fundings = self._log.get(UpgradeAggregate, upgrade).fundings
        later = {entry.day for entry, _ in fundings if entry.day > min(days)}
        return sorted(day for day in days | later if day <= self._as_of)


@once_a_view
def _study_costs(log: LogView) -> dict[str, StudyCosts]:
    return {
        name: StudyCosts(
            {(r.service, r.upgrade): study.impact_mw(r.service, r.upgrade) for r in study.table},
            {
                upgrade: _estimated(one, study.estimates[upgrade].in_service)
                for upgrade, one in study.upgrades.items()
            },
        )
        for name, study in assessed_in(log).items()
    }


def _estimated(assessment: Assessment, in_service: Day) -> Estimated:
    """`in_service` is as first estimated, since crediting takes each revision from its date."""
    founders = tuple(
        Founder(
            *(name, term.request.customer, average_mw),
            (Level(term.first, level.payment_cents), Level(term.request.stop, 0)),
        )
        for name, (term, average_mw, _, level) in assessment.shares.items()
    )
    return Estimated(
        in_service,
        assessment.estimate.service_life_years,
        assessment.annual_rr_cents,
        assessment.present_worth_cents,
        founders,
    )
