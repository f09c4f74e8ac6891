"""Whose the credits on a bank's report are, and which of them the ledger has already.

A bank's text can hold account numbers, so none of it is stored. A receipt's id has digests of the
bank's reference and of the row, by which a later import knows it.
"""

import datetime as dt
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from hashlib import sha256
from typing import Annotated, Any, NamedTuple

from ledger.core.caching import cached_property
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, counted, quoted
from ledger.core.money import to_cents
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import register_in
from ledger.invoicing.events.parties import PartyRegistered
from ledger.posting.far_ahead import horizon
from ledger.store.entry import Entry, of_type, voided
from ledger.store.view import LogView
from ledger.subledger.aggregates import CashAggregate
from ledger.subledger.events.cash import PaymentReceived
from ledger.subledger.issued import invoice_numbered
from ledger.subledger.rules.numbers import invoice_number
from projections.report.names import party_named
from projections.report.options import today
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Prose, Table
from projections.subledger.subledger import subledger_as_of

NEW, BEFORE, REVERSED, UNMATCHED = "new", "posted before", "reversed since", "unmatched"
_NUMBER = re.compile(r"(?<![A-Z])INV[ -]?(\d{6,12})(?!\d)", re.ASCII | re.IGNORECASE)
_NO_REFERENCE = "X"
_MATCH = Option("match")
# A shorter name, among other words, is as likely one of them.
_SHORTEST_IN_TEXT = 3

Words = tuple[str, ...]


class BankCredit(NamedTuple):
    """Money that came in. `payer` is the bank's name for the sender, and `text` all else."""

    source: Source
    date: dt.date
    amount: Decimal
    reference: str = ""
    payer: str = ""
    text: str = ""
    currency: str = "USD"


class Matched(NamedTuple):
    """`suggestion` is a party that was asked for just this amount. It is never posted by itself."""

    date: dt.date
    amount: Dollars
    reference: Annotated[str | None, Column(optional=True)]
    party: Annotated[str | None, Column(absent="?")]
    invoice: Annotated[str | None, Column(optional=True)]
    result: str
    suggestion: Annotated[str | None, Column("Perhaps", optional=True)]
    line: int
    text: Prose


def plan_receipts(
    log: LogView, credits: Sequence[BankCredit], answers: Mapping[str, str], remember: bool
) -> tuple[Draft, Table[Any]]:
    """`answers` gives the party for a row's line number, or for some words in it."""
    draft, table = Draft(), Table(Matched, [], "Credits on the bank’s report")
    matcher, ids = _Matcher(log, answers), _ids(credits)
    posted = _Posted(log, ids)
    for credit, own_id in zip(credits, ids, strict=True):
        party, invoice, doubts = matcher.match(credit)
        result = NEW if party else UNMATCHED
        if earlier := posted.same(own_id, credit, party, draft):
            entry, receipt = earlier
            party, invoice = receipt.party, receipt.invoice
            result = REVERSED if entry.position in posted.void else BEFORE
        elif party:
            fields = {"id": own_id, "party": party, "invoice": invoice}
            fields |= {"date": credit.date.isoformat(), "amount": str(credit.amount)}
            draft.add_as(PaymentReceived, credit.source, fields)
            draft.doubts += doubts + _doubts(credit)
        text = " ".join(filter(None, (credit.payer, credit.text)))
        perhaps = None if party else matcher.suggestion(credit)
        row = credit.date, credit.amount, credit.reference or None, party, invoice, result
        table.append(Matched(*row, perhaps, credit.source.line, text))
    if unused := answers.keys() - matcher.used:
        problem = f"No credit has the line or the words {quoted(min(unused))}."
        raise LedgerError(Message("{} Check {} against a {}.", problem, _MATCH, Option("dry-run")))
    for party, aliases in matcher.learnt.items() if remember else ():
        draft.add_as(
            PartyRegistered, Source("the names to remember"), {"party": party, "aliases": aliases}
        )
    if waiting := [row.amount for row in table if row.party is None]:
        table.warnings.append(
            Message(
                "No party was found for {}, of {} in all. To post one, import the report again "
                "with {} or {}. {} keeps the words as an alias.",
                *(counted(len(waiting), "credit"), f"{sum(waiting):,}"),
                *(Option("match", ("WORDS", "PARTY")), Option("match", ("LINE", "PARTY"))),
                Option("remember"),
            )
        )
    return draft, table


