"""Rule 4 in bounded numbers gives the cents of rule 4 in exact fractions."""

import random

import pytest

from ledger.core.days import day_of, months
from ledger.crediting.rules.bounded_flows import BoundedFlows
from ledger.crediting.rules.net_rr import later_uses
from ledger.crediting.rules.network_credits import NetworkCredits, month_lines
from projections.settlement.inputs import Market
from tests.support.events import funded, network


def crowd(seed):
    """Services of both long-term kinds, requested and started in unrelated orders."""
    rng = random.Random(seed)

    def day(year):
        return f"{year}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"

    yield funded(
        annual_rr=str(rng.choice([1, 999_999, 10**11])), rating_mw=rng.choice(["7.3", "900"])
    )
    yield {
        "type": "UpgradeFunded",
        "upgrade": "U1",
        "sponsor": "C1",
        "amount": "777",
        "date": day(2008),
    }
    if seed % 2:
        choice = {"reading": "point_to_point_payees", "choice": "long_term_firm"}
        yield {"type": "ReadingChosen", "date": day(2008), **choice}
    for number in range(40):
        terms = {"date": day(2008), "requested": day(2007), "end": day(2009)}
        if rng.random() < 0.3:
            terms |= {"kind": "long_term_firm", "mw": "50", "rate": "1000"}
        impact_mw = f"{rng.uniform(0.1, 60):.{rng.randint(1, 9)}f}"
        yield network(f"C{rng.randrange(6)}", impact_mw, **terms) | {"service": f"S{number}"}


@pytest.mark.parametrize("seed", range(6))
def test_every_line_of_a_crowded_upgrade_agrees(ledger, seed):
    ledger.post(crowd(seed))
    market = Market(ledger.view())
    upgrade = market.upgrades["U1"]
    uses = later_uses(upgrade, market.services(["U1"])["U1"])
    credits, bounded, lines = NetworkCredits(upgrade, uses), BoundedFlows(upgrade, uses), 0
    for month in months(day_of("2008-01-01"), day_of("2010-01-01")):
        spans = credits.spans(month, month.stop - 1)
        found = bounded.month_lines(spans, month)
        assert found == month_lines(spans, month)
        lines += sum(map(len, found.values()))
    assert lines > 10


def test_exactly_half_a_cent_rounds_up(ledger):
    """1.80 a year × 1 ÷ 30 ÷ 12 is 0.005, which no number of binary digits reaches."""
    ledger.post([funded(annual_rr="1.80", rating_mw="30"), network("A", "1")])
    assert [str(line.amount) for line in ledger.credits(month="2007-01")] == ["0.01"]
