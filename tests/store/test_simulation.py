"""A seeded desk posts, corrects, closes and restarts; the cache must always equal a full replay.

For a long run: GRIDLEDGER_SIMULATION=200 scripts/test tests/store/test_simulation.py
"""

import datetime as dt
import os
import random
from contextlib import suppress
from decimal import Decimal
from functools import partial

import pytest

from gridledger import Ledger, LedgerError, Refused
from ledger.core.days import NEVER
from ledger.events.draft import Draft
from projections.audit.verification import passed
from projections.crediting.balances import balances
from projections.crediting.credits import credits
from projections.crediting.service_life import service_life
from projections.invoicing.closing import closing
from projections.invoicing.resettlement import resettlement
from projections.payouts.direct import Order, plan_payment
from projections.payouts.payout import plan_payout
from projections.subledger.accounts import accounts
from projections.subledger.aging import aging
from projections.subledger.snapshot_store import snapshot_before
from projections.subledger.unpaid import unpaid
from tests.support import histories
from tests.support.by_hand import CHOICES
from tests.support.events import advance, network, point_to_point, rates, reversal, roll_in
from tests.support.histories import LAST_DAY, PARTIES, UPGRADES, some_day, some_money
from tests.support.stored import opening_head

pytestmark = pytest.mark.slow
SEEDS = int(os.environ.get("GRIDLEDGER_SIMULATION", "2"))
STEPS = 150 if "GRIDLEDGER_SIMULATION" in os.environ else 40


class Desk:
    """Each action returns a batch, which the ledger may refuse."""

    def __init__(self, db, seed):
        self.rng, self.ledger, self.closed = random.Random(seed), Ledger(db), 0
        self.db, self.late = db, histories.history(seed)
        self.opened = opening_head(self.ledger)
        self.ledger.post([self.late.pop(0) for _ in range(14)])

    def posted(self):
        return self.ledger.log(after=self.opened)

    def recent_position(self, events):
        """Any from just before that many of the latest events to the head."""
        positions = [self.opened, *(row.position for row in self.posted())]
        return self.rng.randint(positions[-events - 1 :][0], positions[-1])

    def late_events(self):
        count = min(len(self.late), self.rng.randrange(1, 5))
        return [self.late.pop(0) for _ in range(count)]

    def payment(self):
        return [histories.some_payment(self.rng)]

    def short_service(self):
        return [histories.some_short_service(self.rng, f"X{self.rng.randrange(10**6)}")]

    def reversal(self):
        return [reversal(self.rng.choice(self.posted()).position)]

    def replacement(self):
        kind = self.rng.choice(["UpgradeFunded", "AggregateStudyClosed", "ServiceCommenced"])
        old = self.rng.choice(self.ledger.log(type=kind))
        new = {"type": kind, **old.fields, "note": str(self.rng.random())}
        if kind == "AggregateStudyClosed":
            new["date"] = new["date"][:5] + f"0{self.rng.randrange(1, 7)}-01"
            self.rng.choice(new["impacts"])["impact_mw"] = str(self.rng.randrange(1, 40))
        elif kind == "ServiceCommenced":
            new |= {
                "mw": str(self.rng.randrange(50, 150)),
                "date": new["date"][:8] + "01" + new["date"][10:],
            }
        else:
            new |= (
                {"amount": some_money(self.rng, 900_000)}
                if "amount" in new
                else {"annual_rr": "70000"}
            )
        return [reversal(old.position), new]

    def change(self):
        rng = self.rng
        day, upgrade = str(some_day(rng, 2008, 2011)), rng.choice(UPGRADES)
        on_upgrade, service = (
            {"date": day, "upgrade": upgrade},
            f"S{rng.randrange(3)}{rng.randrange(3)}",
        )
        factor = {"upgrade": upgrade, "month": day[:7], "response_factor": "0.4"}
        convention = rng.choice(["actual_days", "fixed_365", "monthly_factors"])
        choices = [
            roll_in(day, upgrade),
            rng.choice(rates(str(rng.randrange(2, 12)), int(day[:4]))),
            {"type": "InterestConventionSet", "convention": convention, "quarter": f"{day[:4]}Q2"},
            {"type": "UpgradeTermsRevised", **on_upgrade, "annual_rr": some_money(rng, 10**6)},
            {
                "type": "UpgradeTermsRevised",
                **on_upgrade,
                "service_life_years": rng.randrange(3, 6),
            },
            {
                "type": "CreditsAssigned",
                **on_upgrade,
                "assignor": rng.choice(PARTIES),
                "assignee": "FUND",
            },
            {"type": "UpgradeAbandoned", **on_upgrade, "owner": "O", "studies": "1"},
            {"type": "ServiceEnded", "date": day, "service": service},
            {"type": "ResponseFactorSet", "service": service, **factor},
        ]
        return [rng.choice(choices)]

    def choice(self):
        return [histories.some_choice(self.rng, self.rng.choice([*CHOICES]))]

    def close(self):
        self.ledger.close_month(
            f"{2007 + self.closed // 12}-{self.closed % 12 + 1:02}", accept="no-owner"
        )
        self.closed += 1
        return []

    def restart(self):
        self.ledger.close()
        self.ledger = Ledger(self.db)
        return []

    def step(self):
        actions = {self.late_events: 4, self.change: 5, self.replacement: 3, self.reversal: 2}
        actions[self.choice] = 4
        actions |= dict.fromkeys([self.payment, self.short_service, self.close, self.restart], 1)
        (action,) = self.rng.choices(list(actions), list(actions.values()))
        with suppress(Refused):
            self.ledger.post(action())
        return action.__name__


