"""Paths: their ratings and margins, what is set aside on them, and what is scheduled."""

import datetime as dt
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

from ledger.core.clock import clock_of
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import with_terms
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Period
from ledger.events.zones import Zone

PATH = StreamKind("path", Stale.NOTHING)
SCHEDULES = StreamKind("schedules", Stale.NOTHING)
ROLLOVER = StreamKind("rollover", Stale.NOTHING)

# A report reads this far back for schedules, however many years of them the log holds.
MOST_SCHEDULE_DAYS = 35


class ForAPeriod(Protocol):
    """An event that holds from `date` to `end`."""

    @property
    def date(self) -> dt.date: ...

    @property
    def end(self) -> dt.date | None: ...


def period_conflicts(start: dt.date, end: dt.date | None) -> Iterator[Conflict]:
    """`end` is a last day, or the time at which something stops."""
    first, stop = clock_of(None).period(start, end)
    if isinstance(end, dt.datetime) and bool(end.tzinfo) != bool(getattr(start, "tzinfo", None)):
        yield Conflict("end", "Only one time has a UTC offset.", "Give both one, or neither.")
    elif stop <= first:
        remedy = "Give the last day, or the time at which it stops."
        yield Conflict("end", "It is not after the start.", remedy)


def _schedule_conflicts(start: dt.date, end: dt.date) -> Iterator[Conflict]:
    yield from period_conflicts(start, end)
    if end.toordinal() - start.toordinal() > MOST_SCHEDULE_DAYS:
        problem = f"It is more than {MOST_SCHEDULE_DAYS} days after the start."
        yield Conflict("end", problem, "Post a schedule for each month.")


class _Overlapping(Event):
    """MW that replace earlier ones of the same holder, for the time that they overlap."""

    if TYPE_CHECKING:
        date: dt.date
        end: dt.date | None
        mw: Decimal

    def sets(self) -> dict[tuple[Hashable, ...], Hashable]:
        return dict.fromkeys(super().sets(), self.mw)

    def period(self) -> Period:
        return Period(*clock_of("UTC").period(self.date, self.end))


class _Schedule(_Overlapping):
    """MW that are scheduled for a time.

    Fields:
        date: The schedule starts on this day or at this time.
        end: This is the schedule's last day, or the time at which it stops. It is at most 35 days
            after the start.
    """

    def period(self) -> Period:
        # A UTC offset can move a time into the next day or the last.
        reach = MOST_SCHEDULE_DAYS + 2
        return super().period()._replace(days=(self.day() - reach, self.day() + reach))


class OnPath(Event):
    """An event of one path's own stream."""

    if TYPE_CHECKING:
        # Each event declares it again, since the order of its fields is that of its stored form.
        path: str

    def stream(self) -> str:
        return PATH.of(self.path)


class OnPathForAPeriod(OnPath):
    """An event that holds on a path for a time.

    Fields:
        date: It holds from this day, or from this time where a time is allowed.
        end: This is its last day, or the time at which it stops. If it is blank, there is no end.
    """

    def conflicts(self: ForAPeriod) -> Iterator[Conflict]:
        if self.end:
            yield from period_conflicts(self.date, self.end)


class PathRated(OnPath, name="PathRated"):
    """A path has a new total transfer capability (TTC) from a date.

    Any other field that is left out stays as the last rating had it.

    Fields:
        date: The rating holds from this day.
        ttc_mw: The path can carry this many MW in all.
        trm_mw: This many MW are held as transmission reliability margin (TRM), apart from what loop
            flow and nomograms add.
        cbm_mw: This many MW are held as capacity benefit margin (CBM). Giving it stands for a
            request.
        phase_shifter: Say yes if the path has a phase shifter. Observed loop flow then sets no TRM.
        timezone: The path's days and hours are in this time zone, such as America/Denver.
    """

    shared_terms = ("timezone",)
    setting_for = ("path", "date")
    keeps_the_rest = True
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-01-01",
        "path": "WEST-EAST",
        "ttc_mw": "1000",
        "trm_mw": "50",
    }

    date: f.Date
    path: f.Name
    ttc_mw: f.Mw
    trm_mw: f.Mw | None = None
    cbm_mw: f.Mw | None = None
    phase_shifter: bool | None = None
    timezone: Zone | None = None

    @property
    def end(self) -> None:
        """It holds until the next."""


