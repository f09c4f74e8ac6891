"""An event that holds from the beginning has no date to tell."""

import pytest

from tests.invoicing.inputs import three_parties
from tests.support.events import rates


@pytest.mark.parametrize(
    ("dated", "told"), [({}, ""), ({"date": "2007-01-01"}, ", dated 2007-01-01,")]
)
def test_a_cause_gives_a_date_only_if_its_event_has_one(ledger, cli, dated, told):
    ledger.post([*three_parties(), *rates("7.3", 2007)])
    cli("close", "2007-01", "--due", "2007-02-20")
    cli("close", "2007-02", "--due", "2007-03-20")
    ledger.post([{"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc", **dated}])
    cli("close", "2007-03", "--due", "2007-04-20")
    said = " ".join(cli("invoice", "Birch", "--month", "2007-03").output.split())
    assert f"for late_interest{told} was posted by desk" in said
