"""From "as known at", a position or a time, to the position that a view of the log ends at."""

import datetime as dt
from bisect import bisect_right
from itertools import pairwise

from ledger.core.errors import LedgerError, quoted
from ledger.store.batches import Batches
from ledger.store.chain import timestamp
from ledger.store.recorder import ChainRecorder


def position_at(recorder: ChainRecorder, known_at: int | dt.datetime | None) -> int:
    """With no position or time, the head."""
    head = recorder.head()
    if known_at is None or known_at == head:
        return head
    batches = Batches(recorder, head)
    if isinstance(known_at, int):
        if not 0 <= known_at <= head:
            raise LedgerError(f"There is no position {quoted(known_at)}: the last is {head}.")
        return batches.whole(known_at)

    def recorded_at(position: int) -> str:
        return next((record.recorded_at for record in recorder.select_at([position])), "")

    # Times fall only where a wrong clock was put right. What came before that was known by then.
    stretches = [range(*ends) for ends in pairwise([1, *batches.clock_resets(), head + 1])]
    for positions in reversed(stretches):
        if known := bisect_right(positions, timestamp(known_at), key=recorded_at):
            return positions[known - 1]
    return 0
