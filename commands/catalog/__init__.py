"""Every report, action and command, declared once for the command line, the Python API and the web.

Each subject's module here has a list, ENTRIES, and so have `posting`, `month` and `web`. They
name their code by its import path, so that a command loads only what it uses.
"""

import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from ledger.core.errors import require_known
from ledger.subjects import parts

if TYPE_CHECKING:
    from commands.catalog.action import Action
    from commands.catalog.topics import Topic

# A report's name and its options. A page adds its own party and its two clocks.
Target = tuple[str, dict[str, Any]]
# From a row to the report that explains one of its figures.
Link = Callable[[Any], Target | None]
_WITH_SELECTION = "projections.crediting.selection:with_selection"


class Report(NamedTuple):
    """A function that takes a LogView and annotated keyword options, and returns a Table.

    A name of two words is a subcommand. `own_rows` names the option that narrows it to one
    party's own rows; without one, a party's token may not read it. `arguments` names the options
    that the command line takes by position. A report `of_accounts` also takes an owner, and more
    than one party.

    The portal lists it by its `title` under its `topic`: those with a `rank` first, and the rest
    as they are declared. An explanation has neither. `links` says where each column leads.

    A report that `is_live` reads the clock or a table beside the log, so the portal never keeps it.
    """

    name: str
    function: str
    example: str
    own_rows: str | None = None
    arguments: tuple[str, ...] = ()
    title: str = ""
    topic: "Topic | None" = None
    rank: int = sys.maxsize
    links: Mapping[str, Link] = {}
    of_accounts: bool = False
    is_live: bool = False

    def load(self) -> Any:
        function = resolve_name(self.function)
        return resolve_name(_WITH_SELECTION)(function) if self.of_accounts else function


class Command(NamedTuple):
    """A click command. There it takes the place of a report or an action of the same name."""

    name: str
    command: str


def link(report: str, *same: str, **renamed: str) -> Link:
    """The options are the row's fields: those of the `same` name, and `option="field"`."""
    fields = {name: name for name in same} | renamed
    return lambda row: (report, {option: getattr(row, name) for option, name in fields.items()})


def link_by(function: str) -> Link:
    """For a link that needs a projection's code, which is loaded when a row is linked."""
    return lambda row: resolve_name(function)(row)


def _entries() -> list["Report | type[Action] | Command"]:
    shared = [import_module(f"{__name__}.{name}") for name in ("posting", "month", "web")]
    return [entry for module in (*shared, *parts(__name__ + ".{}")) for entry in module.ENTRIES]


@cache
def reports() -> dict[str, Report]:
    return {entry.name: entry for entry in _entries() if isinstance(entry, Report)}


@cache
def actions() -> dict[str, type["Action"]]:
    return {entry.name: entry for entry in _entries() if isinstance(entry, type)}


@cache
def commands() -> dict[str, Command]:
    return {entry.name: entry for entry in _entries() if isinstance(entry, Command)}


def report_named(name: str) -> Report:
    require_known("report", name, reports())
    return reports()[name]
