"""An invented desk in 2025. Mesa sponsors Elm and Bluff sponsors Yew, each for 6,000,000.

A network service pays 1,000 a month for each MW. Interest is 7.3%, which is 0.02% a day. Each
invoice is due on the 20th of the next month. Days are written as "02-10".
"""

import io
from decimal import Decimal

from pypdf import PdfReader

from ledger.core.days import date_of, month_end
from tests.support.events import funded, network, rates

TERMS = {"date": "2024-12-31", "amount": "6000000", "in_service": "2025-01-01"}
SETUP = [
    *rates("7.3", 2025),
    *rates("7.3", 2026),
    funded(id="U-Elm", upgrade="Elm", sponsor="Mesa", **TERMS),
    funded(id="U-Yew", upgrade="Yew", sponsor="Bluff", **TERMS),
]
LATE_INTEREST = {"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}
RESETTLEMENT_INTEREST = LATE_INTEREST | {"reading": "resettlement_interest"}


def service(customer, mw, first=1, last=None, upgrade="Elm"):
    """From the first day of one month, through the last day of another. Its id is its name."""
    name, impacts = f"{customer}-{upgrade}", [{"upgrade": upgrade, "impact_mw": str(mw)}]
    ends = {"end": str(date_of(month_end(f"2025-{last:02}")))} if last else {}
    dated = {"date": f"2025-{first:02}-01", **ends}
    return network(customer, id=name, service=name, impacts=impacts, **dated)


class Desk:
    def __init__(self, ledger):
        self.ledger = ledger
        ledger.post(SETUP)

    def post(self, *events, **options):
        return self.ledger.post(list(events), **options)

    def event(self, type_name, day, **fields):
        return self.post({"type": type_name, "date": f"2025-{day}", **fields})

    def close(self, month, **options):
        due = {"due": f"2025-{month + 1:02}-20"} | options
        return self.ledger.close_month(f"2025-{month:02}", **due)

    def receive(self, party, amount, day, **fields):
        return self.event("PaymentReceived", day, party=party, amount=str(amount), **fields)

    def paid_by_hand(self, amount, day, payer="Alder", payee="Mesa", **fields):
        terms = {"upgrade": "Elm", "payer": payer, "payee": payee, "amount": str(amount)}
        return self.event("CreditPaid", day, **terms | fields)

    def pay(self, day, **options):
        return self.ledger.pay(date=f"2025-{day}", **options)

    def payout(self, day):
        """The sums to send, by party."""
        return {row.party: row.amount for row in self.ledger.payout(date=f"2025-{day}").lines}

    def plan(self, party, month, day, instalments):
        number = self.invoice(party, month).number
        self.event("PaymentPlanAgreed", day, invoice=number, instalments=instalments)

    def correct(self, what, **changes):
        return self.ledger.correct(what, changes, reason="It was wrong")

    def reverse(self, *what):
        return self.ledger.reverse(*what, reason="It was never so")

    def january_paid(self):
        """Alder has 30 MW for January alone, and pays. The payout's sum has the id ending in /2."""
        self.post(service("Alder", 30, last=1))
        self.close(1)
        self.receive("Alder", 30000, "02-10", id="WIRE")
        assert self.payout("02-21") == {"Mesa": 30000}

    def report(self, name, day, **options):
        return self.ledger.report(name, as_of=f"2025-{day}", **options)

    def account(self, party, day, fields="owed overdue"):
        (row,) = self.report("accounts", day, party=party)
        return tuple(getattr(row, name) for name in fields.split())

    def balance(self, party, day):
        (row,) = self.report("balances", day, party=party)
        return row

    def bank(self, day):
        rows = (row for row in self.report("trial-balance", day) if row.account == "Assets:Bank")
        return sum((row.debit - row.credit for row in rows), Decimal(0))

    def invoice(self, party, month):
        (row,) = self.ledger.report("invoices register", party=party, month=f"2025-{month:02}")
        return row

    def lines(self, party, month, part):
        rows = self.ledger.report("invoice", party=party, month=f"2025-{month:02}")
        return [row for row in rows if row.part == part]

    def page_one(self, party, month):
        """The text of an invoice's PDF, on one line."""
        pdf = self.ledger.invoice_file(party, "pdf", month=f"2025-{month:02}").content
        return " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())

    def statement(self, party, day):
        """The text of each page of its PDF."""
        pdf = self.ledger.statement_file(party, "pdf", to=f"2025-{day}").content
        return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]

    def flaws(self):
        return [check.detail for check in self.ledger.verify() if check.result != "ok"]
