"""Uploading a desk's files, and looking at what was asked and what stands."""

from decimal import Decimal
from pathlib import Path

import pytest

from gridledger import Refused
from tests.support.events import ROOT
from tests.support.files import standing

CASES = ROOT / "tests/cases/uploads"
# What the desk says of the invented tracker's own headings, the first time.
TRACKER = {
    "words": {"Payments": "CreditPaid"},
    "columns": {"payer": "From", "payee": "To", "amount": ["$ Paid", "Cost paid"]},
}


def asked(call, *arguments, **options):
    """The faults and doubts that stop it."""
    with pytest.raises(Refused) as refusal:
        call(*arguments, **options)
    return refusal.value.faults


def kinds(faults):
    return [(getattr(fault, "kind", "fault"), fault.source.line) for fault in faults]


def sums(ledger, type_name="CreditPaid"):
    """Each day and amount in force, as ("02-15", 2500)."""
    return sorted((e["date"][5:], Decimal(e["amount"])) for e in standing(ledger, type_name))


def written(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n")
    return name
