"""Inside one of the server's workers: it takes an order, tells of its progress, and answers.

A worker keeps its view of the log from one job to the next. So the upgrades, the studies and the
subledger's snapshot are read once for a position, and not once for each party.
"""

import enum
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import cloudpickle

from commands import catalog
from commands.python_api import Ledger
from ledger.core.progress import watched
from ledger.store.address import Address
from ledger.store.database import Database
from ledger.store.view import LogView
from projections.report.options import today
from projections.settlement import parallel

# Python's own pace would take half of a large report's time.
GC_THRESHOLDS = 200_000, 10, 10
_STEP_SECONDS = 0.2
# A view that once found the cache busy goes without it, so none is kept for long.
_VIEW_SECONDS = 900


class Order(NamedTuple):
    """`work` is a pickled function of a view. A job that `is_alone` may use every core."""

    position: int
    hash: str
    work: bytes
    is_alone: bool


class Step(NamedTuple):
    label: str
    done: int
    total: int


class Said(enum.Enum):
    READY = enum.auto()
    WANTS_THE_CACHE = enum.auto()
    LEAVES_THE_CACHE = enum.auto()


class _Failure(NamedTuple):
    """An exception in parts. Pickle would call its constructor, with the wrong arguments."""

    kind: type[Exception]
    args: tuple[Any, ...]
    fields: dict[str, Any]


def answer_to(work: bytes, view: Callable[[], LogView]) -> bytes:
    try:
        answer: bytes = cloudpickle.dumps(pickle.loads(work)(view()))
    except Exception as error:
        error.add_note(traceback.format_exc())
        answer = cloudpickle.dumps(_Failure(type(error), error.args, vars(error)))
    return answer


def result_in(answer: bytes) -> Any:
    """It raises what the work raised."""
    if isinstance(result := pickle.loads(answer), _Failure):
        error = result.kind.__new__(result.kind)
        error.args = result.args
        vars(error).update(result.fields)
        raise error
    return result


class _Server:
    """As a context, it is the turn at the shared cache, which the server gives to one at a time."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._told_at = pipe, 0.0
        self._pid = os.getpid()

    def tell(self, label: str, done: int, total: int) -> None:
        if time.monotonic() > self._told_at + _STEP_SECONDS:
            self._told_at = time.monotonic()
            self._pipe.send(Step(label, done, total))

    def __enter__(self) -> None:
        # A fork that does a share of this worker's job has the pipe too, and must leave it alone.
        if os.getpid() == self._pid:
            self._pipe.send(Said.WANTS_THE_CACHE)
            self._pipe.recv()

    def __exit__(self, *_: object) -> None:
        if os.getpid() == self._pid:
            self._pipe.send(Said.LEAVES_THE_CACHE)


def main(pipe: Connection, address: Address, cache_address: Address) -> None:
    """It ends when it finds that the server has gone. Ctrl-C is for the server alone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # This process has one thread, so a long job can be shared among forks.
        multiprocessing.set_start_method("fork", force=True)
    server = _Server(pipe)
    ledger = Ledger(address.path or address.url.render_as_string(False), posted_by="a worker")
    cache = ledger.database if cache_address == address else Database(cache_address)
    ledger.cache_database, cache.updating_cache = cache, server
    for report in catalog.reports().values():
        report.load()
    gc.freeze()
    gc.set_threshold(*GC_THRESHOLDS)

    @lru_cache(maxsize=2)
    def kept_view(position: int, *_: object) -> LogView:
        return LogView(ledger, position)

    def view() -> LogView:
        ledger.database.require_ledger()
        return kept_view(order.position, order.hash, today(), time.monotonic() // _VIEW_SECONDS)

    with suppress(EOFError, OSError), watched(server.tell):
        pipe.send(Said.READY)
        while True:
            order: Order = pipe.recv()
            with nullcontext() if order.is_alone else parallel.on_one_core():
                pipe.send(answer_to(order.work, view))
