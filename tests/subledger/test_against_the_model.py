"""A desk that errs in every way, with the ledger held to `model` after each step.

A refusal fails the test unless the step expected it. For a long run with new histories:

    GRIDLEDGER_SIMULATION=200 scripts/test tests/subledger/test_against_the_model.py
"""

import datetime as dt
import os
import tempfile
from collections import Counter
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from itertools import count

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from gridledger import Ledger, LedgerError
from ledger.core.days import date_of, month_end
from projections.invoicing.resettlement import resettlement
from projections.subledger.accounts import accounts
from projections.subledger.aging import aging_by_party
from tests.subledger import model
from tests.subledger.desk import LATE_INTEREST, RESETTLEMENT_INTEREST, Desk, service

pytestmark = pytest.mark.slow
LONG = os.environ.get("GRIDLEDGER_SIMULATION")
PARTIES = ["Alder", "Birch", "Bluff", "Mesa"]
SERVICES = [
    service("Alder", 30),
    service("Birch", 10, 2),
    service("Birch", 7, 1, 3, "Yew"),
    service("Mesa", 5, 2, upgrade="Yew"),
]
# These only ask whether the desk means it, and this one does.
SURE = ["look-alike", "seen-before", "no-owner", "withdrawn", "implausible", "date", "twice"]
END = "2026-12-31"
picks = st.integers(0, 1000)
amounts = st.sampled_from(["0.01", "999.99", "5000", "12345.67", "40000"]).map(Decimal)
days_back = st.sampled_from([0, 0, 0, 9, 40, 200])


def pick(items, number):
    items = list(items)
    return items[number % len(items)]


