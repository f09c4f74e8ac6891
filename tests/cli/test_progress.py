"""Long jobs tell how far they are, and a terminal shows it."""

import os
import re
import subprocess
import sys

import pytest

from ledger.core.progress import tell, tracked, watched
from tests.support.cli import Cli
from tests.support.events import ROOT

# The command line, with no wait before the bar shows.
AT_ONCE = (
    "from commands.cli import main, progress;"
    "progress._QUIET_SECONDS = progress._REDRAW_SECONDS = 0; main.main()"
)
PATIENT = "from commands.cli import main, progress; progress._QUIET_SECONDS = 600; main.main()"


def heard(job):
    told = []
    with watched(lambda *state: told.append(state)):
        job()
    return told


def on_terminal(program, *arguments):
    """Everything that a command sends to a pseudo-terminal."""
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-c", program, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "COLUMNS": "80"}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        sent = b""
        try:
            while more := os.read(ours, 65536):
                sent += more
        except OSError:
            pass
    os.close(ours)
    return sent.decode()


def left_on_screen(sent):
    lines = []
    for line in sent.split("\r\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


def test_with_nobody_watching_the_items_are_handed_back_as_they_are():
    items = [1, 2]
    assert tracked("Adding", items) is items


def test_a_loop_tells_each_step_and_its_end():
    assert heard(lambda: list(tracked("Adding", "ab"))) == [("Adding", n, 2) for n in (0, 1, 2)]


def test_a_job_inside_a_loop_is_heard_as_that_loop():
    def job():
        for _ in tracked("Outer", "ab"):
            list(tracked("Inner", "xyz"))
        tell("Next", 1, 5)

    assert [*dict.fromkeys(heard(job))] == [*(("Outer", n, 2) for n in (0, 1, 2)), ("Next", 1, 5)]


def test_a_loop_that_is_left_early_does_not_hide_the_next_job():
    def job():
        for _ in tracked("Outer", "ab"):
            break
        tell("Next", 1, 5)

    assert heard(job)[-1] == ("Next", 1, 5)


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("statement --all --to 2009-03-31 --output all --format csv", "Making documents"),
        ("export journal --as-of 2009-03-31 --output books", "Writing"),
        ("log --format csv", "Writing"),
        ("restore backup", "Restoring"),
    ],
)
def test_long_commands_tell_how_far_they_are(cli, command, label):
    cli("demo")
    cli("export", "log", "--output", "backup")
    cli = Cli("new.db") if label == "Restoring" else cli
    told = [state[1:] for state in heard(lambda: cli(*command.split())) if state[0] == label]
    assert told[0][0] == 0
    assert told[-1][0] == told[-1][1] > 0


@pytest.mark.slow
def test_a_terminal_shows_the_bar_and_is_left_as_it_would_be_without_it(tmp_path):
    (path := tmp_path / "bad.csv").write_text("type,date,upgrade\nRollIn,2009-01-01,U1\n")
    command = ["--db", tmp_path / "l.db", "post", path]
    sent, quick = on_terminal(AT_ONCE, *command), on_terminal(PATIENT, *command)
    assert re.search(r"\r\[-{30}\]   0% Reading ", sent)
    assert "%" not in quick
    assert "U1" in quick
    assert left_on_screen(sent) == left_on_screen(quick)
    piped = subprocess.run([sys.executable, "-c", AT_ONCE, *command], capture_output=True, cwd=ROOT)
    assert b"U1" in piped.stderr
    assert b"%" not in piped.stderr
