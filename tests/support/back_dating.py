"""Events posted or reversed after their months were closed, followed through to the next close."""

import re
from collections import Counter

from ledger.core.days import date_of, month_named, month_of
from ledger.subledger.issued import closed_months
from projections.invoicing.invoice import invoice_of
from projections.invoicing.resettlement import resettlement
from projections.subledger.accounts import accounts
from projections.subledger.aging import aging
from tests.support.events import reversal

WAYS = "posted", "reversed"


def after(month):
    return month_of(month_named(month).stop).label


def check_back_dated(ledger, change, way, closed, bills, accept=()):
    """`bills` has each bill that `change` moves, by party and month: its total without and with.

    The months through `closed` are closed first. Each close is given `accept`.
    """
    change = [event | {"id": f"change-{n}"} for n, event in enumerate(change)]
    if way == "reversed":
        ledger.post(change)
        change = [reversal(event["id"]) for event in change]
        bills = {key: totals[::-1] for key, totals in bills.items()}
    ledger.close_month(closed, catch_up=True, accept=accept)
    check_standing(ledger, min((month for _, month in bills), default=""))
    known, register = ledger.view().position, ledger.report("invoices register")
    issued = {key: invoice(ledger, *key) for key, (was, _) in bills.items() if was}

    positions = set(ledger.post(change).positions)
    differences = {key: now - was for key, (was, now) in bills.items()}
    assert ledger.report("invoices register") == register
    assert resettled(ledger) == differences
    assert resettled(ledger, known_at=known) == {}
    for key, (was, now) in bills.items():
        assert total(bill(ledger, *key)) == now
        if was:
            assert (invoice(ledger, *key), total(issued[key])) == (issued[key], was)
            assert total(bill(ledger, *key, known_at=known)) == was
            check_cause(ledger, *key, positions)
    check_standing(ledger)

    for month, expected in ((after(closed), differences), (after(after(closed)), {})):
        ledger.close_month(month, accept=accept)
        assert corrections_billed(ledger, month) == expected
        assert resettled(ledger) == {}
    for party in {party for party, _ in bills}:
        causes = [one.text for one in invoice_of(ledger.view(), party, after(closed)).causes]
        assert causes
        assert all(" by desk on " in text for text in causes), causes
        check_cause(ledger, party, after(closed), positions)
    assert {key: invoice(ledger, *key) for key in issued} == issued
    check_standing(ledger)


def total(rows):
    return sum(row.amount for row in rows)


def invoice(ledger, party, month):
    return ledger.report("invoice", party=party, month=month)


def bill(ledger, party, month, **options):
    return ledger.report("bill", customer=party, month=month, **options)


def resettled(ledger, **options):
    found = Counter()
    for row in ledger.report("resettlement", **options):
        found[row.payer, row.month] += row.difference
        found[row.payee, row.month] -= row.difference
    return {key: amount for key, amount in found.items() if key[0]}


def corrections_billed(ledger, month):
    found = Counter()
    for one in ledger.report("invoices register", month=month):
        for row in invoice(ledger, one.party, month):
            found[row.party, row.for_month] += row.amount
    return {key: amount for key, amount in found.items() if key[1] != month}


def check_cause(ledger, party, month, positions):
    """Every cause that `explain` gives is one of the events, and it gives at least one."""
    steps = ledger.report("explain invoice", party=party, month=month)
    causes = [step for step in steps if step.step == "Correction"]
    assert causes
    for step in causes:
        assert positions & {*step.positions}, step.working


def check_standing(ledger, holding=""):
    """The snapshot, which holds that month, gives what the cache off gives."""
    day = date_of(month_named(closed_months(ledger.view())[-1]).stop - 1)
    for report in (resettlement, accounts, aging):
        assert report(ledger.view(), as_of=day) == report(ledger.view(cache="off"), as_of=day)
    checks = {check.check: check for check in ledger.verify()}
    assert {check.result for check in checks.values()} == {"ok"}, checks
    assert re.search("snapshot of (.{7})", checks["cache"].detail)[1] >= holding
