"""An import cannot be reversed from under what was later built on its lines."""

from collections.abc import Iterator

from ledger.bank.aggregates import BankAggregate
from ledger.bank.events import BANK, BankLineRecorded
from ledger.core.wording import Message, Option, Run
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check


def check_matches(bank: BankAggregate, batch: Batch) -> Iterator[Objection]:
    recorded = {event.line for _, event in bank.events(BankLineRecorded)}
    for line, (entry, match) in bank.matches.items():
        if match.kind and line not in recorded:
            undo = Run("bank match", line, Option("undo"))
            problem = Message("It explains the line {}. {} frees that.", line, undo)
            yield Objection(entry, "line", problem, "Match a line that is recorded.")


CHECKS = [Check(BANK, check_matches)]
