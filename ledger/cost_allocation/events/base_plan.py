"""Attachment J: base plan upgrades, direct assignment facilities and uncompleted upgrades."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator

from ledger.core.errors import quoted
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import with_terms
from ledger.crediting.events import PaidFromRates, Year
from ledger.crediting.rules.model import BASE_PLAN_RATES
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

BASE_PLAN = StreamKind("base-plan", Stale.TARIFFS)
FACILITY = StreamKind("facility", Stale.TARIFFS)
UNCOMPLETED = StreamKind("uncompleted", Stale.TARIFFS)
ZONE_LOAD = StreamKind("zone-load", Stale.TARIFFS)

MwMiles = Annotated[Decimal, f.within(-(10**9), 10**9), f.AS_DIGITS, f.Kind("number")]
# The kind under which the index finds the upgrades whose credits base plan rates pay.
IN_RATES = "in_rates"
_SITING = {
    "zone": "North",
    "benefits": [{"zone": "North", "mw_miles": "60"}, {"zone": "South", "mw_miles": "30"}],
}


class ZoneBenefit(Part):
    """One zone's benefit from an upgrade.

    Fields:
        zone: This zone benefits.
        mw_miles: The zone's benefit is this many MW-miles.
    """

    zone: f.Name
    mw_miles: MwMiles


class YearlyRr(Part):
    """One year of a revenue requirement that is not level.

    Fields:
        year: The amount is for this calendar year.
        annual_rr: The base plan upgrade would have had this revenue requirement in that year.
    """

    year: Year
    annual_rr: f.Cost


Benefits = Annotated[
    tuple[ZoneBenefit, ...], AfterValidator(lambda rows: tuple(sorted(rows, key=lambda r: r.zone)))
]


def repeated(field: str, keys: Iterable[object]) -> Iterator[Conflict]:
    for key, rows in Counter(keys).items():
        if rows > 1:
            yield Conflict(field, f"{quoted(key)} is there {rows} times.", "Keep one.")


class BasePlanEvent(Event):
    date: f.Date
    upgrade: f.Name

    def stream(self) -> str:
        return BASE_PLAN.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("upgrade", self.upgrade),)


class BasePlanUpgradeApproved(BasePlanEvent, name="BasePlanUpgradeApproved"):
    """An upgrade joined the base plan, whose costs go into the rates of the region and its zones.

    An approval of a later date gives new figures.

    Fields:
        date: The upgrade is in the base plan from this day.
        cost: The upgrade costs this much to build.
        zone: The upgrade is in this zone.
    """

    years_ahead = 1
    introduces = ("upgrade",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-01-01",
        "upgrade": "BP1",
        "cost": "6000000.00",
        "annual_rr": "1000000.00",
        **_SITING,
    }

    cost: f.Cost
    annual_rr: f.Cost
    zone: f.Name
    benefits: Benefits = ()
    circuit: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        return repeated("benefits", (row.zone for row in self.benefits))


class Avoidance(BasePlanEvent):
    """A requested upgrade saves the base plan some of an upgrade's revenue requirement.

    Fields:
        date: The change to the base plan was made on this day.
        upgrade: This base plan upgrade is deferred or displaced. It can have only one such event.
        requested_upgrade: This requested upgrade takes its place.
        first_month: The base plan upgrade's revenue requirement is avoided from this month.
        base_year: Amounts are discounted to 1 January of this year. The default is the year of
            `date`.
        present_worth: The requested upgrade costs this much. By default, the ledger takes its own
            present worth for that upgrade, or the sponsors' payments.
        years: If the revenue requirement is not level, there is one row for each year.
    """

    requested_upgrade: f.Name
    first_month: f.MonthLabel
    discount_rate_percent: f.Percent
    base_year: Year | None = None
    present_worth: f.Cost | None = None
    years: tuple[YearlyRr, ...] = ()

    @property
    def month_count(self) -> int:
        raise NotImplementedError

    def conflicts(self) -> Iterator[Conflict]:
        yield from repeated("years", (row.year for row in self.years))
        if self.requested_upgrade == self.upgrade:
            remedy = "Name the upgrade that takes its place."
            yield Conflict("requested_upgrade", "It is the base plan upgrade too.", remedy)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), ("upgrade", self.requested_upgrade)


_AVOIDANCE = {
    "date": "2008-01-01",
    "upgrade": "BP1",
    "requested_upgrade": "U1",
    "first_month": "2008-01",
    "discount_rate_percent": "8",
}


class BasePlanUpgradeDeferred(Avoidance, name="BasePlanUpgradeDeferred"):
    """A requested upgrade puts off a base plan upgrade for some months.

    Fields:
        months: The base plan upgrade is put off for this many months.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {**_AVOIDANCE, "months": 30}

    months: Annotated[int, f.whole(1, 1200), f.Kind("number")]

    @property
    def month_count(self) -> int:
        return self.months


