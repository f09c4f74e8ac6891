"""A command as JSON and bytes, so that it can wait for a person, and be known again."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from commands import catalog
from commands.catalog.action import Action, Answering
from commands.catalog.values import File

A = TypeVar("A", bound=Action)
# A request that is sent again with more answers is the same request.
_NOT_ASKED = {*Answering.__annotations__, "dry_run", "request_key", "with_lines"}


class Stored(NamedTuple):
    """A file among the `arguments` is its name and size. `content` has them all, end to end."""

    action: str
    arguments: dict[str, Any]
    content: bytes


def store(command: Action) -> Stored:
    contents: list[bytes] = []

    def plain(value: Any) -> Any:
        if isinstance(value, File):
            contents.append(value.content or b"")
            return [value.name, len(contents[-1])]
        return list(map(plain, value)) if isinstance(value, tuple) else value

    arguments = {name: plain(value) for name, value in command.values().items()}
    return Stored(command.name, json.loads(json.dumps(arguments, default=str)), b"".join(contents))


def restore(stored: Stored) -> Action:
    action, arguments, start = catalog.actions()[stored.action], dict(stored.arguments), 0

    def file(name: str, size: int) -> File:
        nonlocal start
        start += size
        return File(name, stored.content[start - size : start])

    for option in action.file_options():
        if given := arguments.get(option.name):
            is_list = option.kind == "files"
            arguments[option.name] = [file(*one) for one in given] if is_list else file(*given)
    return action.of(arguments)


def from_format_2(action: str, given: Mapping[str, Any], content: bytes) -> Stored:
    """That format kept the reading options apart, and had other names for two actions."""
    arguments = {**given, **given.get("options", {})}
    if action == "bank":
        action, arguments["path"] = "bank import", given["files"][0]
    elif action == "post" and given.get("from_program"):
        action, arguments["events"] = "events", given["files"][0]
    elif action == "post":
        action = "files"
    known = {one.name for one in catalog.actions()[action].options()}
    return Stored(action, {name: arguments[name] for name in arguments.keys() & known}, content)


def digest_of(command: Action) -> str:
    action, arguments, content = store(command)
    asked = {name: value for name, value in arguments.items() if name not in _NOT_ASKED}
    digest = hashlib.sha256(json.dumps([action, asked], sort_keys=True).encode())
    digest.update(content)
    return digest.hexdigest()


def with_contents(command: A) -> A:
    """With each of its files read."""
    from commands.intake.sources import loaded

    read: dict[str, Any] = {}
    for option in command.file_options():
        given = getattr(command, option.name)
        if option.kind == "files":
            read[option.name] = tuple(map(loaded, given))
        elif isinstance(given, File):
            read[option.name] = loaded(given)
    return replace(command, **read)
