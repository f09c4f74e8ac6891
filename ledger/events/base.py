"""What every event has, and what each must tell the store about itself."""

from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple, Self, get_args

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic.json_schema import SkipJsonSchema

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.descriptions import describe_schema
from ledger.events.fields import Name, Text

# A field of one of these names holds a party, at any depth of any event.
PARTY_FIELDS = frozenset({"sponsor", "customer", "payee", "payer", "assignor", "assignee", "party"})

# The fields of a setting that set nothing.
_NO_VALUE = "id", "note", "row_marks", "revision"

# Each event type enters itself here. `registry.event_types` gives them all.
DEFINED: list[type["Event"]] = []


class Conflict(NamedTuple):
    """Fields of one event that do not go together."""

    field: str
    problem: str
    remedy: str


class Period(NamedTuple):
    """From `start` up to `stop`, in seconds. What overlaps it is dated within `days`."""

    start: int
    stop: int
    days: tuple[Day, Day] = ALWAYS, NEVER


class Conflicts(ValueError):
    def __init__(self, conflicts: list[Conflict]) -> None:
        super().__init__(" ".join(f"{c.field}: {c.problem} {c.remedy}" for c in conflicts))
        self.conflicts = conflicts


class Part(BaseModel):
    """An event, or a row in one of its lists."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, json_schema_extra=describe_schema
    )

    def conflicts(self) -> Iterable[Conflict]:
        return ()

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if conflicts := list(self.conflicts()):
            raise Conflicts(conflicts)
        return self


class Event(Part):
    """Subclass with `name="..."` to define an event. The name is stored, so it never changes.

    Its docstring is its entry in the manual, and describes its fields: see `core.descriptions`.

    To change an event's stored form, raise its `class_version`, and add a static method such as
    `upcast_v1_v2(state)` that alters the stored fields of the version before.

    Fields:
        id: This is your own reference. An event with the same id and the same content is skipped,
            and one with the same id and other content stops the batch.
        note: You may write anything here.
        row_marks: These are checksums of the ignored cells of the event's row. Only events that
            were posted in storage format 2 have them.
    """

    type_name: ClassVar[str]
    class_version: ClassVar[int] = 1
    # False for events that only a command of the ledger may post, and nobody may reverse.
    from_desk: ClassVar[bool] = True
    # For one of those: what to do in place of reversing it.
    instead: ClassVar[str] = "Reverse or correct the events that it concerns."
    # True for one of those that is reversed after all, together with the rest of its batch.
    reversed_with_its_batch: ClassVar[bool] = False
    # For a *setting*, in which the latest replaces the earlier: the fields that say what it sets,
    # within its stream. A rate has ("quarter",). Any other event has None.
    setting_for: ClassVar[tuple[str, ...] | None] = None
    # True for a setting whose fields stay as they were if it leaves them out.
    keeps_the_rest: ClassVar[bool] = False
    # True where a stream has only one event of the type, which is so known by the stream's name.
    once_in_its_stream: ClassVar[bool] = False
    # A row of a file this many days from a posted event with its names may be an edit of that.
    edited_within_days: ClassVar[int] = 0
    # Optional fields that say which event it is, as its required names do.
    told_apart_by: ClassVar[tuple[str, ...]] = ()
    # The fields on which its stream's events of this type agree. A correction changes them all.
    shared_terms: ClassVar[tuple[str, ...]] = ()
    # How many years ahead its date may ordinarily be. What records a thing done has 1, and the
    # end of something has None. A later date is a doubt.
    years_ahead: ClassVar[int | None] = 15
    # The fields, its lists' too, that bring a name into the ledger for other events to use.
    introduces: ClassVar[tuple[str, ...]] = ()
    # The fields that hold a party, at any depth.
    party_fields: ClassVar[frozenset[str]] = PARTY_FIELDS
    # True where a later event of the type and day takes this one's place, with no reversal.
    is_restated: ClassVar[bool] = False
    # True where the one that does so holds only the rows that changed.
    restates_rows: ClassVar[bool] = False
    # Invented values for a valid event, as templates and `--help` show them.
    example: ClassVar[dict[str, Any]]
    # For very numerous events: the fields that alone decide `stream`, `mentions` and `matters`.
    indexed_by: ClassVar[tuple[str, ...]] = ()
    # Optional fields from columns that an earlier release passed over. A row that differs from a
    # posted event only by having these repeats it.
    once_unread: ClassVar[tuple[str, ...]] = ()
    # Optional fields that only the ledger writes, so that a blank workbook leaves them out.
    written_by_ledger: ClassVar[tuple[str, ...]] = ()

    id: Name | None = None
    note: Text | None = None
    # Only format 2 stored it. See `row_marks`.
    row_marks: SkipJsonSchema[Text | None] = None

    def __init_subclass__(cls, *, name: str | None = None, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if name is not None:
            cls.type_name = name
            DEFINED.append(cls)

    def stream(self) -> str:
        """The id of the aggregate that it belongs to."""
        raise NotImplementedError

    def day(self) -> Day:
        """When it took effect. ALWAYS if it holds from the start."""
        when = self.__dict__.get("date")
        return ALWAYS if when is None else int(when.toordinal())

    def at_stake(self) -> Decimal | None:
        """The dollars that it moves, and so would move twice if it were posted twice."""
        amount: Decimal | None = self.__dict__.get("amount")
        return amount

    def sets(self) -> dict[tuple[Hashable, ...], Hashable]:
        """For a setting: each thing that it sets, with the value that it gives it."""
        subject = tuple(getattr(self, name) for name in self.setting_for or ())
        passed_over = {*_NO_VALUE, *(self.setting_for or ())}
        values = [(name, value) for name, value in self if name not in passed_over]
        if self.keeps_the_rest:
            return {(*subject, name): value for name, value in values if value is not None}
        return {subject: tuple(values)}

    def terms_filed_under(self) -> tuple[str, str] | None:
        """Where its `shared_terms` reach beyond its stream: the mention that the others have."""
        return None

    def period(self) -> Period | None:
        """For a setting that replaces earlier ones only where their times overlap."""
        return None

    @classmethod
    def can_mention(cls) -> bool:
        return cls.mentions is not Event.mentions

    def mentions(self) -> Iterable[tuple[str, str]]:
        """The kind and name of each upgrade, party and so on, to be found by in the index."""
        return ()

    def matters(self) -> tuple[Day, Day]:
        """The first and last day on which a report needs to read it."""
        return ALWAYS, NEVER


def index_samples(events: Iterable[Event]) -> Iterator[Event]:
    """The events, with one standing for all that the index cannot tell apart."""
    samples: dict[type[Event], dict[object, Event]] = {}
    for event_type, run in groupby(events, attrgetter("__class__")):
        if event_type.indexed_by:
            alike = list(run)
            keys = map(attrgetter(*event_type.indexed_by), alike)
            samples.setdefault(event_type, {}).update(zip(keys, alike, strict=True))
        else:
            yield from run
    for by_key in samples.values():
        yield from by_key.values()


def row_type(part: type[Part], name: str) -> type[Part] | None:
    """The type of a list field's rows, or None if the field is no list."""
    candidates = list(get_args(part.model_fields[name].annotation))
    while candidates:
        candidate = candidates.pop()
        if isinstance(candidate, type) and issubclass(candidate, Part):
            return candidate
        candidates.extend(get_args(candidate))
    return None
