"""The advices and adjustments on one upgrade, and whether the books are a sponsor's own."""

from ledger.core.days import NEVER, Day, month_of
from ledger.core.money import to_cents
from ledger.crediting.events import (
    OWN_BOOKS,
    STATED,
    CreditAdjusted,
    CreditAdvised,
    RollInWrittenOff,
)
from ledger.crediting.rules.model import RollInLoss, StatedCredit
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView, once_a_view


class StatedAggregate(Aggregate, kind=STATED):
    introduces_parties = False

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.stated: list[tuple[Entry, CreditAdjusted | CreditAdvised]] = []
        self.losses: list[RollInLoss] = []

    def apply(self, entry: Entry) -> None:
        if isinstance(entry.event, CreditAdjusted | CreditAdvised):
            self.stated.append((entry, entry.event))
        elif isinstance(event := entry.event, RollInWrittenOff):
            cents = to_cents(event.amount)
            self.losses.append(RollInLoss(entry.day, event.party, cents, entry.position))


def due_day(entry: Entry, ends: Day) -> Day:
    """An advice falls due as a month's credits do: on its last day, or on the end date in it."""
    if not isinstance(entry.event, CreditAdvised):
        return entry.day
    month = month_of(entry.day)
    return ends if month.first <= ends < month.stop else month.stop - 1


def stated_credits(log: LogView, upgrade: str, ends: Day, as_of: Day) -> tuple[StatedCredit, ...]:
    """In the order that they fall due."""
    state = _by_upgrade(log).get(upgrade)
    credits = (
        StatedCredit(
            day=due_day(entry, ends),
            payer=event.payer,
            payee=event.payee,
            cents=to_cents(event.amount),
            position=entry.position,
            is_advice=isinstance(event, CreditAdvised),
            outside_payer=event.outside_payer,
        )
        for entry, event in (state.stated if state else ())
        if entry.day <= as_of
    )
    # On one day, what is taken back comes first, so that the order of posting never matters.
    return tuple(sorted(credits, key=lambda credit: (credit.day, credit.cents)))


def roll_in_losses(log: LogView, upgrade: str, ends: Day, as_of: Day) -> tuple[RollInLoss, ...]:
    """One that is now before the end date has lost its roll-in, and counts for nothing."""
    state = _by_upgrade(log).get(upgrade)
    return tuple(loss for loss in state.losses if ends <= loss.day <= as_of) if state else ()


@once_a_view
def adjustments_in(log: LogView) -> list[tuple[Entry, CreditAdjusted]]:
    """Those in force, in order of date."""
    entries = (entry for state in _by_upgrade(log).values() for entry, _ in state.stated)
    return of_type(in_date_order([*entries]), CreditAdjusted)


def is_adjusted_by_the_provider(log: LogView, upgrade: str, payee: str, month: str) -> bool:
    """Then a credit of that month which has no payer is not all from point-to-point revenue."""
    return (upgrade, payee, month) in providers_lines(log)


@once_a_view
def providers_lines(log: LogView, last: Day = NEVER) -> set[tuple[str, str, str | None]]:
    """The upgrade, payee and month of each adjustment that the provider owes, and with no month."""
    return {
        (one.upgrade, one.payee, month)
        for entry, one in adjustments_in(log)
        if one.payer is None and entry.day <= last
        for month in (month_of(entry.day).label, None)
    }


@once_a_view
def _by_upgrade(log: LogView) -> dict[str, StatedAggregate]:
    return log.get_all(StatedAggregate)


@once_a_view
def is_own_books(log: LogView) -> bool:
    return bool(log.streams([OWN_BOOKS.of("ledger")]))
