"""What the code imports is declared and pinned, and a lock file names no host."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
SOURCE = ["gridledger", "ledger", "projections", "commands"]
EVERYTHING = PROJECT["dependencies"] + [wanted for extra in EXTRAS.values() for wanted in extra]


def names(requirements):
    found = (re.match(r"[\w.-]+", line) for line in requirements)
    return {match[0].lower().replace("_", "-") for match in found if match}


def imported(folders):
    text = "\n".join(p.read_text("utf-8") for f in folders for p in (ROOT / f).rglob("*.py"))
    lines = re.findall(r"^ *(import [\w.]+(?: as \w+)?$|from \w[\w.]* import )", text, re.M)
    modules = {line.split()[1].partition(".")[0] for line in lines}
    return modules - {*SOURCE, "scripts", "tests", *sys.stdlib_module_names}


def test_every_imported_package_is_declared():
    providers = packages_distributions()
    runtime = PROJECT["dependencies"] + EXTRAS["network"] + EXTRAS["notebook"] + EXTRAS["postgres"]
    for folders, declared in (SOURCE, names(runtime)), (["tests"], names(EVERYTHING)):
        modules = imported(folders)
        assert "click" in modules
        assert [m for m in modules if not names(providers.get(m, [m])) & declared] == []


@pytest.mark.parametrize(
    ("lock", "wanted"),
    [("requirements.txt", PROJECT["dependencies"]), ("requirements-test.txt", EVERYTHING)],
)
def test_every_declared_package_is_pinned(lock, wanted):
    assert names(wanted) <= names((ROOT / lock).read_text("utf-8").splitlines())


@pytest.mark.parametrize(
    "lock", ["requirements.txt", "requirements-test.txt", "tests/web/provider/package-lock.json"]
)
def test_a_lock_file_has_no_address(lock):
    assert "://" not in (ROOT / lock).read_text("utf-8")
