"""Streaming text into a file that appears whole or not at all, and is never a ledger.

A new file is readable by its owner alone. One that is replaced keeps its mode.
"""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option

_SQLITE_MARK = b"SQLite format 3\0"
_SIDE_FILES = ("-wal", "-shm", "-journal")


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".gridledger-{secrets.token_hex(6)}.tmp"
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device is written to, never replaced.
            with path.open("w", encoding="utf-8", newline="") as out:
                yield out
            return
        if any(map(is_database, {str(target).removesuffix(end) for end in _SIDE_FILES})):
            problem = f"{path} is a ledger, or part of one."
            raise LedgerError(Message("{} Choose another {}.", problem, Option("output")))
        temporary.touch(0o600, exist_ok=False)
        with temporary.open("w", encoding="utf-8", newline="") as out:
            if target.exists():
                shutil.copymode(target, temporary)
            yield out
            out.flush()
            os.fsync(out.fileno())
        temporary.replace(target)
    except OSError as error:
        remedy = "Check the folder, and its free space."
        # Windows says only that access is denied when another program has the file open.
        if isinstance(error, PermissionError) and os.path.lexists(target):
            remedy = "If it is open in Excel or another program, close it there and try again."
        raise LedgerError(f"{path} cannot be written: {error.strerror}. {remedy}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def is_database(name: str) -> bool:
    if not Path(name).is_file():
        return False
    with Path(name).open("rb") as file:
        return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
