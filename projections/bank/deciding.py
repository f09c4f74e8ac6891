"""The desk says what a line is, changes its mind, or has a name forgotten."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.bank.book import DAYS_AT_MOST, Explained, Payment, bank_book
from ledger.bank.events import BankOpeningExplained
from ledger.bank.rules.clues import OWN_KINDS, Kind, words_of
from ledger.bank.rules.statements import Line
from ledger.core.days import NEVER, date_of
from ledger.core.errors import LedgerError, Source, quoted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Message, Option, Run
from ledger.events.draft import Draft
from ledger.events.fields import Invalid
from ledger.invoicing.aggregates import register_in
from ledger.invoicing.events.parties import PartyRegistered
from ledger.posting.reversals import target_of
from ledger.store.view import LogView
from ledger.subledger.events.cash import read_invoice_number
from ledger.subledger.issued import invoice_numbered
from projections.bank.explaining import Explainer
from projections.bank.lines import BankLine, line_named, row_of
from projections.bank.matching import Explanation, Matcher, Share, confirming, returning
from projections.bank.reconciliation import first_day_proved, opening_balance
from projections.report.names import party_named
from projections.report.spellings import speller
from projections.report.table import Table

OPENING = "opening"
_PARTY, _KIND, _PAYMENT = Option("party"), Option("kind"), Option("payment")
# How far from its line a payment may be, when the desk names its party.
_DAYS_APART = 45


class Decision(NamedTuple):
    """A party or an invoice with no amount has the whole line."""

    line: str
    kind: Kind | None = None
    parties: Mapping[str, Decimal | None] = {}
    invoices: Mapping[str, Decimal | None] = {}
    payments: tuple[str, ...] = ()
    suggested: bool = False
    undo: bool = False
    remember: bool = False
    reason: str | None = None


def plan_match(log: LogView, decision: Decision, source: Source) -> tuple[Draft, Table[Any]]:
    if decision.line.lower() == OPENING:
        return _plan_opening(log, decision, source), Table(BankLine, [], "The lines that change")
    was, draft = line_named(log, decision.line), Draft()
    line = bank_book(log).with_words(was.line)
    explainer = Explainer(log, line.day, draft)
    explainer.release(was, source, decision.reason or "Its bank line was matched again")
    explanation = None if decision.undo else _explanation(log, explainer.matcher, line, decision)
    if _stands_already(was, explanation):
        draft = Draft(notes=[f"The {line} is like that already."])
    else:
        _require_not_returned(log, was)
        explainer.explain(line, explanation, source)
    if decision.remember:
        explainer.draft = draft
        explainer.remember(_alias(line, explanation))
    parties = sorted({share.party for share in explanation.shares} if explanation else ())
    row = row_of(was._replace(line=line))._replace(
        kind=explanation.kind.value if explanation else None,
        party=", ".join(parties) or None,
        unexplained=dollars(0 if explanation else line.cents),
    )
    return draft, Table(BankLine, [row], "The line, as matched")


def _require_not_returned(log: LogView, was: Explained) -> None:
    book, posted = bank_book(log), {payment.name for payment in was.posted}
    for back in book.payments.values():
        if back.returns in posted:
            line = book.line_of.get(back.name)
            undo = (
                Run("bank match", line.id, Option("undo"))
                if line
                else Run("reverse", str(back.name))
            )
            raise LedgerError(Message("The {} has come back since. First run {}.", was.line, undo))


def _stands_already(was: Explained, explanation: Explanation | None) -> bool:
    if explanation is None:
        return was.kind is None
    if explanation.kind is not was.kind or was.unexplained:
        return False
    posted = [(one.party, one.cents, one.invoices, one.returns) for one in was.payments]
    wanted = [
        (one.party, one.cents, one.invoices, one.returns and one.returns.name)
        for one in explanation.shares
    ]
    confirmed = {one.confirms.name for one in explanation.shares if one.confirms}
    is_same = confirmed <= {payment.name for payment in was.payments}
    return is_same and sorted(posted, key=str) == sorted(wanted, key=str)


def _explanation(log: LogView, matcher: Matcher, line: Line, decision: Decision) -> Explanation:
    kind = decision.kind
    if kind in OWN_KINDS and kind:
        return Explanation(kind)
    if kind is (Kind.PAYOUT if line.cents > 0 else Kind.RECEIPT):
        raise LedgerError(Message("The {} cannot be a {}. Check {}.", line, kind, _KIND))
    if decision.payments:
        return _of_payments(log, matcher, line, decision)
    if shares := list(_shares(log, line, decision)):
        _require_whole(line, sum(share.cents for share in shares))
        parts = [part for share in shares for part in _settled(matcher, line, share, kind)]
        return Explanation(kind or (Kind.RECEIPT if line.cents > 0 else Kind.PAYOUT), tuple(parts))
    suggestion = matcher.explain(line)
    if suggestion and kind in (None, suggestion.kind):
        return suggestion
    if kind is Kind.RETURN and len(equal := matcher.payments.could_come_back(line, NEVER)) == 1:
        return returning(equal[0])
    if kind is Kind.PAYOUT and matcher.direct_credits <= line.cents:
        return Explanation(kind)
    told = "Nothing shows whose the {} is. Give {}, or name its payment with {}."
    raise LedgerError(Message(told, line, _PARTY, _PAYMENT))


def _shares(log: LogView, line: Line, decision: Decision) -> Iterator[Share]:
    def cents(amount: Decimal | None) -> int:
        return (
            line.cents if amount is None else abs(to_cents(amount)) * (1 if line.cents > 0 else -1)
        )

    for name, amount in decision.parties.items():
        yield Share(party_named(log, name), cents(amount))
    for written, amount in decision.invoices.items():
        try:
            number = read_invoice_number(written)
        except Invalid as error:
            raise LedgerError(str(error)) from None
        if (issued := invoice_numbered(log, number)) is None:
            listed = Run("invoices register")
            raise LedgerError(Message("There is no invoice {}. {} lists them.", number, listed))
        yield Share(speller(log)(issued.invoice.party), cents(amount), (number,))


def _settled(matcher: Matcher, line: Line, share: Share, kind: Kind | None) -> list[Share]:
    """With the payment that a share confirms or returns, if there is one."""
    if line.cents > 0 and kind is not Kind.RETURN:
        invoices = share.invoices or matcher.clues(line).numbers_of(share.party)
        return matcher.receipt_for(line, share._replace(invoices=invoices), DAYS_AT_MOST)
    wanted = kind or Kind.PAYOUT
    for payment in matcher.payments.in_transit(line, share.party, _DAYS_APART):
        if (payment.kind, payment.cents) == (wanted, share.cents):
            return list(confirming([payment]).shares)
    if kind is Kind.PAYOUT:
        return [share]
    for payment in matcher.payments.could_come_back(line._replace(cents=share.cents), NEVER):
        is_named = set(share.invoices) <= set(payment.invoices)
        if kind is Kind.RETURN and payment.party == share.party and is_named:
            return list(returning(payment).shares)
    party, amount = quoted(share.party), f"{dollars(abs(share.cents)):,}"
    if kind is Kind.RETURN:
        raise LedgerError(f"{party} has no payment of {amount} that could come back on that day.")
    raise LedgerError(
        Message(
            "{} has no sum in transit of {}. Give {} if its receipt came back, or {} to record a "
            "sum that was sent outside a payout.",
            *(party, amount, Option("kind", "return"), Option("kind", "payout")),
        )
    )


def _of_payments(log: LogView, matcher: Matcher, line: Line, decision: Decision) -> Explanation:
    """A payment that went the line's way is confirmed, and one that went the other is returned."""
    shares: list[Share] = []
    for payment in dict.fromkeys(_payment_named(log, name) for name in decision.payments):
        if payment.cents * line.cents < 0:
            shares += returning(payment).shares
        elif payment.name in (
            one.name for one in matcher.payments.in_transit(line, payment.party, NEVER)
        ):
            shares += confirming([payment]).shares
        else:
            other = bank_book(log).line_of[payment.name]
            raise LedgerError(f"That payment explains the {other}. Undo that match first.")
    _require_whole(line, sum(share.cents for share in shares))
    return Explanation(
        shares[0].confirms.kind if shares[0].confirms else Kind.RETURN, tuple(shares)
    )


