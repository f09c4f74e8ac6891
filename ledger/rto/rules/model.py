"""What the RTO's rules work on. Sums of money are cents, and rates are dollars."""

import datetime as dt
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import Exact, to_places
from ledger.core.parameters import Parameters
from ledger.rto.rules.constants import RATE_DECIMALS

# A day's ordinal × 24, plus the hour on the clock.
Hour = int
# A rollover right that does not keep the prices of a contract from before Order 888.
REPRICED = "repriced"


def time_of(hour: Hour) -> dt.datetime:
    return dt.datetime.combine(date_of(hour // 24), dt.time(hour % 24))


class NotPosted(LedgerError):
    """A formula lacks an input, or cannot use the one that it has."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"


class Owner(NamedTuple):
    name: str
    since: Day
    adjusts: bool
    # Short-term and non-firm revenue from others than its affiliates, by year.
    revenues: dict[int, int]
    position: int


class Filing(NamedTuple):
    """None stands for a term that the filing leaves to the ledger's own figures."""

    owner: str
    since: Day
    company_costs: int
    non_converted_revenue: int
    non_converted_costs: int
    facility_sharing: int
    merchant_revenue: int | None
    pool_allocation: int | None
    toa_costs: int
    company_mw_months: Exact
    interconnected_mw_months: Exact
    position: int


class RatePeriod(NamedTuple):
    """The Company Rate Period, which is over from the day `stop`."""

    stop: Day
    position: int


class Contract(NamedTuple):
    """The terms that an agreement brings from before the RTO."""

    mw: Exact | None
    point: str | None
    flexible_demand: bool
    rollover: str | None
    serves_load: bool
    position: int


class Extension(NamedTuple):
    """Service after an agreement's own term, by its customer's choice or automatically."""

    since: Day
    stop: Day
    automatic: bool
    position: int


class Demand(NamedTuple):
    since: Day
    mw: Exact
    position: int


class OpenAccessRate(NamedTuple):
    since: Day
    per_mw_month: Exact
    position: int


class Agreement(NamedTuple):
    """`owner` sets its Company Rate. `as_owner` is its customer, if that is an owner itself."""

    name: str
    customer: str
    kind: str
    first: Day
    stop: Day
    owner: str | None
    merchant_of: str | None
    as_owner: str | None
    extension: Extension | None
    position: int

    def covers(self, first: Hour, stop: Hour) -> bool:
        return self.first * 24 <= first and stop <= self.stop * 24


class Transfer(NamedTuple):
    agreement: str
    owner: str
    since: Day
    annual_cents: int
    adjustable: bool
    position: int


class Peaks(NamedTuple):
    since: Day
    load_mw: tuple[Exact, ...]
    export_mw: tuple[Exact, ...]
    position: int


class Discount(NamedTuple):
    point: str
    first: Hour
    stop: Hour
    percent: Exact
    position: int


class Purchase(NamedTuple):
    agreement: str
    point: str
    strip: str
    first: Hour
    stop: Hour
    mw: Exact
    position: int


class Resale(NamedTuple):
    buyer: str
    point: str | None
    first: Hour
    stop: Hour
    mw: Exact
    position: int


class Expiry(NamedTuple):
    """A long-term contract that no longer earns from the day `stop`."""

    owner: str
    contract: str
    commenced: Day
    stop: Day
    reference_cents: int | None
    full_year_cents: int | None
    position: int


class Collected(NamedTuple):
    """A year of the pool. None stands for a sum that is left to the ledger's own bills."""

    access_fees: int | None
    fto_auctions: int
    congestion_net: int
    backstop_fees: int | None
    position: int


class Account(NamedTuple):
    number: str
    cents: int
    excluded_cents: int


class Budget(NamedTuple):
    since: Day
    accounts: tuple[Account, ...]
    load_mwh: Exact
    export_mwh: Exact
    position: int


class Usage(NamedTuple):
    billing_mw: Exact | None
    scheduled_mwh: Exact
    position: int


class Assessed(NamedTuple):
    """A charge that has no formula."""

    agreement: str
    month: str
    charge: str
    cents: int
    position: int


Dated = TypeVar("Dated", Filing, Transfer, Peaks, Budget, Demand, OpenAccessRate)


def latest(items: Iterable[Dated], day: Day) -> Dated | None:
    """The one in force on a day. Of two with one date, the later in the list."""
    begun = [item for item in items if item.since <= day]
    return max(reversed(begun), key=lambda item: item.since, default=None)


@dataclass
class Rto:
    """Everything that sets a rate, whatever its date. It does not change once it is read."""

    parameters: Parameters
    owners: dict[str, Owner] = field(default_factory=dict)
    filings: dict[str, list[Filing]] = field(default_factory=dict)
    agreements: dict[str, Agreement] = field(default_factory=dict)
    period: RatePeriod | None = None
    # By agreement. Its demands start with the contract's own.
    contracts: dict[str, Contract] = field(default_factory=dict)
    demands: dict[str, list[Demand]] = field(default_factory=dict)
    # By owner.
    open_access_rates: dict[str, list[OpenAccessRate]] = field(default_factory=dict)
    # By agreement, then by the owner that is paid.
    transfers: dict[str, dict[str, list[Transfer]]] = field(default_factory=dict)
    peaks: list[Peaks] = field(default_factory=list)
    # The owner of each External Interface Point.
    points: dict[str, str] = field(default_factory=dict)
    # By point, in order of time.
    discounts: dict[str, list[Discount]] = field(default_factory=dict)
    purchases: dict[str, list[Purchase]] = field(default_factory=dict)
    # Each is under both its seller and its buyer.
    resales: dict[str, list[Resale]] = field(default_factory=dict)
    expiries: list[Expiry] = field(default_factory=list)
    collected: dict[int, Collected] = field(default_factory=dict)
    backstop_fees: list[Assessed] = field(default_factory=list)
    budgets: list[Budget] = field(default_factory=list)
    memory: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def commenced(self) -> Day:
        """Operations begin when the first owner joins."""
        if not self.owners:
            raise NotPosted("No owner has joined the RTO.", "Post TransmissionOwnerJoined.")
        return min(owner.since for owner in self.owners.values())

    def members(self, day: Day) -> list[Owner]:
        return [owner for _, owner in sorted(self.owners.items()) if owner.since <= day]

    def agreements_of(self, customer: str | None) -> list[Agreement]:
        """With no customer, everyone's."""
        own = (one for one in self.agreements.values() if customer in (None, one.customer))
        return sorted(own, key=lambda one: (one.customer, one.name))

    def in_period(self, day: Day) -> bool:
        """The Company Rate Period has no end until one is posted."""
        return self.period is None or day < self.period.stop

    def filing(self, owner: str, day: Day) -> Filing:
        if (found := latest(self.filings.get(owner, ()), day)) is None:
            problem = f"{quoted(owner)} has no Company Costs in force on {date_of(day)}."
            raise NotPosted(problem, "Post its CompanyCostsFiled.")
        return found

    def decimals(self, day: Day) -> int:
        return int(self.parameters.on(RATE_DECIMALS, day))

    def published(self, rate: Exact, day: Day) -> Decimal:
        """Charges use the rate as it is printed, so that anyone can work a bill again."""
        return to_places(rate, self.decimals(day))


Keys = ParamSpec("Keys")
Result = TypeVar("Result")


def remembered(
    rule: Callable[Concatenate[Rto, Keys], Result],
) -> Callable[Concatenate[Rto, Keys], Result]:
    """Work a rate once, however many charges use it. The memory goes when the Rto does."""

    @wraps(rule)
    def recall(rto: Rto, /, *keys: Keys.args, **named: Keys.kwargs) -> Result:
        key = rule, keys, *named.items()
        if key not in rto.memory:
            rto.memory[key] = rule(rto, *keys, **named)
        result: Result = rto.memory[key]
        return result

    return recall
