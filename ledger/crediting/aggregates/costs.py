"""What crediting takes from cost allocation: plain values, so that it imports none of it."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import NamedTuple, Protocol

from ledger.core.days import NEVER, Day
from ledger.core.money import Exact
from ledger.crediting.rules.creditable_rr import NetCost
from ledger.crediting.rules.model import Founder, Upgrade
from ledger.store.view import LogView, once_a_view
from ledger.subjects import COSTS


class Estimated(NamedTuple):
    """An upgrade as its study estimated it, with the requests that bear its cost."""

    in_service: Day
    service_life_years: int | None
    annual_rr_cents: int
    present_worth_cents: int
    founders: tuple[Founder, ...]


class StudyCosts(NamedTuple):
    """Impacts are by service and upgrade, averaged over the summer models."""

    impacts_mw: Mapping[tuple[str, str], Exact]
    upgrades: Mapping[str, Estimated]


class Designated(NamedTuple):
    """An upgrade as a designated resource needs it."""

    cost_cents: int
    annual_rr_cents: int | None


class Happened(NamedTuple):
    day: Day
    position: int


class Costs(Protocol):
    def abandoned(self, upgrade: str) -> Happened | None: ...

    def of_study(self, study: str) -> StudyCosts | None:
        """None for a study that has only its table of impacts."""

    def net_costs(self, upgrade: str) -> list[NetCost]:
        """Oldest first. Empty unless it defers or displaces a base plan upgrade."""

    def of_designated(self, resource: str, upgrade: str) -> Designated | None: ...

    def in_base_plan(self, upgrade: str) -> Happened | None:
        """Its first approval as a Base Plan upgrade."""

    def net_of_designated(self, whole: Upgrade) -> Upgrade:
        """A study's upgrade, without what rates bear for requests that are designated resources."""

    def assigned_part(
        self, whole: Upgrade, resource: str, impact_mw: Exact, rate: Exact
    ) -> Upgrade | None:
        """The part of a resource's upgrade that its customer pays for, and so earns credits on."""


@once_a_view
def costs_in(log: LogView, as_of: Day = NEVER) -> Costs:
    costs: Costs = resolve_name(COSTS)(log, as_of)
    return costs
