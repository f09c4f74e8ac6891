"""A refund to a sponsor beyond what it has yet to recover is probably a slip.

Heron advanced 1,000,000, has earned 18,000 and has been repaid 135,000, so it has 883,000 to
recover. A refund of the whole advance is 117,000 too much. Only a settlement knows that, so the
doubt is raised here and not by a check. If it is accepted, that sum falls due from Heron.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ledger.core.days import Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.core.errors import CannotSettle, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.events import UpgradeFunded
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.settlement import Settlement
from ledger.cutover.old_books import cutover_day
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle


def refund_doubts(log: LogView, entries: Sequence[Entry]) -> Iterator[Doubt]:
    """`entries` are about to be posted."""
    refunds = [pair for pair in of_type(entries, UpgradeFunded) if (pair[1].amount or 0) < 0]
    after = log.trying(entries) if refunds else log
    for entry, refund in (pair for pair in refunds if pair[0].day > cutover_day(after)):
        sponsor, cents = str(refund.sponsor), -to_cents(refund.amount or 0)
        # Without a rate it cannot be told yet. Any excess falls due all the same.
        with suppress(CannotSettle):
            account = _account(after, refund.upgrade, sponsor, entry.day)
            # Cash that was paid ahead has been recovered too.
            recovered = account._replace(due=max(account.due, account.received))
            if excess := min(cents, recovered.excess):
                cause = (
                    f"On {refund.date}, {quoted(sponsor)} has {dollars(cents - excess):,} left to "
                    f"recover on {quoted(refund.upgrade)}. The refund is {dollars(excess):,} more."
                )
                if (ahead := excess - account.excess) > 0:
                    cause += (
                        f" Of that, {dollars(ahead):,} was paid ahead of its credits. It will "
                        "stand as overpaid, and no line of an invoice will ask for it."
                    )
                kind, accepting = DoubtKind.IMPLAUSIBLE, "posts it, and the sponsor owes the excess"
                yield Doubt(
                    kind, entry.row, "amount", cause, dollars(excess), [skipping(kind)], accepting
                )


def _account(log: LogView, upgrade: str, sponsor: str, day: Day) -> Totals:
    """At the close of a day, before any excess is taken back."""

    def finish(settlement: Settlement) -> Totals:
        months = journal_through(settlement, day).months
        if months and sponsor in months[0].overrefunded:
            return months[0].overrefunded[sponsor].account
        return settlement.totals().get(sponsor, Totals())

    market = Market(log, date_of(day))
    return settle(market, market.select(upgrade, None)[0], day - 1, finish).get(upgrade, Totals())
