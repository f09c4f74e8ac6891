"""Write the manual's reference pages from the declarations of events, reports and actions.

    python -m scripts.reference

Each page opens with its hand-written part from scripts/preambles. A test fails on a stale page.
"""

import inspect
import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, get_args, get_type_hints

import click

from commands import catalog
from commands.catalog.action import API, Action, EventReading, is_shared
from commands.catalog.event_groups import grouped
from commands.catalog.options import OptionSpec, options_of
from commands.catalog.posting import Enter, PostEvents, PostFiles
from commands.catalog.topics import TOPICS
from commands.cli.main import cli
from commands.cli.overview import LINES
from commands.cli.parameters import parameters_of
from commands.intake.kinds import layout_of, slot_of
from commands.python_api import Ledger
from commands.web.api.actions import path_of
from ledger.core.descriptions import about, meaning
from ledger.events.base import Event, Part, row_type
from ledger.events.fields import Bounded
from ledger.events.registry import event_types
from projections.report.steps import Step

SCRIPTS = Path(__file__).resolve().parent
FOLDER = SCRIPTS.parent / "docs" / "reference"

_NOTICE = "<!-- Written by scripts/reference.py. Edit the declarations, and run it again. -->"
_WIDTH = 105
_KINDS = {"money": "dollars", "factor": "fraction", "flag": "yes or no", "moment": "date or time"}
_KINDS |= {"party": "party's name"}
# One is a part of `post`, and the other has no command.
_UNLISTED = Enter, PostEvents
_FILE_OPTIONS = {"amend", *(one.name for one in EventReading.options())}
_CONTEXT = click.Context(cli)


def pages() -> dict[str, str]:
    bodies = {"events.md": _events(), "reports.md": _reports(), "commands.md": _commands()}
    return {name: _page(name, blocks) for name, blocks in bodies.items()}


def row_types(report: catalog.Report) -> list[type]:
    """A report has more than one where an option changes its rows."""
    returned = get_type_hints(report.load())["return"]
    tables = get_args(returned) if get_args(get_args(returned)[0]) else [returned]
    return [get_args(table)[0] for table in tables]


def _page(name: str, blocks: Iterable[str]) -> str:
    preamble = (SCRIPTS / "preambles" / name).read_text("utf-8").strip()
    return "\n\n".join([preamble, *filter(None, blocks), _NOTICE]) + "\n"


