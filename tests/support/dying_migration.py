"""Kill a migration after its first statement, then after its second, and so on until one ends.

Usage: python -m tests.support.dying_migration DB. It prints the format that each kill left.
"""

import itertools
import os
import signal
import sys

from sqlalchemy import event

import ledger.store.migrations  # noqa: F401
from gridledger import Ledger


def migrate(db, statements):
    changes = itertools.count(1)

    def die(_, __, statement, *___):
        changing = not statement.lstrip().startswith(("SELECT", "PRAGMA", "SET", "BEGIN"))
        if changing and next(changes) == statements:
            os.kill(os.getpid(), signal.SIGKILL)

    with Ledger(db) as opened:
        event.listen(opened.database.engine, "after_cursor_execute", die)
        opened.database.migrate()


def main(db):
    for statements in itertools.count(1):
        if (worker := os.fork()) == 0:
            migrate(db, statements)
            os._exit(0)
        if os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]) != -signal.SIGKILL:
            return
        with Ledger(db) as opened:
            assert opened.view().position == 524
            print(opened.database.format_version, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
