"""Rule 6: the part of a founding customer's monthly charge that it may recover."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ledger.core.days import Day, Month, cut
from ledger.core.money import ZERO, Exact, round_half_up, total
from ledger.crediting.rules.access_charge import charge_cents
from ledger.crediting.rules.model import NETWORK, Founder, Service, Upgrade
from ledger.crediting.rules.readings import EARLY_END

_Monthly = tuple[Exact | None, Exact, tuple[tuple[str, Exact], ...]]
# The upgrades that one service founded, each with that service as its founder.
Founded = list[tuple[Upgrade, Founder]]


class ChargedSpan(NamedTuple):
    """Days of one month with the same charges. Amounts are exact cents for those days."""

    first: Day
    stop: Day
    this_upgrade: Exact
    all_upgrades: Exact
    access_charge: Exact
    # For explanations: a whole month's charge for each upgrade in `all_upgrades`.
    monthly: tuple[tuple[str, Exact], ...] = ()

    @property
    def recoverable(self) -> Exact:
        """The excess over the access charge, shared among the upgrades (Z2 II.1)."""
        excess = self.all_upgrades - self.access_charge
        return excess * self.this_upgrade / self.all_upgrades if excess > 0 else ZERO


def allocated_cents(upgrade: Upgrade, founder: Founder, day: Day) -> Exact:
    """For a month: its levelized amount (Z1 V.c), or without one a twelfth of its share of RR."""
    if founder.levels:
        return founder.level_cents(day) * upgrade.revision(day)
    founding_mw = total(other.impact_mw for other in upgrade.founders)
    return upgrade.terms_on(day).full_rr_cents * founder.impact_mw / founding_mw / 12


def monthly_charge_cents(upgrade: Upgrade, founder: Founder, day: Day) -> Exact:
    """The part of that which is directly assigned (Z1 VI.B)."""
    return allocated_cents(upgrade, founder, day) * founder.assigned_part(day)


def charged_from(upgrade: Upgrade, founder: Founder) -> Day:
    """A levelized charge runs over the request's own term, even before crediting is live."""
    return max(upgrade.funded_on, founder.levels[0].since) if founder.levels else upgrade.live_from


def founded_by(service: Service, upgrades: Mapping[str, Upgrade], names: Iterable[str]) -> Founded:
    return [
        (upgrade, founder)
        for upgrade in map(upgrades.get, names)
        if upgrade is not None
        for founder in upgrade.founders
        if founder.service == service.name
    ]


def may_run_on(upgrade: Upgrade) -> bool:
    """Whether a charge for it can outlast its service. A designation's has no service to end."""
    return upgrade.designated is None and bool(upgrade.choices.change_days(EARLY_END))


def charged_until(service: Service, founded: Founded) -> Day:
    """No day from this one on is charged."""
    studied = (f.levels[-1].since for upgrade, f in founded if f.levels and may_run_on(upgrade))
    return max([service.stop, *studied])


def access_cents(service: Service, month: Month, first: Day, stop: Day) -> Exact:
    """For a span cut by `charge_changes`. A service that has ended pays none."""
    return charge_cents(service, month, first, stop) if first < service.stop else ZERO


def _runs_on(upgrade: Upgrade, founder: Founder, day: Day) -> bool:
    within_term = bool(founder.levels) and day < founder.levels[-1].since
    return within_term and upgrade.choice(EARLY_END, day) == "charge_runs_on"


def charge_changes(service: Service, founded: Founded) -> set[Day]:
    """The only days on which `monthly_charges` can differ from the day before."""
    days = {service.stop, *(charged_from(*pair) for pair in founded)}
    for upgrade, founder in founded:
        days.update([upgrade.abandoned, upgrade.in_base_plan])
        days.update(upgrade.choices.change_days(EARLY_END))
        days.update((one.since for one in founder.levels), (one.since for one in upgrade.terms))
    return days


def monthly_charges(service: Service, founded: Founded, day: Day) -> dict[str, Exact]:
    """By upgrade, for all whose charge has begun and not stopped. It outlasts a roll-in (Z2 VI)."""
    return {
        upgrade.name: monthly_charge_cents(upgrade, founder, day)
        for upgrade, founder in founded
        if charged_from(upgrade, founder) <= min(day, upgrade.ends - 1)
        if day < min(upgrade.abandoned, upgrade.in_base_plan)
        if day < service.stop or _runs_on(upgrade, founder, day)
    }


class FoundingCharge:
    """One founding service's charge for one upgrade."""

    def __init__(self, service: Service, upgrade: Upgrade, upgrades: Mapping[str, Upgrade]) -> None:
        self.service = service
        self._upgrade = upgrade
        # A network customer pays on top of its access charge (Z1 VI.A), so it has no test.
        names = [upgrade.name] if service.kind == NETWORK else service.impacts_mw
        self._founded = founded_by(service, upgrades, names)
        self._changes = charge_changes(service, self._founded)
        self._stop = min(charged_until(service, self._founded), upgrade.ends)
        self.first = min(
            charged_from(*pair) for pair in self._founded if pair[0].name == upgrade.name
        )
        self._monthly: dict[Day, _Monthly] = {}

    def spans(self, month: Month) -> list[ChargedSpan]:
        service = self.service
        first = max(month.first, service.first, self.first)
        stop = min(month.stop, self._stop)
        found = []
        for start, end in cut(first, stop, self._changes):
            own, every, each = self._monthly_charges(start)
            if own is None:
                continue
            part = Exact(end - start, month.days)
            access = ZERO if service.kind == NETWORK else access_cents(service, month, start, end)
            found.append(ChargedSpan(start, end, own * part, every * part, access, each))
        return found

    def _monthly_charges(self, day: Day) -> _Monthly:
        """For this upgrade, and for all that it founded."""
        since = max(change for change in self._changes if change <= day)
        if since not in self._monthly:
            charges = monthly_charges(self.service, self._founded, day)
            each = tuple(charges.items())
            self._monthly[since] = charges.get(self._upgrade.name), total(charges.values()), each
        return self._monthly[since]


def recoverable_cents(spans: list[ChargedSpan]) -> int:
    return round_half_up(total(span.recoverable for span in spans))
