"""The lower level of the subledger: folding lines and payments into each flow's `OpenLines`.

A flow is what one payer owes one payee, on an upgrade or for a charge. Upgrades fold apart from
each other, and all the charges fold together. Each fold also gives its `totals` for the accounts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, months
from ledger.core.money import to_cents
from ledger.crediting.events import PAYMENTS, CreditPaid
from ledger.crediting.rules.model import Line
from ledger.cutover.old_books import cutover_day
from ledger.events.batch import PAYOUT
from ledger.events.shapes import shape_of
from ledger.store import bulk
from ledger.store.entry import damaged
from ledger.store.view import LogView, once_a_view
from ledger.subledger.cancellations import cancellations_in
from ledger.subledger.issued import IssueHead, heads_in, unnumbered_months
from ledger.subledger.opening_lines import opening_lines
from ledger.subledger.payouts import PaidOut, payouts_in
from ledger.subledger.returns import taken_back
from ledger.subledger.rules.lines import (
    PROVIDER,
    Flow,
    LineApplication,
    OpenLines,
    Route,
    charge_name,
)
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.subledger.totals import Figure, Tally
from projections.subledger.window import Window, due_day

# What happens to a flow, in the order that it does on one day.
_STEPS = (
    OpenLines.invoice,
    OpenLines.fall_due,
    OpenLines.pay_directly,
    OpenLines.give_back,
    OpenLines.pay_out,
)
_INVOICE, _FALL_DUE, _PAY_DIRECTLY, _GIVE_BACK, _PAY_OUT = range(len(_STEPS))
_SETTLE_INVOICES = Route.DIRECT, Route.NAMED
# Day, step, month, cents, payer and payee. It is a plain tuple because a market has millions.
_Movement = tuple[Day, int, str, int, str, str]
# By upgrade or charge.
_Movements = dict[str, list[_Movement]]


class Folded(NamedTuple):
    """The flows that are open at the end of a window, and the totals of the days in it."""

    lines: dict[Flow, OpenLines]
    tally: Tally

    def add(self, other: "Folded") -> None:
        self.lines.update(other.lines)
        self.tally.merge(other.tally)


@shape_of(CreditPaid)
class _Paid:
    """Amounts are stored with two decimals."""

    payee: str
    amount: str
    payer: str = PROVIDER
    for_month: str = ""


def joined(parts: Iterable[Folded]) -> Folded:
    whole = Folded({}, Tally())
    for part in parts:
        whole.add(part)
    return whole


def fold_credits(window: Window, opening: Mapping[Flow, OpenLines], accruing: Day) -> Folded:
    """Credits of months with no invoice count through the day `accruing`."""
    tally, movements = Tally(), _credit_movements(window, accruing)
    tally_billed(tally, window)
    flows = _opened(window, {flow: one for flow, one in opening.items() if window.has(flow.item)})
    lines: dict[Flow, OpenLines] = {}
    paid_on = window.upgrades(Market(window.log, date_of(NEVER)))
    for upgrade in sorted({*flows, *movements, *paid_on}):
        own = [*movements.pop(upgrade, ()), *_payments(window, upgrade, tally)]
        _tally_uninvoiced(tally, own)
        folded = _fold(flows.pop(upgrade, {}), own)
        if window.first > ALWAYS and any(one.is_overdrawn for one in folded.values()):
            # Cash that is given back reopens the months paid last, which lie before the window.
            whole = replace(window, first=ALWAYS, only=frozenset([upgrade]), packed_closes=None)
            own = _credit_movements(whole, accruing)[upgrade]
            folded = _fold({}, [*own, *_payments(whole, upgrade, Tally())])
        lines |= _closed(upgrade, folded, window.first, tally)
    return Folded(lines, tally)


def fold_charges(
    window: Window, opening: Mapping[Flow, OpenLines], issues: Iterable[IssueHead] | None = None
) -> Folded:
    """A charge that one party owes another is on two invoices, and is taken from the payer's."""
    log, spelt = window.log, speller(window.log)
    movements: _Movements = defaultdict(list)
    _add_opening(movements, window, of_charges=True)
    for issue in heads_in(log, window.since, window.last) if issues is None else issues:
        day = issue.day()
        for invoice in issue.invoices:
            for line in (line for line in invoice.charges if not line.payer):
                parties = spelt(invoice.party), spelt(line.payee)
                movement = day, _INVOICE, line.month, to_cents(line.amount), *parties
                movements[charge_name(line.part, line.item, line.code)].append(movement)
    paid_out = [paid for payout in payouts_in(log) for paid in payout.charges]
    _add_paid_out(movements, window, paid_out + [t.line for t in taken_back(log) if t.is_charge])
    _cancel_in_their_own_months(movements, window, of_charges=True)
    flows, party, folded = _opened(window, opening), window.scope.party, Folded({}, Tally())
    for charge in sorted({*flows, *movements}):
        own = [one for one in movements[charge] if party in (None, *one[-2:])]
        lines = _fold(flows[charge], own)
        folded.lines.update(_closed(charge, lines, window.first, folded.tally))
    return folded


