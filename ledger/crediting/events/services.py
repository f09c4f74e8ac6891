"""Transmission service, and how it loads upgrades."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, ClassVar, Literal

from pydantic import field_validator

from ledger.core.days import NEVER, Day, month_named
from ledger.core.errors import quoted
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import with_terms
from ledger.crediting.rules.model import LONG_TERM, NETWORK
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

SERVICE = StreamKind("service", Stale.TARIFFS)

# In the index, it leads to the services and studies that load upgrades by their two points.
ROUTED, BY_POINTS = "routed", "by points"
ServiceKind = Literal["network", "long_term_firm", "short_term_firm", "non_firm"]
RatePeriod = Literal["year", "month", "week", "day", "hour"]


class ServiceImpact(Part):
    """How much a service loads one upgrade.

    Fields:
        upgrade: The service loads this upgrade.
        impact_mw: The service puts this many MW on the upgrade. Give either this or
            `response_factor`.
        response_factor: This fraction of the MW reserved flows over the upgrade. Give either this
            or `impact_mw`.
    """

    upgrade: f.Name
    impact_mw: f.SignedMw | None = None
    response_factor: f.Factor | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if (self.impact_mw is None) == (self.response_factor is None):
            problem = f"The impact on {quoted(self.upgrade)} needs exactly one measure."
            yield Conflict(
                "impact_mw", problem, with_terms("Give either `impact_mw` or `response_factor`.")
            )


class ServiceCommenced(Event, name="ServiceCommenced"):
    """A customer's network or point-to-point service began.

    A service in a study takes its impacts and its request date from the study, and may not start
    before the study closed.

    Fields:
        date: The service starts on this day. For hourly service, give the time too.
        service: Other events know the service by this name.
        customer: This party takes the service.
        kind: The service is network service, or one of the three kinds of point-to-point service.
        end: This is the last day of service. Hourly service requires it, as the time at which the
            service stops.
        mw: The customer reserved this many MW. It is required for point-to-point service, with a
            response factor, and on a path.
        rate: The customer pays this many dollars for each MW. It is required for point-to-point
            service.
        rate_per: The rate is for this length of time. Only `hour` allows times of day.
        requested: A service outside a study was requested on this day. The default is its first
            day.
        path: The service uses the transfer capability of this path.
        impacts: A service outside a study has one row for each upgrade that it loads.
        por: Power enters the grid at this point of receipt. A service with both points, no impacts
            and no study takes its impacts from the points' response factors.
        pod: Power leaves the grid at this point of delivery. Give both points, or neither.
    """

    introduces = ("service", "customer")
    once_in_its_stream = True
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-06-01",
        "service": "PTP-1",
        "customer": "F",
        "kind": "short_term_firm",
        "end": "2009-08-31",
        "mw": "50",
        "rate": "1100",
        "rate_per": "month",
        "impacts": [{"upgrade": "U1", "response_factor": "0.2"}],
    }
    once_unread: ClassVar[tuple[str, ...]] = ("por", "pod")

    date: f.Moment
    service: f.Name
    customer: f.Party
    kind: ServiceKind
    end: f.Moment | None = None
    mw: f.PositiveMw | None = None
    rate: f.Rate | None = None
    rate_per: RatePeriod = "month"
    requested: f.Date | None = None
    path: f.Name | None = None
    impacts: tuple[ServiceImpact, ...] = ()
    por: f.Name | None = None
    pod: f.Name | None = None

    @field_validator("impacts")
    @classmethod
    def _in_order(cls, impacts: tuple[ServiceImpact, ...]) -> tuple[ServiceImpact, ...]:
        return tuple(sorted(impacts, key=lambda row: row.upgrade))

    def conflicts(self) -> Iterator[Conflict]:
        yield from self._hourly_conflicts() if self.rate_per == "hour" else self._daily_conflicts()
        if self.requested is not None and self.requested.toordinal() > self.day():
            yield Conflict("requested", "It is after the first day.", "Check both dates.")
        if self.kind != NETWORK:
            for name in ("mw", "rate"):
                if getattr(self, name) is None:
                    yield Conflict(name, "It is missing.", "Point-to-point service needs it.")
        elif self.mw is None and any(row.response_factor is not None for row in self.impacts):
            yield Conflict(
                "mw", "A response factor needs it.", with_terms("Give `mw`, or give `impact_mw`.")
            )
        elif self.mw is None and self.path is not None:
            yield Conflict("mw", "Service on a path needs it.", "Give the MW reserved.")
        if (self.por is None) != (self.pod is None):
            yield Conflict("pod" if self.por else "por", "It is missing.", "Give both points.")
        for row, following in pairwise(self.impacts):
            if row.upgrade == following.upgrade:
                yield Conflict("impacts", f"{quoted(row.upgrade)} is there twice.", "Keep one.")

    def _daily_conflicts(self) -> Iterator[Conflict]:
        for name, when in (("date", self.date), ("end", self.end)):
            if when is not None and f.has_time(when):
                remedy = with_terms("Give the date alone, or set `rate_per` to `hour`.")
                yield Conflict(name, "Only hourly service has a time of day.", remedy)
        if self.end is not None and self.end.toordinal() < self.day():
            yield Conflict("end", f"{self.end} is before the first day.", "Give the last day.")

    def _hourly_conflicts(self) -> Iterator[Conflict]:
        start, end = self.date, self.end
        if not (isinstance(start, dt.datetime) and isinstance(end, dt.datetime)):
            remedy = "Give both date and end with a time, such as 2009-03-01T14:00."
            yield Conflict("end" if f.has_time(start) else "date", "It has no time of day.", remedy)
        elif (start.tzinfo is None) != (end.tzinfo is None):
            yield Conflict("end", "Only one time has a UTC offset.", "Give both one, or neither.")
        elif end <= start:
            yield Conflict("end", "It is not after the start.", "Give the time service stops.")

    def stream(self) -> str:
        return SERVICE.of(self.service)

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield "party", self.customer
        yield from (("upgrade", row.upgrade) for row in self.impacts)
        if self.path is not None:
            yield "path", self.path
        if self.por is not None and not self.impacts:
            yield ROUTED, BY_POINTS

    def matters(self) -> tuple[Day, Day]:
        # Long-term service stays in rule 3's denominator after it ends. The spare day is for
        # an hourly stop given in another UTC offset than its start.
        if self.kind in LONG_TERM or self.end is None:
            return self.day(), NEVER
        return self.day(), self.end.toordinal() + 1


class ResponseFactorSet(Event, name="ResponseFactorSet"):
    """A point-to-point service has a new response factor on an upgrade, from a month on.

    Fields:
        month: The factor holds from this month.
        response_factor: This fraction of the MW reserved flows over the upgrade.
    """

    setting_for = ("upgrade", "month")
    example: ClassVar[dict[str, Any]] = {
        "service": "PTP-1",
        "upgrade": "U1",
        "month": "2009-07",
        "response_factor": "0.25",
    }

    service: f.Name
    upgrade: f.Name
    month: f.MonthLabel
    response_factor: f.Factor

    def stream(self) -> str:
        return SERVICE.of(self.service)

    def day(self) -> Day:
        return month_named(self.month).first

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("upgrade", self.upgrade),)


class PaidFromRates(Event):
    """Rates pay a network service's credits on an upgrade. Cost allocation says whose rates."""

    date: f.Date
    service: f.Name
    upgrade: f.Name

    def stream(self) -> str:
        return SERVICE.of(self.service)


class ServiceEnded(Event, name="ServiceEnded"):
    """A service stopped early.

    Fields:
        date: This is the last day of service. It must be within the service's term.
    """

    years_ahead = None
    example: ClassVar[dict[str, Any]] = {"date": "2009-07-15", "service": "PTP-1"}

    date: f.Date
    service: f.Name

    def stream(self) -> str:
        return SERVICE.of(self.service)
