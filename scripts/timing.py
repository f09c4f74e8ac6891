"""Timing whole processes, and measuring their memory."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import click

GRIDLEDGER = [sys.executable, "-m", "gridledger"]


class Bench:
    """`figures` has every measurement, by label."""

    def __init__(self, folder: Path, runs: int) -> None:
        self.folder, self.runs = folder, runs
        self.figures: dict[str, list[float]] = defaultdict(list)

    def target(self, name: str) -> str:
        return name if "://" in name else str(self.folder / name)

    def on(self, name: str, *arguments: object) -> list[str]:
        return [*GRIDLEDGER, "--db", self.target(name), *map(str, arguments)]

    def run(self, command: list[str]) -> str:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise click.ClickException(f"{' '.join(command)} failed:\n{done.stderr}")
        return done.stdout

    def note(self, label: str, figure: float) -> float:
        self.figures[label].append(figure)
        click.echo(f"{label}: {figure:.3g}", err=True)
        return figure

    def time(self, label: str, command: list[str]) -> float:
        start = time.perf_counter()
        self.run(command)
        return self.note(label, time.perf_counter() - start)

    def weigh(self, label: str, command: list[str]) -> None:
        """The most MB that a process and its workers hold at once. A shared page counts once.

        Watching slows it, so this run is not timed.
        """
        peak, quiet = 0, subprocess.DEVNULL
        with subprocess.Popen(command, stdout=quiet, stderr=quiet) as process:
            while process.poll() is None:
                with suppress(OSError, IndexError):
                    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
                    workers = [int(pid) for task in tasks for pid in task.read_text().split()]
                    peak = max(peak, sum(map(_kilobytes, [process.pid, *workers])))
                time.sleep(0.05)
        if process.returncode:
            raise click.ClickException(f"{' '.join(command)} failed.")
        self.note(f"{label}, MB", peak * 1024 / 1e6)

    def remove(self, *names: str) -> None:
        for path in (path for name in names for path in self.folder.glob(f"{name}*")):
            path.unlink()

    def copy(self, name: str, to: str) -> None:
        """A ledger that no process has open. It is flushed, so that no later commit waits."""
        self.remove(to)
        shutil.copyfile(self.folder / name, self.folder / to)
        os.sync()

    def median(self, label: str) -> float:
        return statistics.median(self.figures[label])


def _kilobytes(pid: int) -> int:
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
