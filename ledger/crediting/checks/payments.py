"""Credits are paid on a funded upgrade, between parties that the ledger knows."""

from collections.abc import Iterator

from ledger.core.days import Day, date_of
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.crediting.aggregates.payments import PaymentsAggregate
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.checks.upgrade import FUND_IT
from ledger.crediting.events import CreditPaid, CreditsAssigned
from ledger.events.base import Conflict
from ledger.posting.batch import Batch, Objection
from ledger.store.entry import Entry, of_type

_INTRODUCE_IT = "A party is known once it sponsors an upgrade, or has a request or a service."


def check_payments(payments: PaymentsAggregate, batch: Batch) -> Iterator[Objection]:
    # Of a million payments, nearly all are like an earlier one that passed.
    known: set[str | None] = {None}
    earliest: Day | None = None
    for entry in payments.entries:
        event = entry.sample
        if not isinstance(event, CreditPaid):
            continue
        if earliest and entry.day >= earliest and event.payee in known and event.payer in known:
            continue
        found = list(obstacles(batch, payments.name, entry.day, event.payer, event.payee))
        yield from (Objection(entry, *obstacle) for obstacle in found)
        if not found and not doubt_the_payee(batch, entry, payments.name, event.payee):
            known.update((event.payee, event.payer))
            earliest = min(entry.day, earliest or entry.day)


def doubt_the_payee(batch: Batch, entry: Entry, upgrade: str, payee: str) -> bool:
    """Where the owner repays, only a funder or its assignee is owed anything. True if doubted."""
    state = batch.get(UpgradeAggregate, upgrade)
    if not state.given.repayment:
        return False
    funders = {event.sponsor for _, event in state.fundings}
    funders |= {event.assignee for _, event in of_type(state.entries, CreditsAssigned)}
    if payee not in funders:
        cause = f"{quoted(payee)} did not fund {quoted(upgrade)}, so nothing is repaid to it there."
        batch.doubt(entry, DoubtKind.IMPLAUSIBLE, "payee", cause)
    return payee not in funders


def obstacles(
    batch: Batch, upgrade: str, day: Day, payer: str | None, payee: str | None
) -> Iterator[Conflict]:
    """Why a credit could not be paid on that day."""
    funded = batch.get(UpgradeAggregate, upgrade).first_funded
    if funded is None:
        yield from batch.stranger("upgrade", "upgrade", upgrade, FUND_IT)
    elif day < funded.day and upgrade not in batch.faulty_names:
        problem = f"It is before the upgrade was first funded, on {date_of(funded.day)}."
        yield Conflict("date", problem, "Check the date.")
    for field, party in (("payee", payee), ("payer", payer)):
        if party is not None and not batch.keeps_party(party):
            yield from batch.stranger(field, "party", party, _INTRODUCE_IT)
