"""From a table's rows to events. Columns are read whole, and then zipped into rows."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from commands.intake import examples, headings, inference
from commands.intake.blocks import Block
from commands.intake.combining import Combiner, add_row
from commands.intake.formats import oasis
from commands.intake.grid import Cell, is_blank, key_of, text_in
from commands.intake.kinds import Layout, Slot, desk_type_named, desk_types, layout_of
from commands.intake.nearby import Column, Screening, screen
from commands.intake.nearby.signs import SIDES, is_signs
from commands.intake.options import FileOptions
from commands.intake.values.cells import CellReader, changed
from commands.intake.vocabulary import FIELD_WORDS, choice_in
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.wording import Message, Option
from ledger.crediting.events import AggregateStudyClosed, ServiceCommenced
from ledger.events import row_marks
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.events.fields import Invalid

TYPE_ALIASES = {"event": "type", "eventtype": "type"}
_CHUNK = 2048
_MOST_MARKED = 12
Take = Callable[[Source, dict[str, Any]], None]


@cache
def known_kinds() -> dict[str, str]:
    """The kind of value under each heading that any event type has."""
    layouts = [layout_of(event_type) for event_type in desk_types().values()]
    slots = [oasis.SLOTS, *(layout.by_key for layout in layouts)]
    found = dict.fromkeys(("type", *TYPE_ALIASES), "text")
    return found | {key: slot.kind for by_key in slots for key, slot in by_key.items()}


@cache
def known_headings() -> dict[str, str]:
    """Those, and the trade's words for them: all that can show which row has the headings."""
    kinds = known_kinds()
    words = {word: kinds[key_of(name)] for name, some in FIELD_WORDS.items() for word in some}
    return SIDES | words | kinds


