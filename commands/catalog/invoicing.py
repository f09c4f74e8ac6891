"""Invoices, cash and a customer's bill. The actions of the desk's month are in `month`."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal

from commands.catalog import Command, Report, Target, link, link_by
from commands.catalog.action import Action
from commands.catalog.crediting import CREDIT_LINE
from commands.catalog.topics import CASH
from ledger.core.wording import Message, Option
from ledger.events.batch import BAD_DEBT
from ledger.events.fields import Kind


def _invoice(row: Any) -> Target:
    return "invoice", {"party": row.party, "month": str(row.date)[:7]}


class Reissue(Action, name="reissue", handler="commands.actions.reissue:reissue"):
    """Issue an invoice again with today's names and addresses. Its number and lines stay.

    From then on it is printed and mailed with those details, and marked as reissued.
    """

    heading, title = "Reissue an invoice", "Reissue the invoice of {party} for {month}"
    examples = ("reissue A --month 2009-01",)
    arguments = ("party",)
    moves_balances = False

    party: Annotated[str, "The party whose invoice it is."]
    month: Annotated[str, Kind("month"), "The month of the invoice."]


class BadDebt(Action, name=BAD_DEBT, handler="commands.actions.month:bad_debt"):
    """Give up on what a party has left unpaid, and say who bears the loss.

    From that day the sum is not overdue. The next close takes it off the party's account, and
    reversing its reference undoes it.
    """

    heading, title = "Record a bad debt", "Record a bad debt of {party} on {day}"
    examples = (
        'bad-debt A --date 2009-06-15 --borne-by payees --reason "Bankrupt" --dry-run',
        'bad-debt A --invoice INV-000001 --amount 25 --borne-by provider --reason "Wire fee"',
    )
    arguments = ("party",)
    has_lines = True
    line_type = "projections.payouts.bad_debt:Loss"

    party: Annotated[str, "The party that will not pay."]
    borne_by: Annotated[
        Literal["payees", "provider"],
        "The payees lose their credits, or the provider pays them in the party's place.",
    ]
    reason: Annotated[str, Kind("text"), "Why, for the auditor. No party sees it."]
    date: Annotated[dt.date | None, "The day from which it holds. Default: today."] = None
    invoice: Annotated[str | None, "Only this invoice. Default: all that are unpaid."] = None
    amount: Annotated[Decimal | None, Kind("money"), "Only this much, oldest first."] = None

    def conflicts(self) -> Iterator[str]:
        if self.amount is not None and self.amount <= 0:
            yield Message("A bad debt is above zero. Check {}.", Option("amount"))
        if not self.reason.strip():
            yield Message("Say why, with {}.", Option("reason"))


ENTRIES = [
    BadDebt,
    Reissue,
    Command("invoice", "commands.cli.invoice:invoice"),
    Command("payouts", "commands.cli.treasury:payouts"),
    Report(
        "accounts",
        "projections.subledger.accounts:accounts",
        "--as-of 2009-06-30",
        "party",
        title="Who owes what, and who is overdue",
        topic=CASH,
        of_accounts=True,
        links={
            "owed": link("explain accounts", "party"),
            "overdue": link("explain accounts", "party"),
        },
    ),
    Report(
        "invoices register",
        "projections.invoicing.invoice:register",
        "--month 2009-01",
        "party",
        title="Invoices and credit notes",
        topic=CASH,
        links={"number": _invoice},
    ),
    Report(
        "invoices unsent",
        "projections.invoicing.unsent:unsent_invoices",
        "",
        title="Invoices not yet sent",
        topic=CASH,
    ),
    Report(
        "invoice",
        "projections.invoicing.invoice:invoice",
        "A --month 2009-01",
        "party",
        ("party",),
        title="The lines of an invoice",
        topic=CASH,
        links={"amount": link_by("projections.invoicing.invoice:explanation_of")},
    ),
    Report(
        "invoices",
        "projections.invoicing.invoices:invoices",
        "--month 2009-01 --by-payee",
        "party",
        title="Credits invoiced",
        topic=CASH,
        links={"amount": CREDIT_LINE},
    ),
    Report(
        "payouts",
        "projections.payouts.transfers:payouts",
        "--date 2009-02-24",
        "party",
        title="Sums paid out",
        topic=CASH,
        links={"amount": link("explain payout", "party", "date")},
    ),
    Report(
        "payouts register",
        "projections.payouts.register:payouts_register",
        "--as-of 2009-06-30",
        title="Payouts, each with its file for treasury",
        topic=CASH,
    ),
    Report(
        "plans",
        "projections.subledger.plans:plans",
        "--as-of 2009-06-30",
        "party",
        title="Payment plans",
        topic=CASH,
    ),
    Report(
        "disputes",
        "projections.subledger.disputes:disputes",
        "--as-of 2009-06-30",
        "party",
        title="Disputes",
        topic=CASH,
        links={"held_back": link("explain accounts", "party")},
    ),
    Report(
        "aging by-invoice",
        "projections.subledger.invoice_aging:aging_by_invoice",
        "--as-of 2009-06-30",
        "party",
        title="Unpaid invoices by days since due",
        topic=CASH,
        of_accounts=True,
        links={"unpaid": link("explain accounts", "party")},
    ),
    Report(
        "aging by-party",
        "projections.subledger.aging:aging_by_party",
        "--as-of 2009-06-30",
        "party",
        title="Unpaid credits by age, for each party",
        topic=CASH,
        of_accounts=True,
    ),
    Report(
        "aging",
        "projections.subledger.aging:aging",
        "--as-of 2009-06-30",
        "party",
        title="Unpaid credits by age, line by line",
        topic=CASH,
        of_accounts=True,
    ),
    Report(
        "unpaid",
        "projections.subledger.unpaid:unpaid",
        "--as-of 2009-06-30",
        "party",
        title="Who owes whom",
        topic=CASH,
        of_accounts=True,
    ),
    Report(
        "resettlement by-party",
        "projections.invoicing.resettlement:resettlement_by_party",
        "--from 2009-01",
        "party",
        title="Corrections to bill, for each party",
        topic=CASH,
    ),
    Report(
        "resettlement",
        "projections.invoicing.resettlement:resettlement",
        "--from 2009-01",
        "party",
        title="Corrections to bill, line by line",
        topic=CASH,
        links={"recomputed": CREDIT_LINE},
    ),
    Command("aging", "commands.cli.by_party:aging"),
    Command("resettlement", "commands.cli.by_party:resettlement"),
    Command("bill", "commands.cli.bill:bill"),
    Report(
        "bill",
        "projections.invoicing.bill:bill",
        "A --month 2009-11",
        "customer",
        ("customer",),
        title="A customer’s month, as now known",
        topic=CASH,
    ),
    # Crediting works the line out, and invoicing adds how it was billed.
    Report(
        "explain credit",
        "projections.invoicing.explanation:explain_credit",
        "--upgrade U1 --month 2009-03 --payer A --payee PS1",
        "party",
    ),
    Report(
        "explain invoice",
        "projections.invoicing.explanation:explain_invoice",
        "--party A --month 2009-01",
        "party",
    ),
    Report(
        "explain accounts",
        "projections.subledger.explanation:explain_accounts",
        "--party A --as-of 2009-06-30",
        "party",
    ),
    Report(
        "explain payout",
        "projections.payouts.explanation:explain_payout",
        "--party PS1 --date 2009-02-24",
        "party",
    ),
]
