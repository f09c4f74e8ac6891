"""The bank's accounts with their lines, and each line's latest match."""

from ledger.bank.events import (
    BANK,
    BankAccountLeftOut,
    BankLineMatched,
    BankLineRecorded,
    BankLineWithdrawn,
    BankOpeningExplained,
    BankStatementRecorded,
)
from ledger.bank.rules.statements import Account, Line, Statement, Status
from ledger.core.money import cents_if_given, to_cents
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry


class BankAggregate(Aggregate, kind=BANK):
    introduces_parties = False

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.accounts: list[Account] = []
        self.left_out: set[str] = set()
        # By line, in the order posted.
        self.matches: dict[str, tuple[Entry, BankLineMatched]] = {}
        self.opening: tuple[Entry, BankOpeningExplained] | None = None

    def account(self, name: str) -> Account:
        """No name means the first account. If that has none, it takes the first that is given."""
        for account in self.accounts:
            if not name or account.name in ("", name):
                account.name = account.name or name
                return account
        self.accounts.append(Account(name))
        return self.accounts[-1]

    def apply(self, entry: Entry) -> None:
        match event := entry.event:
            case BankLineRecorded():
                line = Line(
                    entry.day,
                    to_cents(event.amount),
                    event.code or "",
                    event.reference or "",
                    id=event.line,
                    status=Status(event.status),
                    ours=event.ours,
                    position=entry.position,
                )
                self.account(event.account or "").put(line)
            case BankLineMatched():
                self.matches.pop(event.line, None)
                self.matches[event.line] = entry, event
            case BankLineWithdrawn():
                for account in self.accounts:
                    account.withdraw(event.line)
            case BankStatementRecorded():
                statement = Statement(
                    event.account or "",
                    event.first.toordinal(),
                    entry.day,
                    cents_if_given(event.opening),
                    cents_if_given(event.closing),
                    Status(event.status),
                    event.whole_days,
                    position=entry.position,
                    sha256=event.sha256,
                )
                self.account(statement.account).add_statement(statement)
            case BankOpeningExplained():
                self.opening = entry, event
            case BankAccountLeftOut():
                self.left_out.add(event.account)
