"""The form of each action and event: its boxes, and the command that a filled-in one makes."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from commands import catalog
from commands.actions.correct import rows_of
from commands.approval.proposals import Proposal
from commands.catalog.action import FORM, Action, Options, is_shared
from commands.catalog.options import OptionSpec
from commands.catalog.posting import Correct, Enter, Reverse
from commands.catalog.topics import in_words
from commands.catalog.values import REPEATED, File
from commands.intake.examples import example_rows
from commands.intake.kinds import Layout, Slot, desk_type_named, layout_of
from commands.web.pages.wording import code_in_quotes, label_of
from commands.web.problems import Problem, refuse_unreadable
from ledger.core.descriptions import summary
from ledger.core.parameters import all_parameters
from ledger.core.readings import all_readings
from ledger.core.streams import StreamKind
from ledger.events.base import PARTY_FIELDS
from ledger.posting.references import reference_at
from ledger.store.entry import Entry
from ledger.store.view import LogView
from projections.payouts.transfers import payout_named

MOST_ROWS, _SPARE_ROWS, _MOST_NAMES = 60, 2, 1000
_ROW_BOX = re.compile(r"(\d{1,3})\.(\w+)", re.ASCII)
_FLAG = {"true": "Yes", "false": "No"}


class Box(NamedTuple):
    """`names` is the kind of known name that it offers, such as "party"."""

    name: str
    # What a fault calls it.
    field: str
    label: str
    kind: str = "text"
    required: bool = False
    help: str = ""
    choices: Mapping[str, str] = {}
    names: str = ""
    example: str = ""


class Form(NamedTuple):
    """`rows` are those of an event's list, and `fixed` the values that have no box."""

    action: str
    title: str
    about: str
    boxes: list[Box]
    values: Mapping[str, str]
    fixed: Mapping[str, str] = {}
    list_field: str = ""
    rows: Sequence[list[Box]] = ()
    is_setting: bool = False

    @property
    def rows_title(self) -> str:
        return in_words(self.list_field)

    @property
    def address(self) -> str:
        """It has what the form is about, and nothing that was typed."""
        return f"/do/{self.action}?{urlencode(self.fixed)}".removesuffix("?")

    def known_names(self, log: LogView) -> dict[str, list[str]]:
        kinds = {box.names for boxes in (self.boxes, *self.rows) for box in boxes if box.names}
        return {kind: known_names(log, kind) for kind in sorted(kinds)}


def closed_up(given: Mapping[str, str]) -> dict[str, str]:
    """With no blank rows between the others, so that a row has the number that its faults give."""
    boxes = {name: match for name in given if (match := _ROW_BOX.fullmatch(name))}
    filled = sorted({0} | {int(match[1]) for name, match in boxes.items() if given[name]})
    return {name: text for name, text in given.items() if name not in boxes} | {
        f"{filled.index(int(match[1]))}.{match[2]}": given[name]
        for name, match in boxes.items()
        if int(match[1]) in filled
    }


def box(name: str, kind: str, required: bool = False, help: str = "") -> Box:
    names = "party" if name in PARTY_FIELDS else name if kind == "name" and name != "id" else ""
    return Box(name, name, label_of(name), kind, required, help, names=names)


def known_names(log: LogView, kind: str) -> list[str]:
    """None if there are too many to pick from."""
    if kind == "parameter":
        return sorted(all_parameters())
    if log.more_streams_than(StreamKind(kind), _MOST_NAMES):
        return []
    return sorted({*log.names(kind), *log.stream_names(StreamKind(kind))})[:_MOST_NAMES]


