"""Reading users' files: one reader for every input of the product.

bytes (`decoding`) → rows (`formats`) → tables (`blocks`) → the `pipeline` → an importer. Events,
OASIS exports and tables of typed rows (`table`) each have one. Meters, rates and the bank are such
tables. JSON goes straight to events.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from commands.catalog.values import File, read_file
from commands.intake.blocks import Block
from commands.intake.event_files import EventFiles
from commands.intake.formats import decoding
from commands.intake.formats.json_events import reworded
from commands.intake.options import FileOptions, Unreadable, tell_read
from commands.intake.table import Field, Rows, read_table
from commands.memory import give_back_memory
from ledger.core.errors import Fault, Source, quoted
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.store.view import LogView

__all__ = [
    "Field",
    "FileOptions",
    "Rows",
    "read_files",
    "read_frame",
    "read_table",
    "read_typed_in",
    "read_values",
]
_MANY_EVENTS = 5000


def read_files(
    files: Iterable[str | Path | File],
    log: LogView | None = None,
    save_layout: str | None = None,
    **file_options: Any,
) -> Draft:
    """Read files of events as one batch. "-" is standard input. The options are `FileOptions`."""
    draft, given = Draft(), list(map(read_file, files))
    paths = decoding.distinct_paths((f.name for f in given if f.content is None), draft.notes)
    named: dict[str, bytes | None] = dict.fromkeys(paths)
    for number, (name, content) in enumerate(dict.fromkeys(given), 1):
        if content is not None:
            # Repeated rows are counted by file name, so two files may not share one.
            named[f"{name} ({number})" if name in named else name] = content
    batch = EventFiles(FileOptions(**file_options), draft, log)
    for name, content in named.items():
        if draft.too_many_faults:
            break
        try:
            tell_read(name, 0)
            batch.read_file(name, content)
            tell_read(name, 1)
        except Unreadable as error:
            draft.faults.append(error.fault)
    batch.finish(save_layout)
    del batch
    if len(draft.events) > _MANY_EVENTS:
        give_back_memory()
    return draft


def read_frame(rows: list[list[Any]], log: LogView | None, **file_options: Any) -> Draft:
    """Read what `rows_of_frame` gave, as a sheet of a workbook is read."""
    from commands.intake.formats.frames import grid_of_frame

    draft = Draft()
    batch = EventFiles(FileOptions(**file_options), draft, log)
    try:
        batch.read_grid(grid_of_frame(rows))
    except Unreadable as error:
        draft.faults.append(error.fault)
    return batch.finish()


def read_values(events: Iterable[Event | Mapping[str, Any]], words: Mapping[str, str]) -> Draft:
    """Read a program's events. A fault's line is the event's place among them."""
    draft, file_options = Draft(), FileOptions(words=words)
    for number, event in enumerate(events, 1):
        source = Source("events", number)
        if isinstance(event, Event):
            event = {"type": event.type_name, **event.model_dump(exclude_defaults=True)}
        if isinstance(event, Mapping):
            draft.add(source, reworded(dict(event), file_options) if words else event)
        else:
            remedy = "Give a list of dicts, each with a type and its fields."
            draft.faults.append(Fault(source, "", f"{quoted(event)} is no event.", remedy))
    return draft


def read_typed_in(
    type_name: str, rows: Sequence[Mapping[str, str]], place: str, **file_options: Any
) -> Draft:
    """Read one event that was typed in at `place`, as a table whose lines count from 0."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    block = Block(Source(place), names, "|", list(range(len(rows))))
    block.take([[row.get(name, "") for name in names] for row in rows])
    block.options = FileOptions(type=type_name, **file_options)
    batch = EventFiles(block.options, Draft())
    batch.read_blocks(place, [block])
    return batch.finish()
