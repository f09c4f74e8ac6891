"""An aggregate study's result."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import field_validator

from ledger.core.errors import quoted
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import with_terms
from ledger.crediting.events.services import BY_POINTS, ROUTED
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

STUDY = StreamKind("study", Stale.TARIFFS)

Year = Annotated[int, f.whole(f.FIRST_YEAR, f.LAST_YEAR), f.Kind("number")]


class StudyImpact(Part):
    """How much one request loads one upgrade.

    Fields:
        service: This names the request. Its service later commences under the same name.
        customer: This party made the request.
        upgrade: The request loads this upgrade.
        impact_mw: The request puts this many MW on the upgrade. Give either this, or `por`, `pod`
            and `mw`.
        summer: The impact is from the model of this year's summer, if the study has several models.
            Give it on all of an upgrade's rows or on none, and only with `impact_mw`.
        mw: The request is for this many MW from `por` to `pod`. The points' response factors at the
            study's close then give its impact.
    """

    service: f.Name
    customer: f.Party
    upgrade: f.Name
    impact_mw: f.SignedMw | None = None
    summer: Year | None = None
    por: f.Name | None = None
    pod: f.Name | None = None
    mw: f.PositiveMw | None = None

    def conflicts(self) -> Iterator[Conflict]:
        either = with_terms("Give either `impact_mw`, or `por`, `pod` and `mw`.")
        route = {"por": self.por, "pod": self.pod, "mw": self.mw}
        if self.impact_mw is not None:
            if any(route.values()):
                yield Conflict("impact_mw", "It comes with points or MW.", either)
        elif not (self.por or self.pod):
            yield Conflict("impact_mw", "It is missing.", either)
        else:
            yield from (Conflict(n, "It is missing.", either) for n, v in route.items() if not v)
            if self.summer is not None:
                remedy = with_terms("Leave it out, or give each summer's `impact_mw`.")
                yield Conflict("summer", "Points take the factors of the study's close.", remedy)


class AggregateStudyClosed(Event, name="AggregateStudyClosed"):
    """An aggregate study closed, and found how much each request loads each upgrade.

    It may name an upgrade that is funded afterwards.

    Fields:
        date: The study closed on this day.
        impacts: There is one row for each request on each upgrade, or one for each summer model.
    """

    years_ahead = 1
    introduces = ("study", "service", "customer")
    once_in_its_stream = True
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-06-01",
        "study": "AS1",
        "impacts": [{"service": "NITS-A", "customer": "A", "upgrade": "U1", "impact_mw": "50"}],
    }

    date: f.Date
    study: f.Name
    impacts: tuple[StudyImpact, ...]

    @field_validator("impacts")
    @classmethod
    def _in_order(cls, impacts: tuple[StudyImpact, ...]) -> tuple[StudyImpact, ...]:
        return tuple(sorted(impacts, key=lambda row: (row.service, row.upgrade, row.summer or 0)))

    def conflicts(self) -> Iterator[Conflict]:
        if not self.impacts:
            yield Conflict("impacts", "It is empty.", "List each request's impact on each upgrade.")
        cells = Counter((row.service, row.upgrade, row.summer) for row in self.impacts)
        for (service, upgrade, summer), rows in cells.items():
            if rows > 1:
                problem = f"Service {quoted(service)} has {rows} impacts on {quoted(upgrade)}"
                problem += f" in summer {summer}." if summer else "."
                yield Conflict("impacts", problem, "Keep one.")
        routes = {(row.service, row.por, row.pod, row.mw) for row in self.impacts}
        for service, ways in sorted(Counter(service for service, *_ in routes).items()):
            if ways > 1:
                problem = f"The rows of service {quoted(service)} differ in por, pod or mw."
                yield Conflict("impacts", problem, "Give the same on all of them, or on none.")
        by_summer = {upgrade for _, upgrade, summer in cells if summer}
        for upgrade in sorted(by_summer & {upgrade for _, upgrade, summer in cells if not summer}):
            problem = f"Only some impacts on {quoted(upgrade)} have a summer."
            yield Conflict("impacts", problem, "Give the summer on all of them, or on none.")

    def stream(self) -> str:
        return STUDY.of(self.study)

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield "study", self.study
        if any(row.por for row in self.impacts):
            yield ROUTED, BY_POINTS
        for row in self.impacts:
            yield from (("upgrade", row.upgrade), ("service", row.service), ("party", row.customer))
