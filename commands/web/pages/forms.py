"""The form of each action and event: its boxes, and the proposal that a filled-in one makes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from commands.actions.correct import rows_of
from commands.actions.proposals import Proposal
from commands.catalog.topics import in_words
from commands.intake.examples import example_rows
from commands.intake.kinds import Layout, Slot, desk_type_named, layout_of
from commands.web.desk import dated
from commands.web.pages.wording import label_of
from commands.web.problems import Problem
from ledger.core.parameters import all_parameters
from ledger.core.readings import all_readings, open_readings
from ledger.core.streams import StreamKind
from ledger.crediting.events import CreditPaid
from ledger.events.base import PARTY_FIELDS
from ledger.invoicing.events.cash import PaymentSent
from ledger.posting.references import reference_of
from ledger.store.entry import Entry
from ledger.store.view import LogView

MOST_ROWS, _SPARE_ROWS, _MOST_NAMES = 60, 2, 1000
_ROW_BOX = re.compile(r"(\d{1,3})\.(\w+)", re.ASCII)
_FLAG = {"true": "Yes", "false": "No"}


class Box(NamedTuple):
    """`names` is the kind of known name that it offers, such as "party"."""

    name: str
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
    rows_title: str = ""
    rows: Sequence[list[Box]] = ()

    def known_names(self, log: LogView) -> dict[str, list[str]]:
        kinds = {box.names for boxes in (self.boxes, *self.rows) for box in boxes if box.names}
        return {kind: known_names(log, kind) for kind in sorted(kinds)}


def box(name: str, kind: str, required: bool = False, help: str = "") -> Box:
    names = "party" if name in PARTY_FIELDS else name if kind == "name" and name != "id" else ""
    return Box(name, label_of(name), kind, required, help, names=names)


def known_names(log: LogView, kind: str) -> list[str]:
    """None if there are too many to pick from."""
    if kind in ("parameter", "reading"):
        return sorted(all_parameters() if kind == "parameter" else open_readings())
    if kind == "choice":
        return sorted({choice for one in all_readings().values() for choice in one.choices})
    if log.more_streams_than(StreamKind(kind), _MOST_NAMES):
        return []
    return sorted({*log.names(kind), *log.stream_names(StreamKind(kind))})[:_MOST_NAMES]


_MONTH, _REASON = box("month", "month", True), box("reason", "text", True, "Why, for the auditor.")
_PLAIN = {
    "close": (
        "Close a month",
        "Issue each party one numbered invoice or credit note. A close cannot be reversed.",
        [
            _MONTH,
            box("due", "date", help="If left empty, the usual term."),
            box("catch_up", "flag"),
        ],
    ),
    "review": (
        "Review a month’s changes",
        "See which credits differ from the month before, and the corrections to be billed.",
        [_MONTH],
    ),
    "send": (
        "Send invoices",
        "Mail each party its invoice and its statement.",
        [
            _MONTH,
            box("party", "name", help="If left empty, every party."),
            Box("again", "Also those that were sent before", "flag"),
        ],
    ),
    "payout": (
        "Pay out",
        "Pay each invoiced line as far as it is funded, and list what treasury is to send.",
        [box("date", "date", help="The day that the cash goes out. If left empty, today.")],
    ),
    "pay": (
        "Record direct payments",
        "For invoiced credits that went straight from payer to payee, and not through the bank.",
        [
            box("date", "date", help="If left empty, today."),
            *(box(name, "name", help="If left empty, all.") for name in ("payer", "payee")),
            box("upgrade", "name", help="If left empty, all."),
            box("to", "month", help="Only the months through this one."),
            box("amount", "money", help="A lump sum from one payer, for its oldest months."),
            box("id", "name", help="Each reference is posted once."),
            box("point_to_point", "flag"),
        ],
    ),
}
ACTIONS = (*_PLAIN, "enter", "correct", "reverse")


def form_of(log: LogView, action: str, given: Mapping[str, str], more_rows: int = 0) -> Form:
    """Filled in with what is `given`. A correction starts from its event's own values."""
    if action in _PLAIN:
        return Form(action, *_PLAIN[action], given)
    if action == "enter":
        layout = layout_of(desk_type_named(given.get("type", "")))
        name, about = layout.event_type.type_name, about_event(layout.event_type.__doc__)
        form = Form(action, in_words(name), about, [], given, {"type": name})
        return _with_fields(form, layout, more_rows)
    entry = _target(log, given)
    what, fixed = f"event {entry.position}: {in_words(entry.type)}", {"event": str(entry.position)}
    if action == "reverse":
        about = "It becomes void, and stays in the log. The next close bills any difference."
        whole = _reference_of(entry)
        others = [Box("whole", f"Reverse every event of {whole}", "flag")] if whole else []
        return Form(action, f"Reverse {what}", about, [_REASON, *others], given, fixed)
    layout = layout_of(type(entry.event))
    values = given if "reason" in given else _values(layout, rows_of(layout, entry))
    about = "Change what is wrong. The event is reversed and posted again in one step."
    form = _with_fields(
        Form(action, f"Correct {what}", about, [], values, fixed), layout, more_rows
    )
    boxes = [*(one for one in form.boxes if one.name != "0.id"), _REASON]
    too_long = len(rows_of(layout, entry)) > MOST_ROWS
    return form._replace(boxes=boxes, rows=() if too_long else form.rows)


