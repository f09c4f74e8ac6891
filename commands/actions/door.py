"""The one way in which any front end posts: check a draft, append it, and give a receipt."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, NamedTuple

from commands.actions import effects
from commands.actions.receipt import Receipt
from commands.actions.stored import digest_of, with_contents
from commands.actions.views import readable_view
from commands.catalog.action import Action
from commands.memory import give_back_memory
from ledger.core.answers import weigh
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, Refused, Source, quoted
from ledger.core.wording import Message, Option
from ledger.events.batch import POST, Approval, GivenOption
from ledger.events.draft import Draft
from ledger.posting.application import Checked, Guard, LedgerApplication
from ledger.posting.changes import Skipped
from ledger.posting.request import Request, RequestKey
from ledger.store.posting import Posting
from ledger.store.view import LogView
from projections.bank.entry_doubts import entry_doubts
from projections.crediting.refunds import refund_doubts
from projections.crediting.stated_doubts import origin_doubts, stated_doubts
from projections.report.options import today
from projections.report.table import Table

# The kinds of argument that a batch's record keeps. Free text may hold what must not be kept.
_RECORDED = "date", "month", "name", "money", "number", "flag"
_MANY_EVENTS = 100_000


class Plan(NamedTuple):
    """What an action would post, and its own rows and summary for the receipt."""

    draft: Draft
    lines: Table[Any] | None = None
    summary: str = ""


Planner = Callable[[LogView], Plan]


class _DoneAlready(Exception):
    def __init__(self, posting: Posting) -> None:
        self.posting = posting


@dataclass(frozen=True)
class Door:
    """`place` is what messages call the place where values are typed.

    A preview reads the log `at` one position. `day` is the date of an action that gives none, so
    that a payment which is approved tomorrow is still today's.
    """

    ledger: LedgerApplication
    place: str = "the command line"
    posted_by: str | None = None
    day: dt.date = field(default_factory=lambda: date_of(today()))
    at: int | None = None
    approval: Approval | None = None
    guard: Guard | None = None

    def perform(self, command: Action) -> Receipt:
        # A key stands for the files' content, and standard input can be read only once.
        command = with_contents(command) if command.request_key else command
        receipt: Receipt = resolve_name(command.handler)(command, self)
        return receipt

    def view(self, command: Action) -> LogView:
        """The first batch of some actions creates the ledger, unless it is refused."""
        if command.creates_ledger and self.at is None:
            return self.ledger.present_or_new()
        return readable_view(self.ledger, self.at)

    def post(self, command: Action, planner: Planner, request: Request | None = None) -> Receipt:
        """Post what the planner works out from the log, with no other posting in between."""
        request, log = request or request_for(command, self.approval), self.view(command)
        plans: list[Plan] = []
        instalments: list[Table[Any] | None] = []

        def check(log: LogView) -> Checked:
            _refuse_a_second_time(log, request.key)
            plans.append(planner(log))
            try:
                checked = self.check(plans[-1].draft, log, request)
            except Refused as refusal:
                raise Refused(effects.with_stakes(self.ledger, log, refusal.faults)) from None
            instalments.append(effects.instalments(log, checked.entries))
            return checked._replace(notes=[*checked.notes, *effects.disputes(log, checked.entries)])

        try:
            # Working it out first keeps the lock short, and lets it store checkpoints.
            checked, created = check(log), False
            if not command.dry_run:
                created = command.creates_ledger and self.ledger.init()
                if len(checked.entries) > _MANY_EVENTS:
                    give_back_memory()
                if checked.entries:
                    checked = self.ledger.append(checked, check, self.posted_by, self.guard)
        except _DoneAlready as done:
            return _receipt_of_a_retry(command, done.posting)
        receipt = replace(_receipt(checked, plans[-1]), instalments=instalments[-1])
        receipt = replace(receipt, dry_run=command.dry_run, created=created)
        receipt = replace(receipt, totals=effects.opening_totals(log, checked.entries))
        if not command.dry_run:
            return effects.posted(self.ledger, receipt)
        return effects.tried(log, receipt, with_moves=command.moves_balances)

    def check(self, draft: Draft, log: LogView, request: Request) -> Checked:
        """With the doubts that only the projections of the checked batch can raise."""
        checked = self.ledger.check(draft, log, request)
        doubts = [*refund_doubts(log, checked.entries), *stated_doubts(log, checked.entries)]
        if request.action == POST:
            doubts += (*entry_doubts(log, checked.entries), *origin_doubts(checked.entries))
        if skipped := {doubt.source for doubt in doubts if request.answers.skips(doubt)}:
            return self.check(draft.without(skipped), log, request)
        unanswered, notes = weigh(doubts, request.answers)
        if unanswered:
            raise Refused(unanswered)
        return checked._replace(notes=[*checked.notes, *notes])


def request_for(command: Action, approval: Approval | None = None) -> Request:
    key = RequestKey(command.request_key, digest_of(command)) if command.request_key else None
    arguments = tuple(
        GivenOption(option=one.label, value=None if value is True else str(value))
        for one in command.own_options()
        if one.kind in _RECORDED and one.name not in command.internal
        if (value := getattr(command, one.name)) is not None and value is not False
    )
    answers = command.answers()
    return Request(
        command.recorded_as, answers, not command.file_options(), arguments, key, approval
    )


def _refuse_a_second_time(log: LogView, key: RequestKey | None) -> None:
    if key is None or (posting := log.batches.with_request_key(key.key)) is None:
        return
    if posting.request_sha256 != key.sha256:
        raise LedgerError(
            Message(
                "The key {} belongs to another request, whose batch is at position {}. Nothing "
                "was posted. Give a new {}.",
                *(quoted(key.key), posting.number, Option("request-key")),
            )
        )
    raise _DoneAlready(posting)


def _receipt(checked: Checked, plan: Plan) -> Receipt:
    warnings = checked.warnings
    if plan.lines is not None:
        warnings, plan.lines.warnings = [*plan.lines.warnings, *warnings], []
    return Receipt(
        entries=checked.entries,
        skipped=checked.skipped,
        notes=checked.notes,
        warnings=warnings,
        differences=checked.differences,
        lines=plan.lines,
        summary=plan.summary,
        batch=checked.record.position if checked.record else None,
        reference=plan.draft.reference,
    )


class _NoRow(NamedTuple):
    pass


def _receipt_of_a_retry(command: Action, posting: Posting) -> Receipt:
    source = Source("the request")
    return Receipt(
        skipped=[
            Skipped(source._replace(line=number), position, reversed=False)
            for number, position in enumerate(posting.positions, 1)
        ],
        notes=[
            f"The request {quoted(command.request_key)} was done before, as batch {posting.number}."
        ],
        dry_run=command.dry_run,
        lines=Table(_NoRow, [], "") if command.has_lines else None,
        batch=posting.number,
        reference=posting.reference,
    )
