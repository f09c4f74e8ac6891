"""The cash, worked out again in the plainest way. It imports nothing from the product.

It is given the invoices' lines, which the crediting tests hold, and the events in force, as dicts.
For any day it goes through everything from the start. Amounts are Decimals, and days are ISO text.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

PROVIDER = ""


class Line(NamedTuple):
    """On the invoices of `day`, for `month`. `item` is an upgrade, or a charge."""

    day: str
    month: str
    item: str
    payer: str
    payee: str
    amount: Decimal


class Invoice(NamedTuple):
    number: str
    party: str
    day: str
    due: str


@dataclass
class Debt:
    invoice: str
    # Whether it is late interest, and its month.
    what: tuple[bool, str]
    due: str
    amount: Decimal
    # What each receipt has paid of it.
    paid_by: Counter = field(default_factory=Counter)


class Books:
    """At the close of `day`. `events` are by id, and those of a payout name it as `payout`."""

    def __init__(self, lines, invoices, events, day):
        self.day, self._lines, self._invoices = day, [x for x in lines if x.day <= day], invoices
        self._events = {name: event for name, event in events.items() if event["date"] <= day}
        self.bank, self.held, self.invoiced = Decimal(0), Counter(), Counter()
        # By party: each movement of its cash, as day, receipt's id or None, and amount.
        self.received, self.paid_out = defaultdict(list), defaultdict(list)
        # By item, payer and payee. A refund is below zero.
        self.unpaid = Counter()
        for line in self._lines:
            self.invoiced[line.payer] += line.amount
            self.invoiced[line.payee] -= line.amount
        self._through_the_bank()
        self._along_the_lines()

    def owed(self, party):
        return self.invoiced[party] - total(self.received[party]) + total(self.paid_out[party])

    def owed_by_its_lines(self, party):
        sides = (
            x * ((party == payer) - (party == payee))
            for (_, payer, payee), x in self.unpaid.items()
        )
        return sum(sides) - self.held[party]

    def _of(self, *types):
        return [(name, event) for name, event in self._events.items() if event["type"] in types]

    def _through_the_bank(self):
        moves = [(e["date"], name, 1) for name, e in self._of("PaymentReceived", "PaymentSent")]
        moves += [(e["date"], e["payment"], -1) for _, e in self._of("PaymentReturned")]
        for day, name, sign in moves:
            payment = self._events[name]
            amount, is_receipt = sign * payment["amount"], payment["type"] == "PaymentReceived"
            (self.received if is_receipt else self.paid_out)[payment["party"]].append(
                (day, name, amount)
            )
            self.bank += amount if is_receipt else -amount
            self.held[payment["party"]] += amount if is_receipt else -amount

    def _along_the_lines(self):
        """A payout's payment always counts. A direct one counts as far as it is invoiced."""
        steps = [(x.day, 0, (x.item, x.payer, x.payee), x.amount) for x in self._lines]
        for _, e in self._of("CreditPaid", "ChargePaid"):
            steps.append((e["date"], 2 if "payout" in e else 1, flow_of(e), e["amount"]))
        steps += [(day, 2, flow, -amount) for day, flow, amount in self._taken_back()]
        ahead, direct = Counter(), Counter()
        for day, step, flow, amount in sorted(
            steps, key=lambda one: (*one[:3], one[3] * (-1) ** one[1])
        ):
            _, payer, payee = flow
            counted = 0
            if step == 0:
                self.unpaid[flow] += amount
            elif step == 2:
                self.unpaid[flow] -= amount
                self.held[payer] -= amount
                self.held[payee] += amount
            elif amount > 0:
                ahead[flow] += amount
            else:
                # It goes back as a refund that is due, else from what was paid ahead.
                refund = min(-amount, max(0, -self.unpaid[flow]))
                unused = min(-amount - refund, ahead[flow])
                ahead[flow] -= unused
                counted = amount + unused
            used = min(ahead[flow], max(0, self.unpaid[flow] - counted))
            ahead[flow] -= used
            self.unpaid[flow] -= counted + used
            direct[day, payer, True] += counted + used
            direct[day, payee, False] += counted + used
        for (day, party, is_payer), amount in direct.items():
            side = self.received if is_payer == (amount > 0) else self.paid_out
            side[party] += [(day, None, abs(amount))] if amount else []

    def _taken_back(self):
        for _, returned in self._of("PaymentReturned"):
            sent = self._events[returned["payment"]]
            lines = [e for e in sent.get("lines", ()) if sent["party"] == paid_to(e)]
            whole = sum(abs(e["amount"]) for e in lines)
            shares = pro_rata(min(sent["amount"], whole), [abs(e["amount"]) for e in lines])
            for line, share in zip(lines, shares, strict=True):
                if now := self._events.get(line["id"]):
                    yield (
                        returned["date"],
                        flow_of(now),
                        min(share, abs(now["amount"])).copy_sign(now["amount"]),
                    )

    def overdue(self, party):
        debts = self.debts(party)
        return None if debts is None else sum(debt.amount for debt in debts if debt.due < self.day)

    def debts(self, party):
        """None where a plan, `pay` or a sum paid too much decides it. Table tests hold those."""
        invoices = {
            one.day: one for one in self._invoices if one.party == party and one.day <= self.day
        }
        numbers = {one.number for one in invoices.values()}
        if any(e["invoice"] in numbers for _, e in self._of("PaymentPlanAgreed")) or any(
            e.get("for_month") and "payout" not in e and e.get("payer") == party
            for _, e in self._of("CreditPaid")
        ):
            return None
        debts, spare = [], []
        for day in sorted(
            {*invoices, *(day for day, _, _ in self.received[party] + self.paid_out[party])}
        ):
            if day in invoices:
                spare.append([None, self._bill(party, invoices[day], debts)])
            today = [(name, amount) for when, name, amount in self.received[party] if when == day]
            named = {name: self._events[name].get("invoice") for name, _ in today if name}
            for name, amount in sorted(
                today, key=lambda x: (x[1] < 0, x[0] is not None, not named.get(x[0]))
            ):
                if amount > 0:
                    left = settle([d for d in debts if d.invoice == named.get(name)], amount, name)
                    spare.append([name or "direct", left])
                    continue
                for debt in debts:
                    amount += debt.paid_by[name]
                    debt.amount += debt.paid_by.pop(name, 0)
                if amount + sum(left for source, left in spare if source == name):
                    return None
                spare = [one for one in spare if one[0] != name]
            out = [amount for when, _, amount in self.paid_out[party] if when == day]
            spare += [[None, -amount] for amount in out if amount < 0]
            out = sum(amount for amount in out if amount > 0)
            for one in sorted(spare, key=lambda one: one[0] is not None):
                one[1], out = max(0, one[1] - out), max(0, out - one[1])
            if out:
                return None
            for one in spare:
                one[1] = settle(sorted(debts, key=lambda debt: debt.due), one[1], one[0])
        return debts

    def _bill(self, party, invoice, debts):
        """Add an invoice's debts, and give what is left of its credit. A month cancels itself."""
        sums, credit, own = Counter(), 0, []
        for line in (line for line in self._lines if line.day == invoice.day):
            sign = (party == line.payer) - (party == line.payee)
            sums[line.item == "late interest", line.month] += sign * line.amount
        for what, amount in sorted(sums.items()):
            if amount < 0:
                credit += settle([debt for debt in debts[::-1] if debt.what == what], -amount)
            else:
                own.append(Debt(invoice.number, what, invoice.due, amount))
        debts += own
        return settle(own, credit)


def settle(debts, amount, receipt=None):
    for debt in debts:
        paid = min(debt.amount, amount)
        debt.amount, amount = debt.amount - paid, amount - paid
        debt.paid_by[receipt] += paid
    return amount


def pro_rata(amount, weights):
    """To the cent, by largest remainder."""
    parts = [divmod(amount * 100 * weight, sum(weights)) for weight in weights]
    largest = sorted(range(len(parts)), key=lambda at: -parts[at][1])
    topped = largest[: int(amount * 100 - sum(cents for cents, _ in parts))]
    return [(cents + (at in topped)) / 100 for at, (cents, _) in enumerate(parts)]


def total(movements):
    return sum(amount for _, _, amount in movements)


def flow_of(payment):
    return payment["upgrade"], payment.get("payer") or PROVIDER, payment.get("payee") or PROVIDER


def paid_to(payment):
    return flow_of(payment)[2 if payment["amount"] > 0 else 1]
