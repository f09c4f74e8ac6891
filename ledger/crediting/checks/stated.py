"""An advice or an adjustment is on a funded upgrade, between parties that the ledger knows."""

from collections.abc import Iterator

from ledger.core.days import NEVER, date_of
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.core.wording import with_terms
from ledger.crediting.aggregates.stated import StatedAggregate, due_day
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.checks.payments import doubt_the_payee, obstacles
from ledger.crediting.events import CreditAdvised
from ledger.crediting.rules.model import ADVISED
from ledger.posting.batch import Batch, Objection

_ADVISE_OR_ADJUST = with_terms(
    "Set its `repayment` to `advised`. To change credits that are worked out, post CreditAdjusted."
)


def check_stated(state: StatedAggregate, batch: Batch) -> Iterator[Objection]:
    if not state.stated:
        return
    funded = batch.get(UpgradeAggregate, state.name)
    upgrade = funded.as_upgrade(batch.view)
    ends = upgrade.ends if upgrade else NEVER
    for entry, event in state.stated:
        is_advice, day = isinstance(event, CreditAdvised), due_day(entry, ends)
        dating = "month" if is_advice else "date"
        conflicts = list(obstacles(batch, state.name, day, event.payer, event.payee))
        for field, *fault in conflicts:
            yield Objection(entry, dating if field == "date" else field, *fault)
        if is_advice and not conflicts:
            doubt_the_payee(batch, entry, state.name, event.payee)
        if is_advice and upgrade and funded.given.repayment != ADVISED:
            problem = f"The credits on {quoted(state.name)} do not fall due by advice."
            yield Objection(entry, "upgrade", problem, _ADVISE_OR_ADJUST)
        elif day > ends and not getattr(event, "arises_from", None):
            cause = (
                f"Crediting on {quoted(state.name)} ended on {date_of(ends)}, so this changes "
                "what was written off."
            )
            batch.doubt(entry, DoubtKind.DATE, dating, cause)
