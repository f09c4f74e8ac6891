"""On a page, the options and commands that a message points to are the portal's own controls.

>>> from ledger.core.wording import Message
>>> in_portal_words(Message("Check {}. {} shows both.", Option("due"), Run("log")))
'Check “Due date”. The event log shows both.'

The rest of a message may hold a user's own text, and is never changed.
"""

import re
from decimal import Decimal
from functools import cache

from commands import catalog
from commands.catalog.action import FORM
from commands.catalog.options import options_of
from commands.catalog.topics import in_words, plain_name
from ledger.core.wording import Option, Run, Term, parts_of

# The labels of the portal's controls, by the option that each stands for.
LABELS = {
    "catch-up": "Also close earlier open months",
    "again": "Also those that were sent before",
    "due": "Due date",
    "day-first": "Day before month",
    "decimal": "Decimal mark",
    "type": "Kind of event",
    "word": "Your own words",
    "amend": "Replace edited rows",
    "ignore": "Leave out",
    "save-layout": "Remember this layout",
    "remember": "Remember these names",
    "timezone": "Time zone",
    "point-to-point": "Point-to-point lines only",
    "id": "Your reference",
    "own": "It is our own request",
    "told": "What the parties are told",
    "account": "Account",
    "utc": "UTC",
    "known-at": "Known at",
    **{name: in_words(name) for name in ("sheet", "encoding", "amount", "tolerance", "reason")},
}
# What the portal has for a command, with its flags where they matter. A report needs no entry.
COMMANDS = {
    "close": "closing the month",
    "close --catch-up": f"a close with “{LABELS['catch-up']}”",
    "send": "“Send invoices”",
    "send --again": f"“Send invoices” with “{LABELS['again']}”",
    "interest update": "“Get the rate” on the month’s page",
    "payouts --reference --output": "the payout’s page",
    "payout": "a payout",
    "gl post": "booking the entry",
    "bank lines --unexplained": "the page “The bank’s lines”",
    "bank match": "the page “The bank’s lines”",
    "pay": "recording direct payments",
    "correct": "“Correct” on the event’s page",
    "reverse": "“Reverse” on the event’s page",
    "verify": "“Verify” on the Audit page",
    "export log": "“Download the log” on the Audit page",
    "post": "the page “Upload events”",
    "post --help": "the page “Enter an event”",
    "log": "the event log",
}
_NAMES = ("id", "note", "service", "upgrade", "reverses")


def in_portal_words(message: object) -> str:
    """An option or a command for which the portal has no control, such as `replay`, stays."""
    text = ""
    for part in parts_of(message):
        words = _in_place_of(part)
        if words is None:
            text += part
        elif text.endswith(f"{words} or "):
            # Two ways to write an option are one control.
            text = text.removesuffix(" or ")
        elif not text or text.endswith((". ", "? ", "\n")):
            text += words[0].upper() + words[1:]
        else:
            text += words
    return text


def code_in_quotes(text: str) -> str:
    """For docstrings and Readings, which mark the name of a field or an event with backticks."""
    pieces = text.split("`")
    pieces[1::2] = [f"“{code.replace('_', ' ')}”" for code in pieces[1::2]]
    return "".join(pieces)


def plainly(value: object, field: str) -> str:
    """A stored field's value. Sums of money are stored with two decimals, and no commas."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field not in _NAMES and re.fullmatch(r"-?[0-9]{4,}\.[0-9]{2}", text := str(value)):
        return f"{Decimal(text):,}"
    return str(value).replace("_", " ") if field == "kind" else str(value)


def label_of(option: str) -> str:
    name = option.rstrip("_").replace("_", "-")
    return LABELS.get(name) or in_words(name)


def _in_place_of(part: str) -> str | None:
    if isinstance(part, Option):
        return _control(part)
    if isinstance(part, Term):
        return f"“{in_words(part)}”"
    return _page(part) if isinstance(part, Run) else None


def _control(option: Option) -> str | None:
    label = f"“{label_of(option.name)}”"
    value = "=".join(option.value) if isinstance(option.value, tuple) else option.value
    match option.name, value:
        case "column", None | "FIELD=HEADING":
            return "the pick-list over the column"
        case "column", _:
            return f"“{value}” with the pick-lists over the columns"
        case "word" | "type", str():
            return f"“{value}” under {label}"
        case "ignore" | "save-layout", _:
            return label
        case "match", _:
            return "the party chosen beside it"
        case "dry-run", _:
            return "preview"
        case "format", "json":
            return "the CSV download"
        case name, _ if name in LABELS or name in _declared_options():
            return label if value in (None, "FILE") else f"{label} {value}"
    return None


def _page(run: Run) -> str | None:
    flags = [f"--{one.name}" for one in run.arguments if isinstance(one, Option)]
    if words := COMMANDS.get(" ".join([run.name, *flags])) or COMMANDS.get(run.name):
        return words
    if run.name.startswith("post "):
        return f"the form “{in_words(run.name.removeprefix('post '))}”"
    return f"the report “{plain_name(run.name)}”" if run.name in catalog.reports() else None


@cache
def _declared_options() -> set[str]:
    """Those that have a box on the form of a report or an action."""
    options = [one for report in catalog.reports().values() for one in options_of(report.load())]
    for action in catalog.actions().values():
        if FORM in action.front_ends:
            options += (one for one in action.own_options() if one.name not in action.local)
    return {one.label for one in options}
