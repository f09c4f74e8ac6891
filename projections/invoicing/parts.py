"""The parts of a bill, in the order that it shows them. Each tariff says where its own goes."""

from functools import cache

from ledger.subledger.cancellations import BAD_DEBT
from ledger.subledger.rules.entries import Kind
from projections.settlement.tariffs import tariffs
from projections.subledger.charges import ROLL_IN

PAYABLE, RECEIVABLE = "credits payable", "credits receivable"
_PLACES = {
    PAYABLE: 20,
    RECEIVABLE: 30,
    ROLL_IN: 70,
    BAD_DEBT: 95,
    Kind.LATE_INTEREST: 80,
    Kind.PLAN_INTEREST: 90,
}


@cache
def place_of(part: str) -> int:
    return _PLACES.get(part) or tariffs()[part].place
