"""Interpretations and Readings are worded once, in the code, and the manual says the same."""

import re

from ledger.core.readings import Reading, declared
from tests.support.events import ROOT

PARAGRAPH = re.compile(r"\*\*(Interpretation|Reading `\w+`)\.\*\* (.*?)(?=\n\n|\n *- |\Z)", re.S)


def as_printed(one):
    if isinstance(one, Reading):
        return f"Reading `{one.name}`", one.by_default
    return "Interpretation", one.wording


def test_the_manual_words_each_as_the_code_does_and_has_no_other():
    printed = [
        (label, " ".join(text.split()))
        for page in ROOT.glob("docs/**/*.md")
        for label, text in PARAGRAPH.findall(page.read_text())
    ]
    in_code = list(map(as_printed, declared()))
    assert [one for one in in_code if printed.count(one) != 1] == []
    assert [one for one in printed if one not in in_code] == []


def test_no_two_share_a_name():
    assert len({one.name for one in declared()}) == len(declared()) > 100