def _payment_named(log: LogView, name: str) -> Payment:
    try:
        payment = bank_book(log).payment_named(target_of(log, name).position)
    except Invalid as error:
        raise LedgerError(str(error)) from None
    if payment is None:
        told = "{} is no receipt, sum or return in force. Check {}."
        raise LedgerError(Message(told, quoted(name), _PAYMENT))
    return payment._replace(party=speller(log)(payment.party))


def _require_whole(line: Line, cents: int) -> None:
    if cents != line.cents:
        raise LedgerError(
            f"The parts add up to {dollars(abs(cents)):,}, and the line is a {line}. Give each "
            "part its amount, so that they make up the line."
        )


def _alias(line: Line, explanation: Explanation | None) -> dict[str, list[str]]:
    parties = {share.party for share in explanation.shares} if explanation else set()
    if len(parties) != 1 or not line.payer:
        told = "Only a payer's column can be remembered, and only for one party. Leave out {}."
        raise LedgerError(Message(told, Option("remember")))
    return {min(parties): [line.payer]}


def _plan_opening(log: LogView, decision: Decision, source: Source) -> Draft:
    """A party's part is a payment on the day before the first statement."""
    if (first := first_day_proved(bank_book(log))) is None:
        raise LedgerError("No statement has a balance, so there is no opening difference.")
    opening, draft = opening_balance(log), Draft()
    line = Line(first - 1, opening.difference)
    if not (opening.explained if decision.undo else opening.difference):
        return Draft(notes=["The opening balance is like that already."])
    explainer = Explainer(log, line.day, draft)
    if decision.undo or decision.kind in OWN_KINDS:
        own = 0 if decision.undo else opening.explained + opening.difference
        fields = {"date": date_of(line.day), "amount": dollars(own)}
        explainer.add(BankOpeningExplained, source, fields)
        draft.notes.append(f"{dollars(own):,} of the opening balance is the provider's own.")
        return draft
    shares = list(_shares(log, line, decision))
    if not shares or abs(sum(share.cents for share in shares)) > abs(line.cents):
        told = "The opening difference is {}. Give {} for up to that much, or {} for all of it."
        raise LedgerError(
            Message(told, f"{dollars(line.cents):,}", _PARTY, Option("kind", "other"))
        )
    for share in shares:
        explainer.payment_for(line, share, source)
    return draft


def plan_forgetting(log: LogView, name: str, source: Source) -> Draft:
    """Each registration that has the alias is corrected to lack it."""
    draft = Draft()
    for party, registered in register_in(log).items():
        for entry, event in registered.events(PartyRegistered):
            kept = [one for one in event.aliases or () if words_of(one) != words_of(name)]
            if len(kept) < len(event.aliases or ()):
                fields = event.model_dump(exclude={"row_marks"}) | {"aliases": kept or None}
                draft.add_as(PartyRegistered, source, fields)
                draft.corrects += (entry.position,)
                draft.notes.append(f"{quoted(name)} will no longer stand for {quoted(party)}.")
    if not draft.corrects:
        told = "No party has the alias {}. {} shows each party's."
        raise LedgerError(
            Message(told, quoted(name), Run("log", Option("type", "PartyRegistered")))
        )
    return draft
