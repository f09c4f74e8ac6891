"""The factors that a service or a study takes by its points are there.

A service may be posted before its factors, with a warning: a report that needs them then stops. A
study's impacts fix who funds what, so it is never left without.
"""

from collections.abc import Iterator

from ledger.core.errors import quoted
from ledger.core.wording import Message, Run, with_terms
from ledger.crediting.aggregates.routes import posted_factors
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import StudyAggregate, studies_in
from ledger.crediting.aggregates.upgrade import every_upgrade
from ledger.crediting.events import ROUTED, STUDY, UPGRADE, AggregateStudyClosed, StudyImpact
from ledger.crediting.rules.model import Service, Upgrade
from ledger.crediting.rules.routes import deciding_days
from ledger.factors.aggregates import MissingFactor, factors_in
from ledger.posting.batch import Batch, Objection
from ledger.store.aggregate import Aggregate
from ledger.store.view import LogView, once_a_view

_POST_THEM = "Check the point, or post factors that have it, first or in the same batch."


def check_route(state: ServiceAggregate, batch: Batch) -> Iterator[Objection]:
    for entry, event in state.commencements:
        if event.por is None or event.impacts:
            continue
        requests = studies_in(batch.view).requests
        if event.mw is None and state.name not in requests:
            yield Objection(entry, "mw", "Service between two points needs it.", "Give the MW.")
        service = state.as_service(requests, posted_factors(batch.view))
        if entry.source is None or service is None or not (found := _missing(service, batch.view)):
            continue
        if factors_in(batch.view).in_force(found.upgrade, found.month):
            field = "por" if found.point == event.por else "pod"
            yield Objection(entry, field, _problem(found), _POST_THEM)
        elif found.upgrade not in (told := _told(batch.view)):
            told.add(found.upgrade)
            warning = Message(
                "{} has no response factors for {}, and its credits need them now. {} posts them.",
                quoted(found.upgrade),
                found.month,
                Run("factors import"),
            )
            batch.warn(entry, warning)


def _missing(service: Service, log: LogView) -> MissingFactor | None:
    """The first that it lacks as it starts. A point that is unknown comes before any other."""
    if (route := service.route) is None:
        return None
    lacking = None
    for upgrade in _upgrades(log):
        for day in deciding_days(service, upgrade, max(service.first, upgrade.live_from)):
            try:
                route.factor(upgrade.name, day)
            except MissingFactor as error:
                if factors_in(log).in_force(upgrade.name, day):
                    return error
                lacking = lacking or error
    return lacking


@once_a_view
def _upgrades(log: LogView) -> list[Upgrade]:
    return [one for state in every_upgrade(log).values() if (one := state.as_upgrade(log))]


@once_a_view
def _told(_: LogView) -> set[str]:
    """The upgrades that this batch has been warned of. An export has thousands of rows."""
    return set()


def check_routed_study(study: StudyAggregate, batch: Batch) -> Iterator[Objection]:
    for entry in study.entries:
        # Another subject's event may hold the same rows, but only a close has them worked out.
        rows = getattr(entry.event, "impacts", ())
        routed = any(isinstance(row, StudyImpact) and row.por for row in rows)
        if routed and not isinstance(entry.event, AggregateStudyClosed):
            problem = "Only a study's close takes its impacts from points."
            yield Objection(entry, "impacts", problem, with_terms("Give `impact_mw`."))
    for entry, event in study.closings[-1:]:
        problems = set()
        for row in event.impacts:
            try:
                if row.por and row.pod:
                    posted_factors(batch.view).between(row.upgrade, row.por, row.pod, entry.day)
            except MissingFactor as error:
                problems.add(_problem(error))
        yield from (Objection(entry, "impacts", one, _POST_THEM) for one in sorted(problems))


def routed_studies(_: Aggregate, batch: Batch) -> set[str]:
    """The streams that a change of factors or of the threshold can undermine."""
    return _resting_on_factors(batch.view)


@once_a_view
def _resting_on_factors(log: LogView) -> set[str]:
    if not log.names(ROUTED):
        return set()
    studies = {one.study for one in studies_in(log).requests.values() if one.route}
    funded = filter(UPGRADE.holds, log.streams_naming("study", studies))
    return {*map(STUDY.of, studies), *funded}


def _problem(error: MissingFactor) -> str:
    lacks = f"The point {quoted(error.point)} has no factor on {quoted(error.upgrade)}"
    return f"{lacks} in {error.month}. {error.cause}".strip()
