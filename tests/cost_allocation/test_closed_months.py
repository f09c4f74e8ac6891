"""Newer events that move a charge or a credit, posted or reversed after its month was invoiced."""

from decimal import Decimal

import pytest

from tests.cost_allocation import inputs as z1
from tests.factors.models import factors_set
from tests.invoicing.inputs import received
from tests.support.back_dating import WAYS, check_back_dated
from tests.support.events import advance, chosen, funded, network, point_to_point, rates

pytestmark = pytest.mark.slow
MONTH = "2008-03"
# In February and March, A and B each bear half of 100,000 a month. Access covers 5,000 of B's.
TERM = {"date": "2008-02-01", "end": "2008-03-31"}
STUDY = [
    *(z1.requested(service, *TERM.values()) for service in ("NITS-A", "PTP-B")),
    z1.estimated(needed=TERM["date"], in_service=TERM["date"], discount_rate_percent=0),
    z1.closed(U1={"NITS-A": 30, "PTP-B": 30}),
    z1.funded_by_study(),
    z1.commenced("NITS-A", **TERM),
    z1.commenced("PTP-B", rate="100", **TERM),
]
SIGNED = z1.in_study("StudyAgreementExecuted", "2006-03-01", "NITS-A", agreement="facilities")
REVISED = z1.event("UpgradeTermsRevised", "2007-11-01", upgrade="U1", in_service="2008-03-01")
BY_POINTS = point_to_point(date="2008-03-01", end="2008-03-31", por="W", pod="E")
CHARGE_PAID = z1.event("TransmissionChargePaid", "2008-03-01", upgrade="G1", amount=500)
# The history, the change, and each bill without and with it.
CHANGES = {
    "a waiver study": (
        [z1.designated(), z1.waiver("Requested", "2008-01-10"), z1.waiver_study("2008-03-01", 500)],
        z1.waiver_study("2008-03-20", 9000),
        {("A", MONTH): (500, 9500)},
    ),
    "a charge that runs on": (
        [*STUDY, z1.event("ServiceEnded", "2008-02-29", service="PTP-B")],
        chosen("early_end", "charge_runs_on"),
        {("B", MONTH): (0, 50_000)},
    ),
    "a request left out": (
        STUDY,
        SIGNED,
        {("A", m): (50_000, 100_000) for m in ("2008-02", MONTH)}
        | {("B", m): (45_000, 0) for m in ("2008-02", MONTH)},
    ),
    "deferred service": (
        # The facility's charge has February closed, though nothing else may fall in it.
        [*STUDY, REVISED, z1.facility(customer="C")],
        chosen("late_in_service", "service_deferred"),
        {("A", "2008-02"): (50_000, 0), ("B", "2008-02"): (45_000, 0)},
    ),
    # 100 MW at 1,000, of which first a fifth and then a half flows over the upgrade.
    "factors between points": (
        [funded(), factors_set("2007-01", W="0.2", E="0"), BY_POINTS],
        factors_set(MONTH, W="0.4", E="-0.1"),
        {("PS1", MONTH): (-20_000, -50_000)},
    ),
    "a generator's transmission charges": (
        [advance("bill_credits", date="2007-12-31", in_service="2008-01-01"), CHARGE_PAID],
        CHARGE_PAID | {"date": "2008-03-15", "amount": 9000},
        {("Gen", MONTH): (-500, -9500)},
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("history", "change", "bills"), CHANGES.values(), ids=CHANGES)
def test_a_change_to_an_invoiced_month_is_billed_once_with_its_cause(
    ledger, history, change, bills, way
):
    ledger.post(history)
    check_back_dated(ledger, [change], way, "2008-06", bills)


# January's 30,000 is overdue. It earns 6.00 a day through March, which is 186.00 in that month.
TEN_DAYS = {("A", MONTH): (186, 60)}
LATE = {
    "a receipt": (received("A", 30_000, "2008-03-10"), TEN_DAYS),
    "an end to late interest": (chosen("late_interest", "none", date="2008-03-11"), TEN_DAYS),
    # 21 days on 30,000 are 126.00, and 71 days on 30,126 are 427.79.
    "a payment plan": (
        z1.event("PaymentPlanAgreed", "2008-03-10", invoice="INV-000001", instalments=1),
        TEN_DAYS | {("A", "2008-06"): (0, Decimal("553.79"))},
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("change", "bills"), LATE.values(), ids=LATE)
def test_a_change_to_invoiced_interest_is_billed_once_with_its_cause(ledger, change, bills, way):
    january = network("A", 30, date="2008-01-01", end="2008-01-31")
    choices = chosen("late_interest", "ferc"), chosen("late_interest", "none", date="2008-04-01")
    ledger.post([*rates("7.32", 2008), funded(), january, *choices])
    ledger.close_month("2008-01", due="2008-02-20")
    check_back_dated(ledger, [change], way, "2008-06", bills)
