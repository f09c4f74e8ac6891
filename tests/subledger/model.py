"""The cash, worked out again in the plainest way. It imports nothing from the product.

It is given the invoices' lines, which the crediting tests hold, and the events in force, as dicts.
For any day it goes through everything from the start. Amounts are Decimals, and days are ISO text.
"""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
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
    # The id of the last dispute that took it in.
    dispute: str | None = None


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
        if debts is None:
            return None
        return sum(d.amount for d in debts if d.due < self.day and not self.is_held(d, self.day))

    def is_held(self, debt, day, before_its_close=False):
        """A dispute ends with the close of its last day."""
        ends = [e["date"] for _, e in self._of("DisputeClosed") if e["dispute"] == debt.dispute]
        return bool(debt.dispute) and all(
            day < end or (before_its_close and day == end) for end in ends
        )

    def contested(self, dispute):
        """The lines of a dispute that its party owes. A credit note has none."""
        (invoice,) = (one for one in self._invoices if one.number == dispute["invoice"])
        own = [(x, side_of(invoice.party, x)) for x in self._lines if x.day == invoice.day]
        if sum(amount for _, amount in own) <= 0:
            return []
        return [x for x, amount in own if amount > 0 and dispute.get("item") in (None, x.item)]

    def at_issue(self, dispute):
        """What a payee's dispute can be about, at most."""
        (invoice,) = (one for one in self._invoices if one.number == dispute["invoice"])
        own = (x for x in self._lines if x.day == invoice.day)
        named = (x for x in own if dispute.get("item") in (None, x.item, x.item.partition(": ")[2]))
        return abs(sum(side_of(invoice.party, x) for x in named))

    def to_cancel(self, party):
        billed = {one.day[:7] for one in self._invoices if one.day <= self.day}
        return sum(e["amount"] for e in self._bad_debts(party) if e["month"] not in billed)

    def _bad_debts(self, party):
        return [e for _, e in self._of("BadDebtRecorded") if e["party"] == party]

    def may_have_conceded(self, party):
        numbers = {one.number for one in self._invoices if one.party == party}
        return any(
            flow_of(adjusted) == line[2:5] and adjusted["date"] >= dispute["date"]
            for _, dispute in self._of("InvoiceDisputed")
            if dispute["invoice"] in numbers
            for line in self.contested(dispute)
            for _, adjusted in self._of("CreditAdjusted")
        )

    def _dispute(self, name, dispute, debts):
        lines = self.contested(dispute)
        left = dispute.get("amount") or sum(abs(line.amount) for line in lines)
        months = {what_of(line) for line in lines}
        own = [d for d in debts if lines and d.invoice == dispute["invoice"]]
        for debt in sorted(own, key=lambda debt: debt.what not in months):
            part = min(left, debt.amount)
            debt.amount, left = debt.amount - part, left - part
            debts.append(Debt(debt.invoice, debt.what, debt.due, part, dispute=name))

    def _cancel(self, bad_debt, debts, spare):
        for part in bad_debt["invoices"]:
            what = part["kind"] == "late interest", part.get("month")
            same = [debt for debt in debts if debt.what == what]
            same.sort(key=lambda d: (d.invoice != part.get("invoice"), d.dispute is not None))
            spare.append([None, settle(same, Decimal(part["amount"]))])

    def debts(self, party):
        """None where a plan, `pay`, a sum paid too much or an adjustment in a dispute decides it.

        Table tests hold those.
        """
        invoices = {
            one.day: one for one in self._invoices if one.party == party and one.day <= self.day
        }
        numbers = {one.number for one in invoices.values()}
        if any(e["invoice"] in numbers for _, e in self._of("PaymentPlanAgreed")) or any(
            e.get("for_month") and "payout" not in e and e.get("payer") == party
            for _, e in self._of("CreditPaid")
        ):
            return None
        if self.may_have_conceded(party):
            return None
        debts, spare, bad_debts = [], [], self._bad_debts(party)
        disputes = [(name, e) for name, e in self._of("InvoiceDisputed") if e["invoice"] in numbers]
        days = {*invoices, *(day for day, _, _ in self.received[party] + self.paid_out[party])}
        days |= {
            e["date"] for _, e in self._of("InvoiceDisputed", "DisputeClosed", "BadDebtRecorded")
        }

        def apply_what_is_spare(day, before_its_close):
            def is_held(debt):
                return self.is_held(debt, day, before_its_close)

            for one in spare:
                payable = (debt for debt in debts if one[0] or not is_held(debt))
                one[1] = settle(sorted(payable, key=lambda d: (is_held(d), d.due)), one[1], one[0])

        for day in sorted(days):
            new = [e for e in bad_debts if e["date"] == day]
            billed_today = [e for e in new if day == last_day_of(e["month"])]
            for bad_debt in billed_today:
                self._cancel(bad_debt, debts, spare)
            if day in invoices:
                spare.append([None, self._bill(party, invoices[day], debts)])
            today = [(name, amount) for when, name, amount in self.received[party] if when == day]
            named = {name: self._events[name].get("invoice") for name, _ in today if name}
            for name, amount in sorted(
                today, key=lambda x: (x[1] < 0, x[0] is not None, not named.get(x[0]))
            ):
                if amount > 0:
                    own = [debt for debt in debts if debt.invoice == named.get(name)]
                    own.sort(key=lambda debt: self.is_held(debt, day, True))
                    left = settle(own, amount, name)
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
            apply_what_is_spare(day, True)
            for name, dispute in (one for one in disputes if one[1]["date"] == day):
                self._dispute(name, dispute, debts)
            for bad_debt in (e for e in new if e not in billed_today):
                self._cancel(bad_debt, debts, spare)
            apply_what_is_spare(day, False)
        return debts

    def _bill(self, party, invoice, debts):
        """Add an invoice's debts, and give what is left of its credit. A month cancels itself."""
        sums, credit, own = Counter(), 0, []
        for line in (line for line in self._lines if line.day == invoice.day):
            sums[what_of(line)] += side_of(party, line)
        # A bad debt has cancelled its own months already.
        for bad_debt in (e for e in self._bad_debts(party) if e["month"] == invoice.day[:7]):
            sums[False, bad_debt["month"]] += bad_debt["amount"]
        for what, amount in sorted(sums.items()):
            if amount < 0:
                same = [debt for debt in debts if debt.what == what]
                same.sort(key=lambda debt: (bool(debt.dispute), debt.invoice), reverse=True)
                credit += settle(same, -amount)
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


