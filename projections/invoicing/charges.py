"""What parties owe the provider, apart from credits. Each is from the report that owns it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_named, month_of
from ledger.core.errors import counted, quoted
from ledger.core.money import dollars, to_cents
from ledger.core.progress import tracked
from ledger.core.streams import month_in
from ledger.cost_allocation.aggregates.facility import FacilityAggregate
from ledger.cost_allocation.aggregates.resource import ResourceAggregate
from ledger.cost_allocation.events.resources import WaiverStudyCharged
from ledger.crediting.rules.settlement import Settlement
from ledger.imbalance.aggregates import metered_months
from ledger.invoicing.issued import heads_in
from ledger.invoicing.rules.account import Account
from ledger.rto.aggregates import rto_in
from ledger.rto.rules.model import NotPosted
from ledger.store.view import LogView
from projections.cost_allocation.monthly_bill import monthly_bill
from projections.imbalance.reports import imbalance_bill
from projections.invoicing.saved_standing import NOTHING, SavedStanding
from projections.invoicing.spellings import speller
from projections.rto.charges import charges
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

UPGRADES, PAYABLE, RECEIVABLE = "upgrade charges", "credits payable", "credits receivable"
IMBALANCE, RTO, ROLL_IN = "energy imbalance", "RTO charges", "roll-in payments"
LATE_INTEREST, INSTALMENTS = "late interest", "instalments"
# In the order that a bill shows them.
PARTS = UPGRADES, PAYABLE, RECEIVABLE, IMBALANCE, RTO, ROLL_IN, LATE_INTEREST, INSTALMENTS
BY_MONTH = UPGRADES, IMBALANCE, RTO
_UPGRADE_KINDS = {
    "point_to_point": "Upgrades for point-to-point service",
    "network": "Upgrades for network service",
    "directly_assigned": "Directly assigned cost",
    "facility": "Direct assignment facility",
}


class Which(NamedTuple):
    """One charge, from one close to the next. `item` and `code` may be empty."""

    month: str
    party: str
    part: str
    item: str
    code: str


class Charge(NamedTuple):
    """`cents` is negative where the provider owes the party."""

    which: Which
    description: str
    cents: int
    quantity: Decimal | None = None
    unit: str | None = None
    rate: Decimal | None = None

    @property
    def in_words(self) -> str:
        if self.quantity is None or self.rate is None:
            return self.description
        return f"{self.description}: {self.quantity:,f} {self.unit} at {self.rate:,f}"


class Charges(list[Charge]):
    """With `notes` and `warnings` by month, and the RTO charges that lack an input."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: dict[str, list[str]] = {}
        self.warnings: dict[str, list[str]] = {}
        self.unworked: dict[tuple[str, str], NotPosted] = {}

    def unworked_warnings(self) -> Iterator[str]:
        by_cause: dict[str, list[tuple[str, str]]] = {}
        for which, error in sorted(self.unworked.items()):
            by_cause.setdefault(str(error), []).append(which)
        for cause, (first, *rest) in by_cause.items():
            more = f", and {counted(len(rest), 'other')}," if rest else ""
            yield (
                f"The RTO charges of {quoted(first[1])} for {first[0]}{more} cannot be worked, "
                f"and wait for a later close. {cause}"
            )


class Changed(NamedTuple):
    which: Which
    description: str
    issued_cents: int
    now_cents: int


def tariff_charges(
    log: LogView, months: Sequence[str], party: str | None = None, saved: SavedStanding = NOTHING
) -> Charges:
    """Upgrade charges, energy imbalance, RTO charges and roll-in payments.

    Of the months that `saved` brings forward, it has just those that `changed_charges` needs.
    """
    carried, wanted = saved.charges, set(months)
    fresh = [m for m in months if month_named(m).first >= saved.first or m in carried.unworked]
    found = monthly_charges(log, fresh, party)
    old = (Charge(Which(*which), told, cents) for which, told, cents in carried.due)
    for charge in (*old, *(roll_ins(log, max(months), party) if months else ())):
        if charge.which.month in wanted and party in (None, charge.which.party):
            found.append(charge)
    return found


def monthly_charges(log: LogView, months: Sequence[str], party: str | None = None) -> Charges:
    """Those of the parts in BY_MONTH, on which no payment bears."""
    found = Charges()
    for month in tracked("Working out charges", months):
        found.notes[month], found.warnings[month] = [], []
        for part in _PARTS_BY_MONTH:
            found.extend(part(log, month, party, found))
    return found


def issued_charges(log: LogView, first: Day = ALWAYS, last: Day = NEVER) -> Iterator[Charge]:
    """The lines of the invoices dated from `first` through `last`."""
    spelt = speller(log)
    for issue in heads_in(log, first, last):
        for invoice in issue.invoices:
            for line in invoice.charges:
                which = Which(line.month, spelt(invoice.party), line.part, line.item, line.code)
                yield Charge(which, line.description, to_cents(line.amount))


def interest_charges(party: str, account: Account, month: str) -> Iterator[Charge]:
    """The account has been advanced to the month's last day."""
    if cents := account.late_cents[month]:
        spans = account.late_earned[month]
        sums = "; on ".join(
            f"{dollars(span.cents):,} overdue, {date_of(span.first)} to {date_of(span.last)}"
            for span in spans
        )
        told = f"On {sums}, at {spans[0].rate.rate_percent:f}% a year"
        yield Charge(Which(month, party, LATE_INTEREST, "", ""), told, cents)
    for due in account.plan_interest.get(month, ()):
        told = (
            f"Interest with instalment {due.number} of {due.of}. Its principal of "
            f"{dollars(due.principal_cents):,}, due on {date_of(due.day)}, is on {due.invoice}"
        )
        if due.cents:
            yield Charge(Which(month, party, INSTALMENTS, due.invoice, ""), told, due.cents)


