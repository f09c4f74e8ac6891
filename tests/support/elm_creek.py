"""An invented upgrade with two sponsors and two customers, who owe 30,000 and 10,000 a month."""

from tests.support.events import funded, network, paid

UPGRADE = "Elm Creek"
MESA = funded(
    upgrade=UPGRADE,
    date="2024-06-28",
    sponsor="Mesa Wind",
    amount="6000000",
    in_service="2025-01-01",
)
BLUFF = MESA | {"sponsor": "Bluff Solar", "amount": "4000000"}
EVENTS = [
    MESA,
    BLUFF,
    *(
        network(name, date="2025-01-01", impacts=[{"upgrade": UPGRADE, "impact_mw": mw}])
        for name, mw in (("Alder Coop", 30), ("Birch City", 10))
    ),
    {"type": "IssuerSet", "name": "Prairie", "email": "desk@prairie.example"},
    {"type": "PartyRegistered", "party": "Alder Coop", "email": "ap@alder.example"},
]


def payment(amount, date="2025-02-14", **fields):
    terms = {"upgrade": UPGRADE, "payer": "Alder Coop", "payee": "Mesa Wind"}
    return paid(amount, date, **terms | fields)


def funded_by_mesa(ledger, **options):
    (row,) = ledger.balances("2024-12-31", party="Mesa Wind", **options)
    return row.funded
