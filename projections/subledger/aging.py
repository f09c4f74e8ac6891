"""Unpaid lines by the days since their month's end, and the months running out of time to bill.

A line is unpaid until a payout applies cash to it, so it can age though its payer has paid. Who is
in arrears is a matter of invoices: see `invoice_aging`.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of, month_end
from ledger.core.errors import counted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Option, Run
from ledger.crediting.aggregates.stated import is_own_books
from ledger.store.view import LogView
from ledger.subledger.rules.lines import NOTICE_DAYS, PROVIDER, Flow, OpenLines, last_day_to_bill
from projections.crediting.credits import Payer
from projections.crediting.selection import OnlyOwner, with_selection
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, month_range
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.subledger.bridge import Bridge, bridges
from projections.subledger.roll_ins import roll_in_lines
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.unpaid import due_through, in_title, left_out
from projections.subledger.window import Scope, due_day

# The greatest age in each column but the last.
AGES_DAYS = (30, 60, 90, 365)
_MOST_NAMED = 10
_Rare = Annotated[Decimal, Column(total=True, optional=True)]


class Aged(NamedTuple):
    """Each row is what one payer owes one payee on one upgrade. Ages count from each month's end.

    The ages and `overpaid` add up to `unpaid` and `roll_in_unpaid`.

    Fields:
        overpaid: This much was paid beyond what fell due. It is negative.
        unpaid: This much is unpaid in credits alone.
        not_invoiced: This part of the ages is not yet invoiced.
    """

    upgrade: str
    payer: Payer
    payee: str
    days_0_30: Annotated[Decimal, Column("0-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    overpaid: _Rare
    unpaid: Annotated[Dollars, Column(total=True, starts_block=True)]
    not_invoiced: _Rare
    roll_in_unpaid: Annotated[Decimal, Column("Roll-in unpaid", total=True, optional=True)]


class PartyAged(NamedTuple):
    """Each row is one party. The ages are those of the credits that it has to pay.

    Owed = to pay − to receive − not invoiced + other lines − cash held. A report for one upgrade
    leaves out the last four fields.

    Fields:
        party: This names the party. It is blank for the provider, which pays point-to-point
            credits and any that it has taken over.
        to_pay: The party has this much in credits to pay.
        overpaid: This much was paid beyond what fell due.
        to_receive: The party has this much in credits to receive.
        overdue: This much of the party's invoices is overdue, as in `accounts`.
        not_invoiced: This much of what the party has to pay, less what it has to receive, is not
            yet invoiced.
        other_lines: Refunds and charges other than credits come to this much.
        cash_held: The provider holds this much of the party's cash, which is not yet paid out.
        owed: The party owes this much on its invoices, as in `accounts`.
    """

    party: Annotated[str | None, Column(absent="(the provider)")]
    days_0_30: Annotated[Decimal, Column("0-30 days", total=True)]
    days_31_60: Annotated[Decimal, Column("31-60", total=True, optional=True)]
    days_61_90: Annotated[Decimal, Column("61-90", total=True, optional=True)]
    days_91_365: Annotated[Decimal, Column("91-365", total=True, optional=True)]
    over_365: Annotated[Decimal, Column("Over 365", total=True, optional=True)]
    to_pay: Annotated[Dollars, Column(total=True, starts_block=True)]
    overpaid: _Rare
    to_receive: Dollars
    overdue: Annotated[Decimal, Column("Invoices overdue", total=True, optional=True)]
    not_invoiced: Annotated[Decimal | None, Column(optional=True, starts_block=True)]
    other_lines: Annotated[Decimal | None, Column(optional=True)]
    cash_held: Annotated[Decimal | None, Column(optional=True)]
    owed: Annotated[Decimal | None, Column(optional=True)]


_AGES = PartyAged._fields[1:6]
_BRIDGE = "Owed = to pay − to receive − not invoiced + other lines − cash held."


def aging(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Aged]:
    """Unpaid credits by days since their month's end. Warns of months long without an invoice."""
    market, rated = Market(log, as_of, needs_rate=False), Market(log, as_of)
    scope = Scope.of(log, upgrade, party)
    subledger = subledger_as_of(log, market.day, scope, due_through(rated))
    upgrades = [upgrade] if upgrade else log.names("upgrade")
    credits, roll_ins = (
        subledger.accrued_lines,
        roll_in_lines(log, market.day, upgrades, scope.party),
    )
    flows = sorted(credits.keys() | roll_ins.keys(), key=lambda f: (not f.payer, f.payer, f))
    none = OpenLines()
    rows = [_aged(market, f, credits.get(f, none), roll_ins.get(f, none)) for f in flows]

    notes = [*market.notes, *left_out(rated, rows)]
    if subledger.unbilled.differences:
        count = counted(len(subledger.unbilled.differences), "difference")
        notes.append(f"This counts {count} on closed months, which the next close will bill.")
    if is_own_books(log):
        # A sponsor invoices nothing.
        rows, warnings = [row._replace(not_invoiced=dollars(0)) for row in rows], []
    else:
        warnings = list(_billing_limits(subledger, market.day))
    if warnings:
        catch_up = Run("close", "MONTH", Option("catch-up"))
        notes.append(catch_up + " invoices everything through MONTH.")
    whole = subledger_as_of(log, market.day, Scope(party=scope.party), due_through(rated))
    notes += _not_in_arrears(rows, whole)
    title = f"Unpaid credits as of {date_of(market.day)}, by days since the month's end"
    title += in_title(rated)
    return Table(Aged, rows, title, group_by="payer", notes=notes, warnings=warnings)


