"""Explaining one party's part in a payout: its cash, the lines paid to and for it, and its sum."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from ledger.core.money import to_cents
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentSent
from ledger.subledger.payouts import Payout, payouts_in
from ledger.subledger.returns import as_corrected
from projections.payouts.funding import Funding, funding
from projections.payouts.unpaid_lines import as_listed, unpaid_lines
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.options import TheParty
from projections.report.steps import Step, usd
from projections.report.table import Table
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Scope


@takes_as_of
def explain_payout(
    log: LogView,
    *,
    party: TheParty,
    date: Annotated[dt.date, "The day of the payout."],
) -> Table[Step]:
    """What a payout paid to and for a party, and the sum that it left to send."""
    party, day, title = party_named(log, party), date.toordinal(), f"Payout of {date}, for "
    if made := [payout for payout in payouts_in(log) if payout.day == day]:
        steps = (step for payout in made for step in _as_posted(log, payout, party))
        return Table(Step, steps, title + party)
    note = f"No payout is dated {date}. This is what one would do."
    return Table(Step, _steps(funding(log, day), party), title + party, notes=[note])


def _as_posted(log: LogView, payout: Payout, party: str) -> Iterator[Step]:
    """From the subledger on each side of its batch, so that no later rule can reword it."""
    last = log.batches.whole(payout.position)
    before, after = (
        subledger_as_of(log.at(position), payout.day, Scope(party=party))
        for position in (payout.position - 1, last)
    )
    unpaid = unpaid_lines(before, before)
    paid = Counter(unpaid) - Counter(unpaid_lines(after, after))
    sums = of_type(log.entries_at(range(payout.position, last + 1)), PaymentSent)
    own = [(entry, to_cents(sent.amount)) for entry, sent in sums if sent.party == party]
    sent = {party: sum(cents for _, cents in own)}
    yield from _steps(Funding(unpaid, before.held, paid, sent, []), party)
    for entry, cents in own:
        now = as_corrected(log, entry)
        if (now_cents := to_cents(now.event.at_stake() or 0) if now else 0) != cents:
            told = f"That sum was {'corrected' if now else 'reversed'} afterwards."
            yield Step("Sent", told, usd(now_cents), positions=(now.position,) if now else ())


def _steps(payout: Funding, party: str) -> Iterator[Step]:
    yield Step("Its unspent cash", "Held for it before the payout.", usd(payout.held[party]))
    for line in sorted(as_listed(payout.unpaid), key=lambda line: line.creditor != party):
        unpaid, paid = payout.unpaid[line], payout.paid[line]
        part = (
            "paid in full"
            if paid == unpaid
            else f"{usd(unpaid)} was unpaid, and this much is funded"
        )
        what = f"{line.flow.item}, {line.month}"
        if line.creditor == party:
            told = f"{what}, from {line.debtor or 'the provider'}: {part}."
            yield Step("Paid to it", told, usd(paid))
        elif line.debtor == party:
            told = f"{what}, to {line.creditor or 'the provider'}: {part}."
            yield Step("Paid for it", told, usd(-paid))
    if (held := payout.held_after[party]) > 0:
        yield Step("Held", "Its own cash beyond its invoices waits for the next.", usd(-held))
    yield Step("To send", "", usd(payout.sent.get(party, 0)))