class RoutedDesk(Desk):
    """It also has factors, services between two points, and an advance."""

    def __init__(self, db, seed):
        super().__init__(db, seed)
        grid = [self._factors(upgrade, "2000-01") for upgrade in UPGRADES]
        terms = {"date": "2007-03-05", "in_service": "2008-02-10", "repayment_years": 3}
        self.ledger.post([*grid, advance("bill_credits", **terms)])

    def _factors(self, upgrade, month):
        rows = [{"point": p, "factor": f"{self.rng.uniform(-0.3, 0.3):.6f}"} for p in "NEW"]
        return {"type": "PointFactorsSet", "month": month, "upgrade": upgrade, "factors": rows}

    def reversal(self):
        """Never of the first factors, without which no report runs."""
        entries = [e for e in self.posted() if e.fields.get("month") != "2000-01"]
        return [reversal(self.rng.choice(entries).position)]

    def choice(self):
        return self.change()

    def change(self):
        rng = self.rng
        day, (por, pod) = str(some_day(rng, 2008, 2011)), rng.sample("NEW", 2)
        routed = {"date": day, "service": f"R{rng.randrange(10**6)}", "por": por, "pod": pod}
        threshold = {"parameter": "response_factor_threshold", "value": f"0.{rng.randrange(3)}"}
        choices = [
            [self._factors(rng.choice(UPGRADES), day[:7])],
            [point_to_point(**routed, kind=rng.choice(["non_firm", "long_term_firm"]))],
            [network(rng.choice(PARTIES), **routed, mw="40")],
            [{"type": "ParameterSet", "date": day, **threshold}],
            [{"type": "TransmissionChargePaid", "date": day, "upgrade": "G1", "amount": "900"}],
            super().change(),
        ]
        return rng.choice(choices)


