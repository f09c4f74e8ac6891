"""Comparing a file's rows with their last upload. It is a merge of that, this one and the ledger.

the same as last time            it is skipped, and a correction made since then stands
the same but for an ignored cell it is a look-alike
new, while a like one is gone    it is an edit, and so is a row that is edited back
gone                             it is listed, and nothing is reversed
new                              it goes on to be compared with the ledger alone
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from ledger.events.draft import Draft
from ledger.events.row_marks import differing_column, unmarked
from ledger.posting.differences import said
from ledger.posting.last_upload import LastRow, LastUploads
from ledger.posting.likeness import keys_of_likeness, pair_off
from ledger.posting.references import versions
from ledger.store.entry import Entry, type_of
from ledger.store.packed import runs_of
from ledger.store.view import LogView

# Of last rows that differ only in their marks, how many a row with other columns is tried against.
_MOST_VARIANTS = 50


@dataclass
class Comparison:
    """One file's rows of one type. Each mapping is from a row to its last upload."""

    rows: list[Entry]
    same: dict[Entry, LastRow] = field(default_factory=dict)
    look_alikes: dict[Entry, LastRow] = field(default_factory=dict)
    edited: dict[Entry, LastRow] = field(default_factory=dict)
    gone: list[LastRow] = field(default_factory=list)

    @property
    def is_of_settings(self) -> bool:
        return self.rows[0].sample.setting_for is not None

    def matched(self) -> dict[Entry, LastRow]:
        return self.same | self.look_alikes | self.edited

    def take_as_added(self, row: Entry) -> None:
        """The desk says that it is no edit, so the row that it was paired with is gone."""
        if last := self.edited.pop(row, None):
            self.gone.append(last)

    def pair_with_gone_rows(self, new: Collection[Entry]) -> None:
        """In a rolling export, old rows leave at one end as new ones come at the other."""
        days = [row.day for row in self.same]
        first, last = min(days, default=0), max(days, default=0)

        def may_pair(row: Entry, old: Entry) -> bool:
            is_named = row.sample.once_in_its_stream and row.stream == old.stream
            is_newer = row.day >= last if row.id and old.id else row.day > last
            return is_named or not days or not (old.day < first and is_newer)

        rows = [row for row in self.rows if row in new and row not in self.edited]
        gone = {one.row: one for one in self.gone} if rows else {}
        pairs = pair_off(rows, gone, keys_of_likeness(type(self.rows[0].sample)), may_pair)
        self.edited |= {row: gone[old] for row, old in pairs.items()}
        paired = set(self.edited.values())
        self.gone = [one for one in self.gone if one not in paired]


class Comparer:
    """Compares the rows of one draft."""

    def __init__(self, draft: Draft, log: LogView, uploads: LastUploads) -> None:
        self._draft, self._log, self._uploads = draft, log, uploads

    def compare(
        self, rows: Sequence[Entry], stored: Iterable[Entry], void: Collection[int | None]
    ) -> list[Comparison]:
        """`stored` has the log's events in the rows' streams and days. Some are `void`."""
        leads = self._leads(rows, sorted(stored, key=lambda event: event.position in void))
        types = {row.type for row in leads}
        tables: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for row in rows if leads else ():
            if row.type in types:
                tables[row.row.file, row.type].append(row)
        led = ((table, {r: leads[r] for r in table if r in leads}) for table in tables.values())
        return [self._compare(table, own) for table, own in led if own]

    def _leads(self, rows: Sequence[Entry], stored: list[Entry]) -> dict[Entry, list[Entry]]:
        """The posted events that each row may stand for."""
        types = {name for name in {row.type for row in rows} if type_of(name).from_desk}
        by_text: dict[str, dict[str, list[Entry]]] = {name: {} for name in types}
        for event in stored:
            if event.type in types:
                by_text[event.type].setdefault(unmarked(event.text), []).append(event)
        for name, events in by_text.items():
            differing = self._log.sources.differing_rows(name)
            at = {event.position: event for event in self._log.entries_at({*differing.values()})}
            for text, position in differing.items():
                events.setdefault(text, []).append(at[position])
        by_id = versions(self._log, {row.id for row in rows if row.id})
        leads = {}
        for row in rows:
            if row.id in by_id and by_id[row.id][0].type == row.type:
                leads[row] = by_id[row.id][:1]
            elif by_text.get(row.type) and (equal := by_text[row.type].get(row.text)):
                leads[row] = equal
        return leads

    def _compare(self, rows: list[Entry], leads: dict[Entry, list[Entry]]) -> Comparison:
        # Equal rows share one list of events.
        events = [event for some in {id(s): s for s in leads.values()}.values() for event in some]
        is_file = rows[0].row.file in self._draft.files
        sheets = {run.source.sheet for run in runs_of(rows)} if is_file else set()
        last = self._uploads[rows[0].type].rows_around(events, sheets)
        comparison = Comparison(rows)
        self._match_by_content(comparison, last.values())
        matched = comparison.matched()
        spare = dict(last)
        for one in matched.values():
            del spare[one.event.place]
        for row, some in leads.items():
            places = (event.place for event in some if event.place in spare)
            place = None if row in matched else next(places, None)
            if place and not _is_only_fuller(row, spare[place]):
                comparison.edited[row] = spare.pop(place)
        tables = {one.table for one in (*comparison.same.values(), *comparison.edited.values())}
        comparison.gone = [one for one in spare.values() if one.table in tables]
        for row in [row for row, one in comparison.same.items() if one.text_before]:
            comparison.edited[row] = comparison.same.pop(row)
        return comparison

    def _match_by_content(self, comparison: Comparison, last: Iterable[LastRow]) -> None:
        spare: dict[str, list[LastRow]] = defaultdict(list)
        for one in last:
            spare[one.text].append(one)
        others: dict[str, list[Entry]] = defaultdict(list)
        for row in comparison.rows:
            equal = spare.get(text := row.text, [])
            if len(equal) == 1 and equal[0].marks == self._draft.marks_at(row.row):
                comparison.same[row] = equal.pop()
            elif equal:
                others[text].append(row)
        for text, rows in others.items():
            self._match_by_marks(comparison, rows, spare[text])

    def _match_by_marks(
        self, comparison: Comparison, rows: list[Entry], last: list[LastRow]
    ) -> None:
        """All these rows have the same content. Those whose ignored cells agree pair off first."""
        by_marks: dict[str | None, list[LastRow]] = defaultdict(list)
        for one in reversed(last):
            by_marks[one.marks].append(one)
        others = {}
        for row in rows:
            if equal := by_marks.get(marks := self._draft.marks_at(row.row)):
                comparison.same[row] = equal.pop()
            else:
                others[row] = marks
        spare = [one for some in by_marks.values() for one in some]
        for row, marks in others.items():
            tried = spare[: -_MOST_VARIANTS - 1 : -1]
            if agreeing := [one for one in tried if not differing_column(marks, one.marks)]:
                comparison.same[row] = agreeing[0]
                spare[-len(tried) :] = [one for one in tried[::-1] if one is not agreeing[0]]
        unmatched = (row for row in others if row not in comparison.same)
        comparison.look_alikes.update(zip(unmatched, spare, strict=False))


def _is_only_fuller(row: Entry, last: LastRow) -> bool:
    """Then it is no edit, but a repeat that says more."""
    unread = row.sample.once_unread
    return bool(unread) and said(row, *unread) == said(last.row) != said(row)
