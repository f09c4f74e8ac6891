"""What a close must ask before it bills a month's RTO charges: a missing usage or pool."""

from collections.abc import Iterator

from ledger.core.days import month_named
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.rto.aggregates import rto_in
from ledger.rto.rules.charges import days_in
from ledger.rto.rules.company import CompanyRate
from ledger.rto.rules.services import GRID
from ledger.store.view import LogView
from projections.rto.charges import lines_in
from projections.rto.rates import pool_warnings
from projections.settlement.tariffs import Gap


def gaps(log: LogView, label: str, party: str | None, part: str) -> Iterator[Gap]:
    month, rto = month_named(label), rto_in(log)
    lines, _ = lines_in(log, month, party)
    # Every usage gives a line for grid management.
    metered = {line.agreement.name for line in lines if line.charge == GRID}
    for agreement in rto.agreements_of(party):
        name, customer = agreement.name, agreement.customer
        if range(*days_in(agreement, month)) and name not in metered:
            cause = (
                f"{quoted(name)} has no RtoUsageMetered for {label}, so its metered charges are "
                "missing. Post it, with 0 if it used nothing."
            )
            matter = f"usage of {name} in {label}"
            yield Gap(DoubtKind.INCOMPLETE, label, customer, part, "", matter, cause)
    for line in lines:
        if isinstance(rate := line.basis, CompanyRate) and rate.terms.awaited_year:
            (cause,), matter = pool_warnings([rate.terms]), f"pool of {rate.terms.awaited_year}"
            customer = line.agreement.customer
            yield Gap(DoubtKind.INCOMPLETE, label, customer, part, "", matter, cause, line.cents)
