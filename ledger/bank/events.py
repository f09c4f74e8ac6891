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
    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = (
        "To void a whole import, reverse its reference, such as BANK-2007-02-28."
    )

    def stream(self) -> str:
        return BANK.of(ALL)


class BankStatementRecorded(BankEvent, name="BankStatementRecorded"):
    """A report covered an account from `first` through `date`, with these balances."""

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
    """Money came in, or with a minus went out. `ours` are our references in its text."""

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
    """A later report took a line back."""

    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "line": "L1"}

    date: f.Date
    line: f.Name


class MatchedPayment(Part):
    """A payment that the match `posted`, or else one that was there, and that it confirms."""

    payment: EventName
    posted: bool = False


class BankLineMatched(BankEvent, name="BankLineMatched"):
    """A line was explained. With no `kind`, its match was undone.

    A payout with no `payments` is of the provider's own credits that were paid directly.
    """

    instead: ClassVar[str] = _MATCH_AGAIN
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "line": "L1", "kind": "fee"}

    date: f.Date
    line: f.Name
    kind: KindName | None = None
    payments: tuple[MatchedPayment, ...] = ()


class BankOpeningExplained(BankEvent, name="BankOpeningExplained"):
    """This much of the first statement's opening balance was the provider's own money."""

    instead: ClassVar[str] = _MATCH_AGAIN
    example: ClassVar[dict[str, Any]] = {"date": "2007-01-31", "amount": "100000.00"}

    date: f.Date
    amount: f.Money


class BankAccountLeftOut(BankEvent, name="BankAccountLeftOut"):
    """The bank's reports also have this account, and it is not the ledger's."""

    example: ClassVar[dict[str, Any]] = {"account": "7788"}

    account: f.Name
