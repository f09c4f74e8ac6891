"""Interpretations and Readings are worded once, in the code, and the manual says the same."""

import re

from ledger.core.readings import Reading, declared
from tests.support.events import ROOT

PARAGRAPH = re.compile(r"\*\*(Interpretation|Reading `\w+`)\.\*\* (.*?)(?=\n\n|\n *- |\Z)", re.S)


def as_printed(one):
    if isinstance(one, Reading):
        return f"Reading `{one.name}`", one.by_default
    return "Interpretation", one.wording


def test_the_manual_words_each_as_the_code_does():
    in_code = set(map(as_printed, declared()))
    pages = (
        [(label, " ".join(text.split())) for label, text in PARAGRAPH.findall(page.read_text())]
        for page in ROOT.glob("docs/**/*.md")
    )
    # A page that has one of them has none that the code lacks.
    printed = [one for page in pages if in_code & set(page) for one in page]
    assert sorted(printed) == sorted(in_code)


def test_no_two_share_a_name():
    assert len({one.name for one in declared()}) == len(declared()) > 100
