"""Repaying a generator's advance (pro forma LGIA 11.4.1): more ways for credits to fall due.

The accounts, their interest and their room are those of Attachment Z2. No later service owes
anything: the provider repays, so a line has no payer. An advance has no end date, and so nothing
is written off and interest never stops.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledger.core.days import Day, Month, date_of, month_of, quarter_span, years_after
from ledger.core.money import ONE, Exact, exact, round_half_up, total
from ledger.crediting.rules.account import Account, Totals
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.model import (
    Assignment,
    Repayment,
    SponsorPayment,
    TransmissionCharge,
    Upgrade,
)
from ledger.crediting.rules.recovery_limit import Round, share_point_to_point
from ledger.interest.rules.rates import MonthRate, Rates

BILL_CREDITS, LEVEL, EQUAL_PRINCIPAL = "bill_credits", "level", "equal_principal"
WHOLE_ROOM = "whole_room"
USUAL_YEARS = {BILL_CREDITS: 20, LEVEL: 5, EQUAL_PRINCIPAL: 5}


class Instalment(NamedTuple):
    """What fell due to one party, from its account as it stood just before."""

    basis: str
    account: Totals
    room_cents: int
    cents: int
    # For a quarterly instalment: how many are left with this one.
    left: int = 0
    # The quarter's rate, for a level one.
    rate: MonthRate | None = None
    # The interest that one of equal principal pays whole.
    interest_cents: int = 0


class Repaid(NamedTuple):
    """One month's instalments by party. Bill credits have their charges, and how they are split."""

    instalments: dict[str, Instalment]
    charges: list[TransmissionCharge]
    rounds: list[Round]


def term_ends(way: str, in_service: Day, years: int) -> Day:
    """The day on which the whole room falls due."""
    if way == BILL_CREDITS:
        return month_of(years_after(in_service, years)).stop - 1
    return years_after(quarter_span(month_of(in_service).quarter)[0], years) - 1


def annuity(rate: MonthRate, left: int) -> Exact:
    """1 + v + … + v^(left − 1), where v discounts by one quarter."""
    v = ONE / (ONE + exact(rate.rate_percent) / 400)
    return total(v**power for power in range(left))


def fall_due(
    upgrade: Upgrade, month: Month, accounts: Mapping[str, Account], rates: Rates
) -> Repaid:
    """Book what falls due on the month's last day."""
    terms, day = upgrade.repayment, month.stop - 1
    assert terms is not None
    repaid = Repaid({}, [], [])
    if day >= upgrade.abandoned:
        return repaid
    funders = funding_shares(upgrade, day, day)
    before = {
        p: (one.totals(), room) for p, one in sorted(accounts.items()) if (room := one.room())
    }
    if terms.way == BILL_CREDITS and day < upgrade.life_ends:
        first = max(month.first, upgrade.in_service)
        repaid.charges.extend(charge for charge in terms.charges if first <= charge.day <= day)
        cents = max(0, sum(charge.cents for charge in repaid.charges))
        repaid.rounds.extend(share_point_to_point(cents, funders, accounts.__getitem__))
    # The last quarterly instalment is the whole room by its own formula.
    quarterly = terms.way != BILL_CREDITS
    on_schedule = day < upgrade.life_ends or (quarterly and day == terms.term_ends)
    left = _quarters(day, terms.term_ends)
    for party, (totals, room) in before.items():
        if not on_schedule or party not in funders:
            instalment = Instalment(WHOLE_ROOM, totals, room, room)
        elif terms.way == LEVEL and month.closes_quarter:
            rate = rates.of(month)
            cents = round_half_up(room / annuity(rate, left))
            instalment = Instalment(LEVEL, totals, room, cents, left, rate)
        elif terms.way == EQUAL_PRINCIPAL and month.closes_quarter:
            # The first spreads all the interest so far. A later one pays its own quarter's.
            is_first = month.quarter == month_of(upgrade.live_from).quarter
            interest = 0 if is_first else min(room, totals.interest - accounts[party].compounded)
            cents = round_half_up(Exact(room - interest, left)) + interest
            instalment = Instalment(EQUAL_PRINCIPAL, totals, room, cents, left, None, interest)
        elif repaid.charges:
            instalment = Instalment(BILL_CREDITS, totals, room, accounts[party].due - totals.due)
        else:
            continue
        accounts[party].due = totals.due + instalment.cents
        repaid.instalments[party] = instalment
    return repaid


def _quarters(first: Day, last: Day) -> int:
    """From one quarter's close through another's."""
    start, end = date_of(first), date_of(last)
    return 4 * (end.year - start.year) + (end.month - start.month) // 3 + 1


def not_repayable(upgrade: Upgrade) -> Iterator[SponsorPayment]:
    """Each change in the part of a party's advance that it does not get back."""
    if (terms := upgrade.repayment) is None:
        return
    advanced, beyond = Counter[str](), Counter[str]()
    # On one day, payments come before assignments.
    changes: list[SponsorPayment | Assignment] = [*upgrade.payments, *upgrade.assignments]
    for change in sorted(changes, key=lambda one: one.day):
        if isinstance(change, Assignment):
            for held in (advanced, beyond):
                passed = round_half_up(held[change.assignor] * change.part)
                held.update({change.assignor: -passed, change.assignee: passed})
            continue
        advanced[change.sponsor] += change.cents
        # A refund can free some of the cap for the others.
        for party in dict.fromkeys([change.sponsor, *advanced]):
            others = advanced.total() - beyond.total() - (advanced[party] - beyond[party])
            cents = advanced[party] - _repayable(terms, advanced[party], others) - beyond[party]
            if cents:
                beyond[party] += cents
                yield change._replace(sponsor=party, cents=cents)


def _repayable(terms: Repayment, advanced_cents: int, others_cents: int) -> int:
    cents = round_half_up(advanced_cents * terms.repayable_part)
    return cents if terms.cap_cents is None else min(cents, terms.cap_cents - others_cents)
