"""Ask the invented market for every balance 50 times, as an analyst's program would.

Usage: python -m scripts.scenarios LEDGER [--tried]

With --tried, each report is of a new scenario: a request for network service on one upgrade, from
the start of the market's last year.
"""

import sys

from gridledger import Ledger
from scripts.market import LAST_DAY


def main(db: str, *flags: str) -> None:
    with Ledger(db) as ledger:
        upgrades = sorted(
            {row.upgrade for row in ledger.balances(LAST_DAY) if (row.ends or LAST_DAY) > LAST_DAY}
        )
        for number, upgrade in enumerate(upgrades[:50], 1):
            request = {
                "type": "ServiceCommenced",
                "date": LAST_DAY.replace(month=1, day=1),
                "service": "TRIED",
                "customer": "A newcomer",
                "kind": "network",
                "impacts": [{"upgrade": upgrade, "impact_mw": number}],
            }
            (ledger.scenario(request) if "--tried" in flags else ledger).balances(LAST_DAY)


if __name__ == "__main__":
    main(*sys.argv[1:])
