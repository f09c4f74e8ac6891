"""From a table's rows to events. Columns are read whole, and then zipped into rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import islice, repeat
from typing import Any

from commands.intake import examples, headings, ignored_columns, inference
from commands.intake.blocks import IGNORED, Block
from commands.intake.combining import Combiner, add_row
from commands.intake.grid import Cell, is_blank, key_of, text_in
from commands.intake.kinds import Layout, Slot, desk_types, field_kinds, layout_of
from commands.intake.nearby import Column, Screening
from commands.intake.old_books import doubt_part_paid
from commands.intake.pipeline import Importer
from commands.intake.values.cells import changed
from commands.intake.vocabulary import EVERYDAY_HEADINGS
from ledger.core.errors import Fault, Source, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option
from ledger.cost_allocation.events.studies import UpgradeEstimated
from ledger.crediting.events import AggregateStudyClosed
from ledger.cutover.events import UnpaidBroughtForward
from ledger.events.base import Event
from ledger.events.fields import Invalid

_CHUNK = 2048
Take = Callable[[Source, dict[str, Any]], None]
Slots = dict[int, Slot]


class EventImporter(Importer):
    """Making one settles the table's types and columns."""

    def __init__(self, block: Block, combiner: Combiner) -> None:
        self.block, self.combiner, self.draft = block, combiner, combiner.draft
        # The columns that were not understood, and the fields that have none.
        self.unknown: list[int] = []
        self.absent: dict[str, Slot] = {}
        self._type_at = inference.type_column(block)
        self._by_cell = self._types_by_cell() if block.lines else {}
        self.types = [one for one in dict.fromkeys(self._by_cell.values()) if one]
        self._read_trade_words()
        self._add_given_values()
        self.columns = {
            at: Column(slot.heading, slot.kind, slot.in_cents)
            for event_type in self.types
            for at, slot in self._slots(event_type).items()
        }
        block.zone = block.options.zone()

    # What a kind of export may change.

    def usual_type(self) -> type[Event] | None:
        return inference.usual_type(
            self.block, self.draft.notes, is_typed=self._type_at is not None
        )

    def slots_by_key(self, event_type: type[Event]) -> Mapping[str, Slot]:
        return layout_of(event_type).by_key

    def derived_fields(self) -> set[str]:
        """Those that it works out from other columns."""
        return set()

    def needs_care(self, layout: Layout) -> bool:
        """False where each sound row is an event as it stands."""
        return self.combiner.takes(layout)

    def take(self, layout: Layout, source: Source, cells: dict[str, Any]) -> None:
        if self.block.is_partial:
            self.combiner.add_terms(layout, source, cells)
        elif self.combiner.takes(layout):
            self.combiner.add(layout, source, cells)
        else:
            add_row(self.draft, layout.event_type, source, cells)

    # Its types and columns.

    def _types_by_cell(self) -> dict[Cell, type[Event] | None]:
        """The event type for each value of the type column, or for "" if there is none."""
        if self._type_at is not None:
            cells = self.block.distinct[self._type_at]
            usual = self.usual_type() if any(map(is_blank, cells)) else None
            return {c: usual if is_blank(c) else desk_types().get(key_of(str(c))) for c in cells}
        if usual := self.usual_type():
            return {"": usual}
        self.draft.faults.append(inference.no_type(self.block))
        self.draft.misread = True
        return {}

    def _read_trade_words(self) -> None:
        """Give a field's key to each column that has another word for it."""
        block, meant = self.block, dict[int, set[str]]()
        for event_type in self.types:
            roles = self._type_at is None and inference.hinted(event_type, block)
            for at, slot in inference.matched(event_type, block, roles=roles).items():
                meant.setdefault(at, set()).add(slot.heading)
        own = {at: slot for one in self.types for at, slot in self._slots(one).items()}
        given = {slot.heading for slot in own.values()} | self.derived_fields()
        read = []
        for at, (field, *others) in meant.items():
            if not (others or at in own or field in given or key_of(field) in block.keys):
                block.keys[at] = key_of(field)
                read.append(f"{quoted(block.headings[at])} as {field}")
        self.draft.notes += [f"{block.place}: read {', '.join(read)}."] if read else []

    def _add_given_values(self) -> None:
        block = self.block
        for field, value in block.options.fixed.items():
            is_wanted = any(key_of(field) in self.slots_by_key(one) for one in self.types)
            if is_wanted and key_of(field) not in block.keys:
                block.add_column(field, value)
                block.used_options.add(folded(field))
                self.draft.notes.append(f"{block.place}: every row has {field} {quoted(value)}.")

    def _slots(self, event_type: type[Event]) -> Slots:
        by_key = self.slots_by_key(event_type)
        return {at: by_key[key] for at, key in enumerate(self.block.keys) if key in by_key}

    def _check_headings(self, slots: Mapping[type[Event], Slots]) -> list[int] | None:
        """The columns that hold some event's field, or None if the headings have a fault."""
        block, faults = self.block, []
        for event_type, own in slots.items():
            faults += headings.doubled(block, {at: slot.heading for at, slot in own.items()})
            have = {slot.heading for slot in own.values()} | self.derived_fields()
            if not have & {"por", "pod"}:
                # No other column is then taken for a slip of these.
                have |= {"por", "pod", *(["mw"] if event_type is AggregateStudyClosed else [])}
            self.absent |= {
                slot.heading: slot
                for slot in layout_of(event_type).slots
                if slot.heading not in have
            }
        faults += headings.doubled(block, {n: k for n, k in enumerate(block.keys) if k == "type"})
        used = {at for own in slots.values() for at in own}
        if self._type_at is not None and not self.derived_fields():
            of_other_types = field_kinds().keys() - EVERYDAY_HEADINGS
            used |= {at for at, key in enumerate(block.keys) if key in of_other_types}
        unused = [at for at, key in enumerate(block.keys) if at not in used and key != "type"]
        misspelt, notes = headings.account_for(block, unused, self.absent)
        self.unknown = [
            at
            for at in unused
            if block.keys[at] not in (IGNORED, "") and at not in block.applied
            if not block.is_empty(at)
        ]
        self.draft.notes += notes
        if not faults and len(slots) == 1:
            faults = self._lacking(self.types[0], misspelt)
        else:
            faults += misspelt
        self.draft.faults += dict.fromkeys(faults)
        return None if faults else sorted(used)

    def _lacking(self, event_type: type[Event], misspelt: list[Fault]) -> list[Fault]:
        """One fault for the missing columns, in place of one on every row."""
        lacking = [slot for slot in self.absent.values() if slot.required]
        keys = self.block.keys
        if event_type is AggregateStudyClosed and {*keys} & {"mw", "impactmw", "por"} == {"mw"}:
            return [inference.no_impacts(self.block, keys.index("mw"))]
        if event_type is UpgradeEstimated:
            lacking = [slot for slot in lacking if slot.field != "date"]
        if self.block.is_partial or layout_of(event_type).list_field:
            return misspelt
        if len(misspelt) >= len(lacking):
            return misspelt
        if self.unknown:
            return [inference.not_understood(self.block, self.unknown, lacking)]
        return [inference.no_column(self.block.source, event_type, slot) for slot in lacking]

    # Its rows.

    def read(self, table: Screening, tell: Callable[[int], None]) -> None:
        if not self._by_cell:
            return
        self._cells = table.cells
        # Screening may have added a column.
        slots = {event_type: self._slots(event_type) for event_type in self.types}
        filled = self._check_headings(slots)
        if filled is None:
            self.draft.misread = True
            return
        ignored_columns.doubt_them(table, self.unknown, self.absent)
        if UnpaidBroughtForward in self.types:
            doubt_part_paid(table, self.unknown)
        ignored_columns.keep_marks(table, self.unknown)
        if len(set(self._by_cell.values())) == 1 and self.types:
            take, rows = self._rows(layout_of(self.types[0]), slots[self.types[0]], filled, None)
            work: Iterator[None] = map(take, self.sources(), rows)
        else:
            work = self._mixed(slots, filled)
        while not self.draft.too_many_faults and (done := len(list(islice(work, _CHUNK)))):
            self.draft.pack()
            tell(done)

    def sources(self) -> Iterator[Source]:
        file, _, sheet = self.block.source
        # Twice as quick as calling the class.
        places = zip(repeat(file), self.block.lines, repeat(sheet))
        return map(tuple.__new__, repeat(Source), places)

    def _mixed(self, slots: Mapping[type[Event], Slots], filled: list[int]) -> Iterator[None]:
        written, types = self.block.columns[self._type_at or 0], self._by_cell
        picked: dict[type[Event] | None, list[int]] = {t: [] for t in types.values()}
        for number, cell in enumerate(written):
            picked[types[cell]].append(number)
        work = {t: self._rows(layout_of(t), slots[t], filled, picked[t]) for t in slots}
        for number, (cell, source) in enumerate(zip(written, self.sources(), strict=True)):
            if event_type := types[cell]:
                take, rows = work[event_type]
                take(source, next(rows))
            else:
                columns = zip(self.block.keys, self.block.columns, strict=True)
                self.draft.add(source, {k: text_in(c[number]) or None for k, c in columns})
            yield None

    def _rows(
        self, layout: Layout, slots: Slots, filled: list[int], picked: list[int] | None
    ) -> tuple[Take, Iterator[dict[str, Any]]]:
        """The rows of one type as fields, and the function to give each to."""
        block, names, columns, gappy = self.block, [], [], []
        careful = self.needs_care(layout)
        for at in filled:
            cells = block.columns[at]
            cells = cells if picked is None else list(map(cells.__getitem__, picked))
            distinct = block.distinct[at] if picked is None else dict.fromkeys(cells)
            if all(map(is_blank, distinct)):
                continue
            if slot := slots.get(at):
                changes = self._cells.changes(block, at, slot.kind, distinct, slot.choices)
                careful |= examples.MARK in distinct
            else:
                changes = {c: None if is_blank(c) else _stray(layout, c) for c in distinct}
            results = set(map(type, changes.values()))
            careful |= Invalid in results
            names.append(slot.heading if slot else block.headings[at])
            gappy += names[-1:] if type(None) in results else []
            columns.append(changed(cells, changes))
        count = len(block.lines if picked is None else picked)
        values = zip(*columns, strict=True) if columns else repeat((), count)
        rows: Iterator[dict[str, Any]] = map(dict, map(zip, repeat(names), values))
        rows = _without_blanks(rows, gappy) if gappy else rows
        if careful:
            return partial(self._take_unless_an_example, layout), rows
        return partial(self.draft.add_as, layout.event_type), rows

    def _take_unless_an_example(
        self, layout: Layout, source: Source, cells: dict[str, Any]
    ) -> None:
        if cells.get("note") == examples.MARK:
            del cells["note"]
            if examples.is_example(layout, cells):
                self.draft.notes.append(f"{source}: skipped the template's example row.")
                return
        self.take(layout, source, cells)


def _without_blanks(rows: Iterable[dict[str, Any]], names: list[str]) -> Iterator[dict[str, Any]]:
    for fields in rows:
        for name in names:
            if fields[name] is None:
                del fields[name]
        yield fields


def _stray(layout: Layout, cell: Cell) -> Invalid:
    problem = f"It holds {quoted(cell)}, but {layout.event_type.type_name} has no such field."
    remedy = Message("Move or clear the cell, or leave the column out with {}.", Option("ignore"))
    return Invalid(problem, remedy)
