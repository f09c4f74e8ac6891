"""An action held as data, so that it can be shown now and carried out later, perhaps by another.

`preview` tries a proposal at one position of the log. `carry_out` posts it only if the log is
still at that position, so that what is posted is what was shown.
"""

import datetime as dt
import hashlib
import json
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Connection

from commands.actions import stored
from commands.actions.door import Door
from commands.actions.receipt import Receipt
from commands.catalog.action import Action
from commands.catalog.month import Send
from ledger.core.days import date_of
from ledger.posting.application import Checked
from ledger.store.entry import Entry
from ledger.subledger.events.close import InvoicesIssued
from projections.report.options import today

_FOR_MONTH = re.compile(r',"for_month":"[\d-]+"')


class Proposal(NamedTuple):
    """`day` is when it was made. `form` has what was typed, so that its form can be shown again."""

    command: Action
    day: dt.date
    form: Mapping[str, str] = {}

    @classmethod
    def of(cls, command: Action, form: Mapping[str, str] | None = None) -> "Proposal":
        return cls(command, date_of(today()), form or {})

    @classmethod
    def read(cls, text: str, content: bytes) -> "Proposal":
        held = json.loads(text)
        if isinstance(held, list):
            action, given = held
            command = stored.restore(stored.from_format_2(action, given, content))
            return cls.of(command, given.get("form"))
        command = stored.restore(stored.Stored(held["action"], held["arguments"], content))
        return cls(command, dt.date.fromisoformat(held["day"]), held["form"])

    def written(self) -> tuple[str, bytes]:
        """JSON, and the content of its files."""
        action, arguments, content = stored.store(self.command)
        held = {"action": action, "arguments": arguments, "day": str(self.day), "form": self.form}
        return json.dumps(held), content

    @property
    def title(self) -> str:
        return self.command.titled(self.day)

    @property
    def is_mail(self) -> bool:
        """Mail is recorded one message at a time, and cannot be taken back."""
        return isinstance(self.command, Send)


class Preview(NamedTuple):
    """Two digests: `events` of what would be posted, and `effect` of all that is shown."""

    receipt: Receipt
    position: int
    acts: bool
    events: str
    effect: str


class Overtaken(Exception):
    """Someone else posted between the preview and the write lock. Nothing was posted."""


def preview(door: Door, proposal: Proposal, smtp: str | None) -> Preview:
    """At the door's position, or else the log's head. `smtp` is the mail server, if any."""
    position = door.ledger.view_at(door.at).position
    receipt = _run(replace(door, at=position), proposal, smtp, dry_run=True)
    acts, rows = bool(receipt.entries), [*(receipt.lines or ()), *(receipt.moves or ())]
    events = _digest(map(_undated, receipt.entries))
    if proposal.is_mail:
        from commands.actions.send import WOULD

        acts, events = any(row.result == WOULD for row in rows), _digest(map(ascii, rows))
    effect = _digest([*(entry.text for entry in receipt.entries), events, *map(ascii, rows)])
    return Preview(receipt, position, acts, events, effect)


def carry_out(door: Door, proposal: Proposal, smtp: str | None, seen: Preview | None) -> Receipt:
    def guard(connection: Connection, checked: Checked) -> None:
        if seen is not None and not proposal.is_mail:
            same = _digest(map(_undated, checked.entries)) == seen.events
            if not same or checked.after != seen.position:
                raise Overtaken
        if door.guard is not None:
            door.guard(connection, checked)

    return _run(replace(door, guard=guard), proposal, smtp, dry_run=False)


def _undated(entry: Entry) -> str:
    """A close that is approved a day later is issued, and falls due, a day later.

    A payout that waits from an earlier release was proposed without its lines' months.
    """
    if entry.type == InvoicesIssued.type_name:
        days: Any = {"issued": True, "due": True, "invoices": {"__all__": {"sums_due"}}}
        return entry.event.model_dump_json(exclude=days)
    return f"{entry.type} {_FOR_MONTH.sub('', entry.text)}"


def _digest(texts: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for text in texts:
        digest.update(text.encode("utf-8", "replace") + b"\n")
    return digest.hexdigest()


def _run(door: Door, proposal: Proposal, smtp: str | None, *, dry_run: bool) -> Receipt:
    door, command = replace(door, day=proposal.day), replace(proposal.command, dry_run=dry_run)
    return _send(door, command, smtp) if isinstance(command, Send) else door.perform(command)


def _send(door: Door, command: Send, smtp: str | None) -> Receipt:
    """With no mail server the messages are only recorded. `prepared_messages` makes them again."""
    from commands.actions.send import WRITTEN

    with tempfile.TemporaryDirectory() as folder:
        receipt = door.perform(replace(command, smtp=smtp, outbox=None if smtp else folder))
    rows = receipt.lines
    assert rows is not None
    rows[:] = [row._replace(detail="") if row.result == WRITTEN else row for row in rows]
    return receipt
