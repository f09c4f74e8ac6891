"""A report that lasts until a test lets it end, in whichever process works it out."""

import os
import tempfile
import time
from pathlib import Path
from typing import Annotated

from fastapi import Request

from commands.access.tokens import ROLES
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader
from ledger.core.progress import tell
from projections.report.options import OnlyParty


def held(log, *, folder: Annotated[str, "Where it tells of itself."], party: OnlyParty = None):
    """Each run leaves a file that has its process's id, and renames the file as it stops."""
    descriptor, run = tempfile.mkstemp(".running", f"{os.getpid()}-", folder)
    os.close(descriptor)
    try:
        while not Path(folder, "go").exists():
            tell("Holding", 1, 4)
            time.sleep(0.02)
    finally:
        Path(run).rename(Path(run).with_suffix(".stopped"))
    return [party, log.position]


class Held:
    """`path` is that of the report, on an app to which `add_route` has added it."""

    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.path = folder, f"/held?folder={folder}"

    def runs(self, state="*"):
        """The id of the process of each."""
        return [int(run.name.split("-")[0]) for run in self.folder.glob(f"*-*.{state}")]

    def release(self):
        (self.folder / "go").touch()


def add_route(app):
    @app.get("/held")
    @allow(*ROLES)
    def route(request: Request, reader: CallersReader):
        return reader.call(held, "party", request.query_params)
