"""One invented study: Line has an RR of 1,200,000, shared by Alder's 30 MW and Birch's 10."""

from decimal import Decimal

import pytest

from gridledger import Refused
from tests.cost_allocation.inputs import event
from tests.support.events import ROOT

CASES = ROOT / "tests" / "cases" / "recovery"
STUDY, FUND, SERVICES = (CASES / f"{name}.csv" for name in ("study", "fund", "services"))


def post_study(ledger):
    return ledger.post_files(STUDY, FUND, SERVICES)


def approved(date="2019-01-01", **fields):
    terms = {"upgrade": "Line", "cost": 7_000_000, "annual_rr": 1_200_000, "zone": "North"}
    return event("BasePlanUpgradeApproved", date, **terms | fields)


def designated(mw=100, date="2019-02-01", **fields):
    """Each MW allows 180,000 in the base plan."""
    named = {"resource": "Wind", "customer": "Alder", "upgrade": "Line", "zone": "North"}
    terms = {"cost": 5_250_000, "annual_rr": 900_000, "commitment_years": 10}
    capacity = {"dependable_mw": mw, "requested_mw": mw, "existing_mw": 500, "peak_mw": 1000}
    return event("ResourceDesignated", date, **named | terms | capacity | fields)


def waived(date, **fields):
    about = {"resource": "Wind", "condition": "cost"}
    asked = event("WaiverRequested", "2019-02-01", **about)
    return [asked, event("WaiverDecided", date, granted=True, **about | fields)]


def commenced(service, customer, date="2021-01-01", **fields):
    terms = {"service": service, "customer": customer, "kind": "network", "end": "2030-12-31"}
    return event("ServiceCommenced", date, **terms | fields)


def cedar():
    return commenced("N3", "Cedar", impacts=[{"upgrade": "Line", "impact_mw": 10}])


def withdrawn(date="2019-10-25"):
    return event("RequestWithdrawn", date, study="AG1", service="N1")


def revised(date="2021-07-01", annual_rr=1_500_000):
    return event("UpgradeTermsRevised", date, upgrade="Line", annual_rr=annual_rr)


def money(*amounts):
    return tuple(map(Decimal, amounts))


def parts(ledger, month="2021-01", **options):
    """By service: allocated, billed, in rates and unrecovered."""
    rows = ledger.report("allocate recovery", month=month, **options)
    return {row.service: row[3:7] for row in rows}


def invoiced(receipt):
    return {row.party: row.amount for row in receipt.invoices}


def in_base_plan(ledger, as_of="2021-01-31"):
    return sum(row.annual_rr for row in ledger.report("allocate base-plan", as_of=as_of))


def faults(action, *arguments, **options):
    with pytest.raises(Refused) as refused:
        action(*arguments, **options)
    return refused.value.faults


def failures(ledger):
    return [row.detail for row in ledger.verify() if row.result != "ok"]