def proposal_of(log: LogView, action: str, given: Mapping[str, str]) -> Proposal:
    form = form_of(log, action, given)
    if action in _PLAIN:
        for one in form.boxes:
            if one.required and not given.get(one.name):
                raise Problem(400, f"Fill in “{one.label}”.")
        filled = (one for one in form.boxes if given.get(one.name))
        return dated(Proposal(action, {b.name: b.kind == "flag" or given[b.name] for b in filled}))
    own = {one.name[2:]: given.get(one.name, "") for one in form.boxes if one is not _REASON}
    rows = [{b.name.partition(".")[2]: given.get(b.name, "") for b in row} for row in form.rows]
    rows = [row for row in rows if any(row.values())]
    arguments: dict[str, Any] = {"form": dict(given)}
    if action == "enter":
        arguments |= {"type": form.fixed["type"], "rows": [own | row for row in rows] or [own]}
        return Proposal(action, arguments)
    position, arguments["reason"] = int(form.fixed["event"]), given.get("reason", "")
    if action == "reverse":
        whole = given.get("whole") and _reference_of(_target(log, given))
        return Proposal(action, arguments | {"events": [whole or position]})
    parts = {"parts": rows} if form.rows else {}
    return Proposal(
        action, arguments | parts | {"what": position, "changes": own, "options": {"accept": []}}
    )


def filled_in(log: LogView, proposal: Proposal) -> Form:
    """The form that made a proposal."""
    given = proposal.arguments
    values = given.get("form") or {name: str(value) for name, value in given.items()}
    return form_of(log, proposal.action, values)


def about_event(doc: str | None) -> str:
    return " ".join((doc or "").partition("\n\n")[0].split())


def _target(log: LogView, given: Mapping[str, str]) -> Entry:
    text = given.get("event", "")
    entry = log.entry(int(text)) if re.fullmatch(r"[0-9]{1,18}", text) else None
    if entry is None:
        raise Problem(404, "There is no such event. Choose one in the event log.")
    if not entry.event.from_desk:
        raise Problem(400, "That event records what was done. Correct the events behind it.")
    return entry


def _reference_of(entry: Entry) -> str | None:
    """That of the payout or the lump sum that an event is part of."""
    return reference_of(entry.id) if isinstance(entry.event, CreditPaid | PaymentSent) else None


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
    return form._replace(boxes=boxes, rows=rows, rows_title=in_words(layout.list_field or ""))


def _box(slot: Slot, row: int, example: Mapping[str, str]) -> Box:
    choices = _FLAG if slot.kind == "flag" else {one: in_words(one) for one in slot.choices}
    kind = "choice" if choices else "lines" if slot.kind == "text" else slot.kind
    found = box(slot.field, kind, slot.required and not row)
    return found._replace(
        name=f"{row}.{slot.heading}",
        label=found.label if slot.field == "id" else in_words(slot.field),
        choices=choices,
        example=example.get(slot.heading, "") if row < 2 else "",
    )
