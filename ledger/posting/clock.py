"""A clock that is well behind the log: either it is wrong, or an earlier poster's was."""

import datetime as dt

from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source
from ledger.store.view import LogView

_MOST_BEHIND = dt.timedelta(hours=1)


class ClockDoubt(Doubt):
    """`wrong_time` is the log's last time, which accepting the doubt sets aside."""

    wrong_time: str


def clock_doubt(log: LogView) -> ClockDoubt | None:
    last, now = log.record(log.position), log.database.now()
    if last is None:
        return None
    recorded = dt.datetime.fromisoformat(last.recorded_at)
    if recorded - now <= _MOST_BEHIND:
        return None
    cause = (
        f"It is {now.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC, but position {last.position} was "
        f"recorded at {recorded:%Y-%m-%d %H:%M} UTC. If this clock is wrong, set it right."
    )
    accepting = "says that the log's time was wrong, and goes on from this one"
    doubt = ClockDoubt(DoubtKind.CLOCK, Source("the clock"), "", cause, accepting=accepting)
    doubt.wrong_time = last.recorded_at
    return doubt
