"""Saying how a file is to be read: pick-lists over its columns, and its doubts as questions."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any, NamedTuple, TypeGuard

from commands.approval.proposals import Proposal
from commands.catalog.action import Action, EventReading, TableReading
from commands.catalog.month import BankImport
from commands.catalog.options import read_value
from commands.catalog.posting import PostFiles
from commands.intake.glance import Glimpse, glance_at_bank, glance_at_events
from commands.intake.grid import key_of
from commands.web.pages.forms import Box, boxes_for
from commands.web.problems import Problem
from ledger.core.doubts import Answer, Doubt
from ledger.core.errors import Fault
from ledger.events.layouts import LayoutSaved

LEAVE_OUT = "-"
_MOST_TABLES = 12
_KINDS = "accept", "apply", "skip"
_WORTH_KEEPING = "columns", "ignore", "words", "type", "day_first", "decimal", "sheet", "encoding"
_SETTINGS = "day_first", "decimal", "sheet", "encoding", "words"
_FOR_EVENTS = "timezone", "amend", "reason", "told"


class Question(NamedTuple):
    """Doubts that take the same answers are asked once."""

    doubts: list[Doubt]
    answers: list[Answer]
    at_stake: Decimal | None


def questions(command: Action, faults: Sequence[Fault]) -> list[Question]:
    alike: dict[tuple[str, ...], list[Doubt]] = {}
    for doubt in faults:
        if isinstance(doubt, Doubt):
            alike.setdefault(tuple(one.option for one in doubt.answers), []).append(doubt)
    asked, takes = [], {option.name for option in command.offered()}
    for doubts in alike.values():
        stakes = [doubt.at_stake for doubt in doubts if doubt.at_stake is not None]
        offered = [_spelt_out(one) for one in doubts[0].answers if one.arguments.keys() <= takes]
        asked.append(Question(doubts, offered, sum(stakes, Decimal(0)) if stakes else None))
    return asked


def _spelt_out(answer: Answer) -> Answer:
    """A page does not show the option, so the effect must say which of two names is kept."""
    match answer.option.name, answer.option.value:
        case "word", (_, meaning):
            return answer._replace(effect=answer.effect + f", named “{meaning}”")
    return answer


def has_tables(command: Action) -> TypeGuard[PostFiles | BankImport]:
    """Whether its preview shows how each column is read."""
    return isinstance(command, PostFiles | BankImport)


def glimpses(command: PostFiles | BankImport, saved: Sequence[LayoutSaved]) -> list[Glimpse]:
    if isinstance(command, BankImport):
        files, glance, reading = [command.path], glance_at_bank, command.values(TableReading)
    else:
        files, glance, reading = [*command.files], glance_at_events, command.values(EventReading)
    tables = (glance(name, content or b"", saved=saved, **reading) for name, content in files)
    return list(islice(chain.from_iterable(tables), _MOST_TABLES))


def settings(command: PostFiles | BankImport) -> tuple[list[Box], dict[str, str]]:
    """The boxes for the other reading options, and their values."""
    names = (*_SETTINGS, *_FOR_EVENTS) if isinstance(command, PostFiles) else _SETTINGS
    values = {name: str(getattr(command, name) or "") for name in names}
    values["words"] = "\n".join(map("=".join, command.words.items()))
    return boxes_for(type(command), *names), values


def is_answered(command: Action) -> bool:
    return any(getattr(command, name, None) for name in (*_KINDS, *_WORTH_KEEPING, *_FOR_EVENTS))


def picked(options: Mapping[str, Any], heading: str) -> str:
    """What the pick-list over a column is set to."""
    fields = [name for name, given in options.get("columns", {}).items() if heading in given]
    return fields[0] if fields else LEAVE_OUT if heading in options.get("ignore", ()) else ""


def revised(
    proposal: Proposal,
    form: Mapping[str, str],
    saved: Sequence[LayoutSaved],
    asked: Sequence[Question],
) -> Proposal:
    """With what the preview's form says. `asked` are the questions that the preview had."""
    command = proposal.command
    values = command.values()
    if "afresh" in form and has_tables(command):
        files = {option.name: values[option.name] for option in command.file_options()}
        return proposal._replace(command=command.of(files))
    if has_tables(command):
        values |= _as_read(command, form, saved)
    offered: dict[str, Answer] = {one.option: one for question in asked for one in question.answers}
    for chosen in (value for name, value in form.items() if name.startswith("answer.")):
        if chosen not in offered:
            raise Problem(400, "That is not one of the answers. Open the page again.")
        _add(offered[chosen].arguments, values)
    if isinstance(command, PostFiles):
        keeps = form.get("keep") and any(values[name] for name in _WORTH_KEEPING)
        name = form.get("layout_name") or layout_name(command, saved)
        values["save_layout"] = name if keeps else None
        proposal = proposal._replace(form={} if form.get("keep") else {"forget": "true"})
    if isinstance(command, BankImport):
        lines = {k[6:]: v for k, v in form.items() if k.startswith("match.") and k[6:].isdecimal()}
        values["match"] = {
            line: party for line, party in {**command.match, **lines}.items() if party
        }
        values["remember"] = bool(form.get("remember"))
    return proposal._replace(command=command.of(values))


