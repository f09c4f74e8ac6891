"""Post one payment at a time, as a desk's program would, and print the median of the seconds.

Usage: python -m scripts.small_posts LEDGER [UPGRADE]

With no upgrade, the ledger is a new one, and gets an upgrade and a service first. There is one
payment for each day of the market's last month, of a few dollars on the upgrade's largest flow.
"""

import statistics
import sys
import time

from gridledger import Ledger
from scripts.market import LAST_DAY

_FIRST_DAY = LAST_DAY.replace(month=1, day=1)
_NEW = [
    {
        "type": "UpgradeFunded",
        "date": _FIRST_DAY,
        "upgrade": "U1",
        "sponsor": "PS1",
        "amount": 10_000_000,
        "annual_rr": 1_200_000,
        "in_service": _FIRST_DAY,
        "service_life_years": 40,
        "rating_mw": 100,
    },
    {
        "type": "ServiceCommenced",
        "date": _FIRST_DAY.replace(month=7),
        "service": "NT-1",
        "customer": "A",
        "kind": "network",
        "impacts": [{"upgrade": "U1", "impact_mw": 30}],
    },
]


def main(db: str, upgrade: str | None = None) -> None:
    with Ledger(db) as ledger:
        if upgrade is None:
            ledger.post(_NEW)
        lines = ledger.report("credits", upgrade=upgrade, month=f"{LAST_DAY.year}-11")
        line = max(lines, key=lambda line: line.amount)
        flow = {"upgrade": line.upgrade, "payer": line.payer, "payee": line.payee}
        seconds = []
        for day in range(1, LAST_DAY.day + 1):
            payment = {"type": "CreditPaid", "date": LAST_DAY.replace(day=day), "amount": day}
            start = time.perf_counter()
            ledger.post([payment | flow])
            seconds.append(time.perf_counter() - start)
    print(statistics.median(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
