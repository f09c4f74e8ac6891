"""A model is read as PSS/E or MATLAB would read it.

In the five-bus cases, A reaches B by the upgrade's path of 0.05 + 0.08, and by another of 0.14.
So the upgrade's factor is 0.14 / (0.19 + x), where x is the reactance from bus 102 to 103.
"""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.factors.models import SAMPLES, computed, raw, tables
from tests.support.events import ROOT

CASES = ROOT / "tests" / "cases" / "models"
RAW = (CASES / "raw-impedance-correction.raw").read_text()
PLAIN_RAW = RAW.replace("33,1,0,0,0", "33,0,0,0,0")
MATLAB = (CASES / "matpower-table-reassigned.m").read_text().partition("mpc.branch = [mpc")[0]
SHORTCUT = "101 103 0.001 0.01 0 500 500 500 0 0 1 -360 360"
TABLE = "1,-30,1.8,0,1.0,30,1.8"


def saved(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("case").write_text(text)
    return "case"


def factor(cli, model):
    return float(computed(cli, model, "U,101,102", "A,101 B,103")["U", "A", "B"])


def with_reactance(x):
    return pytest.approx(0.14 / (0.19 + x), abs=1e-6)


def refusal(cli, model, points="A,101 B,103"):
    return cli("factors", "compute", model, *tables("U,101,102", points), status=1).stderr


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("raw-impedance-correction.raw", 0.419162),
        ("raw-leading-default.raw", 0.518519),
        ("raw-negative-bus.raw", 0.518519),
        ("matpower-block-comment.m", 0.518519),
        ("matpower-table-reassigned.m", 0.066986),
    ],
)
def test_a_case(cli, name, right):
    assert factor(cli, CASES / name) == right


def test_the_case_of_a_blank_weight(cli):
    files = "--branches", SAMPLES / "branches.csv", "--points", CASES / "blank-weight.csv"
    told = cli("factors", "compute", SAMPLES / "grid.m", *files, status=1).stderr
    assert "Some rows of 'EAST' have a weight, and some have none" in told


@pytest.mark.parametrize(
    ("changes", "x"),
    [
        ([("1.0,0,30,", "1.0,0,-15,")], 0.08 * 1.4),
        ([("1.0,0,30,", "1.0,0,45,")], 0.08 * 1.8),
        ([(TABLE, "1,-30,1.8,,1.0,30,1.8,0,0,0,0")], 0.08 * 1.8),
        ([(TABLE, "1,0.9,0.8,1.1,1.2"), ("1.0,0,30,", "1.05,0,0,")], 0.08 * 1.1 * 1.05),
    ],
)
def test_a_correction_table_is_read_between_its_points(cli, changes, x):
    assert factor(cli, saved(RAW, *changes)) == with_reactance(x)


def three_windings(zcod):
    """Version 35. Its star has 0.1 at bus 1, and 0.1 + 0.2j at bus 2, whose table gives 1 + 1j."""
    winding = "1,0,0," + "0," * 12 + "{},0,0,1.1,0.9,1.1,0.9,33,{},0,0"
    record = [
        f"1,2,3,'T',1,1,1,0,0,2,' ',1,1,1,0,1,0,1,0,1,' ',{zcod}",
        "0.1,0.3,100,0.1,0.5,100,0,0.4,100,1,0",
        *(winding.format(0, 0), winding.format(1, 7), winding.format(0, 0)),
    ]
    model = Path(raw([(1, 2, "1", 0.1), (2, 4, "1", 0.1)], transformers=record, version=35))
    return saved(model.read_text(), ("Q\n", "0\n0\n0\n7,0.9,0.5,0,1.1,1.5,2,0,0,0\n0\nQ\n"))


def test_a_winding_of_three_has_its_own_correction(cli):
    # (0.1 + 0.2j) × (1 + 1j) has a reactance of 0.3. So 0.4 lies beside the line's 0.1.
    assert computed(cli, three_windings(0), "U,1,2,1", [1, 2])["U", "P1", "P2"] == Decimal("0.8")
    command = "factors", "compute", three_windings(1), *tables("U,1,2,1", [1, 2])
    assert "(ZCOD 1). They are not applied" in cli(*command, status=1).stderr