class ErringDesk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.ledger = Ledger(f"{self.folder.name}/ledger.db")
        self.desk, self.ids = Desk(self.ledger), (f"E{number}" for number in count())
        self.lines, self.invoices, self.events, self.payouts = [], [], {}, {}
        # The months whose lines have had a cancellation in them, and what corrections undid of it.
        self.cancelled_in, self.added_back = set(), Counter()
        self.closed, self.day, self.rolled_in, self.late = 0, dt.date(2025, 2, 1), False, False

    def teardown(self):
        flaws = self.desk.flaws()
        self.ledger.close()
        self.folder.cleanup()
        # Rule 9 counts an overpayment by hand as due, and `verify` says so if it is given back.
        assert [flaw for flaw in flaws if "paid by hand" not in flaw] == []

    # What the model is told.

    def books(self, day):
        return model.Books(self.lines, self.invoices, self.events, str(day))

    def of(self, *types):
        return [name for name, event in self.events.items() if event["type"] in types]

    def date(self, back):
        return str(max(self.day - dt.timedelta(back), dt.date(2025, 1, 1)))

    def post(self, type_name, refused=False, **fields):
        event = {"type": type_name, "id": next(self.ids), **fields}
        with self.expecting(refused, event):
            self.ledger.post([event], accept=SURE)
            self.events[event["id"]] = event

    @contextmanager
    def expecting(self, refused, event):
        """So is a plan or a dispute beyond what is unpaid, which the model cannot always tell."""
        debts = []
        if event["type"] in ("PaymentPlanAgreed", "InvoiceDisputed") and not refused:
            others = {name: one for name, one in self.events.items() if name != event["id"]}
            (party,) = (one.party for one in self.invoices if one.number == event["invoice"])
            books = model.Books(self.lines, self.invoices, others, event["date"])
            debts = books.debts(party)
            own = [debt for debt in debts or () if debt.invoice == event["invoice"]]
            unpaid = sum(debt.amount for debt in own if not books.is_held(debt, books.day))
            if event["type"] == "InvoiceDisputed":
                lines = books.contested(event)
                unpaid = min(unpaid, sum(abs(x.amount) for x in lines))
                if not lines:
                    debts, unpaid = [], max(books.at_issue(event), Decimal("0.01"))
            refused = debts is not None and unpaid < event.get("amount", Decimal("0.01"))
        try:
            with pytest.raises(LedgerError) if refused else nullcontext():
                yield
        except LedgerError as error:
            if debts is not None or "is unpaid of" not in str(error):
                raise

    def note(self, entries, **more):
        for entry in entries:
            event = entry.data | {"type": entry.type, "amount": Decimal(entry.data["amount"])}
            self.events[entry.id] = event | more

    def return_of(self, name):
        return next((e for e in self.events.values() if e.get("payment") == name), None)

    # The steps.

    @initialize(
        late=st.booleans(),
        owner=st.sampled_from([None, "Birch", "North Grid"]),
        months=st.integers(1, 6),
        on_corrections=st.booleans(),
    )
    def start(self, late, owner, months, on_corrections):
        if on_corrections:
            self.desk.post(RESETTLEMENT_INTEREST)
        self.on_corrections = on_corrections
        self.desk.post(*SERVICES, *([LATE_INTEREST] if late else []))
        self.late = late
        if owner:
            self.desk.correct("U-Elm", owner=owner)
        for _ in range(months):
            self.close(0)

    @precondition(lambda self: self.closed < 20)
    @rule(wait=st.integers(0, 25))
    def close(self, wait):
        month = f"{2025 + self.closed // 12}-{self.closed % 12 + 1:02}"
        last, self.closed = date_of(month_end(month)), self.closed + 1
        self.day = max(self.day, last + dt.timedelta(1 + wait))
        receipt = self.ledger.close_month(month, due=last + dt.timedelta(20), accept=SURE)
        (closed,), (issued,), added = (
            [entry.data for entry in receipt.entries if entry.type == name]
            for name in ("MonthClosed", "InvoicesIssued", "CreditAdjusted")
        )
        for line in closed["lines"]:
            flow = model.flow_of(line)
            self.lines.append(model.Line(str(last), line["month"], *flow, Decimal(line["amount"])))
        for one in issued["invoices"]:
            self.invoices.append(
                model.Invoice(one["number"], one["party"], str(last), issued["due"])
            )
            for line in (line for line in one.get("charges", ()) if "payer" not in line):
                name = ": ".join(filter(None, (line["part"], line.get("item"))))
                flow = name, one["party"], line.get("payee", model.PROVIDER)
                self.lines.append(
                    model.Line(str(last), line["month"], *flow, Decimal(line["amount"]))
                )
        assert self.ledger.report("resettlement") == []
        self.check_interest(month, [one for one in added if one["arises_from"] == "interest"])
        self.check_bad_debts_follow(month, added)

    def check_interest(self, month, adjustments):
        billed = Counter()
        for one in adjustments:
            billed[one["corrects"], *model.flow_of(one)] += Decimal(one["amount"])
        for line in self.lines if self.on_corrections else ():
            if line.day[:7] == month != line.month and line.item in ("Elm", "Yew"):
                due = model.interest_on_correction(
                    line, self.lines, self.invoices, self.events, self.cancelled_in
                )
                assert due in (None, billed.pop(line[1:5], 0)), line
        assert all(key[0] in self.cancelled_in for key in billed)

    def check_bad_debts_follow(self, month, adjustments):
        """What the closes have added back is within the bad debts that stand, line by line."""
        for one in (one for one in adjustments if one["arises_from"] == "corrected_bad_debt"):
            self.added_back[one["corrects"], *model.flow_of(one)] += Decimal(one["amount"])
        given_up = Counter()
        for debt in map(self.events.get, self.of("BadDebtRecorded")):
            for line in debt["lines"]:
                flow = model.flow_of(line | {"upgrade": line["item"]})
                given_up[line["month"], *flow] += abs(Decimal(line["amount"]))
        assert all(abs(x) <= given_up[key] for key, x in self.added_back.items() if key[2]), month

    @rule(days=st.integers(1, 20))
    def wait(self, days):
        self.day = min(self.day + dt.timedelta(days), dt.date(2026, 11, 30))

    @rule(
        which=picks,
        how=st.sampled_from(["all", "all", "short", "double"]),
        named=st.booleans(),
        back=days_back,
    )
    def receive(self, which, how, named, back):
        invoice = pick(self.invoices[::-1], which % 9)
        owed = max(self.books(self.day).owed(invoice.party), Decimal(100))
        amount = {"all": owed, "short": round(owed / 3, 2), "double": 2 * owed}[how]
        number = {"invoice": invoice.number} if named else {}
        self.post(
            "PaymentReceived", date=self.date(back), party=invoice.party, amount=amount, **number
        )

    @rule(party=st.sampled_from(PARTIES), amount=amounts, back=days_back)
    def send_back(self, party, amount, back):
        refused = not self.is_known(party)
        self.post("PaymentSent", refused, date=self.date(back), party=party, amount=amount)

    @precondition(lambda self: self.of("PaymentReceived", "PaymentSent"))
    @rule(which=picks, back=days_back)
    def bank_returns(self, which, back):
        name, date = pick(self.of("PaymentReceived", "PaymentSent"), which), self.date(back)
        refused = bool(self.return_of(name)) or date < self.events[name]["date"]
        self.post("PaymentReturned", refused, date=date, payment=name)

    @rule(which=picks, amount=amounts, back=days_back)
    def pay_by_hand(self, which, amount, back):
        line = pick([line for line in self.lines if line.item in ("Elm", "Yew")], which)
        flow = {"upgrade": line.item, "payer": line.payer, "payee": line.payee}
        self.post("CreditPaid", date=self.date(back), amount=amount, **flow)

    @rule(payer=st.sampled_from(["Alder", "Birch", "Mesa"]))
    def pay(self, payer):
        receipt = self.ledger.pay(date=self.day, payer=payer, accept=SURE)
        self.note(receipt.entries)

    @rule(back=st.sampled_from([0, 0, 0, 15]))
    def payout(self, back):
        day, standing = (
            self.date(back),
            [d for d, names in self.payouts.values() if names & self.events.keys()],
        )
        if day < max(standing, default="") and day not in standing:
            with pytest.raises(LedgerError, match="There is a payout dated"):
                self.ledger.payout(date=day)
            return
        before, receipt = self.books(day), self.ledger.payout(date=day)
        if receipt.entries:
            self.note_payout(receipt, day)
            self.check_nothing_disputed_was_paid(before, receipt)
        after = self.books(day)
        for party in filter(None, after.held):
            assert after.held[party] >= min(0, before.held[party]), party
        if day >= max(standing, default=""):
            self.check_nothing_more_could_be_paid(after, receipt)
            assert self.ledger.payout(date=day).entries == []

    def note_payout(self, receipt, day):
        made, *payments = receipt.entries
        self.note(payments, payout=receipt.reference)
        charges = [
            {"type": "ChargePaid", "id": next(self.ids), "date": day, "payout": receipt.reference}
            | {"upgrade": paid["charge"], "payer": paid["party"], "payee": paid.get("payee")}
            | {"amount": Decimal(paid["amount"])}
            for paid in made.data.get("charges", ())
        ]
        self.events |= {charge["id"]: charge for charge in charges}
        lines = [
            self.events[entry.id] for entry in payments if entry.type == "CreditPaid"
        ] + charges
        for entry in payments:
            self.events[entry.id]["lines"] = [dict(line) for line in lines]
        parts = {entry.id for entry in payments} or {charge["id"] for charge in charges}
        self.payouts[receipt.reference] = day, parts

    def check_nothing_disputed_was_paid(self, books, receipt):
        """Of the lines that are in dispute whole, and that no other invoice has changed."""
        paid = {
            (entry.data["for_month"], *model.flow_of(entry.data))
            for entry in receipt.entries
            if entry.type == "CreditPaid" and entry.event.amount > 0
        }
        for row in self.ledger.report("disputes", as_of=books.day):
            lines = books.contested({"invoice": row.invoice, "item": row.item})
            if not row.closed and row.disputed == sum(abs(line.amount) for line in lines):
                alone = (x for x in lines if sum(y[1:5] == x[1:5] for y in self.lines) == 1)
                is_netted = any(x.amount < 0 for x in self.lines) or self.of("PaymentReturned")
                assert is_netted or paid.isdisjoint(line[1:5] for line in alone)

    def check_nothing_more_could_be_paid(self, books, receipt):
        """Cash stays held only if it is a party's own, or later events or a plan hold it back."""
        is_plain = not (self.of("PaymentPlanAgreed", "InvoiceDisputed") or receipt.warnings)
        is_latest = all(event["date"] <= books.day for event in self.events.values())
        if is_plain and is_latest and all(line.day <= books.day for line in self.lines):
            overpaid = {
                row.party: row.overpaid for row in self.ledger.report("accounts", as_of=books.day)
            }
            for party in filter(None, books.held):
                assert books.held[party] <= overpaid.get(party, 0), party

    @precondition(lambda self: self.payouts)
    @rule(which=picks)
    def reverse_payout(self, which):
        reference = pick(self.payouts, which)
        own = [name for name, event in self.events.items() if event.get("payout") == reference]
        if own:
            self.reverse(reference, own)

    @precondition(lambda self: self.events)
    @rule(which=picks)
    def reverse_one(self, which):
        name = pick(self.events, which)
        if self.events[name]["type"] != "ChargePaid":
            self.reverse(name, [name])

    def reverse(self, reference, names):
        closed = {self.events[name]["dispute"] for name in self.of("DisputeClosed")}
        if any(map(self.return_of, names)) or closed.intersection(names):
            with pytest.raises(LedgerError, match=r"PaymentReturned|DisputeClosed"):
                self.desk.reverse(reference)
            return
        self.desk.reverse(reference)
        for name in names:
            del self.events[name]
        for payout, (_, parts) in self.payouts.items():
            if not parts & self.events.keys():
                self.events = {n: e for n, e in self.events.items() if e.get("payout") != payout}

    @precondition(lambda self: self.events)
    @rule(which=picks, field=picks, amount=amounts, party=st.sampled_from(PARTIES), back=days_back)
    def correct_cash(self, which, field, amount, party, back):
        name = pick(self.events, which)
        event = self.events[name]
        values = {
            "note": next(self.ids),
            "date": self.date(back),
            "amount": amount,
            "instalments": 7,
        }
        values |= {"party": party, "payee": party, "payer": party}
        values |= {
            "upgrade": pick(["Elm", "Yew"], field // 9),
            "invoice": pick(self.invoices, which).number,
        }
        field = pick([key for key in values if key == "note" or key in event], field)
        new = event | {field: values[field]}
        if event["type"] in ("ChargePaid", "BadDebtRecorded") or new == event:
            return
        if event["type"] in (
            "InvoiceDisputed",
            "DisputeClosed",
            "CreditAdjusted",
        ) and field not in ("note", "amount"):
            return
        if (
            event["type"] == "CreditPaid"
            and event["amount"] < 0
            and "payout" not in event
            and field != "note"
        ):
            return
        with self.expecting(self.is_wrong(name, new), new):
            self.ledger.correct(name, {field: str(new[field])}, reason="It was wrong", accept=SURE)
            self.events[name] = new

    def is_wrong(self, name, event):
        """Whether the ledger must refuse this in the place of the event with that name."""
        returned, payment = self.return_of(name), self.events.get(event.get("payment"))
        invoice = next((one for one in self.invoices if one.number == event.get("invoice")), None)
        parties = [event[field] for field in ("party", "payer", "payee") if event.get(field)]
        if event["type"] in ("InvoiceDisputed", "DisputeClosed"):
            return False
        if event["type"] == "PaymentPlanAgreed":
            others = (self.events[other] for other in self.of("PaymentPlanAgreed") if other != name)
            own = [line for line in self.lines if line.day == invoice.day]
            asks = sum(
                x.amount * ((invoice.party == x.payer) - (invoice.party == x.payee)) for x in own
            )
            return (
                asks <= 0
                or event["date"] < invoice.day
                or any(e["invoice"] == invoice.number for e in others)
            )
        return bool(
            (returned and returned["date"] < event["date"])
            or (payment and event["date"] < payment["date"])
            or (invoice and invoice.party != event["party"])
            or len(set(parties)) < len(parties)
            or not all(map(self.is_known, parties))
        )

    def is_known(self, party):
        named = self.ledger.log(party=party)
        introduced = (
            row.type in ("ServiceCommenced", "UpgradeFunded") and not row.reversed_by
            for row in named
        )
        return any(one.party == party for one in self.invoices) or any(introduced)

    @rule(
        which=picks, field=picks, mw=st.integers(1, 40), party=st.sampled_from(["Alder", "Cedar"])
    )
    def correct_service(self, which, field, mw, party):
        name = pick(SERVICES, which)["id"]
        changes = [{"impact_mw": str(mw)}, {"date": f"2025-02-{mw % 28 + 1:02}"}]
        changes += [{"customer": party}] if name == "Alder-Elm" else []
        self.correct_terms(name, pick(changes, field))

    @rule(field=picks, party=st.sampled_from(["Bluff", "Dune"]), amount=st.integers(5, 7))
    def correct_funding(self, field, party, amount):
        changes = {"sponsor": party}, {"amount": f"{amount}000000"}, {"annual_rr": f"{amount}00000"}
        self.correct_terms("U-Yew", pick(changes, field))

    def correct_terms(self, name, changes):
        """Only a party that has cash, and has never had an invoice, cannot be corrected away."""
        named = {e.get(key) for e in self.events.values() for key in ("party", "payer", "payee")}
        try:
            self.ledger.correct(
                name, changes | {"note": next(self.ids)}, reason="Wrong", accept=SURE
            )
        except LedgerError as error:
            never_invoiced = named - {one.party for one in self.invoices}
            if not any(f"There is no party '{party}'" in str(error) for party in never_invoiced):
                raise

    @precondition(lambda self: not self.rolled_in)
    @rule(back=days_back)
    def roll_in(self, back):
        self.rolled_in = True
        self.desk.post(
            {"type": "RollIn", "date": max(self.date(back), "2025-01-20"), "upgrade": "Elm"}
        )

    @rule(which=picks, instalments=st.integers(1, 4), back=days_back)
    def agree_plan(self, which, instalments, back):
        plan = {"date": self.date(back), "invoice": pick(self.invoices, which).number}
        refused = self.is_wrong("", plan | {"type": "PaymentPlanAgreed"})
        self.post("PaymentPlanAgreed", refused, instalments=instalments, **plan)

    @rule(which=picks, by_item=st.booleans(), amount=st.none() | amounts, back=days_back)
    def dispute(self, which, by_item, amount, back):
        invoice, date = pick(self.invoices[::-1], which % 9), self.date(back)
        if any(self.events[e]["invoice"] == invoice.number for e in self.of("InvoiceDisputed")):
            return
        own = (x for x in self.lines if x.day == invoice.day and model.side_of(invoice.party, x))
        items = [line.item for line in own if by_item and line.item in ("Elm", "Yew")]
        fields = {"item": pick(items, which)} if items else {}
        fields |= {"amount": amount} if amount else {}
        named = {"date": date, "invoice": invoice.number, "reason": "Contested"}
        self.post("InvoiceDisputed", date < invoice.day, **named | fields)

    @precondition(lambda self: self.of("InvoiceDisputed"))
    @rule(which=picks, back=days_back)
    def close_dispute(self, which, back):
        name, date = pick(self.of("InvoiceDisputed"), which), self.date(back)
        is_closed = any(self.events[e]["dispute"] == name for e in self.of("DisputeClosed"))
        refused = is_closed or date < self.events[name]["date"]
        self.post("DisputeClosed", refused, date=date, dispute=name, outcome="Over")

    @rule(which=picks, amount=amounts, sign=st.sampled_from([1, -1]), back=days_back)
    def adjust(self, which, amount, sign, back):
        line = pick([x for x in self.lines if x.item in ("Elm", "Yew") and x.payer], which)
        flow = {"upgrade": line.item, "payer": line.payer, "payee": line.payee}
        self.cancelled_in.update([self.date(back)[:7]] if self.of("InvoiceDisputed") else [])
        self.post(
            "CreditAdjusted", date=self.date(back), amount=sign * amount, reason="An order", **flow
        )

    @rule(
        which=picks,
        borne_by=st.sampled_from(["payees", "provider"]),
        amount=st.none() | amounts,
        back=days_back,
    )
    def bad_debt(self, which, borne_by, amount, back):
        party, date = pick(self.invoices[::-1], which % 9).party, self.date(back)
        then, still = (self.books(day).debts(party) for day in (date, END))
        unpaid = None
        if then is not None and still is not None:
            sums = Counter(), Counter()
            for debts, counted in zip((then, still), sums, strict=True):
                for debt in debts:
                    counted[debt.invoice, debt.what] += debt.amount
            unpaid = (sums[0] & sums[1]).total()
        options = {"borne_by": borne_by, "amount": amount, "reason": "Bankrupt", "accept": SURE}
        try:
            receipt = self.ledger.bad_debt(party, date=date, **options)
        except LedgerError as error:
            is_too_much = unpaid is None or unpaid < (amount or Decimal("0.01"))
            if is_too_much and "is unpaid" in str(error):
                return
            raise
        recorded = receipt.entries[0].data
        total = Decimal(recorded["amount"])
        self.cancelled_in.add(recorded["month"])
        assert unpaid is None or total == (amount or unpaid) <= unpaid
        assert sum(row.amount for row in receipt.lines) == total
        self.events[receipt.reference] = recorded | {"type": "BadDebtRecorded", "amount": total}

    # What holds after each.

    @invariant()
    def the_ledger_has_the_models_figures(self):
        for day in (self.day, self.date(45), END):
            books = self.books(day)
            rows = {row.party: row for row in self.ledger.report("accounts", as_of=day)}
            aged = {row.party: row for row in self.ledger.report("aging by-party", as_of=day)}
            assert rows.keys() >= {party for party in books.invoiced if party and books.owed(party)}
            for party, row in rows.items():
                cash = model.total(books.received[party]), model.total(books.paid_out[party])
                assert row[1:5] == (books.invoiced[party], *cash, books.owed(party)), (party, day)
                assert row.owed == books.owed_by_its_lines(party), (party, day)
                assert books.overdue(party) in (None, row.overdue), (party, day)
                assert min(row[5:]) >= 0, (party, day)
                if not books.may_have_conceded(party):
                    assert row.to_cancel == books.to_cancel(party), (party, day)
                own = aged.get(party)
                shown = (own.cash_held, own.owed, own.overdue) if own else (0, 0, 0)
                assert shown == (books.held[party], row.owed, row.overdue), (party, day)
        rows = [
            row
            for row in self.ledger.report("trial-balance", as_of=END)
            if row.account == "Assets:Bank"
        ]
        assert sum(row.debit - row.credit for row in rows) == books.bank

    @invariant()
    def the_snapshot_changes_no_figure(self):
        for report in (accounts, aging_by_party, resettlement):
            cached, full = (self.ledger.view(cache=cache) for cache in ("use", "off"))
            assert report(cached, as_of=self.day) == report(full, as_of=self.day)


def test_every_step_in_one_history():
    """A short run of Hypothesis may never reach a step that needs several others before it."""
    desk, amount = ErringDesk(), Decimal("999.99")
    steps = [
        (desk.start, True, "North Grid", 3, True),
        *((desk.receive, which, "all", which % 2, 9) for which in range(4)),
        (desk.receive, 3, "short", True, 40),
        (desk.bank_returns, 4, 0),
        (desk.payout, 0),
        (desk.wait, 5),
        (desk.bank_returns, 5, 0),
        (desk.bank_returns, 3, 0),
        (desk.correct_cash, 2, 2, amount, "Birch", 0),
        (desk.agree_plan, 1, 2, 0),
        (desk.pay_by_hand, 0, amount, 0),
        (desk.correct_service, 0, 0, 12, "Alder"),
        (desk.correct_funding, 1, "Dune", 6),
        (desk.roll_in, 0),
        (desk.close, 3),
        (desk.pay, "Alder"),
        (desk.send_back, "Mesa", amount, 0),
        (desk.payout, 0),
        (desk.reverse_payout, 1),
        (desk.reverse_one, 0),
        (desk.dispute, 1, False, amount, 0),
        (desk.adjust, 0, amount, -1, 0),
        (desk.bad_debt, 3, "payees", amount, 0),
        (desk.bad_debt, 0, "provider", None, 0),
        (desk.payout, 0),
        (desk.close_dispute, 0, 0),
        (desk.close, 3),
    ]
    for step, *arguments in steps:
        step(*arguments)
        desk.the_ledger_has_the_models_figures()
        desk.the_snapshot_changes_no_figure()
    assert len(desk.of("PaymentReturned")) == 3
    troubles = desk.of("DisputeClosed", "InvoiceDisputed", "CreditAdjusted", "BadDebtRecorded")
    assert len(troubles) == 5
    for name in reversed(troubles):
        desk.reverse(name, [name])
        desk.the_ledger_has_the_models_figures()
    desk.teardown()


TestErringDesk = ErringDesk.TestCase
TestErringDesk.settings = settings(
    max_examples=int(LONG or 8),
    stateful_step_count=40 if LONG else 25,
    derandomize=not LONG,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