def with_readings(boxes: list[Box], chosen: str) -> list[Box]:
    """A Reading and its choice as lists in words. Once a Reading is chosen, only its choices."""
    readings = all_readings()
    names = {name: f"{in_words(name)} ({one.clause})" for name, one in readings.items()}
    choices: dict[str, list[str]] = {}
    for name, reading in readings.items():
        for choice in reading.choices if chosen not in readings or name == chosen else ():
            choices.setdefault(choice, []).append(in_words(name))
    lists = {
        "reading": names,
        "choice": {c: f"{in_words(c)}, for “{'” or “'.join(of)}”" for c, of in choices.items()},
    }
    return [
        one._replace(choices=lists[field], names="") if field in lists else one
        for one in boxes
        for field in [one.name.removeprefix("0.")]
    ]


def box_for(option: OptionSpec) -> Box:
    kind = "lines" if option.kind in REPEATED else option.kind
    text = option.help
    if option.kind in REPEATED:
        text += f" Write one {REPEATED[option.kind]} on each line."
    choices = {choice: in_words(choice) for choice in option.choices}
    label = "File" if option.name == "path" else label_of(option.label)
    return box(option.key, kind, option.required, text)._replace(label=label, choices=choices)


def boxes_for(declared: type[Options], *names: str) -> list[Box]:
    options = {option.name: option for option in declared.options()}
    return [box_for(options[name]) for name in names]


def declared() -> dict[str, type[Action]]:
    """The actions whose forms come from their declarations, by their names in an address."""
    actions = catalog.actions().values()
    return {one.name.replace(" ", "-"): one for one in actions if FORM in one.front_ends}


def _asked(action: type[Action]) -> list[OptionSpec]:
    """A preview is the dry run, and asks for the answers."""
    return [*action.file_options(), *(one for one in action.offered() if not is_shared(one))]


_WHY = boxes_for(Reverse, "reason", "told")


def form_of(log: LogView, action: str, given: Mapping[str, str], more_rows: int = 0) -> Form:
    """Filled in with what is `given`. A correction starts from its event's own values."""
    if made := declared().get(action):
        boxes = [box_for(option) for option in _asked(made)]
        return Form(action, made.heading, summary(made), boxes, given)
    if action not in (Enter.name, Correct.name, Reverse.name):
        raise Problem(404, "There is no such page.")
    if action == "enter":
        layout = layout_of(desk_type_named(given.get("type", "")))
        name, about = layout.event_type.type_name, summary(layout.event_type)
        form = Form(action, in_words(name), about, [], given, {"type": name})
        form = form._replace(is_setting=layout.event_type.setting_for is not None)
        unasked = layout.event_type.written_by_ledger
        asked = [slot for slot in layout.slots if slot.field not in unasked]
        return _with_fields(form, layout._replace(slots=asked), more_rows)
    if action == Reverse.name and "payout" in given:
        reference = payout_named(log, given["payout"]).reference or ""
        about = (
            "All its payments become void, and stay in the log. Do this only if treasury sent none."
        )
        return Form(action, f"Reverse {reference}", about, _WHY, given, {"payout": reference})
    entry = _target(log, given, to_reverse=action == Reverse.name)
    what, fixed = f"event {entry.position}: {in_words(entry.type)}", {"event": str(entry.position)}
    if action == "reverse":
        about = "It becomes void, and stays in the log. The next close bills any difference."
        whole = reference_at(log, entry.position)
        others = [Box("whole", "whole", f"Reverse every event of {whole}", "flag")] if whole else []
        return Form(action, f"Reverse {what}", about, [*_WHY, *others], given, fixed)
    layout = layout_of(type(entry.event))
    values = given if "reason" in given else _values(layout, rows_of(layout, entry))
    about = "Change what is wrong. The event is reversed and posted again in one step."
    form = _with_fields(
        Form(action, f"Correct {what}", about, [], values, fixed), layout, more_rows
    )
    boxes = [*(one for one in form.boxes if one.name != "0.id"), *_WHY]
    too_long = len(rows_of(layout, entry)) > MOST_ROWS
    return form._replace(boxes=boxes, rows=() if too_long else form.rows)


