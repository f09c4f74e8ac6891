"""How numbers, sums and days are written, so that a reader can key them into a calculator."""

from collections.abc import Iterable

from ledger.core.days import Day, Month, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.readings import upgrade_readings
from ledger.crediting.rules.access_charge import periods
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Service, Upgrade
from ledger.cutover.old_books import require_started
from projections.report.choices import choice_notes
from projections.report.steps import Step, lines, number, usd
from projections.report.table import Table
from projections.settlement.inputs import Market

ENDED = "The service has ended, so it has no access charge. The upgrade charge runs on."
_EXACT = (
    "Numbers are carried exactly, and shown to six decimals for dollars and twelve otherwise. "
    "They are rounded to the cent only where a step says so."
)


def reserved(service: Service, month: Month, first: Day, stop: Day) -> str:
    """MW × rate × the number of periods: a point-to-point service's charge for these days."""
    count = number(periods(service, month, first, stop))
    return f"{number(service.mw)} × {usd(service.rate_cents)} × {count}"


def may_recover(account: Totals) -> str:
    """Funded + interest + network credits billed to it, and any sum brought forward."""
    terms = f"{usd(account.funded)} + {usd(account.interest)} + {usd(account.billed)}"
    if cents := account.brought_forward:
        return f"{terms} {'−' if cents < 0 else '+'} {usd(abs(cents))} brought forward"
    return terms


def room_working(account: Totals, room_cents: int) -> str:
    formula = f"{may_recover(account)} − {usd(account.due)}"
    return lines(
        "Room is funded + interest + network credits billed to it − credits due to it so far.",
        f"Room: {formula} = {usd(room_cents)}" if room_cents else f"{formula} leaves no room.",
    )


def funded_upgrade(market: Market, name: str) -> Upgrade:
    require_started(market.log, market.day)
    if not market.select(name, None)[0]:
        raise LedgerError(f"{quoted(name)} is not funded as of {date_of(market.day)}.")
    return market.upgrades[name]


def explanation(title: str, steps: Iterable[Step], market: Market, *upgrades: str) -> Table[Step]:
    """With the choices of Reading that hold on `upgrades`."""
    known = f"From the log through position {market.log.position}."
    chosen = choice_notes(market.log, upgrades, market.day, upgrade_readings()) if upgrades else []
    if any(market.opening(name) for name in upgrades if name in market.upgrades):
        chosen.append(f"The balances were brought forward on {date_of(market.cutover)}.")
    return Table(Step, steps, title, notes=[*market.notes, *chosen, f"{known} {_EXACT}"])
