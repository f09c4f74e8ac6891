"""Explaining what the end date did to one account: a roll-in payment, or a write-off."""

import datetime as dt
from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import Exact
from ledger.core.wording import SHORT, Message, Run
from ledger.crediting.rules import readings
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.ending import Closing
from ledger.crediting.rules.model import Upgrade
from ledger.store.view import LogView
from projections.crediting.explain.wording import explanation, funded_upgrade, room_working
from projections.report.names import party_named
from projections.report.options import AsOf, TheParty, TheUpgrade
from projections.report.steps import Step, lines, usd
from projections.report.table import Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle


def explain_roll_in(
    log: LogView, *, upgrade: TheUpgrade, party: TheParty, as_of: AsOf = None
) -> Table[Step]:
    """What the transmission owner pays a party when an upgrade is rolled in, step by step."""
    market, terms, party, closing = _closed(log, upgrade, party, as_of)
    if not terms.rolled_in:
        why = "it was abandoned" if terms.cause == "abandonment" else "its service life ended"
        problem = f"{quoted(upgrade)} was not rolled in: {why} on {date_of(terms.ends)}."
        raise LedgerError(Message("{} See {}.", problem, Run("explain write-off")))
    return explanation(
        f"Roll-in payment to {party} on {upgrade}", _steps(terms, closing), market, upgrade
    )


def explain_write_off(
    log: LogView, *, upgrade: TheUpgrade, party: TheParty, as_of: AsOf = None
) -> Table[Step]:
    """What a party could no longer recover when an upgrade ended, step by step."""
    market, terms, party, closing = _closed(log, upgrade, party, as_of)
    result, room = usd(closing.written_off_cents), usd(closing.room_cents)
    working = lines(
        f"Room − roll-in payment: {room} − {usd(closing.rolled_in_cents)} = {result}"
        if terms.rolled_in
        else "No more can fall due, so all of the room is written off.",
        "Credits that had already fallen due can still be collected.",
    )
    last = Step("Written off", working, result, "Z2 VI" if terms.rolled_in else "Z2 II.3")
    steps = [*_steps(terms, closing), last]
    cents = closing.written_off_cents
    for day, sponsor, paid_cents, position in terms.payments:
        if sponsor == party and day > terms.ends:
            before, cents = cents, max(0, cents + paid_cents)
            name = f"After the {'refund' if paid_cents < 0 else 'payment'} of {date_of(day)}"
            working = f"{usd(before)} {'−' if paid_cents < 0 else '+'} {usd(abs(paid_cents))}"
            working += " leaves nothing." * (not cents)
            steps.append(Step(name, working, usd(cents), "J VII", positions=(position,)))
    return explanation(f"Write-off of {party} on {upgrade}", steps, market, upgrade)


def _closed(
    log: LogView, upgrade: str, party: str, as_of: dt.date | None
) -> tuple[Market, Upgrade, str, Closing]:
    market = Market(log, as_of)
    terms, party = funded_upgrade(market, upgrade), party_named(log, party)
    if terms.repayment:
        raise LedgerError(
            f"{quoted(upgrade)} is an advance: all of it falls due as credits, even at a roll-in, "
            + Message("and nothing is written off. See {}.", Run("explain credit"))
        )
    if market.day < terms.ends:
        raise LedgerError(
            f"{quoted(upgrade)} has not ended as of {date_of(market.day)}, so nothing is rolled in "
            f"or written off. Its service life runs until {date_of(terms.life_ends)}."
        )
    closings = settle(
        market, [upgrade], terms.ends - 1, lambda one: journal_through(one, terms.ends).closings
    )[upgrade]
    if party not in closings and all(paid.sponsor != party for paid in terms.payments):
        raise LedgerError(f"{quoted(party)} had no account on {quoted(upgrade)} when it ended.")
    return market, terms, party, closings.get(party, Closing(Totals(), 0, 0, 0, 0))


def _steps(upgrade: Upgrade, closing: Closing) -> Iterator[Step]:
    before, overpaid_cents, room_cents = closing[:3]
    abandoned = upgrade.cause == "abandonment"
    life = (
        f"Its service life runs from {date_of(upgrade.in_service)} to {date_of(upgrade.life_ends)}."
    )
    yield Step(
        "End date",
        "It was abandoned."
        if abandoned
        else life + " It was rolled in before then." * upgrade.rolled_in,
        str(date_of(upgrade.ends)),
        "Z2 VI" if upgrade.rolled_in else "J VII" if abandoned else "Z2 II.3",
        readings.ABANDONMENT.wording * abandoned,
        upgrade.positions,
    )
    working = lines(
        f"Of {usd(before.received)} received, {usd(overpaid_cents)} was beyond the credits due and "
        "within the room, so it counts as due." * bool(overpaid_cents),
        room_working(before._replace(due=before.due + overpaid_cents), room_cents),
        Message(
            "{}, {} and {} give what is in each of these sums.",
            Run("statement", style=SHORT),
            Run("credits", style=SHORT),
            Run("explain interest", style=SHORT),
        ),
    )
    yield Step("Room, after the last month's credits", working, usd(room_cents), "Z2 II.3")
    if upgrade.rolled_in:
        working = "It paid nothing to build the upgrade."
        choice = upgrade.choice(readings.ROLL_IN_PAYS, upgrade.ends)
        if choice == "whole_room":
            working = "All of the room."
        elif before.built > 0:
            built, part = usd(before.built), Exact(before.built, before.built + before.billed)
            working = (
                "Room × paid to build ÷ (paid to build + network credits billed to it):\n"
                f"{usd(room_cents)} × {built} ÷ ({built} + {usd(before.billed)}) = "
                f"{usd(room_cents * part)}"
            )
        name = f"Paid by {upgrade.owner or 'the transmission owner'}, rounded"
        yield Step(
            name,
            working,
            usd(closing.rolled_in_cents),
            "Z2 VI",
            readings.ROLL_IN_PAYS.wording_of(choice),
        )
