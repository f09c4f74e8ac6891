"""Time every report and action through the command line, Python and the API, at two sizes.

Usage: python -m scripts.catalog_benchmark FOLDER [--size usual] [--seed 2] [--only PATTERN]

The usual size is a tenth of the invented market, and the large one is all of it. A command's time
is that of its whole process, on a terminal. Its silence is the longest that the terminal showed
nothing new. It exits with 1 if a silence at the usual size is over 2 seconds.
"""

import os
import pty
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import httpx

from commands import catalog
from commands.actions.door import Door
from commands.catalog.action import API
from commands.catalog.options import OptionSpec, options_of
from commands.catalog.values import File
from commands.python_api import Ledger
from commands.web.api.actions import path_of
from scripts import load
from scripts.ledgers import Ledgers
from scripts.timing import Bench
from scripts.workload import Work, Workload

MOST_SILENT_SECONDS = 2
_SIZES = {"usual": ("tenth", 0.1), "large": ("full", 1.0)}
_COLUMNS = "Command", "Silence", "Python", "API"
_ON_THE_COMMAND_LINE = {"files": "post", "events": "post"}


def _declared(work: Work) -> tuple[list[tuple[OptionSpec, Any]], tuple[str, ...]]:
    """Each option with its value, and the names of those that go by position."""
    if action := catalog.actions().get(work.name):
        options, arguments = action.options(), action.arguments
    else:
        report = catalog.report_named(work.name)
        options, arguments = options_of(report.load()), report.arguments
    by_key = {option.key: option for option in options}
    return [(by_key[key], value) for key, value in work.options.items()], arguments


class FrontEnds:
    """Each front end posts to its own copy of a ledger, so that all three do the same work."""

    def __init__(self, bench: Bench, size: str, ledger: str, servers: ExitStack) -> None:
        self._bench, self._size = bench, size
        for copy in ("command.db", "python.db", "api.db"):
            bench.copy(ledger, copy)
        token = load.new_token(bench, "api.db", "desk")
        port = servers.enter_context(load.serving(bench, "api.db"))
        self._client = httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"Authorization": f"Bearer {token}"},
            timeout=None,
            trust_env=False,
        )
        servers.enter_context(self._client)

    def time(self, work: Work) -> None:
        given, arguments = _declared(work)
        words: list[object] = [*_ON_THE_COMMAND_LINE.get(work.name, work.name).split()]
        for option, value in given:
            label = [] if option.name in arguments else [f"--{option.label}"]
            words += label if option.kind == "flag" else [*label, value]
        self.command(work.name, words)
        with self._timed(work.name, "Python"), Ledger(self._bench.target("python.db")) as ledger:
            _in_python(ledger, work.name, {option.name: value for option, value in given})
        with self._timed(work.name, "API"):
            answer = _by_the_api(self._client, work)
        if answer.is_error:
            raise click.ClickException(f"{work.name} gave {answer.status_code}: {answer.text}")

    def command(self, name: str, words: list[object]) -> None:
        moments = _on_a_terminal(self._bench.on("command.db", *words))
        self._bench.note(f"{name}, {self._size}, Command", moments[-1] - moments[0])
        self._bench.note(f"{name}, {self._size}, Silence", max(b - a for a, b in pairwise(moments)))

    @contextmanager
    def _timed(self, name: str, column: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self._bench.note(f"{name}, {self._size}, {column}", time.perf_counter() - start)


def _on_a_terminal(command: list[str]) -> list[float]:
    """When it started, each time that it wrote, and when it ended."""
    (screen, terminal), moments, shown = pty.openpty(), [time.perf_counter()], b""
    with subprocess.Popen(command, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        # Reading fails once the process has closed its end.
        with os.fdopen(screen, "rb", buffering=0) as output, suppress(OSError):
            while written := output.read(2**16):
                moments.append(time.perf_counter())
                shown = (shown + written)[-1000:]
    if process.returncode:
        raise click.ClickException(f"{' '.join(command)} failed:\n{shown.decode(errors='replace')}")
    return [*moments, time.perf_counter()]


def _in_python(ledger: Ledger, name: str, options: dict[str, Any]) -> None:
    if action := catalog.actions().get(name):
        files = {key: File(str(one)) for key, one in options.items() if isinstance(one, Path)}
        Door(ledger).perform(action.of(options | files))
    else:
        ledger.report(name, **options)


def _by_the_api(client: httpx.Client, work: Work) -> httpx.Response:
    if (action := catalog.actions().get(work.name)) is None:
        return client.get(f"/api/v1/reports/{work.name.replace(' ', '/')}", params=work.options)
    files = {key: one for key, one in work.options.items() if isinstance(one, Path)}
    rest = {key: one for key, one in work.options.items() if key not in (*files, *action.local)}
    match [*files.values()]:
        case []:
            return client.post(path_of(action), json=rest)
        case [file] if len(action.file_options()) == 1:
            rest |= {} if work.name == "events" else {"filename": file.name}
            kind = {"Content-Type": "application/json"}
            return client.post(
                path_of(action), params=rest, content=file.read_bytes(), headers=kind
            )
    sent = {key: (file.name, file.read_bytes()) for key, file in files.items()}
    return client.post(path_of(action), data=rest, files=sent)


def _measure(bench: Bench, size: str, ledgers: Ledgers, wanted: Callable[[str], Any]) -> None:
    workload = Workload(ledgers, bench.folder)
    every = [*workload.reports(), *workload.actions()]
    offered = {name for name, action in catalog.actions().items() if API in action.front_ends}
    if left_out := offered - {work.name for work in every}:
        raise click.ClickException(f"scripts/workload.py has no row for {min(left_out)}.")
    works = [work for work in every if wanted(work.name)]
    for ledger in dict.fromkeys(["billed", *(work.ledger for work in works)]):
        with ExitStack() as servers:
            front_ends = FrontEnds(bench, size, getattr(ledgers, ledger), servers)
            if ledger == "billed":
                shutil.rmtree(bench.folder / "out", ignore_errors=True)
                (bench.folder / "out").mkdir()
                for name, words in workload.commands():
                    if wanted(name):
                        front_ends.command(name, words)
            for work in works:
                if work.ledger == ledger:
                    front_ends.time(work)


def _report(bench: Bench, sizes: list[str]) -> Iterator[str]:
    """The slowest comes first."""
    columns = [f"{size}, {column}" for size in sizes for column in _COLUMNS]
    names = {label.split(", ")[0] for label in bench.figures}
    yield f"| Seconds | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}"
    for name in sorted(names, key=lambda name: -bench.median(f"{name}, {columns[0]}")):
        labels = (f"{name}, {column}" for column in columns)
        cells = (f"{bench.median(one):.2f}" if one in bench.figures else "" for one in labels)
        yield f"| {name} | {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--size", "sizes", type=click.Choice([*_SIZES]), multiple=True, default=[*_SIZES])
@click.option("--seed", default=2, help="That of the market. The main benchmark's is 1.")
@click.option("--only", default="", help="Only the names that this regular expression finds.")
def main(folder: Path, sizes: tuple[str, ...], seed: int, only: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(folder.resolve(), 1)
    for size in sizes:
        name, scale = _SIZES[size]
        _measure(
            bench, size, Ledgers(bench, f"{name}-{seed}", scale, seed), re.compile(only).search
        )
    click.echo("\n".join(_report(bench, [*sizes])))
    silences = (bench.median(one) for one in bench.figures if one.endswith("usual, Silence"))
    raise SystemExit(int(max(silences, default=0) > MOST_SILENT_SECONDS))


if __name__ == "__main__":
    main()
