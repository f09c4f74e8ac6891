"""Starting a ledger, and putting events into it."""

from collections.abc import Mapping
from typing import Annotated, Any

from commands.catalog import Command
from commands.catalog.action import API, COMMAND_LINE, Action, EventReading, Rewording, Text, Typing
from commands.catalog.options import Called
from commands.catalog.topics import in_words
from commands.catalog.values import File
from ledger.events.batch import POST
from ledger.events.fields import Kind

_Reason = Annotated[str, Kind("text"), "Why, for the auditor. No party sees it."]
_Told = Annotated[Text, "A sentence for the parties whose figures change."]
_WhyAmended = Annotated[Text, "Why events are amended, for the auditor."]
_Rows = Annotated[tuple[dict[str, str], ...], Kind("rows")]


class PostFiles(
    Action, EventReading, name="files", handler="commands.actions.post:post_files", recorded_as=POST
):
    """Append all the events in some files, or none.

    A file may be CSV, TSV, a workbook, JSON or JSON Lines, or an OASIS reservation export. Rows
    that are already in the ledger are skipped, so posting twice is safe. What is probably not as
    it was meant is a doubt: it stops the batch, and names its answers.
    """

    title = "Post {files}"
    examples = (
        "post march.xlsx",
        "post --dry-run --type credit-paid payments.csv",
        "post --amend master.xlsx",
        "post reservations.csv impacts.csv",
        "post credit-paid --date 2007-02-15 --upgrade U1 --payee PS1 --amount 33333.33",
    )
    front_ends = (API,)
    arguments = ("files",)
    creates_ledger = True

    files: Annotated[tuple[File, ...], Kind("files"), "The files to post."]
    reason: _WhyAmended = None
    told: _Told = None
    save_layout: Annotated[Text, "Keep these options under this name, for files like this."] = None


class PostEvents(
    Action, Rewording, name="events", handler="commands.actions.post:post_events", recorded_as=POST
):
    """Append all of a program's events, or none.

    It is safe to send the same ones again: an event that is already in the log, by its id or else
    by its content, is skipped. A fault's line is the event's place in the list.
    """

    title = "Post events from a program"
    front_ends = (API,)
    arguments = ("events",)
    creates_ledger = True

    events: Annotated[File | list[Any], Kind("events"), "The events, each with its type."]
    reason: _WhyAmended = None
    told: _Told = None


class PostFrame(
    Action,
    EventReading,
    name="frame",
    handler="commands.actions.post:post_events",
    recorded_as=POST,
):
    """Append all the events in a DataFrame, or none. `events` are its headings and its rows."""

    front_ends = ()
    creates_ledger = True

    events: Annotated[list[Any], Kind("events")]
    reason: _WhyAmended = None
    told: _Told = None


class Enter(Action, Typing, name="enter", handler="commands.actions.post:enter", recorded_as=POST):
    """Post one event that is typed in. `rows` hold it as a table would."""

    front_ends = ()
    internal = "type", "rows"
    creates_ledger = True

    type: str
    rows: _Rows

    def titled(self, day: object) -> str:
        if self.type != "ApprovalRequired":
            return in_words(self.type)
        is_required = self.rows[0].get("required") == "true"
        return "Require approval" if is_required else "Stop requiring approval"


class Correct(Action, Typing, name="correct", handler="commands.actions.correct:correct"):
    """Reverse an event and post it again with some fields changed.

    Name the event by its id, its position or its service. Both steps are one batch, so whatever
    depends on the event stays in force.
    """

    title = "Correct event {what}"
    examples = (
        'correct PAY-1001 --set amount=4250.00 --reason "Misread the advice"',
        'correct PTP-1 --set mw=60 --set U1.response_factor=25% --reason "Restudied"',
    )
    front_ends = COMMAND_LINE, API
    arguments = ("what",)
    internal = ("parts",)

    what: Annotated[int | str, Kind("reference"), "An id, a position or a service."]
    changes: Annotated[
        Mapping[str, str],
        Kind("changes"),
        Called("set", in_requests=True),
        "A field's right value. An empty one clears it.",
    ]
    reason: _Reason
    told: _Told = None
    # The rows that take the place of all those in its list.
    parts: Annotated[tuple[dict[str, str], ...] | None, Kind("rows")] = None


class Reverse(Action, name="reverse", handler="commands.actions.reverse:reverse"):
    """Void events, all or none. Name each by its id, its position or a payment's reference.

    An event that others depend on needs its replacement in the same batch: correct it instead.
    """

    examples = 'reverse PAY-1001 --reason "Wrong payee"', 'reverse 131 --reason "Posted twice"'
    front_ends = (API,)
    arguments = ("events",)

    events: Annotated[tuple[int | str, ...], Kind("references"), "Ids, positions or references."]
    reason: _Reason
    told: _Told = None

    def titled(self, day: object) -> str:
        first, *rest = self.events
        return f"Reverse event {first}" + (f" and {len(rest):,} more" if rest else "")


ENTRIES = [
    PostFiles,
    PostEvents,
    Enter,
    Correct,
    Reverse,
    Command("init", "commands.cli.init:init"),
    Command("demo", "commands.cli.demo:demo"),
    Command("post", "commands.cli.post:post"),
    Command("reverse", "commands.cli.reverse:reverse"),
    Command("template", "commands.cli.template:template"),
]
