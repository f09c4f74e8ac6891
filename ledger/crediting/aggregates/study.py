"""An aggregate study: the requests that were studied together, and their impacts."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from ledger.core.days import Day
from ledger.core.money import Exact, exact
from ledger.crediting.aggregates.costs import Costs, Estimated, costs_in
from ledger.crediting.aggregates.routes import PostedFactors, posted_factors
from ledger.crediting.events import STUDY, AggregateStudyClosed, StudyImpact
from ledger.crediting.rules.funding import loading_mw
from ledger.crediting.rules.model import Founder, Route
from ledger.factors.aggregates import MissingFactor
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view


class Request(NamedTuple):
    """A service as its study knows it. Impacts are by upgrade."""

    study: str
    closed: Day
    customer: str
    impacts_mw: dict[str, Exact]
    position: int
    route: Route | None = None


class StudyAggregate(Aggregate, kind=STUDY):
    """`closings` has one at most, once it is posted. The other entries are Attachment Z1's."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.closings: list[tuple[Entry, AggregateStudyClosed]] = []

    def apply(self, entry: Entry) -> None:
        if isinstance(entry.event, AggregateStudyClosed):
            self.closings.append((entry, entry.event))


class Studies:
    """Every closed study, with its requests by service and by upgrade."""

    def __init__(
        self, studies: Mapping[str, StudyAggregate], costs: Costs, posted: PostedFactors
    ) -> None:
        self._costs, self._posted = costs, posted
        self.closed: dict[str, Entry] = {}
        self.requests: dict[str, Request] = {}
        self.services_on: dict[str, list[str]] = {}
        closed = (study for study in studies.values() if study.closings)
        for study in sorted(closed, key=lambda study: study.closings[0][0].place):
            self._add(*study.closings[-1])

    def estimated(self, study: str | None, upgrade: str) -> Estimated | None:
        costs = self._costs.of_study(study) if study else None
        return costs.upgrades.get(upgrade) if costs else None

    def founders(self, study: str, upgrade: str, device: bool) -> tuple[Founder, ...]:
        if estimated := self.estimated(study, upgrade):
            return estimated.founders
        requests = ((name, self.requests[name]) for name in self.services_on.get(upgrade, ()))
        found = (
            Founder(name, request.customer, loading_mw(request.impacts_mw[upgrade], device))
            for name, request in requests
            if request.study == study
        )
        return tuple(founder for founder in found if founder.impact_mw)

    def _add(self, entry: Entry, event: AggregateStudyClosed) -> None:
        self.closed[event.study] = entry
        costs = self._costs.of_study(event.study)
        for row in event.impacts:
            if row.service not in self.requests:
                route = None
                if row.por and row.pod and row.mw:
                    route = Route(row.por, row.pod, exact(row.mw), self._posted)
                request = Request(event.study, entry.day, row.customer, {}, entry.position, route)
                self.requests[row.service] = request
            impacts_mw = self.requests[row.service].impacts_mw
            if row.upgrade not in impacts_mw:
                key = row.service, row.upgrade
                impacts_mw[row.upgrade] = (
                    costs.impacts_mw[key] if costs else exact(row.impact_mw or 0)
                )
                self.services_on.setdefault(row.upgrade, []).append(row.service)


@once_a_view
def every_study(log: LogView) -> dict[str, StudyAggregate]:
    """The rows that give points have their impacts worked out."""
    studies = log.get_all(StudyAggregate)
    for study in studies.values():
        for at, (entry, event) in enumerate(study.closings):
            if any(row.por for row in event.impacts):
                rows = tuple(_with_impact(row, entry.day, log) for row in event.impacts)
                study.closings[at] = entry, event.model_copy(update={"impacts": rows})
    return studies


def _with_impact(row: StudyImpact, closed: Day, log: LogView) -> StudyImpact:
    if not (row.por and row.pod and row.mw):
        return row
    factor = Decimal(0)
    # Posting refuses a missing factor, but must be able to read the study to say so.
    with suppress(MissingFactor):
        factor = posted_factors(log).response(row.upgrade, row.por, row.pod, closed).counted
    return row.model_copy(update={"impact_mw": row.mw * factor})


@once_a_view
def studies_in(log: LogView) -> Studies:
    return Studies(every_study(log), costs_in(log), posted_factors(log))


def request_of(log: LogView, service: str) -> Request | None:
    """The index says whether any study names the service, so the studies are seldom read."""
    return studies_in(log).requests.get(service) if service in _named_services(log) else None


@once_a_view
def _named_services(log: LogView) -> set[str]:
    return log.names("service")
