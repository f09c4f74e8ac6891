"""An *outside payer* is named on a row, but has no account on the upgrade.

A network customer that pays credits can recover them later, so it has an account. The utility that
repays an advance recovers nothing. Nor does anyone whose service a sponsor's own books never see.
Posting moves such a name from `payer` to `outside_payer`, and no rule reads it there.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from ledger.core.names import folded
from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.events import (
    UPGRADE,
    CreditsAssigned,
    OwnBooksOpened,
    UpgradeFunded,
    UpgradeTermsRevised,
)
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.store.view import LogView

_WITH_INSIDERS = UpgradeFunded, UpgradeTermsRevised, CreditsAssigned


class _Insiders(NamedTuple):
    """Folded names, on an upgrade that its owner repays."""

    owners: set[str]
    funders: set[str]


def set_outside_payers_apart(draft: Draft, log: LogView) -> Draft:
    with_payers = (vars(event) for event in draft.samples() if _has_a_payer(event))
    paid_on = {fields["upgrade"] for fields in with_payers}
    new = [event for _, event in draft.events if isinstance(event, Event)]
    if not paid_on or not (repaid := _repaid_by_owners(paid_on, new, log)):
        return draft
    own_books = is_own_books(log) or any(isinstance(event, OwnBooksOpened) for event in new)
    apart = replace(draft, events=[])
    for source, event in draft.rows():
        if _has_a_payer(event) and (fields := vars(event))["upgrade"] in repaid:
            (owners, funders), payer = repaid[fields["upgrade"]], folded(fields["payer"])
            if payer in owners or (own_books and payer not in funders):
                event = event.model_copy(update={"payer": None, "outside_payer": fields["payer"]})
        apart.append(source, event)
    return apart


def _has_a_payer(event: Event) -> bool:
    """It is a credit, or a payment of one, and a party pays it."""
    fields = vars(event)
    return "outside_payer" in fields and all(map(fields.get, ("upgrade", "payer", "payee")))


def _repaid_by_owners(
    upgrades: Collection[str], new: Iterable[Event], log: LogView
) -> dict[str, _Insiders]:
    stored = (entry.event for entry in log.streams([*map(UPGRADE.of, upgrades)]))
    events = [vars(event) for event in (*stored, *new) if isinstance(event, _WITH_INSIDERS)]
    repaid = {
        fields["upgrade"]: _Insiders(set(), set())
        for fields in events
        if fields.get("repayment") not in (None, "z2")
    }
    for fields in events:
        if insiders := repaid.get(fields["upgrade"]):
            insiders.owners.add(folded(fields.get("owner") or ""))
            insiders.funders.add(folded(fields.get("sponsor") or fields.get("assignee") or ""))
    return repaid
