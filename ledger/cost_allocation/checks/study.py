"""A study's Z1 inputs are whole and agree. A breach of its calendar is only warned of."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.core.errors import nearest, quoted
from ledger.core.money import dollars, round_half_up, total
from ledger.cost_allocation.aggregates.shares import shares_of
from ledger.cost_allocation.aggregates.study import (
    ClosedStudy,
    SharedStudy,
    assessed_in,
    delivered_study,
    has_inputs,
    study_calendar,
)
from ledger.cost_allocation.checks.deadlines import warn_of_breaches
from ledger.cost_allocation.events import studies
from ledger.cost_allocation.rules.study import ALL_SUMMERS, Assessment, missing_summers
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import StudyAggregate, request_of, studies_in
from ledger.crediting.aggregates.upgrade import every_upgrade
from ledger.crediting.events import UPGRADE, ServiceCommenced
from ledger.parameters.aggregates import parameters_in
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    doubt_a_fraction,
    newest,
    one_for_each,
    only_one,
)
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView

_REQUEST_IT = "Post its ServiceRequested, dated by the study's close."
_COUNTED_AT_THE_CLOSE = (
    studies.RequestWithdrawn,
    studies.RedispatchChosen,
    studies.UpgradeEstimated,
    studies.ContractLimitFound,
)


def resting_on(study: StudyAggregate, batch: Batch) -> set[str]:
    """A late withdrawal or estimate can take away what an UpgradeFunded rests on."""
    if study.name not in assessed_in(batch.view):
        return set()
    return batch.stored.existing(batch.stored.streams_naming("study", [study.name]))


def reassessed(_: Aggregate, batch: Batch) -> set[str]:
    """A choice of Reading can leave an upgrade with no request to bear its cost."""
    before, after = studies_in(batch.stored), studies_in(batch.view)
    return {
        UPGRADE.of(upgrade)
        for name, study in assessed_in(batch.view).items()
        for upgrade in study.impacts
        if name in before.closed
        and before.founders(name, upgrade, False) != after.founders(name, upgrade, False)
    }


def check_inputs(study: StudyAggregate, batch: Batch) -> Iterator[Objection]:
    if not has_inputs(study):
        return
    name = quoted(study.name)
    yield from only_one(study, studies.OpenSeasonOpened, "study", f"{name} already has a season")
    yield from only_one(study, studies.ImpactStudyDelivered, "study", f"{name} was delivered")
    yield from one_for_each(study.events(studies.ServiceRequested), "service", lambda e: e.service)
    yield from one_for_each(study.events(studies.RequestWithdrawn), "service", lambda e: e.service)
    agreements = study.events(studies.StudyAgreementExecuted)
    yield from one_for_each(agreements, "agreement", lambda e: (e.service, e.agreement))
    estimates = study.events(studies.UpgradeEstimated)
    yield from one_for_each(estimates, "upgrade", lambda e: (e.upgrade, e.date))
    for entry, _ in estimates:
        doubt_a_fraction(entry, "discount_rate_percent", batch)
    requests = {e.service: entry for entry, e in study.events(studies.ServiceRequested)}
    yield from _requests_come_first(study, requests, batch)
    limits = study.events(studies.ContractLimitFound)
    yield from one_for_each(limits, "facility", lambda e: (e.facility, e.date))
    for entry, limit in limits:
        for service in (row.service for row in limit.impacts if row.service not in requests):
            yield from _not_requested(entry, "impacts", service, study, requests, batch)
    if delivered := delivered_study(study):
        yield from _table_fits_requests(delivered, study, batch)
        for assessment in delivered.upgrades.values():
            yield from _no_summer_is_missing(delivered, assessment)
    warn_of_breaches(study, study_calendar(study, parameters_in(batch.view)), batch)
    if closed := assessed_in(batch.view).get(study.name):
        for entry in study.entries:
            if entry.day > closed.closed.day and _is_too_late(entry, closed):
                _after_the_close(entry, study.name, closed, batch)
        _warn_of_the_unsigned(study, closed, batch)
        yield from _table_fits_requests(closed, study, batch)
        yield from _estimates_can_be_shared(closed, {e.position: e for e in study.entries}, batch)


def _is_too_late(entry: Entry, closed: ClosedStudy) -> bool:
    """Whether it would have moved a cost, had it been dated by the close."""
    if isinstance(entry.event, studies.StudyAgreementExecuted):
        return closed.is_left_out(entry.event.service)
    return isinstance(entry.event, _COUNTED_AT_THE_CLOSE)


def _after_the_close(entry: Entry, study: str, closed: ClosedStudy, batch: Batch) -> None:
    """A withdrawal leaves its share to nobody, whether it or the close is posted second."""
    told = f"Study {quoted(study)} closed on {date_of(closed.closed.day)}, so this moves no cost."
    event, source = entry.event, newest(entry, closed.closed).source
    if not (source and isinstance(event, studies.RequestWithdrawn)):
        batch.warn(entry, told)
    elif loss := _left_to_nobody(event.service, entry.day, closed, batch.view):
        cause = (
            f"{quoted(event.service)} is withdrawn on {event.date}. {told} Unless its service "
            f"runs, nobody will bear {loss.words}."
        )
        kind, accepting = DoubtKind.WITHDRAWN, "posts it, and leaves that sum unrecovered"
        doubt = Doubt(kind, source, "date", cause, loss.amount, [skipping(kind)], accepting)
        batch.doubts.append(doubt)
    else:
        batch.warn(entry, told)


class _Loss(NamedTuple):
    words: str
    amount: Decimal | None


def _left_to_nobody(service: str, day: Day, closed: ClosedStudy, log: LogView) -> _Loss | None:
    """The rest of its term's charges. With no estimate, a cost is unknown until it is funded."""
    if (term := closed.terms.get(service)) is None:
        return None
    shares = (share for share in shares_of(log, NEVER) if share.service == service)
    ahead = [one for share in shares for one in share.stretches(day, term.request.stop)]
    if cents := total(one.over_its_days(one.allocated - one.in_rates) for one in ahead):
        first, last = min(one.first for one in ahead), max(one.stop for one in ahead) - 1
        monthly = total(one.allocated - one.in_rates for one in ahead if one.first == first)
        span = f"from {date_of(first)} to {date_of(last)}"
        words = f"its {dollars(round_half_up(monthly)):,} a month, {span}"
        return _Loss(words, dollars(round_half_up(cents)))
    for upgrade, table in closed.impacts.items():
        is_costed = upgrade in closed.upgrades or upgrade in every_upgrade(log)
        if service in table and not is_costed and closed.impact_mw(service, upgrade) > 0:
            return _Loss(f"its share of {quoted(upgrade)}, which has no cost yet", None)
    return None


