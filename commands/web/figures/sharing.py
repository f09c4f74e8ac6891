"""Working out figures for requests: once for all who ask, and only while somebody waits.

The figures for a position of the log and a day never change. Say that Mesa's analyst and Mesa's
script both ask for its balances. The first request starts a job, the second waits for that job, and
the result is kept for whoever asks next. A posting moves the log, so later requests have another
key. Nothing kept is ever out of date, so servers on one database need tell each other nothing.
"""

import shutil
import tempfile
import threading
import time
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar, cast

from commands.catalog.options import KnownAt, read_known_at
from commands.python_api import Ledger
from commands.web.figures import presence
from commands.web.figures.pool import Job, Unwanted, Workers
from ledger.core.progress import tell
from ledger.store import bulk
from ledger.store.address import locate
from ledger.store.view import LogView
from projections.report.options import today
from projections.settlement.checkpoints import check_readable

T = TypeVar("T")
# As results are sent between processes. In memory they take about six times as much.
MOST_KEPT_BYTES = 64 * 2**20
_TICK_SECONDS = 0.2


class _Kept(NamedTuple):
    result: Any
    size_bytes: int


class _Started(NamedTuple):
    job: Job
    outcome: Future[Any]


class Figures:
    """Of one ledger. With no `cores`, jobs run in threads of this process."""

    def __init__(self, ledger: Ledger, cores: int = 0) -> None:
        self.ledger, self.workers = ledger, Workers(ledger, cores)
        self.kept: OrderedDict[Hashable, _Kept] = OrderedDict()
        self.kept_bytes = 0
        self._started: dict[Hashable, _Started] = {}
        self._lock = threading.Lock()
        self._readable_through: int | None = None

    @classmethod
    def with_own_cache(cls, ledger: Ledger, cores: int) -> Self:
        """For auditors. The cache is in a private folder, where all their workers can use it."""
        if not cores:
            return cls(ledger.with_own_cache())
        folder = tempfile.mkdtemp(prefix="gridledger-")
        figures = cls(ledger.with_own_cache(locate(Path(folder, "cache.db"))), cores)
        weakref.finalize(figures, shutil.rmtree, folder, ignore_errors=True)
        return figures

    def view(self, known_at: KnownAt = None) -> LogView:
        """Like `Ledger.view`, but no event is checked twice."""
        view, checked = self.ledger.view_at(read_known_at(known_at)), self._readable_through
        if checked is None:
            check_readable(view)
        elif checked < view.position:
            bulk.check_readable(view, checked)
        self._readable_through = max(checked or 0, view.position)
        return view

    def apart(self, view: LogView, work: Callable[[LogView], T], asker: Hashable) -> T:
        """For work that is not shared, and that trusts nothing which earlier jobs have read."""
        return self.work_out(view, lambda kept: work(kept.at(kept.position)), asker)

    def work_out(
        self, view: LogView, work: Callable[[LogView], T], asker: Hashable, key: Hashable = None
    ) -> T:
        """Those who give the same `key` share one result, and must not change it.

        `work` is sent to another process, so it may hold no request and no ledger.
        """
        is_shared = key is not None
        key = (view.hash, today(), key) if is_shared else object()
        while True:
            with self._lock:
                if key in self.kept:
                    self.kept.move_to_end(key)
                    return cast("T", self.kept[key].result)
                presence.check()
                if (started := self._started.get(key)) is None:
                    started = self._started[key] = _Started(Job(view, work, asker), Future())
                    arguments = key, started, is_shared
                    threading.Thread(target=self._run, args=arguments, daemon=True).start()
            # If the job was given up just as this caller joined it, it is started again.
            if not isinstance(_awaited(started).exception(), Unwanted):
                return cast("T", started.outcome.result())

    def _run(self, key: Hashable, started: _Started, is_shared: bool) -> None:
        try:
            result, size_bytes = self.workers.run(started.job)
        except BaseException as error:
            with self._lock:
                del self._started[key]
            started.outcome.set_exception(error)
        else:
            with self._lock:
                del self._started[key]
                if is_shared:
                    self._keep(key, _Kept(result, size_bytes))
            started.outcome.set_result(result)

    def _keep(self, key: Hashable, kept: _Kept) -> None:
        """Those that were least recently asked for make room. The newest stays, however large."""
        self.kept[key] = kept
        self.kept_bytes += kept.size_bytes
        while self.kept_bytes > MOST_KEPT_BYTES and len(self.kept) > 1:
            self.kept_bytes -= self.kept.popitem(last=False)[1].size_bytes


def _awaited(started: _Started) -> Future[Any]:
    """Each caller hears the job's progress, and renews its claim on the job while it stays."""
    with presence.waiting():
        while True:
            started.job.wanted_at = time.monotonic()
            if wait([started.outcome], _TICK_SECONDS).done:
                return started.outcome
            presence.check()
            if started.job.step:
                tell(*started.job.step)
