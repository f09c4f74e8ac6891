"""Telling whether new payments go beyond the credits due, for a bounded effort.

Comparing one payer's payments to one payee needs the upgrade's whole history. Where that is too
long, each party's totals are compared, which start from a checkpoint.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.core.days import Day, date_of, month_end, month_of
from ledger.core.errors import CannotSettle, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.crediting.events import (
    PAYMENTS,
    CreditPaid,
)
from ledger.cutover.old_books import cutover_day
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.events.close import INVOICES
from ledger.subledger.issued import closed_months, lines_of
from projections.crediting.due_and_paid import (
    ANYONE,
    Between,
    Changes,
    by_party,
    by_payer_and_payee,
    keys_of,
)
from projections.settlement.checkpoints import Cache
from projections.settlement.inputs import Market

MOST_PAYMENTS = 20_000
# Summed over the upgrades concerned: the history to replay, by payer and payee or in totals.
MOST_YEARS_IN_DETAIL = 100
MOST_YEARS = 400

_Posted = tuple[Entry, CreditPaid]


class Findings(NamedTuple):
    warnings: list[str]
    notes: list[str]


def overpayments(log: LogView, entries: Sequence[Entry]) -> Findings:
    """`log` holds `entries` already."""
    if Counter(entry.type for entry in entries)[CreditPaid.type_name] > MOST_PAYMENTS:
        return unchecked(f"there are over {MOST_PAYMENTS:,}")
    cash = [pair for pair in of_type(entries, CreditPaid) if pair[0].day > cutover_day(log)]
    new: dict[str, list[_Posted]] = defaultdict(list)
    for entry, event in sorted(cash, key=lambda pair: pair[0].day):
        if event.amount > 0:
            new[event.upgrade].append((entry, event))
    if not new:
        return Findings([], [])
    first, last = min(entry.day for entry, _ in cash), max(entry.day for entry, _ in cash)
    market = Market(log, date_of(last))
    names = sorted(new.keys() & market.upgrades.keys())
    funded = {name: max(market.upgrades[name].funded_on, market.cutover) for name in names}
    if in_detail := _years(funded.values(), last) <= MOST_YEARS_IN_DETAIL:
        # A back-dated payment may be too much only once those posted before it are counted.
        later = log.streams([PAYMENTS.of(name) for name in names], last, last + 365)
        market = Market(log, date_of(max((entry.day for entry in later), default=last)))
    else:
        starts = funded | {n: c.day for n, c in Cache(market).latest(names, first - 1).items()}
        if _years(starts.values(), last) > MOST_YEARS:
            return unchecked("that needs a long replay")
    try:
        changes = by_payer_and_payee(market, names) if in_detail else by_party(market, names, first)
    except CannotSettle as error:
        return unchecked(error.lack)
    found: list[str] = []
    for name in names:
        advance = market.upgrades[name].repayment is not None
        if any(_warnings(name, new[name], changes[name], in_detail, advance)):
            if in_detail:
                _allow_what_was_invoiced(log, name, changes[name])
            found += _warnings(name, new[name], changes[name], in_detail, advance)
    return Findings(found, [])


def unchecked(reason: str) -> Findings:
    note = f"The payments were not compared with what is due: {reason}."
    return Findings([], [Message("{} {} shows any excess.", note, Run("aging"))])


def _years(starts: Iterable[Day], last: Day) -> int:
    return sum(last - start for start in starts) // 365


def _allow_what_was_invoiced(log: LogView, upgrade: str, changes: Changes) -> None:
    """A line that was corrected down stays payable, until a close takes the difference off."""
    closed = set(closed_months(log))
    beyond: dict[Between, Counter[Day]] = defaultdict(Counter)
    for month in closed:
        for _, _, payer, payee, cents in lines_of(log.streams([INVOICES.of(month)])[0], [upgrade]):
            beyond[payer or None, payee][month_end(month)] += cents
    for key, by_day in beyond.items():
        for day, is_cash, cents in changes[key]:
            if not is_cash and (month := month_of(day).label) in closed:
                by_day[month_end(month)] += cents
        running, allowed, changes[key] = 0, 0, [*changes[key]]
        for day, cents in sorted(by_day.items()):
            running += cents
            changes[key].append((day, False, allowed - max(running, 0)))
            allowed = max(running, 0)


def _warnings(
    upgrade: str,
    new: list[_Posted],
    changes: Changes,
    in_detail: bool,
    advance: bool,
) -> Iterator[str]:
    rows: dict[Between, list[Entry]] = defaultdict(list)
    for entry, event in new:
        for key in keys_of(event.payer, event.payee, in_detail):
            rows[key].append(entry)
    for key, entries in rows.items():
        excess, running = {}, 0
        for day, _, cents in sorted(changes[key]):
            excess[day] = running = running + cents
        day = max(
            (day for day in excess if day >= entries[0].day), key=excess.__getitem__, default=0
        )
        if excess.get(day, 0) > 0:
            source = [entry for entry in entries if entry.day <= day][-1].source
            yield (
                f"{source}: By {date_of(day)}, {_who(*key, advance)} {dollars(excess[day]):,} "
                f"more than was due on {quoted(upgrade)}."
            )


def _who(payer: str | None, payee: str, advance: bool) -> str:
    if payer == ANYONE:
        return f"{quoted(payee)} had received"
    provider = "the provider" if advance else "point-to-point revenue"
    who = provider if payer is None else quoted(payer)
    return f"{who} had paid" if payee == ANYONE else f"{who} had paid {quoted(payee)}"
