"""Granting access, and revoking it. The event's poster is whoever made the change."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event

# Each stream is named for the number of its token or grant.
ACCESS = StreamKind("access", Stale.NOTHING)


class AccessChanged(Event):
    """A token, or a person's grant to use the company's sign-in, was made or ended.

    Fields:
        number: The token or the grant has this number.
        means: The holder signs in with a `token`, or as a `person` at the company's provider.
        holder: This person or program holds it.
        role: The holder has this role: `desk`, `auditor` or `party`.
        party: The holder may read the accounts of this party.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = "Revoke the token or the grant, or make a new one."
    example: ClassVar[dict[str, Any]] = {
        "number": 1,
        "means": "token",
        "holder": "desk-1",
        "role": "desk",
    }

    number: Annotated[int, Field(ge=1), f.Kind("number")]
    means: Literal["token", "person"]
    holder: f.Name
    role: f.Name
    party: f.Party | None = None

    def stream(self) -> str:
        return ACCESS.of(str(self.number))


class AccessGranted(AccessChanged, name="AccessGranted"):
    """A token was made, or a person was allowed to use the company's sign-in.

    Fields:
        expires: The access ends by itself on this day, in UTC.
        issuer: The person signs in at the provider with this address.
        identity: That provider knows the person by this email address or subject.
    """

    expires: f.Date | None = None
    issuer: f.Text | None = None
    identity: f.Text | None = None


class AccessRevoked(AccessChanged, name="AccessRevoked"):
    """A token or a person's grant was ended."""
