"""The invoices that the log does not have as sent, whatever their month."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.wording import Message, Run
from ledger.events.shapes import shape_of
from ledger.invoicing.aggregates import details_of
from ledger.invoicing.events.mail import MAILED, InvoiceSent
from ledger.store import bulk
from ledger.store.view import LogView
from ledger.subledger.issued import heads_in
from projections.report.as_of import takes_as_of
from projections.report.spellings import speller
from projections.report.table import Column, Table


class Unsent(NamedTuple):
    """Each row is one invoice or credit note.

    Fields:
        month: The document is for this month.
        number: The document has this number.
        due: Payment is due on this day.
        amount: The document is for this much.
        to: The document would go to these addresses.
    """

    month: str
    number: str
    party: str
    due: dt.date
    amount: Decimal
    to: Annotated[str | None, Column(absent="(no address)")]


@shape_of(InvoiceSent)
class _Sent:
    invoice: str


@takes_as_of
def unsent_invoices(log: LogView) -> Table[Unsent]:
    """The invoices and credit notes that were never sent, nor written for the desk to send."""
    mailed = log.history([*map(MAILED.of, log.stream_names(MAILED))])
    sent, spelt = {bulk.shaped(entry, _Sent).invoice for entry in mailed}, speller(log)
    rows = (
        Unsent(issue.month, one.number, party, issue.due, one.amount, details_of(log, party).email)
        for issue in heads_in(log)
        for one in issue.invoices
        if one.number not in sent
        for party in [spelt(one.party)]
    )
    table = Table(Unsent, rows, "Invoices not yet sent", group_by="month")
    if table:
        doubt = "One that may have been sent is here too. Use {}, which knows which those are."
        table.notes.append(Message(doubt, Run("send")))
    return table
