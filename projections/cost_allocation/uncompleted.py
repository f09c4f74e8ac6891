"""The costs of upgrades that were not completed, and what their owners are owed."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.money import dollars
from ledger.cost_allocation.aggregates.base_plan import (
    UncompletedAggregate,
    owed_cents,
)
from ledger.cost_allocation.events.base_plan import (
    OwnerReimbursed,
    UpgradeAbandoned,
)
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    aggregates_of,
    as_of_title,
    check_upgrade,
    nothing_to_explain,
)
from projections.crediting.explain.wording import explanation
from projections.report.options import AsOf, OnlyUpgrade, TheUpgrade
from projections.report.steps import Step, cited, lines
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

_COSTS = ("approvals", "studies", "construction", "other costs")


class Uncompleted(NamedTuple):
    """Each row is one abandoned upgrade.

    Fields:
        approvals: The owner spent this much on approvals.
        studies: The owner spent this much on studies.
        construction: The owner spent this much on construction.
        other_costs: The owner spent this much on anything else.
        reimbursable: The owner is entitled to this much. It is zero if the upgrade was not approved
            or the owner is at fault.
        reimbursed: The owner has been paid this much.
        outstanding: The owner is still owed this much.
    """

    upgrade: str
    owner: str
    approvals: Dollars
    studies: Dollars
    construction: Dollars
    other_costs: Annotated[Decimal, Column(total=True, optional=True)]
    reimbursable: Annotated[Decimal, Column(total=True, starts_block=True)]
    reimbursed: Dollars
    outstanding: Dollars


def uncompleted(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None
) -> Table[Uncompleted]:
    """What owners spent on upgrades that were not completed, and what is still to reimburse."""
    market = Market(log, as_of, needs_rate=False)
    found = list(_abandoned(market, upgrade))
    notes = [*market.notes, *(why for _, event, _ in found if (why := _not_owed(event)))]
    title = as_of_title("Uncompleted upgrades", market)
    return Table(Uncompleted, (row for row, _, _ in found), title, notes=notes)


def explain_uncompleted(log: LogView, *, upgrade: TheUpgrade, as_of: AsOf = None) -> Table[Step]:
    """What the owner of an uncompleted upgrade is owed, and why."""
    market = Market(log, as_of, needs_rate=False)
    for row, event, entries in _abandoned(market, upgrade):
        spent = (f"{cost:,} for {name}" for name, cost in zip(_COSTS, event.costs, strict=True))
        paid = [f"Less {e.amount:,} on {e.date}" for _, e in of_type(entries, OwnerReimbursed)]
        at = cited(entry.position for entry in entries)
        working = lines(" + ".join(spent), _not_owed(event))
        steps = [
            Step(f"Reimbursable to {row.owner}", working, f"{row.reimbursable:,}", "J VII", "", at),
            Step("Outstanding", lines(*paid) or "Nothing is paid yet.", f"{row.outstanding:,}"),
        ]
        return explanation(as_of_title(f"Uncompleted upgrade {upgrade}", market), steps, market)
    raise nothing_to_explain(upgrade, "is not abandoned", market)


def _abandoned(
    market: Market, upgrade: str | None
) -> Iterator[tuple[Uncompleted, UpgradeAbandoned, list[Entry]]]:
    check_upgrade(market, upgrade)
    for name, state in aggregates_of(market, UncompletedAggregate).items():
        entries = state.entries
        for _, event in of_type(entries, UpgradeAbandoned) if upgrade in (None, name) else ():
            owed = dollars(owed_cents(event))
            paid = sum((e.amount for _, e in of_type(entries, OwnerReimbursed)), dollars(0))
            yield (
                Uncompleted(name, event.owner, *event.costs, owed, paid, owed - paid),
                event,
                entries,
            )


def _not_owed(event: UpgradeAbandoned) -> str:
    if event.owner_at_fault:
        return f"Nothing is reimbursed for {event.upgrade}: its owner is at fault."
    if not event.approved:
        return f"Nothing is reimbursed for {event.upgrade}: the provider never approved it."
    return ""
