"""The credit lines that fall due each month."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of, month_end, month_named, month_of
from ledger.core.errors import counted, quoted
from ledger.core.money import dollars, round_half_up, total
from ledger.crediting.rules import point_to_point_credits
from ledger.crediting.rules.access_charge import charge_cents
from ledger.crediting.rules.model import Line, Service, StatedCredit
from ledger.crediting.rules.settlement import Inputs, Settlement
from ledger.cutover.old_books import starts_later
from ledger.factors.aggregates import MissingFactor
from ledger.store.view import LogView
from projections.report.options import (
    AsOf,
    FromMonth,
    OneMonth,
    OnlyParty,
    OnlyUpgrade,
    ToMonth,
    check_order,
    first_and_last,
)
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

_MOST_WARNINGS = 100
Payer = Annotated[str | None, Column(absent="(point-to-point)")]


class Credit(NamedTuple):
    """Each row is one month's credit from one payer to one payee on one upgrade.

    Fields:
        month: The credit is for this month.
        amount: This much fell due, whether or not it is paid.
    """

    month: str
    upgrade: str
    payer: Payer
    payee: str
    amount: Dollars


def credit_lines(
    market: Market,
    upgrades: Sequence[str],
    first: Day = ALWAYS,
    party: str | None = None,
    *,
    warn_from: Day = ALWAYS,
    name_outsiders: bool = False,
) -> tuple[list[Line], list[str]]:
    """The lines due from `first` through the market's day, in order, and warnings on them.

    A line from an outside payer has no payer, unless `name_outsiders`.
    """

    # A service may earn on dozens of upgrades, and its sum over them is the same from each.
    checked: set[str] = set()

    def finish(settlement: Settlement) -> tuple[list[Line], set[str]]:
        months = settlement.due_through(market.day)
        lines = [
            (due.month.label, settlement.upgrade.name, payer or "", payee, cents)
            for due in months
            for payer, payee, cents in due.worked_out()
            if party in (None, payer, payee)
        ]
        if stated := [booked.credit for due in months for booked in due.stated]:
            own = (credit for credit in stated if party in (None, credit.payer, credit.payee))
            lines = _with_stated(lines, settlement.upgrade.name, own, name_outsiders)
        recent = (due for due in months if due.month.stop > warn_from)
        credited = {service.name: service for due in recent for service, _ in due.point_to_point}
        fresh = [service for name, service in credited.items() if name not in checked]
        checked.update(credited)
        mine = (service for service in fresh if party in (None, service.customer))
        return lines, {
            w
            for service in mine
            for w in _excess(service, settlement.inputs, max(first, warn_from))
        }

    found = settle(market, upgrades, first - 1, finish).values()
    warnings = sorted({warning for _, warnings in found for warning in warnings})
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"So do {counted(more, 'more service')}."]
    return sorted(line for lines, _ in found for line in lines), warnings


def _with_stated(
    lines: list[Line], upgrade: str, stated: Iterable[StatedCredit], name_outsiders: bool
) -> list[Line]:
    """A month has one line for a payer and a payee, however many sums make it up."""
    summed = Counter[tuple[str, str, str]]()
    for month, _, payer, payee, cents in lines:
        summed[month, payer, payee] += cents
    for credit in stated:
        named = credit.payer or (credit.outside_payer if name_outsiders else None)
        summed[month_of(credit.day).label, named or "", credit.payee] += credit.cents
    return [
        (month, upgrade, payer, payee, cents)
        for (month, payer, payee), cents in summed.items()
        if cents
    ]


def credits(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Credit]:
    """The credits that fell due each month, by payer and payee."""
    from_, to = first_and_last(month, from_, to)
    limits = [date_of(month_end(to))] if to else []
    market = Market(log, min(limits + ([as_of] if as_of else []), default=None))
    first = month_named(from_).first if from_ else ALWAYS
    check_order(first, market.day)
    names, party = market.select(upgrade, party)
    lines, warnings = credit_lines(market, names, first, party, name_outsiders=True)
    rows = (
        Credit(m, u, payer or None, payee, dollars(cents)) for m, u, payer, payee, cents in lines
    )
    title = (
        f"Credits due {f'from {date_of(first)} ' if from_ else ''}through {market.day_in_a_title}"
    )
    notes = list(dict.fromkeys([*market.notes, *starts_later(log, first)]))
    return Table(Credit, rows, title, group_by="month", notes=notes, warnings=warnings)


def _excess(service: Service, inputs: Inputs, first: Day) -> Iterator[str]:
    """The draft does not cap a service's credits at its charge, so say when they pass it."""
    steady = not (service.factors or service.route)
    if steady and total(map(abs, service.impacts_mw.values())) <= service.mw:
        return
    loaded = service.may_load(inputs.upgrades)
    by_month: Counter[Day] = Counter()
    for upgrade in loaded:
        days = first, inputs.through + 1
        # A report of that upgrade tells of it.
        with suppress(MissingFactor):
            stretches = point_to_point_credits.stretches(service, upgrade, inputs.upgrades, *days)
            by_month.update(point_to_point_credits.monthly_cents(service, stretches))
    over = []
    for month, cents in sorted((month_of(day), cents) for day, cents in by_month.items()):
        running = max(month.first, service.first), min(month.stop, service.stop)
        charge = round_half_up(charge_cents(service, month, *running))
        # Each upgrade's rounding can add half a cent.
        if cents > charge + len(loaded) // 2:
            over.append((month.label, cents, charge))
    if over:
        label, cents, charge = over[0]
        more = f", and in {len(over) - 1} later months too" if len(over) > 1 else ""
        yield (
            f"Service {quoted(service.name)} earns credits of {dollars(cents):,} in {label}, "
            f"which exceed its charge of {dollars(charge):,}{more}."
        )
