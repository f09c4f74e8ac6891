"""The working of an account's value: each dated sum, its discount factor and what it is worth."""

from collections.abc import Iterator
from itertools import groupby

from ledger.core.days import date_of
from projections.forecast.outlook import Outlook, forecasting
from projections.forecast.run import Cash
from projections.forecast.value import AccountCash, Discount, DiscountPercent, cash_to_come
from projections.report.options import TheParty, TheUpgrade
from projections.report.steps import Step, added, lines, usd
from projections.report.table import Table


@forecasting
def explain_value(
    base: Outlook, *, upgrade: TheUpgrade, party: TheParty, discount_percent: DiscountPercent
) -> Table[Step]:
    """How an account's present value is worked out from its dated cash."""
    discount, steps = Discount(discount_percent, base.start), list[Step]()
    formula = f"(1 + {discount_percent:f} ÷ 100) ^ (−days ÷ 365), with days from {base.start_date}"
    for name, outlook in base.cases.items():
        label = f", in case {name}" if base.asked.case else ""
        for account in cash_to_come(outlook):
            own = _steps(account, discount, base.start)
            steps += (step._replace(step=step.step + label) for step in own)
    if steps:
        steps.insert(0, Step("Discount factor", f"Each sum is multiplied by {formula}.", ""))
    title = f"Estimate: the value to {base.party} of its account on {upgrade}"
    return Table(Step, steps, title, notes=base.notes)


def _steps(account: AccountCash, discount: Discount, start: int) -> Iterator[Step]:
    ending, sums = account
    yearly = []
    for year, (*own,) in groupby(sums, lambda cash: date_of(cash.day).year):
        yearly.append(usd(sum(cash.net for cash in own)))
        working = lines(*(_discounted(cash, discount, start) for cash in own))
        yield Step(
            f"Present value of the cash of {year}", working, usd(discount.present_cents(own))
        )
    cash = usd(sum(one.net for one in sums))
    yield Step("Cash still to come", added(yearly, cash) if yearly[1:] else "", cash)
    rounded = (
        "The discounted sums are added before they are rounded, so the years may differ by cents."
    )
    yield Step("Present value", rounded if yearly[1:] else "", usd(discount.present_cents(sums)))
    working = f"{usd(ending.end.funded)} funded + {usd(ending.end.paid)} of credits paid"
    if cents := ending.unstated_cents:
        working += f" {'+' if cents > 0 else '−'} {usd(abs(cents))} brought forward"
    working += f" − {usd(ending.cash_back_cents)} of cash back, or else zero"
    yield Step("Unrecovered", working, usd(ending.unrecovered_cents))


def _discounted(cash: Cash, discount: Discount, start: int) -> str:
    what = " at the roll-in" if cash.roll_in else ""
    if cash.receives and cash.pays:
        what = f" ({usd(cash.receives)} − {usd(cash.pays)} paid)"
    factor = discount.factor(cash.day)
    return (
        f"{date_of(cash.day)}, day {cash.day - start:,}: {usd(cash.net)}{what} × {factor:.12f} = "
        f"{cash.net * factor / 100:,.4f}"
    )