def _warn_of_the_unsigned(state: StudyAggregate, closed: ClosedStudy, batch: Batch) -> None:
    """The first agreement of a kind makes that kind needed of every request."""
    if not (left_out := set(filter(closed.is_left_out, closed.terms))):
        return
    before = assessed_in(batch.stored).get(state.name)
    for service in sorted(name for name in left_out if not (before and before.is_left_out(name))):
        told = f"{quoted(service)} lacks a study agreement at the close, so it bears no cost."
        batch.warn(newest(*state.entries), told)


def _requests_come_first(
    study: Aggregate, requests: dict[str, Entry], batch: Batch
) -> Iterator[Objection]:
    for entry in study.entries:
        if not isinstance(event := entry.event, studies.RequestEvent):
            continue
        request = requests.get(event.service)
        if request is None:
            yield from _not_requested(entry, "service", event.service, study, requests, batch)
        elif entry.day < request.day:
            problem = f"It is before the request was made, on {date_of(request.day)}."
            yield Objection(entry, "date", problem, "Check both dates.")


def _not_requested(
    entry: Entry, field: str, service: str, study: Aggregate, known: Iterable[str], batch: Batch
) -> Iterator[Objection]:
    if service not in batch.faulty_names:
        problem = f"Study {quoted(study.name)} has no request {quoted(service)}."
        hint = batch.hint(f"request in {study.name}", service, known)
        yield Objection(entry, field, problem, hint + _REQUEST_IT)


