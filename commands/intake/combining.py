"""Rows that make one event together, such as a study's impacts, from any files of a batch."""

import re
from collections import Counter, deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from commands.intake.asking import Asker
from commands.intake.inference import no_value
from commands.intake.kinds import FIGURES, NAMES, Layout, Slot
from commands.intake.oasis import USUAL_RATE_PER, firm_kind
from commands.intake.reservations import Reservations
from commands.intake.short_services import settle_rate_per
from commands.intake.vocabulary import FIRM
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.names import folded
from ledger.core.progress import tracked
from ledger.cost_allocation.events.studies import (
    ImpactStudyDelivered,
    ServiceRequested,
    UpgradeEstimated,
)
from ledger.crediting.events import AggregateStudyClosed, ServiceCommenced, UpgradeFunded
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, read_moment, read_number

# Tracing a fault about a whole list reads all of its rows.
_MOST_TRACED = 20
_IN_LIST = re.compile(r"\w+\[(\d+)\]\.?(.*)")


def add_row(draft: Draft, event_type: type[Event], source: Source, fields: dict[str, Any]) -> None:
    """Like `Draft.add_as`, for fields of which some, even in a list, may be `Invalid`."""
    bad: dict[str, Invalid] = {}
    good = _without_invalid(fields, "", bad)
    start, events = len(draft.faults), len(draft.events)
    draft.add_as(event_type, source, good)
    if bad:
        del draft.events[events:]
        # What follows from leaving a bad cell out is not another fault.
        rows = {path.partition(".")[0] for path in bad}
        draft.faults[start:] = [
            fault
            for fault in draft.faults[start:]
            if fault.field and fault.field.partition(".")[0] not in rows
        ] + [Fault(source, path, error.problem, error.remedy) for path, error in bad.items()]
        if good.keys() & {"sponsor", "study", "service", "assignee", "annual_rr"}:
            draft.note_faulty(event_type, good)


def _without_invalid(fields: dict[str, Any], path: str, bad: dict[str, Invalid]) -> dict[str, Any]:
    good = {}
    for name, value in fields.items():
        if isinstance(value, Invalid):
            bad[path + name] = value
        elif isinstance(value, list):
            rows = enumerate(value, 1)
            good[name] = [_without_invalid(row, f"{name}[{n}].", bad) for n, row in rows]
        else:
            good[name] = value
    return good


@dataclass(slots=True)
class _Group:
    layout: Layout
    source: Source
    # How many of the batch's other events come before it.
    after: int
    fields: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    rows: list[tuple[Source, dict[str, Any]]] = field(default_factory=list)


