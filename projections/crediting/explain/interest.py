"""Explaining the interest on one account."""

import datetime as dt
from collections.abc import Iterator
from itertools import groupby
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of, month_of, quarter_span
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import total
from ledger.core.wording import Message, Option
from ledger.crediting.rules import readings
from ledger.crediting.rules.account import Earning, Totals
from ledger.crediting.rules.journal import Movement
from ledger.crediting.rules.settlement import Settlement
from ledger.cutover.old_books import stated_accounts
from ledger.events.fields import Kind
from ledger.interest.rules.rates import CONVENTIONS, MONTHLY_FACTORS
from ledger.interest.rules.readings import DAY_COUNT
from ledger.store.view import LogView
from projections.crediting.explain.wording import explanation, funded_upgrade
from projections.report.names import party_named
from projections.report.options import AsOf, FromDay, TheParty, TheUpgrade, ToDay, check_order
from projections.report.steps import Step, added, cited, days, lines, usd
from projections.report.table import Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

CLAUSE = "18 CFR 35.19a(a)(2)(iii)"


class _Quarter(NamedTuple):
    """`shown_cents` is the interest of the quarter's days before the period explained."""

    label: str
    opening: Totals
    movements: list[Movement]
    earnings: list[Earning]
    shown_cents: int
    cents: int


def explain_interest(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    party: TheParty,
    quarter: Annotated[str | None, Kind("quarter"), "Only this quarter, such as 2009Q1."] = None,
    from_: FromDay = None,
    to: ToDay = None,
    as_of: AsOf = None,
) -> Table[Step]:
    """How an account's interest was worked out, quarter by quarter."""
    if quarter is not None:
        if from_ is not None or to is not None:
            options = Option("quarter"), Option("from"), Option("to")
            raise LedgerError(Message("Give either {}, or {} and {}.", *options))
        start, stop = quarter_span(quarter)
        from_, to = date_of(start), date_of(stop - 1)
    limits: list[dt.date] = [*filter(None, (to, as_of))]
    market = Market(log, min(limits, default=None))
    first = from_.toordinal() if from_ else ALWAYS
    check_order(first, market.day)
    terms, party = funded_upgrade(market, upgrade), party_named(log, party)

    def finish(settlement: Settlement) -> list[_Quarter] | None:
        found = [*_quarters(settlement, party, first, market.day)]
        return found if any(settlement.totals().get(party, ())) else None

    opening = max(quarter_span(month_of(first).quarter)[0] - 1, market.cutover)
    quarters = settle(market, [upgrade], opening, finish)[upgrade]
    if quarters is None:
        as_of = date_of(market.day)
        raise LedgerError(f"{quoted(party)} has no account on {quoted(upgrade)} as of {as_of}.")
    steps = [*_quarter_steps(quarters, first)]
    result = usd(sum(one.cents for one in quarters))
    working = lines(
        f"Sum: {added([step.result for step in steps], result)}" * (len(steps) > 1),
        "The balance was never above zero on a day that earns interest." * (not steps),
        f"Interest stopped on the end date, {date_of(terms.ends)}." * (terms.ends < market.day),
    )
    steps[:0] = _brought_forward(market, upgrade, party) if first <= market.cutover + 1 else []
    steps.append(Step("Interest", working, result, CLAUSE))
    period = f"{f'from {from_} ' if from_ else ''}through {date_of(market.day)}"
    return explanation(f"Interest of {party} on {upgrade}, {period}", steps, market, upgrade)


def _brought_forward(market: Market, upgrade: str, party: str) -> list[Step]:
    stated = stated_accounts(market.log, upgrade).get(party)
    if stated is None or stated.balance is None:
        return []
    told = f"As the old books had it at the close of {date_of(market.cutover)}."
    if stated.interest:
        told += f" It had earned {usd(stated.interest)} by then, which is left out below."
    return [
        Step(
            "Balance brought forward", told, usd(stated.balance), positions=cited([stated.position])
        )
    ]


def _quarters(settlement: Settlement, party: str, first: Day, last: Day) -> Iterator[_Quarter]:
    def account() -> Totals:
        return settlement.totals().get(party, Totals())

    while settlement.day < last:
        label, opening = month_of(settlement.day + 1).quarter, account()
        early = journal_through(settlement, first - 1)
        before = account()
        rest = journal_through(settlement, min(last, quarter_span(label)[1] - 1))
        earnings = [*early.earnings.get(party, ()), *rest.earnings.get(party, ())]
        movements = [m for m in (*early.movements, *rest.movements) if m.party == party]
        if rest.earnings.get(party):
            shown, earned = before.interest - opening.interest, account().interest - before.interest
            yield _Quarter(label, opening, movements, earnings, shown, earned)


def _quarter_steps(quarters: list[_Quarter], first: Day) -> Iterator[Step]:
    """The day count is stated when it first applies, not in every quarter."""
    for convention, run in groupby(quarters, key=lambda one: one.earnings[0].rate.convention):
        for index, one in enumerate(run):
            rate = one.earnings[0].rate
            yield Step(
                f"{one.label} at {rate.rate_percent}% a year, rounded",
                _working(one, first),
                usd(one.cents),
                CLAUSE,
                "" if index else _day_count(convention),
                cited([rate.position], (movement.position for movement in one.movements)),
            )


def _day_count(convention: str) -> str:
    own = f"This ledger's is {CONVENTIONS[convention]}."
    return f"{DAY_COUNT.wording} {own} {readings.INTEREST_PERIOD.wording}"


def _working(one: _Quarter, first: Day) -> str:
    """Each stretch of days, after the movements that gave it its balance."""
    dated: list[tuple[Day, int, str]] = []
    for day, _, kind, cents, _, position in one.movements:
        if kind != "interest" and day < one.earnings[-1].last:
            event = f" (event {position})" if position else ""
            change = f"{'adds' if cents > 0 else 'takes off'} {usd(abs(cents))}"
            dated.append((day, 1, f"{date_of(day)} {kind.replace('_', ' ')}{event} {change}"))
    for earning in one.earnings:
        start, last, principal_cents, rate = earning
        formula = f"{usd(principal_cents)} × {rate.factor:f} × {last - start + 1} ÷ {rate.divisor}"
        dated.append((last, 0, f"{days(start, last + 1)}: {formula} = {usd(earning.cents)}"))
    monthly = one.earnings[0].rate.convention == MONTHLY_FACTORS
    rule = "month's factor × days ÷ days in it" if monthly else "rate × days ÷ days in the year"
    earned = usd(total(earning.cents for earning in one.earnings))
    return lines(
        f"It opens at {usd(one.opening.balance)}. Each stretch earns balance × {rule}.",
        *(text for *_, text in sorted(dated, key=lambda item: item[:2])),
        f"Together {earned}, which is compounded at the quarter's close.",
        f"Less {usd(one.shown_cents)}, the rounded interest before {date_of(first)}."
        * bool(one.shown_cents),
    )