class BlockReader:
    """Making one settles the table's types and columns. `read` then reads its rows."""

    def __init__(self, block: Block, file_options: FileOptions, combiner: Combiner) -> None:
        self.block, self.file_options, self.combiner = block, file_options, combiner
        self.draft: Draft = combiner.draft
        self.is_oasis = oasis.REFERENCE in block.keys
        self._skipped: Counter[str] = Counter()
        self._zone = file_options.zone()
        self._before: dict[str, Any] = {}
        # The columns that were not understood, and the fields that have none.
        self._unknown: list[int] = []
        self._absent: dict[str, Slot] = {}
        self._type_at = self._type_column()
        self._by_cell = self._types() if block.lines else {}
        self.present = [t for t in dict.fromkeys(self._by_cell.values()) if t]
        self._read_trade_words()

    def read(self, cells: CellReader, tell: Callable[[int], None]) -> None:
        """`tell` is told how many more rows are done."""
        block, types, present = self.block, self._by_cell, self.present
        if not types:
            return
        self.cells = cells
        columns = {
            at: Column(slot.heading, slot.kind, slot.in_cents)
            for event_type in present
            for at, slot in self._slots(layout_of(event_type)).items()
        }
        screen(Screening(block, columns, cells, self.file_options, self.draft))
        slots = {event_type: self._slots(layout_of(event_type)) for event_type in present}
        strays = self._check_headings(slots)
        if strays is None:
            self.draft.misread = True
            return
        if len(set(types.values())) == 1 and present:
            take, rows = self._rows(layout_of(present[0]), slots[present[0]], strays, None)
            work: Iterator[None] = map(take, self._sources(), rows)
        else:
            work = self._mixed(types, slots, strays)
        while not self.draft.too_many_faults and (done := len(list(islice(work, _CHUNK)))):
            self.draft.pack()
            tell(done)
        self._tell_skipped()

    @property
    def has_unknown_columns(self) -> bool:
        return bool(self._unknown)

    def lead_with_headings(self) -> None:
        """Where columns were not understood, replace the faults that only follow from that."""
        block, faults = self.block, self.draft.faults
        if not faults:
            return
        sources = set(self._sources())
        following = {f for f in faults if f.field in self._absent and f.source in sources}
        counts = Counter(fault.field for fault in following)
        if lacking := [slot for name, slot in self._absent.items() if counts[name]]:
            faults[:] = [fault for fault in faults if fault not in following]
            faults.append(inference.not_understood(block, self._unknown, lacking))
            self.draft.misread = True

    def _type_column(self) -> int | None:
        """A column headed Type may hold debits and credits, or kinds of service, instead."""
        block = self.block
        if "type" not in block.keys:
            return None
        at = block.keys.index("type")
        cells = [str(cell) for cell in block.distinct[at] if not is_blank(cell)]
        if not cells or any(key_of(cell) in desk_types() for cell in cells):
            return at
        kinds = layout_of(ServiceCommenced).by_key["kind"].choices
        if is_signs(cells):
            block.keys[at] = "drcr"
        elif "kind" not in block.keys and any(choice_in(cell, kinds) for cell in cells):
            block.keys[at] = "kind"
        return at if block.keys[at] == "type" else None

    def _read_trade_words(self) -> None:
        """Give a field's key to each column that has another word for it."""
        block, meant = self.block, dict[int, set[str]]()
        for event_type in self.present:
            roles = self._type_at is None and inference.hinted(event_type, block)
            for at, slot in inference.matched(event_type, block, roles=roles).items():
                meant.setdefault(at, set()).add(key_of(slot.heading))
        own = {key for t in self.present for key in layout_of(t).by_key}
        if self.is_oasis:
            own |= oasis.SLOTS.keys()
        given = {
            key_of(oasis.SLOTS[key].heading)
            for key in block.keys
            if key in own & oasis.SLOTS.keys()
        }
        given |= {"date", "end", "kind"} if "starttime" in block.keys and self.is_oasis else set()
        read = []
        for at, (key, *others) in meant.items():
            if not others and block.keys[at] not in own and key not in (*block.keys, *given):
                block.keys[at] = key
                slot = next(s for t in self.present if (s := layout_of(t).by_key.get(key)))
                read.append(f"{quoted(block.headings[at])} as {slot.heading}")
        self.draft.notes += [f"{block.place}: read {', '.join(read)}."] if read else []

    def _sources(self) -> Iterator[Source]:
        file, _, sheet = self.block.source
        # Twice as quick as calling the class.
        places = zip(repeat(file), self.block.lines, repeat(sheet))
        return map(tuple.__new__, repeat(Source), places)

    def _types(self) -> dict[Cell, type[Event] | None]:
        """The event type for each value of the type column, or for "" if there is none."""
        block = self.block
        if self._type_at is not None:
            cells = block.distinct[self._type_at]
            usual = self._usual_type() if any(map(is_blank, cells)) else None
            return {c: usual if is_blank(c) else desk_types().get(key_of(str(c))) for c in cells}
        if usual := self._usual_type():
            return {"": usual}
        self.draft.faults.append(inference.no_type(block))
        self.draft.misread = True
        return {}

    def _usual_type(self) -> type[Event] | None:
        block, given = self.block, self.file_options.type
        if self.is_oasis and "month" not in block.keys and not given:
            return ServiceCommenced
        named = desk_types().get(key_of(self.file_options.reworded(block.source.sheet)))
        if named or given:
            return named or desk_type_named(given or "")
        if self._type_at is None and (found := inference.inferred(block)):
            self.draft.notes.append(f"{block.place}: its headings are those of {found.type_name}.")
            return found
        fields = {
            s.heading for s in inference.matched(ServiceCommenced, block, roles=False).values()
        }
        others = {*fields, *block.keys} & {"date", "month", "study", "customer"}
        # Rates and impacts for the services of another table.
        return ServiceCommenced if "service" in fields and not others else None

    def _slots(self, layout: Layout) -> dict[int, Slot]:
        by_key = layout.by_key
        if self.is_oasis and layout.event_type is ServiceCommenced:
            by_key = oasis.SLOTS | by_key
        elif self.is_oasis and "service" in by_key:
            by_key = {oasis.REFERENCE: by_key["service"]} | by_key
        return {at: by_key[key] for at, key in enumerate(self.block.keys) if key in by_key}

    def _check_headings(self, slots: Mapping[type[Event], dict[int, Slot]]) -> list[int] | None:
        """The columns that hold some event's field, or None if the headings have a fault."""
        block, faults, absent = self.block, [], dict[str, Slot]()
        for event_type, found in slots.items():
            faults += headings.doubled(block, {at: slot.heading for at, slot in found.items()})
            have = {slot.heading for slot in found.values()}
            if self.is_oasis:
                have |= {"date", "end", "kind", "requested", "path"}
            if not have & {"por", "pod"}:
                # No other column is then taken for a slip of these.
                have |= {"por", "pod", *["mw"] * (event_type is AggregateStudyClosed)}
            absent |= {s.heading: s for s in layout_of(event_type).slots if s.heading not in have}
        faults += headings.doubled(block, {n: k for n, k in enumerate(block.keys) if k == "type"})
        used = {at for found in slots.values() for at in found}
        if self._type_at is not None and not self.is_oasis:
            used |= {
                at
                for at, key in enumerate(block.keys)
                if key in known_kinds() and key not in (*oasis.SLOTS, "type", *TYPE_ALIASES)
            }
        unused = [at for at, key in enumerate(block.keys) if at not in used and key != "type"]
        misspelt, notes = headings.account_for(block, unused, absent)
        self._absent = absent
        self._unknown = [
            at
            for at in unused
            if block.keys[at] not in (headings.IGNORED, "") and at not in block.applied
            if not block.is_empty(at)
        ]
        self.draft.notes += notes
        if not faults and len(slots) == 1:
            faults = self._lacking(next(iter(slots)), misspelt)
        else:
            faults += misspelt
        self.draft.faults += dict.fromkeys(faults)
        return None if faults else sorted(used)

    def _lacking(self, event_type: type[Event], misspelt: list[Fault]) -> list[Fault]:
        """One fault for the missing columns, in place of one on every row."""
        lacking = [slot for slot in self._absent.values() if slot.required]
        if layout_of(event_type).list_field or len(misspelt) >= len(lacking):
            return misspelt
        if self._unknown:
            return [inference.not_understood(self.block, self._unknown, lacking)]
        remedy = Message(
            "Every {} needs it. Add one, or map it with {}.", event_type.type_name, Option("column")
        )
        problem = "No column has this heading."
        return [Fault(self.block.source, slot.heading, problem, remedy) for slot in lacking]

    def _mixed(
        self,
        types: Mapping[Cell, type[Event] | None],
        slots: Mapping[type[Event], dict[int, Slot]],
        strays: list[int],
    ) -> Iterator[None]:
        written = self.block.columns[self._type_at or 0]
        picked: dict[type[Event] | None, list[int]] = {t: [] for t in types.values()}
        for number, cell in enumerate(written):
            picked[types[cell]].append(number)
        work = {t: self._rows(layout_of(t), slots[t], strays, picked[t]) for t in slots}
        for number, (cell, source) in enumerate(zip(written, self._sources(), strict=True)):
            if event_type := types[cell]:
                take, rows = work[event_type]
                take(source, next(rows))
            else:
                columns = zip(self.block.keys, self.block.columns, strict=True)
                self.draft.add(source, {k: str(c[number]).strip() or None for k, c in columns})
            yield None

    def _rows(
        self, layout: Layout, slots: dict[int, Slot], strays: list[int], picked: list[int] | None
    ) -> tuple[Take, Iterator[dict[str, Any]]]:
        """The rows of one type as fields, and the function to give each to."""
        block, names, columns, gappy = self.block, [], [], []
        careful = self.is_oasis or layout.list_field is not None
        for at in strays:
            cells = block.columns[at]
            cells = cells if picked is None else list(map(cells.__getitem__, picked))
            distinct = block.distinct[at] if picked is None else dict.fromkeys(cells)
            if all(map(is_blank, distinct)):
                continue
            if slot := slots.get(at):
                changes = self.cells.changes(block, at, slot.kind, distinct, slot.choices)
                careful |= examples.MARK in distinct
            else:
                changes = {c: None if is_blank(c) else _stray(layout, c) for c in distinct}
            results = set(map(type, changes.values()))
            careful |= Invalid in results
            names.append(slot.heading if slot else block.headings[at])
            gappy += names[-1:] if type(None) in results else []
            columns.append(changed(cells, changes))
        if "amount" in names and not layout.list_field and (marks := self._marks(picked)):
            names.append(row_marks.FIELD)
            columns.append(marks)
        count = len(block.lines if picked is None else picked)
        values = zip(*columns, strict=True) if columns else repeat((), count)
        rows: Iterator[dict[str, Any]] = map(dict, map(zip, repeat(names), values))
        rows = _without_blanks(rows, gappy) if gappy else rows
        if careful:
            return partial(self._take, layout), rows
        return partial(self.draft.add_as, layout.event_type), rows

    def _take(self, layout: Layout, source: Source, cells: dict[str, Any]) -> None:
        if cells.get("note") == examples.MARK:
            del cells["note"]
            if examples.is_example(layout, cells):
                self.draft.notes.append(f"{source}: skipped the template's example row.")
                return
        if self.is_oasis and layout.event_type is ServiceCommenced:
            self._take_reservation(layout, source, cells)
        elif layout.list_field:
            self.combiner.add(layout, source, cells)
        else:
            add_row(self.draft, layout.event_type, source, cells)

    def _take_reservation(self, layout: Layout, source: Source, cells: dict[str, Any]) -> None:
        reservations, timed = self.combiner.reservations, "starttime" in self.block.keys
        cells = oasis.continued(cells, self._before) if timed else cells
        self._before, name = {**cells}, str(cells.get("service"))
        try:
            if "status" in self.block.keys and not oasis.is_confirmed(cells.get("STATUS")):
                self._skipped[cells["STATUS"].upper()] += name not in reservations.unneeded
                reservations.not_confirmed(source, name, cells["STATUS"])
                return
        except Invalid as error:
            self.draft.faults.append(Fault(source, "STATUS", error.problem, error.remedy))
            reservations.unneeded.add(name)
            return
        idle = str(cells.get("mw")).strip("0.") == "" and name in reservations.segments
        if reservations.admits(source, name, cells) and not idle:
            oasis.translate(cells, self._zone)
            self.combiner.add(
                layout, source, cells, reservations.segment(name, cells) if timed else 0
            )

    def _marks(self, picked: list[int] | None) -> list[str | None] | None:
        """Each row's marks, from its ignored cells. A row with an id needs only that."""
        block, marked = self.block, self._unknown[:_MOST_MARKED]
        id_at = block.keys.index("id") if "id" in block.keys else None
        marked = [id_at] if id_at is not None and id_at in block.mapped else marked
        if not marked:
            return None
        keys = ["".join(filter(str.isprintable, block.headings[at]))[:100] for at in marked]
        ids = None if id_at is None or id_at in marked else block.columns[id_at]
        return [
            None
            if ids and not is_blank(ids[row])
            else row_marks.marks_of(
                zip(keys, [text_in(block.columns[at][row]) for at in marked], strict=True)
            )
            for row in (range(len(block.lines)) if picked is None else picked)
        ]

    def _tell_skipped(self) -> None:
        place, keys, notes = self.block.place, self.block.keys, self.draft.notes
        if self.is_oasis and "starttime" in keys:
            notes.append(
                f"{place}: read as OASIS reservations. Each ends as its STOP_TIME begins, and a "
                "rate without a rate_per or PRICE_UNITS is for one SERVICE_INCREMENT."
                + ("" if "status" in keys else " With no STATUS, all count as confirmed.")
            )
        if self._skipped:
            total = counted(self._skipped.total(), "reservation")
            each = ", ".join(f"{n:,} {status}" for status, n in self._skipped.items())
            notes.append(f"{place}: skipped {total} not confirmed: {each}.")


def _without_blanks(rows: Iterator[dict[str, Any]], names: list[str]) -> Iterator[dict[str, Any]]:
    for fields in rows:
        for name in names:
            if fields[name] is None:
                del fields[name]
        yield fields


def _stray(layout: Layout, cell: Cell) -> Invalid:
    problem = f"It holds {quoted(cell)}, but {layout.event_type.type_name} has no such field."
    remedy = Message("Move or clear the cell, or leave the column out with {}.", Option("ignore"))
    return Invalid(problem, remedy)