def aging_by_party(
    log: LogView,
    *,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
    owner: OnlyOwner = None,
) -> Table[PartyAged]:
    """Unpaid credits summed by party: to pay by age, to receive, and from those what it owes."""
    lines = with_selection(aging)(
        log, as_of=as_of, upgrade=upgrade, party=party and [party], owner=owner
    )
    scope = Scope.of(log, None, party)
    day = Market(log, as_of, needs_rate=False).day
    subledger = subledger_as_of(log, day, scope, due_through(Market(log, as_of)))
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    owners = lines.no_payer if is_own_books(log) else {}
    for row in lines:
        paying = sums[row.payer or owners.get(row.upgrade, PROVIDER)]
        owed = row.unpaid + row.roll_in_unpaid - row.overpaid
        paying.update({name: to_cents(getattr(row, name)) for name in (*_AGES, "overpaid")})
        paying["to_pay"] += to_cents(owed)
        sums[row.payee]["to_receive"] += to_cents(owed)
    # Some upgrades' lines cannot give what a party owes on all of them.
    bridged = bridges(subledger) if not (upgrade or owner or is_own_books(log)) else {}
    rows = []
    for name in sorted(sums.keys() | bridged.keys(), key=lambda name: (not name, name)):
        own, account = sums[name], subledger.accounts.get(name)
        if scope.party in (None, name) and (any(own.values()) or any(bridged.get(name, ()))):
            own["overdue"] = account.overdue if account else 0
            figures = [dollars(own[field]) for field in PartyAged._fields[1:10]]
            rows.append(PartyAged(name or None, *figures, *_bridge(own, bridged.get(name))))
    notes = [*lines.notes, _BRIDGE] if any(row.owed for row in rows) else lines.notes
    return Table(PartyAged, rows, lines.title, notes=notes, warnings=lines.warnings)


def _bridge(sums: Counter[str], bridge: Bridge | None) -> list[Decimal | None]:
    """Here a roll-in is among the ages, and a refund, which has no age, among the other lines."""
    if bridge is None:
        return [None] * 4
    aged = sums["to_pay"] - sums["to_receive"]
    other_lines = bridge.credits + bridge.advances + bridge.other_lines - aged
    return [*map(dollars, (bridge.not_invoiced, other_lines, bridge.held, bridge.owed))]


def _aged(market: Market, flow: Flow, credits: OpenLines, roll_in: OpenLines) -> Aged:
    by_age = [0] * (len(AGES_DAYS) + 1)
    for months in (credits.unpaid, credits.uninvoiced, roll_in.unpaid):
        for month, cents in months.items():
            by_age[bisect_left(AGES_DAYS, market.day - due_day(market, month, flow.item))] += cents
    overpaid = credits.owed_cents + roll_in.owed_cents - sum(by_age)
    sums = credits.owed_cents, sum(credits.uninvoiced.values()), roll_in.owed_cents
    return Aged(
        flow.item, flow.payer or None, flow.payee, *map(dollars, (*by_age, overpaid, *sums))
    )


def _billing_limits(subledger: Subledger, day: Day) -> Iterator[str]:
    uninvoiced, unpaid, first_due = Counter[str](), Counter[str](), dict[str, Day]()
    for due, month, cents in subledger.unbilled.left_open():
        uninvoiced[month] += cents
        first_due[month] = min(due, first_due.get(month, due))
    for month, _, cents in subledger.unbilled.for_the_next_close:
        uninvoiced[month] += max(cents, 0)
    limits = {m: last_day_to_bill(first_due.get(m) or month_end(m)) for m in sorted(+uninvoiced)}
    for lines in subledger.accrued_lines.values():
        unpaid.update(lines.uninvoiced)

    def amounts(*months: str) -> str:
        whole, left = (sum(sums[month] for month in months) for sums in (uninvoiced, unpaid))
        part = f" ({dollars(left):,} of it unpaid)" if left else " (but paid)"
        return f"{dollars(whole):,} not invoiced{'' if left == whole else part}"

    if late := [month for month, limit in limits.items() if limit < day]:
        yield (
            f"{counted(len(late), 'month')} ({month_range(late)}) passed a year with "
            f"{amounts(*late)}. A billing limit may bar the claim."
        )
    for month, limit in limits.items():
        if 0 <= limit - day <= NOTICE_DAYS:
            yield f"{month} will be a year old on {date_of(limit)}, with {amounts(month)}."


def _not_in_arrears(rows: list[Aged], subledger: Subledger) -> Iterator[str]:
    """A line can be unpaid though its payer has paid, since an invoice is net."""
    owing = {row.payer for row in rows if row.unpaid - row.overpaid > row.not_invoiced}
    accounts = subledger.accounts.items() if owing else ()
    if names := [name for name, account in accounts if name in owing and not account.overdue]:
        more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
        yield (
            f"No invoice is overdue from {', '.join(names[:_MOST_NAMED])}{more}. A line stays "
            "unpaid until a payout can fund it. " + Run("accounts") + " shows who is in arrears."
        )
