"""Rows that are new to their table, but look like a posted event that someone has edited.

A posted event is a candidate only if no row of the batch stands for it. Two events that both have
ids are never taken for each other.
"""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator
from decimal import Decimal
from functools import cache

from ledger.core.days import Day, date_of
from ledger.events.batch import POST
from ledger.events.draft import Draft
from ledger.events.row_marks import differing_column
from ledger.posting.changes import Edit
from ledger.posting.differences import said
from ledger.posting.last_upload import LastRow, LastUploads
from ledger.posting.likeness import (
    Key,
    MayPair,
    but_for_figures,
    but_for_its_date,
    but_for_labels,
    day_and_amount,
    pair_off,
    subject,
)
from ledger.store.entry import REVERSAL, Entry, voided
from ledger.store.view import LogView

_TYPED_WITHIN_DAYS = 20


def edit_of(last: LastRow, row: Entry, log: LogView) -> Edit:
    (latest,) = log.entries_at(log.batches.versions_of(last.event.position)[-1:])
    return Edit(
        latest, row, last.row, was_left_out=bool(last.text_before) and row.text == last.text
    )


def is_swap(edit: Edit) -> bool:
    return "date" in edit.changed() and _swapped(edit.new.day) == edit.old.day


class PostedEvents:
    """Pairs rows with posted events, on the strongest evidence first."""

    def __init__(
        self, draft: Draft, log: LogView, uploads: LastUploads, taken: Iterable[int]
    ) -> None:
        """`taken` has the places of the events that the batch stands for, or reverses."""
        self._draft, self._log, self._uploads, self._taken = draft, log, uploads, set(taken)
        self._rows: list[Entry] = []
        self._edits: list[Edit] = []

    def edits_among(
        self, rows: list[Entry], stored: list[Entry], compared: Collection[Entry], *, by_name: bool
    ) -> list[Edit]:
        """`compared` has the rows of tables that were uploaded before.

        With `by_name`, a service or a study is known by its name alone.
        """
        posted = self._log.existing({row.stream for row in rows})
        self._rows = [row for row in rows if row.stream in posted] if posted else []
        days = {(row.stream, row.day) for row in self._rows}
        history = [old for old in stored if (old.stream, old.day) in days and old.type != REVERSAL]
        void = voided(stored)
        same_day = [old for old in history if old.position not in void]
        same_day.sort(key=lambda old: old.place)
        # A file's row still stands for its event once that is corrected or reversed.
        once = [old for old in history if old.position in void] if self._draft.files else []
        corrected = [old for old in once if old.position in self._log.batches.replaced_by]
        self._pair(same_day, but_for_labels)
        self._pair(self._on_swapped_days(), _either_way_round, self._may_be_swapped)
        if self._draft.files:
            self._pair([*same_day, *once], day_and_amount, self._lost_or_gained_cells)
        self._pair(same_day, but_for_figures, count_rivals=True)
        self._pair(corrected, but_for_figures)
        named = [row for row in self._rows if row.sample.once_in_its_stream and by_name]
        self._pair(self._in_streams_of(named), subject)
        in_files = [row for row in self._rows if row.row.file in self._draft.files]
        nearby = [row for row in in_files if row.sample.edited_within_days]
        self._pair(self._in_streams_of(nearby), subject, _are_days_apart)
        unpriced = [row for row in in_files if _is_a_milestone(row)]
        self._pair(self._in_streams_of(unpriced), but_for_its_date, self._is_of_its_table)
        added = [row for row in in_files if row in compared and row.sample.setting_for is None]
        self._pair(
            self._typed_near(added),
            but_for_its_date,
            lambda row, old: row in compared and abs(row.day - old.day) <= _TYPED_WITHIN_DAYS,
        )
        return self._edits

    def _pair(
        self,
        posted: Iterable[Entry],
        key: Key,
        may_pair: MayPair = lambda row, old: True,
        *,
        count_rivals: bool = False,
    ) -> None:
        spare = [old for old in posted if old.place not in self._taken and old.sample.from_desk]
        rivals = Counter(map(key, spare) if count_rivals else ())
        # Events without ids first, since any row may be an edit of those.
        for have_ids in (False, True):
            among = [old for old in spare if bool(old.id) == have_ids]
            streams = {old.stream for old in among}
            rows = [r for r in self._rows if r.stream in streams and not (have_ids and r.id)]
            pairs = pair_off(rows, among, [key], lambda r, o: may_pair(r, o) and self._agree(r, o))
            for row, old in pairs.items():
                if old.place not in self._taken:
                    self._edits.append(self._edit(old, row, max(0, rivals[key(old)] - 1)))
                    self._taken.add(old.place)
            edited = {edit.new for edit in self._edits}
            self._rows = [row for row in self._rows if row not in edited] if pairs else self._rows

    def _edit(self, old: Entry, row: Entry, rivals: int) -> Edit:
        """Against the row that the event came from, if a correction has made the two differ."""
        is_plain = old.place == old.position and stands(self._log, old)
        if is_plain or row.sample.setting_for is not None or row.row.file not in self._draft.files:
            return Edit(old, row, None, rivals)
        return edit_of(self._uploads[old.type].row_of(old), row, self._log)._replace(rivals=rivals)

    def _lost_or_gained_cells(self, row: Entry, old: Entry) -> bool:
        """As when a column is no longer read. In one table, any name may have been edited."""
        names = (name for name in row.sample.party_fields if name in vars(row.sample))
        pairs = [(getattr(row.event, name), getattr(old.event, name)) for name in names]
        agree = all(None in pair or pair[0] == pair[1] for pair in pairs)
        if row.stream != old.stream:
            return False
        return agree or (stands(self._log, old) and self._is_of_its_table(row, old))

    def _is_of_its_table(self, row: Entry, old: Entry) -> bool:
        """It was last in a file of this name, or on a sheet of this name."""
        source, file = (
            self._uploads[old.type].row_of(old).source,
            self._draft.files.get(row.row.file),
        )
        if source is None or file is None or source.sheet != row.row.sheet:
            return False
        return source.file == file.name or (bool(source.sheet) and old.event.at_stake() is None)

    def _agree(self, row: Entry, old: Entry) -> bool:
        """A column that is now the id, and was ignored before, tells two events apart."""
        marks = row.id and self._draft.marks_at(row.row)
        return not (marks and differing_column(marks, self._uploads[old.type].row_of(old).marks))

    def _in_streams_of(self, rows: list[Entry]) -> list[Entry]:
        types = {row.type for row in rows}
        posted = self._log.streams({row.stream for row in rows}) if rows else []
        return [old for old in posted if old.type in types]

    def _typed_near(self, rows: list[Entry]) -> Iterator[Entry]:
        """A desk that keeps a workbook may type an event first, and add its row later."""
        if not rows:
            return
        days = [row.day for row in rows]
        first, last = min(days) - _TYPED_WITHIN_DAYS, max(days) + _TYPED_WITHIN_DAYS
        for old in self._log.streams({row.stream for row in rows}, first, last):
            posting = self._log.batches.containing(old.place)
            if posting and posting.action == POST and not posting.files:
                yield old

    def _on_swapped_days(self) -> Iterator[Entry]:
        streams: dict[Day, set[str]] = {}
        for row in self._rows:
            if day := _swapped(row.day):
                streams.setdefault(day, set()).add(row.stream)
        for day, some in streams.items():
            yield from self._log.streams(some, day, day)

    def _may_be_swapped(self, row: Entry, old: Entry) -> bool:
        """Only if one of the two was written in a way that can be misread."""
        return row.day != old.day and (
            self._draft.facts_at(row.row).has_unproven_dates
            or self._uploads[old.type].had_unproven_dates(old)
        )


def stands(log: LogView, entry: Entry) -> bool:
    """Whether a posted event is in force."""
    same_day = log.streams([entry.stream], entry.day, entry.day)
    return any(other.position == entry.position for other in same_day)


def _is_a_milestone(row: Entry) -> bool:
    """Such as a withdrawal, which has a date and no figure."""
    fields = vars(row.sample)
    has_figures = any(isinstance(value, Decimal | tuple) for value in fields.values())
    return row.sample.setting_for is None and "date" in fields and not has_figures


def _are_days_apart(row: Entry, old: Entry) -> bool:
    return abs(row.day - old.day) <= row.sample.edited_within_days


def _either_way_round(entry: Entry) -> Hashable:
    swapped = _swapped(entry.day)
    return swapped and (entry.type, min(entry.day, swapped), str(said(entry, "id", "note", "date")))


@cache
def _swapped(day: Day) -> Day | None:
    """3 April for 4 March."""
    if not dt.date.min.toordinal() < day < dt.date.max.toordinal():
        return None
    date = date_of(day)
    if date.day > 12 or date.day == date.month:
        return None
    return date.replace(month=date.day, day=date.month).toordinal()
