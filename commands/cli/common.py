"""What commands share: the ledger, option types, and printing."""

import sys
from collections.abc import Iterable
from itertools import islice
from typing import Any

import click

from commands.catalog.options import read_known_at
from commands.catalog.values import READERS
from commands.output.tables.data import write_csv, write_json
from commands.output.tables.text import text_table, wrapped
from commands.python_api import Ledger
from ledger.core.errors import LedgerError
from ledger.events.fields import Invalid
from ledger.store.address import IN_MEMORY
from projections.report.table import Table

_MOST_WARNINGS = 50


class Value(click.ParamType[Any]):
    """An option of one of the kinds in `READERS`. A bad value is wrong usage."""

    def __init__(self, kind: str) -> None:
        self.name = kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return read_known_at(value) if self.name == "when" else READERS[self.name](value)
        except (Invalid, LedgerError) as error:
            self.fail(str(error), param, ctx)


known_at_option = click.option(
    "--known-at",
    type=Value("when"),
    help="As the ledger knew it at this position, or at this time (UTC unless it has an offset).",
)
format_option = click.option(
    "--format",
    "format_",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="table is for people, and is the default.",
)


def open_ledger() -> Ledger:
    context = click.get_current_context()
    options = context.find_root().params
    if "ledger" not in context.meta:
        ledger = Ledger(options["db"], posted_by=options["user"])
        context.meta["ledger"] = context.with_resource(ledger)
        if ledger.database.address == IN_MEMORY:
            raise LedgerError("A ledger in memory would end with this command. Give --db a file.")
    opened: Ledger = context.meta["ledger"]
    return opened


def example(*lines: str) -> str:
    """The closing part of a command's --help."""
    return "\b\nExample:\n" + "\n".join(f"  gridledger {line}" for line in lines)


def say(lines: Iterable[str]) -> None:
    rest = iter(lines)
    while page := list(islice(rest, 1000)):
        sys.stdout.write("\n".join(page) + "\n")
    sys.stdout.flush()


def warn(warnings: list[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        click.echo(f"Warning: {warning}", err=True)
    if len(warnings) > _MOST_WARNINGS:
        click.echo(f"Warning: and {len(warnings) - _MOST_WARNINGS:,} more.", err=True)


def show(table: Table[Any], format_: str = "table", below: Iterable[str] = ()) -> None:
    """Print a report. For CSV and JSON, its notes go to standard error, and nothing is `below`."""
    if format_ == "table":
        notes = [line for note in table.notes for line in wrapped(note)]
        say([*text_table(table), *below, *([""] if notes else []), *notes])
    else:
        (write_json if format_ == "json" else write_csv)(table, sys.stdout)
        sys.stdout.flush()
        for note in table.notes:
            click.echo(note, err=True)
    warn(table.warnings)
