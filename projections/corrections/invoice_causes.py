"""The causes that an invoice gives for its corrections, in words that its party may read."""

from collections import defaultdict
from collections.abc import Sequence

from ledger.core.days import Day
from ledger.store.view import LogView
from ledger.subledger.events.close import Cause
from ledger.subledger.issued import gap_answers
from projections.corrections.causes import NO_CAUSE, Causes, last_stated
from projections.corrections.corrections import Correction
from projections.corrections.viewer import Viewer
from projections.report.spellings import speller
from projections.settlement.tariffs import ChargeKey

_MOST_CAUSES = 20
_LONGEST_TEXT = 2000
_HELD = "An earlier invoice left a charge out, because its inputs were not complete."


class InvoiceCauses:
    """For the invoices dated `last`, which share what they read of the log."""

    def __init__(self, log: LogView, last: Day) -> None:
        self._log, self._last = log, last
        self._causes: dict[int, Causes] = {}

    def of(
        self, party: str, credits: Sequence[tuple[str, str]], charges: Sequence[ChargeKey]
    ) -> tuple[Cause, ...]:
        """`credits` has the month and the upgrade of each credit line that is corrected."""
        by_line = [(month, self._since(month).of_credit(name, month)) for month, name in credits]
        by_line += [(key.month, self._since(key.month).of_charge(key)) for key in charges]
        months: dict[Correction | None, set[str]] = defaultdict(set)
        held = {key.month for key in charges if self._was_held(key)}
        for month, corrections in by_line:
            for correction in corrections[: _MOST_CAUSES + 1]:
                months[correction].add(month)
            if not corrections and month not in held:
                months[None].add(month)
        viewer = Viewer(self._log, party, {name for _, name in credits})
        by_text = defaultdict[str, set[str]](set, {_HELD: held} if held else {})
        for number, (cause, labels) in enumerate(months.items()):
            text = "Other corrections, too many to list."
            if number < _MOST_CAUSES:
                text = viewer.told(cause) if cause else NO_CAUSE
            by_text[text[:_LONGEST_TEXT]] |= labels
        return tuple(Cause(months=tuple(sorted(m)), text=text) for text, m in by_text.items())

    def _was_held(self, key: ChargeKey) -> bool:
        """Whether an earlier close left it for a later one."""
        spelt = speller(self._log)
        return any(
            one.held
            and (one.month, one.part) == (key.month, key.part)
            and one.item in (None, key.item)
            and spelt(one.party or key.party) == key.party
            for one in gap_answers(self._log)
        )

    def _since(self, month: str) -> Causes:
        after = last_stated(self._log, month)
        if after not in self._causes:
            self._causes[after] = Causes(self._log, after, self._last)
        return self._causes[after]
