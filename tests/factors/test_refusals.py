"""What cannot be solved is refused by name, and what is doubtful is told."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.factors.models import RING, SAMPLES, matpower, raw, tables
from tests.support.events import ROOT

# Bus 4 hangs from two circuits and 5 from one. 6 is cut off, 7 is dead, and 8 and 9 are an island.
LINES = [*RING, (3, 4, 0.1), (3, 4, 0.2), (4, 5, 0.1), (5, 6, 0.1, 0), (5, 7, 0.1), (8, 9, 0.1)]


@pytest.mark.parametrize(
    ("branches", "told"),
    [
        ("U,1,4", "field to_bus: Upgrade 'U': The model has no branch 1 to 4.\n    Bus 1 has"),
        ("U,1,1", "no branch 1 to 1"),
        ("U,1,99", "no bus 99"),
        ("U,1.5,2", "line 2, field from_bus"),
        ("U,3,4", "3 to 4 is ambiguous: the model has the circuits '1', '2'"),
        ("U,3,4,3", "has no circuit '3'"),
        ("U,5,6", "5 to 6 circuit 1 is out of service"),
        ("U,5,7", "5 to 7 circuit 1 is out of service"),
        ("U,8,9", "8 to 9 circuit 1 is on an island"),
        ("U,1,2 U,2,3", "line 3, field upgrade: Upgrade 'U': It is also at branches.csv, line 2"),
        ("U,1,2,,4,5", "'U': The outage of 4 to 5 circuit 1 splits the grid: it cuts off bus 5."),
        ("U,1,2,,2,1", "The outage is its own branch"),
        ("U,1,2,,3,4", "Name one under outage_circuit"),
        ("U,1,2,,3", "field outage_to_bus"),
    ],
)
def test_a_branch(cli, db, branches, told):
    files = matpower(LINES, types={1: 3, 7: 4}), *tables(branches, [1, 2])
    assert told in cli("factors", "import", *files, "--month", "2009-06", status=1).stderr
    assert not Path(db).exists()


@pytest.mark.parametrize(
    ("points", "told"),
    [
        ("A,1 B,6", "points.csv, line 3, field bus: Point 'B': Bus 6 is islanded"),
        ("A,1 B,7", "Bus 7 is islanded"),
        ("A,1 B,2 B,8", "line 4, field bus: Point 'B': Bus 8 is islanded"),
        ("A,1 B,,1", "Point 'B': Area 1 has only islanded generation"),
        ("A,1 B,99", "no bus 99"),
        ("A,1 B,,5", "no area 5"),
        ("A,1 B,2,1", "both a bus and an area"),
        ("A,1 B", "neither a bus nor an area"),
        ("A,1 B,2,,0", "add up to zero"),
        ("A,1 B,2,,-1", "is negative"),
        ("A,1 A,2", "a transfer needs two"),
    ],
)
def test_a_point(cli, points, told):
    model = matpower(LINES, types={1: 3, 7: 4}, generators=[(8, 10, 1), (1, 10, 0)])
    assert told in cli("factors", "compute", model, *tables("U,1,2", points), status=1).stderr


def cut_short():
    path = Path(raw([(1, 2, "1", 0.1), (2, 3, "1", 0.1), (3, 1, "1", 0.1)]))
    path.write_text(path.read_text().partition("3,1,'1'")[0])
    return path


@pytest.mark.parametrize(
    ("model", "told"),
    [
        (lambda: "absent.m", "absent.m: It cannot be read"),
        (lambda: "points.csv", "It is not a network model"),
        (cut_short, "It stops in its branch data"),
        (lambda: raw([(1, 2, "1", 0.1)], version=30), "not a supported revision"),
        (lambda: matpower([(1, 2, 0.1, 0)]), "no branch in service"),
        (lambda: matpower([(1, 2, "x")]), "could not parse `branch`"),
        (lambda: matpower([*RING, (3, 4, "NaN")]), "branch 3 to 4 is not a finite number"),
        (lambda: matpower([(1, 2, 0.1), (2, 3, 0.1), (3, 1, -0.2)]), "reactances cancel"),
    ],
)
def test_a_model(cli, model, told):
    assert told in cli("factors", "compute", model(), *tables("U,1,2", [1, 2]), status=1).stderr


def test_what_may_be_misread_stops_it_and_what_is_left_out_is_told(cli):
    model = Path(matpower(LINES, generators=[(8, 10, 1), (1, 9999, 1)]))
    model.write_text(model.read_text() + "mpc.branch(1, 4) = 0.5;\n")
    command = "factors", "compute", model, *tables("U,1,2,,5,6", "A,,1 B,2 B,3 B.,4")
    asked = cli(*command, status=1).stderr
    assert "3 doubts to answer" in asked
    assert "assignment to mpc.branch is not evaluated" in asked
    assert "weighs 9,999 MW" in asked
    assert "'B.' is very like 'B'" in asked
    told = cli(*command, "--accept", "unread,missing-value,near-name").stderr
    assert "5 to 6 circuit 1 is out of service already" in told
    assert "bus 8 is islanded, and is left out" in told


def test_a_blank_weight_beside_another_is_refused(cli):
    command = "factors", "compute", matpower(LINES), *tables("U,1,2", "A,1 B,2,,60 B,3")
    assert "Some rows of 'B' have a weight" in cli(*command, status=1).stderr


def test_without_the_extra_only_solving_is_refused():
    program = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "sys.modules.update(dict.fromkeys(['numpy', 'scipy', 'powerio']))\n"
        "from commands.cli.main import main; main()"
    )

    def run(*words):
        command = [sys.executable, "-c", program, *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    refused = run("factors", "compute", matpower(RING), *tables("U,1,2", [1, 2]))
    assert (refused.returncode, 'pip install ".[network]"' in refused.stderr) == (1, True)
    assert run("post", SAMPLES / "planner.csv").returncode == 0
    assert "U1,WEST,EAST,0.350000" in run("factors", "--month", "2009-05", "--format=csv").stdout


def test_a_bus_is_not_asked_for_in_dollars(cli):
    Path("branches.csv").write_text("upgrade,from_bus,to_bus\nU1,Mesa,2\n")
    Path("points.csv").write_text("point,bus\nWEST,1\nEAST,2\n")
    files = "--branches", "branches.csv", "--points", "points.csv"
    told = cli("factors", "compute", matpower(RING), *files, status=1).stderr
    assert "Give its number in the model" in told
    assert "$" not in told
