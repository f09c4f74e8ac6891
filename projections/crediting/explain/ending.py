"""Explaining what the end date did to one account: a roll-in payment, or a write-off."""

import datetime as dt
from collections.abc import Iterator

from ledger.core.days import NEVER, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.wording import SHORT, Message, Run
from ledger.crediting.rules import readings
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.ending import Closing, built_part
from ledger.crediting.rules.journal import Movement
from ledger.crediting.rules.model import Upgrade
from ledger.cutover.old_books import starts_later
from ledger.store.view import LogView
from projections.crediting.explain.wording import explanation, funded_upgrade, room_working
from projections.report.names import party_named
from projections.report.options import AsOf, TheParty, TheUpgrade
from projections.report.steps import Step, cited, lines, usd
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
    steps, cents = [*_steps(terms, closing)], closing.rolled_in_cents
    for day, _, lost, position in (x for x in sorted(terms.roll_in_losses) if x.funder == party):
        working, cents = f"{usd(cents)} − {usd(lost)}, which is written off", cents - lost
        name = f"After the bad debt of {date_of(day)}"
        steps.append(Step(name, working, usd(cents), "Z2 VI", positions=cited([position])))
    return explanation(f"Roll-in payment to {party} on {upgrade}", steps, market, upgrade)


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
    for change in _restatements(market, terms, party):
        before, cents = cents, cents - change.cents
        if change.position in {payment.position for payment in terms.payments}:
            what, clause = "refund" if change.cents > 0 else "payment", "J VII"
        elif change.position in {loss.position for loss in terms.roll_in_losses}:
            what, clause = "bad debt", "Z2 VI"
        else:
            what, clause = "stated credit", "Z2 II.3"
        working = f"{usd(before)} {'−' if change.cents > 0 else '+'} {usd(abs(change.cents))}"
        name, positions = (
            f"After the {what} of {date_of(change.day)}",
            cited([change.position or 0]),
        )
        steps.append(Step(name, working, usd(cents), clause, positions=positions))
    return explanation(f"Write-off of {party} on {upgrade}", steps, market, upgrade)


def _restatements(market: Market, upgrade: Upgrade, party: str) -> list[Movement]:
    """What has changed the party's write-off since the end date."""
    moved = settle(
        market, [upgrade.name], upgrade.ends, lambda one: journal_through(one, market.day).movements
    )[upgrade.name]
    return [one for one in moved if (one.party, one.kind) == (party, "written_off")]


def _closed(
    log: LogView, upgrade: str, party: str, as_of: dt.date | None
) -> tuple[Market, Upgrade, str, Closing]:
    market = Market(log, as_of)
    terms, party = funded_upgrade(market, upgrade), party_named(log, party)
    if terms.is_advance:
        raise LedgerError(
            f"{quoted(upgrade)} is an advance: all of it falls due as credits, even at a roll-in, "
            + Message("and nothing is written off. See {}.", Run("explain credit"))
        )
    if market.day < terms.ends:
        raise LedgerError(
            f"{quoted(upgrade)} has not ended as of {date_of(market.day)}, so nothing is rolled in "
            f"or written off. {_life(terms)}"
        )
    for problem in starts_later(log, terms.ends - 1):
        raise LedgerError(f"{quoted(upgrade)} ended on {date_of(terms.ends)}. {problem}")
    closings = settle(
        market, [upgrade], terms.ends - 1, lambda one: journal_through(one, terms.ends).closings
    )[upgrade]
    if party not in closings and all(paid.sponsor != party for paid in terms.payments):
        raise LedgerError(f"{quoted(party)} had no account on {quoted(upgrade)} when it ended.")
    return market, terms, party, closings.get(party, Closing(Totals(), 0, 0, 0, 0))


def _life(upgrade: Upgrade) -> str:
    if upgrade.life_ends == NEVER:
        return "It has no service life."
    first, last = date_of(upgrade.in_service), date_of(upgrade.life_ends)
    return f"Its service life runs from {first} until {last}."


def _steps(upgrade: Upgrade, closing: Closing) -> Iterator[Step]:
    before, overpaid_cents, room_cents = closing[:3]
    abandoned = upgrade.cause == "abandonment"
    yield Step(
        "End date",
        "It was abandoned."
        if abandoned
        else _life(upgrade) + " It was rolled in on this day." * upgrade.rolled_in,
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
            built, part = usd(before.built), built_part(before)
            billed = usd(max(0, before.billed - before.adjusted))
            working = (
                "Room × paid to build ÷ (paid to build + network credits billed to it):\n"
                f"{usd(room_cents)} × {built} ÷ ({built} + {billed}) = "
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
