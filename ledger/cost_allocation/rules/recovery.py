"""Every cost is recovered once: what becomes of a request's share of an upgrade, day by day.

A study allocates 75,000 a month to Alder. On any day that sum is in up to three parts:

    billed        Alder's upgrade charge, by the same rule that makes its bill
    in rates      what base plan rates bear in its place, or general rates after a roll-in
    unrecovered   what is left, which always has a `Cause`

Each of the first two has a rule of its own, so a cost that is in both shows as a negative rest.
"""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from ledger.core.days import NEVER, Day, Month, cut, months
from ledger.core.money import ZERO, Exact, round_half_up, split, total
from ledger.cost_allocation.rules.designated_requests import zoneless_part
from ledger.cost_allocation.rules.safe_harbor import Resource
from ledger.crediting.rules.founding_charges import (
    allocated_cents,
    charge_changes,
    monthly_charge_cents,
    monthly_charges,
)
from ledger.crediting.rules.model import Founder, Service, Upgrade


class Cause(StrEnum):
    WITHDRAWN = "withdrawn"
    NOT_FUNDED = "not funded"
    NOT_COMMENCED = "not commenced"
    ENDED = "ended"
    NO_ZONE = "no zone"
    TWICE = "twice"


class Stretch(NamedTuple):
    """Days on which nothing changes. Amounts are exact cents for a whole month."""

    first: Day
    stop: Day
    allocated: Exact
    billed: Exact
    in_rates: Exact
    # The base plan's part, where no zone is given to bear it.
    zoneless: Exact
    # Why any of the directly assigned part is not billed, or is in rates too.
    cause: Cause | None

    @property
    def unrecovered(self) -> Exact:
        return self.allocated - self.billed - self.in_rates

    @property
    def unbilled(self) -> Exact:
        """The part of that which `cause` accounts for."""
        return self.unrecovered - self.zoneless

    @property
    def causes(self) -> Iterator[Cause]:
        if self.cause:
            yield self.cause
        if self.zoneless:
            yield Cause.NO_ZONE

    def over_its_days(self, monthly_cents: Exact) -> Exact:
        return monthly_cents * total(
            Exact(min(self.stop, month.stop) - max(self.first, month.first), month.days)
            for month in months(self.first, self.stop)
        )


class Share(NamedTuple):
    """One request's share of one upgrade, which it is due to pay from `first` up to `stop`."""

    upgrade: str
    study: str | None
    founder: Founder
    first: Day
    stop: Day
    # Whether its study gives it those days. If not, they are the days that crediting is live.
    has_term: bool
    # None until this share's study or resource funds the upgrade, and until the service commences.
    funded: Upgrade | None
    commenced: Service | None
    positions: tuple[int, ...]
    # The designated resources that it stands for.
    resources: Sequence[Resource]
    # The days of a withdrawal after the close, and of an approval as a Base Plan upgrade.
    withdrawn: Day = NEVER
    approved: Day = NEVER
    # A resource that funds an upgrade has levels for its assigned cost. This is for all its cost.
    whole_level_cents: int | None = None

    @property
    def service(self) -> str:
        return self.founder.service

    def stretches(self, first: Day, stop: Day) -> Iterator[Stretch]:
        changes = {self.approved, *(part.since for part in self.founder.assigned)}
        if funded := self.funded:
            changes.update((funded.funded_on, funded.ends), (t.since for t in funded.terms))
        if service := self.commenced:
            founded = [(funded, self.founder)] if funded else []
            changes.update([service.first], charge_changes(service, founded))
        for start, end in cut(max(first, self.first), min(stop, self.stop), changes):
            (allocated, assigned), billed = self._allocated(start), self._billed(start)
            moved = start >= self.approved or (not billed and self._is_rolled_in(start))
            for_rates = allocated if moved else allocated - assigned
            zoneless, rest = for_rates * self._zoneless_part(start), allocated - billed - for_rates
            cause = Cause.TWICE if rest < 0 else self._cause(start) if rest else None
            yield Stretch(start, end, allocated, billed, for_rates - zoneless, zoneless, cause)

    def _allocated(self, day: Day) -> tuple[Exact, Exact]:
        """All of it, and the part that is directly assigned."""
        if self.funded is None:
            level = Exact(self.founder.level_cents(day))
            return level, level * self.founder.assigned_part(day)
        assigned = monthly_charge_cents(self.funded, self.founder, day)
        if self.whole_level_cents is not None:
            return self.whole_level_cents * self.funded.revision(day), assigned
        return allocated_cents(self.funded, self.founder, day), assigned

    def _billed(self, day: Day) -> Exact:
        if not (self.funded and self.commenced and self.commenced.first <= day):
            return ZERO
        return total(monthly_charges(self.commenced, [(self.funded, self.founder)], day).values())

    def _zoneless_part(self, day: Day) -> Exact:
        """After an approval or a roll-in, rates bear the upgrade whatever its designations say."""
        if day >= self.approved or self._is_rolled_in(day):
            return ZERO
        return zoneless_part(self.resources, self.upgrade, day)

    def _is_rolled_in(self, day: Day) -> bool:
        return self.funded is not None and self.funded.rolled_in and self.funded.ends <= day

    def _cause(self, day: Day) -> Cause | None:
        has_begun = self.commenced is not None and self.commenced.first <= day
        has_ended = self.commenced is not None and self.commenced.stop <= day
        if self.withdrawn < NEVER and (has_ended or self.commenced is None):
            return Cause.WITHDRAWN
        if self.funded is None or day < self.funded.funded_on:
            return Cause.NOT_FUNDED
        if not has_begun:
            return Cause.NOT_COMMENCED
        return Cause.ENDED if has_ended or day >= self.funded.ends else None


class Recovered(NamedTuple):
    """A share's month, in cents that add up."""

    share: Share
    stretches: list[Stretch]
    allocated: int
    billed: int
    in_rates: int
    unrecovered: int

    @property
    def unbilled(self) -> int:
        """The part of `unrecovered` that its customer was due to pay."""
        zoneless = total(one.over_its_days(one.zoneless) for one in self.stretches)
        return self.unrecovered - round_half_up(zoneless)


def recovered_in(month: Month, shares: Sequence[Share]) -> Iterator[Recovered]:
    """For all of one request's shares. Its bill is rounded once, over all of its upgrades."""
    stretches = {share.upgrade: list(share.stretches(month.first, month.stop)) for share in shares}
    charges = {
        upgrade: total(one.over_its_days(one.billed) for one in own)
        for upgrade, own in stretches.items()
    }
    bill_cents = round_half_up(total(charges.values()))
    billed = split(bill_cents, charges) if bill_cents else {}
    for share in shares:
        if own := stretches[share.upgrade]:
            yield Recovered(share, own, *_rounded(own, billed.get(share.upgrade, 0)))


def _rounded(stretches: list[Stretch], billed: int) -> tuple[int, int, int, int]:
    """Rounding alone leaves no cent in rates or unrecovered."""
    allocated = round_half_up(total(one.over_its_days(one.allocated) for one in stretches))
    in_rates = total(one.over_its_days(one.in_rates) for one in stretches)
    unrecovered = total(one.over_its_days(one.unrecovered) for one in stretches)
    if not (in_rates or unrecovered):
        return billed, billed, 0, 0
    allocated = max(allocated, billed)
    rest = allocated - billed
    in_rates_cents = round_half_up(in_rates) if unrecovered else rest
    in_rates_cents = min(in_rates_cents, rest) if unrecovered > 0 else in_rates_cents
    return allocated, billed, in_rates_cents, rest - in_rates_cents
