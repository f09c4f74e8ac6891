"""Rule 4: network credits, and who pays them to whom."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import Day, Month, cut
from ledger.core.money import ONE, ZERO, Exact, round_half_up, total
from ledger.crediting.rules.bounded_flows import BoundedFlows
from ledger.crediting.rules.model import Lines, Upgrade
from ledger.crediting.rules.net_rr import Apportionment, Use, apportion, change_days


class Cohort(NamedTuple):
    """Paying services with one request date. Amounts are cents a year for each MW of impact."""

    requested: Day
    paying: list[Use]
    older_denominator_mw: Exact
    older_paying_mw: Exact
    # Older long-term firm services that are payees too. They pass nothing on.
    older_firm: list[Use]
    own_per_mw: Exact = ZERO
    passed_through_per_mw: Exact = ZERO

    @property
    def pays_per_mw(self) -> Exact:
        return self.own_per_mw + self.passed_through_per_mw

    @property
    def older_payees_mw(self) -> Exact:
        return sum((use.impact_mw for use in self.older_firm), self.older_paying_mw)

    @property
    def funders_share(self) -> Exact:
        return ONE - self.older_payees_mw / self.older_denominator_mw


def cohorts(apportionment: Apportionment) -> list[Cohort]:
    """Oldest first. Each pays its own net RR and all it gets from newer ones (Z2 III.2)."""
    paying_names = {use.service.name for use in apportionment.paying}
    found = []
    counted_mw = paying_mw = ZERO
    for requested, group in groupby(apportionment.counted, key=lambda use: use.service.requested):
        older = apportionment.denominator_with(counted_mw), paying_mw
        paying = []
        for use in group:
            counted_mw += use.impact_mw
            if use.service.name in paying_names:
                paying_mw += use.impact_mw
                paying.append(use)
        if paying:
            firm = [use for use in apportionment.firm_payees if use.service.requested < requested]
            found.append(Cohort(requested, paying, *older, firm))

    own_per_mw = apportionment.terms.annual_rr_cents / apportionment.denominator_with(counted_mw)
    passed_per_mw = ZERO
    newest_first = []
    for unpriced in reversed(found):
        cohort = unpriced._replace(own_per_mw=own_per_mw, passed_through_per_mw=passed_per_mw)
        newest_first.append(cohort)
        cohort_mw = total(use.impact_mw for use in cohort.paying)
        passed_per_mw += cohort.pays_per_mw * cohort_mw / cohort.older_denominator_mw
    return newest_first[::-1]


def annual_flows(apportionment: Apportionment) -> dict[tuple[str, str], Exact]:
    """Exact cents a year by payer and payee, without what a party would pay itself."""
    flows: dict[tuple[str, str], Exact] = defaultdict(Exact)
    to_funders: dict[str, Exact] = defaultdict(Exact)
    older_mw: dict[str, Exact] = defaultdict(Exact)
    for cohort in cohorts(apportionment):
        for use in cohort.paying:
            payer, pays = use.service.customer, use.impact_mw * cohort.pays_per_mw
            to_funders[payer] += pays * cohort.funders_share
            per_older_mw = pays / cohort.older_denominator_mw
            for payee, impact_mw in older_mw.items():
                flows[payer, payee] += per_older_mw * impact_mw
            for service, impact_mw in cohort.older_firm:
                flows[payer, service.customer] += per_older_mw * impact_mw
        for use in cohort.paying:
            older_mw[use.service.customer] += use.impact_mw
    for payer, pays in to_funders.items():
        for funder, funding_share in apportionment.funding_shares.items():
            flows[payer, funder] += pays * funding_share
    return {pair: cents for pair, cents in flows.items() if cents and pair[0] != pair[1]}


class Span(NamedTuple):
    """Days of one month with one apportionment."""

    first: Day
    stop: Day
    apportionment: Apportionment

    @property
    def flows(self) -> dict[tuple[str, str], Exact]:
        return annual_flows(self.apportionment)


def month_lines(spans: Sequence[Span], month: Month) -> Lines:
    """A twelfth of each annual flow, summed by days and rounded once."""
    summed: dict[tuple[str, str], Exact] = {}
    for span in spans:
        part_of_year = Exact(span.stop - span.first, 12 * month.days)
        for pair, annual_cents in span.flows.items():
            part = annual_cents * part_of_year
            summed[pair] = summed[pair] + part if pair in summed else part
    lines: Lines = defaultdict(dict)
    for (payer, payee), exact_cents in summed.items():
        if cents := round_half_up(exact_cents):
            lines[payee][payer] = cents
    return dict(lines)


class NetworkCredits:
    """One upgrade's monthly lines, worked out afresh only when the apportionment changes."""

    def __init__(self, upgrade: Upgrade, uses: Sequence[Use]) -> None:
        self._upgrade = upgrade
        self._uses = uses
        self._changes = change_days(upgrade, uses)
        self._era: tuple[int, int] | None = None
        self._span: Span | None = None
        self._whole_month: Lines | None = None

    def spans(self, month: Month, due: Day) -> list[Span]:
        first = max(month.first, self._upgrade.live_from)
        stop = min(month.stop, self._upgrade.ends)
        inside = self._changes[
            bisect_right(self._changes, first) : bisect_right(self._changes, due)
        ]
        return [self._span_from(*days, due) for days in cut(first, stop, inside)]

    def lines(self, spans: Sequence[Span], month: Month) -> Lines:
        """The lines before rule 7's limit, for the spans just given by `spans`. Do not alter."""
        if len(spans) != 1 or spans[0].stop - spans[0].first != month.days:
            return self._lines(spans, month)
        if self._whole_month is None:
            self._whole_month = self._lines(spans, month)
        return self._whole_month

    def era(self, day: Day, held_on: Day) -> tuple[int, int]:
        """Two days with the same era have the same funders and services."""
        assigned = bisect_right(self._upgrade.assignments, held_on, key=attrgetter("day"))
        return bisect_right(self._changes, day), assigned

    @cached_property
    def _bounded(self) -> BoundedFlows:
        return BoundedFlows(self._upgrade, self._uses)

    def _lines(self, spans: Sequence[Span], month: Month) -> Lines:
        lines = self._bounded.month_lines(spans, month)
        return month_lines(spans, month) if lines is None else lines

    def _span_from(self, first: Day, stop: Day, due: Day) -> Span:
        era = self.era(first, due)
        if era != self._era or self._span is None:
            apportionment = apportion(self._upgrade, self._uses, first, due)
            self._era, self._whole_month = era, None
            self._span = Span(first, stop, apportionment)
        return Span(first, stop, self._span.apportionment)
