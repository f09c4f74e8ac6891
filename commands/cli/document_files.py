"""What `statement` and `invoice` share: one party's file, or a folder with every party's."""

import os
from collections import ChainMap
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from commands.catalog import Report
from commands.cli.reporting import report_command
from commands.memory import give_back_memory
from commands.output.documents import MEDIA_TYPES, Rendered, format_of
from commands.output.files import replacing
from ledger.core.errors import LedgerError
from ledger.core.progress import tracked
from ledger.store.view import LogView
from projections.settlement.parallel import spread

PRINTED = ("table", "csv", "json")


def document_command(report: Report, run: Callable[..., None]) -> click.Command:
    """`run` also gets `every` and `output`, and a `format_` that may be None."""
    command = report_command(report, run)
    command.params = [
        click.Argument(["party"], type=command.params[0].type, required=False),
        *(option for option in command.params[1:] if option.name != "format_"),
        click.Option(
            ["--output", "-o"],
            type=click.Path(path_type=Path),
            help="Write this .pdf, .xlsx, .html, .csv or .json file. With --all, a folder.",
        ),
        click.Option(["--all", "every"], is_flag=True, help="Every party, each in its own file."),
        click.Option(
            ["--format", "format_"],
            type=click.Choice(["table", *MEDIA_TYPES]),
            help="What to print: table (the default), csv or json. With --all, the kind of file: "
            "pdf by default.",
        ),
    ]
    return command


def extension_of(file: Path | None, format_: str | None) -> str:
    if format_ == "table":
        raise click.UsageError("A table is only printed. Leave out --format or --output.")
    if file is None:
        return format_ or "pdf"
    try:
        extension = format_of(file.suffix)
    except LedgerError as error:
        raise click.BadParameter(str(error), param_hint="--output") from None
    if format_ not in (None, extension):
        raise click.UsageError(f"--format is {format_}, but the file's name ends in {file.suffix}.")
    return extension


def save(path: Path, content: bytes) -> None:
    with replacing(path) as out:
        out.buffer.write(content)


def save_all(log: LogView, folder: Path, makers: Mapping[str, Callable[[], Rendered]]) -> list[str]:
    """Make each named file, on all cores, and give their warnings. List the longest first.

    All are made before any is saved, so that a refusal leaves no partial set to be sent out. Until
    then they wait in a temporary folder, as they may be too large for memory.
    """
    # Each core has its own documents, so typst's threads would only get in each other's way.
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    order = list(makers)
    with TemporaryDirectory(prefix="gridledger-") as waiting:
        made = {name: Path(waiting, str(number)) for number, name in enumerate(makers)}

        def make(names: list[str]) -> dict[str, list[str]]:
            # Others start from their shortest, so that long ones are not in memory together.
            found, names = {}, names if order[0] in names else names[::-1]
            for name in tracked("Making documents", names):
                content, found[name] = makers[name]()
                try:
                    made[name].write_bytes(content)
                except OSError as error:
                    problem = f"The temporary folder {waiting} cannot be written: {error.strerror}."
                    raise LedgerError(f"{problem} Check its free space.") from None
            return found

        give_back_memory()
        warnings = ChainMap(*spread(log, make, order))
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            problem = f"The folder {folder} cannot be made: {error.strerror}."
            raise LedgerError(f"{problem} With --all, --output names a folder.") from None
        for name, path in tracked("Saving", made.items()):
            save(folder / name, path.read_bytes())
    return list(dict.fromkeys(warning for name in makers for warning in warnings[name]))
