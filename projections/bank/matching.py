"""What a line of the statement is. Its direction and code count first, then our own references,
then names. An explanation is certain only if no other fits, and is otherwise a suggestion.

A credit of 10,000 from CITY OF BIRCH is certainly Birch's. If it also quotes Alder's invoice, then
Birch is only suggested.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.bank.book import DAYS_AT_MOST, DAYS_TO_CLEAR, Payment, bank_book
from ledger.bank.rules.clues import (
    OWN_KINDS,
    Kind,
    Named,
    Names,
    OldNumbers,
    came_from_someone,
    invoices_in,
    kind_of_code,
    kinds_in,
    may_be_a_transfer,
)
from ledger.bank.rules.statements import Line
from ledger.core.caching import cached_property
from ledger.core.money import dollars, to_cents
from ledger.invoicing.aggregates import register_in
from ledger.store.view import LogView
from ledger.subledger.issued import InvoiceHead, invoice_numbered
from ledger.subledger.opening_lines import old_invoices
from ledger.subledger.rules.numbers import number_key
from projections.bank.candidates import Candidates, near_in_time
from projections.bank.format_2 import Format2Receipts
from projections.bank.reconciliation import direct_credits_in_transit, first_day_proved
from projections.report.options import today
from projections.report.spellings import speller
from projections.subledger.subledger import subledger_as_of

# A "fee" above this, with a party's name, may well be that party's money.
_MOST_FEE_CENTS = 250_00


class Share(NamedTuple):
    """One party's part of a line. It `confirms` a payment, `returns` one, or else is a new one."""

    party: str
    cents: int
    invoices: tuple[str, ...] = ()
    confirms: Payment | None = None
    returns: Payment | None = None


class Explanation(NamedTuple):
    kind: Kind
    shares: tuple[Share, ...] = ()
    is_certain: bool = True

    def __str__(self) -> str:
        if not self.shares:
            return "credits paid directly" if self.kind is Kind.PAYOUT else self.kind
        if self.kind is Kind.RECEIPT and len(self.shares) == 1:
            return self.shares[0].party
        parts = ", ".join(f"{one.party} {dollars(abs(one.cents)):,}" for one in self.shares)
        return parts if self.kind is Kind.RECEIPT else f"{self.kind}: {parts}"


def confirming(payments: Sequence[Payment], is_certain: bool = True) -> Explanation:
    shares = (Share(one.party, one.cents, one.invoices, confirms=one) for one in payments)
    return Explanation(payments[0].kind, tuple(shares), is_certain)


def returning(payment: Payment, is_certain: bool = True) -> Explanation:
    share = Share(payment.party, -payment.cents, returns=payment)
    return Explanation(Kind.RETURN, (share,), is_certain)


class Clues(NamedTuple):
    by_code: Kind | None
    by_words: set[Kind]
    named: Named
    # By party, those of its invoices that the line quotes.
    invoices: dict[str, list[InvoiceHead]]

    @property
    def parties(self) -> frozenset[str]:
        """Those that it is surely about."""
        return self.named.surely or frozenset(self.invoices)

    @property
    def says_return(self) -> bool:
        return self.by_code is Kind.RETURN or Kind.RETURN in self.by_words

    def numbers_of(self, party: str) -> tuple[str, ...]:
        return tuple(invoice.number for invoice in self.invoices.get(party, ()))


