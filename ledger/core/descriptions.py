"""What each field of an event or of a report's row means, read from its class's docstring.

>>> class Payment:
...     '''Cash reached a payee.
...
...     Fields:
...         amount: The payee received this much.
...             A negative amount is a refund.
...     '''
>>> about(Payment)
'Cash reached a payee.'
>>> meaning(Payment, "amount")
'The payee received this much. A negative amount is a refund.'

A class inherits the descriptions of its bases, and a field that it does not describe has the one in
`COMMON`. The manual's reference, `--help`, the portal's forms, templates and the OpenAPI document
all read them here. Nothing is parsed until it is asked for, so no command starts more slowly.
"""

import inspect
import re
from functools import cache
from typing import Any

_HEADING = "\n\nFields:\n"
_ENTRY = re.compile(r"^    (\w+): (.*(?:\n     .*)*)", re.MULTILINE)

# Fields that mean the same wherever they stand.
COMMON = {
    "agreement": "This names the customer's agreement with the RTO.",
    "annual_rr": "The upgrade has this annual revenue requirement (RR).",
    "benefits": "Each row gives one zone's benefit from the upgrade.",
    "case": "The row is for this case. The ledger as it stands is the case `base`.",
    "circuit": "The upgrade is on this circuit. Upgrades on one circuit count as one in the test "
    "for a small upgrade.",
    "clause": "The figure rests on this clause of the tariff.",
    "credits_paid": "The party has paid this much in credits to others.",
    "credits_received": "The party has received this much in credits.",
    "customer": "This names the transmission customer.",
    "days_0_30": "This much is unpaid up to 30 days after the end of its month.",
    "days_31_60": "This much is 31 to 60 days old.",
    "days_61_90": "This much is 61 to 90 days old.",
    "days_91_365": "This much is 91 to 365 days old.",
    "over_365": "This much is more than 365 days old.",
    "discount_rate_percent": "Future amounts are discounted at this annual rate.",
    "estimate": "It is true if the row is an estimate, and false if it has already happened.",
    "model": "The factors came from the network model of this name.",
    "model_sha256": "The model's file has this SHA-256 digest.",
    "owner": "This names the transmission owner.",
    "party": "This names the party: a sponsor, a customer or an owner.",
    "path": "This names the transmission path.",
    "payable": "These credits have fallen due from the party and are unpaid. A negative amount is "
    "an overpayment.",
    "payee": "This party receives the credit.",
    "payer": "This party pays the credit. It is blank if the credit comes from point-to-point "
    "revenue, or repays a generator's advance.",
    "pod": "Power leaves the grid at this point of delivery.",
    "por": "Power enters the grid at this point of receipt.",
    "receivable": "These credits have fallen due to the party and are unpaid. A negative amount is "
    "an overpayment.",
    "resource": "This names the designated resource, a generator that serves network load.",
    "revision": "Earlier releases counted restatements here. It changes nothing now.",
    "roll_in_unpaid": "This much of an owner's payment for a roll-in is owed and unpaid.",
    "rolled_in": "The owner repays this much when the upgrade is rolled into general rates.",
    "service": "This names the transmission service, or the request for it.",
    "study": "This names the aggregate study.",
    "upgrade": "This names the upgrade.",
    "written_off": "This much is left unrecovered when crediting ends.",
}


def about(declared: type) -> str:
    """Its own docstring, without the fields."""
    return _docstring(declared).partition(_HEADING)[0]


def summary(declared: type) -> str:
    """Its docstring's first paragraph, on one line."""
    return " ".join(about(declared).partition("\n\n")[0].split())


def meaning(declared: type, field: str) -> str:
    """Empty if the field has no description. `from_` is described as `from`."""
    name = field.rstrip("_")
    described = (own_meanings(base).get(name) for base in declared.__mro__)
    return next(filter(None, described), COMMON.get(name, ""))


@cache
def own_meanings(declared: type) -> dict[str, str]:
    entries = _ENTRY.findall(_docstring(declared).partition(_HEADING)[2])
    return {name: " ".join(text.split()) for name, text in entries}


def describe_schema(schema: dict[str, Any], declared: type) -> None:
    """Put the descriptions into the class's JSON Schema."""
    schema["description"] = about(declared)
    for name, field in schema["properties"].items():
        if text := meaning(declared, name):
            field["description"] = text


def _docstring(declared: type) -> str:
    return inspect.cleandoc(declared.__doc__ or "")
