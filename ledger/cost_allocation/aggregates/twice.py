"""J II: an upgrade's cost is borne by base plan rates or by its funders, and never by both.

Rates bear an upgrade that is approved, and the base plan part of a designation that gives a zone.
That part comes off a bill only if the resource funds the upgrade, or is a request of the study that
does. Posting refuses any other pair, and `verify` fails on one that an earlier release let in.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import quoted
from ledger.core.wording import Message, Run
from ledger.cost_allocation.aggregates.base_plan import designated_parts, first_approval
from ledger.cost_allocation.aggregates.designations import candidates, resources_needing
from ledger.cost_allocation.aggregates.resource import every_resource
from ledger.cost_allocation.events.resources import ResourceDesignated
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.store.entry import Entry, where
from ledger.store.view import LogView


class Twice(NamedTuple):
    """From `first` up to `stop`. With no `resource`, the event `in_rates` is an approval."""

    upgrade: str
    resource: str | None
    first: Day
    stop: Day
    funding: Entry
    in_rates: Entry

    @property
    def problem(self) -> str:
        by = f"by resource {quoted(self.resource)}" if self.resource else "as a Base Plan upgrade"
        return (
            f"{quoted(self.upgrade)} is in rates {by} ({where(self.in_rates)}), and is funded too "
            f"({where(self.funding)}), so its cost is recovered twice."
        )

    @property
    def remedy(self) -> str:
        roll_in = f"post its RollIn, dated no later than {date_of(self.first)}"
        if self.resource is None:
            return (
                f"A Base Plan upgrade is never directly assigned. To move a funded one into rates, "
                f"{roll_in}. Otherwise leave out or reverse one of the two events."
            )
        return Message(
            "If the resource is a request of the study that funds it, give the designation that "
            "service. If not, leave out its zone, or {}. {} changes a posted event.",
            roll_in,
            Run("correct", "POSITION"),
        )


def borne_twice(log: LogView, state: UpgradeAggregate) -> Iterator[Twice]:
    name, funding = state.name, state.first_funded
    approval, resources = first_approval(log, name), resources_needing(log, name)
    if not (funding and (approval or resources) and (upgrade := state.as_upgrade(log))):
        return
    stop = min([upgrade.ends, upgrade.abandoned, *(entry.day for entry in state.roll_ins)])
    if approval and (first := max(approval.day, funding.day)) < stop:
        yield Twice(name, None, first, stop, funding, approval)
    # Where a resource funds it, each other resource's cost is a part of its own.
    for resource in () if upgrade.designated else resources:
        if upgrade.study and len(candidates(log, upgrade.study, name, resource)) == 1:
            continue
        days = [
            day
            for day in resource.change_days
            if any(p.upgrade == name and p.annual_rr_cents for p in designated_parts(resource, day))
        ]
        if days and (first := max(min(days), funding.day)) < stop:
            designated = every_resource(log)[resource.name].events(ResourceDesignated)
            entry = next(entry for entry, event in designated if event.upgrade == name)
            yield Twice(name, resource.name, first, stop, funding, entry)
