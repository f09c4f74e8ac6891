"""The steps of docs/development.md, each tried on a copy of the product."""

import json

import pytest

from tests.support.copies import Copy
from tests.support.events import funded, paid

pytestmark = pytest.mark.slow
NEW_EVENT = """

class PathInspected(OnPath, name="PathInspected"):
    \"""An invented event.\"""

    example: ClassVar[dict[str, Any]] = {"date": "2009-01-01", "path": "P", "towers": 3}

    date: f.Date
    path: f.Name
    towers: f.Years
"""
# Version 1 had dollars, and this invented version 2 has the same field in cents.
IN_CENTS = """    class_version: ClassVar[int] = 2

    @staticmethod
    def upcast_v1_v2(state):
        state["amount"] = state["amount"].replace(".", "")

    indexed_by: ClassVar[tuple[str, ...]] = ("upgrade", "payee", "payer")
"""


@pytest.fixture
def later(tmp_path):
    return Copy(tmp_path / "later")


def test_a_new_event_is_added_inside_its_subjects_folder(later, db, cli):
    later.append("ledger/atc/events.py", NEW_EVENT)
    inspected = ["post", "path-inspected", "--date", "2009-02-01", "--path", "P", "--towers", "3"]
    assert "There is no path 'P'" in later(db, *inspected, status=1).stderr
    cli("post", "path-rated", "--date", "2009-01-01", "--path", "P", "--ttc-mw", "100")
    later(db, *inspected)
    assert later.rows(db, "log", "--type", "PathInspected")[0]["towers"] == 3
    assert "Install a newer gridledger" in cli("balances", status=1).stderr


def test_an_old_version_of_an_event_is_upcast_wherever_it_is_read(later, db, ledger):
    _, old, _ = ledger.post([funded(), paid("12.34"), paid("1.00", id="SLIP")]).positions
    ledger.reverse("SLIP", reason="Invented")
    later.replace("ledger/crediting/events/payments.py", IN_CENTS.splitlines(True)[-1], IN_CENTS)

    assert later.rows(db, "log", "--type", "CreditPaid")[0]["amount"] == "1234.00"
    both = "\n".join(json.dumps(paid(amount)) for amount in ("1234", "5"))
    told = later(db, "post", "-", stdin=both).stdout
    assert "Posted 1 event" in told
    assert "Skipped 1 event" in told
    assert later.rows(db, "replay", "--as-of", "2008-01-01")[0]["credits_received"] == "1239.00"
    later(db, "verify")
    assert [(r.version, r.data) for r in ledger.view_at().records(old, old)] == [
        (1, '{"date":"2007-02-15","upgrade":"U1","payee":"PS1","amount":"12.34"}')
    ]


def test_a_changed_rule_never_starts_from_the_old_rules_checkpoints(later, db, ledger):
    ledger.post([funded()])
    (before,) = ledger.balances("2009-12-31")
    later.replace("ledger/interest/rules/rates.py", "exact(factor) / divisor", "exact(0)")
    assert before.interest > 0
    assert later.rows(db, "balances", "--as-of", "2009-12-31")[0]["interest"] == "0.00"
    assert ledger.balances("2009-12-31") == [before]
