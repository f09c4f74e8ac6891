"""A source's later word on something may be that it never was, as when OASIS annuls a request."""

from collections.abc import Collection, Iterable, Iterator
from itertools import count

from ledger.core.answers import Answers
from ledger.core.doubts import AMEND, Answer, Doubt, DoubtKind
from ledger.core.wording import Message, Option
from ledger.events.draft import Withdrawal
from ledger.posting.changes import Changes
from ledger.posting.references import part_id
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView


def withdraw(
    withdrawals: Iterable[Withdrawal],
    changes: Changes,
    log: LogView,
    voiding: Collection[int],
    answers: Answers,
) -> None:
    for old, withdrawal in _still_in_force(withdrawals, log):
        if old.position in voiding:
            continue
        posted = f"{old.type} at position {old.position}"
        cause = Message(
            "The {} is still in force, though {}. If it ran for a time, {}.",
            *(posted, withdrawal.cause, withdrawal.ending),
        )
        reversing = [Answer(Option(AMEND), f"reverses position {old.position}")]
        doubt = Doubt(
            DoubtKind.WITHDRAWN, withdrawal.source, "", cause, None, reversing, "leaves it in force"
        )
        doubt.about = old.position
        if answers.to(doubt) == AMEND:
            told = f"reverses the {posted}, as {withdrawal.cause}."
            changes.void_event(old, withdrawal.source, told, answers)
        elif old.type == withdrawal.type:
            changes.doubts.append(doubt)


def _still_in_force(
    withdrawals: Iterable[Withdrawal], log: LogView
) -> Iterator[tuple[Entry, Withdrawal]]:
    """The events in each withdrawn stream, and in its further parts."""
    for step in count(1):
        streams = {_stream(one, one.kept + step): one for one in withdrawals}
        if not (history := log.history(streams) if streams else []):
            return
        yield from ((old, streams[old.stream]) for old in in_force(history))
        withdrawals = [streams[stream] for stream in {old.stream for old in history}]


def _stream(withdrawal: Withdrawal, number: int) -> str:
    return withdrawal.stream if number == 1 else part_id(withdrawal.stream, number)
