"""Who asks for a batch to be posted, by which action, and with which answers."""

from typing import NamedTuple

from ledger.core.answers import Answers
from ledger.events.batch import POST, Approval, GivenOption


class RequestKey(NamedTuple):
    """The sender's name for one request, and a digest of what it asks."""

    key: str
    sha256: str


class Request(NamedTuple):
    """`typed` is true where a person gave each value for this very batch, as in a form."""

    action: str = POST
    answers: Answers = Answers()
    typed: bool = False
    arguments: tuple[GivenOption, ...] = ()
    key: RequestKey | None = None
    approval: Approval | None = None
