"""The steps of a credit that repays an advance."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.money import ONE, Exact, dollars, exact
from ledger.crediting.rules import readings
from ledger.crediting.rules.model import Repayment, Upgrade
from ledger.crediting.rules.repayment import (
    BILL_CREDITS,
    EQUAL_PRINCIPAL,
    Instalment,
    Repaid,
    annuity,
    not_repayable,
)
from ledger.interest.rules.rates import MonthRate
from projections.crediting.explain.month import SettledMonth
from projections.crediting.explain.net_rr import funding_step
from projections.crediting.explain.point_to_point_credit import round_step
from projections.crediting.explain.wording import room_working
from projections.report.steps import Step, added, cited, lines, number, usd

CLAUSE = "LGIA 11.4.1"


def repayment_steps(settled: SettledMonth, payee: str) -> Iterator[Step]:
    upgrade, due, repaid = settled.upgrade, settled.due.due, settled.due.repaid
    assert repaid is not None
    assert upgrade.repayment is not None
    instalment = repaid.instalments[payee]
    yield from _not_repayable_steps(upgrade, upgrade.repayment, payee)
    working, room = room_working(instalment.account, instalment.room_cents), instalment.room_cents
    rests_on = readings.ADVANCE.wording
    yield Step(f"Room of {payee}", working, usd(room), CLAUSE, rests_on, upgrade.positions)
    if instalment.rate is not None:
        yield _level_step(instalment, instalment.rate)
    elif instalment.basis == EQUAL_PRINCIPAL:
        yield _equal_principal_step(instalment)
    elif instalment.basis == BILL_CREDITS:
        yield _charges_step(repaid)
        yield funding_step(upgrade, due, due, payee)._replace(clause=CLAUSE)
        rounds = [one for one in repaid.rounds if payee in one.parts]
        for one in rounds:
            step = round_step(one, payee, again=one is not rounds[0])
            yield step._replace(clause=CLAUSE, reading="")
    else:
        why, reading = f"{payee} is no longer a funder.", readings.ADVANCE_CHANGES
        if due >= upgrade.repayment.term_ends:
            why, reading = f"The term ended on {date_of(upgrade.life_ends)}.", readings.AFTER_TERM
        elif due >= upgrade.life_ends:
            why = "The upgrade was rolled in."
        yield Step("The whole room", why, usd(room), CLAUSE, reading.wording)


def _not_repayable_steps(upgrade: Upgrade, terms: Repayment, payee: str) -> Iterator[Step]:
    if own := [change for change in not_repayable(upgrade) if change.sponsor == payee]:
        cap = "" if terms.cap_cents is None else f", up to {dollars(terms.cap_cents):,} in all"
        working = lines(
            f"{number(terms.repayable_part * 100)}% of an advance is repayable{cap}.",
            *(f"Left out of what is funded on {date_of(one.day)}: {usd(one.cents)}" for one in own),
        )
        result, rests_on = usd(sum(one.cents for one in own)), readings.NOT_REPAYABLE.wording
        positions = cited(one.position for one in own)
        yield Step("Not repayable", working, result, CLAUSE, rests_on, positions)


def _level_step(instalment: Instalment, rate: MonthRate) -> Step:
    room, left, divisor = instalment.room_cents, instalment.left, annuity(rate, instalment.left)
    annual = exact(rate.rate_percent) / 100
    working = lines(
        f"v, at the rate of {rate.quarter}: 1 ÷ (1 + {number(annual)} ÷ 4) = "
        f"{number(ONE / (ONE + annual / 4))}",
        f"With {left} instalments left, the powers of v from 0 to {left - 1} add up to "
        f"{number(divisor)}.",
        f"Room ÷ that sum: {usd(room)} ÷ {number(divisor)} = {usd(room / divisor)}",
    )
    result, rests_on = usd(instalment.cents), readings.LEVEL_INSTALMENTS.wording
    return Step("Instalment, rounded", working, result, CLAUSE, rests_on, cited([rate.position]))


def _equal_principal_step(instalment: Instalment) -> Step:
    room, interest, left = instalment.room_cents, instalment.interest_cents, instalment.left
    principal = Exact(room - interest, left)
    working = f"Room ÷ the instalments left: {usd(room)} ÷ {left} = {usd(principal)}"
    if interest:
        working = lines(
            f"The room less this quarter's interest, ÷ the instalments left: "
            f"({usd(room)} − {usd(interest)}) ÷ {left} = {usd(principal)}",
            f"With that interest: {usd(principal)} + {usd(interest)} = {usd(principal + interest)}",
        )
    rests_on = readings.EQUAL_PRINCIPAL.wording
    return Step("Instalment, rounded", working, usd(instalment.cents), CLAUSE, rests_on)


def _charges_step(repaid: Repaid) -> Step:
    charges = repaid.charges
    result = usd(sum(charge.cents for charge in charges))
    working = lines(
        *(f"Paid on {date_of(charge.day)}: {usd(charge.cents)}" for charge in charges),
        f"Sum: {added([usd(charge.cents) for charge in charges], result)}" * (len(charges) > 1),
    )
    rests_on, positions = readings.BILL_CREDITS.wording, cited(one.position for one in charges)
    return Step("Transmission charges paid", working, result, CLAUSE, rests_on, positions)
