"""Closing a month."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.month import Close
from commands.memory import give_back_memory
from ledger.core.days import month_end
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, counted
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.core.wording import Message, Run
from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.events import CreditAdjusted
from ledger.events.draft import Draft
from ledger.posting.far_ahead import horizon
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.events.close import GapsAnswered, InvoicesIssued, MonthClosed
from projections.invoicing.bad_debts import corrected_bad_debts
from projections.invoicing.closing import Closing, closing
from projections.invoicing.correction_interest import correction_interest
from projections.invoicing.invoice import issued_table
from projections.invoicing.invoices import invoice_table
from projections.invoicing.own_lines import as_adjustments
from projections.report.options import month_range, today
from projections.subledger.subledger import prepare_subledger

_NO_ISSUER = "These invoices name no issuer. An IssuerSet puts yours on those of later closes."
_OWN_BOOKS = Message(
    "These are a sponsor's own books, in which no month is closed or invoiced. {} shows what is "
    "due and what was received.",
    Run("variance"),
)


def close_month(command: Close, door: Door) -> Receipt:
    """The receipt's `lines` are the rows that `invoices` will show."""
    receipt = door.post(command, lambda log: _plan(log, command))
    if command.catch_up and receipt.entries and not command.dry_run:
        # It changed the old months, and the next command should not wait for their snapshot.
        give_back_memory()
        prepare_subledger(door.ledger.view_at())
    issued = issued_table(issue for _, issue in of_type(receipt.entries, InvoicesIssued))
    return replace(receipt, invoices=issued)


def _plan(log: LogView, command: Close) -> Plan:
    if is_own_books(log):
        raise LedgerError(_OWN_BOOKS)
    source = Source(f"close {command.month}")
    day = min(month_end(command.month), today())
    additions = *correction_interest(log, day), *corrected_bad_debts(log, day)
    adjustments = as_adjustments(log, day, additions)
    planned = closing(
        log.trying_events(adjustments, source),
        command.month,
        catch_up=command.catch_up,
        due=command.due,
        answers=command.answers(),
        ask_again=command.ask_again,
    )
    closes, issues = planned.closes, planned.issues
    draft = Draft(warnings=planned.warnings, notes=[*planned.account_ends])
    if closes and command.due and command.due.toordinal() > horizon():
        cause = f"The invoices would be due on {command.due}, which is more than a year from now."
        draft.doubts.append(Doubt(DoubtKind.FUTURE, Source(f"close {command.month}"), "due", cause))
    draft.doubts += planned.gaps.doubts
    if closes and adjustments:
        # They come first, so that the invoices' own position has all that they bill.
        draft.events += ((source, adjustment) for adjustment in adjustments)
        draft.notes += _notes_on(adjustments)
    for close, issue in tracked("Closing", zip(closes, issues, strict=True), len(closes)):
        lines = [
            {"month": m, "upgrade": u, "payer": payer or None, "payee": payee, "amount": amount}
            for m, u, payer, payee, cents in close.lines
            for amount in [str(dollars(cents))]
        ]
        source = Source(f"close {close.month}")
        draft.add_as(MonthClosed, source, {"month": close.month, "lines": lines}, heavy="lines")
        draft.events.append((source, issue))
    if answers := tuple(planned.gaps.answers):
        answered = GapsAnswered(month=closes[-1].month, gaps=answers)
        draft.events.append((Source(f"close {answered.month}"), answered))
    if any(issue.invoices and not issue.issuer for issue in issues):
        draft.notes.append(_NO_ISSUER)
    months = [close.month for close in closes] or [command.month]
    title = f"Invoices of {month_range(months)}, by payer"
    table = invoice_table(closes if command.with_lines else [], issues, title)
    return Plan(draft, table, _summary(planned, command))


def _notes_on(adjustments: list[CreditAdjusted]) -> Iterator[str]:
    count = Counter(adjustment.arises_from for adjustment in adjustments)
    if lines := count["interest"]:
        yield f"It adds interest on {counted(lines, 'corrected line')}, each as an adjustment."
    if lines := count["corrected_bad_debt"]:
        yield f"It adjusts {counted(lines, 'line')} of bad debts, to follow their corrections."


def _summary(planned: Closing, command: Close) -> str:
    months = [close.month for close in planned.closes]
    if not months:
        return f"Every month through {command.month} is closed already."
    several = f"{len(months):,} months, " if len(months) > 1 else ""
    lines = sum(len(close.lines) for close in planned.closes)
    cents = sum(line[-1] for close in planned.closes for line in close.lines)
    invoices = sum(len(issue.invoices) for issue in planned.issues)
    return (
        f"{'Would close' if command.dry_run else 'Closed'} {several}{month_range(months)}: "
        f"{counted(lines, 'invoice line')} for credits, {dollars(cents):,} in all, on "
        f"{counted(invoices, 'invoice')}."
    )
