"""Posting events that someone gives: in files, from a program, or typed in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from commands import intake
from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.actions.typed import read_typed
from commands.catalog.action import EventReading
from commands.catalog.posting import Enter, PostEvents, PostFiles, PostFrame
from commands.catalog.values import File
from ledger.core.doubts import DoubtKind
from ledger.events.draft import Draft
from ledger.store.view import LogView


def post_files(command: PostFiles, door: Door) -> Receipt:
    log = door.view(command) if door.ledger.database.holds_ledger() else None
    reading = command.values(EventReading)
    draft = intake.read_files(command.files, log, command.save_layout, **reading)
    return door.post(command, lambda _: Plan(draft))


def post_events(command: PostEvents | PostFrame, door: Door) -> Receipt:
    draft = draft_of(command, door.view(command) if isinstance(command, PostFrame) else None)
    return door.post(command, lambda _: Plan(draft))


def draft_of(command: PostEvents | PostFrame, log: LogView | None) -> Draft:
    """`log` has the saved layouts that a frame may be read by."""
    if isinstance(command, PostFrame):
        return intake.read_frame(command.events, log, **command.values(EventReading))
    if isinstance(command.events, File):
        # A request's body is no file of the desk's, and the same body may be meant anew.
        return replace(intake.read_files([command.events], words=command.words), files={})
    return intake.read_values(command.events, command.words)


def enter(command: Enter, door: Door) -> Receipt:
    # An id is how the desk says that this is a second event like the first.
    if command.rows[0].get("id") and DoubtKind.SEEN_BEFORE not in (*command.apply, *command.skip):
        command = replace(command, accept=(*command.accept, DoubtKind.SEEN_BEFORE))
    draft = read_typed(command, command.type, command.rows, door.place)
    return door.post(command, lambda _: Plan(draft))


def posting_of(events: object, options: Mapping[str, Any]) -> PostEvents | PostFrame:
    if not isinstance(events, list | tuple | Mapping):
        from commands.intake.formats.frames import rows_of_frame

        if (rows := rows_of_frame(events)) is not None:
            return PostFrame.of({**options, "events": rows})
    return PostEvents.of({**options, "events": events})
