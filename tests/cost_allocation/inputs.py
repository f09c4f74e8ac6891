"""Invented events of Attachments J and Z1, with sensible defaults."""

from decimal import ROUND_HALF_UP, Decimal

import pytest

from gridledger import Refused


def event(type_name, date, **fields):
    given = {name: value for name, value in fields.items() if value is not None}
    return {"type": type_name, "date": date, **given}


def benefits(**mw_miles):
    return [{"zone": zone, "mw_miles": figure} for zone, figure in mw_miles.items()]


def approved(date="2007-01-01", **fields):
    terms = {"upgrade": "BP1", "cost": "6000000", "annual_rr": "1000000", "zone": "Home"}
    return event("BasePlanUpgradeApproved", date, **terms | fields)


def designated(date="2007-01-01", **fields):
    named = {"resource": "R1", "customer": "A", "upgrade": "U9", "cost": "25000000"}
    capacity = {"dependable_mw": 100, "requested_mw": 100, "existing_mw": 900, "peak_mw": 1000}
    return event("ResourceDesignated", date, **named | capacity | {"commitment_years": 5} | fields)


def funded_by_resource(date="2007-06-01", **fields):
    terms = {"in_service": "2008-01-01", "service_life_years": 40, "discount_rate_percent": 6}
    named = {"upgrade": "U9", "resource": "R1", "impact_mw": 30}
    return event("UpgradeFunded", date, **named | terms | fields)


def waiver(step, date, condition="cost", **fields):
    return event(f"Waiver{step}", date, resource="R1", condition=condition, **fields)


def in_study(type_name, date, service=None, **fields):
    return event(type_name, date, study="AS1", service=service, **fields)


def requested(service, start="2008-01-01", end="2012-12-31", date="2006-02-01"):
    """The customer is the last letter of the service's name."""
    return in_study("ServiceRequested", date, service, customer=service[-1], start=start, end=end)


def estimated(date="2006-08-01", **fields):
    dates = {"upgrade": "U1", "needed": "2008-01-01", "in_service": "2008-01-01"}
    terms = {"annual_rr": "1200000", "discount_rate_percent": 6, "service_life_years": 40}
    return in_study("UpgradeEstimated", date, **dates | terms | fields)


def closed(date="2006-09-01", **tables):
    """By upgrade and service: one impact, or impacts by summer."""
    rows = [
        {"service": service, "customer": service[-1], "upgrade": upgrade, "impact_mw": mw}
        | ({"summer": summer} if summer else {})
        for upgrade, table in tables.items()
        for service, row in table.items()
        for summer, mw in (row if isinstance(row, dict) else {None: row}).items()
    ]
    return in_study("AggregateStudyClosed", date, impacts=rows)


def delivered(date="2006-08-01", **tables):
    return closed(date, **tables) | {"type": "ImpactStudyDelivered"}


def limited(available_mw, date="2006-08-01", **needs_mw):
    rows = [{"service": service, "impact_mw": mw} for service, mw in needs_mw.items()]
    terms = {"facility": "Seam", "available_mw": available_mw, "impacts": rows}
    return in_study("ContractLimitFound", date, **terms)


def waiver_study(date, amount):
    return event("WaiverStudyCharged", date, resource="R1", amount=amount)


def load(zone, customer, load_mw, date="2007-01-01"):
    return event("ZoneLoadSet", date, zone=zone, customer=customer, load_mw=load_mw)


def funded_by_study(upgrade="U1", date="2006-10-01", **fields):
    return in_study("UpgradeFunded", date, upgrade=upgrade, **fields)


def commenced(service, date="2008-01-01", rate=None, **fields):
    """Network service, or with a rate 50 MW of long-term firm."""
    kind = {"kind": "long_term_firm", "mw": 50, "rate": rate} if rate else {"kind": "network"}
    return event("ServiceCommenced", date, service=service, customer=service[-1], **kind | fields)


def put_in_rates(date="2007-01-01", **fields):
    named = {"service": "NITS-A", "upgrade": "U1", "cost": "6000000", "zone": "Home"}
    return event("CreditsPutInRates", date, **named | fields)


def facility(date="2008-01-01", **fields):
    terms = {"facility": "Tap", "customer": "A", "cost": "900000", "fixed_charge_rate_percent": 16}
    return event("FacilityAssigned", date, **terms | fields)


def deferred(date="2008-01-01", **fields):
    named = {"upgrade": "BP1", "requested_upgrade": "U1", "present_worth": "5000000"}
    period = {"first_month": "2008-01", "months": 36, "discount_rate_percent": 8}
    return event("BasePlanUpgradeDeferred", date, **named | period | fields)


def displaced(**fields):
    lasting = deferred(months=None, service_life_years=40, **fields)
    return lasting | {"type": "BasePlanUpgradeDisplaced"}


def abandoned(date="2008-03-01", **fields):
    costs = {"approvals": "40000", "studies": "25000", "construction": "310000"}
    return event("UpgradeAbandoned", date, upgrade="BP1", owner="North Grid", **costs | fields)


def parameter(name, value, date):
    return event("ParameterSet", date, parameter=name, value=value)


def cents(figure):
    """A peer's float, rounded as money."""
    return Decimal(str(float(figure))).quantize(Decimal("0.01"), ROUND_HALF_UP)


def allocated(ledger, report, key, value, **options):
    rows = ledger.report(f"allocate {report}", **options)
    return {getattr(row, key): getattr(row, value) for row in rows}


def refusal(ledger, events):
    """The field and the problem of each fault, as one text."""
    with pytest.raises(Refused) as refused:
        ledger.post(events)
    return "\n".join(f"{fault.field}: {fault.problem}" for fault in refused.value.faults)
