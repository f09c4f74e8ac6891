"""Trying events for a scenario. They are checked as a posting is, and nothing is posted."""

from commands.actions.door import Door, request_for
from commands.catalog.action import Action
from ledger.core.doubts import DoubtKind
from ledger.events.draft import Draft
from ledger.posting.application import Checked, LedgerApplication
from ledger.store.view import LogView

# What is tried is often meant to lie ahead, and its time is never recorded.
_AHEAD = frozenset({DoubtKind.FUTURE, DoubtKind.CLOCK})


def check_tried(
    ledger: LedgerApplication, log: LogView, command: Action, draft: Draft, *, typed: bool = False
) -> Checked:
    """The batch for `TriedLedger.over`. `command` has the answers to its doubts."""
    request = request_for(command)
    answers = request.answers._replace(accept=request.answers.accept | _AHEAD)
    return Door(ledger).check(draft, log, request._replace(answers=answers, typed=typed))
