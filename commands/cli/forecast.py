"""`gridledger forecast` and its views, which can try a file's events without posting them."""

from pathlib import Path
from typing import Any

import click

from commands.actions.cases import in_words, ledger_of, read_cases
from commands.actions.scenario import check_tried
from commands.catalog import Report, report_named
from commands.catalog.action import EventReading
from commands.catalog.options import KnownAt
from commands.catalog.posting import PostFiles
from commands.cli.acting import made
from commands.cli.common import example, open_ledger, say, show, warn
from commands.cli.document_files import extension_of, save
from commands.cli.parameters import parameters_of
from commands.cli.reporting import report_command
from commands.intake import read_files
from commands.output.documents import render
from commands.output.documents.value import value_document
from commands.output.tables.value_text import year_text
from ledger.core.errors import counted
from ledger.events.fields import Invalid
from ledger.posting.tried import TriedLedger
from ledger.store.view import LogView
from projections.forecast.value import valuation

_CHANGES = Report(
    "forecast changes",
    "projections.forecast.changes:forecast_changes",
    "--with request.csv --as-of 2009-12-31",
)
_READING = [*EventReading.options(), *(one for one in PostFiles.options() if one.name == "amend")]
_WITH = "Try this file's events without posting them. May be repeated."
_CASE = (
    "Also work out a case with this file's events, beside the case `base`. In place of a file, "
    "write 'roll in U1 on 2030-01-01' or 'request 50 MW on U1 from 2030-01-01'. May be repeated."
)


def _command(report: Report) -> click.Command:
    def run(
        files: tuple[str, ...], case: tuple[str, ...], known_at: KnownAt, **options: Any
    ) -> None:
        if report is _CHANGES and not (files or case):
            raise click.UsageError("Give the events to try, by --with or --case.")
        how = {one.name: options.pop(one.name) for one in _READING}
        log = open_ledger().view(known_at)
        if files:
            log = _trying(log, files, how).view_at()
        options = {name: value for name, value in options.items() if value is not None}
        options["case"], format_ = _cases(log, case, how), options.pop("format_")
        if report.name == "forecast value":
            return _value(log, format_, **options)
        table = report.load()(log, **options)
        if files and format_ == "table" and report.name == "forecast":
            first = _CHANGES.load()(log, **options)
            first.notes = [note for note in first.notes if note not in table.notes]
            show(first)
            say([""])
        return show(table, format_)

    command = report_command(report, run)
    command.params = [
        click.Option(["--with", "files"], metavar="FILE", multiple=True, help=_WITH),
        click.Option(["--case"], metavar="NAME=FILE", multiple=True, help=_CASE),
        *(one for one in command.params if one.name != "case"),
        *parameters_of(_READING),
    ]
    return command


def _value(log: LogView, format_: str, output: Path | None = None, **options: Any) -> None:
    extension = output and extension_of(output, None if format_ == "table" else format_)
    valued = valuation(log, **options)
    if output and extension:
        content, warnings = render(value_document(valued, extension), extension)
        save(output, content)
        say([f"Wrote {output}."])
        warn(warnings)
    else:
        show(valued.table, format_, year_text(valued))


def _cases(log: LogView, given: tuple[str, ...], how: dict[str, Any]) -> dict[str, Any]:
    cases: dict[str, Any] = {}
    try:
        for text in given:
            name, sign, file = (part.strip() for part in text.partition("="))
            if in_words(text):
                name, file = text, text
            elif not (sign and file):
                raise Invalid(f"{text!r} will not do.", "Write it as NAME=FILE.")
            if name in cases:
                raise Invalid(f"{name!r} is given twice.", "Give each case a name of its own.")
            cases[name] = in_words(file) or _trying(log, (file,), how)
        return read_cases(cases)
    except Invalid as error:
        raise click.BadParameter(str(error), param_hint="--case") from None


def _trying(log: LogView, files: tuple[str, ...], how: dict[str, Any]) -> TriedLedger:
    ledger, tried = ledger_of(log), made(PostFiles, how | {"files": files})
    draft = read_files(tried.files, log, **tried.values(EventReading))
    checked = check_tried(ledger, log, tried, draft, typed=True)
    for note in checked.notes:
        click.echo(note, err=True)
    skipped = f"Left out as posted already: {counted(len(checked.skipped), 'event')}."
    warn([*checked.warnings, *([skipped] if checked.skipped else [])])
    return TriedLedger.over(ledger, checked)


forecast = _command(report_named("forecast"))
value = _command(report_named("forecast value"))
cash = _command(report_named("forecast cash"))
roll_in = _command(report_named("forecast roll-in"))
credits = _command(report_named("forecast credits"))
flows = _command(report_named("forecast flows"))
request = _command(report_named("forecast request"))
changes = _command(_CHANGES)
upcoming = _command(report_named("upcoming"))
repayment = _command(report_named("repayment"))
explain_value = _command(report_named("explain value"))
value.params.append(
    click.Option(
        ["--output", "-o"],
        type=click.Path(path_type=Path),
        help="Write this .xlsx, .pdf, .html, .csv or .json file, with the cash by year.",
    )
)
forecast.epilog = example(
    "forecast --as-of 2009-12-31 --rate-percent 7",
    "forecast value --discount-percent 8   what are the credits worth today?",
    "forecast --with request.csv           what would this request owe, and to whom?",
    "forecast roll-in --on 2030-01-01      what would the owner pay?",
    "forecast credits --party A            what will A pay and receive each year?",
    "forecast flows --party A              the same, with the other party to each credit",
)
