"""The step of a credit that an advice or an adjustment states."""

from collections.abc import Iterable

from ledger.core.days import date_of
from ledger.crediting.events import CreditAdjusted, CreditAdvised, CreditPaid
from ledger.crediting.rules import readings
from ledger.crediting.rules.stated import Booked
from ledger.store.view import LogView
from projections.report.steps import Step, cited, lines, usd


def stated_between(stated: Iterable[Booked], payer: str | None, payee: str) -> list[Booked]:
    """With no `payer`, that is all those of outside payers too."""
    return [
        booked
        for booked in stated
        if booked.credit.payee == payee
        if payer == booked.credit.payer or (payer and payer == booked.credit.outside_payer)
    ]


def stated_step(log: LogView, booked: Booked, party: str | None) -> Step:
    """An adjustment's reason is the desk's own, so a `party` is not shown it."""
    credit, told = booked.credit, []
    event = log.entries_at([credit.position])[0].event
    if isinstance(event, CreditPaid):
        name, working = f"Roll-in received on {event.date}", "The cash beyond the credits due"
        return Step(name, working, usd(credit.cents), "Z2 VI", positions=cited([credit.position]))
    if credit.outside_payer:
        told.append(f"Payer: {credit.outside_payer}")
    if isinstance(event, CreditAdvised) and event.reference:
        told.append(f"Reference: {event.reference}")
    if isinstance(event, CreditAdjusted) and party is None:
        told.append(f"Reason: {event.reason}")
    if party in (None, credit.payee) and credit.cents > booked.room_cents:
        told.append(f"{credit.payee} had {usd(booked.room_cents)} left to claim.")
    name = "Advised" if credit.is_advice else f"Adjustment of {date_of(credit.day)}"
    rests_on = readings.ADVICE if credit.is_advice else readings.ADJUSTMENT
    result, positions = usd(credit.cents), cited([credit.position])
    return Step(name, lines(*told), result, "Z2 II.3", rests_on.wording, positions)
