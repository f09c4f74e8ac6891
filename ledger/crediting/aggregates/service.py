"""A transmission service: its term, its rate, and its impacts on upgrades."""

import datetime as dt
from collections.abc import Mapping

from ledger.core.days import NEVER, Day, day_of
from ledger.core.money import Exact, exact
from ledger.crediting.aggregates.study import Request
from ledger.crediting.events import (
    SERVICE,
    PaidFromRates,
    ResponseFactorSet,
    ServiceCommenced,
    ServiceEnded,
    ServiceImpact,
)
from ledger.crediting.events.services import RatePeriod, ServiceKind
from ledger.crediting.rules.access_charge import SECONDS_A_DAY
from ledger.crediting.rules.model import PointFactors, Route, Service
from ledger.events.shapes import shape_of
from ledger.store import bulk
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry


@shape_of(ServiceImpact)
class _Impact:
    upgrade: str
    impact_mw: str | None
    response_factor: str | None


@shape_of(ServiceCommenced)
class _Commenced:
    """What the rules need of a stored ServiceCommenced. Every worker reads most of a market's."""

    date: str
    customer: str
    kind: ServiceKind
    end: str | None
    mw: str = "0"
    rate: str = "0"
    rate_per: RatePeriod
    requested: dt.date | None
    impacts: tuple[_Impact, ...]
    por: str | None
    pod: str | None


class ServiceAggregate(Aggregate, kind=SERVICE):
    """`commencements` and `endings` have one at most, once they are posted."""

    # It may have its impacts from a study alone.
    rests_on_mentions = True

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._commenced: Entry | None = None
        self.endings: list[Entry] = []
        # By upgrade and first day.
        self._factors: dict[tuple[str, Day], Exact] = {}
        self._in_rates: tuple[str, ...] = ()

    @property
    def commencements(self) -> list[tuple[Entry, ServiceCommenced]]:
        return self.events(ServiceCommenced)

    @property
    def reserved_until(self) -> Day:
        """The day after the term that it commenced with, whether or not it was ended early."""
        return _reserved(bulk.shaped(self._commenced, _Commenced))[0] if self._commenced else NEVER

    def apply(self, entry: Entry) -> None:
        if entry.type == ServiceCommenced.type_name:
            self._commenced = entry
            return
        match entry.event:
            case ServiceEnded():
                self.endings.append(entry)
            case ResponseFactorSet(upgrade=upgrade, response_factor=factor):
                self._factors[upgrade, entry.day] = exact(factor)
            case PaidFromRates(upgrade=upgrade):
                self._in_rates += (upgrade,)

    def as_service(
        self, requests: Mapping[str, Request], posted: PointFactors | None = None
    ) -> Service | None:
        """What the rules take, given the studies' requests. None if it has not commenced.

        Without the `posted` factors, it loads nothing by its points.
        """
        if (entry := self._commenced) is None:
            return None
        try:
            return self._service(entry, requests.get(self.name), posted)
        except (ArithmeticError, TypeError, ValueError):
            # Checking it in full names what is damaged.
            entry.rechecked()
            raise

    def _service(
        self, entry: Entry, request: Request | None, posted: PointFactors | None
    ) -> Service:
        event = bulk.shaped(entry, _Commenced)
        positions = [entry.position for entry in self.entries]
        mw, route = exact(event.mw), None
        if request:
            requested, impacts_mw, route = request.closed, request.impacts_mw, request.route
            positions.append(request.position)
        else:
            requested = event.requested.toordinal() if event.requested else entry.day
            impacts_mw = {
                row.upgrade: exact(row.impact_mw or 0)
                if row.response_factor is None
                else mw * exact(row.response_factor)
                for row in event.impacts
            }
            if posted and event.por and event.pod and not impacts_mw:
                route = Route(event.por, event.pod, mw, posted)
        factors: dict[str, list[tuple[Day, Exact]]] = {}
        for (upgrade, since), factor in sorted(self._factors.items()):
            factors.setdefault(upgrade, []).append((since, factor))
        stop, seconds = _reserved(event)
        for ending in self.endings:
            stop = min(stop, ending.day + 1)
        return Service(
            name=self.name,
            customer=event.customer,
            kind=event.kind,
            requested=requested,
            first=entry.day,
            stop=stop,
            mw=mw,
            rate_cents=exact(event.rate) * 100,
            rate_per=event.rate_per,
            seconds=seconds,
            impacts_mw=impacts_mw,
            factors=factors,
            positions=tuple(positions),
            in_rates=self._in_rates,
            route=route,
        )


def _reserved(event: _Commenced) -> tuple[Day, tuple[int, int] | None]:
    """The day after the last, and for hourly service its times on the clock of its start."""
    if event.rate_per != "hour":
        return (day_of(event.end) + 1 if event.end else NEVER), None
    start, end = dt.datetime.fromisoformat(event.date), dt.datetime.fromisoformat(event.end or "")
    first = start.toordinal() * SECONDS_A_DAY + start.hour * 3600 + start.minute * 60 + start.second
    stop = first + (end - start) // dt.timedelta(seconds=1)
    return (stop - 1) // SECONDS_A_DAY + 1, (first, stop)
