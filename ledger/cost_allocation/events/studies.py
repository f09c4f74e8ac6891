"""Attachment Z1: what goes into an aggregate study before it closes."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator

from ledger.core.wording import with_terms
from ledger.cost_allocation.events.base_plan import repeated
from ledger.crediting.events import STUDY, AggregateStudyClosed, StudyImpact
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

_REQUEST = {"study": "AS1", "service": "NITS-A"}


class StudyEvent(Event):
    date: f.Date
    study: f.Name

    def stream(self) -> str:
        return STUDY.of(self.study)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("study", self.study),)


class RequestEvent(StudyEvent):
    service: f.Name

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("study", self.study), ("service", self.service)


class OpenSeasonOpened(StudyEvent, name="OpenSeasonOpened"):
    """A study's open season began, in which customers may request service.

    Fields:
        date: The season opened on this day.
        closes: This is the season's last day.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2006-01-01",
        "study": "AS1",
        "closes": "2006-04-30",
    }

    closes: f.Date

    def conflicts(self) -> Iterator[Conflict]:
        if self.closes < self.date:
            yield Conflict("closes", "It is before the season opens.", "Check both dates.")


class ServiceRequested(RequestEvent, name="ServiceRequested"):
    """A request for long-term service joined a study.

    Fields:
        date: The customer made the request on this day.
        start: The customer asks for service from this day.
        end: The customer asks for service through this day.
    """

    years_ahead = 1
    introduces = ("study", "service", "customer")
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-02-01",
        **_REQUEST,
        "customer": "A",
        "start": "2007-01-01",
        "end": "2016-12-31",
    }

    customer: f.Party
    start: f.Date
    end: f.Date

    def conflicts(self) -> Iterator[Conflict]:
        if self.end < self.start:
            yield Conflict("end", f"{self.end} is before the start.", "Give the last day.")

    def mentions(self) -> Iterable[tuple[str, str]]:
        return *super().mentions(), ("party", self.customer)


class RequestWithdrawn(RequestEvent, name="RequestWithdrawn"):
    """A request left its study, and bears none of the cost.

    Fields:
        date: The request was withdrawn on this day. A withdrawal after the study's close moves no
            cost.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-04-15", **_REQUEST}


class RedispatchChosen(RequestEvent, name="RedispatchChosen"):
    """A customer keeps its requested start, by redispatch, though an upgrade is late.

    Fields:
        date: The customer chose redispatch on this day.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-05-30", **_REQUEST}


class StudyAgreementExecuted(RequestEvent, name="StudyAgreementExecuted"):
    """A customer executed the system impact or the facilities study agreement.

    Fields:
        date: The customer signed on this day.
        agreement: The customer signed the agreement for this study.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-05-10",
        **_REQUEST,
        "agreement": "system_impact",
    }

    agreement: Literal["system_impact", "facilities"]


class ImpactStudyDelivered(StudyEvent, name="ImpactStudyDelivered"):
    """The customers received the Aggregate System Impact Study.

    Fields:
        date: The customers received the study on this day.
        impacts: These rows give each request's estimated share until the study closes. They are
            written as for `AggregateStudyClosed`.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2006-05-20", "study": "AS1"}

    impacts: Annotated[
        tuple[StudyImpact, ...],
        AfterValidator(
            lambda rows: tuple(sorted(rows, key=lambda r: (r.service, r.upgrade, r.summer or 0)))
        ),
    ] = ()

    def conflicts(self) -> Iterable[Conflict]:
        """The table must be one that a study could close with."""
        closing = AggregateStudyClosed.model_construct(
            date=self.date, study=self.study, impacts=self.impacts
        )
        return closing.conflicts() if self.impacts else ()


class ContractUse(Part):
    """What one request needs of a facility.

    Fields:
        impact_mw: The request needs this many MW of the facility.
    """

    service: f.Name
    impact_mw: f.Mw


class ContractLimitFound(StudyEvent, name="ContractLimitFound"):
    """A contract leaves only some of a facility's capacity to a study's requests.

    Fields:
        date: The limit was found on this day. One of a later date, up to the study's close,
            replaces it.
        facility: This names the facility.
        available_mw: The contract leaves this many MW to the study.
        impacts: There is one row for each request that needs the facility.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-05-20",
        "study": "AS1",
        "facility": "Tie-7",
        "available_mw": "60",
        "impacts": [{"service": "NITS-A", "impact_mw": "50"}],
    }

    facility: f.Name
    available_mw: f.Mw
    impacts: Annotated[
        tuple[ContractUse, ...],
        AfterValidator(lambda rows: tuple(sorted(rows, key=lambda row: row.service))),
    ]

    def conflicts(self) -> Iterator[Conflict]:
        if not self.impacts:
            yield Conflict("impacts", "It is empty.", "List the MW that each request needs of it.")
        yield from repeated("impacts", (row.service for row in self.impacts))


class UpgradeEstimated(StudyEvent, name="UpgradeEstimated"):
    """A study found an upgrade: when it is needed, when it can be ready, and what it costs.

    Fields:
        date: The estimate was made on this day.
        needed: The requests need the upgrade from this day.
        in_service: The upgrade can be ready on this day, which cannot be before the estimate.
        annual_rr: The upgrade has this annual revenue requirement. Give either this or
            `present_worth`.
        present_worth: The upgrade's revenue requirements are worth this much today.
        service_life_years: The upgrade will serve for this many years.
    """

    years_ahead = 1
    introduces = ("upgrade",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-05-20",
        "study": "AS1",
        "upgrade": "U1",
        "needed": "2007-01-01",
        "in_service": "2007-01-01",
        "annual_rr": "1000000.00",
        "discount_rate_percent": "8",
        "service_life_years": 40,
    }

    upgrade: f.Name
    needed: f.Date
    in_service: f.Date
    annual_rr: f.Cost | None = None
    present_worth: f.Cost | None = None
    discount_rate_percent: f.Percent
    service_life_years: f.Years | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if (self.annual_rr is None) == (self.present_worth is None):
            remedy = with_terms("Give either `annual_rr` or `present_worth`.")
            yield Conflict("annual_rr", "The upgrade needs exactly one measure of cost.", remedy)
        if self.in_service < self.date:
            yield Conflict("in_service", "It is before the estimate.", "Check both dates.")

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("study", self.study), ("upgrade", self.upgrade)
