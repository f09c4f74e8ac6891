"""The log as a portable file: a heading, then one event to a line.

docs/auditors/log-format.md describes it.
"""

import codecs
import io
import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import msgspec

from ledger.core.errors import DamagedExport, LedgerError, Source, counted
from ledger.core.progress import tracked
from ledger.core.wording import Message, Run
from ledger.store.mapper import Record
from ledger.store.view import LogView
from projections.audit.chain import follows, name_break, time_flaw
from projections.audit.verification import Anchor

FORMAT = "gridledger-log"
VERSION = 1
MAX_LINE_CHARACTERS = 2**27
_MAX_HEADING_CHARACTERS = 1000
_HEADING = {"format": str, "version": int, "events": int, "hash": str}
# In the order of a Record's fields.
_EVENT = {
    **{"position": int, "type": str, "version": int, "data": str},
    **{"recorded_at": str, "posted_by": str, "hash": str},
}


def write_log(log: LogView) -> Iterator[str]:
    yield _line({"format": FORMAT, "version": VERSION, "events": log.position, "hash": log.hash})
    for record in unbroken(log):
        yield _line(dict(zip(_EVENT, record, strict=False)))


def unbroken(log: LogView) -> Iterator[Record]:
    """A broken chain stops a copy, so that it cannot take the place of a good one."""
    previous = None
    for record in log.records():
        if not follows(record, previous):
            detail = name_break(log, record, previous).detail
            raise LedgerError(
                Message("The log cannot be copied. {} Run {}.", detail, Run("verify"))
            )
        yield record
        previous = record


def whole_batches(log: LogView) -> LogView:
    """A record must be followed by all of its events, so a copy ends where a batch does."""
    if posting := log.batches.containing(log.position):
        log = log.at(posting.last if log.position in posting.positions else log.position - 1)
    if not log.position:
        raise LedgerError("The log held no event then, so there is nothing to export.")
    return log


def anchor_in(file: BinaryIO, name: str) -> Anchor | None:
    """The last position and hash, as its first line has them. None if it is no exported log."""
    with suppress(LedgerError):
        source, heading = next(_lines(file, name), (Source(name), None))
        if isinstance(heading, dict) and heading.get("format") == FORMAT:
            return Anchor(*_fields(source, heading, _HEADING)[2:])
    return None


def read_log(file: BinaryIO, name: str) -> Iterator[tuple[Source, Record]]:
    """Each event once its hash is checked, with no stream, day or id yet.

    The file is known to be whole only when this has run out.
    """
    lines = _lines(file, name)
    source, heading = next(lines, (Source(name), None))
    if not isinstance(heading, dict) or heading.get("format") != FORMAT:
        raise _not_an_export(name)
    if (version := heading.get("version")) != VERSION and type(version) is int:
        raise LedgerError(
            f"{name} is in format {version}, and this release reads format {VERSION}. Nothing was "
            "restored. Install a later gridledger."
        )
    _, _, count, head = _fields(source, heading, _HEADING)
    previous = None
    for source, row in tracked("Restoring", lines, count):
        record = Record._make([*_fields(source, row, _EVENT), "", 0, None])
        expected = previous.position + 1 if previous else 1
        if record.position != expected:
            raise DamagedExport(source, f"It has position {record.position}, not {expected}.")
        if not follows(record, previous):
            raise DamagedExport(source, f"The event at position {expected} does not fit its hash.")
        if flaw := time_flaw(record, previous):
            raise DamagedExport(source, flaw.detail)
        yield source, record
        previous = record
    found = previous.position if previous else 0
    if found != count or previous is None:
        short = " It was cut short." if found < count else ""
        held = f"It holds {counted(found, 'event')}, and its first line promises {count:,}."
        raise DamagedExport(Source(name), held + short)
    if previous.hash != head:
        raise DamagedExport(Source(name), "Its last hash is not the one in its first line.")


def _line(fields: dict[str, Any]) -> str:
    """In ASCII, because PowerShell's > re-encodes anything else, and the hashes would then fail."""
    line = msgspec.json.encode(fields).decode()
    return (line if line.isascii() else json.dumps(fields, separators=(",", ":"))) + "\n"


def _lines(file: BinaryIO, name: str) -> Iterator[tuple[Source, Any]]:
    """Windows may have added a byte-order mark or carriage returns, or made it UTF-16."""
    buffered = io.BufferedReader(file)  # type: ignore[type-var]
    wide = buffered.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    # A byte that is not text becomes a character that no hash agrees with.
    text = io.TextIOWrapper(buffered, "utf-16" if wide else "utf-8-sig", errors="replace")
    number, started = 0, False
    while line := text.readline(MAX_LINE_CHARACTERS if started else _MAX_HEADING_CHARACTERS):
        number += 1
        if line.isspace():
            continue
        try:
            row = msgspec.json.decode(line)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            if not started:
                raise _not_an_export(name) from None
            problem = "The line is not whole: the file is damaged, or was cut short."
            if len(line) == MAX_LINE_CHARACTERS:
                problem = f"The line is over the limit of {MAX_LINE_CHARACTERS:,} characters."
            raise DamagedExport(Source(name, number), problem) from None
        started = True
        yield Source(name, number), row


def _fields(source: Source, row: Any, types: dict[str, type]) -> list[Any]:
    if not isinstance(row, dict) or row.keys() != types.keys():
        raise DamagedExport(source, f"It should have just these fields: {', '.join(types)}.")
    for name, kind in types.items():
        # A line feed in a field would let two different events share a hash.
        if type(row[name]) is not kind or (kind is str and "\n" in row[name]):
            raise DamagedExport(source, f"Its field {name} is damaged.")
    return [row[name] for name in types]


def _not_an_export(name: str) -> LedgerError:
    return LedgerError(
        Message(
            "{} does not begin as a file from {} or {} does, so nothing was restored. "
            "If it is compressed, unpack it. For a file of new events, use {}.",
            name,
            Run("backup"),
            Run("export log"),
            Run("post"),
        )
    )
