"""Write gridledger/__init__.pyi, which editors and mypy read, from the declarations.

Usage: python -m scripts.stub

A report's options and an action's are declared once, and a method passes them on as `**options`.
The stub spells them out, with each report's row type. It has only the names that are for users.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, get_type_hints

from commands import catalog
from commands.catalog.action import TableReading
from commands.catalog.month import Send
from commands.catalog.options import OptionSpec, options_of
from commands.catalog.posting import PostFrame
from commands.python_api import Ledger
from commands.python_reports import POSTING_ONLY, Reports, Scenario

PATH = Path(__file__).parents[1] / "gridledger" / "__init__.pyi"
_HEAD = """\
# Written by `python -m scripts.stub`. Change the declarations, and run that again.
# mypy: disable-error-code="performance-limit"
# ruff: noqa
# fmt: off
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self, overload

from ledger.core.errors import LedgerError as LedgerError, Refused as Refused
"""
_PATH = "str | pathlib.Path"
_SEVERAL = "str | Iterable[str]"
# What a program may give, by the kinds of `catalog.values.READERS`. Any other is text.
_TYPES = {
    **dict.fromkeys(("date", "time", "moment"), "datetime.date | str"),
    **dict.fromkeys(("number", "percent", "money"), "decimal.Decimal | int | str"),
    **dict.fromkeys(("count", "reference", "references"), "int | str"),
    **dict.fromkeys(("path", "file", "files"), _PATH),
    **dict.fromkeys(("kinds", "lines", "parties"), _SEVERAL),
    **dict.fromkeys(("words", "matches", "answers", "headings"), f"Mapping[str, Any] | {_SEVERAL}"),
    **dict.fromkeys(("values", "changes"), "Mapping[str, Any]"),
    "cases": f"Mapping[str, Any] | {_SEVERAL}",
    "flag": "bool",
}
_KNOWN_AT = "known_at: int | datetime.date | str | None = ..."
# Where a method's options are declared, if not by the report or the action of its own name.
_DECLARED = {
    "statement_file": "projections.statements.detail:statement_detail",
    "statement": "projections.statements.statement:statement",
    "bill_file": catalog.report_named("bill").function,
    "replay": catalog.report_named("balances").function,
    "reconcile": "commands.actions.reconcile:options",
    "forecast_changes": "projections.forecast.changes:forecast_changes",
}
_MORE = {
    "post": PostFrame.options(),
    "scenario": [one for one in PostFrame.options() if one.name not in POSTING_ONLY],
    "send": [one for one in Send.options() if one.name not in Send.internal],
    "reconcile": TableReading.options(),
    "replay": [OptionSpec("everything", "", "", "flag", "", required=False)],
}
_RETURNED = {
    "reconcile": "commands.actions.reconcile:reconcile",
    "verify": "projections.audit.verification:verify",
    "send": "commands.actions.send:Sent",
}
_NAMES = {
    name: resolve_name(f"{module}:{name}")
    for module, name in [
        ("commands.export", "Exported"),
        ("commands.actions.receipt", "Receipt"),
        ("commands.output.documents", "Rendered"),
        ("projections.audit.verification", "Anchor"),
        ("projections.statements.statement", "Statement"),
    ]
}


def stub() -> str:
    shared = set(dir(Ledger(":memory:"))) & set(dir(Reports)) - {"close", "init"}
    lines = [
        "__all__ = ['Ledger', 'LedgerError', 'Refused']\n__version__: str\n\nclass _Reports:",
        *_methods(Reports, shared),
        f"\nclass _Scenario(_Reports):\n{_docstring(Scenario, 1)}",
        *(f"    {name}: {_type(hint)}" for name, hint in inspect.get_annotations(Scenario).items()),
        *_methods(Scenario, {"forecast_changes"}),
        f"\nclass Ledger(_Reports):\n{_docstring(Ledger, 1)}",
        _method("__init__", Ledger.__init__),
        "    def __enter__(self) -> Self: ...\n    def __exit__(self, *_: object) -> None: ...",
        *_methods(Ledger, set(dir(Ledger(":memory:"))) - shared),
    ]
    body = "\n".join(lines).replace(_type(Scenario), "_Scenario")
    code = re.sub(r'(?s)""".*?"""', "", body)
    modules = sorted(set(re.findall(r"\b([a-z][\w.]*)\.(?:[A-Z]|date\b)", code)))
    return "\n".join([_HEAD, *(f"import {module}" for module in modules), "", body, ""])


def _methods(owner: type, names: Iterable[str]) -> Iterator[str]:
    for name in sorted(name for name in names if not name.startswith("_")):
        yield from _overloads() if name == "report" else [_method(name, getattr(owner, name))]


def _overloads() -> Iterator[str]:
    for name, report in sorted(catalog.reports().items()):
        keywords = ", ".join([*map(_keyword, options_of(report.load())), _KNOWN_AT])
        head = f"def report(self, name: Literal[{name!r}], /, *, {keywords})"
        yield f"    @overload\n    {head} -> {_returned(report.load())}: ..."
    yield f"    @overload\n{_method('report', Reports.report)}"


def _method(name: str, method: Callable[..., Any]) -> str:
    action = vars(method).get("action")
    hints = get_type_hints(method, localns=_NAMES)
    returned, specs = _type(hints["return"]), action.options() if action else _MORE.get(name, [])
    report = catalog.reports().get(name.replace("_", "-"))
    if not action and (path := _DECLARED.get(name) or (report and report.function)):
        specs = [*options_of(resolve_name(path)), *specs]
        if returned.endswith("Table[Any]"):
            returned = _returned(resolve_name(_RETURNED.get(name, path)))
    elif name == "verify":
        returned = _returned(resolve_name(_RETURNED[name]))
    elif name == "send":
        returned = returned.replace("Any", _type(resolve_name(_RETURNED[name])))
    options, written = {one.name: one for one in specs}, ["self"]
    for one in [*inspect.signature(method).parameters.values()][1:]:
        if one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD) and "*" not in "".join(written):
            written.append("*")
        option = options.pop(one.name, None)
        kind = _accepted(option) if action and option else _type(hints.get(one.name))
        if one.kind is one.VAR_POSITIONAL:
            written.append(f"*{one.name}: {kind}")
        elif one.kind is one.VAR_KEYWORD and name == "report":
            written.append("**options: Any")
        elif one.kind is one.VAR_KEYWORD:
            written += map(_keyword, options.values())
            if _KNOWN_AT not in written and name not in ("post", "send", "forecast_changes"):
                written.append(_KNOWN_AT)
        else:
            written.append(f"{one.name}: {kind}{'' if one.default is one.empty else ' = ...'}")
        if one.kind is one.POSITIONAL_ONLY:
            written.append("/")
    return f"    def {name}({', '.join(written)}) -> {returned}:\n{_docstring(method, 2)}"


def _keyword(option: OptionSpec) -> str:
    return f"{option.name}: {_accepted(option)}{'' if option.required else ' = ...'}"


def _accepted(option: OptionSpec) -> str:
    kind = f"Literal{list(option.choices)}" if option.choices else _TYPES.get(option.kind, "str")
    return kind if option.required else f"{kind} | None"


def _returned(function: Callable[..., Any]) -> str:
    return _type(get_type_hints(function)["return"])


def _type(hint: object) -> str:
    text = inspect.formatannotation(hint).replace("NoneType", "None")
    return text.replace("typing.", "").replace("collections.abc.", "")


def _docstring(owner: object, depth: int) -> str:
    text = inspect.getdoc(owner) or ""
    return textwrap.indent(f'"""{text}"""', "    " * depth)


if __name__ == "__main__":
    PATH.write_text(stub(), "utf-8")
