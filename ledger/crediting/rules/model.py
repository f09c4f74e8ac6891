"""What the crediting rules know of upgrades, services and payments.

`positions` are those of the events behind a value, so that a figure can cite them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from ledger.core.days import NEVER, Day
from ledger.core.money import ONE, Exact
from ledger.core.readings import Choices, Reading

NETWORK = "network"
LONG_TERM_FIRM = "long_term_firm"
LONG_TERM = (NETWORK, LONG_TERM_FIRM)
# The `repayment` of an upgrade whose credits are all stated, and none worked out.
ADVISED = "advised"
# The party that stands in for a network customer whose credits are included in rates (Z2 III.2).
BASE_PLAN_RATES = "Base plan rates"


class Terms(NamedTuple):
    since: Day
    annual_rr_cents: int
    rating_mw: Exact
    # Where credits rest on the net cost alone: the RR before that cut.
    whole_rr_cents: int | None = None
    # What base plan rates bear for designated resources. It earns no credits, and is in neither.
    in_rates_cents: int = 0

    @property
    def assigned_rr_cents(self) -> int:
        """What its funders bear."""
        return self.annual_rr_cents if self.whole_rr_cents is None else self.whole_rr_cents

    @property
    def full_rr_cents(self) -> int:
        """The upgrade's own RR, whoever bears it."""
        return self.assigned_rr_cents + self.in_rates_cents


class SponsorPayment(NamedTuple):
    day: Day
    sponsor: str
    cents: int
    position: int


class Level(NamedTuple):
    """A levelized monthly charge from a day on (Z1 V.c, VI.B)."""

    since: Day
    cents: int


class AssignedPart(NamedTuple):
    """From a day on, the part of a designated resource's cost that is not in rates (J III.B)."""

    since: Day
    part: Exact


class Founder(NamedTuple):
    """A request in the upgrade's own study that loads it."""

    service: str
    customer: str
    impact_mw: Exact
    # Oldest first. Without any, the monthly charge is a twelfth of the assigned RR.
    levels: tuple[Level, ...] = ()
    # Oldest first. Before any, all of its charge is directly assigned.
    assigned: tuple[AssignedPart, ...] = ()

    def assigned_part(self, day: Day) -> Exact:
        return next((one.part for one in reversed(self.assigned) if one.since <= day), ONE)

    def assigned_mw(self, day: Day) -> Exact:
        return self.impact_mw * self.assigned_part(day) if self.assigned else self.impact_mw

    def level_cents(self, day: Day) -> int:
        return next((one.cents for one in reversed(self.levels) if one.since <= day), 0)


class Assignment(NamedTuple):
    """`part` is of the right that the assignor holds just before."""

    day: Day
    assignor: str
    assignee: str
    part: Exact
    position: int


class TransmissionCharge(NamedTuple):
    day: Day
    cents: int
    position: int


class StatedCredit(NamedTuple):
    """An adjustment or an advice, on the day that it falls due. See `rules.stated`."""

    day: Day
    payer: str | None
    payee: str
    cents: int
    position: int
    is_advice: bool = False
    outside_payer: str | None = None
    # A forecast made it up, so it stops where its payee has no room.
    is_assumed: bool = False


class RollInLoss(NamedTuple):
    day: Day
    funder: str
    cents: int
    position: int


class Repayment(NamedTuple):
    """How funders are repaid where no later service owes them credits."""

    way: str
    term_ends: Day
    repayable_part: Exact
    cap_cents: int | None
    charges: tuple[TransmissionCharge, ...]


