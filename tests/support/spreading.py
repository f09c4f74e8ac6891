"""Share a job among workers, as a user's script would. It has no guard for `__main__`.

Usage: python spreading.py DB START_METHOD PAUSE. Each share says who did it, and what it inherited.
"""

import json
import multiprocessing
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from gridledger import Ledger
from projections.settlement import parallel

db, method, pause = sys.argv[1:]
multiprocessing.set_start_method(method)
parallel._LARGE_LOG, parallel._core_count = 0, lambda: 3
log = Ledger(db).view()


def job(share):
    held = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            held.append(str(descriptor.readlink()))
    connections = [name for name in held if name.startswith("socket:") or ".db" in name]
    found = {"pid": os.getpid(), "held": connections, "names": sorted(log.names("upgrade"))}
    Path(f"{share[0]}.tmp").write_text(json.dumps(found))
    Path(f"{share[0]}.tmp").rename(f"{share[0]}.json")
    time.sleep(float(pause))
    return share


print(parallel.spread(log, job, ["a", "b", "c"]))
