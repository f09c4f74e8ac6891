"""An invented provider that cuts over on 31 December 2024.

Mesa paid 10,000,000 for Elm in 1998, which is before the first interest rate. Elm's RR is 100,000 a
month on 100 MW. Birch has had 10 MW since 2001, and owes November's and December's credits.
"""

import pytest

from tests.subledger.desk import Desk
from tests.support.events import funded, network, rates

DAY = "2024-12-31"
ELM = {"upgrade": "Elm", "in_service": "1999-01-01", "owner": "North Grid"}
FACTS = [
    funded(id="ELM", date="1998-06-30", sponsor="Mesa", amount="10000000", **ELM),
    network("Birch", date="2001-01-01", impacts=[{"upgrade": "Elm", "impact_mw": "10"}]),
    *rates("7.3", 2025),
]


def balance(party="Mesa", amount="6000000", **fields):
    named = {"date": DAY, "upgrade": "Elm", "party": party, "balance": amount}
    return {"type": "BalanceBroughtForward", **named, **fields}


def unpaid(amount="10000", **fields):
    named = {"date": DAY, "upgrade": "Elm", "payer": "Birch", "payee": "Mesa", "amount": amount}
    return {"type": "UnpaidBroughtForward", **named, **fields}


OPENING = [
    balance(id="MESA"),
    balance("Birch", "500000"),
    unpaid(id="NOV", month="2024-11", invoice="TX-107", due="2024-12-20"),
    unpaid(id="DEC", month="2024-12", invoice="TX-118", due="2025-01-20"),
]


class OldDesk(Desk):
    def __init__(self, ledger):
        self.ledger = ledger
        ledger.post(FACTS)


@pytest.fixture
def facts(ledger):
    return OldDesk(ledger)


@pytest.fixture
def desk(facts):
    facts.post(*OPENING)
    return facts
