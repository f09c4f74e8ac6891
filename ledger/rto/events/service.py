"""Service from the RTO: agreements, Transfer Charges, external access and monthly use."""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from ledger.core.days import Day, month_named
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event
from ledger.rto.events.rates import Quantity, RtoTerm

# Stream kinds, by agreement. Fees feed the pool, so every rate reads them. Use is read by month.
FEES = StreamKind("rto-fees", Stale.CHARGES | Stale.EARLIER)
USE = StreamKind("rto-use", Stale.CHARGES)
_MOST_YEARS = 100

Strips = Annotated[int, f.whole(1, 10_000), f.Kind("number")]


def _hour(when: dt.date) -> int:
    return when.toordinal() * 24 + (when.hour if isinstance(when, dt.datetime) else 0)


def _on_the_hour(field: str, when: dt.date) -> Iterator[Conflict]:
    if f.has_time(when) and when.isoformat()[13:] != ":00:00":
        remedy = "Give a whole hour on the RTO's clock, without an offset: 2005-07-01T14:00."
        yield Conflict(field, f"{when.isoformat()} will not do.", remedy)


def hours_of(start: dt.date, end: dt.date) -> tuple[int, int]:
    """`end` is a last day, or the hour at which something stops."""
    return _hour(start), _hour(end) + (0 if f.has_time(end) else 24)


def hour_conflicts(start: dt.date, end: dt.date) -> Iterator[Conflict]:
    yield from _on_the_hour("date", start)
    yield from _on_the_hour("end", end)
    first, stop = hours_of(start, end)
    if stop <= first:
        yield Conflict("end", f"It is not after the start, {start}.", "Check both dates.")


class RtoServiceCommenced(RtoTerm, name="RtoServiceCommenced"):
    """A customer's agreement with the RTO began.

    Fields:
        date: This is the agreement's first day.
        kind: The kind of service decides which charges the agreement pays, as the report `rto
            services` lists them.
        owner: The agreement pays the Company Rate of this owner.
        end: This is the agreement's last day.
        merchant_of: The customer is the merchant, or power-trading arm, of this owner.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "agreement": "NT-1",
        "customer": "Alder PUD",
        "kind": "converted_network",
        "owner": "Cascade",
    }

    date: f.Date
    agreement: f.Name
    customer: f.Party
    kind: Literal[
        "non_converted",
        "new_internal",
        "new_external",
        "converted_point_to_point",
        "converted_network",
    ]
    owner: f.Name | None = None
    end: f.Date | None = None
    merchant_of: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.end is not None and self.end < self.date:
            yield Conflict("end", f"It is before the start, {self.date}.", "Check both dates.")

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield "party", self.customer


class RtoServiceEnded(RtoTerm, name="RtoServiceEnded"):
    """An agreement with the RTO ended.

    Fields:
        date: This is the agreement's last day.
    """

    years_ahead = None
    example: ClassVar[dict[str, Any]] = {"date": "2009-12-31", "agreement": "NT-1"}

    date: f.Date
    agreement: f.Name


class TransferChargeSet(RtoTerm, name="TransferChargeSet"):
    """A converted point-to-point agreement pays an owner a Transfer Charge each year.

    Fields:
        date: The charge holds from this day.
        owner: This owner is paid.
        annual_amount: The agreement pays this much a year.
        adjustable: Say no if the owner's later filings of costs may not move the charge.
    """

    setting_for = ("agreement", "owner", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "agreement": "PT-1",
        "owner": "Cascade",
        "annual_amount": "1200000.00",
    }

    date: f.Date
    agreement: f.Name
    owner: f.Name
    annual_amount: f.Cost
    adjustable: bool = True


class InterfacePointListed(RtoTerm, name="InterfacePointListed"):
    """The RTO has an External Interface Point, where power can leave its grid.

    Fields:
        point: This names the point.
        owner: The point lies on this owner's facilities.
    """

    example: ClassVar[dict[str, Any]] = {"point": "South Tie", "owner": "Cascade"}

    point: f.Name
    owner: f.Name


class AccessFeeDiscounted(RtoTerm, name="AccessFeeDiscounted"):
    """All access at an interface point is discounted for a time.

    Fields:
        date: The discount starts on this day, or at this whole hour.
        end: This is the last day, or the hour at which the discount stops.
        point: The discount is at this interface point. Two discounts there may not overlap.
        discount_percent: This part of the full price is taken off.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-04-01",
        "end": "2001-04-30",
        "point": "South Tie",
        "discount_percent": "25",
    }

    date: f.Moment
    end: f.Moment
    point: f.Name
    discount_percent: f.Percent

    def hours(self) -> tuple[int, int]:
        return hours_of(self.date, self.end)

    def conflicts(self) -> Iterator[Conflict]:
        return hour_conflicts(self.date, self.end)


