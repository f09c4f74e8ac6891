"""Saying how a file is to be read: a pick-list over each column, and a box for each other option.

A choice belongs to one table. Setting "MW" on the sheet Studies gives the option Studies!MW.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeGuard

from commands.catalog.action import Action, Answering, EventReading, TableReading
from commands.catalog.bank import BankImport
from commands.catalog.imbalance import ImportHours
from commands.catalog.interest import ImportRates
from commands.catalog.posting import PostFiles
from commands.catalog.values import as_cell
from commands.intake import preview
from commands.intake.grid import key_of
from commands.intake.preview import TablePreview
from commands.web.pages.forms import Box, boxes_for
from ledger.posting.layouts import layouts_in
from ledger.store.view import LogView

WithTables = PostFiles | BankImport | ImportHours | ImportRates
LEAVE_OUT = "-"
_MOST_TABLES = 12
_FIELDS = {ImportHours: preview.METER, ImportRates: preview.RATES}
# The options that have no box, since another control of the page gives them.
_UNBOXED = {"columns", "ignore", "type", "layout", "save_layout", "match", "remember"}
_UNBOXED |= {"dry_run", "request_key", "amend", *(one.name for one in Answering.options())}


class Picks(NamedTuple):
    """A table, and what its pick-lists are set to. `scope` is how an option names it."""

    table: TablePreview
    scope: str
    kind: str
    columns: list[str]


def has_tables(command: Action) -> TypeGuard[WithTables]:
    return isinstance(command, WithTables)


def picks_of(command: WithTables, log: LogView) -> list[Picks]:
    if isinstance(command, PostFiles):
        reading = command.values(EventReading)
        each = (preview.of_events(file, log, **reading) for file in command.files)
        tables = list(islice(chain.from_iterable(each), _MOST_TABLES))
    elif isinstance(command, BankImport):
        reading = command.values(TableReading)
        tables = preview.of_bank_report(command.path, log, **reading)[:_MOST_TABLES]
    else:
        fields, reading = _FIELDS[type(command)], command.values(TableReading)
        tables = preview.of_fields(command.path, fields, **reading)[:_MOST_TABLES]
    sheets = [key_of(table.sheet) for table in tables]
    picks = []
    for table in tables:
        is_unique = sheets.count(key_of(table.sheet)) == 1
        scope = table.sheet if is_unique else ":".join(filter(None, (table.file, table.sheet)))
        columns = [_picked(command, scope, heading) for heading in table.headings]
        picks.append(Picks(table, scope, _kind(command, table, scope), columns))
    return picks


def _picked(command: WithTables, scope: str, heading: str) -> str:
    for name in (_scoped(scope, heading), heading):
        if fields := [field for field, given in command.columns.items() if name in given]:
            return fields[0]
        if name in command.ignore:
            return LEAVE_OUT
    return ""


def _kind(command: WithTables, table: TablePreview, scope: str) -> str:
    if table.sheet and _sheet_name(table, scope) in command.ignore:
        return LEAVE_OUT
    usual = command.type if isinstance(command, PostFiles) else None
    return command.words.get(_sheet_name(table, scope)) or usual or ""


def _sheet_name(table: TablePreview, scope: str) -> str:
    """As --word and --ignore name the table itself."""
    return _scoped(scope, table.sheet) if table.sheet not in ("", scope) else scope


def _scoped(scope: str, text: str) -> str:
    return f"{scope}!{text}" if scope else text


def settings(command: WithTables, picks: Sequence[Picks]) -> tuple[list[Box], dict[str, str]]:
    """The boxes for the other options, and their values."""
    names = [one.name for one in command.offered() if one.name not in _UNBOXED]
    given = {name: getattr(command, name) for name in names}
    given["words"] = _own_words(command, picks)
    boxes = boxes_for(type(command), *names)
    return boxes, {box.name: _typed(given[name]) for box, name in zip(boxes, names, strict=True)}


def _own_words(command: WithTables, picks: Sequence[Picks]) -> dict[str, str]:
    """Without those that give a table's kind of event."""
    tables = {_sheet_name(one.table, one.scope) for one in picks}
    return {text: word for text, word in command.words.items() if text not in tables}


