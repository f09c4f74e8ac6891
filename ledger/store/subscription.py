"""Following the log as it grows, for the eventsourcing library's projections."""

import threading
from collections import deque
from collections.abc import Sequence

from eventsourcing.persistence import ApplicationRecorder, Notification, Subscription

_PAGE = 5000
_POLL_SECONDS = 0.2


class PollingSubscription(Subscription[ApplicationRecorder]):
    """Any process may post, and SQLite tells nobody, so it asks the database again and again."""

    def __init__(
        self, recorder: ApplicationRecorder, gt: int | None = None, topics: Sequence[str] = ()
    ) -> None:
        super().__init__(recorder, gt, topics)
        self._read_through = gt or 0
        self._waiting: deque[Notification] = deque()
        self._stopping = threading.Event()

    def stop(self) -> None:
        super().stop()
        self._stopping.set()

    def __next__(self) -> Notification:
        while not self._stopping.is_set():
            if self._waiting:
                return self._waiting.popleft()
            last = min(self._recorder.max_notification_id() or 0, self._read_through + _PAGE)
            if last <= self._read_through:
                self._stopping.wait(_POLL_SECONDS)
                continue
            first, self._read_through = self._read_through + 1, last
            self._waiting += self._recorder.select_notifications(first, _PAGE, last, self._topics)
        raise StopIteration
