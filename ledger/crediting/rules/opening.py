"""An account at the cut-over: its stated balance, in the running totals that the rules keep.

Mesa funded 10,000,000, and the old books give its balance as 6,200,000 with 7,000 receivable. They
give no sums to date, so the 3,800,000 between is kept as one figure, `brought_forward`. Rule 7's
room is then the balance, less what is receivable:

>>> stated = StatedAccount(balance=620_000_000, receivable=700_000)
>>> totals = stated.totals(funded=1_000_000_000, built=1_000_000_000)
>>> totals.balance, totals.brought_forward, totals.receivable
(620000000, -380000000, 700000)
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import CannotSettle, quoted
from ledger.core.wording import Message, Run, Term
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.net_rr import Use
from ledger.crediting.rules.readings import ROLL_IN_PAYS


@dataclass
class StatedAccount:
    """What the old books say, in cents. None stands for a figure that they left out."""

    balance: int | None = None
    paid: int | None = None
    received: int | None = None
    interest: int | None = None
    rolled_in: int = 0
    written_off: int = 0
    counted_as_due: int = 0
    adjusted: int = 0
    paid_by_hand: int | None = None
    position: int | None = None
    # The sums of its unpaid credits, and the cash ahead of any line that they are net of.
    receivable: int = 0
    payable: int = 0
    paid_ahead: int = 0

    @property
    def has_every_sum(self) -> bool:
        return None not in (self.paid, self.received, self.interest)

    @property
    def received_by_hand(self) -> int:
        return self.paid_ahead if self.paid_by_hand is None else self.paid_by_hand

    def totals(
        self, funded: int, built: int, *, has_ended: bool = False, has_assignments: bool = False
    ) -> Totals:
        """With no balance it is at zero, or once its upgrade has ended at what is unpaid."""
        paid, received = self.paid or 0, self.received or 0
        known = Totals(
            funded=funded,
            paid=paid,
            received=received,
            interest=self.interest or 0,
            rolled_in=self.rolled_in,
            written_off=self.written_off,
            billed=paid + self.payable,
            due=received + self.receivable + self.counted_as_due,
            built=built,
            adjusted=self.adjusted,
        )
        balance = self.balance
        if balance is None:
            balance = self.receivable - self.payable if has_ended else 0
        rest = balance - known.balance
        if has_assignments and self.has_every_sum:
            # What an assignment moved rested on the room of its day, which only the old books know.
            return known._replace(funded=funded + rest)
        is_unknown = has_ended and (bool(rest) or not self.has_every_sum)
        return known._replace(brought_forward=rest, ending_is_unknown=is_unknown)


class Opening(NamedTuple):
    """The cut-over of one upgrade. Its accounts are read only if no checkpoint will do."""

    day: Day
    accounts: Callable[[], Mapping[str, StatedAccount]]


def as_it_opened(stated: StatedAccount, later: Totals, *, has_ended: bool) -> Totals:
    """From any later totals, since what the stated sums left unexplained never changes."""
    unfunded = stated.totals(0, 0, has_ended=has_ended)
    funded = unfunded.brought_forward - later.brought_forward
    return unfunded._replace(funded=funded, brought_forward=later.brought_forward)


class Division(NamedTuple):
    """A roll-in or an assignment takes the part of a funder's room that it paid to build.

    That part rests on all the network credits that were ever billed to the funder (rule 9).
    """

    what: str
    day: Day
    funder: str


def divisions(upgrade: Upgrade, after: Day) -> Iterator[Division]:
    for one in () if upgrade.is_advance else upgrade.assignments:
        if one.day > after:
            yield Division("assignment", one.day, one.assignor)
    day = upgrade.ends
    if upgrade.rolled_in and day > after and upgrade.choice(ROLL_IN_PAYS, day) != "whole_room":
        yield from (
            Division("roll-in", day, one) for one in sorted(funding_shares(upgrade, day, day))
        )


class CreditsPaidUnknown(CannotSettle):
    remedy = Message(
        "Give it in that account's BalanceBroughtForward, as 0 if nothing was paid. {} changes one "
        "that is posted.",
        Run("correct"),
    )

    def __init__(self, upgrade: str, division: Division) -> None:
        super().__init__(upgrade, division)
        what, self.first_day, funder = division
        self.lack = f"{quoted(funder)} has no credits_paid brought forward on {quoted(upgrade)}"
        self.problem = Message(
            "The {} of {} on {} needs the {} of {}, a funder that had service before the cut-over. "
            "That sum was not brought forward, and is never guessed.",
            *(
                what,
                quoted(upgrade),
                str(date_of(division.day)),
                Term("credits_paid"),
                quoted(funder),
            ),
        )

    def __str__(self) -> str:
        return Message("{} {}", self.problem, self.remedy)


def require_credits_paid(opening: Opening, upgrade: Upgrade, day: Day, uses: Iterable[Use]) -> None:
    """Posting refuses such a day, but a forecast or a service posted later can bring one."""
    had_service = {service.customer for service, _ in uses if service.first <= opening.day}
    for one in divisions(upgrade, opening.day):
        is_at_stake = one.day == day and one.funder in had_service
        if is_at_stake and opening.accounts().get(one.funder, StatedAccount()).paid is None:
            raise CreditsPaidUnknown(upgrade.name, one)
