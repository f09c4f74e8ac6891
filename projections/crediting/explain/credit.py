"""Explaining one credit line."""

from typing import Annotated

from ledger.core.days import date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option, Run
from ledger.crediting.rules import readings
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.journal import Overrefund
from ledger.crediting.rules.model import Upgrade
from ledger.store.view import LogView
from projections.crediting.explain.month import SettledMonth, settle_month
from projections.crediting.explain.network_credit import network_steps
from projections.crediting.explain.point_to_point_credit import point_to_point_steps
from projections.crediting.explain.repayment import repayment_steps
from projections.crediting.explain.stated import stated_between, stated_step
from projections.crediting.explain.wording import explanation, may_recover
from projections.report.names import party_named
from projections.report.options import AsOf, TheMonth, TheUpgrade
from projections.report.steps import Step, cited, lines, usd
from projections.report.table import Table

Payee = Annotated[str | None, Message("Who gets the credit. Default: {}.", Option("party"))]


def explain_credit(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    month: TheMonth,
    payee: Payee = None,
    payer: Annotated[str | None, "The network customer. Leave out if the line has none."] = None,
    party: Annotated[str | None, "Show only what this payer or payee may see."] = None,
    as_of: AsOf = None,
) -> Table[Step]:
    """How one credit line was worked out, step by step."""
    payee = payee or party
    if payee is None:
        raise LedgerError(Message("Say whose credit to explain, with {}.", Option("payee")))
    if party is None:
        payee = party_named(log, payee)
    elif folded(party) not in (folded(payee), folded(payer or "")):
        raise LedgerError(f"{quoted(party)} may see only the lines that it pays or is paid.")
    party = party and party_named(log, party)
    settled = settle_month(log, upgrade, month, as_of)
    due = settled.due

    # A line that the limit cut to nothing can be explained too. With a party reading, other
    # names are matched only here, so that no error tells it who else is in the ledger.
    pairs: list[tuple[str | None, str]] = [
        (owing, owed) for owed, payers in due.before_limit.items() for owing in payers
    ]
    if due.point_to_point:
        pairs += [(None, funder) for funder in funding_shares(settled.upgrade, due.due, due.due)]
    if due.repaid:
        pairs += [(None, funder) for funder in due.repaid.instalments]
    pairs += [(None, sponsor) for sponsor in due.overrefunded]
    worked_out = set(pairs)
    for credit, _, _ in settled.stated:
        pairs += (credit.payer, credit.payee), (credit.payer or credit.outside_payer, credit.payee)
    provider = "point-to-point revenue"
    if settled.upgrade.repayment:
        provider = settled.upgrade.owner or "the provider"
    elif due.overrefunded or (not due.point_to_point and settled.stated):
        provider = "the provider"
    wanted = folded(payer or ""), folded(payee)
    if settled.upgrade.repayment and wanted[0] == folded(provider):
        wanted = "", wanted[1]
    pair = next((p for p in pairs if (folded(p[0] or ""), folded(p[1])) == wanted), None)
    if pair is None and payer and party is None:
        party_named(log, payer)
    if pair is None:
        source = f"from {quoted(payer)}" if payer else f"from {provider}"
        raise LedgerError(
            f"There is no credit {source} to {quoted(payee)} on {quoted(upgrade)} in {month}. "
            + Message(
                "{} lists the lines. A network credit needs {}.", Run("credits"), Option("payer")
            )
        )

    payer, payee = pair
    steps = _worked_out_steps(settled, payer, payee, party) if pair in worked_out else []
    cents = sum(line[2] for line in due.worked_out() if line[:2] == pair)
    day = due.due
    if stated := stated_between(settled.stated, payer, payee):
        if steps:
            steps.append(Step("Credit by the rules", "", usd(cents)))
        steps += (stated_step(log, booked, party) for booked in stated)
        cents += sum(booked.credit.cents for booked in stated)
        day = max(day if pair in worked_out else 0, stated[-1].credit.day)
    steps.append(Step(f"Credit due on {date_of(day)}", "", usd(cents)))
    title = f"Credit from {payer or provider} to {payee} on {upgrade}, {month}"
    behind = {upgrade}
    if settled.upgrade.device and payer is None:
        # A device takes what ordinary upgrades leave, so their choices bear on it too.
        shown = (service for service, _ in due.point_to_point if party in (None, service.customer))
        upgrades, loads = settled.market.upgrades, settled.market.loads_by_points
        for service in shown:
            behind.update(service.impacts_mw, service.factors)
            behind.update(name for name, other in upgrades.items() if loads(service, other))
    return explanation(title, steps, settled.market, *behind)


def _worked_out_steps(
    settled: SettledMonth, payer: str | None, payee: str, party: str | None
) -> list[Step]:
    if payer is not None:
        return [*network_steps(settled, payer, payee, party)]
    if payee in settled.due.overrefunded:
        return [_excess_step(settled.due.overrefunded[payee], payee, settled.upgrade)]
    if settled.due.repaid:
        return [*repayment_steps(settled, payee)]
    return [*point_to_point_steps(settled, payee, party)]


def _excess_step(overrefund: Overrefund, sponsor: str, upgrade: Upgrade) -> Step:
    account, cents = overrefund
    closed = account.due + account.rolled_in + account.written_off
    working = lines(
        "All that has fallen due to it, less funded + interest + network credits billed to it.",
        f"{usd(closed)} − ({may_recover(account)}) = {usd(account.excess)}",
        "Only the month's refunds are owed back." if cents < account.excess else "",
    )
    refunds = cited(p.position for p in upgrade.payments if p.sponsor == sponsor and p.cents < 0)
    name, reading = f"Refunded to {sponsor} beyond its room", readings.EXCESS_REFUND.wording
    return Step(name, working, usd(cents), "Z2 II.3", reading, refunds)
