"""Rule 3: each party's share of an upgrade's annual revenue requirement on one day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.core.days import Day
from ledger.core.money import ONE, ZERO, Exact, split, total
from ledger.crediting.rules.funding import funding_shares, is_later, loading_mw, undesignated
from ledger.crediting.rules.model import (
    BASE_PLAN_RATES,
    LONG_TERM,
    NETWORK,
    Service,
    Terms,
    Upgrade,
)
from ledger.crediting.rules.readings import POINT_TO_POINT_PAYEES


class Use(NamedTuple):
    """A later network or long-term firm service, with the MW that count."""

    service: Service
    impact_mw: Exact


class Apportionment(NamedTuple):
    terms: Terms
    sponsored: bool
    founding_mw: Exact
    funding_shares: dict[str, Exact]
    counted: list[Use]
    paying: list[Use]
    # Long-term firm services that are paid network credits, where a ledger so chooses.
    firm_payees: list[Use]

    def denominator_with(self, counted_mw: Exact) -> Exact:
        if self.sponsored:
            return max(self.terms.rating_mw, counted_mw)
        return self.founding_mw + counted_mw

    @property
    def counted_mw(self) -> Exact:
        return total(use.impact_mw for use in self.counted)

    @property
    def denominator_mw(self) -> Exact:
        return self.denominator_with(self.counted_mw)

    @property
    def funders_share(self) -> Exact:
        return ONE - total(use.impact_mw for use in self.paying) / self.denominator_mw


def later_uses(upgrade: Upgrade, services: Iterable[Service]) -> list[Use]:
    """The services that are counted once they commence, oldest cohort first."""
    uses = [
        Use(service, loading_mw(service.impacts_mw.get(upgrade.name, ZERO), upgrade.device))
        for service in services
        if service.kind in LONG_TERM and is_later(service, upgrade)
    ]
    loading = (
        Use(use.service._replace(customer=BASE_PLAN_RATES), use.impact_mw)
        if upgrade.name in use.service.in_rates
        else use
        for use in uses
        if use.impact_mw
    )
    return sorted(loading, key=lambda use: (use.service.requested, use.service.name))


def pays_firm_uses(upgrade: Upgrade, day: Day) -> bool:
    return upgrade.choice(POINT_TO_POINT_PAYEES, day) == "long_term_firm"


def apportion(upgrade: Upgrade, uses: Sequence[Use], day: Day, held_on: Day) -> Apportionment:
    """Who is counted and who pays on `day` (Z2 III.2, III.3)."""
    counted = [use for use in uses if use.service.first <= day]
    paying = [use for use in counted if use.service.kind == NETWORK and day < use.service.stop]
    firm = []
    if upgrade.is_live(day) and pays_firm_uses(upgrade, day):
        firm = [use for use in counted if use.service.kind != NETWORK and day < use.service.stop]
    return Apportionment(
        terms=upgrade.terms_on(day),
        sponsored=upgrade.study is None and upgrade.designated is None,
        founding_mw=total(founder.impact_mw for founder in upgrade.founders),
        funding_shares=funding_shares(upgrade, day, held_on),
        counted=counted,
        paying=paying if upgrade.is_live(day) else [],
        firm_payees=firm,
    )


def change_days(upgrade: Upgrade, uses: Sequence[Use]) -> list[Day]:
    """The only days on which the apportionment can differ from the day before."""
    days = {upgrade.live_from, upgrade.ends}
    days.update(terms.since for terms in upgrade.terms)
    days.update(payment.day for payment in upgrade.payments)
    days.update(use.service.first for use in uses)
    days.update(use.service.stop for use in uses if use.service.kind == NETWORK)
    if chosen := upgrade.choices.change_days(POINT_TO_POINT_PAYEES):
        days.update(chosen, (use.service.stop for use in uses))
    return sorted(days)


def shares(apportionment: Apportionment) -> dict[str, Exact]:
    """By party: its paying services' impacts over the denominator, and the funders' rest."""
    denominator_mw, rest = apportionment.denominator_mw, apportionment.funders_share
    by_party: dict[str, Exact] = defaultdict(Exact)
    for funder, funding_share in apportionment.funding_shares.items():
        by_party[funder] += rest * funding_share
    for use in apportionment.paying:
        by_party[use.service.customer] += use.impact_mw / denominator_mw
    return dict(by_party)


def net_rr_cents(apportionment: Apportionment) -> dict[str, int]:
    return split(apportionment.terms.annual_rr_cents, shares(apportionment))


def assigned_rr_cents(apportionment: Apportionment) -> dict[str, int]:
    return split(apportionment.terms.annual_rr_cents, apportionment.funding_shares)


def impacts_mw(upgrade: Upgrade, apportionment: Apportionment, day: Day) -> dict[str, Exact]:
    """The draft's Impacts column. Sponsors hold the rating less all later uses (Z2 III.2)."""
    funders_mw = apportionment.denominator_mw - apportionment.counted_mw
    by_party: dict[str, Exact] = defaultdict(Exact)
    for funder, funding_share in funding_shares(undesignated(upgrade), day, day).items():
        by_party[funder] += funders_mw * funding_share
    for use in apportionment.paying:
        by_party[use.service.customer] += use.impact_mw
    return dict(by_party)
