"""Explaining what a founding customer's monthly charge adds to its balance."""

from collections.abc import Iterator

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import total
from ledger.core.wording import SHORT, Message, Run
from ledger.crediting.rules import readings
from ledger.crediting.rules.founding_charges import (
    ChargedSpan,
    allocated_cents,
    monthly_charge_cents,
    recoverable_cents,
)
from ledger.crediting.rules.journal import Charge
from ledger.crediting.rules.model import NETWORK, Founder, Service, Upgrade
from ledger.store.view import LogView
from projections.crediting.explain.month import SettledMonth, settle_month
from projections.crediting.explain.wording import ENDED, explanation, reserved
from projections.report.names import party_named
from projections.report.options import AsOf, TheMonth, TheParty, TheUpgrade
from projections.report.steps import Step, added, cited, days, lines, number, usd
from projections.report.table import Table

_SAFE_HARBOR, _STUDY = Run("explain safe-harbor", style=SHORT), Run("explain study", style=SHORT)


def explain_founding_charge(
    log: LogView, *, upgrade: TheUpgrade, party: TheParty, month: TheMonth, as_of: AsOf = None
) -> Table[Step]:
    """How much of a founding customer's charge for a month is recoverable, step by step."""
    party = party_named(log, party)
    settled = settle_month(log, upgrade, month, as_of)
    charges = [charge for charge in settled.due.charges if charge.party == party]
    if not charges:
        raise LedgerError(
            f"{quoted(party)} has no founding charge on {quoted(upgrade)} in {month}. Only a "
            "request in the upgrade's own study has one, while its service runs."
        )
    steps = [_charge_step(settled, charge) for charge in charges]
    result = usd(sum(charge.cents for charge in charges))
    working = f"Sum: {added([usd(charge.cents) for charge in charges], result)}" * (
        len(charges) > 1
    )
    steps.append(Step(f"Added to funded on {date_of(settled.due.due)}", working, result))
    own = (span for charge in charges if charge.service.customer == party for span in charge.spans)
    behind = {upgrade, *(name for span in own for name, _ in span.monthly)}
    title = f"Founding charge of {party} on {upgrade}, {month}"
    return explanation(title, steps, settled.market, *behind)


def _charge_step(settled: SettledMonth, charge: Charge) -> Step:
    service, party, spans, cents, part = charge
    if service.customer != party:
        working = f"The right to it was assigned to {party}. The service is another party's."
        positions = cited(a.position for a in settled.upgrade.assignments if a.assignee == party)
        return Step("From an assigned right", working, usd(cents), "Z2 II.1", "", positions)
    working = lines(*(_span_working(settled, service, span) for span in spans))
    if len(spans) > 1:
        parts = [span.recoverable for span in spans]
        working += f"\nSum: {added([*map(usd, parts)], usd(total(parts)))}"
    if part != 1:
        whole = usd(recoverable_cents(spans))
        working += f"\nIt has assigned some of its right, and keeps {number(part)} of {whole}."
    upgrades = (settled.market.upgrades[name] for span in spans for name, _ in span.monthly)
    return Step(
        f"Recoverable for {service.name}, rounded",
        working,
        usd(cents),
        "Z2 II.1; Z1 VI.A" if service.kind == NETWORK else "Z2 II.1, VI",
        readings.NETWORK_FOUNDER.wording
        if service.kind == NETWORK
        else readings.POINT_TO_POINT_FOUNDER.wording,
        cited(service.positions, *(upgrade.positions for upgrade in upgrades)),
    )


def monthly_charge_working(upgrade: Upgrade, founder: Founder, day: Day) -> Iterator[str]:
    """From a request's share to what it pays for a whole month, as things stand on a day."""
    yield from allocated_working(upgrade, founder, day)
    yield from assigned_working(upgrade, founder, day)


def allocated_working(upgrade: Upgrade, founder: Founder, day: Day) -> Iterator[str]:
    name, allocated = upgrade.name, usd(allocated_cents(upgrade, founder, day))
    annual = usd(upgrade.terms_on(day).full_rr_cents)
    if founder.levels:
        source, level = _SAFE_HARBOR if upgrade.designated else _STUDY, founder.level_cents(day)
        yield Message("A month of {}, levelized ({}): {}", name, source, usd(level))
        if upgrade.revision(day) != 1:
            ratio = f"{annual} ÷ {usd(upgrade.terms[0].full_rr_cents)}"
            yield f"That × revised RR ÷ first RR: {usd(level)} × {ratio} = {allocated}"
    else:
        all_mw = total(one.impact_mw for one in upgrade.founders)
        yield (
            f"A month of {name}, annual RR × its MW ÷ all founding MW ÷ 12: "
            f"{annual} × {number(founder.impact_mw)} ÷ {number(all_mw)} ÷ 12 = {allocated}"
        )


def assigned_working(upgrade: Upgrade, founder: Founder, day: Day) -> Iterator[str]:
    if (part := founder.assigned_part(day)) != 1:
        allocated = usd(allocated_cents(upgrade, founder, day))
        charge = (
            f"{allocated} × {number(part)} = {usd(monthly_charge_cents(upgrade, founder, day))}"
        )
        yield Message("Its share × its directly assigned part ({}): {}", _SAFE_HARBOR, charge)


def _span_working(settled: SettledMonth, service: Service, span: ChargedSpan) -> str:
    month, working = settled.due.month, list[str]()
    for name, _ in span.monthly:
        founded = settled.market.upgrades[name]
        founder = next(one for one in founded.founders if one.service == service.name)
        working += monthly_charge_working(founded, founder, span.first)
    part, when = f"× {span.stop - span.first} ÷ {month.days}", days(span.first, span.stop)
    own, every = usd(span.this_upgrade), usd(span.all_upgrades)
    monthly = dict(span.monthly)
    working.append(f"This upgrade, {when}: {usd(monthly[settled.upgrade.name])} {part} = {own}")
    if service.kind == NETWORK:
        return lines(*working)
    access = usd(span.access_charge)
    excess = f"({every} − {access}) × {own} ÷ {every} = {usd(span.recoverable)}"
    return lines(
        *working,
        f"All that it founded: ({' + '.join(map(usd, monthly.values()))}) {part} = {every}",
        ENDED
        if span.first >= service.stop
        else f"Access charge, MW × rate × {service.rate_per}s: "
        f"{reserved(service, month, span.first, span.stop)} = {access}",
        f"This upgrade's part of the excess: {excess}"
        if span.recoverable
        else "Nothing exceeds the access charge.",
    )
