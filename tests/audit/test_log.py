"""A filtered log is the whole log, less the events that do not name what was asked for."""

import pytest

from tests.support.events import funded, network, paid

# One name is inside another, and JSON may escape a letter of the third.
PARTIES = "A", "AB", 'Cañon "Co"'


@pytest.mark.both_databases
def test_each_filter_keeps_just_the_events_that_name_it(ledger):
    ledger.post([funded(), funded(upgrade="U2"), *(network(name, "10") for name in PARTIES)])
    payments = [
        paid(f"{day}.00", f"2007-02-{day:02}", payer=name, upgrade=upgrade)
        for day, name in enumerate(PARTIES * 2, 10)
        for upgrade in ["U1" if day % 2 else "U2"]
    ]
    ledger.post(payments)
    ledger.reverse(ledger.log(type="CreditPaid")[0].position, reason="Paid twice")
    whole = {row.position: row for row in ledger.log()}

    def names(row):
        fields = whole[row.fields["reverses"]].fields if "reverses" in row.fields else row.fields
        upgrades = [part.get("upgrade") for part in (fields, *fields.get("impacts", ()))]
        return {fields.get(name) for name in ("payer", "payee", "sponsor", "customer")} | {
            *upgrades
        }

    for party in (None, "PS1", *PARTIES):
        for upgrade in ("U1", "U2", *([None] if party else [])):
            wanted = [row for row in whole.values() if {party, upgrade} - {None} <= names(row)]
            only = {"party": party, "upgrade": upgrade}
            assert wanted
            assert ledger.log(**only) == wanted
            assert ledger.log(**only, after=wanted[0].position, limit=2) == wanted[1:3]
            assert ledger.log(**only, known_at=wanted[-1].position - 1)[-1:] != wanted[-1:]
            paid_ones = [row for row in wanted if row.type == "CreditPaid"]
            assert ledger.log(**only, type="CreditPaid") == paid_ones
