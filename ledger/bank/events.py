"""What the bank reported, and how the desk explained it. For each line, the latest event holds.

The log is never erased, so it has only an account's last four digits, and none of the bank's text.
"""

from typing import Any, ClassVar, Literal

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event, Part
from ledger.events.reversal import EventName

BANK = StreamKind("bank", Stale.NOTHING)
# The only stream.
ALL = "all"
StatusName = Literal["interim", "final", "correction", "deletion"]
KindName = Literal["receipt", "payout", "return", "fee", "interest", "transfer", "other"]
_MATCH_AGAIN = "To change it, match the line again."


class BankEvent(Event):
    """Something that the bank reported, or that the desk said of it.

    Fields:
        account: The bank account ends in these four digits.
        line: The ledger knows the bank's line by this id, such as L7.
        status: The bank marked its report as `interim` or `final`, or as a `correction` or a
            `deletion` of an earlier one.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = (
        "To void a whole import, reverse its reference, such as BANK-2007-02-28."
    )

    def stream(self) -> str:
        return BANK.of(ALL)


class BankStatementRecorded(BankEvent, name="BankStatementRecorded"):
    """A bank's report covered an account for some days.

    Fields:
        date: The report runs through this day.
        first: The report starts on this day.
        sha256: The report's file has this SHA-256 digest.
        opening: The account opened with this balance.
        closing: The account closed with this balance.
        whole_days: It is true if the report is known to have every line of its days.
    """

    example: ClassVar[dict[str, Any]] = {
        "first": "2007-02-01",
        "date": "2007-02-28",
        "sha256": "5f1c" * 16,
    }

    date: f.Date
    first: f.Date
    sha256: f.Name
    account: f.Name | None = None
    opening: f.Money | None = None
    closing: f.Money | None = None
    status: StatusName = "final"
    whole_days: bool = True


class BankLineRecorded(BankEvent, name="BankLineRecorded"):
    """The bank reported that money came in or went out. None of the bank's own text is stored.

    Fields:
        date: The money moved on this day.
        amount: This much came in. A negative amount went out.
        code: The bank gave the line this type code.
        reference: This identifies the line by the bank's reference.
        ours: The line's text quotes these references of the ledger's own payouts.
    """

    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "line": "L1", "amount": "-25.00"}

    date: f.Date
    line: f.Name
    amount: f.Money
    account: f.Name | None = None
    code: f.Name | None = None
    reference: f.Name | None = None
    ours: tuple[f.Name, ...] = ()
    status: StatusName = "final"


class BankLineWithdrawn(BankEvent, name="BankLineWithdrawn"):
    """A later report from the bank took a line back.

    Fields:
        date: The line had this date.
    """

    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "line": "L1"}

    date: f.Date
    line: f.Name


class MatchedPayment(Part):
    """A payment that explains a bank line.

    Fields:
        payment: This is the payment's id or position.
        posted: It is true if the match posted the payment, and false if it confirms one that was
            there.
    """

    payment: EventName
    posted: bool = False


class BankLineMatched(BankEvent, name="BankLineMatched"):
    """A line of the bank's statement was explained. For each line, the latest event holds.

    Fields:
        date: The line has this date.
        kind: The line is of this kind. If it is blank, the line's match was undone.
        payments: There is one row for each payment. A payout with none is of the provider's own
            credits that were paid directly.
    """

    instead: ClassVar[str] = _MATCH_AGAIN
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "line": "L1", "kind": "fee"}

    date: f.Date
    line: f.Name
    kind: KindName | None = None
    payments: tuple[MatchedPayment, ...] = ()


class BankOpeningExplained(BankEvent, name="BankOpeningExplained"):
    """Some of the first statement's opening balance was the provider's own money.

    Fields:
        date: The opening balance is that of this day.
        amount: This much was the provider's own.
    """

    instead: ClassVar[str] = _MATCH_AGAIN
    example: ClassVar[dict[str, Any]] = {"date": "2007-01-31", "amount": "100000.00"}

    date: f.Date
    amount: f.Money


class BankAccountLeftOut(BankEvent, name="BankAccountLeftOut"):
    """The bank's reports also have this account, and it is not the ledger's."""

    example: ClassVar[dict[str, Any]] = {"account": "7788"}

    account: f.Name
