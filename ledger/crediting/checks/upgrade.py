"""An upgrade: its terms, its funding, and what may happen to it."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from ledger.core.days import date_of, month_of, years_after
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.core.money import dollars, total, trimmed
from ledger.core.wording import Message, Run, Term, joined
from ledger.crediting.aggregates.study import studies_in
from ledger.crediting.aggregates.upgrade import FundingTerms, UpgradeAggregate, assignments_among
from ledger.crediting.events import (
    REVISABLE,
    TERMS,
    CreditsAssigned,
    RollIn,
    UpgradeFunded,
    UpgradeTermsRevised,
)
from ledger.crediting.rules.assignments import hands
from ledger.crediting.rules.funding import stakes, undesignated
from ledger.crediting.rules.model import Upgrade
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    doubt_a_fraction,
    newest,
    only_one,
)
from ledger.store.entry import Entry, where
from ledger.store.view import LogView

FUND_IT = "Post its UpgradeFunded first, or in the same batch."


def check_upgrade(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    if state.first_funded is None:
        for entry in state.entries:
            yield from batch.unknown(entry, "upgrade", "upgrade", state.name, FUND_IT)
        return
    yield from _terms_agree(state)
    yield from _terms_are_whole(state, state.terms(batch.view), batch)
    yield from _one_way_of_funding(state, batch)
    yield from only_one(state, RollIn, "upgrade", f"{quoted(state.name)} is already rolled in")
    if upgrade := state.as_upgrade(batch.view):
        yield from _within_its_life(state, upgrade, batch)
        yield from _revisions_look_forward(state, batch.view)
        yield from _refunds_are_covered(state, upgrade)
        yield from _assignors_hold_a_right(state, upgrade, batch)


def _terms_agree(state: UpgradeAggregate) -> Iterator[Objection]:
    for term in TERMS:
        given = [(e, v) for e, f in state.fundings if (v := getattr(f, term)) is not None]
        for entry, value in given[1:]:
            if value != given[0][1]:
                problem = f"It is {value} here, but {given[0][1]} at {where(given[0][0])}."
                remedy = Message(
                    "Make the terms agree. To mend a posted term, use {}, which changes every "
                    "event that has it. To change it from a date, post UpgradeTermsRevised.",
                    Run("correct"),
                )
                yield Objection(entry, term, problem, remedy)
    stored = [event for entry, event in state.fundings if entry.source is None]
    if stored and all(event.device is None for event in stored):
        for entry, event in state.fundings:
            if event.device:
                problem = f"{quoted(state.name)} was first funded as an ordinary upgrade."
                yield Objection(entry, "device", problem, "Reverse and replace that event.")


def _terms_are_whole(
    state: UpgradeAggregate, terms: FundingTerms, batch: Batch
) -> Iterator[Objection]:
    entry, event = state.fundings[0]
    # What a present worth or a resource lacks to give an annual RR is told by name.
    sources = terms.annual_rr_cents, terms.present_worth_cents, terms.resource
    needed = {
        "annual_rr": any(source is not None for source in sources),
        "in_service": terms.in_service is not None,
        "service_life_years": terms.service_life_years is not None,
    }
    if event.sponsor is not None:
        needed["rating_mw"] = terms.rating_mw is not None
    if terms.repayment:
        needed = {"in_service": terms.are_whole}
    remedy = Message("An upgrade's first UpgradeFunded gives {}.", joined(", ", map(Term, needed)))
    if event.sponsor is not None and not terms.repayment and not needed["annual_rr"]:
        remedy += Message(" If its owner repays it, give {} instead.", Term("repayment"))
    for term, is_given in needed.items():
        if not is_given and state.name not in batch.faulty_names:
            problem = Message("{} has no {}.", quoted(state.name), Term(term))
            yield Objection(entry, term, problem, remedy)


def _one_way_of_funding(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    (first_entry, first), *others = state.fundings
    for entry, event in others:
        if first.sponsor is None or event.sponsor is None:
            funder = f"study {quoted(first.study)}" if first.study else "sponsors"
            funder = f"resource {quoted(first.resource)}" if first.resource else funder
            problem = f"{quoted(state.name)} is funded by {funder} ({where(first_entry)})."
            field = "study" if event.study else "resource" if event.resource else "sponsor"
            remedy = "An upgrade has sponsors or one study, or else one resource."
            yield Objection(entry, field, problem, remedy)
    if first.study is None:
        return
    if first.study not in studies_in(batch.view).closed:
        remedy = "Post its AggregateStudyClosed first, or in the same batch."
        yield from batch.unknown(first_entry, "study", "study", first.study, remedy)
    elif not studies_in(batch.view).founders(first.study, state.name, bool(first.device)):
        problem = f"No request in study {quoted(first.study)} loads {quoted(state.name)}."
        yield Objection(first_entry, "study", problem, "Check the study's impacts and signs.")


def _within_its_life(
    state: UpgradeAggregate, upgrade: Upgrade, batch: Batch
) -> Iterator[Objection]:
    roll_ins = state.roll_ins
    for entry in roll_ins:
        if entry.day > upgrade.life_ends:
            life = "term of repayment" if upgrade.is_advance else "service life"
            problem = f"The {life} ended before it, on {date_of(upgrade.life_ends)}."
            yield Objection(entry, "date", problem, "Check the date, or remove the roll-in.")
        elif entry.day == upgrade.life_ends and not upgrade.is_advance:
            batch.warn(entry, "The service life ends that same day, so the owner pays nothing.")
        elif later := [one.day for one in upgrade.stated if one.is_advice and one.day > entry.day]:
            cause = (
                f"Credits are advised for later months, from {month_of(min(later)).label}. Unless "
                "those advices are reversed, they fall due on top of what the owner pays."
            )
            batch.doubt(entry, DoubtKind.DATE, "date", cause)
    for entry in state.entries:
        if entry.day > upgrade.abandoned and upgrade.cause in ("abandonment", "repayment"):
            yield from _only_a_refund(entry, upgrade)
        elif entry.day > upgrade.ends and entry not in roll_ins:
            problem = (
                f"The {entry.type} of {date_of(entry.day)} is after crediting on "
                f"{quoted(state.name)} ends, on {date_of(upgrade.ends)}."
            )
            blamed = newest(entry, *roll_ins[:1]) if upgrade.rolled_in else entry
            yield Objection(blamed, "date", problem, "Check both dates.")
        elif entry.day < upgrade.funded_on and entry not in roll_ins:
            problem = f"It is before the first funding, on {date_of(upgrade.funded_on)}."
            yield Objection(entry, "date", problem, "Check the date.")


def _only_a_refund(entry: Entry, upgrade: Upgrade) -> Iterator[Objection]:
    """What was posted before the abandonment was known stays, and the rules pass over it."""
    event = entry.event
    is_refund = isinstance(event, UpgradeFunded) and (event.amount or 0) < 0
    if entry.source is not None and not is_refund:
        problem = f"{quoted(upgrade.name)} was abandoned on {date_of(upgrade.abandoned)}."
        yield Objection(entry, "date", problem, "Check both dates. Only a refund can follow.")


def _revisions_look_forward(state: UpgradeAggregate, log: LogView) -> Iterator[Objection]:
    """A revision may not reach back before its own date."""
    revisions = sorted(state.events(UpgradeTermsRevised), key=lambda pair: pair[0].day)
    for day, group in groupby(revisions, key=lambda pair: pair[0].day):
        same_day = list(group)
        for term in REVISABLE:
            giving = [entry for entry, event in same_day if getattr(event, term) is not None]
            for entry in giving[1:]:
                problem = f"It is already revised on that date ({where(giving[0])})."
                yield Objection(entry, term, problem, "Reverse the other in the same batch.")
        earlier = [e for e in state.entries if e.day < day or isinstance(e.event, UpgradeFunded)]
        if (before := UpgradeAggregate.of(state.id, earlier).as_upgrade(log)) is None:
            continue
        remedy = "To correct the past, reverse the UpgradeFunded and replace it."
        for entry, event in same_day:
            start = event.in_service.toordinal() if event.in_service else before.in_service
            years = event.service_life_years
            if event.in_service is not None and day > min(start, before.in_service):
                problem = "An in-service date can be revised only until it arrives."
                yield Objection(entry, "in_service", problem, remedy)
            elif day > before.life_ends or (years and years_after(start, years) < day):
                problem = "The service life would have ended before this revision."
                yield Objection(entry, "date", problem, remedy)


def _refunds_are_covered(state: UpgradeAggregate, upgrade: Upgrade) -> Iterator[Objection]:
    by_position = {entry.position: entry for entry in state.entries}
    for day, sponsor, cents, position in upgrade.payments:
        # What was paid before an assignment is no longer the assignor's to take back.
        if cents < 0 and (held := stakes(upgrade, day, day).get(sponsor, 0)) < 0:
            problem = (
                f"By {date_of(day)}, {quoted(sponsor)} is refunded {dollars(-int(held)):,} "
                "more than it has paid."
            )
            yield Objection(by_position[position], "amount", problem, "Check the amount.")


def _assignors_hold_a_right(
    state: UpgradeAggregate, upgrade: Upgrade, batch: Batch
) -> Iterator[Objection]:
    entries = {entry.position: entry for entry, _ in state.events(CreditsAssigned)}
    for entry in entries.values():
        doubt_a_fraction(entry, "percent", batch)
    # A founder's right outlasts its charge, so a later waiver cannot undo a sale of it.
    whole = undesignated(upgrade)
    for day, group in groupby(sorted(assignments_among(state.entries)), attrgetter("day")):
        of_day, held = list(group), stakes(whole, day, day - 1)
        funders = sorted(party for party, stake in held.items() if stake > 0)
        if hands(of_day) is None:
            problem = "On that day a right would come back to a party that assigns it."
            blamed = newest(*(entries[one.position] for one in of_day))
            yield Objection(blamed, "date", problem, "Date them a day apart.")
        for one in of_day:
            name, entry = quoted(one.assignor), entries[one.position]
            own = [other for other in of_day if other.assignor == one.assignor]
            if one.assignor not in (*funders, *(other.assignee for other in of_day)):
                problem = f"{name} holds no funder's right on {date_of(day)}."
                remedy = f"The funders then are: {', '.join(funders)}."
                yield Objection(entry, "assignor", problem, remedy)
            elif (part := total(other.part for other in own)) > 1:
                problem = f"One right is assigned twice on that day: {trimmed(part * 100)}% in all."
                remedy = "Give percents that add up to no more than 100, or keep one."
                yield Objection(entry, "date", problem, remedy)
