"""The steps of a funder's credit out of point-to-point revenue."""

from collections.abc import Iterator

from ledger.core.money import total
from ledger.core.wording import Message
from ledger.crediting.rules import readings
from ledger.crediting.rules.access_charge import charge_cents
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import LONG_TERM_FIRM, Service
from ledger.crediting.rules.point_to_point_credits import Stretch, stretches
from ledger.crediting.rules.recovery_limit import Round
from projections.crediting.explain.month import SettledMonth
from projections.crediting.explain.net_rr import funding_step
from projections.crediting.explain.route import route_step
from projections.crediting.explain.wording import reserved, room_working
from projections.report.steps import Step, added, cited, days, lines, number, usd


def point_to_point_steps(settled: SettledMonth, payee: str, viewer: str | None) -> Iterator[Step]:
    upgrade, due = settled.upgrade, settled.due
    shown = [row for row in due.point_to_point if viewer in (None, row[0].customer)]
    for service, cents in shown:
        own = service.factors.get(upgrade.name)
        if service.route and not (own and own[0][0] <= due.month.first):
            yield route_step(settled.market.log, service, upgrade.name, due.month.first)
        yield _service_step(settled, service, cents)

    all_cents = sum(cents for _, cents in due.point_to_point)
    terms, working = [usd(cents) for _, cents in shown], ""
    if others_cents := all_cents - sum(cents for _, cents in shown):
        working = f"Other parties' services together: {usd(others_cents)}"
        terms.append(usd(others_cents))
    yield Step(
        "All point-to-point credits on the upgrade",
        lines(working, f"Sum: {added(terms, usd(all_cents))}" * (len(terms) > 1)),
        usd(all_cents),
        "Z2 III.3" if upgrade.device else "Z2 III.1",
        Message("{} {}", readings.POINT_TO_POINT.wording, readings.UNCAPPED_CREDITS.wording),
    )

    yield funding_step(upgrade, due.due, due.due, payee)
    rounds = [one for one in due.rounds if payee in one.parts]
    account, granted = settled.accounts.get(payee, Totals()), sum(r.granted[payee] for r in rounds)
    room_cents = rounds[0].rooms[payee] if rounds else 0
    if all_cents:
        working = room_working(account._replace(due=account.due - granted), room_cents)
        yield Step(f"Room of {payee}, after network credits", working, usd(room_cents), "Z2 II.3")
    yield from (round_step(one, payee, again=one is not rounds[0]) for one in rounds)


def _service_step(settled: SettledMonth, service: Service, cents: int) -> Step:
    market, upgrade, month = settled.market, settled.upgrade, settled.due.month
    working, parts = [], []
    for stretch in stretches(service, upgrade, market.upgrades, month.first, month.stop):
        first, stop, *_, portion = stretch
        charge = charge_cents(service, month, first, stop)
        parts.append(portion * charge)
        working += [
            f"Charge for {days(first, stop)}, MW × rate × {service.rate_per}s: "
            f"{reserved(service, month, first, stop)} = {usd(charge)}",
            _portion(service, stretch, upgrade.device),
            f"Charge × portion: {usd(charge)} × {number(portion)} = {usd(parts[-1])}",
        ]
    if len(parts) > 1:
        working.append(f"Sum: {added([*map(usd, parts)], usd(total(parts)))}")
    rests_on = f"{readings.DEVICE.wording} {readings.DEVICE_REMAINDER.wording}" * upgrade.device
    return Step(
        f"From {service.name} of {service.customer}, rounded",
        lines(*working),
        usd(cents),
        "Z2 III.3" if upgrade.device else "Z2 III.1",
        rests_on,
        cited(service.positions),
    )


def _portion(service: Service, stretch: Stretch, device: bool) -> str:
    factor, portion = stretch.response_factor, number(stretch.portion)
    if not device:
        return f"The response factor is {number(factor)}, so the portion credited is {portion}."
    size, taken = number(abs(factor)), number(stretch.on_ordinary_upgrades)
    formula = f"{size} − {taken}" if service.kind == LONG_TERM_FIRM else f"{size} × (1 − {taken})"
    outcome = f"= {portion}" if stretch.portion else "leaves nothing."
    return f"Portion, from the response factor and what ordinary upgrades take: {formula} {outcome}"


def round_step(one: Round, payee: str, *, again: bool) -> Step:
    share, with_room = one.funding_shares[payee], total(one.funding_shares.values())
    part, room = one.parts[payee], one.rooms[payee]
    exact_cents = one.offered_cents * share / with_room
    working = lines(
        f"Credits × its share ÷ the shares of all funders with room: {usd(one.offered_cents)} × "
        f"{number(share)} ÷ {number(with_room)} = {usd(exact_cents)}",
        f"Odd cents go to the largest remainders, which makes it {usd(part)}."
        * (exact_cents != part),
        f"That is cut to the room left, {usd(room)}." * (part > room),
    )
    name = f"Part of {payee}" + " in what other funders had no room for" * again
    return Step(
        name,
        working,
        usd(one.granted[payee]),
        "Z2 II.3",
        readings.BLOCKED_CREDITS.wording * (part > room),
    )
