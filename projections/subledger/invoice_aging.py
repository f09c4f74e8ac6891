"""Unpaid invoices by the days since they were due.

An invoice that is due on 20 March is not yet due on that day, and is one day overdue on the 21st.
Each instalment of a plan has its own row.
"""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from ledger.cutover.old_books import starts_later
from ledger.store.view import LogView
from ledger.subledger.rules.account import WITH_NEXT_INVOICE
from projections.report.options import OnlyParty, today
from projections.report.table import Column, Dollars, Table
from projections.subledger.accounts import AccountsDay
from projections.subledger.aging import AGES_DAYS
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Scope

_COLUMNS_DAYS = (0, *AGES_DAYS)


class InvoiceAged(NamedTuple):
    """Each row is one unpaid invoice or instalment. Ages count from the due date.

    Fields:
        invoice: The invoice has this number. What a party was paid too much has none until the next
            close.
        instalment: The row is for this instalment of a payment plan.
        due: Payment is due on this day. It is blank until there is an invoice.
        not_yet_due: This much is not yet due.
        days_1_30: This much is 1 to 30 days overdue.
        unpaid: This much is unpaid in all.
        disputed: This part of what is unpaid is in dispute, and has no age.
    """

    party: str
    invoice: Annotated[str | None, Column(absent="(none)")]
    instalment: Annotated[int | None, Column(optional=True)]
    due: Annotated[dt.date | None, Column(absent="next invoice")]
    not_yet_due: Dollars
    days_1_30: Annotated[Decimal, Column("1-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    unpaid: Dollars
    disputed: Annotated[Decimal, Column(total=True, optional=True)]


def aging_by_invoice(
    log: LogView, *, as_of: AccountsDay = None, party: OnlyParty = None
) -> Table[InvoiceAged]:
    """What is unpaid of each invoice, by days since its due date."""
    day, rows = as_of.toordinal() if as_of else today(), []
    for name, account in subledger_as_of(log, day, Scope.of(log, None, party)).accounts.items():
        unpaid, disputed = (Counter[tuple[str | None, int, Day]]() for _ in range(2))
        for item in account.items:
            unpaid[item.invoice, item.instalment, item.due] += item.cents
            if account.is_held(item):
                disputed[item.invoice, item.instalment, item.due] += item.cents
        for (invoice, instalment, due), cents in unpaid.items():
            held = disputed[invoice, instalment, due]
            by_age = [0] * (len(_COLUMNS_DAYS) + 1)
            by_age[bisect_left(_COLUMNS_DAYS, day - due)] = cents - held
            date = None if due == WITH_NEXT_INVOICE else date_of(due)
            amounts = map(dollars, (*by_age, cents, held))
            rows.append(InvoiceAged(name, invoice, instalment or None, date, *amounts))
    title = f"Unpaid invoices as of {date_of(day)}, by days since due"
    return Table(InvoiceAged, rows, title, group_by="party", notes=starts_later(log, day))
