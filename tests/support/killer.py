"""Start a writer and kill it, again and again. Usage: python -m tests.support.killer DB KILLS

It prints the number of each batch that a writer acknowledged. Writers are forked, so that each
starts with its libraries loaded.
"""

import os
import random
import signal
import sys
import time

from gridledger import Ledger
from tests.support.writers import batch


def write_forever(db, first, pipe):
    with Ledger(db) as ledger:
        for number in range(first, first + 1000):
            ledger.post(batch(number))
            os.write(pipe, f"{number}\n".encode())
            if number % 2:
                ledger.balances("2007-12-31")


def main(db, kills):
    rng = random.Random(6)
    with Ledger(db) as ledger:
        ledger.post(batch(0))
        started = time.perf_counter()
        ledger.post(batch(1))
        ledger.balances("2007-12-31")
        cycle_seconds = time.perf_counter() - started
    print(0, 1)
    for kill in range(1, kills + 1):
        ours, theirs = os.pipe()
        if (writer := os.fork()) == 0:
            try:
                write_forever(db, kill * 1000, theirs)
            finally:
                os._exit(1)
        os.close(theirs)
        with os.fdopen(ours) as acknowledged:
            first = acknowledged.readline()
            time.sleep(rng.uniform(0, 2 * cycle_seconds))
            os.kill(writer, signal.SIGKILL)
            assert os.waitstatus_to_exitcode(os.waitpid(writer, 0)[1]) == -signal.SIGKILL
            print(first + acknowledged.read())


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
