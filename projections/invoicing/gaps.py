"""A close does not bill what it knows to be wrong, unless it is told to.

Mesa's January has one day of meter hours. That is a *gap*, and the close of January asks about it:

    accept   bills the day as it stands. The rest is billed as a correction when it comes.
    skip     *holds* Mesa's imbalance charges, until a close finds the gap filled or accepts it.

Either answer is recorded and stands, so a matter is asked about once, however long it lasts. A
correction to a closed month is asked about in the same way, if that month has a gap.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ledger.core.answers import Answers
from ledger.core.doubts import ACCEPT, Doubt, skipping
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.core.wording import Message, Option
from ledger.store.view import LogView
from ledger.subledger.events.close import GapAnswer
from ledger.subledger.issued import gap_answers
from projections.invoicing.roll_ins import no_owner_gaps
from projections.report.options import month_range
from projections.report.spellings import speller
from projections.settlement.tariffs import ChargeKey, Gap, MonthsCharges, tariffs
from projections.subledger.charges import ROLL_IN


class Matter(NamedTuple):
    """What one doubt is about, in however many months."""

    party: str
    part: str
    name: str


class Decided(NamedTuple):
    """`doubts` are those that this close must accept. `answers` are for it to record."""

    held: list[Gap]
    doubts: list[Doubt]
    answers: list[GapAnswer]
    warnings: list[str]

    def holds(self, key: ChargeKey) -> bool:
        return any(gap.covers(key) for gap in self.held)

    def take_out_of(self, month: MonthsCharges) -> None:
        untrue = {gap.if_billed for gap in self.held}
        month.charges = [charge for charge in month.charges if not self.holds(charge.key)]
        month.warnings = [warning for warning in month.warnings if warning not in untrue]


def decide(
    log: LogView,
    months: Mapping[str, MonthsCharges],
    corrected: Sequence[ChargeKey],
    answers: Answers,
    *,
    ask_again: bool,
) -> Decided:
    """For a close of `months`, which would also bill a difference on each `corrected` charge."""
    was_held, decided = _standing_answers(log), Decided([], [], [], [])
    recorded, unasked = set(gap_answers(log)), []
    for matter, gaps in _by_matter(_to_decide(log, months, corrected)).items():
        if was_held.get(matter) is False:
            continue
        doubt = _doubt(matter, gaps)
        is_held = answers.to(doubt) != ACCEPT if matter in was_held else answers.skips(doubt)
        if is_held:
            decided.held.extend(gaps)
            decided.warnings.append(_waiting(matter, gaps))
            unasked += [] if answers.to(doubt) else [doubt]
        else:
            decided.doubts.append(doubt)
        given = dict.fromkeys(_answer(gap, is_held) for gap in gaps)
        decided.answers.extend(answer for answer in given if answer not in recorded)
    # To accept a whole kind bills what is held too, so a close that stops anyway shows that.
    open_kinds = {doubt.kind for doubt in decided.doubts if not answers.to(doubt)}
    decided.doubts.extend(one for one in unasked if ask_again or one.kind in open_kinds)
    return decided


def still_held(log: LogView, corrected: Sequence[ChargeKey]) -> Decided:
    """Of the differences on closed months, those that the next close will leave unasked."""
    held = {matter for matter, is_held in _standing_answers(log).items() if is_held}
    gaps = _by_matter(_to_decide(log, {}, corrected)) if held else {}
    waiting = {matter: own for matter, own in gaps.items() if matter in held}
    warnings = [_waiting(matter, own) for matter, own in waiting.items()]
    return Decided([gap for own in waiting.values() for gap in own], [], [], warnings)


def _to_decide(
    log: LogView, months: Mapping[str, MonthsCharges], corrected: Sequence[ChargeKey]
) -> Iterator[Gap]:
    by_month = defaultdict(list)
    for key in (key for key in corrected if key.part in (*tariffs(), ROLL_IN)):
        by_month[key.month, key.part].append(key)
    for (month, part), keys in sorted(by_month.items()):
        yield from (gap for gap in _gaps(log, month, part) if any(map(gap.covers, keys)))
    for month, charges in months.items():
        yield from (*charges.gaps, *no_owner_gaps(log, month))


def _gaps(log: LogView, month: str, part: str) -> Iterable[Gap]:
    if part == ROLL_IN:
        return no_owner_gaps(log, month)
    charges = MonthsCharges(wants_gaps=True)
    tariffs()[part].add_charges(log, month, None, charges)
    return charges.gaps


def _by_matter(gaps: Iterable[Gap]) -> dict[Matter, list[Gap]]:
    grouped = defaultdict(list)
    for gap in gaps:
        grouped[Matter(gap.party, gap.part, gap.matter)].append(gap)
    return grouped


def _standing_answers(log: LogView) -> dict[Matter, bool]:
    """Whether each matter that was asked about is held."""
    return {
        Matter(speller(log)(one.party or ""), one.part, one.matter): one.held
        for one in gap_answers(log)
    }


def _answer(gap: Gap, is_held: bool) -> GapAnswer:
    party, item = gap.party or None, gap.item or None
    return GapAnswer(
        month=gap.month, party=party, part=gap.part, item=item, matter=gap.matter, held=is_held
    )


def _doubt(matter: Matter, gaps: list[Gap]) -> Doubt:
    first, stakes = gaps[0], [gap.cents for gap in gaps if gap.cents is not None]
    source = Source(", ".join(filter(None, (matter.party, matter.name))))
    skip = skipping(first.kind, f"leaves the {_charges(matter, gaps)} for a later close")
    stake = dollars(sum(stakes)) if stakes else None
    return Doubt(first.kind, source, "", first.cause, stake, [skip], first.accepting)


def _waiting(matter: Matter, gaps: list[Gap]) -> str:
    return Message(
        "A later close is to bill the {}. {} A close with {} lets you decide otherwise.",
        _charges(matter, gaps),
        gaps[0].cause,
        Option("ask-again"),
    )


def _charges(matter: Matter, gaps: list[Gap]) -> str:
    whose = " and ".join(sorted({gap.item or matter.party for gap in gaps}))
    return f"{matter.part} of {whose} for {month_range(sorted({gap.month for gap in gaps}))}"
