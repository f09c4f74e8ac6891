"""Making each party's invoice out of a close's credit lines and the month's other charges.

The invoices are issued a month at a time, and each goes into its party's account before the next
month's interest is worked out. The last month of a catch-up takes the corrections.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ledger.core.days import Day, date_of, month_end, month_named, month_of
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.events.faults import refusing
from ledger.invoicing.aggregates import details_of, issuer_in
from ledger.subledger.cancellations import cancellations_in
from ledger.subledger.events.close import INVOICES, ChargeLine, Details, Invoice, InvoicesIssued
from ledger.subledger.issued import closed_months, issues_in, next_numbers
from ledger.subledger.rules.entries import Bill, Kind, Owing, kind_of_part
from ledger.subledger.rules.lines import PROVIDER
from ledger.subledger.rules.replay import AccountReplay
from projections.corrections.invoice_causes import InvoiceCauses
from projections.corrections.notices import Period, notices
from projections.crediting.account_ends import account_ends
from projections.invoicing.amount_due import InvoicedAccount
from projections.invoicing.interest import interest_charges
from projections.report.options import today
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.settlement.tariffs import Charge, MonthsCharges
from projections.subledger.differences import ChargeComparison, ChargeDifference
from projections.subledger.entries import interest_terms
from projections.subledger.subledger import Subledger
from projections.subledger.window import Close


@dataclass
class _Lines:
    """One party's. `corrected` has the month and the upgrade of each correction of a credit."""

    parts: Counter[Owing] = field(default_factory=Counter)
    corrected: set[tuple[str, str]] = field(default_factory=set)
    charges: list[Charge] = field(default_factory=list)
    account_ends: list[str] = field(default_factory=list)

    def add(self, charge: Charge) -> None:
        self.parts[Owing(charge.key.month, kind_of_part(charge.key.part))] += charge.cents
        self.charges.append(charge)


