"""A service commences once, agrees with its study, and loads upgrades that exist."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import request_of, studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.checks.upgrade import FUND_IT
from ledger.crediting.events import (
    ResponseFactorSet,
    ServiceCommenced,
    ServiceEnded,
)
from ledger.crediting.rules.model import NETWORK
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    agree_in_batch,
    newest,
    only_one,
)
from ledger.store.entry import Entry

COMMENCE_IT = "Post its ServiceCommenced first, or in the same batch."


def check_service(state: ServiceAggregate, batch: Batch) -> Iterator[Objection]:
    commenced = state.commencements
    for entry, event in commenced:
        yield from _agrees_with_study(state, entry, event, batch)
        for row in event.impacts:
            yield from upgrade_is_known(entry, "impacts", row.upgrade, batch)
    if len(commenced) == len(state.entries) == 1:
        return
    name = quoted(state.name)
    yield from only_one(state, ServiceCommenced, "service", f"{name} has already commenced")
    yield from only_one(state, ServiceEnded, "service", f"{name} has already ended")
    service = commenced[0][1] if commenced else None
    yield from _ends_within_its_term(state, service, batch)
    yield from _factors_apply(state, service, batch)


def _agrees_with_study(
    state: ServiceAggregate, entry: Entry, event: ServiceCommenced, batch: Batch
) -> Iterator[Objection]:
    request = request_of(batch.view, state.name)
    if request is None:
        if not (event.impacts or event.por or event.path or state.name in batch.faulty_names):
            batch.warn(entry, f"{quoted(state.name)} has no impacts, and no study names it yet.")
        return
    blamed = newest(entry, studies_in(batch.view).closed[request.study])
    own = blamed is entry
    service, study = f"Service {quoted(state.name)}", f"study {quoted(request.study)}"
    if entry.day < request.closed:
        problem = (
            f"{service} starts on {date_of(entry.day)}, before {study} closed on "
            f"{date_of(request.closed)}."
        )
        yield Objection(blamed, "date", problem, "Check both dates.")
    if event.customer != request.customer:
        problem = (
            f"{service} commences for {quoted(event.customer)}, but {study} has it for "
            f"{quoted(request.customer)}."
        )
        yield Objection(blamed, "customer" if own else "impacts", problem, "Make them agree.")
    if event.impacts:
        problem = f"{service} has impacts of its own and impacts in {study}."
        yield Objection(blamed, "impacts", problem, "Leave them to the study.")
    if event.requested is not None and event.requested.toordinal() != request.closed:
        batch.warn(entry, f"Its request date is the close of {study}, not {event.requested}.")


def _ends_within_its_term(
    state: ServiceAggregate, service: ServiceCommenced | None, batch: Batch
) -> Iterator[Objection]:
    for entry in state.endings:
        if service is None:
            yield from batch.unknown(entry, "service", "service", state.name, COMMENCE_IT)
        elif entry.day < service.day():
            remedy = "If it never ran, reverse its ServiceCommenced instead."
            yield Objection(entry, "date", f"It is before the start, {service.date}.", remedy)
        elif service.end is not None and entry.day > service.end.toordinal():
            remedy = "To extend a service, post a new one."
            yield Objection(entry, "date", f"Its term ends earlier, {service.end}.", remedy)


def _factors_apply(
    state: ServiceAggregate, service: ServiceCommenced | None, batch: Batch
) -> Iterator[Objection]:
    yield from agree_in_batch(
        state, ResponseFactorSet, "response_factor", lambda event: (event.upgrade, event.month)
    )
    for entry, event in state.events(ResponseFactorSet):
        yield from upgrade_is_known(entry, "upgrade", event.upgrade, batch)
        if service is None and state.name not in studies_in(batch.view).requests:
            yield from batch.unknown(entry, "service", "service", state.name, COMMENCE_IT)
        elif service is not None and service.kind == NETWORK:
            batch.warn(entry, "A response factor changes nothing for network service.")


def upgrade_is_known(entry: Entry, field: str, name: str, batch: Batch) -> Iterator[Objection]:
    if (
        batch.get(UpgradeAggregate, name).first_funded is None
        and name not in studies_in(batch.view).services_on
    ):
        yield from batch.unknown(entry, field, "upgrade", name, FUND_IT)
