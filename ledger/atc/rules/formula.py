"""Firm and non-firm ATC, from the MW in force at one time (C 1). Neither is clamped."""

from typing import NamedTuple

from ledger.atc.rules.horizons import PLANNING, SCHEDULING
from ledger.atc.rules.spans import Term, Totals
from ledger.core.money import ZERO, Exact, total

FIRM = (
    *(Term.NATIVE_LOAD, Term.NETWORK, Term.GRANDFATHERED),
    *(Term.POINT_TO_POINT, Term.ROLLOVER, Term.OTHER),
)
NON_FIRM = (
    *(Term.NON_FIRM_NETWORK, Term.NON_FIRM_GRANDFATHERED),
    *(Term.NON_FIRM_POINT_TO_POINT, Term.NON_FIRM_OTHER),
)


class Capability(NamedTuple):
    """The terms of both formulas, in MW."""

    horizon: str
    totals: Totals
    outages_in_planning: bool = True

    def mw(self, *terms: Term) -> Exact:
        return total(self.totals[term] for term in terms if term in self.totals)

    @property
    def near(self) -> bool:
        """Whether this is the scheduling or the operating horizon."""
        return self.horizon != PLANNING

    @property
    def rated(self) -> Exact:
        return self.mw(Term.RATING, Term.UPRATE)

    @property
    def ttc(self) -> Exact:
        """C 3(a). A seasonal limit replaces the rating. An outage can only lower either."""
        normal = self.totals.get(Term.SEASONAL, self.rated)
        if self.near or self.outages_in_planning:
            return min(normal, self.totals.get(Term.OUTAGE, normal))
        return normal

    @property
    def etc_firm(self) -> Exact:
        """C 3(b)(ii)."""
        return self.mw(*FIRM)

    @property
    def etc_non_firm(self) -> Exact:
        return self.mw(*NON_FIRM)

    @property
    def cbm(self) -> Exact:
        """C 3(d): only what was requested."""
        return self.mw(Term.CBM)

    @property
    def cbm_scheduled(self) -> Exact:
        return min(self.mw(Term.CBM_SCHEDULED), self.cbm)

    @property
    def loop_flow(self) -> Exact:
        """C 3(c)(iv)A. Observed flows bear on the near horizons only."""
        observed = self.mw(Term.OBSERVED_LOOP_FLOW) if self.near else ZERO
        return max(self.mw(Term.STUDIED_LOOP_FLOW), observed)

    @property
    def trm(self) -> Exact:
        """C 3(c)(iv), by the Interpretation TRM_PARTS."""
        return max(self.mw(Term.STATED_TRM), self.loop_flow + self.mw(Term.NOMOGRAM))

    @property
    def trm_unreleased(self) -> Exact:
        """C 3(c)(iv)B: TRM is released for non-firm use in the near horizons."""
        return ZERO if self.near else self.trm

    @property
    def postbacks_firm(self) -> Exact:
        return self.mw(Term.RELEASED_FIRM)

    @property
    def postbacks_non_firm(self) -> Exact:
        """C 3(b)(v): in the near horizons, also the firm capacity that is not scheduled."""
        unscheduled = self.mw(Term.UNSCHEDULED) if self.near else ZERO
        return self.mw(Term.RELEASED_FIRM, Term.RELEASED_NON_FIRM) + unscheduled

    @property
    def counterflows_firm(self) -> Exact:
        """C 1(a): zero in every horizon."""
        return ZERO

    @property
    def counterflows_non_firm(self) -> Exact:
        """C 1(b): counter schedules, firm or not, in the near horizons."""
        return self.mw(Term.COUNTERFLOW) if self.near else ZERO

    @property
    def firm_atc(self) -> Exact:
        """C 1(a)."""
        held = self.etc_firm + self.cbm + self.trm
        return self.ttc - held + self.postbacks_firm + self.counterflows_firm

    @property
    def non_firm_atc(self) -> Exact:
        """C 1(b)."""
        held = self.etc_firm + self.etc_non_firm + self.cbm_scheduled + self.trm_unreleased
        return self.ttc - held + self.postbacks_non_firm + self.counterflows_non_firm

    @property
    def non_firm_held(self) -> Exact:
        return self.etc_non_firm - self.mw(Term.RELEASED_NON_FIRM)

    @property
    def non_firm_for_sale(self) -> Exact:
        """C 3(b)(v): in the scheduling horizon, non-firm service may be bought up to TTC."""
        if self.horizon != SCHEDULING:
            return self.non_firm_atc
        return max(self.ttc - self.non_firm_held, self.non_firm_atc)

    @property
    def curtailed(self) -> Exact:
        """C 3(b)(v): the non-firm MW that oversubscribe the path. Firm service is not cut."""
        if self.horizon != SCHEDULING:
            return ZERO
        return min(max(-self.non_firm_atc, ZERO), self.non_firm_held)

    def curtailable(self, mw: Exact) -> Exact:
        """What a sale of so much non-firm service would add to the curtailment."""
        sold = min(mw, max(self.non_firm_for_sale, ZERO))
        return max(sold - max(self.non_firm_atc, ZERO), ZERO)
