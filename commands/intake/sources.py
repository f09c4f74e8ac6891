"""A file as its batch's record names it."""

import hashlib
from pathlib import PurePath

from commands.catalog.values import File
from commands.intake.formats import decoding
from commands.intake.options import MAX_FILE_BYTES, Unreadable
from ledger.core.errors import Refused
from ledger.events.batch import SourceFile
from ledger.events.fields import printable


def source_file(name: str, content: bytes, layout: str | None = None) -> SourceFile:
    """Its folder is left out, since the log is never erased and a path may tell of its owner."""
    plain = "standard input" if name == "-" else printable(PurePath(name).name)
    return SourceFile(name=plain, sha256=hashlib.sha256(content).hexdigest(), layout=layout)


def loaded(file: File, most_bytes: int = MAX_FILE_BYTES) -> File:
    """With its content. What is read once is what is both parsed and recorded."""
    if file.content is not None:
        return file
    try:
        return File(file.name, decoding.load(file.name, most_bytes))
    except Unreadable as error:
        raise Refused([error.fault]) from None


def source_files(*files: File) -> dict[str, SourceFile]:
    """Of files that are `loaded`, for `Draft.files`."""
    return {name: source_file(name, content or b"") for name, content in files}
