"""The server's worker processes, which work out reports and files on every core.

The server itself keeps what must be in one place, such as the counts of failed sign-ins and the
turns at downloads, and it makes every posting. A worker only reads, so it can be ended at any time.

On two cores, two jobs run at once and the others queue. A job that has run for a second gives up
its place in that count, so quick jobs pass it in further workers. If it goes on computing, it is
given a lower priority too.
"""

import multiprocessing
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import cloudpickle
import psutil

from commands.python_api import Ledger
from commands.web.figures import worker
from commands.web.figures.worker import Order, Said, Step
from ledger.core.errors import StoreError
from ledger.core.progress import watched
from ledger.store.address import IN_MEMORY
from ledger.store.database import Database
from ledger.store.view import LogView

SLOW_SECONDS = 1.0
# Of the processor's time, so that a busy machine does not make every job a long one.
LONG_SECONDS = 2.0
# Long enough for a page that is reloaded to find its job still running.
UNWANTED_SECONDS = 1.5
SPARE_SECONDS = 30.0
_TICK_SECONDS = 0.1
_LOW_PRIORITY = 19
_MOST_WORKER_BYTES = 750 * 2**20


class Unwanted(BaseException):
    """Nobody waits for the job any more. Like Ctrl-C, it is no error for a report to handle."""


class Job:
    """Whoever waits for it keeps setting `wanted_at`."""

    def __init__(self, view: LogView, work: Callable[[LogView], Any], asker: Hashable) -> None:
        self.view, self.work, self.asker = view, work, asker
        self.wanted_at = time.monotonic()
        self.step: Step | None = None

    def stop_if_unwanted(self) -> None:
        if time.monotonic() > self.wanted_at + UNWANTED_SECONDS:
            raise Unwanted


class _Worker:
    def __init__(self, ledger: Ledger) -> None:
        # A fork would copy locks that the server's other threads hold.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        arguments = theirs, ledger.database.address, _cache_of(ledger).address
        self.process = context.Process(target=worker.main, args=arguments, daemon=True)
        with theirs:
            self.process.start()
        self._watched, self._gives_way = psutil.Process(self.process.pid), False
        self.idle_since = time.monotonic()

    def seconds_used(self) -> float:
        times = self._watched.cpu_times()
        return float(times.user + times.system)

    def give_way(self) -> None:
        """With the forks that share its job. Only the system could raise its priority again."""
        if not self._gives_way:
            self._gives_way = True
            with suppress(psutil.Error):
                for process in (self._watched, *self._watched.children()):
                    process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _LOW_PRIORITY))

    def is_fit(self) -> bool:
        """One that has grown is replaced, since Python seldom gives memory back."""
        return not self._gives_way and self._watched.memory_info().rss < _MOST_WORKER_BYTES

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers:
    """One asker can keep `cores` + 1 of them busy, and so can a second, and one is still left."""

    def __init__(self, ledger: Ledger, cores: int) -> None:
        # No other process can open a ledger in memory.
        cores = 0 if ledger.database.address == IN_MEMORY else cores
        self._ledger, self.cores, self._most = ledger, cores, 2 * cores + 3
        self._of_asker = defaultdict[Hashable, threading.Semaphore](
            lambda: threading.Semaphore(cores + 1)
        )
        self._places, self._quick = threading.Semaphore(self._most), threading.Semaphore(cores)
        self._lock = threading.Lock()
        # The last to work comes last, and is taken first, since it has read the log.
        self.idle: deque[_Worker] = deque()
        self.busy: set[_Worker] = set()
        self._stopped = threading.Event()

    def start(self) -> None:
        """It returns once they have loaded, so that the first requests need not wait for that."""
        workers = [_Worker(self._ledger) for _ in range(self.cores and self.cores + 1)]
        for one in workers:
            with suppress(EOFError):
                one.pipe.recv()
        with self._lock:
            self.idle.extend(workers)
        if workers:
            threading.Thread(target=self._end_spares, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        with self._lock:
            for one in (*self.idle, *self.busy):
                one.process.kill()

    def run(self, job: Job) -> tuple[Any, int]:
        """The result, and about how many bytes it took to send."""
        work = cloudpickle.dumps(job.work)
        answer = self._in_a_worker(job, work) if self.cores else _here(job, work)
        return worker.result_in(answer), len(work) + len(answer)

    def _in_a_worker(self, job: Job, work: bytes) -> bytes:
        with self._lock:
            own = self._of_asker[job.asker]
        with own, self._places, ExitStack() as quick:
            quick.enter_context(self._quick)
            job.stop_if_unwanted()
            order = Order(job.view.position, job.view.hash, work, is_alone=not self.busy)
            try:
                with self._taken() as one:
                    one.pipe.send(order)
                    return self._follow(one, job, when_slow=quick.close)
            except (EOFError, OSError, psutil.Error) as error:
                raise StoreError("A worker was stopped. Check the memory left.") from error

    def _follow(self, one: _Worker, job: Job, when_slow: Callable[[], None]) -> bytes:
        slow_at, has_turn = time.monotonic() + SLOW_SECONDS, False
        long_at = one.seconds_used() + LONG_SECONDS
        with ExitStack() as turn:
            while True:
                if time.monotonic() > slow_at:
                    when_slow()
                # Every later request needs the cache, so a job may finish bringing it up to date.
                if not has_turn:
                    job.stop_if_unwanted()
                    if one.seconds_used() > long_at:
                        one.give_way()
                if not one.pipe.poll(_TICK_SECONDS):
                    continue
                match one.pipe.recv():
                    case Step() as step:
                        job.step = step
                    case Said.WANTS_THE_CACHE:
                        turn.enter_context(_cache_of(self._ledger).updating_cache)
                        has_turn = True
                        one.pipe.send(None)
                    case Said.LEAVES_THE_CACHE:
                        turn.close()
                        has_turn = False
                    case bytes() as answer:
                        return answer

    @contextmanager
    def _taken(self) -> Iterator[_Worker]:
        """A worker that does not finish its job is ended. One more is always kept ready."""
        with self._lock:
            self.idle = deque(one for one in self.idle if one.process.is_alive())
            self.busy.add(one := self.idle.pop() if self.idle else _Worker(self._ledger))
            if not self.idle and len(self.busy) < self._most:
                self.idle.append(_Worker(self._ledger))
        is_fit = False
        try:
            yield one
            is_fit = one.is_fit()
        finally:
            with self._lock:
                self.busy.remove(one)
                if is_fit:
                    one.idle_since = time.monotonic()
                    self.idle.append(one)
            if not is_fit:
                one.end()

    def _end_spares(self) -> None:
        """A new worker has to load and to read the log again, so a spare one outlasts a rush."""
        while not self._stopped.wait(SPARE_SECONDS):
            with self._lock:
                unused_since = time.monotonic() - SPARE_SECONDS
                while len(self.idle) > self.cores + 1 and self.idle[0].idle_since < unused_since:
                    self.idle.popleft().end()


def _cache_of(ledger: Ledger) -> Database:
    return ledger.cache_database or ledger.database


def _here(job: Job, work: bytes) -> bytes:
    """A thread cannot be ended, so it stops the next time that it tells of its progress."""

    def note(label: str, done: int, total: int) -> None:
        job.step = Step(label, done, total)
        job.stop_if_unwanted()

    with watched(note):
        return worker.answer_to(work, lambda: job.view.at(job.view.position))
