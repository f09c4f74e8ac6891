"""Credits that a forecast carries on from their last twelve months: bills, advices and sales.

Say that a generator's last bill was for September 2026, and that its bill for March 2026 was
60,000. The forecast then has a bill of 60,000 in March of every later year.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ledger.core.days import NEVER, Day, Month, date_of, month_of, months, years_after
from ledger.core.errors import quoted
from ledger.core.money import ONE, Exact, dollars, split
from ledger.crediting.rules import point_to_point_credits
from ledger.crediting.rules.assignments import holders
from ledger.crediting.rules.model import (
    ADVISED,
    LONG_TERM,
    Service,
    StatedCredit,
    TransmissionCharge,
    Upgrade,
)
from ledger.crediting.rules.repayment import BILL_CREDITS
from ledger.crediting.rules.settlement import Inputs

# Advised credits with no service life may never catch up with the interest.
MOST_YEARS_OF_ADVICE = 50
_NONE_POSTED = {
    ADVISED: "No advice is posted on {}, so no credit is expected there.",
    BILL_CREDITS: "No transmission bill is posted on {}, so it is repaid only when its term ends.",
}


@dataclass(frozen=True)
class LastYear:
    """Sums of the twelve months that end with `last`, by the month's number in the year."""

    last: Month
    cents: Counter[int]

    @classmethod
    def of(cls, sums: Iterable[tuple[Day, int]], last: Month) -> "LastYear":
        year = cls(last, Counter())
        for day, cents in sums:
            if years_after(last.stop, -1) <= day < last.stop:
                year.cents[date_of(day).month] += cents
        return year

    def repeated(self, start: Day, stop: Day) -> Iterator[tuple[Month, int]]:
        """In each later month that is not over by the close of `start`."""
        for month in months(max(self.last.stop, start + 1), stop):
            if cents := self.cents[date_of(month.first).month]:
                yield month, cents


def _posted_monthly(upgrade: Upgrade) -> LastYear | None:
    """The last twelve months of its transmission bills or its advices, if its credits are those."""
    sums = [(one.day, one.cents) for one in upgrade.stated if one.is_advice]
    if (terms := upgrade.repayment) and terms.way == BILL_CREDITS:
        sums = [(one.day, one.cents) for one in terms.charges if one.day >= upgrade.in_service]
    return LastYear.of(sums, month_of(max(sums)[0])) if sums else None


def going_on(upgrade: Upgrade, start: Day) -> Upgrade:
    """With its bills or its advices carried on from the last one."""
    if upgrade.repayment is None or (year := _posted_monthly(upgrade)) is None:
        return upgrade
    if not upgrade.is_advance:
        stated = (*upgrade.stated, *_advised_again(upgrade, year, start))
        return _cut_at_roll_in(upgrade._replace(stated=stated), start)
    later = year.repeated(start, upgrade.end_date)
    bills = (TransmissionCharge(month.stop - 1, cents, 0) for month, cents in later)
    terms = upgrade.repayment._replace(charges=(*upgrade.repayment.charges, *bills))
    return upgrade._replace(repayment=terms)


def going_on_note(upgrade: Upgrade, start: Day, shows: Callable[[str], bool]) -> str | None:
    """What `going_on` assumes. A party is not told what was advised to others."""
    name = quoted(upgrade.name)
    if _advised_after_roll_in(upgrade, start):
        return f"The advices on {name} for months after its roll-in are left out."
    if upgrade.repayment is None or upgrade.end_date <= start:
        return None
    if (year := _posted_monthly(upgrade)) is None:
        return _NONE_POSTED.get(upgrade.repayment.way, "").format(name) or None
    what = "transmission bills" if upgrade.is_advance else "advised credits"
    is_told = all(shows(one.payee) for one in upgrade.stated)
    yearly = f", at {dollars(year.cents.total()):,} a year" if is_told else ""
    at_most = f", or for {MOST_YEARS_OF_ADVICE} years" if upgrade.end_date == NEVER else ""
    return (
        f"The {what} on {name} go on as in the twelve months to {year.last.label}{yearly}, until "
        f"nothing is left to claim{at_most}."
    )


def _advised_after_roll_in(upgrade: Upgrade, start: Day) -> list[StatedCredit]:
    """The rest of a schedule that was typed in ahead. The roll-in repays that money instead."""
    first = max(start + 1, month_of(upgrade.ends).stop) if upgrade.rolled_in else NEVER
    return [one for one in upgrade.stated if one.is_advice and one.day >= first]


def _cut_at_roll_in(upgrade: Upgrade, start: Day) -> Upgrade:
    """The advice for the roll-in's own month falls due with it, and none does later."""
    if not upgrade.rolled_in:
        return upgrade
    dropped, month = set(_advised_after_roll_in(upgrade, start)), month_of(upgrade.ends)
    kept = (
        one._replace(day=upgrade.ends) if one.is_advice and month_of(one.day) == month else one
        for one in upgrade.stated
        if one not in dropped
    )
    return upgrade._replace(stated=tuple(kept))


def _advised_again(upgrade: Upgrade, year: LastYear, start: Day) -> Iterator[StatedCredit]:
    """Whoever buys a payee's rights after its last advice gets the later ones."""
    by_parties: dict[StatedCredit, list[tuple[Day, int]]] = defaultdict(list)
    for one in (credit for credit in upgrade.stated if credit.is_advice):
        parties = one._replace(day=0, cents=0, position=0, is_assumed=True)
        by_parties[parties].append((one.day, one.cents))
    stop = upgrade.ends + 1
    if upgrade.ends == NEVER:
        stop = min(upgrade.abandoned, years_after(start, MOST_YEARS_OF_ADVICE))
    for parties, sums in by_parties.items():
        for month, cents in LastYear.of(sums, year.last).repeated(start, stop):
            if (day := min(month.stop - 1, upgrade.ends)) > start:
                held = holders(upgrade.assignments, parties.payee, sums[-1][0] + 1, day)
                for payee, part in split(cents, held).items():
                    yield parties._replace(day=day, payee=payee, cents=part)


def short_term_again(inputs: Inputs, start: Day) -> Iterator[Service]:
    """A month's sale for each month to come, which brings its credits up to last year's.

    Short-term service that is already posted for that month counts toward it.
    """
    upgrade, last = inputs.upgrade, month_of(month_of(start + 1).first - 1)
    posted, days = Counter[Day](), (years_after(last.stop, -1), upgrade.ends)
    for service in inputs.services:
        if service.kind not in LONG_TERM:
            stretches = point_to_point_credits.stretches(service, upgrade, inputs.upgrades, *days)
            posted.update(point_to_point_credits.monthly_cents(service, stretches))
    for month, cents in LastYear.of(posted.items(), last).repeated(start, upgrade.ends):
        if (more_cents := cents - posted[month.first]) > 0:
            yield Service(
                name=f"(short-term sales of {month.label})",
                customer="",
                kind="short_term_firm",
                requested=month.first,
                first=month.first,
                stop=month.stop,
                mw=ONE,
                rate_cents=Exact(more_cents),
                rate_per="month",
                seconds=None,
                impacts_mw={upgrade.name: ONE},
                factors={},
                positions=(),
            )
