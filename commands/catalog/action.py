"""An action is declared once, as a typed command. Every front end is made from that.

    class Review(Action, name="review", handler="commands.actions.review:review"):
        '''Sign off what a month changes.'''

        title = "Review the changes of {month}"
        arguments = ("month",)

        month: Annotated[str, Kind("month"), "The month that is to be closed."]

That gives `gridledger review MONTH`, `POST /api/v1/review` with its OpenAPI entry, and a form in
the portal. `Ledger.review` is one more line. Making a command reads its values, so a handler gets
only sound ones.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, ClassVar, Literal, Self, dataclass_transform

from commands.catalog.options import Called, OptionSpec, WrongOption, options_of, read_options
from ledger.core.answers import Answers, RowAnswer
from ledger.core.wording import Message, Option
from ledger.events.batch import POST
from ledger.events.fields import Kind

COMMAND_LINE, API, FORM = "command line", "API", "form"
Kinds = Annotated[tuple[str, ...], Kind("kinds")]
Text = Annotated[str | None, Kind("text")]


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
class Options:
    """A group of options. Its fields are annotated as a report's keywords are."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)

    def __post_init__(self) -> None:
        given = {name: value for name, value in self.values().items() if value is not None}
        for name, value in read_options(type(self), given).items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From keywords of any kind. None stands for an option left out."""
        return cls(**read_options(cls, given))

    @classmethod
    def options(cls) -> list[OptionSpec]:
        return options_of(cls)

    def values(self, group: "type[Options] | None" = None) -> dict[str, Any]:
        """By keyword: all of them, or those of one group that it belongs to."""
        return {one.name: getattr(self, one.name) for one in fields(group or self)}  # type: ignore[arg-type]


class Answering(Options):
    """The answers to doubts: for every doubt of a kind, or for one row."""

    accept: Annotated[Kinds, "Take doubts of this kind as read. Each doubt names its kind."] = ()
    apply: Annotated[Kinds, "Make the change that these doubts propose."] = ()
    skip: Annotated[Kinds, "Leave out the rows with these doubts."] = ()
    answer: Annotated[
        Mapping[str, tuple[str, ...]],
        Kind("answers"),
        "Answer one row with accept, apply, skip or amend. Each doubt gives its place.",
    ] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        kinds = [*self.accept, *self.apply, *self.skip]
        if twice := [kind for kind in kinds if kinds.count(kind) > 1]:
            options = Option("accept"), Option("apply"), Option("skip")
            raise WrongOption(Message("Give {} to only one of {}, {} and {}.", twice[0], *options))

    def answers(self) -> Answers:
        kinds = frozenset(self.accept), frozenset(self.apply), frozenset(self.skip)
        rows = (RowAnswer.read(at, one) for at, given in self.answer.items() for one in given)
        return Answers(*kinds, rows=tuple(rows))


class Rewording(Options):
    words: Annotated[
        Mapping[str, str],
        Kind("words"),
        Called("word"),
        "Read a cell, or a sheet's name, as something else.",
    ] = field(default_factory=dict)


class Typing(Rewording):
    """How text is read, in a file or typed in."""

    day_first: Annotated[bool, "Read 01/02/2007 as 1 February, not 2 January."] = False


class TableReading(Typing, Answering):
    """How a table is read. These are keywords of `commands.intake.FileOptions`."""

    decimal: Annotated[
        Literal["point", "comma"] | None, "The decimal mark, for a file that does not show it."
    ] = None
    columns: Annotated[
        Mapping[str, tuple[str, ...]],
        Kind("headings"),
        Called("column"),
        "Take a field from the column with this heading. Sheet!HEADING is for one sheet.",
    ] = field(default_factory=dict)
    ignore: Annotated[tuple[str, ...], Kind("lines"), "Leave a column or a sheet out."] = ()
    sheet: Annotated[Text, "Read only this sheet of a workbook."] = None
    encoding: Annotated[Text, "For text that is not UTF-8, UTF-16 or Windows-1252."] = None


class EventReading(TableReading):
    """How a table of events is read."""

    type: Annotated[Text, "The event type of rows that name none."] = None
    fixed: Annotated[
        Mapping[str, str],
        Kind("values"),
        Called("value", in_requests=True),
        "Give every row this value, in tables with no column for the field.",
    ] = field(default_factory=dict)
    timezone: Annotated[Text, "The provider's time zone, for times that are in another."] = None
    layout: Annotated[Text, "Read by this saved layout."] = None


class Action(Answering):
    """Subclass with `name=` and `handler=`, the import path of a function of (command, door)."""

    name: ClassVar[str]
    handler: ClassVar[str]
    # What its batch's record calls it.
    recorded_as: ClassVar[str]
    # Its form's heading, and what one use of it is called. That may name its fields, and {day}.
    heading: ClassVar[str]
    title: ClassVar[str]
    examples: ClassVar[tuple[str, ...]] = ()
    # The front ends that are made for it. The others have their own, or do without.
    front_ends: ClassVar[tuple[str, ...]] = COMMAND_LINE, API, FORM
    # The options that are given by position.
    arguments: ClassVar[tuple[str, ...]] = ()
    # Options that name something on the user's own machine, which no request may give.
    local: ClassVar[tuple[str, ...]] = ()
    # Options that only gridledger's own front ends give.
    internal: ClassVar[tuple[str, ...]] = ()
    # Whether its receipt has `lines`, and whether it can move a balance.
    has_lines: ClassVar[bool] = False
    moves_balances: ClassVar[bool] = True
    # The import path of the type of those lines, for the manual.
    line_type: ClassVar[str] = ""
    # Whether a dry run lists its events, which for some actions would fill pages.
    lists_events: ClassVar[bool] = True
    # Whether it starts a ledger where there is none.
    creates_ledger: ClassVar[bool] = False

    amend: Annotated[bool, "Replace the posted events whose rows were edited."] = False
    dry_run: Annotated[bool, "Show what would be posted, and post nothing."] = False
    request_key: Annotated[
        str | None, "Your own name for this request. Sent again, it is not done again."
    ] = None

    def __init_subclass__(cls, *, name: str, handler: str, recorded_as: str = "") -> None:
        super().__init_subclass__()
        cls.name, cls.handler, cls.recorded_as = name, handler, recorded_as or name

    def __post_init__(self) -> None:
        super().__post_init__()
        for conflict in self.conflicts():
            raise WrongOption(conflict)

    @classmethod
    def options(cls) -> list[OptionSpec]:
        """Its own first, and those that every action has last."""
        order = [name for base in cls.__mro__ for name in vars(base).get("__annotations__", ())]
        return sorted(options_of(cls), key=lambda one: (is_shared(one), order.index(one.name)))

    @classmethod
    def own_options(cls) -> list[OptionSpec]:
        """Without the answers and the options that say how a table is read."""
        own = vars(cls)["__annotations__"]
        return [one for one in cls.options() if one.name in own or one.kind == "file"]

    @classmethod
    def file_options(cls) -> list[OptionSpec]:
        """The options that hold what it reads: files, or a program's events."""
        return [one for one in options_of(cls) if one.kind in ("file", "files", "events")]

    @classmethod
    def offered(cls) -> list[OptionSpec]:
        """The options that a request may give, other than its files."""
        closed = {*cls.local, *cls.internal, *(one.name for one in cls.file_options())}
        return [one for one in cls.options() if one.name not in closed]

    @classmethod
    def idle_answers(cls) -> tuple[str, ...]:
        """The answers that none of its doubts offers."""
        if cls.recorded_as == POST:
            return ()
        return ("amend",) if issubclass(cls, Typing) else ("apply", "skip", "amend")

    def conflicts(self) -> Iterator[str]:
        """Options that do not go together."""
        return iter(())

    def answers(self) -> Answers:
        given = self.values()
        readings = [Option("word", pair) for pair in given.get("words", {}).items()]
        for name, headings in given.get("columns", {}).items():
            readings += (Option("column", (name, heading)) for heading in headings)
        readings += (Option("value", pair) for pair in given.get("fixed", {}).items())
        readings += (Option("ignore", heading) for heading in given.get("ignore", ()))
        by_kind = super().answers()._replace(amend=self.amend, readings=tuple(readings))
        return by_kind._replace(reason=given.get("reason"), told=given.get("told"))

    def titled(self, day: object) -> str:
        """`day` is the date that it takes if it has none."""
        values = self.values()
        for one in self.options():
            if one.kind in ("file", "files") and (given := values[one.name]):
                files = [given] if one.kind == "file" else given
                values[one.name] = ", ".join(file.name for file in files)
        return self.title.format(**values, day=values.get("date") or day)


def is_shared(option: OptionSpec) -> bool:
    """Whether every action has it: an answer, the dry run or the request key."""
    return option.name in Action.__dataclass_fields__
