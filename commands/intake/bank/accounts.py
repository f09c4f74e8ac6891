"""Which of a report's accounts are the ledger's. Each is known by its last four digits."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from commands.intake.options import Unreadable
from commands.intake.table import Rows
from ledger.bank.book import bank_book
from ledger.bank.rules.statements import Statement
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Source, quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import printable
from ledger.store.view import LogView

_ACCOUNT = Option("account")


class Chosen(NamedTuple):
    """`left_out` are the accounts that the desk has passed over for the first time."""

    statements: list[Statement]
    left_out: list[str]


def label_of(account: str) -> str:
    """
    >>> label_of("4400-112-233"), label_of("Checking ...2233"), label_of("Operating")
    ('2233', '2233', 'Operating')
    """
    digits = re.sub(r"[^0-9]", "", account)
    return digits[-4:] if len(digits) > 3 else " ".join(printable(account).split())


def chosen_accounts(
    statements: Sequence[Statement], asked: Sequence[str], log: LogView, found: Rows
) -> Chosen:
    if not statements:
        return Chosen([], [])
    bank, place = bank_book(log).bank, Source(statements[0].source.file)
    known, wanted = [account.name for account in bank.accounts], list(map(label_of, asked))
    if len(wanted) == 1:
        statements = [one._replace(account=one.account or asked[0]) for one in statements]
    labels = _labels(statements, place)
    if "" in labels and len({*known, *labels, *wanted} - {""}) > 1:
        remedy = Message("Give {} with one of {}.", _ACCOUNT, _listed([*known, *labels]))
        raise Unreadable(place, "It names no account, and there are several.", remedy)
    for label in set(wanted) - set(labels):
        remedy = Message("It has {}. Check {}.", _listed(labels), _ACCOUNT)
        raise Unreadable(place, f"It has no account {quoted(label)}.", remedy)
    taken = wanted or [label for label in labels if label in known or label not in bank.left_out]
    new = [label for label in taken if label and label not in known]
    if not taken:
        remedy = Message("If it is the ledger's after all, give {}.", Option("account", labels[0]))
        raise Unreadable(place, f"The account {quoted(labels[0])} was left out before.", remedy)
    if new[1:] and "" in known:
        remedy = Message("Import it with {} for that account first.", _ACCOUNT)
        raise Unreadable(place, "Nothing shows which account the earlier reports were of.", remedy)
    if new[1:] and not wanted:
        cause = f"It has several accounts that are new to the ledger: {_listed(new)}."
        answers = [
            Answer(Option("account", label), f"records only account {quoted(label)}")
            for label in new
        ]
        found.doubt(Doubt(DoubtKind.ACCOUNT, place, "", cause, None, answers, "records them all"))
    elif new and any(known):
        found.notes.append(f"{place}: the ledger has {_listed(known)}, and gains {_listed(new)}.")
    others = [label for label in labels if label not in taken]
    if others:
        found.notes.append(f"{place}: left out the lines of {_listed(others)}.")
    return Chosen(
        [one for one in statements if label_of(one.account) in taken],
        [label for label in others if label not in known and label not in bank.left_out],
    )


def _labels(statements: Sequence[Statement], place: Source) -> list[str]:
    numbers: dict[str, str] = {}
    for number in dict.fromkeys(statement.account for statement in statements):
        if numbers.setdefault(label := label_of(number), number).lstrip("0") != number.lstrip("0"):
            problem = f"Two of its accounts end in {label}, and the ledger keeps no more digits."
            raise Unreadable(place, problem, "Ask the bank for a report of one account.")
    return list(numbers)


def _listed(labels: Sequence[str]) -> str:
    return ", ".join(map(quoted, dict.fromkeys(filter(None, labels))))
