"""Explaining a payout: the lines that it paid, their invoices, and the receipts that funded them.

A party may read its own explanation. So that gives another party's receipts only by their
positions, and the explanation of the whole payout gives them in full.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from ledger.bank.book import bank_book, has_statements
from ledger.core.money import to_cents
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentSent
from ledger.subledger.payouts import Payout, payouts_in
from ledger.subledger.returns import as_corrected
from ledger.subledger.rules.lines import UnpaidLine
from projections.payouts.funding import Funding, funding
from projections.payouts.sources import Sources, SpentReceipt
from projections.payouts.unpaid_lines import as_listed, unpaid_lines
from projections.report.as_of import takes_as_of
from projections.report.names import party_named
from projections.report.steps import Step, cited, lines, usd
from projections.report.table import Table
from projections.subledger.subledger import subledger_as_of

RECEIVED_FROM = "Received from "


@takes_as_of
def explain_payout(
    log: LogView,
    *,
    party: Annotated[str | None, "The sponsor or customer. Default: the whole payout."] = None,
    date: Annotated[dt.date, "The day of the payout."],
) -> Table[Step]:
    """The lines that a payout paid, the invoices and receipts that funded them, and its sums."""
    party, day = party and party_named(log, party), date.toordinal()
    title = f"Payout of {date}" + (f", for {party}" if party else "")
    if made := [payout for payout in payouts_in(log) if payout.day == day]:
        return Table(Step, (step for one in made for step in payout_steps(log, one, party)), title)
    payout, note = funding(log, day), f"No payout is dated {date}. This is what one would do."
    steps = _steps(log, payout, Sources(log, day, payout), party, {})
    return Table(Step, steps, title, notes=[note])


def payout_steps(log: LogView, payout: Payout, party: str | None) -> Iterator[Step]:
    """From the subledger on each side of its batch, so that no later rule can reword it."""
    last = log.batches.whole(payout.position)
    before, after = (subledger_as_of(log.at(at), payout.day) for at in (payout.position - 1, last))
    unpaid = unpaid_lines(before, before)
    paid = Counter(unpaid) - Counter(unpaid_lines(after, after))
    sums = of_type(log.entries_at(range(payout.position, last + 1)), PaymentSent)
    sent = {one.party: to_cents(one.amount) for _, one in sums}
    funded = Funding(unpaid, before.held, paid, sent, [])
    positions = {one.party: entry.position for entry, one in sums}
    yield from _steps(log, funded, Sources(before.log, payout.day, funded), party, positions)
    for entry, one in (pair for pair in sums if party in (None, pair[1].party)):
        now = as_corrected(log, entry)
        if (cents := to_cents(now.event.at_stake() or 0) if now else 0) != sent[one.party]:
            whose = "That sum" if party else f"The sum for {one.party}"
            told = f"{whose} was {'corrected' if now else 'reversed'} afterwards."
            yield Step("Sent", told, usd(cents), positions=(now.position,) if now else ())


def _steps(
    log: LogView, payout: Funding, sources: Sources, party: str | None, sums: dict[str, int]
) -> Iterator[Step]:
    """`sums` has the position of each party's sum."""
    if party is not None:
        yield from _own_steps(log, payout, sources, party, sums.get(party))
        return
    for payer in sorted(payout.held):
        for spent in sources.receipts_of(payer):
            told, at = _received(log, spent), (spent.entry.position,)
            yield Step(RECEIVED_FROM + payer, told, usd(spent.cents), positions=at)
    for line in as_listed(+payout.paid):
        whose = f"from {line.debtor or 'the provider'} to {line.creditor or 'the provider'}"
        yield _line_step("Paid", whose, line, payout, sources)
    for payee, cents in payout.sent.items():
        yield Step(f"To send to {payee}", "", usd(cents), positions=cited([sums.get(payee)]))


def _own_steps(
    log: LogView, payout: Funding, sources: Sources, party: str, position: int | None
) -> Iterator[Step]:
    own = sources.receipts_of(party)
    told = lines("Held for it before the payout.", *(_received(log, spent) for spent in own))
    at = cited(spent.entry.position for spent in own)
    yield Step("Its unspent cash", told, usd(payout.held[party]), positions=at)
    for line in sorted(as_listed(payout.unpaid), key=lambda line: line.creditor != party):
        if line.creditor == party:
            whose = f"from {line.debtor or 'the provider'}"
            yield _line_step("Paid to it", whose, line, payout, sources)
        elif line.debtor == party:
            whose = f"to {line.creditor or 'the provider'}"
            step = _line_step("Paid for it", whose, line, payout, sources)
            yield step._replace(result=usd(-payout.paid[line]))
    if (held := payout.held_after[party]) > 0:
        yield Step("Held", "Its own cash beyond its invoices waits for the next.", usd(-held))
    yield Step("To send", "", usd(payout.sent.get(party, 0)), positions=cited([position]))


def _line_step(name: str, whose: str, line: UnpaidLine, payout: Funding, sources: Sources) -> Step:
    unpaid, paid = payout.unpaid[line], payout.paid[line]
    part = (
        "paid in full" if paid == unpaid else f"{usd(unpaid)} was unpaid, and this much is funded"
    )
    told = [f"{line.flow.item}, {line.month}, {whose}: {part}."]
    closes = sources.closes_of(line)
    parties = line.debtor, line.creditor
    if numbers := [one.numbers[p] for one in closes for p in parties if p in one.numbers]:
        told.append(f"It is on {', '.join(numbers)}.")
    behind = sources.receipts_behind(line.debtor) if paid and line.debtor else []
    if receipts := cited(spent.entry.position for spent in behind):
        which = "receipt at position" if len(receipts) == 1 else "receipts at positions"
        told.append(f"The cash came from the {which} {', '.join(map(str, receipts))}.")
    positions = cited((one.position for one in closes), receipts)
    return Step(name, lines(*told), usd(paid), positions=positions)


def _received(log: LogView, spent: SpentReceipt) -> str:
    entry, receipt, cents = spent
    told = f"{usd(cents)} is spent of the {receipt.amount:,} received on {receipt.date}"
    told += f", for {receipt.invoice}." if receipt.invoice else "."
    book = bank_book(log) if has_statements(log) else None
    payment = book.payment_named(entry.position) if book else None
    line = book.line_of.get(payment.name) if book and payment else None
    return f"{told} The bank has it as line {line.id}." if line else told
