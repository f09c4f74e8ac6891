"""Which event a table holds and which field each column gives, when it uses a desk's own words."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from commands.intake.blocks import Block
from commands.intake.grid import is_blank, key_of
from commands.intake.headings import IGNORED
from commands.intake.kinds import DATES, FIGURES, Slot, desk_types, layout_of
from commands.intake.labels import key_among
from commands.intake.vocabulary import FIELD_WORDS, ROLE_WORDS, SHEET_WORDS
from ledger.core.errors import Fault, quoted
from ledger.core.wording import Message, Option, joined
from ledger.events.base import Event
from ledger.events.faults import LIST_OF_TYPES

_DATE = re.compile(r"\s*(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\w{1,9}[-/. ]\d{2,4})\b")
_FIGURE = re.compile(r"[\s$(-]*\d[\d.,]*[\s)%]*")
_MOST_NAMED = 12


def hinted(event_type: type[Event], block: Block) -> bool:
    sheet = key_of(block.source.sheet)
    return any(word in sheet for word in SHEET_WORDS.get(event_type.type_name, ()))


def matched(event_type: type[Event], block: Block, *, roles: bool) -> dict[int, Slot]:
    """By column. A field's own name comes first. A word that two columns have gives neither."""
    layout = layout_of(event_type)
    free = [at for at, key in enumerate(block.keys) if key not in (IGNORED, "type")]
    found = {at: layout.by_key[block.keys[at]] for at in free if block.keys[at] in layout.by_key}
    for slot in layout.slots:
        words = FIELD_WORDS.get(slot.heading, set()) | {key_of(slot.heading)}
        words |= ROLE_WORDS.get(slot.heading, set()) if roles else set()
        columns = [
            at
            for at in free
            if at not in found and at not in block.mapped
            if key_among(block.headings[at], words) in words
        ]
        if len(columns) == 1 and slot not in found.values():
            found[columns[0]] = slot
    return found


class Fit(NamedTuple):
    event_type: type[Event]
    columns: int
    lacking: int


def fits(block: Block) -> list[Fit]:
    """The types that explain the most columns."""
    found = []
    for event_type in desk_types().values():
        layout, have = layout_of(event_type), matched(event_type, block, roles=True).values()
        listed = any(slot.in_list for slot in have) or (
            layout.list_field and event_type.model_fields[layout.list_field].is_required()
        )
        needed = [s for s in layout.slots if s.required and (listed or not s.in_list)]
        own = sum(slot.field not in Event.model_fields for slot in have)
        found.append(Fit(event_type, own, sum(slot not in have for slot in needed)))
    most = max(fit.columns for fit in found)
    return sorted((fit for fit in found if fit.columns == most), key=lambda fit: fit.lacking)


def inferred(block: Block) -> type[Event] | None:
    """The one type that fits best. The sheet's name may settle a tie, but never overrules a fit."""
    best = fits(block)
    named = [fit for fit in best if hinted(fit.event_type, block)]
    if len(among := named or best) > 1:
        return None
    fit, width = among[0], sum(key != IGNORED and bool(key) for key in block.keys)
    sure = fit.columns >= 4 or fit.columns * 2 + bool(named) > width
    return fit.event_type if sure and (named or not fit.lacking) else None


def no_type(block: Block) -> Fault:
    """A type is suggested only if it explains half of the columns."""
    best, sheet = fits(block), block.source.sheet
    width = sum(key != IGNORED and bool(key) for key in block.keys)
    close = [f for f in best if f.columns * 2 >= width and f.lacking <= best[0].lacking + 1][:3]
    close = close or [Fit(t, 0, 0) for t in desk_types().values() if hinted(t, block)][:3]
    names = [fit.event_type.type_name for fit in close] or ["TYPE"]
    options = [Option("word", (sheet, name)) if sheet else Option("type", name) for name in names]
    remedy = Message("Add one, or name the type of every row, as in {}.", joined(" or ", options))
    if sheet:
        ignore = Option("ignore", sheet)
        remedy += Message(" To leave the sheet out, give {}, or {}.", ignore, Option("sheet"))
    if not close:
        remedy += " " + LIST_OF_TYPES
    return Fault(
        block.source, "type", "There is no such column, and the headings fit no one type.", remedy
    )


def not_understood(block: Block, unknown: list[int], lacking: Collection[Slot]) -> Fault:
    """One fault for a table, in place of one for each field of each row."""
    options = [
        Option("column", (slot.heading, block.headings[at]))
        for slot, at in _proposed(block, unknown, lacking)
    ]
    named = ", ".join(quoted(block.headings[at]) for at in unknown[:_MOST_NAMED])
    columns = "columns {} were" if len(unknown) > 1 else "column {} was"
    problem = (
        f"The {columns.format(named)} not understood, and no column gives "
        f"{', '.join(slot.heading for slot in lacking)}."
    )
    remedy = Message("Map each with {}.", Option("column", ("FIELD", "HEADING")))
    if options:
        remedy = Message("If this is right, give {}.", joined(" ", options))
        if len(options) < len(lacking):
            remedy += " Map the rest likewise."
    remedy += Message(" {} keeps the mapping.", Option("save-layout", "NAME"))
    return Fault(block.source, "", problem, remedy)


def _proposed(block: Block, unknown: list[int], lacking: Iterable[Slot]) -> list[tuple[Slot, int]]:
    """Pair a field with a column of its sort that shares a word with it, or is the only one."""
    sorts = {at: _sort_of(block, at) for at in unknown}
    wanted = {
        slot: "date" if slot.kind in DATES else "figure" if slot.kind in FIGURES else "text"
        for slot in lacking
    }
    pairs = []
    for by_word in (True, False):
        for slot, sort in list(wanted.items()):
            alike = [at for at in sorts if sorts[at] == sort]
            if by_word:
                words = {key_of(slot.heading), *FIELD_WORDS.get(slot.heading, ())}
                alike = [
                    at for at in alike if any(w in block.keys[at] for w in words if len(w) > 2)
                ]
            if len(alike) == 1 and (by_word or list(wanted.values()).count(sort) == 1):
                pairs.append((slot, alike[0]))
                del wanted[slot], sorts[alike[0]]
    return pairs


def _sort_of(block: Block, at: int) -> str:
    cell = next((cell for cell in block.distinct[at] if not is_blank(cell)), "")
    if isinstance(cell, dt.date) or _DATE.match(str(cell)):
        return "date"
    return "figure" if _FIGURE.fullmatch(str(cell)[:60]) else "text"
