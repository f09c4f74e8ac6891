"""What a settlement did over a period, with the workings that explain it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.core.days import Day, Month
from ledger.core.money import Exact
from ledger.crediting.rules.account import Earning, Totals
from ledger.crediting.rules.ending import Closing
from ledger.crediting.rules.founding_charges import ChargedSpan
from ledger.crediting.rules.model import Service
from ledger.crediting.rules.network_credits import Span
from ledger.crediting.rules.recovery_limit import Limit, Reoffer, Round
from ledger.crediting.rules.repayment import Repaid
from ledger.crediting.rules.stated import Booked

# Each kind of movement, and the column of `balances` that it adds to.
COLUMNS = {
    "brought_forward": "brought_forward",
    "sponsor_payment": "funded",
    "founding_charge": "funded",
    "assignment": "funded",
    "not_repayable": "funded",
    "credit_paid": "credits_paid",
    "interest": "interest",
    "credit_received": "credits_received",
    "rolled_in": "rolled_in",
    "written_off": "written_off",
}


class Movement(NamedTuple):
    """A change to one balance. `cents` is positive when the party is owed more."""

    day: Day
    party: str
    kind: str
    cents: int
    counterparty: str | None = None
    position: int | None = None

    @property
    def is_firm_credit(self) -> bool:
        """A long-term firm service's point-to-point credits, counted as paid by its customer."""
        return self.kind == "credit_paid" and self.counterparty is None


class Charge(NamedTuple):
    """A founding service's recoverable charge for a month, or the `part` that one party holds."""

    service: Service
    party: str
    spans: list[ChargedSpan]
    cents: int
    part: Exact


class CountedAsDue(NamedTuple):
    """Cash received ahead that no credit will follow. `due` is the account's total with it."""

    party: str
    cents: int
    due: int


class Overrefund(NamedTuple):
    """What a sponsor owes back of a month's refunds, and its account just before."""

    account: Totals
    cents: int


class MonthDue(NamedTuple):
    """What fell due on one day. A month has one of these, and another for an earlier adjustment."""

    month: Month
    due: Day
    charges: Sequence[Charge] = ()
    spans: Sequence[Span] = ()
    before_limit: Mapping[str, dict[str, int]] = {}
    limits: Mapping[str, Limit] = {}
    network: Mapping[str, dict[str, int]] = {}
    point_to_point: Sequence[tuple[Service, int]] = ()
    rounds: Sequence[Round] = ()
    reoffers: Sequence[Reoffer] = ()
    repaid: Repaid | None = None
    overrefunded: Mapping[str, Overrefund] = {}
    stated: Sequence[Booked] = ()

    def lines(self) -> Iterator[tuple[str | None, str, int]]:
        """Payer, payee and cents of each credit. The provider's have no payer.

        A stated credit comes by itself, even where its parties have another.
        """
        yield from self.worked_out()
        yield from ((one.payer, one.payee, one.cents) for one, _, _ in self.stated)

    def worked_out(self) -> Iterator[tuple[str | None, str, int]]:
        yield from ((None, party, -one.cents) for party, one in self.overrefunded.items())
        if self.repaid:
            instalments = self.repaid.instalments.items()
            yield from ((None, party, one.cents) for party, one in instalments if one.cents)
        network = self.network
        if self.reoffers:
            network = {payee: dict(owed) for payee, owed in network.items()}
            for payee, owed in (item for one in self.reoffers for item in one.fixed.items()):
                summed = network.setdefault(payee, {})
                summed.update({payer: summed.get(payer, 0) + c for payer, c in owed.items()})
        for payee, owed in network.items():
            yield from ((payer, payee, cents) for payer, cents in owed.items() if cents)
        granted: dict[str, int] = {}
        for one_round in self.rounds:
            for funder, cents in one_round.granted.items():
                granted[funder] = granted.get(funder, 0) + cents
        yield from ((None, funder, cents) for funder, cents in granted.items() if cents)


@dataclass
class Journal:
    movements: list[Movement] = field(default_factory=list)
    months: list[MonthDue] = field(default_factory=list)
    earnings: dict[str, list[Earning]] = field(default_factory=dict)
    brought_forward: dict[str, Totals] = field(default_factory=dict)
    closings: dict[str, Closing] = field(default_factory=dict)
    counted_as_due: list[CountedAsDue] = field(default_factory=list)