class PathUprated(OnPath, name="PathUprated"):
    """An upgrade adds to a path's rating from the upgrade's in-service date.

    If that date is revised, the added MW move with it.

    Fields:
        added_mw: The upgrade adds this many MW.
    """

    setting_for = ("upgrade",)
    example: ClassVar[dict[str, Any]] = {"path": "WEST-EAST", "upgrade": "U1", "added_mw": "100"}

    path: f.Name
    # Not among `mentions`, since it changes no credit and must not stale the checkpoints.
    upgrade: f.Name
    added_mw: f.Mw


class PathLimited(OnPathForAPeriod, name="PathLimited"):
    """A seasonal or outage limit takes the place of a path's total transfer capability for a time.

    Fields:
        cause: The limit comes from the season or from an outage.
        limit_mw: The path can carry only this many MW.
    """

    setting_for = ("cause", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-07-02T06:00",
        "end": "2009-07-02T18:00",
        "path": "WEST-EAST",
        "cause": "outage",
        "limit_mw": "600",
    }

    date: f.Moment
    end: f.Moment | None = None
    path: f.Name
    cause: Literal["seasonal", "outage"]
    limit_mw: f.Mw


class CapacitySetAside(OnPathForAPeriod, name="CapacitySetAside"):
    """Capacity on a path is held for something other than a service.

    Of the set-asides with one name, the latest to start holds.

    Fields:
        set_aside: This names the set-aside.
        purpose: The capacity is held for this use. `cbm` is the capacity benefit margin.
        mw: This many MW are held.
        firm: Say no if the capacity is non-firm. Only `network` capacity may be.
        customer: This customer asked for the capacity. It is required for `cbm`.
    """

    setting_for = ("set_aside", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-01-01",
        "path": "WEST-EAST",
        "set_aside": "Retail load",
        "purpose": "native_load",
        "mw": "300",
    }

    date: f.Moment
    end: f.Moment | None = None
    path: f.Name
    set_aside: f.Name
    purpose: Literal["native_load", "network", "grandfathered", "other", "cbm"]
    mw: f.Mw
    firm: bool = True
    customer: f.Party | None = None

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        if not self.firm and self.purpose in ("native_load", "cbm"):
            yield Conflict("firm", f"Capacity for {self.purpose} is always firm.", "Leave it out.")
        if self.purpose == "cbm" and self.customer is None:
            yield Conflict("customer", "CBM is held on request only.", "Name who asked for it.")

    def mentions(self) -> Iterable[tuple[str, str]]:
        return () if self.customer is None else (("party", self.customer),)


class LoopFlowStudied(OnPathForAPeriod, name="LoopFlowStudied"):
    """A study found a path's highest flow.

    The flow above the study's commitments is held as transmission reliability margin. Of several
    studies, the latest to start holds.

    Fields:
        flow_mw: The highest flow in the study was this many MW.
        etc_mw: The study modelled this many MW of existing transmission commitments (ETC).
    """

    setting_for = ("date",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-06-01",
        "end": "2009-09-30",
        "path": "WEST-EAST",
        "flow_mw": "720",
        "etc_mw": "650",
    }

    date: f.Date
    end: f.Date | None = None
    path: f.Name
    flow_mw: f.Mw
    etc_mw: f.Mw


class LoopFlowObserved(OnPath, name="LoopFlowObserved"):
    """The actual flow on a path seemed to exceed its commitments.

    Two such flows in four months set a reliability margin for the scheduling and operating
    horizons. It is the greatest excess, up to the path's total capability. A path with a phase
    shifter gets none.

    Fields:
        date: The flow was seen at this time.
        flow_mw: This many MW were flowing.
    """

    years_ahead = 1
    setting_for = ("date",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-06-12T15:00",
        "path": "WEST-EAST",
        "flow_mw": "790",
    }

    date: f.Moment
    path: f.Name
    flow_mw: f.Mw


