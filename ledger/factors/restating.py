"""The events that bring a month's factors into line with a model's."""

from collections import Counter
from collections.abc import Sequence

from ledger.core.errors import Source, counted
from ledger.events.draft import Draft
from ledger.factors.aggregates import FactoredMonthAggregate
from ledger.factors.events import PointFactorsSet
from ledger.store.view import LogView, by_stream


def restatement(log: LogView, wanted: Sequence[tuple[Source, PointFactorsSet]]) -> Draft:
    """Those of the events that differ from what their upgrade and month have."""
    draft, counts = Draft(), Counter[str]()
    posted = by_stream(log.history({event.stream() for _, event in wanted}))
    for source, event in wanted:
        held = FactoredMonthAggregate.of(event.stream(), posted.get(event.stream(), [])).latest()
        if held and held[1].sets() == event.sets():
            counts["unchanged"] += 1
        else:
            counts["replaced" if held else "new"] += 1
            draft.append(source, event)
    parts = ", ".join(f"{count:,} {what}" for what, count in sorted(counts.items()))
    draft.notes.append(f"Factors on {counted(len(wanted), 'upgrade')}: {parts}.")
    return draft
