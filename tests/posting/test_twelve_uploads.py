"""A desk edits one workbook for a year, and the ledger never holds a sum that it did not confirm.

The desk here keeps its own list of what it has confirmed, row by row. It knows which rows it
edited, and answers each question truthfully: amend or skip for an edit, and accept for a new row.
"""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal

import pytest

from gridledger import Refused
from ledger.core.places import place_of
from tests.support.files import save_workbook, standing
from tests.support.portal import Portal, hidden_fields, text_of

PAIRS = [(payer, payee) for payer in "AB" for payee in ("PS1", "PS2")]


@dataclass(frozen=True)
class Payment:
    date: dt.date
    payer: str
    payee: str
    amount: int
    note: str = ""


class Desk:
    def __init__(self, ledger, seed):
        self.ledger, self.random = ledger, random.Random(seed)
        self.browser, self.has_ids = Portal(ledger).browser("desk"), seed % 3 == 0
        # By the row's own number: the workbook, its last upload, the row as the ledger last took
        # it, and what was confirmed.
        self.rows, self.uploaded, self.taken, self.confirmed = {}, {}, {}, {}
        # No two sums are equal, so that the test can tell which event is which row's.
        self.amounts = iter(self.random.sample(range(1, 900), 800))
        self.numbers = iter(range(1000, 9999))
        self.questions = Counter()

    def change_the_workbook(self, month):
        pick = self.random
        known = [number for number in self.rows if self.rows[number] == self.uploaded.get(number)]
        # Two edits of one payer and payee could be told apart only by the desk.
        by_pair = {
            (self.rows[n].payer, self.rows[n].payee): n for n in pick.sample(known, len(known))
        }
        for number in list(by_pair.values())[: pick.choice([0, 1, 2, 3]) if month > 2 else 0]:
            if pick.random() < 0.25:
                del self.rows[number]
            else:
                self.rows[number] = self._edited(self.rows[number])
        for pair in pick.sample(PAIRS, pick.randint(1, 3)):
            day = dt.date(2008, month, pick.randint(12, 16))
            self.rows[next(self.numbers)] = Payment(day, *pair, next(self.amounts))
        if pick.random() < 0.5:
            self.rows = dict(pick.sample(list(self.rows.items()), len(self.rows)))

    def _edited(self, row):
        edits = {
            "amount": next(self.amounts),
            "date": row.date.replace(day=self.random.randint(10, 18)),
            "note": f"checked {self.random.randint(1, 99)}",
        }
        return replace(
            row, **dict(self.random.sample(list(edits.items()), self.random.randint(1, 3)))
        )

    def correct_in_the_portal(self):
        payment = self.confirmed[number := self.random.choice(list(self.confirmed))]
        log = self.ledger.log(type="CreditPaid")
        (event,) = (
            r for r in log if not r.reversed_by and Decimal(r.fields["amount"]) == payment.amount
        )
        self.confirmed[number] = corrected = replace(payment, amount=next(self.amounts))
        form = hidden_fields(self.browser.get("/do/correct", params={"event": event.position}))
        form |= {f"0.{name}": value for name, value in event.fields.items()}
        form |= {"0.amount": corrected.amount, "reason": "The bank's figure"}
        preview = self.browser.post("/do/correct", data=form, follow_redirects=True)
        shown = {name: hidden_fields(preview)[name] for name in ("key", "shown")}
        done = self.browser.post(f"{preview.url.path}/confirm", data=shown, follow_redirects=True)
        assert "Posted 2 events" in text_of(done)

    def upload(self, month):
        head = ["Date", "Project", "Payer", "Payee", "Amount", "Note", "Ref"]
        cells = [
            [row.date, "U1", row.payer, row.payee, row.amount, row.note, number]
            for number, row in self.rows.items()
        ]
        name, options = f"month {month}.xlsx", {"columns": {"id": "Ref"} if self.has_ids else {}}
        save_workbook(name, Payments=[head, *cells])
        try:
            self.ledger.post_files(name, dry_run=True, **options)
            doubts = []
        except Refused as refusal:
            doubts = refusal.faults
        by_line = dict(enumerate(self.rows, 2))
        asked = {by_line[doubt.source.line]: doubt for doubt in doubts}
        edited = {
            n
            for n, row in self.rows.items()
            if row not in (self.uploaded.get(n, row), self.taken.get(n))
        }
        new = self.rows.keys() - self.uploaded.keys()
        assert edited <= asked.keys() <= edited | new
        verbs = {n: self.random.choice(["amend", "amend", "skip"]) for n in edited}
        verbs |= dict.fromkeys(asked.keys() & new, "accept")
        answers = {place_of(asked[number].source): verb for number, verb in verbs.items()}
        self.ledger.post_files(name, answer=answers, **options)

        self.confirmed |= {number: self.rows[number] for number in new}
        for number in (number for number, verb in verbs.items() if verb == "amend"):
            was, now = vars(self.taken[number]), vars(self.rows[number])
            cells = {field: value for field, value in now.items() if was[field] != value}
            self.confirmed[number] = replace(self.confirmed[number], **cells)
        self.taken |= {n: self.rows[n] for n in verbs.keys() | new if verbs.get(n) != "skip"}
        self.uploaded = dict(self.rows)
        self.questions.update(verbs.values())
        assert self.ledger.post_files(name, amend=True, **options).entries == []

    def in_the_ledger(self):
        return Counter(
            Payment(
                dt.date.fromisoformat(e["date"]),
                e["payer"],
                e["payee"],
                Decimal(e["amount"]),
                e.get("note", ""),
            )
            for e in standing(self.ledger, "CreditPaid")
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_ledger_holds_just_what_the_desk_confirmed(market, seed):
    desk = Desk(market, seed)
    for month in range(1, 13):
        desk.change_the_workbook(month)
        desk.upload(month)
        if desk.random.random() < 0.6:
            desk.correct_in_the_portal()
        assert desk.in_the_ledger() == Counter(desk.confirmed.values())
    assert desk.questions["amend"]
    assert {check.result for check in market.verify()} == {"ok"}
