"""A path is rated before anything else is said of it, and what is named on it is there.

A service or an upgrade may be reversed under the rows that name it. Reports pass over those rows,
so only new ones are judged for that.
"""

from collections.abc import Iterator
from itertools import pairwise

from ledger.atc import events as atc
from ledger.atc.aggregates import PathAggregate, RolloverAggregate, SchedulesAggregate, path_in
from ledger.core.clock import clock_of
from ledger.core.days import date_of
from ledger.core.doubts import DoubtKind
from ledger.core.errors import nearest, quoted
from ledger.core.names import folded
from ledger.core.wording import with_terms
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.checks.service import COMMENCE_IT
from ledger.crediting.checks.upgrade import FUND_IT
from ledger.crediting.events import ServiceCommenced
from ledger.crediting.rules.model import LONG_TERM
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.posting.objections import (
    REMOVE_OR_REVERSE,
    agree_in_batch,
)
from ledger.store.entry import Entry, where

RATE_IT = "Post its PathRated first, or in the same batch."


def check_path(stream: PathAggregate, batch: Batch) -> Iterator[Objection]:
    path = path_in(batch.view, stream.name)
    if not path.ratings:
        for entry in path.entries:
            yield from batch.unknown(entry, "path", "path", path.name, RATE_IT)
        return
    for field in ("ttc_mw", "trm_mw", "cbm_mw", "phase_shifter", "timezone"):
        yield from agree_in_batch(path, atc.PathRated, field, lambda e: e.date)
    yield from agree_in_batch(path, atc.PathUprated, "added_mw", lambda e: e.upgrade)
    for field in ("limit_mw", "end"):
        yield from agree_in_batch(path, atc.PathLimited, field, lambda e: (e.cause, e.date))
    yield from agree_in_batch(path, atc.LoopFlowObserved, "flow_mw", lambda e: e.date)
    for field in ("flow_mw", "etc_mw", "end"):
        yield from agree_in_batch(path, atc.LoopFlowStudied, field, lambda e: e.date)
    for field in ("non_simultaneous_mw", "simultaneous_mw", "end"):
        yield from agree_in_batch(path, atc.NomogramSet, field, lambda e: e.date)
    for field in ("mw", "purpose", "firm", "end"):
        yield from agree_in_batch(
            path, atc.CapacitySetAside, field, lambda e: (e.set_aside, e.date)
        )
    yield from _one_clock(path)
    yield from _non_firm_set_asides(path)
    yield from _upgrades_are_known(path, batch)
    releases = [pair for pair in path.events(atc.CapacityReleased) if pair[0].source]
    yield from _no_overlaps([(entry, event, event.service) for entry, event in releases])
    for entry, event in releases:
        yield from _within_its_service(entry, event, event.service, batch)


def _one_clock(path: PathAggregate) -> Iterator[Objection]:
    zoned = [(entry, event.timezone) for entry, event in path.ratings if event.timezone]
    for entry, zone in zoned[1:]:
        if zone != zoned[0][1]:
            problem = f"It is {zone} here, but {zoned[0][1]} at {where(zoned[0][0])}."
            yield Objection(entry, "timezone", problem, "A path has one. Reverse the other.")


def _non_firm_set_asides(path: PathAggregate) -> Iterator[Objection]:
    """C 3(b)(ii). A stored one stands, and a row of 0 MW ends it."""
    for entry, event in path.events(atc.CapacitySetAside):
        if entry.source and event.mw and not event.firm and event.purpose != "network":
            problem = f"Attachment C sets aside no non-firm capacity for {event.purpose} service."
            remedy = with_terms(
                "Leave it out if the capacity is firm, or else post a `non_firm` service."
            )
            yield Objection(entry, "firm", problem, remedy)


def _upgrades_are_known(path: PathAggregate, batch: Batch) -> Iterator[Objection]:
    for entry, event in path.events(atc.PathUprated):
        funding = batch.get(UpgradeAggregate, event.upgrade)
        if funding.first_funded is None:
            if entry.source:
                yield from batch.unknown(entry, "upgrade", "upgrade", event.upgrade, FUND_IT)
        elif entry.source and (upgrade := funding.as_upgrade(batch.view)):
            later = [rated.day for rated, _ in path.ratings if rated.day > upgrade.in_service]
            if later:
                batch.warn(
                    entry,
                    f"{quoted(event.upgrade)} is in service from {date_of(upgrade.in_service)}"
                    f", so the rating of {date_of(min(later))} is taken to include it.",
                )