class Matcher:
    """For one batch, which tells `payments` of each that it posts or takes."""

    def __init__(self, log: LogView) -> None:
        self._log, self._book, self._spelt = log, bank_book(log), speller(log)
        names = [(party, self._spelt(party)) for party in log.names("party")]
        for party, registered in register_in(log).items():
            names += ((name, party) for name in (registered.details.name, *registered.aliases))
        old = old_invoices(log).items()
        self._old_numbers = OldNumbers((number, lines[0].invoiced_party) for number, lines in old)
        self._names, self.payments = Names(names), Candidates(log)
        self._format_2 = Format2Receipts(self._book)

    def clues(self, line: Line) -> Clues:
        invoices = defaultdict(list)
        named = self._names.on_line(line.payer, line.text)
        if not (named.perhaps or line.payer):
            named = self._names.on_line("", line.reference)
        text = f"{line.words} {line.reference}"
        old = self._old_numbers.on_line(text, named.perhaps)
        for number in dict.fromkeys([*invoices_in(text), *map(number_key, old)]):
            if issued := invoice_numbered(self._log, number):
                invoices[self._spelt(issued.invoice.party)].append(issued.invoice)
        by_words = kinds_in(f"{line.code} {line.words}")
        return Clues(kind_of_code(line.code), by_words, named, invoices)

    def whose(self, line: Line) -> str | None:
        """The one party that its words name, or else that its match has."""
        parties = self.clues(self._book.with_words(line)).parties
        if not parties and line.id in self._book.lines:
            parties = frozenset(map(self._spelt, self._book.lines[line.id].parties))
        return min(parties) if len(parties) == 1 else None

    def explain(self, line: Line, *, suggesting: bool = True) -> Explanation | None:
        """`suggesting` also tries what only an amount points to, which takes longer."""
        clues = self.clues(line)
        if earlier := self._posted_by_format_2(line):
            return earlier
        if clues.by_code in OWN_KINDS and clues.by_code:
            return Explanation(clues.by_code, is_certain=not line.ours)
        is_back = clues.says_return or (line.cents > 0 and bool(line.ours))
        if is_back and (back := self._return(line, clues)):
            return back
        own = self._own_money(line, clues)
        if is_back or (own and own.kind is Kind.TRANSFER):
            return own or (self._receipt(line, clues, False) if line.cents > 0 else None)
        if line.cents > 0:
            found = self._receipt(line, clues, not self._may_be_a_sum_back(line, clues))
            found = found or own or self._by_amount_in_transit(line)
            return found or (self._by_amount_owed(line) if suggesting else None)
        found = self._payout(line, clues) or own or self._return(line, clues)
        return found or (self._direct_credits(line) if suggesting else None)

    def receipt_for(self, line: Line, share: Share, days: int = DAYS_TO_CLEAR) -> list[Share]:
        """The receipts entered by hand that make up a share, or else the share itself."""
        entered = [
            one
            for one in self.payments.in_transit(line, share.party, days)
            if one.kind is Kind.RECEIPT
            if not (one.invoices and share.invoices) or {*one.invoices} & {*share.invoices}
        ]
        same = _making_up(entered, share.cents)
        return list(confirming(same).shares) if same else [share]

    def _own_money(self, line: Line, clues: Clues) -> Explanation | None:
        is_anyones = bool(clues.named.perhaps or clues.invoices or line.ours)
        if Kind.TRANSFER in clues.by_words:
            return Explanation(Kind.TRANSFER, is_certain=not line.ours)
        if may_be_a_transfer(line.words):
            return Explanation(Kind.TRANSFER, is_certain=False)
        if Kind.FEE in clues.by_words:
            is_small = abs(line.cents) <= _MOST_FEE_CENTS
            may_be_back = bool(self.payments.could_come_back(line))
            if clues.says_return and not is_small:
                return None
            is_certain = line.cents < 0 and not may_be_back and (is_small or not is_anyones)
            return Explanation(Kind.FEE, is_certain=is_certain)
        if Kind.INTEREST in clues.by_words:
            is_paid_in = is_anyones or line.payer or came_from_someone(line.words)
            return Explanation(Kind.INTEREST, is_certain=not is_paid_in)
        return None

    def _return(self, line: Line, clues: Clues) -> Explanation | None:
        """It is certain if the line says that it is one, and of what."""
        entered = self.payments.of_its_amount(line, DAYS_TO_CLEAR)
        entered = [one for one in entered if one.kind is Kind.RETURN]
        parties = clues.named.perhaps or clues.parties
        if own := [one for one in entered if not parties or one.party in parties]:
            return confirming(own[:1], len(own) == 1 and (clues.says_return or bool(parties)))
        payments = self.payments.could_come_back(line)
        quoted = [
            one
            for one in payments
            if _is_quoted(one, line)
            or (line.reference and self.payments.references.get(one.name) == line.reference)
            or set(one.invoices) & set(clues.numbers_of(one.party))
        ]
        # A payment that quoted other invoices than this line does is not the one.
        payments = [one for one in payments if not (one.invoices and clues.invoices)]
        payments = [one for one in quoted or payments if not parties or one.party in parties]
        if not payments:
            return None
        recent = [one for one in payments if line.day - one.day <= DAYS_TO_CLEAR] or payments
        is_known = bool(quoted or clues.parties) and len({one.party for one in recent}) == 1
        is_said = clues.says_return or bool(line.ours and quoted)
        return returning(recent[0], is_known and is_said and len(recent) == 1)

    def _may_be_a_sum_back(self, line: Line, clues: Clues) -> bool:
        sums = self.payments.could_come_back(line, DAYS_TO_CLEAR)
        return not clues.invoices and any(one.party in clues.parties for one in sums)

    def _receipt(self, line: Line, clues: Clues, may_be_certain: bool) -> Explanation | None:
        named, invoiced = clues.named, frozenset(clues.invoices)
        if not may_be_certain and (back := self._return(line, clues)):
            return back
        if len(invoiced) > 1:
            shares = [
                Share(party, sum(to_cents(one.amount) for one in own), clues.numbers_of(party))
                for party, own in sorted(clues.invoices.items())
            ]
            adds_up = sum(share.cents for share in shares) == line.cents
            if not (adds_up and all(share.cents > 0 for share in shares)):
                return None
            is_certain = named.perhaps <= invoiced
        else:
            agree = bool(invoiced) and (named.perhaps <= invoiced or invoiced <= named.surely)
            parties = invoiced if agree else named.surely or named.perhaps
            if len(parties) != 1:
                return None
            shares = [Share(min(parties), line.cents, clues.numbers_of(min(parties)))]
            is_certain = agree or (not invoiced and named.surely == named.perhaps)
            # Cash beyond the invoices may be that of the other payer who is named.
            if agree and (named.perhaps - invoiced or (line.payer and not named.surely)):
                quoted = clues.invoices[min(parties)]
                is_certain = line.cents <= sum(to_cents(one.amount) for one in quoted)
        near = [one for share in shares for one in self.receipt_for(line, share)]
        if not any(share.confirms for share in near):
            far = [one for share in shares for one in self.receipt_for(line, share, DAYS_AT_MOST)]
            if any(one.confirms and one.confirms.day >= self._first_day for one in far):
                return Explanation(Kind.RECEIPT, tuple(far), is_certain=False)
            is_certain = is_certain and not any(self._is_nearly_entered(line, s) for s in shares)
        return Explanation(Kind.RECEIPT, tuple(near), is_certain and may_be_certain)

    def _is_nearly_entered(self, line: Line, share: Share) -> bool:
        """A wire may arrive less its fees, after it was entered by hand at its full amount."""
        return any(
            0 < one.cents - share.cents <= min(_MOST_FEE_CENTS, one.cents // 20)
            for one in self.payments.in_transit(line, share.party, DAYS_TO_CLEAR)
        )

    @cached_property
    def _first_day(self) -> int:
        """What was entered before it is in the first statement's opening balance."""
        return first_day_proved(self._book) or 0

    def _payout(self, line: Line, clues: Clues) -> Explanation | None:
        parties = clues.named.perhaps
        if len(parties) == 1 and not line.ours:
            sums = self.payments.in_transit(line, min(parties))
            same = _making_up([one for one in sums if one.kind is Kind.PAYOUT], line.cents)
            return confirming(same, bool(clues.named.surely)) if same else None
        sums = self.payments.sums_in_transit()
        if line.ours:
            same = _making_up([one for one in sums if _is_quoted(one, line)], line.cents)
            return confirming(same, len(same) > 1 or parties <= {same[0].party}) if same else None
        sums = [
            one
            for one in near_in_time(line, sums, DAYS_TO_CLEAR)
            if not parties or one.party in parties
        ]
        by_day = defaultdict(list)
        for one in sums:
            by_day[one.day].append(one)
        fitting = [[one] for one in sums if one.cents == line.cents]
        fitting += (some for some in by_day.values() if some[1:] and _total(some) == line.cents)
        says_so = clues.by_code is Kind.PAYOUT or Kind.PAYOUT in clues.by_words or bool(parties)
        is_certain = len(fitting) == 1 and says_so and (bool(parties) or not line.payer)
        return confirming(fitting[0], is_certain) if fitting else None

    def _by_amount_in_transit(self, line: Line) -> Explanation | None:
        equal = self.payments.of_its_amount(line, DAYS_AT_MOST)
        if equal:
            return confirming(equal[:1], is_certain=False)
        sums = self.payments.could_come_back(line, DAYS_TO_CLEAR)
        return returning(sums[0], is_certain=False) if sums else None

    def _by_amount_owed(self, line: Line) -> Explanation | None:
        parties = self._owing.get(line.cents, set())
        if len(parties) != 1:
            return None
        return Explanation(Kind.RECEIPT, (Share(min(parties), line.cents),), is_certain=False)

    @cached_property
    def _owing(self) -> dict[int, set[str]]:
        """By cents, the parties that owe just that: in all, or on one invoice."""
        found: dict[int, set[str]] = defaultdict(set)
        for party, account in subledger_as_of(self._log, today()).accounts.items():
            unpaid = Counter[tuple[str | None, int]]()
            for item in account.items:
                unpaid[item.invoice, item.instalment] += item.cents
            for cents in (account.owed, *unpaid.values()):
                found[cents].add(party)
        return found

    def _direct_credits(self, line: Line) -> Explanation | None:
        fits = self.direct_credits == line.cents
        return Explanation(Kind.PAYOUT, is_certain=False) if fits else None

    @cached_property
    def direct_credits(self) -> int:
        return direct_credits_in_transit(self._log)

    def _posted_by_format_2(self, line: Line) -> Explanation | None:
        """A receipt that was reversed since is not posted again unasked."""
        receipts = self._format_2.posted_from(line)
        for receipt in receipts:
            if receipt.standing and self.payments.is_in_transit(receipt.standing):
                return confirming([receipt.standing])
        for receipt in receipts:
            if receipt.standing is None:
                share = Share(self._spelt(receipt.party), line.cents)
                return Explanation(Kind.RECEIPT, (share,), is_certain=False)
        return None


def _is_quoted(payment: Payment, line: Line) -> bool:
    """A line may quote a sum, or its whole payout."""
    own = payment.id.partition(" (")[0]
    return own in line.ours or own.partition("/")[0] in line.ours


def _total(payments: Iterable[Payment]) -> int:
    return sum(payment.cents for payment in payments)


def _making_up(payments: list[Payment], cents: int) -> list[Payment]:
    """The first that has the amount, or else all of them if they add up to it."""
    equal = [payment for payment in payments if payment.cents == cents]
    return equal[:1] or (payments if _total(payments) == cents else [])