class Combiner:
    def __init__(self, draft: Draft, asker: Asker) -> None:
        self.draft, self._asker = draft, asker
        self.reservations = Reservations(draft, asker.answers)
        # By upgrade, the rows that give only its terms.
        self._terms: dict[str, _Group] = {}
        self._groups: dict[tuple[Any, ...], _Group] = {}
        self._latest: dict[tuple[Any, ...], _Group] = {}

    def takes(self, layout: Layout) -> bool:
        """Whether another row may have a part of a row's event."""
        return layout.list_field is not None or layout.event_type in (
            UpgradeFunded,
            UpgradeEstimated,
        )

    def add(self, layout: Layout, source: Source, cells: dict[str, Any], segment: int = 0) -> None:
        """Take a row's values, by the heading of each slot. A later `segment` is its own event."""
        row = {
            s.field: cells.pop(s.heading) for s in layout.slots if s.in_list and s.heading in cells
        }
        group = self._group(layout, source, cells, segment)
        self._merge(group, source, cells)
        if row:
            group.rows.append((source, row))

    def add_terms(self, layout: Layout, source: Source, cells: dict[str, Any]) -> None:
        """Take an upgrade's terms, for each of its payments."""
        terms = {name: value for name, value in cells.items() if name not in ("id", "note")}
        group = self._terms.setdefault(_name_in(cells, "upgrade"), _Group(layout, source, 0))
        self._merge(group, source, terms)

    def _merge(self, group: _Group, source: Source, cells: dict[str, Any]) -> None:
        layout = group.layout
        for name, value in cells.items():
            earlier = group.fields.setdefault(name, value)
            where = group.sources.setdefault(name, source)
            if isinstance(value, Invalid):
                group.fields[name], group.sources[name] = value, source
            elif earlier is value or isinstance(earlier, Invalid):
                continue
            elif name == "note":
                known = value in earlier or len(earlier) > 10_000
                group.fields[name] = earlier if known else f"{earlier}; {value}"
            elif not _agree(layout, name, earlier, value):
                problem = f"It is {quoted(value)} here, but {quoted(earlier)} at {where}."
                remedy = "These rows make one event. Make them agree, or leave one cell blank."
                self.draft.faults.append(Fault(source, name, problem, remedy))

    def finish(self) -> None:
        """Add the events to the draft, each where its first row stood."""
        self._join_terms()
        self._join_customers()
        self._join_closing_days()
        self._add_events()
        self.reservations.finish()
        # A fault in an upgrade's terms is met once for each of its payments.
        self.draft.faults[:] = dict.fromkeys(self.draft.faults)

    def _join_terms(self) -> None:
        unused = dict(self._terms)
        for group in self._groups.values() if self._terms else ():
            name = _name_in(group.fields, "upgrade")
            if group.layout.event_type is UpgradeFunded and (terms := self._terms.get(name)):
                self._merge(group, terms.source, terms.fields)
                unused.pop(name, None)
        for name, terms in unused.items():
            cause = f"It has the terms of {quoted(name)}, but no row of this batch has a payment."
            about = DoubtKind.UNREAD, terms.source, "upgrade", cause
            doubt = Doubt(*about, accepting="leaves these terms out")
            if self._asker.decide(doubt, terms.source, cells=str(terms.fields)).verb:
                self.draft.notes.append(f"{terms.source}: left out, as answered. {cause}")
            else:
                self.draft.doubts.append(doubt)

    def _join_customers(self) -> None:
        """A table of impacts may leave each request's customer to the table of requests."""
        rows = [
            row
            for group in self._groups.values()
            if group.layout.event_type in (AggregateStudyClosed, ImpactStudyDelivered)
            for _, row in group.rows
            if "customer" not in row
        ]
        requests = (event for event in self.draft.samples() if type(event) is ServiceRequested)
        customers = {request.service: request.customer for request in requests} if rows else {}
        for row in rows:
            if customer := customers.get(_name_in(row, "service")):
                row["customer"] = customer

    def _join_closing_days(self) -> None:
        """An estimate with no date of its own is as its study found it, on the closing day."""
        for key, group in list(self._groups.items()):
            if group.layout.event_type is UpgradeEstimated and "date" not in group.fields:
                study = self._groups.get((AggregateStudyClosed, _name_in(group.fields, "study")))
                if study and isinstance(closed := study.fields.get("date"), str):
                    group.fields["date"] = closed
                    place = group.source._replace(line=0)
                    self.draft.notes.append(f"{place}: dated its estimates {closed}, as the study.")
                elif study:
                    # The study's own fault asks for that day.
                    del self._groups[key]

    def _add_events(self) -> None:
        draft, taken, unneeded = self.draft, 0, 0
        if not self._groups:
            return
        self._inherit()
        others, draft.events = draft.events, []
        repeats: Counter[str] = Counter()
        # Each group is let go as its event is made, which then has the use of its memory.
        groups = deque(self._groups.values())
        self._groups.clear()
        self._latest.clear()
        for _ in tracked("Combining rows", range(len(groups))):
            group = groups.popleft()
            draft.events += others[taken : group.after]
            taken = group.after
            if draft.too_many_faults:
                break
            service = (
                group.fields.get("service") if group.layout.event_type is ServiceCommenced else None
            )
            if service is None or group.fields.keys() & {"date", "customer", "kind"}:
                self._add_event(group, repeats)
            elif service in self.reservations.unneeded:
                unneeded += service not in self.reservations.resold_from
            else:
                problem = f"No row of this batch gives the date and customer of {quoted(service)}."
                remedy = "Post this file together with the reservations, or delete the row."
                draft.faults.append(Fault(group.source, "service", problem, remedy))
        draft.events += others[taken:]
        for file, rows in repeats.items():
            draft.notes.append(f"{file}: skipped {counted(rows, 'row')} that another file gives.")
        if unneeded:
            what = counted(unneeded, "unconfirmed reservation")
            draft.notes.append(f"Skipped the impacts and rates of {what}.")

    def _inherit(self) -> None:
        """A segment has what it lacks from the first, and a redirect has its parent's rate."""
        for name in self.reservations.redirects:
            group = self._groups.get((ServiceCommenced, name))
            parent = self._groups.get((ServiceCommenced, self.reservations.parent_of(name)))
            if group and parent and "rate" not in group.fields:
                terms = parent.fields.keys() & {"rate", "rate_per", USUAL_RATE_PER}
                group.fields |= {term: parent.fields[term] for term in terms}
        for name, spans in self.reservations.segments.items():
            first = self._groups.get((ServiceCommenced, name))
            for number in range(1, len(spans)):
                if first and (group := self._groups.get((ServiceCommenced, name, number))):
                    group.fields = first.fields | group.fields
                    group.rows = group.rows or _scaled(first, group)

    def _group(self, layout: Layout, source: Source, cells: dict[str, Any], segment: int) -> _Group:
        needed = [s for s in layout.slots if s.required and not s.in_list and s.kind not in FIGURES]
        first = next((s.field for s in needed if s.kind in NAMES), None)
        name = layout.event_type, _name_in(cells, first or "")
        # Rows that share such an event's name must agree on everything else. Rows of any other
        # type are one event only if they share every required name and date.
        by_name = layout.event_type.once_in_its_stream
        identity = [] if by_name else [cells.get(slot.field) for slot in needed]
        key = (*name, *identity, *[segment] * bool(segment))
        if layout.list_field is None or (first and not isinstance(cells.get(first), str)):
            key = (source, len(self._groups))
        elif None in identity and name in self._latest:
            return self._latest[name]
        if key not in self._groups:
            self.draft.pack()
            self._groups[key] = _Group(layout, source, len(self.draft.events))
        self._latest[name] = self._groups[key]
        return self._groups[key]

    def _add_event(self, group: _Group, repeats: Counter[str]) -> None:
        fields, faults = group.fields, self.draft.faults
        if usual := fields.pop(USUAL_RATE_PER, None):
            fields.setdefault("rate_per", usual)
        if "rateper" in group.layout.by_key:
            _drop_midnights(fields)
        if fields.get("kind") == FIRM:
            with suppress(Invalid):
                last = read_moment(fields["end"]) if "end" in fields else None
                fields["kind"] = firm_kind(read_moment(fields.get("date")), last)
        if group.layout.event_type is ServiceCommenced:
            settle_rate_per(
                fields, group.sources.get("rate", group.source), self._asker, self.draft
            )
        rows, files = [], dict[tuple[Any, ...], str]()
        for source, row in group.rows:
            if files.setdefault(tuple(row.items()), source.file) == source.file:
                rows.append((source, row))
            else:
                repeats[source.file] += 1
        if group.layout.event_type.once_in_its_stream and rows:
            _drop_unused_points(fields, [row for _, row in rows])
        if rows:
            fields[str(group.layout.list_field)] = [row for _, row in rows]
        start, home = len(faults), group.sources.get("date", group.source)
        add_row(self.draft, group.layout.event_type, home, fields)
        for at, fault in enumerate(faults[start:], start):
            if match := _IN_LIST.fullmatch(fault.field):
                faults[at] = fault._replace(source=rows[int(match[1]) - 1][0], field=match[2])
            elif fault.field == group.layout.list_field and rows and at - start < _MOST_TRACED:
                faults[at] = fault._replace(source=_blamed(fault, rows))
            elif slot := _unfilled(group, fault.field):
                faults[at] = no_value(home, group.layout.event_type, slot)
            else:
                faults[at] = fault._replace(source=group.sources.get(fault.field, home))