def _typed(value: Any) -> str:
    if isinstance(value, Mapping):
        several = ((k, v if isinstance(v, tuple) else [v]) for k, v in value.items())
        return "\n".join(f"{name}={one}" for name, given in several for one in given)
    if isinstance(value, tuple):
        return "\n".join(value)
    return "" if value is False else as_cell(value)


def says_how_to_read(command: Action) -> bool:
    """Whether a layout would have something to keep."""
    names = (one.name for one in EventReading.options() if one.name not in _UNBOXED)
    return any(getattr(command, name, None) for name in (*names, "columns", "ignore", "type"))


def layout_name(command: PostFiles, log: LogView) -> str:
    """The first file's, with a number if a layout has that name already."""
    stem = command.files[0].name.rpartition(".")[0][:60].strip() or "Layout"
    taken = {key_of(one.layout) for one in layouts_in(log)}
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 3)))
    return command.save_layout or next(name for name in names if key_of(name) not in taken)


def as_read(command: WithTables, form: Mapping[str, str], log: LogView) -> dict[str, Any]:
    """The command's values, with what the boxes and the pick-lists say."""
    picks = picks_of(command, log)
    boxed = [one for one in command.offered() if one.name not in _UNBOXED]
    sent = {o.name: form.get(o.key) or None for o in boxed if o.key in form or o.kind == "flag"}
    typed = command.of(command.values() | sent)
    values, own = typed.values(), _own_words(command, picks)
    values["words"] = {
        **values["words"],
        **{k: v for k, v in command.words.items() if k not in own},
    }
    values["ignore"] = list(command.ignore)
    for number, (table, scope, kind, _) in enumerate(picks):
        if (chosen := form.get(f"type.{number}", kind)) != kind:
            _choose_kind(values, _sheet_name(table, scope), chosen)
    chosen_columns = dict(_column_choices(picks, form))
    if chosen_columns != dict(_column_choices(picks, {})):
        _choose_columns(values, chosen_columns, picks)
    given = {k.removeprefix("value."): v for k, v in form.items() if k.startswith("value.") and v}
    return values | ({"fixed": {**values["fixed"], **given}} if given and "fixed" in values else {})


def _choose_kind(values: dict[str, Any], table: str, chosen: str) -> None:
    if not table:
        values["type"] = chosen or None
        return
    values["words"].pop(table, None)
    values["ignore"] = [name for name in values["ignore"] if name != table]
    if chosen == LEAVE_OUT:
        values["ignore"].append(table)
    elif chosen:
        values["words"][table] = chosen


def _column_choices(picks: Sequence[Picks], form: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for number, (table, scope, _, columns) in enumerate(picks):
        for at, heading in enumerate(table.headings):
            if heading and (chosen := form.get(f"column.{number}.{at}", columns[at])):
                yield _scoped(scope, heading), chosen


def _choose_columns(values: dict[str, Any], chosen: dict[str, str], picks: Sequence[Picks]) -> None:
    """A choice about a table that is not on the page stays as it was."""
    headings = [(one.scope, heading) for one in picks for heading in one.table.headings]
    shown = {name for scope, heading in headings for name in (heading, _scoped(scope, heading))}
    earlier = {h: field for field, some in values["columns"].items() for h in some}
    earlier |= dict.fromkeys(values["ignore"], LEAVE_OUT)
    choices = {name: choice for name, choice in earlier.items() if name not in shown} | chosen
    values["ignore"] = [name for name, choice in choices.items() if choice == LEAVE_OUT]
    values["columns"] = {}
    for name, choice in choices.items():
        if choice != LEAVE_OUT:
            values["columns"].setdefault(choice, []).append(name)
