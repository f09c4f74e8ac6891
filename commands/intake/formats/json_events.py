"""Events in JSON: one on each line, a list of them, or an object with a list named `events`."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from commands.intake.grid import key_of
from commands.intake.kinds import desk_types
from commands.intake.options import MAX_JSON_DEPTH, FileOptions, Unreadable, tell_read
from ledger.core.errors import Fault, Source, quoted
from ledger.events.draft import Draft
from ledger.events.fields import Invalid

_START = re.compile(r"\s*(\{|\[\s*[\[{\]])")
_LIST = re.compile(r'\[|(\{\s*"events"\s*:\s*\[)')
_SPACE = re.compile(r"\s*")
_ONE_ON_EACH_LINE = re.compile(r"\s*\{(?!\s*\"events\")(?:[^\n]*\}[ \t\r]*(?:\n|$)|[^\n]*\n\s*\{)")
_TOO_DEEP = f"It is nested more than {MAX_JSON_DEPTH} deep.", "An event needs three levels at most."
_UNPARSED = (ValueError, ArithmeticError, RecursionError)


def is_json(name: str, text: str) -> bool:
    return bool(_START.match(text)) or name.lower().endswith((".json", ".jsonl", ".ndjson"))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise Invalid(f"The field {quoted(name)} is given twice.", "Keep one.")
    return fields


# NaN and Infinity arrive as text, which no number field takes.
_DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=str, object_pairs_hook=_object)


def read_json(name: str, text: str, file_options: FileOptions, draft: Draft) -> None:
    text = text if "\n" in text else text.replace("\r", "\n")
    in_lines = _ONE_ON_EACH_LINE.match(text) or not _START.match(text)
    types = desk_types()
    for count, (line, at, fields) in enumerate(
        _lines(name, text, draft) if in_lines else _document(name, text)
    ):
        source = Source(name, line)
        if not isinstance(fields, dict):
            remedy = 'Write each event as {"type": ...}.'
            draft.faults.append(Fault(source, "", "It is not a JSON object.", remedy))
        else:
            fields = reworded(fields, file_options) if file_options.words else fields
            written = fields.get("type") or file_options.type
            if isinstance(written, str):
                event_type = types.get(key_of(written))
                fields["type"] = event_type.type_name if event_type else written
            draft.add(source, fields)
        if draft.too_many_faults:
            return
        if not count & 0x3FFF:
            tell_read(name, at / len(text))


def reworded(value: Any, file_options: FileOptions) -> Any:
    if isinstance(value, dict):
        return {name: reworded(item, file_options) for name, item in value.items()}
    if isinstance(value, list):
        return [reworded(item, file_options) for item in value]
    return file_options.reworded(value) if isinstance(value, str) else value


def _lines(name: str, text: str, draft: Draft) -> Iterator[tuple[int, int, Any]]:
    at = 0
    for number, line in enumerate(text.split("\n"), 1):
        at += len(line) + 1
        if line := line.strip():
            try:
                value, end = _value(line, 0)
                if end < len(line):
                    raise json.JSONDecodeError("Extra data", line, end)
                yield number, at, value
            except _UNPARSED as error:
                draft.faults.append(Fault(Source(name, number), "", *_explained(error)))
                if draft.too_many_faults:
                    return


def _document(name: str, text: str) -> Iterator[tuple[int, int, Any]]:
    """Walk the outer lists by hand, so that each event has its own line."""
    line, counted = 1, 0
    try:
        for at, value in _values(text):
            line, counted = line + text.count("\n", counted, at), at
            if isinstance(value, Exception):
                raise value
            yield line, at, value
    except _UNPARSED as error:
        raise Unreadable(Source(name, getattr(error, "lineno", line)), *_explained(error)) from None


def _values(text: str) -> Iterator[tuple[int, Any]]:
    """Each event with its offset. An error is given in place of the event that has it."""
    at = _past_space(text, 0)
    try:
        while at < len(text):
            opening = _LIST.match(text, at)
            at = _past_space(text, opening.end()) if opening else at
            more = not (opening and text.startswith("]", at))
            while more:
                value, end = _value(text, at)
                yield at, value
                at = _past_space(text, end)
                if more := bool(opening and text.startswith(",", at)):
                    at = _past_space(text, at + 1)
            for closer in ("]}" if opening[1] else "]") if opening else "":
                if not text.startswith(closer, at):
                    raise json.JSONDecodeError(f"Expecting {closer!r}", text, at)
                at = _past_space(text, at + 1)
    except _UNPARSED as error:
        yield at, error


def _past_space(text: str, at: int) -> int:
    match = _SPACE.match(text, at)
    return match.end() if match else at


def _value(text: str, at: int) -> tuple[Any, int]:
    value, end = _DECODER.raw_decode(text, at)
    if text.count("[", at, end) + text.count("{", at, end) > MAX_JSON_DEPTH:
        level = [value]
        for _ in range(MAX_JSON_DEPTH):
            level = [
                item
                for outer in level
                if isinstance(outer, dict | list)
                for item in (outer.values() if isinstance(outer, dict) else outer)
                if isinstance(item, dict | list)
            ]
        if level:
            raise Invalid(*_TOO_DEEP)
    return value, end


def _explained(error: Exception) -> tuple[str, str]:
    if isinstance(error, Invalid):
        return error.problem, error.remedy
    if isinstance(error, RecursionError):
        return _TOO_DEEP
    if isinstance(error, json.JSONDecodeError):
        problem = f"It is not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}."
        return problem, "Check its quotes, commas and brackets, and that it is not cut short."
    return "It holds an absurdly large number.", "Check the figure."