def _doubts(credit: BankCredit) -> list[Doubt]:
    found = []
    if credit.currency != "USD":
        cause = f"The account is in {quoted(credit.currency)}, and the ledger in US dollars."
        found.append(Doubt(DoubtKind.CURRENCY, credit.source, "amount", cause, credit.amount))
    # Beyond the horizon, the receipt raises the doubt itself.
    if today() < credit.date.toordinal() <= horizon():
        cause = f"{credit.date} is in the future, so the cash cannot have come."
        found.append(Doubt(DoubtKind.FUTURE, credit.source, "date", cause, credit.amount))
    return found


def _words(text: str) -> Words:
    """Banks drop case, accents and punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", re.sub("[.'’]", "", "".join(letters)).casefold()))


def _digest(*texts: str) -> str:
    return sha256("\n".join(" ".join(_words(text)) for text in texts).encode()).hexdigest()[:8]


def _ids(credits: Sequence[BankCredit]) -> list[str]:
    """Rows that are alike in every way are told apart by their count."""
    seen, found = Counter[str](), []
    for credit in credits:
        reference = _digest(credit.reference) if credit.reference else _NO_REFERENCE
        row = _digest(str(to_cents(credit.amount)), credit.payer, credit.text)
        seen[stem := f"BANK-{credit.date}-{reference}-{row}"] += 1
        found.append(f"{stem}-{seen[stem]}")
    return found


def _reference_in(receipt_id: str | None) -> str:
    match = re.fullmatch(r"BANK-[\d-]{10}-(\w+)-\w+-\d+", receipt_id or "")
    return match[1] if match else _NO_REFERENCE


class _Posted:
    """The ledger's receipts. Each stands for at most one row of the report."""

    def __init__(self, log: LogView, ids: Sequence[str]) -> None:
        streams = [CashAggregate.kind.of(name) for name in log.stream_names(CashAggregate.kind)]
        history, own = sorted(log.history(streams), key=lambda entry: entry.position), set(ids)
        self.void = voided(history)
        self._by_id: dict[str | None, tuple[Entry, PaymentReceived]] = {}
        self._others: dict[object, list[tuple[Entry, PaymentReceived]]] = defaultdict(list)
        for entry, event in of_type(history, PaymentReceived):
            if entry.id in own:
                self._by_id[entry.id] = entry, event
            else:
                self._others[event.date, event.party, event.amount].append((entry, event))

    def same(
        self, own_id: str, credit: BankCredit, party: str | None, draft: Draft
    ) -> tuple[Entry, PaymentReceived] | None:
        """The receipt that this row repeats. One that only may be the same is a doubt."""
        if own_id in self._by_id:
            return self._by_id[own_id]
        alike, reference = self._others[credit.date, party, credit.amount], _reference_in(own_id)
        for at, (entry, _) in enumerate(alike):
            if _reference_in(entry.id) == reference != _NO_REFERENCE:
                return alike.pop(at)
        for at, (entry, _) in enumerate(alike):
            unsure = _NO_REFERENCE in (reference, _reference_in(entry.id))
            if unsure and entry.position not in self.void:
                cause = (
                    f"{quoted(party)} has a receipt of {credit.amount:,} on {credit.date} already, "
                    f"at position {entry.position}. If this is the same, delete the row, or "
                    "reverse that receipt."
                )
                about = DoubtKind.LOOK_ALIKE, credit.source, "", cause, credit.amount
                draft.doubts.append(Doubt(*about, accepting="posts it as a second payment"))
                del alike[at]
                break
        return None


class _Match(NamedTuple):
    party: str | None
    invoice: str | None
    doubts: list[Doubt]


