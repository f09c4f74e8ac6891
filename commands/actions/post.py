"""Posting a batch or trying it, and the account of it that the user gets."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from commands.actions.views import readable_view
from ledger.core.days import date_of, month_of
from ledger.core.doubts import Doubt
from ledger.core.errors import CannotSettle, Fault, LedgerError, Refused
from ledger.events.draft import Draft
from ledger.events.layouts import LayoutSaved
from ledger.events.reversal import EventReversed
from ledger.interest.aggregates import rates_in
from ledger.invoicing.events.cash import PaymentSent, PayoutMade
from ledger.posting.application import Checked, LedgerApplication
from ledger.posting.layouts import layouts_in
from ledger.posting.repeats import Skipped
from ledger.store.entry import Entry
from ledger.store.view import LogView
from projections.crediting.differences import Difference, compare, differences, figures
from projections.crediting.overpayments import overpayments, unchecked
from projections.report.table import Table
from projections.settlement.checkpoints import check_readable
from projections.settlement.inputs import Market

# Each takes a settlement of its own.
_MOST_PRICED = 5


@dataclass(frozen=True)
class Receipt:
    """What a batch did, or in a dry run would do. `moves` is worked out for a dry run only.

    `lines` are the invoice lines of a close, or the payments of `pay`.
    """

    entries: list[Entry]
    skipped: list[Skipped]
    notes: list[str]
    warnings: list[str]
    created: bool = False
    dry_run: bool = False
    moves: Table[Difference] | None = None
    lines: Table[Any] | None = None

    @property
    def positions(self) -> list[int]:
        return [entry.position for entry in self.entries]


def post(
    ledger: LedgerApplication,
    draft: Draft,
    *,
    dry_run: bool = False,
    posted_by: str | None = None,
) -> Receipt:
    """The first batch creates the ledger, unless it is refused."""
    view = ledger.present_or_new()
    try:
        checked = ledger.check(draft, view)
    except Refused as refusal:
        raise Refused(_with_stakes(ledger, view, refusal.faults)) from None
    if dry_run:
        return _tried(view, checked)
    created = ledger.init()
    if checked.entries:
        checked = ledger.post_checked(checked, lambda _: draft, posted_by)
    return _posted(ledger, checked, created)


def post_derived(
    ledger: LedgerApplication,
    derive: Callable[[LogView], Draft],
    *,
    dry_run: bool = False,
    posted_by: str | None = None,
) -> Receipt:
    """Post events that are worked out from the log, with no other posting in between."""
    view = readable_view(ledger)
    # Working it out first keeps the lock short, and lets it store checkpoints.
    checked = ledger.check(derive(view), view)
    if dry_run:
        return _tried(view, checked)
    return _posted(ledger, ledger.post_checked(checked, derive, posted_by), created=False)


def _with_stakes(ledger: LedgerApplication, view: LogView, faults: list[Fault]) -> list[Fault]:
    """What a withdrawn event puts at stake is the credits that its reversal would take back."""
    found = [*faults]
    priced = [(at, f) for at, f in enumerate(faults) if isinstance(f, Doubt) and f.about]
    for at, doubt in priced[:_MOST_PRICED]:
        trial = Draft()
        trial.add_as(EventReversed, doubt.source, {"reverses": doubt.about, "reason": "A trial"})
        with suppress(LedgerError):
            after = view.trying(ledger.check(trial, view).entries)
            old, day = view.entry(doubt.about), Market(view).day
            # Later, other credits may have made up for these.
            ended = old.event.matters()[1] - 1 if old else day
            moves = differences(view, after, date_of(min(day, month_of(min(day, ended)).stop - 1)))
            lost = (
                -move.change for move in moves if move.figure == "receivable" and move.change < 0
            )
            found[at] = doubt.costing(sum(lost, Decimal(0)))
    return found


def saved_layouts(ledger: LedgerApplication) -> list[LayoutSaved]:
    """For the reading option `saved`."""
    return layouts_in(ledger.view_at()) if ledger.database.holds_ledger() else []


def _posted(ledger: LedgerApplication, checked: Checked, created: bool) -> Receipt:
    after = LogView(ledger, checked.after + len(checked.entries), cache="read")
    return _with_overpayments(after, Receipt(*checked[1:], created=created))


def _with_overpayments(after: LogView, receipt: Receipt) -> Receipt:
    """The batch may be stored already, so no failure here may look like a refusal."""
    types = {entry.type for entry in receipt.entries}
    # A payout pays nothing but what was invoiced.
    if PayoutMade.type_name in types:
        return receipt
    try:
        warnings, notes = overpayments(after, receipt.entries)
        if PaymentSent.type_name in types:
            from projections.invoicing.accounts import excess_refunds

            warnings += excess_refunds(after, receipt.entries)
    except LedgerError as error:
        warnings, notes = unchecked(str(error).rstrip("."))
    return replace(receipt, warnings=receipt.warnings + warnings, notes=receipt.notes + notes)


def _tried(view: LogView, checked: Checked) -> Receipt:
    check_readable(view)
    after = view.trying(checked.entries)
    market, warnings, moves = Market(after), [*checked.warnings], None
    latest = max([market.day, *(entry.day for entry in checked.entries)])
    rated = rates_in(view).last_day
    # A quarter that gets its first rate is shown to its end, or the rate would move nothing.
    latest = market.rates.last_day if market.rates.last_day > rated else latest
    day = date_of(max(market.day, min(latest, market.rates.last_day)))
    try:
        title = f"Balances that would move, as of {day}"
        if rated < day.toordinal() <= market.rates.last_day:
            title = f"Balances that would move, from {date_of(rated)} (the last rate) to {day}"
            sides = Market(view, date_of(rated)), Market(after, day)
            moved = compare(*(figures(side, set(side.upgrades)) for side in sides))
        else:
            moved = differences(view, after, day)
        moves = Table(Difference, moved, title, group_by="upgrade")
    except CannotSettle as error:
        warnings.append(_why_no_moves(Market(after, day), error))
    receipt = Receipt(checked.entries, checked.skipped, checked.notes, warnings, False, True, moves)
    return _with_overpayments(after, receipt)


def _why_no_moves(after: Market, error: CannotSettle) -> str:
    """The batch may be the very one that brings what the ledger lacks."""
    try:
        figures(after, set(after.upgrades))
    except CannotSettle as still:
        return f"The balances cannot be shown. {still}"
    return f"There are no balances to compare with: {error.lack} until this batch is posted."
