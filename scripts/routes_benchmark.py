"""Time the replay of reservations between two points, at several sizes.

Usage: python -m scripts.routes_benchmark [SIZE ...]

The invented market has 80 upgrades, 100 points and new factors in each month of a year. A
reservation lasts up to a month and loads about half of the upgrades. A line is one reservation's
credit on one upgrade in one month. It exits with 1 if a line costs over half as much again at the
largest size as at the smallest.
"""

import datetime as dt
import os
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from gridledger import Ledger

UPGRADES, POINTS, YEAR = 80, 100, 2020
MOST_GROWTH = 1.5
Event = dict[str, Any]


class RoutedMarket:
    def __init__(self, reservations: int) -> None:
        self._random = random.Random(17)
        self._factors = {
            (month, upgrade): [self._random.randint(-20_000, 20_000) for _ in range(POINTS)]
            for month in range(1, 13)
            for upgrade in range(UPGRADES)
        }
        self.lines = 0
        self.events = [*self._grid(), *map(self._reservation, range(reservations))]

    def _grid(self) -> Iterator[Event]:
        terms = {"annual_rr": "9000000", "service_life_years": 40, "rating_mw": "500"}
        for upgrade in range(UPGRADES):
            named = {"upgrade": f"U{upgrade}", "sponsor": f"Sponsor {upgrade}"}
            days = dict.fromkeys(("date", "in_service"), f"{YEAR - 1}-12-01")
            yield {"type": "UpgradeFunded", "amount": "900000000", **named, **days, **terms}
        for (month, upgrade), factors in self._factors.items():
            rows = [{"point": f"P{n}", "factor": f"{f / 1e6:.6f}"} for n, f in enumerate(factors)]
            named = {"upgrade": f"U{upgrade}", "month": f"{YEAR}-{month:02}"}
            yield {"type": "PointFactorsSet", **named, "factors": rows}

    def _reservation(self, number: int) -> Event:
        por, pod = self._random.sample(range(POINTS), 2)
        first = dt.date(YEAR, 1, 1) + dt.timedelta(self._random.randrange(335))
        last = first + dt.timedelta(self._random.randrange(28))
        self.lines += sum(
            self._factors[month, upgrade][por] > self._factors[month, upgrade][pod]
            for month in {first.month, last.month}
            for upgrade in range(UPGRADES)
        )
        return {
            "type": "ServiceCommenced",
            "service": f"R{number}",
            "customer": f"Trader {number % 50}",
            "kind": "short_term_firm",
            "date": first.isoformat(),
            "end": last.isoformat(),
            "mw": str(self._random.randint(1, 100)),
            "rate": "40",
            "rate_per": "day",
            "por": f"P{por}",
            "pod": f"P{pod}",
        }


def _user_seconds() -> float:
    times = os.times()
    return times.user + times.children_user


@click.command(help=__doc__)
@click.argument("sizes", nargs=-1, type=click.IntRange(1))
def main(sizes: tuple[int, ...]) -> None:
    click.echo("Reservations      Lines   Post, s  Replay, s  µs a line")
    costs = []
    for size in sorted(sizes or (2_000, 10_000, 50_000)):
        market = RoutedMarket(size)
        with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder) / "routes.db") as ledger:
            start = _user_seconds()
            ledger.post(market.events)
            posted = _user_seconds()
            ledger.balances(f"{YEAR}-12-31")
            replay = _user_seconds() - posted
        costs.append(replay / market.lines * 1e6)
        figures = f"{posted - start:9.1f} {replay:10.1f} {costs[-1]:10.1f}"
        click.echo(f"{size:12,} {market.lines:10,} {figures}")
    raise SystemExit(int(costs[-1] > MOST_GROWTH * costs[0]))


if __name__ == "__main__":
    main()
