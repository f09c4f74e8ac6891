"""External access after its purchase: its resale, and the exports that use it."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event
from ledger.rto.events.rates import RtoTerm
from ledger.rto.events.service import hour_conflicts

# By agreement. No rate reads it.
EXPORTS = StreamKind("rto-exports", Stale.CHARGES | Stale.EARLIER)


class ExternalAccessResold(RtoTerm, name="ExternalAccessResold"):
    """A customer resold some of its external access to another agreement.

    Fields:
        date: The access passes from this day, or from this whole hour.
        end: This is the last day, or the hour at which the resale stops.
        agreement: This agreement sells the access.
        buyer: This other agreement gets the access.
        mw: This many MW pass.
        point: The access is limited to this interface point. Leave it out to sell access that is
            good anywhere.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-04-02",
        "end": "2001-04-04",
        "agreement": "EX-1",
        "buyer": "EX-2",
        "mw": "20",
    }

    date: f.Moment
    end: f.Moment
    agreement: f.Name
    buyer: f.Name
    mw: f.PositiveMw
    point: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        yield from hour_conflicts(self.date, self.end)
        if self.buyer == self.agreement:
            yield Conflict("buyer", "It is the seller.", "Name the agreement that gets the access.")


class ExportScheduled(Event, name="ExportScheduled"):
    """Power is scheduled for delivery at an External Interface Point.

    Schedules that overlap add up. Nothing is billed on them, but an export without access is
    refused.

    Fields:
        date: The export starts on this day, or at this whole hour.
        end: This is the last day, or the hour at which the export stops.
        point: The power leaves at this interface point.
        mw: This many MW are exported.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-04-02T06:00",
        "end": "2001-04-02T22:00",
        "agreement": "EX-1",
        "point": "South Tie",
        "mw": "30",
    }

    date: f.Moment
    end: f.Moment
    agreement: f.Name
    point: f.Name
    mw: f.PositiveMw

    def conflicts(self) -> Iterator[Conflict]:
        return hour_conflicts(self.date, self.end)

    def stream(self) -> str:
        return EXPORTS.of(self.agreement)
