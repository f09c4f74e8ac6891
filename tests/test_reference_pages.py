"""The manual's lists are whole."""

from ledger.core.readings import all_readings
from ledger.events.registry import event_types
from tests.support.events import ROOT


def test_every_event_is_listed():
    page = (ROOT / "docs" / "events.md").read_text("utf-8")
    assert [n for n in event_types() if f"`{n}`" not in page and f"### {n}\n" not in page] == []


def test_every_reading_with_a_choice_is_listed():
    page = (ROOT / "docs" / "readings.md").read_text("utf-8")
    assert [name for name in all_readings() if f"| `{name}` |" not in page] == []
