"""From a path to bytes, and from bytes to text."""

import codecs
import sys
from collections.abc import Iterable
from pathlib import Path

from commands.intake.options import MAX_FILE_BYTES, Unreadable
from ledger.core.errors import Source, quoted
from ledger.core.wording import Message, Option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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
    text = _decode(name, content, encoding, notes)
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


def _decode(name: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text without byte-order marks, of which joined files have several."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise Unreadable(Source(name), f"It is {what}.", SAVE_AS)
    encoding = _wide_encoding(content) or encoding
    try:
        text = content.decode(encoding) if encoding else _utf8_or_windows(name, content, notes)
    except UnicodeError:
        problem = f"It is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}."
        remedy = Message("Save it as CSV UTF-8, or name its encoding with {}.", Option("encoding"))
        raise Unreadable(Source(name), problem, remedy) from None
    if "\x00" in text:
        source = Source(name, text.count("\n", 0, text.index("\x00")) + 1)
        raise Unreadable(source, "It holds a zero byte, so it is damaged or not text.", SAVE_AS)
    # Old Windows tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _utf8_or_windows(name: str, content: bytes, notes: list[str]) -> str:
    try:
        return content.decode()
    except UnicodeError:
        pass
    # Line by line, because joined files may have been saved by different programs.
    lines, sample = [], ""
    for line in content.replace(codecs.BOM_UTF8, b"").splitlines(keepends=True):
        try:
            lines.append(line.decode())
        except UnicodeError:
            if not line.decode(errors="ignore").isascii():
                raise Unreadable(
                    Source(name, len(lines) + 1),
                    "This line is partly UTF-8 and partly not.",
                    Message(
                        "Type it again, or name the file's encoding with {}.", Option("encoding")
                    ),
                ) from None
            lines.append(text := line.decode("cp1252"))
            if not sample:
                at = next(at for at, letter in enumerate(text) if not letter.isascii())
                sample = f"{quoted(text[max(0, at - 12) : at + 12].strip())} on line {len(lines)}"
    notes.append(f"{name}: not UTF-8, so read as Windows-1252, which gives {sample}.")
    return "".join(lines)
