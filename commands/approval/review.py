"""What a waiting posting would do now, which may not be what its proposer saw.

Two payments on one upgrade wait, and the first is approved. The second would still post the event
that its proposer confirmed, but it would move other balances, and it may now look like a repeat.
Its approver is shown both, and may approve it. One that would post other events cannot be approved.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.access import tables
from commands.approval.pending import Pending
from commands.approval.proposals import Preview, Proposal
from ledger.core.doubts import Doubt
from ledger.core.errors import LedgerError, Refused, StoreError, UnreadableEvent

# At a position of the log, or else at its head.
Previewer = Callable[[Proposal, int | None], Preview]


class Review(NamedTuple):
    """`proposal` accepts the `doubts` that are new. With a `refusal`, nothing is `seen`."""

    proposal: Proposal
    seen: Preview | None = None
    refusal: LedgerError | None = None
    doubts: Sequence[Doubt] = ()
    has_same_events: bool = False
    has_same_effect: bool = False

    @property
    def shown(self) -> str:
        """A digest of all that an approver is shown. Empty if it cannot be approved."""
        if self.seen is None or not self.has_same_events:
            return ""
        return tables.digest("\n".join([self.seen.effect, *map(str, self.doubts)]))


def review_of(row: Pending, proposal: Proposal, preview: Previewer) -> Review:
    now, doubts = attempt(preview, proposal, None), list[Doubt]()
    if isinstance(now, Refused) and all(isinstance(fault, Doubt) for fault in now.faults):
        doubts = [fault for fault in now.faults if isinstance(fault, Doubt)]
        proposal = _accepting(proposal, doubts)
        now = attempt(preview, proposal, None)
    if isinstance(now, LedgerError):
        return Review(proposal, refusal=now)
    same_events = now.acts and now.events == row.events
    same_effect = same_events and not doubts and _has_same_effect(row, proposal, now, preview)
    return Review(proposal, now, None, doubts, same_events, same_effect)


def attempt(preview: Previewer, proposal: Proposal, position: int | None) -> Preview | LedgerError:
    """The preview, or why the ledger refuses it."""
    try:
        return preview(proposal, position)
    except (StoreError, UnreadableEvent):
        raise
    except LedgerError as error:
        return error


def _has_same_effect(row: Pending, proposal: Proposal, now: Preview, preview: Previewer) -> bool:
    if now.effect == row.effect or now.position == row.position:
        return True
    # Interest moves balances overnight, so compare the two logs as of the same day.
    then = attempt(preview, proposal, row.position)
    return isinstance(then, Preview) and then.effect == now.effect


def _accepting(proposal: Proposal, doubts: Sequence[Doubt]) -> Proposal:
    command = proposal.command
    kinds = {doubt.kind for doubt in doubts} - {*command.apply, *command.skip}
    return proposal._replace(command=replace(command, accept=(*{*command.accept, *kinds},)))