@pytest.mark.parametrize(
    "change",
    [
        ("0,100,33", ",,33"),
        ("0.0,0.08,100", "  , 0.08"),
        ("1.0,0,30,", ",,30,"),
        ("\n1.0,0\n", "\n,0\n"),
        ("\n1.0,0\n", "\n\n"),
        ("102,103,0,'1',1,1,1,0,0,2,'TX',1,1,1.0", "102 -103 / a comment"),
        ("101,102,'1',0.001,0.05,0.0,500,500,500,0,0,0,0,1,1,10.0,1,1.0", "-101, -102,,,0.05"),
        ("103,104,'1',0.001", "103 -104 '1' 0.001"),
        ("0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA", "0,"),
    ],
)
def test_a_raw_file_may_leave_out_defaults_and_mark_metered_ends(cli, change):
    assert factor(cli, saved(PLAIN_RAW, change)) == with_reactance(0.08)


def test_a_switch_may_mark_its_metered_end(cli):
    model = raw([(1, 2, "1", 0.1)], switches=[(1, -2, "@1", 0.025)], version=35)
    assert computed(cli, model, "U,1,2,@1", [1, 2])["U", "P1", "P2"] == Decimal("0.8")


def test_an_area_and_a_capacity_have_their_defaults(cli):
    bus = "102,'B102',345,2,1,1,1,1.0,0.0,1.1,0.9,1.1,0.9", "102"
    generator = "102,'1',50,0,99,-99,1.0,0,100,0,1,0,0,1,1,100,100,0,1,1.0", "102,'1',50"
    told = refusal(cli, saved(PLAIN_RAW, bus, generator), "A,,1 B,103")
    assert "In area 1, a generator at bus 102 weighs 9,999 MW" in told


@pytest.mark.parametrize(
    ("text", "change", "told"),
    [
        (RAW, ("0.0,0.08,100", "0.0,,100"), "line 26: A reactance is left out"),
        (RAW, ("'1',0.001,0.05,", "'1',0.001,,"), "line 17: A reactance is left out"),
        (RAW, (TABLE, "1,30,1.8,-30,1.8"), "table 1 needs two or more points in rising order"),
        (RAW, (TABLE, "2,-30,1.8,30,1.8"), "table(s) 1 that the case does not state"),
        (MATLAB, ("0.001 0.08", "0.001 1 0.08"), "line 16: Row 5 of the table branch has 14"),
        (MATLAB, ("360;\n];", "360;"), "cut short"),
        (MATLAB, ("360;\n];", "360;\n] * 2;"), "mpc.branch"),
    ],
    ids=range(7),
)
def test_a_model_that_cannot_be_trusted_is_refused(cli, text, change, told):
    assert told in refusal(cli, saved(text, change))


@pytest.mark.parametrize(
    ("more", "right"),
    [
        (f"mpc.branch = [{SHORTCUT}; mpc.branch];", 0.066986),
        (f"x = 'it''s 5% ['; mpc.branch = [ mpc.branch\n [{SHORTCUT}] ] % more", 0.066986),
        (f"mpc.branch = [mpc.branch; ... more\n{SHORTCUT.replace(' ', ', ')}];", 0.066986),
        (f"mpc.branch = [{SHORTCUT.replace('103', '102')}; {SHORTCUT.replace('101', '102')}]", 1),
        (f"  %{{\n%{{\n%}}\nmpc.branch = [{SHORTCUT}];\n%}}", 0.518519),
        (f"%{{ is no block\nmpc.branch = [mpc.branch; {SHORTCUT}];", 0.066986),
        (f"return\nmpc.branch = [{SHORTCUT}];", 0.518519),
        ("mpc.bus_name = {\n'A]';\n'B';\n};\nmpc.gencost(:, 1) = 2;\nend", 0.518519),
    ],
)
def test_a_matlab_table_is_as_the_program_leaves_it(cli, more, right):
    assert factor(cli, saved(MATLAB + more)) == right


@pytest.mark.parametrize(
    "more",
    [
        f"mpc.branch = vertcat(mpc.branch, [{SHORTCUT}]);",
        f"mpc.branch(end + 1, :) = [{SHORTCUT}];",
        "mpc.branch = mpc.branch(1:4, :);",
        "mpc = toggle(mpc);",
        "[mpc, ok] = toggle(mpc);",
        f"if summer\nmpc.branch = [mpc.branch; {SHORTCUT}];\nend",
        "add_summer_lines",
    ],
)
def test_a_matlab_statement_that_is_not_run_is_a_doubt(cli, more):
    told = refusal(cli, saved(MATLAB + more))
    assert "1 doubt to answer" in told
    assert "case, line 23: " in told


def test_a_model_in_another_code_page_takes_the_option(cli):
    Path("case").write_text(PLAIN_RAW.replace("B101", "Ťažký"), "cp1250")
    command = "factors", "compute", "case", *tables("U,101,102", "A,101 B,103")
    assert "UTF-8" in cli(*command, status=1).stderr
    assert "0.518519" in cli(*command, "--encoding", "cp1250").stdout