def _prose(text: str) -> str:
    paragraphs = (" ".join(one.split()) for one in text.split("\n\n"))
    return "\n\n".join(textwrap.fill(one, _WIDTH, break_on_hyphens=False) for one in paragraphs)


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = ["| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows]
    head = ["| " + " | ".join(headings) + " |", "|---" * len(headings) + "|"]
    return "\n".join(head + lines) if lines else ""


def _link(heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{heading}](#{anchor})"


def _contents(groups: dict[str, list[str]]) -> str:
    lines = (f"- **{title}:** {', '.join(map(_link, names))}" for title, names in groups.items())
    return "## Contents\n\n" + "\n".join(lines)


def _events() -> Iterator[str]:
    yield _fields(Event, Event.model_fields)
    groups = grouped(event_types().values())
    yield _contents({title: [one.type_name for one in own] for title, own in groups.items()})
    for title, members in groups.items():
        yield f"## {title}"
        for event_type in members:
            yield f"### {event_type.type_name}"
            yield _prose(about(event_type))
            yield _prose(_how_it_is_posted(event_type))
            yield from _part(event_type)
            yield _example(event_type)


def _how_it_is_posted(event_type: type[Event]) -> str:
    if not event_type.from_desk:
        return (
            f"Only the ledger posts it, and it cannot be reversed on its own. {event_type.instead}"
        )
    return "" if event_type.setting_for is None else "It is a setting: to change it, post it again."


def _part(part: type[Part]) -> Iterator[str]:
    """Its own table, and then one for each of its lists."""
    is_event = issubclass(part, Event)
    names = [name for name in part.model_fields if not (is_event and name in Event.model_fields)]
    yield _fields(part, names)
    for name in names:
        if rows := row_type(part, name):
            yield _prose(f"A row of `{name}` has these fields.{_own_headings(part)}")
            yield from _part(rows)


def _own_headings(part: type[Part]) -> str:
    slots = layout_of(part).slots if issubclass(part, Event) and part.from_desk else []
    renamed = [slot for slot in slots if slot.heading != slot.field]
    return "".join(f" In a spreadsheet, `{s.field}` is headed `{s.heading}`." for s in renamed)


def _fields(part: type[Part], names: Iterable[str]) -> str:
    rows = ([f"`{n}`", _kind(part, n), _need(part, n), meaning(part, n)] for n in names)
    return _table(["Field", "Kind of value", "Required?", "Meaning"], rows)


def _kind(part: type[Part], name: str) -> str:
    slot, field = slot_of(part, name), part.model_fields[name]
    if row_type(part, name):
        return "List of rows"
    if slot.choices:
        *others, last = (f"`{choice}`" for choice in slot.choices)
        return f"{', '.join(others)} or {last}"
    kind, hints = _KINDS.get(slot.kind, slot.kind), [*field.metadata, field.annotation]
    for hint in hints:
        if isinstance(hint, Bounded):
            kind = "whole number" if hint.json_schema_input_type is int else kind
            # The page's opening gives the widest limits once.
            span = re.sub(r"^from 0 to 1[0,]{8,}$", "of 0 or more", hint.span)
            span = re.sub(r"^from -1[0,]{8,} to .*|, up to 1[0,]{8,}$", "", span)
            return f"{kind} {span}".strip().capitalize()
        hints += get_args(hint)
    return kind.capitalize()


def _need(part: type[Part], name: str) -> str:
    field = part.model_fields[name]
    if field.is_required():
        return "Required"
    if re.search("is required|requires it|Give either", meaning(part, name)):
        return "Sometimes"
    if isinstance(field.default, bool):
        return "Default: yes" if field.default else "Default: no"
    return "Optional" if field.default in (None, (), "") else f"Default: `{field.default}`"


def _example(event_type: type[Event]) -> str:
    """One line of JSON, broken only between fields."""
    lines = [""]
    for piece in re.split(
        r'(?<=,) (?=["{])', json.dumps({"type": event_type.type_name, **event_type.example})
    ):
        if len(lines[-1]) + len(piece) > _WIDTH - 10:
            lines.append("")
        lines[-1] += f" {piece}"
    return "```json\n" + "\n".join(lines).strip() + "\n```"


def _reports() -> Iterator[str]:
    reports = catalog.reports()
    groups = {topic.title: topic.reports for topic in TOPICS if topic.reports}
    rest = sorted(name for name, report in reports.items() if report.topic is None)
    explanations = [name for name in rest if row_types(reports[name]) == [Step]]
    groups |= {
        "Other reports": [n for n in rest if n not in explanations],
        "Explanations": explanations,
    }
    groups = {title: names for title, names in groups.items() if names}
    yield _contents(groups)
    for title, names in groups.items():
        yield f"## {title}"
        if names is explanations:
            yield "Every explanation has the same fields."
            yield from _rows(Step)
        for name in names:
            declared = options_of(reports[name].load())
            yield from _command(name, declared, {"known_at", "format_"})
            for rows in [] if name in explanations else row_types(reports[name]):
                yield from _rows(rows)


def _rows(rows: Any) -> Iterator[str]:
    yield _prose(about(rows))
    yield _table(
        ["Field", "Meaning"], ([f"`{n.rstrip('_')}`", meaning(rows, n)] for n in rows._fields)
    )


def _commands() -> Iterator[str]:
    shared = [one for one in PostFiles.options() if is_shared(one)]
    yield _options(parameters_of(shared), shared)
    actions = {name: one for name, one in catalog.actions().items() if one not in _UNLISTED}
    actions["post"] = actions.pop(PostFiles.name)
    others = catalog.commands().keys() - actions.keys() - catalog.reports().keys()
    groups = {"Actions": _as_in_help(actions), "Other commands": _as_in_help(others)}
    yield _contents(groups)
    yield "## Actions"
    for name in groups["Actions"]:
        yield from _action(name, actions[name], {"format_", *(one.name for one in shared)})
    yield "## Other commands"
    for name in groups["Other commands"]:
        yield from _command(name, None, set())


def _action(name: str, action: type[Action], left_out: set[str]) -> Iterator[str]:
    yield from _command(name, action.options(), left_out)
    yield _prose(_other_names(action))
    if action.line_type:
        yield from _rows(resolve_name(action.line_type))
    if action is PostFiles:
        keys = ", ".join(f"`{one.key}`" for one in PostEvents.offered() if not is_shared(one))
        yield "#### Events from a program"
        yield _prose(about(PostEvents))
        names = f"In Python it is `Ledger.post`. In the API it is `POST {path_of(PostEvents)}`"
        yield _prose(f"{names}, which takes these of the options above: {keys}.")


def _as_in_help(names: Iterable[str]) -> list[str]:
    order = {name: place for place, name in enumerate(LINES)}
    return sorted(names, key=lambda n: (order.get(n, order.get(n.split()[0], len(order))), n))


def _command(name: str, declared: list[OptionSpec] | None, left_out: set[str]) -> Iterator[str]:
    """`declared` are the options that programs can give too, if they can give any."""
    command = cli.get_command(_CONTEXT, name)
    assert command is not None
    yield f"### {name}"
    yield _prose(inspect.cleandoc(command.help or "").replace("\b\n", ""))
    if any(isinstance(one, click.Argument) for one in command.params):
        yield f"Usage: `gridledger {name} {' '.join(command.collect_usage_pieces(_CONTEXT))}`"
    if name != "post" and {one.name for one in command.params} >= _FILE_OPTIONS:
        left_out = left_out | _FILE_OPTIONS
        yield "The command reads files of events with the options of [`post`](commands.md#post)."
    yield _options([one for one in command.params if one.name not in left_out], declared)
    examples = (command.epilog or "").partition("Example:\n")[2]
    yield f"```sh\n{textwrap.dedent(examples).strip()}\n```" if examples else ""


def _other_names(action: type[Action]) -> str:
    methods = [name for name, one in vars(Ledger).items() if one.__doc__ == action.__doc__]
    sentences = [f"In Python it is `Ledger.{name.lstrip('_')}`." for name in methods]
    if API in action.front_ends:
        sentences.append(f"In the API it is `POST {path_of(action)}`.")
    if action.local:
        local = " and ".join(f"`{name}`" for name in action.local)
        sentences.append(f"The API does not take {local}.")
    return " ".join(sentences)


def _options(parameters: Iterable[click.Parameter], declared: list[OptionSpec] | None) -> str:
    specs, rows = {one.name: one for one in declared or ()}, []
    for one in parameters:
        spec, value = specs.get(one.name or ""), one.make_metavar(_CONTEXT)
        if isinstance(one, click.Option) and not one.hidden:
            flag = max(one.opts, key=len)
            written, text = flag if one.is_flag else f"{flag} {value}", one.help or ""
        elif isinstance(one, click.Argument) and spec:
            flag, written, text = "", value, spec.help
        else:
            continue
        if declared is not None and spec is None:
            text += " (Command line only.)"
        elif spec and flag and spec.name.rstrip("_") != flag[2:].replace("-", "_"):
            text += f" It is `{spec.name}` in Python, and `{spec.key}` in the API."
        rows.append([f"`{written}`", "Required" if one.required else "Optional", text])
    return _table(["Option", "Required?", "Meaning"], rows)


def main() -> None:
    for name, text in pages().items():
        (FOLDER / name).write_text(text, "utf-8")


if __name__ == "__main__":
    main()
