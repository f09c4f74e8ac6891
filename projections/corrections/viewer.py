"""What a party may be told of an event that changed its figures.

It may see its own events, and those that are nobody's, such as an interest rate or a filing. Of
another party's it sees only the figures listed here, so a new field is hidden until it is listed.
"""

import re
from collections.abc import Collection

from ledger.events.base import PARTY_FIELDS, Event
from ledger.store.view import LogView, once_a_view
from projections.settlement.tariffs import tariffs

# An event with one of these fields is about one party's dealings.
_HOLDINGS = PARTY_FIELDS | {"agreement", "contract", "facility", "impacts", "resource", "service"}
# What a party's own credits are worked from: the upgrade's terms, and who loads it, when.
_SHARED = {
    *("date", "end", "month", "requested", "mw", "impact_mw", "response_factor"),
    *("annual_rr", "present_worth", "discount_rate_percent", "rating_mw"),
    *("in_service", "service_life_years"),
}


class Viewer:
    """A party, with the upgrades that it may be told of. It is told no other name."""

    def __init__(self, log: LogView, party: str, upgrades: Collection[str]) -> None:
        self._log, self.party, self.upgrades = log, party, upgrades

    def owns(self, event: Event) -> bool:
        named = {name for kind, name in event.mentions() if kind == "party"}
        if not named and (agreement := getattr(event, "agreement", None)):
            return _customers(self._log).get(agreement) == self.party
        return named == {self.party} or any(
            getattr(event, field, None) == self.party for field in PARTY_FIELDS
        )

    def may_see(self, event: Event, field: str, is_name: bool) -> bool:
        """Whether it may be told a field's value, and not only that it changed."""
        if self.owns(event):
            return not (is_name and field in (*event.party_fields, "upgrade"))
        if is_name or hasattr(event, "agreement"):
            return False
        if _HOLDINGS.isdisjoint(type(event).model_fields):
            return field != "amount"
        return field in _SHARED

    def may_read(self, reason: str, event: Event) -> bool:
        """Not if the reason for an event names another party, or something of another's."""
        if not reason:
            return True
        names = _names(self._log) - {self.party, *self.upgrades}
        names |= {name for name, whose in _customers(self._log).items() if whose != self.party}
        if not self.owns(event):
            fields = "id", "service", "agreement", "resource", "facility"
            names |= {name for field in fields if (name := getattr(event, field, None))}
        # A name of a letter or two, in another case, is more likely a word.
        return not any(
            re.search(rf"(?<!\w){re.escape(name)}(?!\w)", reason, re.I if name[2:] else 0)
            for name in names
            if name.casefold() in reason.casefold()
        )


@once_a_view
def _names(log: LogView) -> set[str]:
    return log.names("party") | log.names("upgrade")


@once_a_view
def _customers(log: LogView) -> dict[str, str]:
    """By agreement."""
    return {name: party for one in tariffs().values() for name, party in one.holders(log).items()}
