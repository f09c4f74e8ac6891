"""Explaining a net revenue requirement.

`viewer` is the party that is reading. It sees its own services and payments, and others' as sums.
"""

from collections.abc import Iterator
from typing import Annotated

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import total
from ledger.core.wording import SHORT, Message, Option, Run
from ledger.crediting.rules import readings
from ledger.crediting.rules.funding import funding_shares, stakes
from ledger.crediting.rules.model import NETWORK, Terms, Upgrade
from ledger.crediting.rules.net_rr import Apportionment, net_rr_cents, shares
from ledger.store.view import LogView
from projections.crediting.explain.route import impact_steps
from projections.crediting.explain.wording import explanation, funded_upgrade
from projections.crediting.net_rr import apportionments
from projections.report.names import party_named
from projections.report.options import AsOf, TheUpgrade
from projections.report.steps import Step, added, cited, lines, number, usd
from projections.report.table import Table
from projections.settlement.inputs import Market


def explain_net_rr(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    party: Annotated[str | None, "Only this party's, with others' figures as sums."] = None,
    as_of: AsOf = None,
) -> Table[Step]:
    """How an upgrade's annual revenue requirement is shared, step by step."""
    market = Market(log, as_of, needs_rate=False)
    terms, day = funded_upgrade(market, upgrade), date_of(market.day)
    party = party and party_named(log, party)
    apportionment = apportionments(market, [upgrade]).get(upgrade)
    if apportionment is None:
        why = (
            f"it ended on {date_of(terms.ends)}" if market.day >= terms.ends else "it has no funder"
        )
        if terms.repayment:
            raise LedgerError(f"{quoted(upgrade)} is an advance, which has no RR.")
        problem = f"{quoted(upgrade)} has no net RR on {day}: {why}."
        raise LedgerError(Message("{} Give another {}.", problem, Option("as-of")))
    if party is not None and party not in shares(apportionment):
        raise LedgerError(
            f"{quoted(party)} has no net RR on {quoted(upgrade)} on {day}: it is no funder, and "
            "has no later network service that pays on that day."
        )
    steps = [
        Step(
            "Annual revenue requirement",
            creditable_rr(apportionment.terms),
            usd(apportionment.terms.annual_rr_cents),
            positions=terms.positions,
        ),
        *impact_steps(market, terms, apportionment.counted, party),
        denominator_step(terms, apportionment, party),
    ]
    if party is None or party in apportionment.funding_shares:
        steps.append(funding_step(terms, market.day, market.day, party))
        steps.append(_funders_step(apportionment))
    steps += _net_steps(apportionment, party)
    whose = f" of {party}" if party else ""
    return explanation(f"Net RR{whose} on {upgrade}, as of {day}", steps, market, upgrade)


def creditable_rr(terms: Terms) -> str:
    """Nothing, unless credits rest on less than the whole RR."""
    working = []
    if terms.in_rates_cents:
        less = f"{usd(terms.full_rr_cents)} − {usd(terms.in_rates_cents)}"
        working.append(
            f"The part that base plan rates bear earns no credits: {less} = "
            + usd(terms.assigned_rr_cents)
        )
    if terms.whole_rr_cents is not None:
        working.append(
            Message(
                "The whole RR, {}, × net cost ÷ total cost ({}) comes to {}.",
                usd(terms.whole_rr_cents),
                Run("explain avoided", style=SHORT),
                usd(terms.annual_rr_cents),
            )
        )
    return lines(*working)


