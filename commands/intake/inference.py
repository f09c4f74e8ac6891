"""Which event a table holds and which field each column gives, when it uses a desk's own words."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from commands.intake.blocks import IGNORED, Block
from commands.intake.grid import Cell, is_blank, key_of
from commands.intake.kinds import DATES, FIGURES, Slot, desk_type_named, desk_types, layout_of
from commands.intake.labels import key_among
from commands.intake.nearby.signs import is_signs
from commands.intake.old_books import OLD_BOOKS_WORDS, is_of_a_cutover
from commands.intake.vocabulary import FIELD_WORDS, ROLE_WORDS, SHEET_WORDS, choice_in
from ledger.core.errors import Fault, Source, quoted
from ledger.core.wording import Message, Option, joined
from ledger.cost_allocation.events.studies import ServiceRequested
from ledger.crediting.events import CreditAdjusted, CreditAdvised, CreditPaid, ServiceCommenced
from ledger.cutover.events import BroughtForward
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.events.faults import LIST_OF_TYPES

_DATE = re.compile(
    r"\s*(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\w{1,9}[-/. ]\d{2,4}"
    r"|[A-Za-z]{3,9}\.? \d\d?,? \d{4})(\b|T)"
)
_FIGURE = re.compile(r"[\s$(-]*\d[\d.,]*[\s)%]*")
_MOST_NAMED = 12


def type_column(block: Block) -> int | None:
    """A column headed Type may hold debits and credits, or kinds of service, instead."""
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


def named_type(block: Block) -> type[Event] | None:
    """The type that the table's name, or an option, gives."""
    options, (file, _, sheet) = block.options, block.source
    is_mapped = not sheet and options.reworded(file) != file
    named = desk_types().get(key_of(options.reworded(file if is_mapped else sheet)))
    return named or (desk_type_named(options.type) if options.type else None)


def usual_type(block: Block, notes: list[str], *, is_typed: bool) -> type[Event] | None:
    """That of the rows which name none. `is_typed` says that some rows do."""
    named = named_type(block)
    if named and not (named is ServiceRequested and block.event_type):
        return named
    if event_type := block.event_type or (None if is_typed else inferred(block)):
        if not block.applied:
            notes.append(f"{block.place}: its headings are those of {event_type.type_name}.")
        return event_type
    fields = {slot.heading for slot in matched(ServiceCommenced, block, roles=False).values()}
    others = {*fields, *block.keys} & {"date", "month", "study", "customer"}
    # Rates and impacts for the services of another table.
    return ServiceCommenced if "service" in fields and not others else None


def hinted(event_type: type[Event], block: Block) -> bool:
    sheet = key_of(block.source.sheet)
    return any(word in sheet for word in SHEET_WORDS.get(event_type.type_name, ()))


def matched(event_type: type[Event], block: Block, *, roles: bool) -> dict[int, Slot]:
    """By column. A field's own name comes first. A word that two columns have gives neither."""
    layout = layout_of(event_type)
    free = [at for at, key in enumerate(block.keys) if key not in (IGNORED, "type")]
    found = {at: layout.by_key[block.keys[at]] for at in free if block.keys[at] in layout.by_key}
    vocabulary = OLD_BOOKS_WORDS if issubclass(event_type, BroughtForward) else FIELD_WORDS
    for slot in layout.slots:
        words = vocabulary.get(slot.heading, set()) | {key_of(slot.heading)}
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


def fits(block: Block, *, with_cutover: bool) -> list[Fit]:
    """The types that explain the most columns."""
    found = []
    for event_type in desk_types().values():
        if issubclass(event_type, BroughtForward) and not with_cutover:
            continue
        layout, have = layout_of(event_type), matched(event_type, block, roles=True).values()
        listed = any(slot.in_list for slot in have) or (
            layout.list_field and event_type.model_fields[layout.list_field].is_required()
        )
        needed = [s for s in layout.slots if s.required and (listed or not s.in_list)]
        own = sum(slot.field not in Event.model_fields for slot in have)
        found.append(Fit(event_type, own, sum(slot not in have for slot in needed)))
    most = max(fit.columns for fit in found)
    return sorted((fit for fit in found if fit.columns == most), key=lambda fit: fit.lacking)


def _named_otherwise(block: Block, event_type: type[Event]) -> type[Event] | None:
    """Sums due and sums received differ in one heading, so the table's name must not disagree."""
    is_due = re.search("advice|advise|schedule", block.name_key)
    is_received = re.search("receipt|received|paid", block.name_key)
    if event_type is CreditPaid and is_due and not is_received:
        return CreditAdvised
    return CreditPaid if event_type is CreditAdvised and is_received and not is_due else None