class Upgrade(NamedTuple):
    name: str
    owner: str | None
    device: bool
    study: str | None
    requested: Day
    funded_on: Day
    in_service: Day
    life_ends: Day
    live_from: Day
    ends: Day
    terms: tuple[Terms, ...]
    payments: tuple[SponsorPayment, ...]
    founders: tuple[Founder, ...]
    assignments: tuple[Assignment, ...]
    positions: tuple[int, ...]
    # Where a designated resource funds it: the commitment over which its customer is charged.
    designated: "Service | None" = None
    choices: Choices = Choices()
    # The day that it was given up unfinished (J VII). Nothing is charged or credited from then on.
    abandoned: Day = NEVER
    # For an advance or advised credits. Neither has a revenue requirement.
    repayment: Repayment | None = None
    # The day that it joined the base plan, after a roll-in or its end. Its charges stop then.
    in_base_plan: Day = NEVER
    stated: tuple[StatedCredit, ...] = ()
    # The bad debts of its roll-in that its funders bear.
    roll_in_losses: tuple[RollInLoss, ...] = ()

    @property
    def is_advance(self) -> bool:
        """An advance never `ends`, and its whole room falls due when its life does."""
        return self.repayment is not None and self.repayment.way != ADVISED

    @property
    def end_date(self) -> Day:
        """As reports show it. It is NEVER for advised credits with no service life."""
        return min(self.life_ends, self.abandoned) if self.is_advance else self.ends

    @property
    def first_due(self) -> Day:
        """No credit is earlier. An adjustment or a refund may come before it earns any."""
        refunds = (payment.day for payment in self.payments if payment.cents < 0)
        return min([self.live_from, self.life_ends, *refunds, *(one.day for one in self.stated)])

    @property
    def rolled_in(self) -> bool:
        return self.ends < min(self.life_ends, self.abandoned)

    @property
    def cause(self) -> str:
        """Why it ends when it does."""
        if self.is_advance or self.ends == NEVER:
            return "repayment"
        if self.rolled_in:
            return "roll_in"
        return "abandonment" if self.ends < self.life_ends else "service_life"

    @property
    def providers_adjustments(self) -> list[StatedCredit]:
        """The provider owes these from its own cash, and not out of point-to-point revenue."""
        unnamed = (one for one in self.stated if not (one.payer or one.outside_payer))
        return [] if self.repayment else [one for one in unnamed if not one.is_advice]

    def roll_in_lost(self, funder: str) -> int:
        """The owner was invoiced for this much beyond the funder's `rolled_in`."""
        return sum(loss.cents for loss in self.roll_in_losses if loss.funder == funder)

    def terms_on(self, day: Day) -> Terms:
        return next(terms for terms in reversed(self.terms) if terms.since <= day)

    def revision(self, day: Day) -> Exact:
        """Its RR on a day, over the RR that it was funded with."""
        first_cents = self.terms[0].full_rr_cents
        return Exact(self.terms_on(day).full_rr_cents, first_cents) if first_cents else ONE

    def choice(self, reading: Reading, day: Day) -> str:
        return self.choices.on(reading, day, self.name)

    def is_live(self, day: Day) -> bool:
        return self.live_from <= day < self.ends


class PointFactors(Protocol):
    def between(self, upgrade: str, por: str, pod: str, day: Day) -> Exact:
        """The response factor that counts in the day's month. A missing one is an error."""

    def change_days(self, upgrade: str) -> Sequence[Day]:
        """In order, the only days on which one can differ from the day before."""


class Route(NamedTuple):
    """A transfer from a point of receipt to a point of delivery. It may load any upgrade."""

    por: str
    pod: str
    mw: Exact
    factors: PointFactors

    def factor(self, upgrade: str, day: Day) -> Exact:
        return self.factors.between(upgrade, self.por, self.pod, day)

    def change_days(self, upgrade: str, first: Day, stop: Day) -> Sequence[Day]:
        days = self.factors.change_days(upgrade)
        return days[bisect_right(days, first) : bisect_left(days, stop)]


class Service(NamedTuple):
    name: str
    customer: str
    kind: str
    requested: Day
    first: Day
    stop: Day
    mw: Exact
    rate_cents: Exact
    rate_per: str
    # Hourly service only: its start and stop, as a day's ordinal × 86,400 + the second.
    seconds: tuple[int, int] | None
    impacts_mw: Mapping[str, Exact]
    # By upgrade: each monthly response factor with its first day, oldest first.
    factors: Mapping[str, list[tuple[Day, Exact]]]
    positions: tuple[int, ...]
    # The upgrades on which base plan rates pay its credits.
    in_rates: tuple[str, ...] = ()
    route: Route | None = None

    def may_load(self, upgrades: Mapping[str, Upgrade]) -> list[Upgrade]:
        if self.route:
            return list(upgrades.values())
        return [upgrades[name] for name in {*self.impacts_mw, *self.factors} if name in upgrades]


# Day, payee, payer (None: point-to-point revenue), cents, position. A plain tuple, because a
# market has a million of them.
Payment = tuple[Day, str, str | None, int, int]

# One credit that falls due: month, upgrade, payer ("" for the provider), payee and cents.
Line = tuple[str, str, str, str, int]
# A month's network credits: cents by payee, then by payer.
Lines = dict[str, dict[str, int]]
