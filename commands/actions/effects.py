"""What a batch does to the figures: the balances that it moves, and any overpayment."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from operator import attrgetter
from typing import Any

from commands.actions.receipt import Receipt
from ledger.core.answers import Answers
from ledger.core.days import Day, date_of, month_of
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import CannotSettle, Fault, LedgerError, MissingRate
from ledger.core.streams import Stale, made_stale_by
from ledger.cutover.events import OPENING
from ledger.cutover.old_books import cutover_day
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.general_ledger.events import BOOKED
from ledger.interest.aggregates import rates_in
from ledger.posting.application import LedgerApplication
from ledger.posting.request import Request
from ledger.store.entry import Entry
from ledger.store.view import LogView
from ledger.subledger.cancellations import bad_debts_in
from ledger.subledger.events.cash import PaymentPlanAgreed, PaymentReceived, PaymentSent, PayoutMade
from ledger.subledger.events.disputes import DisputeClosed, InvoiceDisputed
from projections.crediting.differences import Difference, compare, differences, figures
from projections.crediting.overpayments import overpayments, unchecked
from projections.report.options import today
from projections.report.table import Table
from projections.settlement.checkpoints import check_readable
from projections.settlement.inputs import Market

# Each takes a settlement of its own.
_MOST_PRICED = 5
# For a batch that is only priced, and never posted.
TRIAL = Request("trial", Answers(accept=frozenset(DoubtKind)), typed=True)


def posted(ledger: LedgerApplication, receipt: Receipt) -> Receipt:
    if not receipt.entries:
        return receipt
    after = LogView(ledger, receipt.entries[-1].position, cache="read")
    receipt = _with_booked_months(after.at(receipt.entries[0].position - 2), after, receipt)
    return _with_overpayments(after, receipt)


def tried(log: LogView, receipt: Receipt, *, with_moves: bool) -> Receipt:
    check_readable(log)
    after = log.trying(receipt.entries)
    receipt = _with_booked_months(log, after, receipt)
    return _with_overpayments(after, _with_moves(log, after, receipt) if with_moves else receipt)


def instalments(log: LogView, entries: list[Entry]) -> Table[Any] | None:
    """Only the subledger knows what a plan would spread, so a plan is judged here."""
    if PaymentPlanAgreed.type_name not in set(map(attrgetter("type"), entries)):
        return None
    from projections.subledger.plans import schedule_of

    return schedule_of(log.trying(entries), entries)


def opening_totals(log: LogView, entries: list[Entry]) -> Table[Any] | None:
    if not any(map(OPENING.holds, set(map(attrgetter("stream"), entries)))):
        return None
    from projections.cutover.totals import control_totals

    return control_totals(log.trying(entries))


def disputes(log: LogView, entries: list[Entry]) -> list[str]:
    """So is a dispute, by what is unpaid. It gives a note on whom each keeps waiting."""
    types = {InvoiceDisputed.type_name, DisputeClosed.type_name}
    if types.isdisjoint(map(attrgetter("type"), entries)):
        return []
    from projections.subledger.disputes import dispute_notes

    return dispute_notes(log, entries)


def with_stakes(ledger: LedgerApplication, view: LogView, faults: list[Fault]) -> list[Fault]:
    """What a withdrawn event puts at stake is the credits that its reversal would take back."""
    found = [*faults]
    priced = [(at, f) for at, f in enumerate(faults) if isinstance(f, Doubt) and f.about]
    for at, doubt in priced[:_MOST_PRICED]:
        trial = Draft()
        trial.add_as(EventReversed, doubt.source, {"reverses": doubt.about, "reason": "A trial"})
        with suppress(LedgerError):
            after = view.trying(ledger.check(trial, view, TRIAL).entries)
            old, day = view.entry(doubt.about), Market(view).day
            # Later, other credits may have made up for these.
            ended = old.event.matters()[1] - 1 if old else day
            moves = differences(view, after, date_of(min(day, month_of(min(day, ended)).stop - 1)))
            lost = (
                -move.change for move in moves if move.figure == "receivable" and move.change < 0
            )
            found[at] = doubt.costing(sum(lost, Decimal(0)))
    return found


def _with_booked_months(before: LogView, after: LogView, receipt: Receipt) -> Receipt:
    # Until a month is booked, a posting starts sooner without the general ledger.
    if not before.more_streams_than(BOOKED, 0):
        return receipt
    from projections.general_ledger.changes import carried_forward

    warnings = carried_forward(before, after, receipt.entries)
    return replace(receipt, warnings=receipt.warnings + warnings)


def _with_overpayments(after: LogView, receipt: Receipt) -> Receipt:
    """The batch may be stored already, so no failure here may look like a refusal."""
    types = set(map(attrgetter("type"), receipt.entries))
    # A payout pays nothing but what was invoiced.
    if PayoutMade.type_name in types:
        return receipt
    try:
        warnings, notes = overpayments(after, receipt.entries)
        if PaymentSent.type_name in types:
            from projections.subledger.accounts import excess_refunds

            warnings += excess_refunds(after, receipt.entries)
        if PaymentReceived.type_name in types and bad_debts_in(after):
            from projections.subledger.accounts import paid_after_a_bad_debt

            warnings += paid_after_a_bad_debt(after, receipt.entries)
    except LedgerError as error:
        warnings, notes = unchecked(str(error).rstrip("."))
    return replace(receipt, warnings=receipt.warnings + warnings, notes=receipt.notes + notes)


def _with_moves(before: LogView, after: LogView, receipt: Receipt) -> Receipt:
    market = Market(after)
    latest = max([market.day, *(entry.day for entry in receipt.entries)])
    rated = rates_in(before).last_day
    # A quarter that gets its first rate is shown to its end, or the rate would move nothing.
    latest = market.rates.last_day if market.rates.last_day > rated else latest
    day = date_of(max(market.day, min(latest, market.rates.last_day)))
    if cutover_day(before) < market.cutover:
        # Those of the cut-over day are the ones that the old books can confirm.
        day = date_of(market.cutover)
    try:
        title = f"Balances that would move, as of {day}"
        if rated < day.toordinal() <= market.rates.last_day:
            title = f"Balances that would move, from {date_of(rated)} (the last rate) to {day}"
            sides = Market(before, date_of(rated)), Market(after, day)
            moved = compare(*(figures(side, set(side.upgrades)) for side in sides))
        else:
            moved = differences(before, after, day)
    except CannotSettle as error:
        return _without_moves(receipt, Market(after, day), error)
    receipt = replace(receipt, moves=Table(Difference, moved, title, group_by="upgrade"))
    return _past_the_last_rate(receipt, market.rates.last_day)


def _past_the_last_rate(receipt: Receipt, rated: Day) -> Receipt:
    """Balances stop at the last rate, so an empty table would not mean that none moves."""
    later = [entry for entry in receipt.entries if entry.day > rated]
    days = [entry.day for entry in later if Stale.CREDITS in made_stale_by(entry.stream)]
    if not days:
        return receipt
    # A quarter that has not begun has no rate to enter.
    begun = range(rated + 1, min(max(days), today()) + 1)
    quarters = list(dict.fromkeys(month_of(day).quarter for day in begun))
    told = f"What this does to the balances after {date_of(rated)} cannot be shown yet. "
    if not quarters:
        warning = told + f"{month_of(rated + 1).quarter} has not begun, and has no interest rate."
    else:
        told += f"It needs the rates of {quarters[0]} to {quarters[-1]}. " if quarters[1:] else ""
        warning = told + str(MissingRate(quarters[0]))
    warnings = [*receipt.warnings, warning]
    return replace(receipt, moves=receipt.moves or None, warnings=warnings, missing_rates=quarters)


def _without_moves(receipt: Receipt, after: Market, error: CannotSettle) -> Receipt:
    """The batch may be the very one that brings what the ledger lacks."""
    try:
        figures(after, set(after.upgrades))
    except CannotSettle as still:
        why = "The balances cannot be shown. " + str(still)
        missing = [still.quarter] if isinstance(still, MissingRate) else []
        return replace(receipt, warnings=[*receipt.warnings, why], missing_rates=missing)
    why = f"There are no balances to compare with: {error.lack} until this batch is posted."
    return replace(receipt, warnings=[*receipt.warnings, why])
