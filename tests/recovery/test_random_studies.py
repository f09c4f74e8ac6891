"""Random studies, against a calculation by days that shares no code with the product."""

import calendar
import datetime as dt
import random
from collections import Counter
from fractions import Fraction as F

import pytest

from tests.cost_allocation.inputs import event
from tests.recovery.inputs import failures
from tests.support.by_hand import cents, split

MONTHS = [(year, month) for year in (2021, 2022) for month in range(1, 13)][:15]
UPGRADES, CLOSE, FIRST = ("U1", "U2", "U3"), "2019-10-15", dt.date(2021, 1, 1)
CENT = F(1, 100)


def worth(rate, first, last):
    """Of 1 at the end of each month from `first` through `last`. January 2021 is month 1."""
    return sum((1 + F(rate, 1200)) ** -month for month in range(first, last + 1))


def month_days(number):
    year, month = 2021 + (number - 1) // 12, (number - 1) % 12 + 1
    return [dt.date(year, month, day + 1) for day in range(calendar.monthrange(year, month)[1])]


class Study:
    """It draws its events, and keeps what each one means."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.base, self.changes, self.rate = [], [], chance.choice([0, 6, 8])
        self.rr = {u: [(dt.date.min, F(chance.randrange(10**7, 10**9), 100))] for u in UPGRADES}
        self.funded = {
            u: chance.choice([dt.date(2019, 11, 1)] * 4 + [self.day()]) for u in UPGRADES
        }
        self.approved = {"U3"} if chance.random() < 0.4 else set()
        self.term, self.mw, self.runs, self.resources, self.out = {}, {}, {}, {}, set()
        self.firm = set()
        for name in "ABCDE":
            self.draw_request(name)
        for name in UPGRADES:
            self.draw_upgrade(name)
        rows = [
            {"service": s, "customer": f"Party {s}", "upgrade": u, "impact_mw": mw}
            for (s, u), mw in self.mw.items()
        ]
        self.base.append(event("AggregateStudyClosed", CLOSE, study="S", impacts=rows))

    def day(self):
        return FIRST + dt.timedelta(self.chance.randrange(420))

    def draw_request(self, name):
        """A always stays in the study and loads every upgrade, so each can be funded."""
        chance, about = self.chance, {"study": "S", "service": name}
        first, last = self.term[name] = chance.randrange(1, 4), chance.choice([9, 14, 60, 120])
        start, end = month_days(first)[0], month_days(last)[-1]
        party = {"customer": f"Party {name}"}
        self.base.append(
            event("ServiceRequested", "2019-02-01", start=start, end=end, **about | party)
        )
        for upgrade in UPGRADES if name == "A" else chance.sample(UPGRADES, 2):
            self.mw[name, upgrade] = chance.randrange(1 if name == "A" else -5, 60)
        fates = ["runs"] * 4 + ["late", "ends", "never", "withdraws late"]
        fate = chance.choice(fates if name == "A" else [*fates, "withdraws", "unsigned"])
        if fate != "unsigned":
            signed = event("StudyAgreementExecuted", "2019-03-01", agreement="facilities", **about)
            self.base.append(signed)
        if fate in ("withdraws", "unsigned"):
            self.out.add(name)
        if fate.startswith("withdraws"):
            day = "2019-09-01" if fate == "withdraws" else "2019-12-01"
            self.changes.append([event("RequestWithdrawn", day, **about)])
        if fate in ("runs", "late", "ends"):
            start += dt.timedelta(chance.randrange(1, 70) * (fate == "late"))
            end = start + dt.timedelta(chance.randrange(200)) if fate == "ends" else end
            self.runs[name], kind = (start, end), {"kind": "network"}
            if chance.random() < 0.3:
                self.firm.add(name)
                kind = {"kind": "long_term_firm", "mw": 50, "rate": chance.randrange(100, 3000)}
            self.changes.append(
                [event("ServiceCommenced", start, service=name, end=end, **party | kind)]
            )
        if chance.random() < 0.6:
            self.draw_resource(name)

    def draw_resource(self, name):
        chance = self.chance
        loaded = [u for s, u in self.mw if s == name and u not in self.approved]
        costs = {u: chance.randrange(200_000, 9_000_000) for u in loaded}
        day, mw = chance.choice([dt.date(2019, 2, 1), self.day()]), chance.randrange(5, 60)
        years, waiver = chance.choice([3, 10, 10, 10]), (dt.date.max, 0)
        facts = {"resource": f"R{name}", "customer": f"Party {name}", "commitment_years": years}
        facts |= {"dependable_mw": mw, "requested_mw": mw, "existing_mw": 0, "peak_mw": 900}
        facts |= {"service": chance.choice([name, None]), "zone": "Z", "annual_rr": 1}
        events = [
            event("ResourceDesignated", day, upgrade=u, cost=c, **facts) for u, c in costs.items()
        ]
        if (excess := sum(costs.values()) - 180_000 * mw) > 0 and chance.random() < 0.6:
            waiver = max(day, self.day()), chance.choice([excess, chance.randrange(excess) + 1])
            about = {"resource": f"R{name}", "condition": "cost", "granted": True}
            events.append(event("WaiverDecided", waiver[0], amount=waiver[1], **about))
        self.resources[name] = day, costs, excess, years, waiver
        self.changes.append(events)

    def draw_upgrade(self, name):
        chance, dates = self.chance, {"needed": FIRST, "in_service": FIRST, "upgrade": name}
        terms = {"discount_rate_percent": self.rate, "service_life_years": 40, "study": "S"}
        annual = f"{float(self.rr[name][0][1]):.2f}"
        self.base.append(event("UpgradeEstimated", "2019-07-01", annual_rr=annual, **dates | terms))
        if name in self.approved:
            plan = {"upgrade": name, "cost": 10**7, "annual_rr": annual, "zone": "Z"}
            self.changes.append([event("BasePlanUpgradeApproved", "2019-06-01", **plan)])
            return
        funded = self.funded[name]
        self.base.append(event("UpgradeFunded", funded, study="S", upgrade=name))
        for day in sorted({max(funded, self.day()) for _ in range(chance.randrange(3))}):
            self.rr[name].append((day, F(annual := chance.randrange(10**5, 10**7))))
            self.changes.append([event("UpgradeTermsRevised", day, upgrade=name, annual_rr=annual)])
        sale = {"date": max(funded, self.day()), "type": "CreditsAssigned", "upgrade": name}
        first = sale | {"assignor": "Party A", "assignee": "X", "percent": chance.choice([35, 100])}
        self.changes.append([first, sale | {"assignor": "X", "assignee": "Y", "percent": 50}])

    def weights(self, upgrade):
        loads = {s: mw for (s, u), mw in self.mw.items() if u == upgrade and s not in self.out}
        return {service: mw for service, mw in loads.items() if mw > 0}

    def levels(self, upgrade):
        """Z1 V: a present worth over the longest term, shared by MW and spread over each term."""
        weights = self.weights(upgrade)
        longest = max(self.term[service][1] for service in weights)
        whole = cents(self.rr[upgrade][0][1] / 12 * worth(self.rate, 1, longest))
        shares = split(whole, weights)
        return {s: cents(share / worth(self.rate, *self.term[s])) for s, share in shares.items()}

    def assigned(self, service, upgrade, day):
        """J III.B and III.C."""
        if service not in self.resources:
            return 1
        since, costs, excess, years, (waived_on, waived) = self.resources[service]
        if day < since or years < 5:
            return 1
        left = max(0, excess - (waived if day >= waived_on else 0))
        return split(F(left), {u: F(cost) for u, cost in costs.items()})[upgrade] / costs[upgrade]

    def annual_rr(self, upgrade, day):
        return [rr for since, rr in self.rr[upgrade] if since <= day][-1]

    def month(self, number):
        """Exact dollars by upgrade and service: allocated, billed, in rates and unrecovered."""
        days, rows = month_days(number), {}
        for upgrade in sorted(set(UPGRADES) - self.approved):
            for service, level in self.levels(upgrade).items():
                if not self.term[service][0] <= number <= self.term[service][1]:
                    continue
                row = rows[upgrade, service] = [0, 0, 0, 0]
                first, last = self.runs.get(service, (dt.date.max, dt.date.max))
                for day in days:
                    due = level * self.annual_rr(upgrade, day) / self.rr[upgrade][0][1] / len(days)
                    own = due * self.assigned(service, upgrade, day)
                    row[0] += due
                    row[1 if max(first, self.funded[upgrade]) <= day <= last else 3] += own
                    row[2] += due - own
        return rows

    def base_plan(self, day):
        annual = sum(self.rr[upgrade][0][1] for upgrade in self.approved)
        for upgrade in set(UPGRADES) - self.approved:
            weights = self.weights(upgrade)
            for service, mw in weights.items():
                share = self.annual_rr(upgrade, day) * mw / sum(weights.values())
                annual += share * (1 - self.assigned(service, upgrade, day))
        return annual


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_parts_add_up_to_the_cent_in_every_month(ledger, seed):
    study = Study(seed)
    study.chance.shuffle(study.changes)
    ledger.post(study.base)
    # Months are closed and cached before the last changes, which resettlement must then bill.
    for number, events in enumerate(study.changes):
        ledger.post(events, accept="withdrawn")
        if number == len(study.changes) // 2:
            ledger.close_month("2021-12", catch_up=True, accept="unbilled")
    ledger.close_month("2022-03", catch_up=True, accept="unbilled")

    above_access = Counter()
    for number, (year, month) in enumerate(MONTHS, 1):
        label, expected = f"{year}-{month:02}", study.month(number)
        rows = ledger.report("allocate recovery", month=label)
        assert [row[:2] for row in rows] == sorted(expected)
        billed, by_hand = Counter(), Counter()
        for row in rows:
            assert row.allocated == row.billed + row.in_rates + row.unrecovered
            assert bool(row.cause) == bool(row.unrecovered)
            for figure, exact in zip(row[3:7], expected[row[:2]], strict=True):
                # A part that takes the odd cents can have those of both the others.
                assert abs(F(figure) - exact) <= (2 * CENT if exact else 0), (label, row)
            billed[row.service] += F(row.billed)
            by_hand[row.service] += expected[row[:2]][1]
        assert +billed == +Counter({service: cents(due) for service, due in by_hand.items()})
        bill = ledger.report("allocate monthly-bill", month=label)
        assert {row.item: F(row.upgrade_charge) for row in bill} == +billed
        for row in bill:
            above_access[row.customer] += (
                F(row.amount) if row.item in study.firm else billed[row.item]
            )
        day = month_days(number)[-1]
        in_rates = sum(row.annual_rr for row in ledger.report("allocate base-plan", as_of=day))
        assert abs(F(in_rates) - study.base_plan(day)) <= 15 * CENT

    invoiced = Counter({row.party: F(row.invoiced) for row in ledger.report("accounts")})
    assert +invoiced == +above_access
    # Assignments move what is recoverable, and never make or lose any. It is rounded by upgrade.
    funded = sum(F(row.funded) for row in ledger.balances("2022-03-31"))
    assert abs(funded - above_access.total()) <= 15 * 5 * CENT
    assert failures(ledger) == []
