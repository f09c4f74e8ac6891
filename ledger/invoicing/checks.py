"""A registration should be of a party that the ledger knows, and the provider is no party."""

from collections.abc import Iterable, Iterator

from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.cutover.events import OPENING, UnpaidBroughtForward
from ledger.invoicing.aggregates import RegisterAggregate, issuer_in
from ledger.invoicing.events.parties import REGISTER
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.store.aggregate import Aggregate
from ledger.store.entry import of_type

_WORDS_FOR_THE_PROVIDER = {"provider", "theprovider", "transmissionprovider", "point-to-point"}


def check_registration(register: RegisterAggregate, batch: Batch) -> Iterator[Objection]:
    """A mistyped name would make a new party, whose details no invoice would use."""
    if register.entries and register.name not in batch.stored.names("party"):
        hint = batch.hint("party", register.name, batch.stored.names("party"))
        if hint:
            batch.warn(
                register.entries[0], f"{quoted(register.name)} is a new party. {hint}".strip()
            )
    return iter(())


def doubt_provider_as_party(opening: Aggregate, batch: Batch) -> Iterable[Objection]:
    """It would invoice itself, and the payee would wait for its cash."""
    issuer = issuer_in(batch.view)
    names = _WORDS_FOR_THE_PROVIDER | ({folded(issuer.name)} if issuer else set())
    for entry, row in of_type(batch.new.get(opening.id, ()), UnpaidBroughtForward):
        for field in ("payer",) if row.is_credit or row.roll_in else ("payer", "payee"):
            if (name := getattr(row, field)) and folded(name).strip("()") in names:
                cause = (
                    f"{quoted(name)} would be a party, with invoices of its own. If it is the "
                    f"provider, leave the {field} blank."
                )
                batch.doubt(entry, DoubtKind.IMPLAUSIBLE, field, cause)
    return ()


CHECKS = [Check(REGISTER, check_registration), Check(OPENING, doubt_provider_as_party)]
