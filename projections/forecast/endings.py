"""How each account is expected to end. Every figure here is an estimate, and says so."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, date_of, date_unless_never
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.recovery_limit import status
from projections.crediting.own_dealings import names_known_to
from projections.forecast.assumptions import BASE
from projections.forecast.outlook import CaseName, Estimate, Outlook, for_each_case
from projections.forecast.roll_ins import RollIns
from projections.forecast.run import Run
from projections.report.table import Column, Dollars, Table

UNPAID_ROLL_IN = "A past roll-in is still to come until the ledger has its payment."
IfAny = Annotated[Decimal, Column(total=True, optional=True)]


class Ending(NamedTuple):
    """One account when the forecast starts, and once the last credit is paid."""

    upgrade: Upgrade
    party: str
    start: Totals
    end: Totals
    # What the owner has yet to pay for a roll-in, whether that is past or still to come.
    roll_in_cents: int = 0
    # After a cut-over that left out its cash to date: the part of its balance that stands for that.
    unstated_cents: int = 0

    @property
    def cash_back_cents(self) -> int:
        """In all its life. Cash beyond the credits due counts toward a roll-in."""
        end = self.end
        return end.received + max(0, end.rolled_in - max(0, -end.receivable))

    @property
    def unrecovered_cents(self) -> int:
        return max(0, self.end.funded + self.end.paid + self.unstated_cents - self.cash_back_cents)


class Forecast(NamedTuple):
    """Each row is one party's account on one upgrade.

    Except for the balance, every amount is still to come. Balance + roll-in unpaid + to fund + to
    pay + interest = to receive + rolled in + written off + left.

    Fields:
        balance: The party has this much left to recover when the forecast starts.
        to_fund: The party will fund this much more.
        to_pay: The party will pay this much more in credits.
        interest: The balance will earn this much more interest.
        to_receive: The party will receive this much more in credits.
        rolled_in: The owner will pay the party this much for a roll-in.
        written_off: This much will be written off.
        status: The account will end with this status, as in `balances`.
        date: The party will be fully compensated on this day, or else crediting will end on it.
            It is blank if neither happens.
        roll_in_unpaid: This part of `rolled_in` is for a roll-in that is already past.
        left: This balance will remain, because the account has no end date, or because more was
            paid than ever falls due.
    """

    upgrade: str
    party: str
    balance: Dollars
    to_fund: IfAny
    to_pay: IfAny
    interest: Dollars
    to_receive: Dollars
    rolled_in: IfAny
    written_off: Dollars
    status: Annotated[str, Column("Outcome", starts_block=True)]
    date: Annotated[dt.date | None, Column("On")]
    estimate: Estimate = True
    roll_in_unpaid: Annotated[Decimal, Column(hidden=True)] = dollars(0)
    left: IfAny = dollars(0)
    case: CaseName = BASE


class RollInForecast(NamedTuple):
    """Each row is one party's account on one upgrade.

    Fields:
        unrecovered: The party would have this much left to recover on that day.
        rolled_in: The owner would pay the party this much.
        written_off: The rest would be written off.
    """

    upgrade: str
    party: str
    unrecovered: Dollars
    rolled_in: Annotated[Decimal, Column("Owner pays", total=True)]
    written_off: Dollars
    estimate: Estimate = True
    case: CaseName = BASE


@for_each_case
def forecast(outlook: Outlook) -> Table[Forecast]:
    """Estimate when each account will be fully compensated, or how much will be written off."""
    return forecast_table(outlook, outlook.run(run_to_the_end))


def run_to_the_end(run: Run) -> list[Ending]:
    """Funders first."""

    def unstated(party: str, end: Totals) -> int:
        """With the cash to date given, what the old books leave unexplained is interest."""
        if not end.brought_forward:
            return 0
        stated = run.settlement.stated_at_cutover(party)
        is_given = stated.received is not None and (stated.paid is not None or end.built)
        return 0 if is_given else end.brought_forward

    run.advance()
    accounts = sorted(run.settlement.totals().items(), key=lambda one: (not one[1].built, one[0]))
    return [
        Ending(run.upgrade, party, start, end, unstated_cents=unstated(party, end))
        for party, end in accounts
        if any(start := run.at_start.get(party, Totals())) or any(end)
    ]


def shown_endings(outlook: Outlook, by_upgrade: Mapping[str, Sequence[Ending]]) -> Iterator[Ending]:
    """Those that were asked for, each with its roll-in payment."""
    roll_ins = RollIns(outlook)
    for ending in (one for endings in by_upgrade.values() for one in endings):
        if outlook.shows(ending.party):
            cents = roll_ins.cents_to_come(ending.upgrade, ending.party, ending.end)
            yield ending._replace(roll_in_cents=cents)


def forecast_table(outlook: Outlook, by_upgrade: Mapping[str, Sequence[Ending]]) -> Table[Forecast]:
    rows, notes = [], outlook.notes
    for upgrade, party, start, end, roll_in_cents, _ in shown_endings(outlook, by_upgrade):
        unpaid_cents = roll_in_cents if start.rolled_in else 0
        row = Forecast(
            upgrade=upgrade.name,
            party=party,
            balance=dollars(start.balance),
            to_fund=dollars(end.funded - start.funded),
            to_pay=dollars(end.paid - start.paid),
            interest=dollars(end.interest - start.interest),
            to_receive=dollars(end.received - start.received),
            rolled_in=dollars(end.rolled_in - start.rolled_in + unpaid_cents),
            written_off=dollars(end.written_off - start.written_off),
            status=status(upgrade, min(upgrade.end_date, NEVER - 1), end),
            date=date_unless_never(end.compensated_on or upgrade.end_date),
            roll_in_unpaid=dollars(unpaid_cents),
            left=dollars(end.balance),
        )
        rows.append(row)
    if any(row.roll_in_unpaid for row in rows):
        notes.append(UNPAID_ROLL_IN)
    title = f"Estimate: how each account ends, from its balance on {outlook.start_date}"
    return Table(Forecast, rows, title, group_by="upgrade", notes=notes)


@for_each_case
def forecast_roll_in(
    outlook: Outlook, *, on: Annotated[dt.date, "The day of the roll-in."]
) -> Table[RollInForecast]:
    """Estimate what the owner would pay if an upgrade were rolled into general rates on a day."""
    day = on.toordinal()
    if outlook.start >= day:
        if outlook.asked.as_of is not None:
            remedy = Message("Check {} and {}.", Option("on"), Option("as-of"))
            raise LedgerError(f"A roll-in on {on} is not after {outlook.start_date}. " + remedy)
        outlook = Outlook(outlook.log, replace(outlook.asked, as_of=date_of(day - 1)))
    names = outlook.upgrades
    if outlook.party is not None and names:
        # The note below names upgrades, and `select` may give some that are not the party's.
        names = sorted(
            set(names) & (names_known_to(outlook.log, outlook.party, "upgrade") or set())
        )
    open_, left_out = [], []
    for name in names:
        terms = outlook.market.upgrades[name]
        if terms.is_advance:
            left_out.append(f"{quoted(name)} is an advance, whose whole room would fall due.")
        elif day < terms.funded_on:
            left_out.append(f"{quoted(name)} is not funded until {date_of(terms.funded_on)}.")
        elif day > terms.ends or day == terms.life_ends:
            left_out.append(f"Crediting on {quoted(name)} ends on {date_of(terms.ends)}.")
        else:
            open_.append(name)
    rows = (
        RollInForecast(
            upgrade.name,
            party,
            dollars(end.rolled_in + end.written_off),
            dollars(end.rolled_in),
            dollars(end.written_off),
        )
        for endings in outlook.run(run_to_the_end, open_, roll_in=day).values()
        for upgrade, party, _, end, *_ in endings
        if outlook.shows(party)
    )
    notes = [f"Left out: {' '.join(left_out)}"] if left_out else []
    notes += ["Each upgrade is rolled in alone, with the others unchanged."] * (len(open_) > 1)
    title = f"Estimate: what a roll-in on {on} would pay"
    return Table(RollInForecast, rows, title, group_by="upgrade", notes=notes + outlook.notes)