class ExternalAccessPurchased(Event, name="ExternalAccessPurchased"):
    """A customer bought External Interface Access, which lets it export power.

    Fields:
        date: The access starts on this day. Yearly and monthly access starts on the 1st, and only
            hourly access has a time, which is a whole hour.
        point: The access was bought at this interface point.
        mw: The customer bought this many MW.
        strip: The access is sold in strips of this length.
        strips: The customer bought this many strips in a row, for at most 100 years.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-04-02",
        "agreement": "EX-1",
        "point": "South Tie",
        "mw": "50",
        "strip": "week",
    }

    date: f.Moment
    agreement: f.Name
    point: f.Name
    mw: f.PositiveMw
    strip: Literal["year", "month", "week", "day", "hour"]
    strips: Strips = 1

    def _months(self) -> int:
        return self.strips * {"year": 12, "month": 1}.get(self.strip, 0)

    def hours(self) -> tuple[int, int]:
        first = _hour(self.date)
        if not self._months():
            return first, first + self.strips * {"week": 168, "day": 24, "hour": 1}[self.strip]
        years, month = divmod(self.date.month - 1 + self._months(), 12)
        return first, _hour(dt.date(self.date.year + years, month + 1, 1))

    def conflicts(self) -> Iterator[Conflict]:
        yield from _on_the_hour("date", self.date)
        if self.strip != "hour" and _hour(self.date) % 24:
            yield Conflict("date", f"A {self.strip} starts at midnight.", "Give the date alone.")
        if self._months() and self.date.day != 1:
            remedy = "Start it on the 1st, and buy the days before as weeks or days."
            yield Conflict("date", f"A {self.strip} of access runs by calendar months.", remedy)
        if self._months() > 12 * _MOST_YEARS:
            yield Conflict("strips", f"That is over {_MOST_YEARS} years.", "Check the figure.")

    def stream(self) -> str:
        return FEES.of(self.agreement)


class RtoUsageMetered(Event, name="RtoUsageMetered"):
    """An agreement's use of the grid was metered for a month.

    Fields:
        month: The figures are for this month.
        scheduled_mwh: The agreement scheduled this many MWh, which pay the Grid Management Charge.
        billing_mw: This billing demand pays the Company Rate. For converted point-to-point service,
            give only the use beyond the converted rights.
    """

    years_ahead = 1
    setting_for = ("month",)
    is_restated = True
    example: ClassVar[dict[str, Any]] = {
        "month": "2001-04",
        "agreement": "NT-1",
        "billing_mw": "120",
        "scheduled_mwh": "61000",
    }

    month: f.MonthLabel
    agreement: f.Name
    scheduled_mwh: Quantity
    billing_mw: f.Mw | None = None

    def stream(self) -> str:
        return USE.of(self.agreement)

    def day(self) -> Day:
        return month_named(self.month).first


class RtoChargeAssessed(Event, name="RtoChargeAssessed"):
    """An agreement owes a month's amount for a charge that has no formula.

    Fields:
        month: The charge is for this month.
        charge: The amount is for this charge.
        amount: The agreement owes this much. A negative amount is in its favour.
    """

    years_ahead = 1
    setting_for = ("month", "charge")
    example: ClassVar[dict[str, Any]] = {
        "month": "2001-04",
        "agreement": "NT-1",
        "charge": "losses",
        "amount": "18300.00",
    }

    month: f.MonthLabel
    agreement: f.Name
    charge: Literal["losses", "congestion", "ancillary", "backstop"]
    amount: f.Money

    def stream(self) -> str:
        return (FEES if self.charge == "backstop" else USE).of(self.agreement)

    def day(self) -> Day:
        return month_named(self.month).first
