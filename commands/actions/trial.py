"""Trying one request for service in the forecast. Nothing is posted."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from commands.actions.cases import RequestCase
from projections.forecast.changes import FlowChange, OwnChange, changes_in
from projections.forecast.outlook import Outlook, for_each_case
from projections.report.options import TheUpgrade
from projections.report.table import Table


@for_each_case
def forecast_request(
    outlook: Outlook,
    *,
    upgrade: TheUpgrade,
    impact_mw: Annotated[Decimal, "The MW that the request would put on the upgrade."],
    from_: Annotated[dt.date, "The first day of service."],
    to: Annotated[dt.date | None, "The last day. Network service may have none."] = None,
    mw: Annotated[Decimal | None, "For point-to-point service: the MW reserved."] = None,
    rate: Annotated[Decimal | None, "For point-to-point service: dollars a MW-month."] = None,
    own: Annotated[bool, "The request is the party's own, and not a new customer's."] = False,
) -> Table[FlowChange] | Table[OwnChange]:
    """Estimate how one more request for service would change who owes whom."""
    request = RequestCase(upgrade, impact_mw, from_, to, mw, rate, own)
    tried = outlook.log.trying(request.checked(outlook.log, outlook.party).entries)
    # A device's credits depend on what the request puts on other upgrades.
    return changes_in(Outlook(tried, replace(outlook.asked, upgrade=None), like=outlook))