def inferred(block: Block) -> type[Event] | None:
    """The one type that fits best. The sheet's name may settle a tie, but never overrules a fit."""
    best = fits(block, with_cutover=(is_old := is_of_a_cutover(block)))
    # A payment has all the columns of an adjustment but its reason.
    best = [fit for fit in best if not (fit.lacking and fit.event_type is CreditAdjusted)] or best
    named = [fit for fit in best if hinted(fit.event_type, block)]
    named = [fit for fit in best if issubclass(fit.event_type, BroughtForward)] or named
    if len(among := named or best) > 1 or _named_otherwise(block, among[0].event_type):
        return None
    fit, width = among[0], sum(key != IGNORED and bool(key) for key in block.keys)
    if is_old and fit.event_type is CreditPaid:
        return None
    sure = fit.columns >= 4 or fit.columns * 2 + bool(named) > width
    return fit.event_type if sure and (named or not fit.lacking) else None


def no_type(block: Block) -> Fault:
    """A type is suggested only if it explains half of the columns."""
    # A cut-over's type is suggested for a table of any name, if no other type fits as well.
    both = (fits(block, with_cutover=one) for one in (is_of_a_cutover(block), True))
    best, sheet = max(both, key=lambda found: found[0].columns), block.source.sheet
    width = sum(key != IGNORED and bool(key) for key in block.keys)
    close = [f for f in best if f.columns * 2 >= width and f.lacking <= best[0].lacking + 1][:3]
    close = close or [Fit(t, 0, 0) for t in desk_types().values() if hinted(t, block)][:3]
    names = [fit.event_type.type_name for fit in close] or ["TYPE"]
    problem = "There is no such column, and the headings fit no one type."
    if close and (named := _named_otherwise(block, close[0].event_type)):
        names = [named.type_name, names[0]]
        problem = "There is no such column. The name suggests {}, and the headings {}.".format(
            *names
        )
    options = [Option("word", (sheet, name)) if sheet else Option("type", name) for name in names]
    remedy = Message("Add one, or name the type of every row, as in {}.", joined(" or ", options))
    if sheet:
        ignore = Option("ignore", sheet)
        remedy += Message(" To leave the sheet out, give {}, or {}.", ignore, Option("sheet"))
    if not close:
        remedy += " " + LIST_OF_TYPES
    return Fault(block.source, "type", problem, remedy)


def not_understood(block: Block, unknown: list[int], lacking: Collection[Slot]) -> Fault:
    """One fault for a table, in place of one for each field of each row."""
    proposed = _proposed(block, unknown, lacking)
    options = [
        Option("column", (slot.heading, block.scoped(block.headings[at]))) for slot, at in proposed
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
    remedy += _or_one_value(block.source, [s for s in lacking if s not in dict(proposed)])
    remedy += Message(" {} keeps the mapping.", Option("save-layout", "NAME"))
    return Fault(block.source, "", problem, remedy)


def no_column(source: Source, event_type: type[Event], slot: Slot) -> Fault:
    told = "Every {} needs it. Add one, or map it with {}."
    remedy = Message(told, event_type.type_name, Option("column")) + _or_one_value(source, [slot])
    return Fault(source, slot.heading, "No column has this heading.", remedy)


def no_value(source: Source, event_type: type[Event], slot: Slot) -> Fault:
    problem = f"No row gives the {slot.heading} of this {event_type.type_name}."
    return Fault(
        source, slot.heading, problem, "Give it in a column." + _or_one_value(source, [slot])
    )


def no_impacts(block: Block, at: int) -> Fault:
    """In a study, "MW" may be a request's size as well as its impact."""
    problem = f"No column gives impact_mw, and {quoted(block.headings[at])} needs por and pod."
    mapping = Option("column", ("impact_mw", block.scoped(block.headings[at])))
    return Fault(block.source, "", problem, Message("If it is the impact, give {}.", mapping))


def _or_one_value(source: Source, lacking: Iterable[Slot]) -> str:
    """A sum of money is never the same for all rows, as a study's closing day may be."""
    scope = f"{source.sheet}!" if source.sheet else ""
    options = [
        Option("value", (scope + slot.heading, "DATE" if slot.kind in DATES else "VALUE"))
        for slot in lacking
        if slot.kind != "money"
    ]
    return Message(" If all rows have the same, give {}.", joined(" ", options)) if options else ""


def lead_with_headings(
    block: Block, unknown: list[int], absent: Mapping[str, Slot], draft: Draft
) -> None:
    """Where columns were not understood, replace the faults that only follow from that."""
    sources = set(map(block.at, block.lines))
    following = {f for f in draft.faults if f.field in absent and f.source in sources}
    fields = {fault.field for fault in following}
    if lacking := [slot for name, slot in absent.items() if name in fields]:
        draft.faults[:] = [fault for fault in draft.faults if fault not in following]
        draft.faults.append(not_understood(block, unknown, lacking))
        draft.misread = True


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
    return "date" if is_date(cell) else "figure" if _FIGURE.fullmatch(str(cell)[:60]) else "text"


def is_date(cell: Cell) -> bool:
    return isinstance(cell, dt.date) or bool(_DATE.match(str(cell)))


def has_dates(block: Block, at: int) -> bool:
    return _sort_of(block, at) == "date"