class NomogramSet(OnPathForAPeriod, name="NomogramSet"):
    """A path can carry less together with other paths than it can alone.

    The difference is held as transmission reliability margin. Of several nomograms, the latest to
    start holds.

    Fields:
        non_simultaneous_mw: The path can carry this many MW alone.
        simultaneous_mw: The path can carry this many MW together with the others. It cannot be the
            greater figure.
    """

    setting_for = ("date",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-06-01",
        "path": "WEST-EAST",
        "non_simultaneous_mw": "1000",
        "simultaneous_mw": "960",
    }

    date: f.Date
    end: f.Date | None = None
    path: f.Name
    non_simultaneous_mw: f.Mw
    simultaneous_mw: f.Mw

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        if self.simultaneous_mw > self.non_simultaneous_mw:
            problem = "It is above the non-simultaneous capability."
            yield Conflict("simultaneous_mw", problem, "Check whether the two are swapped.")


class CapacityReleased(OnPathForAPeriod, _Overlapping, name="CapacityReleased"):
    """A service gave back MW for a time, as by a redirect. They may be sold again.

    Fields:
        mw: The service gave back this many MW.
    """

    setting_for = ("service",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-07-01",
        "end": "2009-07-31",
        "path": "WEST-EAST",
        "service": "PTP-1",
        "mw": "20",
    }

    date: f.Moment
    end: f.Moment | None = None
    path: f.Name
    service: f.Name
    mw: f.Mw


class CapacityScheduled(_Schedule, name="CapacityScheduled"):
    """Some of the capacity of a service or a set-aside is scheduled for use.

    It replaces the holder's earlier schedules for the time that they overlap.

    Fields:
        service: This service holds the capacity. Give either this or `set_aside`.
        set_aside: This set-aside holds the capacity.
        mw: This many MW are scheduled.
    """

    setting_for = ("service", "set_aside")
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-07-01T06:00",
        "end": "2009-07-01T22:00",
        "path": "WEST-EAST",
        "service": "PTP-1",
        "mw": "30",
    }

    date: f.Moment
    end: f.Moment
    path: f.Name
    service: f.Name | None = None
    set_aside: f.Name | None = None
    mw: f.Mw

    def conflicts(self) -> Iterator[Conflict]:
        yield from _schedule_conflicts(self.date, self.end)
        if (self.service is None) == (self.set_aside is None):
            problem = "A schedule needs exactly one holder."
            yield Conflict("service", problem, with_terms("Give either `service` or `set_aside`."))

    def stream(self) -> str:
        return SCHEDULES.of(self.path)


class CounterflowScheduled(_Schedule, name="CounterflowScheduled"):
    """Power is scheduled against a path's direction.

    It replaces earlier schedules of the same tag for the time that they overlap.

    Fields:
        tag: This names the schedule.
        mw: This many MW flow against the path's direction.
    """

    setting_for = ("tag",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-07-01T06:00",
        "end": "2009-07-01T22:00",
        "path": "WEST-EAST",
        "tag": "TAG-77",
        "mw": "40",
    }

    date: f.Moment
    end: f.Moment
    path: f.Name
    tag: f.Name
    mw: f.Mw

    def conflicts(self) -> Iterator[Conflict]:
        return _schedule_conflicts(self.date, self.end)

    def stream(self) -> str:
        return SCHEDULES.of(self.path)


class RolloverDeclined(Event, name="RolloverDeclined"):
    """A customer gave notice that its service will stop when its term does.

    Fields:
        date: The customer gave notice on this day. The capacity held for its renewal is free from
            then.
    """

    example: ClassVar[dict[str, Any]] = {"date": "2010-01-15", "service": "LTF-1"}

    date: f.Date
    service: f.Name

    def stream(self) -> str:
        return ROLLOVER.of(self.service)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("service", self.service),)


class RolloverExercised(Event, name="RolloverExercised"):
    """A customer renewed a service.

    Fields:
        date: The customer renewed on this day.
        service: This service was renewed.
        renewal: This new service, which is posted as a service of its own, holds the capacity
            instead.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2010-01-15",
        "service": "LTF-1",
        "renewal": "LTF-2",
    }

    date: f.Date
    service: f.Name
    renewal: f.Name

    def conflicts(self) -> Iterator[Conflict]:
        if self.renewal == self.service:
            yield Conflict("renewal", "It is the service itself.", "Name the new service.")

    def stream(self) -> str:
        return ROLLOVER.of(self.service)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("service", self.service), ("service", self.renewal)
