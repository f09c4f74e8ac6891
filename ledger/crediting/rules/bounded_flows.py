"""Rule 4 in whole numbers of a bounded size, for speed. `network_credits` has the rule itself.

Exact fractions gain digits with every cohort, so a crowded upgrade takes minutes. Here each
division rounds down, by so little that a flow is short by less than one part in 2^64. That settles
its cents unless it lies that close to half a cent, and then the caller works it out exactly.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress, groupby
from math import lcm

from gmpy2 import mpz, unpack  # type: ignore[import-untyped]

from ledger.core.days import Day, Month
from ledger.core.money import Exact
from ledger.crediting.rules.model import NETWORK, Lines, Upgrade
from ledger.crediting.rules.net_rr import Apportionment, Use

# Every quotient has at least this many bits, which leaves 2^32 roundings inside the bound.
_QUOTIENT_BITS = 96
_BOUND_BITS = 64


class BoundedFlows:
    """One upgrade's flows. Megawatts are counted in a unit that makes each of them whole.

    What a payer owes all its payees is one long number, with a lane of bits for each payee and
    the lowest for the funders. So one multiplication serves them all.
    """

    def __init__(self, upgrade: Upgrade, uses: Sequence[Use]) -> None:
        bases = [terms.rating_mw for terms in upgrade.terms]
        bases.append(sum((founder.impact_mw for founder in upgrade.founders), Exact(0)))
        every = [*bases, *(use.impact_mw for use in uses)]
        self._unit = lcm(*(int(mw.denominator) for mw in every))
        most_mw = sum(map(self._whole, every))
        most_cents = max(terms.annual_rr_cents for terms in upgrade.terms)
        self._shift = _QUOTIENT_BITS + 2 * most_mw.bit_length()
        # No service pays more than the whole RR, and a lane holds that for each day of a month.
        self._width = self._shift + (31 * most_cents * len(uses)).bit_length() + 1
        self._payees = sorted({use.service.customer for use in uses})
        lane = {payee: self._width * n for n, payee in enumerate(self._payees, 1)}
        # Oldest first. `taken` moves a service's MW from the funders' lane to its customer's.
        self._cohorts = [
            [
                (service.first, service.stop, service.kind == NETWORK, service.customer, mw, taken)
                for service, impact_mw in cohort
                for mw in [self._whole(impact_mw)]
                for taken in [mpz(mw << lane[service.customer]) - mw]
            ]
            for _, cohort in groupby(uses, lambda use: use.service.requested)
        ]

    def month_lines(
        self, spans: Iterable[tuple[Day, Day, Apportionment]], month: Month
    ) -> Lines | None:
        """As exact flows would round. None if one is in doubt."""
        to_funders: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        summed: dict[str, int] = defaultdict(int)
        mask = mpz(1 << self._width) - 1
        for first, stop, apportionment in spans:
            days = stop - first
            shares = [
                (funder, share.numerator * days, share.denominator)
                for funder, share in apportionment.funding_shares.items()
            ]
            for payer, lanes in self._annual(apportionment, first).items():
                summed[payer] += lanes * days
                owed, lowest = to_funders[payer], lanes & mask
                for funder, numerator, denominator in shares:
                    owed[funder] += lowest * numerator // denominator
        found: Lines = {}
        whole = mpz(12 * month.days << self._shift)
        half = whole >> 1
        for payer, owed in to_funders.items():
            _, *parts = unpack(summed[payer], self._width)
            for payee, part in compress(zip(self._payees, parts, strict=False), parts):
                owed[payee] += part
            owed.pop(payer, None)
            for payee, least in owed.items():
                cents, rest = divmod(least + half, whole)
                if rest + ((least + whole) >> _BOUND_BITS) >= whole:
                    return None
                if cents:
                    found.setdefault(payee, {})[payer] = int(cents)
        return found

    def _annual(self, apportionment: Apportionment, day: Day) -> dict[str, int]:
        """By payer: the lanes of what it pays in a year."""
        owed: dict[str, int] = defaultdict(int)
        if not apportionment.paying:
            return owed
        firm_too = bool(apportionment.firm_payees)
        least_mw, base_mw = self._whole(apportionment.terms.rating_mw), 0
        if not apportionment.sponsored:
            least_mw, base_mw = 0, self._whole(apportionment.founding_mw)
        counted, older_mw, older_lanes = [], base_mw, 0
        for cohort in self._cohorts:
            denominator = older_mw if older_mw > least_mw else least_mw
            lanes = older_lanes + denominator
            paying = []
            for first, stop, is_network, customer, mw, taken in cohort:
                if first <= day:
                    older_mw += mw
                    if day < stop and (is_network or firm_too):
                        older_lanes += taken
                        if is_network:
                            paying.append((customer, mw))
            if paying:
                counted.append((denominator, lanes, paying))

        pays_per_mw = mpz(apportionment.terms.annual_rr_cents << self._shift) // max(
            older_mw, least_mw
        )
        for denominator, lanes, paying in reversed(counted):
            per_older_mw = pays_per_mw // denominator
            for customer, mw in paying:
                passed = per_older_mw * mw
                owed[customer] += passed * lanes
                pays_per_mw += passed
        return owed

    def _whole(self, mw: Exact) -> int:
        return int(mw * self._unit)
