"""An aggregate study closes once, and each request belongs to one study and one customer."""

from collections.abc import Iterator

from ledger.core.errors import given, nearest, quoted
from ledger.core.wording import Message
from ledger.crediting.aggregates.costs import costs_in
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import StudyAggregate, studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import SERVICE, AggregateStudyClosed
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    only_one,
)
from ledger.store.entry import of_type


def check_study(study: StudyAggregate, batch: Batch) -> Iterator[Objection]:
    what = f"Study {quoted(study.name)} has already closed"
    yield from only_one(study, AggregateStudyClosed, "study", what)
    if not study.closings:
        yield from _leaves_no_service_without_impacts(study, batch)
    for entry, event in study.closings[-1:]:
        for row in event.impacts:
            request, service = studies_in(batch.view).requests[row.service], given(row.service)
            if request.study != study.name:
                problem = Message(
                    "Service {} is already in study {}.", service, quoted(request.study)
                )
                yield Objection(entry, "impacts", problem, "A request belongs to one study.")
            elif request.customer != row.customer:
                both = f"{quoted(request.customer)} and {quoted(row.customer)}"
                problem = Message("Service {} has two customers, {}.", service, both)
                yield Objection(entry, "impacts", problem, "Give it the same one on each row.")
        for name in sorted({row.upgrade for row in event.impacts} if entry.source else ()):
            is_funded = batch.get(UpgradeAggregate, name).first_funded is not None
            if not (is_funded or costs_in(batch.view).in_base_plan(name)):
                hint = nearest(name, batch.names("upgrade"))
                batch.warn(entry, f"Upgrade {quoted(name)} is not funded yet. {hint}".strip())


def _leaves_no_service_without_impacts(study: StudyAggregate, batch: Batch) -> Iterator[Objection]:
    being_reversed = [target for _, target in batch.reversals if target.stream == study.id]
    for _, event in of_type(being_reversed, AggregateStudyClosed):
        for name in sorted(
            {row.service for row in event.impacts} - studies_in(batch.view).requests.keys()
        ):
            for entry, service in batch.get(ServiceAggregate, name).commencements:
                if not (service.impacts or service.por):
                    problem = f"Service {quoted(name)} has its impacts from this study alone."
                    yield Objection(entry, "impacts", problem, "Give it impacts of its own.")


def studied_services(study: StudyAggregate, batch: Batch) -> set[str]:
    services = {SERVICE.of(row.service) for _, event in study.closings for row in event.impacts}
    return batch.stored.existing(services)
