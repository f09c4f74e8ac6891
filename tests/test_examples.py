"""The examples in the source's docstrings run."""

import doctest
from importlib import import_module

import pytest

from tests.support.events import ROOT

MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for package in ("ledger", "projections", "commands")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_a_modules_examples_give_what_they_show(name):
    failed, attempted = doctest.testmod(import_module(name.removesuffix(".__init__")))
    assert (failed, attempted > 0) == (0, True)
