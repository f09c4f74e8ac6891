"""A command for each event type, with an option for each of its fields."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

import click

from commands.catalog.posting import Enter
from commands.cli.acting import action_parameters, perform
from commands.cli.common import example, say
from commands.cli.receipt import show_receipt
from commands.intake.examples import example_rows
from commands.intake.grid import key_of
from commands.intake.kinds import Layout, Slot, layout_of
from ledger.core.descriptions import about, meaning
from ledger.core.errors import quoted
from ledger.events.base import Event

_METAVARS = {"moment": "DATE_OR_TIME", "money": "DOLLARS", "factor": "NUMBER"}
_AGAIN = "If this is a second event just like it, give it an --id."


def command_name(event_type: type[Event]) -> str:
    """credit-paid for CreditPaid."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "-", event_type.type_name).lower()


def event_command(event_type: type[Event]) -> click.Command:
    layout = layout_of(event_type)

    own = action_parameters(Enter)

    def post_one(**given: Any) -> None:
        options = {one.name: given.pop(one.name) for one in own if one.name}
        parts = [_part(layout, text) for text in given.pop(layout.list_field or "", ())]
        fields = {name: str(value) for name, value in given.items() if value is not None}
        # In a table a blank cell is left out, but an option that is given as "" was meant.
        if emptied := [name for name, value in fields.items() if not value.strip()]:
            fields |= _clearing(event_type, emptied, fields)
        rows = [fields | part for part in parts or [{}]]
        receipt = perform(Enter, options | {"type": event_type.type_name, "rows": rows})
        show_receipt(receipt)
        if receipt.skipped and "id" not in fields and event_type.setting_for is None:
            say([_AGAIN])

    return click.Command(
        command_name(event_type),
        callback=post_one,
        params=[*_options(layout), *own],
        help=about(event_type),
        epilog=example(_example(layout)),
    )


def _clearing(event_type: type[Event], names: list[str], fields: dict[str, str]) -> dict[str, str]:
    """Only where a field that is left out would keep its value."""
    names = [name for name in names if name not in (*Event.model_fields, "clear")]
    if not (names and event_type.keeps_the_rest):
        return {}
    if "clear" not in event_type.model_fields:
        raise click.BadParameter("It is empty. Give its new value.", param_hint=_flag(names[0]))
    return {"clear": ";".join([*names, fields.get("clear", "")])}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _list_flag(layout: Layout) -> str:
    return _flag(str(layout.list_field).removesuffix("s"))


def _options(layout: Layout) -> Iterator[click.Option]:
    yield from (_option(slot) for slot in layout.slots if not slot.in_list)
    if layout.list_field:
        listed = meaning(layout.event_type, layout.list_field)
        fields = [f"{slot.field}: {_help(slot)}" for slot in layout.slots if slot.in_list]
        yield click.Option(
            [*dict.fromkeys([_list_flag(layout), _flag(layout.list_field)]), layout.list_field],
            multiple=True,
            metavar="FIELD=VALUE,...",
            required=layout.event_type.model_fields[layout.list_field].is_required(),
            help="\n\n".join(
                [f"{listed} Repeat the option for each row. Its fields are:", *fields]
            ),
        )


def _option(slot: Slot) -> click.Option:
    flag = _flag(slot.field)
    if slot.kind == "flag":
        return click.Option([f"{flag}/--no-{flag[2:]}", slot.field], default=None, help=slot.help)
    return click.Option(
        [flag, slot.field],
        required=slot.required,
        metavar="WORD" if slot.choices else _METAVARS.get(slot.kind, slot.kind.upper()),
        help=_help(slot),
    )


def _help(slot: Slot) -> str:
    return f"{slot.help} One of {', '.join(slot.choices)}." if slot.choices else slot.help


def _part(layout: Layout, text: str) -> dict[str, str]:
    """One row of the list, by heading. A comma that no FIELD= follows is part of a value."""
    slots = {key_of(slot.field): slot for slot in layout.slots if slot.in_list}
    row: dict[str, str] = {}
    for pair in re.split(r",(?=\s*[\w-]+\s*=)", text):
        name, equals, value = pair.partition("=")
        slot = slots.get(key_of(name))
        if not equals or slot is None or slot.heading in row:
            names = ", ".join(slot.field for slot in slots.values())
            problem = f"{quoted(pair)} will not do. Give FIELD=VALUE once each, from {names}."
            raise click.BadParameter(problem, param_hint=_list_flag(layout))
        row[slot.heading] = value
    return row


def _example(layout: Layout) -> str:
    rows, words = example_rows(layout.event_type), []
    for slot in layout.slots:
        if not slot.in_list and (value := rows[0].get(slot.heading)) is not None:
            if slot.kind == "flag":
                words.append(_flag(slot.field if value == "true" else f"no_{slot.field}"))
            else:
                words.append(f"{_flag(slot.field)} {shlex.quote(value)}")
    for row in rows:
        pairs = [
            f"{s.field}={row[s.heading]}" for s in layout.slots if s.in_list and s.heading in row
        ]
        words += [f"{_list_flag(layout)} {shlex.quote(','.join(pairs))}"] if pairs else []
    lines = [f"post {command_name(layout.event_type)}"]
    for word in words:
        if len(lines[-1]) + len(word) > 80:
            lines.append("   ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)
