"""A worker process: it does one share of a job, holds no connection of its parent's, and dies
with its parent.

A worker is forked where that is safe, and is otherwise a new interpreter that is sent the job.
multiprocessing would run the user's own script again in such a one, and so repeat its postings.
"""

import gc
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import fields
from typing import IO, Any, TypeVar

from ledger.core.errors import LedgerError
from ledger.posting.application import LedgerApplication
from ledger.store.address import Address
from ledger.store.database import Database
from ledger.store.view import LogView

Result = TypeVar("Result")
Job = Callable[[list[Any]], Any]


@contextmanager
def started(job: Callable[[list[Any]], Result], share: list[Any]) -> Iterator[Callable[[], Result]]:
    """Gives a function that waits for the result. Leaving the block stops the worker."""
    start: Callable[[Job, list[Any]], AbstractContextManager[IO[bytes]]]
    start = _forked if can_fork() else _spawned
    with start(job, share) as answers:

        def result() -> Result:
            try:
                answer: Result | Exception = pickle.load(answers)
            except (EOFError, pickle.UnpicklingError):
                raise LedgerError("A worker process was stopped. Check the memory left.") from None
            if isinstance(answer, Exception):
                raise answer
            return answer

        yield result


def can_fork() -> bool:
    """Only on Linux, with one thread and no transaction, unless the program has chosen not to."""
    chooser = sys.modules.get("multiprocessing")
    return (
        sys.platform == "linux"
        and threading.active_count() == 1
        and (chooser is None or chooser.get_start_method(allow_none=True) in (None, "fork"))
        and not any(database.in_transaction for database in Database.every)
    )


@contextmanager
def _forked(job: Job, share: list[Any]) -> Iterator[IO[bytes]]:
    for database in Database.every:
        if database.address.url.database:
            database.close()
    (lifeline, held), (answers, answering) = os.pipe(), os.pipe()
    if (worker := os.fork()) == 0:
        try:
            os.close(held)
            _work(job, share, lifeline, os.fdopen(answering, "wb"))
        finally:
            os._exit(0)
    os.close(lifeline)
    os.close(answering)
    try:
        with os.fdopen(answers, "rb") as stream:
            yield stream
    finally:
        os.close(held)
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(worker, signal.SIGTERM)
            os.waitpid(worker, 0)


@contextmanager
def _spawned(job: Job, share: list[Any]) -> Iterator[IO[bytes]]:
    message = _pickled((job, share))
    command = [sys.executable, "-P", "-m", __name__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment) as worker:
        assert worker.stdin is not None
        assert worker.stdout is not None
        try:
            with suppress(OSError):
                worker.stdin.write(message)
                worker.stdin.flush()
            yield worker.stdout
        finally:
            worker.kill()
            with suppress(OSError):
                worker.stdin.close()


def _pickled(message: object) -> bytes:
    """Jobs are closures, which cloudpickle can send. A ledger goes as its address."""
    import cloudpickle

    class Sender(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> Any:
            if isinstance(value, LedgerApplication):
                database = value.database
                has_stored_cache = value.cache_database is database
                return _reopened, (database.address, database.format_version, has_stored_cache)
            if isinstance(value, LogView):
                return LogView, tuple(getattr(value, field.name) for field in fields(value))
            return super().reducer_override(value)

    Sender(sent := io.BytesIO()).dump(message)
    return pickle.dumps(sent.getvalue())


def _reopened(address: Address, format_version: int, has_stored_cache: bool) -> LedgerApplication:
    ledger = LedgerApplication(Database(address), "a worker")
    ledger.database.format_version = format_version
    ledger.cache_database = ledger.database if has_stored_cache else None
    return ledger


def _work(job: Job, share: list[Any], lifeline: int, answers: IO[bytes]) -> None:
    """The parent holds the other end of `lifeline`, and the system closes that when it dies."""

    def die_with_parent() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    # Ctrl-C is for the parent, which then stops its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=die_with_parent, daemon=True).start()
    try:
        answer = job(share)
    except Exception as error:
        answer = error
    pickle.dump(answer, answers)
    answers.flush()


def _main() -> None:
    gc.set_threshold(10_000_000)
    # On Windows, a thread that waits on standard input would hold up whatever else touches it.
    lifeline = os.dup(0)
    message = pickle.load(sys.stdin.buffer)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    job, share = pickle.loads(message)
    _work(job, share, lifeline, sys.stdout.buffer)
    os._exit(0)


if __name__ == "__main__":
    _main()
