"""Making a click command out of a report in the catalog."""

import inspect
from collections.abc import Callable
from typing import Any

import click

from commands.catalog import Report
from commands.catalog.options import options_of
from commands.cli.common import example, format_option, known_at_option, open_ledger, show
from commands.cli.parameters import parameters_of


def report_command(report: Report, run: Callable[..., None] | None = None) -> click.Command:
    """`run` replaces the usual action. It gets the report's options, `known_at` and `format_`."""

    def print_report(format_: str, **options: Any) -> None:
        show(open_ledger().report(report.name, **options), format_)

    function = report.load()
    return click.command(
        report.name,
        params=parameters_of(options_of(function), report.arguments),
        help=inspect.getdoc(function),
        epilog=example(f"{report.name} {report.example}".strip()),
    )(known_at_option(format_option(run or print_report)))