def first_charged(log: LogView, market: Market) -> Day:
    """No charge is for an earlier day."""
    facilities = log.get_all(FacilityAggregate).values()
    resources = log.get_all(ResourceAggregate).values()
    metered = map(month_in, metered_months(log, None, None)[:1])
    days = [
        *(min(one.funded_on, one.in_service) for one in market.upgrades.values()),
        *(one.designated.first for one in market.upgrades.values() if one.designated),
        *(entry.day for facility in facilities for entry in facility.entries),
        *(entry.day for one in resources for entry, _ in one.events(WaiverStudyCharged)),
        *(month_named(month).first for month in metered),
        *(agreement.first for agreement in rto_in(log).agreements.values()),
    ]
    return min(days, default=NEVER)


def changed_charges(
    log: LogView,
    now: Iterable[Charge],
    months: Iterable[str],
    unworked: Iterable[tuple[str, str]] = (),
    *,
    party: str | None = None,
    last: Day = NEVER,
    agreeing: bool = False,
    saved: SavedStanding = NOTHING,
) -> list[Changed]:
    """Closed months' charges as the closes through `last` issued them, where they differ now."""
    wanted, waiting = set(months), set(unworked)
    issued, due, described = Counter[Which](), Counter[Which](), dict[Which, str]()
    old = (Charge(Which(*which), told, cents) for which, told, cents in saved.charges.issued)
    for line in (*old, *issued_charges(log, saved.first, last)):
        if party in (None, line.which.party):
            issued[line.which] += line.cents
            described.setdefault(line.which, line.description)
    for charge in now:
        due[charge.which] += charge.cents
        described[charge.which] = charge.in_words
    return [
        Changed(which, described[which], issued[which], due[which])
        for which in sorted(issued.keys() | due.keys())
        if which.month in wanted and (agreeing or issued[which] != due[which])
        if not (which.part == RTO and which[:2] in waiting)
    ]


def _upgrades(log: LogView, month: str, party: str | None, found: Charges) -> Iterator[Charge]:
    rows = monthly_bill(log, month=month, customer=party)
    found.warnings[month] += rows.warnings
    if any(row.kind in ("network", "point_to_point") for row in rows):
        found.notes[month].append("The access charge of a service with upgrades is billed apart.")
    for row in rows:
        told = _UPGRADE_KINDS[row.kind]
        if row.amount != row.upgrade_charge:
            told += f": {row.upgrade_charge:,}, against access of {row.access_charge:,}"
        which = Which(month, row.customer, UPGRADES, row.item, row.kind)
        yield Charge(which, told, to_cents(row.amount))


def _imbalance(log: LogView, month: str, party: str | None, found: Charges) -> Iterator[Charge]:
    rows = imbalance_bill(log, month=month, customer=party)
    found.warnings[month] += rows.warnings
    for row in rows:
        bands = [
            ("Band 1", f"{row.netted_mwh:,f} MWh, netted over the month", row.netted_amount),
            ("Band 2", "Settled by the hour", row.band_2_amount),
            ("Band 3", "Settled by the hour", row.band_3_amount),
        ]
        for band, told, amount in bands:
            if amount or band == "Band 1":
                which = Which(month, row.customer, IMBALANCE, band, "")
                yield Charge(which, told, to_cents(amount))


def _rto(log: LogView, month: str, party: str | None, found: Charges) -> Iterator[Charge]:
    if not (agreements := rto_in(log).agreements):
        return
    try:
        rows = charges(log, month=month, customer=party)
    except NotPosted as error:
        if party is not None:
            found.unworked[month, party] = error
        # One customer's missing input must not hold up the others.
        for customer in sorted({a.customer for a in agreements.values()}) if party is None else ():
            yield from _rto(log, month, customer, found)
        return
    found.notes[month] += rows.notes
    found.warnings[month] += rows.warnings
    for row in rows:
        which = Which(month, row.customer, RTO, row.agreement, row.charge)
        yield Charge(which, row.description, to_cents(row.amount), row.quantity, row.unit, row.rate)


_PARTS_BY_MONTH: tuple[Callable[[LogView, str, str | None, Charges], Iterator[Charge]], ...] = (
    _upgrades,
    _imbalance,
    _rto,
)


def roll_ins(log: LogView, last_month: str, party: str | None = None) -> Iterator[Charge]:
    market = Market(log, date_of(month_end(last_month)))
    chosen = (market.upgrades[name] for name in market.select(None, party)[0])
    names = [one.name for one in chosen if one.rolled_in and one.ends <= market.day]
    for name, accounts in settle(market, names, market.day, Settlement.totals).items():
        upgrade = market.upgrades[name]
        told = f"Repaid at the roll-in of {date_of(upgrade.ends)}"
        for holder, totals in accounts.items():
            if totals.rolled_in and party in (None, holder):
                which = Which(month_of(upgrade.ends).label, holder, ROLL_IN, name, "")
                yield Charge(which, told, -totals.rolled_in)