def _table_fits_requests(
    study: SharedStudy, state: StudyAggregate, batch: Batch
) -> Iterator[Objection]:
    tabled = study.tabled
    requests = {
        e.service: (entry, e.customer) for entry, e in state.events(studies.ServiceRequested)
    }
    for row in study.table:
        service = row.service
        request, customer = requests.get(service, (tabled, row.customer))
        if customer != row.customer:
            blamed = newest(request, tabled)
            problem = (
                f"Service {quoted(service)} was requested by {quoted(customer)}, "
                f"but its impacts name {quoted(row.customer)}."
            )
            field = "customer" if blamed is request else "impacts"
            yield Objection(blamed, field, problem, "Make them agree.")
        known = (
            service in study.terms or service in study.withdrawn or service in batch.faulty_names
        )
        if row.upgrade in study.upgrades and not known:
            problem = f"Service {quoted(service)} has no term to spread its cost over."
            yield Objection(tabled, "impacts", problem, _REQUEST_IT)


def _estimates_can_be_shared(
    study: ClosedStudy, entries: dict[int, Entry], batch: Batch
) -> Iterator[Objection]:
    for upgrade, assessment in study.upgrades.items():
        name, commitment = quoted(upgrade), date_of(assessment.estimate.commitment)
        entry = entries[assessment.estimate.position]
        by_summer = any(ALL_SUMMERS not in row for row in assessment.impacts.values())
        if upgrade not in study.impacts:
            hint = nearest(upgrade, study.impacts) + "Add them, or remove the estimate."
            yield Objection(entry, "upgrade", f"The study has no impacts on {name}.", hint)
        elif by_summer and not assessment.summers:
            problem = f"No summer model follows the Commitment Date of {name}, {commitment}."
            yield Objection(study.closed, "impacts", problem, "Add the impacts of a later summer.")
        elif not assessment.shares:
            batch.warn(
                entry, f"No request loads {name} after {commitment}, so none bears its cost."
            )
        yield from _no_summer_is_missing(study, assessment)


def _no_summer_is_missing(study: SharedStudy, assessment: Assessment) -> Iterator[Objection]:
    name = quoted(assessment.estimate.upgrade)
    for service, summer in missing_summers(assessment, study.terms):
        problem = f"Service {quoted(service)} has no impact on {name} for summer {summer}."
        yield Objection(study.tabled, "impacts", problem, "Add the row, with 0 if it has none.")


def check_studied_term(service: ServiceAggregate, batch: Batch) -> Iterable[Objection]:
    """Warn of a service that commences otherwise than its study assumed."""
    request = request_of(batch.view, service.name)
    if request and (assessed := assessed_in(batch.view).get(request.study)):
        for entry, event in service.commencements:
            _compare_with_its_study(entry, event, assessed, batch)
    return ()


def _compare_with_its_study(
    entry: Entry, event: ServiceCommenced, assessed: ClosedStudy, batch: Batch
) -> None:
    name, term = quoted(event.service), assessed.terms.get(event.service)
    if event.service in assessed.withdrawn:
        cause = f"{name} was withdrawn from its study, so its impacts count as zero."
        batch.doubt(entry, DoubtKind.WITHDRAWN, "service", cause)
    elif assessed.is_left_out(event.service):
        batch.warn(entry, f"{name} lacks a study agreement, so its impacts count as zero.")
    elif term is not None and (
        entry.day != term.first or (event.end and event.end.toordinal() + 1 != term.request.stop)
    ):
        span = f"{date_of(term.first)} to {date_of(term.request.stop - 1)}"
        batch.warn(
            entry, f"Its study has {name} from {span}. No other day is charged for upgrades."
        )
