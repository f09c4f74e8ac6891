"""One batch gives an upgrade's month once, and no factor is more than the whole transfer."""

from collections.abc import Iterator

from ledger.core.doubts import DoubtKind
from ledger.core.errors import counted, quoted
from ledger.factors.aggregates import FactoredMonthAggregate, factors_in
from ledger.factors.events import FACTORS, PointFactorsSet
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.store.entry import Entry, of_type, where


def check_month(month: FactoredMonthAggregate, batch: Batch) -> Iterator[Objection]:
    new = of_type([entry for entry in month.entries if entry.source], PointFactorsSet)
    for entry, event in new[1:]:
        problem = f"The factors on {quoted(event.upgrade)} in {event.month} are also at"
        remedy = "Keep one set, with all of the points."
        yield Objection(entry, "month", f"{problem} {where(new[0][0])}.", remedy)
    for entry, event in new[:1]:
        for message in _gaps(entry, event, batch):
            batch.warn(entry, message)
        low, *_, high = sorted(event.factors, key=lambda row: row.factor)
        if (widest := high.factor - low.factor) > 1:
            cause = (
                f"{quoted(high.point)} to {quoted(low.point)} has a factor of {widest} on "
                f"{quoted(event.upgrade)}, which is more than the whole transfer. Check the signs "
                "and the model."
            )
            batch.doubt(entry, DoubtKind.IMPLAUSIBLE, "factors", cause)


def _gaps(entry: Entry, event: PointFactorsSet, batch: Batch) -> Iterator[str]:
    """Whatever needs a factor that is not there stops, so these put no figure wrong."""
    upgrade, funded = quoted(event.upgrade), batch.names("upgrade")
    # Not a fault, since a study needs the factors before anyone funds its upgrades.
    if event.upgrade not in funded:
        hint = batch.hint("upgrade", event.upgrade, funded)
        yield f"No upgrade {upgrade} is funded yet. {hint}".strip()
    before = factors_in(batch.stored).in_force(event.upgrade, entry.day)
    if before and (lost := sorted(before.points.keys() - {row.point for row in event.factors})):
        yield (
            f"From {event.month}, {upgrade} has no factor for {counted(len(lost), 'point')} that "
            f"it had at position {before.position}, such as {quoted(lost[0])}."
        )


CHECKS = [Check(FACTORS, check_month)]
