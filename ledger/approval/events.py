"""Asking for approval, giving it, and signing off a month's changes."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event

APPROVAL = StreamKind("approval", Stale.NOTHING)
REVIEW = StreamKind("review", Stale.NOTHING)
# The two streams of approval.
RULE, GIVEN = "rule", "given"

_Position = Annotated[int, Field(ge=0), f.Kind("number")]


class ApprovalRequired(Event, name="ApprovalRequired"):
    """Postings from the portal and the API wait for a second person from now on, or no longer do.

    Fields:
        required: Say yes if postings must wait for approval.
    """

    setting_for = ()
    example: ClassVar[dict[str, Any]] = {"required": True}

    required: bool

    def stream(self) -> str:
        return APPROVAL.of(RULE)


class PostingApproved(Event, name="PostingApproved"):
    """A second person approved the events just before this one. Only storage format 2 has it.

    Fields:
        pending: The events waited under this number.
        events: This many events were approved.
        proposed_by: This person proposed them.
        proposed_at: They were proposed at this time.
        approved_by: This person approved them.
    """

    from_desk: ClassVar[bool] = False
    example: ClassVar[dict[str, Any]] = {
        "pending": 1,
        "events": 2,
        "proposed_by": "desk-1",
        "proposed_at": "2007-02-02T15:04:05.000000Z",
        "approved_by": "desk-2",
    }

    pending: _Position
    events: _Position
    proposed_by: f.Name
    proposed_at: f.Text
    approved_by: f.Name

    def stream(self) -> str:
        return APPROVAL.of(GIVEN)


class ChangesReviewed(Event, name="ChangesReviewed"):
    """The desk looked over what a month changes.

    Fields:
        month: The desk reviewed this month.
        through: The review covered the events through this position of the log.
    """

    from_desk: ClassVar[bool] = False
    setting_for = ()
    example: ClassVar[dict[str, Any]] = {"month": "2007-01", "through": 120}

    month: f.MonthLabel
    through: _Position

    def stream(self) -> str:
        return REVIEW.of(self.month)
