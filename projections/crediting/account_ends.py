"""What a close, an invoice and a statement say when an account ends.

An account ends when its party is fully compensated, or on its upgrade's end date:

    The account of Mesa on Elm ended on 2027-01-01 with the upgrade's service life. 4,000.00 was
    written off.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from projections.settlement.checkpoints import Cache
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

_CAUSES = {
    "service_life": "with the upgrade's service life",
    "roll_in": "at the upgrade's roll-in",
    "abandonment": "when the upgrade was abandoned",
}


class AccountEnd(NamedTuple):
    day: Day
    party: str
    text: str


def account_end(upgrade: Upgrade, party: str, account: Totals, last: Day) -> AccountEnd | None:
    """None if it is still open. `account` is as it stands at the close of `last`."""
    whose = f"The account of {party} on {upgrade.name}"
    if day := account.compensated_on:
        return AccountEnd(day, party, f"{whose} was fully compensated on {date_of(day)}.")
    if upgrade.ends > last or not any(account):
        return None
    text = f"{whose} ended on {date_of(upgrade.ends)} {_CAUSES[upgrade.cause]}."
    if account.rolled_in:
        text += f" The owner repays {dollars(account.rolled_in):,}."
    lost = f"{dollars(account.written_off):,}" if account.written_off else "Nothing"
    return AccountEnd(upgrade.ends, party, f"{text} {lost} was written off.")


def account_ends(market: Market, first: Day) -> list[AccountEnd]:
    """From `first` through the market's day, by day."""
    starts = Cache(market).latest(list(market.upgrades), first - 1)
    names = [name for name in market.upgrades if _may_end(market, name, first, starts.get(name))]

    def ends(settlement: Settlement) -> Iterator[AccountEnd | None]:
        for party, account in settlement.totals().items():
            yield account_end(settlement.upgrade, party, account, market.day)

    by_upgrade = settle(market, names, market.day, lambda settlement: list(ends(settlement)))
    return sorted(end for own in by_upgrade.values() for end in own if end and end.day >= first)


def _may_end(market: Market, name: str, first: Day, start: Checkpoint | None) -> bool:
    """Most months end no account, and a checkpoint can show that with nothing settled.

    Interest only adds to a balance, so cash must first take away what the checkpoint has.
    """
    upgrade = market.upgrades[name]
    moved = [one.day for one in upgrade.payments] + [one.day for one in upgrade.assignments]
    if start is None or any(start.day < day <= market.day for day in (upgrade.ends, *moved)):
        return True
    left = {party: account.balance for party, account in start.accounts.items()}
    for day, payee, payer, cents, _ in market.payments(name, start.day + 1):
        # A payment that is given back takes from its payer's balance.
        if party := payee if cents > 0 else payer:
            left[party] = left.get(party, 0) - abs(cents)
            if left[party] <= 0 and day >= first:
                return True
    return False
