"""Every `console` block of the manual is run, page by page, and must print what it shows.

A page starts in an empty folder that holds a copy of `docs/samples` as `samples`. In the output
that a page shows, "..." stands for any text, and a command with none shown need only succeed.
A command that must be refused ends with "# exit 1".
"""

import os
import re
import shlex
import shutil
import subprocess

import pytest

from tests.support.cli import PROGRAM, Cli, require_tool
from tests.support.events import ROOT

BLOCK = re.compile(r"^```console\n(.*?)^```$", re.DOTALL | re.MULTILINE)
INDEX = ROOT / "docs/README.md"
MANUAL = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [page for page in [ROOT / "README.md", *MANUAL] if BLOCK.search(page.read_text())]


def commands_in(page):
    for block in BLOCK.findall(page.read_text()):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.replace("\\\n", "").partition("\n")
            yield command, shown.strip()


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_what_its_commands_print(page, tmp_path):
    shutil.copytree(ROOT / "docs" / "samples", tmp_path / "samples")
    alias = f'gridledger() {{ {shlex.join(PROGRAM)} "$@"; }}; '
    for command, shown in commands_in(page):
        if command.split()[0] in ("hledger", "ledger"):
            require_tool(command.split()[0])
        result = subprocess.run(
            ["bash", "-o", "pipefail", "-c", alias + command],
            env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        printed = "\n".join(line.rstrip() for line in result.stdout.strip().splitlines())
        assert result.returncode == int(command.endswith("# exit 1")), f"{command}\n{printed}"
        pattern = ".*?".join(re.escape(part.strip("\n")) for part in shown.split("..."))
        assert not shown or re.fullmatch(pattern, printed, re.DOTALL), f"{command}\n{printed}"


def test_the_python_pages_examples_run(tmp_path):
    shutil.copytree(ROOT / "docs" / "samples", tmp_path / "samples")
    page = (ROOT / "docs/reference/python-api.md").read_text()
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    ledger = names["ledger"]
    assert ledger.replay("2007-03-31", party="PS1") == [names["row"]]


def test_the_value_pages_example_runs():
    Cli("demo.db")("demo")
    page = (ROOT / "docs/sponsors/value.md").read_text()
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], {})


def links_in(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *MANUAL]
        for target, anchor in links_in(page)
        if not target.exists() or (anchor and anchor not in anchors_in(target))
    ]
    assert "\n".join(broken) == ""


def test_the_index_lists_every_page():
    assert set(MANUAL) - {target for target, _ in links_in(INDEX)} == {INDEX}
