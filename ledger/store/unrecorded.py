"""What a log of format 1 or 2 proves about its batches, which have no records.

Those formats never change, so their names and habits are written out here, and nowhere else:

- A PayoutMade is followed by its `credits`, and then by the sums sent, all numbered "REF/1" on.
- A run of `pay` numbered its events likewise, and gave them notes of its own.
- A MonthClosed is followed by its InvoicesIssued.
- A PostingApproved ends its batch, and counts the `events` before it.
- A correction posted the new event and then the reversal, at one time. It kept a service's name,
  and gave "P1" the id "P1 (v2)". Any other reversal and new event are not known to be a pair.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Any

from sqlalchemy import select

from ledger.core.caching import cached_property
from ledger.core.streams import StreamKind
from ledger.events.batch import CLOSE, PAY, PAYOUT, Approval, GivenOption, Replacement
from ledger.store.entry import REVERSAL, decoded
from ledger.store.mapper import Record
from ledger.store.posting import Posting
from ledger.store.recorder import ChainRecorder, of_kind
from ledger.store.tables import events

_PAY_NOTE = re.compile(
    r"(Invoiced for \d{4}-\d\d|Refund after resettlement|Beyond what was invoiced"
    r"|For the provider's charges)(?P<directed>, as directed)?"
)
_VERSION = re.compile(r"(.*) \(v(\d{1,6})\)")
_PAGE = 200


def next_version(event_id: str) -> str:
    """No two events share an id, so the correction of "P1" is "P1 (v2)"."""
    match = _VERSION.fullmatch(event_id)
    return f"{match[1]} (v{int(match[2]) + 1})" if match else f"{event_id} (v2)"


@lru_cache(maxsize=4)
def unrecorded_log(recorder: ChainRecorder, last: Record) -> "UnrecordedLog":
    """The log through `last`, whose hash stands for all of it."""
    return UnrecordedLog(recorder, last.position)


class UnrecordedLog:
    def __init__(self, recorder: ChainRecorder, end: int) -> None:
        self._recorder, self.end = recorder, end

    @cached_property
    def replacements(self) -> list[Replacement]:
        """Oldest first."""
        targets = [target for _, target in self._reversals]
        ids = {next_version(target.reference) for target in targets if target.reference}
        by_id = {row.reference: row for row in self._recorder.select_references(ids, self.end)}
        services = {target.stream for target in targets if target.type == "ServiceCommenced"}
        by_service: dict[str, list[Record]] = {}
        for row in self._recorder.select_streams(services, self.end):
            by_service.setdefault(row.stream, []).append(row)
        pairs = {}
        for reversal, old in self._reversals:
            candidates = [*by_service.get(old.stream, ())] if old.type == "ServiceCommenced" else []
            version = by_id.get(next_version(old.reference)) if old.reference else None
            candidates += filter(None, [version])
            for new in candidates:
                between = old.position < new.position < reversal.position
                if between and (new.type, new.recorded_at) == (old.type, reversal.recorded_at):
                    pairs[new.position] = Replacement(
                        old=old.position, new=new.position, inherits_id=new == version
                    )
        return [pairs[position] for position in sorted(pairs)]

    def postings(self, action: str) -> list[Posting]:
        if action == PAY:
            return self._pay_runs
        return {PAYOUT: self._payouts, CLOSE: self._closes}.get(action, [])

    def containing(self, position: int) -> Posting | None:
        for postings in (self._payouts, self._closes, self._pay_runs):
            if posting := _containing(postings, position):
                return posting
        return None

    def approval_of(self, position: int) -> Approval | None:
        posting = _containing(self._approved, position)
        return posting.approval if posting else None

    def posted_with(self, position: int) -> list[int]:
        """A batch had one time. Where a clock stood still, several had the same."""
        (record,) = self._recorder.select_at([position])
        return [row.position for step in (-1, 1) for row in self._run_from(record, step)]

    def whole(self, position: int) -> int:
        """The end of the close, payout or possible correction that a position is inside."""
        posting = _containing(self._payouts, position) or _containing(self._closes, position)
        if posting:
            return posting.last
        block = self._reversals_from(position)
        if not block or not self._came_together(position, block[0][0].position):
            return position
        # The events that may have replaced what the block reverses are the last of their types.
        unmatched = Counter(target.type for _, target in block)
        oldest = min(target.position for _, target in block)
        first = block[0][0].position
        for row in self._run_from(block[0][0], -1):
            if first <= position or row.position <= oldest or not unmatched.total():
                break
            if unmatched[row.type]:
                unmatched[row.type] -= 1
                first = row.position
        is_inside = first <= position and first < block[0][0].position
        return block[-1][0].position if is_inside else position

    def _reversals_from(self, position: int) -> list[tuple[Record, Record]]:
        """The run of reversals that a position is in, or else the next run."""
        run: list[tuple[Record, Record]] = []
        for reversal, target in self._reversals:
            last = run[-1][0] if run else reversal
            if reversal.position > last.position + 1 or reversal.recorded_at != last.recorded_at:
                if last.position >= position:
                    break
                run = []
            run.append((reversal, target))
        return run if run and run[-1][0].position >= position else []

    def _came_together(self, one: int, other: int) -> bool:
        return len({row.recorded_at for row in self._recorder.select_at({one, other})}) == 1

    def _run_from(self, record: Record, step: int) -> Iterator[Record]:
        """The events that have its time, nearest first: those before it for a `step` of -1."""
        beyond = range(record.position + step, self.end + 1 if step > 0 else 0, step)
        for start in range(0, len(beyond), _PAGE):
            page = sorted(self._recorder.select_at(beyond[start : start + _PAGE]), reverse=step < 0)
            same = list(takewhile(lambda row: row.recorded_at == record.recorded_at, page))
            yield from same
            if len(same) < _PAGE:
                return

    @cached_property
    def _reversals(self) -> list[tuple[Record, Record]]:
        """Each with the event that it voids, in the order posted."""
        reversals = self._recorder.select_reversals(self.end)
        aims = [decoded(row.position, row.data).get("reverses") for row in reversals]
        rows = self._recorder.select_at({aim for aim in aims if isinstance(aim, int)})
        targets = {row.position: row for row in rows if row.type != REVERSAL}
        pairs = zip(reversals, aims, strict=True)
        return [(row, targets[aim]) for row, aim in pairs if isinstance(aim, int) if aim in targets]

    @cached_property
    def _payouts(self) -> list[Posting]:
        made = self._select(events.c.data, events.c.stream == "payouts/all")
        if not made:
            return []
        ids = self._select(
            events.c.id, events.c.type == "PaymentSent", *of_kind(StreamKind("cash"))
        )
        ids |= {
            row.position: row.reference for row in self._recorder.select_at({p + 1 for p in made})
        }
        postings = []
        for first, text in made.items():
            last = first + decoded(first, text)["credits"]
            opening = re.fullmatch(r"(PAYOUT-.+)/1", ids.get(first + 1) or "")
            while opening and ids.get(last + 1) == f"{opening[1]}/{last + 1 - first}":
                last += 1
            reference = opening[1] if opening and last > first else None
            postings.append(Posting(first, last, PAYOUT, indivisible=True, reference=reference))
        return postings

    @cached_property
    def _closes(self) -> list[Posting]:
        closes = self._select(events.c.stream, *of_kind(StreamKind("invoices")))
        issues = self._select(events.c.stream, *of_kind(StreamKind("issued")))
        return [
            Posting(first, first + 1 if first + 1 in issues else first, CLOSE, indivisible=True)
            for first in closes
        ]

    @cached_property
    def _pay_runs(self) -> list[Posting]:
        openers = self._select(events.c.id, events.c.id.is_not(None), events.c.id.like("%/1"))
        postings = []
        for row in sorted(self._recorder.select_at(openers)):
            if note := _PAY_NOTE.fullmatch(str(decoded(row.position, row.data).get("note"))):
                reference = str(row.reference).removesuffix("/1")
                last = self._last_part(row.position, reference)
                # Its payee, upgrade or last month was named, but the log does not say which.
                narrowed = (GivenOption(option="payee"),) if note["directed"] else ()
                postings.append(
                    Posting(row.position, last, PAY, reference=reference, arguments=narrowed)
                )
        return postings

    def _last_part(self, first: int, reference: str) -> int:
        last = first
        while True:
            ids = self._select(events.c.id, events.c.position.between(last + 1, last + _PAGE))
            start = last
            while ids.get(last + 1) == f"{reference}/{last + 2 - first}":
                last += 1
            if last < start + _PAGE:
                return last

    @cached_property
    def _approved(self) -> list[Posting]:
        postings = []
        for last, text in self._select(events.c.data, events.c.stream == "approval/given").items():
            fields = decoded(last, text)
            first = last - fields["events"]
            postings.append(
                Posting(first, last, approval=Approval._make(map(fields.get, Approval._fields)))
            )
        return postings

    def _select(self, column: Any, *conditions: Any) -> dict[int, Any]:
        """One column by position, oldest first."""
        query = select(events.c.position, column).where(*conditions)
        rows = self._recorder.database.rows(query.where(events.c.position + 0 <= self.end))
        return dict(sorted(rows))


def _containing(postings: list[Posting], position: int) -> Posting | None:
    at = bisect_right(postings, position, key=lambda posting: posting.first)
    return postings[at - 1] if at and position <= postings[at - 1].last else None
