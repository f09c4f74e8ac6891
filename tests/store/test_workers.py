"""Worker processes, forked as on Linux and started anew as on Windows."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from projections.settlement import parallel, settle, workers
from tests.support.cli import Cli
from tests.support.events import ROOT, funded, paid
from tests.support.released import format_1
from tests.support.waiting import wait_until

both_methods = pytest.mark.parametrize("method", ["fork", "spawn"])


def spreading(db, method, pause):
    command = [sys.executable, ROOT / "tests/support/spreading.py", db, method, str(pause)]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(command, env=environment, text=True, **pipes)


def shares():
    wait_until(lambda: len(list(Path().glob("?.json"))) == 3)
    return [json.loads(Path(f"{name}.json").read_text()) for name in "abc"]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@both_methods
@pytest.mark.both_databases
def test_workers_inherit_no_connection_and_do_not_run_the_script_again(ledger, db, method):
    ledger.post([funded()])
    with spreading(db, method, 0) as script:
        assert script.stdout.read() == "[['a'], ['b'], ['c']]\n"
    own, *others = shares()
    assert len({share["pid"] for share in (own, *others)}) == 3
    assert [(share["held"], share["names"]) for share in others] == [([], ["U1"])] * 2


@pytest.mark.slow
@both_methods
@pytest.mark.both_databases
def test_workers_die_with_a_killed_parent(ledger, db, method):
    (funding,) = ledger.post([funded()]).positions
    with spreading(db, method, 600) as script:
        pids = [share["pid"] for share in shares()[1:]]
        assert all(map(is_running, pids))
        script.kill()
    wait_until(lambda: not any(map(is_running, pids)))
    (payment,) = ledger.post([paid("1")]).positions
    assert [row.position for row in ledger.log(after=funding)] == [payment]


@pytest.mark.both_databases
def test_no_worker_is_started_under_the_write_lock(ledger, monkeypatch):
    ledger.post([funded()])
    monkeypatch.setattr(parallel, "_LARGE_LOG", 0)
    monkeypatch.setattr(parallel, "_core_count", lambda: 2)
    log = ledger.view()
    assert len(set(parallel.spread(log, lambda _: os.getpid(), ["a", "b"]))) == 2
    with ledger.database.writing():
        assert parallel.spread(log, lambda _: os.getpid(), ["a", "b"]) == [os.getpid()]


@pytest.mark.slow
@pytest.mark.parametrize("forking", [True, False])
@pytest.mark.parametrize("has_cache", [True, False])
def test_every_long_report_gives_the_same_on_several_cores(
    ledger, db, monkeypatch, forking, has_cache
):
    format_1(db)
    if has_cache:
        ledger.migrate()
    commands = ["balances", "credits", "aging", "forecast", "forecast flows", "trial-balance"]
    commands += ["statement ALDER", "verify", "replay", "statement --all --output all --format csv"]
    alone = [Cli(db)(*command.split(), status=None).output for command in commands]
    monkeypatch.setattr(parallel, "_LARGE_LOG", 0)
    monkeypatch.setattr(parallel, "_core_count", lambda: 2)
    monkeypatch.setattr(settle, "_LONG_JOB_DAYS", 0)
    if not forking:
        monkeypatch.setattr(workers, "can_fork", lambda: False)
    assert [Cli(db)(*command.split(), status=None).output for command in commands] == alone
    assert not any("Error" in text for text in alone)
