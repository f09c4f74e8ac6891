"""Sharing a large job among the machine's cores."""

import os
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import TypeVar

from ledger.core.progress import watched
from ledger.store.address import IN_MEMORY
from ledger.store.view import LogView

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_WORKERS = 4
_LARGE_LOG = 20_000
# The portal's requests may all ask at once. One gets the cores, and the others work alone.
_cores = threading.Lock()


def spread(log: LogView, job: Callable[[list[Item]], Result], names: list[Item]) -> list[Result]:
    """Deal the names out among the cores, unless the log is too small for that to pay."""
    count = min(usable_cores(), len(names))
    if count < 2 or not _may_share(log) or not _take_cores():
        return [job(names)]
    own, *shares = (names[index::count] for index in range(count))
    with ExitStack() as running:
        running.callback(_cores.release)
        others = [running.enter_context(_worker(job, share)) for share in shares]
        return [job(own), *(result() for result in others)]


def meanwhile(
    log: LogView, job: Callable[[], Result]
) -> AbstractContextManager[Callable[[], Result]]:
    """Start a job beside this process's own work. Gives a function that waits for its result.

    Where no worker would pay, that function does the job.
    """
    if usable_cores() < 2 or not _may_share(log) or _cores.locked():
        return nullcontext(job)
    return _worker(lambda _: job(), list[None]())


def _may_share(log: LogView) -> bool:
    # Inside a transaction, a worker would wait for a connection while this process holds one.
    # And no other process can open a database in memory.
    is_shut = log.database.in_transaction or log.database.address == IN_MEMORY
    return log.position >= _LARGE_LOG and not is_shut


def _worker(
    job: Callable[[list[Item]], Result], share: list[Item]
) -> AbstractContextManager[Callable[[], Result]]:
    from projections.settlement.workers import started

    def alone(share: list[Item]) -> Result:
        """A worker shows no progress, and starts no workers of its own."""
        _take_cores()
        with watched(None):
            return job(share)

    return started(alone, share)


def can_fork() -> bool:
    from projections.settlement import workers

    return workers.can_fork()


def on_one_core() -> AbstractContextManager[object]:
    """For a process of one thread, while other processes need the other cores."""
    return _cores


def usable_cores() -> int:
    return min(_MOST_WORKERS, _core_count())


def _take_cores() -> bool:
    return _cores.acquire(blocking=False)


def _core_count() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