class Issuer:
    """`charges` are those of the months to close, and `earlier` those of the months closed."""

    def __init__(
        self,
        subledger: Subledger,
        closes: Sequence[Close],
        charges: Mapping[str, MonthsCharges],
        earlier: ChargeComparison,
        due: Day,
    ) -> None:
        log = self._log = subledger.log
        self._closes, self._charges, self._earlier, self._due = closes, charges, earlier, due
        self._numbered = [month for month in issues_in(log) if month < closes[-1].month]
        self._latest = max([closes[-1].month, *closed_months(log)])
        self._causes = InvoiceCauses(log, month_end(closes[-1].month))
        self._last_close = max(log.first_positions(INVOICES).values(), default=0)
        market = Market(log, date_of(month_end(closes[-1].month)))
        months = {close.month for close in closes}
        ends = account_ends(market, month_named(closes[0].month).first)
        self.account_ends = [end for end in ends if month_of(end.day).label in months]
        self._numbers = next_numbers(log)
        self._last_lines = self._lines(closes[-1], self._differences(of_interest=False))
        # A bill that is cancelled takes its late interest back, in this same close.
        day, terms = month_end(closes[-1].month), interest_terms(log)
        bills = {party: Bill(day, None, due, own.parts) for party, own in self._last_lines.items()}
        replays = subledger.replays(expecting=bills).items()
        self._accounts = defaultdict(
            lambda: InvoicedAccount(AccountReplay(terms=terms), today()),
            {party: InvoicedAccount(replay, today()) for party, replay in replays},
        )

    def issues(self) -> Iterator[InvoicesIssued]:
        for close in tracked("Issuing invoices", self._closes):
            is_last = close is self._closes[-1]
            lines_by_party = self._last_lines if is_last else self._lines(close, ())
            self._add_interest(close, lines_by_party)
            for party in self._told_of_a_cancellation(close.month):
                # A cancellation may come to just its month's lines, and leave it none.
                lines_by_party.setdefault(party, _Lines())
            yield self._issue(close.month, lines_by_party)

    def _lines(self, close: Close, differences: Iterable[Charge]) -> dict[str, _Lines]:
        spelt, credits = speller(self._log), Counter[tuple[str, str]]()
        by_party: dict[str, _Lines] = defaultdict(_Lines)
        for month, upgrade, payer, payee, cents in close.lines:
            credits[payer, month] += cents
            credits[payee, month] -= cents
            if month != close.month:
                by_party[spelt(payer)].corrected.add((month, upgrade))
                by_party[spelt(payee)].corrected.add((month, upgrade))
        for (party, month), cents in credits.items():
            by_party[spelt(party)].parts[Owing(month)] += cents
        for charge in (*self._charges[close.month].charges, *differences):
            if charge.cents:
                by_party[charge.key.party].add(charge)
        # A party is told that its account has ended, even if it has no line.
        for end in self.account_ends:
            if month_of(end.day).label == close.month:
                by_party[spelt(end.party)].account_ends.append(end.text)
        by_party.pop(PROVIDER, None)
        return by_party

    def _differences(self, *, of_interest: bool) -> Iterator[Charge]:
        for row in self._earlier.differing(self._numbered):
            if (kind_of_part(row.key.part) is not Kind.PRINCIPAL) == of_interest:
                yield _correction(row)

    def _add_interest(self, close: Close, by_party: dict[str, _Lines]) -> None:
        is_last = close is self._closes[-1]
        for party, invoiced in self._accounts.items():
            invoiced.replay.up_to_invoicing(month_end(close.month))
            for charge in interest_charges(self._log, party, invoiced.replay, [close.month]):
                by_party[party].add(charge)
            if is_last:
                self._earlier.add_due(
                    interest_charges(self._log, party, invoiced.replay, self._numbered)
                )
            if close.month == self._latest and invoiced.was_paid_too_much():
                # It must be asked for that, even if it has no line.
                by_party.setdefault(party, _Lines())
        for charge in self._differences(of_interest=True) if is_last else ():
            by_party[charge.key.party].add(charge)

    def _issue(self, month: str, by_party: Mapping[str, _Lines]) -> InvoicesIssued:
        invoices: list[Invoice] = []
        for party in sorted(by_party, key=lambda name: (name.casefold(), name)):
            with refusing(InvoicesIssued, Source(f"the invoice of {party} for {month}")):
                invoices.append(self._invoice(party, month, by_party[party]))
        period = self._period(month)
        issuer = issuer_in(self._log) or Details("")
        return InvoicesIssued(
            month=month,
            issued=date_of(today()),
            due=date_of(self._due),
            issuer_name=issuer.name or None,
            issuer_address=issuer.address,
            issuer_email=issuer.email,
            remittance=issuer.remittance,
            invoices=tuple(self._with_notices(invoice, period) for invoice in invoices),
        )

    def _invoice(self, party: str, month: str, lines: _Lines) -> Invoice:
        account, details = self._accounts[party], details_of(self._log, party)
        bill = Bill(month_end(month), next(self._numbers), self._due, lines.parts)
        figures = account.issue(bill, is_latest=month == self._latest)
        # This very invoice may have cancelled some of an instalment's principal.
        reworded = {c.key: c for c in interest_charges(self._log, party, account.replay, [month])}
        earlier = [charge.key for charge in lines.charges if charge.key.month != month]
        return Invoice(
            number=str(bill.number),
            party=party,
            legal_name=details.name,
            address=details.address,
            email=details.email,
            amount=dollars(bill.cents),
            charges=tuple(_line(reworded.get(charge.key, charge)) for charge in lines.charges),
            causes=self._causes.of(party, sorted(lines.corrected), earlier),
            notices=tuple(lines.account_ends),
            **figures._asdict(),
        )

    def _with_notices(self, invoice: Invoice, period: Period) -> Invoice:
        """A payee's depend on its payers' invoices, so they are added last."""
        if not (told := notices(self._log, invoice.party, period)):
            return invoice
        return invoice.model_copy(update={"notices": (*invoice.notices, *told)})

    def _told_of_a_cancellation(self, month: str) -> set[str]:
        billed = [one for one in cancellations_in(self._log) if one.month == month]
        names = {one.party for one in billed} | {x.creditor for one in billed for x in one.lines}
        return set(map(speller(self._log), names - {PROVIDER}))

    def _period(self, month: str) -> Period:
        """The latest invoice tells of its account as it stands on the day of issue."""
        first, last = month_named(month).first, month_end(month)
        holds = (one.replay.account.disputes for one in self._accounts.values())
        in_dispute = tuple((at, hold.cents) for own in holds for at, hold in own.items())
        if month != self._latest:
            return Period(first, last, last, self._log.position, in_dispute)
        return Period(first, last, today(), self._last_close, in_dispute)


def _correction(row: ChargeDifference) -> Charge:
    amounts = f"Invoiced {dollars(row.issued_cents):,}, now {dollars(row.due_cents):,}"
    return Charge(row.key, f"{row.description}. {amounts}", row.cents)


def _line(charge: Charge) -> ChargeLine:
    key = charge.key
    return ChargeLine(
        month=key.month,
        part=key.part,
        item=key.item or None,
        code=key.code or None,
        description=charge.in_words,
        amount=dollars(charge.cents),
        payer=key.payer or None,
        payee=key.payee or None,
    )
