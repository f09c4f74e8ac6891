"""The steps of a credit from one network customer to one payee."""

from collections.abc import Iterable, Iterator, Sequence

from ledger.core.days import date_of
from ledger.core.money import ZERO, Exact, total
from ledger.crediting.rules import readings
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.net_rr import Apportionment, Use
from ledger.crediting.rules.network_credits import Cohort, Span, cohorts
from ledger.crediting.rules.recovery_limit import Reoffer
from projections.crediting.explain.month import SettledMonth
from projections.crediting.explain.net_rr import creditable_rr, denominator_step, funding_step
from projections.crediting.explain.route import impact_steps
from projections.crediting.explain.wording import room_working
from projections.report.steps import Step, cited, days, lines, number, usd

_THEIR_MW = "their MW"


def network_steps(
    settled: SettledMonth, payer: str, payee: str, viewer: str | None
) -> Iterator[Step]:
    upgrade, due = settled.upgrade, settled.due
    spans = [span for span in due.spans if (payer, payee) in span.flows]
    counted = spans[-1].apportionment.counted if spans else []
    yield from impact_steps(settled.market, upgrade, counted, viewer)
    for span in spans:
        apportionment, every = span.apportionment, cohorts(span.apportionment)
        own = [cohort for cohort in every if _mw(cohort, payer)]
        steps = [denominator_step(upgrade, apportionment, viewer)]
        steps.append(_price_step(apportionment, every[every.index(own[0]) :], viewer))
        if payee in apportionment.funding_shares and viewer != payer:
            steps.append(funding_step(upgrade, span.first, due.due, payee))
        steps.append(_flow_step(span, every, payer, payee, viewer))
        when = f", {days(span.first, span.stop)}" if len(due.spans) > 1 else ""
        yield from (step._replace(step=step.step + when) for step in steps)
    yield _month_step(due, spans, payer, payee)
    yield _limit_step(due, payer, payee, viewer, upgrade.choice(readings.BLOCKED_CREDITS, due.due))
    for one in due.reoffers:
        if payer in one.offered.get(payee, ()):
            yield _reoffer_step(due, one, payer, payee, viewer)


def _mw(cohort: Cohort, party: str | None = None) -> Exact:
    return total(use.impact_mw for use in cohort.paying if party in (None, use.service.customer))


def _as_a_sum(mw: Exact, uses: Iterable[Use], viewer: str | None) -> str:
    """The MW of some requests are no sum if they are all one other party's."""
    customers = {use.service.customer for use in uses}
    return _THEIR_MW if viewer and len(customers) == 1 and viewer not in customers else number(mw)


def _equals(formula: str) -> str:
    """An equals sign promises a formula that can be keyed in."""
    return formula + (" comes to " if _THEIR_MW in formula else " = ")


def _price_step(
    apportionment: Apportionment, from_payers: Sequence[Cohort], viewer: str | None
) -> Step:
    """`from_payers` holds the payer's oldest cohort and every newer one."""
    newer, *older = reversed(from_payers)
    annual = f"{usd(apportionment.terms.annual_rr_cents)} ÷ {number(apportionment.denominator_mw)}"
    working = [
        f"Newest requests ({date_of(newer.requested)}), annual RR ÷ denominator: "
        f"{annual} = {usd(newer.pays_per_mw)}"
    ]
    if older:
        working.append(
            "Older requests pay that too, and pass on what they get: the newer price × the newer "
            "MW ÷ the denominator before those."
        )
    for cohort in older:
        price = usd(newer.pays_per_mw)
        newer_mw = _as_a_sum(_mw(newer), newer.paying, viewer)
        passed = f"{price} × {newer_mw} ÷ {number(newer.older_denominator_mw)}"
        formula = _equals(f"{price} + {passed}")
        working.append(
            f"Requests of {date_of(cohort.requested)}: {formula}{usd(cohort.pays_per_mw)}"
        )
        newer = cohort
    return Step(
        "What each MW pays a year",
        lines(creditable_rr(apportionment.terms), *working),
        usd(newer.pays_per_mw),
        "Z2 III.2",
    )


