"""Which names a party already knows from its own dealings."""

import datetime as dt

from ledger.core.days import NEVER
from ledger.core.streams import StreamKind, kind_of
from ledger.crediting.events import (
    PAYMENTS,
    STUDY,
)
from ledger.events.fields import LAST_YEAR
from ledger.store.view import LogView, by_stream, once_a_view
from projections.crediting.credits import credit_lines
from projections.settlement.inputs import Market

_THE_END = dt.date(LAST_YEAR, 12, 31)


@once_a_view
def names_known_to(log: LogView, party: str, kind: str) -> set[str] | None:
    """Its own upgrades, counterparties, services and so on. None if `kind` is no kind of name."""
    if kind == "upgrade":
        return _upgrades(Market(log, _THE_END), party)
    if kind == "party":
        market = Market(log)
        lines, _ = credit_lines(market, market.select(None, party)[0], party=party)
        return {party, *(name for _, _, *pair, _ in lines for name in pair if name)}
    if kind != "service" and not log.names(kind):
        return None
    streams = log.streams_naming("party", [party])
    own = StreamKind(kind).names_in(streams)
    if kind == "service":
        requests = Market(log).studies.requests
        return own | {name for name, request in requests.items() if request.customer == party}
    # A study names everyone in it.
    direct = [stream for stream in streams if not STUDY.holds(stream)]
    return own | {name for name, _ in log.named_in(kind, direct)}


def _upgrades(market: Market, party: str) -> set[str]:
    """The index also remembers reversed events, so check each upgrade against those in force."""
    log, found = market.log, market.loaded_by_points(party)
    for request in market.studies.requests.values():
        if request.customer == party:
            found.update(request.impacts_mw)
    streams = log.streams_naming("party", [party], NEVER)
    direct = [stream for stream in streams if kind_of(stream) not in (STUDY, PAYMENTS)]
    for entries in by_stream(log.streams(direct)).values():
        named = {mention for entry in entries for mention in entry.event.mentions()}
        if ("party", party) in named:
            found.update(name for kind, name in named if kind == "upgrade")
    for name in set(market.select(None, party)[0]) - found:
        loading = market.services([name])[name]
        if any(service.customer == party and not service.route for service in loading) or any(
            party in (payee, payer) for _, payee, payer, _, _ in market.payments(name)
        ):
            found.add(name)
    return found
