"""Settling one month of one upgrade with the journal open."""

import datetime as dt
from typing import NamedTuple

from ledger.core.days import NEVER, date_of, month_named
from ledger.core.errors import LedgerError, quoted
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.settlement import Settlement
from ledger.crediting.rules.stated import Booked
from ledger.cutover.old_books import require_started
from ledger.store.view import LogView
from projections.crediting.explain.wording import funded_upgrade
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle


class SettledMonth(NamedTuple):
    """`accounts` stand as they did once the month's credits had fallen due.

    What a long-term firm service's credits add to its customer's room is not yet in them.
    """

    market: Market
    upgrade: Upgrade
    due: MonthDue
    accounts: dict[str, Totals]
    stated: list[Booked]


def settle_month(log: LogView, upgrade: str, label: str, as_of: dt.date | None) -> SettledMonth:
    month = month_named(label)
    market = Market(log, min(as_of or dt.date.max, date_of(month.stop - 1)))
    require_started(log, month.first)
    terms = funded_upgrade(market, upgrade)

    def finish(settlement: Settlement) -> SettledMonth | None:
        # An adjustment may come after the end date, and so after the month's own credits.
        journal = journal_through(settlement, min(market.day, max(terms.ends, month.first - 1)))
        closed = {party: closing.before for party, closing in journal.closings.items()}
        accounts = closed or settlement.totals()
        for movement in journal.movements:
            if movement.is_firm_credit:
                account = accounts[movement.party]
                accounts[movement.party] = account._replace(billed=account.billed - movement.cents)
        later = journal_through(settlement, market.day).months
        stated = [booked for due in (*journal.months, *later) for booked in due.stated]
        if not (dues := journal.months or later):
            return None
        return SettledMonth(market, terms, dues[-1], accounts, stated)

    found = settle(market, [upgrade], min(month.first - 1, market.day), finish)[upgrade]
    if found is None and terms.abandoned < month.stop:
        raise LedgerError(f"{quoted(upgrade)} was abandoned on {date_of(terms.abandoned)}.")
    if found is None:
        until = "" if terms.ends == NEVER else f" until {date_of(terms.ends)}"
        raise LedgerError(
            f"Nothing had fallen due on {quoted(upgrade)} for {label} by {date_of(market.day)}. "
            f"It earns credits from {date_of(terms.live_from)}{until}, and "
            "a month's fall due on its last day."
        )
    return found