def side_of(party, line):
    return line.amount * ((party == line.payer) - (party == line.payee))


def what_of(line):
    return line.item == "late interest", line.month


def last_day_of(month):
    later = dt.date.fromisoformat(f"{month}-28") + dt.timedelta(4)
    return str(later - dt.timedelta(later.day))


def interest(amount, since, day):
    """At 0.02% a day, compounded at each quarter's close."""
    owed, accrued, today = amount, 0, dt.date.fromisoformat(since)
    while str(today) < day:
        today += dt.timedelta(1)
        accrued += owed * Decimal("0.0002")
        if str(today) == day or (today.month % 3 == 0 and (today + dt.timedelta(1)).day == 1):
            owed, accrued = owed + accrued.quantize(Decimal("0.01"), ROUND_HALF_UP), 0
    return owed - amount


def interest_on_correction(correction, lines, invoices, events, cancelled_in):
    """None where table tests decide it.

    That is a month whose lines have a cancellation in them, a correction that undoes another, and
    an overcharge that anything but a plain payout has touched.
    """
    earlier = (x for x in lines if x[1:5] == correction[1:5] and x.month < x.day[:7])
    undoes = correction.amount * sum(x.amount for x in earlier if x.day < correction.day) < 0
    if undoes or correction.month in cancelled_in:
        return None
    if correction.amount > 0:
        due = next(one.due for one in invoices if one.day[:7] == correction.month)
        return interest(correction.amount, due, correction.day)
    flow = correction[2:5]
    paid = [e for e in events.values() if e["type"] == "CreditPaid" and flow_of(e) == flow]
    has_return = any(
        e["type"] == "PaymentReturned" and "lines" in events[e["payment"]] for e in events.values()
    )
    if has_return or any("payout" not in e or e["amount"] < 0 for e in paid):
        return None
    now = sum(x.amount for x in lines if x[1:5] == correction[1:5])
    was, so_far, earned = now - correction.amount, 0, 0
    own = sorted((e["date"], e["amount"]) for e in paid if e["for_month"] == correction.month)
    for day, amount in own:
        excess = min(so_far + amount, was) - max(so_far, now)
        so_far, earned = (
            so_far + amount,
            earned + interest(max(excess, Decimal(0)), day, correction.day),
        )
    return -earned


def total(movements):
    return sum(amount for _, _, amount in movements)


def flow_of(payment):
    return payment["upgrade"], payment.get("payer") or PROVIDER, payment.get("payee") or PROVIDER


def paid_to(payment):
    return flow_of(payment)[2 if payment["amount"] > 0 else 1]