def denominator_step(upgrade: Upgrade, apportionment: Apportionment, viewer: str | None) -> Step:
    paying = {use.service.name for use in apportionment.paying}
    shown = [use for use in apportionment.counted if viewer in (None, use.service.customer)]
    working, terms = [], [number(use.impact_mw) for use in shown]
    for service, impact_mw in shown:
        role = "point-to-point" if service.kind != NETWORK else "network"
        role += ", paying" if service.name in paying else ", not paying"
        requested = f"requested {date_of(service.requested)}, {role}"
        working.append(
            f"{service.name} of {service.customer} ({requested}): {number(impact_mw)} MW"
        )
    if others_mw := apportionment.counted_mw - total(use.impact_mw for use in shown):
        working.append(f"Other parties' services together: {number(others_mw)} MW")
        terms.append(number(others_mw))
    counted, denominator = number(apportionment.counted_mw), number(apportionment.denominator_mw)
    working.append(f"Later long-term MW that have commenced: {added(terms, counted)}")
    if apportionment.sponsored:
        rating = number(apportionment.terms.rating_mw)
        working.append(f"The denominator is the greater of that and the rating, {rating} MW.")
    else:
        founding = number(apportionment.founding_mw)
        working.append(f"Founding MW + later MW: {founding} + {counted} = {denominator}")
    payees = "long_term_firm" if apportionment.firm_payees else "none"
    rests_on = [
        readings.FIRST_PAYMENT.wording * apportionment.sponsored,
        readings.DEVICE.wording * upgrade.device,
        readings.POINT_TO_POINT_PAYEES.wording_of(payees)
        * (len(paying) < len(apportionment.counted)),
    ]
    return Step(
        "Denominator",
        lines(*working),
        f"{denominator} MW",
        "Z2 III.3" if upgrade.device else "Z2 III.2",
        " ".join(filter(None, rests_on)),
        cited(upgrade.positions, *(use.service.positions for use in shown)),
    )


def funding_step(upgrade: Upgrade, day: Day, held_on: Day, only: str | None) -> Step:
    funders, sponsored = funding_shares(upgrade, day, held_on), not upgrade.founders
    held, shown = stakes(upgrade, day, held_on), usd if sponsored else number
    whole = total(held[funder] for funder in funders)
    basis = "payments so far ÷ all sponsors'" if sponsored else "founding MW ÷ all"
    working = [f"A funder's {basis}:"] + [
        f"{funder}: {shown(held[funder])} ÷ {shown(whole)} = {number(share)}"
        for funder, share in sorted(funders.items())
        if only in (None, funder)
    ]
    if any(founder.assigned_part(day) != 1 for founder in upgrade.founders):
        working.append("A designated resource's MW count only as far as it is directly assigned.")
    if any(a.day <= held_on and only in (None, a.assignee) for a in upgrade.assignments):
        working.append("A right that was assigned counts for the party that now holds it.")
    result = "" if only is None else number(funders[only])
    name = "Funding shares" if only is None else f"Funding share of {only}"
    return Step(name, lines(*working), result, "Z2 III.2", positions=upgrade.positions)


def _funders_step(apportionment: Apportionment) -> Step:
    paying_mw = number(total(use.impact_mw for use in apportionment.paying))
    share = number(apportionment.funders_share)
    working = (
        f"1 − paying MW ÷ denominator: 1 − {paying_mw} ÷ {number(apportionment.denominator_mw)}"
    )
    return Step("The share left to the funders", f"{working} = {share}", share, "Z2 III.2")


def _net_steps(apportionment: Apportionment, viewer: str | None) -> Iterator[Step]:
    annual_cents, net = apportionment.terms.annual_rr_cents, net_rr_cents(apportionment)
    for party, share in sorted(shares(apportionment).items()):
        if viewer not in (None, party):
            continue
        uses = [use for use in apportionment.paying if use.service.customer == party]
        terms = [
            f"{number(use.impact_mw)} ÷ {number(apportionment.denominator_mw)}" for use in uses
        ]
        if funding := apportionment.funding_shares.get(party):
            terms.append(f"{number(apportionment.funders_share)} × {number(funding)}")
        exact_cents = annual_cents * share
        working = lines(
            f"Share: {' + '.join(terms)} = {number(share)}",
            f"Annual RR × share: {usd(annual_cents)} × {number(share)} = {usd(exact_cents)}",
            "Odd cents go to the largest remainders, so that the parts add up to the annual RR."
            * (exact_cents != net[party]),
        )
        positions = cited(*(use.service.positions for use in uses))
        yield Step(f"Net RR of {party}", working, usd(net[party]), "Z2 III.2", "", positions)
