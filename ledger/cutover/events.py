"""What the old books hand over at the close of the cut-over day."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, ClassVar

from ledger.core.days import date_of, month_of, quarter_span
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

# Each upgrade has a stream. What is outside every account has the one with no name.
OPENING = StreamKind("opening", Stale.TARIFFS | Stale.ACCOUNTS | Stale.PAYOUTS | Stale.EARLIER)


class BroughtForward(Event):
    """Something that stood in the old books.

    Fields:
        date: This is the cut-over day, which is the last day of a quarter. A ledger has one.
    """

    years_ahead = 1
    written_by_ledger = (
        *("counted_as_due", "adjustments_billed", "paid_by_hand", "credit_notes_kept"),
        "outside_payer",
    )

    date: f.Date

    def conflicts(self) -> Iterator[Conflict]:
        first, stop = quarter_span(month_of(self.day()).quarter)
        if self.day() != stop - 1:
            problem = "A cut-over is on a quarter's last day, when all interest is compounded."
            remedy = f"Give the figures of {date_of(first - 1)} or of {date_of(stop - 1)}."
            yield Conflict("date", problem, remedy)


class BalanceBroughtForward(BroughtForward, name="BalanceBroughtForward"):
    """One party's balance on one upgrade, as the old books had it at the cut-over.

    Fields:
        balance: The party had this much left to recover, with interest. Credits that were due and
            unpaid have not moved it yet.
        credits_paid: The party had paid this much in network credits to date. A roll-in or an
            assignment needs it for each funder that had service.
        credits_received: The party had received this much in credits to date.
        interest_earned: The balance had earned this much interest to date.
        rolled_in: On an upgrade that had ended, the owner was to repay this much.
        written_off: On an upgrade that had ended, this much was written off.
        counted_as_due: This much was paid ahead, and counted as due at the upgrade's end or at an
            assignment. Only `export opening` needs it.
        adjustments_billed: This much of the credits billed to the party was adjustments, which a
            roll-in leaves out. Only `export opening` needs it.
        paid_by_hand: This much of the credits received came from neither a payout nor `pay`. Only
            `export opening` needs it.
        credit_notes_kept: Over all upgrades, the party's credit notes came to this much more than
            was paid out to it. A payout sends back cash beyond its invoices up to that sum. Only
            `export opening` needs it.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2007-12-31",
        "upgrade": "U1",
        "party": "PS1",
        "balance": "8150000.00",
        "credits_paid": "0.00",
    }

    upgrade: f.Name
    party: f.Party
    balance: f.Money
    credits_paid: f.Money | None = None
    credits_received: f.Money | None = None
    interest_earned: f.Cost | None = None
    rolled_in: f.Cost | None = None
    written_off: f.Cost | None = None
    counted_as_due: f.Cost | None = None
    adjustments_billed: f.Money | None = None
    paid_by_hand: f.Money | None = None
    credit_notes_kept: f.Money | None = None

    def stream(self) -> str:
        return OPENING.of(self.upgrade)

    def at_stake(self) -> Decimal:
        return self.balance

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), ("party", self.party)


class UnpaidBroughtForward(BroughtForward, name="UnpaidBroughtForward"):
    """A sum that had fallen due by the cut-over, and was unpaid. It is not invoiced again.

    With an upgrade and a payee it is a credit, and counts in both parties' room. Any other row is
    a charge, and is outside every account.

    Fields:
        upgrade: The credit is for this upgrade. Leave it blank for a roll-in or a charge.
        payer: This party owes the sum. Leave it blank if the provider does.
        payee: The sum is owed to this party. Leave it blank for a charge of the provider's.
        amount: This much is unpaid. A negative amount was overpaid: with a `month` it is a refund
            that is due, and with none it is cash that later lines will use up.
        month: The sum is for this month. If it is blank, the sum ages from the cut-over.
        invoice: The payer's old invoice has this number. If the provider owes the sum, this is
            the number of the payee's credit note.
        due: Payment was due on this day. If it is blank, that is the usual number of days after
            the month's end.
        charge: This says what a charge is for, such as energy imbalance.
        roll_in: The sum repays a funder at the roll-in of this upgrade.
        outside_payer: This payer has no account, as in a `CreditPaid`. Leave it blank, since the
            ledger fills it in from `payer`.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2007-12-31",
        "upgrade": "U1",
        "payer": "A",
        "payee": "PS1",
        "amount": "33333.33",
        "month": "2007-12",
        "invoice": "2007-118",
        "due": "2008-01-20",
    }

    upgrade: f.Name | None = None
    payer: f.Party | None = None
    payee: f.Party | None = None
    amount: f.Money
    month: f.MonthLabel | None = None
    invoice: f.Name | None = None
    due: f.Date | None = None
    charge: f.Text | None = None
    roll_in: f.Name | None = None
    outside_payer: f.Name | None = None

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        if not self.amount:
            yield Conflict("amount", "It is zero.", "Give what is unpaid, or leave the row out.")
        if self.payer is None and self.payee is None:
            yield Conflict("payer", "The row has no payer and no payee.", "Give one, or both.")
        elif self.payer == self.payee:
            yield Conflict("payer", "It is the payee too.", "Nobody owes itself. Check both.")
        if self.month and self.month > month_of(self.day()).label:
            remedy = "Leave the row out. The close of that month will bill it."
            yield Conflict("month", "It is after the cut-over.", remedy)
        if self.invoice and {",", ";"} & set(self.invoice):
            problem = "A receipt would read it as several numbers."
            yield Conflict("invoice", problem, "Give one number, with no comma or semicolon.")
        if self.is_credit and (field := "roll_in" if self.roll_in else self.charge and "charge"):
            problem = "With an upgrade and a payee, the row is a credit."
            yield Conflict(field, problem, "Leave this blank, or else the upgrade.")
        if self.roll_in and self.payee is None:
            yield Conflict("payee", "A roll-in is owed to a funder.", "Name the funder.")

    @property
    def is_credit(self) -> bool:
        return self.upgrade is not None and self.payee is not None

    @property
    def is_paid_ahead(self) -> bool:
        """Cash that no line has used yet. On a charge, the provider holds it for the payer."""
        return self.amount < 0 and self.month is None and (self.is_credit or self.payee is None)

    @property
    def invoiced_party(self) -> str:
        """The party whose invoice or credit note has the row's number."""
        return self.payer or self.payee or ""

    def stream(self) -> str:
        return OPENING.of(self.upgrade if self.upgrade and self.is_credit else "")

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield from (("upgrade", name) for name in (self.upgrade, self.roll_in) if name)
        yield from (("party", name) for name in (self.payer, self.payee) if name)
