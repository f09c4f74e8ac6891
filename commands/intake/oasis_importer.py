"""The importer of an OASIS export, which is any table with an ASSIGNMENT_REF column."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from commands.intake import oasis
from commands.intake.blocks import Block
from commands.intake.combining import Combiner
from commands.intake.event_importer import EventImporter
from commands.intake.kinds import Layout, Slot
from commands.intake.nearby import Screening
from ledger.core.errors import Fault, Source, counted
from ledger.crediting.events import ServiceCommenced
from ledger.events.base import Event
from ledger.events.fields import Invalid


class OasisImporter(EventImporter):
    def __init__(self, block: Block, combiner: Combiner) -> None:
        # A table without times only adds rates or impacts to the reservations of another.
        self._has_times = "starttime" in block.keys
        super().__init__(block, combiner)
        # Its own rules move the times, since a day's service may start at midnight in either zone.
        self._zone, block.zone = block.zone, None
        block.used_options.add("timezone")
        self._unconfirmed: Counter[str] = Counter()
        self._row_before: dict[str, Any] = {}

    def usual_type(self) -> type[Event] | None:
        if "month" in self.block.keys or self.block.options.type:
            return super().usual_type()
        return ServiceCommenced

    def slots_by_key(self, event_type: type[Event]) -> Mapping[str, Slot]:
        own = {**super().slots_by_key(event_type)}
        if event_type is ServiceCommenced:
            return oasis.SLOTS | own
        return {oasis.REFERENCE: own["service"]} | own if "service" in own else own

    def derived_fields(self) -> set[str]:
        return {"date", "end", "kind", "requested", "path", "rate_per"}

    def needs_care(self, layout: Layout) -> bool:
        return True

    def read(self, table: Screening, tell: Callable[[int], None]) -> None:
        super().read(table, tell)
        if self._has_times:
            table.note(
                "read as OASIS reservations. Each ends as its STOP_TIME begins, and a "
                "rate without a rate_per or PRICE_UNITS is for one SERVICE_INCREMENT."
                + (
                    ""
                    if "status" in self.block.keys
                    else " With no STATUS, all count as confirmed."
                )
            )
        if self._unconfirmed:
            total = counted(self._unconfirmed.total(), "reservation")
            each = ", ".join(f"{n:,} {status}" for status, n in self._unconfirmed.items())
            table.note(f"skipped {total} not confirmed: {each}.")

    def take(self, layout: Layout, source: Source, cells: dict[str, Any]) -> None:
        if layout.event_type is not ServiceCommenced:
            super().take(layout, source, cells)
            return
        reservations = self.combiner.reservations
        cells = oasis.continued(cells, self._row_before) if self._has_times else cells
        self._row_before, name = {**cells}, str(cells.get("service"))
        try:
            if "status" in self.block.keys and not oasis.is_confirmed(cells.get("STATUS")):
                self._unconfirmed[cells["STATUS"].upper()] += name not in reservations.unneeded
                reservations.not_confirmed(source, name, cells["STATUS"])
                return
        except Invalid as error:
            self.draft.faults.append(Fault(source, "STATUS", error.problem, error.remedy))
            reservations.unneeded.add(name)
            return
        idle = str(cells.get("mw")).strip("0.") == "" and name in reservations.segments
        if reservations.admits(source, name, cells) and not idle:
            oasis.translate(cells, self._zone)
            segment = reservations.segment(name, cells) if self._has_times else 0
            self.combiner.add(layout, source, cells, segment)