def command_of(
    log: LogView, action: str, given: Mapping[str, str], uploaded: Mapping[str, list[File]]
) -> Action:
    form = form_of(log, action, given)
    if made := declared().get(action):
        # A file is only ever what was uploaded. Text in its place must not be opened as a path.
        files = {
            one.key: next(iter(uploaded.get(one.key, ())), None) for one in made.file_options()
        }
        values = {**given, **files}
        refuse_unreadable(_asked(made), values)
        return made.of({one.name: values.get(one.key) or None for one in _asked(made)})
    own = {one.name[2:]: given.get(one.name, "") for one in form.boxes if one not in _WHY}
    rows = [{b.name.partition(".")[2]: given.get(b.name, "") for b in row} for row in form.rows]
    rows = [row for row in rows if any(row.values())]
    if action == Enter.name:
        return Enter(type=form.fixed["type"], rows=tuple([own | row for row in rows] or [own]))
    refuse_unreadable((one for one in Reverse.options() if one.name in ("reason", "told")), given)
    reason, told = given.get("reason", ""), given.get("told")
    if "payout" in form.fixed:
        return Reverse(events=(form.fixed["payout"],), reason=reason, told=told)
    position = int(form.fixed["event"])
    if action == Reverse.name:
        whole = reference_at(log, position) if given.get("whole") else None
        return Reverse(events=(whole or position,), reason=reason, told=told)
    parts = tuple(rows) if form.rows else None
    return Correct(what=position, changes=own, reason=reason, told=told, parts=parts)


def filled_in(log: LogView, proposal: Proposal) -> Form | None:
    """The form that made a proposal. A page cannot put files back, so they are chosen again."""
    command = proposal.command
    action = command.name.replace(" ", "-")
    if action not in declared() and (command.file_options() or not proposal.form):
        return None
    values = {name: str(value) for name, value in command.values().items() if value}
    return form_of(log, action, proposal.form or values)


def _target(log: LogView, given: Mapping[str, str], *, to_reverse: bool) -> Entry:
    text = given.get("event", "")
    entry = log.entry(int(text)) if re.fullmatch(r"[0-9]{1,18}", text) else None
    if entry is None:
        raise Problem(404, "There is no such event. Choose one in the event log.")
    if not (entry.event.from_desk or (to_reverse and entry.event.reversed_with_its_batch)):
        raise Problem(400, "That event records what was done. " + entry.event.instead)
    return entry


def _values(layout: Layout, rows: list[dict[str, str]]) -> dict[str, str]:
    return {
        f"{number if slot.in_list else 0}.{slot.heading}": row.get(slot.heading, "")
        for number, row in enumerate(rows[:MOST_ROWS], 1)
        for slot in layout.slots
    }


def _with_fields(form: Form, layout: Layout, more_rows: int) -> Form:
    """A box is named by its row and its heading. The event's own fields are row 0."""
    example = example_rows(layout.event_type)[0]
    used = [int(m[1]) for k, v in form.values.items() if v and (m := _ROW_BOX.fullmatch(k))]
    count = min(MOST_ROWS, max(used, default=0) + _SPARE_ROWS + more_rows)
    listed = [slot for slot in layout.slots if slot.in_list]
    rows = [[_box(slot, n, example) for slot in listed] for n in range(1, count + 1) if listed]
    boxes = [_box(slot, 0, example) for slot in layout.slots if not slot.in_list]
    return form._replace(
        boxes=with_readings(boxes, ""), rows=rows, list_field=layout.list_field or ""
    )


def _box(slot: Slot, row: int, example: Mapping[str, str]) -> Box:
    choices = _FLAG if slot.kind == "flag" else {one: in_words(one) for one in slot.choices}
    kind = "choice" if choices else "lines" if slot.kind == "text" else slot.kind
    # A list's later rows do not repeat the help of its first.
    text = code_in_quotes(slot.help) if row < 2 else ""
    found = box(slot.field, kind, slot.required and not row, text)
    return found._replace(
        name=f"{row}.{slot.heading}",
        label=found.label if slot.field == "id" else in_words(slot.field),
        choices=choices,
        example=example.get(slot.heading, "") if row < 2 else "",
    )
