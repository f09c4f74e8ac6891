"""Trying one request for service in the forecast. Nothing is posted."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, cast

from commands.actions.effects import TRIAL
from ledger.core.errors import LedgerError, Refused, Source
from ledger.core.wording import Message, Option, joined
from ledger.crediting.events import ServiceCommenced
from ledger.events.draft import Draft
from ledger.posting.application import LedgerApplication
from ledger.store.view import LogView
from projections.forecast.credits import FlowChange, OwnChange, forecast_changes
from projections.forecast.endings import AssumedRate, Start
from projections.report.names import party_named
from projections.report.options import OnlyParty, TheUpgrade
from projections.report.table import Table

_NEWCOMER, _SERVICE = "(a new customer)", "(the request tried)"


def forecast_request(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    impact_mw: Annotated[Decimal, "The MW that the request would put on the upgrade."],
    from_: Annotated[dt.date, "The first day of service."],
    to: Annotated[dt.date | None, "The last day. Network service may have none."] = None,
    mw: Annotated[Decimal | None, "For point-to-point service: the MW reserved."] = None,
    rate: Annotated[Decimal | None, "For point-to-point service: dollars a MW-month."] = None,
    own: Annotated[bool, "The request is the party's own, and not a new customer's."] = False,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    party: OnlyParty = None,
) -> Table[FlowChange] | Table[OwnChange]:
    """Estimate how one more request for service would change who owes whom."""
    if own and party is None:
        raise LedgerError(Message("Say whose request it is, with {}.", Option("party")))
    fields = {
        "date": from_,
        "end": to,
        "service": _SERVICE,
        "customer": party_named(log, party) if own and party else _NEWCOMER,
        "kind": "network" if rate is None else "long_term_firm",
        "mw": mw,
        "rate": rate,
        "impacts": [{"upgrade": upgrade, "impact_mw": impact_mw}],
    }
    draft = Draft()
    draft.add_as(ServiceCommenced, Source("the request"), fields)
    try:
        checked = cast("LedgerApplication", log.store).check(draft, log, TRIAL)
    except Refused as refusal:
        # A fault that the ledger finds may tell of other parties' dealings.
        faults = draft.faults or (refusal.faults if party is None else [])
        told = (Message("{}: {} {}", one.field, one.problem, one.remedy) for one in faults)
        remedy = joined(" ", told) or "Check the upgrade, the dates and the MW."
        raise LedgerError("The ledger would refuse that request. " + remedy) from None
    tried = log.trying(checked.entries)
    return forecast_changes(tried, as_of=as_of, rate_percent=rate_percent, party=party)