def _name_in(fields: dict[str, Any], name: str) -> str:
    return " ".join(str(fields.get(name)).split())


def _unfilled(group: _Group, name: str) -> Slot | None:
    """A study's tables seldom say when it closed."""
    if group.layout.event_type not in (AggregateStudyClosed, UpgradeEstimated) or name != "date":
        return None
    return None if name in group.fields else group.layout.by_key[name]


def _drop_unused_points(fields: dict[str, Any], rows: list[dict[str, Any]]) -> None:
    """Impacts that are given come first, so a file is the same with its points or without."""
    for name in ("por", "pod"):
        fields.pop(name, None)
    for row in rows:
        for name in ("por", "pod", "mw") if "impact_mw" in row else ():
            row.pop(name, None)


def _scaled(first: _Group, segment: _Group) -> list[tuple[Source, dict[str, Any]]]:
    """The first segment's impacts. One that is in MW goes with the segment's capacity."""
    rows = [(source, {**row}) for source, row in first.rows]
    for _, row in rows:
        with suppress(Invalid, KeyError, ArithmeticError):
            share = read_number(segment.fields["mw"]) / read_number(first.fields["mw"])
            row["impact_mw"] = round(read_number(row["impact_mw"]) * share, 6)
    return rows


def _blamed(fault: Fault, rows: list[tuple[Source, dict[str, Any]]]) -> Source:
    """The last of the rows that have the most of the names in a fault about a whole list."""
    named = [sum(quoted(value) in fault.problem for value in row.values()) for _, row in rows]
    return rows[-1 - named[::-1].index(max(named))][0]


def _agree(layout: Layout, name: str, one: Any, other: Any) -> bool:
    if name in layout.event_type.party_fields:
        return folded(one) == folded(other)
    if any(slot.field == name and slot.kind in FIGURES for slot in layout.slots):
        try:
            return read_number(one) == read_number(other)
        except Invalid:
            return bool(one == other)
    return str(one).removesuffix("T00:00:00") == str(other).removesuffix("T00:00:00")


def _drop_midnights(fields: dict[str, Any]) -> None:
    """Exports give a service's days a time of 00:00. Keep it only where hours are meant."""
    for name in () if fields.get("rate_per") == "hour" else ("date", "end"):
        if isinstance(fields.get(name), str):
            fields[name] = fields[name].removesuffix("T00:00:00")
