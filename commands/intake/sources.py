"""A file as its batch keeps it."""

from pathlib import PurePath

from commands.catalog.values import File
from commands.intake.formats import decoding
from commands.intake.options import MAX_FILE_BYTES, Unreadable
from ledger.core.errors import Refused
from ledger.events.fields import printable
from ledger.events.sources import ReadFile


def source_file(name: str, content: bytes) -> ReadFile:
    return ReadFile.of("standard input" if name == "-" else printable(PurePath(name).name), content)


def loaded(file: File, most_bytes: int = MAX_FILE_BYTES) -> File:
    """With its content. What is read once is what is both parsed and recorded."""
    if file.content is not None:
        return file
    try:
        return File(file.name, decoding.load(file.name, most_bytes))
    except Unreadable as error:
        raise Refused([error.fault]) from None


def source_files(*files: File) -> dict[str, ReadFile]:
    """Of files that are `loaded`, for `Draft.files`."""
    return {name: source_file(name, content or b"") for name, content in files}
