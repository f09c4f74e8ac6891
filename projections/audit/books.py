"""Whether the books balance: each account against its movements, and against the log's cash."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import CannotSettle, counted, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import COLUMNS
from ledger.crediting.rules.settlement import Settlement
from ledger.cutover.events import BalanceBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day
from ledger.interest.aggregates import rates_in
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.audit.cache_check import Digests, take_digests
from projections.audit.cash_book import CashBook
from projections.audit.cash_check import Facts, Receivable
from projections.audit.chain import Flaw
from projections.audit.walk import Walk, walk
from projections.general_ledger.double_entry import journals
from projections.report.options import today
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

# Cents by party and figure.
Sums = Counter[tuple[str, str]]
_Settled = tuple[Sums, Sums, dict[Day, bytes]]
_COUNTED, _DUE_THEN = "cash_counted_as_due", "due_once_cash_was_counted"
_CASH, _OPENED = ("credits_received", "credits_paid", "sponsor_payments"), "opening_balance"


class CheckedBooks(NamedTuple):
    """`replayed` are the checkpoints that it passed. `facts` are for the check of the invoices."""

    result: Flaw | str
    replayed: Digests
    facts: Facts


class ReplayedBooks(NamedTuple):
    """They go through `day` and no further, because of `lack`."""

    settled: dict[str, _Settled]
    day: Day
    lack: str


def replay_books(log: LogView, walked: Walk) -> ReplayedBooks:
    """As far as the books can be settled."""
    day = min(max(today(), walked.last_dated), max(rates_in(log).last_day, cutover_day(log)))
    lack = "the next quarter has no interest rate"
    while True:
        market = Market(log, date_of(day))
        try:
            settled = settle(market, sorted(market.upgrades), 0, partial(_sums, day=day))
            return ReplayedBooks(settled, day, lack)
        except CannotSettle as error:
            day, lack = min(day, error.first_day) - 1, error.lack


def check_books(
    log: LogView, walked: Walk, books: ReplayedBooks, cash_book: CashBook
) -> CheckedBooks:
    settled, day, lack = books
    market = Market(log, date_of(day))
    replayed = {name: digests for name, (_, _, digests) in settled.items()}
    if day < min(walked.cash_day, walked.last_dated):
        walked = walk(log, day)
    result = _check(market, settled, _cash_by_upgrade(log, walked, cash_book, day))
    if isinstance(result, str) and day < walked.last_dated:
        result += f" Later events are left out, because {lack}."
    receivables = {
        (upgrade, party): Receivable(
            cents=held[party, "credits_due"] - held[party, "credits_received"],
            counted_as_due=held[party, _COUNTED],
            given_back=held[party, "credits_received"] < held[party, _DUE_THEN],
        )
        for upgrade, (held, _, _) in settled.items()
        for party, _ in held
    }
    return CheckedBooks(
        result, replayed, Facts(day, receivables, Counter(), walked.paid_by_provider)
    )


def _check(market: Market, settled: dict[str, _Settled], cash: dict[str, Sums]) -> Flaw | str:
    unfunded = {name for name, sums in cash.items() if any(sums.values())}
    if unfunded := unfunded - market.upgrade_states.keys():
        return Flaw(None, f"Cash was paid on {quoted(min(unfunded))}, which nobody has funded.")
    for upgrade, (held, moved, _) in settled.items():
        paid = cash.get(upgrade, Sums())
        in_cash = Sums({key: held[key] for key in held if key[1] in (*_CASH, _OPENED)})
        # These count as paid, though no cash moved.
        in_cash.subtract(
            {(p, "credits_paid"): c for (p, of), c in held.items() if of == "firm_credits"}
        )
        for source, ours, theirs in (("its movements", held, moved), ("the log", in_cash, paid)):
            if difference := next(_differences(ours, theirs, source), None):
                return Flaw(None, f"On {quoted(upgrade)}, {difference}")
    accounts = sum(len({party for party, _ in held}) for held, _, _ in settled.values())
    return (
        f"{counted(accounts, 'account')} as of {date_of(market.day)}: each figure is the sum of "
        "its movements, and the cash is that in the log."
    )


def _differences(held: Sums, other: Sums, source: str) -> Iterator[str]:
    for party, figure in sorted(held.keys() | other.keys()):
        has, should = held[party, figure], other[party, figure]
        if has != should:
            yield (
                f"{quoted(party)} has {figure.replace('_', ' ')} of {dollars(has):,}, against "
                f"{dollars(should):,} in {source}: a difference of {dollars(has - should):,}."
            )


def _sums(settlement: Settlement, day: Day) -> _Settled:
    """The accounts' running totals, and the same figures added up from the journal."""
    held, moved, digests = Sums(), Sums(), dict[Day, bytes]()
    by_kind: dict[tuple[str, str, bool], int] = defaultdict(int)
    for journal in journals(settlement, day):
        for party, opened in journal.brought_forward.items():
            moved.update({(party, figure): cents for figure, cents in _figures(opened).items()})
            stated = settlement.stated_at_cutover(party)
            held[party, _COUNTED] = moved[party, _COUNTED] = stated.counted_as_due
            held[party, _DUE_THEN] = moved[party, _DUE_THEN] = min(opened.due, opened.received)
            if stated.balance is not None:
                held[party, _OPENED] = moved[party, _OPENED] = opened.balance
        for movement in journal.movements:
            by_kind[movement.party, movement.kind, movement.is_firm_credit] += movement.cents
        digests |= take_digests(settlement)
        for payer, payee, cents in (line for month in journal.months for line in month.lines()):
            moved[payee, "credits_due"] += cents
            if payer is not None:
                moved[payer, "credits_billed"] += cents
        for party, cents, due in journal.counted_as_due:
            moved[party, "credits_due"] += cents
            held[party, _COUNTED] = moved[party, _COUNTED] = held[party, _COUNTED] + cents
            held[party, _DUE_THEN] = moved[party, _DUE_THEN] = due
    for (party, kind, is_firm_credit), cents in by_kind.items():
        if kind == "brought_forward":
            continue
        falls = kind in ("credit_received", "rolled_in", "written_off")
        moved[party, COLUMNS[kind]] += -cents if falls else cents
        moved[party, "balance"] += cents
        if is_firm_credit:
            moved[party, "credits_billed"] += cents
            held[party, "firm_credits"] += cents
            moved[party, "firm_credits"] += cents
        if kind == "sponsor_payment":
            # No running total keeps these apart, so only the log can contradict them.
            held[party, "sponsor_payments"] += cents
            moved[party, "sponsor_payments"] += cents
    for party, totals in settlement.totals().items():
        if any((figures := _figures(totals)).values()):
            held.update({(party, figure): cents for figure, cents in figures.items()})
    return held, moved, digests