def layout_name(command: PostFiles, saved: Sequence[LayoutSaved]) -> str:
    """The first file's, with a number if a layout has that name already."""
    stem = command.files[0].name.rpartition(".")[0][:60].strip() or "Layout"
    taken = {key_of(one.layout) for one in saved}
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 3)))
    return command.save_layout or next(name for name in names if key_of(name) not in taken)


def _as_read(
    command: PostFiles | BankImport, form: Mapping[str, str], saved: Sequence[LayoutSaved]
) -> dict[str, Any]:
    """The reading options that the boxes and the pick-lists give."""
    options: dict[str, Any] = {box.name: form.get(box.name) or None for box in settings(command)[0]}
    options |= {
        "words": read_value("words", "word", options["words"] or ""),
        "columns": {},
        "ignore": [],
    }
    if isinstance(command, PostFiles):
        options["type"] = None
    _pick(options, glimpses(command, saved), form, command.values())
    return options


def _pick(
    options: dict[str, Any], tables: list[Glimpse], form: Mapping[str, str], was: Mapping[str, Any]
) -> None:
    """A choice about a table that is not on the page stays as it was."""
    seen = {heading for table in tables for heading in table.headings}
    earlier = [
        *was.get("ignore", ()),
        *(h for some in was.get("columns", {}).values() for h in some),
    ]
    chosen = {heading: picked(was, heading) for heading in earlier if heading not in seen}
    for number, table in enumerate(tables):
        for at, heading in enumerate(table.headings):
            if (choice := form.get(f"column.{number}.{at}")) and heading:
                chosen[heading] = choice
        if (kind := form.get(f"type.{number}")) == LEAVE_OUT:
            chosen[table.sheet] = LEAVE_OUT
        elif table.sheet and kind:
            options.setdefault("words", {})[table.sheet] = kind
        elif kind:
            options["type"] = kind
        if table.sheet and not kind and picked(was, table.sheet) == LEAVE_OUT:
            chosen.pop(table.sheet, None)
    for heading, choice in chosen.items():
        if choice == LEAVE_OUT:
            options.setdefault("ignore", []).append(heading)
        else:
            options.setdefault("columns", {}).setdefault(choice, []).append(heading)


def _add(arguments: Mapping[str, Any], values: dict[str, Any]) -> None:
    """Add an answer to a command's values. A kind of doubt has only its latest answer."""
    for name, given in arguments.items():
        if name in _KINDS:
            values.update({one: [k for k in values[one] if k not in given] for one in _KINDS})
        if isinstance(given, list):
            values[name] = [*values[name], *given]
        elif isinstance(given, dict):
            values[name] = {**values[name], **given}
        else:
            values[name] = given