def check_schedules(schedules: SchedulesAggregate, batch: Batch) -> Iterator[Objection]:
    path = path_in(batch.view, schedules.name)
    if not path.ratings:
        for entry in schedules.entries:
            yield from batch.unknown(entry, "path", "path", schedules.name, RATE_IT)
        return
    held = schedules.events(atc.CapacityScheduled)
    yield from _no_overlaps([(at, e, e.service) for at, e in held if e.service])
    yield from _no_overlaps([(at, e, e.set_aside) for at, e in held if e.set_aside])
    yield from _no_overlaps(
        [(at, e, e.tag) for at, e in schedules.events(atc.CounterflowScheduled)]
    )
    for entry, event in held:
        if event.service is not None:
            yield from _within_its_service(entry, event, event.service, batch)
        elif event.set_aside not in path.set_asides:
            problem = f"{quoted(schedules.name)} has no set-aside {quoted(event.set_aside)}."
            hint = nearest(str(event.set_aside), path.set_asides)
            yield Objection(entry, "set_aside", problem, f"{hint}Post its CapacitySetAside.")


def check_rollover(rollover: RolloverAggregate, batch: Batch) -> Iterator[Objection]:
    for entry in rollover.entries[1:]:
        problem = f"Its rollover is already decided ({where(rollover.entries[0])})."
        yield Objection(entry, "service", problem, REMOVE_OR_REVERSE)
    service = _commenced(rollover.name, batch)
    for entry in rollover.entries[:1]:
        if service is None:
            yield from batch.unknown(entry, "service", "service", rollover.name, COMMENCE_IT)
        elif service.kind not in LONG_TERM or service.end is None:
            problem = f"{quoted(rollover.name)} has no rollover right."
            remedy = "Only long-term service with an end has one. To stop any, post ServiceEnded."
            yield Objection(entry, "service", problem, remedy)
        elif isinstance(entry.event, atc.RolloverExercised):
            name = entry.event.renewal
            if (renewal := _commenced(name, batch)) is None:
                yield from batch.unknown(entry, "renewal", "service", name, COMMENCE_IT)
            elif renewal.day() <= service.day():
                problem = f"{quoted(name)} starts no later than the service that it renews."
                yield Objection(entry, "renewal", problem, "Check whether they are swapped.")


def _commenced(service: str, batch: Batch) -> ServiceCommenced | None:
    found = batch.get(ServiceAggregate, service).commencements
    return found[0][1] if found else None


def _within_its_service(
    entry: Entry, event: atc.CapacityScheduled | atc.CapacityReleased, name: str, batch: Batch
) -> Iterator[Objection]:
    service = _commenced(name, batch)
    if service is None:
        yield from batch.unknown(entry, "service", "service", name, COMMENCE_IT)
    elif folded(service.path or "") != folded(event.path) or service.mw is None:
        actual = f"It is on {quoted(service.path)}." if service.path else "It names no path."
        yield Objection(entry, "path", f"{quoted(name)} is not on this path.", actual)
    elif event.mw > service.mw:
        problem = f"It is more than the {service.mw} MW that {quoted(name)} reserves."
        yield Objection(entry, "mw", problem, "Check the figure and the service.")
    elif (event.end and event.end.toordinal() < service.day()) or (
        service.end and entry.day > service.end.toordinal()
    ):
        batch.doubt(entry, DoubtKind.DATE, "date", f"It lies outside the term of {quoted(name)}.")


def _no_overlaps(rows: list[tuple[Entry, atc.ForAPeriod, str]]) -> Iterator[Objection]:
    """A later row replaces an earlier, so within one batch the order of rows would matter."""
    clock = clock_of("UTC")
    periods = sorted(
        (holder, *clock.period(event.date, event.end), index)
        for index, (_, event, holder) in enumerate(rows)
    )
    for (holder, _, stop, first), (other, start, _, second) in pairwise(periods):
        if holder == other and start < stop:
            problem = f"It overlaps {where(rows[first][0])}, which is also for {quoted(holder)}."
            yield Objection(rows[second][0], "date", problem, "Give each time once in a batch.")


CHECKS = [
    Check(atc.PATH, check_path),
    Check(atc.SCHEDULES, check_schedules),
    Check(atc.ROLLOVER, check_rollover),
]
