"""Stated credits: sums that fall due because somebody says so, and not by rules 4 and 5.

An *advice* is a provider's word, or a contract's, for a month. An *adjustment* is a settlement or
an order, on its own day. Either is added to the credits due, and rule 7 does not cap it.

Mesa has 10,000 left to claim, and a settlement has Birch pay it 4,000 more:

>>> accounts = {"Mesa": Account(0, Totals(funded=10_000)), "Birch": Account(0, Totals())}
>>> _ = book(StatedCredit(1, "Birch", "Mesa", 4_000, position=1), accounts.__getitem__)
>>> accounts["Mesa"].room(), accounts["Birch"].room()
(6000, 4000)
"""

from collections.abc import Callable
from typing import NamedTuple

from ledger.crediting.rules.account import Account, Totals
from ledger.crediting.rules.model import StatedCredit


class Booked(NamedTuple):
    """With its payee's account as it stood just before."""

    credit: StatedCredit
    account: Totals
    room_cents: int


def book(credit: StatedCredit, account_of: Callable[[str], Account]) -> Booked:
    payee = account_of(credit.payee)
    if credit.is_assumed:
        credit = credit._replace(cents=payee.room() and min(credit.cents, payee.room()))
    booked = Booked(credit, payee.totals(), payee.room())
    payee.due += credit.cents
    if credit.payer is not None:
        payer = account_of(credit.payer)
        payer.billed += credit.cents
        if not credit.is_advice:
            payer.adjusted += credit.cents
    return booked
