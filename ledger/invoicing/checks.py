"""A registration should be of a party that the ledger knows."""

from collections.abc import Iterator

from ledger.core.errors import quoted
from ledger.invoicing.aggregates import RegisterAggregate
from ledger.invoicing.events.parties import REGISTER
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check


def check_registration(register: RegisterAggregate, batch: Batch) -> Iterator[Objection]:
    """A mistyped name would make a new party, whose details no invoice would use."""
    if register.entries and register.name not in batch.stored.names("party"):
        hint = batch.hint("party", register.name, batch.stored.names("party"))
        if hint:
            batch.warn(
                register.entries[0], f"{quoted(register.name)} is a new party. {hint}".strip()
            )
    return iter(())


CHECKS = [Check(REGISTER, check_registration)]
