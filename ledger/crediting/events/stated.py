"""Credits whose amount somebody states, and the books of a sponsor that knows no others."""

from collections.abc import Iterable
from typing import Any, ClassVar, Literal

from ledger.core.days import Day, month_named
from ledger.core.streams import Stale, StreamKind
from ledger.crediting.events.payments import BetweenParties
from ledger.events import fields as f
from ledger.events.base import Event

STATED = StreamKind("stated", Stale.CREDITS)
OWN_BOOKS = StreamKind("own_books", Stale.CREDITS)

Origin = Literal["bad_debt", "interest", "corrected_bad_debt"]


class CreditAdjusted(BetweenParties, name="CreditAdjusted"):
    """A settlement or a regulator's order changed the credits due from one party to another.

    The next close bills it. It is a doubt if it is more than the payee has left to claim, or if it
    is dated after crediting on the upgrade has ended.

    Fields:
        date: The sum falls due on this day.
        upgrade: The credits are for this upgrade.
        payee: The credits due to this party change.
        amount: This much more is due. It cannot be zero, and a negative amount takes credits back.
        reason: This says why, for the desk and the auditor.
        payer: This party owes the sum. Leave it blank if the provider does.
        told: The payer and the payee read this on their next invoices and statements.
        arises_from: The ledger posted it for a `bad_debt`, as the `interest` on a correction, or
            for a `corrected_bad_debt`. Leave it blank.
        corrects: The ledger posted it with the correction of this month. Leave it blank.
    """

    years_ahead = 1
    written_by_ledger = "outside_payer", "arises_from", "corrects"
    example: ClassVar[dict[str, Any]] = {
        "date": "2008-03-14",
        "upgrade": "U1",
        "payee": "PS1",
        "amount": "-2500.00",
        "reason": "Settlement of the January invoice",
        "payer": "A",
    }

    date: f.Date
    upgrade: f.Name
    payee: f.Party
    amount: f.Money
    reason: f.Text
    payer: f.Party | None = None
    told: f.Text | None = None
    outside_payer: f.Name | None = None
    arises_from: Origin | None = None
    corrects: f.MonthLabel | None = None

    def stream(self) -> str:
        return STATED.of(self.upgrade)


class CreditAdvised(BetweenParties, name="CreditAdvised"):
    """A provider's advice, or a contract's schedule, says what is due for a month.

    The upgrade's `repayment` must be `advised`. Several advices for one month add up.

    Fields:
        month: The sum falls due on this month's last day, or on the end date if that is in it.
        upgrade: The credit is for this upgrade.
        payee: The sum is due to this party.
        amount: This much is due. It cannot be zero, and a negative amount takes credits back.
        payer: This party owes the sum. Leave it blank if the upgrade's owner pays it.
        reference: This is the number of the advice, or the clause of the contract.
    """

    # A contract's schedule may run for a whole service life.
    years_ahead = 50
    example: ClassVar[dict[str, Any]] = {
        "month": "2025-01",
        "upgrade": "A1",
        "payee": "PS1",
        "amount": "33333.33",
    }

    month: f.MonthLabel
    upgrade: f.Name
    payee: f.Party
    amount: f.Money
    payer: f.Party | None = None
    reference: f.Text | None = None
    outside_payer: f.Name | None = None

    def stream(self) -> str:
        return STATED.of(self.upgrade)

    def day(self) -> Day:
        """It is known for the whole month, since an end date can bring it forward."""
        return month_named(self.month).first


class RollInWrittenOff(Event, name="RollInWrittenOff"):
    """A funder bears a bad debt of what the owner was to pay it at a roll-in.

    Fields:
        date: On this day the sum moves from `rolled_in` to `written_off`.
        upgrade: This upgrade was rolled in.
        party: This funder will not be paid.
        amount: It loses this much.
    """

    from_desk: ClassVar[bool] = False
    reversed_with_its_batch: ClassVar[bool] = True
    instead: ClassVar[str] = "To undo it, reverse the reference of its bad debt."
    example: ClassVar[dict[str, Any]] = {
        "date": "2012-06-15",
        "upgrade": "U1",
        "party": "PS1",
        "amount": "25000.00",
    }

    date: f.Date
    upgrade: f.Name
    party: f.Party
    amount: f.Money

    def stream(self) -> str:
        return STATED.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), ("party", self.party)


class OwnBooksOpened(Event, name="OwnBooksOpened"):
    """This ledger is a sponsor's own books, and not a provider's.

    No month is closed or invoiced in it, and a payer needs no service to be named.
    """

    once_in_its_stream = True
    example: ClassVar[dict[str, Any]] = {}

    def stream(self) -> str:
        return OWN_BOOKS.of("ledger")
