"""When approval was required, and which events have it."""

from bisect import bisect_left

from ledger.approval.events import APPROVAL, RULE, ApprovalRequired
from ledger.events.batch import ACCESS_ACTIONS
from ledger.store.entry import Entry, in_force, of_type
from ledger.store.view import LogView, once_a_view

UNAPPROVED = "unapproved"


def approval_required(log: LogView) -> bool:
    return _required(log.history([APPROVAL.of(RULE)]))


def _required(history: list[Entry]) -> bool:
    rules = of_type(in_force(history), ApprovalRequired)
    return bool(rules) and rules[-1][1].required


class Approvals:
    """An event needs approval if that was required just before its batch."""

    def __init__(self, log: LogView) -> None:
        history = sorted(log.history([APPROVAL.of(RULE)]), key=lambda entry: entry.position)
        self._batches = log.batches
        self._changes = [entry.position for entry in history]
        self._required = [_required(history[:count]) for count in range(len(history) + 1)]

    def told(self, position: int) -> str | None:
        """None for an event that needed no approval, and has none."""
        if approval := self._batches.approval_of(position):
            return f"approved by {approval.approved_by}"
        posting = self._batches.containing(position) if self._changes else None
        if posting and posting.action in ACCESS_ACTIONS:
            # No request can make such a change, so none can wait. Each has its own record.
            return None
        changes_before = bisect_left(self._changes, posting.first if posting else position)
        return UNAPPROVED if self._required[changes_before] else None


@once_a_view
def approvals_in(log: LogView) -> Approvals:
    return Approvals(log)
