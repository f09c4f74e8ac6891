"""What a party is told of an event that changed its figures.

The sentence is built from what the party may see, and never from the desk's with words taken out.
The desk corrects Osier's impact from 54 to 47 MW, with the reason "Osier misreported":

    Osier reads      Service NITS-O, dated 2025-01-01, was corrected by desk on 2025-03-04:
                     impact on U1 54 → 47 MW.
    Others read      Another customer's service was corrected by desk on 2025-03-04.

A party sees its own events, and those that are nobody's, such as an interest rate. Of another
party's it sees only the fields listed here, so a new field is hidden until it is listed. It never
sees a `reason` or a `note`, and it does see what the desk wrote for it in `told`.
"""

from collections.abc import Collection

from ledger.core.streams import kind_of
from ledger.crediting.events import PAYMENTS, SERVICE, STUDY, UPGRADE, ServiceCommenced
from ledger.events.base import PARTY_FIELDS, Event
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.bad_debts import BAD_DEBTS
from ledger.subledger.events.cash import CASH, RETURNS
from ledger.subledger.events.disputes import DISPUTES, InvoiceDisputed
from projections.corrections.corrections import Change, Correction, corrections_in, named, sentence
from projections.settlement.tariffs import tariffs

# An event with one of these fields is about some party's dealings.
_HOLDINGS = PARTY_FIELDS | {
    *("agreement", "contract", "facility", "impacts", "payment", "resource", "service")
}
_UPGRADE_TERMS = {
    *("annual_rr", "present_worth", "discount_rate_percent", "rating_mw"),
    *("in_service", "service_life_years"),
}
# What an event that is nobody's may be named by.
_PUBLIC_NAMES = "quarter", "parameter", "reading"
_OF_ANOTHER: dict[str, str] = {
    SERVICE: "Another customer's service",
    STUDY: "A study",
    UPGRADE: "Another party's stake in an upgrade",
    PAYMENTS: "Another party's payment",
    CASH: "Another party's payment",
    RETURNS: "A returned payment",
}


class Viewer:
    """A party, with the upgrades that it may be told of. It is told no other name."""

    def __init__(self, log: LogView, party: str, upgrades: Collection[str]) -> None:
        self._log, self.party, self.upgrades = log, party, upgrades

    def told(self, correction: Correction) -> str:
        events = [entry.event for entry in (correction.old, correction.new) if entry]
        seen = [
            change._replace(
                row=tuple(pair for pair in change.row if pair[0] in ("upgrade", "hour"))
            )
            for change in correction.changes()
            if all(self._may_see_change(event, change) for event in events)
        ]
        what = corrections_in(self._log).done(self._named(correction.subject), correction, seen)
        return f"{what} {sentence(correction.told)}".strip()

    def may_see(self, event: Event, field: str, is_name: bool) -> bool:
        if self._owns(event):
            return not (is_name and field in (*event.party_fields, "upgrade", "reason"))
        if is_name or hasattr(event, "agreement"):
            return False
        return field != "amount" if _is_nobodys(event) else field in _UPGRADE_TERMS

    def _may_see_change(self, event: Event, change: Change) -> bool:
        """A row of a list, as in a study, may be its own though the event is not."""
        row = dict(change.row)
        if "upgrade" in row and row["upgrade"] not in self.upgrades:
            return False
        if "customer" in row:
            return row["customer"] == self.party and not change.is_name
        return self.may_see(event, change.field, change.is_name)

    def _owns(self, event: Event) -> bool:
        parties = {name for kind, name in event.mentions() if kind == "party"}
        if not parties and (agreement := getattr(event, "agreement", None)):
            return _customers(self._log).get(agreement) == self.party
        return parties == {self.party} or any(
            getattr(event, field, None) == self.party for field in PARTY_FIELDS
        )

    def _named(self, entry: Entry) -> str:
        event = entry.event
        if BAD_DEBTS.holds(entry.stream) or getattr(event, "arises_from", None) == "bad_debt":
            return "A bad debt"
        if DISPUTES.holds(entry.stream):
            return "A dispute" if isinstance(event, InvoiceDisputed) else "The end of a dispute"
        if self._owns(event):
            return named(entry)
        if SERVICE.holds(entry.stream) and not isinstance(event, ServiceCommenced):
            return "A change to a service"
        if not _is_nobodys(event):
            return _OF_ANOTHER.get(kind_of(entry.stream), "A figure of another party")
        is_on_its_upgrade = getattr(event, "upgrade", None) in self.upgrades
        return named(entry, ("upgrade", *_PUBLIC_NAMES) if is_on_its_upgrade else _PUBLIC_NAMES)


def _is_nobodys(event: Event) -> bool:
    return _HOLDINGS.isdisjoint(type(event).model_fields)


@once_a_view
def _customers(log: LogView) -> dict[str, str]:
    """By agreement."""
    return {name: party for one in tariffs().values() for name, party in one.holders(log).items()}
