"""Rule 2: who is who on an upgrade."""

from collections import defaultdict

from ledger.core.days import ALWAYS, Day
from ledger.core.money import ZERO, Exact, total
from ledger.crediting.rules.assignments import holders
from ledger.crediting.rules.model import Service, Upgrade


def loading_mw(impact_mw: Exact, device: bool) -> Exact:
    """The part of a signed impact that counts: either direction on a device (Z2 III.3)."""
    return abs(impact_mw) if device else max(impact_mw, ZERO)


def is_later(service: Service, upgrade: Upgrade) -> bool:
    """Requested after the upgrade, and not over before it entered service (Z2 III.1).

    No service is later than an advance, which the provider repays.
    """
    later = service.requested > upgrade.requested and service.stop > upgrade.in_service
    return later and upgrade.repayment is None


def stakes(upgrade: Upgrade, day: Day, held_on: Day) -> dict[str, Exact]:
    """Cents paid through `day`, or founding MW, by the party that holds them on `held_on`."""
    earned = [(one.customer, ALWAYS, one.assigned_mw(day)) for one in upgrade.founders]
    earned += [(p.sponsor, p.day, Exact(p.cents)) for p in upgrade.payments if p.day <= day]
    held: dict[str, Exact] = defaultdict(Exact)
    for funder, paid_on, stake in earned:
        for party, part in holders(upgrade.assignments, funder, paid_on, held_on).items():
            held[party] += stake * part
    return held


def undesignated(upgrade: Upgrade) -> Upgrade:
    """With each founder's whole stake, whatever part of it is in rates."""
    return upgrade._replace(founders=tuple(one._replace(assigned=()) for one in upgrade.founders))


def funding_shares(upgrade: Upgrade, day: Day, held_on: Day) -> dict[str, Exact]:
    """Each funder's part of the whole. Empty if all is refunded, or all is in rates."""
    held = {party: stake for party, stake in stakes(upgrade, day, held_on).items() if stake > 0}
    whole = total(held.values())
    return {party: stake / whole for party, stake in held.items()}
