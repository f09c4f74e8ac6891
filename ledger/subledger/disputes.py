"""The disputes that stand, each with the lines of the invoice that it contests.

Birch's invoice has 10,000 on Elm and 5,000 on Oak, and Birch disputes Oak. That *holds back* 5,000
of its account, which is then not overdue, and the Oak line, which no payout then pays. If Oak's
sponsor disputes its credit note, nothing is held back, since the sponsor owes nothing.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import NEVER, Day, month_of
from ledger.core.money import split, to_cents
from ledger.core.names import folded
from ledger.crediting.events import STATED, CreditAdjusted
from ledger.cutover.old_books import cutover_day
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import ALL
from ledger.subledger.events.close import INVOICES
from ledger.subledger.events.disputes import DISPUTES, DisputeClosed, InvoiceDisputed
from ledger.subledger.issued import invoice_numbered, lines_of
from ledger.subledger.opening_lines import OpeningLine, old_invoices, spelt_number
from ledger.subledger.returns import as_corrected, named_in
from ledger.subledger.rules.entries import Disputed
from ledger.subledger.rules.lines import Flow, UnpaidLine, charge_name
from ledger.subledger.rules.numbers import number_key


class InvoicedLine(NamedTuple):
    """`cents` are below zero if the line is in favour of the invoice's party."""

    line: UnpaidLine
    cents: int
    # What a dispute may call it: its upgrade, or a charge's item and part.
    names: tuple[str, ...]


class InvoicedLines(NamedTuple):
    party: str
    day: Day
    lines: list[InvoicedLine]

    def of_item(self, item: str | None) -> list[InvoicedLine]:
        return [one for one in self.lines if not item or folded(item) in map(folded, one.names)]


class Concession(NamedTuple):
    adjustment: Entry
    lines: dict[UnpaidLine, int]


class Dispute(NamedTuple):
    """`lines` are those that it holds back, as they were invoiced. A payee's dispute has none.

    `concessions` are the adjustments that take some of those lines back while it is open.
    """

    entry: Entry
    event: InvoiceDisputed
    party: str
    lines: dict[UnpaidLine, int]
    whole_cents: int
    closing: Entry | None
    concessions: list[Concession]

    @property
    def most_cents(self) -> int:
        return min(to_cents(self.event.amount or 0) or self.whole_cents, self.whole_cents)

    @property
    def closed_on(self) -> Day:
        return self.closing.day if self.closing else NEVER + 1

    def shares(self, cents: int) -> dict[UnpaidLine, int]:
        """A sum in dispute, divided pro rata among its lines."""
        return split(cents, self.lines) if any(self.lines.values()) else {}

    def as_entry(self) -> Disputed:
        owings = frozenset(line.owing for line in self.lines)
        about = self.entry.day, self.entry.position, self.event.invoice
        conceded = sum(sum(one.lines.values()) for one in self.concessions)
        return Disputed(*about, self.most_cents, owings, self.closed_on, conceded)


@once_a_view
def disputes_in(log: LogView) -> list[Dispute]:
    """Those in force, in order of date."""
    entries = in_date_order(log.streams([DISPUTES.of(ALL)], cutover_day(log)))
    closings = {
        disputed.position: entry
        for entry, closed in of_type(entries, DisputeClosed)
        for named in named_in(log, DISPUTES, closed.dispute, entry)[:1]
        if (disputed := as_corrected(log, named))
    }
    disputes: list[Dispute] = []
    for entry, event in of_type(entries, InvoiceDisputed):
        if invoice := invoiced_lines(log, event.invoice):
            event = event.model_copy(update={"invoice": spelt_number(log, event.invoice)})
            lines, whole = _contested(invoice, event, disputes)
            closing = closings.get(entry.position)
            disputes.append(Dispute(entry, event, invoice.party, lines, whole, closing, []))
    conceded = Counter[int]()
    for dispute in disputes:
        dispute.concessions.extend(_concessions(log, dispute, conceded))
    return disputes


def _concessions(log: LogView, dispute: Dispute, conceded: Counter[int]) -> Iterator[Concession]:
    """`conceded` has the cents of each adjustment, by position, that other disputes have used."""
    left = dispute.shares(dispute.most_cents)
    streams = {STATED.of(line.flow.item) for line in left if not line.is_charge}
    adjustments = log.streams(
        streams, max(dispute.entry.day, cutover_day(log) + 1), dispute.closed_on
    )
    for entry, event in of_type(in_date_order(adjustments), CreditAdjusted):
        known_at = max(entry.position, dispute.entry.place)
        # It is only a correction of its month, if that was closed before both were posted.
        closed_at = log.first_positions(INVOICES).get(month_of(entry.day).label, known_at)
        if event.arises_from or closed_at < known_at:
            continue
        flow, lines = [*map(folded, (event.upgrade, event.payer or "", event.payee))], {}
        for line in (line for line in left if [*map(folded, line.flow)] == flow):
            unused = line.signed(-to_cents(event.amount)) - conceded[entry.position]
            if (cents := min(left[line], unused)) > 0:
                lines[line], left[line] = cents, left[line] - cents
                conceded[entry.position] += cents
        if lines:
            yield Concession(entry, lines)


def _contested(
    invoice: InvoicedLines, event: InvoiceDisputed, earlier: list[Dispute]
) -> tuple[dict[UnpaidLine, int], int]:
    """The lines that the party owes and does not dispute already, and the whole sum at issue."""
    named = invoice.of_item(event.item)
    owed = {one.line: one.cents for one in named if one.cents > 0}
    if not owed or sum(one.cents for one in invoice.lines) <= 0:
        return {}, abs(sum(one.cents for one in named))
    for other in earlier:
        is_open = other.event.invoice == event.invoice and other.closed_on > event.day()
        for line, cents in other.shares(other.most_cents).items() if is_open else ():
            if line in owed:
                owed[line] = max(0, owed[line] - cents)
    return owed, sum(owed.values())


@once_a_view
def invoiced_lines(log: LogView, number: str) -> InvoicedLines | None:
    """None if there is no such invoice."""
    if old := old_invoices(log).get(number_key(number)):
        unpaid = [_old_line(line) for line in old if not line.is_paid_ahead]
        return InvoicedLines(old[0].invoiced_party, cutover_day(log), unpaid)
    if (issued := invoice_numbered(log, number)) is None:
        return None
    party, (close,) = issued.invoice.party, log.streams([INVOICES.of(issued.issue.month)])

    def lines() -> Iterator[InvoicedLine]:
        for month, upgrade, payer, payee, cents in lines_of(close, None, folded(party), folded):
            line = UnpaidLine(month, Flow(upgrade, payer, payee), is_refund=cents < 0)
            yield InvoicedLine(
                line, cents if folded(payer) == folded(party) else -cents, (upgrade,)
            )
        for one in issued.invoice.charges:
            parties = (one.payer, party) if one.payer else (party, one.payee)
            flow = Flow(charge_name(one.part, one.item, one.code), *parties)
            line = UnpaidLine(one.month, flow, (one.amount < 0) != bool(one.payer), is_charge=True)
            yield InvoicedLine(line, to_cents(one.amount), (one.item or one.part, one.part))

    return InvoicedLines(party, issued.issue.day(), list(lines()))


def _old_line(old: OpeningLine) -> InvoicedLine:
    line = UnpaidLine(old.month, old.flow, is_refund=old.cents < 0, is_charge=old.is_charge)
    return InvoicedLine(line, old.invoiced_cents, old.names)