@once_a_view
def applications_on(log: LogView, upgrade: str) -> dict[Flow, list[LineApplication]]:
    """All the cash that has reached an upgrade's lines, in order of date."""
    window = Window(log, only=frozenset([upgrade]))
    own = _credit_movements(window, month_end(max(window.closed)))[upgrade]
    flows = _fold({}, [*own, *_payments(window, upgrade, Tally())])
    return {Flow(upgrade, *parties): lines.applications for parties, lines in flows.items()}


def tally_billed(tally: Tally, window: Window) -> None:
    """The corrections in each close, and all the lines of one that has no invoices."""
    spelt, unnumbered = speller(window.log), set(unnumbered_months(window.log))
    for close in window.closes:
        day, stated = month_end(close.month), "" if close.month in unnumbered else close.month
        for month, _, payer, payee, cents in close.lines:
            if month != stated:
                tally.add(Figure.BILLED, spelt(payer), day, month, cents)
                tally.add(Figure.BILLED, spelt(payee), day, month, -cents)


# One upgrade's or charge's flows, by payer and payee.
_Flows = dict[tuple[str, str], OpenLines]


def _opened(window: Window, opening: Mapping[Flow, OpenLines]) -> dict[str, _Flows]:
    flows: dict[str, _Flows] = defaultdict(dict)
    for (item, payer, payee), lines in opening.items():
        if window.scope.party in (None, payer, payee):
            flows[item][payer, payee] = lines.brought_forward()
    return flows


def _fold(opening: _Flows, movements: list[_Movement]) -> _Flows:
    flows = defaultdict(OpenLines, opening)
    movements.sort()
    for day, step, month, cents, payer, payee in movements:
        _STEPS[step](flows[payer, payee], day, month, cents)
    return flows


def _closed(item: str, flows: _Flows, first: Day, tally: Tally) -> dict[Flow, OpenLines]:
    """Tally the cash that was applied from `first` on, and give the flows that are still open."""
    paid, received, still_open = Figure.PAID_DIRECTLY, Figure.RECEIVED_DIRECTLY, {}
    for (payer, payee), lines in flows.items():
        from_payouts = 0
        for day, month, cents, route in lines.applications:
            if day < first:
                continue
            if route in _SETTLE_INVOICES:
                tally.add(paid, payer, day, month if route is Route.NAMED else "", cents)
                tally.add(received, payee, day, "", cents)
            elif route is Route.PAYOUT:
                from_payouts += cents
            else:
                tally.add(Figure.PAID_UNINVOICED, payer, day, "", cents)
                tally.add(Figure.PAID_UNINVOICED, payee, day, "", -cents)
        if from_payouts:
            tally.add(Figure.FROM_PAYOUTS, payee, ALWAYS, "", from_payouts)
            tally.add(Figure.FROM_PAYOUTS, payer, ALWAYS, "", -from_payouts)
        if lines.is_open:
            lines.applications, lines.is_overdrawn = [], False
            still_open[Flow(item, payer, payee)] = lines
    return still_open


def _credit_movements(window: Window, accruing: Day) -> _Movements:
    """All but the payments. A party that was spelt anew is on old lines under its old spelling."""
    spelt = speller(window.log)
    movements: _Movements = defaultdict(list)
    _add_opening(movements, window, of_charges=False)
    for close in (*window.closes, *map(window.own_part, window.closing)):
        day = month_end(close.month)
        for month, upgrade, payer, payee, cents in close.lines:
            movements[upgrade].append((day, _INVOICE, month, cents, spelt(payer), spelt(payee)))
    _cancel_in_their_own_months(movements, window, of_charges=False)
    market = Market(window.log, date_of(min(accruing, window.last)))
    for month, upgrade, payer, payee, cents in _uninvoiced(window, market):
        day = due_day(market, month, upgrade)
        movements[upgrade].append((day, _FALL_DUE, month, cents, payer, payee))
    returned = (one.line for one in taken_back(window.log) if not one.is_charge)
    _add_paid_out(movements, window, (line for line in returned if window.has(line.flow.item)))
    return movements


