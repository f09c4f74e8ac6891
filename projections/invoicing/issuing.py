"""Making each party's invoice out of a close's credit lines and the month's other charges."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from ledger.core.days import ALWAYS, Day, date_of, month_end
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.events.faults import refusing
from ledger.invoicing.aggregates import details_of, issuer_in
from ledger.invoicing.events.close import (
    Cause,
    ChargeLine,
    Details,
    Instalment,
    Invoice,
    InvoicesIssued,
)
from ledger.invoicing.issued import InvoiceHead, heads_in, issues_in
from ledger.invoicing.rules.account import Account
from ledger.invoicing.rules.numbers import invoice_number
from projections.invoicing.causes import NO_CAUSE, Causes, last_stated
from projections.invoicing.charges import (
    Charge,
    Charges,
    changed_charges,
    interest_charges,
)
from projections.invoicing.corrections import Correction, corrections_in
from projections.invoicing.forward.accounts import accounts_in, as_billed, due_after, to_date
from projections.invoicing.forward.books import Books
from projections.invoicing.invoices import Close
from projections.invoicing.saved_standing import ToDate
from projections.invoicing.spellings import speller
from projections.invoicing.viewer import Viewer
from projections.report.options import today

_MOST_CAUSES = 20
_LONGEST_TEXT = 2000


class Issuer:
    """Issues the invoices of some closes, oldest month first. The last takes the corrections."""

    def __init__(self, books: Books, closes: Sequence[Close], charges: Charges) -> None:
        """`charges` are those of the closes' months, and of each numbered month before the last."""
        log, self._saved = books.log, books.saved
        self._log, self._closes, self._unworked = log, closes, charges.unworked
        self._spelt = speller(log)
        self._accounts = accounts_in(books, closes, earning=True)
        self._recent = {head.month: head for head in heads_in(log, self._saved.first)}
        issued = sum(len(head.invoices) for head in self._recent.values())
        self._serials = count(self._saved.invoices + issued + 1)
        self._charges: dict[str, list[Charge]] = defaultdict(list)
        for charge in charges:
            self._charges[charge.which.month].append(charge)
        self._before = dict(self._saved.to_date)
        self._causes: dict[int, Causes] = {}

    def issues(self, named: str, due: Day | None) -> Iterator[InvoicesIssued]:
        """`named` is the month that the desk asked for. Any other is swept up by a catch-up."""
        closing, issued = {close.month: close for close in self._closes}, issues_in(self._log)
        last = self._closes[-1].month
        earlier = [month for month in issued if month < last]
        for month in tracked("Issuing invoices", sorted([*earlier, *closing])):
            day = month_end(month)
            for party, account in self._accounts.items():
                if account.day > day:
                    continue
                account.advance(day, to_invoicing=True)
                self._charges[month] += interest_charges(party, account, month)
            if month in closing:
                lines = self._charges[month] + (self._differences(earlier) if month == last else [])
                when = due or due_after(self._log, today() if month == named else day)
                issue = self._issue(closing[month], lines, when, today() if month == named else day)
                yield issue
                self._note(day, issue.invoices)
            elif month in self._recent:
                self._note(day, self._recent[month].invoices)

    def _note(self, day: Day, invoices: Iterable[Invoice | InvoiceHead]) -> None:
        self._before |= {self._spelt(one.party): to_date(day, one) for one in invoices}

    def _differences(self, months: list[str]) -> list[Charge]:
        now = (charge for month in months for charge in self._charges[month])
        return [
            Charge(which, _corrected(told, was, cents), cents - was)
            for which, told, was, cents in changed_charges(
                self._log, now, months, self._unworked, saved=self._saved
            )
        ]

    def _issue(self, close: Close, charges: list[Charge], due: Day, known: Day) -> InvoicesIssued:
        cents, corrected = Counter[str](), defaultdict[str, set[tuple[str, str]]](set)
        for month, upgrade, payer, payee, amount in close.lines:
            for party, sign in ((self._spelt(payer), 1), (self._spelt(payee), -1)):
                cents[party] += sign * amount
                if month != close.month:
                    corrected[party].add((month, upgrade))
        own: dict[str, list[Charge]] = defaultdict(list)
        for charge in (charge for charge in charges if charge.cents):
            cents[charge.which.party] += charge.cents
            own[charge.which.party].append(charge)
        invoices = []
        for party in sorted(filter(None, cents), key=lambda name: (name.casefold(), name)):
            earlier = [charge for charge in own[party] if charge.which.month != close.month]
            with refusing(InvoicesIssued, Source(f"the invoice of {party} for {close.month}")):
                invoice = self._invoice(party, close.month, cents[party], own[party], due, known)
            causes = tuple(self._causes_of(party, sorted(corrected[party]), earlier))
            invoices.append(invoice.model_copy(update={"causes": causes}))
        issuer = issuer_in(self._log) or Details("")
        return InvoicesIssued(
            month=close.month,
            issued=date_of(today()),
            due=date_of(due),
            issuer_name=issuer.name or None,
            issuer_address=issuer.address,
            issuer_email=issuer.email,
            remittance=issuer.remittance,
            invoices=tuple(invoices),
        )

    def _invoice(
        self, party: str, month: str, cents: int, charges: list[Charge], due: Day, known: Day
    ) -> Invoice:
        account, day = self._accounts[party], month_end(month)
        before = self._before.get(party) or _before_numbers(account, day)
        invoiced_before = account.advance(day, to_invoicing=True).invoiced
        number, lines = invoice_number(next(self._serials)), tuple(map(_line, charges))
        account.add_bill(as_billed(number, day, due, cents, lines))
        account.advance(day)
        later = (cash for cash in account.cash if day < cash.day <= known) if known > day else ()
        received_later = sum(cash.received_cents for cash in later)
        instalments = tuple(_instalments(account))
        deferred = sum(one.amount for one in instalments if one.due.toordinal() > due)
        details = details_of(self._log, party)
        return Invoice(
            number=number,
            party=party,
            legal_name=details.name,
            address=details.address,
            email=details.email,
            amount=dollars(cents),
            charges=lines,
            brought_forward=dollars(
                invoiced_before - before.received_cents + before.paid_out_cents
            ),
            received=dollars(account.received - before.received_cents),
            paid_out=dollars(account.paid_out - before.paid_out_cents),
            received_to_date=dollars(account.received),
            paid_out_to_date=dollars(account.paid_out),
            received_later=dollars(received_later) if received_later > 0 else None,
            deferred=deferred or None,
            instalments=instalments,
        )

    def _causes_of(
        self, party: str, credits: Sequence[tuple[str, str]], charges: Iterable[Charge]
    ) -> Iterator[Cause]:
        found = [(month, self._since(month).of_credit(name, month)) for month, name in credits]
        found += [(c.which.month, self._since(c.which.month).of_charge(c.which)) for c in charges]
        months: dict[Correction | None, set[str]] = defaultdict(set)
        for month, corrections in found:
            for one in corrections[: _MOST_CAUSES + 1]:
                months[one].add(month)
            if not corrections:
                months[None].add(month)
        viewer = Viewer(self._log, party, {name for _, name in credits})
        told: dict[str, set[str]] = defaultdict(set)
        for number, (correction, labels) in enumerate(months.items()):
            if number >= _MOST_CAUSES:
                text = "Other corrections, too many to list."
            else:
                text = (
                    corrections_in(self._log).told(correction, viewer) if correction else NO_CAUSE
                )
            told[text[:_LONGEST_TEXT]] |= labels
        return (Cause(months=tuple(sorted(labels)), text=text) for text, labels in told.items())

    def _since(self, month: str) -> Causes:
        after = last_stated(self._log, month)
        if after not in self._causes:
            self._causes[after] = Causes(self._log, after, month_end(self._closes[-1].month))
        return self._causes[after]


def _before_numbers(account: Account, day: Day) -> ToDate:
    """A party's first numbered invoice carries on from its last unnumbered one, if it had any."""
    last = max((bill.day for bill in account.bills if bill.day < day), default=ALWAYS)
    cash = [one for one in account.cash if one.day <= last]
    return ToDate(last, sum(c.received_cents for c in cash), sum(c.paid_out_cents for c in cash))


def _corrected(description: str, issued_cents: int, now_cents: int) -> str:
    return f"{description}. Invoiced {dollars(issued_cents):,}, now {dollars(now_cents):,}"


def _line(charge: Charge) -> ChargeLine:
    month, _, part, item, code = charge.which
    return ChargeLine(
        month=month,
        part=part,
        item=item or None,
        code=code or None,
        description=charge.in_words,
        amount=dollars(charge.cents),
    )


def _instalments(account: Account) -> Iterator[Instalment]:
    for plan in account.plans:
        for item in (item for item in plan.items if item.cents):
            yield Instalment(
                invoice=plan.invoice,
                number=item.instalment,
                of=len(plan.items),
                due=date_of(item.due),
                amount=dollars(item.cents),
            )
