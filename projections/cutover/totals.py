"""Control totals: what was brought forward, added up as the old books add it up.

The old books have a schedule of balances by upgrade, and a list of who owes and is owed. If each
total here equals theirs, no row was lost, doubled or mistyped on its way in.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, NEVER, date_of
from ledger.core.errors import CannotSettle, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.rules.model import NETWORK
from ledger.crediting.rules.net_rr import later_uses
from ledger.crediting.rules.opening import StatedAccount
from ledger.cutover.events import BalanceBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day, starts_later, stated_accounts
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.opening_lines import opening_lines
from projections.report.table import Column, Table
from projections.settlement.inputs import Market

# By name, the cents of each of its rows.
_Rows = dict[str, list[int]]
_TIE = (
    "Each total should equal the one in the old books. What a party owes is net of what it is owed."
)


class ControlTotal(NamedTuple):
    """Each row adds up some of the events that were brought forward.

    Fields:
        sum_of: This says what is added up.
        name: The sum is for this upgrade, charge or party. It is blank for the total of those.
        rows: This many events are in the sum.
        amount: They come to this much.
    """

    sum_of: str
    name: Annotated[str | None, Column(absent="Total")]
    rows: int
    amount: Decimal


def control_totals(
    log: LogView, *, as_of: Annotated[dt.date | None, "Leave out a later cut-over."] = None
) -> Table[ControlTotal]:
    """The balances and unpaid sums that were brought forward, to tie to the old books."""
    title = "Totals to tie to the old books"
    if not brought_forward(log):
        return Table(ControlTotal, [], title, notes=["Nothing was brought forward."])
    if notes := starts_later(log, as_of.toordinal() if as_of else NEVER):
        return Table(ControlTotal, [], title, notes=notes)
    rows = [row for figure, sums in _figures(log).items() for row in _totals(figure, sums)]
    title += f", at the close of {date_of(cutover_day(log))}"
    return Table(
        ControlTotal, rows, title, group_by="sum_of", notes=[_TIE], warnings=_customers_at_zero(log)
    )


def _customers_at_zero(log: LogView) -> list[str]:
    """The totals tie even if the old books kept no balance for their network customers."""
    market, warnings = Market(log, date_of(cutover_day(log))), []
    live = [name for name, terms in sorted(market.upgrades.items()) if terms.is_live(market.day)]
    try:
        loading = market.services(live, NEVER)
    except CannotSettle:
        # The totals need no response factor, and the preview names one that is missing.
        return []
    for name, services in loading.items():
        stated = stated_accounts(log, name)
        users = {
            service.customer
            for service, _ in later_uses(market.upgrades[name], services)
            if service.kind == NETWORK and service.first <= market.day
        }
        if lacking := sorted(
            one for one in users if stated.get(one, StatedAccount()).balance is None
        ):
            warnings.append(
                f"On {quoted(name)}, no balance is given for {', '.join(map(quoted, lacking))}. A "
                "network customer with none starts at zero, and recovers none of the credits that "
                "it paid before."
            )
    return warnings


def _figures(log: LogView) -> dict[str, _Rows]:
    balances, credits, ahead, charges, held, owed = (
        defaultdict[str, list[int]](list) for _ in range(6)
    )
    for _, row in of_type(brought_forward(log), BalanceBroughtForward):
        balances[row.upgrade].append(to_cents(row.balance))
    for line in opening_lines(log, ALWAYS, NEVER):
        item, payer, _ = line.flow
        if line.is_cash_held:
            held[payer].append(-line.cents)
        elif line.is_paid_ahead:
            ahead[item].append(-line.cents)
        else:
            (charges if line.is_charge else credits)[item].append(line.cents)
        for party, cents in line.owed_by_party():
            owed[party].append(cents)
    return {
        "balances": balances,
        "unpaid credits": credits,
        "credits paid ahead": ahead,
        "unpaid charges": charges,
        "cash held": held,
        "what parties owe": {party: own for party, own in owed.items() if sum(own) > 0},
        "what parties are owed": {
            p: [-one for one in own] for p, own in owed.items() if sum(own) < 0
        },
    }


def _totals(figure: str, sums: _Rows) -> Iterator[ControlTotal]:
    for name, own in sorted(sums.items()):
        yield ControlTotal(figure, name, len(own), dollars(sum(own)))
    if every := [cents for own in sums.values() for cents in own]:
        yield ControlTotal(figure, None, len(every), dollars(sum(every)))