def _add_opening(movements: _Movements, window: Window, *, of_charges: bool) -> None:
    day = cutover_day(window.log)
    for line in opening_lines(window.log, window.first, window.last):
        item, *parties = line.flow
        if line.is_charge != of_charges or line.is_cash_held:
            continue
        if window.scope.party in (None, *parties) and (of_charges or window.has(item)):
            ahead = _PAY_DIRECTLY, "", -line.cents
            step = ahead if line.is_paid_ahead else (_INVOICE, line.month, line.cents)
            movements[item].append((day, *step, line.flow.payer, line.flow.payee))


def _cancel_in_their_own_months(movements: _Movements, window: Window, *, of_charges: bool) -> None:
    """A close bills a cancellation with its own month's lines. It is taken out of those."""
    spelt = speller(window.log)
    for one in cancellations_in(window.log):
        if one.month not in window.closed or not window.first <= one.billed_on <= window.last:
            continue
        taken_out = (change._replace(cents=-change.cents) for change in one.as_billed())
        for is_charge, (item, payer, payee), month, cents in (*one.cancelled(), *taken_out):
            day, parties = one.billed_on, (spelt(payer), spelt(payee))
            is_wanted = is_charge == of_charges and (is_charge or window.has(item))
            if is_wanted and window.scope.party in (None, *parties):
                key = day, _INVOICE, month, *parties
                for same in [m for m in movements[item] if (*m[:3], *m[4:]) == key]:
                    movements[item].remove(same)
                    cents += same[3]
                movements[item].append((day, _INVOICE, month, cents, *parties))


def _uninvoiced(window: Window, market: Market) -> list[Line]:
    """The credits of the open months through the market's day. With none, nothing is replayed."""
    firsts = [market.upgrades[name].first_due for name in window.upgrades(market)]
    span = months(max(window.since, min(firsts, default=NEVER)), market.day + 1)
    if not (left_open := [month for month in span if month.label not in window.closed]):
        return []
    due, _ = window.due(left_open[0].first, min(left_open[-1].stop - 1, market.day))
    return [line for line in due if line[0] not in window.closed]


def _tally_uninvoiced(tally: Tally, movements: Iterable[_Movement]) -> None:
    for day, step, month, cents, payer, payee in movements:
        if step == _FALL_DUE:
            tally.add(Figure.ALL_UNINVOICED, PROVIDER, day, month, cents)
            tally.add(Figure.UNINVOICED, payer, day, month, cents)
            tally.add(Figure.UNINVOICED, payee, day, month, cents)
            signed = Figure.UNINVOICED_NET if payer else Figure.UNINVOICED_BY_PROVIDER
            tally.add(signed, payer, day, month, cents)
            tally.add(signed, payee, day, month, -cents)


def _paid_on(log: LogView, upgrade: str, first: Day, last: Day) -> list[tuple[Day, int, _Paid]]:
    return [*bulk.shapes(log, PAYMENTS.of(upgrade), CreditPaid, _Paid, first, last)]


_kept_paid_on = once_a_view(_paid_on)


def _payments(window: Window, upgrade: str, tally: Tally) -> Iterator[_Movement]:
    log, party = window.log, window.scope.party
    is_from_payout = _payout_test(log)
    read = _kept_paid_on if window.shares_its_reading else _paid_on
    for day, position, paid in read(log, upgrade, window.since, window.last):
        if party is not None and party not in (paid.payer, paid.payee):
            continue
        try:
            cents = int(paid.amount.replace(".", ""))
        except ValueError:
            raise damaged(position) from None
        if is_from_payout(position):
            yield day, _PAY_OUT, paid.for_month, cents, paid.payer, paid.payee
            continue
        if paid.payer == PROVIDER:
            tally.add(Figure.PAID_BY_PROVIDER, PROVIDER, day, "", cents)
        step = _PAY_DIRECTLY if cents > 0 else _GIVE_BACK
        yield day, step, paid.for_month, abs(cents), paid.payer, paid.payee


def _add_paid_out(movements: _Movements, window: Window, applied: Iterable[PaidOut]) -> None:
    spelt = speller(window.log)
    for day, (item, payer, payee), month, cents in applied:
        parties = spelt(payer), spelt(payee)
        if window.since <= day <= window.last and window.scope.party in (None, *parties):
            movements[item].append((day, _PAY_OUT, month, cents, *parties))


@once_a_view
def _payout_test(log: LogView) -> Callable[[int], bool]:
    return log.batches.has_origin(PAYOUT)
