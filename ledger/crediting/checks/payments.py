"""Credits are paid on a funded upgrade, between parties that the ledger knows."""

from collections.abc import Iterator

from ledger.core.days import Day, date_of
from ledger.crediting.aggregates.payments import PaymentsAggregate
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.checks.upgrade import FUND_IT
from ledger.crediting.events import CreditPaid
from ledger.events.base import Conflict
from ledger.posting.batch import Batch, Objection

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
        if not found:
            known.update((event.payee, event.payer))
            earliest = min(entry.day, earliest or entry.day)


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
