"""The files that were posted, and which of them are still kept."""

import datetime as dt
from typing import Annotated, NamedTuple

from ledger.core.errors import LedgerError, quoted
from ledger.core.wording import Message, Run
from ledger.events.batch import BY_FILE
from ledger.store.view import LogView
from projections.report.table import Column, Table

_FEWEST_DIGITS = 8


class PostedFile(NamedTuple):
    """Each row is one file of one batch.

    Fields:
        batch: The batch's record has this position in the log.
        recorded_at: The batch was recorded at this time, in UTC.
        posted_by: This person posted it.
        file: The file had this name.
        sha256: The file has this SHA-256 digest.
        kept: It is true if the ledger still has the file.
    """

    batch: int
    recorded_at: Annotated[dt.datetime, Column("Recorded (UTC)")]
    posted_by: Annotated[str, Column("By")]
    file: str
    sha256: Annotated[str, Column("SHA-256")]
    kept: bool


def posted_files(
    log: LogView, *, as_of: Annotated[dt.date | None, "Leave out files posted later."] = None
) -> Table[PostedFile]:
    """Each file that was posted. One is not kept if it was erased, or restored from a bare log."""
    kept, rows = log.sources.digests(), list[PostedFile]()
    for record, posting in log.batches.with_files():
        when = dt.datetime.fromisoformat(record.recorded_at)
        if as_of and when.date() > as_of:
            continue
        rows += (
            PostedFile(record.position, when, record.posted_by, f.name, f.sha256, f.sha256 in kept)
            for f in posting.files
        )
    return Table(PostedFile, rows, "Source files")


def kept_file(log: LogView, digest: str) -> PostedFile:
    """By its SHA-256, or the start of that."""
    start = digest.lower()
    digests = [one for one in log.names(BY_FILE) if one.startswith(start)]
    files = [row for row in posted_files(log) if [row.sha256] == digests]
    if not files or len(start) < _FEWEST_DIGITS:
        told = "No one file has the SHA-256 {}. Give {} or more of the digits that {} shows."
        raise LedgerError(Message(told, quoted(digest), _FEWEST_DIGITS, Run("sources list")))
    if not files[-1].kept:
        raise LedgerError(f"The file {quoted(files[-1].file)} is no longer kept.")
    return files[-1]
