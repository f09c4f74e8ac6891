"""A stated credit that an account cannot hold is probably a slip.

Mesa has 40,000 left to claim, and an adjustment gives it 400,000. Or 5,000 has ever fallen due to
it, and one takes back 50,000. Only a settlement knows either, so the doubt is raised here and not
by a check. If it is accepted, the sum stands as stated.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from ledger.core.days import Day, date_of, month_of, months
from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.core.errors import CannotSettle, quoted
from ledger.core.money import dollars
from ledger.core.streams import name_of
from ledger.crediting.events import CreditAdjusted, CreditAdvised
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.settlement import Settlement
from ledger.interest.rules.rates import Rates
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

_STATED = CreditAdjusted.type_name, CreditAdvised.type_name


def stated_doubts(log: LogView, entries: Sequence[Entry]) -> Iterator[Doubt]:
    """`entries` are about to be posted. What the ledger worked out itself is no slip."""
    stated = (entry for entry in entries if entry.type in _STATED)
    new = {one.position: one for one in stated if not getattr(one.event, "arises_from", None)}
    if not new:
        return
    days = [entry.day for entry in new.values()]
    market = _market(log.trying(entries), month_of(max(days)).stop - 1)

    def finish(settlement: Settlement) -> list[Doubt]:
        # One after the end date is a doubt already.
        months_due = journal_through(settlement, min(market.day, settlement.upgrade.ends)).months
        return [doubt for due in months_due for doubt in _doubts(due, settlement.upgrade.name, new)]

    # A response factor may be missing, and the close will say so.
    with suppress(CannotSettle):
        upgrades = sorted(
            {name_of(entry.stream) for entry in new.values()} & market.upgrades.keys()
        )
        for doubts in settle(market, upgrades, min(days) - 1, finish).values():
            yield from doubts


def origin_doubts(entries: Sequence[Entry]) -> Iterator[Doubt]:
    """For what the desk posts. A correction's replacement keeps the origin that it had."""
    for entry, event in of_type(entries, CreditAdjusted):
        if (event.arises_from or event.corrects) and not entry.kept_place:
            kind, field = DoubtKind.IMPLAUSIBLE, "arises_from" if event.arises_from else "corrects"
            cause = "Only the ledger fills this in, and later closes rely on it. Leave it blank."
            yield Doubt(kind, entry.row, field, cause, event.amount, [skipping(kind)], None)


def _market(log: LogView, day: Day) -> Market:
    """A schedule runs past the posted rates, so the last of them is taken to go on."""
    market = Market(log.with_cache("off" if log.cache == "off" else "read"), date_of(day))
    if posted := market.rates.by_quarter:
        later = (month.quarter for month in months(market.rates.last_day + 1, day + 1))
        assumed = dict.fromkeys(later, posted[max(posted)])
        market.rates = Rates({**assumed, **posted}, market.rates.conventions)
    return market


def _doubts(due: MonthDue, upgrade: str, new: Mapping[int, Entry]) -> Iterator[Doubt]:
    for credit, account, room_cents in due.stated:
        if credit.position not in new:
            continue
        whose, day = f"{quoted(credit.payee)} on {quoted(upgrade)}", date_of(credit.day)
        rising = (cents for _, payee, cents in due.lines() if payee == credit.payee and cents > 0)
        due_cents = account.due + sum(rising)
        if credit.cents > room_cents:
            beyond = dollars(credit.cents - room_cents)
            cause = f"On {day}, {dollars(room_cents):,} is left to claim for {whose}."
        elif credit.cents < 0 and -credit.cents > due_cents:
            beyond = dollars(-credit.cents - due_cents)
            cause = f"By {day}, only {dollars(due_cents):,} has fallen due to {whose}."
        else:
            continue
        kind, row = DoubtKind.IMPLAUSIBLE, new[credit.position].row
        cause += f" This is {beyond:,} more."
        yield Doubt(kind, row, "amount", cause, beyond, [skipping(kind)], "posts it")
