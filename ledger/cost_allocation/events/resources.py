"""Attachment J III.B and III.C: designated resources, and waivers of their conditions."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal

from ledger.core.streams import Stale, StreamKind
from ledger.cost_allocation.events.base_plan import Benefits, repeated
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

RESOURCE = StreamKind("resource", Stale.TARIFFS)

# What is true of the resource, whichever of its upgrades an event is about.
FACTS = ("customer", "commitment_years", "dependable_mw", "requested_mw", "existing_mw", "peak_mw")
_WAIVER = {"resource": "R1", "condition": "cost"}


class ResourceEvent(Event):
    date: f.Date
    resource: f.Name

    def stream(self) -> str:
        return RESOURCE.of(self.resource)


class ResourceDesignated(ResourceEvent, name="ResourceDesignated"):
    """A new or changed designated resource needs an upgrade.

    Post one for each upgrade. The customer, the commitment and the four figures in MW must be the
    same on all of a resource's events. With `annual_rr` and `zone`, the upgrade's base plan part
    goes into base plan rates.

    Fields:
        date: The customer designated the resource on this day.
        cost: The upgrade costs this much. Where a study shares the upgrade, give the share of the
            request that `service` names.
        commitment_years: The customer is committed to the resource for this many years.
        dependable_mw: The resource has this much dependable capacity.
        requested_mw: The customer requested this much capacity from the resource.
        existing_mw: The customer's other designated resources have this much capacity.
        peak_mw: The customer's peak load is this many MW.
        annual_rr: The whole upgrade has this annual revenue requirement. It is required with
            `zone`.
        zone: The upgrade is in this zone. It is required with `benefits`.
        service: The resource is this request in a study. It may be left out if the customer has
            only one request on the upgrade.
    """

    introduces = ("upgrade", "customer")
    shared_terms = FACTS
    once_unread: ClassVar[tuple[str, ...]] = ("service",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-06-01",
        "resource": "R1",
        "customer": "A",
        "upgrade": "U9",
        "cost": "25000000.00",
        "commitment_years": "10",
        "dependable_mw": "100",
        "requested_mw": "100",
        "existing_mw": "900",
        "peak_mw": "1000",
    }

    customer: f.Party
    upgrade: f.Name
    cost: f.Cost
    commitment_years: Annotated[Decimal, f.within(0, 100), f.AS_DIGITS, f.Kind("number")]
    dependable_mw: f.Mw
    requested_mw: f.Mw
    existing_mw: f.Mw
    peak_mw: f.Mw
    annual_rr: f.Cost | None = None
    zone: f.Name | None = None
    benefits: Benefits = ()
    circuit: f.Name | None = None
    service: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        yield from repeated("benefits", (row.zone for row in self.benefits))
        if self.benefits and self.zone is None:
            yield Conflict("zone", "Benefits need it.", "Give the zone that the upgrade is in.")
        if self.zone is not None and self.annual_rr is None:
            remedy = "Give the whole upgrade's annual RR, or leave out zone."
            yield Conflict("annual_rr", "Base plan rates need it.", remedy)

    def mentions(self) -> Iterable[tuple[str, str]]:
        named = ("upgrade", self.upgrade), ("party", self.customer)
        return named if self.service is None else (*named, ("service", self.service))


class SafeHarborNoticeGiven(ResourceEvent, name="SafeHarborNoticeGiven"):
    """The provider told the customer that the costs may exceed the Safe Harbor Cost Limit.

    Fields:
        date: The provider gave notice on this day, which starts the time to ask for a waiver of the
            limit.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-07-01", "resource": "R1"}


class WaiverEvent(ResourceEvent):
    """A step toward waiving a condition for base plan funding.

    Fields:
        condition: The waiver is of this condition: the least length of `commitment`, the limit on
            `capacity`, or the safe harbor limit on `cost`.
    """

    condition: Literal["commitment", "capacity", "cost"]


class WaiverRequested(WaiverEvent, name="WaiverRequested"):
    """The provider received a request to waive one of a resource's three conditions.

    Fields:
        date: The provider received the request on this day.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-07-10", **_WAIVER}


class WaiverSubmitted(WaiverEvent, name="WaiverSubmitted"):
    """A waiver request went to the board, with the provider's recommendation.

    Fields:
        date: The request went to the board on this day.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-10-15", **_WAIVER}


class WaiverDecided(WaiverEvent, name="WaiverDecided"):
    """The board granted or denied a waiver.

    Fields:
        date: The board decided on this day, and a waiver counts from then.
        granted: Say yes if the board granted the waiver.
        amount: A waiver in part admits at most this much to the base plan. Leave it out if the
            waiver is whole or denied.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-10-24",
        **_WAIVER,
        "granted": True,
        "amount": "2000000.00",
    }

    granted: bool
    amount: f.Cost | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.amount is not None and not self.granted:
            yield Conflict("amount", "The waiver is denied.", "Leave it out, or grant the waiver.")


class WaiverStudyCharged(ResourceEvent, name="WaiverStudyCharged"):
    """A resource's customer is charged for a study that was made to decide its waiver.

    Fields:
        date: The study is billed in the month of this day. The waiver must have been requested by
            then.
        amount: The study cost this much. It cannot be zero.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-09-30",
        "resource": "R1",
        "amount": "12500.00",
    }

    amount: f.Cost

    def conflicts(self) -> Iterator[Conflict]:
        if not self.amount:
            yield Conflict("amount", "It is zero.", "Give the cost, or leave the row out.")
