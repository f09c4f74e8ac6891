"""The schedule of each payment plan."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import Fault, Refused
from ledger.core.money import dollars
from ledger.core.wording import Run
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import PLAN, PaymentPlanAgreed
from ledger.subledger.opening_lines import spelt_number
from ledger.subledger.rules.account import Account
from projections.report.options import OnlyParty, today
from projections.report.table import Dollars, Table
from projections.subledger.accounts import AccountsDay
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Scope

_INTEREST = "Each instalment also bears interest at FERC's rate, which is on that month's invoice."


class Instalment(NamedTuple):
    """Each row is one instalment of one plan.

    Fields:
        invoice: The plan is for this invoice.
        instalment: The instalment has this place in the plan.
        due: The instalment is due on this day.
        principal: The instalment is for this much, before interest.
        unpaid: This much of it is unpaid.
    """

    party: str
    invoice: str
    instalment: int
    due: dt.date
    principal: Dollars
    unpaid: Dollars


def plans(log: LogView, *, as_of: AccountsDay = None, party: OnlyParty = None) -> Table[Instalment]:
    """Each payment plan's instalments, with their due dates and what is unpaid of them."""
    day, scope = as_of.toordinal() if as_of else today(), Scope.of(log, None, party)
    accounts = subledger_as_of(log, day, scope).accounts if log.stream_names(PLAN) else {}
    rows = [row for name, account in accounts.items() for row in _instalments(name, account)]
    title = f"Payment plans as of {date_of(day)}"
    return Table(Instalment, rows, title, group_by="party", notes=[_INTEREST] if rows else [])


def schedule_of(log: LogView, entries: Sequence[Entry]) -> Table[Instalment]:
    """Of the plans among events that `log` is trying. One that would spread nothing is refused."""
    rows, faults = list[Instalment](), []
    for entry, plan in of_type(entries, PaymentPlanAgreed):
        accounts = subledger_as_of(log, entry.day).accounts.items()
        every = (row for name, account in accounts for row in _instalments(name, account))
        rows += (own := [row for row in every if row.invoice == spelt_number(log, plan.invoice)])
        if not own:
            problem = f"Nothing is unpaid of {plan.invoice} on {plan.date}."
            remedy = "Check the number and the date. " + Run("aging by-invoice") + " shows what is."
            faults.append(Fault(entry.row, "invoice", problem, remedy))
    if faults:
        raise Refused(faults)
    return Table(Instalment, rows, "The plan’s instalments", notes=[_INTEREST])


def _instalments(party: str, account: Account) -> Iterator[Instalment]:
    for plan in account.plans:
        unpaid = account.unpaid_of(plan)
        for number, (due, cents) in enumerate(zip(plan.due_days, plan.principals, strict=True), 1):
            left = dollars(unpaid[number])
            yield Instalment(party, plan.invoice, number, date_of(due), dollars(cents), left)
