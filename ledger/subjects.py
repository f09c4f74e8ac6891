"""Every subject, listed once. A subject has the same name wherever it has a part:

    ledger/NAME/events            what can happen
    ledger/NAME/aggregates        the state that results
    ledger/NAME/checks            what may be posted, in a table named CHECKS
    ledger/NAME/rules             pure arithmetic; `rules.constants` has its parameters, and
                                  `rules.readings` its Readings
    ledger/NAME/opening           the events that a new ledger starts with
    projections/NAME              its reports
    projections/NAME/tariff       its charges on the bill, as a `Tariff`
    commands/catalog/NAME.py      their names, for the command line, Python and the web
    tests/NAME

A subject has only the parts that it needs. The shared packages reach them through `parts`, and
never import one by name.
"""

from importlib import import_module
from types import ModuleType

SUBJECTS = (
    "access",
    "approval",
    "atc",
    "audit",
    "bank",
    "cost_allocation",
    "crediting",
    "cutover",
    "factors",
    "forecast",
    "general_ledger",
    "imbalance",
    "interest",
    "invoicing",
    "parameters",
    "readings",
    "rto",
    "statements",
    "subledger",
)
# What hands crediting the costs that it does not work out itself.
COSTS = "ledger.cost_allocation.costs:AllocatedCosts"
# What tells posting the legal names and aliases of parties.
OTHER_NAMES = "ledger.invoicing.aggregates:other_names"
# What tells posting which payers have no account.
OUTSIDE_PAYERS = "ledger.crediting.outside_payers:set_outside_payers_apart"
# What tells posting that a party has had an invoice.
WAS_INVOICED = "ledger.subledger.issued:was_invoiced"


def parts(pattern: str) -> list[ModuleType]:
    """One part, such as "ledger.{}.events", of every subject that has it."""
    found = []
    for name in map(pattern.format, SUBJECTS):
        try:
            found.append(import_module(name))
        except ModuleNotFoundError as error:
            # A part that is there, and lacks something that it imports, is a fault.
            if not f"{name}.".startswith(f"{error.name}."):
                raise
    return found
