"""Finding the answer to a doubt about a row, so that nothing is asked twice.

    --answer march.csv:3=skip     for this row, now
    an earlier upload's answer    for this very row, so long as none of its cells has changed
    a saved layout's answer       for this very cause, such as the status "Held"
    --skip state                  for every doubt of the kind

The first that is there holds. A row that was left out is not shown again, so only its own answer
brings it back. Any other earlier answer gives way to one for the kind.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ledger.core.answers import Answers
from ledger.core.doubts import SKIP, Doubt
from ledger.core.errors import Source
from ledger.events.draft import Draft


class Decision(NamedTuple):
    verb: str | None
    # True where nobody has said so for this batch.
    is_earlier: bool = False


class Asker:
    """For one batch. `earlier` has the answers of earlier uploads, as `ReadFile.answered` does."""

    def __init__(self, answers: Answers, draft: Draft, earlier: Mapping[str, str] = {}) -> None:
        self.answers, self._draft, self._earlier = answers, draft, earlier
        self._met: Counter[tuple[str, str]] = Counter()

    def decide(
        self, doubt: Doubt, row: Source, *, cells: str | None = None, saved: str | None = None
    ) -> Decision:
        """The answer is kept for next time if `cells` are given. `saved` is a layout's verb."""
        key = None if cells is None else self._key(row.file, f"{doubt.kind} {doubt.field} {cells}")
        earlier = self._earlier.get(key or "")
        if earlier not in doubt.verbs:
            earlier = saved if saved in doubt.verbs_for_all else None
        given = self.answers.for_row(row, doubt.kind, doubt.verbs)
        if given is None and earlier != SKIP:
            given = self.answers.for_kind(doubt.kind, doubt.verbs_for_all)
        if key and (verb := given or earlier) and row.file in self._draft.files:
            self._draft.files[row.file].answered[key] = verb
        return Decision(given or earlier, is_earlier=given is None and earlier is not None)

    def _key(self, file: str, text: str) -> str:
        """Two equal rows of a file are two rows."""
        self._met[file, text] += 1
        numbered = f"{self._met[file, text]} {text}".encode(errors="replace")
        return hashlib.sha256(numbered).hexdigest()[:24]
