"""From a path to bytes, and from bytes to text.

A text file does not say how its letters are encoded. charset_normalizer chooses among the encodings
that a desk's programs write. Left to choose among all, it reads "Cañon" as "Cańon".
"""

import math
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from commands.intake.options import MAX_FILE_BYTES, Unreadable
from ledger.core.errors import Source, quoted
from ledger.core.wording import Message, Option

# ASCII is a part of UTF-8. With it listed, the library settles on UTF-8 sooner.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
# Bytes in almost any other encoding fit one of these too.
_GUESSES = {"cp1252": "Windows-1252", "utf_16_le": "UTF-16", "utf_16_be": "UTF-16"}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_OTHER_FORMATS = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format 3": "a database",
}
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
SAVE_AS = "Save it as .xlsx or CSV, without a password."


def distinct_paths(paths: Iterable[str | Path], notes: list[str]) -> list[str]:
    """Each file once, however its path is spelt."""
    found: dict[object, str] = {}
    for name in map(str, paths):
        try:
            status = Path(name).stat()
            identity: object = (status.st_dev, status.st_ino) if status.st_ino else name
        except (OSError, ValueError):
            identity = name
        if identity in found:
            notes.append(f"{name} is named more than once, and was read once.")
        found.setdefault(identity, name)
    return list(found.values())


def content_of(
    name: str, content: bytes | None, encoding: str | None, notes: list[str]
) -> bytes | str:
    """The bytes of a workbook, or the text of any other file. Its name decides nothing."""
    content = load(name) if content is None else content
    _check_size(name, len(content))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06", OLD_OFFICE)):
        return content
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise Unreadable(Source(name), f"It is {what}.", SAVE_AS)
    text = text_of(name, content, encoding, notes)
    if not text or text.isspace():
        raise Unreadable(Source(name), "It is empty.", "Check that it was saved or exported.")
    return text


def load(name: str, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, or standard input's for "-". Reading stops one byte past `most_bytes`."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(most_bytes + 1)
        path = Path(name)
        _check_size(name, size_bytes := path.stat().st_size)
        is_whole = path.is_file() and size_bytes <= most_bytes
        with path.open("rb") as file:
            return file.read(None if is_whole else most_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Unreadable(Source(name), f"It cannot be read: {reason}.", "Check the path.") from None


def _check_size(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        problem = f"It is larger than {MAX_FILE_BYTES // 2**20:,} MB."
        raise Unreadable(Source(name), problem, "Split it into several files.")


def text_of(name: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text in the named encoding, or else in the one that fits. Raises Unreadable."""
    try:
        text = content.decode(encoding) if encoding else _detected(name, content, notes)
    except UnicodeError:
        problem = f"It is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}."
        remedy = Message("Save it as UTF-8, or name its encoding with {}.", Option("encoding"))
        raise Unreadable(Source(name), problem, remedy) from None
    if "\x00" in text:
        source = Source(name, text.count("\n", 0, text.index("\x00")) + 1)
        problem = "It holds a zero byte, so it is damaged or not text."
        raise Unreadable(source, problem, "Export it again, as UTF-8.")
    # Joined files have several byte-order marks, and old Windows tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _detected(name: str, content: bytes, notes: list[str]) -> str:
    from charset_normalizer import from_bytes

    # Every byte must fit the encoding, but only the start is judged for looking like prose. Rows of
    # figures and signs do not, and would be rejected, or taken for another encoding.
    match = from_bytes(
        content,
        cp_isolation=_ENCODINGS,
        steps=1,
        chunk_size=32,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    if match is None:
        raise UnicodeError
    text = str(match)
    if match.encoding in _GUESSES and (accent := _NOT_ASCII.search(text)):
        at = accent.start()
        sample, line = quoted(text[max(0, at - 12) : at + 12].strip()), text.count("\n", 0, at) + 1
        told = f"{name}: read as {_GUESSES[match.encoding]}, which gives {sample} on line {line}."
        notes.append(Message("{} If that is wrong, give {}.", told, Option("encoding")))
    return text
