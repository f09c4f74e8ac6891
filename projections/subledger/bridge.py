"""From the credits that a party has unpaid to what it owes the provider.

`aging` counts lines and `accounts` counts invoices, so their figures differ. Alder has 33,000 of
January unpaid and is owed 3,000, February's 30,000 is not yet invoiced, and it has paid 10,000:

    unpaid credits − not yet invoiced + other unpaid lines − cash held = owed
    60,000         − 30,000           + 0                  − 10,000    = 20,000
"""

from collections import Counter
from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import NamedTuple

from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines
from projections.subledger.subledger import Subledger


class Bridge(NamedTuple):
    """Each is in cents, and is net of what is owed to the party.

    `advances` were paid directly beyond all that is due. They lower `credits`, with no invoice.
    """

    credits: int
    not_invoiced: int
    advances: int
    other_lines: int
    held: int
    owed: int


def net_by_party(
    flows: Mapping[Flow, OpenLines],
    cents_of: Callable[[OpenLines], int] = attrgetter("invoiced_cents"),
) -> Counter[str]:
    """What each party owes on some flows, less what it is owed on them."""
    net = Counter[str]()
    for flow, lines in flows.items():
        net[flow.payer] += (cents := cents_of(lines))
        net[flow.payee] -= cents
    del net[PROVIDER]
    return net


def bridges(subledger: Subledger) -> dict[str, Bridge]:
    credits = net_by_party(subledger.accrued_lines, attrgetter("owed_cents"))
    invoiced, others = net_by_party(subledger.credit_lines), net_by_party(subledger.charge_lines)
    advances = net_by_party(subledger.accrued_lines, attrgetter("advance"))
    owed = Counter({party: account.owed for party, account in subledger.accounts.items()})
    return {
        party: Bridge(
            credits[party],
            credits[party] + advances[party] - invoiced[party],
            advances[party],
            others[party],
            subledger.held[party],
            owed[party],
        )
        for party in credits.keys() | owed.keys()
        if subledger.scope.party in (None, party)
    }
