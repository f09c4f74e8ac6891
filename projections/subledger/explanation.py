"""Explaining a party's account: each entry, what it settled, what is left, and its interest."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.core.days import date_of, month_end
from ledger.cutover.old_books import starts_later
from ledger.interest.aggregates import rates_in
from ledger.store.view import LogView
from ledger.subledger.rules import readings
from ledger.subledger.rules.account import WITH_NEXT_INVOICE, Account, Application, OpenItem
from ledger.subledger.rules.entries import (
    AccountEntry,
    Bill,
    Cancelled,
    DirectCash,
    Disputed,
    DisputeEnded,
    Kind,
    Receipt,
    Returned,
    SumSent,
)
from ledger.subledger.rules.replay import AccountReplay
from projections.report.options import TheParty, month_range, today
from projections.report.steps import Step, cited, days, usd
from projections.report.table import Table
from projections.settlement.tariffs import ChargeKey
from projections.subledger.accounts import AccountsDay, earning_replays
from projections.subledger.bridge import net_by_party
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.window import Scope

_RULE_8 = "18 CFR 35.19a"


def explain_accounts(log: LogView, *, party: TheParty, as_of: AccountsDay = None) -> Table[Step]:
    """A party's account: each invoice and payment, and what is unpaid of which."""
    day, scope = as_of.toordinal() if as_of else today(), Scope.of(log, None, party)
    party, subledger = scope.party or party, subledger_as_of(log, day, scope)
    replay = AccountReplay(subledger.history().get(party, ()))
    entries = list(replay.ahead)
    account = replay.through(day)
    steps = [step for entry in entries for step in _entry_steps(entry, account)]
    sums = f"{usd(account.invoiced)} invoiced − {usd(account.received)} received"
    steps.append(Step("Owed", f"{sums} + {usd(account.paid_out)} paid out", usd(account.owed)))
    if account.to_cancel:
        steps.append(Step("To cancel", "Its next invoice takes this off.", usd(account.to_cancel)))
    steps += _unpaid_steps(account.items)
    undisputed = ", and is not in dispute" if account.disputed else ""
    told = f"What is unpaid after its due date{undisputed}."
    steps.append(Step("Overdue", told, usd(account.overdue)))
    title = f"Account of {party} as of {date_of(day)}"
    return Table(
        Step, steps, title, notes=starts_later(log, day) or [_by_its_lines(subledger, party)]
    )


def interest_steps(log: LogView, key: ChargeKey) -> Iterator[Step]:
    """The days behind a line of late interest, or of a plan's interest, as now known."""
    if (replay := earning_replays(log, key.party).get(key.party)) is None:
        return
    replay.through(month_end(key.month))
    earned = replay.interest.of(key.month)
    spans, reading = earned.late_spans, readings.LATE_INTEREST.wording_of(readings.FERC)
    if key.part == Kind.PLAN_INTEREST:
        due = (one for one in earned.instalments if one.invoice == key.item)
        spans, reading = [span for one in due for span in one.spans], ""
    for span in spans:
        earning, count = span.earning(rates_in(log)), span.last - span.first + 1
        rate = earning.rate
        yield Step(
            f"Interest, {days(span.first, span.last + 1)}",
            f"{usd(span.cents)} × {count} days × {rate.factor:f} ÷ {rate.divisor}",
            usd(earning.cents),
            _RULE_8,
            reading,
            cited([rate.position]),
        )


def _entry_steps(entry: AccountEntry, account: Account) -> Iterator[Step]:
    on = f"On {date_of(entry.day)}"
    match entry:
        case Bill(brought_forward=positions) if positions:
            name = f"{entry.number}, brought forward" if entry.number else "Brought forward"
            months = month_range(sorted({owing.month for owing in entry.parts}))
            told = f"Unpaid at the cut-over, {date_of(entry.day)}, for {months}."
            yield Step(name, told, usd(entry.cents), positions=positions)
        case Bill():
            name = entry.number or "Credit lines, with no number"
            applied = (one for one in account.applications if one.item.invoice != entry.number)
            credit = [one for one in applied if entry.number and one.source.invoice == entry.number]
            yield Step(name, f"Dated {date_of(entry.day)}.{_settled(credit)}", usd(entry.cents))
        case Receipt():
            named = f", for {' and '.join(entry.invoices)}" if entry.invoices else ""
            own = [one for one in account.applications if one.source.position == entry.position]
            told = f"{on}{named}.{_settled(one for one in own if one.cents > 0)}"
            name = "Cash brought forward" if entry.is_brought_forward else "Received"
            yield Step(name, told, usd(-entry.cents), positions=(entry.position,))
        case SumSent():
            yield Step("Paid out", f"{on}.", usd(entry.cents), positions=(entry.position,))
        case DirectCash():
            told = f"{on}. Credits paid from payer to payee, as far as they are invoiced."
            if entry.received_cents:
                yield Step("Received", told, usd(-entry.received_cents))
            if entry.paid_out_cents:
                yield Step("Paid out", told, usd(entry.paid_out_cents))
        case Returned(payment=payment):
            what, sign = ("receipt", 1) if isinstance(payment, Receipt) else ("sum sent", -1)
            told = f"{on}, the bank gave back the {what} of {date_of(payment.day)}."
            positions = payment.position, entry.position
            yield Step("Returned", told, usd(sign * payment.cents), positions=positions)
        case Disputed():
            told = f"{on}, {usd(account.disputes[entry.position].cents)} of {entry.invoice}."
            yield Step("Disputed", told, "", positions=(entry.position,))
        case Cancelled():
            own = [one for one in account.applications if one.source.position == entry.position]
            told = f"{on}.{_settled(own)} The invoice of {date_of(entry.billed_on)} has the credit."
            yield Step("No longer asked for", told, "", positions=(entry.position,))
        case DisputeEnded():
            yield Step("Dispute closed", f"{on}.", "", positions=(entry.dispute, entry.position))


def _settled(applications: Iterable[Application]) -> str:
    by_invoice = Counter[str]()
    for application in applications:
        by_invoice[_name(application.item)] += application.cents
    parts = ", ".join(f"{usd(cents)} of {name}" for name, cents in by_invoice.items())
    return f" It settled {parts}." if parts else ""


def _unpaid_steps(items: Iterable[OpenItem]) -> Iterator[Step]:
    unpaid = Counter[tuple[str, int]]()
    for item in items:
        unpaid[_name(item), item.due] += item.cents
    for (name, due), cents in unpaid.items():
        when = "with its next invoice" if due == WITH_NEXT_INVOICE else f"on {date_of(due)}"
        yield Step(f"Unpaid of {name}", f"Due {when}.", usd(cents))


def _name(item: OpenItem) -> str:
    if not item.owing.month:
        return "what it was paid too much"
    instalment = f"instalment {item.instalment} of " if item.instalment else ""
    return instalment + (item.invoice or "credit lines")


def _by_its_lines(subledger: Subledger, party: str) -> str:
    credits = net_by_party(subledger.credit_lines)[party]
    others, held = net_by_party(subledger.charge_lines)[party], subledger.held[party]
    return (
        f"By its lines, it owes the same: {usd(credits)} of credits that are invoiced and unpaid "
        f"+ {usd(others)} of other lines − {usd(held)} of cash held "
        f"= {usd(credits + others - held)}."
    )
