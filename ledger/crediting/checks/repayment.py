"""An advance is one from the start, and only bill credits take transmission charges."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.wording import with_terms
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import TransmissionChargePaid
from ledger.crediting.rules.model import ADVISED
from ledger.crediting.rules.repayment import BILL_CREDITS
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import doubt_a_fraction


def check_repayment(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    name, way = quoted(state.name), state.given.repayment
    if not state.fundings or state.name in batch.faulty_names:
        return
    stored = [event for entry, event in state.fundings if entry.source is None]
    for entry, event in state.fundings:
        doubt_a_fraction(entry, "repayable_percent", batch)
        if stored and event.repayment not in (None, "z2") and not any(e.repayment for e in stored):
            problem = f"{name} was first funded for credits under Attachment Z2."
            yield Objection(entry, "repayment", problem, "Reverse and replace that event.")
        for term in ("repayment_years", "repayable_percent", "repayable_cap"):
            if way is None and getattr(event, term) is not None:
                remedy = with_terms("Give it a `repayment`, such as `level`, or leave it out.")
                yield Objection(entry, term, "Only an advance has it.", remedy)
        if way == ADVISED and event.repayment_years is not None:
            remedy = with_terms("Leave it out. To end the account, give `service_life_years`.")
            yield Objection(entry, "repayment_years", "Advised credits have no term.", remedy)
    charges = state.events(TransmissionChargePaid)
    upgrade = state.as_upgrade(batch.view) if charges else None
    for entry, _ in charges:
        if way != BILL_CREDITS:
            problem = f"{name} is not repaid by bill credits."
            yield Objection(entry, "upgrade", problem, "Check the name, and its repayment.")
        elif upgrade and entry.day < upgrade.in_service:
            first = date_of(upgrade.in_service)
            batch.warn(entry, f"It is before commercial operation, on {first}, so repays nothing.")
