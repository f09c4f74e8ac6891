"""OASIS's own rules: segments, resales and redirects, once each row has become an event.

A service has one MW and one rate. So a reservation becomes one service for each stretch in which
those stay the same: 1001, then 1001/2 and so on. A resale changes who holds capacity, and adds
none. A redirect moves capacity from its parent to another path.
"""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from commands.intake import oasis
from commands.intake.grid import key_of
from ledger.core.answers import Answers
from ledger.core.doubts import Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.wording import BARE, Message, Option, Run
from ledger.crediting.events import SERVICE, ServiceCommenced
from ledger.events.draft import Draft, Withdrawal
from ledger.events.fields import has_time
from ledger.posting.references import part_id

_NEW_CAPACITY = ("", "original", "renewal", "matching", "deferral")
_CHANGE_OF_HOLDER = ("resale", "fulltransfer", "parttransfer")
_ENDED = ("annulled", "displaced", "retracted", "withdrawn", "superseded", "refused", "invalid")
_DAY = dt.timedelta(1)


class Stretch(NamedTuple):
    """From `start` up to `stop`, which is not included. `event` has its other terms."""

    start: dt.date
    stop: dt.date
    mw: Decimal
    event: ServiceCommenced
    source: Source


class Reservations:
    def __init__(self, draft: Draft, answers: Answers) -> None:
        self._draft, self._answers = draft, answers
        # The reservations that are not posted, whose impacts and rates are not needed.
        self.unneeded: set[str] = set()
        self.segments: dict[str, dict[tuple[str, str], int]] = {}
        self.redirects: dict[str, str] = {}
        self.resold_from: dict[str, str] = {}
        self._ended: dict[str, tuple[Source, str]] = {}
        self._left_out: set[str] = set()

    def not_confirmed(self, source: Source, name: str, status: str) -> None:
        self.unneeded.add(name)
        if key_of(status) in _ENDED:
            self._ended[name] = source, f"reservation {quoted(name)} is now {status.upper()}"

    def admits(self, source: Source, name: str, row: dict[str, Any]) -> bool:
        """Whether a confirmed row is posted."""
        written = str(row.get("REQUEST_TYPE") or "")
        request, parent = key_of(written), row.get("RELATED_REF") or row.get("REASSIGNED_REF")
        if request == "redirect":
            self.redirects[name] = str(parent or "")
        elif request in _CHANGE_OF_HOLDER:
            self.resold_from[name] = str(row.get("REASSIGNED_REF") or parent or "")
            self._ended[name] = (
                source,
                f"{quoted(name)} is a {written.upper()}, and no new capacity",
            )
            self.unneeded.add(name)
            return False
        elif request not in _NEW_CAPACITY:
            cause = f"{quoted(name)} is a {quoted(written)} request, which may be no new capacity."
            if self._skips(source, cause, "posts it as a reservation of its own"):
                self.unneeded.add(name)
                return False
        return True

    def segment(self, name: str, row: dict[str, Any]) -> int:
        """Rows of one reservation with other times are its further segments, counted from 0."""
        spans = self.segments.setdefault(name, {})
        if "date" not in row:
            return 0
        return spans.setdefault((str(row["date"]), str(row.get("end"))), len(spans))

    def finish(self) -> None:
        draft = self._draft
        self._ask_about_ended()
        involved = {name for name, spans in self.segments.items() if len(spans) > 1}
        involved |= self.redirects.keys() | set(map(self.parent_of, self.redirects))
        involved |= self._left_out
        stretches: dict[str, list[Stretch]] = {}
        for source, event in draft.events if involved else ():
            if type(event) is ServiceCommenced and event.service in involved and event.end:
                stop = event.end if has_time(event.end) else event.end + _DAY
                stretch = Stretch(event.date, stop, event.mw or Decimal(0), event, source)
                stretches.setdefault(event.service, []).append(stretch)
        sound = {name: found for name, found in stretches.items() if self._in_order(name, found)}
        whole = {name: [*found] for name, found in sound.items()}
        for name in self.redirects:
            if name in whole and not draft.faults:
                self._draw(name, whole[name], sound)
        pieces = {name: self._services(name, sound[name], whole[name]) for name in sound}
        if pieces:
            events, draft.events = draft.events, []
            for source, event in events:
                if type(event) is ServiceCommenced and event.service in sound:
                    draft.events += pieces.pop(event.service, [])
                else:
                    draft.events.append((source, event))
        self._withdraw()
        if resales := len(self.resold_from):
            draft.notes.append(
                f"Skipped {counted(resales, 'resale')}: a resale is no new capacity."
            )

    def parent_of(self, redirect: str) -> str:
        """The reservation that holds the capacity. A resold one is still its seller's."""
        name, seen = self.redirects[redirect], set()
        while name in self.resold_from and name not in seen:
            seen.add(name)
            name = self.resold_from[name]
        return name

    def _skips(self, source: Source, cause: str, accepting: str, *answers: Answer) -> bool:
        kind = DoubtKind.RESERVATION
        offered = (*answers, skipping(kind, "leaves it out"))
        doubt = Doubt(kind, source, "", cause, None, offered, accepting)
        if self._answers.skips(doubt):
            self._draft.notes.append(Message("{}: left out. {}", source, cause))
            return True
        self._draft.doubts.append(doubt)
        return False

    def _ask_about_ended(self) -> None:
        for name, (source, cause) in self._ended.items():
            if name in self.segments:
                told = f"Another row has it confirmed, but here {cause}."
                self._left_out.update([name] * self._skips(source, told, "posts it"))

    def _in_order(self, name: str, stretches: list[Stretch]) -> bool:
        problem = "mix days with hours"
        if len({_clock(one) for one in stretches}) == 1:
            stretches.sort(key=lambda one: one.start)
            if all(one.stop <= following.start for one, following in pairwise(stretches)):
                return True
            problem = "overlap"
        problem = f"The segments of reservation {quoted(name)} {problem}."
        remedy = "Check their times. If one export replaces another, post only the later."
        self._draft.faults.append(Fault(stretches[-1].source, "date", problem, remedy))
        return False

    def _draw(self, name: str, taken: list[Stretch], held: dict[str, list[Stretch]]) -> None:
        parent = self.parent_of(name)
        left = held.get(parent)
        why: str | None = None
        if left is None:
            why = "is not in this batch. Post an export that has both, with " + Option("amend")
        elif left and _clock(left[0]) != _clock(taken[0]):
            why = "cannot be reduced for part of a day"
        else:
            for one in taken:
                if not _covers(left, one):
                    why = "does not have that capacity at that time"
                    break
                left = [part for old in left for part in _less(old, one)]
        if why is None and left is not None:
            held[parent] = left
            self._draft.notes.append(f"The redirect {quoted(name)} draws on {quoted(parent)}.")
            return
        cause = Message("The redirect {} draws on {}, which {}.", quoted(name), quoted(parent), why)
        if self._skips(taken[0].source, cause, "posts it on top of its parent"):
            self._left_out.add(name)

    def _services(
        self, name: str, stretches: list[Stretch], whole: list[Stretch]
    ) -> list[tuple[Source, Any]]:
        """`whole` is the reservation before any redirect, and decides its term and its request."""
        first, joined = whole[0], list[Stretch]()
        for one in () if name in self._left_out else stretches:
            if joined and joined[-1].stop == one.start and _terms(joined[-1]) == _terms(one):
                joined[-1] = joined[-1]._replace(stop=one.stop)
            else:
                joined.append(one)
        kind = first.event.kind
        if kind == "short_term_firm":
            kind = oasis.firm_kind(first.start, whole[-1].event.end)
        made = Draft()
        for number, one in enumerate(joined, 1):
            fields = one.event.model_dump(mode="json", exclude_defaults=True)
            fields |= {
                "date": one.start,
                "end": one.stop if has_time(one.stop) else one.stop - _DAY,
            }
            fields |= {"kind": kind, "mw": one.mw or None}
            if one.start != first.start:
                fields.setdefault("requested", first.start.isoformat()[:10])
            if number > 1:
                fields["service"] = part_id(name, number)
                fields["id"] = one.event.id and part_id(one.event.id, number)
            for row in fields.get("impacts", ()):
                if "impact_mw" in row and one.event.mw and one.mw != one.event.mw:
                    row["impact_mw"] = round(Decimal(row["impact_mw"]) * one.mw / one.event.mw, 6)
            made.add_as(ServiceCommenced, one.source, fields)
        self._draft.faults += made.faults
        if len(joined) > 1:
            self._tell_of_parts(name, joined, kind)
        if not joined:
            self._ended.setdefault(name, (first.source, f"nothing is left of {quoted(name)}"))
            del self.segments[name]
        else:
            self.segments[name] = {(str(one.start), ""): n for n, one in enumerate(joined)}
        return made.events

    def _tell_of_parts(self, name: str, parts: list[Stretch], kind: str) -> None:
        last = quoted(part_id(name, len(parts)))
        told = f"Reservation {quoted(name)} is {len(parts)} services, the last of them {last}."
        self._draft.notes.append(told)
        if kind in ("long_term_firm", "network"):
            cause = (
                f"{told} Long-term service counts among an upgrade's uses even after it ends, so "
                "each part would count, and lower the others' shares."
            )
            doubt = Doubt(DoubtKind.RESERVATION, parts[1].source, "", cause, accepting="posts them")
            self._draft.doubts.append(doubt)

    def _withdraw(self) -> None:
        def withdrawal(name: str, source: Source, cause: str, kept: int) -> Withdrawal:
            options = Option("service", name, quoted), Option("date", "LAST_DAY")
            ending = "end it: " + Run("post service-ended", *options, style=BARE)
            type_name = ServiceCommenced.type_name
            return Withdrawal(source, type_name, SERVICE.of(name), cause, ending, kept)

        for name, (source, cause) in self._ended.items():
            if name not in self.segments:
                self._draft.withdrawn.append(withdrawal(name, source, cause, 0))
        for source, event in self._draft.events if self.segments else ():
            if type(event) is ServiceCommenced and (spans := self.segments.get(event.service)):
                cause = f"{quoted(event.service)} now has {counted(len(spans), 'part')}"
                self._draft.withdrawn.append(withdrawal(event.service, source, cause, len(spans)))


def _clock(stretch: Stretch) -> tuple[bool, bool]:
    """Only times that are alike in these can be compared."""
    return has_time(stretch.start), getattr(stretch.start, "tzinfo", None) is None


def _terms(stretch: Stretch) -> tuple[object, ...]:
    event = stretch.event
    return stretch.mw, event.mw, event.rate, event.rate_per, event.impacts, event.por, event.pod


def _covers(held: list[Stretch], taken: Stretch) -> bool:
    """`held` is in order of time."""
    reached = taken.start
    for one in held:
        if one.start <= reached < one.stop and one.mw >= taken.mw:
            reached = one.stop
    return reached >= taken.stop


def _less(held: Stretch, taken: Stretch) -> Iterator[Stretch]:
    start, stop = max(held.start, taken.start), min(held.stop, taken.stop)
    if start >= stop:
        yield held
        return
    parts = (
        held._replace(stop=start),
        held._replace(start=start, stop=stop, mw=held.mw - taken.mw),
        held._replace(start=stop),
    )
    yield from (part for part in parts if part.start < part.stop and part.mw > 0)
