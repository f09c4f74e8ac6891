"""Getting a kept source file back, or erasing it."""

import hashlib

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.audit import EraseSource
from commands.catalog.values import File
from ledger.core.errors import LedgerError, Source, quoted
from ledger.events.draft import Draft
from ledger.events.sources import SourceErased
from ledger.store.view import LogView
from projections.audit.sources import kept_file


def source_file(log: LogView, digest: str) -> File:
    """It stands beside the log, so the digest in the log is what proves it."""
    posted = kept_file(log, digest)
    content = log.sources.content(posted.sha256) or b""
    if hashlib.sha256(content).hexdigest() != posted.sha256:
        raise LedgerError(f"The kept copy of {quoted(posted.file)} is damaged. Use a backup's.")
    return File(posted.file, content)


def erase_source(command: EraseSource, door: Door) -> Receipt:
    if not command.reason:
        raise LedgerError("The reason is empty. Say why, for the auditor.")

    def plan(log: LogView) -> Plan:
        posted, draft = kept_file(log, command.sha256), Draft()
        fields = {"sha256": posted.sha256, "reason": command.reason}
        draft.add_as(SourceErased, Source(door.place), fields)
        draft.notes.append(
            f"This erases {quoted(posted.file)} for good. Its events stay. Backups that were made "
            "earlier still hold it."
        )
        return Plan(draft)

    return door.post(command, plan)
