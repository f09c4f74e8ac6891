"""Whether every cost is recovered once, on every day that the log can speak of."""

from ledger.core.days import ALWAYS, NEVER, date_of
from ledger.core.errors import counted, quoted
from ledger.cost_allocation.aggregates.shares import shares_of
from ledger.store.view import LogView
from projections.audit.chain import Flaw
from projections.cost_allocation.recovery import recovered_twice
from projections.report.options import today


def check_recovery(log: LogView) -> Flaw | str:
    """A share that is unrecovered for a named cause is told of, and is no flaw."""
    for twice in recovered_twice(log):
        position = max(twice.funding.position, twice.in_rates.position)
        return Flaw(position, twice.problem + " " + twice.remedy)
    shares, short = shares_of(log, NEVER), set[tuple[str, str]]()
    for share in shares:
        for stretch in share.stretches(ALWAYS, NEVER):
            if stretch.unbilled < 0 or (stretch.unbilled and stretch.cause is None):
                return Flaw(
                    None,
                    f"From {date_of(stretch.first)}, what is billed and in rates is not the share "
                    f"of {quoted(share.service)} in {quoted(share.upgrade)}, for no known cause.",
                )
            if stretch.unrecovered and stretch.first <= today():
                short.add((share.upgrade, share.service))
    if not shares:
        return ""
    lack = (
        f", and {len(short):,} had days that nobody paid for, each with its cause" if short else ""
    )
    return f" Of {counted(len(shares), 'allocated share')}, none is both billed and in rates{lack}."
