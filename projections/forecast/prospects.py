"""All that a party's page shows of its future, from one run of each upgrade."""

import datetime as dt
from collections import Counter
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from projections.forecast.endings import Ending, Forecast, forecast_table, run_to_the_end
from projections.forecast.outlook import Outlook, forecasting
from projections.forecast.run import Run
from projections.forecast.upcoming import Upcoming, last_day, upcoming_on, upcoming_table
from projections.report.table import Table


class Prospects(NamedTuple):
    """`points` is the balance from the start until it moves no more, for a chart."""

    forecast: Table[Forecast]
    upcoming: Table[Upcoming]
    points: list[tuple[dt.date, Decimal]]


class _OnUpgrade(NamedTuple):
    upcoming: list[Upcoming]
    endings: list[Ending]
    moves: dict[Day, int]


@forecasting
def prospects(outlook: Outlook) -> Prospects:
    last = last_day(outlook)

    def finish(run: Run) -> _OnUpgrade:
        run.followed = outlook.party
        return _OnUpgrade(list(upcoming_on(run, last)), run_to_the_end(run), run.moves)

    runs, moves = outlook.run(finish), Counter({outlook.start: 0})
    for one in runs.values():
        moves.update(one.moves)
    days = sorted(moves)
    balances = map(dollars, accumulate(moves[day] for day in days))
    return Prospects(
        forecast_table(outlook, {name: one.endings for name, one in runs.items()}),
        upcoming_table(outlook, last, {name: one.upcoming for name, one in runs.items()}),
        [*zip(map(date_of, days), balances, strict=True)],
    )