class BasePlanUpgradeDisplaced(Avoidance, name="BasePlanUpgradeDisplaced"):
    """A requested upgrade takes the place of a base plan upgrade, for all its service life.

    Fields:
        service_life_years: The base plan upgrade would have served for this many years.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {**_AVOIDANCE, "service_life_years": 40}

    service_life_years: f.Years

    @property
    def month_count(self) -> int:
        return 12 * self.service_life_years


class CreditsPutInRates(PaidFromRates, name="CreditsPutInRates"):
    """Base plan rates pay a network service's credits on an upgrade, in the customer's place.

    The party `Base plan rates` then stands for the customer on that upgrade.

    Fields:
        date: It was decided on this day, which must be no later than the service's first day.
        cost: The upgrade cost this much to build. The base plan formula uses it.
        zone: The upgrade is in this zone.
    """

    shared_terms = ("cost", "zone", "benefits")
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-01-01",
        "service": "NITS-A",
        "upgrade": "U1",
        "cost": "6400000.00",
        **_SITING,
    }

    cost: f.Cost
    zone: f.Name
    benefits: Benefits = ()

    def conflicts(self) -> Iterator[Conflict]:
        return repeated("benefits", (row.zone for row in self.benefits))

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), (IN_RATES, self.upgrade), ("party", BASE_PLAN_RATES)

    def terms_filed_under(self) -> tuple[str, str]:
        return IN_RATES, self.upgrade


class ZoneLoadSet(Event, name="ZoneLoadSet"):
    """A customer has a load in a zone, which sets its part of the base plan's cost.

    Fields:
        date: The load holds from this day, until an event of a later date replaces it.
        zone: The load is in this zone.
        load_mw: The load is this many MW. Give 0 to end it.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2007-01-01",
        "zone": "North",
        "customer": "A",
        "load_mw": "600",
    }

    date: f.Date
    zone: f.Name
    customer: f.Party
    load_mw: f.Mw

    def stream(self) -> str:
        return ZONE_LOAD.of(self.zone)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("party", self.customer),)


class FacilityAssigned(Event, name="FacilityAssigned"):
    """A customer pays for a Direct Assignment Facility, which earns no credits.

    An event of a later date gives new terms.

    Fields:
        date: The customer is charged from this day.
        facility: This names the facility.
        cost: The facility cost this much.
        fixed_charge_rate_percent: The customer pays this part of the cost each year, a twelfth of
            it each month.
        end: This is the last day that is charged.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2007-01-01",
        "facility": "TAP-1",
        "customer": "A",
        "cost": "900000.00",
        "fixed_charge_rate_percent": "16",
    }

    date: f.Date
    facility: f.Name
    customer: f.Party
    cost: f.Cost
    fixed_charge_rate_percent: f.Percent
    end: f.Date | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.end is not None and self.end < self.date:
            yield Conflict("end", f"{self.end} is before the first day.", "Give the last day.")

    def stream(self) -> str:
        return FACILITY.of(self.facility)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("party", self.customer),)


class UncompletedEvent(BasePlanEvent):
    def stream(self) -> str:
        return UNCOMPLETED.of(self.upgrade)


class UpgradeAbandoned(UncompletedEvent, name="UpgradeAbandoned"):
    """An upgrade will not be completed.

    Give at least one of the four costs. The owner is owed them all, unless the upgrade was not
    approved or the owner is at fault.

    Fields:
        date: The upgrade was abandoned on this day. If it is funded, its charges and credits end
            then.
        approvals: The owner spent this much on approvals.
        studies: The owner spent this much on studies.
        construction: The owner spent this much on construction.
        other_costs: The owner spent this much on anything else.
        approved: Say no if the upgrade had not been approved.
        owner_at_fault: Say yes if it is the owner's fault that the upgrade was not completed.
    """

    years_ahead = 1
    introduces = ("upgrade",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2008-03-01",
        "upgrade": "BP2",
        "owner": "North Grid",
        "approvals": "40000.00",
        "studies": "25000.00",
        "construction": "310000.00",
    }

    owner: f.Name
    approvals: f.Cost = Decimal("0.00")
    studies: f.Cost = Decimal("0.00")
    construction: f.Cost = Decimal("0.00")
    other_costs: f.Cost = Decimal("0.00")
    approved: bool = True
    owner_at_fault: bool = False

    @property
    def costs(self) -> tuple[Decimal, Decimal, Decimal, Decimal]:
        return self.approvals, self.studies, self.construction, self.other_costs

    def conflicts(self) -> Iterator[Conflict]:
        if not any(self.costs):
            remedy = with_terms(
                "Give any of `approvals`, `studies`, `construction` and `other_costs`."
            )
            yield Conflict("construction", "No cost is given.", remedy)


class OwnerReimbursed(UncompletedEvent, name="OwnerReimbursed"):
    """The provider paid an owner toward the costs of an uncompleted upgrade.

    Fields:
        date: The provider paid on this day.
        amount: The provider paid this much. It cannot be zero.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2008-09-01",
        "upgrade": "BP2",
        "amount": "375000.00",
    }

    amount: f.Cost

    def conflicts(self) -> Iterator[Conflict]:
        if not self.amount:
            yield Conflict("amount", "It is zero.", "Give the payment, or leave the row out.")