class BillingDesk(Desk):
    """It closes a few months at a time, and its parties pay in every way there is."""

    def __init__(self, db, seed):
        super().__init__(db, seed)
        self.ledger.post(self.late)
        self.late, self.closed = [], self.rng.randrange(18)

    @property
    def month(self):
        return f"{2007 + self.closed // 12}-{self.closed % 12 + 1:02}"

    def _day(self):
        """Mostly in the month after the last close, and now and then long before."""
        back = self.rng.choice([0, 0, 0, self.rng.randrange(400)])
        return dt.date.fromisoformat(f"{self.month}-{self.rng.randrange(10, 28)}") - dt.timedelta(
            back
        )

    def close(self):
        self.closed = min(self.closed + self.rng.choice([0, 0, 0, 2]), 55)
        self.ledger.close_month(self.month, catch_up=self.rng.random() < 0.6, accept="no-owner")
        self.closed += 1
        return []

    def receipts(self):
        day = self._day()
        owing = [row for row in self.ledger.report("accounts", as_of=day) if row.owed > 0]
        return [
            {"type": "PaymentReceived", "date": day, "party": row.party, "amount": row.owed}
            for row in self.rng.sample(owing, self.rng.randint(0, len(owing)))
        ]

    def payout(self):
        self.ledger.payout(date=self._day())
        return []

    def pay(self):
        amount = self.rng.choice([None, some_money(self.rng, 20_000)])
        self.ledger.pay(date=self._day(), payer=self.rng.choice(PARTIES), amount=amount)
        return []

    def refund(self):
        return [histories.some_payment(self.rng) | {"date": self._day(), "amount": "-40.00"}]

    def plan(self):
        invoices = self.ledger.report("invoices register")
        agreed = {"type": "PaymentPlanAgreed", "date": self._day(), "instalments": 3}
        return [
            agreed | {"invoice": row.number}
            for row in self.rng.sample(invoices, min(1, len(invoices)))
        ]

    def bank_return(self):
        banked = [*self.ledger.log(type="PaymentReceived"), *self.ledger.log(type="PaymentSent")]
        return [
            {"type": "PaymentReturned", "date": self._day(), "payment": row.position}
            for row in self.rng.sample(banked, min(1, len(banked)))
        ]

    def late_interest(self):
        chosen = {"reading": "late_interest", "choice": self.rng.choice(["ferc", "none"])}
        return [{"type": "ReadingChosen", "date": self._day(), **chosen}]

    def step(self):
        actions = {self.close: 12, self.receipts: 5, self.payout: 5, self.pay: 4, self.change: 4}
        actions |= {self.replacement: 3, self.reversal: 2, self.choice: 2, self.late_interest: 1}
        actions[self.bank_return] = 2
        actions |= dict.fromkeys([self.payment, self.short_service, self.refund, self.plan], 1)
        (action,) = self.rng.choices(list(actions), list(actions.values()))
        with suppress(LedgerError):
            self.ledger.post(action())
        return action.__name__


def _told(work, log):
    """All that a user would see of it, an error too."""
    try:
        found = work(log)
    except LedgerError as error:
        return str(error)
    if isinstance(found, tuple) and isinstance(found[0], Draft):
        return found[0].events, found[0].notes, list(found[1]), found[1].warnings
    return found, getattr(found, "notes", None), getattr(found, "warnings", None)


@pytest.mark.both_databases
@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_is_brought_forward_equals_a_full_replay_after_every_step(db, cli, seed):
    desk, used = BillingDesk(db, seed), 0
    for step in range(STEPS):
        action, rng, ledger, day = desk.step(), desk.rng, desk.ledger, desk._day()
        party, head = rng.choice([None, None, *PARTIES]), ledger.view().position
        order = Order(day, party, None, None, None, party and Decimal(5000), None)
        works = [
            partial(one, as_of=day, party=party) for one in (aging, resettlement, accounts, unpaid)
        ]
        works += [partial(plan_payout, date=day), partial(plan_payment, order=order)]
        works += [partial(closing, month=desk.month, catch_up=rng.random() < 0.5)]
        for known_at in (head, desk.recent_position(30))[: rng.randint(1, 2)]:
            for work in rng.sample(works, 3):
                full = _told(work, ledger.view(known_at, cache="off"))
                assert _told(work, ledger.view(known_at)) == full, (step, action, work, known_at)
        used += bool(snapshot_before(ledger.view(), NEVER).credit_lines)
        if step % 8 == 7:
            assert passed(checks := ledger.verify()), (step, action, checks)
    desk.ledger.close()
    assert used > STEPS // 4


@pytest.mark.both_databases
@pytest.mark.parametrize("seed", range(SEEDS))
def test_cached_figures_equal_a_full_replay_after_every_step(db, cli, seed):
    simulate(Desk(db, seed), cli)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_so_do_those_of_services_between_points_and_of_an_advance(db, cli, seed):
    simulate(RoutedDesk(db, seed), cli)


def simulate(desk, cli):
    for step in range(STEPS):
        action, rng, ledger = desk.step(), desk.rng, desk.ledger
        head, day = ledger.view().position, some_day(rng, 2007, 2011)
        for known_at, report, options in [
            (rng.randint(desk.opened, head), service_life, {"as_of": day}),
            (desk.recent_position(9), balances, {"as_of": day}),
            (head, credits, {"month": str(day)[:7]}),
            (head, balances, {"as_of": LAST_DAY}),
        ]:
            cached = report(ledger.view(known_at), **options)
            assert cached == report(ledger.view(known_at, cache="off"), **options), (step, action)
    assert len(desk.posted()) > 14 + STEPS // 2
    desk.ledger.close()
    cli("verify")
