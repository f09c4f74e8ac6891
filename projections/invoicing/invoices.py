"""The credit lines that the closes issued."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, month_end, month_named
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.crediting.aggregates.stated import providers_lines
from ledger.crediting.rules.model import Line
from ledger.cutover.old_books import starts_later
from ledger.store.view import LogView
from ledger.subledger.events.close import InvoicesIssued
from ledger.subledger.issued import (
    IssueHead,
    heads_in,
    issues_in,
)
from ledger.subledger.rules.lines import Flow
from projections.crediting.credits import Payer
from projections.report.options import (
    FromMonth,
    OneMonth,
    OnlyParty,
    OnlyUpgrade,
    ToMonth,
    check_order,
    first_and_last,
    month_range,
)
from projections.report.table import Column, Dollars, Table
from projections.subledger.window import Close, Scope, closes

ClosedBy = Annotated[dt.date | None, "Leave out the closes of months that ended later."]


class Invoiced(NamedTuple):
    """Each row is one credit that a close invoiced.

    Fields:
        invoice: The close of this month issued the line.
        month: The line is for this month.
        kind: The line is the month's own `credit`, or a `resettlement` of an earlier month.
        amount: This much was invoiced.
        number: The line is on the payer's invoice of this number. In a report by payee it is the
            payee's invoice, and in a report for one party it is that party's.
    """

    invoice: str
    month: Annotated[str, Column("For month")]
    upgrade: str
    payer: Payer
    payee: str
    kind: str
    amount: Dollars
    number: Annotated[str | None, Column(optional=True)] = None


def by_month(lines: Iterable[Line]) -> dict[str, Counter[Flow]]:
    months: dict[str, Counter[Flow]] = defaultdict(Counter)
    for month, upgrade, payer, payee, cents in lines:
        months[month][Flow(upgrade, payer, payee)] += cents
    return months


def invoice_table(
    closed: Iterable[Close],
    issues: Iterable[InvoicesIssued | IssueHead],
    title: str,
    by: str = "payer",
    only: str | None = None,
) -> Table[Invoiced]:
    numbers = {(issue.month, one.party): one.number for issue in issues for one in issue.invoices}
    rows = [
        Invoiced(invoice, month, upgrade, payer or None, payee, kind, dollars(cents), number)
        for invoice, _, lines in closed
        for month, upgrade, payer, payee, cents in lines
        for kind in ["credit" if month == invoice else "resettlement"]
        for number in [numbers.get((invoice, only or (payer if by == "payer" else payee)))]
    ]
    party = attrgetter(by)
    rows.sort(key=lambda row: (party(row) is None, party(row)))
    return Table(Invoiced, rows, title, group_by=by)


def invoices(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    by_payee: Annotated[bool, "Show what each payee is to receive instead."] = False,
    as_of: ClosedBy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Invoiced]:
    """The credit lines that each close invoiced, by payer or by payee. They never change."""
    first, last = period(month, from_, to, as_of)
    scope = Scope.of(log, upgrade, party)
    closed = closes(log, scope, first, last)
    by = "payee" if by_payee else "payer"
    months = [close.month for close in closed]
    title = f"Invoices{of_months(months)}, by {by}"
    table = invoice_table(closed, heads_in(log, first, last), title, by, scope.party)
    table.providers_lines = providers_lines(log)
    if not closed:
        table.notes.append(none_closed(log, month))
    elif issues_in(log).keys() & months:
        table.notes.append("These are credit lines. " + Run("invoice") + " gives whole invoices.")
    return table


def of_months(months: list[str]) -> str:
    return f" of {month_range(months)}" if months else ""


def none_closed(log: LogView, month: str | None) -> str:
    if month and (in_old_books := starts_later(log, month_named(month).first)):
        return in_old_books[0]
    problem = f"{month} is not closed." if month else "No month of this period is closed."
    return Message("{} {} issues its invoices.", problem, Run("close", month or "MONTH"))


def period(
    month: str | None, from_: str | None, to: str | None, as_of: dt.date | None
) -> tuple[Day, Day]:
    from_, to = first_and_last(month, from_, to)
    first, last = month_named(from_).first if from_ else ALWAYS, month_end(to) if to else NEVER
    check_order(first, last)
    return first, min(last, as_of.toordinal() if as_of else NEVER)
