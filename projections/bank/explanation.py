"""Explaining the reconciliation, and one line of it, with the events that each rests on."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Annotated

from ledger.bank.book import bank_book
from ledger.bank.rules.clues import Kind
from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.errors import counted
from ledger.store.view import LogView
from projections.bank.lines import line_named
from projections.bank.matching import Matcher
from projections.bank.reconciliation import (
    OnDay,
    balance_of,
    direct_credits,
    opening_balance,
    other_movements,
    proof,
)
from projections.report.as_of import takes_as_of
from projections.report.options import today
from projections.report.steps import Step, cited, usd
from projections.report.table import Table

_MOST_CITED = 12
_PAYMENTS = {Kind.RECEIPT: "Received", Kind.PAYOUT: "Sent", Kind.RETURN: "Returned"}


def explain_bank(log: LogView, *, as_of: OnDay = None) -> Table[Step]:
    """How the bank's balance and what is in transit add up to the ledger's cash."""
    day = as_of.toordinal() if as_of else today()
    steps = [*_bank_side(log, day), *_ledger_side(log, day)]
    return Table(Step, steps, f"The bank account as of {date_of(day)}")


def _bank_side(log: LogView, day: Day) -> Iterator[Step]:
    proved = proof(log, day)
    for account in bank_book(log).bank.accounts if proved.statement_balance is not None else ():
        name, balance = f"Account {account.name}".strip(), balance_of(account, day)
        if (stated := account.stated_by(day)) and day >= account.first_day - 1:
            told = f"The bank gave {usd(stated.cents)} for the close of {date_of(stated.day)}."
            if balance != stated.cents:
                told += f" The lines up to this day move it by {usd(balance - stated.cents)}."
            yield Step(name, told, usd(balance), positions=cited([stated.position]))
        else:
            yield Step(
                name, "The bank gave no balance. This is the sum of its lines.", usd(balance)
            )
    for item in proved.items:
        told = f"{item.party}, {date_of(item.day)}: {item.what}." if item.day else f"{item.what}."
        yield Step("In transit", told, usd(item.cents), positions=cited([item.position]))
    if proved.statement_balance is not None:
        told = "The statement's balance, and what is in transit."
        yield Step("By the bank", told, usd(proved.statement_balance + proved.in_transit))


def _ledger_side(log: LogView, day: Day) -> Iterator[Step]:
    proved, sums = proof(log, day), Counter[str]()
    positions: dict[str, list[int | None]] = defaultdict(list)
    for movement in other_movements(log, day):
        sums[movement.account] += movement.cents
        positions[movement.account].append(movement.position)
    paid = [payment for payment in bank_book(log).payments.values() if payment.day <= day]
    for kind, name in _PAYMENTS.items():
        if own := [payment for payment in paid if payment.kind is kind]:
            told = f"{counted(len(own), 'payment')} up to this day."
            latest = cited(int(payment.name) for payment in own[-_MOST_CITED:])
            yield Step(name, told, usd(sum(payment.cents for payment in own)), positions=latest)
    if cents := direct_credits(log, ALWAYS, day):
        yield Step("Paid directly", "The provider's credits, outside a payout.", usd(cents))
    for account, cents in sorted(sums.items()):
        if cents:
            latest = cited(positions[account][-_MOST_CITED:])
            yield Step(account, "From the statements.", usd(cents), positions=latest)
    yield Step("By the ledger", "The balance of Assets:Bank.", usd(proved.ledger_balance))
    if (opening := opening_balance(log, day)).difference:
        told = f"{usd(opening.stated)} at the bank − {usd(opening.in_ledger)} in the ledger"
        told += f" − {usd(opening.explained)} of the provider's own" if opening.explained else ""
        yield Step("Opening difference", told, usd(opening.difference))
    for gap in proved.gaps:
        yield Step("Gap", str(gap), usd(gap.cents))
    if proved.difference is None:
        yield Step("Difference", "No statement up to this day has a balance.", "not known")
    else:
        yield Step("Difference", "By the bank, less by the ledger.", usd(proved.difference))


@takes_as_of
def explain_bank_line(log: LogView, *, line: Annotated[str, "The line's id."]) -> Table[Step]:
    """Where a line of the bank's statement came from, and what explains it."""
    one = line_named(log, line)
    found = bank_book(log).with_words(one.line)
    source = log.batches.source_of(found.position)
    told = f"{date_of(found.day)}, from {source or 'a report'}. {found.words}".strip()
    steps = [Step("On the statement", told, usd(found.cents), positions=(found.position,))]
    for payment in one.payments:
        how = "posted by its match" if payment in one.posted else "which it confirms"
        told = f"{payment.party}, {date_of(payment.day)}, {how}."
        positions = cited([int(payment.name), one.match_position])
        steps.append(Step(payment.kind.capitalize(), told, usd(payment.cents), positions=positions))
    if one.kind and not one.payments:
        own = one.kind.capitalize(), "The provider's own money.", usd(found.cents)
        steps.append(Step(*own, positions=cited([one.match_position])))
    suggestion = None if one.kind else Matcher(log).explain(found)
    told = f"Perhaps {suggestion}." if suggestion else ""
    steps.append(Step("In suspense", told, usd(one.unexplained)))
    return Table(Step, steps, f"Bank line {found.id}")