def _flow_step(
    span: Span, every: Sequence[Cohort], payer: str, payee: str, viewer: str | None
) -> Step:
    funding = span.apportionment.funding_shares.get(payee)
    working, terms, payees_mw, older = [], [], ZERO, list[Use]()
    for cohort in every:
        if payers_mw := _mw(cohort, payer):
            before, parts, part = number(cohort.older_denominator_mw), [], ZERO
            if funding:
                older_mw = _as_a_sum(cohort.older_payees_mw, (*older, *cohort.older_firm), viewer)
                parts.append(f"(1 − {older_mw} ÷ {before}) × {number(funding)}")
                part += cohort.funders_share * funding
            firm = (use.impact_mw for use in cohort.older_firm if use.service.customer == payee)
            if own_mw := payees_mw + total(firm):
                parts.append(f"{number(own_mw)} ÷ {before}")
                part += own_mw / cohort.older_denominator_mw
            formula = _equals(" + ".join(parts)) if parts and viewer != payer else ""
            working.append(
                f"Share of {payee} before the requests of {date_of(cohort.requested)}: "
                f"{formula}{number(part)}"
            )
            mw = number(payers_mw) if viewer != payee else "its MW"
            terms.append(f"{mw} × {usd(cohort.pays_per_mw)} × {number(part)}")
        payees_mw += _mw(cohort, payee)
        older += cohort.paying
    flow = usd(span.flows[payer, payee])
    joined = " + ".join(terms) + (" comes to " if viewer == payee else " = ")
    services = (
        use.service for use in (*span.apportionment.paying, *span.apportionment.firm_payees)
    )
    seen = (s.positions for s in services if s.customer in ([viewer] if viewer else (payer, payee)))
    return Step(
        f"A year's credit from {payer} to {payee}",
        lines(
            "A payment is shared as the RR was before that request: older paying MW ÷ the "
            "denominator then, and the rest to the funders by funding share.",
            "Older long-term firm MW that are running count with the paying MW."
            * bool(span.apportionment.firm_payees),
            *working,
            f"MW of {payer} × price × share: {joined}{flow}",
        ),
        flow,
        "Z2 III.2",
        positions=cited(*seen),
    )


def _month_step(due: MonthDue, spans: Sequence[Span], payer: str, payee: str) -> Step:
    month, terms, exact_cents = due.month, [], ZERO
    for span in spans:
        first, stop, flows = span.first, span.stop, span.flows
        part = "" if stop - first == month.days else f" × {stop - first} ÷ {month.days}"
        terms.append(f"{usd(flows[payer, payee])} ÷ 12{part}")
        exact_cents += flows[payer, payee] * (stop - first) / (12 * month.days)
    working = f"A twelfth, by days: {' + '.join(terms)} = {usd(exact_cents)}"
    return Step(f"For {month.label}, rounded", working, usd(due.before_limit[payee][payer]))


def _limit_step(due: MonthDue, payer: str, payee: str, viewer: str | None, choice: str) -> Step:
    account, room_cents = due.limits[payee]
    line_cents, fixed_cents = (
        due.before_limit[payee][payer],
        due.network.get(payee, {}).get(payer, 0),
    )
    all_cents = sum(due.before_limit[payee].values())
    cut = fixed_cents != line_cents if viewer == payer else all_cents > room_cents
    if viewer == payer:
        outcome = "was cut to fit" if cut else "fits"
        working = f"The line {outcome} what {payee} has yet to recover. Its account is not shown."
    else:
        fit = f"The month's network lines to {payee} come to {usd(all_cents)}, which "
        working = lines(room_working(account, room_cents), fit + ("is more." if cut else "fits."))
        if cut and room_cents:
            working += (
                f"\nThis line's part of the room: {usd(room_cents)} × {usd(line_cents)} ÷ "
                f"{usd(all_cents)} = {usd(Exact(room_cents * line_cents, all_cents))}"
                "\nOdd cents go to the largest remainders."
            )
    name = "Within the limit on recovery"
    return Step(
        name,
        working,
        usd(fixed_cents),
        "Z2 II.3",
        readings.BLOCKED_CREDITS.wording_of(choice) * cut,
    )


def _reoffer_step(due: MonthDue, one: Reoffer, payer: str, payee: str, viewer: str | None) -> Step:
    """The payer's other lines are hidden from the payee, and the payee's room from the payer."""
    offered, fixed = one.offered[payee][payer], one.fixed.get(payee, {}).get(payer, 0)
    working = f"Its part is {usd(offered)}."
    if viewer != payee:
        blocked, line = one.blocked_cents[payer], due.before_limit[payee][payer]
        whole = sum(due.before_limit[other].get(payer, 0) for other in one.payees)
        working = (
            "What was blocked × this line ÷ its lines to all payees with room: "
            f"{usd(blocked)} × {usd(line)} ÷ {usd(whole)} = {usd(Exact(blocked * line, whole))}"
        )
    if fixed != offered and viewer == payer:
        working += f"\nThat was cut to fit what {payee} has yet to recover."
    elif fixed != offered:
        room, every = one.limits[payee].room_cents, sum(one.offered[payee].values())
        working += (
            "\nIts part of the room left, among all that was offered: "
            f"{usd(room)} × {usd(offered)} ÷ {usd(every)} = {usd(Exact(room * offered, every))}"
        )
    name = f"Part of {payee} in what {payer}'s other payees had no room for"
    return Step(name, working, usd(fixed), "Z2 II.3")
