"""Invented events with sensible defaults, and the stored cases."""

import csv
import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
# The rates that every test's ledger starts with. They end with 2026Q3, and are never added to.
FROZEN_RATES = CASES / "frozen-rates.csv"


def case_events(name):
    path = CASES / name / "events.jsonl" if (CASES / name).is_dir() else CASES / f"{name}.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()]


def case_rows(name, report):
    return list(csv.DictReader((CASES / name / f"{report}.csv").read_text().splitlines()))


def write_jsonl(path, events):
    Path(path).write_text("".join(json.dumps(event) + "\n" for event in events))
    return str(path)


def funded(**fields):
    terms = {"annual_rr": "1200000", "in_service": "2007-01-01", "service_life_years": 40}
    payment = {"date": "2006-12-31", "sponsor": "PS1", "amount": "1000000", "rating_mw": "100"}
    if "study" in fields:
        payment = {"date": "2006-12-31"}
    return {"type": "UpgradeFunded", "upgrade": "U1", **terms, **payment, **fields}


def advance(repayment="level", **fields):
    payment = {"date": "2020-12-31", "upgrade": "G1", "sponsor": "Gen", "amount": "1000000"}
    terms = {"in_service": "2021-01-01", "repayment": repayment}
    return {"type": "UpgradeFunded", **payment, **terms, **fields}


def study(name, date, *impacts):
    """Each impact is service, customer, upgrade and MW."""
    keys = "service", "customer", "upgrade", "impact_mw"
    rows = [dict(zip(keys, impact, strict=True)) for impact in impacts]
    return {"type": "AggregateStudyClosed", "study": name, "date": date, "impacts": rows}


def network(customer="A", impact_mw=None, **fields):
    impacts = {"impacts": [{"upgrade": "U1", "impact_mw": impact_mw}]} if impact_mw else {}
    named = {"service": f"NITS-{customer}", "customer": customer, "kind": "network"}
    return {"type": "ServiceCommenced", "date": "2007-01-01", **named, **impacts, **fields}


def point_to_point(factors=None, **fields):
    rows = [{"upgrade": u, "response_factor": factor} for u, factor in (factors or {}).items()]
    named = {"service": "PTP-1", "customer": "P", "kind": "short_term_firm", "impacts": rows}
    terms = {"date": "2007-01-01", "mw": "100", "rate": "1000"}
    return {"type": "ServiceCommenced", **named, **terms, **fields}


def paid(amount, date="2007-02-15", **fields):
    payment = {"date": date, "upgrade": "U1", "payee": "PS1", "amount": amount}
    return {"type": "CreditPaid", **payment, **fields}


def adjusted(amount, date="2007-02-14", **fields):
    named = {"date": date, "upgrade": "U1", "payer": "A", "payee": "PS1", "reason": "Settled"}
    return {"type": "CreditAdjusted", **named, "amount": amount, **fields}


def advised(amount, month, **fields):
    named = {"month": month, "upgrade": "G1", "payee": "Gen", "amount": amount}
    return {"type": "CreditAdvised", **named, **fields}


def rates(percent, *years):
    quarters = [f"{year}Q{number}" for year in years for number in range(1, 5)]
    return [{"type": "InterestRateSet", "quarter": q, "rate_percent": percent} for q in quarters]


def roll_in(date, upgrade="U1"):
    return {"type": "RollIn", "date": date, "upgrade": upgrade}


def chosen(reading, choice, **fields):
    return {"type": "ReadingChosen", "reading": reading, "choice": choice, **fields}


def reversal(reverses, reason="Posted in error"):
    return {"type": "EventReversed", "reverses": reverses, "reason": reason}
