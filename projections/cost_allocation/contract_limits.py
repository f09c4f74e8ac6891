"""What a study's requests get of each facility that a contract limits."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.money import trimmed
from ledger.cost_allocation.aggregates import study as studied
from ledger.cost_allocation.aggregates.study import ContractLimit
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.contract_limits import Grant
from ledger.crediting.aggregates.study import StudyAggregate
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    OnlyStudy,
    aggregates_of,
    as_of_title,
    nothing_to_explain,
    spelt,
)
from projections.crediting.explain.wording import explanation
from projections.report.options import AsOf, OnlyParty
from projections.report.steps import Step, cited, lines, number
from projections.report.table import Column, Table
from projections.settlement.inputs import Market


class ContractShare(NamedTuple):
    """Each row is one request on one facility.

    Fields:
        facility: A contract limits this facility.
        requested: The request was made on this day, which sets its place in the queue.
        impact_mw: The request needs this many MW of the facility.
        allocated_mw: The request gets this many MW.
    """

    study: str
    facility: str
    service: str
    customer: str
    requested: dt.date
    impact_mw: Annotated[Decimal, Column("Impact MW")]
    allocated_mw: Annotated[Decimal, Column("Allocated MW")]


def contract_limits(
    log: LogView, *, as_of: AsOf = None, study: OnlyStudy = None, party: OnlyParty = None
) -> Table[ContractShare]:
    """Each request's part of a contractually limited facility, first come, first served."""
    market = Market(log, as_of, needs_rate=False)
    rows = (
        ContractShare(
            *(name, limit.facility, grant.claim.service, grant.claim.customer),
            *(date_of(grant.claim.made), trimmed(grant.claim.mw), trimmed(grant.mw)),
        )
        for name, limit, grant in _grants(market, study, party)
    )
    title = as_of_title("Contractual limits", market)
    return Table(ContractShare, rows, title, group_by="facility", notes=market.notes)


def explain_contract_limits(
    log: LogView,
    *,
    study: Annotated[str, "The study."],
    as_of: AsOf = None,
    party: OnlyParty = None,
) -> Table[Step]:
    """What the earlier requests leave to each request on a contractually limited facility."""
    market = Market(log, as_of, needs_rate=False)
    steps = [_step(limit, grant) for _, limit, grant in _grants(market, study, party)]
    if not steps:
        raise nothing_to_explain(study, "has no such request on a contractual limit", market)
    steps[0] = steps[0]._replace(reading=readings.CONTRACT_QUEUE.wording)
    return explanation(f"Contractual limits in study {study}", steps, market)


def _grants(
    market: Market, study: str | None, party: str | None
) -> list[tuple[str, ContractLimit, Grant]]:
    party = spelt(market, party)
    return [
        (name, limit, grant)
        for name, state in aggregates_of(market, StudyAggregate, study).items()
        for limit in studied.contract_limits(state)
        for grant in limit.grants
        if party in (None, grant.claim.customer)
    ]


def _step(limit: ContractLimit, grant: Grant) -> Step:
    claim, day, left_mw, wanted_mw = grant
    needed, left, wanted = map(number, (claim.mw, left_mw, wanted_mw))
    working = lines(
        f"It was requested on {date_of(claim.made)}, and needs {needed} MW.",
        f"Available, less what earlier requests hold on {date_of(day)}: "
        f"{number(limit.available_mw)} − {number(limit.available_mw - left_mw)} = {left}",
        f"The requests of its day need {wanted} MW: {left} × {needed} ÷ {wanted}"
        * (wanted_mw > max(left_mw, claim.mw)),
    )
    name, at = f"{claim.service} on {limit.facility}", cited([limit.position, claim.position])
    return Step(name, working, f"{trimmed(grant.mw):,f} MW", "Z1 III.b", "", at)
