"""Invented RTO events with round figures, so that each result can be worked on paper."""

from decimal import Decimal

import pytest

from gridledger import Refused

START = "2002-01-01"


def owner(name="North", revenues=(), **fields):
    rows = [{"year": 1999 + index, "revenue": amount} for index, amount in enumerate(revenues)]
    terms = {"date": START, "adjusts_transfers": True, "revenues": rows}
    return {"type": "TransmissionOwnerJoined", "owner": name, **terms, **fields}


def filing(name="North", costs=12_000_000, **fields):
    loads = {"company_mw_months": 10_000, "interconnected_mw_months": 16_000}
    terms = {"date": START, "owner": name, "company_costs": costs, **loads}
    return {"type": "CompanyCostsFiled", **terms, **fields}


def peaks(**fields):
    """Loads of 845 to 955 MW average 900, and exports in alternate months average 100."""
    rows = [
        {"month": f"2001-{month:02}", "load_mw": 835 + 10 * month, "export_mw": 200 * (month % 2)}
        for month in range(1, 13)
    ]
    return {"type": "SystemPeaksReported", "date": START, "peaks": rows, **fields}


def budget(*accounts, **fields):
    """Each account is its number, its amount and any excluded part. The default gives $0.50."""
    keys = "account", "amount", "excluded"
    accounts = accounts or [("560", 1_000_000), ("128", 150_000)]
    rows = [dict(zip(keys, account, strict=False)) for account in accounts]
    energy = {"load_mwh": 1_600_000, "export_mwh": 400_000}
    return {"type": "GridBudgetAdopted", "date": START, **energy, "accounts": rows, **fields}


def agreement(name, kind, customer="Alder", **fields):
    terms = {"date": START, "agreement": name, "customer": customer, "kind": kind}
    return {"type": "RtoServiceCommenced", **terms, **fields}


def transfer(name, amount, to="North", **fields):
    terms = {"date": START, "agreement": name, "owner": to, "annual_amount": amount}
    return {"type": "TransferChargeSet", **terms, **fields}


def converted(name, amount, customer="Alder", to="North", date=START, **fields):
    begun = agreement(name, "converted_point_to_point", customer, date=date)
    return [begun, transfer(name, amount, to, date=date, **fields)]


def point(name="Tie", on="North"):
    return {"type": "InterfacePointListed", "point": name, "owner": on}


def discount(date, end, percent, at="Tie"):
    terms = {"date": date, "end": end, "point": at, "discount_percent": percent}
    return {"type": "AccessFeeDiscounted", **terms}


def purchase(date, strip, strips=1, mw=10, **fields):
    terms = {"date": date, "agreement": "EX", "point": "Tie", "mw": mw, "strip": strip}
    return {"type": "ExternalAccessPurchased", **terms, "strips": strips, **fields}


def collected(year, auctions, congestion=0, **fields):
    terms = {"year": year, "fto_auctions": auctions, "congestion_net": congestion}
    return {"type": "PoolRevenueCollected", **terms, **fields}


def expiry(date, commenced="1990-01-01", **fields):
    terms = {"date": date, "owner": "North", "contract": "LT", "commenced": commenced}
    return {"type": "LongTermContractExpired", **terms, **fields}


def usage(name, mwh=1000, month="2002-03", **fields):
    terms = {"month": month, "agreement": name, "scheduled_mwh": mwh}
    return {"type": "RtoUsageMetered", **terms, **fields}


def assessed(name, charge, amount, month="2002-03"):
    terms = {"month": month, "agreement": name, "charge": charge, "amount": amount}
    return {"type": "RtoChargeAssessed", **terms}


def parameter(name, value, date=START):
    return {"type": "ParameterSet", "date": date, "parameter": name, "value": value}


def system():
    """One owner: a Company Rate of 1,200, annual access of 12,000 and a GMC of 0.50."""
    return [owner(), filing(), peaks(), budget(), point()]


def figures(*texts):
    return [Decimal(text) for text in texts]


def refusal(ledger, events):
    with pytest.raises(Refused) as refused:
        ledger.post(events)
    return str(refused.value)


def event(type_, date=None, **fields):
    return {"type": type_, **({"date": date} if date else {}), **fields}


def contract(name="PT", **fields):
    return event("PreExistingTermsListed", agreement=name, **fields)


def period(end):
    return event("CompanyRatePeriodSet", end=end)


def ended(date, name="PT"):
    return event("RtoServiceEnded", date, agreement=name)


def billed(ledger, month, **options):
    return [row.amount for row in ledger.report("rto charges", month=month, **options)]