def _figures(totals: Totals) -> dict[str, int]:
    return {
        "brought_forward": totals.brought_forward,
        "funded": totals.funded,
        "credits_paid": totals.paid,
        "credits_received": totals.received,
        "interest": totals.interest,
        "rolled_in": totals.rolled_in,
        "written_off": totals.written_off,
        "credits_due": totals.due,
        "credits_billed": totals.billed,
        "balance": totals.balance,
    }


def _cash_by_upgrade(log: LogView, walked: Walk, cash_book: CashBook, day: Day) -> dict[str, Sums]:
    cash: dict[str, Sums] = defaultdict(Sums)
    for entry, row in of_type(brought_forward(log), BalanceBroughtForward):
        stated = _OPENED, *_CASH[:2]
        for figure, amount in zip(
            stated, (row.balance, row.credits_received, row.credits_paid), strict=True
        ):
            cash[row.upgrade][row.party, figure] += to_cents(amount or 0) if entry.day <= day else 0
    paid = Counter(walked.cash)
    for line in cash_book.taken_back():
        if line.upgrade is not None and cutover_day(log) < line.day <= day:
            paid[line.upgrade, line.payee, line.payer or None, None] += line.cents
    for (upgrade, *parties), cents in paid.items():
        for party, figure in zip(parties, _CASH, strict=True):
            if party is not None:
                cash[upgrade][party, figure] += cents
    return cash
