"""The Replacement Revenue Pool: who gets what, and whether the backstop is triggered."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_places
from ledger.rto.aggregates import rto_in
from ledger.rto.rules import pool as rules
from ledger.rto.rules.model import NotPosted, Rto
from ledger.store.view import LogView
from projections.report.as_of import takes_as_of
from projections.report.steps import usd
from projections.report.table import Column, Dollars, Table

PoolYear = Annotated[int | None, "The calendar year. Default: the last whose pool is posted."]


class Allocation(NamedTuple):
    """Each row is one owner.

    Fields:
        year: The pool is that of this year.
        average_revenue: The owner's mean short-term and non-firm revenue before the RTO was this
            much.
        expired_contracts: The owner's expired long-term contracts add this much.
        target: The owner's target is the sum of those two.
        share: The owner has this fraction of all the targets.
        allocation: The owner gets this much of the pool.
    """

    year: Annotated[int, Column(hidden=True)]
    owner: str
    average_revenue: Dollars
    expired_contracts: Dollars
    target: Dollars
    share: Annotated[Decimal, Column(percent=True)]
    allocation: Dollars


class PoolYearRow(NamedTuple):
    """Each row is one year of the pool.

    Fields:
        year: The figures are for this calendar year.
        access_fees: Access fees raised this much.
        fto_auctions: Auctions of financial transmission options raised this much.
        congestion_net: Congestion brought in this much, net of its costs.
        backstop_fees: Backstop fees raised this much.
        collected: The pool collected this much in all.
        target: The owners' targets come to this much.
        differential: The pool collected this much more than its target.
        cumulative: The differentials of all years so far come to this much.
        lower_limit: The backstop is triggered if the cumulative sum falls below this.
        upper_limit: The backstop is triggered if the cumulative sum rises above this.
        status: The year ends `within_limits`, or in `under_recovery` or `over_recovery`.
    """

    year: int
    access_fees: Decimal
    fto_auctions: Annotated[Decimal, Column("FTO auctions")]
    congestion_net: Decimal
    backstop_fees: Decimal
    collected: Decimal
    target: Annotated[Decimal, Column(starts_block=True)]
    differential: Decimal
    cumulative: Decimal
    lower_limit: Decimal
    upper_limit: Decimal
    status: str


def year_asked(rto: Rto, year: int | None) -> int:
    if year is None and not rto.collected:
        raise NotPosted("No year of the pool is posted.", "Post PoolRevenueCollected.")
    year = max(rto.collected) if year is None else year
    # This refuses a year that is not posted, before anything counts up to it.
    return rules.pool(rto, year).year


def pool_doubts(rto: Rto, pool: rules.Pool) -> Iterator[str]:
    for target in pool.targets:
        if not target.owner.revenues:
            yield f"{quoted(target.owner.name)} gave no revenues for the Reference Period."
    if rto.commenced > rules.year_span(pool.year)[0]:
        yield (
            f"Operations began on {date_of(rto.commenced)}, but the target of {pool.year} is a "
            "whole year's."
        )
    billed = rules.billed(rto, pool.year).pooled
    if billed and billed != pool.access_fees:
        yield (
            f"The pool of {pool.year} collected access fees of {usd(pool.access_fees)}, but "
            f"the ledger billed {usd(billed)}."
        )


@takes_as_of
def pool(log: LogView, *, year: PoolYear = None) -> Table[Allocation]:
    """A year's Replacement Revenue Pool, shared among the owners by their parts of its target."""
    rto = rto_in(log)
    found = rules.pool(rto, year_asked(rto, year))
    rows = [
        Allocation(
            found.year,
            target.owner.name,
            dollars(target.average),
            dollars(target.cents - target.average),
            dollars(target.cents),
            to_places(found.shares[target.owner.name], 8),
            dollars(found.allocations[target.owner.name]),
        )
        for target in found.targets
    ]
    title = f"Replacement Revenue Pool of {found.year}"
    return Table(Allocation, rows, title, warnings=pool_doubts(rto, found))


@takes_as_of
def backstop(log: LogView, *, year: PoolYear = None) -> Table[PoolYearRow]:
    """The pool against its target, from the first year on, and both backstop triggers."""
    rto = rto_in(log)
    years = list(rules.backstops(rto, year_asked(rto, year)))
    rows = [
        PoolYearRow(
            year=test.pool.year,
            access_fees=dollars(test.pool.access_fees),
            fto_auctions=dollars(test.pool.stated.fto_auctions),
            congestion_net=dollars(test.pool.stated.congestion_net),
            backstop_fees=dollars(test.pool.backstop_fees),
            collected=dollars(test.pool.balance),
            target=dollars(test.pool.target),
            differential=dollars(test.pool.differential),
            cumulative=dollars(test.cumulative),
            lower_limit=dollars(test.lower_limit),
            upper_limit=dollars(test.upper_limit),
            status=test.trigger or "within_limits",
        )
        for test in years
    ]
    notes = ["The backstop is triggered. The draft leaves the fee's design to the RTO."]
    warnings = dict.fromkeys(doubt for test in years for doubt in pool_doubts(rto, test.pool))
    title = f"Backstop triggers through {rows[-1].year}"
    return Table(PoolYearRow, rows, title, notes=notes * bool(years[-1].trigger), warnings=warnings)
