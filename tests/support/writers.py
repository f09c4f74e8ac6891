"""Work for other processes to do on a ledger."""

import os

from gridledger import Ledger
from tests.support.events import paid

BATCH_SIZE = 25
KILLS, WRITERS = (1000, 32) if os.environ.get("GRIDLEDGER_FAULTS") == "long" else (100, 8)


def batch(number):
    """Payments of one dollar each, which share a note."""
    return [paid("1", id=f"{number}-{row}", note=str(number)) for row in range(BATCH_SIZE)]


def together(barrier, job, *arguments):
    barrier.wait(120)
    return job(*arguments)


def post_each(db, batches):
    with Ledger(db) as ledger:
        return [position for rows in batches for position in ledger.post(rows).positions]


def close_month(db, month):
    with Ledger(db) as ledger:
        ledger.close_month(month)
