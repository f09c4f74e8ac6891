"""Timing the portal: a real server on loopback, and clients that call it as people would."""

import http.client
import random
import socket
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import cycle
from typing import NamedTuple

import click

from scripts.market import LAST_DAY, PARTIES
from scripts.timing import Bench

SPONSORS = 16
SPONSORS_ASK = "/party", *(f"/api/v1/reports/{name}" for name in ("balances", "aging", "accounts"))
_HOST = "127.0.0.1"
_LOG_PAGES = 5


class Answer(NamedTuple):
    seconds: float
    # The server had not been asked for these figures before.
    is_first: bool


@contextmanager
def serving(bench: Bench, ledger: str) -> Iterator[int]:
    """Gives the port, once the server answers."""
    with socket.socket() as probe:
        probe.bind((_HOST, 0))
        port = probe.getsockname()[1]
    command = bench.on(ledger, "serve", "--port", port)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with suppress(OSError):
                    get(port, "/health", "")
                    break
                time.sleep(0.05)
            yield port
        finally:
            server.terminate()


def new_token(bench: Bench, ledger: str, *role: str) -> str:
    made = bench.run(bench.on(ledger, "token", "create", f"load-{time.time_ns()}", "--role", *role))
    return max(made.split(), key=len)


def get(port: int, path: str, token: str) -> float:
    """The seconds that the whole answer took."""
    start, connection = time.perf_counter(), http.client.HTTPConnection(_HOST, port, timeout=300)
    try:
        connection.request("GET", path, headers={"Authorization": f"Bearer {token}"})
        answer = connection.getresponse()
        body = answer.read()
    finally:
        connection.close()
    if answer.status != 200:
        raise click.ClickException(f"{path} gave {answer.status}: {body[:300]!r}")
    return time.perf_counter() - start


def sponsors(bench: Bench, ledger: str, seconds: float = 60) -> None:
    """Each party asks a new server for its page and its three reports in turn, one a second.

    A party waits for its answer before it asks again. So the first answers, which are the slow
    ones, are few among the rest, and are also given by themselves.
    """
    tokens = [new_token(bench, ledger, "party", "--party", one) for one in PARTIES[:SPONSORS]]

    def party(number: int) -> list[Answer]:
        rng, answers = random.Random(number), list[Answer]()
        paths = cycle(rng.sample(SPONSORS_ASK, len(SPONSORS_ASK)))
        time.sleep(rng.random())
        while time.monotonic() < ends:
            took = get(port, f"{next(paths)}?as_of={LAST_DAY}", tokens[number])
            answers.append(Answer(took, is_first=len(answers) < len(SPONSORS_ASK)))
            time.sleep(max(0, 1 - took))
        return answers

    with serving(bench, ledger) as port, ThreadPoolExecutor(SPONSORS) as clients:
        ends = time.monotonic() + seconds
        answers = [one for some in clients.map(party, range(SPONSORS)) for one in some]
    bench.note("sponsors, 95th percentile", _95th([one.seconds for one in answers]))
    firsts = [one.seconds for one in answers if one.is_first]
    bench.note("sponsors' first answers, 95th percentile", _95th(firsts))
    bench.note(
        "sponsors' answers, percent of one a second", 100 * len(answers) / SPONSORS / seconds
    )


def log_page(bench: Bench, label: str, ledger: str) -> None:
    """The median for the first pages of several upgrades, so that no answer is a shared one."""
    token, path = new_token(bench, ledger, "auditor"), "/api/v1/reports/log?upgrade=UP-{:03}"
    with serving(bench, ledger) as port:
        seconds = [get(port, path.format(number + 1), token) for number in range(_LOG_PAGES)]
    bench.note(label, statistics.median(seconds))


def _95th(seconds: list[float]) -> float:
    return statistics.quantiles(seconds, n=20)[-1]
