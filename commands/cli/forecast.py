"""`gridledger forecast` and its views, which can try events without posting them."""

from typing import Any

import click

from commands.actions.scenario import check_tried
from commands.catalog import Report, report_named
from commands.catalog.action import EventReading
from commands.catalog.options import KnownAt
from commands.catalog.posting import PostFiles
from commands.cli.acting import made
from commands.cli.common import example, open_ledger, say, show, warn
from commands.cli.parameters import parameters_of
from commands.cli.reporting import report_command
from commands.intake import read_files
from ledger.core.errors import counted
from ledger.posting.tried import TriedLedger
from ledger.store.view import LogView

_CHANGES = Report(
    "forecast changes",
    "projections.forecast.credits:forecast_changes",
    "--with request.csv --as-of 2009-12-31",
)
_READING = [*EventReading.options(), *(one for one in PostFiles.options() if one.name == "amend")]


def _command(report: Report) -> click.Command:
    def run(files: tuple[str, ...], known_at: KnownAt, format_: str, **options: Any) -> None:
        how = {one.name: options.pop(one.name) for one in _READING}
        log = open_ledger().view(known_at)
        if files:
            log = _trying(log, made(PostFiles, how | {"files": files}))
        table = report.load()(log, **options)
        if files and format_ == "table" and report.name == "forecast":
            first = _CHANGES.load()(log, **options)
            first.notes = [note for note in first.notes if note not in table.notes]
            show(first)
            say([""])
        show(table, format_)

    command = report_command(report, run)
    tried = click.Option(
        ["--with", "files"],
        metavar="FILE",
        multiple=True,
        required=report is _CHANGES,
        help="Try this file's events without posting them. May be repeated.",
    )
    command.params = [tried, *command.params, *parameters_of(_READING)]
    return command


def _trying(log: LogView, tried: PostFiles) -> LogView:
    draft = read_files(tried.files, log, **tried.values(EventReading))
    checked = check_tried(open_ledger(), log, tried, draft, typed=True)
    for note in checked.notes:
        click.echo(note, err=True)
    skipped = f"Left out as posted already: {counted(len(checked.skipped), 'event')}."
    warn([*checked.warnings, *([skipped] if checked.skipped else [])])
    return TriedLedger.over(open_ledger(), checked).view_at()


forecast = _command(report_named("forecast"))
roll_in = _command(report_named("forecast roll-in"))
credits = _command(report_named("forecast credits"))
flows = _command(report_named("forecast flows"))
changes = _command(_CHANGES)
forecast.epilog = example(
    "forecast --as-of 2009-12-31 --rate-percent 7",
    "forecast --with request.csv        what would this request owe, and to whom?",
    "forecast roll-in --on 2030-01-01   what would the owner pay?",
    "forecast credits --party A         what will A pay and receive each year?",
    "forecast flows --party A           the same, with the other party to each credit",
)