def _two_parties(credit: BankCredit, invoice: str, invoiced: str, named: str) -> Doubt:
    cause = f"{invoice} is the invoice of {quoted(invoiced)}, and the row names {quoted(named)}."
    to_named = Answer(Option("match", (str(credit.source.line), named)), "gives it to that party")
    about = DoubtKind.IMPLAUSIBLE, credit.source, "", cause, credit.amount, [to_named]
    return Doubt(*about, accepting="gives it to the invoice")


class _Matcher:
    def __init__(self, log: LogView, answers: Mapping[str, str]) -> None:
        self._log, self._spelt = log, speller(log)
        self._answers = {asked: party_named(log, party) for asked, party in answers.items()}
        self.used: set[str] = set()
        self.learnt: dict[str, list[str]] = defaultdict(list)
        # By a name's letters with no spaces, since banks move those too.
        self._names: dict[str, set[str]] = defaultdict(set)
        for party in log.names("party"):
            self._names["".join(_words(party))].add(self._spelt(party))
        for party, registered in register_in(log).items():
            for name in (registered.details.name, *registered.aliases):
                self._names["".join(_words(name))].add(party)
        self._longest = max(map(len, self._names), default=0)

    def match(self, credit: BankCredit) -> _Match:
        """By the desk's answer, an invoice number, or else a name."""
        whole = f"{credit.payer} {credit.reference} {credit.text}"
        quoted_numbers = {invoice_number(int(digits)) for digits in _NUMBER.findall(whole)}
        issued = filter(None, (invoice_numbered(self._log, number) for number in quoted_numbers))
        whose = {one.invoice.number: self._spelt(one.invoice.party) for one in issued}
        numbers = sorted(whose)
        named = (
            self._named(credit.payer) or self._named(credit.text) or self._named(credit.reference)
        )
        found, doubts = set(whose.values()) or named, []
        if answer := self._answered(credit, whole):
            found = {answer}
        elif len(found) == 1 and named and not found & named:
            doubts.append(_two_parties(credit, min(numbers), min(found), min(named)))
        if len(found) != 1:
            return _Match(None, None, [])
        own = [number for number in numbers if whose[number] in found]
        return _Match(min(found), ", ".join(own) or None, doubts)

    def suggestion(self, credit: BankCredit) -> str | None:
        parties = self._by_amount.get(to_cents(credit.amount), set())
        return min(parties) if len(parties) == 1 else None

    def _answered(self, credit: BankCredit, whole: str) -> str | None:
        text = f" {' '.join(_words(whole))} "
        for asked, party in self._answers.items():
            by_line = asked.isdecimal()
            if (
                asked == str(credit.source.line)
                if by_line
                else f" {' '.join(_words(asked))} " in text
            ):
                self.used.add(asked)
                alias = credit.payer if by_line else asked
                if alias and alias not in self.learnt[party]:
                    self.learnt[party].append(alias)
                return party
        return None

    def _named(self, text: str) -> set[str]:
        """The parties whose names are whole words of it. A name inside a longer one is not."""
        words, found, reached = _words(text), set[str](), 0
        for start in range(len(words)):
            run, longest = "", None
            for stop in range(start + 1, len(words) + 1):
                if len(run := run + words[stop - 1]) > self._longest:
                    break
                alone = stop - start == len(words)
                if run in self._names and (alone or len(run) >= _SHORTEST_IN_TEXT):
                    longest = stop, run
            if longest and longest[0] > reached:
                reached = longest[0]
                found |= self._names[longest[1]]
        return found

    @cached_property
    def _by_amount(self) -> dict[int, set[str]]:
        found: dict[int, set[str]] = defaultdict(set)
        for party, account in subledger_as_of(self._log, today()).accounts.items():
            unpaid = Counter[tuple[str | None, int]]()
            for item in account.items:
                unpaid[item.invoice, item.instalment] += item.cents
            for cents in (account.owed, *unpaid.values()):
                found[cents].add(party)
        return found
